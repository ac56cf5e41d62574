"""Orbits in the SP3 format, versions c and d, and the splicing of several arcs into one series."""

import math
import re
from collections.abc import Sequence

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
_MANOEUVRE_COLUMN = 78
_MISSING = (math.nan,) * 3


def read_sp3(notes: Notes, data: bytes, satellite: str) -> Orbit:
    """One satellite's orbit from a file's bytes. A manoeuvre flag starts a new arc."""
    content = text.plain(notes.name, text.unpack(notes.name, data)).decode("latin-1")
    lines = content.strip().split("\n")
    if not re.match(r"#[cd][PV]", lines[0]):
        raise notes.refusal("is not an SP3 file of version c or d")
    if frame := _INERTIAL_FRAME.search(lines[0][46:51].upper()):
        raise notes.refusal(f"is in the inertial frame {frame[0]}; an Earth-fixed orbit is needed")
    notes.simulated = any(line.startswith("/*") and "SIMULATED" in line for line in lines)

    epochs, positions, velocities, manoeuvres = _read_records(notes, lines, satellite.upper())
    if not any(line.startswith("EOF") for line in lines[-5:]):
        notes.report("has no EOF line, so it may be cut short")
    gps_time = _gps_time(notes, lines, *np.array(epochs).T)
    position, velocity = np.array(positions) * 1e3, np.array(velocities) * 0.1  # km and dm/s
    # Zero marks a missing value. Positions alone are better than an orbit full of holes.
    given = lengths(velocity) > 0
    complete = np.mean(given) > 0.5
    orbit = Orbit(gps_time, position, velocity if complete else None, np.zeros(len(epochs), int))
    possible = possible_states(position, None) & (given | ~complete)
    orbit = _with_sound_velocities(tidy(orbit, possible, notes), notes)
    arc = np.searchsorted(np.unique(gps_time[manoeuvres]), orbit.gps_time, side="right")
    return Orbit(orbit.gps_time, orbit.position_itrs, orbit.velocity_itrs, arc - arc[0])


def _read_records(
    notes: Notes, lines: list[str], satellite: str
) -> tuple[list[tuple[float, float]], list[Sequence[float]], list[Sequence[float]], list[int]]:
    """Epoch, position and velocity of each of the satellite's rows, and the rows of manoeuvres."""
    epochs: list[tuple[float, float]] = []
    positions: list[Sequence[float]] = []
    velocities: list[Sequence[float]] = []
    manoeuvres, others = [], set()
    epoch, has_position = (math.nan, math.nan), False
    for line in lines:
        if line.startswith("*"):
            epoch, has_position = minute_and_seconds(line[1:]), False
        elif line.startswith("P"):
            found = line[1:4].replace(" ", "0")
            if found != satellite:
                others.add(found)
                continue
            if line[_MANOEUVRE_COLUMN : _MANOEUVRE_COLUMN + 1] == "M":
                manoeuvres.append(len(epochs))
            # A second position under one epoch line has lost its own.
            epochs.append((math.nan, math.nan) if has_position else epoch)
            positions.append(_vector(line))
            velocities.append(_MISSING)
            has_position = True
        elif line.startswith("V") and has_position and line[1:4].replace(" ", "0") == satellite:
            if velocities[-1] is _MISSING:
                velocities[-1] = _vector(line)
    if not epochs:
        held = f", only of {', '.join(sorted(others)[:5])}" if others else ""
        raise notes.refusal(f"holds no positions of satellite {satellite}{held}")
    return epochs, positions, velocities, manoeuvres


def _vector(line: str) -> Sequence[float]:
    """Read by column: with seven decimals, no blank is left between the numbers."""
    if len(line) < 46:
        return [math.nan] * 3
    try:
        return float(line[4:18]), float(line[18:32]), float(line[32:46])
    except ValueError:
        return [math.nan] * 3


def _gps_time(notes: Notes, lines: list[str], minute: Floats, seconds: Floats) -> Floats:
    system = next((line[9:12].upper() for line in lines if line.startswith("%c")), "")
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
        fits = [
            np.median(lengths(mean * scale - expected) / lengths(expected)) < 0.02
            for scale in (1, 10)
        ]
        if not any(fits):
            notes.report("has velocities that disagree with its positions, so they are not used")
            return Orbit(orbit.gps_time, position, None, orbit.arc)
        if fits[1]:
            notes.report("gives velocities in m/s where SP3 prescribes dm/s; they are rescaled")
            velocity = velocity * 10
    checked = Orbit(orbit.gps_time, position, velocity, orbit.arc)
    return tidy(checked, possible_states(position, velocity), notes)


def splice(orbits: Sequence[Orbit]) -> list[Orbit]:
    """What each orbit contributes when overlaps are cut in the middle, far from both arcs' ends.

    An orbit that lies within another contributes nothing. Of two equal spans the first counts.
    """
    spans = [(orbit.gps_time[0], orbit.gps_time[-1]) for orbit in orbits]
    limits: dict[int, list[float]] = {}
    previous = None
    for index in sorted(range(len(orbits)), key=lambda i: (spans[i][0], -spans[i][1])):
        if previous is None:
            limits[index] = [-math.inf, math.inf]
        elif spans[index][1] > spans[previous][1]:
            middle = (spans[index][0] + spans[previous][1]) / 2
            limits[previous][1], limits[index] = middle, [middle, math.inf]
        else:
            continue
        previous = index
    parts = []
    for index, orbit in enumerate(orbits):
        start, end = limits.get(index, (math.inf, math.inf))
        parts.append(take(orbit, (orbit.gps_time >= start) & (orbit.gps_time < end)))
    return parts


def join(parts: Sequence[Orbit]) -> Orbit:
    """One orbit from non-empty parts that do not overlap, with their arcs numbered in order."""
    parts = sorted(parts, key=lambda part: part.gps_time[0])
    starts_arc = np.concatenate([np.append(True, np.diff(part.arc) != 0) for part in parts])
    velocities = [part.velocity_itrs for part in parts if part.velocity_itrs is not None]
    return Orbit(
        np.concatenate([part.gps_time for part in parts]),
        np.concatenate([part.position_itrs for part in parts]),
        np.concatenate(velocities) if len(velocities) == len(parts) else None,
        np.cumsum(starts_arc) - 1,
    )
