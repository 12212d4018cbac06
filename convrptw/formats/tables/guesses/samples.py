"""Samples of a table's columns, with the evidence that they give of what each column holds.

A *figure* is a plain number, perhaps followed by a unit. A column is *mostly* of some kind if over
70% of its filled cells are, so that a few faulty cells do not spoil a guess.

A cell is *filled* unless it is in `NOTHING`: a blank or a dash. A *tick* is a mark such as "x" or
"yes". The thresholds are rules of thumb, since the evidence leads only to suggestions.
"""

import re
from collections.abc import Callable, Iterable, Sized
from dataclasses import dataclass, field
from functools import cached_property
from itertools import pairwise
from statistics import median

import numpy as np

from convrptw.formats.suggestions import Suggestion, naming_column
from convrptw.formats.tables.cells.numbers import written_duration
from convrptw.formats.tables.cells.sheet import Cell, Cells, filled
from convrptw.formats.tables.cells.times import clock_minutes, dated_time
from convrptw.formats.tables.cells.units import heading_unit, title_unit
from convrptw.formats.tables.cells.words import (
    NOTHING,
    YES,
    has_words,
    mentions_total,
    quoted,
    text_of,
    unique,
)
from convrptw.formats.tables.meanings.load_kinds import kind_in
from convrptw.formats.tables.meanings.table import InputTable
from convrptw.formats.tables.meanings.table_parts import Column
from convrptw.model.instance import Floats

_SAMPLE_ROWS = 300
_MOSTLY = 0.7
_WIDEST_AREA = 15  # degrees; points that span more are not guessed to be on the globe
# The group is the number, with a decimal point or comma. Letters after it are its unit.
_FIGURE = re.compile(r"([+-]?\d+(?:[.,]\d+)?(?:[eE][+-]?\d\d?)?)\s*[^\W\d_]*\.?")
# Words in headings that hint at a column's content, in more languages than are understood.
_HINT_OF_TIME = r"\w*(time|zeit|tijd|dauer)|temp[so]|tiempo|dur(a[ct]\w+|ee)?|min(s|ut\w+)?|length"
_HINT_OF_LOAD = (
    r"(qty|quantit|aantal|anzahl|bags|bottles|cartons|parcels|trays|totes|kegs|meals|colli|colis"
    r"|kisten|kratten|cajas|bultos|palet|lit[er]|tonn|kilo|crates|cases|boxes|pallets|packs)\w*"
)
_HINT_OF_MONEY_OR_CODE = (
    r"price|cost|fee|rate|value|invoice|revenue|sales|eur|usd|gbp|importe|precio|prix|montant"
    r"|prijs|bedrag|cod|code|codigo|acct|pin|key|floor|cp|\w*(preis|betrag|umsatz)\w*"
)
# The shortest and the longest usual service time, in each unit.
_USUAL_VISIT_BY_UNIT = {"minutes": (1, 120), "seconds": (30, 7200), "hours": (0.05, 3)}
_LONGEST_VISIT = 180  # minutes; a later clock time is a time of day


@dataclass(eq=False)
class CellSample:
    """The first cells of a column, and the evidence that needs no heading."""

    cells: Cells = field(compare=False)  # one for each row of the sample

    @cached_property
    def filled(self) -> Cells:
        return [cell for cell in self.cells if cell not in NOTHING]

    def _are_most(self, found: Sized) -> bool:
        return len(found) > _MOSTLY * len(self.filled)

    def is_mostly(self, test: Callable[[Cell], object]) -> bool:
        return self._are_most(list(filter(test, self.filled)))

    @cached_property
    def clock_times(self) -> list[float]:
        """The minutes of its clock times; empty unless it mostly has those."""
        # `dated_time` reads a date with a time, such as "2026-03-02 08:00".
        found = (at.minutes if (at := dated_time(c)) else clock_minutes(c) for c in self.filled)
        times = [minutes for minutes in found if minutes is not None]
        return times if self._are_most(times) else []

    @cached_property
    def figure_by_row(self) -> dict[int, float]:
        """Its figures by their row in the sample; empty unless it mostly has figures."""
        matches = enumerate(_FIGURE.fullmatch(text_of(cell)) for cell in self.cells)
        figures = {row: float(match[1].replace(",", ".")) for row, match in matches if match}
        return figures if self._are_most(figures) and not self.clock_times else {}

    @cached_property
    def figures(self) -> list[float]:
        return list(self.figure_by_row.values())


@dataclass(unsafe_hash=True)
class ColumnSample(CellSample):
    """A sample together with its column and heading, by which alone it is compared."""

    column: Column
    heading: str

    @cached_property
    def texts(self) -> set[str]:
        """Its distinct values, as text."""
        return set(map(text_of, self.filled))

    @property
    def is_full(self) -> bool:
        """Whether every cell is filled, but for one that may be the depot's."""
        return len(self.filled) >= max(len(self.cells) - 1, 1)

    @property
    def is_unique(self) -> bool:
        return len(self.texts) == len(self.filled)

    @property
    def has_gaps(self) -> bool:
        """Whether more than one cell is blank, or more than one is 0. One may be the depot's."""
        return not self.is_full or self.figures.count(0) > 1

    @property
    def has_only_ticks(self) -> bool:
        return all(text.lower() in YES for text in self.texts)

    @property
    def holds_times_of_day(self) -> bool:
        return max(self.clock_times, default=0) > _LONGEST_VISIT

    @property
    def names_a_load(self) -> bool:
        # `kind_in` finds a kind of load, such as weight or pallets, and its unit in a heading.
        kind = kind_in(self.heading)
        return bool(kind.is_well_known or kind.unit or has_words(self.heading, _HINT_OF_LOAD))

    @property
    def names_a_time(self) -> bool:
        return has_words(self.heading, _HINT_OF_TIME)

    @property
    def holds_money_or_codes(self) -> bool:
        has_currency = re.search("[$€£]", self.heading)
        return bool(
            self.figures and (has_currency or has_words(self.heading, _HINT_OF_MONEY_OR_CODE))
        )

    @property
    def holds_amounts(self) -> bool:
        """Whether its figures could be amounts, and are not row numbers, postcodes or the like."""
        figures = self.figures
        # Five or more rising figures number the rows if they stand in the first two columns, or if
        # they begin at 100 or more, as order numbers do.
        is_rising = self.is_unique and len(figures) > 4 and figures == sorted(figures)
        counts_rows = is_rising and (self.column.index < 2 or figures[0] >= 100)
        # Whole numbers that all have the same length, of five digits or more, are codes.
        digit_counts = {len(text) if text.isdigit() else 0 for text in self.texts}
        is_long_code = len(digit_counts) == 1 and max(digit_counts) > 4
        return any(figures) and min(figures) >= 0 and not (counts_rows or is_long_code)

    @property
    def states_visit_lengths(self) -> bool:
        """Whether it has a unit of time, in which its cells are as long as visits tend to be."""
        if self.clock_times or self.is_mostly(written_duration):
            return not self.holds_times_of_day
        # The unit may also follow the figure in a cell, so the last cell is searched too.
        unit = heading_unit(self.heading) or title_unit(f"{self.heading} {self.filled[-1]}")
        # Without a unit of time, the range from 1 to 0 lets nothing pass.
        least, most = _USUAL_VISIT_BY_UNIT.get(unit, (1, 0))
        return least <= median(self.figures or [0]) <= most

    @property
    def resembles_service(self) -> bool:
        """Whether it has round minutes or seconds, or any minutes under a heading about time."""
        figures = list(filter(None, self.figures))
        # At least half of the rows must have a figure other than 0.
        if 2 * len(figures) < max(len(self.cells), 1) or self.names_a_load:
            return False
        if self.names_a_time and min(figures) >= 1 and max(figures) <= _LONGEST_VISIT:
            return True
        return any(
            all(figure % step == 0 and figure <= most for figure in figures)
            # These are multiples of 5 minutes up to two hours, or whole minutes in seconds up to
            # one hour.
            for step, most in ((5, 120), (60, 3600))
        )

    def suggested_as(self, key: str) -> Suggestion:
        """Suggest the setting that names this column for the key, such as "id" or "due"."""
        reason = f"a guess from its cells, such as {quoted(unique(self.filled)[-3:])}"
        if key == "longitude":
            reason += "; check that it and the latitude are not swapped"
        return naming_column(key, self.heading, reason)


Samples = list[ColumnSample]
ColumnPair = tuple[ColumnSample, ColumnSample]


def sample_columns(table: InputTable) -> Samples:
    """Sample each column that has a heading, in the first rows that are not notes or totals."""
    columns = table.headed_columns

    def is_data(row: int) -> bool:
        cells = filled(column.cell(row) for column in columns)
        # A row with one cell is a note. One with gaps that begins like "Total" holds totals.
        return len(cells) > 1 and (len(cells) == len(columns) or not mentions_total(cells[0]))

    rows = list(filter(is_data, table.rows[:_SAMPLE_ROWS]))
    return [ColumnSample(list(map(each.cell, rows)), each, each.heading) for each in columns]


def neighbours_with_figures(samples: Iterable[ColumnSample]) -> dict[ColumnPair, Floats]:
    """Return each pair of adjacent columns that mostly have figures in the same rows.

    With a pair come those rows, as an array with two columns.
    """
    pairs = {}
    for first, second in pairwise(samples):
        left, right = first.figure_by_row, second.figure_by_row
        rows = [(left[row], right[row]) for row in left if row in right]
        are_adjacent = second.column.index == first.column.index + 1
        if are_adjacent and len(rows) > _MOSTLY * max(len(left), len(right)):
            pairs[first, second] = np.array(rows)
    return pairs


def look_like_degrees(points: Floats) -> bool:
    """Return whether the rows of two numbers look like latitudes and longitudes, in either order.

    They must be in range, have decimals, and lie in a small area that is far from 0, 0.
    """
    points = points[points.any(axis=1)]  # an address that was not found has 0, 0
    if len(points) < 2:
        return False
    reach = np.abs(points).max(axis=0)
    extent = np.ptp(points, axis=0).max()
    is_on_the_globe = reach.max() <= 180 and reach.min() <= 90
    # Plain x and y tend to begin near 0, so their extent is about as large as their values. Degrees
    # of one region differ by far less, here under a third of the largest value.
    is_compact = extent < min(_WIDEST_AREA, reach.max() / 3)
    return bool(is_on_the_globe and is_compact and (points % 1).any())
