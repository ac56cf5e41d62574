"""The layout of a Level-1 record, as a NumPy type for binary files and as a parser for text."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from thermodens.datatypes.arrays import Ints

Table = NDArray[np.void]


class Field(NamedTuple):
    """Adjacent columns of one type. A name that starts with "_" is not parsed from text."""

    name: str
    binary_type: str
    columns: int = 1


TIME = Field("time", ">i4")
MICROSECONDS = Field("microseconds", ">i4")
SATELLITE = Field("satellite", "S1")
QUALITY = Field("quality", "u1")  # eight digits in text, bit 0 rightmost
EVENT_START = (TIME, MICROSECONDS, Field("_time_reference", "S1"), SATELLITE)


def binary_dtype(layout: Sequence[Field]) -> np.dtype[np.void]:
    """A packed record."""
    return np.dtype([(name, kind, (n,) * (n > 1)) for name, kind, n in layout])


def leading_integers(lines: list[bytes]) -> Ints:
    """The number that opens each line, or 0, at a small part of the cost of parsing the line."""
    characters = np.array(lines, "S18").view(np.uint8).reshape(len(lines), -1)
    number = np.zeros(len(lines), np.int64)
    unfinished = np.ones(len(lines), bool)
    for column in np.ascontiguousarray(characters.T):
        digit = column - ord("0")  # wraps round for anything before "0"
        unfinished &= (digit < 10) | ((column <= ord(" ")) & (number == 0))
        if not unfinished.any():
            break
        number = np.where(unfinished & (digit < 10), 10 * number + digit, number)
    return number


def _text_dtype(layout: Sequence[Field]) -> np.dtype[np.void]:
    def kind(field: Field) -> str:
        # Unused columns are still counted, so that a lost column cannot shift the others.
        if field.name.startswith("_"):
            return "S1"
        if field == QUALITY:
            return "S9"
        return {"S": "S2", "f": "f8"}.get(np.dtype(field.binary_type).kind, "i8")

    return binary_dtype([field._replace(binary_type=kind(field)) for field in layout])


def parse_lines(lines: list[bytes], layout: Sequence[Field]) -> Table:
    """The lines that fit the layout, with the quality flags as a number."""
    table = _load(lines, _text_dtype(layout))
    digits = np.ascontiguousarray(table["quality"]).view(np.uint8).reshape(-1, 9)
    whole = np.all((digits[:, :8] | 1) == ord("1"), axis=1) & (digits[:, 8] == 0)
    names = [field.name for field in layout if not field.name.startswith("_")]
    parsed = np.empty(
        len(table), [(name, "u1" if name == "quality" else table.dtype[name]) for name in names]
    )
    for name in names:
        parsed[name] = np.packbits(digits[:, :8] & 1) if name == "quality" else table[name]
    return parsed[whole]


def _load(lines: list[bytes], dtype: np.dtype[np.void]) -> Table:
    """Parse at NumPy's speed, and halve the lines until those that fail stand alone."""
    # NumPy also takes a few bytes above 127 for blanks, and warns if it finds nothing else.
    if any(line.decode("latin-1").strip() for line in lines):
        try:
            return np.loadtxt(lines, dtype=dtype, comments=None, ndmin=1, encoding="latin-1")
        except ValueError:
            if half := len(lines) // 2:
                return np.concatenate([_load(lines[:half], dtype), _load(lines[half:], dtype)])
    return np.empty(0, dtype)
