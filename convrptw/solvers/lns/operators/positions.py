"""Where a visit can go: the drivers worth trying, and the cheapest position in one of their routes.

Costs include penalties for lateness and overload. Under a spread limit, an insertion also pays
`control.guide` for each unit of time outside its *band*: the starts of service that the customer's
other visits leave open.

An insertion skips the positions that the customer's window rules out. That is faster than a scan of
all positions with vector instructions (AVX2), on routes of 11 to 56 visits.
"""

from math import inf

from convrptw.solvers.compiling import below, inline
from convrptw.solvers.core.assignment import main_driver
from convrptw.solvers.core.bands import Band, outside
from convrptw.solvers.core.objective import week_of
from convrptw.solvers.core.plan import Plan, route_of
from convrptw.solvers.core.problem import (
    TOLERANCE,
    UNPLACED,
    Problem,
    chooses,
    may_serve,
    rules_of,
)
from convrptw.solvers.core.routes import detour_of, insertion, overload_with
from convrptw.solvers.core.spread_groups import has_spread
from convrptw.solvers.lns.arrival_spread import likely_starts
from convrptw.solvers.lns.state import State, penalties_of, touched_routes


@inline
def spare_time(problem: Problem, state: State, driver: int) -> float:
    """How much more the driver can work before its week is the longest, if that has a cost."""
    if not rules_of(problem).balance_cost:
        return inf
    return float(max(state.control.longest_week - week_of(state.plan, driver), 0.0))


@inline
def cheapest_position(
    problem: Problem,
    state: State,
    driver: int,
    day: int,
    node: int,
    limit: float,
    band: Band,
    spare: float,
) -> tuple[int, float, float]:
    """The position where a visit adds the least cost and penalty, that sum, and the time it adds.

    Time worked beyond the driver's `spare_time` pays `balance_cost`.
    The position is 0 if none is below the limit. Now and then a position is overlooked on purpose,
    which varies the result.
    """
    control = state.control
    route, summary = route_of(state.plan, driver, day)
    penalty, _ = penalties_of(state, driver, day)
    # `blink_period` is the inverse of the chance of being overlooked. So this number is usually
    # beyond the route's end, and then no position is skipped.
    overlooked = below(state.rng, control.blink_period)
    best, best_time = 0, 0.0
    # `insertion` gives the whole route's lateness, so the present lateness is added to the limit
    # here and taken off the result.
    lowest = limit + penalty * summary.lateness
    # The customer's window rules out most positions of a long route, without a look at the travel
    # times. Beyond this `slack`, lateness alone would cost too much.
    order = problem.orders[node, day]
    slack = lowest / penalty + TOLERANCE
    earliest_end = order.ready + order.service - slack
    latest_start = order.due + slack
    for position in range(1, summary.visits + 2):
        before = route[position - 1]
        after = route[position]
        if before.prefix.departure > latest_start:
            break
        if after.suffix.latest < earliest_end or detour_of(problem, before, after, node) >= lowest:
            continue
        cost, lateness, time = insertion(problem, route, summary, position, node, day)
        cost += penalty * lateness
        if rules_of(problem).balance_cost:
            cost += rules_of(problem).balance_cost * max(time - spare, 0.0)
        if has_spread(problem) and cost < lowest:
            starts = likely_starts(problem, state, before, after, node, day)
            cost += control.guide * outside(band, starts)
        # Unlike `and`, `&` needs no second branch in this hot loop.
        if (cost < lowest) & (position != overlooked):
            best, lowest, best_time = position, cost, time
    state.journal.effort += (summary.visits + 8) >> 1  # half a stop for each visit, and overhead
    return best, lowest - penalty * summary.lateness, best_time


@inline
def added_overload(problem: Problem, state: State, driver: int, day: int, node: int) -> float:
    """The penalty for the overload that a visit adds, at whichever position."""
    summary = state.plan.summaries[driver, day]
    _, penalty = penalties_of(state, driver, day)
    return float(penalty * (overload_with(problem, summary, node, day) - summary.overload))


@inline
def _add_candidate(problem: Problem, state: State, node: int, driver: int, count: int) -> int:
    """Add a driver to the list, unless it is there or not allowed. Return the new length."""
    # `list_candidates` takes a new stamp for each list, and a listed driver carries it.
    stamp = state.control.stamp
    if driver == UNPLACED or state.drivers[driver].stamp == stamp:
        return count
    if not may_serve(problem, driver, node):
        return count
    state.drivers[driver].stamp, state.candidates[count] = stamp, driver
    return count + 1


@inline
def _add_drivers_of(
    problem: Problem, state: State, plan: Plan, other: int, node: int, count: int
) -> int:
    """Add the drivers whom the customer `other` has in that plan. Return the new length."""
    if not chooses(problem):
        return _add_candidate(problem, state, node, main_driver(plan, other), count)
    for driver in plan.driver_at[other]:
        count = _add_candidate(problem, state, node, driver, count)
    return count


@inline
def list_candidates(problem: Problem, state: State, node: int) -> int:
    """Put the drivers worth trying into `candidates`, the likeliest first, and count them.

    Trying every driver is slow in a large fleet. There the candidates are the customer's former
    driver, the drivers whose routes have just changed, and those of its nearest neighbours. One
    idle driver is added if the fleet may grow.
    """
    plan = state.plan
    control = state.control
    control.stamp += 1
    count = _add_drivers_of(problem, state, state.current, node, node, 0)
    if chooses(problem):
        count = _add_drivers_of(problem, state, plan, node, node, count)
    was_placed = main_driver(state.current, node) != UNPLACED
    # A customer without a former driver is *absent*: fleet reduction has left it out. The two
    # fields count the absent customers and the routes that this iteration has changed.
    is_absent = not was_placed and control.unplaced > 0 and control.touched > 0
    # `fleet` counts the working drivers, and `near_drivers` is how many neighbours to look at.
    has_many = was_placed and control.fleet > control.near_drivers
    if is_absent or (has_many and not control.tries_every_driver):
        # Where routes are full, those that have just changed are the only ones with room.
        for route in touched_routes(state):
            count = _add_candidate(problem, state, node, route.driver, count)
        # An absent customer fitted nowhere before, so its neighbours' drivers are no use.
        for other in state.neighbours[node, : 0 if is_absent else control.near_drivers]:
            count = _add_drivers_of(problem, state, plan, other, node, count)
        state.journal.effort += 3 * count
    else:
        # Try every working driver, and stop once all of them have been seen.
        unseen = control.fleet
        for driver in range(plan.drivers):
            if plan.visits_made[driver]:
                count = _add_candidate(problem, state, node, driver, count)
                unseen -= 1
            if not unseen:
                break
    # A fleet size that the stage forbids has an infinite cost.
    if state.fleet_cost[control.fleet + 1] < inf:
        # The idle drivers of a roster differ, so start at a random row and wrap around.
        first = below(state.rng, plan.drivers) if rules_of(problem).roster else 0
        for turn in range(first, first + plan.drivers):
            driver = turn - plan.drivers * (turn >= plan.drivers)
            if not plan.visits_made[driver] and may_serve(problem, driver, node):
                return _add_candidate(problem, state, node, driver, count)
    return count
