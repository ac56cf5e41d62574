"""Average the daily scales, and write the config lines that hold them."""

from pathlib import Path

from thermodens.stages.logs import logging_to
from thermodens.stages.scale import average_scales

with logging_to(snakemake.log[0]):
    output = snakemake.output
    average_scales(**snakemake.params.job, table=Path(output.table), lines=Path(output.lines))
