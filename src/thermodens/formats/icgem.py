"""Gravity fields in the ICGEM format, versions 1.0 and 2.0."""

import io
import math
import re
from collections.abc import Iterator
from datetime import date
from pathlib import Path
from typing import NamedTuple

import numpy as np

from thermodens.datatypes.arrays import Floats
from thermodens.datatypes.geopotential import (
    CONSTANT,
    COSINE,
    SINE,
    TREND,
    FieldVariations,
    GravityField,
)
from thermodens.datatypes.gpstime import day_start
from thermodens.errors import FormatError
from thermodens.formats.text import read_plain

_KINDS = {b"gfct": CONSTANT, b"trnd": TREND, b"dot": TREND, b"acos": COSINE, b"asin": SINE}
_DATE = re.compile(rb"(\d{4})(\d\d)(\d\d)(?:\.(\d{0,4}))?")  # yyyymmdd.hhmm
_FORTRAN_EXPONENT = bytes.maketrans(b"dD", b"ee")
# What the permanent tide's own potential adds to C20: A0 H0 of IERS Conventions eq. 6.14.
_PERMANENT_TIDE_C20 = 4.4228e-8 * -0.31460


class _Term(NamedTuple):
    kind: int
    degree: int
    order: int
    c: float
    s: float
    epoch: float
    period: float
    valid_from: float
    valid_until: float


def read_icgem(path: Path, max_degree: int) -> GravityField:
    """A field up to `max_degree`, or up to its own degree if that is lower."""
    name = path.name
    lines = enumerate(io.BytesIO(read_plain(path)), start=1)
    header = _read_header(name, lines)
    gm = _constant(name, header, "earth_gravity_constant", 3.98e14, 3.99e14)
    radius = _constant(name, header, "radius", 6.35e6, 6.40e6)
    degree = min(max_degree, int(_constant(name, header, "max_degree", 0, 1e5)))
    tide_system = _choice(name, header, "tide_system", ("zero_tide", "tide_free", "mean_tide"))
    header.setdefault("norm", "fully_normalized")
    norm = _choice(name, header, "norm", ("fully_normalized", "unnormalized"))

    static, terms = _read_rows(name, lines, degree)
    _check_complete(name, static, terms, degree)
    c, s = np.zeros((2, degree + 1, degree + 1))
    c[0, 0] = not any(term.degree == 0 and term.kind == CONSTANT for term in terms)
    for index, values in static.items():
        c[index], s[index] = values
    columns = np.array(terms, dtype=float).reshape(-1, len(_Term._fields)).T.copy()
    kind, n, m = columns[:3].astype(np.int64)
    if norm == "unnormalized":
        factor = _normalization(name, degree)
        c, s = c * factor, s * factor
        columns[3:5] *= factor[n, m]
    if tide_system == "mean_tide":
        c[2:3, 0] -= _PERMANENT_TIDE_C20
        tide_system = "zero_tide"
    variations = FieldVariations(kind, n, m, *columns[3:])
    return GravityField(
        header.get("modelname", path.stem), gm, radius, tide_system, c, s, variations
    )


def _read_header(name: str, lines: Iterator[tuple[int, bytes]]) -> dict[str, str]:
    header: dict[str, str] = {}
    for _, line in lines:
        key, *value = line.decode("latin-1").split() or [""]
        key = key.lower()
        if key.startswith("end_of_head"):
            if "gravity_constant" in header:
                header.setdefault("earth_gravity_constant", header["gravity_constant"])
            return header
        if key.startswith("begin_of_head"):
            header.clear()  # what came before is prose
        elif value:
            header[key] = " ".join(value)
    raise FormatError(f"{name} has no end_of_head line: it is cut short or not an ICGEM file.")


def _constant(name: str, header: dict[str, str], key: str, low: float, high: float) -> float:
    if key not in header:
        raise FormatError(f"{name} has no {key} in its header.")
    try:
        value = _number(header[key].split()[0].encode("latin-1"))
    except ValueError:
        value = math.nan
    if not low <= value <= high:
        raise FormatError(f"{name} gives {key} as {header[key]!r}, which is not the Earth's in SI.")
    return value


def _choice(name: str, header: dict[str, str], key: str, choices: tuple[str, ...]) -> str:
    spelling = re.sub(r"[ -]", "_", header.get(key, "").lower())
    for choice in choices:
        if spelling.startswith(choice):
            return choice
    found = f"gives {key} as {header[key]!r}" if key in header else f"does not state its {key}"
    raise FormatError(f"{name} {found}; its header needs {key} with one of {', '.join(choices)}.")


def _number(word: bytes) -> float:
    value = float(word.translate(_FORTRAN_EXPONENT))
    if not math.isfinite(value):
        raise ValueError("a value is not finite")
    return value


def _read_rows(
    name: str, lines: Iterator[tuple[int, bytes]], degree: int
) -> tuple[dict[tuple[int, int], tuple[float, float]], list[_Term]]:
    static: dict[tuple[int, int], tuple[float, float]] = {}
    terms: dict[tuple[float, ...], _Term] = {}
    latest: dict[bytes, list[bytes]] = {}
    for number, line in lines:
        words = line.lower().split()
        if not words or words[0].startswith((b"#", b"cmmnt")):
            continue
        try:
            key = words[0]
            if key != b"gfc" and key not in _KINDS:
                raise ValueError("its key is unknown")
            if not line.endswith(b"\n") and _is_cut(words, latest.get(key, words)):
                raise ValueError("it is cut short")
            latest[key] = words
            if len(words) < 5:
                raise ValueError("it has too few columns")
            n = int(words[1])
            if n > degree:
                continue
            m, c, s = int(words[2]), _number(words[3]), _number(words[4])
            if not 0 <= m <= n:
                raise ValueError("its order is impossible")
            if key == b"gfc":
                conflict = static.setdefault((n, m), (c, s)) != (c, s)
            else:
                term = _Term(_KINDS[key], n, m, c, s, *_timing(_KINDS[key], words[5:]))
                identity = (term.kind, n, m, term.period, term.valid_from)
                conflict = terms.setdefault(identity, term)[3:5] != (c, s)
            if conflict:
                raise ValueError("it contradicts an earlier row")
        except ValueError as error:
            raise FormatError(f"{name}, line {number}, cannot be read: {error}.") from None
    return static, _with_epochs(name, list(terms.values()))


def _is_cut(words: list[bytes], previous: list[bytes]) -> bool:
    """Whether a last row without a newline is shorter than the one before it."""
    return (len(words), len(words[-1].lstrip(b"-"))) < (
        len(previous),
        len(previous[-1].lstrip(b"-")),
    )


def _timing(kind: int, words: list[bytes]) -> tuple[float, float, float, float]:
    """Epoch, period and validity from the columns after S, among which may be 0, 2 or 4 sigmas."""
    period = 1.0
    if kind in (COSINE, SINE):
        if len(words) % 2 == 0 or (period := _number(words[-1])) <= 0:
            raise ValueError("it has no period")
        words = words[:-1]
    times = [_gps_time(match) for word in words if (match := _DATE.fullmatch(word))]
    if len(times) == 2:
        return times[0], period, times[0], times[1]
    if kind == CONSTANT and not times:
        raise ValueError("it has no epoch in the form yyyymmdd")
    return times[0] if times else math.nan, period, -math.inf, math.inf


def _gps_time(match: re.Match[bytes]) -> float:
    # Added up, not validated: published files write times such as 00:60.
    hours, minutes = divmod(int((match[4] or b"").ljust(4, b"0")), 100)
    midnight = day_start(date(int(match[1]), int(match[2]), int(match[3])))
    return midnight + 3600 * hours + 60 * minutes


def _with_epochs(name: str, terms: list[_Term]) -> list[_Term]:
    """In version 1.0 only the gfct row carries the epoch of a coefficient's terms."""
    epochs = {(t.degree, t.order): t.epoch for t in terms if t.kind == CONSTANT}
    dated = []
    for term in terms:
        if math.isnan(term.epoch):
            if (term.degree, term.order) not in epochs:
                raise FormatError(
                    f"{name} varies degree {term.degree}, order {term.order} in time "
                    "but has no gfct row to give the epoch."
                )
            term = term._replace(epoch=epochs[term.degree, term.order])
        dated.append(term)
    return dated


def _check_complete(
    name: str, static: dict[tuple[int, int], tuple[float, float]], terms: list[_Term], degree: int
) -> None:
    varying = {(term.degree, term.order) for term in terms if term.kind == CONSTANT}
    for n in range(degree + 1):
        for m in range(n + 1):
            count = ((n, m) in static) + ((n, m) in varying)
            if count == 2:
                raise FormatError(f"{name} gives degree {n}, order {m} as both gfc and gfct.")
            if count == 0 and n >= 2:
                raise FormatError(f"{name} lacks degree {n}, order {m}: it is probably cut short.")


def _normalization(name: str, degree: int) -> Floats:
    """Factors from unnormalized to fully normalized coefficients."""
    factor = np.zeros((degree + 1, degree + 1))
    for n in range(degree + 1):
        for m in range(n + 1):
            log_ratio = math.lgamma(n + m + 1) - math.lgamma(n - m + 1)
            if log_ratio > 1300:
                raise FormatError(f"{name} is unnormalized, which underflows at degree {n}.")
            factor[n, m] = math.exp(log_ratio / 2) / math.sqrt((2 - (m == 0)) * (2 * n + 1))
    return factor
