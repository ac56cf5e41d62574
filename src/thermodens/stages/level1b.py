"""From the archive's files to one satellite-day of measurements."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from thermodens.datatypes.arrays import Floats
from thermodens.datatypes.gpstime import DAY, day_start
from thermodens.datatypes.observations import Observations
from thermodens.errors import UnusableDataError
from thermodens.formats.day import DayRequest, read_day
from thermodens.numerics.interpolation import typical_step
from thermodens.products.variables.level1b import variables_of
from thermodens.stages.daily import Day

_SHORTEST_ORBIT = 1800.0  # s
_COARSEST_ORBIT = 120.0  # s between states
_NOTABLE_GAP = 600.0  # s
_NOTABLE_LOSS = 0.05  # of the day, in shorter gaps


def fill_level1b(day: Day) -> None:
    """Read the day, and say what it lacks."""
    settings, result = day.settings, day.result
    from_sp3 = day.job.rapid or not settings["level1b_id"]
    request = DayRequest(
        level1b_id=None if from_sp3 else settings["level1b_id"],
        sp3_id=settings["sp3_id"] if from_sp3 else None,
        dry_mass=settings["dry_mass"],
        transplanted_from=settings["transplanted_from"],
        temperature=settings["temperature"],
        level1a=settings["level1a"],
    )
    observed = read_day([Path(path) for path in day.job.files], day.job.day, request)
    if observed.attitude is None and observed.accelerations is not None:
        # Which way the accelerometer's axes point is then unknown: a leader flies backwards.
        observed = replace(observed, accelerations=None)
        result.problems.append("the accelerometer cannot be used without attitude data")
    result.variables = variables_of(observed)
    result.inputs |= observed.inputs
    result.problems += observed.problems
    result.attributes["simulated"] = "true" if observed.simulated else "false"
    result.attributes["orbit_maturity"] = "rapid" if day.job.rapid else "final"
    if observed.accelerations is not None:
        transplanted = observed.accelerations.transplanted
        result.attributes["accelerometer_transplanted"] = "true" if transplanted else "false"
    _note_shortfalls(day, observed)


def _note_shortfalls(day: Day, observed: Observations) -> None:
    settings, problems, start = day.settings, day.result.problems, day_start(day.job.day)
    if observed.orbit is None:
        raise UnusableDataError("no orbit data")
    step = typical_step(observed.orbit.gps_time)
    span = DAY - _holes(observed.orbit.gps_time, start).sum()
    if span < _SHORTEST_ORBIT:
        raise UnusableDataError(
            f"the orbit covers only {span:.0f} s of the day, and {_SHORTEST_ORBIT:.0f} s are needed"
        )
    if step > _COARSEST_ORBIT:
        raise UnusableDataError(
            f"the orbit has a state every {step:.0f} s, and {_COARSEST_ORBIT:.0f} s is the limit"
        )
    expected = {"orbit": observed.orbit.gps_time}
    if day.job.rapid:
        problems.append("made from a rapid orbit alone, as the archive has no Level-1B data")
    else:
        for name, wanted, part in (
            ("attitude", settings["measures_attitude"], observed.attitude),
            ("accelerometer", settings["has_accelerometer"], observed.accelerations),
            ("thruster", settings["logs_firings"], observed.firings),
            ("mass", settings["level1b_id"], observed.mass),
        ):
            if wanted and part is None:
                problems.append(f"no {name} data")
            elif part is not None and name in ("attitude", "accelerometer"):
                expected[name] = part.gps_time
    for name, gps_time in expected.items():
        holes = _holes(gps_time, start)
        if holes.max(initial=0.0) > _NOTABLE_GAP or holes.sum() > _NOTABLE_LOSS * DAY:
            problems.append(f"the {name} data have gaps of {holes.sum() / 60:.0f} min in all")


def _holes(gps_time: Floats, start: float) -> Floats:
    """The lengths of the day's stretches without samples."""
    steps = np.diff(np.clip(np.concatenate([[start], gps_time, [start + DAY]]), start, start + DAY))
    return steps[steps > 1.5 * min(typical_step(gps_time), _NOTABLE_GAP)]
