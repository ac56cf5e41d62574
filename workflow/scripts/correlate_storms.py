"""Write the lag correlations."""

from thermodens.stages.analysis.storms import write_storms
from thermodens.stages.logs import logging_to

with logging_to(snakemake.log[0]):
    write_storms(snakemake.params.job)
