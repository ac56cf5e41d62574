"""Density at a reference altitude, and averaged over a revolution."""

import numpy as np

from thermodens.datatypes.arrays import Floats
from thermodens.numerics.smoothing import window_mean

_LEAST_COVER = 0.8


def normalized(density: Floats, model_here: Floats, model_at_reference: Floats) -> Floats:
    """Calabia 2017, eq. 2.40. Good to 5 % within 100 km of the reference altitude."""
    return density * model_at_reference / model_here


def orbit_mean(
    gps_time: Floats, density: Floats, model: Floats, period: float, step: float
) -> Floats:
    """The mean over one revolution centred on each epoch; NaN where the day has no such window.

    A gap of up to a fifth of the window is filled with the model, scaled to the rest of the
    window. Leaving it out instead would bias the mean by the missing local times.
    """

    def mean(values: Floats, least_cover: float) -> Floats:
        return window_mean(gps_time, values, gps_time, period, 1.5 * step, least_cover)

    where_measured = np.where(np.isfinite(density), model, np.nan)
    whole = (gps_time - period / 2 >= gps_time[0]) & (gps_time + period / 2 <= gps_time[-1])
    ratio = mean(density, _LEAST_COVER) / mean(where_measured, _LEAST_COVER)
    return np.where(whole, ratio * mean(model, 0.98), np.nan)
