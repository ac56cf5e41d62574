"""Daily estimates of the accelerometer's scale, and their mean."""

from thermodens.products.schema import Schema, Variable, category

_QUALITY = "qualityInformation"


def _estimates(*dimensions: str) -> dict[str, Variable]:
    return {
        "scale": Variable(dimensions, "1", "the day's estimate of the scale factor"),
        "scale_uncertainty": Variable(dimensions, "1", "its formal error", content=_QUALITY),
        "scale_uncertainty_persistent": Variable(
            dimensions, "1", "a further error that days share", content=_QUALITY
        ),
    }


SCHEMA = Schema(
    "scale",
    "Daily scale of a satellite's accelerometer",
    "The scale factors that one day's orbit gives. They calibrate no product.",
    _estimates("axis"),
)

_ROW, _MEAN = ("satellite_day",), ("unit", "axis")
SUMMARY_SCHEMA = Schema(
    "mean_scale",
    "Mean scale of satellites' accelerometers",
    "Every day's estimate, and each satellite's robust mean.",
    {
        "satellite": Variable(_ROW, None, "satellite", "str"),
        "day": Variable(_ROW, None, "GPS day", "str"),
        "reason": Variable(_ROW, None, "why the day is unusable", "str", content=_QUALITY),
        **_estimates(*_ROW, "axis"),
        "used": category((*_ROW, "axis"), "whether it is in the mean", {"left_out": 0, "used": 1}),
        "mean_satellite": Variable(("unit",), None, "satellite of the mean", "str"),
        "mean_scale": Variable(_MEAN, "1", "robust mean of the daily scale factors"),
        "mean_scale_uncertainty": Variable(
            _MEAN, "1", "standard uncertainty of the mean", content=_QUALITY
        ),
    },
)
