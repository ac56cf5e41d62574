"""Fetch one file."""

from pathlib import Path

from thermodens.archive.download import fetch
from thermodens.stages.logs import logging_to

with logging_to(snakemake.log[0]):
    fetch(destination=Path(snakemake.output[0]), **snakemake.params.job)
