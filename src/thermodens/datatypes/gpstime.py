"""GPS time, in seconds since 2000-01-01 12:00:00 GPS, and its calendar.

"UTC seconds" count from 2000-01-01 12:00:00 UTC without leap seconds, as NumPy and CF do.
"""

from datetime import date, timedelta
from functools import cache

import numpy as np
from astropy_iers_data import IERS_LEAP_SECOND_FILE
from numpy.typing import ArrayLike, NDArray

from thermodens.datatypes.arrays import Floats

DAY = 86400.0
JULIAN_YEAR = 365.25 * DAY
EPOCH_MJD = 51544.5
MJD_ZERO = date(1858, 11, 17)
TAI_MINUS_GPS = 19.0
TT_MINUS_GPS = 51.184
_EPOCH = np.datetime64("2000-01-01T12:00:00", "us")


def day_start(day: date) -> float:
    """GPS time of the midnight that opens a GPS day."""
    return ((day - date(2000, 1, 1)).days - 0.5) * DAY


def day_of(gps_time: float) -> date:
    """The GPS day that holds an epoch."""
    return date(2000, 1, 1) + timedelta(days=int((gps_time + DAY / 2) // DAY))


def modified_julian_day(day: date) -> int:
    """The MJD of a day's first midnight."""
    return (day - MJD_ZERO).days


def days_between(start: date, end: date) -> list[date]:
    """Every day from `start` to `end`, both included."""
    return [start + timedelta(days=offset) for offset in range((end - start).days + 1)]


@cache
def _leap_seconds() -> tuple[Floats, Floats]:
    """UTC seconds at which each value of GPS - UTC begins, and those values."""
    mjd, tai_minus_utc = np.loadtxt(IERS_LEAP_SECOND_FILE, usecols=(0, 4), unpack=True)
    return (mjd - EPOCH_MJD) * DAY, tai_minus_utc - TAI_MINUS_GPS


def utc_seconds_to_gps(utc_seconds: ArrayLike) -> Floats:
    """GPS time of UTC seconds."""
    utc = np.asarray(utc_seconds, dtype=float)
    begins, offsets = _leap_seconds()
    return utc + offsets[np.maximum(np.searchsorted(begins, utc, side="right") - 1, 0)]


def gps_to_utc_seconds(gps_time: ArrayLike) -> Floats:
    """UTC seconds of GPS time.

    A calendar without 23:59:60 has no room for a leap second. It is squeezed into the
    millisecond before midnight, so that a series keeps increasing.
    """
    gps = np.asarray(gps_time, dtype=float)
    begins, offsets = _leap_seconds()
    era = np.maximum(np.searchsorted(begins + offsets, gps, side="right") - 1, 0)
    utc = gps - offsets[era]
    midnight = np.append(begins[1:], np.inf)[era]
    return np.where(utc >= midnight, utc - 1e-3 - 0.999 * np.maximum(utc - midnight, 0), utc)


def gps_to_utc(gps_time: ArrayLike) -> NDArray[np.datetime64]:
    """UTC dates of GPS time."""
    return _EPOCH + np.round(gps_to_utc_seconds(gps_time) * 1e6).astype("timedelta64[us]")


def calendar_seconds(dates: ArrayLike) -> Floats:
    """Seconds from 2000-01-01 12:00 to calendar dates, in the dates' own time scale."""
    return (np.asarray(dates, dtype="datetime64[us]") - _EPOCH) / np.timedelta64(1, "s")


def utc_to_gps(utc: ArrayLike) -> Floats:
    """GPS time of UTC dates."""
    return utc_seconds_to_gps(calendar_seconds(utc))
