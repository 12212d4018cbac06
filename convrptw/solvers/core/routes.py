"""One driver's route on one day: keeping it up to date, and evaluating an insertion.

Each stop holds the timing of the route up to it, its *prefix*, and from it on, its *suffix*. So a
change between two stops is evaluated without a walk along the route. `plan.py` lays out the
records.

`pack` stores a `Timing` in such a record and returns whether that changed it; `unpack` reads it. A
stop's `leg` is the travel to the next stop, and `travel_into` is the transposed travel matrix.
NOBODY is the depot's node, which has no load.
"""

from math import inf

from convrptw.solvers.compiling import Array, Record, helper, inline, pack, unpack
from convrptw.solvers.core.bands import OPEN, Band, outside, starts_between
from convrptw.solvers.core.objective import change_penalty
from convrptw.solvers.core.plan import Plan, RouteTimes, route_of, visits_of
from convrptw.solvers.core.problem import NOBODY, Problem, cost_of_travel, rules_of
from convrptw.solvers.core.segments import Timing, hours_of, join_timings, timing_of
from convrptw.solvers.core.time_costs import (
    cost_of_times,
    has_time_costs,
    note_route_times,
    time_worked,
    visits_delayed,
)
from convrptw.solvers.core.violations import lateness_of, overload_of, violated

STRICT = 1e9  # a penalty for lateness that puts every punctual route before every late one
BAND_WEIGHT = 10.0  # what an insertion is charged for each unit of time outside its band


@helper
def refresh(problem: Problem, plan: Plan, driver: int, day: int) -> None:
    """Recompute a route's legs, timings and summary from its nodes and their number."""
    route, summary = route_of(plan, driver, day)
    depot = hours_of(summary.limits)
    end = summary.visits + 1
    route[0].node = route[end].node = 0
    travel, cost, timing = 0.0, 0.0, depot
    pack(route[0].prefix, timing)
    for kind in range(len(summary.load)):
        summary.load[kind] = 0.0
    for position in range(1, end):
        previous = route[position - 1]
        stop = route[position]
        order = problem.orders[stop.node, day]
        previous.leg = leg = problem.travel[previous.node, stop.node]
        travel += leg
        # The penalty is for a customer who is not with its usual driver in a replan.
        cost += leg + change_penalty(order, summary.limits)
        timing = join_timings(timing, leg, timing_of(order))
        _add_load(summary, order)
        pack(stop.prefix, timing)
    route[end - 1].leg = leg = problem.travel[route[end - 1].node, 0]
    summary.travel = travel + leg
    summary.cost = cost + leg
    _return_to_depot(problem, route, summary, day)

    timing = depot
    pack(route[end].suffix, timing)
    for position in range(end - 1, 0, -1):
        stop = route[position]
        timing = join_timings(timing_of(problem.orders[stop.node, day]), stop.leg, timing)
        pack(stop.suffix, timing)
    if has_time_costs(problem):
        summary.cost += note_route_times(problem, plan, driver, day)


@inline
def _add_load(summary: Record, order: Record) -> None:
    for kind in range(len(summary.load)):
        summary.load[kind] += order.load[kind]


@inline
def _return_to_depot(problem: Problem, route: Array, summary: Record, day: int) -> None:
    """Join the depot to the last visit's up-to-date prefix, and note the route's violations."""
    last = route[summary.visits]
    timing = join_timings(unpack(Timing, last.prefix), last.leg, hours_of(summary.limits))
    pack(route[summary.visits + 1].prefix, timing)
    summary.lateness = lateness_of(summary.limits, timing)
    summary.overload = overload_with(problem, summary, NOBODY, day)


@inline
def detour_of(problem: Problem, before: Record, after: Record, node: int) -> float:
    """The travel that a visit between two adjacent stops adds."""
    there = problem.travel_into[node, before.node]
    back = problem.travel[node, after.node]
    return float(there + back - before.leg)


@inline
def insertion(
    problem: Problem, route: Array, summary: Record, position: int, node: int, day: int
) -> tuple[float, float, float]:
    """What a visit at that position adds in cost, the route's lateness with it, and the added time.

    The last is the time worked, and is 0 unless times have a cost.
    """
    before = route[position - 1]
    after = route[position]
    there = problem.travel_into[node, before.node]
    back = problem.travel[node, after.node]
    order = problem.orders[node, day]
    head = join_timings(unpack(Timing, before.prefix), there, timing_of(order))
    whole = join_timings(head, back, unpack(Timing, after.suffix))
    cost = detour_of(problem, before, after, node) + change_penalty(order, summary.limits)
    time = 0.0
    if has_time_costs(problem):
        rules = rules_of(problem)
        time = time_worked(problem, summary.limits, whole) - unpack(RouteTimes, summary).worked
        cost += rules.time_cost * time
        if rules.retime_cost:
            cost += rules.retime_cost * visits_delayed(problem, route, position, node, day)
    return cost, lateness_of(summary.limits, whole), time


@inline
def overload_with(problem: Problem, summary: Record, node: int, day: int) -> float:
    """The route's overload with one more visit, at whichever position. `node` may be NOBODY."""
    order = problem.orders[node, day]
    overload = overload_of(summary.limits, 0, summary.load[0] + order.load[0])
    for kind in range(1, len(summary.load)):
        overload += overload_of(summary.limits, kind, summary.load[kind] + order.load[kind])
    return overload


@inline
def violations_without(
    problem: Problem, summary: Record, route: Array, position: int, day: int
) -> tuple[float, float]:
    """The route's lateness and overload without the visit at that position."""
    before = route[position - 1]
    after = route[position + 1]
    leg = problem.travel[before.node, after.node]
    order = problem.orders[route[position].node, day]
    timing = join_timings(unpack(Timing, before.prefix), leg, unpack(Timing, after.suffix))
    overload = 0.0
    for kind in range(len(summary.load)):
        overload += overload_of(summary.limits, kind, summary.load[kind] - order.load[kind])
    return lateness_of(summary.limits, timing), overload


@inline
def is_late_at(summary: Record, stop: Record) -> bool:
    """Whether the route is late by the time that it has served this stop."""
    return violated(lateness_of(summary.limits, unpack(Timing, stop.prefix)))


@inline
def best_insertion(
    problem: Problem, plan: Plan, driver: int, day: int, node: int, band: Band
) -> tuple[int, float, float, float]:
    """The position, cost, lateness and added time of the cheapest of the least late insertions.

    The band is the starts of service that would keep the customer's arrival spread, or OPEN for
    any. Positions at which the visit starts within or near it are preferred.
    """
    route, summary = route_of(plan, driver, day)
    lowest = inf
    best = (1, inf, inf, 0.0)
    is_guided = band != OPEN
    for position in range(1, summary.visits + 2):
        cost, lateness, time = insertion(problem, route, summary, position, node, day)
        value = cost + STRICT * lateness
        if is_guided:
            starts = starts_between(problem, route[position - 1], route[position], node, day)
            value += BAND_WEIGHT * cost_of_travel(problem) * outside(band, starts)
        if value < lowest:
            lowest = value
            best = (position, cost, lateness, time)
    return best


@inline
def has_room(plan: Plan, driver: int, day: int) -> bool:
    """Whether the route's array can take another stop."""
    return bool(plan.summaries[driver, day].visits + 2 < plan.stops.shape[2])


@helper
def insert_visit(
    problem: Problem, plan: Plan, driver: int, day: int, position: int, node: int
) -> None:
    """Insert a visit. Timings are renewed outward from it, only as far as they change."""
    route, summary = route_of(plan, driver, day)
    summary.visits += 1
    for later in range(summary.visits, position - 1, -1):
        route[later + 1] = route[later]
    before = route[position - 1]
    new = route[position]
    after = route[position + 1]
    there = problem.travel_into[node, before.node]
    back = problem.travel[node, after.node]
    summary.travel += there + back - before.leg
    summary.cost += there + back - before.leg
    summary.cost += change_penalty(problem.orders[node, day], summary.limits)
    before.leg = there
    new.node = node
    new.leg = back

    timing = unpack(Timing, before.prefix)
    leg = there
    for later in range(position, summary.visits + 1):
        stop = route[later]
        timing = join_timings(timing, leg, timing_of(problem.orders[stop.node, day]))
        leg = stop.leg
        if not pack(stop.prefix, timing) and later > position:
            break
    _add_load(summary, problem.orders[node, day])
    _return_to_depot(problem, route, summary, day)

    timing = unpack(Timing, after.suffix)
    for earlier in range(position, 0, -1):
        stop = route[earlier]
        timing = join_timings(timing_of(problem.orders[stop.node, day]), stop.leg, timing)
        if not pack(stop.suffix, timing) and earlier < position:
            break
    if has_time_costs(problem):
        old = cost_of_times(problem, summary)
        summary.cost += note_route_times(problem, plan, driver, day) - old


@helper
def copy_without(
    problem: Problem, plan: Plan, source: int, target: int, day: int, first: int, second: int
) -> None:
    """Give the driver `target` the route of `source`, less the customers `first` and `second`.

    The two drivers may be the same, and so may the two customers.
    """
    plan.summaries[target, day] = plan.summaries[source, day]
    route, summary = route_of(plan, target, day)
    size = 0
    for stop in visits_of(plan, source, day):
        # Every node is written, but one that is left out is overwritten, as `size` does not
        # advance.
        route[size + 1].node = node = stop.node
        size += int((node != first) & (node != second))
    summary.visits = size
    refresh(problem, plan, target, day)


@inline
def reverse_visits(route: Array, first: int, end: int) -> None:
    """Reverse the visits from `first` to just before `end`. Refresh the route afterwards."""
    for offset in range((end - first) // 2):
        left = route[first + offset]
        right = route[end - 1 - offset]
        left.node, right.node = right.node, left.node
