"""Every calibration method side by side: on one day, and over many."""

from thermodens.products.schema import Schema, Variable, time_axis
from thermodens.products.variables.density import VARIABLES

_METHOD = {"method_name": Variable(("method",), None, "calibration method", "str")}


def _by_method(*first: str) -> dict[str, Variable]:
    each = (*first, "method", "axis")
    return {
        "bias": Variable(each, "m s-2", "daily mean accelerometer bias"),
        "bias_uncertainty": Variable(
            each, "m s-2", "standard uncertainty of the bias", content="qualityInformation"
        ),
        "mean_density": Variable(each[:-1], "kg m-3", "daily mean density from the accelerometer"),
        "mean_density_model": Variable(
            first, "kg m-3", "mean MSIS density at the same epochs", content="modelResult"
        ),
    }


DAILY_VALUES = tuple(_by_method())

SCHEMA = Schema(
    "calibration_comparison",
    "One day calibrated by every method",
    "Bias and density by method, NaN where a method cannot use the day.",
    {
        **time_axis(),
        **_METHOD,
        **_by_method(),
        "density": Variable(("time", "method"), "kg m-3", "density", "f4", "air_density", 5),
        "density_model": VARIABLES["density_model"],
    },
)

SUMMARY_SCHEMA = Schema(
    "calibration_comparison_summary",
    "Calibration methods side by side",
    "Daily bias and mean density by method, at each usable day's noon.",
    {**time_axis(), **_METHOD, **_by_method("time")},
)
