"""Write one satellite-day's `orbit_acceleration` product."""

from thermodens.products.variables.orbit_acceleration import SCHEMA
from thermodens.stages.daily import run_daily
from thermodens.stages.orbit_acceleration import fill_orbit_acceleration

run_daily(fill_orbit_acceleration, SCHEMA, snakemake)
