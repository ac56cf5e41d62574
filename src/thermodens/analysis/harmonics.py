"""Real spherical harmonics of a field on the sphere.

They are normalized to a mean square of one, without the Condon-Shortley phase, as in geodesy.
Coefficients run through the degrees, and within a degree from order -n (sines) to n (cosines).
"""

from math import isqrt

import numpy as np
from scipy.special import sph_legendre_p_all

from thermodens.datatypes.arrays import Floats, Ints


def degrees_and_orders(max_degree: int) -> tuple[Ints, Ints]:
    """The degree and the signed order of each coefficient."""
    degree = np.repeat(np.arange(max_degree + 1), 2 * np.arange(max_degree + 1) + 1)
    return degree, np.arange(degree.size) - degree * (degree + 1)


def basis(latitude: Floats, longitude: Floats, max_degree: int) -> Floats:
    """[point, coefficient] at scattered points."""
    return _legendre(latitude, max_degree) * _waves(longitude, max_degree)


def synthesize(coefficients: Floats, latitude: Floats, longitude: Floats) -> Floats:
    """[..., latitude, longitude] on a grid, from [..., coefficient]."""
    max_degree = isqrt(coefficients.shape[-1]) - 1
    rows = coefficients[..., None, :] * _legendre(latitude, max_degree)
    return rows @ _waves(longitude, max_degree).T


def expand(maps: Floats, latitude: Floats, longitude: Floats, max_degree: int) -> Floats:
    """[map, coefficient] by area-weighted least squares on the cells that every map has."""
    rows, columns = np.nonzero(np.isfinite(maps).all(axis=0))
    weight = np.sqrt(np.cos(np.radians(latitude[rows])))[:, None]
    design = basis(latitude[rows], longitude[columns], max_degree)
    # The cut-off drops combinations that live where an inclined orbit never flies.
    return np.linalg.lstsq(weight * design, weight * maps[:, rows, columns].T, rcond=1e-4)[0].T


def _legendre(latitude: Floats, max_degree: int) -> Floats:
    degree, order = degrees_and_orders(max_degree)
    table = sph_legendre_p_all(max_degree, max_degree, np.radians(90 - latitude))[0]
    factor = (-1.0) ** order * np.sqrt(4 * np.pi * np.where(order == 0, 1, 2))
    return table[degree, np.abs(order)].T * factor


def _waves(longitude: Floats, max_degree: int) -> Floats:
    angle = np.radians(longitude)[:, None] * np.arange(max_degree + 1)
    table = np.hstack([np.cos(angle), np.sin(angle[:, :0:-1])])  # a negative order counts back
    return table[:, degrees_and_orders(max_degree)[1]]
