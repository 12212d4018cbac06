"""Samples of a table's columns, with the evidence that they give of what each column holds.

A *figure* is a plain number, perhaps followed by a unit. A column is *mostly* of some kind if over
70% of its filled cells are, so that a few faulty cells do not spoil a guess.
"""

import re
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from statistics import median

import numpy as np

from convrptw.formats.suggestions import Suggestion, naming_column
from convrptw.formats.tables.cells.numbers import written_duration
from convrptw.formats.tables.cells.sheet import Cell, filled
from convrptw.formats.tables.cells.times import clock_minutes, dated_time
from convrptw.formats.tables.cells.units import heading_unit, title_unit
from convrptw.formats.tables.cells.words import (
    NOTHING,
    YES,
    mentions_total,
    quoted,
    spaced,
    text_of,
    unique,
)
from convrptw.formats.tables.meanings.load_kinds import kind_in
from convrptw.formats.tables.meanings.table import InputTable
from convrptw.formats.tables.meanings.table_parts import Column
from convrptw.model.instance import Floats

_SAMPLE_ROWS = 300
_MOSTLY = 0.7
_WIDEST_AREA = 15  # degrees
_FIGURE = re.compile(r"([+-]?\d+(?:[.,]\d+)?(?:[eE][+-]?\d\d?)?)\s*[^\W\d_]*\.?")
# Words in headings that hint at a column's content, in more languages than are understood.
_HINT_OF_TIME = (
    r"(time|zeit|tijd|dauer)\b|\b(temp[so]|tiempo|dur(a[ct]\w+|ee)?|min(s|ut\w+)?|length)\b"
)
_HINT_OF_LOAD = (
    r"\b(qty|quantit|aantal|anzahl|bags|bottles|cartons|parcels|trays|totes|kegs|meals|colli|colis"
    r"|kisten|kratten|cajas|bultos|palet|lit[er]|tonn|kilo|crates|cases|boxes|pallets|packs)"
)
_HINT_OF_MONEY_OR_CODE = (
    r"\b(price|cost|fee|rate|value|invoice|revenue|sales|eur|usd|gbp|importe|precio|prix|montant"
    r"|prijs|bedrag|cod|code|codigo|acct|pin|key|floor|cp)\b|preis|betrag|umsatz"
)
_USUAL_VISIT_BY_UNIT = {"minutes": (1, 120), "seconds": (30, 7200), "hours": (0.05, 3)}
_LONGEST_VISIT = 180  # minutes; a later clock time is a time of day


@dataclass(eq=False)
class CellSample:
    cells: list[Cell]  # one for each row of the sample

    @cached_property
    def filled(self) -> list[Cell]:
        return [cell for cell in self.cells if cell not in NOTHING]

    def _is_most(self, count: int) -> bool:
        return count > _MOSTLY * len(self.filled)

    def is_mostly(self, test: Callable[[Cell], object]) -> bool:
        return self._is_most(sum(bool(test(cell)) for cell in self.filled))

    @cached_property
    def clock_times(self) -> list[float]:
        """The minutes of its clock times; empty unless it mostly has those."""
        found = (at.minutes if (at := dated_time(c)) else clock_minutes(c) for c in self.filled)
        times = [minutes for minutes in found if minutes is not None]
        return times if self._is_most(len(times)) else []

    @cached_property
    def figure_by_row(self) -> dict[int, float]:
        """Empty unless it mostly has figures."""
        matches = enumerate(_FIGURE.fullmatch(text_of(cell)) for cell in self.cells)
        figures = {row: float(match[1].replace(",", ".")) for row, match in matches if match}
        return figures if self._is_most(len(figures)) and not self.clock_times else {}

    @cached_property
    def figures(self) -> list[float]:
        return list(self.figure_by_row.values())


@dataclass(eq=False)
class ColumnSample(CellSample):
    column: Column
    heading: str

    @cached_property
    def texts(self) -> set[str]:
        return set(map(text_of, self.filled))

    def figure_pairs(self, other: "ColumnSample") -> list[tuple[float, float]]:
        """Return the figures of the rows that have one in both columns, if most rows do."""
        own, others = self.figure_by_row, other.figure_by_row
        pairs = [(own[row], others[row]) for row in own if row in others]
        return pairs if len(pairs) > _MOSTLY * max(len(own), len(others)) else []

    @property
    def is_full(self) -> bool:
        """Whether every cell is filled, but for one that may be the depot's."""
        return len(self.filled) >= max(len(self.cells) - 1, 1)

    @property
    def is_unique(self) -> bool:
        return len(self.texts) == len(self.filled)

    @property
    def has_gaps(self) -> bool:
        return not self.is_full or self.figures.count(0) > 1

    @property
    def has_only_ticks(self) -> bool:
        return all(text.lower() in YES for text in self.texts)

    @property
    def holds_times_of_day(self) -> bool:
        return max(self.clock_times, default=0) > _LONGEST_VISIT

    def heading_has(self, pattern: str) -> bool:
        return bool(re.search(pattern, spaced(self.heading)))

    @property
    def names_a_load(self) -> bool:
        kind = kind_in(self.heading)
        return bool(kind.is_well_known or kind.unit or self.heading_has(_HINT_OF_LOAD))

    @property
    def names_a_time(self) -> bool:
        return self.heading_has(_HINT_OF_TIME)

    @property
    def holds_money_or_codes(self) -> bool:
        has_currency = re.search("[$€£]", self.heading)
        return bool(self.figures and (has_currency or self.heading_has(_HINT_OF_MONEY_OR_CODE)))

    @property
    def holds_amounts(self) -> bool:
        """Whether its figures could be amounts, and are not row numbers, postcodes or the like."""
        figures = self.figures
        is_rising = self.is_unique and len(figures) > 4 and figures == sorted(figures)
        counts_rows = is_rising and (self.column.index < 2 or figures[0] >= 100)
        digit_counts = {len(text) if text.isdigit() else 0 for text in self.texts}
        is_long_code = len(digit_counts) == 1 and max(digit_counts) > 4
        return any(figures) and min(figures) >= 0 and not (counts_rows or is_long_code)

    @property
    def states_visit_lengths(self) -> bool:
        """Whether it has a unit of time, in which its cells are as long as visits tend to be."""
        if self.clock_times or self.is_mostly(written_duration):
            return not self.holds_times_of_day
        unit = heading_unit(self.heading) or title_unit(f"{self.heading} {self.filled[-1]}")
        least, most = _USUAL_VISIT_BY_UNIT.get(unit, (1, 0))
        return least <= median(self.figures or [0]) <= most

    @property
    def resembles_service(self) -> bool:
        """Whether it has round minutes or seconds, or any minutes under a heading about time."""
        figures = list(filter(None, self.figures))
        if 2 * len(figures) < max(len(self.cells), 1) or self.names_a_load:
            return False
        if self.names_a_time and min(figures) >= 1 and max(figures) <= _LONGEST_VISIT:
            return True
        return any(
            all(figure % step == 0 and figure <= most for figure in figures)
            for step, most in ((5, 120), (60, 3600))
        )

    def suggested_as(self, key: str) -> Suggestion:
        reason = f"a guess from its cells, such as {quoted(unique(self.filled)[-3:])}"
        if key == "longitude":
            reason += "; check that it and the latitude are not swapped"
        return naming_column(key, self.heading, reason)


def sample_columns(table: InputTable) -> list[ColumnSample]:
    """Sample each column that has a heading, in the first rows that are not notes or totals."""
    columns = table.headed_columns

    def is_data(row: int) -> bool:
        cells = filled(column.cell(row) for column in columns)
        return len(cells) > 1 and (len(cells) == len(columns) or not mentions_total(cells[0]))

    rows = list(filter(is_data, table.rows[:_SAMPLE_ROWS]))
    return [ColumnSample(list(map(each.cell, rows)), each, each.heading) for each in columns]


def look_like_degrees(points: Floats) -> bool:
    """Return whether the points have decimals, and lie close for their distance from zero."""
    points = points[points.any(axis=1)]  # an address that was not found has 0, 0
    if len(points) < 2:
        return False
    reach, extent = np.abs(points).max(axis=0), np.ptp(points, axis=0).max()
    is_on_the_globe = reach.max() <= 180 and reach.min() <= 90
    is_compact = extent < min(_WIDEST_AREA, reach.max() / 3)
    return bool(is_on_the_globe and is_compact and (points % 1).any())
