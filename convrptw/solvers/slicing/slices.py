"""Running compiled searches in *slices* of about a hundredth of a second.

Compiled code cannot read the clock, notice Ctrl-C or show progress. Python does all that between
two slices, and collects the improvements from the searches' journals.
"""

import threading
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from typing import Protocol

from convrptw.solvers.slicing.incumbent import Incumbent
from convrptw.solvers.slicing.journal import Journal, collect

SLICE_SECONDS = 0.01  # for each thread, as it takes a while to wake them


class Sliceable(Protocol):
    """A search that can pause, and go on where it left off."""

    journal: Journal

    def advance(self) -> bool | None:
        """Search on until the journal says to pause, or give True once there is no more to do."""


class Slicer:
    """Runs searches for an incumbent. Where the slices end has no effect on their course."""

    def __init__(self, incumbent: Incumbent, threads: int = 1) -> None:
        self.incumbent = incumbent
        self._length = 1  # iterations in a slice
        # The threads start on first use and are kept, as starting one can outlast a short `run`.
        self._pool = ThreadPoolExecutor(threads)

    def close(self) -> None:
        self._pool.shutdown()

    def run(self, searches: Sequence[Sliceable]) -> None:
        """Run the searches side by side on equal shares of the budget, to their end or to a limit.

        Their journals count from zero. Each search is advanced at least once.
        """
        incumbent = self.incumbent
        clock = self.incumbent.clock
        width = len(searches)
        before = incumbent.iterations, incumbent.effort
        # Each search's share of the remaining budget. Negating twice makes the division round up.
        most_iterations = -((before[0] - incumbent.budget.iterations) // width)
        most_effort = -((before[1] - incumbent.budget.effort) // width)
        unfinished = list(searches)

        def advance(search: Sliceable) -> bool | None:
            over = search.advance()
            for other in unfinished:  # make the others pause too, so that no thread sits idle
                other.journal.iteration_stop = 0
            return over

        while unfinished:
            for search in unfinished:
                journal = search.journal
                journal.iteration_stop = min(journal.iterations + self._length, most_iterations)
                journal.effort_stop = most_effort
            began = clock.seconds
            first = incumbent.iterations
            # This thread runs the first search itself, while the pool runs the others.
            own, *others = unfinished
            elsewhere = self._pool.map(advance, others)
            over = [advance(own), *elsewhere]
            seconds = max(clock.seconds - began, 1e-6)
            self._read([search.journal for search in searches], before, began, seconds)
            # The time limit, the target and Ctrl-C end the run at once. Under a limit on iterations
            # or effort, each search must spend its whole share, or the result would depend on where
            # the slices end.
            if incumbent.stopped_by not in (None, "iterations", "effort"):
                return
            # Fit the next slice to SLICE_SECONDS for each search, but let it grow at most fourfold.
            # A slice in which a search finished was cut short, so it is not used for this.
            if not any(over):
                fitting = (incumbent.iterations - first) * SLICE_SECONDS / seconds
                self._length = max(1, min(4 * self._length, int(fitting)))
            unfinished = [
                search
                for search, done in zip(unfinished, over, strict=True)
                if not done
                and search.journal.iterations < most_iterations
                and search.journal.effort < most_effort
            ]

    def _read(
        self, journals: list[Journal], before: tuple[int, int], began: float, seconds: float
    ) -> None:
        """Tell the incumbent what a slice has spent and found.

        Kernels have no clock, so the time of an improvement is estimated from its effort.
        `before` is the incumbent's iterations and effort when `run` began. `began` and `seconds`
        are the slice's start and length on the clock.
        """
        incumbent = self.incumbent
        width = len(journals)
        effort = self.incumbent.effort
        incumbent.iterations = before[0] + sum(int(j.iterations) for j in journals)
        incumbent.effort = before[1] + sum(int(j.effort) for j in journals)
        pace = seconds / max(incumbent.effort - effort, 1)
        improvements = sorted(entry for journal in journals for entry in collect(journal))
        for iteration, spent, fleet, travel, objective in improvements:
            # An entry has one search's counts. The others are taken to have spent as much by then.
            iteration = before[0] + iteration * width
            spent = before[1] + spent * width
            at = began + pace * (spent - effort)
            incumbent.note(objective, fleet, travel, seconds=at, iterations=iteration, effort=spent)
        incumbent.report()


@contextmanager
def halting_after(seconds: float, journal: Journal) -> Iterator[None]:
    """Set the journal's `halt` after so many seconds, to end an iteration that overruns.

    Kernels release the interpreter lock, so a timer can do this while one runs.
    """
    timer = threading.Timer(seconds + SLICE_SECONDS, setattr, (journal, "halt", 1))
    # A timer cannot wait for ever, so without a time limit none is started.
    if seconds < threading.TIMEOUT_MAX / 2:
        timer.start()
    try:
        yield
    finally:
        timer.cancel()
