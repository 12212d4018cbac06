"""The record of which cells of a sheet have been used, so that `unused.py` can name all the rest.

A cell is in one of three states. It is *taken* if its value went into the result. It is *set aside*
if it needs no mention, because it has been named already or only repeats another cell. Any other
filled cell is *left*.
"""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from convrptw.formats.tables.cells.sheet import Cell, Sheet

_LEFT, _TAKEN, _SET_ASIDE = 0, 1, 2
_WHOLE_ROW = slice(None)


class UsedCells:
    """The state of each cell of one sheet. At first all are left."""

    def __init__(self, sheet: Sheet) -> None:
        self.sheet = sheet
        self.header_rows: set[int] = set()  # the rows from which a heading was taken
        # A byte for each cell keeps a large matrix small, and lets a row be searched quickly.
        self._states = [bytearray(len(cells)) for cells in sheet.rows]

    def take(self, row: int, column: int) -> Cell:
        """Return the cell, and record that it is taken."""
        if column >= len(self._states[row]):
            return ""
        self._states[row][column] = _TAKEN
        return self.sheet.rows[row][column]

    def take_heading(self, row: int, column: int) -> None:
        self.header_rows.add(row)
        self.take(row, column)

    def take_many(self, row: int, columns: NDArray[np.intp]) -> None:
        """Take many cells of a row at once, which a matrix of millions of cells needs."""
        states = np.frombuffer(self._states[row], np.uint8)
        states[columns[columns < len(states)]] = _TAKEN

    def set_aside(self, row: int, column: int) -> None:
        """Set the cell aside, unless it has been taken."""
        if self.is_left(row, column):
            self._states[row][column] = _SET_ASIDE

    def set_row_aside(self, row: int) -> None:
        for column in self.left_in(row):
            self.set_aside(row, column)

    def set_column_aside(self, header: int, column: int) -> None:
        """Set aside a column's heading and all below it."""
        for row in range(header, len(self._states)):
            self.set_aside(row, column)

    def is_taken(self, row: int, columns: slice = _WHOLE_ROW) -> bool:
        """Return whether any cell of the row, or of these columns in it, has been taken."""
        return _TAKEN in self._states[row][columns]

    def is_left(self, row: int, column: int) -> bool:
        return self.sheet.cell(row, column) != "" and self._states[row][column] == _LEFT

    def left_in(self, row: int) -> Iterator[int]:
        """Yield the columns of the row's cells that are left."""
        column = -1
        while (column := self._states[row].find(_LEFT, column + 1)) >= 0:
            if self.sheet.rows[row][column] != "":
                yield column
