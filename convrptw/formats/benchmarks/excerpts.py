"""Lines and words of a benchmark file that know where they stand, so that errors can say it."""

import logging
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NoReturn

from convrptw.errors import InputError
from convrptw.formats import log
from convrptw.formats.limits import MAX_MAGNITUDE
from convrptw.formats.tables.cells.words import quoted

_NUMBER = re.compile(r"[+-]?(\d+(\.\d*)?|\.\d+)([eE][+-]?\d+)?", re.ASCII)
# A line without any of this has only short numbers such as 12 or 3.5, which need no further check.
# It finds any other character, 16 digits in a row, two points in a word, or a leading point.
_MORE_THAN_PLAIN_NUMBERS = re.compile(r"[^\d\s.]|\d{16}|\.\d*\.|(?<!\d)\.", re.ASCII)


@dataclass(slots=True)
class Excerpt:
    """A line of a file, or a part of one."""

    place: str  # such as "R101.txt, line 12"
    text: str

    def refuse(self, problem: str) -> NoReturn:
        raise InputError(f"{self.place}: {problem}")

    def words(self) -> list["Excerpt"]:
        return [Excerpt(self.place, word) for word in self.text.split()]

    def number(self, field: str, signed: bool = False) -> float:
        """Read the text as a number with a decimal point. `field` is what messages call it."""
        text = self.text
        if not _NUMBER.fullmatch(text):
            advice = "; use a decimal point and no thousands separator" if "," in text else ""
            self.refuse(f"{field} must be a number, not {text[:30]!r}{advice}")
        if abs(value := float(text)) > MAX_MAGNITUDE:
            self.refuse(f"{field} is beyond the limit of {MAX_MAGNITUDE:g}")
        if value < 0 and not signed:
            self.refuse(f"{field} must not be negative, but is {text}")
        return value

    def positive(self, field: str) -> float:
        return self.number(field) or self.refuse(f"{field} must be above 0")

    def count(self, field: str) -> int:
        """Read a whole number above 0."""
        if (value := self.positive(field)) % 1:
            self.refuse(f"{field} must be a whole number")
        return int(value)

    def numbers(self, field: str) -> list[float]:
        """Read every word as a number that is not negative."""
        if _MORE_THAN_PLAIN_NUMBERS.search(self.text):
            return [word.number(field) for word in self.words()]
        return list(map(float, self.text.split()))  # much quicker, for the rows of a large matrix


Excerpts = list[Excerpt]  # the rows of a section, or the words of some lines


def filled_lines(text: str, source: str) -> Iterator[Excerpt]:
    """Yield the lines of a file that are not blank, without the spaces around them."""
    for number, line in enumerate(text.split("\n"), start=1):
        if line := line.strip():
            yield Excerpt(f"{source}, line {number}", line)


def all_words(lines: Excerpts) -> Excerpts:
    return [word for line in lines for word in line.words()]


def name_unused_lines(source: str, lines: Sequence[str]) -> None:
    """Log the lines that a reader passed over: as a warning if they hold digits, as data would."""
    if lines:
        level = logging.WARNING if any(map(str.isdigit, "".join(lines))) else logging.INFO
        log.log(level, "%s: lines not used: %s", source, quoted(lines, most=5))
