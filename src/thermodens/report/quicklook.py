"""One satellite-day's density at a glance."""

from pathlib import Path

import numpy as np

from thermodens.datatypes.gpstime import gps_to_utc
from thermodens.files import atomic_path
from thermodens.products.product import Product
from thermodens.report.style import BLACK, BLUE, GREY, VERMILION, mark_simulated, new_figure

_SOURCES = {"orbit": VERMILION, "accelerometer": BLUE}


def save_quicklook(path: Path, density: Product, truth: Product) -> None:
    """Plot a simulated day's densities with MSIS and the truth, and their errors, as a PNG."""
    figure, (values, errors) = new_figure(4.6, 2, sharex=True, height_ratios=(2, 1))
    time = gps_to_utc(density["gps_time"])
    values.plot(time, density["density_model"], color=GREY, label="MSIS")
    for source, colour in _SOURCES.items():
        series = density[f"density_{source}"]
        values.plot(time, series, color=colour, label=f"from the {source}")
        errors.plot(time, 100 * (series / truth["density"] - 1), color=colour, linewidth=0.5)
    values.plot(time, truth["density"], color=BLACK, linewidth=0.5, linestyle=":", label="truth")
    flagged = density["quality_flag"] != 0
    values.plot(time[flagged], np.zeros(flagged.sum()), "|", color=BLACK, label="flagged")

    name, day = density.attributes["platform"], density.attributes["day"]
    figure.suptitle(f"{name}, {day}: {density.status_reason or density.status}", fontsize=9)
    figure.legend(loc="outside lower center", ncols=5)
    values.set_ylabel("Density (kg/m³)")
    errors.set(ylabel="Error (%)", xlabel="UTC")
    mark_simulated(figure)
    with atomic_path(path) as temporary:
        figure.savefig(temporary, format="png", dpi=150)
