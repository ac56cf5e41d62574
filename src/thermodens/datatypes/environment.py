"""Daily tables of the Earth's orientation and of solar and geomagnetic activity."""

from dataclasses import dataclass

from thermodens.datatypes.arrays import Floats, Ints

FINAL, PROVISIONAL, PREDICTED = range(3)
MATURITY_NAMES = ("final", "provisional", "predicted")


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
