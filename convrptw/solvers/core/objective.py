"""What a plan costs in the compiled searches: the counterpart of `model/objective.py`.

The objective is the cost of the fleet, of the routes and of the weeks. The fleet's cost is a table
by its size, so that callers can make some drivers free or forbid others. A route's cost is its
travel time, the penalties for changing driver in a replan, and what `time_costs.py` charges.
`routes.py` keeps that sum in the route's summary.

A driver's *week* is the time that it works on all days. The cost of the weeks is what cannot be
told route by route: `balance_cost` on the longest, and the waiting that a spread limit adds.
"""

from math import inf

import numpy as np

from convrptw.model.instance import Floats
from convrptw.model.objective import Totals
from convrptw.solvers.compiling import Array, Record, helper, inline, unpack, wide_helper
from convrptw.solvers.core.plan import UNMEASURED, Plan, RouteTimes
from convrptw.solvers.core.problem import ChangePenalty, ExtraLimits, Problem, rules_of
from convrptw.solvers.core.spread_waits import measure_spread_waits
from convrptw.solvers.protocol import Task


def fleet_costs(task: Task, free_vehicles: int = 0, paid_vehicles: int = 0) -> Floats:
    """What a search pays for each number of vehicles.

    The first `free_vehicles` cost nothing. `paid_vehicles` are charged even if a plan uses fewer.
    Each vehicle beyond `max_vehicles` costs more than all routes and weeks of any plan.
    """
    instance = task.instance
    # With several drivers for a customer, each visit might have its own.
    is_one_each = task.consistent and instance.driver_limits.max() == 1
    most = instance.customers * (1 if is_one_each else instance.days)
    sizes = np.arange(max(most, len(instance.drivers)) + 2)
    charged = np.where(sizes > 0, np.maximum(sizes - free_vehicles, paid_vehicles), 0)
    costs = np.array(list(map(task.objective.fleet_cost, charged.tolist())), np.float64)
    if instance.max_vehicles is not None:
        # A plan has at most two legs for each visit, and waits at most until the last window opens.
        visits = instance.possible_visits.sum()
        travel = 2.0 * visits * instance.travel.max() + 1
        worked = travel + instance.service.sum() + visits * instance.opens.max()
        dearest = task.objective.value(Totals(0, travel, worked, worked))
        dearest += visits * (task.change_cost + task.retime_cost)
        costs += dearest * np.maximum(sizes - instance.max_vehicles, 0)
    return costs


@inline
def objective_of(problem: Problem, fleet: int, routes_cost: float) -> float:
    """The objective of a plan with these `totals`. The routes' cost includes the weeks'."""
    return float(problem.fleet_cost[fleet] + routes_cost)


@helper
def totals(problem: Problem, plan: Plan) -> tuple[int, float, float]:
    """The number of working drivers, the cost of their routes and weeks, and their travel time."""
    fleet, cost, travel = 0, 0.0, 0.0
    for driver in range(plan.drivers):
        if plan.visits_made[driver]:
            fleet += 1
            for summary in plan.summaries[driver]:
                cost += summary.cost
                travel += summary.travel
    return fleet, cost + cost_of_weeks(problem, plan, True), travel


@inline
def has_week_costs(problem: Problem) -> bool:
    """Whether the weeks can have a cost of their own."""
    rules = rules_of(problem)
    return bool(rules.balance_cost > 0 or (rules.time_cost > 0 and _may_force_waits(problem)))


@inline
def _may_force_waits(problem: Problem) -> bool:
    """Whether a spread limit can make drivers wait."""
    return bool(rules_of(problem).flexible and rules_of(problem).max_spread < inf)


@inline
def week_of(plan: Plan, driver: int) -> float:
    """The time that the driver works, without any waits that are still to be measured."""
    week = max(plan.spread_waits[driver], 0.0)
    for summary in plan.summaries[driver]:
        week += unpack(RouteTimes, summary).worked
    return float(week)


@wide_helper(otherwise=0.0)
def longest_week(problem: Problem, plan: Plan) -> float:
    longest = 0.0
    for driver in range(plan.drivers):
        if plan.visits_made[driver]:
            longest = max(longest, week_of(plan, driver))
    return longest


@wide_helper(otherwise=0.0)
def cost_of_weeks(problem: Problem, plan: Plan, exactly: bool) -> float:
    """What the weeks cost beyond their routes.

    The waits of changed routes are slow to measure. Unless `exactly` is set, they count as 0.
    """
    if not has_week_costs(problem):
        return 0.0
    rules = rules_of(problem)
    waits = 0.0
    if _may_force_waits(problem):
        for driver in range(plan.drivers if exactly else 0):
            if plan.spread_waits[driver] == UNMEASURED:
                measure_spread_waits(problem, plan, driver)
        for wait in plan.spread_waits[: plan.drivers]:
            waits += max(wait, 0.0)
    return rules.time_cost * waits + rules.balance_cost * longest_week(problem, plan)


@inline
def cost_of_driver(fleet_cost: Array, number: int) -> float:
    """What it adds to have this number of drivers instead of one less."""
    return float(fleet_cost[number] - fleet_cost[number - 1])


@inline
def change_penalty(order: Record, limits: Record) -> float:
    """What a visit adds to its route's cost, unless these are its usual driver's limits."""
    change = unpack(ChangePenalty, order)
    # In a replan, a customer's usual driver has a `kind_id` of its own, so the kind identifies it.
    is_usual_driver = change.usual_kind == unpack(ExtraLimits, limits).kind_id
    # The compiler can drop the addition of -0.0, but not that of 0.0.
    return -0.0 if is_usual_driver else change.change_cost


@inline
def penalised(summary: Record, lateness_penalty: float, overload_penalty: float) -> float:
    """A route's cost with its violations priced in, for a search that lets routes break rules."""
    penalties = lateness_penalty * summary.lateness + overload_penalty * summary.overload
    return float(summary.cost + penalties)
