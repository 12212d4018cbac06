"""Reads the values of the settings that stand on the sheets, other than the capacities.

An option that the user gives beside the file replaces the sheets' setting. A setting may stand
several times, but only with one value.

A `StatedSetting` is one place where a setting stands: its `key` is our name for it, its `label` is
the text that names it on the sheet, and its `cell` is the value. A problem that is recorded in
`Problems` makes the file be refused once all have been gathered. `warn` and `remark` only log.
"""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import Any, TypeVar

from convrptw.errors import InputError
from convrptw.formats.options import ReadOptions
from convrptw.formats.problems import Problems
from convrptw.formats.tables.cells.messages import Located, remark
from convrptw.formats.tables.cells.numbers import NumberParser, written_duration
from convrptw.formats.tables.cells.sheet import Cell
from convrptw.formats.tables.cells.units import (
    KM_PER,
    heading_unit,
    label_unit,
    warn_of_unknown_units,
)
from convrptw.formats.tables.cells.words import lower_text, quoted, text_of, unique
from convrptw.formats.tables.meanings.settings import (
    LIMITS,
    OPTION_LABELS,
    TIME_LIMITS,
    WORD_KEYS,
    StatedByKey,
    StatedSetting,
)
from convrptw.formats.tables.meanings.table import TableContext

_KMH_PER = {"miles": KM_PER["miles"], "m/s": 3.6}
_HOURS_IN_A_DAY = 24

Statements = list[StatedSetting]  # each place at which one setting is stated
_Value = TypeVar("_Value")


def completed_options(settings: StatedByKey, context: TableContext) -> ReadOptions:
    """Return the options with the settings filled in that do not depend on orders or windows.

    A table's own `options` lack them, so whatever reads a time or a trip must be given these.
    """
    options = context.options

    def read(stated: StatedSetting) -> Any:
        value: Any = lower_text(stated.cell)
        # `WORD_KEYS` are the settings whose value is a word rather than a number.
        if stated.key not in WORD_KEYS:
            value = stated_number(stated, options)
        if stated.key == "speed":
            warn_of_unknown_units(stated.label, stated, assumed="km/h")
            value *= _KMH_PER.get(heading_unit(stated.label), 1)
        replace(options, **{stated.key: value})  # this refuses a value that the option cannot have
        return value

    values = {}
    # These are the options that a sheet may also state.
    for key in OPTION_LABELS:
        if (given := getattr(options, key)) is not None:
            name_replaced(settings[key], given)
        elif (value := agreed_value(settings[key], read, context.problems)) is not None:
            values[key] = value
    if values:
        listed = ", ".join(f"{key} {text_of(value)}" for key, value in values.items())
        remark(f"Settings found in the tables: {listed}")
    return replace(options, **values)


def read_limits(
    settings: StatedByKey, has_clock_times: bool, context: TableContext
) -> dict[str, Any]:
    """Return by key the limits that the sheets state, such as the longest shift.

    The options that replace them are applied later, to an instance of any format.
    """
    options = context.options

    def read(stated: StatedSetting) -> float:
        if stated.key in TIME_LIMITS:
            return limit_minutes(stated, options, has_clock_times, warn_at=stated)
        return LIMITS[stated.key].checked(stated_number(stated, options))

    limits = {}
    for key in LIMITS:
        problems = context.problems
        if (given := getattr(options, key, None)) is not None:
            name_replaced(settings[key], given)
            # The sheets' faults go to a list that is thrown away.
            problems = Problems()  # a value that is replaced may be faulty
        if (value := agreed_value(settings[key], read, problems)) is not None:
            remark(f"Setting found in the tables: {key} {value:.15g}")
            limits[key] = value
    return limits


def limits_the_shift(limits: dict[str, Any], options: ReadOptions) -> bool:
    """Return whether the sheets' limits or the user's options give a longest shift."""
    return "max_duration" in limits or (options.max_duration or math.inf) < math.inf


def limit_minutes(
    stated: StatedSetting, options: ReadOptions, has_clock_times: bool, warn_at: Located | None
) -> float:
    """Read a shift or an arrival spread. Warnings about its unit go to `warn_at`, if any."""
    cell = stated.cell
    unit = label_unit(stated.label)
    if warn_at and not written_duration(cell):
        warn_of_unknown_units(stated.label, warn_at)
    numbers = NumberParser(stated.sheet, options.decimal)
    minutes = numbers.duration(cell, unit or options.time_unit or "")
    if stated.key != "max_duration":
        return minutes
    if not minutes:
        raise InputError("a shift must be longer than 0")
    if unit == "hours" and minutes > _HOURS_IN_A_DAY * 60:
        raise InputError(
            f"{text_of(cell)} hours are more than a day; weekly limits are not supported"
        )
    has_no_unit = not unit and options.time_unit in (None, "clock") and text_of(cell)[-1].isdigit()
    # Beside clock times, a shift of 8 means hours. A figure up to 24 is too small for minutes.
    if has_clock_times and has_no_unit and minutes <= _HOURS_IN_A_DAY:
        if warn_at:
            warn_at.warn(f"{stated.label!r} has no unit, and is taken for hours")
        return minutes * 60
    return minutes


def stated_number(stated: StatedSetting, options: ReadOptions) -> float:
    return NumberParser(stated.sheet, options.decimal).number(stated.cell)


def agreed_value(
    statements: Statements, read: Callable[[StatedSetting], _Value], problems: Problems
) -> _Value | None:
    """Return the first valid value of a setting, and report those that are faulty or differ."""
    first = agreed = None
    for stated in statements:
        # An `InputError` in this block is recorded as a problem, and the loop goes on.
        with problems.noting(f"{stated}, {stated.key}"):
            value = read(stated)
            if not first:
                first, agreed = stated, value
            elif value != agreed:
                raise InputError(
                    f"differs from {first}, but one value must hold for all vehicles; "
                    f"choose it with instance.{stated.key}=..., or list them in a table of drivers"
                )
    return agreed


def name_replaced(statements: Statements, given: Cell) -> None:
    """Say that an option replaces the sheets' value. If they have several, that is a warning."""
    if values := unique(text_of(stated.cell) for stated in statements):
        first = statements[0]
        tell = first.warn if len(values) > 1 else first.remark
        tell(f"instance.{first.key}={text_of(given)} replaces {quoted(values)}")
