"""An orbit driven by the accelerometer, fitted to the positions (Vielberg 2018, 3.2).

Each arc has its own initial state and small forces for the errors of the gravity field. All share
the calibration. Velocities are not used.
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
from thermodens.numerics.interpolation import lagrange, linear, typical_step
from thermodens.numerics.vectors import norm, rotate, unit

# The trial orbit may be this far off: what the variational equation omits is then under 1 nm/s²,
# at short periods only, and moves an arc by less than a millimetre.
_SETTLED = 0.5  # m
_ROUNDS = 6
_OUTLIER = 5.0  # times the median miss, for a position in its arc and for an arc in the day
_LEAST_MISS = 0.01  # m; nothing nearer is an outlier
# The weights of the fit. Only their ratio matters: the stated errors come from the arcs' scatter.
_POSITION_NOISE = 0.1  # m per root hertz, or 3 cm every 10 s
_FIELD_ERROR, _KNOTS = 10e-9, 450.0  # m/s² and s: the spectrum of GGM05S minus EIGEN-6S


@dataclass(frozen=True)
class _ArcFit:
    """One arc with its own parameters eliminated. The last column is the positions' miss."""

    own: Floats  # [parameter, column]: those that fit each column best
    left: Floats  # [position, 3, column]: what they leave of it
    normal: Floats  # [coefficient, column]

    def distance(self, coefficients: Floats) -> Floats:
        return norm(self.left @ np.append(-coefficients, 1.0))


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
        n = len(normals)  # the last factor is the variance of Student's t: there are few arcs
        covariance = spread.T @ spread * (1 - 1 / n) * (n - 1) / (n - 3)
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
    # The responses hardly change as the trial orbit moves; only the one to its defect does.
    frame, shifts = track.orbit_to_gcrs, []
    for rows in arcs.rows:
        forcing = np.dstack([_field_errors(time[rows], frame[rows]), pushes[rows]])
        shifts.append(responses(arcs.step, position[rows], pole[rows], forcing))
    partials = [
        linear(time[rows], shift.reshape(len(shift), -1), when).reshape(len(when), 3, -1)
        for rows, shift, when in zip(arcs.rows, shifts, arcs.observed_time, strict=True)
    ]
    count, interval = pushes.shape[2], typical_step(arcs.observed_time[0])

    for _ in range(_ROUNDS):
        forces = conservative_accelerations(
            evidence.dynamics.forces, time, position, track.velocity_gcrs, track.earth.itrs_to_gcrs
        )
        total, before, equations = sum(forces.values(), felt), position.copy(), []
        for arc, rows in enumerate(arcs.rows):
            lacking = defect(arcs.step, position[rows], total[rows])[..., None]
            position[rows] += responses(arcs.step, position[rows], pole[rows], lacking)[..., -1]
            flown = lagrange(time[rows], position[rows], arcs.observed_time[arc])
            by_own, by_calibration = np.split(partials[arc], [-count], axis=2)
            equations.append((by_own, np.dstack([by_calibration, arcs.observed_gcrs[arc] - flown])))

        coefficients, fits, kept, sound = _robust_solution(equations, interval)
        for rows, shift, fit in zip(arcs.rows, shifts, fits, strict=True):
            own = fit.own @ np.append(-coefficients, 1.0)
            position[rows] += shift @ np.concatenate([own, coefficients])
        good = np.flatnonzero(sound)
        movement = max(norm(position - before)[arcs.rows[arc]].max() for arc in good)
        if movement < _SETTLED:
            used = np.concatenate([fits[arc].distance(coefficients)[kept[arc]] for arc in good])
            statistics = {
                "duration": arcs.step * sum(len(shifts[arc]) for arc in good),
                "rejected_share": 1 - len(used) / sum(map(len, kept)),
                "position_rms": np.sqrt(np.mean(used**2)),
            }
            return np.array([fits[arc].normal for arc in good]), statistics
    raise UnusableDataError(f"the dynamic orbit still moves by {movement:.1f} m between rounds")


def _pushes(evidence: Evidence, arcs: Arcs) -> Floats:
    """The GCRS acceleration [epoch, 3, coefficient] for one unit of each coefficient."""
    axes, terms = arcs.track.body_to_gcrs, evidence.terms.at(arcs.track.gps_time)
    pushes = (axes[..., None] * terms[:, None, None]).reshape(len(axes), 3, -1)
    if not evidence.free_scale:
        return pushes
    return np.dstack([pushes, axes * (arcs.raw_body - np.nanmean(arcs.raw_body, axis=0))[:, None]])


def _field_errors(time: Floats, orbit_to_gcrs: Floats) -> Floats:
    """GCRS accelerations [epoch, 3, parameter], each one standard error of the force model.

    They stand for a wrong potential, which along track gives back all the speed that it takes. So
    they weight the fit, but cannot absorb a bias.
    """
    place = (time - time[0]) / _KNOTS
    hats = np.maximum(1 - np.abs(place[:, None] - np.arange(-1, np.ceil(place[-1]) + 2)), 0)
    shapes = (np.diff(hats, axis=1), hats[:, 1:-1], hats[:, 1:-1])
    return _FIELD_ERROR * np.dstack(
        [orbit_to_gcrs[:, :, axis, None] * shape[:, None] for axis, shape in enumerate(shapes)]
    )


def _eliminate(by_own: Floats, columns: Floats, kept: Bools, interval: float) -> _ArcFit:
    """Fit the initial state, which is free, and the field's errors, which are held near zero."""
    prior = np.where(np.arange(by_own.shape[2]) < 6, 0.0, _POSITION_NOISE**2 / interval)
    design, values = (part[kept].reshape(-1, part.shape[2]) for part in (by_own, columns))
    own = inverse(design.T @ design + np.diag(prior)) @ (design.T @ values)
    left = columns - (by_own.reshape(-1, len(own)) @ own).reshape(columns.shape)
    used = left[kept].reshape(values.shape)
    return _ArcFit(own, left, (used.T @ used + own.T * prior @ own)[:-1])


def _robust_solution(
    equations: list[tuple[Floats, Floats]], interval: float
) -> tuple[Floats, list[_ArcFit], list[Bools], Bools]:
    """The coefficients, each arc's fit and sound positions, and the sound arcs."""
    kept = [np.ones(len(columns), dtype=bool) for _, columns in equations]
    fits = [_eliminate(*pair, k, interval) for pair, k in zip(equations, kept, strict=True)]
    weight = np.ones(len(equations))
    for _ in range(8):
        normal = np.tensordot(weight, [fit.normal for fit in fits], 1)
        coefficients = _solve(normal, list(range(len(normal))))
        distances = [fit.distance(coefficients) for fit in fits]
        typical = np.maximum([np.median(distance) for distance in distances], _LEAST_MISS)
        for arc, distance in enumerate(distances):
            near = distance <= _OUTLIER * typical[arc]
            if not np.array_equal(near, kept[arc]):
                kept[arc], fits[arc] = near, _eliminate(*equations[arc], near, interval)
        # A bad arc spoils the others' fit until it has lost its weight.
        weight = np.minimum(2 * np.median(typical) / typical, 1.0) ** 4
    sound = typical <= _OUTLIER * np.median(typical)
    if sound.sum() < FEWEST_ARCS:
        raise UnusableDataError(f"the dynamic orbit fits only {sound.sum()} arcs")
    return coefficients, fits, kept, sound
