"""KEY=VALUE settings for the commands that read an instance without starting a run."""

import argparse
from contextlib import suppress
from typing import Any

import yaml

from convrptw.errors import InputError

_TEXT_KEYS = (
    *("path", "encoding", "orders_path", "travel_path", "osrm_cache_path"),
    *("depot", "depot_hours", "rounding"),
)
_GROUPS = {"columns": "columns.id=Account", "units": "units.travel=seconds"}  # with an example


def add_settings(parser: argparse.ArgumentParser, *own_keys: str) -> None:
    """As the last positional argument, `settings`."""
    keys = ", and ".join(filter(None, [", ".join(own_keys), "the keys of instance=file"]))
    parser.add_argument(
        "settings",
        nargs="*",
        default=[],
        metavar="KEY=VALUE",
        help=f"{keys}, such as instance.rounding=dimacs",
    )


def parse_settings(words: list[str]) -> dict[str, Any]:
    """The overrides of a run, read without Hydra. "instance." may be left out."""
    settings: dict[str, Any] = {}
    for word in words:
        key, equals, text = word.partition("=")
        if not equals:
            raise InputError(f"expected KEY=VALUE after the files, found {word!r}")
        key = key.removeprefix("instance.")
        group, _, member = key.partition(".")
        if group in _GROUPS and member:
            value = _names(text) if member == "days" else _value(text, as_text=True)
            settings[group] = {**settings.get(group, {}), member: value}
        elif group in _GROUPS:
            raise InputError(
                f"name each of the {group} on its own, as in instance.{_GROUPS[group]}"
            )
        elif key == "ignore":
            settings[key] = _names(text)
        else:
            settings[key] = _value(text, as_text=key in _TEXT_KEYS)
    return settings


def _names(text: str) -> Any:
    """One name or a list of them, in which "no" and "007" stay as they are written."""
    if text.startswith("["):
        with suppress(yaml.YAMLError):
            return yaml.load(text, yaml.BaseLoader)
    return _value(text, as_text=True)


def _value(text: str, as_text: bool) -> Any:
    if text == "null":
        return None
    if as_text:
        return text[1:-1] if len(text) > 1 and text[0] == text[-1] in "'\"" else text
    for kind in (int, float):
        with suppress(ValueError):
            return kind(text)
    try:
        return yaml.safe_load(text)
    except (yaml.YAMLError, ValueError):
        return text
