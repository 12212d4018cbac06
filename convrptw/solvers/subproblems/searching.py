"""What it takes to run a heuristic's search on a subproblem: its budget, and lifting.

A `Budget` has a deadline, which is a reading of the clock and so needs no reducing, and limits on
iterations and effort, which each search counts from zero.
"""

import math
from collections.abc import Callable
from dataclasses import replace

from convrptw.model.instance import Floats
from convrptw.model.solution import Solution
from convrptw.solvers.core.objective import fleet_costs
from convrptw.solvers.protocol import NoPlanError, Outcome, Task
from convrptw.solvers.slicing.clock import Clock
from convrptw.solvers.slicing.incumbent import Budget, Incumbent

# `Heuristic.search`, which is told the cost of each fleet size.
NodeSearch = Callable[[Task, Floats, Budget, Clock], Outcome]


def remaining_budget(budget: Budget, spent: Incumbent | Outcome) -> Budget:
    return Budget(
        budget.deadline, budget.iterations - spent.iterations, budget.effort - spent.effort
    )


def share_of_budget(budget: Budget, share: float, clock: Clock) -> Budget:
    """Return that share of the iterations, of the effort, and of the time that is left."""
    deadline = clock.deadline_for(share, budget.deadline)
    return Budget(deadline, math.ceil(share * budget.iterations), math.ceil(share * budget.effort))


def search_and_lift(
    search: NodeSearch,
    task: Task,
    budget: Budget,
    clock: Clock,
    lift: Callable[[Solution], Solution] = lambda plan: plan,
    paid_vehicles: int = 0,
) -> Outcome:
    """Search a task, which may be a derived one, and lift its plan or else its attempt.

    The search is charged for `paid_vehicles` even if it uses fewer, so it gains nothing by that.
    """

    def finished(plan: Solution) -> Solution:
        return lift(replace(plan, consistent=task.consistent))

    try:
        outcome = search(task, fleet_costs(task, paid_vehicles=paid_vehicles), budget, clock)
    except NoPlanError as error:
        error.attempt = error.attempt and finished(error.attempt)
        raise
    return replace(outcome, solution=finished(outcome.solution))
