"""Solar and geomagnetic indices as functions of time."""

from dataclasses import dataclass

import numpy as np

from thermodens.analysis.series_fit import Drivers
from thermodens.datatypes.arrays import Floats
from thermodens.datatypes.environment import PREDICTED, SpaceWeather
from thermodens.datatypes.gpstime import DAY, EPOCH_MJD
from thermodens.earth.activity import clean_flux

HOUR = 3600.0
_FEWEST_FLUX_DAYS = 20  # of the 81


@dataclass(frozen=True)
class Index:
    """values[k] holds from start + k × step for one step. NaN where it is not known."""

    start: float
    step: float
    values: Floats

    def at(self, time: Floats) -> Floats:
        """The value in force at each time."""
        slot = np.floor((time - self.start) / self.step)
        inside = (slot >= 0) & (slot < self.values.size)
        return np.append(self.values, np.nan)[np.where(inside, slot, -1).astype(int)]

    def day_mean(self, time: Floats) -> Floats:
        """The mean of the 24 hours centred on each time."""
        return sum((self.at(time + (hour - 11.5) * HOUR) for hour in range(24)), 0 * time) / 24


def activity_indices(table: SpaceWeather) -> dict[str, Index]:
    """`kp`, `ap`, `f107`, and `p107`: the mean of the previous day's F10.7 and its 81-day mean.

    A forecast counts as unknown, except in the centred 81-day mean, as for MSIS.
    """
    start = (table.mjd[0] - EPOCH_MJD) * DAY
    flux = clean_flux(table.f107)
    total, days = (
        np.convolve(values, np.ones(81))[40:-40]
        for values in (np.nan_to_num(flux), np.isfinite(flux))
    )
    mean = np.where(days >= _FEWEST_FLUX_DAYS, total / np.maximum(days, 1), np.nan)
    measured = np.where(table.maturity == PREDICTED, np.nan, 1.0)
    return {
        "kp": Index(start, 3 * HOUR, (table.kp * measured[:, None]).ravel()),
        "ap": Index(start, 3 * HOUR, (table.ap * measured[:, None]).ravel()),
        "f107": Index(start, DAY, flux * measured),
        "p107": Index(start + DAY, DAY, (flux + mean) / 2 * measured),
    }


def hourly_index(time: Floats, values: Floats) -> Index:
    """An index from the starts of its hours, which may have gaps."""
    slot = np.round((time - time.min()) / HOUR).astype(int)
    regular = np.full(slot.max() + 1, np.nan)
    regular[slot] = values
    return Index(float(time.min()), HOUR, regular)


def merging_field(speed: Floats, by_gsm: Floats, bz_gsm: Floats) -> Floats:
    """The merging electric field v B sin²(θ/2) in V/m, from m/s and tesla."""
    clock_angle = np.arctan2(np.abs(by_gsm), bz_gsm)
    return speed * np.hypot(by_gsm, bz_gsm) * np.sin(clock_angle / 2) ** 2


def drivers_at(time: Floats, longitude: Floats | float, indices: dict[str, Index]) -> Drivers:
    """The drivers of a fit. A map takes a day to fly, so its indices are means over that day."""
    p107, ap = (indices[name].day_mean(time) for name in ("p107", "ap"))
    return Drivers(time, longitude + np.zeros(time.shape), p107, ap)
