"""Gathers the faults of a file into one error, so that the user can mend them all in one go.

A `Suggestion` is a setting that might mend a fault. It travels with the error, so that `convrptw
inspect` can try it.
"""

import difflib
import math
from collections.abc import Callable, Collection, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from convrptw.errors import InputError
from convrptw.formats import log
from convrptw.formats.suggestions import RefusalError, Suggestion, suggestions_of
from convrptw.model.diagnosis import obstacles
from convrptw.model.instance import Instance

MOST_LISTED = 500


class Problems:
    """The faults found so far. It is true if there are any.

    A reader notes each faulty value here, puts NaN in its place and reads on. It calls
    `stop_if_any` when it has finished, or cannot go on without sound values.
    """

    def __init__(self) -> None:
        self._found: dict[str, None] = {}  # an ordered set
        self._suggestions: list[Suggestion] = []

    def __bool__(self) -> bool:
        return bool(self._found)

    def add(self, problem: str, *suggestions: Suggestion) -> None:
        """Note a fault, with any settings that may mend it. Raise the list once it is full."""
        self._found[problem] = None
        self._suggestions += suggestions
        if len(self._found) >= MOST_LISTED:
            listing = bulleted(f"the first {MOST_LISTED} problems:", self._found)
            raise _Listing(listing, *self._suggestions)

    @contextmanager
    def noting(self, place: str = "") -> Iterator[None]:
        """Note an `InputError` of the block, with `place` in front, and go on after the block."""
        try:
            yield
        except _Listing:
            raise
        except InputError as error:
            self.add(f"{place}: {error}" if place else str(error), *suggestions_of(error))

    def number(self, read: Callable[..., float], *arguments: Any, place: str = "") -> float:
        """Return `read(*arguments)`. If that fails, note the fault and return NaN."""
        with self.noting(place):
            return read(*arguments)
        return math.nan

    def stop_if_any(self, draft: Instance | None = None) -> None:
        """Raise the faults as one error, if there are any.

        `draft` is the instance as far as it could be read. If its sound values already show that
        it cannot be served, those reasons are listed too.
        """
        if self._found:
            found = [*self._found, *(obstacles(draft) if draft else ())]
            listing = bulleted(f"{len(found)} problems:", found) if found[1:] else found[0]
            raise _Listing(listing, *self._suggestions)


class _Listing(RefusalError):
    """The finished list of faults, which an enclosing `noting` block lets through."""


def bulleted(heading: str, lines: Collection[str]) -> str:
    return "\n  - ".join([heading, *lines])


def spelling_advice(word: str, known: Collection[str], otherwise: str = "", quote: str = "") -> str:
    """Suggest the known word that is most like an unknown one.

    If none is similar, the advice is `otherwise`, or by default a list of the known words.
    """
    for similar in difflib.get_close_matches(word, known, n=1):
        return f"did you mean {quote}{similar}{quote}?"
    return otherwise or f"use {', '.join(known)}"


def warn_of_first(doubts: Sequence[str]) -> None:
    """Log the first of several similar warnings, with their number."""
    if doubts:
        log.warning("%s%s", doubts[0], f" ({len(doubts):,} in all)" if doubts[1:] else "")
