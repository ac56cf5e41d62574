"""The conservative force model of a day, from its prepared models."""

from pathlib import Path

import numpy as np

from thermodens.datatypes.geopotential import (
    CoefficientSeries,
    FieldVariations,
    GravityField,
    OceanTides,
)
from thermodens.datatypes.gpstime import DAY, day_start
from thermodens.earth.ephemeris import Ephemeris, analytic_ephemeris, jpl_ephemeris
from thermodens.errors import FormatError, UnusableDataError
from thermodens.files import sha256
from thermodens.gravity.forces import ForceModel
from thermodens.stages.daily import Day


def day_force_model(day: Day) -> ForceModel:
    """Needs the `orbit_acceleration` settings and models in the stage's recipe."""
    gravity, tides = day.model("gravity"), day.model("ocean_tide")
    assert gravity and tides, f"the recipe of {day.job.stage} lacks the force models"
    variations = {
        key.removeprefix("variation_"): gravity.pop(key)
        for key in list(gravity)
        if key.startswith("variation_")
    }
    return ForceModel(
        GravityField(**gravity, variations=FieldVariations(**variations)),
        OceanTides(**tides),
        day.earth_orientation,
        _ephemeris(day),
        day.settings["mean_pole"],
        day.settings["minor_tides"],
        _dealiasing(day) if day.settings["dealiasing"] else None,
    )


def _ephemeris(day: Day) -> Ephemeris:
    model = day.model("ephemeris")
    if model is None:
        return analytic_ephemeris
    from thermodens.formats.ephemeris import open_kernel

    ephemeris = jpl_ephemeris(open_kernel(Path(model["path"])))
    try:
        ephemeris(day_start(day.job.day) + np.array([-0.5, 1.5]) * DAY)
    except ValueError as error:
        raise UnusableDataError(f"{Path(model['path']).name} does not cover the day") from error
    return ephemeris


def _dealiasing(day: Day) -> CoefficientSeries | None:
    from thermodens.formats.aod1b import read_aod1b

    parts = []
    for path in map(Path, day.job.files):
        try:
            parts.append(read_aod1b(path, day.settings["gravity_degree"]))
            day.result.inputs[path.name] = sha256(path)
        except FormatError as error:
            day.result.problems.append(str(error))
    start = day_start(day.job.day)
    if not parts or not start <= parts[0].gps_time[0] < start + DAY:
        day.result.problems.append("no AOD1B data: atmosphere and ocean mass are left out")
        return None
    parts = [part for part in parts if part.c.shape[1:] == parts[0].c.shape[1:]]
    time, c, s = (
        np.concatenate([getattr(p, key) for p in parts]) for key in ("gps_time", "c", "s")
    )
    if time[-1] < start + DAY:
        day.result.problems.append("no AOD1B data for the next day: the last epoch's are held")
    return CoefficientSeries(time, parts[0].gm, parts[0].radius, c, s)
