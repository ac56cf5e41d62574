"""Manoeuvres and faults of the orbit, which would pass for density."""

import numpy as np

from thermodens.datatypes.arrays import Bools, Floats
from thermodens.datatypes.observations import Firings
from thermodens.numerics.interpolation import typical_step, within
from thermodens.numerics.smoothing import robust_sigma, running_median, window_mean

MANOEUVRE_MARGIN = 300.0  # s; a fitted orbit spreads a burn over its neighbourhood
_SPIKE_WINDOW = 150.0  # s, of the running median that a spike stands out from
_BURN_WINDOW = 60.0  # s
_BACKGROUND_WINDOW = 2800.0  # s, half a revolution
# Gravity beyond the field's degree has a long tail over mountains, so the limits are wide.
_SIGMAS = 12.0
_SPIKE_SIGMAS = np.array([_SIGMAS, 6.0, 6.0])  # a spike across the track only sets a flag
_SMALLEST = 3e-7  # m/s², well above radiation pressure
_STORM = 15.0  # times the usual drag; the largest storms reach about 10, a thruster 100 and more


def logged_manoeuvres(gps_time: Floats, firings: Firings | None) -> Bools:
    """The epochs near a firing of the orbit-control thrusters."""
    if firings is None:
        return np.zeros(len(gps_time), dtype=bool)
    burn = firings.orbit_control_duration > 0
    start = firings.gps_time[burn]
    end = start + firings.orbit_control_duration[burn]
    return within(gps_time, start - MANOEUVRE_MARGIN, end + MANOEUVRE_MARGIN)


def find_spikes(gps_time: Floats, acceleration_orbit: Floats) -> Bools:
    """The samples [epoch, axis] that stand far out from their neighbours."""
    spikes = np.zeros(acceleration_orbit.shape, dtype=bool)
    present = np.isfinite(acceleration_orbit[:, 0])
    values = acceleration_orbit[present]
    samples = max(int(_SPIKE_WINDOW / typical_step(gps_time)) | 1, 5)
    usual = np.column_stack([running_median(column, samples) for column in values.T])
    noise = np.array([robust_sigma(column) for column in (values - usual).T])
    limit = np.maximum(_SPIKE_SIGMAS * noise, _SMALLEST) + np.abs(usual[:, :1]) / 2
    spikes[present] = np.abs(values - usual) > limit
    return spikes


def find_disturbances(gps_time: Floats, acceleration_orbit: Floats, spikes: Bools) -> Bools:
    """The epochs near a spike along the track, or near a push that neither air nor light gives.

    Air only brakes, and pushes sideways less than it brakes. So a forward or sideways burn is
    found down to the orbit's noise, but a braking one only if it outdoes any storm.
    """
    step = typical_step(gps_time)
    smooth = acceleration_orbit
    for _ in range(3):  # one box would leave the noise of twice differenced positions
        smooth = window_mean(gps_time, smooth, gps_time, max(_BURN_WINDOW, step), 1.5 * step, 1.0)
    present = np.isfinite(smooth[:, 0])
    found = spikes[:, 0].copy()
    if present.any():
        values = smooth[present]
        background = int(_BACKGROUND_WINDOW / step)
        usual = np.column_stack([running_median(column, background) for column in values.T])
        apart = values[:: max(int(2 * _BURN_WINDOW / step), 1)]
        noise = np.array([robust_sigma(np.diff(column, 2)) for column in apart.T]) / np.sqrt(6)
        floor = np.fmax(_SIGMAS * noise, _SMALLEST)
        drag, usual_drag = -values[:, 0], np.abs(usual[:, 0])
        sideways = np.abs(values - usual)[:, 1:] > floor[1:] + np.maximum(drag, usual_drag)[:, None]
        found[present] |= (
            (drag < -floor[0]) | (drag > floor[0] + _STORM * usual_drag) | sideways.any(axis=1)
        )
    return within(gps_time, gps_time[found] - MANOEUVRE_MARGIN, gps_time[found] + MANOEUVRE_MARGIN)


def orbital_amplitude(values: Floats, argument_of_latitude: Floats) -> Floats:
    """The amplitude of the once-per-revolution term, by least squares."""
    present = np.isfinite(values)
    angle = np.radians(argument_of_latitude[present])
    design = np.column_stack([np.cos(angle), np.sin(angle), np.ones(len(angle))])
    cosine, sine, _ = np.linalg.lstsq(design, values[present])[0]
    return np.hypot(cosine, sine) if present.any() else np.array(np.nan)
