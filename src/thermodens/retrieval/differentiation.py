"""The non-gravitational acceleration that an orbit implies.

The conservative forces are integrated along the orbit and taken from its velocity (or, twice
integrated, from its position). Only what is left is differenced. So whatever the differencing does
to the orbit it does to the forces, and a coarse orbit leaves no arc-to-chord error.
"""

from dataclasses import dataclass

import numpy as np

from thermodens.datatypes.arrays import Floats
from thermodens.datatypes.observations import Orbit
from thermodens.earth.orientation import earth_frame
from thermodens.earth.track import FEWEST_STATES
from thermodens.gravity.forces import ForceModel, conservative_acceleration
from thermodens.numerics.interpolation import lagrange, segments, typical_step
from thermodens.numerics.vectors import rotate, rotate_back, triad

_FORCE_STEP = 5.0  # s; degree 180 has a period of 31 s


@dataclass(frozen=True)
class _Arc:
    """A stretch of orbit without gaps, with times from its own start."""

    rows: slice
    time: Floats
    position: Floats
    velocity: Floats
    fine_time: Floats


def nongravitational_acceleration(orbit: Orbit, model: ForceModel) -> Floats:
    """GCRS [epoch, 3]: the mean between each epoch's two neighbours, NaN where it has none.

    Nothing is differenced across a gap or between arcs.
    """
    result = np.full_like(orbit.position_itrs, np.nan)
    arcs = _arcs(orbit, model)
    if not arcs:
        return result
    fine_states = np.vstack(
        [
            lagrange(arc.time, np.hstack([arc.position, arc.velocity]), arc.fine_time, 10)
            for arc in arcs
        ]
    )
    fine_time = np.concatenate([orbit.gps_time[arc.rows][0] + arc.fine_time for arc in arcs])
    forces = conservative_acceleration(model, fine_time, fine_states[:, :3], fine_states[:, 3:])
    ends = np.cumsum([len(arc.fine_time) for arc in arcs])
    difference = _from_positions if orbit.velocity_itrs is None else _from_velocities
    for arc, force in zip(arcs, np.split(forces, ends[:-1]), strict=True):
        result[arc.rows] = difference(arc, force)
    return result


def thinned(orbit: Orbit) -> Orbit:
    """An orbit of states less than 5 s apart holds no more signal: keep every so many."""
    step = typical_step(orbit.gps_time)
    stride = int(_FORCE_STEP / step + 1e-3)
    if stride < 2:
        return orbit
    keep = np.rint((orbit.gps_time - orbit.gps_time[0]) / step).astype(int) % stride == 0
    velocity = None if orbit.velocity_itrs is None else orbit.velocity_itrs[keep]
    return Orbit(orbit.gps_time[keep], orbit.position_itrs[keep], velocity, orbit.arc[keep])


def cumulative_integral(step: float, values: Floats) -> Floats:
    """The integral of regular samples [epoch, column] from the first on, to eighth order."""
    points = min(8, len(values))
    nodes = np.arange(points) - (points - 1) / 2
    powers = np.arange(1, points + 1)
    # Row i integrates the polynomial through the nodes from node i to node i + 1.
    weights = np.diff(nodes[:, None] ** powers / powers, axis=0) @ np.linalg.inv(
        np.vander(nodes, increasing=True)
    )
    interval = np.arange(len(values) - 1)
    first = np.clip(interval - (points // 2 - 1), 0, len(values) - points)
    parts = np.einsum(
        "ik,ikc->ic", weights[interval - first], values[first[:, None] + np.arange(points)]
    )
    return np.vstack([np.zeros(values.shape[1]), np.cumsum(parts * step, axis=0)])


def _arcs(orbit: Orbit, model: ForceModel) -> list[_Arc]:
    step = typical_step(orbit.gps_time)
    earth = earth_frame(orbit.gps_time, model.earth_orientation)
    given = orbit.position_itrs * np.nan if orbit.velocity_itrs is None else orbit.velocity_itrs
    position, velocity = earth.to_gcrs(orbit.position_itrs, given)
    arcs = []
    for rows in segments(orbit.gps_time, 1.5 * step, orbit.arc):
        if rows.stop - rows.start < FEWEST_STATES:
            continue
        time = _exact(orbit.gps_time[rows] - orbit.gps_time[rows][0])
        if orbit.velocity_itrs is None:
            velocity[rows] = lagrange(time, position[rows], time, derivative=True)
        intervals = (len(time) - 1) * int(np.ceil(step / _FORCE_STEP - 1e-3))
        fine_time = np.linspace(0.0, time[-1], intervals + 1)
        arcs.append(_Arc(rows, time, position[rows], velocity[rows], fine_time))
    return arcs


def _exact(time: Floats) -> Floats:
    """Undo the rounding of GPS seconds (0.1 µs, or 1 mm of flight) where epochs are whole ms."""
    rounded = np.round(time, 3)
    return rounded if np.abs(rounded - time).max() < 2.5e-7 else time


def _from_velocities(arc: _Arc, force: Floats) -> Floats:
    gained = lagrange(arc.fine_time, cumulative_integral(arc.fine_time[1], force), arc.time)
    between = np.diff(arc.velocity - gained, axis=0) / np.diff(arc.time)[:, None]
    # An arc's ends repeat their neighbours, in the orbit frame: one interval alone is too noisy.
    middle = triad(arc.velocity[:-1] + arc.velocity[1:], -arc.position[:-1] - arc.position[1:])
    padded = np.pad(rotate_back(middle, between), ((1, 1), (0, 0)), "reflect")
    return rotate(triad(arc.velocity, -arc.position), (padded[:-1] + padded[1:]) / 2)


def _from_positions(arc: _Arc, force: Floats) -> Floats:
    step = arc.fine_time[1]
    velocity = arc.velocity[0] + cumulative_integral(step, force)
    fallen = lagrange(arc.fine_time, cumulative_integral(step, velocity), arc.time)
    slope = np.diff(arc.position - fallen, axis=0) / np.diff(arc.time)[:, None]
    curvature = 2 * np.diff(slope, axis=0) / (arc.time[2:] - arc.time[:-2])[:, None]
    return np.pad(curvature, ((1, 1), (0, 0)), constant_values=np.nan)
