"""The solid Earth tide as Stokes coefficients (IERS 2010, 6.2, anelastic)."""

from functools import cache
from pathlib import Path

import numpy as np

from thermodens.datatypes.arrays import Floats
from thermodens.datatypes.geopotential import GravityField
from thermodens.earth.arguments import doodson_arguments
from thermodens.earth.constants import GM_MOON, GM_SUN
from thermodens.numerics.vectors import norm

_LOVE_2 = np.array([0.30190, 0.29830 - 0.00144j, 0.30102 - 0.00130j])  # table 6.3
_LOVE_2_PLUS = np.array([-0.00089, -0.00080, -0.00057])
_LOVE_3 = np.array([0.093, 0.093, 0.093, 0.094])
PERMANENT_TIDE = 4.4228e-8 * -0.31460 * 0.30190  # in C20, eq. 6.14


def solid_tide(
    gps_time: Floats, sun_itrs: Floats, moon_itrs: Floats, field: GravityField
) -> tuple[Floats, Floats]:
    """The change of C and S [epoch, 5, 5], less what `field` already holds of it."""
    change = np.zeros((len(gps_time), 5, 5), dtype=complex)  # C - iS
    for gm, position in ((GM_SUN, sun_itrs), (GM_MOON, moon_itrs)):
        distance = norm(position)[:, None]
        degree_2, degree_3 = _surface_harmonics(position / distance)
        strength = gm / field.gm * (field.radius / distance) ** 3
        change[:, 2, :3] += _LOVE_2 / 5 * strength * degree_2  # eq. 6.6
        change[:, 3, :4] += _LOVE_3 / 7 * strength * field.radius / distance * degree_3
        change[:, 4, :3] += _LOVE_2_PLUS / 5 * strength * degree_2  # eq. 6.7

    table = _frequency_corrections()
    waves = np.exp(1j * doodson_arguments(gps_time) @ table[:, :6].T)
    waves *= (table[:, 6] + 1j * table[:, 7]) * 1e-12
    for order, factor in enumerate((1, -1j, 1)):  # eq. 6.8
        change[:, 2, order] += factor * waves[:, table[:, 0] == order].sum(axis=1)

    if field.tide_system == "zero_tide":
        change[:, 2, 0] -= PERMANENT_TIDE
    change[:, :, 0] = change[:, :, 0].real
    return change.real, -change.imag


def _surface_harmonics(direction: Floats) -> tuple[Floats, Floats]:
    """Fully normalized P_nm(sin latitude) exp(-i m longitude) of degrees 2 and 3."""
    z, w = direction[:, 2], direction[:, 0] - 1j * direction[:, 1]
    degree_2 = np.sqrt([5 / 4, 15, 15 / 4]) * np.column_stack([3 * z * z - 1, z * w, w * w])
    degree_3 = np.sqrt([7 / 4, 21 / 8, 105 / 4, 35 / 8]) * np.column_stack(
        [z * (5 * z * z - 3), (5 * z * z - 1) * w, z * w * w, w**3]
    )
    return degree_2, degree_3


@cache
def _frequency_corrections() -> Floats:
    return np.loadtxt(Path(__file__).parent / "tables" / "solid_tide.csv", delimiter=",")
