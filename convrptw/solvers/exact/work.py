"""The pace of a proof: short steps, between which it can be stopped."""

from convrptw.solvers.proving import Proof
from convrptw.solvers.slicing.incumbent import Stopped

STEP = 2_000_000  # labels, subsets or table entries per iteration: some ten milliseconds
PATIENCE = 50  # iterations without a proof before a search supplies a plan to fall back on
SEARCH_ITERATIONS = 1000


class Work(Proof):
    spare_memory: float  # bytes beyond the tables, whose size is known in advance
    _done = 0
    _has_fallback = False

    def did(self, amount: int) -> None:
        """Count work that was done, and raise `Stopped` at a limit."""
        self._done += amount
        self.iterations = min(self._done // STEP, self.budget.iterations)
        self.report()
        if self.iterations >= PATIENCE or self.clock.seconds >= self.budget.deadline / 2:
            self.fall_back()
        self.stop_at_limit()

    def need_memory(self, size: float) -> None:
        if size > self.spare_memory:
            raise Stopped("memory")

    def fall_back(self) -> None:
        if not self._has_fallback and self.stopped_by != "target":
            self._has_fallback = True
            self.offer_if_feasible(self.searched_plan(SEARCH_ITERATIONS, share_of_time=0.5))
