"""Reads orders from a table with one row for each customer, and a column for each day.

The columns of the days hold amounts, or *ticks* such as "x" that each order the row's quantity. A
table without such columns has the orders of a single day.

To *take* a cell records that its value is used, and to *set it aside* that it needs no mention.
`unused.py` later names every other filled cell to the user. `report` records a problem, for which
the file is refused once all have been gathered. `warn` and `remark` only log.

A *call* is a visit without load. A column's `day_heading` is its heading without a kind of load,
such as "Mon" of "Mon kg". `day_readings` gives the day that a text means under each date order,
"dmy" and "mdy", and `possible_days` is the set of those days. A day's `kind` is "number", "weekday"
or "date". `YES`, `NO` and `NOTHING` are the words for a tick, for its opposite and for a blank.
"""

import re
from itertools import pairwise

from convrptw.formats.suggestions import Suggestion, ignoring, plain_spelling
from convrptw.formats.tables.cells.days import (
    WrittenDay,
    beside_day,
    day_readings,
    possible_days,
    resembles_weekday,
    split_day,
)
from convrptw.formats.tables.cells.words import (
    NO,
    NOTHING,
    YES,
    any_numeric,
    lower_text,
    quoted,
    squashed,
    text_of,
)
from convrptw.formats.tables.guesses.likely_columns import likely_columns
from convrptw.formats.tables.instance.customers import NodeByRow
from convrptw.formats.tables.instance.orders import Orders, read_amounts
from convrptw.formats.tables.meanings.loads import CapacityLabels, loads_by_row
from convrptw.formats.tables.meanings.table import InputTable
from convrptw.formats.tables.meanings.table_parts import Column, Columns, use_columns
from convrptw.formats.tables.meanings.topics import topic_of

_ColumnsByDay = list[tuple[Column, ...]]  # each day has a column for each kind of load


def read_by_column(orders: Orders, capacities: CapacityLabels, are_ticks: bool) -> None:
    """Fill in the orders from their table. `are_ticks` is what `has_ticks` has said of it."""
    table = orders.table
    days = _columns_by_day(orders)
    quantities = []
    if are_ticks and table.has("quantity"):
        # The days hold only ticks, so the loads are in the columns of quantities instead.
        orders.loads = loads_by_row(table, capacities)
        use_columns(quantities := orders.load_columns)
    orders.begin(len(days) or 1, _day_names(days) if table.day_columns else None)
    first_rows: dict[tuple[int, int], int] = {}
    for row in orders.rows:
        number, node = row.row, row.node
        # Day 0 stands for the row's week or month, if the table has several. A customer may have
        # one row in each.
        first_row = first_rows.setdefault(orders.node_and_day(row, 0), number)
        if first_row != number and (node or not table.repeats_customers):
            row.report(f"the same customer as row {first_row + 1}")
            continue
        if node and not days:  # the table only lists whom to visit
            # This is a call on the only day, with no amounts.
            orders.add(row, 0, [], is_call=True)
        if are_ticks:
            ticked = [day for day, [column] in enumerate(days) if _take_tick(column, number)]
            # A number of visits without any tick leaves every day possible.
            for day in ticked or range(len(days) if row.frequency else 0):
                amounts, is_call = read_amounts(row, quantities, is_required=True)
                orders.add(row, day, amounts, is_call or not amounts)
        else:
            for day, columns in enumerate(days):
                if {column.take(number) for column in columns}.difference(NOTHING):
                    orders.add(row, day, *read_amounts(row, columns))


def _columns_by_day(orders: Orders) -> _ColumnsByDay:
    """Return the columns of the amounts, with the days in order."""
    table = orders.table
    by_kind = [load.columns for load in orders.loads]
    orders.require_few_days(len(by_kind[0]))
    # If the user has listed the days in `columns.days`, that list and its order are trusted.
    if by_kind[0] and not table.options.heading("days"):
        _refuse_stray_column(table, by_kind[0], orders.nodes)
        by_kind = [_in_day_order(table, columns) for columns in by_kind]
    days = list(zip(*by_kind, strict=True))
    for first, *others in days if table.day_columns else ():
        if any(
            day_readings(each.day_heading) != day_readings(first.day_heading) for each in others
        ):
            raise table.error("every kind of load needs its days in the same order")
    return days


def _day_names(days: _ColumnsByDay) -> list[str] | None:
    """Return the names of the days, or None if they are just numbered from 1."""
    headings = [columns[0].day_heading for columns in days]
    if len(days[0]) > 1:  # then a heading like "Mon (kg)" names one of several kinds
        headings = [split_day(text_of(heading))[0] for heading in headings]
    are_numbered = all(
        day_readings(heading).get("dmy") == WrittenDay("number", number)
        for number, heading in enumerate(headings, start=1)
    )
    return None if are_numbered else list(map(text_of, headings))


def _in_day_order(table: InputTable, columns: Columns) -> Columns:
    """Sort numbered days and full dates. A week may begin on any day, but not run backwards."""
    meanings = {column: possible_days(column.day_heading) for column in columns}
    heading_by_kind = {day.kind: column.heading for column in columns for day in meanings[column]}
    if len(heading_by_kind) > 1:
        raise table.error(
            f"days are written in two ways, {' and '.join(heading_by_kind.values())}; "
            "rename a column, or list the days with instance.columns.days=[A,B]"
        )
    # A heading like 01/02 may mean two dates, so the columns stay in their written order.
    if any(len(days) != 1 for days in meanings.values()):
        return columns
    day_of = {column: days.pop() for column, days in meanings.items()}
    ordered = sorted(columns, key=day_of.__getitem__)
    days = list(day_of.values())
    if "number" in heading_by_kind or all(day.iso_date() for day in days):
        for column in columns:
            if days.count(day_of[column]) > 1:
                raise table.error(f"the day {column.heading} has two columns")
        return ordered
    for first, second in pairwise(columns):
        has_week_number = re.search(r"\d", second.heading)
        if day_of[first] == day_of[second] and not has_week_number:
            both = quoted([first.heading, second.heading])
            table.warn(f"{both} are planned as two days; add them up if they are one")
    # Weekdays and dates without a year stay as written, unless they run exactly backwards.
    return ordered if len(columns) > 2 and ordered == columns[::-1] else columns


def _refuse_stray_column(table: InputTable, days: Columns, rows: NodeByRow) -> None:
    """Refuse a column of figures amid the days, or named almost like one: it may be a day."""
    # These are columns like "Mon opens". `beside_day` returns "opens" for such a heading, and
    # `topic_of` says whether it is about a known subject.
    timed = table.daily_time_columns
    for column in table.columns:
        heading = column.heading
        if column.is_used or column in timed or (beside_day(heading) and topic_of(heading)):
            continue  # it is known, or says more about a day
        is_amid_days = days[0].index < column.index < days[-1].index
        if not (is_amid_days or resembles_weekday(heading)) or "total" in squashed(heading):
            continue
        if any_numeric(map(column.cell, rows)):
            reason = f"{heading!r} stands among the days, but"
            way_out = ignoring(heading, f"{reason} does not look like one")
            if resembles_weekday(heading) or len(squashed(heading)) <= 3:
                names = [plain_spelling(c.heading) for c in table.columns if c in (*days, column)]
                way_out = Suggestion("columns.days", names, f"{reason} is not a known one")
            raise table.error(
                f"{heading!r} in column {column.index + 1} is among the days but is not "
                "one; rename it, or list the days with instance.columns.days=[A,B]",
                *likely_columns(table, ["days"]) or [way_out],
            )


def has_ticks(table: InputTable, rows: NodeByRow) -> bool:
    """Return whether the columns of the days only mark when a visit is due."""
    words = {lower_text(column.cell(row)) for row in rows for column in table.day_columns}
    if not table.day_columns or words.difference(YES, NO, NOTHING):
        return False
    if not table.has("quantity"):  # then a 1 is an amount
        return "1" not in words and not words.isdisjoint(YES)
    quantity = table.all_for("quantity")[0]
    ticks = {row: sum(_take_tick(column, row) for column in table.day_columns) for row in rows}
    if all(text_of(quantity.cell(row) or 0) == str(ticks[row]) for row in rows):
        quantity.set_aside(*rows)
        return False  # they are amounts of 1, and the quantity is their total
    table.sheet.remark(f"each ticked day orders the {quantity.heading}")
    return True


def _take_tick(column: Column, row: int) -> bool:
    return lower_text(column.take(row)) in YES
