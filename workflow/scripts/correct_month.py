"""Write one month's corrections to MSIS."""

from thermodens.stages.analysis.month_corrections import write_month_corrections
from thermodens.stages.logs import logging_to

with logging_to(snakemake.log[0]):
    write_month_corrections(snakemake.params.job)
