"""A travel matrix with ids along its top and down its side: from the row, to the column."""

import logging
import re
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import islice

import numpy as np
from numpy.typing import NDArray

from convrptw.errors import InputError
from convrptw.formats.problems import Problems
from convrptw.formats.tables.sheet import Cell, Sheet
from convrptw.formats.tables.table import HEADER_WITHIN
from convrptw.formats.tables.values import KM_PER, Numbers, clock_minutes, looks_numeric
from convrptw.formats.tables.words import Directory, quoted, squashed, text_of, unit_in, units_in
from convrptw.model.instance import Floats

_log = logging.getLogger(__name__)

MISSING_TRIP = "the value is missing; write null where there is no road"
_AXES = re.compile("(from|to|id|origin|destination|travel|times?|durations?|distances?|matrix)+")
_NO_ROAD = ("null", "inf", "infinity", "∞", "no road", "unreachable")


def trip_value(numbers: Numbers, cell: Cell, unit: str) -> float:
    """A time in minutes or a distance as written; infinite where there is no road."""
    return np.inf if text_of(cell).lower() in _NO_ROAD else numbers.minutes(cell, unit)


def km_per_unit(unit: str, titles: Iterable[str]) -> float | None:
    """None for times, which is what values are unless their unit or a title says otherwise."""
    if unit:
        return KM_PER.get(unit)
    return 1.0 if any("distan" in squashed(title) for title in titles) else None


def both_ways(values: Floats, blank: NDArray[np.bool_], source: str) -> Floats | None:
    """The whole matrix, if the values give exactly one direction of each trip."""
    if not blank.any() or (blank != blank.T).sum() != blank.size - len(blank):
        return None
    _log.info("%s gives one direction of each trip, which is used for both", source)
    return np.where(blank, values.T, values)


@dataclass(frozen=True)
class Matrix:
    sheet: Sheet
    header: int
    side: int  # the column of the rows' ids
    given_unit: str = ""  # by a setting

    @classmethod
    def find(cls, sheet: Sheet, directory: Directory, nodes: int) -> "Matrix | None":
        """The matrix under the first row that names more than half of the nodes."""
        for row in sheet.filled_rows()[:HEADER_WITHIN]:
            cells = sheet.rows[row]
            found = [directory.find(cell) if cell != "" else None for cell in cells]
            if len(set(found) - {None}) > nodes / 2:
                first = next(column for column, node in enumerate(found) if node is not None)
                below = sheet.filled_rows(row + 1)
                counts = [
                    len({directory.find(sheet.cell(each, column)) for each in below} - {None})
                    for column in range(min(first, 20))
                ]
                # Labels come before values, which may happen to equal ids as well.
                sides = [column for column, count in enumerate(counts) if count > nodes / 2]
                return cls(sheet, row, sides[0]) if sides else None
        return None

    @property
    def _titles(self) -> list[str]:
        above = [cell for row in self.sheet.rows[: self.header] for cell in row]
        corner = self.sheet.cell(self.header, self.side)
        return [text_of(cell) for cell in (corner, self.sheet.name, *above) if cell != ""]

    @property
    def unit(self) -> str:
        units = [unit for title in self._titles for unit in units_in(title)]
        if self._holds_times:
            units = [unit for unit in units if unit not in KM_PER]
        return self.given_unit or next(iter(units), "")

    @property
    def _holds_times(self) -> bool:
        """By its corner or its cells, whatever a title says of distances."""
        corner = text_of(self.sheet.cell(self.header, self.side))
        cells = (c for row in self.sheet.rows[self.header + 1 :][:2] for c in row[self.side + 1 :])
        says_time = squashed(corner).removesuffix("s").endswith(("time", "duration"))
        return says_time or any(clock_minutes(cell) for cell in islice(cells, 20))

    @property
    def km_per_unit(self) -> float | None:
        return km_per_unit(self.unit, [] if self._holds_times else self._titles)

    def read(
        self, directory: Directory, unit: str, decimal: str | None, problems: Problems
    ) -> Floats:
        """The values by node, with times in minutes."""
        sheet, start, names = self.sheet, self.side + 1, directory.names
        top = enumerate(sheet.rows[self.header][start:], start)
        side = ((row, sheet.cell(row, self.side)) for row in sheet.filled_rows(self.header + 1))
        columns = self._positions("column", top, directory, problems)
        rows = self._positions("row", side, directory, problems)

        values = np.full((len(names), len(names)), np.nan)
        blank = np.zeros(values.shape, dtype=bool)
        numbers, known, targets = Numbers(sheet, decimal), dict[Cell, float](), list(columns)
        width, used = len(sheet.rows[self.header]), np.array([self.side, *columns.values()])
        self._take_header(used[1:])
        for node, row in rows.items():
            sheet.take_many(row, used)
            line = sheet.rows[row] + [""] * (width - len(sheet.rows[row]))
            if sheet.delimiter and looks_numeric(sheet.cell(row, width)):
                problems.add(f"{sheet.place(row)}: more values than headings")
            if node in columns:  # whatever the diagonal holds
                line[columns[node]] = "0" if sheet.delimiter else 0.0
            cells = [line[column] for column in columns.values()]
            if (plain := numbers.plain_minutes(cells, unit)) is not None:
                values[node, targets] = plain
                continue
            for to, cell in zip(targets, cells, strict=True):
                if cell == "":
                    blank[node, to] = True
                elif cell not in known:
                    try:
                        known[cell] = trip_value(numbers, cell, unit)
                    except InputError as error:
                        problems.add(f"{sheet.place(row)}, to {names[to]}: {error}")
            values[node, targets] = [known.get(cell, np.nan) for cell in cells]

        if (mirrored := both_ways(values, blank, sheet.source)) is not None:
            return mirrored
        for node, to in zip(*np.nonzero(blank), strict=True):
            problems.add(f"{sheet.place(rows[node])}, to {names[to]}: {MISSING_TRIP}")
        return values

    def _take_header(self, columns: NDArray[np.intp]) -> None:
        self.sheet.header_rows.add(self.header)
        self.sheet.take_many(self.header, columns)
        for row, cells in enumerate(self.sheet.rows[: self.header + 1]):
            for column, text in enumerate(map(text_of, cells[:20])):
                if _AXES.fullmatch(squashed(text)) or (self.unit and unit_in(text) == self.unit):
                    self.sheet.set_aside(row, column)

    def _positions(
        self,
        kind: str,
        labels: Iterable[tuple[int, Cell]],
        directory: Directory,
        problems: Problems,
    ) -> dict[int, int]:
        """The row or column of each node."""
        source, positions, strangers = self.sheet.source, dict[int, int](), []
        for position, label in labels:
            if (node := directory.find(label)) is None:
                strangers += [(position, label)] if label != "" else []
            elif positions.setdefault(node, position) != position:
                problems.add(
                    f"{source}: {kind}s {positions[node] + 1} and {position + 1} "
                    f"are both for {directory.names[node]}"
                )
        for node, name in enumerate(directory.names):
            if node not in positions:
                problems.add(f"{source}: the matrix has no {kind} for {name}")
        if strangers:  # a matrix often covers more places than one week needs
            _log.info("%s: %ss not used: %s", source, kind, quoted(name for _, name in strangers))
        for position, _ in strangers:
            if kind == "row":
                self.sheet.set_aside(position)
            else:
                for row in range(self.header, len(self.sheet.rows)):
                    self.sheet.set_aside(row, position)
        return positions
