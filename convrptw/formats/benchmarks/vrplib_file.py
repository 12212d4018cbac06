"""Splits a file in VRPLIB's layout into its fields. LKH's tour files have the same layout.

A *field* is either a line such as `CAPACITY : 200`, or a *section*: a line such as
`DEMAND_SECTION`, followed by rows of numbers. The first word of either is its *key*.

An `Excerpt` is a piece of text with its place in the file. Its `refuse` raises an error there.
"""

import re
from dataclasses import dataclass
from typing import NoReturn

from convrptw.errors import InputError
from convrptw.formats.benchmarks.excerpts import Excerpt, Excerpts, filled_lines, name_unused_lines

_KEY_AND_VALUE = re.compile(r"([A-Za-z][\w-]*)\s*(?::\s*|\s+|$)(.*)")
SIGN_OF_VRPLIB = r"(?im)^[^\S\n]*(DIMENSION\s*[:\s]\s*\d|(NODE_COORD|DEMAND)_SECTION)"
_SYNONYMS = {
    "SVC_TIME_SECTION": "SERVICE_TIME_SECTION",
    "TIME_WINDOWS_SECTION": "TIME_WINDOW_SECTION",
    "LINEHAUL_SECTION": "DEMAND_SECTION",
    "DAYS": "NUM_DAYS",
}


@dataclass
class VrplibField(Excerpt):
    """The text after a key, and for a section its rows."""

    rows: Excerpts


class VrplibFile(dict[str, VrplibField]):
    """The fields of a file, by their keys in capitals."""

    def __init__(self, text: str, source: str) -> None:
        self.source = source
        section = None
        is_after_end = False
        unused = []
        for line in filled_lines(text, source):
            match = _KEY_AND_VALUE.fullmatch(line.text)
            key = match[1].upper() if match else ""
            if line.text.startswith("#"):
                if section:  # it may be a row that was switched off
                    unused.append(line.text)
            elif is_after_end:
                if key.endswith("_SECTION"):
                    line.refuse(f"{key} comes after EOF")
                unused.append(line.text)
            elif key == "EOF":
                is_after_end = True
            elif match:
                key = _SYNONYMS.get(key, key)
                value = match[2].strip("\"' ")
                if key in self and key != "COMMENT":
                    line.refuse(f"{key} appears twice")
                self[key] = VrplibField(line.place, value, [])
                section = self[key] if key.endswith("_SECTION") else None
                if section and value:  # the first row stands beside the key
                    section.rows.append(section)
            elif section:
                section.rows.append(line)
            else:
                line.refuse(f"expected KEY : VALUE or a section, found {line.text[:40]!r}")
        name_unused_lines(source, unused)

    def __missing__(self, key: str) -> VrplibField:
        """Stand in for a field that the file lacks, with no text and no rows."""
        return VrplibField(self.source, "", [])

    def refuse(self, problem: str) -> NoReturn:
        raise InputError(f"{self.source}: {problem}")

    def choice(self, key: str, *choices: str) -> str:
        """Read a field that must be one of the choices. The first of them is its default."""
        if key not in self:
            return choices[0]
        if (text := self[key].text).upper() not in choices:
            self[key].refuse(f"{key} {text[:40]!r} is not supported; use {', '.join(choices)}")
        return text.upper()

    def count(self, key: str, default: int = 1) -> int:
        """Read a field that must be a whole number above 0."""
        return self[key].count(key) if key in self else default
