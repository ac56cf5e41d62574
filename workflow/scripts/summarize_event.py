"""Write one event's summary."""

from thermodens.stages.analysis.event import write_event
from thermodens.stages.logs import logging_to

with logging_to(snakemake.log[0]):
    write_event(snakemake.params.job)
