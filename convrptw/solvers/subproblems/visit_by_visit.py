"""The VRPTW baseline (`consistent=false`) where the days cannot be searched one by one.

That is so if a roster, a limit on the arrival spread or `balance_cost` ties them. Each visit then
becomes a node of its own, so that one driver per node is no restriction. Single visits are slow to
move, so a first search finds a plan for the second one to start from.

`search` is the heuristic's own search, which gives each node one driver. `fleet_costs` tells it the
cost of each number of vehicles.
"""

from dataclasses import replace

import numpy as np

from convrptw.model.solution import Solution
from convrptw.solvers.core.objective import fleet_costs
from convrptw.solvers.protocol import NoPlanError, Outcome, Task
from convrptw.solvers.slicing.clock import Clock
from convrptw.solvers.slicing.incumbent import Budget
from convrptw.solvers.slicing.journal import EPSILON
from convrptw.solvers.subproblems.day_by_day import has_separate_days, solve_day_by_day
from convrptw.solvers.subproblems.searching import (
    NodeSearch,
    remaining_budget,
    search_and_lift,
    share_of_budget,
)
from convrptw.solvers.subproblems.splitting import SplitSubproblem

FIRST_SHARE = 0.6  # of the budget, for the first search


def solve_visit_by_visit(search: NodeSearch, task: Task, budget: Budget, clock: Clock) -> Outcome:
    # Marking every visit as separate gives each a node of its own.
    visits = SplitSubproblem(task.instance, separate=np.ones_like(task.instance.needs_visit))
    first = Outcome(solution=task.start or Solution(()), runtime=0.0)
    if first.solution.consistent:  # a start that is a baseline itself needs no first search
        first_budget = share_of_budget(budget, FIRST_SHARE, clock)
        try:
            first = _first_search(search, task, first_budget, clock)
        except NoPlanError as error:  # the customers whom it leaves out may need several drivers
            first = replace(first, solution=error.attempt or Solution(()))
    task = replace(task, instance=visits.instance, start=visits.restrict(first.solution))
    second = search_and_lift(search, task, remaining_budget(budget, first), clock, visits.lift)
    return _as_one_search(first, second)


def _first_search(search: NodeSearch, task: Task, budget: Budget, clock: Clock) -> Outcome:
    """Search day by day if only `balance_cost` ties the days, and else for a consistent plan."""
    if task.balance_cost and has_separate_days(task.instance):
        unbalanced = replace(task, balance_cost=0, target=None, observer=None)
        # Its history is of another objective.
        return replace(solve_day_by_day(search, unbalanced, budget, clock), history=())
    return search(task, fleet_costs(task), budget, clock)


def _as_one_search(first: Outcome, second: Outcome) -> Outcome:
    """Return the second outcome, with its counts and its history continuing the first's."""
    # Both searches read one clock, so the seconds need no shift. A gain below `EPSILON` is noise.
    improvements = (
        replace(
            step, iterations=first.iterations + step.iterations, effort=first.effort + step.effort
        )
        for step in second.history
        if not first.history or step.objective < first.history[-1].objective - EPSILON
    )
    return replace(
        second,
        iterations=first.iterations + second.iterations,
        effort=first.effort + second.effort,
        history=(*first.history, *improvements),
        metrics={key: value + first.metrics.get(key, 0) for key, value in second.metrics.items()},
    )
