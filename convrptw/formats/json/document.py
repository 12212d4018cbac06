"""What our JSON files for instances and for solutions share: the format's name, and the layout."""

import json
import re
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from convrptw.errors import InputError
from convrptw.formats.json.values import JsonValue
from convrptw.formats.limits import MAX_CELLS, MAX_LINES, require_within
from convrptw.formats.text import write_text

# Version 2 adds the wider model, and is written only when version 1 cannot hold the content.
INSTANCE_FORMATS = ("convrptw-instance/1", "convrptw-instance/2")
SOLUTION_FORMATS = ("convrptw-solution/1", "convrptw-solution/2")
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
        f'"{name}"' in text for name in (*INSTANCE_FORMATS, *SOLUTION_FORMATS)
    )


def parse_document(text: str, source: str, formats: tuple[str, ...]) -> JsonValue:
    require_within(source, text.count(","), MAX_CELLS, "values")
    require_within(source, text.count("[") + text.count("{"), MAX_LINES, "lists and objects")
    document = JsonValue.parse(text, source)
    stated = None if isinstance(document.raw, list) else document.members().get("format")
    if stated is None:
        document.refuse(
            "this looks like another program's JSON, which convrptw does not read. Put the data in "
            "a table, as convrptw template writes one. If the file is in convrptw's own layout, "
            f'the entry "format": "{formats[0]}" is missing'
        )
    if stated.raw not in formats:
        stated.expected(" or ".join(f'"{name}"' for name in formats))
    return document


def require_version_2(
    stated: JsonValue, formats: tuple[str, str], additions: Iterable[tuple[JsonValue, str]]
) -> None:
    """`additions` are the values that version 1 lacks, each with what to call it."""
    for value, what in additions if stated.raw == formats[0] else ():
        value.refuse(f'{what} needs "format": "{formats[1]}"')


def plain(value: float) -> int | float:
    return int(value) if float(value).is_integer() else float(value)


def plain_list(values: Iterable[float]) -> list[int | float]:
    return [plain(value) for value in values]


def write_document(document: dict[str, Any], path: str | Path) -> None:
    """Leave out what is None, and give each customer, matrix row and driver a line."""

    def compact(value: Any) -> str:
        try:
            return json.dumps(value, ensure_ascii=False, allow_nan=False)
        except ValueError:
            raise InputError(f"{path}: JSON cannot hold an infinite or NaN value") from None

    def member(key: str, value: Any) -> str:
        if key in _ONE_ENTRY_PER_LINE and isinstance(value, list) and value:
            entries = ",\n".join(f"    {compact(entry)}" for entry in value)
            return f'  "{key}": [\n{entries}\n  ]'
        return f'  "{key}": {compact(value)}'

    members = (member(key, value) for key, value in document.items() if value is not None)
    write_text(path, "{\n" + ",\n".join(members) + "\n}\n")
