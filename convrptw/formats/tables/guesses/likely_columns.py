"""Guesses which columns under unknown headings hold the keys that a table lacks.

A *key* is our name for what a column holds. The guesses are made in steps, and each takes its
columns from those that are still free, so the most telling kinds of cell go first and plain figures
last.
"""

from collections.abc import Collection, Sequence

from convrptw.formats.suggestions import Suggestions
from convrptw.formats.tables.cells.sheet import Sheet
from convrptw.formats.tables.guesses.free_columns import Guesses
from convrptw.formats.tables.guesses.likely_customers import guess_active, guess_id, guess_position
from convrptw.formats.tables.guesses.likely_days import guess_days
from convrptw.formats.tables.guesses.likely_figures import guess_clock_times, guess_plain_figures
from convrptw.formats.tables.meanings.table import InputTable

# "day" is one column that gives each row's day, and "days" is one column for each day.
ORDER_KEYS = ("day", "quantity", "days")


def likely_columns(
    table: InputTable, keys: Collection[str], others: Sequence[Sheet] = ()
) -> Suggestions:
    """Suggest a column for each of these keys that the table lacks, where there is a likely one.

    `others` are the file's other sheets, on which the ids are likely to recur.
    """
    guesses = Guesses(table, keys)
    guess_id(guesses, others)
    guess_active(guesses)
    guess_position(guesses)
    guess_clock_times(guesses)
    guess_plain_figures(guesses, day_samples=guess_days(guesses))
    return [sample.suggested_as(key) for key, sample in guesses.guessed.items()] + guesses.further
