"""The day cut into arcs along which the accelerometer can drive an orbit."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from thermodens.calibration.evidence import LONGEST_COAST, LONGEST_GAP, SHORTEST_OVERLAP, Evidence
from thermodens.datatypes.arrays import Bools, Floats
from thermodens.datatypes.observations import Orbit
from thermodens.earth.orientation import earth_frame
from thermodens.earth.track import Track, follow
from thermodens.errors import UnusableDataError
from thermodens.numerics.interpolation import gap_around, lagrange, segments, typical_step
from thermodens.numerics.smoothing import window_mean
from thermodens.numerics.vectors import rotate

_STEP = 5.0  # s at most
_NODE_STEP = 60.0  # s; a polynomial through closer positions would blow up their noise in a gap
# Errors of the gravity field pile up in longer arcs. Arcs of whole revolutions would all take an
# error that repeats with each revolution in the same way, so that it would not average out.
_ARC = 9600.0  # s
_SHORTEST_ARC = 1500.0  # s
_FEWEST_POSITIONS = 12
FEWEST_ARCS = 4


@dataclass(frozen=True)
class Arcs:
    """A trial orbit on a regular grid, and the positions that it is to be fitted to."""

    step: float
    track: Track
    raw_body: Floats  # on the track's epochs
    rows: list[slice]  # of the track
    observed_time: list[Floats]
    observed_gcrs: list[Floats]


def cut_arcs(evidence: Evidence) -> Arcs:
    """Arcs end at outages, manoeuvres, long gaps and changes of the orbit's own arc."""
    dynamics, reference, measured = evidence.dynamics, evidence.orbit, evidence.measured
    assert dynamics is not None and reference is not None
    orbit, table = dynamics.orbit, dynamics.forces.earth_orientation
    orbit_step = typical_step(orbit.gps_time)
    step = orbit_step / np.ceil(orbit_step / _STEP - 1e-3)
    first, last = reference.gps_time[[0, -1]]
    trial = _trial_orbit(orbit, np.arange(first, last + step / 2, step))
    track = follow(trial.gps_time, trial, dynamics.attitude, table)
    time = track.gps_time

    raw = window_mean(measured.gps_time, measured.acceleration_body, time, step, LONGEST_GAP, 0.9)
    flown = np.flatnonzero(
        np.isfinite(raw).all(axis=1)
        & (np.interp(time, orbit.gps_time, dynamics.burning) == 0)
        & (gap_around(dynamics.attitude.gps_time, time) <= LONGEST_COAST)
    )
    label = trial.arc[np.searchsorted(trial.gps_time, time[flown])]
    length = min(_ARC, len(flown) * step / (FEWEST_ARCS + 1))
    position = rotate(earth_frame(orbit.gps_time, table).itrs_to_gcrs, orbit.position_itrs)
    rows, seen = [], []
    for part in segments(time[flown], 1.5 * step, label):
        pieces = max(round(len(flown[part]) * step / length), 1)
        edges = flown[part][0] + np.linspace(0, len(flown[part]), pieces + 1).astype(int)
        for start, stop in pairwise(edges):
            inside: Bools = (orbit.gps_time >= time[start]) & (orbit.gps_time <= time[stop - 1])
            if (stop - start) * step >= _SHORTEST_ARC and inside.sum() >= _FEWEST_POSITIONS:
                rows.append(slice(start, stop))
                seen.append(inside)
    duration = step * sum(arc.stop - arc.start for arc in rows)
    if duration < SHORTEST_OVERLAP or len(rows) < FEWEST_ARCS:
        raise UnusableDataError(
            f"the accelerometer can drive the orbit for only {duration:.0f} s in {len(rows)} arcs, "
            f"and {SHORTEST_OVERLAP:.0f} s in {FEWEST_ARCS} are needed"
        )
    return Arcs(
        step, track, raw, rows, [orbit.gps_time[s] for s in seen], [position[s] for s in seen]
    )


def _trial_orbit(orbit: Orbit, grid: Floats) -> Orbit:
    """The positions interpolated to the grid, across their short gaps too."""
    parts = []
    for number, rows in enumerate(segments(orbit.gps_time, LONGEST_COAST, orbit.arc)):
        time = orbit.gps_time[rows]
        if np.ptp(time) >= _SHORTEST_ARC and len(time) >= _FEWEST_POSITIONS:
            nodes = np.unique(np.floor((time - time[0]) / _NODE_STEP), return_index=True)[1]
            here = grid[(grid >= time[0]) & (grid <= time[-1])]
            known = time[nodes], orbit.position_itrs[rows][nodes]
            states = (lagrange(*known, here, derivative=slope) for slope in (False, True))
            parts.append((here, *states, np.full(len(here), number)))
    if not any(len(part[0]) >= _FEWEST_POSITIONS for part in parts):
        raise UnusableDataError("the orbit has no stretch long enough to integrate")
    return Orbit(*(np.concatenate(columns) for columns in zip(*parts, strict=True)))
