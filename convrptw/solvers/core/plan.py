"""Whole plans: making, copying and totalling them, and moving a customer on all of its days."""

from itertools import chain, islice

import numpy as np

from convrptw.model.solution import Solution, unused_ids
from convrptw.solvers.compiling import Array, helper, inline, layout, records, uniform, unpack
from convrptw.solvers.core.evaluation import Cost
from convrptw.solvers.core.problem import UNPLACED, Duty, Problem, rules_of
from convrptw.solvers.core.routes import Plan, copy_route, copy_without
from convrptw.solvers.core.segments import Timing

SITE = layout(first="f8", last="f8", previous="f8", node="i4", place="i4")


def empty_plan(problem: Problem, drivers: int, visits: int) -> Plan:
    """Room for that many drivers, or one for each customer, and for that many visits in a route.

    With a roster, it has just the roster's drivers. Refresh its routes before use.
    """
    roster, nodes = rules_of(problem).roster, len(problem.travel)
    drivers = len(problem.limits) if roster else min(drivers, len(problem.customers))
    rows = (drivers + 1, problem.days)
    width = visits + 4  # the depot twice, and two visits too many
    # Of a route's head and tail, only the fields that the evaluator depends on are stored.
    prefix, suffix = layout(departure="f8", warp="f8"), layout(latest="f8", warp="f8")
    if "max_duration" in problem.limits.dtype.names:
        prefix = suffix = layout(**dict.fromkeys(Timing._fields, "f8"))
    # `leg` is the travel to the next stop. The prefix and the suffix both include the stop itself.
    stops = records((*rows, width), layout(node="u4", leg="f8", prefix=prefix, suffix=suffix))
    totals = {"load": problem.orders.dtype["load"], **dict.fromkeys(Cost._fields, "f8")}
    trips = records(rows, layout(visits="i8", **totals, limits=problem.limits.dtype))
    trips["limits"] = problem.limits[np.arange(drivers + 1) % len(problem.limits), None]
    return Plan(
        stops=stops,
        trips=trips,
        driver_of=np.full(nodes, UNPLACED),
        served=np.zeros(rows[0], np.int64),
        driver_ids=np.arange(drivers),
        sites=records(nodes, SITE),
        listed=np.zeros(nodes, np.int64),
        drivers=drivers,
    )


def clone(plan: Plan) -> Plan:
    changing = ("stops", "trips", "driver_of", "served")
    return plan._replace(**{name: getattr(plan, name).copy() for name in changing})


def write_routes(problem: Problem, plan: Plan, solution: Solution) -> None:
    """Replace the plan's routes by a consistent solution's. Refresh them afterwards.

    Without a roster, the rows left over get the lowest ids that the solution does not use.
    """
    rows = solution.driver_ids
    if not rules_of(problem).roster:
        ids, rows = chain(solution.driver_ids, unused_ids(solution)), tuple(range(plan.drivers))
        plan.driver_ids[:] = list(islice(ids, plan.drivers))
    nodes, sizes = plan.stops["node"], plan.trips["visits"]
    sizes[:], plan.driver_of[:] = 0, UNPLACED
    for driver, week in zip(rows, solution.routes):  # any further ones are idle
        for day, route in enumerate(week):
            nodes[driver, day, 1 : len(route) + 1], sizes[driver, day] = route, len(route)
            plan.driver_of[list(route)] = driver
    plan.served[:] = np.bincount(plan.driver_of[plan.driver_of >= 0], minlength=len(plan.served))


def is_complete(problem: Problem, plan: Plan) -> bool:
    return bool(plan.served.sum() == len(problem.customers))


def to_solution(plan: Plan) -> Solution:
    nodes, sizes = plan.stops["node"], plan.trips["visits"].tolist()
    return Solution.from_weeks(
        (id_, (nodes[row, day, 1 : size + 1].tolist() for day, size in enumerate(sizes[row])))
        for row, id_ in enumerate(plan.driver_ids)
        if plan.served[row]
    )


@helper
def copy_driver(plan: Plan, into: Plan, driver: int) -> None:
    into.served[driver] = plan.served[driver]
    for day in range(plan.trips.shape[1]):
        copy_route(plan, driver, into, driver, day)


@helper
def copy_plan(plan: Plan, into: Plan) -> None:
    for driver in range(plan.drivers):
        copy_driver(plan, into, driver)  # idle ones too: their stops hold the depot's hours
    for node in range(len(plan.driver_of)):
        into.driver_of[node] = plan.driver_of[node]


@helper
def totals(plan: Plan) -> tuple[int, float]:
    """Working drivers and travel time."""
    fleet, travel = 0, 0.0
    for driver in range(plan.drivers):
        if plan.served[driver]:
            fleet += 1
            for day in range(plan.trips.shape[1]):
                travel += plan.trips[driver, day].travel
    return fleet, travel


@helper
def list_customers(problem: Problem, plan: Plan, driver: int, into: Array) -> int:
    """Write down the customers of a driver, or the UNPLACED ones, and return their number."""
    listed = 0
    for node in problem.customers:
        if plan.driver_of[node] == driver:
            into[listed], listed = node, listed + 1
    return listed


@inline
def duty_of(plan: Plan, driver: int) -> Duty:
    return unpack(Duty, plan.trips[driver, 0].limits)


@helper
def driver_to_empty(plan: Plan, rng: Array) -> int:
    """The working driver with the fewest customers, each count stretched at random up to twice.

    One who is some customer's only choice is spared.
    """
    chosen, smallest = UNPLACED, np.inf
    for driver in range(plan.drivers):
        size = plan.served[driver] * (1 + uniform(rng))
        if 0 < size < smallest and not duty_of(plan, driver).pinned:
            chosen, smallest = driver, size
    return chosen


@inline
def assign(plan: Plan, node: int, driver: int) -> None:
    """Note a customer's new driver, or UNPLACED; the routes are left to the caller."""
    if plan.driver_of[node] != UNPLACED:
        plan.served[plan.driver_of[node]] -= 1
    if driver != UNPLACED:
        plan.served[driver] += 1
    plan.driver_of[node] = driver


@helper
def remove_customer(problem: Problem, plan: Plan, node: int) -> None:
    driver = plan.driver_of[node]
    for day in range(problem.days):
        if problem.orders[node, day].needs_visit:
            copy_without(problem, plan, driver, driver, day, node, node)
    assign(plan, node, UNPLACED)
