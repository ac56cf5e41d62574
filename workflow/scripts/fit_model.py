"""Write the empirical model."""

from thermodens.stages.analysis.model import write_model
from thermodens.stages.logs import logging_to

with logging_to(snakemake.log[0]):
    write_model(snakemake.params.job)
