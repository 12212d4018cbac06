"""The large neighbourhood search as a solver."""

import sys
from contextlib import closing, suppress
from dataclasses import dataclass, replace

from convrptw.model.instance import Floats
from convrptw.model.solution import Solution
from convrptw.solvers.core.problem import compile_task
from convrptw.solvers.lns import strategy
from convrptw.solvers.lns.constants import COMPLETION_LIMIT
from convrptw.solvers.lns.parameters import Parameters
from convrptw.solvers.lns.runner import Runner
from convrptw.solvers.protocol import NoPlanError, Outcome, Task
from convrptw.solvers.slicing.clock import Clock
from convrptw.solvers.slicing.incumbent import Budget, Incumbent, Stopped


@dataclass(frozen=True, kw_only=True)
class LargeNeighbourhoodSearch(Parameters):
    """Its cooling is spread over the limit, so a longer run is not a shorter one continued."""

    picks_drivers_by_chance = finds_attempts = True  # see `Solver`

    def search(self, task: Task, fleet_cost: Floats, budget: Budget, clock: Clock) -> Outcome:
        incumbent = Incumbent(task, budget, clock)
        runner = Runner(compile_task(task, fleet_cost), self, incumbent)
        incumbent.report()
        with closing(runner.slicer), suppress(Stopped):
            strategy.search(runner)
        outcome = incumbent.outcome(runner.best, dict(runner.metrics))
        if not runner.has_plan:
            message = f"{task.instance.name}: the search found no plan that serves every order"
            raise NoPlanError(message, outcome.stopped_by, runner.attempt, outcome)
        return outcome


def first_complete_plan(task: Task, fleet_cost: Floats, budget: Budget, clock: Clock) -> Solution:
    """Find any plan that serves everybody, for another search whose first plan leaves some out."""
    if budget != Budget(budget.deadline):  # the other's iterations and effort say nothing here
        budget = Budget(budget.deadline, effort=COMPLETION_LIMIT * task.instance.customers)
    any_plan = replace(task, target=sys.float_info.max, observer=None)
    return LargeNeighbourhoodSearch().search(any_plan, fleet_cost, budget, clock).solution
