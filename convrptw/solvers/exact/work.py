"""The pace of a proof: short steps, between which it can be stopped."""

from convrptw.solvers.exact.incumbent import Incumbent

STEP = 2_000_000  # labels, subsets or table entries per iteration: some ten milliseconds
PATIENCE = 50  # iterations without a proof before the tabu search supplies a plan to fall back on
TABU_ITERATIONS = 1000


class Stopped(Exception):
    """Unwinds the proof. Its argument is the limit that was met."""


class Work:
    def __init__(self, incumbent: Incumbent, memory: float) -> None:
        self.incumbent, self.clock = incumbent, incumbent.clock
        self.spare_memory = memory  # bytes beyond the tables, whose size is known in advance
        self._done = 0
        self._has_fallback = False

    def did(self, amount: int) -> None:
        """Count work that was done, and raise `Stopped` at a limit."""
        incumbent = self.incumbent
        self._done += amount
        incumbent.iterations = min(self._done // STEP, incumbent.budget.iterations)
        incumbent.report()
        if incumbent.iterations >= PATIENCE or self.clock.seconds >= incumbent.budget.deadline / 2:
            self.fall_back()
        if stopped_by := incumbent.stopped_by:
            raise Stopped(stopped_by)

    def need_memory(self, size: float) -> None:
        if size > self.spare_memory:
            raise Stopped("memory")

    def fall_back(self) -> None:
        if not self._has_fallback and self.incumbent.stopped_by != "target":
            self._has_fallback = True
            self.incumbent.offer(self.incumbent.tabu_plan(TABU_ITERATIONS, share_of_time=0.5))
