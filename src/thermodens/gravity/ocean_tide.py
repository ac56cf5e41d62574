"""Ocean tides as Stokes coefficients (IERS 2010, 6.3)."""

from collections.abc import Callable
from functools import cache
from pathlib import Path

import numpy as np

from thermodens.datatypes.arrays import Floats, Ints
from thermodens.datatypes.geopotential import OceanTides
from thermodens.earth.arguments import doodson_arguments

# Degrees per hour of tau, s, h, p, N' and ps.
_DOODSON_RATES = np.array([14.4920521, 0.5490165, 0.0410686, 0.0046418, 0.0022064, 0.0000020])
# The waves between which the ocean's response is taken as linear in frequency (table 6.7):
# Mm, Mf, Mtm; Q1, O1, K1; 2N2, N2, M2, K2. S2 and P1 are shunned for their radiational part.
_PIVOTS = (
    ((0, 1, 0, -1, 0, 0), (0, 2, 0, 0, 0, 0), (0, 3, 0, -1, 0, 0)),
    ((1, -2, 0, 1, 0, 0), (1, -1, 0, 0, 0, 0), (1, 1, 0, 0, 0, 0)),
    ((2, -2, 0, 2, 0, 0), (2, -1, 0, 1, 0, 0), (2, 0, 0, 0, 0, 0), (2, 2, 0, 0, 0, 0)),
)


def ocean_tide(
    tides: OceanTides, minor_waves: bool = False
) -> Callable[[Floats], tuple[Floats, Floats]]:
    """The function from GPS time to C and S [epoch, degree, order] (eq. 6.15), from degree 2."""
    for_c = np.concatenate([tides.c_plus + tides.c_minus, tides.s_plus + tides.s_minus])
    for_s = np.concatenate([tides.s_plus - tides.s_minus, tides.c_minus - tides.c_plus])
    for_c[:, :2] = for_s[:, :2] = 0.0  # degree 1 is the geocentre's motion, not a force
    doodson, share = tides.doodson, np.eye(len(tides.doodson))
    if minor_waves:
        minor, minor_share = admittance(tides.doodson)
        doodson, share = np.vstack([doodson, minor]), np.vstack([share, minor_share])

    def coefficients(gps_time: Floats) -> tuple[Floats, Floats]:
        phase = doodson_arguments(gps_time) @ doodson.T
        factors = np.hstack([np.cos(phase) @ share, np.sin(phase) @ share])
        return np.tensordot(factors, for_c, 1), np.tensordot(factors, for_s, 1)

    return coefficients


def admittance(main: Ints) -> tuple[Ints, Floats]:
    """The waves that `main` lacks, and each one's share [minor, main] of them (eq. 6.16)."""
    column = {tuple(wave): index for index, wave in enumerate(main.tolist())}
    amplitude = _astronomical_amplitudes()
    waves, shares = [], []
    for wave, height in amplitude.items():
        pivots = [pivot for pivot in _PIVOTS[wave[0]] if pivot in column]
        rate = np.dot(wave, _DOODSON_RATES)
        # Periods beyond two months are too far from any pivot.
        if wave in column or len(pivots) < 2 or rate < 0.25:
            continue
        rates = np.dot(pivots, _DOODSON_RATES)
        low = int(np.clip(np.searchsorted(rates, rate) - 1, 0, len(pivots) - 2))
        fraction = (rate - rates[low]) / (rates[low + 1] - rates[low])
        share = np.zeros(len(main))
        for pivot, weight in ((pivots[low], 1 - fraction), (pivots[low + 1], fraction)):
            share[column[pivot]] = weight * height / amplitude[pivot]
        waves.append(wave)
        shares.append(share)
    return np.array(waves, dtype=int).reshape(-1, 6), np.reshape(shares, (-1, len(main)))


@cache
def _astronomical_amplitudes() -> dict[tuple[int, ...], float]:
    table = np.loadtxt(Path(__file__).parent / "tables" / "tidal_potential.csv", delimiter=",")
    return {tuple(int(k) for k in row[:6]): float(row[6]) for row in table}
