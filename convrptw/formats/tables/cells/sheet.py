"""A sheet: an immutable grid of cells, from a CSV file or from one tab of a workbook."""

from bisect import bisect
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from datetime import date, time, timedelta
from functools import cached_property

from convrptw.formats.tables.cells.messages import Located

Cell = str | float | time | date | timedelta  # a blank cell is ""
Cells = list[Cell]
RowNumbers = list[int]
Address = tuple[int, int]  # of a cell: its row and its column
CellChanges = dict[Address, Cell]

# These texts stand in for the cells of a workbook that have no usable value. `UNREADABLE` is the
# pair of them.
ERROR, UNCALCULATED = UNREADABLE = "#ERROR", "#FORMULA NOT CALCULATED"
HEADER_WITHIN = 40  # a table's header is looked for in this many filled rows from the top


@dataclass(frozen=True)
class CellDoubt:
    """A doubt about some cells, such as merged ones. It is reported only if one of them is read."""

    rows: range
    columns: slice
    message: str
    is_fatal: bool  # an error rather than a warning


@dataclass(frozen=True, eq=False)
class Sheet(Located):
    """Rows and columns count from 0. As a `Located`, it puts its place in front of messages."""

    name: str
    source: str  # its place: the file, and the tab if it is a workbook
    rows: Sequence[Sequence[Cell]]  # they may differ in length; text is stripped
    delimiter: str | None = None  # None for a workbook
    doubts: Sequence[CellDoubt] = ()
    # If it was stacked from several sheets, the sheet and row that each of its rows came from.
    origins: Sequence[tuple["Sheet", int]] = ()

    def __str__(self) -> str:
        return self.source

    def cell(self, row: int, column: int) -> Cell:
        """Return the cell, which is blank beyond the end of its row."""
        cells = self.rows[row]
        return cells[column] if column < len(cells) else ""

    def filled_cells(self, row: int) -> Cells:
        return filled(self.rows[row])

    def filled_by_column(self, row: int) -> dict[int, Cell]:
        """Return the row's filled cells by the numbers of their columns."""
        return {column: cell for column, cell in enumerate(self.rows[row]) if cell != ""}

    @cached_property
    def filled_rows(self) -> RowNumbers:
        """The numbers of the rows that are not wholly blank."""
        return [row for row, cells in enumerate(self.rows) if any(cells) or 0 in cells]

    @property
    def top_rows(self) -> RowNumbers:
        """The filled rows among which a header is looked for."""
        return self.filled_rows[:HEADER_WITHIN]

    def rows_below(self, row: int) -> RowNumbers:
        """Return the filled rows that come after this one."""
        return self.filled_rows[bisect(self.filled_rows, row) :]

    def place(self, row: int) -> str:
        """Return the file and the row, as the user knows them."""
        sheet, row = self.origins[row] if self.origins else (self, row)
        return f"{sheet.source}, row {row + 1}"

    def row_name(self, row: int) -> str:
        """Return the row as the user knows it, for a message that has named the file already."""
        if not self.origins:
            return str(row + 1)
        sheet, row = self.origins[row]
        return f"{row + 1} of {sheet.name}"

    def with_cells(self, changes: CellChanges) -> "Sheet":
        """Return a sheet with these cells. Unchanged rows are not copied."""
        rows = list(self.rows)
        copies: dict[int, Cells] = {}
        for (row, column), cell in changes.items():
            if row not in copies:
                rows += [[]] * (row + 1 - len(rows))
                rows[row] = copies[row] = list(rows[row])
            cells = copies[row]
            cells += [""] * (column + 1 - len(cells))
            cells[column] = cell
        return replace(self, rows=rows)

    def with_only_rows(self, kept: set[int]) -> "Sheet":
        """Return a sheet in which all other rows are blank, so that rows keep their numbers."""
        rows = [cells if row in kept else [] for row, cells in enumerate(self.rows)]
        return replace(self, rows=rows)


Sheets = list[Sheet]


def filled(cells: Iterable[Cell]) -> Cells:
    """Return the cells that are not blank. A 0 is not blank."""
    return [cell for cell in cells if cell != ""]


def column_letters(column: int) -> str:
    """Return what a spreadsheet calls the column: A for 0, and AA for 26."""
    before, letter = divmod(column, 26)
    return (column_letters(before - 1) if before > 0 else "") + chr(ord("A") + letter)
