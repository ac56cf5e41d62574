"""Orbits in the SP3 format, versions c and d, and the splicing of several arcs into one series."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from itertools import pairwise

import numpy as np

from thermodens.datatypes.arrays import Floats
from thermodens.datatypes.gpstime import TAI_MINUS_GPS, utc_seconds_to_gps
from thermodens.datatypes.observations import Orbit
from thermodens.formats import text
from thermodens.formats.series import (
    Notes,
    lengths,
    minute_and_seconds,
    possible_states,
    take,
    tidy,
)

_GPS_MINUS_SYSTEM = {"GPS": 0, "GAL": 0, "QZS": 0, "IRN": 0, "BDT": 14, "TAI": -TAI_MINUS_GPS}
_UTC_SYSTEMS = ("UTC", "GLO")  # as in RINEX, GLO is GLONASS's UTC, without Moscow's three hours
_INERTIAL_FRAME = re.compile(r"J2000|J2K|EME|[GI]CR[FS]|ECI|CIS|TOD|TEME")
_MANOEUVRE_COLUMN, _PREDICTION_COLUMN = 78, 79
_MISSING = (math.nan,) * 3
_WRONG_VELOCITY_UNITS = {10.0: "m/s", 1e4: "km/s"}  # by their size in dm/s
_LONGEST_HOLE = 600.0  # s; a longer one is filled from an overlapping arc


@dataclass
class _Rows:
    """One satellite's rows as the file gives them, and the numbers of those that are flagged."""

    epochs: list[tuple[float, float]] = field(default_factory=list)
    positions: list[Sequence[float]] = field(default_factory=list)  # km
    velocities: list[Sequence[float]] = field(default_factory=list)  # dm/s
    manoeuvres: list[int] = field(default_factory=list)
    predictions: list[int] = field(default_factory=list)


def read_sp3(notes: Notes, data: bytes, satellite: str) -> Orbit:
    """One satellite's orbit from a file's bytes. A manoeuvre flag starts a new arc."""
    content = text.plain(notes.name, text.unpack(notes.name, data)).upper().decode("latin-1")
    lines = content.strip().split("\n")
    if not re.match(r"#[CD][PV]", lines[0]):
        raise notes.refusal("is not an SP3 file of version c or d")
    if frame := _INERTIAL_FRAME.search(lines[0][46:51]):
        raise notes.refusal(f"is in the inertial frame {frame[0]}; an Earth-fixed orbit is needed")
    notes.simulated = any(line.startswith("/*") and "SIMULATED" in line for line in lines)

    rows = _read_rows(notes, lines, satellite.upper())
    if not any(line.startswith("EOF") for line in lines[-5:]):
        notes.report("has no EOF line, so it may be cut short")
    gps_time = _gps_time(notes, lines, *np.array(rows.epochs).T)
    with np.errstate(over="ignore"):
        position, velocity = np.array(rows.positions) * 1e3, np.array(rows.velocities) * 0.1
    arc = np.searchsorted(np.unique(gps_time[rows.manoeuvres]), gps_time, side="right")
    # A predicted orbit holds its maker's drag model, which would come back as density.
    measured = np.delete(np.arange(len(gps_time)), rows.predictions)
    if not len(measured):
        raise notes.refusal("holds only predicted positions")
    notes.dropped(len(rows.predictions), "flagged as predicted")
    orbit = _without_blanks(take(Orbit(gps_time, position, velocity, arc), measured), notes)
    orbit = _with_sound_velocities(orbit, notes)
    return replace(orbit, arc=orbit.arc - orbit.arc[0])


def _read_rows(notes: Notes, lines: list[str], satellite: str) -> _Rows:
    rows, others = _Rows(), set()
    epoch, has_position = (math.nan, math.nan), False
    for line in lines:
        if line.startswith("*"):
            epoch, has_position = minute_and_seconds(line[1:]), False
        elif line.startswith("P"):
            found = line[1:4].replace(" ", "0")
            if found != satellite:
                others.add(found)
                continue
            if line.startswith("M", _MANOEUVRE_COLUMN):
                rows.manoeuvres.append(len(rows.epochs))
            if line.startswith("P", _PREDICTION_COLUMN):
                rows.predictions.append(len(rows.epochs))
            # A second position under one epoch line has lost its own.
            rows.epochs.append((math.nan, math.nan) if has_position else epoch)
            rows.positions.append(_vector(line))
            rows.velocities.append(_MISSING)
            has_position = True
        elif line.startswith("V") and has_position and rows.velocities[-1] is _MISSING:
            found = line[1:4].replace(" ", "0")
            if found == satellite:
                rows.velocities[-1] = _vector(line)
    if not rows.epochs:
        held = f", only of {', '.join(sorted(others)[:5])}" if others else ""
        raise notes.refusal(f"holds no positions of satellite {satellite}{held}")
    return rows


def _without_blanks(orbit: Orbit, notes: Notes) -> Orbit:
    """Zero marks a missing value. Positions alone are better than an orbit full of holes."""
    assert orbit.velocity_itrs is not None
    possible = possible_states(orbit.position_itrs, None)
    given = possible & (lengths(orbit.velocity_itrs) > 0)
    if given.sum() > possible.sum() / 2:
        return tidy(orbit, given, notes)
    if given.any():
        notes.report("lacks most of its velocities, so none is used")
    return tidy(replace(orbit, velocity_itrs=None), possible, notes)


def _vector(line: str) -> Sequence[float]:
    """Read by column: with seven decimals, no blank is left between the numbers."""
    if len(line) < 46:
        return [math.nan] * 3
    try:
        return float(line[4:18]), float(line[18:32]), float(line[32:46])
    except ValueError:
        return [math.nan] * 3


def _gps_time(notes: Notes, lines: list[str], minute: Floats, seconds: Floats) -> Floats:
    system = next((line[9:12] for line in lines if line.startswith("%C")), "")
    if system in _UTC_SYSTEMS:
        return utc_seconds_to_gps(minute) + seconds
    if system not in _GPS_MINUS_SYSTEM:
        raise notes.refusal(f"gives the unknown time system {system!r} in its first %c line")
    return minute + _GPS_MINUS_SYSTEM[system] + seconds


def _with_sound_velocities(orbit: Orbit, notes: Notes) -> Orbit:
    """Check the velocities' unit and frame against the differences of the positions."""
    position, velocity = orbit.position_itrs, orbit.velocity_itrs
    if velocity is None:
        return orbit
    chord = np.diff(position, axis=0)
    half_angle = np.arcsin(np.minimum(lengths(chord) / lengths(position[1:]) / 2, 1))
    near = (half_angle > 0) & (half_angle < 0.3) & (np.diff(orbit.gps_time) < 1000)
    if near.any():
        # On a circle, the mean of two velocities is shorter than chord over time by this factor.
        shortening = (half_angle / np.tan(np.where(near, half_angle, 1)))[:, None]
        expected = (chord / np.diff(orbit.gps_time)[:, None] * shortening)[near]
        mean = (velocity[1:] / 2 + velocity[:-1] / 2)[near]
        with np.errstate(over="ignore", invalid="ignore"):
            fitting = [
                unit
                for unit in (1.0, *_WRONG_VELOCITY_UNITS)
                if np.median(lengths(mean * unit - expected) / lengths(expected)) < 0.02
            ]
            velocity = velocity * max(fitting, default=1.0)
        if not fitting:
            notes.report("has velocities that disagree with its positions, so they are not used")
            return replace(orbit, velocity_itrs=None)
        if name := _WRONG_VELOCITY_UNITS.get(fitting[0]):
            notes.report(f"gives velocities in {name} where SP3 prescribes dm/s; they are rescaled")
    return tidy(replace(orbit, velocity_itrs=velocity), possible_states(position, velocity), notes)


def splice(orbits: Sequence[Orbit]) -> list[tuple[int, Orbit]]:
    """Parts that do not overlap, in order of time, each with the index of its orbit.

    An overlap is cut in the middle, far from both arcs' ends. What lies within another arc is
    left out, and of two equal spans the first counts.
    """
    runs = [(index, run) for index, orbit in enumerate(orbits) for run in _runs(orbit)]
    runs.sort(key=lambda pair: (pair[1].gps_time[0], -pair[1].gps_time[-1]))
    chain = runs[:1]
    for index, run in runs:
        if run.gps_time[-1] > chain[-1][1].gps_time[-1]:
            chain.append((index, run))
    middles = [(a.gps_time[-1] + b.gps_time[0]) / 2 for (_, a), (_, b) in pairwise(chain)]
    limits = pairwise([-math.inf, *middles, math.inf])
    return [
        (index, take(run, (run.gps_time >= start) & (run.gps_time < end)))
        for (index, run), (start, end) in zip(chain, limits, strict=False)
    ]


def _runs(orbit: Orbit) -> list[Orbit]:
    """The stretches between an orbit's long holes."""
    steps = np.diff(orbit.gps_time)
    longest = max(_LONGEST_HOLE, 1.5 * float(np.median(steps)) if len(steps) else 0.0)
    starts = np.flatnonzero(steps > longest) + 1
    return [take(orbit, rows) for rows in np.split(np.arange(len(orbit.gps_time)), starts)]


def join(parts: Sequence[Orbit]) -> Orbit:
    """One orbit from non-empty spliced parts. It has velocities only if every part has."""
    starts_arc = np.concatenate([np.append(True, np.diff(part.arc) != 0) for part in parts])
    velocities = [part.velocity_itrs for part in parts if part.velocity_itrs is not None]
    return Orbit(
        np.concatenate([part.gps_time for part in parts]),
        np.concatenate([part.position_itrs for part in parts]),
        np.concatenate(velocities) if len(velocities) == len(parts) else None,
        np.cumsum(starts_arc) - 1,
    )
