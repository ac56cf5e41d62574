"""The index and Earth-orientation tables. They are read before the DAG is built, because a day is
redone when its own rows change, not when the file does."""

import logging
from collections.abc import Callable
from dataclasses import fields
from datetime import date
from pathlib import Path
from typing import TypeVar

import numpy as np
from astropy_iers_data import IERS_A_FILE, IERS_B_FILE

from thermodens.archive.download import fetch
from thermodens.archive.locations import shown
from thermodens.datatypes.environment import FINAL, EarthOrientation, SpaceWeather
from thermodens.datatypes.gpstime import modified_julian_day
from thermodens.errors import DownloadError, FormatError, UnusableDataError
from thermodens.formats.earth_orientation import read_earth_orientation
from thermodens.formats.space_weather import read_space_weather
from thermodens.planning.fingerprints import digest
from thermodens.planning.listings import Refresh, transfer_options
from thermodens.settings.section import is_url
from thermodens.settings.workflow import Settings

IERS_FINALS = "https://datacenter.iers.org/data/csv/finals2000A.all.csv"
Table = TypeVar("Table", SpaceWeather, EarthOrientation)
logger = logging.getLogger(__name__)


def space_weather(settings: Settings, root: Path, refresh: Refresh, end: date) -> SpaceWeather:
    """The configured index table."""
    return _table(settings.models.space_weather, read_space_weather, settings, root, refresh, end)


def earth_orientation(
    settings: Settings, root: Path, refresh: Refresh, end: date
) -> EarthOrientation:
    """The configured table, or C04 as far as it goes and then the IERS's rapid values."""
    if location := settings.models.earth_orientation:
        return _table(location, read_earth_orientation, settings, root, refresh, end)
    c04 = read_earth_orientation(Path(IERS_B_FILE))
    if _settled(c04, end):
        return c04
    location = IERS_FINALS if settings.archive is None else IERS_A_FILE
    rapid = _table(location, read_earth_orientation, settings, root, refresh, end)
    later = rapid.mjd > c04.mjd[-1]
    return EarthOrientation(
        *(np.append(getattr(c04, f.name), getattr(rapid, f.name)[later]) for f in fields(c04))
    )


def orientation_around(table: EarthOrientation, day: date) -> EarthOrientation:
    """The four rows whose cubic serves a whole day, so that it has no kink to differentiate."""
    row = modified_julian_day(day) - int(table.mjd[0])
    if not 1 <= row < len(table.mjd) - 2:
        raise UnusableDataError(f"the Earth-orientation table does not cover {day}")
    return EarthOrientation(*(column[row - 1 : row + 3] for column in vars(table).values()))


def _settled(table: SpaceWeather | EarthOrientation, end: date) -> bool:
    """Whether the table is final as far as the last day looks ahead."""
    ahead = 40 if isinstance(table, SpaceWeather) else 2
    return bool((table.maturity[table.mjd >= modified_julian_day(end) + ahead] == FINAL).any())


def _table(
    location: str,
    read: Callable[[Path], Table],
    settings: Settings,
    root: Path,
    refresh: Refresh,
    end: date,
) -> Table:
    if not is_url(location):
        return read(Path(location))
    path = root / "raw" / "tables" / digest(location)
    kept = read(path) if path.exists() else None
    if kept and (
        refresh is Refresh.NEVER or (refresh is Refresh.IF_LACKING and _settled(kept, end))
    ):
        return kept
    # Read before it replaces the old copy, so that a bad answer cannot spoil that.
    candidate = path.with_suffix(".new")
    try:
        fetch(location, candidate, transfer_options(settings))
        table = read(candidate)
    except (DownloadError, FormatError) as error:
        candidate.unlink(missing_ok=True)
        cause = str(error).replace(str(candidate), str(path))
        cause = cause.replace(candidate.name, shown(location))
        if kept is None or refresh is Refresh.ALWAYS:
            raise DownloadError(cause) from error
        logger.warning("%s The last copy is used.", cause)
        return kept
    candidate.replace(path)
    return table
