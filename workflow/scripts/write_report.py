"""Write the report's page."""

from thermodens.stages.analysis.report import write_report
from thermodens.stages.logs import logging_to

with logging_to(snakemake.log[0]):
    write_report(snakemake.params.job)
