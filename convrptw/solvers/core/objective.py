"""What a plan costs in the compiled searches: the counterpart of `model/objective.py`.

The objective is the cost of the fleet plus the cost of the routes. The fleet's cost is a table by
its size, so that callers can make some drivers free or forbid others. A route's cost is its travel
time, plus the penalties for changing driver in a replan.

A further term for each route goes beside `change_penalty`, and `routes.py` adds it to the `cost` in
the route's summary. One for each driver's week goes into `totals`. The searches compute no costs of
their own, apart from the change in travel time when they reorder a route.
"""

from itertools import pairwise

import numpy as np

from convrptw.model.instance import Floats
from convrptw.model.solution import Route, Solution
from convrptw.solvers.compiling import Array, Record, helper, inline, unpack
from convrptw.solvers.core.plan import Plan
from convrptw.solvers.core.problem import ChangePenalty, ExtraLimits, Problem
from convrptw.solvers.protocol import Task


def fleet_costs(task: Task, free_vehicles: int = 0, paid_vehicles: int = 0) -> Floats:
    """What a search pays for each number of vehicles.

    The first `free_vehicles` cost nothing. `paid_vehicles` are charged even if a plan uses fewer.
    Each vehicle beyond `max_vehicles` costs more than any plan can travel.
    """
    instance = task.instance
    sizes = np.arange(task.instance.customers + 2)
    charged = np.where(sizes > 0, np.maximum(sizes - free_vehicles, paid_vehicles), 0)
    costs = np.array(list(map(task.objective.fleet_cost, charged.tolist())), np.float64)
    if instance.max_vehicles is not None:
        # A plan has at most two legs for each visit.
        all_travel = 2.0 * instance.needs_visit.sum() * instance.travel.max() + 1
        costs += all_travel * np.maximum(sizes - instance.max_vehicles, 0)
    return costs


@inline
def objective_of(problem: Problem, fleet: int, routes_cost: float) -> float:
    """The objective of a plan with these `totals`."""
    return float(problem.fleet_cost[fleet] + routes_cost)


@helper
def totals(plan: Plan) -> tuple[int, float]:
    """The number of working drivers, and the cost of all their routes."""
    fleet, routes_cost = 0, 0.0
    for driver in range(plan.drivers):
        if plan.customer_count[driver]:
            fleet += 1
            for day in range(plan.summaries.shape[1]):
                routes_cost += plan.summaries[driver, day].cost
    return fleet, routes_cost


@inline
def cost_of_driver(fleet_cost: Array, number: int) -> float:
    """What it adds to have this number of drivers instead of one less."""
    return float(fleet_cost[number] - fleet_cost[number - 1])


@inline
def change_penalty(order: Record, limits: Record) -> float:
    """What a visit adds to its route's cost, unless these are its usual driver's limits."""
    change = unpack(ChangePenalty, order)
    # In a replan, a customer's usual driver has a `kind_id` of its own, so the kind identifies it.
    # Only the customer's first order has a `change_cost`, so a change is charged once.
    is_usual_driver = change.usual_kind == unpack(ExtraLimits, limits).kind_id
    # The compiler can drop the addition of -0.0, but not that of 0.0.
    return -0.0 if is_usual_driver else change.change_cost


@inline
def penalised(summary: Record, lateness_penalty: float, overload_penalty: float) -> float:
    """A route's cost with its violations priced in, for a search that lets routes break rules."""
    penalties = lateness_penalty * summary.lateness + overload_penalty * summary.overload
    return float(summary.cost + penalties)


def route_travel(problem: Problem, route: Route) -> float:
    return float(sum(map(problem.travel.item, pairwise((0, *route, 0)))))


def totals_of_solution(problem: Problem, solution: Solution) -> tuple[int, float]:
    """As `totals`, for a plan that was put together in Python."""
    nodes = [node for week in solution.routes for route in week for node in (0, *route)] + [0]
    routes_cost = float(problem.travel[nodes[:-1], nodes[1:]].sum())
    # Only the wide variant's orders have this field. A usual driver's kind is its own number.
    if "change_cost" in problem.orders.dtype.names and problem.orders.change_cost.any():
        penalties = problem.orders["change_cost"]
        usual = problem.orders["usual_kind"]
        for driver, week in solution.weeks:
            for day, route in enumerate(map(list, week)):
                routes_cost += penalties[route, day] @ (usual[route, day] != driver)
    return solution.vehicles, float(routes_cost)
