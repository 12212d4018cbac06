"""KEY=VALUE settings for the commands that read an instance without starting a run."""

import argparse
from contextlib import suppress
from typing import Any

import yaml

from convrptw.errors import InputError

_TEXT_KEYS = ("encoding", "orders_path", "travel_path", "depot", "rounding", "osrm_cache_path")


def add_settings(parser: argparse.ArgumentParser, *own_keys: str) -> None:
    """As the last positional argument, `settings`."""
    parser.add_argument(
        "settings",
        nargs="*",
        default=[],
        metavar="KEY=VALUE",
        help=f"{', '.join(own_keys)}, and the keys of instance=file, such as "
        "instance.rounding=dimacs",
    )


def parse_settings(words: list[str]) -> dict[str, Any]:
    """The overrides of a run, read without Hydra. "instance." may be left out."""
    settings: dict[str, Any] = {}
    for word in words:
        key, equals, text = word.partition("=")
        if not equals:
            raise InputError(f"expected KEY=VALUE after the files, found {word!r}")
        key = key.removeprefix("instance.")
        column = key.removeprefix("columns.")
        if column != key:
            heading = _value(text, as_text=column != "days")
            settings["columns"] = {**settings.get("columns", {}), column: heading}
        elif key == "columns":
            raise InputError("name each column on its own, as in instance.columns.id=Account")
        else:
            settings[key] = _value(text, as_text=key in _TEXT_KEYS)
    return settings


def _value(text: str, as_text: bool) -> Any:
    if text == "null":
        return None
    if as_text:
        return text[1:-1] if len(text) > 1 and text[0] == text[-1] in "'\"" else text
    for kind in (int, float):
        with suppress(ValueError):
            return kind(text)
    try:
        return yaml.load(text, yaml.BaseLoader) if text.startswith("[") else yaml.safe_load(text)
    except (yaml.YAMLError, ValueError):
        return text
