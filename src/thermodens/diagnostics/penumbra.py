"""Passages into and out of the Earth's shadow, and the steps that they leave in accelerations."""

from dataclasses import dataclass

import numpy as np

from thermodens.datatypes.arrays import Bools, Floats
from thermodens.numerics.interpolation import gap_around, linear, typical_step

FLANK = 60.0  # s on either side of a transition, through which a line is fitted
_LEAST_FLANK = 0.6  # of its samples


@dataclass(frozen=True)
class Transitions:
    """The geometric penumbrae between full light and umbra."""

    gps_time: Floats  # when half of the Sun is hidden
    duration: Floats
    entering: Bools

    def reach(self, margin: float) -> Floats:
        """Seconds on either side within which the air and the instrument's filter blur each."""
        return self.duration / 2 + margin


def find_transitions(gps_time: Floats, sunlit_fraction: Floats) -> Transitions:
    """The transitions of a regular series. Grazing passes and those in a gap are left out."""
    full = np.flatnonzero((sunlit_fraction == 0) | (sunlit_fraction == 1))
    before, after = full[:-1], full[1:]
    step, span = typical_step(gps_time), gps_time[after] - gps_time[before]
    real = (sunlit_fraction[before] != sunlit_fraction[after]) & (
        span < (after - before + 0.5) * step
    )
    middles = [
        np.interp(0.5, np.abs(sunlit_fraction[a : b + 1] - sunlit_fraction[a]), gps_time[a : b + 1])
        for a, b in zip(before[real], after[real], strict=True)
    ]
    return Transitions(np.array(middles), span[real] - step, sunlit_fraction[before[real]] == 1)


def step_heights(
    gps_time: Floats, values: Floats, transitions: Transitions, margin: float
) -> Floats:
    """Sunlit minus shadowed level [transition, axis], whatever the shape of the passage.

    A line through each flank is carried to the middle. The drag's slope and curvature cancel.
    """
    heights = np.full((len(transitions.gps_time), values.shape[1]), np.nan)
    fewest = max(_LEAST_FLANK * FLANK / typical_step(gps_time), 3)

    def level(distance: Floats, series: Floats, reach: float) -> float:
        used = (distance > reach) & (distance <= reach + FLANK) & np.isfinite(series)
        return np.polyfit(distance[used], series[used], 1)[1] if used.sum() >= fewest else np.nan

    for row, (middle, reach, entering) in enumerate(
        zip(transitions.gps_time, transitions.reach(margin), transitions.entering, strict=True)
    ):
        near = slice(*np.searchsorted(gps_time, middle + np.array([-1, 1]) * (reach + FLANK + 1)))
        into_light = (gps_time[near] - middle) * (-1 if entering else 1)
        for axis, series in enumerate(values[near].T):
            heights[row, axis] = level(into_light, series, reach) - level(
                -into_light, series, reach
            )
    return heights


def window_epochs(transitions: Transitions, margin: float) -> Floats:
    """Epochs [transition, second] across each transition, all as long as the day's usual one."""
    reach = np.ceil(np.median(transitions.reach(margin))) if len(transitions.gps_time) else 1.0
    return transitions.gps_time[:, None] + np.arange(-reach, reach + 1)


def cut_windows(gps_time: Floats, values: Floats, epochs: Floats) -> Floats:
    """`values` at the epochs [transition, second, axis], less each window's mean.

    A window that holds a gap or a NaN is NaN throughout.
    """
    flat = epochs.ravel()
    windows = linear(gps_time, values, flat)
    windows[gap_around(gps_time, flat) > 1.5 * typical_step(gps_time)] = np.nan
    windows = windows.reshape(*epochs.shape, values.shape[1])
    return windows - windows.mean(axis=1, keepdims=True)


def relative_amplitudes(windows: Floats, entering: Bools) -> Floats:
    """The matched filter's output [transition, axis] (Tzamali 2024, section 4.2).

    The template is the day's first whole entry or exit on that axis, whose own amplitude is 1.
    """
    amplitudes = np.full(windows.shape[::2], np.nan)
    for axis in range(windows.shape[2]):
        energy = np.sum(windows[:, :, axis] ** 2, axis=1)
        for kind in (entering, ~entering):
            if (whole := np.flatnonzero(kind & (energy > 0))).size:
                template = windows[whole[0], :, axis]
                amplitudes[kind, axis] = windows[kind, :, axis] @ template / energy[whole[0]]
    return amplitudes
