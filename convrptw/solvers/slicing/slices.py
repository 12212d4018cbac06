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
        # The threads start on first use and are kept, as starting one can take as long as a stage.
        self._pool = ThreadPoolExecutor(threads)

    def close(self) -> None:
        self._pool.shutdown()

    def run(self, searches: Sequence[Sliceable]) -> None:
        """Run the searches side by side on equal shares of the budget, to their end or to a limit.

        Their journals count from zero. Each search is advanced at least once.
        """
        incumbent, clock, width = self.incumbent, self.incumbent.clock, len(searches)
        before = incumbent.iterations, incumbent.effort
        most_iterations = -((before[0] - incumbent.budget.iterations) // width)  # rounded up
        most_effort = -((before[1] - incumbent.budget.effort) // width)
        unfinished = {index: search.journal.status[0] for index, search in enumerate(searches)}

        def advance(index: int) -> bool | None:
            over = searches[index].advance()
            for status in unfinished.values():  # the others pause too, so no core waits for them
                status.iteration_stop = 0
            return over

        while unfinished:
            for status in unfinished.values():
                status.iteration_stop = min(status.iterations + self._length, most_iterations)
                status.effort_stop = most_effort
            began, first = clock.seconds, incumbent.iterations
            own, *others = unfinished
            elsewhere = self._pool.map(advance, others)
            over = [advance(own), *elsewhere]
            seconds = max(clock.seconds - began, 1e-6)
            self._read([search.journal for search in searches], before, began, seconds)
            # Under a counted limit, each search must spend its whole share. Otherwise the result
            # would depend on where the slices end.
            if incumbent.stopped_by not in (None, "iterations", "effort"):
                return
            if not any(over):  # fit the next slice to SLICE_SECONDS
                fitting = (incumbent.iterations - first) * SLICE_SECONDS / seconds
                self._length = max(1, min(4 * self._length, int(fitting)))
            for (index, status), done in zip(list(unfinished.items()), over, strict=True):
                if done or status.iterations >= most_iterations or status.effort >= most_effort:
                    del unfinished[index]

    def _read(
        self, journals: list[Journal], before: tuple[int, int], began: float, seconds: float
    ) -> None:
        """Tell the incumbent what a slice has spent and found.

        Kernels have no clock, so the time of an improvement is estimated from its effort.
        """
        incumbent, width, effort = self.incumbent, len(journals), self.incumbent.effort
        incumbent.iterations = before[0] + sum(int(j.status[0].iterations) for j in journals)
        incumbent.effort = before[1] + sum(int(j.status[0].effort) for j in journals)
        pace = seconds / max(incumbent.effort - effort, 1)
        improvements = sorted(entry for journal in journals for entry in collect(journal))
        for iteration, spent, fleet, travel, objective in improvements:
            # The searches run side by side, so each one's counts stand for all of theirs.
            iteration, spent = before[0] + iteration * width, before[1] + spent * width
            at = began + pace * (spent - effort)
            incumbent.note(objective, fleet, travel, seconds=at, iterations=iteration, effort=spent)
        incumbent.report()


@contextmanager
def halting_after(seconds: float, journal: Journal) -> Iterator[None]:
    """Set the journal's `halt` after so many seconds, to end an iteration that overruns.

    Kernels release the interpreter lock, so a timer can do this while one runs.
    """
    timer = threading.Timer(seconds + SLICE_SECONDS, setattr, (journal.status[0], "halt", 1))
    if seconds < threading.TIMEOUT_MAX / 2:
        timer.start()
    try:
        yield
    finally:
        timer.cancel()
