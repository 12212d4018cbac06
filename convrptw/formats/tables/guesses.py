"""What a column under an unknown heading probably holds, judged by its cells.

A guess never decides how a file is read. It becomes a setting that the user can accept or correct.
"""

import re
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import groupby, pairwise
from statistics import median

import numpy as np

from convrptw.formats.suggestions import Suggestion, as_word, naming_column
from convrptw.formats.tables.days import is_date, listed_days, named_days, readings
from convrptw.formats.tables.kinds import kind_in
from convrptw.formats.tables.sheet import Cell
from convrptw.formats.tables.sites import GLOBE, PLANE, SITE_KEYS
from convrptw.formats.tables.table import Table
from convrptw.formats.tables.topics import is_descriptive
from convrptw.formats.tables.values import (
    clock_minutes,
    dated_time,
    has_clock_range,
    is_time_range,
    looks_numeric,
)
from convrptw.formats.tables.words import (
    NOTHING,
    TOTAL_WORDS,
    YES,
    name_and_unit,
    quoted,
    squashed,
    text_of,
    unit_in,
)
from convrptw.model.instance import Floats

ORDER_KEYS = ("day", "quantity", "days")

_SAMPLE = 300  # rows
_WIDEST_AREA = 15  # degrees
_FIGURE = re.compile(r"([+-]?\d+(?:[.,]\d+)?)\s*([^\W\d_]*)\.?")  # perhaps with its unit
_KEYS_OF_PLANS = ("stop", "arrival")  # "Time" and "Position" may mean anything among customers
_HINTS_OF_LONGITUDE = ("lo", "la[en]", "dl", "le", "e", "x", "ost", "oost")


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

    @property
    def is_full(self) -> bool:
        """But for one row, which may be the depot's."""
        return len(self.filled) >= max(len(self.cells) - 1, 1)

    @cached_property
    def figures(self) -> list[float]:
        """Empty unless most cells are plain numbers."""
        found = (_FIGURE.fullmatch(text_of(cell)) for cell in self.filled)
        figures = [float(match[1].replace(",", ".")) for match in found if match]
        return figures if self.is_mostly(figures) and not self.clock_times else []

    @cached_property
    def clock_times(self) -> list[float]:
        """Likewise."""
        found = (dated[1] if (dated := dated_time(c)) else clock_minutes(c) for c in self.filled)
        times = [minutes for minutes in found if minutes is not None]
        return times if self.is_mostly(times) else []

    def is_mostly(self, matches: Collection[object]) -> bool:
        return len(matches) > 0.7 * len(self.filled)

    def suggested_as(self, key: str) -> Suggestion:
        examples = quoted(list(dict.fromkeys(self.filled))[-3:])
        return naming_column(key, self.heading, f"a guess from its cells, such as {examples}")


def columns_of(table: Table) -> list[Column]:
    """Those with a heading, in the first rows that are neither notes nor totals."""
    headed = [(index, heading) for index, heading in enumerate(table.headings[:100]) if heading]
    rows = [[table.sheet.cell(r, index) for index, _ in headed] for r in table.rows_below[:_SAMPLE]]
    rows = [
        cells
        for cells in rows
        if len(cells) - cells.count("") > 1 and squashed(text_of(cells[0])) not in TOTAL_WORDS
    ]
    return [Column(*head, [cells[k] for cells in rows]) for k, head in enumerate(headed)]


def likely_columns(
    table: Table, keys: Collection[str], other_texts: Collection[str] = ()
) -> list[Suggestion]:
    """For those of the keys that the table lacks. The most telling kinds of cell go first.

    `other_texts` are the cells of the other sheets, among which the ids are likely to recur.
    """
    columns = columns_of(table)
    known = {c for key, own in table.candidates.items() if key not in _KEYS_OF_PLANS for c in own}
    known.update(column for day in table.daily_times.values() for column in day.values())
    free = [column for column in columns if column.index not in known and column.filled]
    found: dict[str, Column] = {}

    def wanted(key: str) -> bool:
        return key in keys and not (table.has(key) or key in found or table.options.heading(key))

    def assign(chosen: Sequence[Column], *names: str) -> None:
        for key, column in zip(names, chosen):
            if column in free:
                free.remove(column)
                found.update({key: column} if not table.has(key) else {})

    if wanted("id"):
        assign(_ids(free, other_texts), "id")
    ids = found.get("id") or next(
        (c for c in columns if [c.index] == table.candidates.get("id")), None
    )
    free = [column for column in free if not is_descriptive(column.heading)]
    if not (table.has(*PLANE) or table.has(*GLOBE)):
        halves = {table.candidates[key][0]: key for key in (*PLANE, *GLOBE) if table.has(key)}
        pool = [
            c
            for c in columns
            if c.index in halves or (c in free and c.index not in table.day_columns)
        ]
        if "latitude" in keys and (pair := _degrees(pool, halves)):
            assign(pair, *GLOBE)
        elif "x" in keys:
            assign(_plane(pool, halves), *PLANE)
    if wanted("ready") and wanted("due") and not table.has("window"):
        assign([c for c in free if c.is_mostly([*filter(has_clock_range, c.filled)])], "window")
    if "window" not in found and not table.has("window"):
        ends = [key for key in ("ready", "due") if wanted(key)]
        times = [c for c in free if c.clock_times and max(c.clock_times) > 180]
        assign(sorted(times[: len(ends)], key=lambda column: median(column.clock_times)), *ends)
    if wanted("service"):
        assign([column for column in free if _states_a_duration(column)], "service")

    days = _run_of_days(table, columns, free) if wanted("days") and not table.has("day") else []
    free = [
        column for column in free if column not in days and column.index not in table.day_columns
    ]
    has_days = bool(days or table.day_columns)
    if wanted("day") and not (has_days or table.has("visit_days")):
        assign(_days(free, ids), "day")
    needs_quantity = wanted("quantity") and not has_days
    if wanted("ready") and wanted("due") and "window" not in found and not table.has("window"):
        assign([c for c in free if c.is_mostly([*filter(is_time_range, c.filled)])], "window")
        assign([] if "window" in found else _bare_window(free, needs_quantity), "ready", "due")
    amounts = [column for column in free if _holds_amounts(column)]
    if needs_quantity:
        assign(
            sorted(amounts, key=lambda c: (not kind_in(c.heading).is_usual, _is_service(c))),
            "quantity",
        )
    if wanted("service"):
        assign([column for column in amounts if column in free and _is_service(column)], "service")

    suggestions = [
        found[key].suggested_as(key)
        for key in ("id", *GLOBE, *PLANE, *SITE_KEYS[:4], *ORDER_KEYS)
        if key in found
    ]
    if days:
        names = [as_word(column.heading) for column in days]
        suggestions.append(
            Suggestion("columns.days", names, "a guess that each holds one day's orders")
        )
    return suggestions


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


def _ids(columns: list[Column], other_texts: Collection[str]) -> list[Column]:
    """Best first: names that other sheets use, and then those that tell the most rows apart."""

    def merit(column: Column) -> tuple[bool, int]:
        is_used = sum(text in other_texts for text in column.texts) > len(column.texts) / 2
        return is_used, len(column.texts)

    def may_be_id(column: Column) -> bool:
        if any(map(is_date, column.filled[:5])):
            return False
        if not column.is_mostly([*filter(looks_numeric, column.filled)]):
            return True
        return column is columns[0] and all(
            text.replace("-", "").isalnum() for text in column.texts
        )

    return sorted((c for c in columns if c.is_full and may_be_id(c)), key=merit, reverse=True)


def _pairs(columns: list[Column]) -> Iterator[tuple[Column, Column]]:
    """Neighbouring columns of figures that are filled in the same rows."""
    for first, second in pairwise(columns):
        if second.index == first.index + 1 and len(first.figures) == len(second.figures) > 0:
            yield first, second


def _degrees(columns: list[Column], known: dict[int, str]) -> list[Column]:
    """The latitude, and then the longitude."""

    def is_longitude(column: Column) -> tuple[bool, bool, bool]:
        hinted = re.match("|".join(_HINTS_OF_LONGITUDE), squashed(column.heading)) is not None
        return max(map(abs, column.figures)) > 90, known.get(column.index) != "latitude", hinted

    for pair in _pairs(columns):
        points = np.column_stack([column.figures for column in pair])
        if look_like_degrees(points) and (np.round(points, 1) != points).any():
            return sorted(pair, key=is_longitude)
    return []


def _plane(columns: list[Column], known: dict[int, str]) -> list[Column]:
    for first, second in _pairs(columns):
        if first.is_full and known.keys() <= {first.index, second.index}:
            return [first, second]
    return []


def _bare_window(columns: list[Column], needs_quantity: bool) -> list[Column]:
    """Two columns of figures of which the first is always the smaller, and the second is late."""
    if sum(bool(column.figures) for column in columns) < 2 + needs_quantity:
        return []
    for first, second in _pairs(columns):
        is_ordered = all(opens < closes for opens, closes in zip(first.figures, second.figures))
        if is_ordered and median(second.figures) >= 8 and not kind_in(second.heading).is_usual:
            return [first, second]
    return []


def _states_a_duration(column: Column) -> bool:
    if column.clock_times:
        return max(column.clock_times) <= 180
    unit = name_and_unit(column.heading)[1] or unit_in(f"{column.heading} {column.filled[-1]}")
    is_short = (
        0
        < median(column.figures or [0])
        <= {"minutes": 120, "seconds": 3600, "hours": 3}.get(unit, 0)
    )
    return is_short


def _is_service(column: Column) -> bool:
    """Lengths of visits are round: up to two hours in steps of five minutes, or in seconds."""
    in_minutes = all(figure % 5 == 0 and figure <= 120 for figure in column.figures)
    in_seconds = all(figure % 60 == 0 and figure <= 3600 for figure in column.figures)
    return (in_minutes or in_seconds) and not kind_in(column.heading).is_usual


def _holds_amounts(column: Column) -> bool:
    """Rather than postcodes or reference numbers, which are long and all of one length."""
    lengths = {len(text) if text.isdigit() else 0 for text in column.texts}
    is_code = len(lengths) == 1 and min(lengths) > 4
    return any(column.figures) and min(column.figures) >= 0 and not is_code


def _run_of_days(table: Table, columns: list[Column], free: list[Column]) -> list[Column]:
    """Three or more neighbouring columns of amounts or ticks, with short headings or with gaps."""

    def may_be_day(column: Column) -> bool:
        holds_orders = column.figures or {text.lower() for text in column.texts} <= {*YES}
        is_free = column in free or not (column.filled or is_descriptive(column.heading))
        return bool(is_free and holds_orders)

    def is_short(column: Column) -> bool:
        return len(squashed(column.heading)) <= 3 or column.index in table.day_columns

    def has_gaps(column: Column) -> bool:
        return not column.is_full or column.figures.count(0) > 1

    for test in (is_short, lambda _: True):
        for fits, group in groupby(columns, key=lambda c: may_be_day(c) and test(c)):
            run = list(group)
            if (
                fits
                and run[3:]
                and not is_short(run[0])
                and not has_gaps(run[0])
                and _is_service(run[0])
            ):
                run = run[1:]
            is_new = {column.index for column in run} - {*table.day_columns}
            is_likely = test is is_short or (
                not table.day_columns and sum(map(has_gaps, run)) > len(run) / 2
            )
            if (
                fits
                and run[2:]
                and is_new
                and is_likely
                and {*table.day_columns} <= {c.index for c in run}
            ):
                return run
    return []


def _days(columns: list[Column], ids: Column | None) -> list[Column]:
    """Best first: dates and weekdays, and then whatever tells a customer's rows apart."""

    def names_days(cell: Cell) -> bool:
        kinds = [{day.kind for day in readings(each).values()} for each in listed_days(cell)]
        is_plain_number = len(kinds) == 1 and text_of(cell).isdigit()
        return all(kinds) and not is_plain_number

    def may_be_days(column: Column) -> bool:
        words = {word for each in named_days(column.texts).values() for word in map(str, each)}
        if ids is None or len(ids.texts) == len(ids.filled):  # then only as in "ma wo vr"
            return 2 < len(words) <= 7 and max(map(len, words)) <= 3 < max(map(len, column.texts))
        are_numbers = all(text.isdigit() and int(text) <= 31 for text in column.texts)
        is_telling = len({*zip(ids.cells, column.cells)}) > 0.9 * len(ids.cells)
        return is_telling and (are_numbers or 0 < len(words) <= 7)

    plain = [c for c in columns if not c.figures and c.is_mostly([*filter(names_days, c.filled)])]
    return plain[::-1] or sorted(
        filter(may_be_days, columns), key=lambda c: (bool(c.figures), len(c.texts))
    )
