"""Ocean tides in the format of the IERS Conventions' fes2004_Cnm-Snm.dat."""

import re
from pathlib import Path

import numpy as np

from thermodens.datatypes.geopotential import OceanTides
from thermodens.errors import FormatError
from thermodens.formats.text import read_text

_FIRST_ROW = re.compile(r"^[ \t]*\d{2,3}\.\d{3}[ \t]+\S+[ \t]+\d+[ \t]+\d+[ \t]", re.MULTILINE)
_UNIT = re.compile(r"unit\s*[=:]?\s*(?:10\s*(?:\^|\*\*)|1(?:\.0*)?e)\s*\(?(-\d\d?)", re.IGNORECASE)
_ROW = np.dtype([("doodson", "f8"), ("name", "U1"), ("n", "i8"), ("m", "i8"), ("values", "f8", 4)])
_M2 = 255555
_M2_AMPLITUDE = 6.1e-10  # prograde, degree and order 2; models agree to a few per cent


def read_ocean_tides(path: Path, max_degree: int) -> OceanTides:
    """A tide model up to `max_degree`, or up to its own degree if that is lower."""
    name, text = path.name, read_text(path)
    first = _FIRST_ROW.search(text)
    if not first:
        raise FormatError(f"{name} has no rows of Doodson number, name, degree and order.")
    unit = _UNIT.search(text, 0, first.start())
    if not unit:
        raise FormatError(f"{name} does not state its unit in the header, as in 'unit = 10^-11'.")
    lines = text[first.start() :].rstrip().split("\n")
    try:
        rows = np.loadtxt(lines, dtype=_ROW, ndmin=1)
    except ValueError as error:
        cause = str(error).split(";")[0].rstrip(".")
        raise FormatError(f"{name} is cut short or not a Cnm-Snm table: {cause}.") from None
    n, m, values = rows["n"], rows["m"], rows["values"] * 10.0 ** int(unit[1])
    possible = (m >= 0) & (m <= n) & (rows["doodson"] > 0) & (rows["doodson"] < 1000)
    if not (possible.all() and np.isfinite(values).all()):
        raise FormatError(f"{name} has a row with an impossible wave, order or value.")

    number = np.round(rows["doodson"] * 1000).astype(np.int64)
    waves, wave, sizes = np.unique(number, return_inverse=True, return_counts=True)
    # Nothing marks the end, but these files list their waves from the smallest to the largest.
    fewer_rows = wave[-1] == len(waves) - 1 > 0 and sizes[-1] < sizes[-2]
    decimals = [len(line.rstrip().rpartition(".")[2]) for line in lines[-2:]]
    if fewer_rows or (not text.endswith("\n") and decimals[-1] < decimals[0]):
        raise FormatError(f"{name} is cut short in wave {rows['doodson'][-1]:.3f}.")
    # A unit that is wrong by a power of ten would pass every other check.
    for c_plus, s_plus in values[(number == _M2) & (n == 2) & (m == 2), :2]:
        if not 1 / 3 < (ratio := np.hypot(c_plus, s_plus) / _M2_AMPLITUDE) < 3:
            raise FormatError(
                f"{name} makes the M2 tide {ratio:.2g} times its known size; "
                f"check the unit 10^{unit[1]} in its header."
            )

    degree = min(max_degree, int(n.max()))
    kept = n <= degree
    index = (wave[kept], n[kept], m[kept])
    coefficients = np.zeros((len(waves), degree + 1, degree + 1, 4))
    coefficients[index] = values[kept]
    if not np.array_equal(coefficients[index], values[kept]):
        raise FormatError(f"{name} gives one coefficient twice, with different values.")
    digits = waves[:, None] // 10 ** np.arange(5, -1, -1) % 10
    return OceanTides(digits - [0, 5, 5, 5, 5, 5], *np.moveaxis(coefficients, -1, 0).copy())
