"""A table on a sheet: its header, its columns by their keys, and the rows below them.

A table's *candidates* for a key are the columns whose headings fit that key best. `finding` makes
the tables, and a reader narrows or adds candidates where only the cells can show what is meant.
"""

from __future__ import annotations

import weakref
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property

from convrptw.errors import InputError
from convrptw.formats.options import ReadOptions
from convrptw.formats.problems import Problems
from convrptw.formats.suggestions import Suggestion, naming_column
from convrptw.formats.tables.cells.days import beside_day, day_readings, split_day
from convrptw.formats.tables.cells.messages import Located
from convrptw.formats.tables.cells.numbers import NumberParser
from convrptw.formats.tables.cells.sheet import HEADER_WITHIN, Cell, Sheet, filled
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
    text_of,
)
from convrptw.formats.tables.meanings.headings import GLOBE, PLANE, SITE_KEYS, TIME_KEYS, key_of
from convrptw.formats.tables.meanings.load_kinds import kind_in
from convrptw.formats.tables.meanings.table_parts import Column

MOST_HEADINGS = 1_200  # enough for the most days that an instance can have, and some more


@dataclass(frozen=True)
class TableContext:
    """What all the tables of one reading share: its options, its problems and its used cells."""

    options: ReadOptions
    problems: Problems = field(default_factory=Problems)
    _used_cells: dict[Sheet, UsedCells] = field(default_factory=dict)

    def used_cells(self, sheet: Sheet) -> UsedCells:
        if sheet not in self._used_cells:
            self._used_cells[sheet] = UsedCells(sheet)
        return self._used_cells[sheet]


class InputTable(Located):
    """The columns under one header row. Its place is that row."""

    def __init__(
        self, sheet: Sheet, header: int, indexes: Mapping[str, list[int]], context: TableContext
    ) -> None:
        """`indexes` has the numbers of the candidate columns, by key."""
        self.sheet = sheet
        self.header = header
        self.context = context
        self.options = context.options
        self.numbers = NumberParser(sheet, context.options.decimal)
        last_known = max(map(max, indexes.values()), default=0)
        self.headings = _headings(sheet.rows[header], last_known)
        # With a cycle of references, a large sheet would stay in memory long after its reading.
        table = weakref.proxy(self)
        self.columns = [Column(table, *each) for each in enumerate(self.headings)]
        self.candidates = {key: [self.columns[k] for k in own] for key, own in indexes.items()}

    def __str__(self) -> str:
        return self.sheet.place(self.header)

    def report(self, problem: str) -> None:
        self.context.problems.add(f"{self}: {problem}")

    @cached_property
    def used_cells(self) -> UsedCells:
        return self.context.used_cells(self.sheet)

    # Columns by their keys

    def has(self, *keys: str) -> bool:
        return all(key in self.candidates for key in keys)

    def has_any(self, *keys: str) -> bool:
        return any(key in self.candidates for key in keys)

    def all_for(self, *keys: str) -> list[Column]:
        """Return all candidates for these keys."""
        return [column for key in keys for column in self.candidates.get(key, ())]

    def first_for(self, *keys: str) -> list[Column]:
        """Return the first candidate for each of these keys that has one."""
        return [self.candidates[key][0] for key in keys if key in self.candidates]

    def cells_for(self, key: str) -> list[Cell]:
        """Return the filled cells of the key's first candidate, or none if there is none."""
        return self.candidates[key][0].cells if self.has(key) else []

    def column(self, key: str) -> Column:
        """Claim and return the column for a key. Refuse none, or several that differ."""
        if key not in self.candidates:
            raise self.missing_columns_error([key])
        first, *others = self.candidates[key]
        if not first.is_used:
            for other in others:
                self._require_repeat(key, first, other)
            first.use()
        return first

    def _require_repeat(self, key: str, first: Column, other: Column) -> None:
        """Allow a second candidate that repeats the first, as in tables that stand side by side."""
        both = f"both {first.heading!r} and {other.heading!r}"
        for row in range(self.header + 1, len(self.sheet.rows)):
            if other.text(row) not in ("", first.text(row)):
                raise self.error(
                    f"{both} could be the {key}, and they differ in row {row + 1}; "
                    f"rename one, choose with instance.columns.{key}=HEADING, "
                    "or give each table a sheet of its own",
                    naming_column(key, first.heading, f"{both} could be meant"),
                )
        other.set_all_aside()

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
    def headed_columns(self) -> list[Column]:
        """Those of the first 100 columns that have a heading."""
        return [column for column in self.columns[:100] if column.heading]

    # Columns that belong to a day

    @cached_property
    def day_columns(self) -> list[Column]:
        """The columns that each hold one day's orders, or in a roster one day's work."""
        if names := self.options.heading("days"):
            return self._listed_day_columns(names)
        known = self.known_columns().union(self.daily_time_columns)
        free = [each for each in self.columns[:MOST_HEADINGS] if each.heading and each not in known]
        if plain_days := [column for column in free if day_readings(column.cell(self.header))]:
            return plain_days
        # Otherwise they are those that name a day and a kind of load, such as "Mon weight".
        return [column for column in free if kind_in(beside_day(column.heading)).is_well_known]

    def _listed_day_columns(self, names: Sequence[object]) -> list[Column]:
        """Return the columns that `columns.days` lists. A table must have all of them, or none."""
        by_name = defaultdict(list)  # a heading may recur, as T does in M, T, W, T, F
        for column in self.columns:
            by_name[squashed(column.heading)].append(column)
        found, missing = [], []
        for name in names:
            if remaining := by_name[squashed(str(name))]:
                found.append(remaining.pop(0))
            else:
                missing.append(name)
        if found and missing:
            raise self.error(f"there is no column {missing[0]!r} (columns.days)")
        return found

    @cached_property
    def daily_times(self) -> dict[str, dict[str, Column]]:
        """By day and key, the columns like "Mon opens", or like "Mon" above 08:00-12:00."""
        found: dict[str, dict[str, Column]] = {}
        for column in self.columns[:MOST_HEADINGS]:
            day, rest = split_day(column.heading)
            key = key_of(rest)
            if day_readings(column.heading) and key in ("", "window"):  # it could hold amounts
                key = "window" if any(map(has_clock_range, column.cells[:HEADER_WITHIN])) else ""
            if key in TIME_KEYS:
                found.setdefault(day, {}).setdefault(key, column)
        return found

    @property
    def daily_time_columns(self) -> list[Column]:
        return [column for by_key in self.daily_times.values() for column in by_key.values()]

    # Rows

    @cached_property
    def rows(self) -> list[int]:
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
        measured = self.all_for(*SITE_KEYS, "quantity", "capacity", "shift")
        measured += [column for column in self.columns if day_readings(column.heading)]
        texts = (column.text(row) for column in measured)
        return row if any(unit_named(text) or load_unit(text) for text in texts) else None

    # What kind of table it is

    @property
    def is_matrix(self) -> bool:
        """Whether most of its headings also stand down its side."""
        headings = set(filled(self.headings))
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
        return self.candidates.get("day") in (self.first_for("ready"), self.first_for("due"))

    @property
    def position_keys(self) -> Sequence[str]:
        """The pair of keys in which it gives positions, even if it has only one of the columns."""
        # A complete pair goes first, and of two alike the degrees.
        pairs = [keys for keys in (GLOBE, PLANE) if self.has_any(*keys)]
        return max(pairs, key=lambda keys: self.has(*keys), default=())


def _headings(cells: Sequence[Cell], last_known: int) -> list[str]:
    """Return the header's texts, with blanks for a note beside it such as "Updated" and a date."""
    headings = list(map(text_of, cells))
    for gap in range(last_known + 1, min(len(headings), MOST_HEADINGS) - 2):
        before, label, value, *after = headings[gap : gap + 4]
        stands_apart = not before and not any(after)
        if stands_apart and label and looks_numeric(value) and not day_readings(label):
            headings[gap + 1] = headings[gap + 2] = ""
    return headings
