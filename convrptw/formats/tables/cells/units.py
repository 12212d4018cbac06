"""Recognises the units in headings, titles and cells, and gives each under one standard name.

The shorter a word, the more easily it means something else. So a heading's last word, a word in a
title, and a text in brackets are each looked up in a vocabulary of their own. A function that finds
no unit returns a blank.

A *squashed* text has only its letters and digits, in lower case and without accents.
"""

import re
import unicodedata
from functools import lru_cache

from convrptw.formats.tables.cells.messages import Located
from convrptw.formats.tables.cells.words import by_word, spaced, squashed

KM_PER = {"km": 1.0, "miles": 1.609344, "metres": 0.001}
MINUTES_PER = {"days": 1440.0, "hours": 60.0, "seconds": 1 / 60, "milliseconds": 1 / 60_000}

_BRACKETED = re.compile(r"[(\[]([^()\[\]]*)[)\]]")
_ENDING_A_HEADING = by_word(
    {
        "minutes": "min mins minute minutes",
        "hours": "h hr hrs hour hours",
        "seconds": "s sec secs seconds",
        # A speed counts as its unit of distance, so "km/h" gives "km".
        "km": "km kmh kph kilometres kilometers",
        "miles": "mi mph miles",
        "metres": "metres meters",
        "kg": "kg",
    }
)
_IN_A_TITLE = _ENDING_A_HEADING | by_word(
    {
        "hours": "std stunden horas heures",
        "seconds": "sek sekunden seg segundos secondes",
        "minutes": "minuten minutos",
        "km": "kilometer kilometros kilometre",
        "metres": "meter metros",
        "milliseconds": "ms msec milliseconds",
    }
)
_STANDING_ALONE = _IN_A_TITLE | by_word(
    {
        "clock": "hhmm hmm hhmmss clock 24h",
        "degrees": "° deg degree degrees",
        "days": "d day days",
        "miles": "mih milesperhour",
        "metres": "m",  # "Service (m)" still gives minutes, as `MINUTES_PER` has no metres
        "m/s": "m/s",
    }
)
_OF_LOAD = by_word(
    {
        "kg": "kg kgs kilos kilograms",
        "t": "t tons tonnes",
        "g": "g grams",
        "lb": "lb lbs pounds",
        "m3": "m3 cbm",
        "litres": "litres liters l",
        "pallets": "pallets pallet",
        "crates": "crates crate",
        "boxes": "boxes box",
        "cases": "cases",
        "pcs": "pcs pieces",
    }
)


@lru_cache(maxsize=4096)
def name_and_unit(heading: str) -> tuple[str, str]:
    """Return ("servicetime", "hours") for "Service time (h)" and for "service_time_hours"."""
    heading = unicodedata.normalize("NFKC", heading[:100]).casefold().replace("km/h", "kmh")
    units = list(map(unit_named, _BRACKETED.findall(heading)))
    words = re.findall(r"[^\W_]+", _BRACKETED.sub(" ", heading))
    if len(words) > 1 and words[-1] in _ENDING_A_HEADING:
        units.append(_ENDING_A_HEADING[words.pop()])
        if words[-1] == "in":
            words.pop()
    return squashed("".join(words)), next(filter(None, units), "")


def bare_name(heading: str) -> str:
    """Return the heading squashed and without its unit."""
    return name_and_unit(heading)[0]


def heading_unit(heading: str) -> str:
    return name_and_unit(heading)[1]


def unit_named(text: str) -> str:
    """Return the unit of time, distance or speed that the whole text names."""
    text = text.casefold().strip("([ ])").removeprefix("in ").removeprefix("decimal ")
    return _STANDING_ALONE.get(text) or _STANDING_ALONE.get(squashed(text), "")


def title_units(title: str) -> list[str]:
    """Return the units that a title mentions, other than in a speed or in "rush hour"."""
    # A lone "s" or "h" counts only in brackets, or after an underscore at the end.
    words = re.findall(r"km/h|\([sh]\)|_[sh]$|[^\W_]+", title.casefold())
    misleading = ("kmh", "kph", "mph", "hour", "minute", "kg")
    names = (word.strip("(_)") for word in words if len(word) > 1 and word not in misleading)
    return [_IN_A_TITLE[name] for name in names if name in _IN_A_TITLE]


def title_unit(title: str) -> str:
    return next(iter(title_units(title)), "")


def label_unit(label: str) -> str:
    """Return the unit of a label that may be written like a heading or like a title."""
    return heading_unit(label) or title_unit(label)


def load_unit(text: str) -> str:
    """Return the unit of load with which a text ends, as "Mon (kg)" and "volume_m3" do."""
    words = spaced(text).split()
    return _OF_LOAD.get(words[-1], "") if words else ""


def warn_of_unknown_units(heading: str, place: Located, assumed: str = "the usual one") -> None:
    """Warn of any text in brackets that is not a known unit, because it may be another unit."""
    for text in _BRACKETED.findall(heading[:100]):
        if not unit_named(text):
            place.warn(f"{text!r} is not a known unit, so {assumed} is assumed")
