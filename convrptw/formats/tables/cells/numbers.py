"""Reads a cell as a number or as minutes, with a decimal point or a decimal comma.

A number like 1,250 can be read in two ways. Unless the setting `decimal` says which, the sheet's
other numbers decide, or else its delimiter. If neither does, the number is refused.
A *mark* is the character between the whole part and the decimals: a point or a comma.
"""

import re
from functools import cached_property
from itertools import chain
from typing import Any

import numpy as np

from convrptw.errors import InputError
from convrptw.formats.limits import MAX_MAGNITUDE
from convrptw.formats.suggestions import RefusalError, Suggestion
from convrptw.formats.tables.cells.sheet import Cell, Cells, Sheet
from convrptw.formats.tables.cells.times import PLAIN_SIGNS, clock_minutes
from convrptw.formats.tables.cells.units import MINUTES_PER
from convrptw.formats.tables.cells.words import excerpt, text_of
from convrptw.model.instance import Floats

_AMBIGUOUS = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}", re.ASCII)  # 1,250: one, or a thousand?
_AMBIGUOUS_LINE = re.compile(f"(?m)^{_AMBIGUOUS.pattern}$")
_NUMBER_BY_MARK = {  # the pattern of a number, for each decimal mark
    point: re.compile(
        rf"[+-]?((\d+|[1-9]\d{{0,2}}([{group} ']\d{{3}})+)([{point}]\d*)?|[{point}]\d+)"
        r"([eE][+-]?\d+)?",
        re.ASCII,
    )
    for point, group in (".,", ",.")
}
_FOR_PYTHON = {  # for each decimal mark, a translation into the form that `float` reads
    ".": str.maketrans("", "", ", '"),
    ",": str.maketrans(",", ".", ". '"),
}
_DURATION = re.compile(
    r"(?i)(?:(?P<hours>\d[\d.,]*|\d/[1-9])\s*(?:h|hrs?|hours?|std|stunden?|horas?|heures?)\.?)?\s*"
    r"(?:(?P<minutes>\d[\d.,]*)\s*(?:m|mn|mins?|minut[a-z]+)\.?)?"
)
_IN_MINUTES = re.compile(r"(?i)(.*\d)\s*min(?:s|utes?|\.)?")
_POSITION = re.compile(r"[(\[]?(-?\d{1,3}\.\d+)(?:\s*[,;/]\s*|\s+)(-?\d{1,3}\.\d+)[)\]]?")


def written_duration(cell: Cell) -> re.Match[str] | None:
    """Match a length of time that states its unit, such as "1.5 hrs" or "1h 15m"."""
    return _DURATION.fullmatch(str(cell)) if cell else None


def position_halves(cell: Cell) -> tuple[str, ...] | None:
    """Return the latitude and the longitude of a cell like "52.52, 13.40"."""
    match = _POSITION.fullmatch(str(cell))
    return match.groups() if match else None


class NumberParser:
    """Reads the numbers of one sheet. Its errors name no place, which only the caller knows."""

    def __init__(self, sheet: Sheet, decimal: str | None) -> None:
        self._sheet = sheet
        self._stated_mark = {"point": ".", "comma": ","}.get(decimal or "")

    def number(self, cell: Cell, signed: bool = False) -> float:
        if cell == "":
            raise InputError("the value is missing")
        value = self._parse(cell)
        if isinstance(value, bool) or not isinstance(value, int | float):
            raise InputError(f"expected a number, found {excerpt(cell)!r}")
        if not abs(value) <= MAX_MAGNITUDE:
            raise InputError(f"{excerpt(cell)} is beyond the limit of {MAX_MAGNITUDE:g}")
        if value < 0 and not signed:
            raise InputError(f"must not be negative, but is {text_of(cell)}")
        return float(value)

    def minutes(self, cell: Cell, unit: str = "") -> float:
        """Read a clock time, a text like "15 min", or a plain number in `unit`, as minutes."""
        if (clock := clock_minutes(cell)) is not None:
            if clock < 0:
                raise InputError("must not be negative")
            return clock
        if match := _IN_MINUTES.fullmatch(str(cell)):
            return self.number(match[1])
        # A blank is left for `number` to refuse.
        if cell != "" and not isinstance(self._parse(cell), int | float):
            raise InputError(f"expected minutes or a time like 08:30, found {excerpt(cell)!r}")
        return self.number(cell) * MINUTES_PER.get(unit, 1)

    def duration(self, cell: Cell, unit: str = "") -> float:
        """Read a length of time. Unlike a time of day, it may be written like "1.5 hrs"."""
        if not (match := written_duration(cell)):
            return self.minutes(cell, unit)
        hours, _, divisor = (match["hours"] or "0").partition("/")  # as in "1/2 hr"
        return self.number(hours) * 60 / int(divisor or 1) + self.number(match["minutes"] or "0")

    def plain_minutes(self, cells: Cells, unit: str) -> Floats | None:
        """Read a whole row of a matrix at once, as `minutes` would read each of its cells.

        Return None unless all are plain and sound numbers. The caller then reads them one by one.
        """
        plain: list[Any] = cells
        try:
            if not set(map(type, cells)) <= {int, float}:
                text = "\n".join(plain)  # this fails unless all are texts
                mark = "," if "," in text else "."
                is_plain = re.fullmatch(f"[0-9{mark}\n]+", text)
                if not (is_plain and mark in self._possible_marks(_AMBIGUOUS_LINE.search(text))):
                    return None
                plain = text.replace(",", ".").split("\n")
            # A line break within a cell gives a value too many, so that reshaping fails.
            values = np.array(plain, float).reshape(len(cells))
        except (TypeError, ValueError, OverflowError):
            return None
        is_sound = ((values >= 0) & (values <= MAX_MAGNITUDE)).all()
        return values * MINUTES_PER.get(unit, 1) if is_sound else None

    def _parse(self, text: Cell) -> Cell | None:
        """Return the number that a text spells, or None. Any other cell stays as it is."""
        if not isinstance(text, str):
            return text
        # A spreadsheet keeps a number as text by writing '12 or ="12", which `text_of` undoes.
        if not text.isascii() or text.startswith(("'", "=")):
            text = text_of(text).translate(PLAIN_SIGNS)
        for mark in self._possible_marks(_AMBIGUOUS.fullmatch(text)):
            if _NUMBER_BY_MARK[mark].fullmatch(text):
                return float(text.translate(_FOR_PYTHON[mark]))
        return None

    def _possible_marks(self, unclear: re.Match[str] | None) -> str:
        """Return the decimal marks with which a number may be read.

        If it is `unclear`, as 1,250 is, the sheet must settle on one mark, or else it is refused.
        """
        if self._stated_mark or not unclear:
            return self._stated_mark or ".,"
        evident = self._evident_marks
        if len(evident) == 1:
            return evident
        text = unclear[0]
        # An ambiguous number has exactly three digits after its point or comma.
        own_mark = text[-4]
        # Files separated by commas tend to have decimal points, and those with semicolons decimal
        # commas.
        if not evident and (self._sheet.delimiter, own_mark) in ((",", "."), (";", ",")):
            return own_mark
        # The number is refused. The rest only works out which setting to suggest.
        cells = map(str, chain(*self._sheet.rows[:100]))
        ambiguous = [text, *filter(_AMBIGUOUS.fullmatch, cells)]
        are_thousands = all(each.endswith("0") for each in ambiguous)  # these tend to be round
        is_comma = (own_mark == ".") == are_thousands
        guess, other = ("comma", "point") if is_comma else ("point", "comma")
        meaning = "thousands" if are_thousands else "decimals"
        raise RefusalError(
            f"{text} could have decimals or thousands; set instance.decimal=point or comma",
            Suggestion("decimal", guess, f"a guess that {text} has {meaning}; otherwise {other}"),
        )

    @cached_property
    def _evident_marks(self) -> str:
        """The decimal marks of those numbers in the sheet that can be read in only one way."""
        text = "\n".join(cell for cell in chain(*self._sheet.rows) if isinstance(cell, str))
        marks = ""
        for mark, other in (".,", ",."):
            if mark in text or re.search(rf"[{other}]\d{{3}}[{other}]", text):
                this_way = _NUMBER_BY_MARK[mark].pattern
                other_way = _NUMBER_BY_MARK[other].pattern
                # Look for a cell that is a number with this mark, but not with the other.
                if re.search(rf"(?am)^(?!{other_way}$){this_way}(?<![.,])$", text):
                    marks += mark
        return marks
