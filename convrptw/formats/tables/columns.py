"""A sample of each column's cells, and what kind of thing they seem to be."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from statistics import median

import numpy as np

from convrptw.formats.suggestions import Suggestion, naming_column
from convrptw.formats.tables.kinds import kind_in
from convrptw.formats.tables.sheet import Cell
from convrptw.formats.tables.table import Table
from convrptw.formats.tables.values import clock_minutes, dated_time, is_duration
from convrptw.formats.tables.words import (
    NOTHING,
    YES,
    mentions_total,
    name_and_unit,
    quoted,
    spaced,
    text_of,
    unit_in,
)
from convrptw.model.instance import Floats

_SAMPLE = 300  # rows
_MOST = 0.7  # the share of cells that decides a column's kind, so that a few may be faulty
_WIDEST_AREA = 15  # degrees
# A number, perhaps with its unit.
_FIGURE = re.compile(r"([+-]?\d+(?:[.,]\d+)?(?:[eE][+-]?\d\d?)?)\s*[^\W\d_]*\.?")
# These are words of headings. They only steer guesses, and never decide how a file is read.
_HINT_OF_TIME = re.compile(
    r"(time|zeit|tijd|dauer)\b|\b(temp[so]|tiempo|dur(a[ct]\w+|ee)?|min(s|ut\w+)?|length)\b"
)
_HINT_OF_LOAD = re.compile(
    r"\b(qty|quantit|aantal|anzahl|bags|bottles|cartons|parcels|trays|totes|kegs|meals|colli|colis"
    r"|kisten|kratten|cajas|bultos|palet|lit[er]|tonn|kilo|crates|cases|boxes|pallets|packs)"
)
_HINT_OF_MONEY_OR_CODE = re.compile(
    r"\b(price|cost|fee|rate|value|invoice|revenue|sales|eur|usd|gbp|importe|precio|prix|montant"
    r"|prijs|bedrag|cod|code|codigo|acct|pin|key|floor|cp)\b|preis|betrag|umsatz"
)
_USUAL_VISITS = {"minutes": (1, 120), "seconds": (30, 7200), "hours": (0.05, 3)}
_LONGEST_VISIT = 180  # minutes; a later clock time is a time of day


@dataclass(frozen=True, eq=False)
class Column:
    index: int
    heading: str
    cells: list[Cell]  # one for each row of the sample

    @cached_property
    def filled(self) -> list[Cell]:
        return [cell for cell in self.cells if cell not in NOTHING]

    @cached_property
    def texts(self) -> set[str]:
        return set(map(text_of, self.filled))

    @cached_property
    def figure_at(self) -> dict[int, float]:
        """By row of the sample. Empty unless most cells are plain numbers."""
        found = (_FIGURE.fullmatch(text_of(cell)) for cell in self.cells)
        figures = {k: float(match[1].replace(",", ".")) for k, match in enumerate(found) if match}
        return figures if len(figures) > _MOST * len(self.filled) and not self.clock_times else {}

    @cached_property
    def figures(self) -> list[float]:
        return list(self.figure_at.values())

    def beside(self, other: "Column") -> list[tuple[float, float]]:
        """The figures of both, from the rows that have both. Empty unless most rows do."""
        rows = [row for row in self.figure_at if row in other.figure_at]
        is_most = len(rows) > _MOST * max(len(self.figures), len(other.figures))
        return [(self.figure_at[row], other.figure_at[row]) for row in rows] if is_most else []

    @cached_property
    def clock_times(self) -> list[float]:
        """Empty unless most cells are clock times."""
        found = (dated[1] if (dated := dated_time(c)) else clock_minutes(c) for c in self.filled)
        times = [minutes for minutes in found if minutes is not None]
        return times if len(times) > _MOST * len(self.filled) else []

    def is_mostly(self, test: Callable[[Cell], object]) -> bool:
        return sum(bool(test(cell)) for cell in self.filled) > _MOST * len(self.filled)

    @property
    def is_full(self) -> bool:
        """But for one row, which may be the depot's."""
        return len(self.filled) >= max(len(self.cells) - 1, 1)

    @property
    def is_unique(self) -> bool:
        return len(self.texts) == len(self.filled)

    @property
    def has_gaps(self) -> bool:
        return not self.is_full or self.figures.count(0) > 1

    @property
    def has_only_ticks(self) -> bool:
        return {text.lower() for text in self.texts} <= {*YES}

    @property
    def has_times_without_colon(self) -> bool:
        """Such as 0830. No amount begins with a zero."""
        return any(re.fullmatch(r"0\d[0-5]\d", text) for text in self.texts)

    @property
    def holds_times_of_day(self) -> bool:
        return max(self.clock_times, default=0) > _LONGEST_VISIT

    @property
    def names_a_load(self) -> bool:
        kind = kind_in(self.heading)
        return kind.is_usual or bool(kind.unit or _HINT_OF_LOAD.search(spaced(self.heading)))

    @property
    def names_a_time(self) -> bool:
        return _HINT_OF_TIME.search(spaced(self.heading)) is not None

    @property
    def names_money_or_a_code(self) -> bool:
        has_sign = any(sign in self.heading for sign in "$€£")
        return has_sign or _HINT_OF_MONEY_OR_CODE.search(spaced(self.heading)) is not None

    @property
    def holds_amounts(self) -> bool:
        """Rather than postcodes or order numbers, which are long and all of one length."""
        length, *others = {len(text) if text.isdigit() else 0 for text in self.texts} or {0}
        is_rising = self.is_unique and self.figures == sorted(self.figures) and self.figures[4:]
        counts_rows = is_rising and (self.index < 2 or self.figures[0] >= 100)
        is_code = counts_rows or (not others and length > 4)
        return any(self.figures) and min(self.figures) >= 0 and not is_code

    @property
    def states_a_duration(self) -> bool:
        """By a unit of time, and of the length of a visit."""
        if self.is_mostly(is_duration) and not self.holds_times_of_day:
            return True
        if self.clock_times:
            return not self.holds_times_of_day
        unit = name_and_unit(self.heading)[1] or unit_in(f"{self.heading} {self.filled[-1]}")
        least, most = _USUAL_VISITS.get(unit, (1, 0))
        return least <= median(self.figures or [0]) <= most

    @property
    def resembles_service(self) -> bool:
        """Round minutes or seconds; or any minutes, if the heading speaks of time."""
        figures = [figure for figure in self.figures if figure]
        if 2 * len(figures) < max(len(self.cells), 1) or self.names_a_load:
            return False
        return (self.names_a_time and min(figures) >= 1 and max(figures) <= _LONGEST_VISIT) or any(
            all(figure % step == 0 and figure <= most for figure in figures)
            for step, most in ((5, 120), (60, 3600))
        )

    def suggested_as(self, key: str) -> Suggestion:
        examples = quoted(list(dict.fromkeys(self.filled))[-3:])
        swap = "; check that it and the latitude are not swapped" * (key == "longitude")
        return naming_column(key, self.heading, f"a guess from its cells, such as {examples}{swap}")


def columns_of(table: Table) -> list[Column]:
    """Those with a heading, in the first rows that are neither notes nor totals."""
    headed = [(index, heading) for index, heading in enumerate(table.headings[:100]) if heading]
    rows = [[table.sheet.cell(r, index) for index, _ in headed] for r in table.rows_below[:_SAMPLE]]
    rows = [
        cells for cells in rows if len(cells) - cells.count("") > 1 and not _may_be_totals(cells)
    ]
    return [Column(*head, [cells[k] for cells in rows]) for k, head in enumerate(headed)]


def _may_be_totals(cells: list[Cell]) -> bool:
    return "" in cells and mentions_total(next(cell for cell in cells if cell != ""))


def look_like_degrees(points: Floats) -> bool:
    """They have decimals, and lie close together for their distance from zero."""
    if not len(points := points[points.any(axis=1)]):  # an address that was not found has 0, 0
        return False
    reach, extent = np.abs(points).max(axis=0), np.ptp(points, axis=0).max()
    on_the_globe = reach.max() <= 180 and reach.min() <= 90
    return bool(
        on_the_globe
        and len(points) > 1
        and (points % 1).any()
        and extent < min(_WIDEST_AREA, reach.max() / 3)
    )
