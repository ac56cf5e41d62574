"""The long-term distribution, free of local time and season (Calabia 2017, section 5.3)."""

from dataclasses import dataclass

import numpy as np

from thermodens.analysis.legs import LATITUDES, LONGITUDES, covered_mean
from thermodens.analysis.model import EmpiricalModel
from thermodens.analysis.pca import MapStack, blocks
from thermodens.analysis.series_fit import Drivers
from thermodens.datatypes.arrays import Bools, Floats, Ints
from thermodens.datatypes.gpstime import DAY

WINDOW = 81  # days
POLAR_LATITUDE = 60.0
_NORTH, _EAST = np.meshgrid(LATITUDES, LONGITUDES, indexing="ij")
_AREA = np.cos(np.radians(_NORTH)).ravel()
REGIONS: dict[str, Bools] = {
    "globe": np.ones(_NORTH.shape, dtype=bool),
    "north": _NORTH > 0,
    "south": _NORTH < 0,
    "north_west": (_NORTH > POLAR_LATITUDE) & (_EAST < 0),
    "north_east": (_NORTH > POLAR_LATITUDE) & (_EAST > 0),
    "south_west": (_NORTH < -POLAR_LATITUDE) & (_EAST < 0),
    "south_east": (_NORTH < -POLAR_LATITUDE) & (_EAST > 0),
}
DIFFERENCES = (
    ("south", "north"),
    ("south_west", "north_west"),
    ("south_east", "north_east"),
    ("south_west", "south_east"),
    ("north_west", "north_east"),
)


@dataclass(frozen=True)
class LongTerm:
    """The mean map, and running means by region."""

    mean_map: Floats
    time: Floats  # each noon
    running_means: dict[str, Floats]


def long_term(maps: MapStack, rows: Ints, drivers: Drivers, model: EmpiricalModel) -> LongTerm:
    """Means of maps[rows] less the model's periodic terms. `drivers` belong to those rows.

    A hole takes the model's value plus its map's mean residual. Left empty, it would give its
    cell a mean over another part of the solar cycle than its neighbours'.
    """
    count = sum(np.isfinite(maps[rows[block]]).sum(axis=0) for block in blocks(rows.size))
    flown = np.ravel(count) >= rows.size / 2
    total = np.zeros(flown.size)
    means = {name: np.empty(rows.size) for name in REGIONS}
    for block in blocks(rows.size):
        modelled = model.maps(drivers[block]).reshape(-1, flown.size)
        residual = maps[rows[block]].reshape(modelled.shape) - modelled
        residual = np.where(np.isnan(residual), covered_mean(residual, 0, _AREA)[:, None], residual)
        periodic = model.periodic_maps(drivers[block]).reshape(modelled.shape)
        cleaned = modelled + residual - periodic
        total += cleaned.sum(axis=0)
        for name, region in REGIONS.items():
            weight = _AREA * (region.ravel() & flown)
            means[name][block] = cleaned @ weight / weight.sum() if weight.any() else np.nan
    noons = DAY * np.arange(np.round(drivers.time[0] / DAY), np.round(drivers.time[-1] / DAY) + 1)
    return LongTerm(
        mean_map=np.where(flown, total / rows.size, np.nan).reshape(maps.shape[1:]),
        time=noons,
        running_means={name: _running(drivers.time, v, noons) for name, v in means.items()},
    )


def _running(time: Floats, values: Floats, at: Floats) -> Floats:
    """Centred means, where the window has more than half of its two maps a day."""
    first, stop = (np.searchsorted(time, at + side * WINDOW * DAY / 2) for side in (-1, 1))
    total = np.append(0, np.cumsum(values))
    enough = stop - first > WINDOW
    return np.where(enough, (total[stop] - total[first]) / np.maximum(stop - first, 1), np.nan)
