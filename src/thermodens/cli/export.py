"""thermodens export."""

import logging
from argparse import Namespace
from datetime import date
from itertools import groupby

from thermodens.cli.exit_codes import ExitCode
from thermodens.errors import ConfigError
from thermodens.exchange.exporting import SUFFIXES, export_density
from thermodens.exchange.opening import marks, open_density
from thermodens.products.paths import product_days
from thermodens.settings.loading import load_settings

logger = logging.getLogger(__name__)


def export(options: Namespace) -> ExitCode:
    """Write the configured days of each satellite, one file for each month and format."""
    settings = load_settings(options.config)
    start, end = settings.start or date.min, settings.end or date.max
    folder = options.output or options.workdir / "results" / "export"
    written = 0
    for name in settings.load_satellites():
        made = product_days(options.workdir, name)
        if later := sum(day > end for day in made):
            logger.warning("%s: %d days after `end` are not exported.", name, later)
        days = (day for day in made if start <= day <= end)
        notes: list[str] = []
        for month, group in groupby(days, key=lambda day: f"{day:%Y-%m}"):
            members = list(group)
            density = open_density(options.workdir, name, members[0], members[-1])
            if not density.sizes["time"]:
                logger.warning("%s: no day of %s is usable.", name, month)
                continue
            notes += marks(density)
            for form in [options.format] if options.format else SUFFIXES:
                path = folder / f"{name}_{month}{SUFFIXES[form]}"
                export_density(density, form, path)
                print(path)
                written += 1
        for note in dict.fromkeys(notes):
            logger.warning("%s: %s.", name, note)
    if not written:
        raise ConfigError(
            f"{options.workdir.absolute()} has no usable density on the days of {options.config}: "
            "use `thermodens run` first, with the same --workdir."
        )
    return ExitCode.OK
