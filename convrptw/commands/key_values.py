"""The KEY=VALUE settings of the commands that read an instance without starting a run.

`check`, `compare`, `cover` and `inspect` take the same keys as a run with `instance=file`. They
parse them here instead of with Hydra, which is slow to load, and give them to the reader.
"""

import argparse
from contextlib import suppress
from typing import Any

import yaml

from convrptw.errors import InputError

_TEXT_KEYS = (  # their values stay text, even if they look like numbers
    "path",
    "encoding",
    "orders_path",
    "travel_path",
    "osrm_cache_path",
    "depot",
    "depot_hours",
    "rounding",
)
# The keys that have keys of their own, each with an example for the error message.
_GROUPS = {"columns": "columns.id=Account", "units": "units.travel=seconds"}

INSTANCE_HELP = "your tables, a benchmark file, an instance.json, or a folder of tables"

Keywords = dict[str, Any]  # for the reader, once the command has taken out its own


def add_settings(parser: argparse.ArgumentParser, *own_keys: str) -> None:
    """Add the last positional argument, `settings`.

    `own_keys` are sentences for its help, on the keys that the command takes beside the reader's.
    """
    reading = "the instance keys of a run with instance=file, such as instance.rounding=dimacs."
    parser.add_argument(
        "settings", nargs="*", default=[], metavar="KEY=VALUE", help=" ".join([reading, *own_keys])
    )


def parse_settings(words: list[str]) -> Keywords:
    """Turn KEY=VALUE words into keywords. The prefix "instance." may be left out of a key."""
    settings: Keywords = {}
    for word in words:
        key, equals, text = word.partition("=")
        if not equals:
            raise InputError(f"expected KEY=VALUE after the files, found {word!r}")
        key = key.removeprefix("instance.")
        group, _, member = key.partition(".")
        if group in _GROUPS and member:
            parse = _names if member == "days" else _text
            settings.setdefault(group, {})[member] = parse(text)
        elif group in _GROUPS:
            raise InputError(
                f"name each of the {group} on its own, as in instance.{_GROUPS[group]}"
            )
        elif key == "ignore":
            settings[key] = _names(text)
        else:
            settings[key] = _text(text) if key in _TEXT_KEYS else _typed_value(text)
    return settings


def comma_list(text: str) -> list[str]:
    """Split a text at its commas, and drop the spaces around them and any empty part."""
    return [name for part in text.split(",") if (name := part.strip())]


def _names(text: str) -> Any:
    """Read one name or a list such as [A,B], in which "no" and "007" stay as they are written."""
    if text.startswith("["):
        with suppress(yaml.YAMLError):
            return yaml.load(text, yaml.BaseLoader)
    return _text(text)


def _text(text: str) -> str | None:
    """Read text, without any quotes around it. The word null stands for no value."""
    if text == "null":
        return None
    is_quoted = len(text) > 1 and text[0] == text[-1] in "'\""
    return text[1:-1] if is_quoted else text


def _typed_value(text: str) -> Any:
    """Read a number, or else any YAML value. YAML alone would take 1e6 and inf for text."""
    for parse in (int, float, yaml.safe_load):
        with suppress(ValueError, yaml.YAMLError):
            return parse(text)
    return text
