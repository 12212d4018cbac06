"""What every heuristic has in common: its limits, and the way from a task to a search."""

import math
from contextlib import suppress
from dataclasses import dataclass
from typing import ClassVar, Protocol

from convrptw.model.instance import Floats
from convrptw.model.solution import Solution
from convrptw.solvers.core.baseline import solve_day_by_day
from convrptw.solvers.core.coupled_baseline import solve_visit_by_visit
from convrptw.solvers.core.problem import Problem, compile_task, fleet_costs
from convrptw.solvers.core.replanning import replan
from convrptw.solvers.protocol import NoPlanError, Outcome, Task
from convrptw.solvers.slicing.clock import Clock
from convrptw.solvers.slicing.incumbent import Budget, Incumbent
from convrptw.solvers.slicing.slices import Sliceable, Slicer, halting_after
from convrptw.solvers.validation import require_count, require_number

DEFAULT_SECONDS = 2.0


class Search(Sliceable, Protocol):
    """Its first `advance` notes the starting plan in the journal."""

    def best(self) -> Solution: ...

    def metrics(self) -> dict[str, float]: ...


@dataclass(frozen=True, kw_only=True)
class Heuristic:
    """Stops at the first limit it meets, or after two seconds if none is set.

    A search that is one kernel defines `begin`. One of many stages replaces `search`.
    """

    replans: ClassVar[bool] = True

    time_limit: float | None = None
    iterations: int | None = None
    effort: int | None = None

    def __post_init__(self) -> None:
        require_number("time_limit", self.time_limit, optional=True)
        require_count("iterations", self.iterations, optional=True)
        require_count("effort", self.effort, optional=True)

    def begin(self, problem: Problem, task: Task, budget: Budget, clock: Clock) -> Search:
        """Build the first plan and compile the search."""
        raise NotImplementedError(f"{type(self).__name__} must define begin or search")

    def solve(self, task: Task) -> Outcome:
        if not task.instance.needs_visit.any():
            return Outcome(solution=Solution((), task.consistent), runtime=0.0)
        clock, limits = Clock(), (self.time_limit, self.iterations, self.effort)
        budget = Budget(DEFAULT_SECONDS) if limits == (None,) * 3 else Budget.of(*limits)
        with clock.catching_interrupts():
            return self.solve_within(task, budget, clock)

    def solve_within(self, task: Task, budget: Budget, clock: Clock) -> Outcome:
        """Solve on another solver's budget and clock."""
        if task.start is not None and task.ties_to_start:
            return replan(self.search, task, task.start, budget, clock)
        if task.consistent or task.instance.days == 1:
            return self.search(task, fleet_costs(task.instance, task.vehicle_cost), budget, clock)
        if not task.instance.drivers and task.instance.max_arrival_spread == math.inf:
            with suppress(NoPlanError):  # whose attempt would be that of a single day
                return solve_day_by_day(self.search, task, budget, clock)
        return solve_visit_by_visit(self.search, task, budget, clock)

    def search(self, task: Task, fleet_cost: Floats, budget: Budget, clock: Clock) -> Outcome:
        """Solve with one driver per customer, at the given cost for each fleet size."""
        search = self.begin(compile_task(task, fleet_cost), task, budget, clock)
        incumbent = Incumbent(task, budget, clock)
        search.journal.status[0].target = incumbent.target
        with halting_after(budget.deadline - clock.seconds, search.journal):
            Slicer(incumbent, fleet_cost).run([search])
        return incumbent.outcome(search.best(), search.metrics())
