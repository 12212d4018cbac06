"""Keeps users' text from being read as a formula when a spreadsheet opens our CSV files."""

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
