"""A *handover* is one driver's side of a move between drivers.

Up to two customers leave the driver, and up to two arrive. On each of its days, an arriving
customer takes its cheapest punctual position, or else the least late one. A move is two handovers,
which are evaluated and cached apart.

A move takes each customer's *bundle* along, which is all its visits unless it may have several
drivers. In a whole move, the customers `out` go from the *giver* to the *taker*, and those in
`back` go the other way. The *scratch row*, number `plan.drivers`, is a spare driver on which routes
are tried. The small factors in the sums of effort estimate how often a step passes over a route.
"""

from math import inf

import numpy as np

from convrptw.solvers.compiling import Record, helper, inline, unpack, wide_helper
from convrptw.solvers.core.assignment import assign
from convrptw.solvers.core.bands import OPEN
from convrptw.solvers.core.plan import Plan, RouteTimes, copy_week
from convrptw.solvers.core.problem import (
    NOBODY,
    UNPLACED,
    Problem,
    has_several_drivers,
    may_serve,
)
from convrptw.solvers.core.routes import best_insertion, copy_without
from convrptw.solvers.core.spread import insert_cheapest, keeps_spread
from convrptw.solvers.core.violations import is_feasible, overload_of, violated
from convrptw.solvers.tabu.bundles import may_take
from convrptw.solvers.tabu.refactibilization import repair_route
from convrptw.solvers.tabu.state import State

Pair = tuple[int, int]  # of customers, of whom one or both may be NOBODY
NO_PAIR = (NOBODY, NOBODY)


@inline
def _on_day(problem: Problem, plan: Plan, pair: Pair, day: int) -> Pair:
    """The pair, with NOBODY for a customer whose visit on that day stays where it is."""
    if not has_several_drivers(problem):
        return pair
    return pair[0] * plan.bundled[pair[0], day], pair[1] * plan.bundled[pair[1], day]


@inline
def _overload_after(
    problem: Problem, summary: Record, day: int, leaving: Pair, arriving: Pair
) -> float:
    """The route's overload after the handover, over all kinds of load. NOBODY has no load."""
    overload = 0.0
    orders = problem.orders
    for kind in range(len(summary.load)):
        less = orders[leaving[0], day].load[kind] + orders[leaving[1], day].load[kind]
        more = orders[arriving[0], day].load[kind] + orders[arriving[1], day].load[kind]
        overload += overload_of(summary.limits, kind, summary.load[kind] - less + more)
    return overload


@inline
def _worked(plan: Plan, driver: int, day: int) -> float:
    return unpack(RouteTimes, plan.summaries[driver, day]).worked


@inline
def any_visit(plan: Plan, pair: Pair, day: int) -> bool:
    """Whether either customer's bundle has a visit on that day."""
    return bool(plan.bundled[pair[0], day] | plan.bundled[pair[1], day])


@helper
def evaluate_handover(
    problem: Problem, plan: Plan, driver: int, leaving: Pair, arriving: Pair
) -> tuple[float, float, float, int]:
    """The cost that a handover adds, the lateness after it, the added time, and the effort spent.

    The first two are infinite if it overloads a route or the driver is not allowed, since no
    reordering can mend that.
    """
    if not (may_serve(problem, driver, arriving[0]) and may_serve(problem, driver, arriving[1])):
        return inf, inf, 0.0, 1
    for node in arriving:
        if has_several_drivers(problem) and not may_take(problem, plan, driver, node):
            return inf, inf, 0.0, problem.days
    for day in range(problem.days):
        going = _on_day(problem, plan, leaving, day)
        coming = _on_day(problem, plan, arriving, day)
        if violated(_overload_after(problem, plan.summaries[driver, day], day, going, coming)):
            return inf, inf, 0.0, problem.days
    cost, lateness, time = 0.0, 0.0, 0.0
    effort = problem.days
    for day in range(problem.days):
        # The last arrival of the day is only evaluated. Any other change needs the scratch row.
        first, last = arriving
        if not plan.bundled[last, day]:
            first, last = NOBODY, first
        source = driver
        summary = plan.summaries[driver, day]
        if any_visit(plan, leaving, day) | plan.bundled[first, day]:
            source = plan.drivers
            going = _on_day(problem, plan, leaving, day)
            copy_without(problem, plan, driver, source, day, going[0], going[1])
            effort += 2 * summary.visits + 4
            if plan.bundled[first, day]:
                insert_cheapest(problem, plan, source, day, first)
                effort += 3 * summary.visits + 6
        cost += plan.summaries[source, day].cost - summary.cost
        time += _worked(plan, source, day) - _worked(plan, driver, day)
        if plan.bundled[last, day]:
            # OPEN leaves the time of the visit free: the arrival spread is not considered here.
            _, added, late, longer = best_insertion(problem, plan, source, day, last, OPEN)
            cost += added
            time += longer
            lateness += late
            effort += summary.visits + 2
        else:
            lateness += plan.summaries[source, day].lateness
    return cost, lateness, time, effort


@helper
def hand_over(
    problem: Problem, plan: Plan, driver: int, target: int, leaving: Pair, arriving: Pair
) -> tuple[float, float, float, int]:
    """Write the driver's routes after a handover, repaired where late, to the driver `target`.

    The target is the driver itself to make the move, or the scratch row to try it. The result is as
    that of `evaluate_handover`, and infinite if a route stays infeasible.
    """
    cost, time, effort = 0.0, 0.0, 0
    for day in range(problem.days):
        if any_visit(plan, leaving, day) | any_visit(plan, arriving, day):
            cost -= plan.summaries[driver, day].cost
            time -= _worked(plan, driver, day)
            going = _on_day(problem, plan, leaving, day)
            copy_without(problem, plan, driver, target, day, going[0], going[1])
            for node in arriving:
                insert_cheapest(problem, plan, target, day, node)
            summary = plan.summaries[target, day]
            effort += 6 * summary.visits + repair_route(problem, plan, target, day)
            if not is_feasible(summary):
                return inf, inf, 0.0, effort
            cost += summary.cost
            time += _worked(plan, target, day)
    return cost, 0.0, time, effort


@helper
def move_customers(
    problem: Problem, state: State, plan: Plan, giver: int, taker: int, out: Pair, back: Pair
) -> None:
    """Make a whole move, in the routes and in the assignment.

    If `giver` is UNPLACED, the customers `out` have no driver yet, and those `back` lose theirs.
    """
    sides = (taker, back, out), (giver, out, back)
    # The taker comes first, as in `cost_under_spread_limit`, so that the routes come out as they
    # were tried there.
    for driver, leaving, arriving in sides:
        if driver != UNPLACED:
            state.journal.effort += hand_over(problem, plan, driver, driver, leaving, arriving)[-1]
    for driver, _, arriving in sides:
        for node in arriving:
            if node != NOBODY:
                assign(plan, node, driver)


@wide_helper(otherwise=0.0)
def cost_under_spread_limit(
    problem: Problem, state: State, plan: Plan, giver: int, taker: int, out: Pair, back: Pair
) -> float:
    """The cost that a whole move adds under a spread limit; infinite if it breaks a rule.

    The spread cannot be told from a route's segments, so the move is made and undone. `giver` is
    UNPLACED if the customers `out` have no driver yet.
    """
    cost = 0.0
    sides = (taker, back, out), (giver, out, back)
    for driver, leaving, arriving in sides:
        if driver != UNPLACED:
            copy_week(plan, state.backup, driver)
            added, _, _, effort = hand_over(problem, plan, driver, driver, leaving, arriving)
            cost += added
            state.journal.effort += 2 * effort
    for driver, _, _ in sides:
        if (
            driver != UNPLACED
            and cost < inf
            and not keeps_spread(problem, plan, driver, state.journal)
        ):
            cost = inf
    for driver, _, _ in sides:
        if driver != UNPLACED:
            copy_week(state.backup, plan, driver)
    return cost


@inline
def cached_handover(
    problem: Problem, state: State, driver: int, leaving: Pair, arriving: Pair, repaired: bool
) -> tuple[float, float, float]:
    """A handover's cost, lateness and time, from the cache unless the driver's week has changed.

    With `repaired`, late routes are repaired first.
    """
    plan = state.plan
    keys = state.keys
    # The key is the XOR of the hash of the driver's routes and a random number for each part of the
    # handover. Each part has its own row of `keys`, so a customer who leaves hashes differently
    # from one who arrives. `row` covers all parts but the first arrival.
    row = state.week_keys[driver] ^ keys[1, leaving[0]] ^ keys[2, leaving[1]]
    row ^= keys[3, int(repaired)] ^ keys[4, arriving[1]]
    # The first arrival is added to the slot unhashed, so a scan over arrivals reads adjacent
    # entries. The shift keeps the signed number positive. The table's size is a power of two.
    slot = np.int64(row >> np.uint64(8)) + arriving[0]
    entry = state.handovers[slot & (len(state.handovers) - 1)]
    key = row ^ keys[5, arriving[0]]
    if entry.key != key or not state.control.cache:
        if repaired:
            found = hand_over(problem, plan, driver, plan.drivers, leaving, arriving)
        else:
            found = evaluate_handover(problem, plan, driver, leaving, arriving)
        entry.key = key
        entry.cost, entry.lateness, entry.time, effort = found
        state.journal.effort += effort
    state.journal.effort += 2
    return entry.cost, entry.lateness, entry.time
