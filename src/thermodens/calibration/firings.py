"""Thruster firings in the accelerations: masked by axis and by size, and bridged."""

import numpy as np

from thermodens.datatypes.arrays import Bools, Floats
from thermodens.datatypes.observations import Accelerations, Firings
from thermodens.numerics.interpolation import gap_around, within
from thermodens.numerics.smoothing import robust_sigma

# Level-1B's filter spreads an impulse into a 35 mHz sinc under a nearly Gaussian window.
_CUTOFF = 0.035  # Hz
_WINDOW_SIGMA = 15.4  # s: seven boxes convolved, 140.7 s in all
_LAGS = np.arange(1.0, 71.0)
_ENVELOPE = np.minimum(1, 1 / (2 * np.pi * _CUTOFF * _LAGS)) * np.exp(
    -0.5 * (_LAGS / _WINDOW_SIGMA) ** 2
)
_SMALLEST_SPIKE = 1e-9  # m/s²
_SPIKE_PER_SIGNAL = 0.01  # of the day's standard deviation
LONGEST_BRIDGE = 150.0  # s; a longer mask becomes a gap


def firing_mask(accelerations: Accelerations, firings: Firings | None) -> Bools:
    """The samples [epoch, axis] in which a firing's spike stands above what can be neglected.

    Attitude thrusters act mostly on y and z. Masking every axis alike would lose half of a day.
    """
    time = accelerations.gps_time
    mask = np.zeros(accelerations.acceleration_body.shape, dtype=bool)
    if firings is None or not len(firings.gps_time) or len(time) < 3:
        return mask
    start = firings.gps_time
    end = start + np.maximum(firings.attitude_control_duration, firings.orbit_control_duration)
    middle = (start + end) / 2
    for axis, series in enumerate(accelerations.acceleration_body.T):
        noise = robust_sigma(np.diff(series, 2)) / np.sqrt(6)
        negligible = max(_SMALLEST_SPIKE, _SPIKE_PER_SIGNAL * robust_sigma(series), 4 * noise)
        # A spike's height over the sinc's first and second zeros, in case a neighbour sits on one.
        zeros = np.array([[0.5], [1.0]]) / _CUTOFF
        base = (np.interp(start - zeros, time, series) + np.interp(end + zeros, time, series)) / 2
        size = np.abs(np.interp(middle, time, series) - base).max(axis=0)
        reach = (size[:, None] * _ENVELOPE > negligible).sum(axis=1)
        large = (reach > 0) | (firings.orbit_control_duration > 0)
        mask[:, axis] = within(time, (start - reach - 1)[large], (end + reach + 1)[large])
    return mask


def bridged(gps_time: Floats, values: Floats, mask: Bools) -> Floats:
    """`values` [epoch, axis] with short masks filled linearly, and NaN in long ones."""
    result = np.where(mask, np.nan, values)
    for axis in range(values.shape[1]):
        clear, hidden = ~mask[:, axis], np.flatnonzero(mask[:, axis])
        short = hidden[gap_around(gps_time[clear], gps_time[hidden]) <= LONGEST_BRIDGE]
        if short.size:
            result[short, axis] = np.interp(gps_time[short], gps_time[clear], values[clear, axis])
    return result
