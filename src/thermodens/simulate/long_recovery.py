"""How well the analysis recovers what the long record has planted in it."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from thermodens.datatypes.arrays import Floats
from thermodens.products.analysis_paths import analysis_path
from thermodens.products.netcdf import read_product
from thermodens.products.product import Product
from thermodens.products.variables.analysis_modes import SERIES_KINDS
from thermodens.simulate import long_truth as truth

SATELLITE = "grace-a"


@dataclass(frozen=True)
class LongRecovery:
    """What the products say."""

    pattern_correlations: Floats  # of each planted mode with the mode of the same rank
    period: float  # days: the strongest line that the fit leaves in the second mode
    lags: Floats  # hours after ap, by band
    local_time_cycle: float  # days


def long_recovery(workdir: Path) -> LongRecovery:
    """Read the products of the long record's analysis."""
    pca, spectra, storms = (
        read_product(workdir / analysis_path(step, SATELLITE))
        for step in ("pca", "spectra", "storms")
    )
    own = (spectra["peak_mode"] == 2) & (spectra["peak_kind"] == SERIES_KINDS.index("residual"))
    periods = spectra["peak_period"][own][np.argsort(-spectra["peak_amplitude"][own])]
    return LongRecovery(
        _pattern_correlations(pca),
        float(periods[0]) if periods.size else np.nan,
        storms["best_lag_without_flux"][list(storms["index_name"]).index("ap")],
        float(-1 / spectra["plane_drift"]),
    )


def recovery_summary(workdir: Path) -> list[str]:
    """Planted against found, as lines of text."""
    found = long_recovery(workdir)
    correlations = ", ".join(f"{value:.4f}" for value in found.pattern_correlations)
    lags = ", ".join(f"{lag:g}" for lag in found.lags)
    return [
        f"Pattern correlation of the planted modes: {correlations}",
        f"Period: planted {truth.PERIOD:g} days, found {found.period:.2f}",
        f"Lag after ap: planted {truth.STORM_LAG:g} h, found {lags} (north, equator, south)",
        f"Local-time cycle: planted {-1 / truth.PLANE_DRIFT:g} days, "
        f"found {found.local_time_cycle:.2f}",
    ]


def _pattern_correlations(pca: Product) -> Floats:
    """Pearson's r over the cells, so that a pattern's uniform part earns nothing."""
    planted = truth.patterns(*np.meshgrid(pca["latitude"], pca["longitude"], indexing="ij"))
    cells = np.isfinite(pca["mean"])
    pairs = zip(planted[:, cells], pca["pattern"][:, cells], strict=False)
    return np.array([abs(np.corrcoef(a, b)[0, 1]) for a, b in pairs])
