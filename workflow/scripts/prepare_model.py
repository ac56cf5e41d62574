"""Parse one model file for the daily jobs."""

from pathlib import Path

from thermodens.stages.logs import logging_to
from thermodens.stages.models import prepare_model

with logging_to(snakemake.log[0]):
    prepare_model(
        snakemake.wildcards.kind, destination=Path(snakemake.output[0]), **snakemake.params.job
    )
