"""Settings that a refusal or a warning proposes, which `convrptw inspect` tries and lists."""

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
    key: str  # of `instance=file`, such as "columns.id"
    value: Any  # a word, a number or a list of either
    reason: str = ""

    def __str__(self) -> str:
        """As a word for the shell, which a run and `convrptw inspect` read alike."""
        text = str(self.value)
        if isinstance(self.value, list | tuple):
            items = (
                item if re.fullmatch(r"[\w.-]+", item, re.ASCII) else f'"{item}"'
                for item in map(str, self.value)
            )
            text = f"[{','.join(items)}]"
        elif re.search(r"[,'\[\]{}()$]", text):  # which Hydra would take for its own syntax
            text = f'"{text}"'
        word = f"instance.{self.key}={text}"
        return word if re.fullmatch(r"[\w.=:-]+", word) else shlex.quote(word)


def as_word(heading: str) -> str:
    """A spelling that needs no quotes. Headings are compared by their letters and digits alone."""
    return re.sub(r"[\W_]+", "_", unicodedata.normalize("NFKC", heading)).strip("_") or heading


def naming_column(key: str, heading: str, reason: str = "") -> Suggestion:
    return Suggestion(f"columns.{key}", as_word(heading), reason)


def ignoring(label: str, reason: str) -> Suggestion:
    return Suggestion("ignore", [as_word(label)], reason)


class RefusalError(InputError):
    """A file cannot be read as it is, but perhaps with these settings."""

    def __init__(self, message: str, *suggestions: Suggestion) -> None:
        super().__init__(message)
        self.suggestions = suggestions


def suggestions_of(source: BaseException | logging.LogRecord) -> tuple[Suggestion, ...]:
    return getattr(source, "suggestions", ())


def warn(message: str, *suggestions: Suggestion) -> None:
    _log.warning("%s", message, extra={"suggestions": suggestions})
