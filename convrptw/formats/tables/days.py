"""Cells as days: numbers, weekdays and dates."""

import difflib
import re
import unicodedata
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass
from datetime import date, datetime, timedelta

from convrptw.formats.suggestions import (
    RefusalError,
    Suggestion,
)
from convrptw.formats.tables.sheet import Cell
from convrptw.formats.tables.words import name_and_unit, squashed, text_of

_WEEKDAYS = {  # English, Spanish, German and French; and what Italian adds in short
    name: number
    for number, names in enumerate(
        [
            "monday mon mo lunes lun montag lundi",
            "tuesday tues tue tu martes mar dienstag di mardi",
            "wednesday weds wed we miercoles mie mittwoch mi mercredi mer",
            "thursday thurs thur thu th jueves jue donnerstag do jeudi jeu gio",
            "friday fri fr viernes vie freitag vendredi ven",
            "saturday sat sa sabado sab samstag samedi sam",
            "sunday sun su domingo dom sonntag so dimanche dim",
        ]
    )
    for name in names.split()
}
_SHORT_WEEKDAYS = ("Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun")
_SPANS = {
    **dict.fromkeys(["daily", "everyday", "taglich", "diario", "touslesjours"], "Mon-Sun"),
    **dict.fromkeys(["weekdays", "everyweekday", "wochentags"], "Mon-Fri"),
    **dict.fromkeys(["weekend", "weekends", "wochenende"], "Sat-Sun"),
}
_LETTERS = {"m": 0, "t": 1, "tu": 1, "w": 2, "th": 3, "r": 3, "f": 4, "sa": 5, "su": 6}
_LETTER = "(?:tu|th|sa|su|[mtwrf])"
_AMOUNT = "(?:demand|quantity|qty|orders?)"
_WEEK = r"(?:w|wk|week)\d+"
_NUMBERED = re.compile(rf"(?:{_AMOUNT}|q)?(?:day|dia|tag|jour|d)?(\d{{1,4}}){_AMOUNT}?", re.ASCII)
_NAMED = re.compile(rf"{_AMOUNT}?(?:{_WEEK})?({'|'.join(_WEEKDAYS)})(?:{_WEEK}|\d+)?{_AMOUNT}?")
_LEADING_WORD = re.compile(r"([^\W\d_]+)[.,_:]?\s*(.*)", re.DOTALL)
_TIME_OF_DAY = re.compile(r"[ T]\d{1,2}:\d\d.*")
_DAY_AND_MONTH = re.compile(r"(\d{1,2})([-/.])(\d{1,2})(?:\2(\d{4}|\d\d))?", re.ASCII)
_DATE_FORMATS = ("%Y %m %d", "%d %b %Y", "%d %B %Y", "%b %d %Y", "%B %d %Y", "%d %b %y")
_SERIALS = range(30_000, 80_000)  # a spreadsheet's day count, from 1982 to 2119
_LONGEST_LIST = 500  # characters
_NO_YEAR = 1904  # a leap year, for dates that name none


@dataclass(frozen=True, order=True)
class Day:
    kind: str  # "number", "weekday", "date", or "name" for a word of another language
    rank: int  # its order among days of the same kind

    def iso_date(self) -> str | None:
        if self.kind == "date" and (day := date.fromordinal(self.rank)).year != _NO_YEAR:
            return day.isoformat()
        return None

    def weekday(self) -> "Day | None":
        return Day("weekday", date.fromordinal(self.rank).weekday()) if self.iso_date() else None


def readings(cell: Cell) -> dict[str, Day]:
    """What a cell can mean under each date order; empty if it is not a day."""
    text = text_of(cell)[:60]
    if isinstance(cell, date):
        day = Day("date", cell.toordinal())
    elif dates := _dates(text):
        return {order: Day("date", day.toordinal()) for order, day in dates.items()}
    elif named := _NAMED.fullmatch(squashed(text)) or _NAMED.fullmatch(name_and_unit(text)[0]):
        day = Day("weekday", _WEEKDAYS[named[1]])
    elif not re.search(r"^-|\d\W+\d", text) and (
        numbered := _NUMBERED.fullmatch(name_and_unit(text)[0])
    ):
        day = Day("number", int(numbered[1]))
    else:
        return {}
    return {"dmy": day, "mdy": day}


def is_date(cell: Cell) -> bool:
    """Written as one, rather than a number that could be a spreadsheet's count of days."""
    return not text_of(cell).isdigit() and any(d.kind == "date" for d in readings(cell).values())


def split_day(heading: str) -> tuple[str, str] | None:
    """The day and the rest of a heading like "Mon opens", "weight_day_2" or "Mon (m3)"."""
    heading = unicodedata.normalize("NFKC", heading[:100])
    for gap in re.finditer(r"[\s_(\[:]+|(?<=[a-z])(?=[A-Z])|(?<=[^\W\d])-", heading[:60]):
        first, last = heading[: gap.start()], heading[gap.end() :].rstrip(")]")
        for day, rest in ((first, last), (last, first)):
            # "Ready 2" is a second window, and "Mon 2 March" one day.
            is_alone = name_and_unit(day)[0] == squashed(day)
            if is_alone and not day.isdigit() and rest[:1].isalpha() and readings(day):
                return day, rest
    return None


def listed_days(cell: Cell) -> list[Cell]:
    """The days of a cell like "Mon Wed", "Mon-Fri", "M/W/F", "daily" or "1, 3"; else the cell."""
    if not isinstance(cell, str) or len(cell) > _LONGEST_LIST:
        return [cell]
    weekdays = _listed_weekdays(_SPANS.get(squashed(cell), cell)) or _lettered_weekdays(cell)
    if len(weekdays) > 1 or (weekdays and not readings(cell)):
        return [_SHORT_WEEKDAYS[day] for day in sorted(weekdays)]
    only_numbers = re.fullmatch(r"\d\d?([\s,;&+|]+\d\d?)+", cell)
    parts: list[Cell] = [*re.split(r"[\s,;&+|]+" if only_numbers else r"\s*[,;&+|]\s*", cell)]
    return parts if not readings(cell) and all(map(readings, parts)) else [cell]


def says_daily(cell: Cell) -> bool:
    return _SPANS.get(squashed(text_of(cell))) == "Mon-Sun"


def _listed_weekdays(text: str) -> set[int]:
    text = re.sub(r"–|\b(to|thru|through|bis|a|au)\b", "-", text.casefold())
    text = re.sub(r"\b(and|und|y|et|every|only)\b", ",", text)
    text = re.sub(r"(?<=day|tag)s\b", "", text)  # Mondays, montags
    found = set[int]()
    for span in re.findall(r"[\w.]+(?:\s*-\s*[\w.]+)*", text):
        names = list(map(squashed, span.split("-")))
        if not all(name in _WEEKDAYS for name in names):
            return set()
        first, *others = days = [_WEEKDAYS[name] for name in names]
        found.update(days)
        if len(others) == 1:  # Mon-Wed is a range, but Mon-Wed-Fri a list
            found.update((first + step) % 7 for step in range((others[0] - first) % 7))
    return found


def _lettered_weekdays(text: str) -> set[int]:
    """Those of "MWF", "T/Th" or "M-F". A T is Tuesday, unless it follows Tuesday or Wednesday."""
    text = text.casefold().replace("–", "-")
    if not re.fullmatch(rf"({_LETTER}[\s,;/&+.-]*)+", text):
        return set()
    days: list[int] = []
    for dash, letter in re.findall(rf"(-?)\s*({_LETTER})", text):
        day = 3 if letter == "t" and days[-1:] in ([1], [2]) else _LETTERS[letter]
        is_range = dash and not re.search(r"-\s*\w+\s*-", text)  # M-W-F is a list
        if days and (day <= days[-1] != 6 or (is_range and letter == "t")):
            return set()  # out of order, or M-T, which may end on either day
        days += range((days[-1] + 1) % 7, day + 1) if is_range else [day]
    return set(days)


def named_days(cells: Iterable[Cell]) -> dict[Cell, list[Cell]]:
    """The words of each cell, if all are words, as the weekdays of any language are."""
    found = {cell: re.split(r"\s*[,;/&+|\s]\s*", text_of(cell).lower()) for cell in cells}
    words = (word for each in found.values() for word in each)
    # A hyphen would begin a range, whose other days are not known; Portuguese is the exception.
    if not all(re.fullmatch(r"[^\W\d_]+(\.|-feira)?", word) for word in words):
        return {}
    return {cell: [word.capitalize() for word in each] for cell, each in found.items()}


def mentions_weekday(text: str) -> bool:
    words = re.findall(r"[^\W\d_]{3,}", text[:200].casefold())
    return len(_listed_weekdays(text[:200])) > 1 or any(
        word in _WEEKDAYS or word.removesuffix("s") in _WEEKDAYS for word in words
    )


def resembles_weekday(heading: str) -> bool:
    names = [name for name in _WEEKDAYS if len(name) > 5]
    return bool(difflib.get_close_matches(squashed(heading[:20]), names, cutoff=0.8))


def read_days(cells: Iterable[Cell], date_order: str | None, place: str) -> dict[Cell, Day]:
    """The day of each cell that is one. All the cells together must settle the date order."""
    found = {cell: meanings for cell in dict.fromkeys(cells) if (meanings := readings(cell))}
    orders = [order for order in ("dmy", "mdy") if all(order in each for each in found.values())]
    unclear = [cell for cell, each in found.items() if each.get("dmy") != each.get("mdy")]
    if unclear and not date_order and len(orders) != 1:
        likelier = min(orders or ["dmy"], key=lambda order: _span(found.values(), order))
        raise RefusalError(
            f"{place}: cannot tell day from month in dates like {text_of(unclear[0])}; "
            "set instance.date_order=dmy or mdy",
            Suggestion("date_order", likelier, "it puts the dates closer together; dmy or mdy"),
        )
    order = date_order or orders[0]
    return {cell: each[order] for cell, each in found.items() if order in each}


def _span(meanings: Iterable[dict[str, Day]], order: str) -> int:
    ranks = [each[order].rank for each in meanings if order in each]
    return max(ranks, default=0) - min(ranks, default=0)


def _dates(text: str) -> dict[str, date]:
    if (start := _LEADING_WORD.fullmatch(text)) and _is_filler(squashed(start[1]), start[2]):
        text = start[2]
    text = _TIME_OF_DAY.sub("", text)
    found = {}
    if match := _DAY_AND_MONTH.fullmatch(text.removesuffix(".")):
        first, second, year = int(match[1]), int(match[3]), int(match[4] or _NO_YEAR)
        orders = {"dmy": (second, first), "mdy": (first, second)}
        if match[2] == "." and not (match[4] or text.endswith(".")):
            return {}  # a decimal number
        for order, (month, day) in orders.items():
            with suppress(ValueError):
                found[order] = date(year + 2000 * (year < 100), month, day)
        return found
    single = _unambiguous_date(text)
    return {"dmy": single, "mdy": single} if single else {}


def _is_filler(word: str, rest: str) -> bool:
    """A weekday or "demand" before a date. "Mar" is the month, unless a whole date follows."""
    if word == "mar":
        return bool(_DAY_AND_MONTH.fullmatch(rest))
    return word in _WEEKDAYS or re.fullmatch(_AMOUNT, word) is not None


def _unambiguous_date(text: str) -> date | None:
    if text.isascii() and text.isdigit():
        if int(text) in _SERIALS:
            return date(1899, 12, 30) + timedelta(days=int(text))
        text = f"{text[:4]} {text[4:6]} {text[6:]}" if len(text) == 8 else ""
    words = re.findall(r"[^\W_]+", re.sub(r"(?<=\d)(st|nd|rd|th)\b", "", text))
    if len(words) in (2, 3) and any(map(str.isdigit, words)):
        for spelling in _DATE_FORMATS:
            with suppress(ValueError):
                year = [str(_NO_YEAR)] * (len(words) == 2)
                return datetime.strptime(" ".join(words + year), spelling).date()
    return None
