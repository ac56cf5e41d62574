"""Write one satellite-day's `radiation` product."""

from thermodens.products.variables.radiation import SCHEMA
from thermodens.stages.daily import run_daily
from thermodens.stages.radiation import fill_radiation

run_daily(fill_radiation, SCHEMA, snakemake)
