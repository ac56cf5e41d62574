"""All radiation pressure along a track."""

from dataclasses import dataclass

import numpy as np

from thermodens.datatypes.arrays import Floats
from thermodens.datatypes.satellite import Panels
from thermodens.earth.constants import ASTRONOMICAL_UNIT
from thermodens.earth.ephemeris import sun_and_moon
from thermodens.earth.track import Track
from thermodens.numerics.interpolation import typical_step
from thermodens.numerics.vectors import norm, rotate_back, unit
from thermodens.surface.earthshine import EarthSurface, earth_beams
from thermodens.surface.light import Beams, illuminate
from thermodens.surface.shadow import sunlit_fraction
from thermodens.surface.thermal import emission_force, panel_temperatures

_BATCH = 256  # epochs whose beams fit in the processor's cache


@dataclass(frozen=True)
class RadiationForces:
    """Newtons in the body frame [epoch, 3], and the visible share of the Sun."""

    sunlight: Floats
    albedo: Floats
    infrared: Floats
    emission: Floats
    sunlit: Floats


def radiation_forces(
    track: Track,
    panels: Panels,
    surface: EarthSurface,
    solar_irradiance: float = 1361.0,
    thermal_emission: bool = True,
) -> RadiationForces:
    """Direct sunlight, the Earth's albedo and infrared, and the satellite's own emission."""
    sun, moon = sun_and_moon(track.gps_time)
    to_sun = sun - track.position_gcrs
    solar_flux = solar_irradiance * (ASTRONOMICAL_UNIT / norm(to_sun)) ** 2
    sunlit = _mean_sunlit_fraction(track, sun, moon)
    direct = Beams(
        rotate_back(track.body_to_gcrs, unit(to_sun))[:, None], (solar_flux * sunlit)[:, None]
    )
    sunlight, absorbed = illuminate(direct, panels, panels.visible)

    itrs_to_gcrs = track.earth.itrs_to_gcrs
    geometry = (
        rotate_back(itrs_to_gcrs, track.position_gcrs),
        rotate_back(itrs_to_gcrs, sun),
        solar_flux,
        itrs_to_gcrs.swapaxes(1, 2) @ track.body_to_gcrs,
        itrs_to_gcrs.swapaxes(1, 2) @ track.orbit_to_gcrs,
    )
    albedo, infrared, emission = np.zeros((3, len(sunlit), 3))
    for first in range(0, len(sunlit), _BATCH):
        batch = slice(first, first + _BATCH)
        position, sun_itrs, flux, body, orbit = (array[batch] for array in geometry)
        visible, heat = earth_beams(position, sun_itrs, flux, body, orbit, surface)
        albedo[batch], from_albedo = illuminate(visible, panels, panels.visible)
        infrared[batch], from_infrared = illuminate(heat, panels, panels.infrared)
        absorbed[batch] += from_albedo + from_infrared
    if thermal_emission:
        temperature = panel_temperatures(track.gps_time, absorbed, panels, track.period)
        emission = emission_force(temperature, panels)
    return RadiationForces(sunlight, albedo, infrared, emission, sunlit)


def _mean_sunlit_fraction(track: Track, sun: Floats, moon: Floats) -> Floats:
    """Averaged over each epoch's own interval, as the accelerations are: a penumbra is shorter."""
    step = min(typical_step(track.gps_time), 10.0)
    offsets = (np.arange(5) - 2) / 5 * step
    shifted = (track.position_gcrs + offset * track.velocity_gcrs for offset in offsets)
    return np.mean([sunlit_fraction(position, sun, moon) for position in shifted], axis=0)
