"""Two figures that Tzamali (2024) offers as scale and bias, and that are neither."""

import numpy as np

from thermodens.datatypes.arrays import Floats

STENCIL_REACH = 4  # samples that `total_acceleration` loses at either end
LEAST_CORRELATION = 0.85  # the thesis rejects transitions below it


def total_acceleration(position_gcrs: Floats) -> Floats:
    """The second derivative of positions [window, second, axis], gravity included.

    A polynomial of degree 7 is fitted to nine points, as in section 4.1.2.
    """
    lags = np.arange(-STENCIL_REACH, STENCIL_REACH + 1.0)
    stencil = 2 * np.linalg.pinv(np.vander(lags, 8, increasing=True))[2]
    nine = np.lib.stride_tricks.sliding_window_view(position_gcrs, len(lags), axis=1)
    return (nine - nine[..., STENCIL_REACH, None]) @ stencil


def transition_correlations(measured: Floats, reference: Floats) -> Floats:
    """The thesis' "scale factor" [transition, axis], from windows [transition, second, axis].

    Its steps reduce to the size of a correlation coefficient, which no scale can change.
    """
    s, x = (windows - windows.mean(axis=1, keepdims=True) for windows in (measured, reference))
    energy = np.sqrt(np.sum(s * s, axis=1) * np.sum(x * x, axis=1))
    return np.abs(np.sum(s * x, axis=1)) / np.where(energy > 0, energy, np.nan)


def accepted_mean(correlations: Floats) -> tuple[Floats, Floats]:
    """Each axis' mean over the transitions that the thesis accepts, and its standard error."""
    mean, error = np.full((2, correlations.shape[1]), np.nan)
    for axis, column in enumerate(correlations.T):
        accepted = column[column >= LEAST_CORRELATION]
        if len(accepted) > 1:
            mean[axis] = accepted.mean()
            error[axis] = accepted.std(ddof=1) / np.sqrt(len(accepted))
    return mean, error


def daily_quadratic(seconds_from_noon: Floats, raw: Floats) -> Floats:
    """The thesis' "bias" [power, axis] (equation 4.9), which holds the mean drag as well."""
    unit = np.abs(seconds_from_noon).max()
    coefficients = np.polynomial.polynomial.polyfit(seconds_from_noon / unit, raw, 2)
    return coefficients / unit ** np.arange(3)[:, None]
