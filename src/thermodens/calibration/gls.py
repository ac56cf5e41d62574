"""Generalized least squares of orbit-derived minus scaled raw acceleration (Vielberg 2018, 3.1)."""

import numpy as np

from thermodens.calibration.autoregression import autocovariance
from thermodens.calibration.differences import Differences, orbit_differences
from thermodens.calibration.evidence import Estimate, Evidence, assembled
from thermodens.calibration.regression import inverse, least_deviations
from thermodens.datatypes.arrays import Floats
from thermodens.numerics.smoothing import robust_sigma

_SPACING, _SPACING_OF_POSITIONS = 300.0, 200.0  # s; a gap in positions costs four spacings
_OUTLIER = 6.0  # robust standard deviations; errors of the gravity field have long tails
_LEAST_ERROR = 1e-12  # m/s², so that a perfect fit is not singular
_ROUNDS = 8


def estimate(evidence: Evidence) -> Estimate:
    """Fit each axis by itself."""
    orbit = evidence.orbit
    assert orbit is not None
    axes = orbit_differences(evidence, _SPACING_OF_POSITIONS if orbit.from_positions else _SPACING)
    return assembled([whitened_fit(axis) for axis in axes], orbit.offset_variance)


def whitened_fit(problem: Differences) -> tuple[Floats, Floats, dict[str, float]]:
    """Reject outliers, model the residuals' correlation and fit again, until nothing moves."""
    coefficients = least_deviations(problem.design, problem.values)
    for _ in range(_ROUNDS):
        residual = problem.values - problem.design @ coefficients
        kept = np.abs(residual - np.median(residual)) <= _OUTLIER * max(
            robust_sigma(residual), _LEAST_ERROR
        )
        slot = problem.slot[kept]
        by_lag, order = autocovariance(slot, residual[kept])
        by_lag[0] = by_lag[0] * (1 + 1e-9) + _LEAST_ERROR**2
        # The full covariance, unlike a whitening filter, loses nothing at a gap.
        weighted = np.linalg.solve(by_lag[np.abs(slot[:, None] - slot)], problem.design[kept])
        covariance = inverse(weighted.T @ problem.design[kept])
        change = covariance @ (weighted.T @ residual[kept])
        coefficients = coefficients + change
        if np.all(np.abs(change) <= 0.05 * np.sqrt(np.diag(covariance))):
            break
    statistics = {
        "duration": kept.sum() * problem.spacing,
        "rejected_share": 1 - kept.mean(),
        "residual_rms": np.sqrt(np.mean(residual[kept] ** 2)),
        "autoregression_order": order,
    }
    return coefficients, covariance, statistics
