"""Searching with one driver per customer first, and only then with several.

Under a limit on the arrival spread, a customer's several drivers tie the times of the whole plan
together. Each move is then slow to judge, so the search gets much further from a good start. The
tabu search needs such a start under any rules, as with several drivers it improves one day at a
time.
"""

from dataclasses import replace
from math import inf

from convrptw.model.diagnosis import unservable
from convrptw.model.solution import Solution
from convrptw.solvers.protocol import NoPlanError, Outcome, Task
from convrptw.solvers.slicing.clock import Clock
from convrptw.solvers.slicing.incumbent import Budget
from convrptw.solvers.slicing.journal import EPSILON
from convrptw.solvers.subproblems.searching import (
    TaskSearch,
    remaining_budget,
    search_and_lift,
    share_of_budget,
)

FIRST_SHARE = 0.6  # of the budget, for the search with one driver


def needs_one_driver_first(task: Task, always: bool) -> bool:
    """Whether to search with one driver first. With `always`, that needs no spread limit."""
    instance = task.instance
    has_several = instance.days > 1 and (not task.consistent or instance.driver_limits.max() > 1)
    if task.start or not (has_several and (always or instance.max_arrival_spread < inf)):
        return False
    return not unservable(_with_one_driver(task).instance, consistent=True)


def solve_one_driver_first(search: TaskSearch, task: Task, budget: Budget, clock: Clock) -> Outcome:
    first_budget = share_of_budget(budget, FIRST_SHARE, clock)
    try:
        first = search_and_lift(search, _with_one_driver(task), first_budget, clock)
    except NoPlanError as error:  # the customers whom it leaves out may need several drivers
        attempt = error.attempt or Solution(())
        first = replace(error.outcome or Outcome(solution=attempt, runtime=0.0), solution=attempt)
    task = replace(task, start=first.solution)
    second = search_and_lift(search, task, remaining_budget(budget, first), clock)
    return _as_one_search(first, second)


def _with_one_driver(task: Task) -> Task:
    instance = replace(task.instance, max_drivers_per_customer=1, max_drivers=None)
    return replace(task, instance=instance, consistent=True)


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
