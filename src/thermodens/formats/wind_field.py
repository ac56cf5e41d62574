"""A user's gridded wind, in NetCDF."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from thermodens.datatypes.arrays import Floats
from thermodens.datatypes.environment import WindField
from thermodens.datatypes.gpstime import DAY, utc_seconds_to_gps
from thermodens.formats.gridded import (
    Axis,
    Fault,
    axes_of,
    find_variable,
    open_gridded,
    read_step,
    unit_factor,
)

# CF's standard name, and the names of TIE-GCM, WACCM-X, GITM, WAM and scripts around HWM.
_COMPONENTS = {
    "eastward_wind": ("u", "un", "ua", "u_neutral", "u_wind", "uwind", "zonal", "zonal_wind",
                      "east", "eastward", "wind_east", "vn_east"),
    "northward_wind": ("v", "vn", "va", "v_neutral", "v_wind", "vwind", "meridional",
                       "meridional_wind", "north", "northward", "wind_north", "vn_north"),
    "upward_air_velocity": ("w", "wn", "wa", "w_neutral", "w_wind", "wwind", "vertical",
                            "vertical_wind", "up", "upward", "upward_wind", "wind_up", "vn_up"),
}  # fmt: skip
_PER_SECOND = r"(/|per)(s|sec|second)|(s|sec|second)-1"
_SPEEDS = {
    rf"({length})({_PER_SECOND})": factor
    for length, factor in ((r"m|met(er|re)s?", 1.0), ("cm", 0.01), ("km", 1e3))
}
_FASTEST = 3000.0  # m/s; beyond it lie undeclared fill values
_MOST_POINTS = 30_000_000  # in one day: 360 MB


@dataclass(frozen=True)
class _Layout:
    components: list[tuple[Any, float]]  # each variable, and its factor to m/s
    axes: dict[str, Axis]
    gps_time: Floats | None


def check_wind_field(path: Path) -> None:
    """Refuse now what would fail on every day, or would leave every day without wind."""
    with open_gridded(path) as file:
        layout = _layout(file)
        steps = 1 if layout.gps_time is None else len(layout.gps_time)
        if not any(np.isfinite(_wind(layout, step)).all(axis=-1).any() for step in range(steps)):
            raise Fault(f"holds only fill values and speeds above {_FASTEST:g} m/s")


def read_wind_field(path: Path, first_gps_time: float, last_gps_time: float) -> WindField:
    """The part of the field that surrounds a span of time."""
    with open_gridded(path) as file:
        layout = _layout(file)
        axes, time = layout.axes, layout.gps_time
        steps, longest_step = range(1), np.inf
        if time is not None:
            first = max(int(np.searchsorted(time, first_gps_time, "right")) - 1, 0)
            last = min(int(np.searchsorted(time, last_gps_time)), len(time) - 1)
            steps = range(first, last + 1)
            longest_step = 2.5 * float(np.median(np.diff(time)))
            time = time[first : last + 1]
        shape = _shape(axes)
        wind = np.empty((len(steps), *shape, 3), np.float32)
        for row, step in enumerate(steps):
            wind[row] = _wind(layout, step)
    altitude = axes["altitude"].values if shape[0] > 1 else None
    return WindField(
        time, altitude, axes["latitude"].values, axes["longitude"].values, wind, longest_step
    )


def _layout(file: Any) -> _Layout:
    found = {cf: find_variable(file, cf, (cf, *names)) for cf, names in _COMPONENTS.items()}
    for cf in ("eastward_wind", "northward_wind"):
        if found[cf] is None:
            raise Fault(
                f"has no variable {_COMPONENTS[cf][0]}, nor one whose standard_name is {cf}"
            )
    variables = [variable for variable in found.values() if variable is not None]
    for variable in variables:
        if set(variable.dimensions) != set(variables[0].dimensions):
            raise Fault(f"has {variables[0].name} and {variable.name} on different grids")
        if direction := _reversed_direction(variable):
            raise Fault(f"counts {variable.name} {direction}: east, north and up must be positive")
    axes = axes_of(file, variables[0])
    if len(axes["latitude"].values) < 2:
        raise Fault("has only one latitude")

    time, steps_a_day = None, 1
    if "time" in axes:
        time = utc_seconds_to_gps(axes["time"].values)
        if len(time) < 2:
            raise Fault("has only one time: give more, or no time axis for a steady wind")
        steps_a_day = int((np.searchsorted(time, time + DAY) - np.arange(len(time))).max())
    if steps_a_day * np.prod(_shape(axes)) > _MOST_POINTS:
        raise Fault(f"has more than {_MOST_POINTS:,} points a day: keep fewer altitudes or times")
    return _Layout([(v, unit_factor(v, _SPEEDS, "m/s or cm/s")) for v in variables], axes, time)


def _reversed_direction(variable: Any) -> str:
    """A sign convention that the variable's own attributes declare against ours."""
    words = " ".join(str(getattr(variable, key, "")) for key in ("long_name", "positive")).lower()
    for ours, opposite in (
        ("east", "west"),
        ("north", "south"),
        ("north", "equator"),
        ("up", "down"),
    ):
        if opposite in words and ours not in words:
            return f"{opposite}ward"
    return ""


def _shape(axes: dict[str, Axis]) -> list[int]:
    kinds = ("altitude", "latitude", "longitude")
    return [len(axes[kind].values) if kind in axes else 1 for kind in kinds]


def _wind(layout: _Layout, step: int) -> Floats:
    wind = np.zeros((*_shape(layout.axes), 3))
    for axis, (variable, factor) in enumerate(layout.components):
        values = read_step(variable, layout.axes, step).astype(float)
        fill = ~(np.abs(values) * factor < _FASTEST) | ((values == -999) & (factor == 1))
        wind[..., axis] = np.where(fill, np.nan, values * factor)
    return wind
