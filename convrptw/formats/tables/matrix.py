"""A travel matrix with ids along its top and down its side: from the row, to the column."""

import logging
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from convrptw.errors import InputError
from convrptw.formats.problems import Problems
from convrptw.formats.tables.sheet import Cell, Sheet
from convrptw.formats.tables.table import HEADER_WITHIN
from convrptw.formats.tables.values import KM_PER, Numbers, looks_numeric
from convrptw.formats.tables.words import Directory, squashed, text_of, unit_in
from convrptw.model.instance import Floats

_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Matrix:
    sheet: Sheet
    header: int
    side: int  # the column of the rows' ids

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
        return next(filter(None, map(unit_in, self._titles)), "")

    @property
    def km_per_unit(self) -> float | None:
        """None if it holds times, as it does unless its name, title or corner says otherwise."""
        if self.unit:
            return KM_PER.get(self.unit)
        return 1.0 if any("distan" in squashed(title) for title in self._titles) else None

    def read(
        self, directory: Directory, names: Sequence[str], decimal: str | None, problems: Problems
    ) -> Floats:
        """The values by node, with times in minutes. `names` are the nodes' ids."""
        sheet, start = self.sheet, self.side + 1
        top = enumerate(sheet.rows[self.header][start:], start)
        side = ((row, sheet.cell(row, self.side)) for row in sheet.filled_rows(self.header + 1))
        columns = self._positions("column", top, directory, names, problems)
        rows = self._positions("row", side, directory, names, problems)

        values = np.full((len(names), len(names)), np.nan)
        blank = np.zeros(values.shape, dtype=bool)
        numbers, known, targets = Numbers(sheet, decimal), dict[Cell, float](), list(columns)
        unit, width = self.unit, len(sheet.rows[self.header])
        for node, row in rows.items():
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
                        known[cell] = numbers.minutes(cell, unit)
                    except InputError as error:
                        problems.add(f"{sheet.place(row)}, to {names[to]}: {error}")
            values[node, targets] = [known.get(cell, np.nan) for cell in cells]

        if blank.any() and (blank != blank.T).sum() == blank.size - len(blank):
            _log.info("%s gives one direction of each trip, which is used for both", sheet.source)
            return np.where(blank, values.T, values)
        for node, to in zip(*np.nonzero(blank), strict=True):
            problems.add(f"{sheet.place(rows[node])}, to {names[to]}: the value is missing")
        return values

    def _positions(
        self,
        kind: str,
        labels: Iterable[tuple[int, Cell]],
        directory: Directory,
        names: Sequence[str],
        problems: Problems,
    ) -> dict[int, int]:
        """The row or column of each node."""
        source, positions, strangers = self.sheet.source, dict[int, int](), []
        for position, label in labels:
            if (node := directory.find(label)) is None:
                strangers += [text_of(label)[:40]] if label != "" else []
            elif positions.setdefault(node, position) != position:
                problems.add(
                    f"{source}: {kind}s {positions[node] + 1} and {position + 1} "
                    f"are both for {names[node]}"
                )
        for node, name in enumerate(names):
            if node not in positions:
                problems.add(f"{source}: the matrix has no {kind} for {name}")
        if strangers:
            listed = ", ".join(strangers[:5])
            _log.info("%s: %ss not used: %s (%d in all)", source, kind, listed, len(strangers))
        return positions
