"""Typed access to a JSON document, with errors that say where a value is wrong."""

import difflib
import json
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NoReturn

import numpy as np

from convrptw.errors import InputError
from convrptw.formats.benchmarks.foreign import unsupported
from convrptw.formats.limits import MAX_MAGNITUDE
from convrptw.formats.problems import Problems
from convrptw.model.instance import Floats


class _Pairs(tuple[tuple[str, Any], ...]):
    """An object as written: a dict would silently keep only the last of two equal keys."""


@dataclass(frozen=True)
class JsonValue:
    raw: Any
    source: str
    place: str = ""  # such as customers[2].demand

    @classmethod
    def parse(cls, text: str, source: str) -> "JsonValue":
        try:
            return cls(json.loads(text, object_pairs_hook=_Pairs), source)
        except json.JSONDecodeError as error:
            place = f"{source}, line {error.lineno}, column {error.colno}"
            raise InputError(f"{place}: not valid JSON: {error.msg}") from None
        except (ValueError, RecursionError):
            raise InputError(f"{source}: a number is too long or the nesting too deep") from None

    @classmethod
    def of(cls, value: Any, source: str, place: str) -> "JsonValue":
        """A value of Python's."""
        return cls(_as_json(value), source, place)

    def refuse(self, problem: str) -> NoReturn:
        raise InputError(": ".join(filter(None, (self.source, self.place, problem))))

    def expected(self, kind: str) -> NoReturn:
        containers: dict[type, str] = {_Pairs: "an object", list: "a list"}
        found = containers.get(type(self.raw)) or json.dumps(self.raw)[:40]
        self.refuse(f"expected {kind}, found {found}")

    def members(self) -> dict[str, "JsonValue"]:
        if not isinstance(self.raw, _Pairs):
            self.expected("an object")
        for key, count in Counter(key for key, _ in self.raw).items():
            if count > 1:
                self.refuse(f"the key {key[:40]!r} appears {count} times")
        prefix = f"{self.place}." if self.place else ""
        return {key: JsonValue(raw, self.source, prefix + key) for key, raw in self.raw}

    def fields(
        self, required: Sequence[str], optional: Sequence[str] = ()
    ) -> dict[str, "JsonValue"]:
        """The members of an object with known keys. An optional null counts as absent."""
        members, known = self.members(), [*required, *optional]
        for key in members:
            if key not in known:
                similar = difflib.get_close_matches(key.lower(), known, n=1)
                advice = f"did you mean {similar[0]!r}?" if similar else f"use {', '.join(known)}"
                self.refuse(f"unknown key {key[:40]!r}; {unsupported(key[:40]) or advice}")
        for key in required:
            if key not in members:
                self.refuse(f"the key {key!r} is missing")
        return {
            key: value for key, value in members.items() if key in required or value.raw is not None
        }

    def items(self, length: int | None = None, one_per: str = "") -> list["JsonValue"]:
        if not isinstance(self.raw, list):
            self.expected("a list")
        if length is not None and len(self.raw) != length:
            self.refuse(f"expected {length} entries, one per {one_per}, found {len(self.raw)}")
        return [JsonValue(raw, self.source, f"{self.place}[{i}]") for i, raw in enumerate(self.raw)]

    def number(self, signed: bool = False) -> float:
        if type(self.raw) not in (int, float):
            self.expected("a number")
        if not abs(self.raw) <= MAX_MAGNITUDE:  # also true of NaN
            self.expected(f"a finite number up to {MAX_MAGNITUDE:g}")
        if self.raw < 0 and not signed:
            self.expected("a number that is not negative")
        return float(self.raw)

    def numbers(self, length: int, one_per: str, problems: Problems) -> Floats:
        """A list of numbers, none negative. A faulty one is noted, and becomes NaN."""
        raw = self.raw
        # A matrix has millions of entries, so places are worked out only when one is wrong.
        if (
            isinstance(raw, list)
            and len(raw) == length
            and all(type(entry) in (int, float) and 0 <= entry <= MAX_MAGNITUDE for entry in raw)
        ):
            return np.array(raw, dtype=np.float64)
        with problems.noting():
            return np.array([problems.number(item.number) for item in self.items(length, one_per)])
        return np.full(length, np.nan)

    def count(self) -> int:
        value = self.number(signed=True)
        if value < 1 or not value.is_integer():
            self.expected("a whole number above 0")
        return int(value)

    def flag(self) -> bool:
        if not isinstance(self.raw, bool):
            self.expected("true or false")
        return self.raw

    def text(self) -> str:
        if not isinstance(self.raw, str) or not self.raw.strip():
            self.expected("text that is not blank")
        if any("\ud800" <= character <= "\udfff" for character in self.raw):
            self.expected("valid Unicode text")
        return self.raw

    def identifier(self) -> str:
        """Text, or a whole number taken as its digits."""
        if type(self.raw) is int or (type(self.raw) is float and self.raw.is_integer()):
            return str(int(self.raw))
        return self.text()


def _as_json(value: Any) -> Any:
    """Anything that JSON cannot hold becomes text, which is refused as a number."""
    if hasattr(value, "__array__"):
        array = np.asarray(value)
        return array.tolist() if array.dtype.kind in "biufU" else _as_json(array.tolist())
    if isinstance(value, list | tuple | range):
        return list(map(_as_json, value))
    if isinstance(value, Mapping):
        return _Pairs((str(key), _as_json(entry)) for key, entry in value.items())
    return value if isinstance(value, int | float | str | None) else repr(value)
