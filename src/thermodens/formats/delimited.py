"""CSV tables, as their publishers write them and as spreadsheets save them again."""

import csv
import re
from dataclasses import dataclass

import numpy as np

from thermodens.datatypes.arrays import Floats
from thermodens.errors import FormatError


@dataclass(frozen=True)
class Delimited:
    """The cells below a header row. Column names are in upper case and may repeat."""

    name: str
    header: list[str]
    columns: list[list[str]]
    line_numbers: list[int]

    def cells(self, column: str) -> list[str]:
        """The first column of that name."""
        if column not in self.header:
            raise FormatError(f"{self.name} has no column {column}.")
        return self.columns[self.header.index(column)]

    def numbers(self, column: str) -> Floats:
        """A column as numbers, with NaN for blanks. A decimal comma is understood."""
        cells = self.cells(column)
        # Index columns repeat a few values thousands of times.
        values = dict.fromkeys(cells, np.nan)
        for cell in values:
            try:
                values[cell] = float(cell.replace(",", ".").replace("−", "-").strip() or "nan")
            except ValueError:
                raise self.refusal(
                    cells.index(cell), f"{column} is {cell!r}, not a number"
                ) from None
        return np.fromiter(map(values.__getitem__, cells), float, len(cells))

    def refusal(self, row: int, cause: str) -> FormatError:
        """The error for one row."""
        return FormatError(f"{self.name}, line {self.line_numbers[row]}: {cause}.")


def read_delimited(name: str, text: str, key: str) -> Delimited | None:
    """The table whose header row has a column `key`, or None if the text has no such row."""
    cell = rf'[ "]*{re.escape(key)}[ "]*'
    found = re.search(rf"(?im)^{cell}([,;\t|])|([,;\t|]){cell}(?:\2|$)", text[:20_000])
    if not found:
        return None
    skipped = text.count("\n", 0, found.start())
    lines = text.split("\n")[skipped:]
    reader = csv.reader(lines, delimiter=found[1] or found[2], skipinitialspace=True)
    cells: list[str] = []
    line_numbers = []
    try:
        first = next(reader)
        width = max((i + 1 for i, title in enumerate(first) if title.strip()), default=0)
        for row in reader:
            blank = not row or not (row[0].strip() or "".join(row).strip())
            if blank or row[0].startswith("#") or row == first:
                continue
            if len(row) < width or (len(row) > width and "".join(row[width:]).strip()):
                raise FormatError(
                    f"{name}, line {skipped + reader.line_num}: {len(row)} cells where the header "
                    f"has {width}; the file is cut short or damaged."
                )
            cells += row[:width]
            line_numbers.append(skipped + reader.line_num)
    except csv.Error as error:
        raise FormatError(f"{name} is not a readable CSV table ({error}).") from None
    if not cells:
        raise FormatError(f"{name} has a header but no rows.")
    header = [title.strip().upper() for title in first[:width]]
    return Delimited(name, header, [cells[i::width] for i in range(width)], line_numbers)
