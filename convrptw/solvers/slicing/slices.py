"""Runs compiled searches in short slices, between which the clock and the observer get a turn."""

import threading
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from typing import Protocol

from convrptw.model.instance import Floats
from convrptw.solvers.slicing.incumbent import Incumbent
from convrptw.solvers.slicing.journal import Journal, collect

SLICE_SECONDS = 0.01  # for each thread, as it takes a while to wake them


class Sliceable(Protocol):
    journal: Journal

    def advance(self) -> bool | None:
        """Search on until the journal says to pause, or give True once there is no more to do."""


class Slicer:
    """Where the slices end has no effect on the course of a search."""

    def __init__(self, incumbent: Incumbent, fleet_cost: Floats, threads: int = 1) -> None:
        self.incumbent, self.fleet_cost = incumbent, fleet_cost
        self._length = 1  # iterations in a slice
        # It starts no thread unless used, and keeps them: a start can take as long as a stage.
        self._pool = ThreadPoolExecutor(threads)

    def close(self) -> None:
        self._pool.shutdown()

    def run(self, searches: Sequence[Sliceable]) -> None:
        """Run them side by side, on equal shares of the budget, to their end or to a limit.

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
            # Each spends its share of a counted limit, or the end would depend on the slices.
            if incumbent.stopped_by not in (None, "iterations", "effort"):
                return
            if not any(over):
                fitting = (incumbent.iterations - first) * SLICE_SECONDS / seconds
                self._length = max(1, min(4 * self._length, int(fitting)))
            for (index, status), done in zip(list(unfinished.items()), over, strict=True):
                if done or status.iterations >= most_iterations or status.effort >= most_effort:
                    del unfinished[index]

    def _read(
        self, journals: list[Journal], before: tuple[int, int], began: float, seconds: float
    ) -> None:
        """Note what a slice spent and found. Kernels have no clock, so effort tells the time."""
        incumbent, width, effort = self.incumbent, len(journals), self.incumbent.effort
        incumbent.iterations = before[0] + sum(int(j.status[0].iterations) for j in journals)
        incumbent.effort = before[1] + sum(int(j.status[0].effort) for j in journals)
        pace = seconds / max(incumbent.effort - effort, 1)
        for iteration, spent, fleet, travel in sorted(e for j in journals for e in collect(j)):
            iteration, spent = before[0] + iteration * width, before[1] + spent * width
            objective, at = self.fleet_cost.item(fleet) + travel, began + pace * (spent - effort)
            incumbent.note(objective, fleet, travel, seconds=at, iterations=iteration, effort=spent)
        incumbent.report()


@contextmanager
def halting_after(seconds: float, journal: Journal) -> Iterator[None]:
    """Kernels release the interpreter lock, so a timer can end an iteration that overruns."""
    timer = threading.Timer(seconds + SLICE_SECONDS, setattr, (journal.status[0], "halt", 1))
    if seconds < threading.TIMEOUT_MAX / 2:
        timer.start()
    try:
        yield
    finally:
        timer.cancel()
