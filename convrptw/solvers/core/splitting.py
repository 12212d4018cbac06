"""Customers split into several nodes, each with some of the days and a driver of its own.

The nodes of one customer keep its id, by which the spread limit knows them.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from convrptw.errors import SolverError
from convrptw.model.instance import Flags, Floats, Instance
from convrptw.model.solution import Solution
from convrptw.solvers.core.problem import fleet_costs
from convrptw.solvers.protocol import NoPlanError, Outcome, Task
from convrptw.solvers.slicing.clock import Clock
from convrptw.solvers.slicing.incumbent import Budget

Search = Callable[[Task, Floats, Budget, Clock], Outcome]  # with one driver for each node
MOST_NODES = 6_000  # the travel matrix has a row and a column for each


class Split:
    def __init__(self, whole: Instance, apart: Flags) -> None:
        """`apart` marks, by node and day, the visits that become nodes of their own."""
        needed = whole.needs_visit
        together, singles = np.flatnonzero(~apart[1:].all(axis=1)) + 1, np.argwhere(needed & apart)
        self.customer_of: list[int] = [0, *together.tolist(), *singles[:, 0].tolist()]
        if len(self.customer_of) > max(MOST_NODES, whole.customers) + 1:
            raise SolverError(
                f"{whole.name} has {len(self.customer_of) - 1:,} visits that may each have their "
                f"own driver; under these rules, the searches take {MOST_NODES:,} at most"
            )
        days = (needed & ~apart)[[0, *together]]
        days = np.vstack([days, singles[:, 1:] == np.arange(whole.days)])
        self.node_of = np.zeros(needed.shape, int)  # by customer and day
        self.node_of[together] = np.arange(1, len(together) + 1)[:, None]
        self.node_of[tuple(singles.T)] = np.arange(len(together) + 1, len(days))
        split = whole.select(self.customer_of[1:])
        # Single visits of different days never meet, and should not pass for neighbours.
        among_singles = split.travel[len(together) + 1 :, len(together) + 1 :]
        among_singles[singles[:, 1:] != singles[:, 1]] = whole.travel.max()
        self.instance = replace(split, demand=(split.demand.T * days.T).T, calls=days)

    def down(self, plan: Solution) -> Solution:
        """A plan for the whole, in terms of the nodes. A visit without a node is dropped."""
        return Solution.from_weeks(
            (id_, (filter(None, self.node_of[list(route), day]) for day, route in enumerate(week)))
            for id_, week in plan.weeks
        )

    def up(self, plan: Solution) -> Solution:
        return plan.renumbered(dict(enumerate(self.customer_of)))


def search_and_lift(
    search: Search,
    task: Task,
    budget: Budget,
    clock: Clock,
    lift: Callable[[Solution], Solution],
    paid_drivers: int = 0,
) -> Outcome:
    """Search a derived task. Its plan, or its best attempt, comes back in the original's terms.

    A plan with fewer than `paid_drivers` saves nothing by that.
    """
    costs = fleet_costs(task.instance, task.vehicle_cost)
    costs[1:] += task.vehicle_cost * np.maximum(paid_drivers - np.arange(1, len(costs)), 0)
    try:
        outcome = search(task, costs, budget, clock)
    except NoPlanError as error:
        error.attempt = error.attempt and lift(error.attempt)
        raise
    return replace(outcome, solution=lift(outcome.solution))
