"""Other people's gridded NetCDF files: their variables, axes and units."""

import re
import warnings
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import netCDF4
import numpy as np

from thermodens.datatypes.arrays import Floats, Ints
from thermodens.datatypes.environment import Maps
from thermodens.datatypes.gpstime import calendar_seconds
from thermodens.errors import FormatError
from thermodens.formats.text import refuse_web_page

# Variable names and CF standard names, in lower case. Pressure levels are none of them.
_AXES = {
    "time": r"time|t|times|valid_time|datetime|epoch",
    "altitude": r"altitude|alt|alts|height|z|h|alt_km|height_above_reference_ellipsoid",
    "latitude": r"latitude|lat|lats|glat|gdlat",
    "longitude": r"longitude|lon|lons|long|glon",
}
_LENGTHS = {r"m|met(er|re)s?": 1.0, r"km|kilomet(er|re)s?": 1e3, r"cm": 0.01}
_ANGLES = {r"(deg(rees?)?|°)?_?(n|e|north|east)?": 1.0, r"rad(ians?)?": 180 / np.pi}
_CALENDARS = ("standard", "gregorian", "proleptic_gregorian", "noleap", "365_day")


@dataclass(frozen=True)
class Axis:
    """Increasing values in UTC seconds, metres or degrees, and each one's index in the file."""

    dimension: str
    values: Floats
    index: Ints


class Fault(Exception):
    """What is wrong with an open file, as words to follow its name."""


@contextmanager
def open_gridded(path: Path) -> Iterator[Any]:
    """The open file. A `Fault` or damage met inside the block becomes a `FormatError`."""
    with path.open("rb") as raw:
        refuse_web_page(path.name, raw.read(1024))
    try:
        with netCDF4.Dataset(path) as file, warnings.catch_warnings():
            warnings.filterwarnings("ignore", "WARNING: valid_")  # CERES gives its ranges as text
            if file.data_model.startswith("NETCDF3"):
                # The library reads zeros past the end of a file in the classic format.
                declared = sum(v.size * v.dtype.itemsize for v in file.variables.values())
                if path.stat().st_size < declared:
                    raise Fault("is cut short")
            yield file
    except Fault as fault:
        raise FormatError(f"{path.name} {fault}.") from None
    except (OSError, RuntimeError) as error:
        cause = getattr(error, "strerror", None) or error
        raise FormatError(f"{path.name} is not NetCDF, or is cut short ({cause}).") from None


def find_variable(file: Any, standard_name: str, names: tuple[str, ...]) -> Any | None:
    """The variable of a CF standard name, or else of one of the names in any letter case."""
    fields = [v for v in file.variables.values() if v.ndim > 1]
    found = [v for v in fields if _attribute(v, "standard_name") == standard_name]
    found = found or [v for v in fields if v.name.lower() in names]
    if len(found) > 1:
        raise Fault(f"has {' and '.join(v.name for v in found)} for {standard_name}: keep one")
    return found[0] if found else None


def unit_factor(variable: Any, factors: Mapping[str, float], wanted: str) -> float:
    """The factor whose pattern matches the variable's units, written without blanks or ^ * ."""
    units = _attribute(variable, "units")
    for pattern, factor in factors.items():
        if re.fullmatch(pattern, re.sub(r"[\s^*.{}]", "", units)):
            return factor
    given = f"is in {variable.units!r}" if units else "has no units attribute"
    raise Fault(f"cannot be used: {variable.name} {given}, where {wanted} is expected")


def axes_of(file: Any, variable: Any) -> dict[str, Axis]:
    """A variable's axes by kind. Other dimensions must have one element."""
    axes: dict[str, Axis] = {}
    for dimension, size in zip(variable.dimensions, variable.shape, strict=True):
        if size == 0:
            raise Fault(f"has no values along {dimension}")
        along = [v for v in file.variables.values() if v.dimensions == (dimension,)]
        along.sort(key=lambda v: v.name != dimension)
        kind, coordinate = next(((k, v) for v in along if (k := _kind(v))), (None, None))
        if kind and kind not in axes:
            axes[kind] = _axis(kind, coordinate)
        elif size > 1:
            raise Fault(
                f"gives {variable.name} along {dimension}, which is not a coordinate of time, "
                "altitude, latitude or longitude"
            )
    for kind in ("latitude", "longitude"):
        if kind not in axes:
            raise Fault(f"gives {variable.name} without a {kind} axis")
    return axes


def read_step(variable: Any, axes: Mapping[str, Axis], step: int) -> Maps:
    """[altitude, latitude, longitude] at one step of the time axis, with NaN for fill values."""
    space = [axes[kind] for kind in ("altitude", "latitude", "longitude") if kind in axes]
    key: dict[str, Any] = {axis.dimension: slice(None) for axis in space}
    if "time" in axes:
        key[axes["time"].dimension] = int(axes["time"].index[step])
    values = variable[tuple(key.get(name, 0) for name in variable.dimensions)]
    with np.errstate(over="ignore"):
        values = np.ma.filled(values.astype(np.float32), np.nan)
    kept = [name for name in variable.dimensions if isinstance(key.get(name), slice)]
    values = values.transpose([kept.index(axis.dimension) for axis in space])
    values = values[np.ix_(*(axis.index for axis in space))]
    return values.reshape(-1, *values.shape[-2:])


def _attribute(variable: Any, name: str) -> str:
    return str(getattr(variable, name, "")).strip().lower()


def _kind(coordinate: Any) -> str | None:
    for name in (_attribute(coordinate, "standard_name"), coordinate.name.lower()):
        for kind, pattern in _AXES.items():
            if re.fullmatch(pattern, name):
                return kind
    units = _attribute(coordinate, "units")
    if " since " in units:
        return "time"
    if any(re.fullmatch(pattern, units) for pattern in _LENGTHS):
        return "altitude"
    # Magnetic and rotated grids have these units too, but names that give them away.
    geographic = {("y", "degrees_north"): "latitude", ("x", "degrees_east"): "longitude"}
    return geographic.get((coordinate.name.lower(), units))


def _axis(kind: str, coordinate: Any) -> Axis:
    if not np.issubdtype(coordinate.dtype, np.number):
        raise Fault(f"gives {coordinate.name} as text, not as numbers with units")
    values = np.ma.filled(coordinate[:].astype(float), np.nan)
    if not np.isfinite(values).all():
        raise Fault(f"has missing values in {coordinate.name}")
    if len(np.unique(values)) < len(values):
        raise Fault(f"has repeated values in {coordinate.name}")
    if kind == "time":
        values = _utc_seconds(coordinate, values)
    elif kind == "altitude":
        values = values * unit_factor(coordinate, _LENGTHS, "m or km")
    else:
        values = _degrees(kind, coordinate, values)
    values, index = np.unique(values, return_index=True)  # 360° repeats 0°
    return Axis(coordinate.dimensions[0], values, index)


def _degrees(kind: str, coordinate: Any, values: Floats) -> Floats:
    limit = 90 if kind == "latitude" else 360
    if not _attribute(coordinate, "units") and 0 < np.abs(values).max() < np.radians(limit + 1):
        raise Fault(f"gives {coordinate.name} without units, and it may be in radians")
    values = np.round(values * unit_factor(coordinate, _ANGLES, "degrees"), 4)
    if kind == "longitude":
        return np.round(values % 360, 4)
    if np.abs(values).max() > limit:
        raise Fault(f"has values beyond ±90° in {coordinate.name}")
    return values


def _utc_seconds(coordinate: Any, values: Floats) -> Floats:
    units = str(getattr(coordinate, "units", ""))
    calendar = _attribute(coordinate, "calendar") or "standard"
    if calendar not in _CALENDARS:
        raise Fault(f"has the calendar {calendar}, whose dates are not real ones")
    if units.startswith("nanoseconds"):  # xarray writes them, but cftime does not read them
        units, values = units.replace("nano", "micro"), np.round(values / 1e3)
    try:
        dates: Any = netCDF4.num2date(values, units, calendar)
        return calendar_seconds([date.isoformat() for date in dates])
    except (ValueError, OverflowError, TypeError):
        raise Fault(
            f"gives {coordinate.name} in {units!r}, not in units like 'hours since 2014-01-15'"
        ) from None
