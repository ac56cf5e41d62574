"""NASA's hourly OMNI2 files (omni2_YYYY.dat): solar wind, Dst and AE."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from thermodens.datatypes.arrays import Floats
from thermodens.datatypes.gpstime import utc_to_gps
from thermodens.errors import FormatError
from thermodens.formats.text import read_text

WORDS = 55  # the extended files have more, at the end
# Word (counted from 1, as in the format's description), fill value, factor to SI.
COLUMNS = {
    "by_gsm": (16, 999.9, 1e-9),
    "bz_gsm": (17, 999.9, 1e-9),
    "speed": (25, 9999.0, 1e3),
    "dst": (41, 99999.0, 1e-9),
    "ae": (42, 9999.0, 1e-9),
}


@dataclass(frozen=True)
class Omni:
    """Hourly means in tesla and m/s, in order of time. What the file lacks is NaN."""

    gps_time: Floats  # the start of each UTC hour
    by_gsm: Floats
    bz_gsm: Floats
    speed: Floats
    dst: Floats
    ae: Floats


def read_omni(path: Path) -> Omni:
    """One file, of any number of years."""
    lines = read_text(path).split("\n")
    words = [0, 1, 2, *(word - 1 for word, _, _ in COLUMNS.values()), WORDS - 1]
    try:
        table = np.loadtxt(lines, usecols=words, ndmin=2)
    except ValueError as error:
        cause = str(error).split(";")[0].rstrip(".")
        raise FormatError(
            f"{path.name} is cut short, or is not hourly OMNI2 with {WORDS} words a line: {cause}."
        ) from None
    stamp = table[:, :3]
    valid = (stamp % 1 == 0) & (stamp >= [1963, 1, 0]) & (stamp <= [2199, 366, 23])
    if not stamp.size or not valid.all():
        raise FormatError(f"{path.name} has a line that does not start with year, day and hour.")
    year, day, hour = stamp.astype(int).T
    years = (year - 1970).astype("datetime64[Y]")
    hours = years + (24 * (day - 1) + hour).astype("timedelta64[h]")
    if (hours >= years + np.timedelta64(1, "Y")).any():
        raise FormatError(f"{path.name} has a day 366 in a year of 365.")

    hours, first, slot = np.unique(hours, return_index=True, return_inverse=True)
    if not np.array_equal(table[first][slot], table, equal_nan=True):
        raise FormatError(f"{path.name} has two different lines for one hour.")
    series = {
        name: np.where(np.abs(values) < fill, factor * values, np.nan)
        for (name, (_, fill, factor)), values in zip(
            COLUMNS.items(), table[first, 3:-1].T, strict=True
        )
    }
    return Omni(utc_to_gps(hours), **series)
