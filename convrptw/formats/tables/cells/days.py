"""Reads a cell as one or several days: day numbers, weekdays or dates.

The *date order* is "dmy" or "mdy". It decides whether 01/02/2026 is in February or in January, so
a cell has one *reading* for each order until the order is settled.

A *squashed* text has only its letters and digits, in lower case and without accents. A `bare_name`
is a squashed text without its unit.
"""

import difflib
import re
import unicodedata
from collections.abc import Iterable
from contextlib import suppress
from datetime import date, datetime, timedelta
from itertools import chain
from typing import NamedTuple

from convrptw.formats.suggestions import Suggestion
from convrptw.formats.tables.cells.messages import Located
from convrptw.formats.tables.cells.sheet import Cell, Cells
from convrptw.formats.tables.cells.units import bare_name
from convrptw.formats.tables.cells.words import (
    NOTHING,
    by_word,
    squashed,
    squashed_text,
    text_of,
    unique,
)

DATE_ORDERS = ("dmy", "mdy")

# The number of the weekday, 0 for Monday, by its name in English, Spanish, German or French, or by
# its Italian abbreviation.
_WEEKDAYS = by_word(
    {
        0: "monday mon mo lunes lun montag lundi",
        1: "tuesday tues tue tu martes mar dienstag di mardi",
        2: "wednesday weds wed we miercoles mie mittwoch mi mercredi mer",
        3: "thursday thurs thur thu th jueves jue donnerstag do jeudi jeu gio",
        4: "friday fri fr viernes vie freitag vendredi ven",
        5: "saturday sat sa sabado sab samstag samedi sam",
        6: "sunday sun su domingo dom sonntag so dimanche dim",
    }
)
SHORT_WEEKDAYS = ("Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun")
WORKING_DAYS = 5
_WORDS_FOR_RANGES = by_word(
    {
        "Mon-Sun": "daily everyday taglich diario touslesjours",
        "Mon-Fri": "weekdays everyweekday wochentags",
        "Sat-Sun": "weekend weekends wochenende",
    }
)
_WEEKDAY_LETTERS = {"m": 0, "t": 1, "tu": 1, "w": 2, "th": 3, "r": 3, "f": 4, "sa": 5, "su": 6}
_LETTER = "(?:tu|th|sa|su|[mtwrf])"
# A heading may have a word for the amount, or the number of a week, beside its day.
_AMOUNT = "(?:demand|quantity|qty|orders?)"
_WEEK = r"(?:w|wk|week)\d+"
_NUMBERED = re.compile(rf"(?a)(?:{_AMOUNT}|q)?(?:day|dia|tag|jour|d)?(\d{{1,4}}){_AMOUNT}?")
_NAMED = re.compile(rf"{_AMOUNT}?(?:{_WEEK})?({'|'.join(_WEEKDAYS)})(?:{_WEEK}|\d+)?{_AMOUNT}?")
_LEADING_WORD = re.compile(r"(?s)([^\W\d_]+)[.,_:]?\s*(.*)")
_DAY_AND_MONTH = re.compile(r"(?a)(\d{1,2})([-/.])(\d{1,2})(?:\2(\d{4}|\d\d))?")
_DATE_FORMATS = ("%Y %m %d", "%d %b %Y", "%d %B %Y", "%b %d %Y", "%B %d %Y", "%d %b %y")
_SPREADSHEET_DAY_COUNTS = range(30_000, 80_000)  # from 1982 to 2119
_LONGEST_LIST = 500  # characters
# What may stand between alternatives, and how many days each of them must then have at least.
_ALTERNATIVES = ((r"(?i)\s(?:or|oder|ou|o)\s", 1), (r"[|\n]", 2), (";", 2), ("/", 2))
_NO_YEAR = 1904  # a leap year, which is given to the dates that name none


class WrittenDay(NamedTuple):
    """A day as a table writes it, before it has a position in the planning horizon."""

    kind: str  # "number", "weekday", "date", or "name" for a weekday of an unknown language
    rank: int  # orders the days of one kind: the number, 0 for Monday, or the date's ordinal

    def iso_date(self) -> str | None:
        """Return a text like 2026-03-02, if it is a date with a year."""
        if self.kind == "date" and (day := date.fromordinal(self.rank)).year != _NO_YEAR:
            return day.isoformat()
        return None

    def as_weekday(self) -> "WrittenDay":
        """Return the weekday of a date with a year. Any other day stays as it is."""
        if self.iso_date():
            return WrittenDay("weekday", date.fromordinal(self.rank).weekday())
        return self


def day_readings(cell: Cell) -> dict[str, WrittenDay]:
    """Return the one day that a cell means, by date order. It is empty if the cell is no day."""
    text = text_of(cell)[:60]
    if dates := _dates_by_order(text):
        return {order: WrittenDay("date", each.toordinal()) for order, each in dates.items()}
    if named := _NAMED.fullmatch(squashed(text)) or _NAMED.fullmatch(bare_name(text)):
        day = WrittenDay("weekday", _WEEKDAYS[named[1]])
    elif (numbered := _NUMBERED.fullmatch(bare_name(text))) and not re.search(r"^-|\d\W+\d", text):
        # The search above rules out "-1" and "1.5", which would be squashed to 1 and 15.
        day = WrittenDay("number", int(numbered[1]))
    else:
        return {}
    return dict.fromkeys(DATE_ORDERS, day)


def possible_days(cell: Cell) -> set[WrittenDay]:
    """Return the days that a cell may mean: none, one, or two if the date order matters."""
    return set(day_readings(cell).values())


def day_kinds(cell: Cell) -> set[str]:
    """Return the `WrittenDay.kind` of the cell in a set, which is empty if it is no day."""
    return {day.kind for day in possible_days(cell)}


def is_date(cell: Cell) -> bool:
    """Return whether it is written as a date, and not as a spreadsheet's count of days."""
    return not text_of(cell).isdigit() and "date" in day_kinds(cell)


def split_day(heading: str) -> tuple[str, str]:
    """Split a heading like "Mon opens", "weight_day_2" or "Mon (m3)" into its day and the rest.

    The rest is blank for any other heading, which is returned whole.
    """
    text = unicodedata.normalize("NFKC", heading[:100])
    # The parts may meet at a separator, at a capital as in "MonOpens", or at a hyphen after a
    # letter.
    for gap in re.finditer(r"[\s_(\[:]+|(?<=[a-z])(?=[A-Z])|(?<=[^\W\d])-", text[:60]):
        first = text[: gap.start()]
        last = text[gap.end() :].rstrip(")]")
        for day, rest in ((first, last), (last, first)):
            has_no_unit = bare_name(day) == squashed(day)
            # "Ready 2" is a second window, and "Mon 2 March" is one day.
            if has_no_unit and not day.isdigit() and rest[:1].isalpha() and day_readings(day):
                return day, rest
    return heading, ""


def beside_day(heading: str) -> str:
    """Return what a heading says beside its day, such as "opens"; or a blank if it has no day."""
    return split_day(heading)[1]


def listed_days(cell: Cell) -> Cells:
    """Split a cell like "Mon Wed", "Mon-Fri", "M/W/F", "daily" or "1, 3" into a cell for each day.

    Any other cell is returned as the only item.
    """
    if not isinstance(cell, str) or len(cell) > _LONGEST_LIST:
        return [cell]
    text = _WORDS_FOR_RANGES.get(squashed(cell), cell)
    weekdays = _named_weekdays(text) or _lettered_weekdays(cell)
    if len(weekdays) > 1 or (weekdays and not day_readings(cell)):
        return [SHORT_WEEKDAYS[day] for day in sorted(weekdays)]
    only_numbers = re.fullmatch(r"\d\d?([\s,;&+|]+\d\d?)+", cell)
    parts: Cells = [*re.split(r"[\s,;&+|]+" if only_numbers else r"\s*[,;&+|]\s*", cell)]
    return parts if not day_readings(cell) and all(map(day_readings, parts)) else [cell]


def alternative_days(cell: Cell) -> list[Cells]:
    """Return the `listed_days` of each alternative in "Mon Thu / Tue Fri" or "Mon or Tue".

    The result is empty for any other cell. A sign such as "/" also stands between the days of one
    list, so it separates alternatives only if each of them has several days.
    """
    if not isinstance(cell, str) or len(cell) > _LONGEST_LIST or _are_separate_ranges(cell):
        return []
    for separator, fewest_days in _ALTERNATIVES:
        lists = [listed_days(part.strip(" ,()[]")) for part in re.split(separator, cell)]
        if (
            lists[1:]
            and min(map(len, lists)) >= fewest_days
            and all(map(day_readings, chain(*lists)))
        ):
            return lists
    return []


def _are_separate_ranges(text: str) -> bool:
    """Return whether it is a list like "Mon-Tue / Thu-Fri", whose ranges share no day."""
    parts = re.split(r"\s*[/;|]\s*", text)
    are_ranges = all(re.fullmatch(r"[\w.]+\s*[-–]\s*[\w.]+", part) for part in parts)
    return (
        are_ranges and sum(len(_named_weekdays(p)) for p in parts) == len(_named_weekdays(text)) > 0
    )


def leaves_day_open(cell: Cell) -> bool:
    return cell in NOTHING or squashed_text(cell) in ("any", "anyday")


def says_daily(cell: Cell) -> bool:
    return _WORDS_FOR_RANGES.get(squashed_text(cell)) == "Mon-Sun"


def _named_weekdays(text: str) -> set[int]:
    """Return the weekdays of a text like "Mon to Wed and Fri", or none if it has other words."""
    text = re.sub(r"–|\b(to|thru|through|bis|a|au)\b", "-", text.casefold())
    text = re.sub(r"\b(and|und|y|et|every|only)\b", ",", text)
    text = re.sub(r"(?<=day|tag)s\b", "", text)  # Mondays, montags
    found: set[int] = set()
    for hyphenated in re.findall(r"[\w.]+(?:\s*-\s*[\w.]+)*", text):
        days = [_WEEKDAYS.get(squashed(name), -1) for name in hyphenated.split("-")]
        if -1 in days:
            return set()
        found.update(days)
        if len(days) == 2:  # Mon-Wed is a range, but Mon-Wed-Fri is a list
            first, last = days
            found.update((first + step) % 7 for step in range((last - first) % 7))
    return found


def _lettered_weekdays(text: str) -> set[int]:
    """Return the weekdays of "MWF", "T/Th" or "M-F". A T after Tuesday or Wednesday is Thursday."""
    text = text.casefold().replace("–", "-")
    if not re.fullmatch(rf"({_LETTER}[\s,;/&+.-]*)+", text):
        return set()
    days: list[int] = []
    for dash, letter in re.findall(rf"(-?)\s*({_LETTER})", text):
        day = 3 if letter == "t" and days[-1:] in ([1], [2]) else _WEEKDAY_LETTERS[letter]
        is_range = dash and not re.search(r"-\s*\w+\s*-", text)  # M-W-F is a list
        # The days must rise, except after a leading Sunday (6). A range like M-T is refused, as its
        # T could be Tuesday or Thursday.
        if days and (day <= days[-1] != 6 or (is_range and letter == "t")):
            return set()
        days += range((days[-1] + 1) % 7, day + 1) if is_range else [day]
    return set(days)


def words_by_cell(cells: Iterable[Cell]) -> dict[Cell, Cells]:
    """Split cells like "ma wo vr" into words, which may be weekdays of an unknown language.

    The result is empty if any cell holds something else than words.
    """
    found = {cell: re.split(r"\s*[,;/&+|\s]\s*", text_of(cell).lower()) for cell in cells}
    words = (word for own in found.values() for word in own)
    # A hyphen would begin a range, whose other days are not known; Portuguese is the exception.
    if not all(re.fullmatch(r"[^\W\d_]+(\.|-feira)?", word) for word in words):
        return {}
    return {cell: [word.capitalize() for word in own] for cell, own in found.items()}


def mentions_weekday(cell: Cell) -> bool:
    text = text_of(cell)[:200]
    words = re.findall(r"[^\W\d_]{3,}", text.casefold())
    return len(_named_weekdays(text)) > 1 or any(
        word in _WEEKDAYS or word.removesuffix("s") in _WEEKDAYS for word in words
    )


def resembles_weekday(heading: str) -> bool:
    """Return whether the heading could be a weekday with a slip in its spelling."""
    long_names = [name for name in _WEEKDAYS if len(name) > 5]
    return bool(difflib.get_close_matches(squashed(heading[:20]), long_names, cutoff=0.8))


def read_days(
    cells: Iterable[Cell], date_order: str | None, place: Located
) -> dict[Cell, WrittenDay]:
    """Return the day of each cell that is one. Without a date order, the cells must settle it."""
    found = {cell: readings for cell in unique(cells) if (readings := day_readings(cell))}
    days_by_order = {
        order: {cell: readings[order] for cell, readings in found.items() if order in readings}
        for order in DATE_ORDERS
    }

    def time_span(order: str) -> int:
        ranks = [day.rank for day in days_by_order[order].values()]
        return max(ranks, default=0) - min(ranks, default=0)

    # These are the date orders under which every one of the cells is a valid day.
    fitting = [order for order, days in days_by_order.items() if len(days) == len(found)]
    unclear = [cell for cell, each in found.items() if each.get("dmy") != each.get("mdy")]
    if unclear and not date_order and len(fitting) != 1:
        likelier = min(fitting or ["dmy"], key=time_span)
        raise place.error(
            f"cannot tell day from month in dates like {text_of(unclear[0])}; "
            "set instance.date_order=dmy or mdy",
            Suggestion("date_order", likelier, "it puts the dates closer together; dmy or mdy"),
        )
    return days_by_order[date_order or fitting[0]]


def _dates_by_order(text: str) -> dict[str, date]:
    """Return the date that a text gives under each date order, where it gives one."""
    if start := _LEADING_WORD.fullmatch(text):  # a weekday or "demand" may lead up to the date
        word = squashed(start[1])
        rest = start[2]
        # "Mar" is the month and not a Spanish Tuesday, unless a whole date follows it.
        is_month = word == "mar" and not _DAY_AND_MONTH.fullmatch(rest)
        if (word in _WEEKDAYS and not is_month) or re.fullmatch(_AMOUNT, word):
            text = rest
    text = re.sub(r"[ T]\d{1,2}:\d\d.*", "", text)  # a time of day
    if not (match := _DAY_AND_MONTH.fullmatch(text.removesuffix("."))):
        single = _unambiguous_date(text)
        return dict.fromkeys(DATE_ORDERS, single) if single else {}
    first, separator, second, written_year = match.groups()
    if separator == "." and not (written_year or text.endswith(".")):
        return {}  # a decimal number
    year = int(written_year or _NO_YEAR)
    found = {}
    for order, month, day in (("dmy", second, first), ("mdy", first, second)):
        with suppress(ValueError):
            found[order] = date(year + 2000 * (year < 100), int(month), int(day))
    return found


def _unambiguous_date(text: str) -> date | None:
    """Read a date that begins with its year, names its month, or is a spreadsheet's day count."""
    if text.isascii() and text.isdigit():
        if int(text) in _SPREADSHEET_DAY_COUNTS:
            # Spreadsheets count their days from this date.
            return date(1899, 12, 30) + timedelta(days=int(text))
        text = f"{text[:4]} {text[4:6]} {text[6:]}" if len(text) == 8 else ""
    words = re.findall(r"[^\W_]+", re.sub(r"(?<=\d)(st|nd|rd|th)\b", "", text))
    if len(words) in (2, 3) and any(map(str.isdigit, words)):
        with_year = " ".join([*words, str(_NO_YEAR)][:3])
        for spelling in _DATE_FORMATS:
            with suppress(ValueError):
                return datetime.strptime(with_year, spelling).date()
    return None
