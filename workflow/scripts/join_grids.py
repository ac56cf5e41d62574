"""Write the maps of all months."""

from thermodens.stages.analysis.joining import write_grids
from thermodens.stages.logs import logging_to

with logging_to(snakemake.log[0]):
    write_grids(snakemake.params.job)
