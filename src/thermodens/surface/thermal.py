"""Panel temperatures that follow the illumination, and the recoil of their emission."""

import numpy as np

from thermodens.datatypes.arrays import Floats
from thermodens.datatypes.satellite import Panels
from thermodens.earth.constants import SPEED_OF_LIGHT, STEFAN_BOLTZMANN
from thermodens.numerics.interpolation import segments, typical_step


def panel_temperatures(gps_time: Floats, absorbed: Floats, panels: Panels, period: float) -> Floats:
    """Kelvin [epoch, panel] from capacity dT/dt = absorbed - emissivity sigma T⁴.

    A day knows nothing of the day before. But one revolution is lit much like the next, so each
    stretch starts in balance with its first revolution and is spun up over it.
    """
    radiance = STEFAN_BOLTZMANN * panels.infrared.absorbed
    temperature = np.empty_like(absorbed)
    for part in segments(gps_time, max(300.0, 1.5 * typical_step(gps_time))):
        time, power = gps_time[part], absorbed[part]
        first = time <= time[np.abs(time - time[0] - period).argmin()]
        start = (power[first].mean(axis=0) / radiance) ** 0.25
        for _ in range(2):
            start = _integrate(time[first], power[first], start, panels)[-1]
        temperature[part] = _integrate(time, power, start, panels)
    return temperature


def emission_force(temperature: Floats, panels: Panels) -> Floats:
    """Newtons [epoch, 3] from Lambertian emission."""
    power = panels.area * panels.infrared.absorbed * STEFAN_BOLTZMANN * temperature**4
    return -2 / 3 * power @ panels.normal_body / SPEED_OF_LIGHT


def _integrate(time: Floats, absorbed: Floats, start: Floats, panels: Panels) -> Floats:
    """Linearly implicit steps, which stay stable for a thin foil."""
    per_capacity = np.diff(time)[:, None] / panels.heat_capacity
    gains = (absorbed[:-1] + absorbed[1:]) / 2 * per_capacity
    losses = STEFAN_BOLTZMANN * panels.infrared.absorbed * per_capacity
    history = [start]
    for gain, loss in zip(gains, losses, strict=True):
        now = history[-1]
        cooling = loss * now * now * now
        history.append(now + (gain - cooling * now) / (1 + 2 * cooling))
    return np.array(history)
