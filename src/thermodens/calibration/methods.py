"""The methods by name."""

from collections.abc import Callable

from thermodens.calibration import dynamic, empirical, gls, median
from thermodens.calibration.evidence import Estimate, Evidence

METHODS: dict[str, Callable[[Evidence], Estimate]] = {
    "median": median.estimate,
    "gls": gls.estimate,
    "dynamic": dynamic.estimate,
    "empirical": empirical.estimate,
}
