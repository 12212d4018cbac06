"""Greedy reinsertion: each released customer goes to the driver where its visits cost least.

A *released* customer has lost its driver in this iteration. Such customers are the first
`control.waiting` entries of `state.waiting`. `positions.py` prices a single visit. Where the plan
has choices, `choices.py` picks the days and a driver for each.
"""

from math import inf

from convrptw.solvers.compiling import below, helper, inline, shuffle
from convrptw.solvers.core.assignment import days_of, missing_visits, set_main_driver, some_driver
from convrptw.solvers.core.bands import OPEN, narrowed
from convrptw.solvers.core.objective import cost_of_driver, week_of
from convrptw.solvers.core.problem import UNPLACED, Problem, chooses, rules_of
from convrptw.solvers.core.routes import copy_without, has_room, insert_visit
from convrptw.solvers.core.spread_groups import has_spread, spread_group_of
from convrptw.solvers.core.violations import violated
from convrptw.solvers.lns.arrival_spread import measure_spread, starts_at
from convrptw.solvers.lns.changes import note_moved, reassign
from convrptw.solvers.lns.operators.choices import choose_visits
from convrptw.solvers.lns.operators.positions import (
    added_overload,
    cheapest_position,
    list_candidates,
    spare_time,
)
from convrptw.solvers.lns.state import CHOSEN, State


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


@helper
def place(problem: Problem, state: State, node: int, limit: float) -> float:
    """Give the customer the visits that it lacks, as cheaply as possible, and return the cost.

    If that is not below the limit, nothing changes and the cost is infinite.
    """
    plan = state.plan
    control = state.control
    count = list_candidates(problem, state, node)
    if chooses(problem):
        cost = choose_visits(problem, state, node, count, limit)
    else:
        cost = _choose_driver(problem, state, node, count, limit)
    if cost == inf:
        return inf
    days = days_of(plan, node)
    offers = state.offers[CHOSEN]
    for day in days:
        driver = offers[day].driver
        reassign(problem, state, node, day, driver)
        insert_visit(problem, plan, driver, day, offers[day].position, node)
        state.journal.effort += plan.summaries[driver, day].visits + 8
        if rules_of(problem).balance_cost:
            control.longest_week = max(control.longest_week, week_of(plan, driver))
    # Fleet reduction sets `strict` in most iterations, to refuse any added excess spread.
    is_strict = has_spread(problem) and control.strict and len(days) > 0
    if is_strict and _widens_spread(problem, state, offers[days[0]].driver):
        for day in days:
            # Copying the route onto itself without the node removes the visit.
            copy_without(problem, plan, offers[day].driver, offers[day].driver, day, node, node)
            reassign(problem, state, node, day, UNPLACED)
        return inf
    if not (chooses(problem) and missing_visits(problem, plan, node)):
        note_moved(state, node)
        set_main_driver(plan, node, some_driver(plan, node))
    return cost


@inline
def _choose_driver(problem: Problem, state: State, node: int, count: int, limit: float) -> float:
    """Choose one of the first `count` candidates for all the visits, and return the cost."""
    plan = state.plan
    days = days_of(plan, node)
    on_trial = state.offers[CHOSEN + 1]
    is_found = False
    state.journal.effort += count * len(days)
    if has_spread(problem):
        shuffle(state.rng, days, len(days))  # the first day's choice guides the others
    for driver in state.candidates[:count]:
        cost, band, spare = 0.0, OPEN, spare_time(problem, state, driver)
        if plan.visits_made[driver] == 0:
            cost = cost_of_driver(state.fleet_cost, state.control.fleet + 1)
        for day in days:
            cost += added_overload(problem, state, driver, day, node)
        for day in days:
            if cost >= limit or not has_room(plan, driver, day):  # room in the route's array
                break
            position, added, time = cheapest_position(
                problem, state, driver, day, node, limit - cost, band, spare
            )
            if position == 0:
                break
            on_trial[day].driver, on_trial[day].position = driver, position
            cost += added
            spare = max(spare - time, 0.0)
            if has_spread(problem):
                band = narrowed(problem, band, starts_at(problem, state, on_trial[day], day, node))
        else:  # all its days are below the limit, so this is the best driver so far
            is_found, limit = True, cost
            for day in days:
                state.offers[CHOSEN, day] = on_trial[day]
            if has_spread(problem):
                # The *anchor* is when the customer is expected to be served. `likely_starts`
                # expects a later insertion to start between the anchors of the stops around it.
                state.customers[node].anchor = (band[0] + band[1]) / 2
    return limit if is_found else inf


@inline
def _widens_spread(problem: Problem, state: State, driver: int) -> bool:
    """Whether the driver's spread group has more excess than when last measured.

    Measuring overwrites `new_spread`. If the excess has grown, the old value is put back, because
    the caller then undoes the insertion.
    """
    # A spread group is numbered by its first driver, whose record holds the group's excess.
    group = spread_group_of(problem, driver)
    before = state.drivers[group].new_spread
    widens = violated(measure_spread(problem, state, group) - before)
    if widens:
        state.drivers[group].new_spread = before
    return widens
