"""Put one satellite's calibrations side by side, in a table and a figure."""

from pathlib import Path

from thermodens.stages.calibration_comparison import summarize_comparison
from thermodens.stages.logs import logging_to

with logging_to(snakemake.log[0]):
    table, figure = Path(snakemake.output.table), Path(snakemake.output.figure)
    summarize_comparison(**snakemake.params.job, table=table, figure=figure)
