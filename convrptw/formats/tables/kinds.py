"""Kinds of load, as the headings of orders and the labels of capacities name them."""

import re
from dataclasses import dataclass, field

from convrptw.formats.tables.words import load_unit_in, name_and_unit, spaced

_SYNONYMS = {
    **dict.fromkeys(
        ["weight", "mass", "payload", "gewicht", "nutzlast", "peso", "poids"], "weight"
    ),
    **dict.fromkeys(["volume", "vol", "cube", "volumen"], "volume"),
}
_MEASURED_IN = {
    **dict.fromkeys(["kg", "t", "g", "lb"], "weight"),
    **dict.fromkeys(["m3", "litres"], "volume"),
}
_CAPACITY = r"capacity|cap|capacidad|capacite|kapazitat"
_FILLERS = re.compile(
    rf"\b({_CAPACITY}|max|maximum|limit|vehicle|van|truck|size|load|per|in|of|total|orders?"
    r"|demand|demanda|quantity|qty|amount|units|cantidad|menge|quantite)\b"
)
_PLAIN_CAPACITIES = (
    *("capacity", "vehiclecapacity", "truckcapacity", "vancapacity", "maxload"),
    *("capacidad", "kapazitat"),
)


@dataclass(frozen=True)
class Kind:
    name: str = ""  # blank for load as such
    unit: str = field(default="", compare=False)

    @property
    def is_usual(self) -> bool:
        """Whether the name says by itself that it is one of load."""
        return self.name in _SYNONYMS or bool(load_unit_in(self.name))


def kind_in(label: str) -> Kind:
    """Weight for "Max weight" and for "capacity (kg)"; frozen for "Frozen (kg)"."""
    unit, words = load_unit_in(label), _FILLERS.sub("", spaced(label)).split()
    words = words[:-1] if unit else words
    if label.isalnum() and label.lower() in _PLAIN_CAPACITIES:
        return Kind()
    names = (_SYNONYMS.get(word) or load_unit_in(word) or word for word in words or [unit])
    return Kind(" ".join(dict.fromkeys(_MEASURED_IN.get(name, name) for name in names)), unit)


def is_plain_capacity(label: str) -> bool:
    """Whether it names no kind outside brackets, and so may limit whatever is ordered."""
    return name_and_unit(label)[0] in _PLAIN_CAPACITIES


def is_capacity(label: str) -> bool:
    words = spaced(label)
    if is_plain_capacity(label) or re.match(r"(van|vehicle|truck) size\b|payload|nutzlast", words):
        return True
    if re.search(rf"\b({_CAPACITY})\b", words):
        return len(kind_in(label).name.split()) <= 2
    return bool(re.search(r"^max|\blimit\b", words)) and kind_in(label).is_usual
