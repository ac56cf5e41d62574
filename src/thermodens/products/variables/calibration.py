"""The accelerometer's daily calibration."""

from thermodens.products.schema import Schema, Variable, category, time_axis
from thermodens.products.variables.density import CALIBRATION_PARAMETERS

SCHEMA = Schema(
    "calibration",
    "Daily calibration of a satellite's accelerometer",
    "Bias and scale, with calibrated = bias + scale * raw, and the calibrated acceleration as "
    "10 s means with thruster firings bridged.",
    {
        **time_axis(),
        **CALIBRATION_PARAMETERS,
        "acceleration": Variable(
            ("time", "axis"), "m s-2", "calibrated acceleration, body frame", "f4"
        ),
        "bridged": category(
            ("time", "axis"), "whether a firing was bridged", {"measured": 0, "bridged": 1}
        ),
        "noise": Variable(("axis",), "m s-2", "noise of one calibrated 10 s value"),
    },
)
