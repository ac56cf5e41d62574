"""Maps from legs (Calabia 2017, section 2.4).

The Earth turns once under the orbit in about a day, and each direction of leg sweeps out one map.
A map is not a snapshot: it starts at 180° E and time runs westward, about 3.99 min a degree.
"""

from dataclasses import dataclass

import numpy as np

from thermodens.analysis.legs import (
    ASCENDING,
    DESCENDING,
    LATITUDES,
    LONGITUDES,
    Legs,
    interpolate,
    wrap,
)
from thermodens.datatypes.arrays import Floats, Ints
from thermodens.datatypes.gpstime import DAY

_SECONDS_PER_DEGREE = 86164.1 / 360  # the Earth's turn under a plane fixed among the stars


@dataclass(frozen=True)
class Maps:
    """Maps [map, LATITUDES, LONGITUDES] in order of time. A cell without data is NaN."""

    time: Floats  # when the sweep crosses Greenwich on the equator
    leg: Ints
    local_solar_time: Floats  # hours, on the equator
    fields: dict[str, Floats]


def sweep_maps(legs: Legs, start: float = -np.inf, stop: float = np.inf) -> Maps:
    """The maps with start <= time < stop. They need the legs of one more day on either side.

    A map depends on its own sweep alone, so neighbouring intervals neither share nor lose one.
    """
    parts = [_one_direction(legs, leg, start, stop) for leg in (ASCENDING, DESCENDING)]
    time = np.concatenate([part.time for part in parts])
    order = np.argsort(time)
    return Maps(
        time=time[order],
        leg=np.concatenate([part.leg for part in parts])[order],
        local_solar_time=np.concatenate([part.local_solar_time for part in parts])[order],
        fields={
            name: np.concatenate([part.fields[name] for part in parts])[order]
            for name in legs.profiles
        },
    )


def coverage(maps: Floats) -> Floats:
    """The share of each map's cells that hold a value."""
    return np.isfinite(maps).mean(axis=(1, 2))


def plane_drift(time: Floats, leg: Ints) -> float:
    """Drift of the orbit plane against the mean Sun in cycles a day, from the maps' times.

    A sweep would take exactly a day if the plane kept its local time. NaN without two in a row.
    """
    days = np.concatenate([np.diff(time[leg == one]) for one in (ASCENDING, DESCENDING)]) / DAY
    days = days[np.abs(days - 1) < 0.1]
    return float((days - 1).sum() / days.sum()) if days.size else np.nan


def _one_direction(legs: Legs, leg: int, start: float, stop: float) -> Maps:
    own = legs.direction == leg
    node_time, node_longitude = legs.node_time[own], legs.node_longitude[own]
    # Longitude is counted westward and unwrapped, so that it grows with time.
    expected = np.diff(node_time, prepend=node_time[:1]) / _SECONDS_PER_DEGREE
    eastward = np.diff(node_longitude, prepend=node_longitude[:1])
    sweep = np.cumsum(np.round((expected + eastward) / 360))
    westward = (360 * sweep - node_longitude)[:, None] - wrap(
        legs.longitude[own] - node_longitude[:, None]
    )

    numbers = np.unique(sweep)
    time = np.array(
        [_greenwich_time(node_time[sweep == n], node_longitude[sweep == n]) for n in numbers]
    )
    wanted = (time >= start) & (time < stop)
    numbers, time = numbers[wanted], time[wanted]
    hour_angle = np.exp(2j * np.pi * legs.local_solar_time[own] / 24)
    mean_angle = np.angle(np.array([hour_angle[sweep == n].mean() for n in numbers]))

    cells = 360 * numbers[:, None] - LONGITUDES
    neighbours = 1.5 * legs.orbit_period / _SECONDS_PER_DEGREE  # a missing leg doubles the step
    fields = {}
    for name, profiles in legs.profiles.items():
        values = profiles[own]
        rows = [
            interpolate(cells, westward[:, row], values[:, row], neighbours)
            for row in range(LATITUDES.size)
        ]
        fields[name] = np.stack(rows, axis=1)
    return Maps(time, np.full(time.size, leg), mean_angle * 24 / (2 * np.pi) % 24, fields)


def _greenwich_time(node_time: Floats, node_longitude: Floats) -> float:
    if node_time.size == 1:
        return float(node_time[0] + node_longitude[0] * _SECONDS_PER_DEGREE)
    return float(node_time[0] + np.polyfit(node_longitude, node_time - node_time[0], 1)[1])
