"""Cells as words: headings compared loosely, and ids as they were meant."""

import logging
import re
import unicodedata
from collections.abc import Iterable, Mapping
from datetime import datetime, time
from functools import lru_cache

from convrptw.formats.tables.sheet import Cell

_log = logging.getLogger(__name__)

DEPOT_WORDS = frozenset(["depot", "warehouse", "hub", "dc", "deposito", "almacen", "lager"])
TOTAL_WORDS = frozenset(["total", "totals", "grandtotal", "sum", "summe", "gesamt", "average"])
_TOTAL_IN_LABEL = re.compile(r"\b((sub)?tota+l\w*|sum|suma|\w*summen?|(ins)?gesamt\w*|razem)\b")
NOTHING = ("", "-", "–", "—")
YES = ("1", "x", "y", "yes", "true", "✓")
NO = ("0", "n", "no", "false")

_INVISIBLE = dict.fromkeys(map(ord, "\u200b\u200e\u200f\u2060\ufeff"))
_KEPT_AS_TEXT = re.compile(r"""="(.*)"|'([=+\-@\d].*)""", re.DOTALL)  # a spreadsheet's two ways
_WHOLE_WITH_DECIMALS = re.compile(r"(\d+)[.,]00?")
_BRACKETED = re.compile(r"[(\[]([^()\[\]]*)[)\]]")
_UNITS = {
    **dict.fromkeys(["min", "mins", "minute", "minutes"], "minutes"),
    **dict.fromkeys(["h", "hr", "hrs", "hour", "hours"], "hours"),
    **dict.fromkeys(["s", "sec", "secs", "seconds"], "seconds"),
    **dict.fromkeys(["km", "kmh", "kph", "kilometres", "kilometers"], "km"),
    **dict.fromkeys(["mi", "mph", "miles"], "miles"),
    **dict.fromkeys(["metres", "meters"], "metres"),
    "kg": "kg",
}
_TITLE_UNITS = {
    **_UNITS,
    **dict.fromkeys(["std", "stunden", "horas", "heures"], "hours"),
    **dict.fromkeys(["sek", "sekunden", "seg", "segundos", "secondes"], "seconds"),
    **dict.fromkeys(["minuten", "minutos"], "minutes"),
    **dict.fromkeys(["kilometer", "kilometros", "kilometre"], "km"),
    **dict.fromkeys(["meter", "metros"], "metres"),
    **dict.fromkeys(["ms", "msec", "milliseconds"], "milliseconds"),
}
_BRACKETED_UNITS = {  # these are too short or common to be told from other words
    **_TITLE_UNITS,
    **dict.fromkeys(["hhmm", "hmm", "hhmmss", "clock", "24h"], "clock"),
    **dict.fromkeys(["°", "deg", "degree", "degrees"], "degrees"),
    **dict.fromkeys(["d", "day", "days"], "days"),
    **dict.fromkeys(["mih", "milesperhour"], "miles"),
    "m": "metres",  # of a time, this leaves it in minutes
    "m/s": "m/s",
}
_LOAD_UNITS = {
    name: names.split()[0]
    for names in (
        *("kg kgs kilos kilograms", "t tons tonnes", "g grams", "lb lbs pounds", "m3 cbm"),
        *("litres liters l", "pallets pallet", "crates crate", "boxes box", "cases", "pcs pieces"),
    )
    for name in names.split()
}


def text_of(cell: Cell) -> str:
    """A cell as an id or a name. The number 12.0 is "12", and the text "012" keeps its zero."""
    if isinstance(cell, float):
        return str(int(cell)) if cell.is_integer() else str(cell)
    if isinstance(cell, datetime) and cell.time() == time():
        return cell.date().isoformat()
    text = str(cell)
    if not text.isascii():
        text = unicodedata.normalize("NFC", text.translate(_INVISIBLE)).replace("\xa0", " ").strip()
    if kept := _KEPT_AS_TEXT.fullmatch(text):
        return kept[1] or kept[2] or ""
    whole = _WHOLE_WITH_DECIMALS.fullmatch(text)
    return whole[1] if whole else text


def squashed(text: str) -> str:
    """Letters and digits alone, in lower case and without accents."""
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKD", text.casefold())))


def is_called(label: Cell, name: str) -> bool:
    """Whether a setting means this heading or sheet by the name."""
    return (squashed(text_of(label)) or text_of(label)) == (squashed(name) or name)


def spaced(label: str) -> str:
    """In lower case and apart, also where they were joined as in maxShift or max_shift."""
    apart = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", unicodedata.normalize("NFC", label[:200]))
    return " ".join(map(squashed, re.findall(r"[^\W_]+", apart)))


def mentions_total(cell: Cell) -> bool:
    """As "Total crates" does, but also a customer called "Total Fitness"."""
    return _TOTAL_IN_LABEL.search(spaced(text_of(cell))) is not None


def listed_names(cell: Cell) -> list[str]:
    """Those of a cell like "Ann, Bo" or "Ann or Bo"."""
    parts = re.split(r"[,;|/&+\n]|\s(?:or|and|oder|und)\s", text_of(cell))
    return [part.strip() for part in parts if part.strip()] or [text_of(cell)]


@lru_cache(maxsize=4096)
def name_and_unit(heading: str) -> tuple[str, str]:
    """("servicetime", "hours") for "Service time (h)" and for "service_time_hours"."""
    heading = unicodedata.normalize("NFKC", heading[:100]).casefold().replace("km/h", "kmh")
    units = [unit_named(remark) for remark in _BRACKETED.findall(heading)]
    words = re.findall(r"[^\W_]+", _BRACKETED.sub(" ", heading))
    if len(words) > 1 and words[-1] in _UNITS:
        units.append(_UNITS[words.pop()])
        words = words[:-1] if words[-1] == "in" else words
    return squashed("".join(words)), next(filter(None, units), "")


def unit_named(text: str) -> str:
    """The unit of time, distance or speed that the whole text names, if any."""
    text = text.casefold().strip("([ ])").removeprefix("in ").removeprefix("decimal ")
    return _BRACKETED_UNITS.get(text) or _BRACKETED_UNITS.get(squashed(text), "")


def question_remarks(heading: str, place: str, usual: str) -> None:
    """Warn of anything in brackets that is not a known unit, as it may be another."""
    for remark in _BRACKETED.findall(heading[:100]):
        if not unit_named(remark):
            _log.warning("%s: %r is not a known unit, so %s is assumed", place, remark, usual)


def load_unit_in(text: str) -> str:
    """The unit of load with which a text ends, as "Mon (kg)" and "volume_m3" do."""
    words = spaced(text).split()
    return _LOAD_UNITS.get(words[-1], "") if words else ""


def quoted(cells: Iterable[Cell], most: int = 12) -> str:
    """For messages: 'a', 'b' and 3 more."""
    texts = [repr(text_of(cell)[:60]) for cell in cells]
    return ", ".join(texts[:most]) + (f" and {len(texts) - most:,} more" if texts[most:] else "")


def unit_in(text: str) -> str:
    return next(iter(units_in(text)), "")


def units_in(text: str) -> list[str]:
    """The units that a title mentions, other than in a speed or in "rush hour"."""
    words = re.findall(r"km/h|\([sh]\)|_[sh]$|[^\W_]+", text.casefold())
    others = ("kmh", "kph", "mph", "hour", "minute", "kg")
    units = (_TITLE_UNITS.get(w.strip("(_)"), "") for w in words if len(w) > 1 and w not in others)
    return list(filter(None, units))


class Directory:
    """Finds a node by its id, also where one table writes 007 or "North" and another 7 or NORTH."""

    def __init__(
        self,
        ids: Iterable[str],
        depot: str | None,
        aliases: Mapping[str, int] | None = None,
        left_out: Iterable[str] = (),
    ) -> None:
        """`aliases` are other names of the nodes. `left_out` are ids that are not to be planned."""
        self.names = (depot or "", *ids)  # by node
        self._exact = {name: node for node, name in enumerate(self.names[1:], start=1)}
        if depot:
            self._exact.setdefault(depot, 0)
        self._loose: dict[str, int | None] = {}
        for name, node in self._exact.items():
            self._loose[loosely(name)] = None if loosely(name) in self._loose else node
        for alias, node in (aliases or {}).items():
            self._loose.setdefault(loosely(alias), node)
        self._left_out = set(map(loosely, left_out))

    def is_left_out(self, cell: Cell) -> bool:
        return self.find(cell) is None and loosely(text_of(cell)) in self._left_out

    def find(self, cell: Cell) -> int | None:
        name = text_of(cell)
        for spelling in (cell, name):
            if isinstance(spelling, str) and spelling in self._exact:
                return self._exact[spelling]
        return self._loose.get(loosely(name), 0 if squashed(name) in DEPOT_WORDS else None)


def loosely(name: str) -> str:
    return (name.lstrip("0") or "0") if name.isdigit() else " ".join(name.casefold().split())
