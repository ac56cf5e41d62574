"""Sunlight reflected by a Lambertian Earth, and the Earth's own heat."""

from collections.abc import Callable
from datetime import date

import numpy as np

from thermodens.datatypes.arrays import Floats
from thermodens.datatypes.gpstime import JULIAN_YEAR, day_start
from thermodens.numerics.vectors import norm, rotate_back, unit
from thermodens.surface.light import Beams

EarthSurface = Callable[[Floats, Floats], tuple[Floats, Floats]]
"""Upward unit vectors in the ITRS [epoch, cell, 3] and the solar flux [epoch, 1], to each cell's
albedo and its infrared exitance in W/m²."""

MEAN_EARTH_RADIUS = 6371e3
_RINGS, _SECTORS = 6, 16


def knocke_surface(gps_time: float) -> EarthSurface:
    """The zonal model of Knocke, Ries and Tapley 1988."""
    season = np.cos(2 * np.pi * (gps_time - day_start(date(1981, 12, 22))) / JULIAN_YEAR)

    def surface(up_itrs: Floats, solar_flux: Floats) -> tuple[Floats, Floats]:
        p1 = up_itrs[..., 2]
        p2 = 1.5 * p1 * p1 - 0.5
        emissivity = 0.68 - 0.07 * season * p1 - 0.18 * p2
        return 0.34 + 0.10 * season * p1 + 0.29 * p2, emissivity * solar_flux / 4

    return surface


def earth_beams(
    position_itrs: Floats,
    sun_itrs: Floats,
    solar_flux: Floats,
    body_to_itrs: Floats,
    orbit_to_itrs: Floats,
    surface: EarthSurface,
) -> tuple[Beams, Beams]:
    """The visible and the infrared light from the cap that the satellite sees.

    The cap is divided as the satellite sees it, with Gauss-Legendre rings in the cosine of the
    nadir angle. A Lambertian cell then gives exitance / pi times its solid angle.
    """
    ratio = (MEAN_EARTH_RADIUS / norm(position_itrs))[:, None]
    rim = np.sqrt(1 - ratio**2)
    nodes, weights = (np.repeat(v, _SECTORS) for v in np.polynomial.legendre.leggauss(_RINGS))
    cosine = rim + (1 - rim) * (nodes + 1) / 2
    sine = np.sqrt(1 - cosine**2)
    solid_angle = (1 - rim) * weights * np.pi / _SECTORS
    ring, sector = np.divmod(np.arange(_RINGS * _SECTORS), _SECTORS)
    azimuth = 2 * np.pi * (sector + ring % 2 / 2) / _SECTORS
    direction_orbit = np.stack([sine * np.cos(azimuth), sine * np.sin(azimuth), cosine], axis=-1)

    distance = cosine - np.sqrt(ratio**2 - sine**2)  # to the ground, in orbit radii
    up_orbit = direction_orbit * (distance / ratio)[..., None]
    up_orbit[..., 2] -= 1 / ratio
    albedo, exitance = surface(up_orbit @ orbit_to_itrs.swapaxes(1, 2), solar_flux[:, None])
    sun_orbit = rotate_back(orbit_to_itrs, unit(sun_itrs))
    sun_height = np.maximum((up_orbit @ sun_orbit[:, :, None])[..., 0], 0.0)

    direction_body = direction_orbit @ (orbit_to_itrs.swapaxes(1, 2) @ body_to_itrs)
    reflected = albedo * solar_flux[:, None] * sun_height
    return (
        Beams(direction_body, reflected * solid_angle / np.pi),
        Beams(direction_body, exitance * solid_angle / np.pi),
    )
