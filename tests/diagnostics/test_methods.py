"""The diagnostics against planted values and closed forms."""

import numpy as np
import pytest

from thermodens.diagnostics import comparisons, penumbra, wavelets
from thermodens.diagnostics.harmonic_split import harmonic_split

PERIOD, MARGIN = 5670.0, 30.0
SECONDS = np.arange(86400.0)
GRID = SECONDS[::10]
ENTRY, PENUMBRA = 1000.3, 12.0


def sunlit(time, umbra=2000.0):
    """Linear penumbrae, whose middles lie at ENTRY and `umbra` later in each revolution."""
    from_midnight = np.abs((time - ENTRY - umbra / 2 + PERIOD / 2) % PERIOD - PERIOD / 2)
    return np.clip(0.5 + (from_midnight - umbra / 2) / PENUMBRA, 0, 1)


TRANSITIONS = penumbra.find_transitions(SECONDS, sunlit(SECONDS))


def test_transitions_are_found_where_planted():
    entries = ENTRY + PERIOD * np.arange(16)
    assert TRANSITIONS.gps_time[TRANSITIONS.entering] == pytest.approx(entries)
    assert TRANSITIONS.gps_time[~TRANSITIONS.entering] == pytest.approx(entries[:15] + 2000)
    assert TRANSITIONS.duration == pytest.approx(PENUMBRA)


def test_grazing_passes_and_gaps_hold_no_transition():
    assert not penumbra.find_transitions(SECONDS, np.maximum(sunlit(SECONDS), 0.1)).gps_time.size
    kept = np.abs(SECONDS - ENTRY) > 50
    found = penumbra.find_transitions(SECONDS[kept], sunlit(SECONDS[kept]))
    assert found.gps_time == pytest.approx(TRANSITIONS.gps_time[1:])


def test_steps_are_recovered_under_drag_and_from_a_slower_passage():
    step = np.array([30e-9, -12e-9, 45e-9])
    slow = np.convolve(np.pad(sunlit(SECONDS), 20, "edge"), np.ones(41) / 41, "valid")
    drag = 1e-6 + 3e-7 * np.cos(2 * np.pi * SECONDS / PERIOD)
    values = slow[:, None] * step + drag[:, None]
    values[1040:1090, 1] = np.nan
    found = penumbra.step_heights(SECONDS, values, TRANSITIONS, MARGIN)
    assert np.argwhere(np.isnan(found)).tolist() == [[0, 1]]
    assert np.nanmax(np.abs(found - step)) < 0.1e-9


def test_relative_amplitudes_follow_the_planted_growth():
    # The size changes in the middle of each shadow, where nothing shows.
    size = 1 + 0.05 * np.floor((SECONDS - ENTRY - 1000) / PERIOD + 1)
    values = 1e-6 + (size * sunlit(SECONDS))[:, None] * [3e-8, -1e-8, 2e-8]
    values[1000, 2] = np.nan
    epochs = penumbra.window_epochs(TRANSITIONS, MARGIN)
    windows = penumbra.cut_windows(SECONDS, values, epochs)
    found = penumbra.relative_amplitudes(windows, TRANSITIONS.entering)
    growth = 1 + 0.05 * np.arange(16)
    assert found[TRANSITIONS.entering, 0] == pytest.approx(growth)
    assert found[~TRANSITIONS.entering, 1] == pytest.approx(growth[1:] / growth[1])
    assert np.isnan(found[0, 2])
    assert found[TRANSITIONS.entering, 2][1:] == pytest.approx(growth[1:] / growth[1])


@pytest.mark.parametrize("scale", [0.5, 0.95, 2.0])
def test_the_matched_filter_scale_ignores_the_scale(scale):
    # A sharp step's correlation with a ramp is the root of 3/4.
    ramp = np.linspace(-1, 1, 2000)[None, :, None]
    step = 30e-9 * (ramp > 0)
    found = comparisons.transition_correlations(step / scale, step - 0.1 * ramp)
    assert found.item() == pytest.approx(np.sqrt(0.75), abs=1e-4)


def test_the_daily_mean_rejects_low_correlations():
    values = np.array([[0.9, 0.5], [0.94, 0.99], [0.84, np.nan]])
    mean, error = comparisons.accepted_mean(values)
    assert (mean[0], error[0]) == pytest.approx((0.92, 0.02))
    assert np.isnan(mean[1])


def test_total_acceleration_of_a_circular_orbit():
    rate, time = 2 * np.pi / PERIOD, np.arange(80.0)
    position = 6.87e6 * np.stack([np.cos(rate * time), np.sin(rate * time), 0 * time], axis=-1)
    found = comparisons.total_acceleration(position[None])[0]
    assert np.abs(found + rate**2 * position[4:-4]).max() < 1e-7


def test_the_daily_quadratic_holds_the_mean_drag():
    time = SECONDS - 43200
    planted = np.array([[3e-7, -1.1e-5, 1.6e-7], [1e-14, 2e-14, -3e-14], [1e-19, 0, -2e-19]])
    raw = np.vander(time, 3, increasing=True) @ planted + [-8e-8, 0, 0]
    found = comparisons.daily_quadratic(time, raw)
    miss = (found - planted) * 43200.0 ** np.arange(3)[:, None]
    assert miss == pytest.approx(np.diag([-8e-8, 0, 0]), abs=1e-16)


def planted_forces(umbra=2000.0):
    angle = 2 * np.pi * (GRID - ENTRY - umbra / 2 - PERIOD / 2) / PERIOD  # from midday
    drag = np.outer(3 + np.cos(angle - 0.5) + 0.3 * np.sin(2 * angle), [-1e-8, 1e-9, 2e-9])
    shapes = [np.sin(angle) ** 3, 1 + 0.2 * np.cos(4 * angle), np.cos(angle)]
    return drag, 3e-8 * np.column_stack(shapes) * sunlit(GRID, umbra)[:, None]


def split_of(values, umbra=2000.0, weights=None):
    transitions = penumbra.find_transitions(SECONDS, sunlit(SECONDS, umbra))
    weights = np.ones_like(values) if weights is None else weights
    return harmonic_split(GRID, values, weights, sunlit(GRID, umbra), transitions, PERIOD, MARGIN)


def test_planted_harmonics_are_split():
    drag, light = planted_forces()
    values = drag + light
    values[3000:3500] = np.nan
    split = split_of(values)
    assert np.abs(split.shadow - drag).max() < 1e-11
    assert np.abs(split.sunlight - light).max() < 1e-11
    assert np.nanmax(np.abs(split.residual)) < 1e-11
    assert np.isnan(split.residual[100]).all()  # in the penumbra


def test_weights_set_a_spike_aside():
    drag, light = planted_forces()
    values, weights = drag + light, np.ones_like(drag)
    values[200] += 1e-6
    assert np.abs(split_of(values).shadow - drag).max() > 1e-9
    weights[200] = 1e-8
    assert np.abs(split_of(values, weights=weights).shadow - drag).max() < 1e-11


def test_the_formal_uncertainty_is_the_scatter_under_white_noise():
    drag, light = planted_forces()
    generator = np.random.default_rng(3)
    splits = [split_of(drag + light + generator.normal(0, 1e-9, drag.shape)) for _ in range(60)]
    scatter = np.std([split.shadow for split in splits], axis=0)
    assert np.median(scatter / splits[0].shadow_uncertainty, axis=0) == pytest.approx(1, abs=0.2)


def test_a_small_residual_does_not_show_a_right_split():
    drag, light = planted_forces()
    dayside = 1e-8 * sunlit(GRID)[:, None]  # drag that the umbra knows nothing of
    split = split_of(drag + dayside + light)
    assert np.nanmax(np.abs(split.residual[:, 1])) < 1e-11
    assert np.abs(split.sunlight - light)[:, 1].max() == pytest.approx(1e-8, rel=1e-3)


@pytest.mark.parametrize("umbra", [-100.0, 500.0], ids=["none", "short"])
def test_without_enough_umbra_there_is_only_a_sunlit_residual(umbra):
    split = split_of(sum(planted_forces(umbra)), umbra)
    assert np.isnan(split.shadow).all() and np.isnan(split.sunlight).all()
    assert np.isfinite(split.residual).mean() > 0.85
    assert np.nanmax(np.abs(split.residual)) < 1e-11


@pytest.mark.parametrize(("frequency", "band"), [(0.2e-3, 0), (1.5e-3, 1), (5.5e-3, 2), (0.02, 3)])
def test_a_tone_falls_in_its_wavelet_band(frequency, band):
    assert wavelets.BAND_EDGES[band, 0] < frequency < wavelets.BAND_EDGES[band, 1]
    tone = 4e-9 * np.sin(2 * np.pi * frequency * GRID)
    rms, share = wavelets.band_energies(wavelets.wavelet_bands(GRID, tone))
    assert share[band] > 0.93 and share.sum() == pytest.approx(1)
    assert rms[band] == pytest.approx(4e-9 / np.sqrt(2), rel=0.05)


def test_the_bands_add_up_in_phase_and_keep_gaps():
    series = sum(np.sin(2 * np.pi * frequency * GRID) for frequency in (0.4e-3, 3.9e-3, 7e-3))
    series[4000:4003] = np.nan
    bands = wavelets.wavelet_bands(GRID, series + 5.0)
    assert np.flatnonzero(np.isnan(bands).any(axis=1)).tolist() == [4000, 4001, 4002]
    assert np.nanmax(np.abs(bands.sum(axis=1) - series)[2500:-2500]) < 0.02
    assert np.isnan(wavelets.band_energies(wavelets.wavelet_bands(GRID, np.nan * GRID))).all()
