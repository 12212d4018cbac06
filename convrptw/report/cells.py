"""Keeps users' text from acting as a formula in CSV files, or as a command on the terminal."""

import sys
from typing import TypeVar

_Value = TypeVar("_Value")
_FORMULA_STARTS = ("=", "+", "-", "@")


def as_text(value: _Value) -> _Value | str:
    """The value for a CSV cell: text that could start a formula gets an apostrophe in front.

    Numbers pass unchanged, so give negative ones as numbers rather than as text.
    """
    if isinstance(value, str) and (
        value.startswith(("\t", "\r")) or value.lstrip().startswith(_FORMULA_STARTS)
    ):
        return f"'{value}"
    return value


def printable(text: str) -> str:
    """Escape control characters, and any that the terminal's encoding lacks."""
    shown = "".join(char if char.isprintable() else repr(char)[1:-1] for char in text)
    encoding = sys.stdout.encoding or "utf-8"
    return shown.encode(encoding, "backslashreplace").decode(encoding)
