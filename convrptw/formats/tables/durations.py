"""The longest shift and the arrival spread: their labels, and their values with a unit."""

import logging
import re

from convrptw.errors import InputError
from convrptw.formats.tables.sheet import Cell
from convrptw.formats.tables.values import Numbers, is_duration
from convrptw.formats.tables.words import name_and_unit, question_remarks, text_of, unit_in

_log = logging.getLogger(__name__)

_MOST = "(max|maximum|maximal|maximale|longest)"
_SHIFT = re.compile(
    rf"{_MOST}?(shift|(shift|route|tour|duty|work|working|workday|day)(length|duration|limit)"
    r"|(work|working|duty)(time|day)|(daily)?hours(per|a)day|arbeitszeit|schicht(lange|dauer)"
    rf"|jornada)|{_MOST}(duration|routetime|shifttime)"
)
_SHIFT_IN_HOURS = re.compile(rf"{_MOST}|{_MOST}?(work|working|duty|daily)")  # and then "hours"
_SPREAD = re.compile(
    rf"{_MOST}?((arrival|delivery)(time)?(spread|difference|variation|consistency)|spread)(limit)?"
)
_MOST_HOURS = 24


def is_shift(label: str) -> bool:
    name, unit = name_and_unit(label)
    if (name.endswith("routelength") and not unit) or unit in ("km", "miles"):
        return False  # a distance
    return bool(_SHIFT.fullmatch(name) or (unit == "hours" and _SHIFT_IN_HOURS.fullmatch(name)))


def says_which_shift(label: str, cell: Cell) -> bool:
    """Rather than how long it is."""
    return label.lower() == "shift" and text_of(cell) in ("1", "2", "3")


def is_spread(label: str) -> bool:
    return _SPREAD.fullmatch(name_and_unit(label)[0]) is not None


def duration_minutes(
    cell: Cell, label: str, numbers: Numbers, time_unit: str | None, place: str
) -> float:
    """`time_unit` applies if neither the cell nor its label has one. No `place`, no warnings."""
    if place and not is_duration(cell):
        question_remarks(label, place, "the usual one")
    return numbers.duration(cell, _unit(label) or time_unit or "")


def shift_minutes(
    cell: Cell, label: str, numbers: Numbers, time_unit: str | None, place: str, clock_times: bool
) -> float:
    if not (minutes := duration_minutes(cell, label, numbers, time_unit, place)):
        raise InputError("a shift must be longer than 0")
    if _unit(label) == "hours" and minutes > _MOST_HOURS * 60:
        raise InputError(
            f"{text_of(cell)} hours are more than a day; weekly limits are not supported"
        )
    is_bare = not _unit(label) and time_unit in (None, "clock") and text_of(cell)[-1].isdigit()
    if clock_times and is_bare and minutes <= _MOST_HOURS:
        if place:
            _log.warning("%s: %r has no unit, and is taken for hours", place, label)
        return minutes * 60
    return minutes


def _unit(label: str) -> str:
    return name_and_unit(label)[1] or unit_in(label)
