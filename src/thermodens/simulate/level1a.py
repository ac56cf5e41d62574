"""GRACE-FO's 10 Hz accelerometer file, ACC1A, for a day of a simulated mission."""

from dataclasses import dataclass
from datetime import date
from pathlib import Path

import numpy as np

from thermodens.datatypes.arrays import Floats
from thermodens.datatypes.gpstime import DAY, day_start
from thermodens.datatypes.observations import Accelerations, Firings
from thermodens.numerics.interpolation import linear
from thermodens.products.product import Product
from thermodens.simulate.level1b_files import write_tarball
from thermodens.simulate.scenario import Triple

_STEP = 0.099991  # s, as in flight
_RESPONSE = np.array([0.15, 0.7, 0.15])  # stands in for the instrument's own low-pass
_TWANG_FREQUENCY, _TWANG_DECAY, _TWANG_SAMPLES = 3.7, 0.5, 80  # Hz, s
_PRODUCT_FLAG = "00000100000000000000000000111111"  # six accelerations and a block number
_ROWS_AT_ONCE = 50_000


@dataclass(frozen=True)
class Disturbances:
    """What spoils the samples. Accelerations are in m/s², along the science frame's axes."""

    white_noise: float = 1e-10  # per root hertz
    fast_noise: Triple = (1.0e-9, 0.5e-9, 1.3e-9)  # of one sample; in flight it alternates in sign
    thrust: Triple = (1e-7, 4e-6, 2e-6)  # while an attitude thruster fires
    twang: Triple = (1e-7, 2e-7, 5e-6)  # the largest first swing
    twangs_per_day: int = 300
    clock_offset: float = 0.017  # s by which the time tags are ahead of GPS time


def sample_accelerometer(
    truth: Product,
    firings: Firings | None,
    day: date,
    generator: np.random.Generator,
    disturbances: Disturbances = Disturbances(),
) -> Accelerations:
    """A day of raw samples in the science frame, from the simulator's `truth` product."""
    tags = day_start(day) + np.arange(generator.uniform(0, _STEP), DAY, _STEP)
    time = tags - disturbances.clock_offset
    felt = linear(truth["gps_time"], truth["acceleration"], time)
    felt += generator.normal(size=felt.shape) * disturbances.white_noise * np.sqrt(0.5 / _STEP)
    fast = np.diff(generator.normal(size=(len(time) + 2, 3)), 2, axis=0) / np.sqrt(6)
    felt += fast * disturbances.fast_noise
    if firings is not None:
        pulses = _pulses(time, firings, generator) * disturbances.thrust
        felt += np.column_stack([np.convolve(column, _RESPONSE, "same") for column in pulses.T])
    felt += _twangs(len(time), disturbances.twangs_per_day, generator)[:, None] * disturbances.twang
    bias = linear(truth["gps_time"], truth["bias_series"], time)
    return Accelerations(tags, (felt - bias) / truth["scale"])


def acc1a_file(samples: Accelerations, satellite_id: str = "C") -> bytes:
    """The text of an ACC1A file, whose axes are the science frame's y, z and x."""
    count = len(samples.gps_time)
    parts = [
        f"header:\n  dimensions:\n    num_records: {count}\n"
        "  global_attributes:\n    creator_institution: SIMULATED\n# End of YAML header\n".encode()
    ]
    # The angular columns are only there to give a line its real length.
    angular = "1.234567890123456e-05 0.0001234567890123456 -0.0007654321098765432"
    row = f"%d  %d  R  {satellite_id}  00000000   {_PRODUCT_FLAG}  %.16g %.16g %.16g {angular} 0\n"
    seconds, microseconds = np.divmod(np.rint(samples.gps_time * 1e6), 1e6)
    table = np.column_stack([seconds, microseconds, samples.acceleration_body[:, [1, 2, 0]]])
    for first in range(0, count, _ROWS_AT_ONCE):
        rows = table[first : first + _ROWS_AT_ONCE]
        parts.append((row * len(rows) % tuple(rows.ravel().tolist())).encode())
    return b"".join(parts)


def write_level1a(folder: Path, day: date, samples: Accelerations) -> Path:
    """Put GRACE-FO C's samples into the archive of the simulated mission in `folder`."""
    path = folder / "archive" / str(day.year) / f"gracefo_1A_{day}_RL04.ascii.noLRI.tgz"
    write_tarball(path, {f"ACC1A_{day}_C_04.txt": acc1a_file(samples)})
    return path


def _pulses(time: Floats, firings: Firings, generator: np.random.Generator) -> Floats:
    """The share of each sample's interval under thrust [sample, axis], mostly of one sense."""
    share = np.zeros((len(time), 3))
    for start, duration in zip(firings.gps_time, firings.attitude_control_duration, strict=True):
        near = slice(*np.searchsorted(time, [start - _STEP, start + duration + _STEP]))
        edges = np.clip(time[near, None] - start + [-_STEP / 2, _STEP / 2], 0, duration)
        share[near] += np.diff(edges) / _STEP * generator.choice([-1.0, 1.0], 3, p=[0.3, 0.7])
    return share


def _twangs(samples: int, count: int, generator: np.random.Generator) -> Floats:
    """Damped oscillations at random times, with first swings from 0.01 to 1."""
    kicks = np.zeros(samples)
    kicks[generator.choice(samples, count, replace=False)] = 10 ** generator.uniform(-2, 0, count)
    age = _STEP * np.arange(_TWANG_SAMPLES)
    ringing = np.exp(-age / _TWANG_DECAY) * np.cos(2 * np.pi * _TWANG_FREQUENCY * age)
    return np.convolve(kicks, ringing)[:samples]
