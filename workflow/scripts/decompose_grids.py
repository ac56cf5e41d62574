"""Write the principal components."""

from thermodens.stages.analysis.pca import write_pca
from thermodens.stages.logs import logging_to

with logging_to(snakemake.log[0]):
    write_pca(snakemake.params.job)
