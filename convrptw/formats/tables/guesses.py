"""Which column under an unknown heading probably holds what a table lacks.

A guess never decides how a file is read. It becomes a setting that the user can accept or correct.
"""

import re
from collections.abc import Callable, Collection, Iterable, Iterator
from itertools import groupby, pairwise
from statistics import median

import numpy as np

from convrptw.formats.options import NO_COLUMN
from convrptw.formats.suggestions import Suggestion, plain_spelling
from convrptw.formats.tables.columns import Column, columns_of, look_like_degrees
from convrptw.formats.tables.days import is_date, listed_days, named_days, readings, split_day
from convrptw.formats.tables.inactive import says_stopped
from convrptw.formats.tables.kinds import kind_in
from convrptw.formats.tables.sheet import Cell
from convrptw.formats.tables.sites import GLOBE, PLANE
from convrptw.formats.tables.table import Table
from convrptw.formats.tables.topics import (
    ORDERS,
    SOME_RULE,
    is_descriptive,
    main_topic_of,
    topic_of,
)
from convrptw.formats.tables.values import (
    is_clock_window,
    is_time_range,
    looks_numeric,
    position_halves,
)
from convrptw.formats.tables.words import NOTHING, spaced, squashed, text_of

ORDER_KEYS = ("day", "quantity", "days")

_KEYS_OF_PLANS = ("stop", "arrival")  # "Time" and "Position" may mean anything among customers
_HINT_OF_LONGITUDE = re.compile(r"\b(lo|la[en]|dl|leng|ea?st|o+st|[ex]\b)")  # begins a word
_LARGEST_USUAL_ORDER = 2000  # larger figures are more often money
_LONGEST_USUAL_PLAN = 35  # days
_WITHOUT = {  # what it means that there is no such column
    "ready": "visits may start as early as they can",
    "due": "visits may start at any time",
    "service": "visits take no time",
    "quantity": "visits carry no load",
}


def no_column_for(key: str, candidates: Collection[str] = ()) -> Suggestion:
    """`candidates` are the headings of columns that may hold it, on too little evidence."""
    reason = f"no column looks like it, so {_WITHOUT[key]}"
    if candidates:
        reason = (
            f"YOUR CHOICE: with none, {_WITHOUT[key]}. If a column holds it, put its heading "
            f"instead: {', '.join(map(plain_spelling, candidates))}"
        )
    return Suggestion(f"columns.{key}", NO_COLUMN, reason)


def likely_columns(
    table: Table, keys: Collection[str], other_texts: Collection[str] = ()
) -> list[Suggestion]:
    """For those of the keys that the table lacks.

    `other_texts` are the cells of the other sheets, among which the ids are likely to recur.
    """
    guesses = _Guesses(table, keys)
    # Each step takes its columns from the later ones, so the most telling kinds of cell go first.
    guesses.find_id(other_texts)
    guesses.find_position()
    guesses.find_clock_times()
    guesses.find_days()
    guesses.find_plain_figures()
    return list(guesses.suggestions())


class _Guesses:
    def __init__(self, table: Table, keys: Collection[str]) -> None:
        self.table, self.keys, self.columns = table, keys, columns_of(table)
        known = {c for k, own in table.candidates.items() if k not in _KEYS_OF_PLANS for c in own}
        known.update(column for day in table.daily_times.values() for column in day.values())
        self.free = [
            column
            for column in self.columns
            if column.filled and column.index not in known
            if not ((topic := main_topic_of(column.heading)) and topic.refused)
        ]
        self.found: dict[str, Column] = {}
        self.days: list[Column] = []
        self.possible_quantities: list[Column] = []  # where none stands out

    def suggestions(self) -> Iterator[Suggestion]:
        yield from (column.suggested_as(key) for key, column in self.found.items())
        if names := [plain_spelling(column.heading) for column in self.days]:
            yield Suggestion("columns.days", names, "a guess that each holds one day's orders")
        if self.possible_quantities:
            yield no_column_for("quantity", [each.heading for each in self.possible_quantities])

    def column_for(self, key: str) -> Column | None:
        known = (each for each in self.columns if each.index in self.table.candidates.get(key, ()))
        return self.found.get(key) or next(known, None)

    def has(self, key: str) -> bool:
        return self.table.has(key) or key in self.found

    def wants(self, key: str) -> bool:
        if key in ("ready", "due") and self.has("window"):
            return False
        if key == "window" and not (self.wants("ready") and self.wants("due")):
            return False
        return key in self.keys and not (self.has(key) or self.table.options.heading(key))

    def assign(self, chosen: Iterable[Column], *keys: str) -> None:
        """The first column to the first key, and so on."""
        for key, column in zip(keys, list(chosen)):
            if self.wants(key) and column in self.free:
                self.free.remove(column)
                self.found[key] = column

    def find_id(self, other_texts: Collection[str]) -> None:
        def may_be_id(column: Column) -> bool:
            if not column.is_full or column.is_mostly(is_date) or column.is_mostly(position_halves):
                return False
            is_code = all(text.replace("-", "").isalnum() for text in column.texts)
            return not column.is_mostly(looks_numeric) or (is_code and column is self.free[0])

        has_days = any(column.is_mostly(_is_one_day) for column in self.columns)
        places = list(zip(*(each.cells for each in self.columns if each.is_mostly(_is_coordinate))))

        def recurs_at_one_place(column: Column) -> bool:
            """In a list of orders a customer's id does so, and an order's number does not."""
            has_one_place = len({*zip(column.cells, places)}) == len({*column.cells})
            return has_one_place and not column.is_unique

        def merit(column: Column) -> tuple[bool, bool, int]:
            is_elsewhere = column.is_mostly(lambda cell: text_of(cell) in other_texts)
            is_regular = has_days and bool(places) and recurs_at_one_place(column)
            return is_elsewhere, is_regular, len(column.texts)

        self.assign(sorted(filter(may_be_id, self.free), key=merit, reverse=True), "id")
        self.free = [column for column in self.free if not is_descriptive(column.heading)]
        self.free = [c for c in self.free if not (c.figures and c.names_money_or_a_code)]
        states = (column for column in self.free if len(column.texts) < 6)
        self.assign((each for each in states if any(map(says_stopped, each.texts))), "active")

    def find_position(self) -> None:
        table = self.table
        if table.has(*PLANE) or table.has(*GLOBE):
            return
        # A heading such as "Location" is taken for the id, but may stand above positions.
        both = [column for column in self.columns if column.is_mostly(position_halves)]
        self.free += [column for column in both if column.index in table.candidates.get("id", ())]
        self.assign((column for column in both if column in self.free), "position")
        if self.has("position"):
            return
        known = {table.candidates[key][0]: key for key in (*PLANE, *GLOBE) if table.has(key)}
        free = [column for column in self.free if column.index not in table.day_columns]
        pairs = list(_pairs([c for c in self.columns if c in free or c.index in known]))

        def is_longitude(column: Column) -> tuple[bool, bool, bool]:
            is_hinted = _HINT_OF_LONGITUDE.search(spaced(column.heading)) is not None
            is_large = max(map(abs, column.figures)) > 90
            return is_large, known.get(column.index) != "latitude", is_hinted

        for pair in pairs:
            points = np.array(pair[0].beside(pair[1]))
            if look_like_degrees(points) and (np.round(points, 1) != points).any(axis=0).all():
                return self.assign(sorted(pair, key=is_longitude), *GLOBE)
        for first, second in pairs:
            if first.is_full and known.keys() <= {first.index, second.index}:
                return self.assign([first, second], *PLANE)

    def find_clock_times(self) -> None:
        # Many cells of a window may be words, such as "any".
        windows = (c for c in self.free if 2 * sum(map(is_clock_window, c.filled)) >= len(c.filled))
        self.assign(windows, "window")
        for pair in list(_pairs(self.free)):
            if pair[0].has_times_without_colon and _is_window(*pair):
                self.assign(pair, "ready", "due")
        ends = [key for key in ("ready", "due") if self.wants(key)]
        times = [column for column in self.free if column.holds_times_of_day][: len(ends)]
        if len(times) == len(ends):  # a single column could be either end
            self.assign(sorted(times, key=lambda column: median(column.clock_times)), *ends)
        self.assign((column for column in self.free if column.states_a_duration), "service")

    def find_days(self) -> None:
        table = self.table
        free = [c for c in self.free if topic_of(c.heading) in (None, ORDERS, SOME_RULE)]
        dated = [c for c in free if not c.figures and self._holds_days(c)]
        if self.wants("days") and not (table.has("day") or (dated and not table.day_columns)):
            self.days = self._run_of_days()
        self.free = [
            c for c in self.free if c not in self.days and c.index not in table.day_columns
        ]
        if not (self.days or table.day_columns or table.has("visit_days")):
            others = sorted(free, key=lambda c: (bool(c.figures), len(c.texts)))
            # Weekdays go before dates. Of two dates, the first is more often that of ordering.
            dated = sorted(dated, key=lambda column: (column.is_mostly(is_date), -column.index))
            self.assign(dated or filter(self._may_hold_days, others), "day")

    def _holds_days(self, column: Column) -> bool:
        """With one row for each customer, dates far apart are those of birth or of a contract."""
        ids = self.column_for("id")
        if ids and ids.is_unique and column.is_mostly(is_date):
            dates = [readings(cell) for cell in column.filled if is_date(cell)]
            ranks = ([d[order].rank for d in dates if order in d] for order in ("dmy", "mdy"))
            return any(len(r) == len(dates) and np.ptp(r) <= _LONGEST_USUAL_PLAN for r in ranks)
        return column.is_mostly(_names_days)

    def _run_of_days(self) -> list[Column]:
        """Neighbouring columns of amounts or ticks, with whatever days were recognised."""
        table, known = self.table, set(self.table.day_columns)
        # In some languages "To" is a weekday, so it ends a window only if one begins.
        lone_end = [] if table.has("ready") else table.candidates.get("due", [])

        def may_be_day(column: Column) -> bool:
            if not column.filled:
                return not is_descriptive(column.heading)
            is_free = column in self.free or (column.index in lone_end and is_short(column))
            return is_free and (bool(column.figures) or column.has_only_ticks)

        def is_short(column: Column) -> bool:
            return len(squashed(column.heading)) <= 3 or column.index in known

        def runs(test: Callable[[Column], bool]) -> Iterator[list[Column]]:
            groups = groupby(self.columns, lambda column: may_be_day(column) and test(column))
            return (list(group) for fits, group in groups if fits)

        found = [run for run in runs(is_short) if run[2:]]
        if not known:
            found += (run for run in runs(lambda each: bool(split_day(each.heading))) if run[1:])
            found += filter(None, map(_alike_amounts, runs(lambda _: True)))
        whole = (run for run in found if known < {column.index for column in run})
        return next((run for run in whole if any(column.filled for column in run)), [])

    def _may_hold_days(self, column: Column) -> bool:
        """Lists like "ma wo vr", or a few words or numbers that tell a customer's rows apart."""
        ids = self.column_for("id")
        words = {str(word) for each in named_days(column.texts).values() for word in each}
        if ids is None or ids.is_unique:
            return 2 < len(words) <= 7 and max(map(len, words)) <= 3 < max(map(len, column.texts))
        are_numbers = all(text.isdecimal() and len(text) < 3 for text in column.texts)
        is_telling = len({*zip(ids.cells, column.cells)}) > 0.9 * len(ids.cells)
        return is_telling and (are_numbers or 0 < len(words) <= 7)

    def find_plain_figures(self) -> None:
        by_day = self.days or [c for c in self.columns if c.index in self.table.day_columns]
        needs_quantity = self.wants("quantity") and all(day.has_only_ticks for day in by_day)
        self.assign((each for each in self.free if each.is_mostly(is_time_range)), "window")
        if self.wants("window") and sum(bool(c.figures) for c in self.free) >= 2 + needs_quantity:
            ends = [end for pair in _pairs(self.free) if _is_window(*pair) for end in pair]
            self.assign(ends, "ready", "due")

        if needs_quantity:
            self._find_quantity(has_ticks=bool(by_day))
        if (service := self._likely_service()) and service not in self.possible_quantities:
            self.assign([service], "service")

    def _likely_service(self) -> Column | None:
        """The only column whose figures could be service times, or whose heading says so too."""
        lengths = [column for column in self.free if column.resembles_service]
        lengths = [column for column in lengths if column.names_a_time] or lengths
        return lengths[0] if len(lengths) == 1 and self.wants("service") else None

    def _find_quantity(self, has_ticks: bool) -> None:
        """Guess only on good evidence, and never so that a blank or a 0 would drop a visit."""
        days = self.column_for("day") or self.column_for("visit_days")

        def fills_every_order(column: Column) -> bool:
            """And no other row: a figure in the depot's row is a code rather than a load."""
            if not days:
                return column.is_full
            rows = zip(column.cells, days.cells)
            return all((cell in (*NOTHING, 0, "0")) == (day in NOTHING) for cell, day in rows)

        amounts = [c for c in self.free if c.holds_amounts and not c.states_a_duration]
        amounts = [c for c in amounts if c.names_a_load or not c.names_a_time]
        if service := self._likely_service():
            amounts = [column for column in amounts if column is not service] or amounts
        complete = list(filter(fills_every_order, amounts))
        usual = [column for column in complete if median(column.figures) <= _LARGEST_USUAL_ORDER]
        # Regular calls often carry nothing, and a figure beside them may be anything.
        are_calls = has_ticks or (days and any(listed_days(cell)[1:] for cell in days.filled))
        only = usual if len(usual) == 1 and not are_calls else []
        self.assign([column for column in complete if column.names_a_load] or only, "quantity")
        if not self.has("quantity"):
            self.possible_quantities = amounts


def _pairs(columns: list[Column]) -> Iterator[tuple[Column, Column]]:
    """Neighbouring columns with figures in the same rows."""
    for first, second in pairwise(columns):
        if second.index == first.index + 1 and first.beside(second):
            yield first, second


def _alike_amounts(run: list[Column]) -> list[Column]:
    """Those that have gaps, differ only in a number, or are many and of one size; else none."""
    if not run[0].has_gaps and run[0].resembles_service:
        run = run[1:]
    sizes = [max(column.figures, default=1) for column in run]
    if run[3:] and max(sizes) <= 4 * min(sizes):
        return run
    has_gaps = sum(column.has_gaps for column in run) > len(run) / 2
    are_numbered = len({re.sub(r"\d+", "1", column.heading) for column in run}) == 1
    return run if (run[2:] and has_gaps) or (run[1:] and are_numbered) else []


def _is_window(first: Column, second: Column) -> bool:
    is_ordered = all(opens < closes for opens, closes in first.beside(second))
    # Service times beside takings are in order too, but are not of one magnitude.
    is_usual = 8 <= median(second.figures) <= max(20 * median(first.figures), 1440)
    return is_ordered and is_usual and not kind_in(second.heading).is_usual


def _is_coordinate(cell: Cell) -> bool:
    return bool(position_halves(cell) or re.fullmatch(r"-?\d+[.,]\d{3,}", text_of(cell)))


def _is_one_day(cell: Cell) -> bool:
    return _names_days(cell) and len(listed_days(cell)) == 1


def _names_days(cell: Cell) -> bool:
    """Weekdays, dates, "Day 2" or "1, 3"; but not "D41" or "£210", which also read as numbers."""
    text, days = text_of(cell).lower(), [readings(day) for day in listed_days(cell)]
    if any(day.kind == "number" for each in days for day in each.values()):
        return all(days) and re.match(r"day|dia|tag|jour|d\d$|\d\d?\W+\d\d?\b", text) is not None
    return all(days) and not text.isdigit()
