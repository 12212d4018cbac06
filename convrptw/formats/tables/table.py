"""A table within a sheet: its header row, its columns by meaning, and its rows of data."""

import logging
import math
import re
from collections import defaultdict
from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cached_property

from convrptw.errors import InputError
from convrptw.formats.options import ReadOptions
from convrptw.formats.suggestions import (
    RefusalError,
    Suggestion,
    naming_column,
)
from convrptw.formats.tables.days import is_date, readings, split_day
from convrptw.formats.tables.headings import key_of, meaning
from convrptw.formats.tables.kinds import kind_in
from convrptw.formats.tables.sheet import UNCALCULATED, Cell, Sheet
from convrptw.formats.tables.values import (
    Numbers,
    clock_minutes,
    dated_time,
    has_clock_range,
    looks_numeric,
)
from convrptw.formats.tables.words import (
    NOTHING,
    TOTAL_WORDS,
    YES,
    load_unit_in,
    mentions_total,
    name_and_unit,
    question_remarks,
    quoted,
    spaced,
    squashed,
    text_of,
    unit_named,
)

_log = logging.getLogger(__name__)

HEADER_WITHIN = 40  # filled rows from the top
TIME_KEYS = ("ready", "due", "window", "service")
_MOST_HEADINGS = 1_200  # the days, and some more
_OF_A_KIND = re.compile(  # as in "frozen quantity"
    r"(?!.*(pick|return|collect|total|week|annual|year|month|av))"
    r"((demand|quantity|qty) .+|\w+ (demand|quantity|qty)( .+)?)"
)
_NOT_CANDIDATES = ("days", "origin", "destination", "travel")  # among the keys of `columns`
_MEASURES = ("x", "y", "latitude", "longitude", *TIME_KEYS, "quantity", "capacity", "shift")


@dataclass(frozen=True, eq=False)
class Table:
    sheet: Sheet
    header: int
    candidates: dict[str, list[int]]  # by key, the columns whose headings fit it best
    options: ReadOptions
    used: set[int] = field(default_factory=set)  # the columns asked for so far
    _units: dict[int, str] = field(default_factory=dict)  # so that each is questioned once

    @classmethod
    def find(cls, sheet: Sheet, options: ReadOptions) -> "Table | None":
        """The table under the row with the most known headings, if any row has one."""
        tables = [
            cls(sheet, row, _candidates(sheet.rows[row], options), options)
            for row in sheet.filled_rows()[:HEADER_WITHIN]
        ]
        known = [table for table in tables if table.candidates]
        table = max(known, key=lambda t: len(t.candidates) + t._has_days(), default=None)
        if table and not (
            table.has("quantity") or table.day_columns or options.heading("quantity")
        ):
            headings = enumerate(table.headings)
            if kinds := [c for c, heading in headings if _OF_A_KIND.fullmatch(spaced(heading))]:
                table.candidates["quantity"] = kinds
        # Beside other days, a list of visit days only describes them.
        if table and table.has("visit_days", "quantity") and not table.day_columns:
            table.candidates.setdefault("day", table.candidates["visit_days"])
        if table and table.has("quantity") and not table.has("day") and not table.day_columns:
            ends = [table.candidates[key][0] for key in ("ready", "due") if table.has(key)]
            if dated := [c for c in ends if any(map(dated_time, table.cells_under(c)))]:
                table.candidates["day"] = dated[:1]
        return table

    @classmethod
    def _guess(cls, sheet: Sheet, options: ReadOptions) -> "Table | None":
        """The table under the row with the most words, whatever they mean."""

        def words(row: int) -> int:
            cells = (cell for cell in sheet.rows[row][:_MOST_HEADINGS] if cell != "")
            return sum(not looks_numeric(cell) or is_date(cell) for cell in cells)

        header = max(sheet.filled_rows()[:-1][:HEADER_WITHIN], key=words, default=None)
        if header is None or words(header) < 2:
            return None
        return cls(sheet, header, _candidates(sheet.rows[header], options), options)

    @classmethod
    def likeliest(cls, sheet: Sheet, options: ReadOptions) -> "Table | None":
        """A few known words in another row, such as a title, do not make that the header."""
        found, guessed = cls.find(sheet, options), cls._guess(sheet, options)
        if not (found and guessed):
            return found or guessed
        is_sure = len(found.candidates) + found._has_days() > 2 or found.header == guessed.header
        return found if is_sure else guessed

    @property
    def is_matrix(self) -> bool:
        """Whether most of its headings also stand down its side."""
        headings = set(self.headings) - {""}
        side = {text_of(cell) for row in self.rows_below for cell in self.sheet.rows[row][:2]}
        return len(headings & side) > len(headings) / 2

    @cached_property
    def repeats_customers(self) -> bool:
        """Whether each row is an order, or a week's orders, so that a customer may have several."""
        if self.has("day") and (self.has("quantity") or not self.day_columns):
            return True
        ids = self.cells_under(self.candidates["id"][0]) if self.has("id", "period") else []
        return len(set(ids)) < len(ids)

    def _has_days(self) -> bool:
        cells = self.sheet.rows[self.header][:50]
        return self.has("id") and any(readings(cell) for cell in cells if cell != "")

    @cached_property
    def headings(self) -> list[str]:
        """Blank for a note beside the header, such as "Updated" and a date after a gap."""
        headings = [text_of(cell) for cell in self.sheet.rows[self.header]]
        known = {column for columns in self.candidates.values() for column in columns}
        for gap in range(max(known, default=0) + 1, min(len(headings), _MOST_HEADINGS) - 2):
            before, label, value, *after = headings[gap : gap + 4]
            if (
                not before
                and label
                and looks_numeric(value)
                and not (any(after) or readings(label))
            ):
                headings[gap + 1 : gap + 3] = "", ""
        return headings

    @cached_property
    def numbers(self) -> Numbers:
        return Numbers(self.sheet, self.options.decimal)

    @cached_property
    def day_columns(self) -> list[int]:
        if named := self.options.heading("days"):
            by_name = defaultdict(list)  # a heading may recur, as T does in M, T, W, T, F
            for column, heading in enumerate(self.headings):
                by_name[squashed(heading)].append(column)
            unused = (by_name[squashed(str(name))] for name in named)
            columns = [each.pop(0) if each else None for each in unused]
            if None in columns and set(columns) != {None}:
                name = named[columns.index(None)]
                raise InputError(f"{self.place()}: there is no column {name!r} (columns.days)")
            return [column for column in columns if column is not None]
        taken = {column for columns in self.candidates.values() for column in columns}
        taken.update(column for day in self.daily_times.values() for column in day.values())
        cells = enumerate(self.sheet.rows[self.header][:_MOST_HEADINGS])
        free = {c: cell for c, cell in cells if c not in taken and self.headings[c]}
        return [column for column, cell in free.items() if readings(cell)] or [
            column
            for column in free
            if (parts := split_day(self.headings[column])) and kind_in(parts[1]).is_usual
        ]

    def day_heading(self, column: int) -> Cell:
        """Without the kind of load."""
        cell, parts = self.sheet.cell(self.header, column), split_day(self.headings[column])
        return parts[0] if parts and not readings(cell) else cell

    @cached_property
    def daily_times(self) -> dict[str, dict[str, int]]:
        """By day and key, the columns like "Mon opens", or like "Mon" above 08:00-12:00."""
        found: dict[str, dict[str, int]] = defaultdict(dict)
        for column, heading in enumerate(self.headings[:_MOST_HEADINGS]):
            day, rest = split_day(heading) or (heading, "")
            key = key_of(rest)
            if readings(heading) and key in ("", "window"):  # then it could hold amounts
                cells = self.cells_under(column)[:HEADER_WITHIN]
                key = "window" if any(map(has_clock_range, cells)) else ""
            if key in TIME_KEYS:
                found[day].setdefault(key, column)
        return dict(found)

    @property
    def has_dated_windows(self) -> bool:
        """Whether the dates in its windows are the days of its orders."""
        ends = [self.candidates.get(key, [])[:1] for key in ("ready", "due")]
        return self.candidates.get("day") in ends

    def holds_times(self, column: int) -> bool:
        """As "from" need not, where it may name a place, or "due", where it may be a date."""
        return any(
            dated_time(cell)
            or clock_minutes(cell) is not None
            or (looks_numeric(cell) and not any(d.kind == "date" for d in readings(cell).values()))
            or text_of(cell).isdigit()
            for cell in self.cells_under(column)
        )

    def has(self, *keys: str) -> bool:
        return all(key in self.candidates for key in keys)

    def column(self, key: str) -> int:
        if not self.has(key):
            raise self.lacking([key])
        first, *others = self.candidates[key]
        if first not in self.used:
            for other in others:
                self._require_twins(key, first, other)
            self.use([first])
        return first

    def _require_twins(self, key: str, first: int, other: int) -> None:
        """Tables side by side repeat their id column."""
        sheet, both = self.sheet, f"both {self.headings[first]!r} and {self.headings[other]!r}"
        for row in range(self.header + 1, len(sheet.rows)):
            if text_of(sheet.cell(row, other)) not in ("", text_of(sheet.cell(row, first))):
                raise RefusalError(
                    f"{self.place()}: {both} could be the {key}, and they differ in row {row + 1}; "
                    f"rename one, choose with instance.columns.{key}=HEADING, "
                    "or give each table a sheet of its own",
                    naming_column(key, self.headings[first], f"{both} could be meant"),
                )
        for row in range(self.header, len(sheet.rows)):
            sheet.set_aside(row, other)

    def lacking(self, keys: list[str], advice: str = "", *likely: Suggestion) -> InputError:
        key = keys[0] if len(keys) == 1 else "KEY"
        return RefusalError(
            f"{self.place()}: no column for {', '.join(keys)} among "
            f"{quoted(filter(None, self.headings), most=20)}; add {'it' if key in keys else 'each'}"
            f", or name it with instance.columns.{key}=HEADING{advice}",
            *likely,
        )

    def use(self, columns: Iterable[int]) -> None:
        for column in columns:
            self.used.add(column)
            self.sheet.take_heading(self.header, column)

    def cells_under(self, column: int) -> list[Cell]:
        cells = (self.sheet.cell(row, column) for row in self.rows_below)
        return [cell for cell in cells if cell != ""]

    @cached_property
    def rows_below(self) -> list[int]:
        return [row for row in self.sheet.filled_rows(self.header + 1) if row != self._units_row]

    @cached_property
    def _units_row(self) -> int | None:
        """A row under the header that has no figures, and no id or a unit under some measure."""
        row = next(iter(self.sheet.filled_rows(self.header + 1)), None)
        if row is None or any(map(looks_numeric, self.sheet.rows[row])):
            return None
        if self.has("id") and not squashed(text_of(self.sheet.cell(row, self.candidates["id"][0]))):
            return row
        measures = [column for key in _MEASURES for column in self.candidates.get(key, ())]
        measures += [c for c, heading in enumerate(self.headings) if readings(heading)]
        texts = (text_of(self.sheet.cell(row, column)) for column in measures)
        return row if any(unit_named(text) or load_unit_in(text) for text in texts) else None

    def unit(self, column: int) -> str:
        """Of time or distance."""
        if column not in self._units:
            stated, row = self.headings[column], self._units_row
            if row is not None and squashed(below := text_of(self.sheet.cell(row, column))):
                stated = f"({below.strip('([])')}) {stated}"
            if row is not None:
                self.sheet.set_aside(row, column)
            question_remarks(stated, self.place(column=column), "the usual one")
            self._units[column] = name_and_unit(stated)[1]
        return self._units[column]

    def label(self, column: int) -> str:
        """The heading, with the unit under it."""
        if (row := self._units_row) is None or self.sheet.cell(row, column) in NOTHING:
            return self.headings[column]
        self.sheet.set_aside(row, column)
        return f"{self.headings[column]} ({text_of(self.sheet.cell(row, column)).strip('([])')})"

    def load_unit(self, column: int) -> str:
        row, heading = self._units_row, self.headings[column]
        if re.search(r"\b(per|weekly)\b|/ ?w", heading, re.IGNORECASE):
            _log.warning("%s is taken for the amount of each order", self.place(column=column))
        if row is None or not (unit := load_unit_in(text_of(self.sheet.cell(row, column)))):
            return load_unit_in(heading)
        self.sheet.set_aside(row, column)
        return unit

    def place(self, row: int | None = None, column: int | None = None) -> str:
        place = self.sheet.place(self.header if row is None else row)
        return place if column is None else f"{place}, column {self.headings[column]}"

    def body(self, is_data: Callable[[int], bool], is_customer: Callable[[int], bool]) -> list[int]:
        """The rows up to the last that `is_data`, but for totals, comments and repeated headers.

        A faulty row among sound ones stays, so that it is reported rather than dropped. So does a
        row that `is_customer`, even one called Total.
        """
        sheet, keys, rows = self.sheet, sorted(self.used), list[int]()
        since_totals = 0  # the index in `rows` at which the next subtotal begins
        for row in self.rows_below:
            label = text_of(next(cell for cell in sheet.rows[row] if cell != ""))
            if sheet.rows[row] == sheet.rows[self.header]:
                sheet.set_aside(row)
            elif self._says_totals(row, label, rows, since_totals) and not is_customer(row):
                self._take_as_totals(row)
                since_totals = len(rows)
            elif any(sheet.cell(row, column) != "" for column in keys) and (
                not label.startswith("#") or is_data(row) or is_customer(row)
            ):
                rows.append(row)
        while rows and not is_data(rows[-1]):
            rows.pop()
        if rows and self._holds_only_sums(rows[-1], rows[:-1]):
            self._take_as_totals(rows.pop())
        self._refuse_shifted(rows)
        return rows

    def _says_totals(self, row: int, label: str, above: list[int], since_totals: int) -> bool:
        """A label like "Total crates" may be a customer's name, so its figures must be sums too."""
        if squashed(label[:20]) in TOTAL_WORDS:
            return True
        cells = self.sheet.rows[row]
        figures = [column for column, cell in enumerate(cells) if looks_numeric(cell)]
        texts = (cell for cell in cells if cell != "" and not looks_numeric(cell))
        if not (above[1:] and mentions_total(next(texts, ""))):
            return False
        sums = sum(
            cells[column] == UNCALCULATED
            or any(self.is_sum(row, column, rows) for rows in (above, above[since_totals:]))
            for column in figures
        )
        return sums > len(figures) / 2

    def _take_as_totals(self, row: int) -> None:
        _log.info("%s is not used, as it holds totals", self.place(row))
        self.sheet.set_aside(row)

    def _holds_only_sums(self, row: int, above: list[int]) -> bool:
        filled = [column for column, cell in enumerate(self.sheet.rows[row]) if cell != ""]
        if not self.has("id"):
            return False
        if self.candidates["id"][0] in filled:  # a label in any words, if the row has no position
            positions = [c for key in ("x", "latitude") for c in self.candidates.get(key, ())]
            filled.remove(self.candidates["id"][0])
            if not positions or {*positions} & {*filled} or len(filled) < 3 or len(above) < 3:
                return False
        return all(
            self.sheet.cell(row, column) == UNCALCULATED or self.is_sum(row, column, above)
            for column in filled
        )

    def is_sum(self, row: int, column: int, above: Iterable[int]) -> bool:
        """Ticks count as 1."""
        cells = [self.sheet.cell(each, column) for each in above]
        cells = [1 if str(cell).lower() in YES else cell for cell in cells]
        with suppress(InputError):
            parts = [self.numbers.duration(cell) for cell in cells if looks_numeric(cell)]
            return math.isclose(self.numbers.duration(self.sheet.cell(row, column)), sum(parts))
        return False

    def _refuse_shifted(self, rows: Iterable[int]) -> None:
        beyond = max(column for column, heading in enumerate(self.headings) if heading) + 1
        for row in rows if self.sheet.delimiter == "," else ():
            if str(self.sheet.cell(row, beyond)).isdigit():
                raise InputError(
                    f"{self.place(row)}: more values than headings; "
                    "put quotes around a value that holds a comma"
                )


def _candidates(cells: list[Cell], options: ReadOptions) -> dict[str, list[int]]:
    mapped = {
        squashed(str(heading)) or str(heading): key
        for key, heading in (options.columns or {}).items()
        if heading is not None and key not in _NOT_CANDIDATES and not options.has_no_column(key)
    }
    days = {squashed(str(heading)) for heading in options.heading("days") or ()}
    tiers: dict[str, dict[int, list[int]]] = defaultdict(lambda: defaultdict(list))
    for column, cell in enumerate(cells[:_MOST_HEADINGS]):
        if days and squashed(text_of(cell)) in days:
            continue
        if mapped and (key := mapped.get(squashed(text_of(cell)) or text_of(cell))):
            tiers[key][-1].append(column)
        elif isinstance(cell, str) and not cell[:1].isdigit() and (known := meaning(cell)):
            tiers[known[0]][known[1]].append(column)
    return {
        key: by_tier[min(by_tier)]
        for key, by_tier in tiers.items()
        if not options.has_no_column(key)
    }
