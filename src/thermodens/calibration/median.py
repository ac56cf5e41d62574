"""The daily bias as the median of orbit-derived minus scaled raw acceleration (Calabia 2017)."""

import numpy as np

from thermodens.datatypes.arrays import Floats
from thermodens.numerics.smoothing import robust_sigma, window_mean

_BLOCK = 5600.0  # s, about a revolution: errors of the gravity field are independent beyond it


def median_bias(gps_time: Floats, difference: Floats) -> tuple[float, float]:
    """The bias and its standard uncertainty, from one axis' differences with NaN where masked."""
    present = np.isfinite(difference)
    centres = np.arange(gps_time[0] + _BLOCK / 2, gps_time[-1], _BLOCK)
    blocks = window_mean(gps_time, difference, centres, _BLOCK, 120.0, least_cover=0.1)
    count = max(int(np.isfinite(blocks).sum()), 1)
    return float(np.median(difference[present])), 1.25 * robust_sigma(blocks) / np.sqrt(count)
