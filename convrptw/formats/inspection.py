"""Finds out for `convrptw inspect` how a file is read, and which settings would mend it.

A reader attaches suggested settings to its errors and warnings. The file is read again with them,
until nothing new is suggested, so that the user learns of all missing settings at once. That the
file can be read with a guessed setting does not show that the guess is right.
"""

import logging
import sys
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, replace
from logging.handlers import BufferingHandler
from pathlib import Path
from typing import Any

from convrptw.errors import InputError
from convrptw.formats.options import ReadOptions
from convrptw.formats.reading import read_instance
from convrptw.formats.suggestions import Suggestion, suggestions_of
from convrptw.formats.tables.meanings.layout import Layout, SheetReading
from convrptw.model.instance import Instance

_MOST_READINGS = 15


@dataclass(frozen=True)
class Reading:
    """The outcome of reading a file once."""

    instance: Instance | None
    error: InputError | None
    sheets: list[SheetReading]
    messages: list[logging.LogRecord]
    applied: dict[str, Suggestion]  # the suggestions that this reading used, by their keys

    @property
    def further_suggestions(self) -> list[Suggestion]:
        """The suggestions that came with its error or, if it has none, with its warnings."""
        sources = [self.error] if self.error else self.messages
        return [suggestion for source in sources for suggestion in suggestions_of(source)]


def inspect_file(path: str | Path, options: Mapping[str, Any]) -> tuple[Reading, Reading]:
    """Return two readings: one with the user's options, and one with the suggestions added."""
    readings, tried = [_read(path, options, {})], set[str]()
    while len(readings) < _MOST_READINGS:
        last = readings[-1]
        new = [
            suggestion
            for suggestion in last.further_suggestions
            if str(suggestion) not in tried and not _is_given(suggestion, options)
        ]
        if not new:
            break
        tried.update(map(str, new))
        applied = dict(last.applied)
        for suggestion in _first_of_each_key(new):
            if suggestion.key == "ignore":
                suggestion = _with_ignored(suggestion, applied.get("ignore"), options)
            applied[suggestion.key] = suggestion
        readings.append(_read(path, options, applied))
    # Suggestions are taken back if they made things worse: if the file could be read before them
    # and cannot with them, or if they were refused before any sheet was looked at.
    successful = [reading for reading in readings if reading.instance]
    with_sheets = [reading for reading in readings if reading.sheets]
    return readings[0], (successful or with_sheets or readings)[-1]


def _is_given(suggestion: Suggestion, options: Mapping[str, Any]) -> bool:
    """The user's own choice stands. Only the list of what to ignore can grow."""
    group, _, member = suggestion.key.partition(".")
    value = (options.get(group) or {}).get(member) if member else options.get(group)
    return value is not None and group != "ignore"


def _first_of_each_key(suggestions: list[Suggestion]) -> Iterator[Suggestion]:
    """A key can have only one value. `ignore` is a list, so all its suggestions are kept."""
    first: dict[str, Suggestion] = {}
    for each in suggestions:
        first.setdefault(str(each) if each.key == "ignore" else each.key, each)
    yield from first.values()


def _with_ignored(
    new: Suggestion, old: Suggestion | None, options: Mapping[str, Any]
) -> Suggestion:
    """Add to a suggestion for `ignore` the names that were suggested or given before it."""
    if old:
        return Suggestion("ignore", [*old.value, *new.value], f"{old.reason}; {new.reason}")
    return replace(new, value=[*ReadOptions(ignore=options.get("ignore")).ignored, *new.value])


def _read(
    path: str | Path, options: Mapping[str, Any], suggestions: dict[str, Suggestion]
) -> Reading:
    """Read the file once, with the suggestions on top of the user's options."""
    keywords = dict(options)
    for key, suggestion in suggestions.items():
        group, _, member = key.partition(".")
        value = suggestion.value
        keywords[group] = {**(keywords.get(group) or {}), member: value} if member else value
    layout, instance, error = Layout(), None, None
    with _collecting_messages() as messages:
        try:
            instance = read_instance(path, ReadOptions.from_keywords(keywords), layout)
        except InputError as refusal:
            error = refusal
        return Reading(instance, error, list(layout.describe()), messages, suggestions)


@contextmanager
def _collecting_messages() -> Iterator[list[logging.LogRecord]]:
    """Yield a list that receives each warning and remark which the block logs."""
    logger, handler = logging.getLogger("convrptw"), BufferingHandler(capacity=sys.maxsize)
    level = logger.level
    logger.addHandler(handler)
    logger.setLevel(logging.INFO)
    try:
        yield handler.buffer
    finally:
        logger.removeHandler(handler)
        logger.setLevel(level)
