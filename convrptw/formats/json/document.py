"""What the JSON files of instances and of plans share: the entry "format", and the layout.

Version 2 of each format adds the optional rules, and version 3 of an instance a choice of days and
of drivers. A file gets the lowest version that can hold it, so that older readers can open as many
files as possible.
"""

import json
import re
from typing import Any

import numpy as np

from convrptw.errors import InputError
from convrptw.formats.json.values import JsonValue
from convrptw.formats.limits import MAX_CELLS, MAX_LINES, MAX_MAGNITUDE, require_within
from convrptw.formats.text import FilePath, write_text

INSTANCE_FORMATS = ("convrptw-instance/1", "convrptw-instance/2", "convrptw-instance/3")
SOLUTION_FORMATS = ("convrptw-solution/1", "convrptw-solution/2")
ATTEMPT_FORMAT = "convrptw-attempt/1"  # a plan that leaves customers out

# JSON has no infinity, and a missing limit on a customer's drivers is 1. So the largest number that
# a file may hold stands for no limit, which any other program can read as it stands.
ANY_NUMBER_OF_DRIVERS = MAX_MAGNITUDE

JsonObject = dict[str, Any]  # as it is written

_JSON_START = re.compile(r"\s*(\{|\[\s*[{\[])")
_ONE_ENTRY_PER_LINE = (
    "customers",
    "travel_time",
    "distance",
    "drivers",
    "left_out",
    "exceptions",
    "absences",
)


def is_json(text: str) -> bool:
    # The second test lets the parser point at a comment or other text before the opening brace.
    return bool(_JSON_START.match(text)) or any(
        f'"{name}"' in text for name in INSTANCE_FORMATS + SOLUTION_FORMATS
    )


def parse_document(text: str, source: str, *formats: str) -> JsonValue:
    """Parse a file, unless it is too large or does not state one of these formats."""
    # Counting commas and brackets estimates the size without parsing the text.
    require_within(source, text.count(","), MAX_CELLS, "values")
    require_within(source, text.count("[") + text.count("{"), MAX_LINES, "lists and objects")
    document = JsonValue.parse(text, source)
    if document.is_list or not (stated := document.members().get("format")):
        document.refuse(
            "this looks like another program's JSON, which convrptw does not read. Put the data in "
            "a table, as convrptw template writes one. If the file is in convrptw's own layout, "
            f'the entry "format": "{formats[0]}" is missing'
        )
    if stated.raw not in formats:
        stated.expected(" or ".join(map(json.dumps, formats)))
    return document


def plain(value: Any) -> Any:
    """Prepare a value for writing: arrays become lists, and whole numbers lose their ".0"."""
    if isinstance(value, float):
        return int(value) if value.is_integer() else float(value)
    if isinstance(value, np.ndarray | np.generic):
        return plain(value.tolist())
    if isinstance(value, list | tuple):
        return list(map(plain, value))
    return value


def present(**members: Any) -> JsonObject:
    """Make a JSON object of the members that are not None, with `plain` values."""
    return {key: plain(value) for key, value in members.items() if value is not None}


def write_document(path: FilePath, **members: Any) -> None:
    """Write the members that are `present`, with a line for each customer, driver or matrix row."""
    encode = json.JSONEncoder(ensure_ascii=False, allow_nan=False).encode
    lines = []
    try:
        for key, value in present(**members).items():
            if key in _ONE_ENTRY_PER_LINE and isinstance(value, list) and value:
                entries = ",\n    ".join(map(encode, value))
                lines.append(f'  "{key}": [\n    {entries}\n  ]')
            else:
                lines.append(f'  "{key}": {encode(value)}')
    except ValueError:
        raise InputError(f"{path}: JSON cannot hold an infinite or NaN value") from None
    write_text(path, "{\n" + ",\n".join(lines) + "\n}\n")
