"""Orders with a column for each day: the order of those columns, and strays among them."""

import logging
import re
from itertools import pairwise

from convrptw.errors import InputError
from convrptw.formats.suggestions import (
    RefusalError,
    Suggestion,
    ignoring,
    plain_spelling,
)
from convrptw.formats.tables.days import (
    readings,
    resembles_weekday,
    split_day,
)
from convrptw.formats.tables.guesses import likely_columns
from convrptw.formats.tables.table import Table
from convrptw.formats.tables.topics import topic_of
from convrptw.formats.tables.values import looks_numeric
from convrptw.formats.tables.words import quoted, squashed

_log = logging.getLogger(__name__)


def day_by_day(table: Table, by_kind: list[list[int]]) -> list[tuple[int, ...]]:
    """For each day, the column of each kind."""
    days = list(zip(*by_kind, strict=True))
    for first, *others in days if table.day_columns else ():
        if any(
            readings(table.day_heading(c)) != readings(table.day_heading(first)) for c in others
        ):
            raise InputError(
                f"{table.place()}: every kind of load needs its days in the same order"
            )
    return days


def in_day_order(table: Table, columns: list[int]) -> list[int]:
    """Numbers and full dates are sorted. A week may begin on any day, but not run backwards."""
    meanings = [set(readings(table.day_heading(c)).values()) for c in columns]
    kinds = {day.kind: table.headings[c] for c, each in zip(columns, meanings) for day in each}
    if len(kinds) > 1:
        raise InputError(
            f"{table.place()}: days are written in two ways, {' and '.join(kinds.values())}; "
            "rename a column, or list the days with instance.columns.days=[A,B]"
        )
    days = [day for each in meanings if len(each) == 1 for day in each]
    if len(days) < len(columns):
        return columns
    ordered = [column for _, column in sorted(zip(days, columns, strict=True))]
    if days[0].kind == "number" or all(day.iso_date() for day in days):
        if len(set(days)) < len(days):
            twice = next(c for c, day in zip(columns, days, strict=True) if days.count(day) > 1)
            raise InputError(f"{table.place()}: the day {table.headings[twice]} has two columns")
        return ordered
    for (column, day), (other, next_day) in pairwise(zip(columns, days, strict=True)):
        if day == next_day and not re.search(r"\d", table.headings[other]):  # as a week's number
            both = quoted([table.headings[column], table.headings[other]])
            _log.warning(
                "%s: %s are planned as two days; add them up if they are one", table.place(), both
            )
    return ordered if len(columns) > 2 and ordered == columns[::-1] else columns


def refuse_gaps(table: Table, columns: list[int], rows: list[int]) -> None:
    """A column of numbers amid the days, or named almost like one, is probably a day too."""
    timed = {column for day in table.daily_times.values() for column in day.values()}
    for column in sorted(set(range(len(table.headings))) - table.used):
        heading = table.headings[column]
        if column in timed or (split_day(heading) and topic_of(heading)):
            continue  # it says more about a day
        if not (columns[0] < column < columns[-1] or resembles_weekday(heading)):
            continue
        numeric = any(looks_numeric(table.sheet.cell(row, column)) for row in rows)
        if numeric and "total" not in squashed(heading):
            days = [plain_spelling(table.headings[c]) for c in sorted([*columns, column])]
            reason = f"{heading!r} stands among the days, but"
            is_day = resembles_weekday(heading) or len(squashed(heading)) <= 3
            raise RefusalError(
                f"{table.place()}: {heading!r} in column {column + 1} is among the days but is not "
                "one; rename it, or list the days with instance.columns.days=[A,B]",
                *likely_columns(table, ["days"])
                or [
                    Suggestion("columns.days", days, f"{reason} is not a known one")
                    if is_day
                    else ignoring(heading, f"{reason} does not look like one")
                ],
            )
