"""Capacity and the other settings, found by name beside their value or above it."""

import logging
import math
import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import takewhile
from typing import Any, TypeVar

from convrptw.errors import InputError
from convrptw.formats.options import CHOICES, ReadOptions
from convrptw.formats.problems import Problems
from convrptw.formats.suggestions import (
    ignoring,
)
from convrptw.formats.tables.durations import (
    duration_minutes,
    is_shift,
    is_spread,
    says_which_shift,
    shift_minutes,
)
from convrptw.formats.tables.kinds import is_capacity, is_plain_capacity
from convrptw.formats.tables.sheet import Cell, Sheet
from convrptw.formats.tables.table import Table
from convrptw.formats.tables.values import KM_PER, Numbers, is_time_range, looks_numeric
from convrptw.formats.tables.words import (
    NOTHING,
    load_unit_in,
    name_and_unit,
    question_remarks,
    quoted,
    squashed,
    text_of,
    unit_named,
)
from convrptw.model.rules.flexible_schedule import SCHEDULES

_log = logging.getLogger(__name__)

_NAMES = {
    "max_vehicles": "maxvehicles vehicles maximumvehicles numberofvehicles fleetsize maxdrivers",
    "speed": "speed averagespeed avgspeed velocidad geschwindigkeit",
    "rounding": "rounding",
    "time_unit": "timeunit timeunits",
    "schedule": "schedule departures",
}
_KEYS = {name: key for key, names in _NAMES.items() for name in names.split()}
_TESTS = {"capacity": is_capacity, "max_duration": is_shift, "max_arrival_spread": is_spread}
_CHOICES = {**CHOICES, "schedule": SCHEDULES}
_WORDS = {*CHOICES["rounding"], *CHOICES["time_unit"], *SCHEDULES}
_KMH_PER = {"miles": KM_PER["miles"], "m/s": 3.6}
_SHEET_NAMES = ("settings", "parameters", "options", "config")

_Value = TypeVar("_Value")


@dataclass(frozen=True)
class Statement:
    key: str
    label: str  # with its unit, if it has one
    sheet: Sheet
    row: int
    cell: Cell

    @property
    def place(self) -> str:
        return self.sheet.place(self.row)


def find_settings(
    sheets: Iterable[Sheet], tables: list[Table], problems: Problems
) -> dict[str, list[Statement]]:
    """By key. `tables` are those on the sheets, whose cells are not labels."""
    found = defaultdict(list)
    for sheet in sheets:
        table = next((table for table in tables if table.sheet is sheet), None)
        for stated in _statements(sheet, table, problems):
            found[stated.key].append(stated)
    return found


def with_settings(
    options: ReadOptions, found: Mapping[str, list[Statement]], problems: Problems
) -> ReadOptions:
    """The options, completed by the settings that do not depend on the orders or the windows."""

    def value(stated: Statement) -> Any:
        result: Any = text_of(stated.cell).lower()
        if stated.key not in _CHOICES:
            result = Numbers(stated.sheet, options.decimal).number(stated.cell)
        if stated.key == "speed":
            question_remarks(stated.label, stated.place, "km/h")
            result *= _KMH_PER.get(name_and_unit(stated.label)[1], 1)
        replace(options, **{stated.key: result})  # checks it
        return result

    values = {}
    for key in _NAMES:
        if (keyed := getattr(options, key)) is not None:
            name_overridden(found[key], keyed)
        elif (stated := agreed_value(found[key], value, problems)) is not None:
            values[key] = stated
    if values:
        listed = (f"{key} {text_of(each)}" for key, each in values.items())
        _log.info("Settings found in the tables: %s", ", ".join(listed))
    return replace(options, **values)


def time_limit(
    found: list[Statement], options: ReadOptions, clock_times: bool, problems: Problems
) -> float:
    """The longest shift or the arrival spread as the tables state it; else infinite."""

    def minutes(stated: Statement) -> float:
        numbers = Numbers(stated.sheet, options.decimal)
        reading = (stated.cell, stated.label, numbers, options.time_unit, stated.place)
        if stated.key == "max_duration":
            return shift_minutes(*reading, clock_times)
        return duration_minutes(*reading)

    if found and (keyed := getattr(options, found[0].key)) is not None:
        name_overridden(found, keyed)
        problems = Problems()  # a value that is replaced may be faulty
    if (value := agreed_value(found, minutes, problems)) is None:
        return math.inf
    _log.info("Setting found in the tables: %s %.15g", found[0].key, value)
    return value


def agreed_value(
    statements: Sequence[Statement], read: Callable[[Statement], _Value], problems: Problems
) -> _Value | None:
    """The one value of a setting, if it has a sound one."""
    found: list[tuple[_Value, str]] = []
    for stated in statements:
        with problems.noting(f"{stated.place}, {stated.key}"):
            found.append((read(stated), stated.place))
            if found[-1][0] != found[0][0]:
                raise InputError(
                    f"differs from {found[0][1]}, but one value must hold for all vehicles; "
                    f"choose it with instance.{stated.key}=..., or list them in a table of drivers"
                )
    return found[0][0] if found else None


def name_overridden(statements: Sequence[Statement], keyed: Cell) -> None:
    if values := dict.fromkeys(text_of(stated.cell) for stated in statements):
        _log.log(
            logging.WARNING if len(values) > 1 else logging.INFO,
            "%s: instance.%s=%s replaces %s",
            *(statements[0].place, statements[0].key, text_of(keyed), quoted(values)),
        )


@lru_cache(maxsize=4096)
def _key_of(label: str) -> str | None:
    tested = (key for key, test in _TESTS.items() if test(label))
    return _KEYS.get(name_and_unit(label)[0]) or next(tested, None)


def is_setting(cell: Cell) -> bool:
    return _key_of(text_of(cell)) is not None


def _is_meant(key: str, label: str, value: Cell, is_heading: bool) -> bool:
    """Words like "schedule" and "shift" also occur in titles, and above customers' own values."""
    if key == "schedule":
        return text_of(value).lower() in SCHEDULES
    if key not in _TESTS or is_plain_capacity(label):
        return True
    is_which_shift = says_which_shift(label, value)
    is_figure = looks_numeric(value) and not is_time_range(value)
    return not (is_heading or is_which_shift) and (
        is_figure or value in NOTHING or is_setting(value)
    )


def _statements(sheet: Sheet, table: Table | None, problems: Problems) -> Iterator[Statement]:
    headed = {column for column, heading in enumerate(table.headings if table else ()) if heading}
    for row in sheet.filled_rows():
        cells = sheet.rows[row]
        in_table = headed if table and row > table.header and not _is_short(cells) else ()
        named = False
        for column, cell in enumerate(cells[:100]):
            if column in in_table or not isinstance(cell, str) or not cell or cell[0].isdigit():
                continue
            label, inline = (part.strip() for part in (*re.split("[:=]", cell, maxsplit=1), "")[:2])
            if not (key := _key_of(label)) or not sheet.is_left(row, column):
                continue
            is_heading = bool(table and row == table.header and column in headed)
            if not _is_meant(key, label, inline or sheet.cell(row, column + 1), is_heading):
                continue
            named = True
            if inline:
                sheet.take(row, column)
                yield Statement(key, label, sheet, row, inline)
            else:
                yield from _labelled_by(sheet, row, column, key, is_heading)
        if not (named or table) and squashed(sheet.name) in _SHEET_NAMES:
            _refuse_unknown(sheet, row, problems)


def _labelled_by(
    sheet: Sheet, row: int, column: int, key: str, is_heading: bool
) -> Iterator[Statement]:
    """The value beside a label, and its unit after that; or the unit and the values below it."""
    label, beside = text_of(sheet.cell(row, column)), sheet.cell(row, column + 1)
    is_beside = not is_heading and (looks_numeric(beside) or text_of(beside).lower() in _WORDS)
    below = range(row + 1, 0 if is_beside else len(sheet.rows))
    filled = (each for each in below if sheet.cell(each, column) not in NOTHING)
    above_next_table = takewhile(lambda each: each not in sheet.header_rows, filled)
    rows = [each for each in above_next_table if sheet.is_left(each, column)]
    if rows and key not in _CHOICES and (unit := _unit_at(sheet, rows[0], column)):
        label, rows = label + unit, rows[1:]
    values = list(takewhile(lambda each: looks_numeric(sheet.cell(each, column)), rows))
    values = values or [
        each for each in rows[:1] if text_of(sheet.cell(each, column)).lower() in _WORDS
    ]

    if values:
        sheet.take_heading(row, column)
        yield from (Statement(key, label, sheet, each, sheet.take(each, column)) for each in values)
    elif not is_heading and beside != "" and not is_setting(beside):
        sheet.take(row, column)
        label += _unit_at(sheet, row, column + 2)
        yield Statement(key, label, sheet, row, sheet.take(row, column + 1))
    elif rows[:1] != [row + 1] or is_setting(sheet.cell(row + 1, column)):
        sheet.set_aside(row, column)  # it was left blank


def _unit_at(sheet: Sheet, row: int, column: int) -> str:
    text = text_of(sheet.cell(row, column)).strip("([])")
    if not (unit_named(text) or (load_unit_in(text) and text.isalnum())):
        return ""
    sheet.set_aside(row, column)
    return f" ({text})"


def _is_short(cells: list[Cell]) -> bool:
    return len(cells) - cells.count("") <= 2


def _refuse_unknown(sheet: Sheet, row: int, problems: Problems) -> None:
    label, *values = (cell for cell in sheet.rows[row] if cell != "")
    if not values or looks_numeric(label) or squashed(text_of(values[0])) == "value":
        return
    unknown = f"{sheet.place(row)}: the setting {quoted([label])} is not supported"
    if looks_numeric(values[0]):
        problems.add(
            f"{unknown}; use {', '.join([*_TESTS, *_NAMES])}",
            ignoring(text_of(label), f"the setting {quoted([label])} is not supported"),
        )
    else:
        _log.warning("%s, so %s is not used", unknown, quoted(values))
    sheet.set_aside(row)
