"""Finds out for `convrptw inspect` how a file is read, and which settings would mend it.

A reader attaches suggested settings to its errors and warnings. The file is read again with them,
until nothing new is suggested, so that the user learns of all missing settings at once. That the
file can be read with a guessed setting does not show that the guess is right.

A `Suggestion` has a setting's `key`, such as "speed" or "columns.id", its `value` and a `reason`. A
`Layout` is filled during a reading with what each sheet and column was taken to mean.
"""

import logging
import sys
from collections.abc import Mapping
from dataclasses import dataclass, replace
from logging.handlers import BufferingHandler
from pathlib import Path
from typing import Any

from convrptw.errors import InputError
from convrptw.formats.options import ReadOptions
from convrptw.formats.reading import read_instance
from convrptw.formats.suggestions import Suggestion, Suggestions, suggestions_of
from convrptw.formats.tables.meanings.layout import Layout, SheetReading
from convrptw.model.instance import Instance

_MOST_READINGS = 15
_logger = logging.getLogger("convrptw")

_Options = Mapping[str, Any]  # the settings that the user gave
_Applied = dict[str, Suggestion]  # by their keys


@dataclass(frozen=True)
class Reading:
    """The outcome of reading a file once."""

    instance: Instance | None
    error: InputError | None
    sheets: list[SheetReading]
    messages: list[logging.LogRecord]
    applied: _Applied  # the suggestions that this reading used


def inspect_file(path: str | Path, options: _Options) -> tuple[Reading, Reading]:
    """Return two readings: one with the user's options, and one with the suggestions added."""
    readings = [_read(path, options, {})]
    tried = set[str]()
    while len(readings) < _MOST_READINGS:
        last = readings[-1]
        new = [
            suggestion
            for source in ([last.error] if last.error else last.messages)
            for suggestion in suggestions_of(source)
            if str(suggestion) not in tried and not _is_given(suggestion, options)
        ]
        if not new:
            break
        tried.update(map(str, new))
        readings.append(_read(path, options, _with_suggestions(last.applied, new, options)))
    # Suggestions are taken back if they made things worse: if the file could be read before them
    # and cannot with them, or if they were refused before any sheet was looked at.
    successful = [reading for reading in readings if reading.instance]
    with_sheets = [reading for reading in readings if reading.sheets]
    return readings[0], (successful or with_sheets or readings)[-1]


def _is_given(suggestion: Suggestion, options: _Options) -> bool:
    """The user's own choice stands. Only the list of what to ignore can grow."""
    group, _, member = suggestion.key.partition(".")
    value = (options.get(group) or {}).get(member) if member else options.get(group)
    return value is not None and group != "ignore"


def _with_suggestions(applied: _Applied, new: Suggestions, options: _Options) -> _Applied:
    """Add the first new suggestion for each key. `ignore` is a list, to which all of them add."""
    applied = dict(applied)
    seen = set()
    for each in new:
        identity = str(each) if each.key == "ignore" else each.key
        if identity in seen:
            continue
        seen.add(identity)
        if each.key != "ignore":
            applied[each.key] = each
        elif old := applied.get("ignore"):
            reason = f"{old.reason}; {each.reason}"
            applied["ignore"] = Suggestion("ignore", old.value + each.value, reason)
        else:
            given = ReadOptions(ignore=options.get("ignore")).ignored
            applied["ignore"] = replace(each, value=given + each.value)
    return applied


def _read(path: str | Path, options: _Options, applied: _Applied) -> Reading:
    """Read the file once, with the suggestions on top of the user's options.

    Every warning and remark that is logged meanwhile is collected.
    """
    keywords = dict(options)
    for key, suggestion in applied.items():
        group, _, member = key.partition(".")
        value = suggestion.value
        keywords[group] = {**(keywords.get(group) or {}), member: value} if member else value
    layout = Layout()
    instance = None
    error = None
    handler = BufferingHandler(capacity=sys.maxsize)
    level = _logger.level
    _logger.addHandler(handler)
    _logger.setLevel(logging.INFO)
    try:
        try:
            instance = read_instance(path, ReadOptions.from_keywords(keywords), layout)
        except InputError as refusal:
            error = refusal
        return Reading(instance, error, layout.describe(), handler.buffer, applied)
    finally:
        _logger.removeHandler(handler)
        _logger.setLevel(level)
