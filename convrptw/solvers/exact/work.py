"""The limits of the exact solver: every stage reports its work here, and can be stopped here.

*Work* counts the labels, subsets or table entries that were handled. It is the same on every
machine, so a limit on iterations, each of which is a fixed amount of work, repeats a run exactly.
"""

from convrptw.solvers.proving import Proof
from convrptw.solvers.slicing.incumbent import Stopped

WORK_PER_ITERATION = 2_000_000  # some ten milliseconds
ITERATIONS_BEFORE_FALLBACK = 50  # a proof that takes fewer needs no heuristic plan
SEARCH_ITERATIONS = 1000  # of the heuristic search


class MeteredProof(Proof):
    """A `Proof` that meters work and memory, and raises `Stopped` at a limit.

    The base class holds the best plan so far, the `clock`, and the limits in `budget`. Its
    `stopped_by` names the limit that has been met, which is "target" if the plan is already as good
    as was asked.
    """

    spare_memory: float  # the bytes that are left beside the tables, whose size is known in advance
    _work_done = 0
    _has_fallback = False

    def count_work(self, amount: int) -> None:
        """Count work that was done, show the progress, and stop if a limit has been met."""
        self._work_done += amount
        self.iterations = min(self._work_done // WORK_PER_ITERATION, self.budget.iterations)
        self.report()
        is_half_time = self.clock.seconds >= self.budget.deadline / 2
        if is_half_time or self.iterations >= ITERATIONS_BEFORE_FALLBACK:
            self.find_fallback()
        self.stop_at_limit()

    def require_memory(self, size: float) -> None:
        """Stop unless this many bytes fit beside the tables."""
        if size > self.spare_memory:
            raise Stopped("memory")

    def find_fallback(self) -> None:
        """Run the heuristic search once. Its plan is there to return, and for the proof to beat."""
        if not self._has_fallback and self.stopped_by != "target":
            self._has_fallback = True
            self.offer_if_feasible(self.heuristic_plan(SEARCH_ITERATIONS, share_of_time=0.5))
