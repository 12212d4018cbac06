"""A grid of cells, from a CSV file or from one sheet of a workbook."""

import csv
import io
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from datetime import date, time, timedelta
from functools import cached_property
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from convrptw.errors import InputError
from convrptw.formats.limits import require_table_within

Cell = str | float | time | date | timedelta  # a blank cell is ""
ERROR, UNCALCULATED = UNREADABLE = "#ERROR", "#FORMULA NOT CALCULATED"  # in a workbook's cells

_LEFT, _TAKEN, _SET_ASIDE = range(3)
_DELIMITER_WEIGHTS = {"\t": 2, ";": 2, "|": 2, ",": 1}  # commas also occur in numbers and notes
_DECLARED_DELIMITER = re.compile(r'"?sep=(.)"?\n', re.IGNORECASE)
_QUOTED = re.compile(r'"[^"]*"')


@dataclass(frozen=True)
class Caveat:
    """What a user must know about some cells, if a reader takes any of them."""

    rows: range
    columns: range
    message: str
    fatal: bool


@dataclass(frozen=True, eq=False)
class Sheet:
    """Readers look with `cell`, and `take` what they use. `accounting` names all the rest."""

    name: str
    source: str  # for messages: the file, and the sheet if it is a workbook
    rows: list[list[Cell]]  # of any lengths; text is stripped
    delimiter: str | None = None  # of a CSV file
    caveats: Sequence[Caveat] = ()
    header_rows: set[int] = field(default_factory=set)  # those from which a heading was taken
    origins: Sequence[tuple["Sheet", int]] = ()  # of each row, if it is made of several sheets

    def cell(self, row: int, column: int) -> Cell:
        cells = self.rows[row]
        return cells[column] if column < len(cells) else ""

    def take(self, row: int, column: int) -> Cell:
        if column >= len(self.rows[row]):
            return ""
        self._marks[row][column] = _TAKEN
        return self.rows[row][column]

    def take_heading(self, row: int, column: int) -> None:
        self.header_rows.add(row)
        self.take(row, column)

    def take_many(self, row: int, columns: NDArray[np.intp]) -> None:
        marks = np.frombuffer(self._marks[row], np.uint8)
        marks[columns[columns < len(marks)]] = _TAKEN

    def set_aside(self, row: int, column: int | None = None) -> None:
        """The cell or whole row needs no further word: it was named, or it repeats another."""
        for each in list(self.left_over(row)) if column is None else [column]:
            if each < len(self.rows[row]):
                self._marks[row][each] = self._marks[row][each] or _SET_ASIDE

    def is_taken(self, row: int, columns: range | None = None) -> bool:
        """Whether any cell of the row, or of these columns, has been taken."""
        marks = self._marks[row]
        return _TAKEN in (marks if columns is None else marks[columns.start : columns.stop])

    def is_left(self, row: int, column: int) -> bool:
        return self.cell(row, column) != "" and self._marks[row][column] == _LEFT

    def left_over(self, row: int) -> Iterator[int]:
        """The columns of the row's filled cells that nothing has taken."""
        column = -1
        while (column := self._marks[row].find(_LEFT, column + 1)) >= 0:
            if self.rows[row][column] != "":
                yield column

    @cached_property
    def _marks(self) -> list[bytearray]:
        return [bytearray(len(cells)) for cells in self.rows]

    def place(self, row: int) -> str:
        sheet, row = self.origins[row] if self.origins else (self, row)
        return f"{sheet.source}, row {row + 1}"

    def row_name(self, row: int) -> str:
        """For messages that have named the file already."""
        if not self.origins:
            return str(row + 1)
        sheet, row = self.origins[row]
        return f"{row + 1} of {sheet.name}"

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
