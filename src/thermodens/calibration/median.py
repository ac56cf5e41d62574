"""The bias as the median of orbit-derived minus scaled raw acceleration (Calabia 2017, 3.3)."""

import numpy as np

from thermodens.calibration.differences import Differences, orbit_differences
from thermodens.calibration.evidence import Estimate, Evidence, assembled
from thermodens.calibration.regression import inverse, least_deviations
from thermodens.datatypes.arrays import Floats

# A median does not let the noise of twice differenced positions cancel, so it needs longer means.
_SPACING, _SPACING_OF_POSITIONS = 300.0, 600.0  # s
_BLOCK = 5600.0  # s, about a revolution: errors are taken as independent beyond it
_FEWEST_BLOCKS = 6


def estimate(evidence: Evidence) -> Estimate:
    """Fit each axis by itself."""
    orbit = evidence.orbit
    assert orbit is not None
    axes = orbit_differences(evidence, _SPACING_OF_POSITIONS if orbit.from_positions else _SPACING)
    return assembled([_fit(axis) for axis in axes], orbit.offset_variance)


def _fit(problem: Differences) -> tuple[Floats, Floats, dict[str, float]]:
    design, count = problem.design, len(problem.values)
    coefficients = least_deviations(design, problem.values)
    residual = problem.values - design @ coefficients

    # A median feels only the residuals' signs, and these do not cancel as the residuals do.
    blocks = max(round(count * problem.spacing / _BLOCK), _FEWEST_BLOCKS)
    starts = np.linspace(0, count, blocks, endpoint=False).astype(int)
    scores = np.add.reduceat(design * np.sign(residual)[:, None] / 2, starts)
    per_share = np.ptp(np.quantile(residual, [0.3, 0.7])) / 0.4  # 1 / the density at the median
    influence = per_share * scores @ inverse(design.T @ design)
    covariance = influence.T @ influence * blocks / (blocks - design.shape[1])
    statistics = {
        "duration": count * problem.spacing,
        "rejected_share": 0.0,
        "residual_rms": np.sqrt(np.mean(residual**2)),
    }
    return coefficients, covariance, statistics
