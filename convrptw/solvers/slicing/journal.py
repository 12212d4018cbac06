"""The journal, through which a kernel and the Python around it talk to each other.

Python writes down when the kernel should pause. The kernel writes down what it has spent, each
improvement of the best plan, and how its operators have fared. *Effort* counts the route stops that
a search examines: a measure of work that a seed repeats exactly.
"""

from collections.abc import Sequence
from math import inf

from convrptw.solvers.compiling import Record, inline, layout, records

NEVER = 2**62  # stands for no limit on a count
PAUSE_AT_ENTRIES = 128  # a kernel pauses with so many improvements listed, for Python to collect
EPSILON = 1e-7  # a smaller gain is rounding error

# tries: neighbourhoods searched; uses: moves made; improvements: moves that gave a new best plan
USAGE = layout(tries="i8", uses="i8", improvements="i8")
# A new best plan: the journal's counts when it was found, and its figures.
IMPROVEMENT = layout(iterations="i8", effort="i8", vehicles="i8", travel="f8", objective="f8")


Journal = Record  # as `new_journal` lays it out


def new_journal(operators: int) -> Journal:
    """A journal with no limits, for a search with so many operators."""
    fields = layout(
        iterations="i8",  # these two are what the kernel has spent
        effort="i8",
        best="f8",  # the lowest objective so far
        iteration_stop="i8",  # the kernel pauses once `iterations` reaches this
        effort_stop="i8",  # or once `effort` reaches this
        target="f8",  # or once `best` is this low
        halt="i8",  # set from outside to abandon a long iteration when the search must end
        usage=(USAGE, (operators,)),
        found="i8",  # entries of `improvements` not yet collected
        # The list has room to spare, since the kernel pauses only between iterations.
        improvements=(IMPROVEMENT, (8 * PAUSE_AT_ENTRIES,)),
    )
    # One record of an array is a view, so the kernel and Python see each other's writes.
    journal = records(1, fields)[0]
    journal.best = inf
    journal.target = -inf
    journal.iteration_stop = journal.effort_stop = NEVER
    return journal


def collect(journal: Journal) -> list[tuple[int, int, int, float, float]]:
    """Take out the improvements noted so far, as tuples of the fields of IMPROVEMENT."""
    entries = journal.improvements[: journal.found].tolist()
    journal.found = 0
    return list(entries)


def usage_metrics(operators: Sequence[str], journal: Journal) -> dict[str, float]:
    """The operators' counts, under the names that a run logs."""
    return {
        f"operator/{operator}/{name}": count
        for operator, counts in zip(operators, journal.usage.tolist(), strict=True)
        for name, count in zip(USAGE.names or (), counts, strict=True)
    }


@inline
def running(journal: Journal) -> bool:
    """Whether the kernel should begin another iteration."""
    return bool(
        journal.iterations < journal.iteration_stop
        and journal.effort < journal.effort_stop
        and journal.best > journal.target
        and journal.found < PAUSE_AT_ENTRIES
        and not journal.halt
    )


@inline
def note_best(journal: Journal, objective: float, vehicles: int, travel: float) -> None:
    """Record a new best plan. If the list is full, this replaces its last entry."""
    journal.best = objective
    journal.found = min(journal.found + 1, len(journal.improvements))
    entry = journal.improvements[journal.found - 1]
    entry.iterations = journal.iterations
    entry.effort = journal.effort
    entry.vehicles = vehicles
    entry.travel = travel
    entry.objective = objective
