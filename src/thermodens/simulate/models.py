"""A made-up gravity field, ocean tide and index table, and their files."""

from collections.abc import Sequence
from datetime import date, timedelta

import numpy as np

from thermodens.datatypes.arrays import Floats

GM, RADIUS = 3.986004415e14, 6378136.3
_WAVES = {"145.555 O1": 1.5, "165.555 K1": 2.0, "255.555 M2": 4.0, "273.555 S2": 1.6}  # 1e-11


def random_field(degree: int, generator: np.random.Generator) -> tuple[Floats, Floats]:
    """C and S: the Earth's flattening, and random terms of the size that Kaula's rule gives."""
    n = np.arange(degree + 1)[:, None]
    c, s = np.tril(
        generator.normal(size=(2, degree + 1, degree + 1)) * 0.7e-5 / np.maximum(n, 3) ** 2
    )
    c[:2] = s[:2] = s[:, 0] = c[2, 1] = s[2, 1] = 0.0
    c[0, 0], c[2, 0] = 1.0, -4.84169e-4
    return c, s


def field_error(degree: int, generator: np.random.Generator) -> Floats:
    """Errors of C and S whose size by degree follows GGM05S minus EIGEN-6S in January 2014."""
    n = np.maximum(np.arange(degree + 1), 3)[:, None]
    error = np.tril(generator.normal(size=(2, degree + 1, degree + 1)) * 4.6e-10 / n**1.5)
    error[:, :2] = error[1, :, 0] = 0.0
    return error


def icgem_text(c: Floats, s: Floats) -> str:
    """A field in ICGEM's format."""
    header = {
        "product_type": "gravity_field",
        "modelname": "SIMULATED",
        "earth_gravity_constant": f"{GM:.10e}",
        "radius": RADIUS,
        "max_degree": len(c) - 1,
        "errors": "no",
        "norm": "fully_normalized",
        "tide_system": "zero_tide",
    }
    rows = (
        f"gfc {n:4d} {m:4d} {c[n, m]:23.15e} {s[n, m]:23.15e}" for n, m in _cells(0, len(c) - 1)
    )
    return "\n".join([*(f"{k:24}{v}" for k, v in header.items()), "end_of_head ======", *rows, ""])


def ocean_tide_text(generator: np.random.Generator, degree: int = 12) -> str:
    """Four random waves in the format of the IERS's FES2004 file."""
    lines = [
        "SIMULATED changes of the normalized Stokes coefficients (unit = 10^-11)",
        "Doodson Darw  l   m    DelC+     DelS+       DelC-     DelS-",
    ]
    for wave, size in _WAVES.items():
        for n, m in _cells(2, degree):
            values = generator.normal(size=4) * size * 2 / n * [1, 1, m > 0, m > 0]
            if (n, m) == (2, 2):  # the forced, prograde term outweighs the others
                values[:2] = np.array([-9.0, 12.0]) * size
            lines.append(f"{wave:11} {n:3d} {m:3d} " + " ".join(f"{v:10.5f}" for v in values))
    return "\n".join([*lines, ""])


def space_weather_text(first: date, f107: Sequence[float] | Floats, ap: Floats) -> str:
    """Daily F10.7 and ap [day, 8] in CelesTrak's columns."""
    slots = range(1, 9)
    header = [
        "DATE",
        "BSRN",
        "ND",
        *(f"KP{i}" for i in slots),
        "KP_SUM",
        *(f"AP{i}" for i in slots),
    ]
    header += ["AP_AVG", "CP", "C9", "ISN", "F10.7_OBS", "F10.7_ADJ", "F10.7_DATA_TYPE"]
    header += [f"F10.7_{kind}_{mean}81" for kind in ("OBS", "ADJ") for mean in ("CENTER", "LAST")]
    # Ten times Kp at each whole Kp's ap.
    kp = np.rint(np.interp(ap, [0, 4, 7, 15, 27, 48, 80, 132, 207, 400], np.arange(10) * 10.0))
    lines = [",".join(header)]
    for row, flux in enumerate(f107):
        means = [np.mean(f107[max(row - a, 0) : row + b]) for a, b in ((40, 41), (80, 1))] * 2
        whole = [0, 0, *kp[row], kp[row].sum(), *ap[row], ap[row].mean(), 0, 0, 0]
        cells = [str(first + timedelta(days=row)), *(f"{value:.0f}" for value in whole)]
        lines.append(",".join([*cells, f"{flux:.1f},{flux:.1f},OBS", *(f"{m:.1f}" for m in means)]))
    return "\n".join([*lines, ""])


def _cells(lowest: int, highest: int) -> list[tuple[int, int]]:
    return [(n, m) for n in range(lowest, highest + 1) for m in range(n + 1)]
