"""Reads a cell as text: as the id that was meant, as a word to compare loosely, or for a message.

To *squash* a text is to keep only its letters and digits, in lower case and without accents. Most
headings and keywords are compared in that form, so the lists of known words are written in it.
"""

import re
import unicodedata
from collections.abc import Iterable, Mapping
from datetime import datetime, time
from functools import lru_cache
from typing import TypeVar

from convrptw.formats.tables.cells.sheet import UNREADABLE, Cell

# These are the ways to leave a cell blank.
NOTHING = ("", "-", "–", "—")
NO_AMOUNT = (*NOTHING, 0, "0")
YES = ("1", "x", "y", "yes", "true", "✓")
NO = ("0", "n", "no", "false")
DEPOT_WORDS = ("depot", "warehouse", "hub", "dc", "deposito", "almacen", "lager")

# For `str.translate`, this deletes characters without width, which copied text often has.
_INVISIBLE = dict.fromkeys(map(ord, "\u200b\u200e\u200f\u2060\ufeff"))
# Spreadsheets have two ways to keep a text from being read as a number or a formula.
_KEPT_AS_TEXT = re.compile(r"""="(.*)"|'([=+\-@\d].*)""", re.DOTALL)  # as in ="007" and '007
_WHOLE_WITH_DECIMALS = re.compile(r"(\d+)[.,]00?")
_STARTS_AS_NUMBER = re.compile(r"""(="|')?[+\-−]?[.,]?\d""")
_TOTAL = r"(sub)?tota+l\w*|sum|suma|\w*summen?|(ins)?gesamt\w*|razem"

_Item = TypeVar("_Item")


def text_of(cell: Cell) -> str:
    """Return a cell as an id or a name. The number 12.0 is "12", and "012" keeps its zero."""
    if isinstance(cell, float):
        return str(int(cell) if cell.is_integer() else cell)
    if isinstance(cell, datetime) and cell.time() == time():
        return cell.date().isoformat()
    text = str(cell)
    if not text.isascii():
        text = unicodedata.normalize("NFC", text.translate(_INVISIBLE)).replace("\xa0", " ").strip()
    if kept := _KEPT_AS_TEXT.fullmatch(text):
        return kept[1] or kept[2] or ""
    whole = _WHOLE_WITH_DECIMALS.fullmatch(text)
    return whole[1] if whole else text


def lower_text(cell: Cell) -> str:
    return text_of(cell).lower()


def squashed(text: str) -> str:
    """Return the letters and digits alone, in lower case and without accents."""
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKD", text.casefold())))


def squashed_text(cell: Cell) -> str:
    return squashed(text_of(cell))


def comparable(text: str) -> str:
    """Return the squashed text. One that has only signs, such as "#" or "✓", stays as it is."""
    return squashed(text) or text


def is_called(label: Cell, name: object) -> bool:
    """Return whether a name in the user's settings means this heading, label or sheet."""
    return comparable(text_of(label)) == comparable(str(name))


@lru_cache(maxsize=4096)
def spaced(label: str) -> str:
    """Return the squashed words of a label with spaces between, as "max shift" for maxShift."""
    apart = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", unicodedata.normalize("NFC", label[:200]))
    return " ".join(map(squashed, re.findall(r"[^\W_]+", apart)))


def has_words(label: str, pattern: str) -> bool:
    """Return whether the regular expression matches whole words of the `spaced` label."""
    return bool(re.search(rf"\b({pattern})\b", spaced(label)))


def looks_numeric(cell: Cell) -> bool:
    """Return whether a cell is meant as a number or a time, even a faulty one."""
    return not isinstance(cell, str) or cell in UNREADABLE or bool(_STARTS_AS_NUMBER.match(cell))


def any_numeric(cells: Iterable[Cell]) -> bool:
    return any(map(looks_numeric, cells))


def is_call(cell: Cell) -> bool:
    """Return whether a cell says "call" in place of an amount, which means a visit without load."""
    return str(cell).lower() in ("call", "visit", "besuch", "visita", "visite")


def mentions_total(cell: Cell) -> bool:
    """Return whether it has a word for a sum, as "Total crates" and "Total Fitness" both do."""
    return has_words(text_of(cell), _TOTAL)


def listed_names(cell: Cell) -> list[str]:
    """Return the names in a cell like "Ann, Bo" or "Ann or Bo"."""
    parts = re.split(r"[,;|/&+\n]|\s(?:or|and|oder|und)\s", text_of(cell))
    return [part.strip() for part in parts if part.strip()] or [text_of(cell)]


def excerpt(cell: Cell) -> str:
    """Return as much of a faulty cell as a message shows."""
    return text_of(cell)[:40]


def quote(cell: Cell) -> str:
    return repr(text_of(cell)[:60])


def quoted(cells: Iterable[Cell], most: int = 12) -> str:
    """List cells for a message, as in "'a', 'b' and 3 more"."""
    return shortened_list(list(map(quote, cells)), most)


def shortened_list(texts: list[str], most: int) -> str:
    return ", ".join(texts[:most]) + (f" and {len(texts) - most:,} more" if texts[most:] else "")


def unique(items: Iterable[_Item]) -> list[_Item]:
    """Return each item once, in the order in which they first occur."""
    return list(dict.fromkeys(items))


def by_word(words_by_meaning: Mapping[_Item, str]) -> dict[str, _Item]:
    """Turn a vocabulary like {"hours": "h hr"} into a look-up: {"h": "hours", "hr": "hours"}."""
    return {word: meaning for meaning, words in words_by_meaning.items() for word in words.split()}
