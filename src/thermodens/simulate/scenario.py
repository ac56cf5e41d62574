"""What a simulated mission is made of. Nothing here equals the retrieval's defaults by design."""

from dataclasses import dataclass
from datetime import date

Triple = tuple[float, float, float]


@dataclass(frozen=True)
class Craft:
    """One simulated satellite, with the panels of the shipped satellite of its name."""

    name: str
    leading: bool  # the leader flies backwards
    bias: Triple  # m/s²: true = bias + scale * raw
    scale: Triple
    mass: float = 478.3  # kg; GRACE-FO has its dry mass plus `gas` instead
    gas: float = 26.9
    outage: tuple[float, float] | None = None  # of the accelerometer, in s from the first midnight


@dataclass(frozen=True)
class Scenario:
    """A few days of flight."""

    crafts: tuple[Craft, ...]
    start: date = date(2014, 3, 1)
    days: int = 1
    seed: int = 1
    text: bool = False  # GRACE in ASCII instead of binary; GRACE-FO is always text

    altitude: float = 420e3
    node_local_time: float = 15.0  # h, of the ascending node on the first day
    f107: float = 150.0
    density_scale: float = 1.27  # the truth over MSIS
    wave_amplitude: float = 0.08
    storm: float | None = None  # its peak, in s from the first midnight
    cross_wind: float = 0.0  # m/s along the angular momentum

    gravity_degree: int = 60
    accelerometer_noise: Triple = (1e-10, 1e-9, 1e-10)  # m/s² per root hertz
    velocity_noise: float = 1e-7  # m/s, white; gives the short-period noise of real GNV1B
    firings_per_day: int = 400
    gaps: bool = True


GRACE_A = Craft("grace-a", True, (-1.21e-6, 2.93e-5, -5.6e-7), (0.952, 0.971, 0.940))
GRACE_B = Craft("grace-b", False, (-6.0e-7, 1.07e-5, -7.9e-7), (0.938, 0.990, 0.925), mass=481.7)
GRACE_FO_C = Craft("grace-fo-c", True, (3.4e-7, 1.06e-5, 1.7e-7), (0.975, 0.98, 0.96))
GRACE_FO_D = Craft("grace-fo-d", False, (-2.9e-7, 1.12e-5, 2.2e-7), (1.015, 0.97, 0.99))
