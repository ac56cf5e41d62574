"""Geocentric positions of the Sun and the Moon."""

from collections.abc import Callable
from typing import Any

import erfa
import numpy as np

from thermodens.datatypes.arrays import Floats
from thermodens.earth.arguments import julian_date
from thermodens.earth.constants import ASTRONOMICAL_UNIT
from thermodens.numerics.interpolation import from_sparse_nodes

Ephemeris = Callable[[Floats], Floats]
"""GPS time to GCRS positions [epoch, 6]: the Sun, then the Moon."""


def analytic_ephemeris(gps_time: Floats) -> Floats:
    """ERFA's series: the Sun to 5 km, the Moon to about 10 km."""
    date = julian_date(gps_time)
    return np.hstack([-erfa.epv00(*date)[0]["p"], erfa.moon98(*date)["p"]]) * ASTRONOMICAL_UNIT


def jpl_ephemeris(kernel: Any) -> Ephemeris:
    """The ephemeris of an open `jplephem.spk.SPK` kernel. TT stands in for TDB (2 ms)."""

    def positions(gps_time: Floats) -> Floats:
        date = julian_date(gps_time)
        sun, barycentre, earth, moon = (
            kernel[pair].compute(*date)[:3].T for pair in ((0, 10), (0, 3), (3, 399), (3, 301))
        )
        return np.hstack([sun - barycentre - earth, moon - earth]) * 1e3

    return positions


def sun_and_moon(
    gps_time: Floats, ephemeris: Ephemeris = analytic_ephemeris
) -> tuple[Floats, Floats]:
    """GCRS positions of the Sun and of the Moon."""
    both = from_sparse_nodes(ephemeris, gps_time, 7200.0)
    return both[:, :3], both[:, 3:]
