"""The VRPTW baseline where days depend on each other, through a roster or a spread limit.

Each visit becomes a customer of its own, so one driver for each is no restriction. The visits of a
customer keep its id, by which the spread limit knows them. Single visits are slow to move under
that limit, so the search starts from a consistent plan.
"""

import math
from dataclasses import replace

import numpy as np

from convrptw.errors import SolverError
from convrptw.model.instance import Instance
from convrptw.model.solution import Solution, Week
from convrptw.solvers.core.baseline import DaySearch
from convrptw.solvers.core.problem import fleet_costs
from convrptw.solvers.protocol import NoPlanError, Outcome, Task
from convrptw.solvers.slicing.clock import Clock
from convrptw.solvers.slicing.incumbent import Budget
from convrptw.solvers.slicing.journal import EPSILON

Visit = tuple[int, int]  # a customer's node, and a day

MOST_VISITS = 6_000  # the travel matrix has a row and a column for each
CONSISTENT_SHARE = 0.6  # of the limit, for the plan to start from


def solve_visit_by_visit(search: DaySearch, task: Task, budget: Budget, clock: Clock) -> Outcome:
    visits = [(node, day) for node, day in np.argwhere(task.instance.needs_visit).tolist()]
    if len(visits) > MOST_VISITS:
        raise SolverError(
            f"{task.instance.name} has {len(visits):,} visits, but with a roster or "
            f"max_arrival_spread, consistent=false takes {MOST_VISITS:,} at most"
        )
    first = Outcome(solution=task.start or Solution(()), runtime=0.0)
    if first.solution.consistent:
        first = _consistent_plan(search, task, budget, clock)
    left = Budget(
        budget.deadline, budget.iterations - first.iterations, budget.effort - first.effort
    )
    last = _search_visits(search, replace(task, start=first.solution), visits, left, clock)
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


def _consistent_plan(search: DaySearch, task: Task, budget: Budget, clock: Clock) -> Outcome:
    """It may leave customers out, who need several drivers."""
    now = clock.seconds
    counts = (math.ceil(CONSISTENT_SHARE * count) for count in (budget.iterations, budget.effort))
    share = Budget(now + CONSISTENT_SHARE * (budget.deadline - now), *counts)
    try:
        return search(task, fleet_costs(task.instance, task.vehicle_cost), share, clock)
    except NoPlanError as error:
        return Outcome(solution=error.attempt or Solution(()), runtime=0.0)


def _search_visits(
    search: DaySearch, task: Task, visits: list[Visit], budget: Budget, clock: Clock
) -> Outcome:
    instance = _one_node_each(task.instance, visits)
    node_of = {visit: node for node, visit in enumerate(visits, 1)}
    customer_of = {node: customer for (customer, _), node in node_of.items()}

    def nodes(week: Week) -> list[list[int]]:
        return [[node_of.get((one, day), 0) for one in route] for day, route in enumerate(week)]

    start = task.start and Solution.from_weeks((id_, nodes(week)) for id_, week in task.start.weeks)
    split = replace(task, instance=instance, start=start)
    try:
        outcome = search(split, fleet_costs(instance, task.vehicle_cost), budget, clock)
    except NoPlanError as error:
        if error.attempt is not None:
            error.attempt = replace(error.attempt.renumbered(customer_of), consistent=False)
        raise
    return replace(outcome, solution=outcome.solution.renumbered(customer_of))


def _one_node_each(instance: Instance, visits: list[Visit]) -> Instance:
    customers, days = np.array([(0, -1), *visits]).T
    split = instance.select(customers[1:].tolist())
    own_day = days[:, None] == np.arange(instance.days)
    # Visits of different days never meet, and should not pass for each other's neighbours.
    split.travel[1:, 1:][days[1:, None] != days[1:]] = instance.travel.max()
    return replace(split, demand=(split.demand.T * own_day.T).T, calls=own_day)
