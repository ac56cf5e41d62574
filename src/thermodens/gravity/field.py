"""A gravity field's coefficients on a given day."""

import numpy as np

from thermodens.datatypes.arrays import Floats
from thermodens.datatypes.geopotential import CONSTANT, COSINE, TREND, GravityField
from thermodens.datatypes.gpstime import JULIAN_YEAR, day_of
from thermodens.errors import UnusableDataError
from thermodens.gravity.pole_tides import mean_pole


def coefficients_at(field: GravityField, gps_time: float, pole_model: str) -> tuple[Floats, Floats]:
    """C and S [degree, order] with the field's time-variable terms."""
    c, s = field.c.copy(), field.s.copy()
    terms = field.variations
    valid = (terms.valid_from <= gps_time) & (gps_time < terms.valid_until)
    constant = terms.kind == CONSTANT
    cell = terms.degree * len(c) + terms.order
    if len(np.setdiff1d(cell[constant], cell[constant & valid])):
        raise UnusableDataError(
            f"the gravity field {field.name} is not valid on {day_of(gps_time)}"
        )
    years = (gps_time - terms.epoch) / JULIAN_YEAR
    angle = 2 * np.pi * years / terms.period
    factor = np.select(
        [~valid, constant, terms.kind == TREND, terms.kind == COSINE],
        [0.0, 1.0, years, np.cos(angle)],
        np.sin(angle),
    )
    np.add.at(c, (terms.degree, terms.order), factor * terms.c)
    np.add.at(s, (terms.degree, terms.order), factor * terms.s)
    if field.name.upper() == "EGM2008" and not len(terms.kind):
        _apply_conventional_changes(c, s, gps_time, pole_model)
    return c, s


def _apply_conventional_changes(c: Floats, s: Floats, gps_time: float, pole_model: str) -> None:
    """IERS table 6.2's rates, and eq. 6.5, which lays the figure axis through the mean pole."""
    for degree, rate in zip(range(2, len(c)), (11.6e-12, 4.9e-12, 4.7e-12), strict=False):
        c[degree, 0] += rate * gps_time / JULIAN_YEAR
    x, y = mean_pole(np.array([gps_time]), pole_model)[0]
    c[2, 1] = np.sqrt(3) * x * c[2, 0] - x * c[2, 2] + y * s[2, 2]
    s[2, 1] = -np.sqrt(3) * y * c[2, 0] - y * c[2, 2] - x * s[2, 2]
