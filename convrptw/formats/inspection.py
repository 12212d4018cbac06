"""How a file is read, and which settings would mend what is wrong.

A refusal or a doubt proposes settings. They are tried, and the file is read again, until nothing
more is proposed. So all that is missing is found at once, and every setting is known to work.
"""

import logging
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from convrptw.errors import InputError
from convrptw.formats.options import ReadOptions
from convrptw.formats.reading import read_instance
from convrptw.formats.suggestions import Suggestion, suggestions_of
from convrptw.formats.tables.meanings import Layout, SheetReading
from convrptw.model.instance import Instance

_MOST_READINGS = 15


@dataclass(frozen=True)
class Reading:
    """The outcome of reading a file once."""

    instance: Instance | None
    error: InputError | None
    sheets: list[SheetReading]
    messages: list[logging.LogRecord]
    suggestions: dict[str, Suggestion]  # by key, those that it was read with

    @property
    def proposals(self) -> list[Suggestion]:
        sources = [self.error] if self.error else self.messages
        return [suggestion for source in sources for suggestion in suggestions_of(source)]


def inspect_file(path: str | Path, options: Mapping[str, Any]) -> tuple[Reading, Reading]:
    """The reading with the options as given, and that with all the settings that it leads to."""
    readings, tried = [_read(path, options, {})], set[str]()
    while len(readings) < _MOST_READINGS:
        last = readings[-1]
        new = [one for one in last.proposals if not (str(one) in tried or _is_given(one, options))]
        if not new:
            break
        tried.update(map(str, new))
        suggestions = dict(last.suggestions)
        for proposal in _first_of_each_key(new):
            if proposal.key == "ignore":
                proposal = _with_ignored(proposal, suggestions.get("ignore"), options)
            suggestions[proposal.key] = proposal
        readings.append(_read(path, options, suggestions))
    # A setting for a mere doubt is dropped if the file cannot be read with it.
    sound = [reading for reading in readings if reading.instance]
    return readings[0], (sound or readings)[-1]


def _is_given(proposal: Suggestion, options: Mapping[str, Any]) -> bool:
    """The user's own choice stands. Only the list of what to ignore can grow."""
    group, _, member = proposal.key.partition(".")
    value = (options.get(group) or {}).get(member) if member else options.get(group)
    return value is not None and group != "ignore"


def _first_of_each_key(proposals: list[Suggestion]) -> Iterator[Suggestion]:
    """But all that are to be ignored."""
    first: dict[str, Suggestion] = {}
    for proposal in proposals:
        first.setdefault(str(proposal) if proposal.key == "ignore" else proposal.key, proposal)
    yield from first.values()


def _with_ignored(
    new: Suggestion, old: Suggestion | None, options: Mapping[str, Any]
) -> Suggestion:
    if old:
        return Suggestion("ignore", [*old.value, *new.value], f"{old.reason}; {new.reason}")
    return replace(new, value=[*ReadOptions(ignore=options.get("ignore")).ignored, *new.value])


def _read(
    path: str | Path, options: Mapping[str, Any], suggestions: dict[str, Suggestion]
) -> Reading:
    keywords = dict(options)
    for key, suggestion in suggestions.items():
        group, _, member = key.partition(".")
        value = suggestion.value
        keywords[group] = {**(keywords.get(group) or {}), member: value} if member else value
    settings, layout = ReadOptions.from_keywords(keywords), Layout()
    instance, error = None, None
    with _collecting_messages() as messages:
        try:
            instance = read_instance(path, settings, layout)
        except InputError as refusal:
            error = refusal
        return Reading(instance, error, list(layout.describe()), messages, suggestions)


@contextmanager
def _collecting_messages() -> Iterator[list[logging.LogRecord]]:
    class Collector(logging.Handler):
        def emit(self, record: logging.LogRecord) -> None:
            messages.append(record)

    messages: list[logging.LogRecord] = []
    logger, handler = logging.getLogger("convrptw"), Collector()
    level = logger.level
    logger.addHandler(handler)
    logger.setLevel(logging.INFO)
    try:
        yield messages
    finally:
        logger.removeHandler(handler)
        logger.setLevel(level)
