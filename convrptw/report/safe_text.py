"""Makes text from users' files safe to show.

A customer's name may hold anything. It must not act as a formula in a CSV file or as a command to
the terminal, and it must neither break an SVG file nor push other text out of sight.
"""

import re
import sys

_FORMULA_STARTS = ("=", "+", "-", "@")
# These are control characters, lone surrogates, and two code points that XML forbids.
_UNFIT_FOR_XML_LINE = re.compile("[\x00-\x1f\x7f\ud800-\udfff\ufffe\uffff]")


def as_text(value: object) -> object:
    """Return the value for a CSV cell, with an apostrophe before text that could be a formula.

    Numbers pass unchanged, so give negative ones as numbers rather than as text.
    """
    if isinstance(value, str) and (
        value.startswith(("\t", "\r")) or value.lstrip().startswith(_FORMULA_STARTS)
    ):
        return f"'{value}"
    return value


def printable(text: str) -> str:
    """Escape control characters, and any character that the terminal's encoding lacks."""
    shown = "".join(char if char.isprintable() else repr(char)[1:-1] for char in text)
    encoding = sys.stdout.encoding or "utf-8"
    return shown.encode(encoding, "backslashreplace").decode(encoding)


def one_line(text: str) -> str:
    """Put a space in place of each line break, and of each character that XML cannot hold."""
    return _UNFIT_FOR_XML_LINE.sub(" ", text)


def shortened(text: str, letters: int) -> str:
    """Cut a longer text in the middle, since names often differ only in how they end."""
    if len(text) <= letters:
        return text
    tail = letters // 3
    return f"{text[: letters - tail - 1]}…{text[-tail:]}"
