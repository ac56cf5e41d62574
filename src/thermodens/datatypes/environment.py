"""Daily tables of the Earth's orientation and of solar and geomagnetic activity."""

from dataclasses import dataclass

from thermodens.datatypes.arrays import Floats, Ints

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
