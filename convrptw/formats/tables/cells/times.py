"""Reads a cell as a clock time, a time with a date, or a time window, in several languages."""

import re
from datetime import date, datetime, time, timedelta
from typing import NamedTuple

from convrptw.formats.tables.cells.days import day_kinds
from convrptw.formats.tables.cells.sheet import Cell
from convrptw.formats.tables.cells.words import looks_numeric, text_of

DAY = 1440  # minutes
# This turns typographic spaces, apostrophes and minus signs into their ASCII forms.
PLAIN_SIGNS = str.maketrans({"\xa0": " ", "\u202f": " ", "\u2019": "'", "−": "-"})

_CLOCK = re.compile(  # 8.30 is a clock time only before am, pm or Uhr
    r"(\d{1,2})(?:(?:[:h]|\.(?=\d\d\s*[apu]))([0-5]\d)(?::([0-5]\d(?:\.\d+)?))?)?"
    r"\s*(?:([ap])\.?m\.?|h|uhr)?",
    re.ASCII,
)
_ONE_END = (  # "before 10:00" or "after 13:00"
    r"(?i)(?:(?P<due>before|by|until|till|up to|no later than|bis|vor|avant|antes de|hasta)"
    r"|after|from|not before|ab|nach|après|dès|à partir de|desde|después de)\s+(?:las? )?"
    r"(?P<time>\d.*)"
)
# The word between the ends of a range. The lookahead keeps the "a" of "a.m." from counting.
_UNTIL = r"\b(?:to|till|until|bis|tot|do|a|à|às|alle)\b(?!\.?m)"
_RANGE = re.compile(rf"(.+?)\s*(?:[-–—]|{_UNTIL})\s*(.+)")
_CLOCK_RANGE = re.compile(rf"\d(:|h)\d\d[\sapm.]*([-–—]|{_UNTIL})\s*\d|[-–—]\s*\d\d?:\d\d")
_DATE_AND_TIME = re.compile(r"(.{6,30}?)(?:T|,?\s+)(\d\d?:\d\d.{0,10}?)(?:Z|\+\d\d:?\d\d)?")
# A spreadsheet stores 24:00 and later as a date just after its day zero, in either calendar.
_DAY_ZERO = datetime(1899, 12, 31)
_DAY_ZERO_BY_YEAR = {1899: _DAY_ZERO, 1900: _DAY_ZERO, 1904: datetime(1904, 1, 1)}


_Ends = tuple[str, str]  # of a window or a range


class DatedTime(NamedTuple):
    date: str  # as it is written
    minutes: float  # after its midnight


def clock_minutes(cell: Cell) -> float | None:
    """Return the minutes after midnight, or None if the cell is not a clock time."""
    if isinstance(cell, time):
        cell = datetime.combine(_DAY_ZERO, cell)
    if isinstance(cell, date) and cell.year in _DAY_ZERO_BY_YEAR:
        length = datetime.fromisoformat(str(cell)) - _DAY_ZERO_BY_YEAR[cell.year]
        cell = max(length, length % timedelta(days=1))  # before day zero, only its time counts
    if isinstance(cell, timedelta):
        # It is rounded to a tenth of a second, as a spreadsheet stores fractions of a day.
        return round(cell.total_seconds(), 1) / 60
    if not isinstance(cell, str) or cell.isdigit():
        return None
    match = _CLOCK.fullmatch(text_of(cell).translate(PLAIN_SIGNS).lower())
    if not match or match[0].isdigit():
        return None
    hours, minutes, seconds = (float(part or 0) for part in match.group(1, 2, 3))
    if am_or_pm := match[4]:
        if not 1 <= hours <= 12:
            return None
        hours = hours % 12 + 12 * (am_or_pm == "p")
    return hours * 60 + minutes + seconds / 60


def is_clock_time(cell: Cell) -> bool:
    return clock_minutes(cell) is not None


def dated_time(cell: Cell) -> DatedTime | None:
    """Return the date and the time of a cell that has both, such as "2026-03-02 08:00"."""
    if isinstance(cell, datetime) and cell.year not in _DAY_ZERO_BY_YEAR:
        day, minutes = str(cell.date()), clock_minutes(cell.time())
    elif (
        isinstance(cell, str)
        and (match := _DATE_AND_TIME.fullmatch(cell))
        and day_kinds(match[1]) == {"date"}
    ):
        day, minutes = match[1], clock_minutes(match[2])
    else:
        return None
    return None if minutes is None else DatedTime(day, minutes)


def has_time_of_day(cell: Cell) -> bool:
    """Return whether the cell is a clock time, with or without a date."""
    return is_clock_time(cell) or bool(dated_time(cell))


def window_ends(cell: Cell) -> _Ends | None:
    """Split a cell like "8-9am" or "before noon" into both ends. An open end is blank."""
    text = re.sub(r"(?i)\b(12 ?)?(noon|midday)\b", "12pm", str(cell)[:100])
    text = re.sub(r"(?i)^(?:between|zwischen|entre) (.+) (?:and|und|et|y) ", r"\1-", text)
    if ends := _range_ends(re.sub(r"(?i)^(from|von|de) ", "", text)):
        return ends
    if match := re.fullmatch(_ONE_END, text):
        return ("", match["time"]) if match["due"] else (match["time"], "")
    return None


def is_time_range(cell: Cell) -> bool:
    """Return whether the cell is one range of times or numbers, such as 6:00-14:00 or 60-480."""
    ends = isinstance(cell, str) and _range_ends(cell)
    return all(map(looks_numeric, ends)) if ends else False


def has_clock_range(cell: Cell) -> bool:
    """Return whether the cell holds one or more windows like 08:00-12:00."""
    if not isinstance(cell, str) or not looks_numeric(cell) or dated_time(cell):
        return False
    return bool(_CLOCK_RANGE.search(cell[:100].lower()))


def is_clock_window(cell: Cell) -> bool:
    """Return whether the cell is a window of clock times in any form, also "before 10:00"."""
    ends = isinstance(cell, str) and not dated_time(cell) and window_ends(cell)
    return has_clock_range(cell) or any(map(is_clock_time, ends or ()))


def _range_ends(text: str) -> _Ends | None:
    """Split a text at its dash or its word for "to". Return None unless it has just two parts."""
    match = _RANGE.fullmatch(text[:100])
    return (match[1], match[2]) if match and not _RANGE.fullmatch(match[2]) else None
