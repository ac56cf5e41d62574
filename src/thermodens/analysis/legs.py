"""Cut a ground track into ascending and descending legs, sampled at the grid's latitudes."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from thermodens.datatypes.arrays import Floats, Ints

ASCENDING, DESCENDING = 0, 1
LEG_NAMES = ("ascending", "descending")
CELL = 3.0
LATITUDES = np.arange(-90 + CELL / 2, 90, CELL)
LONGITUDES = np.arange(-180 + CELL / 2, 180, CELL)

# No orbit has a leg this short, so a shorter gap cannot hide a leg of the other direction.
_SHORTEST_LEG = 40 * 60.0
_MEAN_COVERAGE = 0.9


@dataclass(frozen=True)
class Track:
    """Finite positions at increasing times. A field is NaN at the epochs to leave out."""

    time: Floats
    latitude: Floats
    longitude: Floats
    local_solar_time: Floats  # hours
    argument_of_latitude: Floats
    fields: dict[str, Floats]


@dataclass(frozen=True)
class Legs:
    """One row per leg that crosses the equator. Profiles are [leg, LATITUDES]."""

    direction: Ints
    node_time: Floats  # at the equator, like the next two
    node_longitude: Floats
    local_solar_time: Floats
    time: Floats  # NaN at the latitudes not flown
    longitude: Floats
    profiles: dict[str, Floats]
    means: dict[str, Floats]  # over the leg's time; NaN if much of the leg is missing
    orbit_period: float


def wrap(degrees: Floats) -> Floats:
    """Angles in [-180, 180)."""
    return (degrees + 180) % 360 - 180


def interpolate(at: Floats, x: Floats, y: Floats, max_gap: float) -> Floats:
    """Linear interpolation between finite samples that are at most `max_gap` apart, else NaN."""
    known = np.isfinite(x) & np.isfinite(y)
    x, y = x[known], y[known]
    if x.size < 2:
        return np.full(np.shape(at), np.nan)
    after = np.clip(np.searchsorted(x, at), 1, x.size - 1)
    bridged = (x[after] - x[after - 1] <= max_gap) | (x[after] == at)
    return np.where(bridged, np.interp(at, x, y, left=np.nan, right=np.nan), np.nan)


def split_legs(track: Track, max_gap: float) -> Legs:
    """The track's legs. Along a leg, gaps of up to `max_gap` seconds are interpolated."""
    direction = ((track.argument_of_latitude + 90) % 360 >= 180).astype(np.int64)
    breaks = (np.diff(direction) != 0) | (np.diff(track.time) > _SHORTEST_LEG)
    edges = [0, *(np.flatnonzero(breaks) + 1), track.time.size]
    spans = [
        slice(first, stop)
        for first, stop in pairwise(edges)
        if stop - first > 1 and track.latitude[first] * track.latitude[stop - 1] < 0
    ]
    crossings = np.array([_crossing_times(track, span, direction[span.start]) for span in spans])
    crossings = crossings.reshape(len(spans), LATITUDES.size + 1)
    time, node_time = crossings[:, :-1], crossings[:, -1]
    period = _orbit_period(track)
    # Equal steps in time across each whole leg, wherever its samples happen to be.
    even = node_time[:, None] + period / 2 * ((np.arange(100) + 0.5) / 100 - 0.5)
    return Legs(
        direction=direction[[span.start for span in spans]],
        node_time=node_time,
        node_longitude=_angle_at(node_time, track, track.longitude),
        local_solar_time=_angle_at(node_time, track, 15 * track.local_solar_time) / 15 % 24,
        time=time,
        longitude=_angle_at(time, track, track.longitude),
        profiles={
            name: interpolate(time, track.time, values, max_gap)
            for name, values in track.fields.items()
        },
        means={
            name: covered_mean(interpolate(even, track.time, values, max_gap), _MEAN_COVERAGE)
            for name, values in track.fields.items()
        },
        orbit_period=period,
    )


def covered_mean(values: Floats, coverage: float, weight: Floats | float = 1.0) -> Floats:
    """Weighted mean over the last axis; NaN where less than `coverage` of the weight is finite."""
    weights = np.broadcast_to(weight, values.shape)
    known = np.isfinite(values)
    present = (weights * known).sum(axis=-1)
    enough = (present > 0) & (present >= coverage * weights.sum(axis=-1))
    total = (np.where(known, values, 0.0) * weights).sum(axis=-1)
    return np.where(enough, total / np.where(enough, present, 1.0), np.nan)


def _crossing_times(track: Track, span: slice, direction: int) -> Floats:
    """When a leg passes each of LATITUDES, and last the equator."""
    sign = 1 if direction == ASCENDING else -1
    climbing = np.maximum.accumulate(sign * track.latitude[span])
    targets = sign * np.append(LATITUDES, 0.0)
    return np.interp(targets, climbing, track.time[span], left=np.nan, right=np.nan)


def _angle_at(at: Floats, track: Track, angle: Floats) -> Floats:
    """A longitude-like angle. It jumps near a pole, but the point it describes moves smoothly."""
    if not at.size:
        return at.copy()
    point = np.cos(np.radians(track.latitude)) * np.exp(1j * np.radians(angle))
    return np.degrees(np.angle(np.interp(at, track.time, point)))


def _orbit_period(track: Track) -> float:
    step = np.diff(track.time)
    close = step < _SHORTEST_LEG
    advance = wrap(np.diff(track.argument_of_latitude))[close].sum()
    return float(360 * step[close].sum() / advance) if advance > 0 else np.nan
