"""The accelerometer's daily calibration."""

from thermodens.products.schema import Schema, Variable, category, time_axis
from thermodens.products.variables.density import CALIBRATION_PARAMETERS

_AXIS, _SERIES = ("axis",), ("time", "axis")


def _quality(units: str, long_name: str) -> Variable:
    return Variable(_AXIS, units, long_name, content="qualityInformation")


# The variable that holds each term's coefficient. It is NaN on a day without the term.
TERMS = {"mean": "bias", "drift": "bias_drift", "temperature": "bias_temperature_coefficient"}
# Stored as fit_NAME, and NaN where the axis' method has no such figure.
STATISTICS = {
    "duration": _quality("s", "length of the data that were fitted"),
    "rejected_share": _quality("1", "share of the data that were rejected as outliers"),
    "residual_rms": _quality("m s-2", "RMS residual of the fitted means"),
    "autoregression_order": _quality("1", "order of the residuals' autoregressive model"),
    "position_rms": _quality("m", "RMS distance of the dynamic orbit from the positions"),
}
_DIFFERENCE = {"units_metadata": "temperature: difference"}

SCHEMA = Schema(
    "calibration",
    "Daily calibration of a satellite's accelerometer",
    "Bias and scale, with calibrated = bias_series + scale * raw, and the calibrated acceleration "
    "as 10 s means with thruster firings bridged.",
    {
        **time_axis(),
        **CALIBRATION_PARAMETERS,
        "bias_drift": Variable(_AXIS, "m s-2 day-1", "drift of the bias"),
        "bias_drift_uncertainty": _quality("m s-2 day-1", "standard uncertainty of the drift"),
        "bias_temperature_coefficient": Variable(
            _AXIS, "m s-2 K-1", "change of the bias with temperature", attributes=_DIFFERENCE
        ),
        "bias_temperature_coefficient_uncertainty": Variable(
            _AXIS,
            "m s-2 K-1",
            "standard uncertainty of that coefficient",
            content="qualityInformation",
            attributes=_DIFFERENCE,
        ),
        "mean_temperature": Variable(
            (),
            "K",
            "temperature at which the temperature term is zero",
            attributes={"units_metadata": "temperature: on_scale"},
        ),
        "bias_series": Variable(_SERIES, "m s-2", "accelerometer bias at the epoch", "f4"),
        "bias_series_uncertainty": Variable(
            _SERIES, "m s-2", "its standard uncertainty", "f4", None, 2, "qualityInformation"
        ),
        "bias_wander": _quality("m s-2", "RMS of the residual's means over a revolution"),
        **{f"fit_{name}": variable for name, variable in STATISTICS.items()},
        "acceleration": Variable(_SERIES, "m s-2", "calibrated acceleration, body frame", "f4"),
        "bridged": category(_SERIES, "whether a firing was bridged", {"measured": 0, "bridged": 1}),
        "noise": Variable(_AXIS, "m s-2", "noise of one calibrated 10 s value"),
    },
)
