"""Two-part dates, and the angles on which nutations and tides depend."""

import erfa
import numpy as np

from thermodens.datatypes.arrays import Floats
from thermodens.datatypes.gpstime import DAY, JULIAN_YEAR, TT_MINUS_GPS, gps_to_utc_seconds


def julian_date(gps_time: Floats, offset: Floats | float = TT_MINUS_GPS) -> tuple[Floats, Floats]:
    """The date in the scale that is `offset` seconds ahead of GPS time; by default TT.

    It has two parts because one double is 40 µs coarse, which is 2 cm of Earth rotation.
    """
    days, seconds = np.divmod(gps_time, DAY)
    return erfa.DJ00 + days, (seconds + offset) / DAY


def delaunay_arguments(gps_time: Floats) -> Floats:
    """GMST + pi, l, l', F, D and Omega [epoch, 6]. UTC stands in for UT1: under 7e-5 rad."""
    centuries = (gps_time + TT_MINUS_GPS) / (100 * JULIAN_YEAR)
    sidereal = erfa.gmst06(*julian_date(gps_to_utc_seconds(gps_time), 0.0), *julian_date(gps_time))
    series = (erfa.fal03, erfa.falp03, erfa.faf03, erfa.fad03, erfa.faom03)
    return np.column_stack([sidereal + np.pi, *(angle(centuries) for angle in series)])


def doodson_arguments(gps_time: Floats) -> Floats:
    """tau, s, h, p, N' and ps [epoch, 6]."""
    gamma, moon_anomaly, sun_anomaly, f, elongation, node = delaunay_arguments(gps_time).T
    s = f + node
    h = s - elongation
    return np.column_stack([gamma - s, s, h, s - moon_anomaly, -node, h - sun_anomaly])
