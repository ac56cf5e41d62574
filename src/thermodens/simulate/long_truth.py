"""A made-up thermosphere of three modes, its indices, and an orbit that precesses through it.

Times are UTC seconds and angles degrees. Nothing here comes from the analysis that must find it.
"""

from dataclasses import dataclass
from datetime import date

import numpy as np

from thermodens.datatypes.arrays import Floats
from thermodens.datatypes.gpstime import DAY, day_start

START, END = date(2010, 1, 1), date(2012, 12, 31)
SEED = 2010
STORM_DAY = date(2011, 8, 5)
INDEX_MARGIN = 100  # days on either side, so that the 81-day means are final
PLANE_DRIFT = -1 / 322  # cycles a day against the Sun, as GRACE's
PERIOD = 47.0  # days, in the second mode; no harmonic of the year or of the local-time cycle
STORM_LAG = 6.0  # hours by which density follows ap
ORBIT_PERIOD = 5623.0  # s
_INCLINATION = np.radians(89.0)
_HOUR = 3600.0
_FIRST_MIDNIGHT = day_start(START) - INDEX_MARGIN * DAY


@dataclass(frozen=True)
class Weather:
    """Daily values from INDEX_MARGIN days before START on."""

    f107: Floats
    ap: Floats  # [day, 8]
    p107: Floats
    unexplained: Floats  # a relative change of density that no index tells of

    def ap_at(self, time: Floats) -> Floats:
        """Interpolated between the middles of its three hours."""
        slot = (time - _FIRST_MIDNIGHT) / (3 * _HOUR) - 0.5
        return np.interp(slot, np.arange(self.ap.size), self.ap.ravel())


def make_weather() -> Weather:
    """A solar cycle squeezed into the record, solar rotation, and storms."""
    generator = np.random.default_rng(SEED)
    days = np.arange(-INDEX_MARGIN, (END - START).days + 1 + INDEX_MARGIN)
    cycle = 50 * (1 - np.cos(2 * np.pi * days / 1250))
    rotation = 0.15 * np.sin(2 * np.pi * days / 27) + 0.08 * _red(days.size, 20, generator)
    f107 = np.round(76 + cycle + (cycle + 8) * rotation, 1)
    slots = days[:, None] + (np.arange(8) + 0.5) / 8
    ap = 6 * np.exp(0.8 * _red(slots.size, 4, generator)).reshape(slots.shape)
    storms = [(day, generator.uniform(40, 130)) for day in generator.uniform(0, days[-1], 18)]
    for peak, size in [*storms, ((STORM_DAY - START).days + 0.7, 230)]:
        ap += size * np.exp(-0.5 * ((slots - peak) / 0.22) ** 2)
    mean = np.convolve(np.pad(f107, 40, "edge"), np.full(81, 1 / 81), "valid")
    p107 = np.roll((f107 + mean) / 2, 1)
    return Weather(f107, np.rint(np.minimum(ap, 400)), p107, 0.03 * _red(days.size, 5, generator))


def ground_track(time: Floats) -> dict[str, Floats]:
    """A circular orbit at 89° that sinks by 10 km a year, under the names of a density file."""
    elapsed = time - day_start(START)
    angle = 2 * np.pi * (elapsed / ORBIT_PERIOD + 0.1)
    from_node = np.arctan2(np.cos(_INCLINATION) * np.sin(angle), np.cos(angle))
    local_time = 15 + 24 * PLANE_DRIFT * elapsed / DAY + np.degrees(from_node) / 15
    return {
        "latitude": np.degrees(np.arcsin(np.sin(_INCLINATION) * np.sin(angle))),
        "longitude": (15 * (local_time - elapsed / _HOUR) + 180) % 360 - 180,
        "altitude": 470e3 - 27 * elapsed / DAY + 21e3 * np.sin(angle) ** 2,
        "local_solar_time": local_time % 24,
        "argument_of_latitude": np.degrees(angle) % 360,
    }


def patterns(latitude: Floats, longitude: Floats) -> Floats:
    """[mode, ...]: an equatorial bulge, a tilted seesaw of the hemispheres, and a wave four.

    They are sums of spherical harmonics, and orthogonal on the sphere.
    """
    s, c, east = np.sin(np.radians(latitude)), np.cos(np.radians(latitude)), np.radians(longitude)
    y10, y20 = np.sqrt(3) * s, np.sqrt(5) * (3 * s**2 - 1) / 2
    y11, y22 = np.sqrt(3) * c * np.sin(east), np.sqrt(15) / 2 * c**2 * np.cos(2 * east + 1)
    y44 = np.sqrt(315) / 8 * c**4 * np.cos(4 * east - 1)
    return np.array([1 - 0.15 * y20 - 0.03 * y10 + 0.08 * y22, y10 + 0.03 - 0.25 * y11, y44])


def true_density(time: Floats, latitude: Floats, longitude: Floats, weather: Weather) -> Floats:
    """At the reference altitude, in kg/m³."""
    days = (time - day_start(START)) / DAY
    flux, unexplained = (
        np.interp(days + INDEX_MARGIN - 0.5, np.arange(values.size), values)
        for values in (weather.p107 / 110, weather.unexplained)
    )
    hour, season = 2 * np.pi * (days + longitude / 360), 2 * np.pi * days / 365.2422
    storm = 0.005 * weather.ap_at(time - STORM_LAG * _HOUR) / flux
    # Sizes far apart, and above the storms' imprint on a map: a PCA mixes modes of like variance.
    amplitudes = [
        1 + 0.25 * np.cos(hour - 3.7) + 0.1 * np.cos(2 * season - 3.4) + storm + unexplained,
        0.1 * np.cos(season - 2.96) + 0.02 * np.cos(2 * np.pi * days / PERIOD),
        0.07 * np.cos(2 * hour - 1),
    ]
    return 0.5e-12 * flux**2 * (np.array(amplitudes) * patterns(latitude, longitude)).sum(axis=0)


def _red(count: int, memory: float, generator: np.random.Generator) -> Floats:
    """Noise of unit variance whose correlation falls to 1/e in `memory` steps."""
    kernel = np.exp(-np.arange(10 * memory) / memory)
    white = generator.standard_normal(count + kernel.size - 1)
    return np.convolve(white, kernel / np.linalg.norm(kernel), "valid")
