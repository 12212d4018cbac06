"""The journal, through which a kernel and the Python around it talk to each other.

Python writes down when the kernel should pause. The kernel writes down what it has spent, each
improvement of the best plan, and how its operators have fared. *Effort* counts the route stops that
a search examines: a measure of work that a seed repeats exactly.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from convrptw.solvers.compiling import Array, inline, layout, records

NEVER = 2**62  # stands for no limit on a count
PAUSE_AT_ENTRIES = 128  # a kernel pauses with so many improvements, so that they are collected
EPSILON = 1e-7  # a smaller gain is rounding error
STATUS = layout(
    iterations="i8",
    effort="i8",
    best="f8",  # the lowest objective so far
    found="i8",  # entries of `improvements` not yet collected
    iteration_stop="i8",  # the kernel pauses at this count, or at the next
    effort_stop="i8",
    target="f8",
    halt="i8",  # set from outside to abandon a long iteration when the search must end
)
# tries: neighbourhoods searched; uses: moves made; improvements: moves that gave a new best plan
USAGE = layout(tries="i8", uses="i8", improvements="i8")
IMPROVEMENT = layout(iterations="i8", effort="i8", vehicles="i8", travel="f8", objective="f8")


class Journal(NamedTuple):
    status: Array  # STATUS [1]
    improvements: Array  # IMPROVEMENT [entry]
    usage: Array  # USAGE [operator]


def new_journal(operators: int = 0) -> Journal:
    status = records(1, STATUS)
    status[0] = (0, 0, np.inf, 0, NEVER, NEVER, -np.inf, 0)
    return Journal(status, records(8 * PAUSE_AT_ENTRIES, IMPROVEMENT), records(operators, USAGE))


def collect(journal: Journal) -> list[tuple[int, int, int, float, float]]:
    """Take out the improvements noted so far."""
    status = journal.status[0]
    entries, status.found = journal.improvements[: status.found].tolist(), 0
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
    status = journal.status[0]
    return bool(
        status.iterations < status.iteration_stop
        and status.effort < status.effort_stop
        and status.best > status.target
        and status.found < PAUSE_AT_ENTRIES
        and not status.halt
    )


@inline
def add_effort(journal: Journal, stops: int) -> None:
    """Count so many route stops as examined."""
    journal.status[0].effort += stops


@inline
def note_best(journal: Journal, objective: float, vehicles: int, travel: float) -> None:
    """Record a new best plan. If the list is full, this replaces its last entry."""
    status = journal.status[0]
    status.best = objective
    status.found = min(status.found + 1, len(journal.improvements))
    entry = journal.improvements[status.found - 1]
    entry.iterations, entry.effort = status.iterations, status.effort
    entry.vehicles, entry.travel, entry.objective = vehicles, travel, objective
