"""Guesses the columns of windows, service times and quantities.

A *sample* is the first cells of a column: `figures` are its plain numbers, and `texts` its distinct
values. A *tick* is a mark such as "x" or "yes".
"""

import re
from collections.abc import Collection, Iterator
from statistics import median

from convrptw.formats.options import NO_COLUMN
from convrptw.formats.suggestions import Suggestion, plain_spelling
from convrptw.formats.tables.cells.days import listed_days
from convrptw.formats.tables.cells.times import is_clock_window, is_time_range
from convrptw.formats.tables.cells.words import NO_AMOUNT, NOTHING
from convrptw.formats.tables.guesses.free_columns import Guesses
from convrptw.formats.tables.guesses.samples import (
    ColumnPair,
    ColumnSample,
    Samples,
    neighbours_with_figures,
)
from convrptw.formats.tables.meanings.load_kinds import kind_in

_LARGEST_USUAL_ORDER = 2000  # larger figures are more often money
_EFFECT_OF_NO_COLUMN = {
    "ready": "visits may start as early as they can",
    "due": "visits may start at any time",
    "service": "visits take no time",
    "quantity": "visits carry no load",
}


def no_column_for(key: str, possible_headings: Collection[str] = ()) -> Suggestion:
    """Suggest doing without a key. Columns that may hold it, on weak evidence, are only listed."""
    effect = _EFFECT_OF_NO_COLUMN[key]
    reason = f"no column looks like it, so {effect}"
    if possible_headings:
        reason = (
            f"YOUR CHOICE: with none, {effect}. If a column holds it, put its heading "
            f"instead: {', '.join(map(plain_spelling, possible_headings))}"
        )
    return Suggestion(f"columns.{key}", NO_COLUMN, reason)


def guess_clock_times(guesses: Guesses) -> None:
    """Guess the windows and service times that show by their form that they are times."""
    free = guesses.free
    # Half of the cells are enough, as many of a window's may be words such as "any".
    windows = (s for s in free if 2 * sum(map(is_clock_window, s.filled)) >= len(s.filled))
    guesses.assign(windows, "window")
    for pair in _possible_windows(free):
        # No amount begins with a zero, as 0830 does.
        if any(re.fullmatch(r"0\d[0-5]\d", text) for text in pair[0].texts):
            guesses.assign(pair, "ready", "due")
    ends = list(filter(guesses.wants, ("ready", "due")))
    times = [sample for sample in free if sample.holds_times_of_day][: len(ends)]
    # If both ends are wanted, a single column could be either, so none is guessed. Of two, the one
    # with the earlier times opens the window.
    if len(times) == len(ends):
        guesses.assign(sorted(times, key=lambda sample: median(sample.clock_times)), *ends)
    guesses.assign((sample for sample in free if sample.states_visit_lengths), "service")


def guess_plain_figures(guesses: Guesses, day_samples: Samples) -> None:
    """Guess the windows, the quantity and the service times among the bare numbers.

    `day_samples` are the columns that each hold one day's orders, if there are any.
    """
    free = guesses.free
    # Columns of days that hold amounts give the quantities already. Ticks do not.
    needs_quantity = guesses.wants("quantity") and all(day.has_only_ticks for day in day_samples)
    guesses.assign((sample for sample in free if sample.is_mostly(is_time_range)), "window")
    # A window takes two columns of figures, and one more must remain if a quantity is needed.
    if guesses.wants("window") and sum(bool(each.figures) for each in free) >= 2 + needs_quantity:
        guesses.assign(next(_possible_windows(free), ()), "ready", "due")
    undecided = _guess_quantity(guesses, day_samples) if needs_quantity else []
    if undecided:
        guesses.further.append(no_column_for("quantity", [each.heading for each in undecided]))
    guesses.assign((each for each in _likely_service(guesses) if each not in undecided), "service")


def _possible_windows(samples: Samples) -> Iterator[ColumnPair]:
    """Yield each pair of adjacent columns whose figures could be openings and closings."""
    for (first, second), figures in neighbours_with_figures(samples).items():
        is_ordered = all(opens < closes for opens, closes in figures)
        # A usual closing is at least 8, as an hour of the day, and at most 1440, the minutes of a
        # day. In a finer unit it may be up to 20 times the opening. The upper bound rules out
        # service times beside sums of money, which are in ascending order too.
        is_usual = 8 <= median(second.figures) <= max(20 * median(first.figures), 1440)
        # A heading that clearly names a load, such as "kg", is no closing time.
        if is_ordered and is_usual and not kind_in(second.heading).is_well_known:
            yield first, second


def _likely_service(guesses: Guesses) -> Samples:
    """Return the one column that stands out as service times, or none."""
    lengths = [sample for sample in guesses.free if sample.resembles_service]
    lengths = [sample for sample in lengths if sample.names_a_time] or lengths
    return lengths if len(lengths) == 1 and guesses.wants("service") else []


def _guess_quantity(guesses: Guesses, day_samples: Samples) -> Samples:
    """Guess only on good evidence, and never so that a blank or a 0 would drop a visit.

    Without such evidence, return the columns among which the user has to choose.
    """
    days = guesses.sample_for("day") or guesses.sample_for("visit_days")

    def fills_just_the_orders(sample: ColumnSample) -> bool:
        """Return whether it has an amount in exactly the rows that have a day.

        A figure in any other row, such as the depot's, is a code and not a load.
        """
        if not days:
            return sample.is_full
        rows = zip(sample.cells, days.cells)
        # `NOTHING` is a blank or a dash, and `NO_AMOUNT` is those or a 0.
        return all((cell in NO_AMOUNT) == (day in NOTHING) for cell, day in rows)

    amounts = [
        sample
        for sample in guesses.free
        if sample.holds_amounts and not sample.states_visit_lengths
        if sample.names_a_load or not sample.names_a_time
    ]
    # Service times stand out in one column at most, which is ruled out if there is another.
    service = _likely_service(guesses)
    amounts = [sample for sample in amounts if sample not in service] or amounts
    complete = list(filter(fills_just_the_orders, amounts))
    guesses.assign((sample for sample in complete if sample.names_a_load), "quantity")
    usual = [sample for sample in complete if median(sample.figures) <= _LARGEST_USUAL_ORDER]
    # Regular visits, marked by ticks or by lists of several days, often carry no load. A figure
    # beside them may be anything.
    are_calls = day_samples or (days and any(listed_days(cell)[1:] for cell in days.filled))
    if len(usual) == 1 and not are_calls:
        guesses.assign(usual, "quantity")
    return amounts if guesses.wants("quantity") else []
