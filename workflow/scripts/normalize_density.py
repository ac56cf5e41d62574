"""Write one satellite-day's `density` product."""

from thermodens.products.variables.density import SCHEMA
from thermodens.stages.daily import run_daily
from thermodens.stages.density import fill_density

run_daily(fill_density, SCHEMA, snakemake)
