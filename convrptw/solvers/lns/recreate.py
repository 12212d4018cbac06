"""Greedy reinsertion: each released customer goes to the driver where its visits cost least.

A *released* customer has lost its driver in this iteration. Such customers are the first
`control.waiting` entries of `state.waiting`. Costs include penalties for lateness and overload.
Under a spread limit, an insertion also pays `control.guide` for each unit of time outside its
*band*: the starts of service that the customer's other visits leave open.

A customer is usually one node. It is *split* into several if its visits may have different drivers,
as in the baseline or after a cover. Its first node, `site_of[node]`, then holds what they share.
"""

from math import inf

from convrptw.solvers.compiling import below, helper, inline, shuffle, uniform
from convrptw.solvers.core.assignment import days_of
from convrptw.solvers.core.bands import OPEN, Band, narrowed, outside
from convrptw.solvers.core.objective import cost_of_driver
from convrptw.solvers.core.plan import route_of
from convrptw.solvers.core.problem import UNPLACED, Problem, rules_of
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
from convrptw.solvers.lns import constants as tuned
from convrptw.solvers.lns.arrival_spread import guiding_band, likely_starts, measure_spread
from convrptw.solvers.lns.candidates import list_candidates
from convrptw.solvers.lns.changes import reassign
from convrptw.solvers.lns.state import State, penalties_of


@helper
def order_waiting(state: State) -> None:
    """Sort the waiting customers by one of the rules in `sort_keys`, or leave them shuffled."""
    waiting = state.waiting
    count = state.control.waiting
    shuffle(state.rng, waiting, count)
    if uniform(state.rng) < tuned.RANDOM_ORDER_SHARE:
        return
    # Each row gives every node a key, such as its load, its distance or its window's width.
    keys = state.sort_keys[below(state.rng, len(state.sort_keys))]
    for done in range(1, count):  # an insertion sort, as the list is short
        node = waiting[done]
        slot = done
        while slot > 0 and keys[waiting[slot - 1]] > keys[node]:
            waiting[slot] = waiting[slot - 1]
            slot -= 1
        waiting[slot] = node


@inline
def cheapest_position(
    problem: Problem, state: State, driver: int, day: int, node: int, limit: float, band: Band
) -> tuple[int, float]:
    """The position where a visit adds the least cost and penalty, and what it adds.

    The position is 0 if none is below the limit. Now and then a position is overlooked on purpose,
    which varies the result.
    """
    control = state.control
    route, summary = route_of(state.plan, driver, day)
    penalty, _ = penalties_of(state, driver, day)
    # `blink_period` is the inverse of the chance of being overlooked. So this number is usually
    # beyond the route's end, and then no position is skipped.
    overlooked = below(state.rng, control.blink_period)
    best = 0
    # `insertion` gives the whole route's lateness, so the present lateness is added to the limit
    # here and taken off the result.
    lowest = limit + penalty * summary.lateness
    is_long = summary.visits > tuned.LONG_ROUTE
    for position in range(1, summary.visits + 2):
        before = route[position - 1]
        after = route[position]
        if is_long and detour_of(problem, before, after, node) >= lowest:
            continue
        detour, lateness = insertion(problem, summary, before, after, node, day)
        cost = detour + penalty * lateness
        if has_spread(problem) and cost < lowest:
            starts = likely_starts(problem, state, before, after, node, day)
            cost += control.guide * outside(band, starts)
        # Unlike `and`, `&` needs no second branch in this hot loop.
        if (cost < lowest) & (position != overlooked):
            best, lowest = position, cost
    state.journal.effort += (summary.visits + 8) >> 1  # half a stop for each visit, and overhead
    return best, lowest - penalty * summary.lateness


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
        cost, band = 0.0, given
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
            position, added = cheapest_position(
                problem, state, driver, day, node, limit - cost, band
            )
            if position == 0:
                break
            state.positions[row, index] = position
            cost += added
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
