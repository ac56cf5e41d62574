"""The accelerometer's daily diagnostics. No other stage reads them."""

from typing import Any

import numpy as np

from thermodens.datatypes.arrays import Floats
from thermodens.datatypes.flags import Quality
from thermodens.datatypes.gpstime import DAY, day_start
from thermodens.datatypes.observations import Accelerations
from thermodens.diagnostics import comparisons, penumbra, wavelets
from thermodens.diagnostics.harmonic_split import harmonic_split
from thermodens.earth.ephemeris import sun_and_moon
from thermodens.earth.track import Track
from thermodens.errors import UnusableDataError
from thermodens.numerics.interpolation import placed, typical_step
from thermodens.numerics.smoothing import window_mean
from thermodens.numerics.vectors import dot, rotate_back, unit
from thermodens.products.variables.density import STEP
from thermodens.stages.daily import Day
from thermodens.stages.geometry import day_grid, day_track
from thermodens.surface.shadow import sunlit_fraction


def fill_diagnostics(day: Day) -> None:
    """Measure the shadow's steps, split the forces, and band what is left."""
    measured = day.observations.accelerations
    if measured is None:
        raise UnusableDataError("no accelerometer data")
    calibration, retrieval = day.product("calibration"), day.product("retrieval")
    radiation, grid = day.product("radiation"), day_grid(day)
    manoeuvre = retrieval["accelerometer_flag"] & Quality.MANOEUVRE_OR_SPIKE.value != 0
    spoilt = manoeuvre[:, None] | (calibration["bridged"] != 0)
    on_grid = {
        name: placed(radiation["gps_time"], radiation[name], grid)
        for name in ("acceleration", "sunlight", "sunlit_fraction")
    }

    track = day_track(day, day_start(day.job.day) + np.arange(DAY))
    sun, moon = sun_and_moon(track.gps_time)
    transitions = penumbra.find_transitions(
        track.gps_time, sunlit_fraction(track.position_gcrs, sun, moon)
    )
    if not len(transitions.gps_time):
        day.result.problems.append("no eclipse, so no shadow transitions and no harmonic split")
    beta = np.arcsin(dot(unit(sun), -track.orbit_to_gcrs[:, :, 1])).mean()
    noon = day_start(day.job.day) + DAY / 2
    fit = comparisons.daily_quadratic(measured.gps_time - noon, measured.acceleration_body)

    day.result.variables = {
        "gps_time": grid,
        **{n: retrieval[n] for n in ("latitude", "argument_of_latitude", "orbital_period")},
        **{n: calibration[n] for n in ("bias", "scale")},
        "beta_angle": np.degrees(beta),
        "sunlit_fraction": on_grid["sunlit_fraction"],
        "acceleration": np.where(spoilt, np.nan, calibration["acceleration"]),
        "panel_radiation": on_grid["acceleration"],
        **dict(zip(("raw_fit_constant", "raw_fit_linear", "raw_fit_quadratic"), fit, strict=True)),
    }
    cell = np.clip(np.rint((measured.gps_time - grid[0]) / STEP), 0, len(grid) - 1).astype(int)
    scaled = np.where(spoilt[cell], np.nan, calibration["scale"] * measured.acceleration_body)
    day.result.variables |= _at_transitions(day, measured.gps_time, scaled, track, transitions)
    day.result.variables |= _split(day, measured, on_grid["sunlight"], transitions)


def _at_transitions(
    day: Day, gps_time: Floats, scaled: Floats, track: Track, transitions: penumbra.Transitions
) -> dict[str, Any]:
    margin, result = day.settings["penumbra_margin"], day.result
    epochs = penumbra.window_epochs(transitions, margin)
    windows = penumbra.cut_windows(gps_time, scaled, epochs)
    # The orbit is differentiated on whole seconds, so there the windows must lie on them too.
    seconds = np.rint(epochs[:, :1]) + np.arange(epochs.shape[1], dtype=float)
    correlations = comparisons.transition_correlations(
        penumbra.cut_windows(gps_time, scaled, seconds), _total_acceleration_body(track, seconds)
    )
    mean, error = comparisons.accepted_mean(correlations)
    return {
        "transition_gps_time": transitions.gps_time,
        "transition_kind": transitions.entering,
        "transition_duration": transitions.duration,
        "transition_step": penumbra.step_heights(gps_time, scaled, transitions, margin),
        "transition_step_model": penumbra.step_heights(
            result["gps_time"], result["panel_radiation"], transitions, margin
        ),
        "transition_relative_amplitude": penumbra.relative_amplitudes(
            windows, transitions.entering
        ),
        "transition_correlation": correlations,
        "transition_correlation_mean": mean,
        "transition_correlation_standard_error": error,
    }


def _total_acceleration_body(track: Track, seconds: Floats) -> Floats:
    """The orbit's acceleration at whole seconds [window, second], NaN where there is no track."""
    reach = comparisons.STENCIL_REACH
    wider = seconds[:, :1] + np.arange(-reach, seconds.shape[1] + reach)
    rows = np.minimum(np.searchsorted(track.gps_time, wider), len(track.gps_time) - 1)
    position = np.where(
        (track.gps_time[rows] == wider)[..., None], track.position_gcrs[rows], np.nan
    )
    total = comparisons.total_acceleration(position)
    attitude = track.body_to_gcrs[rows[:, reach:-reach].ravel()]
    return rotate_back(attitude, total.reshape(-1, 3)).reshape(total.shape)


def _split(
    day: Day, measured: Accelerations, panel_sunlight: Floats, transitions: penumbra.Transitions
) -> dict[str, Any]:
    result = day.result
    grid, sunlit = result["gps_time"], result["sunlit_fraction"]
    weights = np.ones((len(grid), 3))
    if measured.variance_body is not None:
        longest_step = 2.5 * typical_step(measured.gps_time)
        weights /= window_mean(measured.gps_time, measured.variance_body, grid, STEP, longest_step)
    split = harmonic_split(
        grid,
        result["acceleration"],
        weights,
        sunlit,
        transitions,
        float(result["orbital_period"]),
        day.settings["penumbra_margin"],
    )
    lacking = ", ".join(np.array(list("xyz"))[np.isnan(split.sunlight).all(axis=0)])
    if lacking and len(transitions.gps_time):
        result.problems.append(f"too little umbra or sunlight for a harmonic split of {lacking}")
    misfit = (split.sunlight - panel_sunlight)[sunlit == 1]
    bands = wavelets.wavelet_bands(grid, split.residual[:, 0])
    rms, share = wavelets.band_energies(bands)
    return {
        "harmonic_shadow": split.shadow,
        "harmonic_shadow_uncertainty": split.shadow_uncertainty,
        "harmonic_sunlight": split.sunlight,
        "harmonic_residual": split.residual,
        "harmonic_sunlight_misfit": np.sqrt(np.mean(misfit**2, axis=0)),
        "band_lowest_frequency": wavelets.BAND_EDGES[:, 0],
        "band_highest_frequency": wavelets.BAND_EDGES[:, 1],
        "wavelet_band": bands,
        "wavelet_rms": rms,
        "wavelet_energy_share": share,
    }
