"""A *suggestion* is a setting that might mend how a file is read, such as instance.speed=30.

Readers attach suggestions to their errors and warnings. A run never applies them, but `inspection`
tries them, and `convrptw inspect` lists them for the user.
"""

import logging
import re
import shlex
import unicodedata
from dataclasses import dataclass
from typing import Any

from convrptw.errors import InputError

_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Suggestion:
    key: str  # the name of the setting without "instance.", such as "columns.id"
    value: Any  # a text, a number or a list of either
    reason: str = ""

    def __str__(self) -> str:
        """The setting as a command-line argument, quoted for both the shell and Hydra."""
        text = str(self.value)
        if isinstance(self.value, list | tuple):
            items = (
                item if re.fullmatch(r"[\w.-]+", item, re.ASCII) else f'"{item}"'
                for item in map(str, self.value)
            )
            text = f"[{','.join(items)}]"
        elif re.search(r"[,'\[\]{}()$]", text):  # which Hydra would take for its own syntax
            text = f'"{text}"'
        argument = f"instance.{self.key}={text}"
        return argument if re.fullmatch(r"[\w.=:-]+", argument) else shlex.quote(argument)


def plain_spelling(heading: str) -> str:
    """Spell a heading so that it needs no quotes: "Drop time (h)" becomes Drop_time_h.

    It still names the column, because headings are compared by their letters and digits alone.
    """
    return re.sub(r"[\W_]+", "_", unicodedata.normalize("NFKC", heading)).strip("_") or heading


def naming_column(key: str, heading: str, reason: str = "") -> Suggestion:
    """Suggest that the column under this heading holds the key, such as "id"."""
    return Suggestion(f"columns.{key}", plain_spelling(heading), reason)


def ignoring(label: str, reason: str) -> Suggestion:
    """Suggest that the column, sheet or setting of this name is not read."""
    return Suggestion("ignore", [plain_spelling(label)], reason)


class RefusalError(InputError):
    """A file cannot be read as it is, but perhaps with these settings."""

    def __init__(self, message: str, *suggestions: Suggestion) -> None:
        super().__init__(message)
        self.suggestions = suggestions


def suggestions_of(source: BaseException | logging.LogRecord) -> tuple[Suggestion, ...]:
    """Return the suggestions that came with an error or a logged message, if any."""
    return getattr(source, "suggestions", ())


def warn(message: str, *suggestions: Suggestion) -> None:
    """Log a warning that carries these suggestions."""
    _log.warning("%s", message, extra={"suggestions": suggestions})
