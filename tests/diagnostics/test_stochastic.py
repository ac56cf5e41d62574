"""The variance-weighted filter against the thesis' matrices, closed forms and planted spikes."""

import numpy as np
import pytest
from scipy.signal import lfilter

from thermodens.calibration.firings import firing_mask
from thermodens.calibration.stochastic import (
    local_variance,
    noise_correlation,
    weighted_accelerations,
)
from thermodens.datatypes.observations import Accelerations, Firings
from thermodens.errors import UnusableDataError

START = 738849600.0
SIGMA = 10 / (2 * np.pi * 0.035)  # samples
BIAS = np.array([-2.8e-7, -1.06e-5, -1.8e-7])


def noisy(count, seed=0, sigma=1e-9):
    time = START + 0.0077 + 0.099991 * np.arange(count)
    return time, BIAS + np.random.default_rng(seed).normal(0, sigma, (count, 3))


def filtered(time, values):
    return weighted_accelerations(Accelerations(time, values)).accelerations


def test_equals_the_full_covariance_matrix():
    time, values = noisy(2000)
    values = BIAS + lfilter([1, -0.6], 1, values - BIAS, axis=0)
    values[1000:1003] += 3e-7
    result = weighted_accelerations(Accelerations(time, values))
    found = result.accelerations
    for axis, second in [(0, 50), (1, 100), (2, 101), (0, 108)]:
        series = values[:, axis]
        centre = np.argmin(np.abs(time - START - second))
        rows = np.arange(centre - 150, centre + 151)
        kernel = np.exp(-0.5 * ((time[rows] - START - second) * 10 / SIGMA) ** 2)
        kernel /= kernel.sum()
        sigma = np.array([series[row - 5 : row + 6].std(ddof=1) for row in rows])
        correlation = np.eye(301)
        correlation[145:156, 145:156] = noise_correlation(series, local_variance(series))
        assert correlation[150, 151] < -0.3
        covariance = correlation * np.outer(sigma, sigma)
        weights = np.linalg.solve(covariance, kernel)
        weights /= weights.sum()

        at = (np.searchsorted(found.gps_time, START + second), axis)
        assert found.acceleration_body[at] == pytest.approx(weights @ series[rows], abs=1e-16)
        assert found.variance_body[at] / (weights @ covariance @ weights) == pytest.approx(1)
        assert result.disturbance_body[at] / (kernel @ covariance @ kernel) == pytest.approx(1)


def test_a_constant_without_noise_is_kept():
    found = filtered(*noisy(1000, sigma=0.0))
    assert np.abs(found.acceleration_body - BIAS).max() < 1e-18
    assert np.all(found.gps_time % 1 == 0) and np.all(np.diff(found.gps_time) == 1)


@pytest.mark.parametrize(("frequency", "gain"), [(0.035, np.exp(-0.5)), (0.005, 0.9898)])
def test_gain_and_phase_are_the_gaussians(frequency, gain):
    time, values = noisy(40_000, sigma=1e-8)
    found = filtered(time, values + 1e-8 * np.sin(2 * np.pi * frequency * (time - START))[:, None])
    turn = np.exp(-2j * np.pi * frequency * (found.gps_time - START))
    response = 2j * np.mean((found.acceleration_body - BIAS).mean(axis=1) * turn) / 1e-8
    assert response == pytest.approx(gain, abs=0.02)


def test_a_spike_is_suppressed_and_shows_in_the_disturbance():
    time, values = noisy(3000)
    values[1500:1505] += 1e-6  # the plain Gaussian would err by 44 nm/s²
    result = weighted_accelerations(Accelerations(time, values))
    found = result.accelerations
    assert np.abs(found.acceleration_body - BIAS).max() < 0.4e-9
    at = np.searchsorted(found.gps_time, START + 150)
    assert np.all(result.disturbance_body[at] > 1e4 * found.variance_body[at])


def test_white_noise_has_the_closed_form_variance():
    time, values = noisy(200_000)
    result = weighted_accelerations(Accelerations(time, values))
    plain = 1e-18 / (2 * np.sqrt(np.pi) * SIGMA)
    assert result.disturbance_body.mean() / plain == pytest.approx(1, abs=0.03)
    # Weights from eleven samples are noisy: the mean of 1/v is 10/8 of one over the true variance.
    formal = result.accelerations.variance_body.mean()
    assert formal / plain == pytest.approx(0.8, abs=0.04)
    true = np.mean((result.accelerations.acceleration_body - BIAS) ** 2)
    assert 1.1 < np.sqrt(true / formal) < 1.3


def test_the_correlation_is_the_noises_not_the_signals():
    time, values = noisy(100_000)
    series = lfilter([1, -1], 1, values[:, 0] - BIAS[0]) + 5e-8 * np.sin((time - START) / 300)
    row = noise_correlation(series, local_variance(series))[0]
    assert row == pytest.approx([1, -0.5, *[0] * 9], abs=0.05)


def test_gaps_stay_gaps_and_a_lost_sample_is_none():
    time, values = noisy(6000)
    values[3300:] += 5e-8
    kept = np.ones(6000, dtype=bool)
    kept[[1000, *range(3000, 3300)]] = False
    found = filtered(time[kept], values[kept])
    elapsed = found.gps_time - START
    assert set(range(6, 294)) | set(range(336, 594)) <= set(elapsed)
    assert not np.any((elapsed > 295) & (elapsed < 335))
    expected = BIAS + 5e-8 * (elapsed > 300)[:, None]
    assert np.abs(found.acceleration_body - expected).max() < 0.4e-9


def test_a_stuck_reading_does_not_take_all_the_weight():
    time, values = noisy(3000)
    values[1500:1511] = BIAS + 2e-9
    assert np.abs(filtered(time, values).acceleration_body - BIAS).max() < 0.6e-9


@pytest.mark.parametrize(
    ("rows", "reason"),
    [
        (np.arange(200), "only 200 samples"),
        (np.arange(0, 9000, 10), "every 1 s"),
        (np.flatnonzero(np.arange(9000) % 200 < 50), "no stretch"),
    ],
)
def test_what_cannot_be_filtered_is_refused(rows, reason):
    time, values = noisy(9000)
    with pytest.raises(UnusableDataError, match=reason):
        filtered(time[rows], values[rows])


@pytest.mark.parametrize("duration", [0.05, 0.9, 1.2, 2.0, 5.0, 60.0])
def test_what_a_long_firing_leaves_is_masked_by_the_calibration(duration):
    time, values = noisy(8000)
    start = START + 400.03
    values[(time > start) & (time <= start + duration + 0.05)] += 2e-6
    found = filtered(time, values)
    error = np.abs(found.acceleration_body - BIAS)
    assert (error.max() > 1e-9) == (duration > 1.1)
    mask = firing_mask(found, Firings(*np.array([[start], [duration], [0.0]])))
    assert error[~mask].max() < 1e-9
