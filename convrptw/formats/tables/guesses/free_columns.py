"""The record that the steps of guessing share: which columns of a table and which keys are open.

A *key* is our name for what a column holds. A column is *known* if its heading or the user has
given it a key, and *free* while it is neither known nor guessed.
"""

from collections.abc import Collection, Iterable

from convrptw.formats.suggestions import Suggestions
from convrptw.formats.tables.guesses.samples import ColumnSample, sample_columns
from convrptw.formats.tables.meanings.table import InputTable
from convrptw.formats.tables.meanings.topics import main_topic_of


class Guesses:
    """The guesses for one table, to which each step adds."""

    def __init__(self, table: InputTable, keys: Collection[str]) -> None:
        self.table = table
        self.samples = sample_columns(table)
        # "Time" and "Position" are known headings in a plan, but may mean anything among customers.
        known = table.known_columns("stop", "arrival").union(table.daily_time_columns)
        self.free = [
            sample
            for sample in self.samples
            if sample.filled and sample.column not in known
            # A column about something that makes us refuse the file, such as pickups, is never
            # suggested.
            if not ((topic := main_topic_of(sample.heading)) and topic.is_refused)
        ]
        self.guessed: dict[str, ColumnSample] = {}
        self.further: Suggestions = []  # those that name several columns, or none
        # `options.heading(key)` is what the user gave as `columns.KEY`, which is never overruled.
        self._open_keys = {key for key in keys if not table.options.heading(key)}

    def sample_for(self, key: str) -> ColumnSample | None:
        """Return the sample of the key's guessed or known column, if it has one."""
        known = (sample for sample in self.samples if sample.column in self.table.all_for(key))
        return next(known, self.guessed.get(key))

    def wants(self, key: str) -> bool:
        """Return whether a column is still to be guessed for this key."""
        supplied = with_window_ends(*self.table.candidates, *self.guessed)
        return with_window_ends(key) <= self._open_keys - supplied

    def assign(self, chosen: Iterable[ColumnSample], *keys: str) -> None:
        """Give each key to the column in the same position, if it is wanted and that is free."""
        for key, sample in zip(keys, chosen):
            if self.wants(key) and sample in self.free:
                self.free.remove(sample)
                self.guessed[key] = sample


def with_window_ends(*keys: str) -> set[str]:
    """Return the keys, with "ready" and "due" if there is a "window", which holds both."""
    return {*keys, "ready", "due"} if "window" in keys else set(keys)
