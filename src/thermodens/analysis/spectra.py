"""Lomb-Scargle spectra of series with gaps, and their lines against a red-noise background."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from thermodens.datatypes.arrays import Floats
from thermodens.errors import UnusableDataError

CONFIDENCE = 0.95
MIN_SAMPLES = 60
MAX_PEAKS = 12
_OVERSAMPLING = 4
_MIN_CYCLES = 1.5


@dataclass(frozen=True)
class Peak:
    """A sinusoid that stands above the global level."""

    period: float  # days
    amplitude: float
    false_alarm_probability: float  # of so high a peak anywhere in a spectrum of noise


@dataclass(frozen=True)
class Spectrum:
    """Power is scaled so that white noise has its variance at every frequency."""

    frequency: Floats  # cycles a day
    power: Floats
    background: Floats
    local_level: Floats  # noise stays below it at 95 % of the frequencies
    global_level: Floats  # 95 % of noise spectra stay below it at every frequency
    peaks: tuple[Peak, ...]


def frequency_grid(days: Floats) -> Floats:
    """From one and a half cycles in the record to just under the Nyquist frequency."""
    if days.size < MIN_SAMPLES:
        raise UnusableDataError(
            f"A spectrum needs {MIN_SAMPLES} days of maps, and the record has {days.size}."
        )
    resolution = 1 / np.ptp(days)
    nyquist = 0.5 / np.median(np.diff(days))
    return np.arange(_MIN_CYCLES * resolution, nyquist - resolution, resolution / _OVERSAMPLING)


def spectrum(days: Floats, values: Floats, frequency: Floats | None = None) -> Spectrum:
    """The spectrum of a nearly regular series at increasing times. NaN marks a gap.

    Lines are found one at a time and subtracted, so that their side lobes do not count as lines
    and their power does not raise the background.
    """
    known = np.isfinite(values)
    days, values = days[known], values[known]
    own_grid = frequency_grid(days)
    frequency = own_grid if frequency is None else frequency
    unit = float(np.std(values))
    if unit == 0:
        raise UnusableDataError("The series is constant, so it has no spectrum.")
    days, values = days - days[0], (values - values.mean()) / unit
    noise_shapes = _noise_shapes(days, frequency)
    # Baluev (2008): noise passes z times its background with a chance of about W √z exp(-z).
    bandwidth = frequency[-1] * np.sqrt(4 * np.pi * np.var(days))
    threshold = 10.0
    for _ in range(10):
        threshold = np.log(bandwidth * np.sqrt(threshold) / -np.log(CONFIDENCE))

    power = remaining = _periodogram(days, values, frequency)
    lines: list[float] = []
    chances = []
    residual, amplitudes = values, np.empty(0)
    while True:
        background = _background(remaining, noise_shapes)
        ratio = remaining / background
        if ratio.max() <= threshold or len(lines) == MAX_PEAKS:
            break
        # A weaker line goes later: it may be a side lobe of the strongest.
        top = int(np.argmax(np.where(ratio > threshold, remaining, 0)))
        lines.append(_refine(days, residual, frequency[top], frequency[1] - frequency[0]))
        chances.append(-np.expm1(-bandwidth * np.sqrt(ratio[top]) * np.exp(-ratio[top])))
        residual, amplitudes = _subtract_lines(days, values, lines)
        remaining = _periodogram(days, residual, frequency)

    background = unit**2 * background
    return Spectrum(
        frequency,
        power=unit**2 * power,
        background=background,
        local_level=-np.log(1 - CONFIDENCE) * background,
        global_level=threshold * background,
        peaks=tuple(
            Peak(1 / line, unit * float(amplitude), float(chance))
            for line, amplitude, chance in zip(lines, amplitudes, chances, strict=True)
        ),
    )


def _lomb_scargle(days: Floats, values: Floats) -> Any:
    from astropy.timeseries import LombScargle  # slow to import, and a short record never needs it

    return LombScargle(days, values, normalization="psd")


def _periodogram(days: Floats, values: Floats, frequency: Floats) -> Floats:
    periodogram = _lomb_scargle(days, values)
    power = periodogram.power(frequency, method="fast", assume_regular_frequency=True)
    return np.maximum(power, 1e-14)


def _noise_shapes(days: Floats, frequency: Floats) -> Floats:
    """[candidate, frequency]: expected periodograms of red plus white noise at these times.

    Gaps leak power from long periods to short ones. Counting the pairs of samples at each lag puts
    that leakage into the expectation (the debiased Whittle method of Sykulski et al. 2019).
    """
    cadence = np.median(np.diff(days))
    slot = np.append(0, np.cumsum(np.maximum(np.round(np.diff(days) / cadence), 1))).astype(int)
    present = np.bincount(slot).astype(float)
    size = 2 * _OVERSAMPLING * present.size
    pairs = np.fft.irfft(np.abs(np.fft.rfft(present, size)) ** 2, size)[: present.size] / days.size
    memory = np.geomspace(0.3, present.size, 40)[:, None]
    covariance = pairs * np.exp(-np.arange(present.size) / memory)
    red = 2 * np.fft.rfft(covariance, size).real - 1
    red = np.array([np.interp(frequency, np.fft.rfftfreq(size, cadence), row) for row in red])
    white = np.append(0, np.geomspace(0.03, 300, 15))[:, None, None] * red[:, -1:]
    return (red + white).reshape(-1, frequency.size)


def _background(power: Floats, shapes: Floats) -> Floats:
    """The noise spectrum of greatest Whittle likelihood."""
    every = slice(None, None, _OVERSAMPLING // 2)  # closer frequencies say nothing new
    scale = (power[every] / shapes[:, every]).mean(axis=1)
    best = np.argmin(np.log(scale) + np.log(shapes[:, every]).mean(axis=1))
    return scale[best] * shapes[best]


def _refine(days: Floats, values: Floats, frequency: float, step: float) -> float:
    fine = frequency + step * np.linspace(-1, 1, 81)
    return float(fine[np.argmax(_lomb_scargle(days, values).power(fine, method="cython"))])


def _subtract_lines(days: Floats, values: Floats, lines: list[float]) -> tuple[Floats, Floats]:
    """What a joint fit of the lines leaves, and their amplitudes."""
    angle = 2 * np.pi * np.outer(days, lines)
    design = np.column_stack([np.cos(angle), np.sin(angle), np.ones(days.size)])
    solution = np.linalg.lstsq(design, values)[0]
    return values - design @ solution, np.hypot(*solution[:-1].reshape(2, -1))
