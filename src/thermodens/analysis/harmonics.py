"""Real spherical harmonics of a field on the sphere.

They are normalized to a mean square of one, without the Condon-Shortley phase, as in geodesy.
Coefficients run through the degrees, and within a degree from order -n (sines) to n (cosines).
"""

from math import isqrt, sqrt

import numpy as np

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
    solution = np.linalg.lstsq(weight * design, weight * maps[:, rows, columns].T, rcond=1e-4)[0]
    return solution.T.astype(float)


def _legendre(latitude: Floats, max_degree: int) -> Floats:
    """The forward column recursion. SciPy's table takes ten times as long along a day's track."""
    sine, cosine = np.sin(np.radians(latitude)), np.cos(np.radians(latitude))
    table = np.empty(((max_degree + 1) ** 2, latitude.size))
    sectoral = np.ones(latitude.size)
    for m in range(max_degree + 1):
        before, current = 0 * sectoral, sectoral
        for n in range(m, max_degree + 1):
            table[n * (n + 1) + m] = table[n * (n + 1) - m] = current
            lower = sqrt((n * n - m * m) / (4 * n * n - 1))
            upper = sqrt(((n + 1) ** 2 - m * m) / (4 * (n + 1) ** 2 - 1))
            before, current = current, (sine * current - lower * before) / upper
        sectoral = sectoral * cosine * sqrt((2 * m + 3) / (2 * m + 2) * (1 if m else 2))
    return table.T


def _waves(longitude: Floats, max_degree: int) -> Floats:
    angle = np.radians(longitude)[:, None] * np.arange(max_degree + 1)
    table = np.hstack([np.cos(angle), np.sin(angle[:, :0:-1])])  # a negative order counts back
    return table[:, degrees_and_orders(max_degree)[1]]
