"""Variance-weighted 1 Hz accelerations from 10 Hz samples: ACW1B of Tzamali (2024, section 5.2).

Two repairs to the thesis: the weights sum to one, which its equation 5.1 does not ensure, and the
variance is that of the weighted value. Its equation 5.4 is kept as an index of disturbance.
"""

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from thermodens.datatypes.arrays import Bools, Floats
from thermodens.datatypes.observations import Accelerations
from thermodens.errors import UnusableDataError
from thermodens.numerics.interpolation import typical_step
from thermodens.numerics.smoothing import running_median

STEP = 0.1  # s between samples, nominally
KERNEL_SIGMA = 1 / (2 * np.pi * 0.035)  # s
KERNEL_SAMPLES = 301
BLOCK_SAMPLES = 11  # give a sample its variance; the kernel's central ones are also correlated

_REACH, _BLOCK_REACH = KERNEL_SAMPLES // 2, BLOCK_SAMPLES // 2
_BLOCK = slice(_REACH - _BLOCK_REACH, _REACH + _BLOCK_REACH + 1)
_LEAST_COVER = 0.9  # of the kernel's weight; what is left is then off centre by under a second
_FLOOR_PER_MEDIAN = 0.1  # else a stuck reading would take all the weight
_SPIKE_PER_MEDIAN = 9.0  # a variance above this is a spike's
_SMALLEST_VARIANCE = 1e-26  # m²/s⁴, far below any of these instruments' noise
_SMALLEST_EIGENVALUE = 0.01  # of the correlation matrix, for it to be inverted
_EPOCHS_AT_ONCE = 500


@dataclass(frozen=True)
class WeightedAccelerations:
    """Values on whole seconds, and the variance that they would have without the weights."""

    accelerations: Accelerations
    disturbance_body: Floats


def weighted_accelerations(samples: Accelerations) -> WeightedAccelerations:
    """Filter 10 Hz samples to 1 Hz, each weighted by the inverse of its local variance."""
    time, step = samples.gps_time, typical_step(samples.gps_time)
    if len(time) < KERNEL_SAMPLES:
        raise UnusableDataError(f"has only {len(time)} samples")
    if abs(step / STEP - 1) > 0.05:
        raise UnusableDataError(f"has a sample every {step:.3g} s instead of every {STEP} s")
    variances = [local_variance(series) for series in samples.acceleration_body.T]
    correlations = list(map(noise_correlation, samples.acceleration_body.T, variances))

    def windows(series: Floats, fill: float) -> Floats:
        return sliding_window_view(np.pad(series, _REACH, constant_values=fill), KERNEL_SAMPLES)

    times = windows(time, np.inf)
    values = [windows(series, 0.0) for series in samples.acceleration_body.T]
    spreads = [windows(variance, 1.0) for variance in variances]
    whole_kernel = _kernel(step * np.arange(-_REACH, _REACH + 1.0)).sum()

    seconds = np.unique(np.rint(time))
    nearest = np.rint(np.interp(seconds, time, np.arange(len(time)))).astype(int)
    results = np.full((3, len(seconds), 3), np.nan)
    for first in range(0, len(seconds), _EPOCHS_AT_ONCE):
        epochs = np.arange(first, min(first + _EPOCHS_AT_ONCE, len(seconds)))
        lag = times[nearest[epochs]] - seconds[epochs, None]
        kernel = _kernel(lag)
        covered = kernel.sum(axis=1) >= _LEAST_COVER * whole_kernel
        epochs, lag, kernel = epochs[covered], lag[covered], kernel[covered]
        kernel /= kernel.sum(axis=1, keepdims=True)
        unbroken = np.ptp(lag[:, _BLOCK], axis=1) < (BLOCK_SAMPLES - 0.5) * step
        rows = nearest[epochs]
        for axis, correlation in enumerate(correlations):
            results[:, epochs, axis] = _filtered(
                kernel, values[axis][rows], spreads[axis][rows], correlation, unbroken
            )
    kept = np.isfinite(results).all(axis=(0, 2))
    if not kept.any():
        raise UnusableDataError("has no stretch long enough to filter")
    value, variance, disturbance = results[:, kept]
    return WeightedAccelerations(
        Accelerations(seconds[kept], value, samples.transplanted, variance), disturbance
    )


def local_variance(series: Floats) -> Floats:
    """The variance of the eleven samples around each one, held above a floor."""
    inner = sliding_window_view(series, BLOCK_SAMPLES).var(axis=1, ddof=1)
    floor = max(_FLOOR_PER_MEDIAN * float(np.median(inner)), _SMALLEST_VARIANCE)
    return np.pad(np.maximum(inner, floor), _BLOCK_REACH, "edge")


def noise_correlation(series: Floats, variance: Floats) -> Floats:
    """The correlation matrix of eleven neighbours; the identity if it is close to singular.

    The thesis removes four orbital harmonics first. What that leaves of the drag is correlated
    over minutes, so a 10 s running median is removed here, and spikes are left out.
    """
    quiet = variance < _SPIKE_PER_MEDIAN * np.median(variance)
    noise = quiet * (series - running_median(series, 101))
    lags = np.arange(BLOCK_SAMPLES)
    products = np.array([noise[lag:] @ noise[: len(noise) - lag] for lag in lags])
    matrix = products[np.abs(lags[:, None] - lags)]
    if np.linalg.eigvalsh(matrix)[0] <= _SMALLEST_EIGENVALUE * products[0]:
        return np.eye(BLOCK_SAMPLES)
    return matrix / products[0]


def _kernel(lag: Floats) -> Floats:
    """The Gaussian at the samples' own times. Those beyond a gap fall outside it."""
    inside = np.abs(lag) < (_REACH + 1) * STEP
    return np.exp(-0.5 * (np.where(inside, lag, np.inf) / KERNEL_SIGMA) ** 2)


def _filtered(
    kernel: Floats, values: Floats, variance: Floats, correlation: Floats, unbroken: Bools
) -> Floats:
    """For rows of windows: w'x, w'Cw and G'CG, with w = inverse(C) G scaled to a sum of one."""
    sigma, centre = np.sqrt(variance[:, _BLOCK]), kernel[:, _BLOCK]
    weights = kernel / variance
    weights[unbroken, _BLOCK] = ((centre / sigma) @ np.linalg.inv(correlation) / sigma)[unbroken]
    total = weights.sum(axis=1)
    off_diagonal = (centre * sigma) @ (correlation - np.eye(BLOCK_SAMPLES)) * (centre * sigma)
    return np.array(
        [
            np.einsum("ij,ij->i", weights, values) / total,
            np.einsum("ij,ij->i", weights, kernel) / total**2,  # as C w is G over the total
            np.einsum("ij,ij,ij->i", kernel, kernel, variance)
            + unbroken * off_diagonal.sum(axis=1),
        ]
    )
