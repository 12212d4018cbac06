"""Cells as numbers and times, in the spellings of many countries."""

import re
from collections.abc import Iterable
from datetime import date, datetime, time, timedelta
from functools import cached_property
from itertools import chain
from typing import cast

import numpy as np

from convrptw.errors import InputError
from convrptw.formats.limits import MAX_MAGNITUDE
from convrptw.formats.suggestions import (
    RefusalError,
    Suggestion,
)
from convrptw.formats.tables.days import readings
from convrptw.formats.tables.sheet import UNREADABLE, Cell, Sheet
from convrptw.formats.tables.words import text_of
from convrptw.model.instance import Floats

DAY = 1440  # minutes
KM_PER = {"km": 1.0, "miles": 1.609344, "metres": 0.001}

_MINUTES_PER = {"days": 1440.0, "hours": 60.0, "seconds": 1 / 60, "milliseconds": 1 / 60_000}
_EITHER_MARK = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}", re.ASCII)  # 1,250: one, or a thousand?
_EITHER_MARK_IN_LINES = re.compile(f"^{_EITHER_MARK.pattern}$", re.MULTILINE)
_DIGITS_AND = {mark: re.compile(f"[0-9{mark}\n]+") for mark in ".,"}
_SPELLINGS = {
    point: re.compile(
        rf"[+-]?((\d+|[1-9]\d{{0,2}}([{group} ']\d{{3}})+)([{point}]\d*)?|[{point}]\d+)"
        r"([eE][+-]?\d+)?",
        re.ASCII,
    )
    for point, group in (".,", ",.")
}
_LOOKALIKES = str.maketrans({"\xa0": " ", "\u202f": " ", "\u2019": "'", "−": "-"})
_CLOCK = re.compile(  # 8.30 is a clock time only before am, pm or Uhr
    r"(\d{1,2})(?:(?:[:h]|\.(?=\d\d\s*[apu]))([0-5]\d)(?::([0-5]\d(?:\.\d+)?))?)?"
    r"\s*(?:([ap])\.?m\.?|h|uhr)?",
    re.ASCII,
)
_DURATION = re.compile(
    r"(?:(?P<hours>\d[\d.,]*|\d/[1-9])\s*(?:h|hrs?|hours?|std|stunden?|horas?|heures?)\.?)?\s*"
    r"(?:(?P<minutes>\d[\d.,]*)\s*(?:m|mn|mins?|minut[a-z]+)\.?)?",
    re.IGNORECASE,
)
_ONE_END = re.compile(
    r"(?:(?P<due>before|by|until|till|up to|no later than|bis|vor|avant|antes de|hasta)"
    r"|after|from|not before|ab|nach|après|dès|à partir de|desde|después de)\s+(?:las? )?"
    r"(?P<time>\d.*)",
    re.IGNORECASE,
)
_IN_MINUTES = re.compile(r"(.*\d)\s*min(?:s|utes?|\.)?", re.IGNORECASE)
_UNTIL = r"\b(?:to|till|until|bis|tot|do|a|à|às|alle)\b(?!\.?m)"
_RANGE = re.compile(rf"(.+?)\s*(?:[-–—]|{_UNTIL})\s*(.+)")
_CLOCK_RANGE = re.compile(rf"\d(:|h)\d\d[\sapm.]*([-–—]|{_UNTIL})\s*\d|[-–—]\s*\d\d?:\d\d")
_POSITION = re.compile(r"[(\[]?(-?\d{1,3}\.\d+)(?:\s*[,;/]\s*|\s+)(-?\d{1,3}\.\d+)[)\]]?")
_DATE_AND_TIME = re.compile(r"(.{6,30}?)(?:T|,?\s+)(\d\d?:\d\d.{0,10}?)(?:Z|\+\d\d:?\d\d)?")
_STARTS_AS_NUMBER = re.compile(r"""(="|')?[+\-−]?[.,]?\d""")
# A spreadsheet shows 24:00 and later as a date just after its day zero, in either calendar.
_DAY_ZERO = {1899: date(1899, 12, 31), 1900: date(1899, 12, 31), 1904: date(1904, 1, 1)}


def looks_numeric(cell: Cell) -> bool:
    """Whether a cell is meant as a number or a time, even a faulty one."""
    return not isinstance(cell, str) or cell in UNREADABLE or bool(_STARTS_AS_NUMBER.match(cell))


def clock_minutes(cell: Cell) -> float | None:
    """Minutes after midnight, or None if the cell is not a clock time."""
    if isinstance(cell, date) and cell.year in _DAY_ZERO:
        days = timedelta(days=max(cell.toordinal() - _DAY_ZERO[cell.year].toordinal(), 0))
        cell = days + _since_midnight(cell if isinstance(cell, datetime) else time())
    if isinstance(cell, time):
        cell = _since_midnight(cell)
    if isinstance(cell, timedelta):
        return round(cell.total_seconds(), 1) / 60
    if not isinstance(cell, str) or cell.isdigit():
        return None
    if not (match := _CLOCK.fullmatch(text_of(cell).translate(_LOOKALIKES).lower())):
        return None
    if match[0].isdigit() or (match[4] and not 1 <= int(match[1]) <= 12):
        return None
    hours = int(match[1]) % 12 + 12 * (match[4] == "p") if match[4] else int(match[1])
    return hours * 60 + int(match[2] or 0) + float(match[3] or 0) / 60


def range_ends(cell: Cell) -> tuple[str, str] | None:
    """Both halves of a cell like 08:00-12:00."""
    match = _RANGE.fullmatch(str(cell)[:100])
    return (match[1], match[2]) if match and not _RANGE.fullmatch(match[2]) else None


def window_ends(cell: Cell) -> tuple[str, str] | None:
    """The opening and closing in a cell like "8-9am" or "before noon". An open end is blank."""
    text = re.sub(r"\b(12 ?)?(noon|midday)\b", "12pm", str(cell)[:100], flags=re.IGNORECASE)
    text = re.sub(r"(?i)^(?:between|zwischen|entre) (.+) (?:and|und|et|y) ", r"\1-", text)
    if ends := range_ends(re.sub(r"(?i)^(from|von|de) ", "", text)):
        return ends
    if match := _ONE_END.fullmatch(text):
        return ("", match["time"]) if match["due"] else (match["time"], "")
    return None


def is_duration(cell: Cell) -> bool:
    """Whether it is a length of time with its unit, such as "1.5 hrs" or "1h 15m"."""
    return isinstance(cell, str) and cell != "" and _DURATION.fullmatch(cell) is not None


def is_time_range(cell: Cell) -> bool:
    ends = range_ends(cell) if isinstance(cell, str) else None
    return ends is not None and all(map(looks_numeric, ends))


def has_clock_range(cell: Cell) -> bool:
    """Whether it holds one or more windows like 08:00-12:00."""
    is_text = isinstance(cell, str) and looks_numeric(cell) and not dated_time(cell)
    return is_text and _CLOCK_RANGE.search(str(cell)[:100].lower()) is not None


def is_clock_window(cell: Cell) -> bool:
    """Like `has_clock_range`, but also for "8-9am" and "before 10:00"."""
    ends = window_ends(cell) if isinstance(cell, str) and not dated_time(cell) else None
    return has_clock_range(cell) or any(clock_minutes(end) is not None for end in ends or ())


def position_halves(cell: Cell) -> tuple[str, str] | None:
    """The latitude and longitude of a cell like "52.52, 13.40"."""
    match = _POSITION.fullmatch(cell) if isinstance(cell, str) else None
    return (match[1], match[2]) if match else None


def dated_time(cell: Cell) -> tuple[str, float] | None:
    """The date, and the minutes after its midnight, of a cell that has both."""
    if isinstance(cell, datetime) and cell.year not in _DAY_ZERO:
        return cell.date().isoformat(), round(_since_midnight(cell).total_seconds(), 1) / 60
    match = _DATE_AND_TIME.fullmatch(cell) if isinstance(cell, str) else None
    if not match or {day.kind for day in readings(match[1]).values()} != {"date"}:
        return None
    minutes = clock_minutes(match[2])
    return None if minutes is None else (match[1], minutes)


def _since_midnight(clock: time | datetime) -> timedelta:
    seconds = clock.second + clock.microsecond / 1e6
    return timedelta(hours=clock.hour, minutes=clock.minute, seconds=seconds)


class Numbers:
    """Reads the numbers of one sheet. Its errors name no place: the caller knows it."""

    def __init__(self, sheet: Sheet, decimal: str | None) -> None:
        self._sheet = sheet
        self._stated_mark = {"point": ".", "comma": ","}.get(decimal or "")

    def number(self, cell: Cell, signed: bool = False) -> float:
        if cell == "":
            raise InputError("the value is missing")
        value = self._parse(cell) if isinstance(cell, str) else cell
        if isinstance(value, bool) or not isinstance(value, int | float):
            raise InputError(f"expected a number, found {text_of(cell)[:40]!r}")
        if not abs(value) <= MAX_MAGNITUDE:
            raise InputError(f"{text_of(cell)[:40]} is beyond the limit of {MAX_MAGNITUDE:g}")
        if value < 0 and not signed:
            raise InputError(f"must not be negative, but is {text_of(cell)}")
        return float(value)

    def minutes(self, cell: Cell, unit: str = "") -> float:
        """A clock time, a duration such as 0:15 or "15 min", or a number in `unit`."""
        if (clock := clock_minutes(cell)) is not None:
            if clock < 0:
                raise InputError("must not be negative")
            return clock
        if isinstance(cell, str) and (match := _IN_MINUTES.fullmatch(cell)):
            return self.number(match[1])
        if cell != "" and not isinstance(cell, int | float) and not self._is_number(cell):
            raise InputError(f"expected minutes or a time like 08:30, found {text_of(cell)[:40]!r}")
        return self.number(cell) * _MINUTES_PER.get(unit, 1)

    def duration(self, cell: Cell, unit: str = "") -> float:
        """Like `minutes`, but also reads "1.5 hrs", which in a window could mean a time of day."""
        if not (isinstance(cell, str) and cell and (match := _DURATION.fullmatch(cell))):
            return self.minutes(cell, unit)
        hours, _, divisor = (match["hours"] or "0").partition("/")
        return self.number(hours) * 60 / int(divisor or 1) + self.number(match["minutes"] or "0")

    def plain_minutes(self, cells: list[Cell], unit: str) -> Floats | None:
        """`minutes` for a whole row at once, as a matrix has millions; None unless all is plain."""
        kinds, plain = set(map(type, cells)), cells
        try:
            if kinds == {str}:
                text = "\n".join(cast(list[str], cells))
                mark = "," if "," in text else "."
                if not _DIGITS_AND[mark].fullmatch(text) or self._stated_mark not in (None, mark):
                    return None
                unclear = None if self._stated_mark else _EITHER_MARK_IN_LINES.search(text)
                if unclear and self._decimal_mark_for(unclear[0]) != mark:
                    return None
                plain = list(text.replace(",", ".").split("\n"))
            elif not kinds <= {int, float}:
                return None
            values = np.array(plain, dtype=np.float64)
        except (ValueError, OverflowError):
            return None
        sound = len(values) == len(cells) and ((values >= 0) & (values <= MAX_MAGNITUDE)).all()
        return values * _MINUTES_PER.get(unit, 1) if sound else None

    def _is_number(self, cell: Cell) -> bool:
        return isinstance(cell, str) and self._parse(cell) is not None

    def _parse(self, text: str) -> float | None:
        if not text.isascii() or text.startswith(("'", "=")):
            text = text_of(text).translate(_LOOKALIKES)
        if self._stated_mark:
            marks = self._stated_mark
        elif _EITHER_MARK.fullmatch(text):
            marks = self._decimal_mark_for(text)
        else:
            marks = ".,"
        for mark in marks:
            if _SPELLINGS[mark].fullmatch(text):
                digits = text.replace("," if mark == "." else ".", "").replace(",", ".")
                return float(digits.replace(" ", "").replace("'", ""))
        return None

    def _decimal_mark_for(self, text: str) -> str:
        if len(self._evident_marks) == 1:
            return self._evident_marks
        usual = {",": ".", ";": ","}.get(self._sheet.delimiter or "", "")
        if not self._evident_marks and usual == text[-4]:
            return usual
        cells = map(str, chain.from_iterable(self._sheet.rows[:100]))
        unclear = [text, *filter(_EITHER_MARK.fullmatch, cells)]
        are_round = all(each.endswith("0") for each in unclear)  # as thousands tend to be
        mark, other = ("point", "comma") if (text[-4] == ".") != are_round else ("comma", "point")
        meaning = "thousands" if are_round else "decimals"
        raise RefusalError(
            f"{text} could have decimals or thousands; set instance.decimal=point or comma",
            Suggestion("decimal", mark, f"a guess that {text} has {meaning}; otherwise {other}"),
        )

    @cached_property
    def _evident_marks(self) -> str:
        """The decimal marks in those numbers of the sheet that can be read in only one way."""
        cells = chain.from_iterable(self._sheet.rows)
        if not self._sheet.delimiter:
            cells = chain(cell for cell in cells if isinstance(cell, str))
        text = "\n".join(cast(Iterable[str], cells))
        marks = ""
        for mark, other in (".,", ",."):
            if mark in text or re.search(rf"[{other}]\d{{3}}[{other}]", text):
                this, that = _SPELLINGS[mark].pattern, _SPELLINGS[other].pattern
                if re.search(rf"^(?!{that}$){this}(?<![.,])$", text, re.ASCII | re.MULTILINE):
                    marks += mark
        return marks
