"""The header and records of a GRACE or GRACE-FO Level-1 file, binary or text."""

import io
import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import compress, filterfalse

import numpy as np
from numpy.typing import NDArray

from thermodens.datatypes.arrays import Bools, Floats
from thermodens.formats import text
from thermodens.formats.layouts import (
    EVENT_START,
    QUALITY,
    Field,
    Table,
    binary_dtype,
    leading_integers,
    parse_lines,
)
from thermodens.formats.series import Notes

THINNED_STEP = 5  # s
_HEADER_LIMIT = 200_000  # bytes; the longest real header has 13,000
_HEADER_END = re.compile(rb"^(END OF HEADER|# End of YAML header)[^\n]*(\n|\Z)", re.M | re.I)
_BINARY = re.compile(rb"^FILE FORMAT[^:\n]*: *0", re.M | re.I)
_COUNT = re.compile(rb"^(?:NUMBER OF DATA RECORDS| *num_records) *: *(\d{1,18})", re.M | re.I)
_SIMULATED = re.compile(rb"^(PRODUCER AGENCY| *creator_institution) *: *\W?SIMULATED", re.M | re.I)


@dataclass(frozen=True)
class Level1File:
    """A file whose header has been read. `satellite` is the id its records must carry."""

    notes: Notes
    satellite: str | None
    data: bytes
    start: int
    binary: bool
    declared: int | None


def open_level1(notes: Notes, data: bytes, satellite: str | None = None) -> Level1File:
    """Read the header of a file that may be packed."""
    data = text.unpack(notes.name, data)
    end = _HEADER_END.search(data, 0, _HEADER_LIMIT)
    binary = bool(end and _BINARY.search(data, 0, end.start()))
    if not binary:
        data = text.plain(notes.name, data)
        end = _HEADER_END.search(data, 0, _HEADER_LIMIT)
    if not end:
        raise notes.refusal("has no end of header: it is cut short or not a Level-1 file")
    header = data[: end.start()]
    if _BINARY.search(header) and (not binary or b"\r\n" in header):
        raise notes.refusal("is a binary file that was damaged by being copied as text")
    notes.simulated = bool(_SIMULATED.search(header))
    count = _COUNT.search(header)
    return Level1File(notes, satellite, data, end.end(), binary, int(count[1]) if count else None)


def fixed_records(file: Level1File, layout: Sequence[Field], thin: bool = False) -> Table:
    """Records that all have one layout. `thin` keeps every fifth second of a 1 Hz file."""
    if file.binary:
        dtype = binary_dtype(layout)
        count, rest = divmod(len(file.data) - file.start, dtype.itemsize)
        _check_count(file, count, cut=rest > 0)
        table = np.frombuffer(file.data, dtype, count, file.start)
        if thin:
            table = table[_on_grid(table["time"])]
    else:
        lines = _lines(file)
        # The flags come last and have a fixed width, so a cut line never parses.
        cut = (
            bool(lines)
            and not lines[-1].endswith(b"\n")
            and not len(parse_lines(lines[-1:], layout))
        )
        lines = lines[: len(lines) - cut]
        _check_count(file, len(lines), cut)
        if thin:
            # A line without a number counts as on the grid, so the parser judges it.
            lines = list(compress(lines, _on_grid(leading_integers(lines)).tolist()))
        table = parse_lines(lines, layout)
        file.notes.dropped(len(lines) - len(table), "that cannot be parsed")
    return table[matching_rows(file, table["satellite"], file.satellite, "satellite")]


def flagged_records(
    file: Level1File, binary_types: Sequence[str], choices: Sequence[Sequence[int]]
) -> tuple[Table, Floats]:
    """Records in which a product flag says which values follow.

    `binary_types` has one type for each bit of the flag. A record is wanted if it has every bit
    of one of `choices`. Returns those records' common fields, and their values in one column per
    bit of `choices`, in the order given there. NaN is a value that a record lacks; one that it
    gives as NaN becomes inf.
    """
    start = (*EVENT_START, QUALITY, Field("_product", f">u{len(binary_types) // 8}"))
    columns = [bit for choice in choices for bit in choice]
    groups, unparsed = (
        _group_binary(file, start, binary_types)
        if file.binary
        else _group_text(file, len(binary_types))
    )
    heads, values = [], []
    for flag, records in groups.items():
        bits = [bit for bit in range(len(binary_types)) if flag >> bit & 1]
        if not any(set(choice) <= set(bits) for choice in choices):
            continue
        layout = [
            *start,
            *(Field(f"{'_' * (bit not in columns)}bit{bit}", binary_types[bit]) for bit in bits),
        ]
        if file.binary:
            table = np.frombuffer(b"".join(records), binary_dtype(layout))
        else:
            table = parse_lines(records, layout)
            unparsed += len(records) - len(table)
        head = [("time", "i8"), ("microseconds", "i8"), ("satellite", "S2"), ("quality", "u1")]
        heads.append(table[[name for name, _ in head]].astype(head))
        values.append(np.full((len(table), len(columns)), np.nan))
        for column, bit in enumerate(columns):
            if bit in bits:
                value = floats(table, f"bit{bit}")
                values[-1][:, column] = np.where(np.isnan(value), np.inf, value)
    if not heads:
        raise file.notes.refusal("holds no records with the values needed")
    file.notes.dropped(unparsed, "that cannot be parsed")
    table = np.concatenate(heads)
    rows = matching_rows(file, table["satellite"], file.satellite, "satellite")
    return table[rows], np.concatenate(values)[rows]


def floats(table: Table, name: str) -> Floats:
    """A field in native double precision."""
    with np.errstate(invalid="ignore"):  # garbage can be a signalling NaN
        return table[name].astype(float)


def event_time(table: Table) -> Floats:
    """GPS time of records tagged to the microsecond; NaN where the tag is impossible."""
    microseconds = table["microseconds"]
    possible = (microseconds >= 0) & (microseconds <= 1_000_000)
    return np.where(possible, table["time"] + microseconds * 1e-6, np.nan)


def matching_rows(
    file: Level1File, letters: NDArray[np.bytes_], expected: str | None, meaning: str
) -> Bools:
    """The rows that carry the expected letter. The file is refused if another prevails."""
    if not len(letters):
        raise file.notes.refusal("holds no records that can be parsed")
    if np.all(letters == letters[0]) and letters[0] == (expected or "").encode():
        return np.ones(len(letters), dtype=bool)
    letters = np.strings.upper(letters)
    found, counts = np.unique(letters, return_counts=True)
    usual = found[np.argmax(counts)]
    if expected is not None and usual != expected.upper().encode():
        letter = usual.decode("latin-1")
        raise file.notes.refusal(f"holds records of {meaning} {letter!r}, not {expected!r}")
    file.notes.dropped(len(letters) - int(counts.max()), f"of another {meaning}")
    return letters == usual


def _check_count(file: Level1File, count: int, cut: bool) -> None:
    if not count:
        raise file.notes.refusal("is cut short in its first record" if cut else "holds no records")
    if cut:
        file.notes.report(f"ends in a cut record; the {count} whole ones are used")
    elif file.declared is not None and count < file.declared:
        file.notes.report(f"holds {count} of the {file.declared} records that its header declares")


def _on_grid(seconds: NDArray[np.integer]) -> Bools:
    steps = np.diff(np.sort(seconds.astype(np.int64)))
    on_grid = seconds % THINNED_STEP == 0
    at_1_hz = np.count_nonzero(steps == 1) > np.count_nonzero(steps) / 2
    return on_grid if at_1_hz and on_grid.any() else np.ones(len(seconds), dtype=bool)


def _lines(file: Level1File) -> list[bytes]:
    stream = io.BytesIO(file.data)
    stream.seek(file.start)
    return list(filterfalse(bytes.isspace, stream))


def _group_text(file: Level1File, width: int) -> tuple[dict[int, list[bytes]], int]:
    """Lines by their product flag, and the number of lines that have none."""
    lines = _lines(file)
    cut = bool(lines) and not lines[-1].endswith(b"\n") and _shorter_than_its_kind(lines[-100:])
    if cut:
        lines.pop()
    _check_count(file, len(lines), cut)
    by_digits = defaultdict(list)
    for line in lines:
        words = line.split(None, 6)
        by_digits[words[5] if len(words) > 5 else b""].append(line)
    groups = {
        int(digits, 2): group
        for digits, group in by_digits.items()
        if len(digits) == width and not digits.strip(b"01")
    }
    return groups, len(lines) - sum(map(len, groups.values()))


def _shorter_than_its_kind(lines: list[bytes]) -> bool:
    """Whether the last line is cut. It ends in a number, which would still parse."""
    *others, last = (line.split() for line in lines)
    alike = [words for words in others if len(words) == len(last) and words[5:6] == last[5:6]]
    return all(len(last[-1]) < len(words[-1]) for words in alike)


def _group_binary(
    file: Level1File, start: Sequence[Field], binary_types: Sequence[str]
) -> tuple[dict[int, list[bytes]], int]:
    """Records by their product flag, which also gives each one's length."""
    head = binary_dtype(start).itemsize
    sizes = [np.dtype(kind).itemsize for kind in binary_types]
    lengths: dict[int, int] = {}
    groups = defaultdict(list)
    data, offset = file.data, file.start
    while offset + head <= len(data):
        flag = int.from_bytes(data[offset + head - len(sizes) // 8 : offset + head], "big")
        if flag not in lengths:
            lengths[flag] = head + sum(size for bit, size in enumerate(sizes) if flag >> bit & 1)
        # Once the time reference is not where it should be, no later boundary can be trusted.
        if offset + lengths[flag] > len(data) or data[offset + 8] not in b"GR":
            break
        groups[flag].append(data[offset : offset + lengths[flag]])
        offset += lengths[flag]
    _check_count(file, sum(map(len, groups.values())), cut=offset < len(data))
    return groups, 0
