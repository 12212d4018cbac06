"""The kind of load that a heading of the orders, or the label of a capacity, speaks of.

Amounts and capacities are matched by their kind: the column "kg" is limited by "max weight",
because both speak of weight.

A *squashed* text has only its letters and digits, in lower case and without accents. `spaced`
squashes each word of a label, and `bare_name` the whole label without its unit.
"""

import re
from dataclasses import dataclass, field
from functools import lru_cache

from convrptw.formats.tables.cells.units import bare_name, load_unit
from convrptw.formats.tables.cells.words import by_word, has_words, spaced, unique

_SYNONYMS = by_word(
    {
        "weight": "weight mass payload gewicht nutzlast peso poids",
        "volume": "volume vol cube volumen",
    }
)
_KIND_BY_UNIT = by_word({"weight": "kg t g lb", "volume": "m3 litres"})
_CAPACITY = r"capacity|cap|capacidad|capacite|kapazitat"
_SIZE_OF_VEHICLE = r"^((van|vehicle|truck) size|payload\w*|nutzlast\w*)"
_WORDS_THAT_NAME_NO_KIND = re.compile(
    rf"\b({_CAPACITY}|max|maximum|limit|vehicle|van|truck|size|load|per|in|of|total|orders?"
    r"|demand|demanda|quantity|qty|amount|units|cantidad|menge|quantite)\b"
)
_PLAIN_CAPACITIES = (
    "capacity",
    "vehiclecapacity",
    "truckcapacity",
    "vancapacity",
    "maxload",
    "capacidad",
    "kapazitat",
)


@dataclass(frozen=True)
class LoadKind:
    """Two kinds are the same if their names are, whatever their units."""

    name: str = ""
    unit: str = field(default="", compare=False)

    @property
    def is_well_known(self) -> bool:
        """Whether the name alone shows that it is a load, as "pallets" does and "frozen" not."""
        return self.name in _SYNONYMS or bool(load_unit(self.name))


UNNAMED_KIND = LoadKind()  # of a plain "quantity" or "capacity"


@lru_cache(maxsize=4096)
def kind_in(label: str) -> LoadKind:
    """Return weight for "Max weight" and for "capacity (kg)", and frozen for "Frozen (kg)"."""
    if label.isalnum() and label.lower() in _PLAIN_CAPACITIES:
        return UNNAMED_KIND
    words = _WORDS_THAT_NAME_NO_KIND.sub("", spaced(label)).split()
    if unit := load_unit(label):
        # The unit is the label's last word, and is not part of the kind's name.
        words = words[:-1]
    # If no other word is left, the unit names the kind, so that "kg" gives weight.
    names = (_SYNONYMS.get(word) or load_unit(word) or word for word in words or [unit])
    return LoadKind(" ".join(unique(_KIND_BY_UNIT.get(name, name) for name in names)), unit)


def is_plain_capacity(label: str) -> bool:
    """Return whether it names no kind outside brackets, and so may limit whatever is ordered."""
    return bare_name(label) in _PLAIN_CAPACITIES


def is_capacity(label: str) -> bool:
    if is_plain_capacity(label) or has_words(label, _SIZE_OF_VEHICLE):
        return True
    kind = kind_in(label)
    # With more than two words for the kind, it is more likely a sentence than a label.
    if has_words(label, _CAPACITY):
        return len(kind.name.split()) <= 2
    return has_words(label, r"^max\w*|limit") and kind.is_well_known
