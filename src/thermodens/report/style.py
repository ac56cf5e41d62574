"""How every figure looks. Importing this module sets Matplotlib's defaults."""

from typing import Any

import matplotlib as mpl
from matplotlib.figure import Figure
from matplotlib.patheffects import withStroke

# The palette of Okabe and Ito, which stays distinct under the common colour blindnesses.
BLUE, VERMILION, GREEN, ORANGE = "#0072B2", "#D55E00", "#009E73", "#E69F00"
PURPLE, SKY, YELLOW, BLACK, GREY = "#CC79A7", "#56B4E9", "#F0E442", "#000000", "#8C8C8C"
COLOURS = (BLUE, VERMILION, GREEN, ORANGE, PURPLE, SKY, BLACK)
SEQUENTIAL, DIVERGING = "viridis", "RdBu_r"
WIDTH = 7.2  # inches: two columns of a journal's page

mpl.rcParams.update(
    {
        "axes.prop_cycle": f"cycler(color={COLOURS})",
        "axes.linewidth": 0.6,
        "axes.titlesize": 9,
        "axes.titlelocation": "left",
        "axes.formatter.use_mathtext": True,
        "axes.formatter.useoffset": False,
        "date.converter": "concise",
        "font.size": 8,
        "image.cmap": SEQUENTIAL,
        "legend.fontsize": 7.5,
        "legend.frameon": False,
        "lines.linewidth": 0.9,
        "lines.markersize": 3,
        "savefig.dpi": 200,
        "xtick.major.width": 0.6,
        "ytick.major.width": 0.6,
    }
)


def new_figure(height: float, rows: int = 1, columns: int = 1, **more: Any) -> tuple[Figure, Any]:
    """A page-wide figure, `height` inches high, and its axes as `Figure.subplots` gives them."""
    figure = Figure(figsize=(WIDTH, height), layout="constrained")
    return figure, figure.subplots(rows, columns, **more)


def mark_simulated(figure: Figure) -> None:
    """Stamp SIMULATED across a figure, once, where cropping does not remove it."""
    if not any(text.get_gid() == "simulated" for text in figure.texts):
        look: dict[str, Any] = {"size": 34, "weight": "bold", "color": GREY, "alpha": 0.2}
        look["path_effects"] = [withStroke(linewidth=2.5, foreground="white")]  # for dark ground
        figure.text(
            0.5, 0.5, "SIMULATED", ha="center", va="center", rotation=15, gid="simulated", **look
        ).set_in_layout(False)
