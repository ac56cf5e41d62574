"""An orbit driven by the accelerometer, fitted to the positions (Vielberg 2018, 3.2).

Each arc has its own initial state, and all share the calibration. Velocities are not used.
"""

from dataclasses import dataclass

import numpy as np

from thermodens.calibration.dynamic_arcs import FEWEST_ARCS, Arcs, cut_arcs
from thermodens.calibration.evidence import Estimate, Evidence, assembled
from thermodens.calibration.regression import inverse
from thermodens.calibration.variational import defect, responses
from thermodens.datatypes.arrays import Bools, Floats
from thermodens.errors import UnusableDataError
from thermodens.gravity.forces import conservative_accelerations
from thermodens.numerics.interpolation import lagrange, linear
from thermodens.numerics.vectors import norm, rotate, unit

# The trial orbit may be this far off: what the variational equation omits is then under 1 nm/s²,
# at short periods only, and moves an arc by less than a millimetre.
_SETTLED = 0.5  # m
_ROUNDS = 6
_OUTLIER = 5.0  # times the median miss, for a position in its arc and for an arc in the day
_LEAST_MISS = 0.01  # m; nothing nearer is an outlier


@dataclass(frozen=True)
class _Equations:
    """One arc's `miss = by_state @ state + by_calibration @ coefficients`, [position, 3, ...]."""

    miss: Floats
    by_state: Floats
    by_calibration: Floats

    def normal(self, kept: Bools) -> Floats:
        """The normal matrix with the state eliminated. Its last column is the right-hand side."""
        both = np.dstack([self.by_calibration, self.miss])[kept].reshape(3 * kept.sum(), -1)
        basis = np.linalg.qr(self.by_state[kept].reshape(-1, 6))[0]
        left = both - basis @ (basis.T @ both)
        return left[:, :-1].T @ left

    def state(self, kept: Bools, coefficients: Floats) -> tuple[Floats, Floats]:
        """The initial state that fits best, and the distance left at each position."""
        left = self.miss - self.by_calibration @ coefficients
        state: Floats = np.linalg.lstsq(self.by_state[kept].reshape(-1, 6), left[kept].ravel())[0]
        return state, norm(left - self.by_state @ state)


def estimate(evidence: Evidence) -> Estimate:
    """Fit all axes together. The errors come from leaving out one arc at a time."""
    assert evidence.orbit is not None
    arcs = cut_arcs(evidence)
    count = len(evidence.terms.names)
    normals, statistics = _fit(evidence, arcs)
    fits = []
    for axis in range(3):
        # The columns are each axis' terms, and then the three scales.
        own, free = list(range(axis * count, (axis + 1) * count)), list(range(3 * count))
        if evidence.free_scale:
            # x is always free, as its error would pass into z. A free z would only weaken x.
            own, free = [*own, -1], free + sorted({3 * count, 3 * count + axis})
        total = normals.sum(axis=0)
        without = np.array([_solve(total - normal, free)[own] for normal in normals])
        spread = without - without.mean(axis=0)
        covariance = spread.T @ spread * (1 - 1 / len(normals))
        fits.append((_solve(total, free)[own], covariance, statistics))
    return assembled(fits, evidence.orbit.offset_variance)


def _solve(normal: Floats, free: list[int]) -> Floats:
    return inverse(normal[np.ix_(free, free)]) @ normal[free, -1]


def _fit(evidence: Evidence, arcs: Arcs) -> tuple[Floats, dict[str, float]]:
    """Improve the trial orbit until it has settled. Returns the sound arcs' normal matrices."""
    assert evidence.dynamics is not None
    track, time = arcs.track, arcs.track.gps_time
    position, pole = track.position_gcrs.copy(), unit(track.earth.spin_gcrs)
    pushes = _pushes(evidence, arcs)
    felt = rotate(track.body_to_gcrs, evidence.scale * arcs.raw_body)
    for _ in range(_ROUNDS):
        forces = conservative_accelerations(
            evidence.dynamics.forces, time, position, track.velocity_gcrs, track.earth.itrs_to_gcrs
        )
        total = sum(forces.values(), felt)
        shifts, equations = [], []
        for rows, when, observed in zip(
            arcs.rows, arcs.observed_time, arcs.observed_gcrs, strict=True
        ):
            forcing = np.dstack([pushes[rows], defect(arcs.step, position[rows], total[rows])])
            shift = responses(arcs.step, position[rows], pole[rows], forcing)
            flat = shift.reshape(len(shift), -1)
            at = linear(time[rows], flat, when).reshape(len(when), 3, -1)
            miss = observed - lagrange(time[rows], position[rows] + shift[..., -1], when)
            shifts.append(shift)
            equations.append(_Equations(miss, at[..., :6], at[..., 6:-1]))

        coefficients, kept, sound = _robust_solution(equations)
        movement, distances = 0.0, []
        for number, (rows, shift) in enumerate(zip(arcs.rows, shifts, strict=True)):
            state, distance = equations[number].state(kept[number], coefficients)
            correction = shift @ np.concatenate([state, coefficients, [1.0]])
            position[rows] += correction
            if sound[number]:
                movement = max(movement, float(norm(correction).max()))
                distances.append(distance[kept[number]])
        if movement < _SETTLED:
            used = np.concatenate(distances)
            statistics = {
                "duration": arcs.step
                * np.array([r.stop - r.start for r in arcs.rows])[sound].sum(),
                "rejected_share": 1 - len(used) / sum(map(len, kept)),
                "position_rms": np.sqrt(np.mean(used**2)),
            }
            normals = np.array([e.normal(k) for e, k in zip(equations, kept, strict=True)])
            return normals[sound], statistics
    raise UnusableDataError(f"the dynamic orbit still moves by {movement:.1f} m between rounds")


def _pushes(evidence: Evidence, arcs: Arcs) -> Floats:
    """The GCRS acceleration [epoch, 3, coefficient] for one unit of each coefficient."""
    axes, terms = arcs.track.body_to_gcrs, evidence.terms.at(arcs.track.gps_time)
    pushes = (axes[..., None] * terms[:, None, None]).reshape(len(axes), 3, -1)
    if not evidence.free_scale:
        return pushes
    return np.dstack([pushes, axes * (arcs.raw_body - np.nanmean(arcs.raw_body, axis=0))[:, None]])


def _robust_solution(equations: list[_Equations]) -> tuple[Floats, list[Bools], Bools]:
    """The coefficients, each arc's sound positions, and the sound arcs."""
    kept = [np.ones(len(e.miss), dtype=bool) for e in equations]
    weight = np.ones(len(equations))
    for _ in range(8):
        normals = np.array([e.normal(k) for e, k in zip(equations, kept, strict=True)])
        normal = np.tensordot(weight, normals, 1)
        coefficients = _solve(normal, list(range(len(normal))))
        distances = [e.state(k, coefficients)[1] for e, k in zip(equations, kept, strict=True)]
        typical = np.maximum([np.median(distance) for distance in distances], _LEAST_MISS)
        kept = [d <= _OUTLIER * t for d, t in zip(distances, typical, strict=True)]
        # A bad arc spoils the others' fit until it has lost its weight.
        weight = np.minimum(2 * np.median(typical) / typical, 1.0) ** 4
    sound = typical <= _OUTLIER * np.median(typical)
    if sound.sum() < FEWEST_ARCS:
        raise UnusableDataError(f"the dynamic orbit fits only {sound.sum()} arcs")
    return coefficients, kept, sound
