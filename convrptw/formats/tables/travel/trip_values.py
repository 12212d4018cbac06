"""Reads the figures of a matrix or a list of trips into an array by origin and destination node.

Times come out in minutes, and distances in the unit in which they are written. A trip without a
road is infinite. A table may give just one direction of each trip, which then holds for both.

The `Directory` finds the node that a cell names. To *take* a cell records that its value is used,
and to *set it aside* that it needs no mention. `unused.py` later names every other filled cell to
the user. Whatever is added to `problems` refuses the file once reading has finished.
"""

import re
from collections.abc import Callable, Iterable
from functools import cache, partial

import numpy as np

from convrptw.errors import InputError
from convrptw.formats.tables.cells.directory import Directory
from convrptw.formats.tables.cells.messages import remark
from convrptw.formats.tables.cells.numbers import NumberParser
from convrptw.formats.tables.cells.sheet import Cell, Sheet
from convrptw.formats.tables.cells.units import title_unit
from convrptw.formats.tables.cells.words import (
    looks_numeric,
    lower_text,
    quoted,
    squashed,
    text_of,
    unique,
)
from convrptw.formats.tables.meanings.table import TableContext
from convrptw.formats.tables.meanings.trips import TripList, TripMatrix, Trips
from convrptw.model.instance import Flags, Floats

_WORDS_FOR_AXES = "(from|to|id|origin|destination|travel|times?|durations?|distances?|matrix)+"
_NO_ROAD = ("null", "inf", "infinity", "∞", "no road", "unreachable")


def read_trips(trips: Trips, unit: str, directory: Directory, context: TableContext) -> Floats:
    """Return the values of all trips. `unit` is that of plain figures, or blank for minutes."""
    reader = _TripReader(trips.sheet, unit, directory, context)
    return reader.read_matrix(trips) if isinstance(trips, TripMatrix) else reader.read_list(trips)


class _TripReader:
    """Reads one sheet of trips, and reports its faulty and missing values."""

    def __init__(
        self, sheet: Sheet, unit: str, directory: Directory, context: TableContext
    ) -> None:
        self.sheet = sheet
        self.unit = unit
        self.directory = directory
        self.problems = context.problems
        self.used = context.used_cells(sheet)
        self.numbers = NumberParser(sheet, context.options.decimal)

    def _value(self, cell: Cell) -> float:
        return np.inf if lower_text(cell) in _NO_ROAD else self.numbers.minutes(cell, self.unit)

    def _completed(
        self, values: Floats, is_blank: Flags, place_of: Callable[[int, int], str]
    ) -> Floats:
        """Mirror the values if one direction of each trip is blank, or else report the blanks."""
        # The sum counts the cells off the diagonal that are blank in just one direction. It must be
        # all of them.
        if is_blank.any() and (is_blank != is_blank.T).sum() == is_blank.size - len(is_blank):
            remark(f"{self.sheet} gives one direction of each trip, which is used for both")
            return np.where(is_blank, values.T, values)
        for trip in np.argwhere(is_blank):
            self.problems.add(
                f"{place_of(*trip)}: the value is missing; write null where there is no road"
            )
        return values

    def read_list(self, trips: TripList) -> Floats:
        """Read a list, leaving out the trips to or from places that are no nodes."""
        sheet = self.sheet
        used = self.used
        names = self.directory.names
        is_blank = ~np.eye(len(names), dtype=bool)
        values = np.zeros(is_blank.shape)
        first_rows: dict[tuple[int, int], int] = {}
        strangers = []  # the places that are no nodes
        columns = (*trips.ends, trips.column)
        for column in columns:
            used.take_heading(trips.header, column)
        for row in sheet.rows_below(trips.header):
            labels = [text_of(sheet.cell(row, column)) for column in trips.ends]
            if "" in labels:
                continue
            origin, to = map(self.directory.find, labels)
            if origin is None or to is None:
                # This picks the end that is unknown: the origin if it is, or else the destination.
                strangers.append(labels[origin is not None])
                used.set_row_aside(row)
                continue
            *_, cell = (used.take(row, column) for column in columns)
            if origin == to or cell == "":
                continue
            trip = origin, to
            is_blank[trip] = False
            with self.problems.noting(sheet.place(row)):
                value = self._value(cell)
                if first_rows.setdefault(trip, row) != row and value != values[trip]:
                    raise InputError(f"differs from row {first_rows[trip] + 1}, for the same trip")
                values[trip] = value
        if strangers:
            sheet.remark(f"trips not used: those of {quoted(unique(strangers))}")
        return self._completed(
            values, is_blank, lambda a, b: f"{sheet}, from {names[a]} to {names[b]}"
        )

    def read_matrix(self, matrix: TripMatrix) -> Floats:
        """Read a matrix, whose rows and columns may be in any order and include other places."""
        sheet = self.sheet
        names = self.directory.names
        header = sheet.rows[matrix.header]
        top = list(enumerate(header))[matrix.side + 1 :]
        side = ((row, sheet.cell(row, matrix.side)) for row in sheet.rows_below(matrix.header))
        column_of = self._lines("column", top, partial(self.used.set_column_aside, matrix.header))
        row_of = self._lines("row", side, self.used.set_row_aside)
        columns = column_of.values()
        for column in columns:
            self.used.take_heading(matrix.header, column)
        self._set_titles_aside(matrix)

        def place_of(origin: int, to: int) -> str:
            return f"{sheet.place(row_of[origin])}, to {names[to]}"

        values = np.full((len(names), len(names)), np.nan)
        is_blank = np.zeros(values.shape, dtype=bool)
        value_of = cache(self._value)  # a matrix has millions of cells, but few different ones
        destinations = list(column_of)
        taken = np.array([matrix.side, *columns])
        for origin, row in row_of.items():
            self.used.take_many(row, taken)
            line = [*sheet.rows[row], *[""] * len(header)]  # a short row ends in blanks
            # Only CSV files have a delimiter. In them, an unquoted decimal comma adds a cell.
            if sheet.delimiter and looks_numeric(sheet.cell(row, len(header))):
                self.problems.add(f"{sheet.place(row)}: more values than headings")
            if origin in column_of:  # the diagonal is ignored
                # The 0 has the type of the other cells, so that `plain_minutes` can read the row at
                # once.
                line[column_of[origin]] = "0" if sheet.delimiter else 0.0
            cells = [line[column] for column in columns]
            if (plain := self.numbers.plain_minutes(cells, self.unit)) is not None:
                values[origin, destinations] = plain
                continue
            for to, cell in zip(destinations, cells):
                if cell == "":
                    is_blank[origin, to] = True
                    continue
                try:
                    values[origin, to] = value_of(cell)
                except InputError as error:
                    self.problems.add(f"{place_of(origin, to)}: {error}")
        return self._completed(values, is_blank, place_of)

    def _lines(
        self, kind: str, labels: Iterable[tuple[int, Cell]], set_aside: Callable[[int], None]
    ) -> dict[int, int]:
        """Return the matrix's line for each node. `kind` says whether lines are rows or columns."""
        names = self.directory.names
        line_of: dict[int, int] = {}
        strangers = []  # the places that are no nodes; a matrix often has more than one week needs
        for line, label in labels:
            node = self.directory.find(label)
            if node is None:
                if label != "":
                    strangers.append(label)
                    set_aside(line)
            elif (first := line_of.setdefault(node, line)) != line:
                self.problems.add(
                    f"{self.sheet}: {kind}s {first + 1} and {line + 1} are both for {names[node]}"
                )
        for node, name in enumerate(names):
            if node not in line_of:
                self.problems.add(f"{self.sheet}: the matrix has no {kind} for {name}")
        if strangers:
            self.sheet.remark(f"{kind}s not used: {quoted(strangers)}")
        return line_of

    def _set_titles_aside(self, matrix: TripMatrix) -> None:
        """Set aside the texts above the figures that name the axes or the unit."""
        unit = matrix.unit
        for row, cells in enumerate(self.sheet.rows[: matrix.header + 1]):
            for column, text in enumerate(map(text_of, cells[:20])):
                names_the_unit = unit and title_unit(text) == unit
                if names_the_unit or re.fullmatch(_WORDS_FOR_AXES, squashed(text)):
                    self.used.set_aside(row, column)
