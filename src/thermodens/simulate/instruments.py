"""What the instruments make of a true flight: bias, scale, filter, noise, spikes and gaps."""

from dataclasses import dataclass

import numpy as np
from scipy.spatial.transform import Rotation

from thermodens.datatypes.arrays import Bools, Floats
from thermodens.datatypes.gpstime import DAY, day_start
from thermodens.datatypes.observations import (
    Accelerations,
    Attitude,
    Firings,
    Observations,
    Orbit,
    Samples,
)
from thermodens.numerics.interpolation import lagrange, linear
from thermodens.simulate.flight import MARGIN, Flight, Setting

_THRUST = 0.010  # N
_IMBALANCE = (0.003, 0.25, 0.1)  # the share of a pair's thrust that is left on each axis


@dataclass(frozen=True)
class Thrusts:
    """A day's firings, and their filtered acceleration every second."""

    firings: Firings
    gps_time: Floats
    acceleration_body: Floats


def level1b_filter(values: Floats) -> Floats:
    """The low-pass of Level-1B on 1 Hz columns: 35 mHz, under seven 20 s boxes convolved."""
    window = np.ones(1)
    for _ in range(7):
        window = np.convolve(window, np.ones(21))
    kernel = window * np.sinc(2 * 0.035 * (np.arange(len(window)) - len(window) // 2))
    padded = np.pad(values, ((len(kernel) // 2,) * 2, (0, 0)), "edge")
    return np.column_stack([np.convolve(c, kernel / kernel.sum(), "valid") for c in padded.T])


def fire_thrusters(setting: Setting, generator: np.random.Generator) -> Thrusts:
    """Attitude firings at random times, mostly of one sense, as a steady torque demands."""
    time = setting.midnight + np.arange(-MARGIN, DAY + MARGIN + 0.5)
    count = setting.scenario.firings_per_day
    second = np.sort(generator.choice(int(DAY), count, replace=False))
    duration = np.round(generator.uniform(0.05, 0.25, count), 3)
    sense = generator.choice([-1.0, 1.0], (count, 3), p=[0.3, 0.7])
    impulses = np.zeros((len(time), 3))
    impulses[second + int(MARGIN)] = sense * _IMBALANCE * _THRUST * duration[:, None] / setting.mass
    firings = Firings(setting.midnight + second - duration / 2, duration, np.zeros(count))
    return Thrusts(firings, time, level1b_filter(impulses))


def observe(
    setting: Setting, flight: Flight, thrusts: Thrusts, step: float, generator: np.random.Generator
) -> Observations:
    """The day's Level-1B data, with orbit and attitude every `step` seconds."""
    track, midnight = flight.track, setting.midnight
    orbit_time = midnight + np.arange(-60.0, DAY + 60.0 + step / 2, step)
    states = np.hstack(track.earth.to_itrs(track.position_gcrs, track.velocity_gcrs))
    position, velocity = np.hsplit(lagrange(track.gps_time, states, orbit_time), 2)
    velocity = velocity + generator.normal(0, setting.scenario.velocity_noise, velocity.shape)

    attitude_time = midnight + np.arange(0.0, DAY, step)
    attitude_time = attitude_time[_without_gaps(setting, attitude_time, 200.0, generator)]
    quaternion = Rotation.from_matrix(track.body_to_gcrs).as_quat(scalar_first=True)
    turns = np.sign(np.sum(quaternion[1:] * quaternion[:-1], axis=1))
    quaternion[1:] *= np.cumprod(turns)[:, None]
    quaternion = lagrange(track.gps_time, quaternion, attitude_time, 4)

    hours = midnight + np.arange(1800.0, DAY, 3600.0)
    return Observations(
        orbit=Orbit(orbit_time, position, velocity, np.zeros(len(orbit_time), dtype=int)),
        attitude=Attitude(attitude_time, quaternion),
        accelerations=_accelerometer(setting, flight, thrusts, generator),
        firings=thrusts.firings,
        mass=Samples(hours, setting.mass + generator.normal(0, 0.01, len(hours))),
        simulated=True,
    )


def _accelerometer(
    setting: Setting, flight: Flight, thrusts: Thrusts, generator: np.random.Generator
) -> Accelerations:
    craft, time = setting.craft, thrusts.gps_time
    felt = linear(flight.track.gps_time, flight.surface_acceleration_body, time)
    felt += generator.normal(size=felt.shape) * setting.scenario.accelerometer_noise * np.sqrt(0.5)
    raw = (level1b_filter(felt) + thrusts.acceleration_body - craft.bias) / craft.scale
    kept = (time >= setting.midnight) & (time < setting.midnight + DAY)
    kept &= _without_gaps(setting, time, 40.0, generator)
    if craft.outage:
        elapsed = time - day_start(setting.scenario.start)
        kept &= (elapsed < craft.outage[0]) | (elapsed >= craft.outage[1])
    return Accelerations(time[kept], raw[kept])


def _without_gaps(
    setting: Setting, time: Floats, longest: float, generator: np.random.Generator
) -> Bools:
    kept = np.ones(len(time), dtype=bool)
    for _ in range(3 * setting.scenario.gaps):
        start = setting.midnight + generator.uniform(0, DAY)
        kept &= (time < start) | (time > start + generator.uniform(0.25, 1) * longest)
    return kept
