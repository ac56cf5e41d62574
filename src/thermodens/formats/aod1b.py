"""GFZ's atmosphere and ocean de-aliasing product, AOD1B."""

import re
from pathlib import Path

import numpy as np

from thermodens.datatypes.arrays import Floats
from thermodens.datatypes.geopotential import CoefficientSeries
from thermodens.errors import FormatError
from thermodens.formats.series import minute_and_seconds
from thermodens.formats.text import read_plain

_SET_TITLE = re.compile(
    rb"DATA SET +\d+: *(\d{1,9}) +COEFFICIENTS FOR +([\d-]+ +[\d:]+) +OF TYPE +(\w+)[^\n]*\n"
)
_ROW = np.dtype([("n", "i8"), ("m", "i8"), ("values", "f8", 2)])
_LARGEST_COEFFICIENT = 1e-6  # real ones stay below 1e-8


def read_aod1b(path: Path, max_degree: int) -> CoefficientSeries:
    """The sum of atmosphere and ocean (`glo`), degrees 0 and 1 included as the file has them."""
    name, data = path.name, read_plain(path).upper()
    titles = list(_SET_TITLE.finditer(data))
    if not titles:
        raise FormatError(f"{name} has no DATA SET lines: it is cut short or not an AOD1B file.")
    header = data[: titles[0].start()].decode("latin-1")
    if re.search(r"NORMALIZED.*: *NO", header):
        raise FormatError(f"{name} holds unnormalized coefficients.")
    declared = _header_number(name, header, "NUMBER OF DATA SETS", 1, 1e4)
    if len(titles) < declared:
        raise FormatError(f"{name} is cut short: it has {len(titles)} of {declared:.0f} data sets.")
    degree = min(max_degree, int(_header_number(name, header, "MAXIMUM DEGREE", 0, 720)))

    sets = {}
    ends = [*(title.start() for title in titles[1:]), len(data)]
    for title, end in zip(titles, ends, strict=True):
        if title[3] == b"GLO":
            when = title[2].decode()
            epoch = sum(minute_and_seconds(re.sub("[-:]", " ", when)))
            try:
                if np.isnan(epoch) or epoch in sets:
                    raise ValueError("its epoch is impossible or repeated")
                sets[epoch] = _read_set(data[title.end() : end], int(title[1]), degree)
            except ValueError as error:
                raise FormatError(
                    f"{name}, data set of {when}: {str(error).rstrip('.')}."
                ) from None
    if not sets:
        raise FormatError(f"{name} has no data set of type glo.")
    coefficients = np.array([sets[epoch] for epoch in sorted(sets)])
    return CoefficientSeries(
        gps_time=np.array(sorted(sets)),
        gm=_header_number(name, header, "CONSTANT GM", 3.98e14, 3.99e14),
        radius=_header_number(name, header, "CONSTANT A", 6.35e6, 6.40e6),
        c=coefficients[..., 0].copy(),
        s=coefficients[..., 1].copy(),
    )


def _header_number(name: str, header: str, label: str, low: float, high: float) -> float:
    found = re.search(rf"(?m)^{label}\b[^:\n]*: *(\d*\.?\d+(?:[ED][-+]?\d+)?)", header)
    value = float(found[1].replace("D", "E")) if found else np.nan
    if not low <= value <= high:
        raise FormatError(f"{name} has no possible {label} in its header.")
    return value


def _read_set(block: bytes, declared: int, degree: int) -> Floats:
    """Coefficients [degree, order, C or S]. Rows beyond `degree` are counted but not parsed."""
    lines = [line for line in block.decode("latin-1").replace("D", "E").split("\n") if line.strip()]
    if len(lines) < max(declared, 1):
        raise ValueError("it is cut short")
    count = (degree + 1) * (degree + 2) // 2
    rows = np.loadtxt(lines[:count], dtype=_ROW, usecols=range(4), ndmin=1, comments=None)
    n, m = np.tril_indices(degree + 1)
    if not (np.array_equal(rows["n"], n) and np.array_equal(rows["m"], m)):
        raise ValueError("its rows are not complete and in order of degree")
    # This also catches a last number that was cut in its exponent.
    if not np.all(np.abs(rows["values"]) < _LARGEST_COEFFICIENT):
        raise ValueError("it holds an impossible coefficient")
    coefficients = np.zeros((degree + 1, degree + 1, 2))
    coefficients[n, m] = rows["values"]
    return coefficients
