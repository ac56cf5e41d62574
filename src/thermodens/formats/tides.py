"""Ocean tides in the format of the IERS Conventions' fes2004_Cnm-Snm.dat."""

import logging
import re
from pathlib import Path

import numpy as np

from thermodens.datatypes.arrays import Ints
from thermodens.datatypes.geopotential import OceanTides
from thermodens.errors import FormatError
from thermodens.formats.text import read_text

_FIRST_ROW = re.compile(r"^[ \t]*\d{2,3}\.\d{3}[ \t]+\S+[ \t]+\d+[ \t]+\d+[ \t]", re.MULTILINE)
_UNIT = re.compile(r"unit\s*[=:]?\s*(?:10\s*(?:\^|\*\*)|1(?:\.0*)?e)\s*\(?(-\d\d?)", re.IGNORECASE)
_ROW = np.dtype([("doodson", "f8"), ("name", "U1"), ("n", "i8"), ("m", "i8"), ("values", "f8", 4)])
_M2 = 255555
_M2_PROGRADE = -3.94e-10 + 4.68e-10j  # C+ and S+ of degree and order 2, from FES2004
_M2_TOLERANCE = 0.05
_LARGEST_COEFFICIENT = 1e-8

logger = logging.getLogger(__name__)


def read_ocean_tides(path: Path, max_degree: int) -> OceanTides:
    """A tide model up to `max_degree`, or up to its own degree if that is lower."""
    name, text = path.name, read_text(path)
    first = _FIRST_ROW.search(text)
    if not first:
        raise FormatError(f"{name} has no rows of Doodson number, name, degree and order.")
    lines = text[first.start() :].rstrip().split("\n")
    try:
        rows = np.loadtxt(lines, dtype=_ROW, ndmin=1)
    except ValueError as error:
        cause = str(error).split(";")[0].rstrip(".")
        raise FormatError(f"{name} is cut short or not a Cnm-Snm table: {cause}.") from None
    n, m = rows["n"], rows["m"]
    possible = (m >= 0) & (m <= n) & (n <= 2190) & (rows["doodson"] > 0) & (rows["doodson"] < 1000)
    if not (possible.all() and np.all(np.abs(rows["values"]) < 1e30)):
        raise FormatError(f"{name} has a row with an impossible wave, order or value.")

    number = np.round(rows["doodson"] * 1000).astype(np.int64)
    waves, wave = np.unique(number, return_inverse=True)
    decimals = [len(line.rstrip().rpartition(".")[2]) for line in lines[-2:]]
    if _ends_in_mid_wave(wave, n) or (not text.endswith("\n") and decimals[-1] < decimals[0]):
        raise FormatError(f"{name} is cut short in wave {rows['doodson'][-1]:.3f}.")
    m2 = rows["values"][(number == _M2) & (n == 2) & (m == 2), :2][:1].sum(axis=0)
    values = rows["values"] * 10.0 ** _unit_exponent(name, text[: first.start()], complex(*m2))
    if np.abs(values).max() > _LARGEST_COEFFICIENT:
        raise FormatError(f"{name} has values too large for a tide; check the unit in its header.")

    degree = min(max_degree, int(n.max()))
    kept = n <= degree
    index = (wave[kept], n[kept], m[kept])
    coefficients = np.zeros((len(waves), degree + 1, degree + 1, 4))
    coefficients[index] = values[kept]
    if not np.array_equal(coefficients[index], values[kept]):
        raise FormatError(f"{name} gives one coefficient twice, with different values.")
    digits = waves[:, None] // 10 ** np.arange(5, -1, -1) % 10
    return OceanTides(digits - [0, 5, 5, 5, 5, 5], *np.moveaxis(coefficients, -1, 0).copy())


def _ends_in_mid_wave(wave: Ints, degree: Ints) -> bool:
    """Nothing marks the end, but a wave that stops early lacks orders of its own top degree."""
    last, before = degree[wave == wave[-1]], degree[wave == wave[-1] - 1]
    top = last.max()
    if wave[-1] != wave.max() or np.sum(before == top) != top + 1:
        return False  # the file is not in order of frequency, or is a selection of terms
    return bool(np.sum(last == top) <= top)


def _unit_exponent(name: str, header: str, m2: complex) -> int:
    """The power of ten of the values.

    An edition of the IERS's file says 10^-12 over values in 10^-11. So where the largest term has
    the digits and the phase of the real ocean's, it settles the unit. Any other model is believed.
    """
    stated = int(found[1]) if (found := _UNIT.search(header)) else None
    if abs(m2) > 1e-30:
        exponent = round(np.log10(abs(_M2_PROGRADE / m2)))
        if abs(m2 * 10.0**exponent / _M2_PROGRADE - 1) < _M2_TOLERANCE:
            if stated not in (None, exponent):
                message = "%s states the unit 10^%d, but its M2 tide shows it to be 10^%d."
                logger.warning(message, name, stated, exponent)
            return exponent
    if stated is None:
        raise FormatError(f"{name} does not state its unit in the header, as in 'unit = 10^-11'.")
    return stated
