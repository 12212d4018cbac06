"""The large neighbourhood search as a solver."""

import sys
from contextlib import closing, suppress
from dataclasses import dataclass, replace

from convrptw.model.instance import Floats
from convrptw.model.solution import Solution
from convrptw.solvers.core.problem import compile_task
from convrptw.solvers.lns import strategy
from convrptw.solvers.lns.parameters import Parameters
from convrptw.solvers.lns.runner import Runner
from convrptw.solvers.protocol import NoPlanError, Outcome, Task
from convrptw.solvers.slicing.clock import Clock
from convrptw.solvers.slicing.incumbent import Budget, Incumbent, Stopped

COMPLETION_LIMIT = 5_000_000  # effort per customer; see `first_complete_plan`


@dataclass(frozen=True, kw_only=True)
class LargeNeighbourhoodSearch(Parameters):
    """Ruin and recreate under simulated annealing. `Parameters` has its settings.

    Its cooling is spread over the limit, so a longer run is not a shorter one continued.
    """

    # Flags that `Solver` in `protocol.py` defines. The first lets callers put interchangeable
    # drivers' weeks in the roster's order. The second says that this solver also searches for
    # attempts, which are plans that leave customers out.
    picks_drivers_by_chance = finds_attempts = True
    listed_as = "solver=lns"

    def search(self, task: Task, fleet_cost: Floats, budget: Budget, clock: Clock) -> Outcome:
        incumbent = Incumbent(task, budget, clock)
        runner = Runner(compile_task(task, fleet_cost), self, incumbent)
        # The runner has built the first plan, so show it as progress.
        incumbent.report()
        # The strategy ends only by raising `Stopped` at a limit. Closing ends the slicer's threads.
        with closing(runner.slicer), suppress(Stopped):
            strategy.search(runner)
        outcome = incumbent.outcome(runner.best, dict(runner.metrics))
        if not runner.has_plan:
            message = f"{task.instance.name}: the search found no plan that serves every order"
            raise NoPlanError(message, outcome.stopped_by, runner.fullest, outcome)
        return outcome


def first_complete_plan(task: Task, fleet_cost: Floats, budget: Budget, clock: Clock) -> Solution:
    """Find any plan that serves everybody, for another search whose first plan leaves some out."""
    # If the caller limits iterations or effort, its counts mean nothing to this search. They are
    # replaced by a fixed effort per customer, and only the deadline is kept.
    if budget != Budget(budget.deadline):
        budget = Budget(budget.deadline, effort=COMPLETION_LIMIT * task.instance.customers)
    # Every complete plan meets this target, so the search stops at the first.
    any_plan = replace(task, target=sys.float_info.max, observer=None)
    return LargeNeighbourhoodSearch().search(any_plan, fleet_cost, budget, clock).solution
