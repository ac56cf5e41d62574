"""The accelerometer's daily calibration."""

import numpy as np

from thermodens.calibration.firings import bridged, firing_mask
from thermodens.calibration.median import median_bias
from thermodens.errors import UnusableDataError
from thermodens.numerics.interpolation import typical_step
from thermodens.numerics.smoothing import robust_sigma, window_mean
from thermodens.products.variables.density import STEP
from thermodens.stages.daily import Day
from thermodens.stages.geometry import day_grid

_SHORTEST_OVERLAP = 3 * 3600.0  # s: two revolutions


def fill_calibration(day: Day) -> None:
    """Estimate the bias against the orbit, and calibrate the accelerations."""
    scale = np.array(day.settings["scale"], dtype=float)
    day.result.variables = {"scale": scale}
    measured = day.observations.accelerations
    if measured is None:
        raise UnusableDataError("no accelerometer data")
    orbit = day.product("orbit_acceleration")
    time, step = orbit["gps_time"], typical_step(orbit["gps_time"])
    longest_step = max(2.5 * typical_step(measured.gps_time), 5.0)

    mask = firing_mask(measured, day.observations.firings)
    scaled = scale * measured.acceleration_body
    # The orbit's value is a mean over two steps, so the accelerometer's must be too.
    alike = window_mean(
        measured.gps_time, np.where(mask, np.nan, scaled), time, 2 * step, longest_step, 0.9
    )
    difference = orbit["acceleration"] - alike
    difference[(orbit["disturbed"] | orbit["attitude_assumed"]) != 0] = np.nan
    overlap = np.isfinite(difference).sum(axis=0).min() * step
    if overlap < _SHORTEST_OVERLAP:
        raise UnusableDataError(f"accelerometer and orbit share only {overlap:.0f} s")
    bias, uncertainty = np.array([median_bias(time, column) for column in difference.T]).T

    grid = day_grid(day)
    series = bridged(measured.gps_time, scaled, mask)
    calibrated = bias + window_mean(measured.gps_time, series, grid, STEP, longest_step)
    day.result.attributes["calibration_method"] = day.settings["method"]
    day.result.variables |= {
        "gps_time": grid,
        "bias": bias,
        "bias_uncertainty": uncertainty,
        "acceleration": calibrated,
        "bridged": window_mean(measured.gps_time, mask * 1.0, grid, STEP, longest_step) > 0,
        "noise": np.array([robust_sigma(np.diff(c, 4)) / np.sqrt(70) for c in calibrated.T]),
    }
