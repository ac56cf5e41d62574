"""Write one satellite-day's `calibration_comparison` product."""

from thermodens.products.variables.calibration_comparison import SCHEMA
from thermodens.stages.calibration_comparison import fill_calibration_comparison
from thermodens.stages.daily import run_daily

run_daily(fill_calibration_comparison, SCHEMA, snakemake)
