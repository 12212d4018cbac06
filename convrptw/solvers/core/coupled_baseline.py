"""The VRPTW baseline where days depend on each other, through a roster or a spread limit.

Each visit becomes a customer of its own, so one driver for each is no restriction. The visits of a
customer keep its id, by which the spread limit knows them.
"""

from dataclasses import replace

import numpy as np

from convrptw.errors import SolverError
from convrptw.model.instance import Instance
from convrptw.model.solution import Solution
from convrptw.solvers.core.baseline import DaySearch
from convrptw.solvers.core.problem import fleet_costs
from convrptw.solvers.protocol import NoPlanError, Outcome, Task
from convrptw.solvers.slicing.clock import Clock
from convrptw.solvers.slicing.incumbent import Budget

MOST_VISITS = 6_000  # the travel matrix has a row and a column for each


def solve_visit_by_visit(search: DaySearch, task: Task, budget: Budget, clock: Clock) -> Outcome:
    visits = [(node, day) for node, day in np.argwhere(task.instance.needs_visit).tolist()]
    if len(visits) > MOST_VISITS:
        raise SolverError(
            f"{task.instance.name} has {len(visits):,} visits, but with a roster or "
            f"max_arrival_spread, consistent=false takes {MOST_VISITS:,} at most"
        )
    instance, start = _one_node_each(task.instance, visits), None
    if task.start is not None:
        node_of = {visit: node for node, visit in enumerate(visits, 1)}
        start = Solution.from_weeks(
            (
                id_,
                (
                    [node_of[n, day] for n in route if (n, day) in node_of]
                    for day, route in enumerate(week)
                ),
            )
            for id_, week in task.start.weeks
        )
    customer_of = {node: customer for node, (customer, _) in enumerate(visits, 1)}
    split = replace(task, instance=instance, consistent=True, start=start)
    try:
        outcome = search(split, fleet_costs(instance, task.vehicle_cost), budget, clock)
    except NoPlanError as error:
        if error.attempt is not None:
            error.attempt = replace(error.attempt.renumbered(customer_of), consistent=False)
        raise
    return replace(outcome, solution=outcome.solution.renumbered(customer_of))


def _one_node_each(instance: Instance, visits: list[tuple[int, int]]) -> Instance:
    customers, days = np.array([(0, -1), *visits]).T
    split = instance.select(customers[1:].tolist())
    own_day = days[:, None] == np.arange(instance.days)
    # Visits of different days never meet, and should not pass for each other's neighbours.
    split.travel[1:, 1:][days[1:, None] != days[1:]] = instance.travel.max()
    return replace(split, demand=(split.demand.T * own_day.T).T, calls=own_day)
