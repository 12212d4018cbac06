"""The VRPTW baseline where days depend on each other, through a roster or a spread limit.

Each visit becomes a node of its own, so one driver for each is no restriction. Single visits are
slow to move under a spread limit, so the search starts from a consistent plan.
"""

import math
from dataclasses import replace

import numpy as np

from convrptw.model.solution import Solution
from convrptw.solvers.core.problem import fleet_costs
from convrptw.solvers.core.splitting import Search, Split, search_and_lift
from convrptw.solvers.protocol import NoPlanError, Outcome, Task
from convrptw.solvers.slicing.clock import Clock
from convrptw.solvers.slicing.incumbent import Budget
from convrptw.solvers.slicing.journal import EPSILON

CONSISTENT_SHARE = 0.6  # of the limit, for the plan to start from


def solve_visit_by_visit(search: Search, task: Task, budget: Budget, clock: Clock) -> Outcome:
    split = Split(task.instance, np.ones_like(task.instance.needs_visit))
    first = Outcome(solution=task.start or Solution(()), runtime=0.0)
    if first.solution.consistent:
        first = _consistent_plan(search, task, budget, clock)
    left = Budget(
        budget.deadline, budget.iterations - first.iterations, budget.effort - first.effort
    )
    visits = replace(task, instance=split.instance, start=split.down(first.solution))
    last = search_and_lift(search, visits, left, clock, split.up)
    later = (
        replace(one, iterations=one.iterations + first.iterations, effort=one.effort + first.effort)
        for one in last.history
        if not first.history or one.objective < first.history[-1].objective - EPSILON
    )
    return replace(
        last,
        iterations=first.iterations + last.iterations,
        effort=first.effort + last.effort,
        history=(*first.history, *later),
        metrics={name: value + first.metrics.get(name, 0) for name, value in last.metrics.items()},
    )


def _consistent_plan(search: Search, task: Task, budget: Budget, clock: Clock) -> Outcome:
    """It may leave customers out, who need several drivers."""
    now = clock.seconds
    counts = (math.ceil(CONSISTENT_SHARE * count) for count in (budget.iterations, budget.effort))
    share = Budget(now + CONSISTENT_SHARE * (budget.deadline - now), *counts)
    try:
        return search(task, fleet_costs(task.instance, task.vehicle_cost), share, clock)
    except NoPlanError as error:
        return Outcome(solution=error.attempt or Solution(()), runtime=0.0)
