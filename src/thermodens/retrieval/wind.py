"""Cross-wind from the direction of the aerodynamic force (Visser 2019, section 3.3).

The assumed flow is turned until the modelled force is parallel to the measured one. Wind along
the track cannot be told from density. Two departures: the wind is added to the flow without
restoring its speed, which is exact for a pure cross-wind; and Broyden's method replaces the damped
steps, which needs a third of the force evaluations.
"""

from dataclasses import dataclass

import numpy as np

from thermodens.datatypes.arrays import Bools, Floats
from thermodens.numerics.smoothing import window_mean
from thermodens.numerics.vectors import norm
from thermodens.retrieval.flow import Flow

_TOLERANCE = 0.04  # m/s: one arcsecond at orbital speed
_MOST_STEPS = 12
_PROBE = 10.0  # m/s
_STRONGEST = 3000.0  # m/s; a solution beyond it is none
_ACTIVITY_WINDOW = 120.0  # s


@dataclass(frozen=True)
class Wind:
    """Components [epoch, direction], and their change per unit of lateral over x acceleration."""

    speed: Floats
    sensitivity: Floats
    converged: Bools


def retrieve_wind(aerodynamic_body: Floats, flow: Flow, directions_body: Floats) -> Wind:
    """The wind along one or two unit vectors [epoch, 3, direction] across the track.

    One direction is matched with the body's y axis alone, so the poorly calibrated z stays out.
    """
    count = directions_body.shape[2]

    def slope(force: Floats) -> Floats:
        with np.errstate(divide="ignore", invalid="ignore"):
            return force[:, 1 : 1 + count] / force[:, :1]

    def modelled(speed: Floats) -> Floats:
        return slope(flow.with_wind((directions_body @ speed[:, :, None])[:, :, 0]).response)

    target, current = slope(aerodynamic_body), slope(flow.response)
    speed = np.zeros_like(target)
    columns = [(modelled(speed + _PROBE * probe) - current) / _PROBE for probe in np.eye(count)]
    jacobian = np.stack(columns, axis=-1)
    sought = np.isfinite(target).all(axis=1) & (np.abs(np.linalg.det(jacobian)) > 1e-6**count)
    sought &= ~flow.off_axis
    jacobian[~sought] = np.eye(count)
    sensitivity = np.abs(np.diagonal(np.linalg.inv(jacobian), axis1=1, axis2=2))

    for _ in range(_MOST_STEPS):
        misfit = np.where(sought[:, None], target - current, 0.0)
        step = np.linalg.solve(jacobian, misfit[:, :, None])[:, :, 0].astype(float)
        sought &= norm(speed + step) < _STRONGEST
        step[~sought] = 0.0
        speed += step
        moving = norm(step) > _TOLERANCE
        if not moving.any():
            break
        previous, current = current, modelled(speed)
        surprise = (current - previous - misfit)[moving] / norm(step[moving])[:, None] ** 2
        jacobian[moving] += surprise[:, :, None] * step[moving, None, :]
    converged = sought & ~moving
    return Wind(np.where(converged[:, None], speed, np.nan), sensitivity, converged)


def wind_activity(gps_time: Floats, wind: Floats, step: float) -> Floats:
    """The standard deviation in a centred window of 120 s (Visser 2019, chapter 4)."""
    mean, square = (
        window_mean(gps_time, power, gps_time, _ACTIVITY_WINDOW, 1.5 * step, least_cover=1.0)
        for power in (wind, wind * wind)
    )
    return np.sqrt(np.maximum(square - mean * mean, 0.0))
