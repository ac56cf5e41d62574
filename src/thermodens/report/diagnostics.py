"""Figures of one satellite's daily diagnostics, from one day to a whole mission."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.colors import LogNorm
from matplotlib.dates import AutoDateLocator, ConciseDateFormatter
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import LogLocator
from numpy.typing import NDArray

from thermodens.datatypes.arrays import Floats
from thermodens.datatypes.gpstime import gps_to_utc
from thermodens.products.netcdf import read_product
from thermodens.products.product import Product
from thermodens.report.style import BLACK, BLUE, GREY, VERMILION, mark_simulated, new_figure

_NANO = 1e9
_UNIT = "nm s$^{-2}$"
_MOST_DAYS_IN_DETAIL = 5  # beyond these, a day's transitions are shown as their median
_REVOLUTIONS_SHOWN = 3
_ARC_BINS = 36
_DRAG_BAND = 1  # 0.5 to 4 mHz
_STEPS = ("transition_step", "transition_step_model")
_DAILY = (
    "beta_angle",
    "bias",
    "scale",
    "raw_fit_constant",
    "transition_correlation_mean",
    "transition_correlation_standard_error",
    "wavelet_rms",
)
_NEEDED = {
    *_STEPS,
    *_DAILY,
    *("transition_gps_time", "transition_kind", "harmonic_sunlight_misfit"),
    *("wavelet_band", "argument_of_latitude"),
}

Columns = dict[str, NDArray[Any]]


@dataclass(frozen=True)
class _Survey:
    """The usable days, each reduced to a few hundred numbers."""

    paths: list[Path]
    daily: Columns
    transitions: Columns
    simulated: bool


def diagnostic_figures(paths: Sequence[Path]) -> list[tuple[Figure, str]]:
    """Figures with their captions. Unusable days are skipped, and without others there are none."""
    survey = _survey(paths)
    if survey is None:
        return []
    daily, figures = survey.daily, []
    if np.isfinite(survey.transitions["transition_step"]).any():
        figures.append(_steps(survey))
    activity = daily["wavelet_rms"][:, _DRAG_BAND]
    if (split := np.flatnonzero(daily["split"])).size:
        typical = split[np.argsort(activity[split])[(len(split) - 1) // 2]]
        figures.append(_harmonic_split(read_product(survey.paths[typical]), len(split) > 1))
    if np.isfinite(activity).any():
        busiest = read_product(survey.paths[int(np.nanargmax(activity))])
        figures.append(_bands_of_a_day(busiest, len(survey.paths) > 1))
        if np.isfinite(activity).sum() > 1:
            figures.append(_bands_by_day(daily, _band_names(busiest)))
    figures.append(_comparisons(daily))
    if survey.simulated:
        for figure, _ in figures:
            mark_simulated(figure)
    return figures


def _survey(paths: Sequence[Path]) -> _Survey | None:
    usable, simulated = [], False
    daily: dict[str, list[Any]] = defaultdict(list)
    transitions: dict[str, list[Any]] = defaultdict(list)
    for path in sorted(set(paths), key=lambda path: path.name):
        product = read_product(path, _NEEDED)
        if not product.usable:
            continue
        usable.append(path)
        simulated |= product.simulated
        daily["noon"].append(np.datetime64(f"{product.attributes['day']}T12:00:00"))
        daily["split"].append(np.isfinite(product["harmonic_sunlight_misfit"][0]))
        daily["activity"].append(_activity_along_the_orbit(product))
        for name in _DAILY:
            daily[name].append(product[name])
        for name in (*_STEPS, "transition_gps_time", "transition_kind"):
            transitions[name].append(product[name])
        transitions["day"].append(np.full(len(product["transition_kind"]), len(usable) - 1))
    if not usable:
        return None
    return _Survey(
        usable,
        {name: np.array(values) for name, values in daily.items()},
        {name: np.concatenate(values) for name, values in transitions.items()},
        simulated,
    )


def _activity_along_the_orbit(product: Product) -> Floats:
    band, angle = product["wavelet_band"][:, _DRAG_BAND], product["argument_of_latitude"]
    known = np.isfinite(band) & np.isfinite(angle)
    bins = (angle[known] / 360 * _ARC_BINS).astype(int) % _ARC_BINS
    count = np.bincount(bins, minlength=_ARC_BINS)
    return np.sqrt(np.bincount(bins, band[known] ** 2, _ARC_BINS) / np.where(count, count, np.nan))


def _steps(survey: _Survey) -> tuple[Figure, str]:
    daily, table = survey.daily, survey.transitions
    days, detailed = len(survey.paths), len(survey.paths) <= _MOST_DAYS_IN_DETAIL
    figure, axes = new_figure(4.2 if detailed else 5.4, 3 if detailed else 4, sharex=True)
    for kind, colour, label in ((1, BLUE, "shadow entry"), (0, VERMILION, "shadow exit")):
        rows = table["transition_kind"] == kind
        if detailed:
            time = gps_to_utc(table["transition_gps_time"][rows])
            measured, model = (table[name][rows] for name in _STEPS)
        else:
            time = daily["noon"]
            measured, model = (_medians(table["day"][rows], table[n][rows], days) for n in _STEPS)
        for axis, ax in enumerate(axes[:3]):
            ax.plot(
                time, _NANO * measured[:, axis], "o", c=colour, ms=_size(len(time)), label=label
            )
            ax.plot(*_broken(time, _NANO * model[:, axis]), color=colour, lw=0.6)
            ax.set(ylabel=f"{'xyz'[axis]} step ({_UNIT})", ymargin=0.12)
    if not detailed:
        axes[3].plot(daily["noon"], daily["beta_angle"], "o", color=BLACK, ms=_size(days))
        axes[3].set_ylabel("Beta angle (°)")
    handles = [*axes[0].get_legend_handles_labels()[0], Line2D([], [], c=GREY, label="panel model")]
    _finish(figure, axes, handles)
    dots = "single transitions" if detailed else "daily medians"
    return figure, (
        "Steps in the calibrated acceleration at the edges of the Earth's shadow, sunlit minus "
        f"shadowed, along the body axes. Dots are {dots}; lines are the same steps in the panel "
        "model of radiation pressure."
    )


def _harmonic_split(day: Product, chosen: bool) -> tuple[Figure, str]:
    first = np.flatnonzero(np.isfinite(day["acceleration"][:, 0]))[0]
    elapsed = day["gps_time"] - day["gps_time"][first]
    rows = (elapsed >= 0) & (elapsed <= _REVOLUTIONS_SHOWN * day["orbital_period"])
    time = gps_to_utc(day["gps_time"][rows])

    def x(name: str) -> Floats:
        return _NANO * day[name][rows, 0]

    figure, axes = new_figure(4.8, 3, sharex=True)
    for ax, title, panels, harmonics in (
        (axes[0], "Drag", x("acceleration") - x("panel_radiation"), x("harmonic_shadow")),
        (axes[1], "Radiation", x("panel_radiation"), x("harmonic_sunlight")),
    ):
        ax.plot(time, panels, color=BLACK, label="with the panel model")
        ax.plot(time, harmonics, color=VERMILION, label="harmonic split")
        ax.set_ylabel(f"{title} ({_UNIT})")
    axes[2].plot(time, x("harmonic_residual"), color=VERMILION)
    axes[2].set_ylabel(f"Residual ({_UNIT})")
    shade: dict[str, Any] = {"color": GREY, "alpha": 0.2, "lw": 0, "label": "shadow"}
    for ax in axes:
        dark = day["sunlit_fraction"][rows] < 0.5
        ax.fill_between(time, 0, 1, where=dark, transform=ax.get_xaxis_transform(), **shade)
        ax.margins(x=0)
    _finish(figure, axes, axes[0].get_legend_handles_labels()[0])
    return figure, (
        f"The x acceleration of {day.attributes['day']}{', a day of median activity,' * chosen} "
        "split by orbital harmonics alone: two are fitted in the shadow and at midday as drag, and "
        "four to the rest in sunlight. Black is the split that the density uses. Over the day, the "
        "two values of direct sunlight differ by "
        f"{_NANO * day['harmonic_sunlight_misfit'][0]:.1f} nm/s² RMS. A small residual does not "
        "show that the harmonic split is right."
    )


def _bands_of_a_day(day: Product, chosen: bool) -> tuple[Figure, str]:
    figure, axes = new_figure(4.2, 3, sharex=True)
    for band, (ax, name) in enumerate(zip(axes, _band_names(day), strict=True)):
        ax.plot(gps_to_utc(day["gps_time"]), _NANO * day["wavelet_band"][:, band], lw=0.6)
        ax.set_title(f"{name}: {day['wavelet_energy_share'][band]:.1%} of the energy", loc="right")
        ax.set_ylabel(f"x ({_UNIT})")
        ax.margins(x=0)
    _finish(figure, axes)
    return figure, (
        f"Wavelet bands (db8) of the x residual of the harmonic split on {day.attributes['day']}"
        f"{', the day with the strongest middle band' * chosen}. The middle band holds "
        "short-scale drag, but also the misfit at the shadow's edges, which are left blank."
    )


def _bands_by_day(daily: Columns, names: list[str]) -> tuple[Figure, str]:
    noon = daily["noon"]
    figure, axes = new_figure(4.4, 2, sharex=True)
    for band, name in enumerate(names):
        rms = _NANO * daily["wavelet_rms"][:, band]
        axes[0].semilogy(noon, rms, "o", ms=_size(len(noon)), label=name)
    axes[0].set_ylabel(f"Daily RMS ({_UNIT})")
    column = (noon - noon[0]) // np.timedelta64(1, "D")
    image = np.full((_ARC_BINS, column[-1] + 1), np.nan)
    image[:, column] = _NANO * daily["activity"].T
    edges = noon[0] + np.timedelta64(12, "h") * np.arange(-1, 2 * image.shape[1], 2)
    scale = LogNorm(*np.percentile(image[image > 0], [1, 99]))
    angles = np.linspace(0, 360, _ARC_BINS + 1)
    mesh = axes[1].pcolormesh(edges, angles, image, norm=scale, rasterized=True)
    axes[1].set(ylabel="Argument of latitude (°)", yticks=range(0, 361, 90))
    bar = figure.colorbar(mesh, ax=axes[1], label=f"RMS, {names[_DRAG_BAND]} ({_UNIT})", pad=0.01)
    for axis in (axes[0].yaxis, bar.ax.yaxis):
        axis.set_major_locator(LogLocator(subs=(1, 2, 5)))
        axis.set(major_formatter="{x:g}", minor_formatter="")
    _finish(figure, axes, axes[0].get_legend_handles_labels()[0])
    return figure, (
        "Wavelet bands of the x residual of the harmonic split: (a) each band by day, and (b) the "
        "middle band along the orbit. The poles are passed at 90° and 270°."
    )


def _comparisons(daily: Columns) -> tuple[Figure, str]:
    noon = daily["noon"]
    figure, axes = new_figure(4.4, 3, 2, sharex=True)
    size = _size(len(noon))
    for axis, (left, right) in enumerate(axes):
        mean = daily["transition_correlation_mean"][:, axis]
        error = daily["transition_correlation_standard_error"][:, axis]
        left.errorbar(noon, mean, error, fmt="o", ms=size, lw=0.4, c=VERMILION, label="diagnostic")
        used: dict[str, Any] = {"ms": 1.5 * size, "c": BLACK, "label": "calibration in use"}
        left.plot(noon, daily["scale"][:, axis], "+", **used)
        left.set(ylabel="xyz"[axis], ymargin=0.12)
        right.plot(noon, _NANO * daily["raw_fit_constant"][:, axis], "o", ms=size, c=VERMILION)
        right.plot(noon, -_NANO * daily["bias"][:, axis] / daily["scale"][:, axis], "+", **used)
        right.set(ylabel=f"{'xyz'[axis]} ({_UNIT})", ymargin=0.12)
    axes[0, 0].set_title("Transition correlation, and scale", loc="right")
    axes[0, 1].set_title("Raw daily fit, and −bias/scale", loc="right")
    if len(noon) < 4:
        axes[0, 0].set_xticks(noon, np.datetime_as_string(noon, "D"))
    else:
        dates = AutoDateLocator(minticks=2, maxticks=6)
        axes[0, 0].xaxis.set(major_locator=dates, major_formatter=ConciseDateFormatter(dates))
    _finish(figure, axes, axes[0, 0].get_legend_handles_labels()[0])
    return figure, (
        "The matched-filter scale factor (left, with its standard error) and the daily polynomial "
        "at noon (right) of Tzamali (2024), beside the calibration in use. The first is a "
        "correlation coefficient that does not depend on the scale, and needs eclipses; the second "
        "includes the mean drag. Neither calibrates a product."
    )


def _band_names(day: Product) -> list[str]:
    """Of all bands but the last, which the 10 s means hardly hold."""
    edges = 1e3 * np.column_stack([day["band_lowest_frequency"], day["band_highest_frequency"]])
    return [f"{low:.2g}–{high:.2g} mHz" for low, high in edges[:-1]]


def _medians(day: NDArray[Any], values: Floats, days: int) -> Floats:
    groups = np.split(values, np.searchsorted(day, np.arange(1, days)))

    def median(column: Floats) -> float:
        known = column[np.isfinite(column)]
        return float(np.median(known)) if known.size else np.nan

    return np.array([[median(column) for column in group.T] for group in groups])


def _broken(time: NDArray[Any], values: Floats) -> tuple[NDArray[Any], Floats]:
    """A line that does not cross missing days."""
    after = np.flatnonzero(np.diff(time) > np.timedelta64(36, "h")) + 1
    return np.insert(time, after, time[after]), np.insert(values, after, np.nan)


def _size(points: int) -> float:
    return 3.0 if points < 200 else 1.0


def _finish(figure: Figure, axes: Any, handles: Sequence[Any] = ()) -> None:
    for letter, ax in zip("abcdef", axes.ravel(), strict=False):
        ax.set_title(f"({letter})")
    for ax in np.atleast_1d(axes[-1]):
        ax.set_xlabel("Time (UTC)")
    figure.align_ylabels()
    if handles:
        legend = figure.legend(handles=handles, loc="outside upper center", ncols=len(handles))
        for key in legend.findobj(Line2D):
            key.set_markersize(4)
