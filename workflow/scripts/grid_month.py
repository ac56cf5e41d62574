"""Write one month's maps."""

from thermodens.stages.analysis.month_grids import write_month_grids
from thermodens.stages.logs import logging_to

with logging_to(snakemake.log[0]):
    write_month_grids(snakemake.params.job)
