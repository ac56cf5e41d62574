"""The solid Earth's and the ocean's response to polar motion (IERS 2010, 6.4 and 6.5)."""

import numpy as np
from numpy.polynomial.polynomial import polyval

from thermodens.datatypes.arrays import Floats
from thermodens.datatypes.gpstime import JULIAN_YEAR
from thermodens.earth.constants import ARCSECOND


def mean_pole(gps_time: Floats, model: str) -> Floats:
    """x and y [epoch, 2] in radians: the `secular` pole of 2018, or `iers2010`'s table 7.7."""
    years = gps_time / JULIAN_YEAR
    if model == "secular":
        milliarcseconds = polyval(years, [(55.0, 320.5), (1.677, 3.460)])
    else:
        early = [(55.974, 346.346), (1.8243, 1.7896), (0.18413, -0.10729), (0.007024, -0.000908)]
        late = [(23.513, 358.891), (7.6141, -0.6287)]
        milliarcseconds = np.where(years < 10, polyval(years, early), polyval(years, late))
    return milliarcseconds.T * 1e-3 * ARCSECOND


def wobble(gps_time: Floats, pole: Floats, model: str) -> tuple[Floats, Floats]:
    """m1 and m2 in arcseconds (eq. 7.24), from the pole's x and y [epoch, 2] in radians."""
    x, y = (pole - mean_pole(gps_time, model)).T / ARCSECOND
    return x, -y


def solid_pole_tide(m1: Floats, m2: Floats) -> tuple[Floats, Floats]:
    """The change of C21 and S21."""
    return -1.333e-9 * (m1 + 0.0115 * m2), -1.333e-9 * (m2 - 0.0115 * m1)


def ocean_pole_tide(m1: Floats, m2: Floats) -> tuple[Floats, Floats]:
    """The change of C21 and S21 (eq. 6.24), which is 90 % of this tide's variance."""
    return -2.1778e-10 * (m1 - 0.01724 * m2), -1.7232e-10 * (m2 - 0.03365 * m1)
