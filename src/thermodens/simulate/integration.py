"""An orbit under the full force model, whose terms are evaluated for a whole day at once.

Runge-Kutta steps handle the central term and J2. The small rest is evaluated along the previous
trajectory and held as a function of time, and this is repeated until the trajectory stands still.
The method shares nothing with the differentiation that is later tested against it.
"""

from collections.abc import Callable

import numpy as np

from thermodens.datatypes.arrays import Floats
from thermodens.numerics.compilation import kernel
from thermodens.numerics.interpolation import lagrange
from thermodens.numerics.vectors import norm
from thermodens.simulate.models import GM, RADIUS

_FLATTENING_TERM = 1.5 * 1.0826e-3 * RADIUS**2
_SUBSTEPS = 2
_SETTLED = 0.05  # m between rounds: the forces then differ by under 1e-11 m/s²


def integrate(
    time: Floats, initial_state: Floats, acceleration: Callable[[Floats, float], Floats]
) -> Floats:
    """GCRS states [epoch, 6] on a regular grid.

    `acceleration(states, movement)` gives the total at every epoch; `movement` is how far the
    trajectory moved in the last round, so that slow forces need not be evaluated every time.
    """
    step = (time[1] - time[0]) / _SUBSTEPS
    halves = time[0] + np.arange(2 * _SUBSTEPS * (len(time) - 1) + 1) * step / 2
    states = _runge_kutta(initial_state, step, np.zeros((len(halves), 3)))[::_SUBSTEPS]
    movement = np.inf
    for _ in range(25):
        rest = acceleration(states, movement) - _oblate_earth(states[:, :3])
        previous = states
        states = _runge_kutta(initial_state, step, lagrange(time, rest, halves))[::_SUBSTEPS]
        movement = float(norm(states[:, :3] - previous[:, :3]).max())
        if movement < _SETTLED:
            return states
    raise RuntimeError(f"The simulated orbit still moves by {movement:.2f} m between rounds.")


def _oblate_earth(position: Floats) -> Floats:
    r2 = norm(position)[:, None] ** 2
    flattening = _FLATTENING_TERM / r2 * ([1.0, 1.0, 3.0] - 5 * position[:, 2:] ** 2 / r2)
    return -GM * position / r2**1.5 * (1 + flattening)


@kernel
def _runge_kutta(initial_state: Floats, step: float, rest: Floats) -> Floats:
    """Classical fourth order; `rest` holds the other accelerations at every half step."""
    states = np.empty((len(rest) // 2 + 1, 6))
    states[0] = initial_state
    trial, slope = np.empty(6), np.zeros(6)
    for i in range(len(states) - 1):
        states[i + 1] = states[i]
        for half_steps, weight in ((0, 1 / 6), (1, 1 / 3), (1, 1 / 3), (2, 1 / 6)):
            for j in range(6):
                trial[j] = states[i, j] + half_steps * step / 2 * slope[j]
            r2 = trial[0] ** 2 + trial[1] ** 2 + trial[2] ** 2
            for j in range(3):
                shape = (3.0 if j == 2 else 1.0) - 5 * trial[2] ** 2 / r2
                pull = -GM * trial[j] / (r2 * np.sqrt(r2)) * (1 + _FLATTENING_TERM / r2 * shape)
                slope[j], slope[j + 3] = trial[j + 3], pull + rest[2 * i + half_steps, j]
            for j in range(6):
                states[i + 1, j] += weight * step * slope[j]
    return states
