"""Gathers what is wrong with a file, so that it can be mended in one go."""

import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from convrptw.errors import InputError
from convrptw.formats.suggestions import (
    RefusalError,
    Suggestion,
    suggestions_of,
)
from convrptw.model.diagnosis import obstacles
from convrptw.model.instance import Instance

MOST_LISTED = 500


class Problems:
    """A reader notes each faulty value, puts NaN in its place and reads on."""

    def __init__(self) -> None:
        self._found: dict[str, None] = {}  # an ordered set
        self._suggestions: list[Suggestion] = []

    def __bool__(self) -> bool:
        return bool(self._found)

    def add(self, problem: str, *suggestions: Suggestion) -> None:
        self._found[problem] = None
        self._suggestions += suggestions
        if len(self._found) >= MOST_LISTED:
            listing = bulleted(f"the first {MOST_LISTED} problems:", list(self._found))
            raise _Listing(listing, *self._suggestions)

    @contextmanager
    def noting(self, place: str = "") -> Iterator[None]:
        """Note an `InputError` of the block, behind `place`, and carry on after the block."""
        try:
            yield
        except _Listing:
            raise
        except InputError as error:
            self.add(f"{place}: {error}" if place else str(error), *suggestions_of(error))

    def number(self, read: Callable[..., float], *arguments: Any, place: str = "") -> float:
        with self.noting(place):
            return read(*arguments)
        return math.nan

    def stop_if_any(self, draft: Instance | None = None) -> None:
        """Raise the list, with the obstacles that the sound values of `draft` already show."""
        if not self._found:
            return
        found = [*self._found, *(obstacles(draft) if draft else ())]
        listing = found[0] if len(found) == 1 else bulleted(f"{len(found)} problems:", found)
        raise _Listing(listing, *self._suggestions)


class _Listing(RefusalError):
    """The finished list, which an enclosing `noting` block lets through."""


def bulleted(heading: str, lines: list[str]) -> str:
    return "\n  - ".join([heading, *lines])
