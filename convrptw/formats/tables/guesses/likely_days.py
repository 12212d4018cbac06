"""Guesses a column for each day's orders, or one column that gives each row's day.

A *sample* is the first cells of a column: `figures` are its plain numbers, and `texts` its distinct
values. A *tick* is a mark such as "x" or "yes". A table's `day_columns` are already known to hold
one day's orders each. A heading's *topic* is the rule or data that its words suggest, such as
pickups. A *descriptive* heading, such as "phone", has no bearing on a plan.
"""

import re
from collections.abc import Callable, Iterator
from itertools import chain, groupby

import numpy as np

from convrptw.formats.suggestions import Suggestion, plain_spelling
from convrptw.formats.tables.cells.days import (
    DATE_ORDERS,
    beside_day,
    day_kinds,
    day_readings,
    is_date,
    listed_days,
    words_by_cell,
)
from convrptw.formats.tables.cells.sheet import Cell
from convrptw.formats.tables.cells.words import lower_text, squashed
from convrptw.formats.tables.guesses.free_columns import Guesses
from convrptw.formats.tables.guesses.samples import ColumnSample, Samples
from convrptw.formats.tables.meanings.topics import ORDERS, SOME_RULE, is_descriptive, topic_of

_LONGEST_USUAL_PLAN = 35  # days


def guess_days(guesses: Guesses) -> Samples:
    """Guess the days, and return the columns that each hold one day, whether known or guessed."""
    table = guesses.table
    ids = guesses.sample_for("id")
    # A heading may speak of orders or vaguely of some rule, but of no other topic.
    possible = [
        each for each in guesses.free if topic_of(each.heading) in (None, ORDERS, SOME_RULE)
    ]
    with_days = [each for each in possible if not each.figures and _holds_days(each, ids)]
    days = [sample for sample in guesses.samples if sample.column in table.day_columns]
    may_have_run = guesses.wants("days") and not table.has("day") and (days or not with_days)
    if may_have_run and (run := _run_of_days(guesses, set(days))):
        days = run
        names = [plain_spelling(sample.heading) for sample in run]
        guesses.further.append(
            Suggestion("columns.days", names, "a guess that each holds one day's orders")
        )
    guesses.free = [sample for sample in guesses.free if sample not in days]
    if not (days or table.has("visit_days")):
        # Weekdays go before dates. Of two dates, the first is more often that of ordering.
        with_days.sort(key=lambda sample: (sample.is_mostly(is_date), -sample.column.index))
        # If no column names days outright, words go before numbers, and fewer distinct values
        # before more.
        possible.sort(key=lambda sample: (bool(sample.figures), len(sample.texts)))
        guesses.assign(with_days or (each for each in possible if _may_hold_days(each, ids)), "day")
    return days


def names_days(cell: Cell) -> bool:
    """Accept weekdays, dates, "Day 2" and "1, 3", but not codes like "D41" or "£210"."""
    text = lower_text(cell)
    # Each listed item gets the set of ways in which it is a day: "weekday", "date" or "number". An
    # empty set means that it is no day.
    kinds = list(map(day_kinds, listed_days(cell)))
    if not all(kinds):
        return False
    # A numbered day needs a word for day, the form "D1", or a list of small numbers.
    if {"number"} in kinds:
        return bool(re.match(r"day|dia|tag|jour|d\d$|\d\d?\W+\d\d?\b", text))
    # Plain digits may pass for a date, but are more likely an amount or a code.
    return not text.isdigit()


def _holds_days(sample: ColumnSample, ids: ColumnSample | None) -> bool:
    """Return whether the column mostly names days on which visits could be planned.

    With one row for each customer, dates far apart are those of birth or of a contract.
    """
    if not (ids and ids.is_unique and sample.is_mostly(is_date)):
        return sample.is_mostly(names_days)
    # A date such as 03/04 has a reading for each date order, day first or month first. Its `rank`
    # counts days, so `ptp` (largest less smallest) is the span in days. One order that fits all
    # dates into a plan's length is enough.
    dates = [day_readings(cell) for cell in sample.filled if is_date(cell)]
    return any(
        np.ptp([readings[order].rank for readings in dates]) <= _LONGEST_USUAL_PLAN
        for order in DATE_ORDERS
        if all(order in readings for readings in dates)
    )


def _may_hold_days(sample: ColumnSample, ids: ColumnSample | None) -> bool:
    """Accept lists like "ma wo vr", or a few words or numbers that tell one id's rows apart."""
    texts = sample.texts
    words = set(map(str, chain(*words_by_cell(texts).values())))
    if ids is None or ids.is_unique:
        # With one row for each customer, the cells must be lists of weekdays: three to seven
        # distinct words of at most three letters, and some cell longer than one such word.
        return 2 < len(words) <= 7 and max(map(len, words)) <= 3 < max(map(len, texts))
    # With several rows for a customer, a day is a number of one or two digits, or one of at most
    # seven words. The id and the day together must be distinct in over 90% of the rows.
    are_small_numbers = all(text.isdecimal() and len(text) < 3 for text in texts)
    tells_rows_apart = len(set(zip(ids.cells, sample.cells))) > 0.9 * len(ids.cells)
    return tells_rows_apart and (are_small_numbers or 0 < len(words) <= 7)


def _run_of_days(guesses: Guesses, known: set[ColumnSample]) -> Samples:
    """Return a *run*: neighbouring columns of amounts or ticks that may each hold one day.

    It must include all the `known` days and at least one more column. Otherwise it is empty.
    """
    # In some languages "To" is a weekday, so it ends a window only if one begins.
    lone_ends = [] if guesses.table.has("ready") else guesses.table.all_for("due")

    def is_short(sample: ColumnSample) -> bool:
        # Weekdays are usually shortened to at most three letters, whatever the language.
        # `squashed` keeps only letters and digits.
        return len(squashed(sample.heading)) <= 3 or sample in known

    def may_be_day(sample: ColumnSample) -> bool:
        if not sample.filled:
            return not is_descriptive(sample.heading)
        is_free = sample in guesses.free or (sample.column in lone_ends and is_short(sample))
        return is_free and bool(sample.figures or sample.has_only_ticks)

    def runs(test: Callable[[ColumnSample], object]) -> Iterator[Samples]:
        groups = groupby(guesses.samples, lambda each: bool(may_be_day(each) and test(each)))
        return (list(group) for fits, group in groups if fits)

    # The first run that fits is returned, so the best evidence goes first: three or more short
    # headings, then two or more that name a day beside other words, as "Mon kg" does, and last any
    # columns with similar amounts.
    found = [run for run in runs(is_short) if len(run) > 2]
    if not known:
        found += (run for run in runs(lambda each: beside_day(each.heading)) if len(run) > 1)
        found += map(_alike_amounts, runs(may_be_day))
    for run in found:
        if known < set(run) and any(sample.filled for sample in run):
            return run
    return []


def _alike_amounts(run: Samples) -> Samples:
    """Return the run of neighbouring columns if they look like one for each day; else none."""
    # A column of service times may stand just before the days, and is not one of them.
    if not run[0].has_gaps and run[0].resembles_service:
        run = run[1:]
    # The weaker a sign is, the more columns must show it. It takes four whose largest amounts are
    # within a factor of 4, or three that mostly have days without an order, or two whose headings
    # differ only in a number.
    count = len(run)
    sizes = [max(sample.figures, default=1) for sample in run]
    are_of_one_size = count > 3 and max(sizes) <= 4 * min(sizes)
    have_gaps = count > 2 and sum(sample.has_gaps for sample in run) > count / 2
    are_numbered = count > 1 and len({re.sub(r"\d+", "1", each.heading) for each in run}) == 1
    return run if are_of_one_size or have_gaps or are_numbered else []
