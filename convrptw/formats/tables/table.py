"""A table within a sheet: its header row, its columns by meaning, and its rows of data."""

import logging
from collections import defaultdict
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from functools import cached_property

from convrptw.errors import InputError
from convrptw.formats.options import ReadOptions
from convrptw.formats.tables.days import readings
from convrptw.formats.tables.headings import meaning
from convrptw.formats.tables.sheet import Cell, Sheet
from convrptw.formats.tables.values import Numbers, looks_numeric
from convrptw.formats.tables.words import TOTAL_WORDS, name_and_unit, squashed, text_of

_log = logging.getLogger(__name__)

HEADER_WITHIN = 40  # filled rows from the top
_MOST_HEADINGS = 1_200  # the days, and some more


@dataclass(frozen=True, eq=False)
class Table:
    sheet: Sheet
    header: int
    candidates: dict[str, list[int]]  # by key, the columns whose headings fit it best
    options: ReadOptions
    used: set[int] = field(default_factory=set)  # the columns asked for so far

    @classmethod
    def find(cls, sheet: Sheet, options: ReadOptions) -> "Table | None":
        """The table under the row with the most known headings, if any row has one."""
        tables = [
            cls(sheet, row, _candidates(sheet.rows[row], options), options)
            for row in sheet.filled_rows()[:HEADER_WITHIN]
        ]
        known = [table for table in tables if table.candidates]
        return max(known, key=lambda t: len(t.candidates) + t._has_days(), default=None)

    def _has_days(self) -> bool:
        cells = self.sheet.rows[self.header][:50]
        return self.has("id") and any(readings(cell) for cell in cells if cell != "")

    @cached_property
    def headings(self) -> list[str]:
        """Blank for a note beside the header, such as "Updated" and a date after a gap."""
        headings = [text_of(cell) for cell in self.sheet.rows[self.header]]
        known = {column for columns in self.candidates.values() for column in columns}
        for gap in range(max(known) + 1, min(len(headings), _MOST_HEADINGS) - 2):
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
        if named := (self.options.columns or {}).get("days"):
            by_name = {squashed(heading): column for column, heading in enumerate(self.headings)}
            columns = [by_name.get(squashed(str(name))) for name in named]
            if None in columns and set(columns) != {None}:
                name = named[columns.index(None)]
                raise InputError(f"{self.place()}: there is no column {name!r} (columns.days)")
            return [column for column in columns if column is not None]
        taken = {column for columns in self.candidates.values() for column in columns}
        cells = enumerate(self.sheet.rows[self.header][:_MOST_HEADINGS])
        return [c for c, cell in cells if c not in taken and self.headings[c] and readings(cell)]

    def has(self, *keys: str) -> bool:
        return all(key in self.candidates for key in keys)

    def column(self, key: str) -> int:
        if not self.has(key):
            found = ", ".join(filter(None, self.headings))[:200]
            raise InputError(
                f"{self.place()}: no column for {key} among: {found}; "
                f"add one, or name it with instance.columns.{key}=HEADING"
            )
        first, *others = self.candidates[key]
        if others:
            raise InputError(
                f"{self.place()}: both {self.headings[first]!r} and {self.headings[others[0]]!r} "
                f"could be the {key}; rename one, or choose with instance.columns.{key}=HEADING"
            )
        self.used.add(first)
        return first

    def unit(self, column: int) -> str:
        return name_and_unit(self.headings[column])[1]

    def place(self, row: int | None = None, column: int | None = None) -> str:
        place = self.sheet.place(self.header if row is None else row)
        return place if column is None else f"{place}, column {self.headings[column]}"

    def body(self, is_data: Callable[[int], bool], is_customer: Callable[[int], bool]) -> list[int]:
        """The rows up to the last that `is_data`, but for totals, comments and repeated headers.

        A faulty row among sound ones stays, so that it is reported rather than dropped. So does a
        row that `is_customer`, even one called Total.
        """
        sheet, keys = self.sheet, sorted(self.used)
        rows = [
            row
            for row in sheet.filled_rows(self.header + 1)
            if any(sheet.cell(row, column) != "" for column in keys)
            and sheet.rows[row] != sheet.rows[self.header]
            and (not self._seems_remark(row, is_data) or is_customer(row))
        ]
        notes = []
        while rows and not is_data(rows[-1]):
            notes.append(rows.pop())
        if notes:
            text = next(text_of(cell) for cell in sheet.rows[notes[-1]] if cell != "")
            _log.warning("%s: taken for notes from here on: %r", sheet.place(notes[-1]), text[:40])
        self._refuse_shifted(rows)
        return rows

    def _seems_remark(self, row: int, is_data: Callable[[int], bool]) -> bool:
        first = next(cell for cell in self.sheet.rows[row] if cell != "")
        if not isinstance(first, str):
            return False
        return squashed(first[:20]) in TOTAL_WORDS or (first.startswith("#") and not is_data(row))

    def _refuse_shifted(self, rows: Iterable[int]) -> None:
        beyond = max(column for column, heading in enumerate(self.headings) if heading) + 1
        for row in rows if self.sheet.delimiter == "," else ():
            if str(self.sheet.cell(row, beyond)).isdigit():
                raise InputError(
                    f"{self.place(row)}: more values than headings; "
                    "put quotes around a value that holds a comma"
                )

    def unused_columns(self, rows: Iterable[int]) -> dict[int, bool]:
        """The headed columns with content that nothing asked for, and if each holds numbers."""
        cells = {
            column: [cell for row in rows if (cell := self.sheet.cell(row, column)) != ""]
            for column, heading in enumerate(self.headings)
            if heading and column not in self.used
        }
        return {column: any(map(looks_numeric, each)) for column, each in cells.items() if each}


def _candidates(cells: list[Cell], options: ReadOptions) -> dict[str, list[int]]:
    mapped = {
        squashed(str(heading)) or str(heading): key
        for key, heading in (options.columns or {}).items()
        if heading is not None and key != "days"
    }
    tiers: dict[str, dict[int, list[int]]] = defaultdict(lambda: defaultdict(list))
    for column, cell in enumerate(cells[:_MOST_HEADINGS]):
        if mapped and (key := mapped.get(squashed(text_of(cell)) or text_of(cell))):
            tiers[key][-1].append(column)
        elif isinstance(cell, str) and not cell[:1].isdigit():
            name, unit = name_and_unit(cell)
            if known := meaning(f"{name}{unit}") or meaning(name):
                tiers[known[0]][known[1]].append(column)
    return {key: by_tier[min(by_tier)] for key, by_tier in tiers.items()}
