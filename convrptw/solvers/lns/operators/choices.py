"""Choosing the days and the drivers for the visits that a customer lacks.

A *possible* day is one on which a visit could help to complete one of the customer's patterns. An
*offer* is the cheapest position with one driver on such a day. The offers form the table
`state.offers`, which has a row for each candidate driver, and a column for each day.

A customer's *spare* drivers are the further ones that its limit allows. Row CHOSEN first holds each
day's best offer that uses none of them, and in the end the choice. A *team* is a list of further
rows, one for each spare driver. It is empty if there are enough to take each day's best offer.

An offer whose driver is UNPLACED stands for leaving the visit out, and costs `most_cost`.
"""

from math import inf

from convrptw.solvers.compiling import Array, below, helper, inline, shuffle, wide_helper
from convrptw.solvers.core.assignment import (
    days_lacking,
    days_of,
    driver_on,
    is_regular,
    missing_visits,
    set_bundled,
    spare_drivers,
)
from convrptw.solvers.core.bands import OPEN, Band, narrowed
from convrptw.solvers.core.objective import cost_of_driver
from convrptw.solvers.core.problem import UNPLACED, Problem, may_visit, patterns_of
from convrptw.solvers.core.routes import has_room
from convrptw.solvers.core.spread_groups import has_spread
from convrptw.solvers.lns.arrival_spread import guiding_band, starts_at
from convrptw.solvers.lns.operators.positions import (
    added_overload,
    cheapest_position,
    spare_time,
)
from convrptw.solvers.lns.state import CHOSEN, PROHIBITIVE, State


@wide_helper(otherwise=inf)
def choose_visits(problem: Problem, state: State, node: int, count: int, most_cost: float) -> float:
    """Choose among the first `count` candidates, bundle the chosen days, and return their cost.

    The cost is infinite if no choice is below `most_cost`. In fleet reduction, a finite `most_cost`
    is instead the price of leaving one visit out, and the choice may do that.
    """
    plan = state.plan
    control = state.control
    _bundle_possible_days(problem, state, node)
    spare = max(spare_drivers(problem, plan, node), 0.0)
    # The cost of an idle driver is shared by the visits, so that it counts once if it takes all.
    idle_cost = cost_of_driver(state.fleet_cost, control.fleet + 1)
    idle_cost /= max(missing_visits(problem, plan, node), 1)
    for day in days_of(plan, node):
        _collect_offers(
            problem, state, node, day, count, min(most_cost, PROHIBITIVE), spare, idle_cost
        )
    team = state.team[: int(spare) if spare < plan.bundle_size[node] else 0]
    _choose_team(problem, state, node, count, team)
    pattern = patterns_of(problem, node)[_choose_pattern(problem, state, node, team)]

    may_leave_out = control.reducing and most_cost < inf
    cost, fleet = 0.0, control.fleet
    control.stamp += 1  # an idle driver who carries the new stamp has been counted in `fleet`
    for day in range(problem.days):
        is_made = pattern[day] and plan.bundled[node, day]
        if is_made:
            state.offers[CHOSEN, day] = offer = state.offers[_best_row(state, day, team), day]
            is_made = offer.driver != UNPLACED
            if not (is_made or may_leave_out):
                return inf
            cost += offer.cost if is_made else 0.0
            if is_made and not plan.visits_made[offer.driver]:
                cost -= idle_cost
                fleet += state.drivers[offer.driver].stamp != control.stamp
                state.drivers[offer.driver].stamp = control.stamp
        set_bundled(plan, node, day, is_made)
    if fleet > control.fleet:
        cost += state.fleet_cost[fleet] - state.fleet_cost[control.fleet]
    if cost >= most_cost and not may_leave_out:
        return inf
    return cost + _align_starts(problem, state, node) if has_spread(problem) else cost


@inline
def _bundle_possible_days(problem: Problem, state: State, node: int) -> None:
    plan = state.plan
    is_possible = plan.bundled[node]
    for day in range(problem.days):
        is_possible[day] = False
    for pattern in patterns_of(problem, node):
        if days_lacking(plan, node, pattern) < inf:
            for day in range(problem.days):
                is_possible[day] |= pattern[day] and driver_on(plan, node, day) == UNPLACED
    for day in range(problem.days):
        set_bundled(plan, node, day, is_possible[day])


@inline
def _collect_offers(
    problem: Problem,
    state: State,
    node: int,
    day: int,
    count: int,
    most_cost: float,
    spare: float,
    idle_cost: float,
) -> None:
    """Fill the day's column of the table. An offer counts only if it beats that in row CHOSEN."""
    plan = state.plan
    best = state.offers[CHOSEN, day]
    best.cost, best.driver = most_cost, UNPLACED
    has_enough_spare = spare >= plan.bundle_size[node] or problem.exempt[node, day]
    band = guiding_band(problem, state, day, node) if has_spread(problem) else OPEN
    state.journal.effort += 2 * count
    for row, driver in enumerate(state.candidates[:count], 1):
        offer = state.offers[row, day]
        offer.cost, offer.driver = inf, driver
        needs_no_spare = has_enough_spare or is_regular(problem, plan, node, driver, problem.days)
        if not ((needs_no_spare or spare > 0) and may_visit(problem, driver, node, day)):
            continue
        cost = added_overload(problem, state, driver, day, node)
        cost += 0.0 if plan.visits_made[driver] else idle_cost
        if cost < best.cost and has_room(plan, driver, day):
            time = spare_time(problem, state, driver)
            offer.position, offer.position_cost, _ = cheapest_position(
                problem, state, driver, day, node, best.cost - cost, band, time
            )
            if offer.position:
                offer.cost = cost + offer.position_cost
                if needs_no_spare:
                    state.offers[CHOSEN, day] = offer


@inline
def _choose_team(problem: Problem, state: State, node: int, count: int, team: Array) -> None:
    """Give each place in the team the driver who suits the others best, and then reconsider."""
    for place in range(len(team)):
        team[place] = CHOSEN
    for turn in range(2 * len(team) - 1):  # the last place has already seen all the others
        place = turn % len(team)
        best_row, lowest = CHOSEN, inf
        for row in range(1, count + 1):
            team[place] = row
            cost, _ = _cheapest_pattern(problem, state, node, team)
            if cost < lowest:
                best_row, lowest = row, cost
        team[place] = best_row
        state.journal.effort += count * problem.days


@inline
def _choose_pattern(problem: Problem, state: State, node: int, team: Array) -> int:
    """The index of the cheapest pattern, or now and then of one with more visits.

    A further visit is never cheaper by itself, but may delay another into its spread limit.
    """
    patterns = patterns_of(problem, node)
    _, cheapest = _cheapest_pattern(problem, state, node, team)
    # Each pattern is drawn with the chance `blink_rate`, so usually none is.
    drawn = below(state.rng, state.control.blink_period)
    if drawn >= len(patterns):
        return cheapest
    fewer = days_lacking(state.plan, node, patterns[cheapest])
    return drawn if fewer < days_lacking(state.plan, node, patterns[drawn]) < inf else cheapest


@inline
def _best_row(state: State, day: int, team: Array) -> int:
    """The row of the day's cheapest offer, among row CHOSEN and the team's."""
    best = CHOSEN
    for row in team:
        best = row if state.offers[row, day].cost < state.offers[best, day].cost else best
    return best


@helper
def _cheapest_pattern(problem: Problem, state: State, node: int, team: Array) -> tuple[float, int]:
    """The least cost of completing the customer with this team, and the index of that pattern."""
    plan = state.plan
    patterns = patterns_of(problem, node)
    best = (inf, 0)
    for index, pattern in enumerate(patterns):
        cost = 0.0
        for day in days_of(plan, node):
            if pattern[day]:
                cost += state.offers[_best_row(state, day, team), day].cost
        if cost < best[0] and (len(patterns) == 1 or days_lacking(plan, node, pattern) < inf):
            best = (cost, index)
    return best


@helper
def _align_starts(problem: Problem, state: State, node: int) -> float:
    """Move the chosen visits to positions whose times suit each other. Return what that adds.

    The offers were made for each day alone, and so only suit the visits that the customer has.
    """
    days = days_of(state.plan, node)
    if not len(days):
        return 0.0
    shuffle(state.rng, days, len(days))  # the first day's position guides the others
    band: Band = guiding_band(problem, state, days[0], node)
    added = 0.0
    for index, day in enumerate(days):
        offer = state.offers[CHOSEN, day]
        if index:
            time = spare_time(problem, state, offer.driver)
            position, cost, _ = cheapest_position(
                problem, state, offer.driver, day, node, inf, band, time
            )
            if position:
                offer.position = position
                added += cost - offer.position_cost
        band = narrowed(problem, band, starts_at(problem, state, offer, day, node))
    # The *anchor* is when the customer is expected to be served, which guides later insertions.
    state.customers[node].anchor = (band[0] + band[1]) / 2
    return added
