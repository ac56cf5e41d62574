"""The figure of the calibration methods side by side."""

from typing import Any

import numpy as np
from matplotlib.dates import AutoDateLocator, ConciseDateFormatter
from matplotlib.figure import Figure

from thermodens.datatypes.gpstime import gps_to_utc
from thermodens.products.product import Product
from thermodens.report.style import COLOURS, GREY, WIDTH, mark_simulated, new_figure

_REFERENCE = "gls"
_MARKERS = "sox^"
_EXAMPLE = 3 * 3600.0  # s of the first day
_MOST_WITH_BARS = 60  # days
_LINEAR = 1.0  # nm/s² or %; the axes of differences are logarithmic beyond


def comparison_figure(summary: Product, example: Product | None) -> Figure:
    """Daily bias and density on the left, and their departures from `gls` on the right."""
    attributes = summary.attributes
    count = len(summary.variables.get("gps_time", ()))
    if example is None:
        figure, panel = new_figure(1.2)
        panel.set_axis_off()
        panel.text(0.5, 0.5, "No day can be calibrated.", ha="center")
    else:
        figure = Figure(figsize=(WIDTH, 8.6), layout="constrained")
        rows: list[Any] = [[name, f"{name} change"] for name in ("x", "y", "z", "density")]
        panels = figure.subplot_mosaic([*rows, ["example"] * 2])
        _daily(panels, summary)
        _along_track(panels["example"], example)
        figure.legend(
            *panels["example"].get_legend_handles_labels(), loc="outside lower center", ncols=5
        )
    figure.suptitle(
        f"Calibration of {attributes['platform']} "
        f"(days used: {count}, left out: {attributes['days_left_out']})"
    )
    if summary.simulated:
        mark_simulated(figure)
    return figure


def _daily(panels: dict[str, Any], summary: Product) -> None:
    noon, names = gps_to_utc(summary["gps_time"]), list(summary["method_name"])
    bias, sigma = summary["bias"] * 1e9, summary["bias_uncertainty"] * 1e9
    density, reference = summary["mean_density"], names.index(_REFERENCE)
    few = len(noon) <= _MOST_WITH_BARS
    for column, colour, marker in zip(range(len(names)), COLOURS, _MARKERS, strict=False):
        when = noon + np.timedelta64(2 * column - 3, "h")  # side by side within the day
        look = {"color": colour, "marker": marker, "linestyle": "", "markersize": 3 if few else 1}
        for axis, letter in enumerate("xyz"):
            own = bias[:, column, axis]
            panels[letter].plot(when, own, **look)
            bars = sigma[:, column, axis] if few else None
            panels[f"{letter} change"].errorbar(when, own - bias[:, reference, axis], bars, **look)
        panels["density"].plot(when, density[:, column], **look)
        change = 100 * (density[:, column] / density[:, reference] - 1)
        panels["density change"].plot(when, change, **look)
    panels["density"].plot(
        noon, summary["mean_density_model"], "_", color=GREY, markersize=8 * few + 1
    )

    for name in ("x", "y", "z", "density"):
        left, right = panels[name], panels[f"{name} change"]
        if name == "density":
            left.set(title="Daily mean density", ylabel="kg/m³")
            right.set(title=f"Density against {_REFERENCE}", ylabel="%")
        else:
            left.set(title=f"Bias, {name}", ylabel="nm/s²")
            bars_note = ", with 1 σ" * few
            right.set(title=f"Bias minus {_REFERENCE}, {name}{bars_note}", ylabel="nm/s²")
        right.set_yscale("symlog", linthresh=_LINEAR)
        right.yaxis.set_major_formatter("{x:g}")
        reach = 1.5 * max(
            _LINEAR, *np.abs(np.nan_to_num(right.dataLim.intervaly, posinf=0, neginf=0))
        )
        right.set_ylim(-reach, reach)
        right.axhline(0, color=GREY, linewidth=0.4, zorder=0)
        for panel in (left, right):
            panel.set_xlim(noon[0] - np.timedelta64(12, "h"), noon[-1] + np.timedelta64(12, "h"))
            ticks = AutoDateLocator(minticks=2, maxticks=6)
            panel.xaxis.set(major_locator=ticks, major_formatter=ConciseDateFormatter(ticks))
            panel.tick_params(labelbottom=name == "density")
            panel.xaxis.get_offset_text().set_visible(name == "density")


def _along_track(panel: Any, example: Product) -> None:
    time, density = example["gps_time"], example["density"]
    first = time[np.isfinite(density).any(axis=1)][0]
    shown = (time >= first) & (time < first + _EXAMPLE)
    utc = gps_to_utc(time[shown])
    for column, name in enumerate(example["method_name"]):
        # Ever thinner, so that methods that agree all stay visible.
        look = {"color": COLOURS[column], "linewidth": (3.0, 1.8, 0.7, 0.9)[column]}
        panel.plot(utc, density[shown, column], label=name, **look)
    panel.plot(utc, example["density_model"][shown], "--", color=GREY, label="MSIS")
    panel.set(title="Density along the track, first day", ylabel="kg/m³")
