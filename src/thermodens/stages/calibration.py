"""The accelerometer's daily calibration."""

from collections.abc import Sequence

import numpy as np

from thermodens.calibration.differences import FIELD_WANDER, bias_wander
from thermodens.calibration.evidence import Evidence
from thermodens.calibration.methods import METHODS
from thermodens.datatypes.arrays import Floats
from thermodens.numerics.smoothing import robust_sigma
from thermodens.products.variables.calibration import STATISTICS, TERMS
from thermodens.stages.calibration_evidence import day_evidence, quiet_means
from thermodens.stages.daily import Day
from thermodens.stages.geometry import day_grid


def fill_calibration(day: Day) -> None:
    """Estimate each axis' bias by its method, and calibrate the accelerations."""
    methods = day.settings["method"]
    day.result.variables = {"scale": np.array(day.settings["scale"], dtype=float)}
    evidence, grid = day_evidence(day, methods), day_grid(day)
    variables = bias_variables(evidence, methods, grid)
    quiet, bridged = quiet_means(day, evidence.measured, grid)
    calibrated = variables["bias_series"] + evidence.scale * quiet
    day.result.attributes |= {
        "calibration_method": methods[0] if len(set(methods)) == 1 else " ".join(methods),
        "depends_on_msis": "true" if "empirical" in methods else "false",
    }
    day.result.variables |= variables | {
        "gps_time": grid,
        "acceleration": calibrated,
        "bridged": bridged,
        "noise": np.array([robust_sigma(np.diff(c, 4)) / np.sqrt(70) for c in calibrated.T]),
    }


def bias_variables(evidence: Evidence, methods: Sequence[str], grid: Floats) -> dict[str, Floats]:
    """All that the product says of the bias, with one method for each axis."""
    estimates = {name: METHODS[name](evidence) for name in dict.fromkeys(methods)}
    chosen = list(enumerate(estimates[name] for name in methods))
    coefficients = np.array([estimate.coefficients[axis] for axis, estimate in chosen])
    covariance = np.array([estimate.covariance[axis] for axis, estimate in chosen])
    missing = np.full(3, np.nan)
    variables = {
        f"fit_{name}": np.array([e.statistics.get(name, missing)[axis] for axis, e in chosen])
        for name in STATISTICS
    }
    for term, name in TERMS.items():
        variables[name] = variables[f"{name}_uncertainty"] = missing
        if term in evidence.terms.names:
            column = evidence.terms.names.index(term)
            variables[name] = coefficients[:, column]
            variables[f"{name}_uncertainty"] = np.sqrt(covariance[:, column, column])

    wander = bias_wander(evidence, coefficients) if evidence.orbit else missing
    wander = np.where(np.equal(methods, "empirical"), np.nan, wander)
    terms = evidence.terms.at(grid)
    variance = np.einsum("ti,aij,tj->ta", terms, covariance, terms)
    return variables | {
        "bias_series": terms @ coefficients.T,
        "bias_series_uncertainty": np.sqrt(variance + np.fmax(wander**2 - FIELD_WANDER**2, 0.0)),
        "bias_wander": wander,
        "mean_temperature": np.array(evidence.terms.mean_temperature),
    }
