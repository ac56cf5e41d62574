"""Write one satellite-day's `level1b` product."""

from thermodens.products.variables.level1b import SCHEMA
from thermodens.stages.daily import run_daily
from thermodens.stages.level1b import fill_level1b

run_daily(fill_level1b, SCHEMA, snakemake)
