"""Spectra and lag correlations: planted signals, noise alone, and Swarm A's real density."""

import numpy as np
import pytest
from scipy.signal import lfilter

from thermodens.analysis.bands import without_flux
from thermodens.analysis.indices import HOUR, Index, activity_indices
from thermodens.analysis.lags import hourly_lags, lag_correlation
from thermodens.analysis.spectra import spectrum
from thermodens.analysis.tides import alias_periods
from thermodens.datatypes.gpstime import DAY, gps_to_utc_seconds
from thermodens.errors import UnusableDataError
from thermodens.formats.reference import read_reference
from thermodens.formats.space_weather import read_space_weather

DAYS = 0.9969 * np.arange(730)
LAGS = hourly_lags(16)


def red_noise(generator, memory, count=DAYS.size):
    return lfilter([1], [1, -memory], generator.standard_normal(count + 200))[200:]


def with_gaps(generator, values):
    values[generator.random(values.size) < 0.05] = values[300:340] = np.nan
    return values


def test_alias_periods_match_calabias_table():
    table = {"P1": 171.13, "S1": 322, "K1": 2719.68, "K+": 3399.74, "T2": 111.74, "R2": 287.89}
    found = alias_periods(-1 / 322)
    assert {name: found[name] for name in table} == pytest.approx(table, rel=1e-3)


def test_a_sun_synchronous_orbit_never_sees_the_diurnal_tide():
    assert alias_periods(0.0)["S1"] == np.inf


@pytest.mark.parametrize("memory", [0.0, 0.7, 0.95])
def test_noise_alone_gives_no_more_peaks_than_chance(memory):
    generator = np.random.default_rng(3)
    spectra = [
        spectrum(DAYS, with_gaps(generator, red_noise(generator, memory))) for _ in range(200)
    ]
    with_peak = sum(bool(one.peaks) for one in spectra)
    above = np.mean([np.mean(one.power > one.local_level) for one in spectra])
    print(f"memory {memory}: {with_peak} of 200 with a peak, {above:.1%} above the local level")
    assert 1 <= with_peak <= 15  # 10 are expected, and 15 or fewer 96 % of the time
    assert above == pytest.approx(0.05, abs=0.005)


def test_planted_lines_come_back_and_their_side_lobes_do_not():
    generator = np.random.default_rng(4)
    lines = 20 * np.sin(2 * np.pi * DAYS / 93) + 0.8 * np.cos(2 * np.pi * DAYS / 9.1)
    peaks = spectrum(DAYS, 1e-13 * with_gaps(generator, lines + red_noise(generator, 0.7))).peaks
    assert [peak.period for peak in peaks] == pytest.approx([93, 9.1], rel=0.003)
    assert [1e13 * peak.amplitude for peak in peaks] == pytest.approx([20, 0.8], abs=0.4)


@pytest.mark.parametrize("values, reason", [(np.ones(730), "constant"), (DAYS[:59], "60 days")])
def test_a_series_without_a_spectrum_is_refused(values, reason):
    with pytest.raises(UnusableDataError, match=reason):
        spectrum(DAYS[: values.size], values)


@pytest.mark.parametrize("lag, sign", [(6, 1), (0, 1), (-4, 1), (3, -1), (20, 1)])
def test_a_planted_lag_comes_back(lag, sign):
    generator = np.random.default_rng(5)
    index = Index(0.0, 3 * HOUR, np.exp(0.5 * red_noise(generator, 0.8, 2920)))
    time = np.arange(DAY, 360 * DAY, 2820)
    values = sign * index.at(time - lag * HOUR) + generator.standard_normal(time.size)
    found = lag_correlation(time, with_gaps(generator, values), index, LAGS, sign)
    if lag > 16:
        assert np.isnan(found.best_lag)  # the end of the range is no peak
    else:
        assert found.best_lag == lag and found.lag_interval[0] <= lag <= found.lag_interval[1]
    known = np.isfinite(values)
    expected = np.corrcoef(values[known], index.at(time[known] - 2 * HOUR))[0, 1]
    assert found.correlation[list(LAGS).index(2)] == pytest.approx(expected, abs=1e-9)


@pytest.fixture(scope="module")
def swarm(flight_data):
    """UTC seconds and orbit means, with NaN for its blanks and fill values."""
    reference = read_reference([flight_data / "reference/swarm-a_orbit_mean_2014-2018.csv.gz"])
    assert np.isnan(reference.orbit_mean).sum() > 3000
    return gps_to_utc_seconds(reference.gps_time), reference.orbit_mean


def test_swarm_shows_the_solar_rotation(swarm):
    time, density = (series[np.isfinite(swarm[1])] for series in swarm)
    days, slot, count = np.unique(np.round(time / DAY), return_inverse=True, return_counts=True)
    found = spectrum(days, np.where(count >= 100, np.bincount(slot, density) / count, np.nan))
    period = 1 / found.frequency
    top = np.argmax(np.where((period > 15) & (period < 45), found.power / found.background, 0))
    levels = found.power[top] / found.local_level[top], found.power[top] / found.global_level[top]
    print(f"{period[top]:.1f} days, {levels[0]:.1f} and {levels[1]:.1f} times the two levels")
    assert 25 < period[top] < 29 and levels[0] > 1


def test_swarm_follows_ap_by_hours(swarm, flight_data):
    time, density = swarm
    indices = activity_indices(read_space_weather(flight_data / "models" / "SW-All.csv"))
    raw, free = (
        lag_correlation(time, series, indices["ap"], LAGS)
        for series in (density, without_flux(indices["p107"].day_mean(time), density))
    )
    for found in (raw, free):
        print(f"r = {found.best_correlation:.2f} at {found.best_lag} h, {found.lag_interval}")
        assert 2 <= found.best_lag <= 7  # Calabia has 3 to 7 h for GRACE
    assert free.best_correlation > raw.correlation_interval[1]
