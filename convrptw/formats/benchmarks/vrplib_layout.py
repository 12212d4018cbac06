"""The layout of a VRPLIB file: `KEY : value` lines and sections of rows."""

import re
from dataclasses import dataclass, field

from convrptw.errors import InputError
from convrptw.formats.remarks import name_unused_lines

_KEYWORD = re.compile(r"([A-Za-z][\w-]*)\s*(?::\s*|\s+|$)(.*)")
_DIMENSION = re.compile(r"\n[^\S\n]*(DIMENSION\s*[:\s]\s*\d|(NODE_COORD|DEMAND)_SECTION)")
_SYNONYMS = {
    "SVC_TIME_SECTION": "SERVICE_TIME_SECTION",
    "TIME_WINDOWS_SECTION": "TIME_WINDOW_SECTION",
    "LINEHAUL_SECTION": "DEMAND_SECTION",
    "DAYS": "NUM_DAYS",
}


@dataclass(frozen=True)
class Entry:
    """A keyword with its value, or a section with its rows."""

    place: str
    value: str
    rows: list[tuple[str, str]] = field(default_factory=list)  # each one's place and text


def is_vrplib(text: str) -> bool:
    return _DIMENSION.search("\n" + text[:100_000].upper()) is not None


def entries(text: str, source: str) -> dict[str, Entry]:
    found: dict[str, Entry] = {}
    section, ended, unused = None, False, list[str]()
    for number, line in enumerate(map(str.strip, text.split("\n")), start=1):
        if not line or line.startswith("#"):
            unused += [line] if section and line else []  # perhaps a row that was switched off
            continue
        place, keyword = f"{source}, line {number}", _KEYWORD.fullmatch(line)
        key = keyword[1].upper() if keyword else ""
        if ended:
            if key.endswith("_SECTION"):
                raise InputError(f"{place}: {key} comes after EOF")
            unused.append(line)
        elif key == "EOF":
            ended = True
        elif keyword:
            key = _SYNONYMS.get(key, key)
            if key in found and key != "COMMENT":
                raise InputError(f"{place}: {key} appears twice")
            found[key] = Entry(place, keyword[2].strip("\"' "))
            section = found[key] if key.endswith("_SECTION") else None
            if section and section.value:
                section.rows.append((place, section.value))
        elif section:
            section.rows.append((place, line))
        else:
            raise InputError(f"{place}: expected KEY : VALUE or a section, found {line[:40]!r}")
    name_unused_lines(source, unused)
    return found
