"""Manoeuvres and faults of the orbit, which would pass for density."""

import numpy as np

from thermodens.datatypes.arrays import Bools, Floats
from thermodens.datatypes.observations import Firings
from thermodens.numerics.interpolation import within

MANOEUVRE_MARGIN = 300.0  # s; a fitted orbit spreads a burn over its neighbourhood


def logged_manoeuvres(gps_time: Floats, firings: Firings | None) -> Bools:
    """The epochs near a firing of the orbit-control thrusters."""
    if firings is None:
        return np.zeros(len(gps_time), dtype=bool)
    burn = firings.orbit_control_duration > 0
    start = firings.gps_time[burn]
    end = start + firings.orbit_control_duration[burn]
    return within(gps_time, start - MANOEUVRE_MARGIN, end + MANOEUVRE_MARGIN)


def find_disturbances(gps_time: Floats, acceleration_orbit: Floats) -> Bools:
    return np.zeros(len(gps_time), dtype=bool)


def orbital_amplitude(values: Floats, argument_of_latitude: Floats) -> Floats:
    """The amplitude of the once-per-revolution term, by least squares."""
    present = np.isfinite(values)
    angle = np.radians(argument_of_latitude[present])
    design = np.column_stack([np.cos(angle), np.sin(angle), np.ones(len(angle))])
    cosine, sine, _ = np.linalg.lstsq(design, values[present])[0]
    return np.hypot(cosine, sine) if present.any() else np.array(np.nan)
