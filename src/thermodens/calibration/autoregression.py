"""An autoregressive model of a regular series with gaps."""

import numpy as np

from thermodens.datatypes.arrays import Floats, Ints

HIGHEST_ORDER = 20
_SAMPLES_PER_ORDER = 4


def autocovariance(slot: Ints, values: Floats) -> tuple[Floats, int]:
    """The model's autocovariance at every lag that `slot` spans, and its order.

    Burg's recursion runs over all unbroken stretches at once; Akaike's criterion picks the order.
    """
    forward = np.full(slot[-1] - slot[0] + 1, np.nan)
    forward[slot - slot[0]] = values
    backward, count = forward.copy(), len(values)
    reflections: list[float] = []
    for order in range(1, HIGHEST_ORDER + 1):
        forward, backward = forward[1:], backward[:-1]
        power = forward**2 + backward**2
        if np.isfinite(power).sum() < _SAMPLES_PER_ORDER * order or not np.nansum(power) > 0:
            break
        k = float(np.clip(2 * np.nansum(forward * backward) / np.nansum(power), -0.9999, 0.9999))
        forward, backward = forward - k * backward, backward - k * forward
        reflections.append(k)
    gain = count * np.log1p(-np.square(reflections)) + 2
    order = int(np.argmin(np.append(0.0, np.cumsum(gain))))

    result = np.zeros(slot[-1] - slot[0] + 1)
    result[0] = innovation = np.mean(values**2)
    weights = np.zeros(0)  # of the nearest past first
    for lag in range(1, len(result)):
        result[lag] = weights @ result[lag - len(weights) : lag][::-1]
        if lag <= order:  # Levinson's recursion, run backwards
            k = reflections[lag - 1]
            result[lag] += k * innovation
            weights, innovation = (
                np.append(weights - k * weights[::-1], k),
                innovation * (1 - k * k),
            )
    return result, order
