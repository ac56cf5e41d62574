"""Write one satellite-day's `calibration` product."""

from thermodens.products.variables.calibration import SCHEMA
from thermodens.stages.calibration import fill_calibration
from thermodens.stages.daily import run_daily

run_daily(fill_calibration, SCHEMA, snakemake)
