"""The bias within a day: a mean, a drift and a term in the instrument's temperature."""

from dataclasses import dataclass

import numpy as np

from thermodens.datatypes.arrays import Floats
from thermodens.datatypes.gpstime import DAY
from thermodens.datatypes.observations import Samples
from thermodens.numerics.interpolation import gap_around, linear
from thermodens.numerics.smoothing import gaussian_mean

_STEP = 60.0  # s
_SHORTEST_DRIFT = 12 * 3600.0  # s of data; with less, a slope mostly follows errors
_SMOOTHING = 600.0  # s, against the sensor's steps of 0.027 K
_LEAST_SWING = 0.02  # K RMS
_LONGEST_TEMPERATURE_GAP = 1800.0  # s
_LEAST_TEMPERATURE_COVER = 0.9


@dataclass(frozen=True)
class BiasTerms:
    """Functions of time. The first is 1; the others average to 0 over the accelerometer's data."""

    names: tuple[str, ...]  # "mean", then "drift" (per day) and "temperature" (per K) if present
    gps_time: Floats
    values: Floats  # [epoch, term]
    mean_temperature: float = np.nan

    def at(self, gps_time: Floats) -> Floats:
        """[epoch, term]."""
        return linear(self.gps_time, self.values, gps_time)


def covers(temperature: Samples, measured_time: Floats) -> bool:
    """Whether the temperature is known at nearly all of the accelerometer's epochs."""
    known = gap_around(temperature.gps_time, measured_time) <= _LONGEST_TEMPERATURE_GAP
    return bool(known.mean() >= _LEAST_TEMPERATURE_COVER)


def bias_terms(measured_time: Floats, drift: bool, temperature: Samples | None) -> BiasTerms:
    """Those of the wanted terms that the day can tell apart."""
    time = np.arange(measured_time[0], measured_time[-1] + _STEP, _STEP)
    columns = {"mean": np.ones(len(time))}
    if drift and np.ptp(measured_time) >= _SHORTEST_DRIFT:
        columns["drift"] = (time - measured_time.mean()) / DAY
    mean_temperature = np.nan
    if temperature is not None:
        kelvin = np.interp(time, temperature.gps_time, temperature.value)
        kelvin = gaussian_mean(kelvin, _SMOOTHING / _STEP)[0]
        at_data = np.interp(measured_time, time, kelvin)
        others = linear(time, np.column_stack(list(columns.values())), measured_time)
        if np.std(at_data - others @ np.linalg.lstsq(others, at_data)[0]) >= _LEAST_SWING:
            mean_temperature = float(at_data.mean())
            columns["temperature"] = kelvin - mean_temperature
    values = np.column_stack(list(columns.values()))
    return BiasTerms(tuple(columns), time, values, mean_temperature)
