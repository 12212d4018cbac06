"""The base class of the heuristics: their limits, and the way from a task to a search.

A subclass only has to search. A replan is posed as a search with a roster, and the VRPTW baseline
(`consistent=false`) where possible as one for each day, by the modules in `solvers/subproblems/`.
"""

from contextlib import suppress
from dataclasses import dataclass
from typing import ClassVar, Protocol

from convrptw.model.instance import Floats
from convrptw.model.solution import Solution
from convrptw.solvers.core.problem import Problem, compile_task
from convrptw.solvers.protocol import NoPlanError, Outcome, Task
from convrptw.solvers.refusals import refuse_unhonoured_rules
from convrptw.solvers.slicing.clock import Clock
from convrptw.solvers.slicing.incumbent import Budget, Incumbent
from convrptw.solvers.slicing.slices import Sliceable, Slicer, halting_after
from convrptw.solvers.subproblems.day_by_day import has_separate_days, solve_day_by_day
from convrptw.solvers.subproblems.replanning import replan
from convrptw.solvers.subproblems.searching import search_and_lift
from convrptw.solvers.validation import require_count, require_each, require_number

DEFAULT_SECONDS = 2.0


class Search(Sliceable, Protocol):
    """A compiled search that runs in slices, one for each call of `advance`.

    The first call notes the starting plan in the journal, as the first best plan.
    """

    def best(self) -> Solution: ...

    def metrics(self) -> dict[str, float]: ...


@dataclass(frozen=True, kw_only=True)
class Heuristic:
    """A solver that stops at the first limit it meets, or after two seconds if none is set.

    A subclass whose search is a single kernel defines `begin`. One that runs many stages overrides
    `search` instead.
    """

    # These tell callers that the solver honours a replan's ties, and the costs on time.
    replans: ClassVar[bool] = True
    counts_time: ClassVar[bool] = True
    listed_as: ClassVar[str] = ""  # in `refusals.py`, with the rules that it honours

    time_limit: float | None = None
    iterations: int | None = None
    effort: int | None = None

    def __post_init__(self) -> None:
        require_number("time_limit", self.time_limit, optional=True)
        require_each(require_count, self, "iterations", "effort", optional=True)

    def begin(self, problem: Problem, task: Task, budget: Budget, clock: Clock) -> Search:
        """Build the first plan and compile the search."""
        raise NotImplementedError(f"{type(self).__name__} must define begin or search")

    def solve(self, task: Task) -> Outcome:
        refuse_unhonoured_rules(task, self.listed_as or type(self).__name__)
        if not task.instance.possible_visits.any():
            return Outcome(solution=Solution((), task.consistent), runtime=0.0)
        clock = Clock()
        limits = (self.time_limit, self.iterations, self.effort)
        budget = Budget(DEFAULT_SECONDS) if limits == (None,) * 3 else Budget.of(*limits)
        with clock.catching_interrupts():
            return self.solve_within(task, budget, clock)

    def solve_within(self, task: Task, budget: Budget, clock: Clock) -> Outcome:
        """Solve the task on a given budget and clock, which may be another solver's."""
        # `ties_to_start` lists what makes the task a replan, such as a cost for changing drivers.
        if task.start and task.ties_to_start:
            return replan(self.search, task, task.start, budget, clock)
        if has_separate_days(task):
            # If one day has no plan, go on below, so that the best partial plan covers all days.
            with suppress(NoPlanError):
                return solve_day_by_day(self.search, task, budget, clock)
        return search_and_lift(self.search, task, budget, clock)

    def search(self, task: Task, fleet_cost: Floats, budget: Budget, clock: Clock) -> Outcome:
        """Search the task as it is. `fleet_cost` is by number of vehicles."""
        search = self.begin(compile_task(task, fleet_cost), task, budget, clock)
        incumbent = Incumbent(task, budget, clock)
        search.journal.target = incumbent.target
        # At the deadline a timer sets the journal's `halt`, which ends even a long iteration.
        with halting_after(budget.deadline - clock.seconds, search.journal):
            Slicer(incumbent).run([search])
        return incumbent.outcome(search.best(), search.metrics())
