"""Write one satellite-day's `retrieval` product."""

from thermodens.products.variables.retrieval import SCHEMA
from thermodens.stages.daily import run_daily
from thermodens.stages.retrieval import fill_retrieval

run_daily(fill_retrieval, SCHEMA, snakemake)
