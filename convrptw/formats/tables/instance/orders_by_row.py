"""Reads orders from a table in which each row has a customer, a quantity, and a day or days.

The days that occur in the table become the days that are planned. A row that lists several, as in
"Mon Wed", orders its quantity on each of them.

`report` records a problem, for which the file is refused once all have been gathered. `warn` and
`remark` only log.
"""

import re
from collections.abc import Collection
from itertools import chain

from convrptw.formats.limits import MAX_DAYS, require_within
from convrptw.formats.problems import warn_of_first
from convrptw.formats.suggestions import naming_column, plain_spelling
from convrptw.formats.tables.cells.days import (
    WrittenDay,
    day_readings,
    listed_days,
    possible_days,
    read_days,
    says_daily,
    words_by_cell,
)
from convrptw.formats.tables.cells.sheet import Cell
from convrptw.formats.tables.cells.words import NO_AMOUNT, excerpt, quote, quoted, text_of, unique
from convrptw.formats.tables.instance.orders import Orders, read_amounts
from convrptw.formats.tables.meanings.table_parts import Column, TableRow

CANNOT_CHOOSE_DAYS = (
    "choosing the visit days is not supported; list exactly those, as in Mon Wed Fri"
)


def read_by_row(orders: Orders) -> None:
    """Fill in the orders from their table. Several of one customer and day are added up."""
    table = orders.table
    quantities = orders.load_columns
    day_column = table.column("day")
    day_cells = {}  # of each row that has a day or an amount
    for row, node in orders.nodes.items():
        cell = day_column.take(row)
        # The date of the depot's hours is not a day of orders.
        has_day = cell != "" and (node or not table.has_dated_windows)
        if {column.take(row) for column in quantities}.difference(NO_AMOUNT) or has_day:
            day_cells[row] = cell
    cells = unique(day_cells.values())
    days_of_cell = _begin_with_days(orders, day_column, cells)
    advice = []
    if not table.options.heading("day") and _foreign_weekdays(cells):
        advice = [naming_column("day", day_column.heading, "takes each of its words for a day")]

    blanks = []
    repeats = []
    for row, cell in day_cells.items():
        amounts, says_call = read_amounts(row, quantities)
        place = TableRow(table, row)
        node = orders.nodes[row]
        if node and {column.cell(row) for column in quantities} == {""}:
            blanks.append(f"{place}: a blank quantity is taken for no order")
        if cell not in days_of_cell:
            day_column.at(row).report(
                f"expected a date or a day, or days like Mon-Fri, found {excerpt(cell)!r}", *advice
            )
        is_call = (says_call or (node > 0 and not quantities)) and not any(amounts)
        for day in days_of_cell.get(cell, ()):
            order = orders.node_and_day(row, day)
            if is_call and orders.calls[order]:
                place.report(
                    f"a second call on one day, after {orders.origins[order]}; "
                    "several visits to a customer in a day are not supported, so give each call "
                    "an id of its own, or join them"
                )
            elif (is_call or any(amounts)) and (orders.calls[order] or orders.demand[order].any()):
                repeats.append(
                    f"{place}: several orders of one customer and day are added up, "
                    "and share one visit"
                )
            orders.add(row, day, amounts, is_call)
    warn_of_first(blanks)
    warn_of_first(repeats)


def _begin_with_days(orders: Orders, column: Column, cells: list[Cell]) -> dict[Cell, list[int]]:
    """Give the orders the days that these cells name, and return those of each sound cell."""
    table = orders.table
    # The first ten characters leave out a time of day.
    require_within(str(column), len({str(cell)[:10] for cell in cells}), MAX_DAYS, "days")
    parts = {cell: listed_days(cell) for cell in cells}
    if column in table.all_for("visit_days"):
        _refuse_counts_of_visits(column, parts.values())
    day_of = read_days(chain(*parts.values()), table.options.date_order, column)
    if table.options.heading("day") and (words := _foreign_weekdays(cells)):
        parts = words_by_cell(cells)
        day_of = {word: WrittenDay("name", rank) for rank, word in enumerate(words)}
        column.warn(f"each of these words is taken for one day, in this order: {quoted(words)}")
    positions = _begin_with_calendar(orders, day_of, column)

    if daily := list(filter(says_daily, parts)):
        column.warn(f"{quoted(daily)} is taken for all seven days; write Mon-Fri if that is meant")
    timed = [cell for cell in day_of if re.search(r"[ T](?!0?0:00)\d\d?:\d\d", text_of(cell))]
    if timed and not table.has_dated_windows:
        column.warn(f"the time of day is not used, as in {quote(timed[0])}")
    return {
        cell: [positions[day_of[part]] for part in own]
        for cell, own in parts.items()
        if all(part in day_of for part in own)
    }


def _foreign_weekdays(cells: list[Cell]) -> list[Cell]:
    """Return the words of these cells if they may be the weekdays of an unknown language."""
    words = unique(chain(*words_by_cell(cells).values()))
    known = sum(all(map(day_readings, listed_days(word))) for word in words)
    return words if len(words) <= 7 and known <= len(words) / 2 else []


def _refuse_counts_of_visits(column: Column, lists: Collection[list[Cell]]) -> None:
    """Refuse cells like 3 or 1-5 under a heading like "Days", as they may count the visits.

    `lists` has the single days of each cell.
    """
    lone = [day for own in lists if len(own) == 1 for day in possible_days(own[0])]
    are_counts = any(day.kind == "number" for day in lone) and max(map(len, lists)) == 1
    if are_counts or any(day.kind == "date" and not day.iso_date() for day in lone):
        raise column.error(
            f"{CANNOT_CHOOSE_DAYS}; if each cell is one day, "
            f"set instance.columns.day={plain_spelling(column.heading)}"
        )


def _begin_with_calendar(
    orders: Orders, day_of: dict[Cell, WrittenDay], column: Column
) -> dict[WrittenDay, int]:
    """Give the orders these days, and return their positions. Numbered days run without gaps."""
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
        names = None if first.rank else list(map(str, numbers))  # only days from 0 need any
    else:
        names = [day.iso_date() or spelling[day] for day in days]
    orders.begin(len(days), names)
    return {day: position for position, day in enumerate(days)}
