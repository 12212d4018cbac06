"""Greedy reinsertion: each released customer goes to the driver where its visits cost least.

A *released* customer has lost its driver in this iteration. Such customers are the first
`control.waiting` entries of `state.waiting`. Costs include penalties for lateness and overload.
Under a spread limit, an insertion also pays `control.guide` for each unit of time outside its
*band*: the starts of service that the customer's other visits leave open.

A customer is usually one node. It is *split* into several if its visits may have different drivers,
as in the baseline or after a cover. Its first node, `site_of[node]`, then holds what they share.
"""

from math import inf

from convrptw.solvers.compiling import below, helper, inline, shuffle
from convrptw.solvers.core.assignment import days_of, main_driver
from convrptw.solvers.core.bands import OPEN, Band, narrowed, outside
from convrptw.solvers.core.objective import cost_of_driver, week_of
from convrptw.solvers.core.plan import route_of
from convrptw.solvers.core.problem import TOLERANCE, UNPLACED, Problem, may_serve, rules_of
from convrptw.solvers.core.routes import (
    copy_without,
    detour_of,
    has_room,
    insert_visit,
    insertion,
    overload_with,
)
from convrptw.solvers.core.spread import has_spread, spread_group_of
from convrptw.solvers.core.violations import violated
from convrptw.solvers.lns.arrival_spread import guiding_band, likely_starts, measure_spread
from convrptw.solvers.lns.changes import reassign
from convrptw.solvers.lns.state import State, penalties_of, touched_routes


@helper
def order_waiting(state: State) -> None:
    """Shuffle the waiting customers, and sort them by a random one of the rules in `sort_keys`."""
    waiting = state.waiting
    count = state.control.waiting
    shuffle(state.rng, waiting, count)
    keys = state.sort_keys[below(state.rng, len(state.sort_keys))]
    for done in range(1, count):  # an insertion sort, as the list is short
        node = waiting[done]
        slot = done
        while slot > 0 and keys[waiting[slot - 1]] > keys[node]:
            waiting[slot] = waiting[slot - 1]
            slot -= 1
        waiting[slot] = node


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


@helper
def place(problem: Problem, state: State, node: int, limit: float) -> float:
    """Give the customer its cheapest driver, and return the cost.

    If no driver is below the limit, the customer stays unplaced and the cost is infinite.
    """
    plan = state.plan
    control = state.control
    days = days_of(plan, node)
    # Row `row` of `state.positions` is for the driver being tried, and the other row has the best
    # driver's positions. The two swap roles when a better driver is found.
    chosen, row = UNPLACED, 0
    count = list_candidates(problem, state, node)
    state.journal.effort += count * len(days)
    given, anchor = OPEN, 0.0
    if has_spread(problem):
        shuffle(state.rng, days, len(days))  # the first day's choice guides the others
        if rules_of(problem).shared_sites:
            # The customer is split into nodes, and its other nodes' visits already limit the band.
            given = guiding_band(problem, state, UNPLACED, days[0], node)
    for driver in state.candidates[:count]:
        cost, band, spare = 0.0, given, spare_time(problem, state, driver)
        if plan.customer_count[driver] == 0:
            cost = cost_of_driver(state.fleet_cost, control.fleet + 1)
        for day in days:
            summary = plan.summaries[driver, day]
            overload = overload_with(problem, summary, node, day)
            _, penalty = penalties_of(state, driver, day)
            cost += penalty * (overload - summary.overload)
        for index, day in enumerate(days):
            if cost >= limit or not has_room(plan, driver, day):  # room in the route's array
                break
            position, added, time = cheapest_position(
                problem, state, driver, day, node, limit - cost, band, spare
            )
            if position == 0:
                break
            state.positions[row, index] = position
            cost += added
            spare = max(spare - time, 0.0)
            if has_spread(problem):
                route = plan.stops[driver, day]
                before = route[position - 1]
                after = route[position]
                starts = likely_starts(problem, state, before, after, node, day)
                band = narrowed(problem, band, starts)
        else:  # all its days are below the limit, so this is the best driver so far
            chosen = driver
            limit = cost
            row = 1 - row
            anchor = (band[0] + band[1]) / 2
    if chosen == UNPLACED:
        return inf
    reassign(state, node, chosen)
    for index, day in enumerate(days):
        insert_visit(problem, plan, chosen, day, state.positions[1 - row, index], node)
        state.journal.effort += plan.summaries[chosen, day].visits + 8
    if rules_of(problem).balance_cost:
        control.longest_week = max(control.longest_week, week_of(plan, chosen))
    if has_spread(problem):
        # The *anchor* is when the customer is expected to be served. `likely_starts` expects a
        # later insertion to start between the anchors of the two stops around it.
        state.customers[problem.site_of[node]].anchor = anchor
        # Fleet reduction sets `strict` in most iterations, to refuse any added excess spread.
        if control.strict and _widens_spread(problem, state, spread_group_of(problem, chosen)):
            for day in days:
                # Copying the route onto itself without the node removes the visit.
                copy_without(problem, plan, chosen, chosen, day, node, node)
            reassign(state, node, UNPLACED)
            return inf
    return limit  # which is by now the chosen driver's cost


@inline
def _widens_spread(problem: Problem, state: State, group: int) -> bool:
    """Whether the group has more excess than when last measured.

    Measuring overwrites `new_spread`. If the excess has grown, the old value is put back, because
    the caller then undoes the insertion.
    """
    # A spread group is numbered by its first driver, whose record holds the group's excess.
    before = state.drivers[group].new_spread
    widens = violated(measure_spread(problem, state, group) - before)
    if widens:
        state.drivers[group].new_spread = before
    return widens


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
def list_candidates(problem: Problem, state: State, node: int) -> int:
    """Put the drivers worth trying into `candidates`, the likeliest first, and count them.

    Trying every driver is slow in a large fleet. There the candidates are the customer's former
    driver, the drivers whose routes have just changed, and those of its nearest neighbours. One
    idle driver is added if the fleet may grow.
    """
    plan = state.plan
    control = state.control
    control.stamp += 1
    count = _add_candidate(problem, state, node, main_driver(state.current, node), 0)
    # A customer without a former driver is *absent*: fleet reduction has left it out. The two
    # fields count the absent customers and the routes that this iteration has changed.
    is_absent = not count and control.unplaced > 0 and control.touched > 0
    # `fleet` counts the working drivers, and `near_drivers` is how many neighbours to look at.
    has_many = count > 0 and control.fleet > control.near_drivers
    if is_absent or (has_many and not control.tries_every_driver):
        # Where routes are full, those that have just changed are the only ones with room.
        for route in touched_routes(state):
            count = _add_candidate(problem, state, node, route.driver, count)
        # An absent customer fitted nowhere before, so its neighbours' drivers are no use.
        for other in state.neighbours[node, : 0 if is_absent else control.near_drivers]:
            count = _add_candidate(problem, state, node, main_driver(plan, other), count)
        state.journal.effort += 3 * count
    else:
        # Try every working driver, and stop once all of them have been seen.
        unseen = control.fleet
        for driver in range(plan.drivers):
            if plan.customer_count[driver]:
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
            if not plan.customer_count[driver] and may_serve(problem, driver, node):
                return _add_candidate(problem, state, node, driver, count)
    return count
