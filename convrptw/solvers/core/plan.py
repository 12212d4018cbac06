"""A solution as the arrays that compiled code changes, and the way there and back.

In compiled code, a `driver` is a row of these arrays. Each row has a route for each day. A route is
an array of *stops* with the depot at both ends, and a *summary* with its totals.
"""

from copy import copy
from itertools import chain, islice
from typing import NamedTuple

import numpy as np

from convrptw.model.solution import Solution, unused_ids
from convrptw.solvers.compiling import (
    Array,
    Record,
    helper,
    inline,
    integers,
    layout,
    records,
    unpack,
    view,
)
from convrptw.solvers.core.problem import (
    UNPLACED,
    ExtraLimits,
    Problem,
    has_several_drivers,
    rules_of,
)
from convrptw.solvers.core.segments import Timing

# What `spread.py` notes of a customer: its first and last start of service, the last start in the
# pass before, and the customer's place in `Plan.listed`.
STARTS = layout(first="f8", last="f8", previous="f8", place="i8")
# What `spread_waits.py` notes of a route, and the most routes whose times it chooses together.
TIED = layout(
    **dict.fromkeys(("driver", "day", "match", "parent"), "i8"),
    **dict.fromkeys(("before", "after", "slack"), "f8"),
    reached="?",
)
MOST_TIED = 31
UNMEASURED = -1.0


class RouteTimes(NamedTuple):
    """What a summary of the full variant holds if times have a cost; see `time_costs.py`."""

    worked: float = 0.0
    retiming: float = 0.0  # the charge for promised times that are not kept


class Plan(NamedTuple):
    stops: Array  # [driver, day, position]: node, leg to the next stop, prefix and suffix timing
    summaries: Array  # [driver, day]: visits, load by kind, travel, cost, violations, limits
    # Who is visited when, and by whom. See `assignment.py`.
    driver_at: Array  # [node, day]: who makes the visit, or UNPLACED if nobody does
    visits_made: Array  # [driver]
    bundled: Array  # [node, day]: whether the visit is one of those that the next move takes along
    bundle_days: Array  # [node, index]: their days first, in any order
    bundle_size: Array  # [node]: their number
    driver_of: Array  # [node]: their driver, or UNPLACED while the customer lacks visits
    driver_ids: Array  # [driver]: whose row it is, as in `Solution`
    starts: Array  # STARTS [node]: scratch space for the spread
    listed: Array  # scratch space for a list of customers, led by its length
    # [driver]: what a spread limit adds to its time worked; UNMEASURED once its routes have changed
    spread_waits: Array
    tied: Array  # TIED [route]: this and `spans` are scratch space for measuring those waits
    spans: Array  # [route, route]
    drivers: int  # the number of rows for drivers, idle or not; one further row is scratch space


def empty_plan(problem: Problem, drivers: int) -> Plan:
    """Make room for that many drivers, but for no more than the customers can keep busy.

    With a roster, the plan has just the roster's drivers. Refresh its routes before use.
    """
    nodes = len(problem.travel)
    bundled = np.array(problem.orders.needs_visit)
    most = len(problem.customers) * (problem.days if has_several_drivers(problem) else 1)
    roster = rules_of(problem).roster
    drivers = len(problem.limits) if roster else min(drivers, most)
    rows = (drivers + 1, problem.days)
    # There is room for the depot at both ends, and for two visits more than a feasible route has,
    # since a move may insert two customers before it is found infeasible.
    width = problem.most_visits + 4

    # A stop's prefix is the `Timing` of the route up to it, and its suffix that from it on. Both
    # include the stop itself. The paper's model needs only two fields of each.
    prefix = layout(departure="f8", warp="f8")
    suffix = layout(latest="f8", warp="f8")
    figures: tuple[str, ...] = ("travel", "cost", "lateness", "overload")
    switches = problem.rules.dtype.names or ()  # the narrow variant has none
    if "counts_times" in switches:
        figures += RouteTimes._fields
    if switches:
        prefix = suffix = layout(**dict.fromkeys(Timing._fields, "f8"))
    stop = layout(node="u4", leg="f8", prefix=prefix, suffix=suffix)
    load = problem.orders.dtype["load"]
    limits = problem.limits.dtype
    summary = layout(visits="i8", load=load, **dict.fromkeys(figures, "f8"), limits=limits)
    summaries = records(rows, summary)
    # Without a roster, all rows get the one set of limits. The scratch row gets the first driver's.
    summaries["limits"] = problem.limits[np.arange(drivers + 1) % len(problem.limits), None]
    return Plan(
        stops=records((*rows, width), stop),
        summaries=summaries,
        driver_at=np.full(bundled.shape, UNPLACED),
        visits_made=integers(drivers + 1),
        bundled=bundled,
        bundle_days=np.argsort(~bundled, axis=1, kind="stable").astype(np.uint32, order="C"),
        bundle_size=bundled.sum(axis=1),
        driver_of=np.full(nodes, UNPLACED),
        driver_ids=np.arange(drivers),
        starts=records(nodes, STARTS),
        listed=integers(nodes),
        spread_waits=np.zeros(drivers + 1),
        tied=records(MOST_TIED + 1, TIED),
        spans=np.zeros((MOST_TIED + 1, MOST_TIED + 1)),
        drivers=drivers,
    )


def clone(plan: Plan) -> Plan:
    """Copy the plan. The drivers' ids stay shared, so that `write_routes` sets them for both."""
    return Plan._make(map(copy, plan))._replace(driver_ids=plan.driver_ids)


def write_routes(problem: Problem, plan: Plan, solution: Solution) -> None:
    """Replace the plan's routes by a solution's, which may lack visits. Refresh them afterwards.

    Without a roster, the rows left over get the lowest ids that the solution does not use.
    """
    rules = rules_of(problem)
    rows = solution.driver_ids
    if not rules.roster:
        rows = tuple(range(plan.drivers))
        ids = chain(solution.driver_ids, unused_ids(solution))
        plan.driver_ids[:] = list(islice(ids, plan.drivers))
    made = [
        (driver, day, position, node)
        for driver, week in zip(rows, solution.routes)  # any further rows are idle
        for day, route in enumerate(week)
        for position, node in enumerate(route, start=1)
    ]
    drivers, days, positions, nodes = np.fromiter(chain(*made), int).reshape(-1, 4).T
    stop_nodes, visits = _nodes_and_visits(plan)
    stop_nodes[drivers, days, positions] = nodes
    visits[:] = 0
    np.maximum.at(visits, (drivers, days), positions)
    plan.visits_made[:] = np.bincount(drivers, minlength=plan.drivers + 1)
    plan.driver_at[:] = plan.driver_of[:] = UNPLACED
    plan.driver_at[nodes, days] = plan.driver_of[nodes] = drivers
    if rules.choices:  # a customer is then complete only if its visits match one of its patterns
        owners = np.repeat(np.arange(len(plan.driver_of)), np.diff(problem.first_pattern))
        matches = (problem.patterns == (plan.driver_at != UNPLACED)[owners]).all(axis=1)
        plan.driver_of[np.bincount(owners, matches) == 0] = UNPLACED


def to_solution(plan: Plan) -> Solution:
    nodes, visits = _nodes_and_visits(plan)
    working = plan.visits_made[: plan.drivers].nonzero()[0]
    weeks = (
        tuple(tuple(stops[1 : size + 1]) for stops, size in zip(week, sizes))
        for week, sizes in zip(
            nodes[working, :, : visits.max() + 1].tolist(), visits[working].tolist()
        )
    )
    return Solution(tuple(weeks), driver_ids=tuple(plan.driver_ids[working].tolist()))


def _nodes_and_visits(plan: Plan) -> tuple[Array, Array]:
    """Views of each stop's node and each route's visits, as plain arrays, which index faster."""
    return np.asarray(plan.stops)["node"], np.asarray(plan.summaries)["visits"]


def is_complete(problem: Problem, plan: Plan) -> bool:
    """Whether every customer has all its visits."""
    return UNPLACED not in plan.driver_of[problem.customers]


@view
def route_of(plan: Plan, driver: int, day: int) -> tuple[Array, Record]:
    """The stops of a route, and its summary. The stops after the return to the depot are stale."""
    return plan.stops[driver, day], plan.summaries[driver, day]


@view
def visits_of(plan: Plan, driver: int, day: int) -> Array:
    """The stops of a route without the depot."""
    return plan.stops[driver, day, 1 : plan.summaries[driver, day].visits + 1]


@inline
def extra_limits_of(plan: Plan, driver: int) -> ExtraLimits:
    """The driver's longest shift, its kind, and whether some customer can have no other driver."""
    return unpack(ExtraLimits, plan.summaries[driver, 0].limits)


@helper
def copy_route(plan: Plan, driver: int, into: Plan, target: int, day: int) -> None:
    """Copy one day's route of a driver to the driver `target`, in the same or another plan."""
    route, summary = route_of(plan, driver, day)
    stops = into.stops[target, day]
    for position in range(summary.visits + 2):
        stops[position] = route[position]
    into.summaries[target, day] = summary


@helper
def copy_week(plan: Plan, into: Plan, driver: int) -> None:
    """Copy a driver's routes and its count of visits, but not the customers' drivers."""
    into.visits_made[driver] = plan.visits_made[driver]
    into.spread_waits[driver] = plan.spread_waits[driver]
    for day in range(plan.summaries.shape[1]):
        copy_route(plan, driver, into, driver, day)


@helper
def copy_plan(plan: Plan, into: Plan) -> None:
    for driver in range(plan.drivers):
        copy_week(plan, into, driver)  # idle drivers too: their stops hold the depot's hours
    for node in range(len(plan.driver_of)):
        into.driver_of[node] = plan.driver_of[node]
        for day, driver in enumerate(plan.driver_at[node]):
            into.driver_at[node, day] = driver
