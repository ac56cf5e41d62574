"""Write the corrections of all months."""

from thermodens.stages.analysis.joining import write_corrections
from thermodens.stages.logs import logging_to

with logging_to(snakemake.log[0]):
    write_corrections(snakemake.params.job)
