"""How long density lags behind an index (Calabia 2017, section 5.4.1)."""

from dataclasses import dataclass

import numpy as np

from thermodens.analysis.indices import HOUR, Index
from thermodens.datatypes.arrays import Floats
from thermodens.datatypes.gpstime import DAY

_BLOCK = 27 * DAY  # a solar rotation: longer than a storm and its recovery
_FEWEST_BLOCKS = 8
_FEWEST_PAIRS = 30
_RESAMPLES = 400


@dataclass(frozen=True)
class LagCorrelation:
    """Pearson's r of the series with the index `lag` hours earlier. Intervals hold 95 %."""

    correlation: Floats  # by lag
    pairs: int  # the fewest at any lag
    best_lag: float  # NaN if the peak is at an end of the lags, or has the wrong sign
    best_correlation: float
    lag_interval: Floats
    correlation_interval: Floats


def hourly_lags(limit: int) -> Floats:
    """Whole hours from -limit to limit."""
    return np.arange(-limit, limit + 1.0)


def lag_correlation(
    time: Floats, values: Floats, index: Index, lags: Floats, sign: int = 1
) -> LagCorrelation:
    """Correlate at each lag. NaN marks a gap. `sign` is -1 for an index that falls in a storm.

    Neighbouring samples are far from independent, so the intervals come from resampling whole
    solar rotations. They are NaN for a record of fewer than eight.
    """
    known = np.isfinite(values)
    time, values = time[known], _standardized(values[known])
    blocks, block = np.unique(time // _BLOCK, return_inverse=True)
    sums = np.empty((blocks.size, lags.size, 6))
    index = Index(index.start, index.step, _standardized(index.values))
    for column, lag in enumerate(lags):
        earlier = index.at(time - lag * HOUR)
        paired = np.isfinite(earlier)
        x, y = earlier[paired], values[paired]
        for k, term in enumerate((None, x, y, x * x, y * y, x * y)):
            sums[:, column, k] = np.bincount(block[paired], term, blocks.size)

    correlation = _pearson(sums.sum(axis=0))
    pairs = int(sums[..., 0].sum(axis=0).min())
    intervals = np.full((2, 2), np.nan)
    if not np.isfinite(correlation).all():
        return LagCorrelation(correlation, pairs, np.nan, np.nan, *intervals)
    sums = sums[sums[..., 0].any(axis=1)]
    if len(sums) >= _FEWEST_BLOCKS:
        even = np.full(len(sums), 1 / len(sums))
        draws = np.random.default_rng(0).multinomial(len(sums), even, _RESAMPLES)
        resampled = np.nan_to_num(_pearson(np.tensordot(draws, sums, 1)))
        peaks = (sign * resampled).argmax(axis=1)
        both = np.array([lags[peaks], resampled[np.arange(_RESAMPLES), peaks]])
        intervals = np.quantile(both, [0.025, 0.975], axis=1, method="nearest").T
    best = int((sign * correlation).argmax())
    peaked = 0 < best < lags.size - 1 and sign * correlation[best] > 0
    best_lag = float(lags[best]) if peaked else np.nan
    return LagCorrelation(correlation, pairs, best_lag, float(correlation[best]), *intervals)


def _standardized(values: Floats) -> Floats:
    known = values[np.isfinite(values)]
    return (values - known.mean()) / (known.std() or 1.0) if known.size else values


def _pearson(sums: Floats) -> Floats:
    count = sums[..., 0]
    x, y, xx, yy, xy = np.moveaxis(sums[..., 1:], -1, 0) / np.maximum(count, 1)
    spread = (xx - x * x) * (yy - y * y)
    defined = (count >= _FEWEST_PAIRS) & (spread > 1e-12)
    return np.where(defined, (xy - x * y) / np.sqrt(np.where(defined, spread, 1.0)), np.nan)
