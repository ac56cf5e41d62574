"""Every conservative acceleration of a satellite, in the GCRS."""

from dataclasses import dataclass

import numpy as np

from thermodens.datatypes.arrays import Floats
from thermodens.datatypes.environment import EarthOrientation
from thermodens.datatypes.geopotential import CoefficientSeries, GravityField, OceanTides
from thermodens.earth.constants import GM_MOON, GM_SUN, SPEED_OF_LIGHT
from thermodens.earth.ephemeris import Ephemeris, analytic_ephemeris, sun_and_moon
from thermodens.earth.orientation import daily_parameters, earth_frame
from thermodens.gravity.field import coefficients_at
from thermodens.gravity.harmonics import harmonic_acceleration, varying_acceleration
from thermodens.gravity.ocean_tide import ocean_tide
from thermodens.gravity.pole_tides import ocean_pole_tide, solid_pole_tide, wobble
from thermodens.gravity.solid_tide import solid_tide
from thermodens.numerics.vectors import dot, norm, rotate, rotate_back


@dataclass(frozen=True)
class ForceModel:
    """The models behind the conservative forces of one day."""

    field: GravityField
    tides: OceanTides
    earth_orientation: EarthOrientation
    ephemeris: Ephemeris = analytic_ephemeris
    mean_pole: str = "secular"
    minor_tides: bool = False
    dealiasing: CoefficientSeries | None = None


def conservative_accelerations(
    model: ForceModel,
    gps_time: Floats,
    position_gcrs: Floats,
    velocity_gcrs: Floats,
    itrs_to_gcrs: Floats,
) -> dict[str, Floats]:
    """Each force by name. The field's own slow changes are taken at the middle of the epochs."""
    field = model.field
    position_itrs = rotate_back(itrs_to_gcrs, position_gcrs)
    c, s = coefficients_at(field, (gps_time[0] + gps_time[-1]) / 2, model.mean_pole)
    c[0, 0] -= 1.0  # the central term is added in closed form, which rounds less

    def solid(time: Floats) -> tuple[Floats, Floats]:
        rotation = earth_frame(time, model.earth_orientation).itrs_to_gcrs
        sun, moon = (rotate_back(rotation, body) for body in sun_and_moon(time, model.ephemeris))
        return solid_tide(time, sun, moon, field)

    def polar(time: Floats) -> tuple[Floats, Floats]:
        pole = daily_parameters(time, model.earth_orientation)[:, :2]
        m1, m2 = wobble(time, pole, model.mean_pole)
        change = np.zeros((2, len(time), 3, 3))
        change[:, :, 2, 1] = np.add(solid_pole_tide(m1, m2), ocean_pole_tide(m1, m2))
        return change[0], change[1]

    earth_fixed = {"static": harmonic_acceleration(position_itrs, c, s, field.gm, field.radius)}
    for name, coefficients in (
        ("solid_tide", solid),
        ("ocean_tide", ocean_tide(model.tides, model.minor_tides)),
        ("pole_tides", polar),
    ):
        earth_fixed[name] = varying_acceleration(
            gps_time, position_itrs, coefficients, field.gm, field.radius
        )
    if model.dealiasing is not None:
        earth_fixed["dealiasing"] = dealiasing(gps_time, position_itrs, model.dealiasing)

    sun, moon = sun_and_moon(gps_time, model.ephemeris)
    return {
        "central": -field.gm * _inverse_square(position_gcrs),
        **{name: rotate(itrs_to_gcrs, vector) for name, vector in earth_fixed.items()},
        "sun": third_body(position_gcrs, sun, GM_SUN),
        "moon": third_body(position_gcrs, moon, GM_MOON),
        "relativity": schwarzschild(position_gcrs, velocity_gcrs, field.gm),
    }


def conservative_acceleration(
    model: ForceModel, gps_time: Floats, position_gcrs: Floats, velocity_gcrs: Floats
) -> Floats:
    """The sum of all of them."""
    rotation = earth_frame(gps_time, model.earth_orientation).itrs_to_gcrs
    forces = conservative_accelerations(model, gps_time, position_gcrs, velocity_gcrs, rotation)
    return np.sum(list(forces.values()), axis=0)


def third_body(position: Floats, body: Floats, gm: float) -> Floats:
    """A point mass's pull on the satellite, less its pull on the Earth."""
    return gm * (_inverse_square(body - position) - _inverse_square(body))


def schwarzschild(position: Floats, velocity: Floats, gm: float) -> Floats:
    """The first term of IERS eq. 10.12."""
    r = norm(position)[:, None]
    along_position = (4 * gm / r - dot(velocity, velocity)[:, None]) * position
    along_velocity = 4 * dot(position, velocity)[:, None] * velocity
    return gm / (SPEED_OF_LIGHT**2 * r**3) * (along_position + along_velocity)


def dealiasing(gps_time: Floats, position_itrs: Floats, series: CoefficientSeries) -> Floats:
    """Atmosphere and ocean from degree 2, linear between epochs and held beyond them."""
    acceleration = np.zeros_like(position_itrs)
    for indicator, c, s in zip(
        np.eye(len(series.c)), series.c.copy(), series.s.copy(), strict=True
    ):
        weight = np.interp(gps_time, series.gps_time, indicator)
        near = weight > 0
        c[:2] = s[:2] = 0.0
        part = harmonic_acceleration(position_itrs[near], c, s, series.gm, series.radius)
        acceleration[near] += weight[near, None] * part
    return acceleration


def _inverse_square(vector: Floats) -> Floats:
    return vector / norm(vector)[:, None] ** 3
