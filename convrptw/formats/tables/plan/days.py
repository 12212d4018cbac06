"""Reads on which days of the instance the rows of a plan fall.

They are in a column of days, or ticked in a column for each day, or in the name of the sheet.

A `WrittenDay` has a `kind`, such as "number", "weekday" or "date", and a `rank` within that kind. A
cell has one reading for each date order, "dmy" or "mdy". To *take* a cell records that its value is
used.
"""

from itertools import chain

from convrptw.formats.tables.cells.days import (
    WrittenDay,
    day_readings,
    listed_days,
    possible_days,
    read_days,
)
from convrptw.formats.tables.cells.words import NO, NOTHING, lower_text, text_of, unique
from convrptw.formats.tables.meanings.headings import SITE_KEYS
from convrptw.formats.tables.meanings.table import InputTable
from convrptw.model.instance import Instance
from convrptw.model.labels import day_label


def days_of_sheet(table: InputTable, instance: Instance) -> list[int]:
    """Return the day that the table's sheet in a workbook is named after, or none."""
    name = table.sheet.name
    # A sheet with a delimiter is a CSV file. Neither its name nor a bare number is taken for a day.
    if table.sheet.delimiter or name.isdigit():
        return []
    day = _day_index(name, day_readings(name).get(table.options.date_order or "dmy"), instance)
    return [] if day is None else [day]


def days_by_row(
    table: InputTable, rows: list[int], instance: Instance
) -> dict[int, dict[str, int | None]]:
    """Return each row's days as written, each with its index in the instance if it has one there.

    The result is empty if the rows name no days.
    """
    own_names = set(instance.day_names or ())
    # A table with windows, service times or positions (`SITE_KEYS`) also describes the customers.
    # Its lists of days and its columns for each day are then their orders, and not the plan's days.
    is_only_a_plan = not table.has_any(*SITE_KEYS)
    key = "visit_days" if is_only_a_plan and not table.has("day") else "day"
    written: dict[int, list[str]] = {}
    if table.has(key):
        column = table.column(key)
        for row in rows:
            cell = column.cell(row)
            text = text_of(cell)
            # A run's list of customers joins the instance's own names with a plus.
            names = [text] if text in own_names else text.split(" + ")
            are_own = own_names.issuperset(names)
            written[row] = names if are_own else list(map(text_of, listed_days(cell)))
    elif is_only_a_plan:
        for column in table.day_columns:
            column.take_heading()
            for row in rows:
                days = written.setdefault(row, [])
                if lower_text(column.take(row)) not in (*NOTHING, *NO):
                    days.append(column.heading)

    texts = unique(chain(*written.values()))
    meant = {}
    if not own_names.issuperset(texts):
        place = table.column("day") if table.has("day") else table
        meant = read_days(texts, table.options.date_order, place)
    indexes = {text: _day_index(text, meant.get(text), instance) for text in texts}
    return {row: {text: indexes[text] for text in own} for row, own in written.items()}


def _day_index(text: str, day: WrittenDay | None, instance: Instance) -> int | None:
    """Find a day by the instance's own name for it, or else by its date, weekday or number."""
    names = list(enumerate(instance.day_names or ()))
    fitting = [
        index
        for index, name in names
        if text.casefold() in (text_of(name).casefold(), day_label(instance, index).casefold())
    ]
    if day and not fitting:
        fitting = [index for index, name in names if _may_be_same(day, possible_days(name))]
        if not fitting and day.kind == "number" and 1 <= day.rank <= instance.days:
            # Tables number their days from 1.
            return day.rank - 1
    return fitting[0] if len(fitting) == 1 else None


def _may_be_same(day: WrittenDay, others: set[WrittenDay]) -> bool:
    """Return whether the day is one of the others, or is the date or the weekday of one."""
    weekdays = [other.as_weekday() for other in others]
    return day in others or day.as_weekday() in others or weekdays == [day]
