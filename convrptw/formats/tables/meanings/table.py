"""A table on a sheet: its header, its columns by their keys, and the rows below them.

A table's *candidates* for a key are the columns whose headings fit that key best. `table_search`
makes the tables, and a reader narrows or adds candidates where only the cells can show what is
meant.

A *key* is our name for what a column holds, such as "id" or "ready". `options.heading(KEY)` is what
the user gave as `columns.KEY`. To *claim* a column sets its `is_used`, so that no other reader
gives it a second meaning.
"""

from __future__ import annotations

import weakref
from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import cache, cached_property

from convrptw.errors import InputError
from convrptw.formats.options import ReadOptions
from convrptw.formats.problems import Problems
from convrptw.formats.suggestions import Suggestion, naming_column
from convrptw.formats.tables.cells.days import beside_day, day_readings, split_day
from convrptw.formats.tables.cells.messages import Located
from convrptw.formats.tables.cells.numbers import NumberParser
from convrptw.formats.tables.cells.sheet import (
    HEADER_WITHIN,
    Cell,
    Cells,
    RowNumbers,
    Sheet,
    filled,
)
from convrptw.formats.tables.cells.times import has_clock_range
from convrptw.formats.tables.cells.units import (
    load_unit,
    unit_named,
)
from convrptw.formats.tables.cells.used_cells import UsedCells
from convrptw.formats.tables.cells.words import (
    any_numeric,
    looks_numeric,
    quoted,
    squashed,
    squashed_text,
    text_of,
)
from convrptw.formats.tables.meanings.headings import GLOBE, PLANE, SITE_KEYS, TIME_KEYS, key_of
from convrptw.formats.tables.meanings.load_kinds import kind_in
from convrptw.formats.tables.meanings.table_parts import Column, Columns

MOST_HEADINGS = 1_200  # enough for the most days that an instance can have, and some more
CLOSED = ("closed", "geschlossen", "cerrado", "ferme")  # these stand in place of a day's window

IndexesByKey = dict[str, list[int]]  # the numbers of a table's candidate columns
_DailyTimes = dict[str, dict[str, Column]]  # by day and key


@dataclass(frozen=True)
class TableContext:
    """What all the tables of one reading share: its options, its problems and its used cells."""

    options: ReadOptions
    problems: Problems = field(default_factory=Problems)
    # It returns the same record whenever it is called with the same sheet.
    used_cells: Callable[[Sheet], UsedCells] = field(default_factory=lambda: cache(UsedCells))


class InputTable(Located):
    """The columns under one header row. Its place is that row."""

    def __init__(
        self, sheet: Sheet, header: int, indexes: IndexesByKey, context: TableContext
    ) -> None:
        self.sheet = sheet
        self.header = header
        self.context = context
        self.options = context.options
        self.numbers = NumberParser(sheet, context.options.decimal)
        last_known = max(map(max, indexes.values()), default=0)
        self.headings = _headings(sheet.rows[header], last_known)
        # The columns refer to their table weakly. With a cycle of references, a large sheet would
        # stay in memory long after it has been read.
        table = weakref.proxy(self)
        self.columns = [Column(table, *each) for each in enumerate(self.headings)]
        self.candidates = {key: [self.columns[k] for k in own] for key, own in indexes.items()}

    def __str__(self) -> str:
        return self.sheet.place(self.header)

    def report(self, problem: str) -> None:
        """Record a problem. Reading goes on, but the file is refused in the end."""
        self.context.problems.add(f"{self}: {problem}")

    @cached_property
    def used_cells(self) -> UsedCells:
        return self.context.used_cells(self.sheet)

    # Columns by their keys

    def has(self, *keys: str) -> bool:
        return all(key in self.candidates for key in keys)

    def has_any(self, *keys: str) -> bool:
        return any(map(self.has, keys))

    def all_for(self, *keys: str) -> Columns:
        """Return all candidates for these keys."""
        return [column for key in keys for column in self.candidates.get(key, ())]

    def first_for(self, *keys: str) -> Columns:
        """Return the first candidate for each of these keys that has one."""
        return [self.candidates[key][0] for key in keys if self.has(key)]

    def cells_for(self, key: str) -> Cells:
        """Return the filled cells of the key's first candidate, or none if there is none."""
        return self.candidates[key][0].cells if self.has(key) else []

    def column(self, key: str) -> Column:
        """Claim and return the column for a key, or refuse the table if it has none.

        Further candidates may only repeat the first, as in tables that stand side by side.
        """
        if key not in self.candidates:
            raise self.missing_columns_error([key])
        first, *others = self.candidates[key]
        if first.is_used:
            return first
        for other in others:
            both = f"both {first.heading!r} and {other.heading!r}"
            for row in self.sheet.rows_below(self.header):
                if other.text(row) not in ("", first.text(row)):
                    raise self.error(
                        f"{both} could be the {key}, and they differ in row {row + 1}; "
                        f"rename one, choose with instance.columns.{key}=HEADING, "
                        "or give each table a sheet of its own",
                        naming_column(key, first.heading, f"{both} could be meant"),
                    )
            # It only repeats the first, so it need not be named to the user as unused.
            other.set_all_aside()
        first.use()
        return first

    def missing_columns_error(
        self, keys: list[str], advice: str = "", *suggestions: Suggestion
    ) -> InputError:
        key, pronoun = (keys[0], "it") if len(keys) == 1 else ("KEY", "each")
        return self.error(
            f"no column for {', '.join(keys)} among {quoted(filled(self.headings), most=20)}; "
            f"add {pronoun}, or name it with instance.columns.{key}=HEADING{advice}",
            *suggestions,
        )

    def known_columns(self, *but_keys: str) -> set[Column]:
        """Return the candidates for every key, leaving out any keys that are given."""
        return set(self.all_for(*self.candidates.keys() - but_keys))

    @property
    def headed_columns(self) -> Columns:
        """Those of the first 100 columns that have a heading."""
        return [column for column in self.columns[:100] if column.heading]

    # Columns that belong to a day

    @cached_property
    def day_columns(self) -> Columns:
        """The columns that each hold one day's orders, or in a roster one day's work."""
        if names := self.options.heading("days"):
            return self._listed_day_columns(names)
        known = self.known_columns().union(self.daily_time_columns)
        free = [each for each in self.columns[:MOST_HEADINGS] if each.heading and each not in known]
        # `day_readings` is empty unless a cell names one day, as "Mon", "Day 2" or a date does.
        if plain_days := [column for column in free if day_readings(column.cell(self.header))]:
            return plain_days
        # Otherwise they are those that name a day and a kind of load, such as "Mon weight".
        return [column for column in free if kind_in(beside_day(column.heading)).is_well_known]

    def _listed_day_columns(self, names: Sequence[object]) -> Columns:
        """Return the columns that `columns.days` lists. A table must have all of them, or none."""
        by_name = defaultdict(list)  # a heading may recur, as T does in M, T, W, T, F
        for column in self.columns:
            by_name[squashed(column.heading)].append(column)
        found = []
        missing = []
        for name in names:
            if remaining := by_name[squashed(str(name))]:
                found.append(remaining.pop(0))
            else:
                missing.append(name)
        if found and missing:
            raise self.error(f"there is no column {missing[0]!r} (columns.days)")
        return found

    @cached_property
    def daily_times(self) -> _DailyTimes:
        """The columns like "Mon opens", or like "Mon" above 08:00-12:00."""
        found = _DailyTimes()
        for column in self.columns[:MOST_HEADINGS]:
            day, rest = split_day(column.heading)
            key = key_of(rest)
            # A heading like "Mon" may stand above amounts or windows, so its cells decide.
            if day_readings(column.heading) and key in ("", "window"):
                cells = column.cells[:HEADER_WITHIN]
                says_closed = key and any(squashed_text(cell) in CLOSED for cell in cells)
                key = "window" if says_closed or any(map(has_clock_range, cells)) else ""
            if key in TIME_KEYS:
                found.setdefault(day, {}).setdefault(key, column)
        return found

    @property
    def daily_time_columns(self) -> Columns:
        return [column for by_key in self.daily_times.values() for column in by_key.values()]

    # Rows

    @cached_property
    def rows(self) -> RowNumbers:
        """The filled rows below the header and the units. They may include totals and notes."""
        return [row for row in self.sheet.rows_below(self.header) if row != self.units_row]

    @cached_property
    def units_row(self) -> int | None:
        """The row under the header, if it has no figures and either has no id or names a unit."""
        row = min(self.sheet.rows_below(self.header), default=None)
        if row is None or any_numeric(self.sheet.rows[row]):
            return None
        if any(not squashed(ids.text(row)) for ids in self.first_for("id")):
            return row
        # These columns may have a unit. `SITE_KEYS` are the coordinates, the window and the service
        # time.
        measured = self.all_for(*SITE_KEYS, "quantity", "capacity", "shift")
        measured += [column for column in self.columns if day_readings(column.heading)]
        for column in measured:
            if unit_named(text := column.text(row)) or load_unit(text):
                return row
        return None

    # What kind of table it is

    @property
    def is_matrix(self) -> bool:
        """Whether most of its headings also stand down its side."""
        headings = set(filled(self.headings))
        # The *side* is the first two columns, where a travel matrix has the ids of its rows.
        side = {text_of(cell) for row in self.rows for cell in self.sheet.rows[row][:2]}
        return len(headings & side) > len(headings) / 2

    @property
    def has_orders(self) -> bool:
        return self.has("id") and bool(self.has("quantity") or self.day_columns)

    @property
    def names_days_by_row(self) -> bool:
        return self.has_any("day", "visit_days")

    @property
    def has_row_per_order(self) -> bool:
        return self.has("day") and (self.has("quantity") or not self.day_columns)

    @cached_property
    def repeats_customers(self) -> bool:
        """Whether a customer may have several rows: one for each order, week or month."""
        ids = self.cells_for("id") if self.has("period") else []
        return self.has_row_per_order or len(set(ids)) < len(ids)

    @property
    def has_dated_windows(self) -> bool:
        """Whether the dates in its windows serve as the days of its orders."""
        # `table_search` makes such a column the candidate for "day" too, if there is no other.
        return self.candidates.get("day") in (self.first_for("ready"), self.first_for("due"))

    @property
    def position_keys(self) -> Sequence[str]:
        """The pair of keys in which it gives positions, even if it has only one of the columns."""
        # A complete pair is preferred. In a tie, latitude and longitude (`GLOBE`) beat x and y.
        pairs = [keys for keys in (GLOBE, PLANE) if self.has_any(*keys)]
        return max(pairs, key=lambda keys: self.has(*keys), default=())


Tables = list[InputTable]


def _headings(cells: Sequence[Cell], last_known: int) -> list[str]:
    """Return the header's texts, with blanks for a note beside it such as "Updated" and a date."""
    headings = list(map(text_of, cells))
    # A note is a label and a figure with a blank on each side, to the right of the last column that
    # has a key.
    for gap in range(last_known + 1, min(len(headings), MOST_HEADINGS) - 2):
        before, label, value, *after = headings[gap : gap + 4]
        stands_apart = not before and not any(after)
        if stands_apart and label and looks_numeric(value) and not day_readings(label):
            headings[gap + 1] = headings[gap + 2] = ""
    return headings
