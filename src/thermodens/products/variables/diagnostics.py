"""The accelerometer's daily diagnostics."""

from dataclasses import replace

from thermodens.products.schema import Schema, Variable, category, time_axis
from thermodens.products.variables import density

_SERIES, _TRANSITIONS = ("time", "axis"), ("transition_time", "axis")
_NO_SCALE = (
    "The matched-filter scale factor of Tzamali (2024). It is a correlation coefficient, which "
    "does not depend on the accelerometer's scale: never calibrate with it."
)
_NO_BIAS = (
    "The daily polynomial bias of Tzamali (2024), about GPS noon. It holds the mean drag and "
    "radiation pressure as well as the bias: never calibrate with it."
)


def _series(long_name: str, digits: int = 4, content: str = "modelResult") -> Variable:
    return Variable(_SERIES, "m s-2", long_name, "f4", digits=digits, content=content)


def _correlation(dimensions: tuple[str, ...], long_name: str) -> Variable:
    return Variable(dimensions, "1", long_name, "f4", attributes={"comment": _NO_SCALE})


def _coefficient(units: str, term: str) -> Variable:
    long_name = f"{term} of a quadratic in time through the raw accelerations"
    return Variable(("axis",), units, long_name, attributes={"comment": _NO_BIAS})


SCHEMA = Schema(
    "diagnostics",
    "Daily diagnostics of a satellite's accelerometer",
    "Steps at the edges of the Earth's shadow, a split of drag and radiation pressure by orbital "
    "harmonics, and wavelet bands of what is left, all in the body frame. No other product "
    "depends on them.",
    {
        **time_axis(),
        **{n: density.VARIABLES[n] for n in ("latitude", "argument_of_latitude", "bias", "scale")},
        "beta_angle": Variable((), "degree", "daily mean angle of the Sun from the orbit plane"),
        "orbital_period": Variable((), "s", "duration of one revolution"),
        "sunlit_fraction": Variable(("time",), "1", "visible share of the Sun's disc", "f4"),
        "acceleration": _series("calibrated acceleration", 5, "physicalMeasurement"),
        "panel_radiation": _series("radiation pressure on the panel model"),
        **time_axis("transition_"),
        "transition_kind": category(
            ("transition_time",), "way through the penumbra", {"shadow_exit": 0, "shadow_entry": 1}
        ),
        "transition_duration": Variable(
            ("transition_time",), "s", "duration of the geometric penumbra", "f4"
        ),
        "transition_step": Variable(
            _TRANSITIONS, "m s-2", "calibrated acceleration, sunlit minus shadowed", "f4"
        ),
        "transition_step_model": Variable(
            _TRANSITIONS, "m s-2", "the same step in panel_radiation", "f4", content="modelResult"
        ),
        "transition_relative_amplitude": Variable(
            _TRANSITIONS, "1", "amplitude relative to the day's first whole one of its kind", "f4"
        ),
        "transition_correlation": _correlation(
            _TRANSITIONS, "absolute correlation with the orbit's total acceleration"
        ),
        "transition_correlation_mean": _correlation(
            ("axis",), "mean of the values of transition_correlation from 0.85 up"
        ),
        "transition_correlation_standard_error": _correlation(("axis",), "that mean's error"),
        "raw_fit_constant": _coefficient("m s-2", "constant"),
        "raw_fit_linear": _coefficient("m s-3", "linear coefficient"),
        "raw_fit_quadratic": _coefficient("m s-4", "quadratic coefficient"),
        "harmonic_shadow": _series("two harmonics fitted in the umbra; along x, the drag", 5),
        "harmonic_shadow_uncertainty": replace(
            _series("formal uncertainty of harmonic_shadow", 2, "qualityInformation"),
            attributes={"comment": "For independent residuals: the true error is far larger."},
        ),
        "harmonic_sunlight": _series("four harmonics fitted to the rest in sunlight"),
        "harmonic_residual": _series("acceleration less both fits", 3, "physicalMeasurement"),
        "harmonic_sunlight_misfit": Variable(
            ("axis",), "m s-2", "RMS of harmonic_sunlight minus the panel model's, in sunlight"
        ),
        "band_lowest_frequency": Variable(("band",), "Hz", "lower edge", content="coordinate"),
        "band_highest_frequency": Variable(("band",), "Hz", "upper edge", content="coordinate"),
        "wavelet_band": Variable(
            ("time", "band"), "m s-2", "wavelet band of harmonic_residual along x", "f4", digits=3
        ),
        "wavelet_rms": Variable(("band",), "m s-2", "root mean square of wavelet_band"),
        "wavelet_energy_share": Variable(("band",), "1", "share of the energy of all bands"),
    },
)
