"""The satellite's surroundings: Earth orientation, activity indices, radiation maps and wind."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from thermodens.datatypes.arrays import Floats, Ints

Maps = NDArray[np.float32]  # large, and known to a few digits only

FINAL, PROVISIONAL, PREDICTED = range(3)
MATURITY_NAMES = ("final", "provisional", "predicted")
AP_HISTORY = 19  # three-hourly values before an epoch's own: MSIS looks back 57 h


@dataclass(frozen=True)
class EarthOrientation:
    """One row per consecutive UTC midnight. Angles in radians."""

    mjd: Floats
    pole_x: Floats
    pole_y: Floats
    ut1_minus_utc: Floats
    dx: Floats
    dy: Floats
    maturity: Ints


@dataclass(frozen=True)
class SpaceWeather:
    """One row per consecutive UTC day, as the file gives it. What it lacks is NaN."""

    mjd: Floats
    f107: Floats  # sfu, observed (not adjusted to 1 AU); radio bursts are still in it
    ap: Floats  # [day, 8], three-hourly
    kp: Floats  # [day, 8], 0 to 9
    daily_ap: Floats
    maturity: Ints


@dataclass(frozen=True)
class DailyActivity:
    """All that a GPS day takes from the index file. The 13-18 s from UTC are ignored."""

    f107_previous_day: float
    f107_mean: float  # 81 days, centred
    daily_ap: float
    ap: tuple[float, ...]  # AP_HISTORY values, then the day's eight
    maturity: int = FINAL
    repair: str = ""


@dataclass(frozen=True)
class EarthMaps:
    """Monthly means on a global grid of equal cells. Rows run north and columns east."""

    month: Ints  # since January 1970, as NumPy counts; increasing
    latitude: Floats  # degrees, of the cells' centres
    longitude: Floats  # likewise, within 0 to 360
    albedo: Maps  # [month, latitude, longitude]; NaN in polar night and where data lack
    exitance: Maps  # likewise: infrared, W/m²


@dataclass(frozen=True)
class WindField:
    """Wind against the rotating Earth. Axes increase; along one that is None it is constant."""

    gps_time: Floats | None
    altitude: Floats | None  # m
    latitude: Floats  # degrees
    longitude: Floats  # degrees, within 0 to 360
    wind: Maps  # [time, altitude, latitude, longitude, east north up], m/s; NaN where it lacks
    longest_step: float  # s; a longer one is a gap in the file
