"""Finds the settings that stand on a sheet, such as the capacity or the longest shift.

A setting is a label and a value. The value stands in the same cell after a colon, beside the label,
or below it. `instance/settings.py` and `instance/capacities.py` read the values.

To *take* a cell records that its value is used, and to *set it aside* that it needs no mention.
`unused.py` later names every other filled cell to the user. Until then it `is_left`. Labels are
compared by their `bare_name`: in lower case, and without spaces, accents or unit.
"""

import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache
from itertools import takewhile

from convrptw.formats.options import CHOICES
from convrptw.formats.suggestions import ignoring, warn
from convrptw.formats.tables.cells.messages import Located
from convrptw.formats.tables.cells.sheet import Cell, Sheet, Sheets
from convrptw.formats.tables.cells.times import is_time_range
from convrptw.formats.tables.cells.units import bare_name, heading_unit, load_unit, unit_named
from convrptw.formats.tables.cells.used_cells import UsedCells
from convrptw.formats.tables.cells.words import (
    NOTHING,
    by_word,
    looks_numeric,
    lower_text,
    quote,
    quoted,
    squashed,
    squashed_text,
    text_of,
)
from convrptw.formats.tables.meanings.load_kinds import is_capacity, is_plain_capacity
from convrptw.formats.tables.meanings.table import InputTable, TableContext, Tables
from convrptw.model.rules import SETTINGS, ArrivalSpread, MaxDrivers, MaxDuration
from convrptw.model.rules.flexible_schedule import SCHEDULES
from convrptw.model.rules.rule import Limit

# By key, the labels of the settings that only fill in an option that the user has not given.
OPTION_LABELS = {
    "max_vehicles": "maxvehicles vehicles maximumvehicles numberofvehicles fleetsize maxdrivers",
    "speed": "speed averagespeed avgspeed velocidad geschwindigkeit",
    "rounding": "rounding",
    "time_unit": "timeunit timeunits",
    "schedule": "schedule departures",
}
WORD_KEYS = ("rounding", "time_unit", "schedule")  # their values are words, not numbers
# The optional rules that are one upper limit, such as the longest shift, by their keys.
LIMITS = {key: rule for key, rule in SETTINGS.items() if isinstance(rule, Limit)}
# These limits are lengths of time, and have labels of their own. Any other is labelled by its key.
TIME_LIMITS = (MaxDuration.key, ArrivalSpread.key)

_KEY_BY_LABEL = by_word(OPTION_LABELS) | {
    squashed(key): key for key in LIMITS if key not in TIME_LIMITS
}
_DRIVERS_PER_CUSTOMER = "(max|maximum|most)?(numberof)?driversper(customer|client|shop|store)"
_VALUE_WORDS = {*CHOICES["rounding"], *CHOICES["time_unit"], *SCHEDULES}
_SHEET_NAMES = ("settings", "parameters", "options", "config")
_MOST = "(max|maximum|maximal|maximale|longest)"
_SHIFT = (
    rf"{_MOST}?(shift|(shift|route|tour|duty|work|working|workday|day)(length|duration|limit)"
    r"|(work|working|duty)(time|day)|(daily)?hours(per|a)day|arbeitszeit|schicht(lange|dauer)"
    rf"|jornada)|{_MOST}(duration|routetime|shifttime)"
)
_SHIFT_BEFORE_HOURS = rf"{_MOST}|{_MOST}?(work|working|duty|daily)"  # "hours" counts as the unit
_SPREAD = (
    rf"{_MOST}?((arrival|delivery)(time)?(spread|difference|variation|consistency)|spread)(limit)?"
)


@dataclass(frozen=True)
class StatedSetting(Located):
    """One value of a setting, as a sheet states it. Its place is the value's row."""

    key: str
    label: str  # with its unit, if it has one
    sheet: Sheet
    row: int
    cell: Cell

    def __str__(self) -> str:
        return self.sheet.place(self.row)


StatedByKey = dict[str, list[StatedSetting]]


@lru_cache(maxsize=4096)
def _setting_key(label: str) -> str | None:
    name = bare_name(label)
    if key := _KEY_BY_LABEL.get(name):
        return key
    if re.fullmatch(_DRIVERS_PER_CUSTOMER, name):
        return MaxDrivers.key
    if is_capacity(label):
        return "capacity"
    if is_shift(label):
        return MaxDuration.key
    return ArrivalSpread.key if re.fullmatch(_SPREAD, name) else None


def is_setting(label: Cell) -> bool:
    return bool(_setting_key(text_of(label)))


def is_shift(label: str) -> bool:
    """Return whether it is a label for the longest shift."""
    name = bare_name(label)
    unit = heading_unit(label)
    # A "route length" without a unit is presumed to be in kilometres or miles.
    if (name.endswith("routelength") and not unit) or unit in ("km", "miles"):
        return False  # it is a distance
    is_hours = unit == "hours" and re.fullmatch(_SHIFT_BEFORE_HOURS, name)
    return bool(is_hours or re.fullmatch(_SHIFT, name))


def may_be_length(label: str, value: Cell) -> bool:
    """Return whether the value is a figure, and not a shift's hours or the number of a shift."""
    is_shift_number = label.lower() == "shift" and text_of(value) in ("1", "2", "3")
    return looks_numeric(value) and not is_time_range(value) and not is_shift_number


def find_settings(tables: Tables, others: Sheets, context: TableContext) -> StatedByKey:
    """Return the settings around these tables and on the other sheets; a missing key has none."""
    found = defaultdict(list)
    table_on = {table.sheet: table for table in tables}
    for sheet in [*table_on, *others]:
        for stated in _settings_on(sheet, table_on.get(sheet), context):
            found[stated.key].append(stated)
    return found


def _settings_on(
    sheet: Sheet, table: InputTable | None, context: TableContext
) -> Iterator[StatedSetting]:
    """Yield the settings of one sheet, going through each cell that could be a label."""
    used = context.used_cells(sheet)
    headed = {column.index for column in table.headed_columns} if table else set()
    for row in sheet.filled_rows:
        # A row of the table has no labels under the headings. But a row of at most two cells may be
        # a label and its value.
        is_table_row = table and row > table.header and len(sheet.filled_cells(row)) > 2
        has_label = False
        # Labels are looked for only in the first 100 columns.
        for column, cell in enumerate(sheet.rows[row][:100]):
            if (
                not isinstance(cell, str)
                or cell[:1].isdigit()
                or (is_table_row and column in headed)
            ):
                continue
            label, *after_colon = map(str.strip, re.split("[:=]", cell, maxsplit=1))
            inline = "".join(after_colon)  # the value of a text like "capacity: 30" or "speed = 40"
            if not (key := _setting_key(label)) or not used.is_left(row, column):
                continue
            is_heading = bool(table and row == table.header and column in headed)
            if not _is_meant(key, label, inline or sheet.cell(row, column + 1), is_heading):
                continue
            has_label = True
            if inline:
                used.take(row, column)
                yield StatedSetting(key, label, sheet, row, inline)
            else:
                yield from _values_of_label(used, row, column, key, is_heading)
        if not (has_label or table) and squashed(sheet.name) in _SHEET_NAMES:
            _name_unknown_setting(used, row, context)


def _is_meant(key: str, label: str, value: Cell, is_heading: bool) -> bool:
    """Return whether the label is meant as a setting.

    Words like "schedule" and "shift" also occur in titles, and above customers' own values.
    """
    if key == "schedule":
        return lower_text(value) in SCHEDULES
    if key in OPTION_LABELS or is_plain_capacity(label):
        return True
    # The value may also be blank, or be the next label of a row whose values stand below.
    return not is_heading and (may_be_length(label, value) or value in NOTHING or is_setting(value))


def _values_of_label(
    used: UsedCells, row: int, column: int, key: str, is_heading: bool
) -> Iterator[StatedSetting]:
    """Yield the value beside the label at this cell, or else each of the values below it.

    A unit may follow a value that stands beside the label, or precede those that stand below it.
    """
    sheet = used.sheet

    def cell_in(row: int) -> Cell:
        return sheet.cell(row, column)

    label = text_of(cell_in(row))
    beside = sheet.cell(row, column + 1)
    below = []
    if is_heading or not (looks_numeric(beside) or lower_text(beside) in _VALUE_WORDS):
        for each in sheet.rows_below(row):
            if cell_in(each) in NOTHING:
                continue
            if each in used.header_rows:  # another table begins
                break
            if used.is_left(each, column):
                below.append(each)
    if below and key not in WORD_KEYS and (unit := _unit_suffix(used, below[0], column)):
        label += unit
        del below[0]
    value_rows = list(takewhile(lambda each: looks_numeric(cell_in(each)), below))
    if below and lower_text(cell_in(below[0])) in _VALUE_WORDS:
        value_rows = below[:1]

    if value_rows:
        used.take_heading(row, column)
        for each in value_rows:
            yield StatedSetting(key, label, sheet, each, used.take(each, column))
    elif not is_heading and beside != "" and not is_setting(beside):
        used.take(row, column)
        label += _unit_suffix(used, row, column + 2)
        yield StatedSetting(key, label, sheet, row, used.take(row, column + 1))
    elif below[:1] != [row + 1] or is_setting(cell_in(row + 1)):
        used.set_aside(row, column)  # the setting was left blank


def _unit_suffix(used: UsedCells, row: int, column: int) -> str:
    """If the cell is a unit, set it aside and return it as the end of a label: " (kg)"."""
    text = text_of(used.sheet.cell(row, column)).strip("([])")
    if not (unit_named(text) or (load_unit(text) and text.isalnum())):
        return ""
    used.set_aside(row, column)
    return f" ({text})"


def _name_unknown_setting(used: UsedCells, row: int, context: TableContext) -> None:
    """On a sheet of settings, refuse an unknown one with a figure, and warn of one with a word."""
    label, *values = used.sheet.filled_cells(row)
    if not values or looks_numeric(label) or squashed_text(values[0]) == "value":
        return
    place = used.sheet.place(row)
    unknown = f"the setting {quote(label)} is not supported"
    if looks_numeric(values[0]):
        known = ", ".join(["capacity", *LIMITS, *OPTION_LABELS])
        # A problem refuses the file. `ignoring` suggests the option that would skip this setting.
        context.problems.add(f"{place}: {unknown}; use {known}", ignoring(text_of(label), unknown))
    else:
        warn(f"{place}: {unknown}, so {quoted(values)} is not used")
    used.set_row_aside(row)
