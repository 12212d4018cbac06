"""Reads the values of a JSON document by type, with errors that say where a value is wrong.

A *place* is the path to a value, such as `customers[2].demand`. Most methods *refuse* a faulty
value, which means that they raise `InputError`. Some *note* the fault in the document's `Problems`
instead, and return NaN for the value, so that the user sees many faults at once.

pydantic is not used here. Importing it would add a third to the time of a first `read`, it doubles
the memory for a large matrix, and it keeps no sound values of a faulty file for the diagnosis.
"""

import json
import re
from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NoReturn

import numpy as np

from convrptw.errors import InputError
from convrptw.formats.benchmarks.foreign import unsupported
from convrptw.formats.limits import MAX_MAGNITUDE
from convrptw.formats.problems import Problems, spelling_advice
from convrptw.model.instance import Floats, Names
from convrptw.model.rules import Keywords

NumberOf = dict[str, int]  # the number of each customer or driver, by the id that a file gives it

_NUMBER_TYPES = (int, float)  # compared exactly, since Python counts True as an int
_CONTAINER_NAMES: dict[type, str] = {tuple: "an object", list: "a list"}


@dataclass
class JsonValue:
    """One value of a document, with its place."""

    # An object is held as a tuple of (key, value) pairs, since a dict would hide a repeated key.
    raw: Any
    source: str  # the file's name, for messages
    place: str
    problems: Problems  # shared by all values of the document

    @staticmethod
    def parse(text: str, source: str) -> "JsonValue":
        """Parse a file's text, and return its outermost value."""
        try:
            return JsonValue(json.loads(text, object_pairs_hook=tuple), source, "", Problems())
        except json.JSONDecodeError as error:
            raise InputError(
                f"{source}, line {error.lineno}, column {error.colno}: not valid JSON: {error.msg}"
            ) from None
        except (ValueError, RecursionError):
            raise InputError(f"{source}: a number is too long or the nesting too deep") from None

    @property
    def is_list(self) -> bool:
        return isinstance(self.raw, list)

    @property
    def has_inner_list(self) -> bool:
        return self.is_list and list in map(type, self.raw)

    def message(self, problem: str) -> str:
        """Put the file's name and the value's place in front of the problem."""
        return ": ".join(filter(None, (self.source, self.place, problem)))

    def refuse(self, problem: str) -> NoReturn:
        raise InputError(self.message(problem))

    def expected(self, kind: str) -> NoReturn:
        """Refuse the value, saying what should stand here and what does."""
        found = _CONTAINER_NAMES.get(type(self.raw)) or json.dumps(self.raw)[:40]
        self.refuse(f"expected {kind}, found {found}")

    def part(self, raw: Any, place: str) -> "JsonValue":
        """Make another value of the same document."""
        return JsonValue(raw, self.source, place, self.problems)

    def members(self) -> dict[str, "JsonValue"]:
        """Read an object that may have any keys."""
        if not isinstance(self.raw, tuple):
            self.expected("an object")
        for key, count in Counter(key for key, _ in self.raw).items():
            if count > 1:
                self.refuse(f"the key {key[:40]!r} appears {count} times")
        prefix = self.place and f"{self.place}."
        return {key: self.part(raw, prefix + key) for key, raw in self.raw}

    def fields(self, required: Sequence[str], optional: Iterable[str] = ()) -> "JsonFields":
        """Read an object that may have only these keys. An optional null counts as absent."""
        fields = JsonFields()
        fields.owner = self
        known = dict.fromkeys([*required, *optional])
        for key, value in self.members().items():
            if key not in known:
                # `unsupported` recognises a key that asks for a feature which the model lacks. Keys
                # are cut to 40 characters to keep the message short.
                advice = unsupported(key[:40]) or spelling_advice(key.lower(), known, quote="'")
                self.refuse(f"unknown key {key[:40]!r}; {advice}")
            if key in required or value.raw is not None:
                fields[key] = value
        for key in required:
            if key not in fields:
                self.refuse(f"the key {key!r} is missing")
        return fields

    def items(self, length: int | None = None, one_per: str = "") -> list["JsonValue"]:
        """Read a list. If it must have a certain length, `one_per` says why, such as "day"."""
        if not self.is_list:
            self.expected("a list")
        if length not in (None, len(self.raw)):
            self.refuse(f"expected {length} entries, one per {one_per}, found {len(self.raw)}")
        return [self.part(raw, f"{self.place}[{index}]") for index, raw in enumerate(self.raw)]

    def number(self, signed: bool = False) -> float:
        """Read a finite number. It may be negative only if it is `signed`."""
        if type(self.raw) not in _NUMBER_TYPES:
            self.expected("a number")
        if not abs(self.raw) <= MAX_MAGNITUDE:  # also true of NaN
            self.expected(f"a finite number up to {MAX_MAGNITUDE:g}")
        if self.raw < 0 and not signed:
            self.expected("a number that is not negative")
        return float(self.raw)

    def noted_number(self, signed: bool = False) -> float:
        return self.problems.number(self.number, signed)

    def positive(self) -> float:
        return self.number() or self.expected("a number above 0")

    def count(self) -> int:
        if self.number(signed=True) < 1 or self.raw % 1:
            self.expected("a whole number above 0")
        return int(self.raw)

    def numbers(self, length: int, one_per: str) -> Floats:
        """Read a list of numbers that are not negative, and note its faults."""
        # A matrix has millions of entries, so their places are worked out only if one is wrong.
        if (
            self.is_list
            and len(self.raw) == length
            and all(type(raw) in _NUMBER_TYPES and 0 <= raw <= MAX_MAGNITUDE for raw in self.raw)
        ):
            return np.array(self.raw, float)
        with self.problems.noting():
            return np.array([entry.noted_number() for entry in self.items(length, one_per)])
        return np.full(length, np.nan)

    def flag(self) -> bool:
        return self.raw if isinstance(self.raw, bool) else self.expected("true or false")

    def text(self) -> str:
        if not isinstance(self.raw, str) or not self.raw.strip():
            self.expected("text that is not blank")
        # JSON's escapes can spell half of a surrogate pair, which cannot be written as UTF-8.
        if re.search(r"[\ud800-\udfff]", self.raw):
            self.expected("valid Unicode text")
        return self.raw

    def texts(self, length: int, one_per: str) -> Names:
        return tuple(entry.text() for entry in self.items(length, one_per))

    def identifier(self) -> str:
        """Read an id: a text, or a whole number that is taken as its digits."""
        is_whole = type(self.raw) in _NUMBER_TYPES and self.raw % 1 == 0
        return str(int(self.raw)) if is_whole else self.text()

    def look_up(self, numbers: NumberOf, kind: str) -> int:
        """Read an id and return its number. An unknown one is refused as not of this `kind`."""
        name = self.identifier()
        return numbers[name] if name in numbers else self.expected(kind)


class JsonFields(dict[str, JsonValue]):
    """The members of an object, by key."""

    owner: JsonValue  # the object itself, if it was read by `JsonValue.fields`

    def among(self, *keys: str) -> list[JsonValue]:
        """The values of those of the keys that the object has."""
        return [self[key] for key in keys if key in self]

    def refuse_any(self, *keys: str, needing: str) -> None:
        """Refuse a member with one of these keys, which only the later format `needing` has."""
        for value in self.among(*keys):
            value.refuse(f'this key needs "format": "{needing}"')

    def read(self, **readers: Callable) -> Keywords:
        """Read each member with the function that is given for its key, and skip absent ones."""
        return {key: read(self[key]) for key, read in readers.items() if key in self}


NodeObjects = list[JsonFields]  # that of the depot, and then that of each customer


def unique_ids(values: Iterable[JsonValue]) -> Names:
    """Read ids, and note each that is faulty or repeated. A faulty one becomes "?"."""
    ids = []
    first_places = {}
    for value in values:
        name = "?"
        with value.problems.noting():
            name = value.identifier()
            if name not in first_places:
                first_places[name] = value.place
            else:
                value.refuse(f"duplicate id {name!r}, first used at {first_places[name]}")
        ids.append(name)
    return tuple(ids)


def as_json(value: Any) -> Any:
    """Convert Python's lists, arrays and mappings to what `JsonValue.raw` holds for a file.

    Anything that JSON cannot hold becomes text, which is then refused where a number is expected.
    """
    if hasattr(value, "__array__"):
        array = np.asarray(value)
        value = array.tolist()
        if array.dtype.kind in "biufU":  # its entries are plain numbers or texts already
            return value
    match value:
        case int() | float() | str() | None:
            return value
        case list() | tuple() | range():
            return list(map(as_json, value))
        case Mapping():
            return tuple((str(key), as_json(entry)) for key, entry in value.items())
    return repr(value)
