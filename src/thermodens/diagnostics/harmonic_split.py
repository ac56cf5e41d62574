"""Drag and radiation pressure told apart by orbital harmonics alone (Tzamali 2024, section 6.3)."""

from dataclasses import dataclass

import numpy as np

from thermodens.datatypes.arrays import Bools, Floats
from thermodens.diagnostics.penumbra import Transitions
from thermodens.numerics.interpolation import within

SHADOW_HARMONICS, SUNLIGHT_HARMONICS = 2, 4
SHORTEST_UMBRA = 0.15  # of a revolution; from less, five terms cannot be carried round the orbit
_MIDDAY_REACH = 60.0  # s on either side of a sunlit arc's middle
_SHORTEST_SUNLIGHT = 0.4  # of a revolution; even the longest eclipse leaves 0.6
_PHASE_BINS = 100


@dataclass(frozen=True)
class Split:
    """Series [epoch, axis] that add up to the acceleration. A part that cannot be fitted is NaN."""

    shadow: Floats  # drag along x; across it, the thesis calls it thermal radiation pressure
    shadow_uncertainty: Floats
    sunlight: Floats
    residual: Floats  # NaN in the penumbrae


def harmonic_split(
    gps_time: Floats,
    acceleration_body: Floats,
    weights: Floats,
    sunlit_fraction: Floats,
    transitions: Transitions,
    period: float,
    margin: float,
) -> Split:
    """Fit two harmonics to the umbra, then four to what they leave in sunlight."""
    reach = transitions.reach(margin)
    clear = ~within(gps_time, transitions.gps_time - reach, transitions.gps_time + reach)
    dark, lit = clear & (sunlit_fraction == 0), clear & (sunlit_fraction == 1)
    midday = lit & _midday(gps_time, transitions, period)
    phase = (gps_time - gps_time[0]) / period % 1
    few, many = _harmonics(phase, SHADOW_HARMONICS), _harmonics(phase, SUNLIGHT_HARMONICS)

    shadow, uncertainty, sunlight, residual = np.full((4, *acceleration_body.shape), np.nan)
    for axis, (series, weight) in enumerate(zip(acceleration_body.T, weights.T, strict=True)):
        known = np.isfinite(series) & np.isfinite(weight)
        if _share_of_orbit(phase[dark & known]) >= SHORTEST_UMBRA:
            # Sunlight has no part along the track at the middle of a sunlit arc.
            used = known & (dark | midday if axis == 0 else dark)
            shadow[:, axis], uncertainty[:, axis] = _fitted(few, series, weight, used)
            residual[dark, axis] = (series - shadow[:, axis])[dark]
        if _share_of_orbit(phase[lit & known]) >= _SHORTEST_SUNLIGHT:
            # The four harmonics hold the two, so the sunlit residual needs no eclipse.
            whole, _ = _fitted(many, series, weight, lit & known)
            sunlight[:, axis] = (whole - shadow[:, axis]) * sunlit_fraction
            residual[lit, axis] = (series - whole)[lit]
    return Split(shadow, uncertainty, sunlight, residual)


def _midday(gps_time: Floats, transitions: Transitions, period: float) -> Bools:
    time, entering = transitions.gps_time, transitions.entering
    arc = ~entering[:-1] & entering[1:] & (np.diff(time) < period)
    middle = (time[:-1] + time[1:])[arc] / 2
    return within(gps_time, middle - _MIDDAY_REACH, middle + _MIDDAY_REACH)


def _harmonics(phase: Floats, count: int) -> Floats:
    angle = 2 * np.pi * phase[:, None] * np.arange(1, count + 1)
    return np.column_stack([np.ones(len(phase)), np.cos(angle), np.sin(angle)])


def _share_of_orbit(phase: Floats) -> float:
    return len(np.unique((phase * _PHASE_BINS).astype(int))) / _PHASE_BINS


def _fitted(design: Floats, series: Floats, weight: Floats, used: Bools) -> tuple[Floats, Floats]:
    """A weighted fit at every epoch, and its formal uncertainty, from h'(H'PH)^-1 h."""
    root = np.sqrt(weight[used])
    q, r = np.linalg.qr(design[used] * root[:, None])
    basis = design @ np.linalg.inv(r)
    fit = basis @ (q.T @ (series[used] * root))
    unit_variance = np.sum(((series - fit)[used] * root) ** 2) / (used.sum() - design.shape[1])
    return fit, np.sqrt(unit_variance * np.sum(basis**2, axis=1))
