"""Write the spectra."""

from thermodens.stages.analysis.spectra import write_spectra
from thermodens.stages.logs import logging_to

with logging_to(snakemake.log[0]):
    write_spectra(snakemake.params.job)
