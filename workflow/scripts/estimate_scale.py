"""Write one satellite-day's `scale` product."""

from thermodens.products.variables.scale import SCHEMA
from thermodens.stages.daily import run_daily
from thermodens.stages.scale import fill_scale

run_daily(fill_scale, SCHEMA, snakemake)
