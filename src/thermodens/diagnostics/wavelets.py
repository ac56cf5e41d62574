"""Wavelet bands of a residual acceleration (Tzamali 2024, section 6.4)."""

import numpy as np
import pywt

from thermodens.datatypes.arrays import Floats
from thermodens.numerics.interpolation import lagrange

WAVELET = "db8"
BAND_LEVELS = ((11, 13), (8, 10), (7, 7), (1, 6))  # first and last, for 1 Hz samples
BAND_EDGES = np.array([[2.0 ** -(last + 1), 2.0**-first] for first, last in BAND_LEVELS])  # Hz
_DEEPEST = BAND_LEVELS[0][1]
_MODE = "symmetric"


def wavelet_bands(gps_time: Floats, residual: Floats) -> Floats:
    """The bands [epoch, band] of a regular series. NaN is bridged linearly, and stays NaN."""
    known = np.isfinite(residual)
    bands = np.full((len(gps_time), len(BAND_LEVELS)), np.nan)
    if known.sum() < 2:
        return bands
    # The levels are octaves down from 1 Hz, whatever the step of the series.
    seconds = np.arange(gps_time[0], gps_time[-1] + 0.5)
    bridged = np.interp(gps_time, gps_time[known], residual[known])
    smooth, details = lagrange(gps_time, bridged[:, None], seconds, 6)[:, 0], {}
    for level in range(1, _DEEPEST + 1):  # wavedec would warn that a day is short for level 13
        smooth, details[level] = pywt.dwt(smooth, WAVELET, _MODE)
    for band, (first, last) in enumerate(BAND_LEVELS):
        kept = [details[level] * (first <= level <= last) for level in range(_DEEPEST, 0, -1)]
        series = pywt.waverec([0 * smooth, *kept], WAVELET, _MODE)[: len(seconds)]
        bands[known, band] = np.interp(gps_time[known], seconds, series)
    return bands


def band_energies(bands: Floats) -> tuple[Floats, Floats]:
    """Each band's root mean square, and its share of the bands' energy."""
    known = bands[np.isfinite(bands).all(axis=1)]
    if not known.any():
        return np.full(bands.shape[1], np.nan), np.full(bands.shape[1], np.nan)
    power = np.mean(known**2, axis=0)
    return np.sqrt(power), power / power.sum()
