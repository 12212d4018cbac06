"""The columns, rows and cells of a table, as the readers work with them.

A reader may look at any cell, but must `take` those whose values it uses; see `cells.used_cells`.
A cell that is *set aside* needs no mention, and all others are later named to the user as unused.

`str` of a part gives its *place*, such as "week.csv, row 4, column opens". A part can raise an
error about itself, or `report` a problem. Reading then goes on, and the file is refused later with
a list of all problems. A *key* is our name for what a column holds, such as "id" or "ready".
"""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Mapping
from contextlib import AbstractContextManager
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

from convrptw.formats.suggestions import Suggestion, warn
from convrptw.formats.tables.cells.days import day_kinds, day_readings, split_day
from convrptw.formats.tables.cells.messages import Located
from convrptw.formats.tables.cells.sheet import Cell, Cells, Sheet, filled
from convrptw.formats.tables.cells.times import has_time_of_day
from convrptw.formats.tables.cells.units import (
    heading_unit,
    load_unit,
    warn_of_unknown_units,
)
from convrptw.formats.tables.cells.words import (
    NOTHING,
    looks_numeric,
    squashed,
    text_of,
)

if TYPE_CHECKING:
    from convrptw.formats.tables.meanings.table import InputTable

# For a column's key, the entry of the option `units` that overrides the column's own unit.
UNIT_SETTING_BY_KEY = {"service": "service", "x": "distance", "y": "distance"}


@dataclass(eq=False)
class TablePart(Located):
    """A column, a row or a cell."""

    table: InputTable

    @property
    def sheet(self) -> Sheet:
        return self.table.sheet

    def report(self, problem: str, *suggestions: Suggestion) -> None:
        self.table.context.problems.add(f"{self}: {problem}", *suggestions)

    def reporting_errors(self) -> AbstractContextManager[None]:
        """Report an `InputError` of the block as a problem here, and carry on after the block."""
        return self.table.context.problems.noting(str(self))

    def parse(self, read: Callable[..., float], *arguments: object) -> float:
        """Return `read(*arguments)`; or report its `InputError` here, and return NaN."""
        return self.table.context.problems.number(read, *arguments, place=str(self))


@dataclass(eq=False)
class Column(TablePart):
    """One column of a table. Its place is its heading."""

    index: int
    heading: str
    is_used: bool = False  # whether a reader has claimed it, so that no other will

    def __str__(self) -> str:
        return str(self.at(self.table.header))

    def at(self, row: int, owner: str = "") -> TableCell:
        return TableCell(self.table, self, row, owner)

    def cell(self, row: int) -> Cell:
        return self.table.sheet.cell(row, self.index)

    def text(self, row: int) -> str:
        return text_of(self.cell(row))

    @property
    def cells(self) -> Cells:
        """Its filled cells below the heading."""
        cell = self.sheet.cell
        index = self.index
        return filled(cell(row, index) for row in self.table.rows)

    def use(self) -> None:
        """Claim the column, and take its heading. Its cells are taken one by one."""
        self.is_used = True
        self.take_heading()

    def take_heading(self) -> None:
        self.table.used_cells.take_heading(self.table.header, self.index)

    def take(self, row: int) -> Cell:
        return self.table.used_cells.take(row, self.index)

    def set_aside(self, *rows: int) -> None:
        for row in rows:
            self.table.used_cells.set_aside(row, self.index)

    def set_all_aside(self) -> None:
        self.table.used_cells.set_column_aside(self.table.header, self.index)

    @property
    def is_left(self) -> bool:
        """Whether its heading has been neither taken nor set aside."""
        return self.table.used_cells.is_left(self.table.header, self.index)

    @property
    def day_heading(self) -> Cell:
        """The heading of a day's column without its kind of load, such as "Mon" of "Mon kg"."""
        cell = self.cell(self.table.header)
        day, rest = split_day(self.heading)
        return day if rest and not day_readings(cell) else cell

    @property
    def holds_times(self) -> bool:
        """Whether any cell is a time. "From" may also head places, and "due" dates."""
        return any(
            has_time_of_day(cell)
            or (looks_numeric(cell) and "date" not in day_kinds(cell))
            # Plain digits count even if they could be a spreadsheet's number for a date.
            or text_of(cell).isdigit()
            for cell in self.cells
        )

    @cached_property
    def unit(self) -> str:
        """Its unit of time or distance, from the row of units or else from the heading."""
        stated = self.heading
        if (row := self.table.units_row) is not None:
            self.set_aside(row)
            if squashed(below := self.text(row)):
                # The unit from the row of units is put in brackets, the form in which a heading
                # states one.
                stated = f"({below.strip('([])')}) {stated}"
        warn_of_unknown_units(stated, self)
        return heading_unit(stated)

    def read_label(self) -> str:
        """Return the heading, followed in brackets by what the row of units says."""
        row = self.table.units_row
        if row is None or self.cell(row) in NOTHING:
            return self.heading
        self.set_aside(row)
        return f"{self.heading} ({self.text(row).strip('([])')})"

    def read_load_unit(self) -> str:
        """Return its unit of load, from the row of units or else from the heading."""
        # A heading like "kg per week" may be a total for several orders, so the user is warned.
        if re.search(r"(?i)\b(per|weekly)\b|/ ?w", self.heading):
            warn(f"{self} is taken for the amount of each order")
        row = self.table.units_row
        if row is None or not (unit := load_unit(self.text(row))):
            return load_unit(self.heading)
        self.set_aside(row)
        return unit


Columns = list[Column]


def use_columns(columns: Iterable[Column]) -> None:
    for column in columns:
        column.use()


@dataclass(eq=False)
class TableCell(TablePart):
    """The cell of one column in one row."""

    column: Column
    row: int
    owner: str  # the id of the row, if messages are to show it

    def __str__(self) -> str:
        place = f"{self.sheet.place(self.row)}, column {self.column.heading}"
        return f"{place} ({self.owner})" if self.owner else place

    @property
    def value(self) -> Cell:
        return self.column.cell(self.row)

    def take(self) -> Cell:
        """Take the cell, and claim its column."""
        self.column.use()
        return self.column.take(self.row)


@dataclass(eq=False)
class TableRow(TablePart):
    """A row whose cells are asked for by key. A key without a column has a blank cell."""

    row: int
    id: str = ""  # of the customer, depot or driver that the row is about
    node: int = 0  # of that customer, where it is known
    # Other columns than the table's usual ones, such as "Sat opens" for the key "ready".
    columns: Mapping[str, Column] | None = None

    def __str__(self) -> str:
        return self.sheet.place(self.row)

    @property
    def row_name(self) -> str:
        return self.sheet.row_name(self.row)

    def has(self, *keys: str) -> bool:
        return self.table.has(*keys) if self.columns is None else self.columns.keys() >= {*keys}

    def _column(self, key: str) -> Column:
        return self.table.column(key) if self.columns is None else self.columns[key]

    def cell(self, key: str) -> Cell:
        return self._column(key).cell(self.row) if self.has(key) else ""

    def take(self, key: str) -> Cell:
        return self._column(key).take(self.row) if self.has(key) else ""

    def take_all(self, columns: Mapping[str, Column]) -> Cells:
        """Take the row's cells in these columns, and claim the columns."""
        return [column.at(self.row).take() for column in columns.values()]

    def at(self, key: str) -> TablePart:
        """Return the place of the key's cell, or of the whole row if it has no such column."""
        return self._column(key).at(self.row, self.id) if self.has(key) else self

    def unit(self, key: str) -> str:
        """Return the unit that the setting `units` gives for the key, or else its column's."""
        stated = self._column(key).unit if self.has(key) else ""
        return self.table.options.unit(UNIT_SETTING_BY_KEY.get(key, "")) or stated


def window_keys(holder: InputTable | TableRow) -> tuple[str, ...]:
    """Return the keys that hold its time window: one for the whole, or one for each end."""
    is_one_column = holder.has("window") and not holder.has("ready", "due")
    return ("window",) if is_one_column else ("ready", "due")
