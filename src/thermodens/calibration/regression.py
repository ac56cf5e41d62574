"""Small linear fits whose columns differ in size by many orders."""

import numpy as np

from thermodens.datatypes.arrays import Floats
from thermodens.errors import UnusableDataError


def inverse(normal: Floats) -> Floats:
    """The inverse of a normal matrix."""
    size = np.sqrt(np.abs(np.diag(normal)))
    if not np.all(size > 0) or np.linalg.cond(normal / np.outer(size, size)) > 1e12:
        raise UnusableDataError("the data do not tell the terms of the calibration apart")
    return np.linalg.inv(normal / np.outer(size, size)) / np.outer(size, size)


def least_deviations(design: Floats, values: Floats) -> Floats:
    """The median, or with several columns the median regression, by reweighted least squares."""
    if design.shape[1] == 1:
        return np.array([np.median(values / design[:, 0])])
    weight = np.ones(len(values))
    for _ in range(50):
        coefficients = inverse(design.T * weight @ design) @ (design.T * weight @ values)
        deviation = np.abs(values - design @ coefficients)
        weight = 1 / np.maximum(deviation, 1e-3 * np.median(deviation) + 1e-18)
    return coefficients
