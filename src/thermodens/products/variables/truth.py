"""What the simulator put in."""

from thermodens.products.schema import Schema, Variable, time_axis
from thermodens.products.variables.density import VARIABLES

SCHEMA = Schema(
    "truth",
    "The truth of a simulated satellite-day",
    "The density, wind, acceleration and calibration that a retrieval should find.",
    {
        **time_axis(),
        **{name: VARIABLES[name] for name in ("density", "cross_wind", "bias", "scale")},
        "bias_series": Variable(("time", "axis"), "m s-2", "accelerometer bias at the epoch"),
        "acceleration": Variable(
            ("time", "axis"), "m s-2", "acceleration by air and radiation, body frame", "f4"
        ),
    },
)
