"""Densities to compare with: TU Delft's text files, and CSV tables of time and density."""

import csv
import re
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import islice
from pathlib import Path

import numpy as np
import pandas as pd

from thermodens.datatypes.arrays import Floats
from thermodens.datatypes.gpstime import utc_seconds_to_gps
from thermodens.errors import FormatError
from thermodens.formats.dates import calendar_seconds_of, looks_like_date
from thermodens.formats.text import read_text

_DENSEST = 1e-9  # kg/m³, met near 160 km; beyond it lie fill values such as 9.99e32 and -999
_TU_DELFT_ROW = re.compile(r"\s*\d{4}-\d\d-\d\d\s+[\d:.]+\s+[A-Za-z]{2,4}(\s+[^\s,;]+){3}")
_HEADER = re.compile(r"time|date|dens|rho|epoch", re.IGNORECASE)
_BLANKS = ("", "nan", "na", "n/a", "#n/a", "null", "none", "-", "--")
_QUARTER_ORBIT = 1400.0  # s


@dataclass(frozen=True)
class Reference:
    """kg/m³ at increasing epochs. Fill values and flagged values are NaN."""

    gps_time: Floats
    density: Floats | None  # None if it gives only orbit means
    orbit_mean: Floats | None = None
    latitude: Floats | None = None
    simulated: bool = False


def read_reference(paths: Sequence[Path]) -> Reference:
    """The files as one series. The valid values of a repeated epoch are averaged."""
    tables = [_read(path) for path in paths]
    for path, table in zip(paths, tables, strict=True):
        if not table.columns.equals(tables[0].columns):
            raise FormatError(
                f"{paths[0].name} and {path.name} differ in kind: compare each alone."
            )
    merged = pd.concat(tables).groupby("gps_time").mean()
    simulated = bool(merged.pop("simulated").any())
    columns = {name: merged[name].to_numpy() for name in merged}
    if not any((values > 0).any() for name, values in columns.items() if name != "latitude"):
        raise FormatError(
            f"{', '.join(path.name for path in paths)}: there is no unflagged density between 0 "
            f"and {_DENSEST:g} kg/m³. Is it in other units?"
        )
    time = merged.index.to_numpy()
    if (values := columns.pop("unlabelled", None)) is not None:
        columns["orbit_mean" if _is_averaged(time, values) else "density"] = values
    return Reference(
        time, columns.get("density"), columns.get("orbit_mean"), columns.get("latitude"), simulated
    )


def _is_averaged(gps_time: Floats, density: Floats) -> bool:
    """Samples change by tens of percent in a quarter of an orbit, and means by about one."""
    time, level = gps_time[density > 0], np.log(density[density > 0])
    later = np.minimum(np.searchsorted(time, time + _QUARTER_ORBIT), len(time) - 1)
    paired = np.abs(time[later] - time - 1.5 * _QUARTER_ORBIT) <= _QUARTER_ORBIT / 2
    if not paired.any():
        return bool(np.ptp(time) > _QUARTER_ORBIT)  # too sparse to be samples, or too short
    return bool(np.median(np.abs(level[later] - level)[paired]) < 0.05)


def _read(path: Path) -> pd.DataFrame:
    if not path.is_file():
        raise FormatError(f"{path} is not a file.")
    text = read_text(path)
    every = text.split("\n")
    lines = {
        number: line
        for number, line in enumerate(every, 1)
        if line.strip(' \t,;"') and not line.lstrip(' \t"').startswith("#")
    }
    if not lines:
        raise FormatError(f"{path.name} has no rows of data.")
    try:
        is_tu_delft = _TU_DELFT_ROW.match(next(iter(lines.values())))
        table = _tu_delft(lines) if is_tu_delft else _csv(lines, every)
    except (ValueError, csv.Error) as error:
        raise FormatError(f"{path.name}, {error}.") from None
    marked = re.search(r"(?m)^# SIMULATED", text[:10_000]) is not None
    return table.assign(simulated=table.get("simulated", marked))


def _tu_delft(lines: dict[int, str]) -> pd.DataFrame:
    cells = _cells(lines, None)
    if cells.shape[1] not in (9, 12):
        raise ValueError(f"{cells.shape[1]} columns, where TU Delft's density files have 9 or 12")
    system = cells[2].str.upper()
    if not (known := system.isin(["GPS", "UTC"])).all():
        line = known.idxmin()
        raise ValueError(f"line {line}: the time system {system[line]} is neither GPS nor UTC")
    seconds = calendar_seconds_of(cells[0] + " " + cells[1])
    table = {
        "gps_time": np.where(system == "GPS", seconds, utc_seconds_to_gps(seconds)),
        "latitude": _numbers(cells[5]),
        "density": _density(cells[8], cells.get(10)),
    }
    if cells.shape[1] == 12:
        table["orbit_mean"] = _density(cells[9], cells[11])
    return pd.DataFrame(table)


def _csv(lines: dict[int, str], every: list[str]) -> pd.DataFrame:
    first = next((n for n in islice(lines, 100) if looks_like_date(lines[n])), None)
    if first is None:
        raise ValueError("no row has a date such as 2014-01-15 00:00:00 beside a density")
    delimiter = next((mark for mark in ";\t|," if mark in lines[first].strip()), None)
    cells = _cells({number: line for number, line in lines.items() if number >= first}, delimiter)
    titles = _titles(every[: first - 1], delimiter, cells.shape[1])
    if cells.shape[1] == 3 and cells[1].str.fullmatch(r"\d\d?:\d\d[\d:.Z]*").all():
        cells, titles = cells.assign(joined=cells[0] + " " + cells[1])[["joined", 2]], titles[1:]
    when, what = (0, 1) if cells.shape[1] == 2 else _chosen_columns(titles)
    if looks_like_date(cells.iat[0, what]):
        when, what = what, when
    seconds = calendar_seconds_of(cells.iloc[:, when])
    table = {"gps_time": seconds if "gps" in titles[when] else utc_seconds_to_gps(seconds)}

    def column(title: str) -> pd.Series | None:
        return cells.iloc[:, titles.index(title)] if title in titles else None

    averaged = re.search(r"orbit.*(mean|av)|(mean|av).*orbit", titles[what])
    factor = 1e3 if re.search(r"(?<![a-z])g[ /_]*cm", titles[what]) else 1.0
    values = _density(cells.iloc[:, what], column("quality_flag"), factor)
    if not averaged and (means := column("density_orbit_mean")) is not None:
        table |= {"density": values, "orbit_mean": _density(means, column("orbit_mean_flag"))}
    else:
        table["orbit_mean" if averaged else "unlabelled"] = values
    if (simulated := column("simulated")) is not None:
        table["simulated"] = (simulated.str.lower() == "true").to_numpy()
    return pd.DataFrame(table)


def _titles(above: list[str], delimiter: str | None, count: int) -> list[str]:
    """The header is the last line above the data with a title for each column, comment or not."""
    for line in reversed(above):
        line = line.lower().lstrip("# ")
        if delimiter:
            titles = [title.strip() for title in next(csv.reader([line], delimiter=delimiter), [])]
        else:
            titles = re.split(r"\s+(?![\s(\[])", line.strip())  # a unit stays with its title
            if len(titles) == 2 and count == 3:  # a date and a time under one title
                titles.insert(0, "")
        if len(titles) >= count and any(titles):
            return [*titles[: count - 1], " ".join(titles[count - 1 :]).strip()]
    return [""] * count


def _chosen_columns(titles: list[str]) -> tuple[int, int]:
    chosen = []
    for exact, pattern in (("time", "time|date|utc|epoch"), ("density", "dens|rho")):
        found = [i for i, title in enumerate(titles) if title == exact]
        found = found or [i for i, title in enumerate(titles) if re.search(pattern, title)]
        if len(found) != 1:
            raise ValueError(f"it is unclear which column is the {exact}: name it `{exact}`")
        chosen.append(found[0])
    return chosen[0], chosen[1]


def _cells(lines: dict[int, str], delimiter: str | None) -> pd.DataFrame:
    """Text by line number. Repeats of a header, which joined files have, are left out."""
    if delimiter:
        rows = list(csv.reader(lines.values(), delimiter=delimiter, skipinitialspace=True))
    else:
        rows = [line.split() for line in lines.values()]
    if len(rows) != len(lines):
        raise ValueError("a quotation mark is not closed")
    kept = {}
    for (number, line), row in zip(lines.items(), rows, strict=True):
        if not line[0].isdigit() and _HEADER.search(line) and not looks_like_date(line):
            continue
        if len(row) != len(rows[0]):
            raise ValueError(
                f"line {number}: {len(row)} columns where the first row has {len(rows[0])}; "
                "the file is cut short or damaged"
            )
        kept[number] = row
    cells = pd.DataFrame(list(kept.values()), list(kept), dtype=object)
    while cells.shape[1] > 2 and (cells.iloc[:, -1] == "").all():
        cells = cells.iloc[:, :-1]
    return cells


def _numbers(cells: pd.Series) -> Floats:
    numbers = np.array(pd.to_numeric(cells, errors="coerce"), float)
    for row in np.flatnonzero(np.isnan(numbers)):
        cell = cells.iat[row].strip().lower()
        if cell not in _BLANKS and set(cell) != {"*"}:  # Fortran's mark of an overflow
            try:
                numbers[row] = float(cell.translate(str.maketrans(",−d", ".-e")))
            except ValueError:
                raise ValueError(f"line {cells.index[row]}: {cell!r} is not a number") from None
    return numbers


def _density(cells: pd.Series, flags: pd.Series | None, factor: float = 1.0) -> Floats:
    """Small negative values are measurements, and stay: leaving them out would bias a mean."""
    values = _numbers(cells) * factor
    valid = (np.abs(values) < _DENSEST) & (values != 0)
    return np.where(valid if flags is None else valid & (_numbers(flags) == 0), values, np.nan)
