"""One driver's route on one day: keeping its segments up to date, and evaluating an insertion.

Each stop holds the timing of the route up to it and from it on, so a change between two stops is
evaluated without a walk along the route. The records are laid out in `plan.py`.
"""

from typing import NamedTuple

import numpy as np

from convrptw.solvers.compiling import Array, Record, helper, inline, pack, unpack
from convrptw.solvers.core.evaluation import Cost, lateness_of, overload_of, violated
from convrptw.solvers.core.problem import NOBODY, Problem, surcharge
from convrptw.solvers.core.segments import Timing, hours_of, join_timings, timing_of

STRICT = 1e9  # a penalty for lateness that puts every punctual route before every late one


class Plan(NamedTuple):
    """A Solution in the form that kernels change. In a kernel, `driver` is an index of its rows."""

    stops: Array  # STOP [driver, day, position]; positions 0 and visits + 1 are the depot
    trips: Array  # TRIP [driver, day]: each route's totals, and its driver's limits
    driver_of: Array  # [node]; UNPLACED for a customer without a driver
    served: Array  # [driver]: how many customers it has
    driver_ids: Array  # [driver]: whose row it is, as in Solution; shared by a plan and its clones
    sites: Array  # SITE [site]: scratch space for the arrival spread
    listed: Array  # and a list of sites
    drivers: int  # the row after these is scratch space


@helper
def refresh(problem: Problem, plan: Plan, driver: int, day: int) -> None:
    """Recompute a route's segments and totals from its nodes and their number."""
    route, trip = plan.stops[driver, day], plan.trips[driver, day]
    depot, end = hours_of(trip.limits), trip.visits + 1
    route[0].node = route[end].node = 0
    travel, timing = 0.0, depot
    pack(route[0].prefix, timing)
    for kind in range(len(trip.load)):
        trip.load[kind] = 0.0
    for position in range(1, end):
        previous, stop = route[position - 1], route[position]
        order = problem.orders[stop.node, day]
        previous.leg = leg = problem.travel[previous.node, stop.node]
        travel += leg + surcharge(order, trip.limits)
        timing = join_timings(timing, leg, timing_of(order))
        _add_load(trip, order)
        pack(stop.prefix, timing)
    route[end - 1].leg = leg = problem.travel[route[end - 1].node, 0]
    _close(problem, route, trip, day, travel + leg)

    timing = depot
    pack(route[end].suffix, timing)
    for position in range(end - 1, 0, -1):
        stop = route[position]
        timing = join_timings(timing_of(problem.orders[stop.node, day]), stop.leg, timing)
        pack(stop.suffix, timing)


@inline
def _add_load(trip: Record, order: Record) -> None:
    for kind in range(len(trip.load)):
        trip.load[kind] += order.load[kind]


@inline
def _close(problem: Problem, route: Array, trip: Record, day: int, travel: float) -> None:
    """Return to the depot from the last visit, whose prefix is up to date, and note the totals."""
    last = route[trip.visits]
    timing = join_timings(unpack(Timing, last.prefix), last.leg, hours_of(trip.limits))
    pack(route[trip.visits + 1].prefix, timing)
    overload = overload_with(problem, trip, NOBODY, day)
    pack(trip, Cost(travel, lateness_of(trip.limits, timing), overload))


@inline
def detour_of(problem: Problem, before: Record, after: Record, node: int) -> float:
    there, back = problem.travel_into[node, before.node], problem.travel[node, after.node]
    return float(there + back - before.leg)


@inline
def insertion(
    problem: Problem, trip: Record, before: Record, after: Record, node: int, day: int
) -> tuple[float, float]:
    """The detour for a visit between two adjacent stops, and the whole route's lateness with it."""
    there, back = problem.travel_into[node, before.node], problem.travel[node, after.node]
    order = problem.orders[node, day]
    head = join_timings(unpack(Timing, before.prefix), there, timing_of(order))
    whole = join_timings(head, back, unpack(Timing, after.suffix))
    detour = detour_of(problem, before, after, node) + surcharge(order, trip.limits)
    return detour, lateness_of(trip.limits, whole)


@inline
def overload_with(problem: Problem, trip: Record, node: int, day: int) -> float:
    """The route's overload with one more visit, at whichever position."""
    order = problem.orders[node, day]
    overload = overload_of(trip.limits, 0, trip.load[0] + order.load[0])
    for kind in range(1, len(trip.load)):
        overload += overload_of(trip.limits, kind, trip.load[kind] + order.load[kind])
    return overload


@inline
def violations_without(
    problem: Problem, trip: Record, route: Array, position: int, day: int
) -> tuple[float, float]:
    """The route's lateness and overload without that visit."""
    before, after = route[position - 1], route[position + 1]
    leg, order = problem.travel[before.node, after.node], problem.orders[route[position].node, day]
    timing = join_timings(unpack(Timing, before.prefix), leg, unpack(Timing, after.suffix))
    overload = 0.0
    for kind in range(len(trip.load)):
        overload += overload_of(trip.limits, kind, trip.load[kind] - order.load[kind])
    return lateness_of(trip.limits, timing), overload


@inline
def is_late_at(trip: Record, stop: Record) -> bool:
    return violated(lateness_of(trip.limits, unpack(Timing, stop.prefix)))


@inline
def best_insertion(
    problem: Problem, plan: Plan, driver: int, day: int, node: int
) -> tuple[int, float, float]:
    """The position, detour and lateness of the cheapest of the least late insertions."""
    route, trip = plan.stops[driver, day], plan.trips[driver, day]
    lowest, best = np.inf, (1, np.inf, np.inf)
    for position in range(1, trip.visits + 2):
        detour, lateness = insertion(problem, trip, route[position - 1], route[position], node, day)
        if detour + STRICT * lateness < lowest:
            lowest, best = detour + STRICT * lateness, (position, detour, lateness)
    return best


@inline
def has_room(plan: Plan, driver: int, day: int) -> bool:
    """Whether the route's array can take another stop."""
    return bool(plan.trips[driver, day].visits + 2 < plan.stops.shape[2])


@helper
def insert_visit(
    problem: Problem, plan: Plan, driver: int, day: int, position: int, node: int
) -> None:
    """Segments are renewed outward from the new stop, only as far as they change."""
    route, trip = plan.stops[driver, day], plan.trips[driver, day]
    trip.visits += 1
    for later in range(trip.visits, position - 1, -1):
        route[later + 1] = route[later]
    before, new, after = route[position - 1], route[position], route[position + 1]
    there, back = problem.travel_into[node, before.node], problem.travel[node, after.node]
    travel = trip.travel + (there + back - before.leg)
    travel += surcharge(problem.orders[node, day], trip.limits)
    before.leg, new.node, new.leg = there, node, back

    timing, leg = unpack(Timing, before.prefix), there
    for later in range(position, trip.visits + 1):
        stop = route[later]
        timing, leg = join_timings(timing, leg, timing_of(problem.orders[stop.node, day])), stop.leg
        if not pack(stop.prefix, timing) and later > position:
            break
    _add_load(trip, problem.orders[node, day])
    _close(problem, route, trip, day, travel)

    timing = unpack(Timing, after.suffix)
    for earlier in range(position, 0, -1):
        stop = route[earlier]
        timing = join_timings(timing_of(problem.orders[stop.node, day]), stop.leg, timing)
        if not pack(stop.suffix, timing) and earlier < position:
            break


@helper
def copy_without(
    problem: Problem, plan: Plan, source: int, target: int, day: int, first: int, second: int
) -> None:
    """Give `target`, which may be `source`, that driver's route less up to two customers."""
    size, plan.trips[target, day] = 0, plan.trips[source, day]
    for position in range(1, plan.trips[source, day].visits + 1):
        node = plan.stops[source, day, position].node
        plan.stops[target, day, size + 1].node = node
        size += int((node != first) & (node != second))
    plan.trips[target, day].visits = size
    refresh(problem, plan, target, day)


@helper
def copy_route(plan: Plan, driver: int, into: Plan, target: int, day: int) -> None:
    route, copy = plan.stops[driver, day], into.stops[target, day]
    for position in range(plan.trips[driver, day].visits + 2):
        copy[position] = route[position]
    into.trips[target, day] = plan.trips[driver, day]


@inline
def reverse_visits(route: Array, first: int, end: int) -> None:
    """Only the nodes move, so refresh the route afterwards."""
    for offset in range((end - first) // 2):
        left, right = route[first + offset], route[end - 1 - offset]
        left.node, right.node = right.node, left.node
