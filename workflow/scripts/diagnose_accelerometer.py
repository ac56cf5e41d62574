"""Write one satellite-day's `diagnostics` product."""

from thermodens.products.variables.diagnostics import SCHEMA
from thermodens.stages.daily import run_daily
from thermodens.stages.diagnostics import fill_diagnostics

run_daily(fill_diagnostics, SCHEMA, snakemake)
