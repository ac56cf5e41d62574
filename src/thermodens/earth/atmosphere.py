"""The model atmosphere: MSIS, always with the indices passed in, so that it never downloads."""

from dataclasses import dataclass

import numpy as np
import pymsis

from thermodens.datatypes.arrays import Floats
from thermodens.datatypes.environment import AP_HISTORY, DailyActivity
from thermodens.datatypes.gpstime import DAY, gps_to_utc
from thermodens.earth.constants import ATOMIC_MASS

# In pymsis' order: N2, O2, O, He, H, Ar, N, anomalous O, NO.
MOLECULAR_MASS = ATOMIC_MASS * np.array(
    [28.013, 31.999, 15.999, 4.0026, 1.008, 39.948, 14.007, 15.999, 30.006]
)


@dataclass(frozen=True)
class Air:
    """The gas at each epoch."""

    density: Floats
    temperature: Floats
    mass_fraction: Floats  # [epoch, species]
    molecular_mass: Floats  # [species], kg
    oxygen_number_density: Floats


def model_air(
    gps_time: Floats,
    latitude: Floats,
    longitude: Floats,
    altitude: Floats,
    activity: DailyActivity,
    version: str = "2.1",
    storm_time: bool = True,
) -> Air:
    """MSIS along a track within one GPS day. Degrees and metres."""
    ones = np.ones(len(gps_time))
    output = (
        pymsis.calculate(
            gps_to_utc(gps_time),
            longitude,
            latitude,
            altitude / 1e3,
            f107s=activity.f107_previous_day * ones,
            f107as=activity.f107_mean * ones,
            aps=ap_inputs(activity)[((gps_time + DAY / 2) % DAY // 10800).astype(int)],
            version=version,
            geomagnetic_activity=-1 if storm_time else 1,
        )
        .reshape(-1, 11)
        .astype(float)
    )
    number_density = np.nan_to_num(output[:, 1:10])  # older versions lack NO
    partial_density = number_density * MOLECULAR_MASS
    return Air(
        density=output[:, pymsis.Variable.MASS_DENSITY],
        temperature=output[:, pymsis.Variable.TEMPERATURE],
        mass_fraction=partial_density / partial_density.sum(axis=1, keepdims=True),
        molecular_mass=MOLECULAR_MASS,
        oxygen_number_density=output[:, pymsis.Variable.O],
    )


def ap_inputs(activity: DailyActivity) -> Floats:
    """MSIS's seven ap values for each three hours of the day.

    They are the daily Ap; ap now and 3, 6 and 9 h ago; and the means of 12-33 and 36-57 h ago.
    """
    past = np.lib.stride_tricks.sliding_window_view(np.array(activity.ap), AP_HISTORY + 1)[:, ::-1]
    return np.column_stack(
        [np.full(8, activity.daily_ap), past[:, :4], past[:, 4:12].mean(1), past[:, 12:].mean(1)]
    )
