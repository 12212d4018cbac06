"""Reads orders from a table in which each row has a customer, a quantity, and a day or days.

The days that occur in the table become the days that are planned. A row that lists several, as in
"Mon Wed", orders its quantity on each of them. A row with a number of visits a week may leave its
days blank, and then orders on every day until `visit_patterns.py` has chosen among them.

`report` records a problem, for which the file is refused once all have been gathered. `warn` and
`remark` only log.

A *call* is a visit without load. A row orders one if its quantity is the word "call", or if the
table has no quantities. A `WrittenDay` is a day as the table writes it. Its `kind` is "number",
"weekday", "date", or "name" for an unknown word. Its `rank` sorts the days of one kind: it is the
number itself, 0 for Monday, or the date's ordinal.
"""

import re
from collections.abc import Collection, Sequence
from itertools import chain

from convrptw.formats.limits import MAX_DAYS, require_within
from convrptw.formats.problems import warn_of_first
from convrptw.formats.suggestions import naming_column, plain_spelling
from convrptw.formats.tables.cells.days import (
    SHORT_WEEKDAYS,
    WORKING_DAYS,
    WrittenDay,
    alternative_days,
    day_readings,
    leaves_day_open,
    listed_days,
    mentions_weekday,
    possible_days,
    read_days,
    says_daily,
    words_by_cell,
)
from convrptw.formats.tables.cells.sheet import Cell, Cells
from convrptw.formats.tables.cells.words import (
    NO_AMOUNT,
    excerpt,
    quote,
    quoted,
    text_of,
    unique,
)
from convrptw.formats.tables.instance.orders import OrderRow, Orders, read_amounts
from convrptw.formats.tables.meanings.table_parts import Column

_ANY_DAY = " "  # stands for the cell of a row that may have any day; real cells are stripped


def read_by_row(orders: Orders) -> None:
    """Fill in the orders from their table. Several of one customer and day are added up."""
    table = orders.table
    quantities = orders.load_columns
    # In a table without days, the frequencies are what the days come from.
    day_column = table.column("day" if table.has("day") else "frequency")
    day_cells: dict[OrderRow, Cell] = {}  # of each row that has a day or an amount
    week = 0  # the fewest weekdays to plan, for the rows that leave their days to the plan
    # The depot's node is 0.
    for row in orders.rows:
        cell = row.take("day")
        # With `has_dated_windows`, the days come from the dates in a column of windows. The date in
        # the depot's row then belongs to its opening hours, and is not a day of orders.
        has_day = cell != "" and (row.node or not table.has_dated_windows)
        has_amount = {column.take(row.row) for column in quantities}.difference(NO_AMOUNT)
        if row.frequency is not None and leaves_day_open(cell):
            if row.frequency and (has_amount or not quantities):
                day_cells[row] = _ANY_DAY
                week = max(week, WORKING_DAYS, row.frequency)
        elif has_amount or has_day:
            day_cells[row] = cell
    cells = [cell for cell in unique(day_cells.values()) if cell != _ANY_DAY]
    days_of_cell = _begin_with_days(orders, day_column, cells, week)
    days_of_cell[_ANY_DAY] = range(len(orders.names))
    advice = []
    # `options.heading("day")` is the user's setting `columns.day`, and `naming_column` suggests
    # giving it. Unknown words are accepted as days only once the user has named their column.
    if not table.options.heading("day") and _foreign_weekdays(cells):
        advice = [naming_column("day", day_column.heading, "takes each of its words for a day")]

    blanks = []
    repeats = []
    for row, cell in day_cells.items():
        amounts, says_call = read_amounts(row, quantities)
        if row.node and {column.cell(row.row) for column in quantities} == {""}:
            blanks.append(f"{row}: a blank quantity is taken for no order")
        if cell not in days_of_cell:
            day_column.at(row.row).report(
                f"expected a date or a day, or days like Mon-Fri, found {excerpt(cell)!r}", *advice
            )
        is_call = (says_call or (row.node > 0 and not quantities)) and not any(amounts)
        for day in days_of_cell.get(cell, ()):
            # This pair indexes `calls`, `demand` and `origins`, which says where an order stands.
            order = orders.node_and_day(row, day)
            if is_call and orders.calls[order]:
                row.report(
                    f"a second call on one day, after {orders.origins[order]}; "
                    "several visits to a customer in a day are not supported, so give each call "
                    "an id of its own, or join them"
                )
            elif (is_call or any(amounts)) and (orders.calls[order] or orders.demand[order].any()):
                repeats.append(
                    f"{row}: several orders of one customer and day are added up, "
                    "and share one visit"
                )
            orders.add(row, day, amounts, is_call)
    warn_of_first(blanks)
    warn_of_first(repeats)


def _begin_with_days(
    orders: Orders, column: Column, cells: Cells, week: int
) -> dict[Cell, Sequence[int]]:
    """Give the orders the days that these cells name, and return each cell's days as positions.

    A cell is left out of the result if any part of it cannot be read as a day. If the cells name
    fewer than `week` days, and only weekdays, that many are planned from Monday as well.
    """
    table = orders.table
    # The first ten characters leave out a time of day.
    require_within(str(column), len({str(cell)[:10] for cell in cells}), MAX_DAYS, "days")
    # `listed_days` splits a cell like "Mon-Wed" into one part for each day.
    parts = {cell: unique(chain(*alternative_days(cell))) or listed_days(cell) for cell in cells}
    # The key "visit_days" is for headings like "Days", under which a 3 may mean three visits.
    if column in table.all_for("visit_days"):
        _refuse_counts_of_visits(column, parts.values())
    day_of = read_days(chain(*parts.values()), table.options.date_order, column)
    if table.options.heading("day") and (words := _foreign_weekdays(cells)):
        parts = words_by_cell(cells)
        day_of = {word: WrittenDay("name", rank) for rank, word in enumerate(words)}
        column.warn(f"each of these words is taken for one day, in this order: {quoted(words)}")
    named = set(day_of.values())
    if len(named) < week and all(day.kind == "weekday" for day in named):
        day_of |= read_days(SHORT_WEEKDAYS[:week], None, column)
    positions = _begin_with_calendar(orders, day_of, column)

    if daily := list(filter(says_daily, parts)):
        column.warn(f"{quoted(daily)} is taken for all seven days; write Mon-Fri if that is meant")
    # In "Mon Thu / Fri" the slash may have been meant as "or". It is read as one list.
    if mixed := [cell for cell in cells if _mixes_signs(cell) and not alternative_days(cell)]:
        column.warn(f"{quoted(mixed)} is taken for one list of days; write 'or' between choices")
    # These cells have a time other than midnight after their date.
    timed = [cell for cell in day_of if re.search(r"[ T](?!0?0:00)\d\d?:\d\d", text_of(cell))]
    if timed and not table.has_dated_windows:
        column.warn(f"the time of day is not used, as in {quote(timed[0])}")
    return {
        cell: [positions[day_of[part]] for part in own]
        for cell, own in parts.items()
        if all(part in day_of for part in own)
    }


def _mixes_signs(cell: Cell) -> bool:
    """Return whether a list of days has a slash, with several days on one side of it."""
    sides = str(cell).split("/")
    return 1 < len(sides) < len(listed_days(cell)) and mentions_weekday(cell)


def _foreign_weekdays(cells: Cells) -> Cells:
    """Return the words of these cells if they may be the weekdays of an unknown language.

    That is so if there are at most seven different words, and at most half are known as days.
    """
    words = unique(chain(*words_by_cell(cells).values()))
    # `day_readings` gives a cell's day under each date order (day first or month first). It is
    # empty for a cell that is no day, which is all that matters here.
    known = sum(all(map(day_readings, listed_days(word))) for word in words)
    return words if len(words) <= 7 and known <= len(words) / 2 else []


def _refuse_counts_of_visits(column: Column, lists: Collection[Cells]) -> None:
    """Refuse cells like 3 or 1-5 under a heading like "Days", as they may count the visits.

    "3" could mean day 3, or any three days. `lists` has each cell split
    into its days. One cell like "1, 3" shows that the numbers are days.
    """
    # These are the meanings of the cells with just one part. `possible_days` is the set of a cell's
    # `day_readings`, without their date orders.
    lone = [day for own in lists if len(own) == 1 for day in possible_days(own[0])]
    are_counts = any(day.kind == "number" for day in lone) and max(map(len, lists)) == 1
    # A range like 1-5 is parsed as a date without a year, for which `iso_date` is None.
    if are_counts or any(day.kind == "date" and not day.iso_date() for day in lone):
        raise column.error(
            "a figure here may be a day or a number of visits; list days as in Mon Wed Fri, or "
            "call the column 'visits per week'; if each cell is one day, "
            f"set instance.columns.day={plain_spelling(column.heading)}"
        )


def _begin_with_calendar(
    orders: Orders, day_of: dict[Cell, WrittenDay], column: Column
) -> dict[WrittenDay, int]:
    """Give the orders these days, and return their positions. Numbered days run without gaps."""
    # The order is reversed so that the first spelling of each day is the one that stays.
    spelling = {day: text_of(cell) for cell, day in reversed(day_of.items())}
    days = sorted(spelling) or [WrittenDay("number", 1)]
    first = days[0]
    last = days[-1]
    if first.kind != last.kind:
        raise column.error(f"days are written in two ways, {spelling[first]} and {spelling[last]}")
    if first.kind == "number":
        require_within(str(column), last.rank, MAX_DAYS, "days")
        numbers = range(min(first.rank, 1), last.rank + 1)
        days = [WrittenDay("number", number) for number in numbers]
        # Days without names are shown as 1, 2 and so on. A table that counts from 0 therefore needs
        # the names "0", "1" and so on, to keep its own numbers.
        names = None if first.rank else list(map(str, numbers))
    else:
        names = [day.iso_date() or spelling[day] for day in days]
    orders.begin(len(days), names)
    return {day: position for position, day in enumerate(days)}
