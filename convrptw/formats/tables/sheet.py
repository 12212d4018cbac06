"""A grid of cells, from a CSV file or from one sheet of a workbook."""

import csv
import io
import re
from dataclasses import dataclass
from datetime import date, time, timedelta
from pathlib import Path

from convrptw.errors import InputError
from convrptw.formats.limits import require_table_within

Cell = str | float | time | date | timedelta  # a blank cell is ""

_DELIMITER_WEIGHTS = {"\t": 2, ";": 2, "|": 2, ",": 1}  # commas also occur in numbers and notes
_DECLARED_DELIMITER = re.compile(r'"?sep=(.)"?\n', re.IGNORECASE)
_QUOTED = re.compile(r'"[^"]*"')


@dataclass(frozen=True, eq=False)
class Sheet:
    name: str
    source: str  # for messages: the file, and the sheet if it is a workbook
    rows: list[list[Cell]]  # of any lengths; text is stripped
    delimiter: str | None = None  # of a CSV file

    def cell(self, row: int, column: int) -> Cell:
        cells = self.rows[row]
        return cells[column] if column < len(cells) else ""

    def place(self, row: int) -> str:
        return f"{self.source}, row {row + 1}"

    def filled_rows(self, start: int = 0) -> list[int]:
        rows = self.rows
        return [row for row in range(start, len(rows)) if any(rows[row]) or 0 in rows[row]]


def csv_sheet(text: str, path: str | Path) -> Sheet:
    if declared := _DECLARED_DELIMITER.match(text):
        delimiter = declared[1]
    else:
        sample = _QUOTED.sub("", text[:200_000])
        delimiter = max(_DELIMITER_WEIGHTS, key=lambda d: sample.count(d) * _DELIMITER_WEIGHTS[d])
    lines = text.count("\n") + 1
    require_table_within(str(path), lines, lines + text.count(delimiter))
    try:
        rows = _split(text, delimiter, path, strict=True)
    except InputError:
        # Spaces after a closing quote are harmless, but an open quote swallows the rows below it.
        rows = _split(text, delimiter, path, strict=False)
        if len(rows) < lines - text.endswith("\n"):
            raise
    if declared:
        rows[0] = []
    return Sheet(Path(path).stem, str(path), rows, delimiter)


def _split(text: str, delimiter: str, path: str | Path, strict: bool) -> list[list[Cell]]:
    rows: list[list[Cell]] = []
    try:
        file = io.StringIO(text)
        for row in csv.reader(file, delimiter=delimiter, skipinitialspace=True, strict=strict):
            rows.append(list(map(str.strip, row)))
    except (csv.Error, ValueError) as error:
        raise InputError(f"{path}, row {len(rows) + 1}: check the quotes ({error})") from None
    return rows
