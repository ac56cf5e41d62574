"""Write the long-term means."""

from thermodens.stages.analysis.long_term import write_long_term
from thermodens.stages.logs import logging_to

with logging_to(snakemake.log[0]):
    write_long_term(snakemake.params.job)
