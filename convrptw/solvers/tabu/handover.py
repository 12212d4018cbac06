"""One driver's side of an inter-route move: up to two customers leave, up to two arrive.

Arrivals take their cheapest punctual position on each of their days, or the least late one.
"""

import numpy as np

from convrptw.solvers.compiling import Record, helper, inline, wide_helper
from convrptw.solvers.core.evaluation import is_feasible, overload_of, violated
from convrptw.solvers.core.plan import copy_driver
from convrptw.solvers.core.problem import NOBODY, UNPLACED, Problem, may_serve
from convrptw.solvers.core.routes import Plan, best_insertion, copy_without
from convrptw.solvers.core.spread import insert_cheapest, keeps_spread
from convrptw.solvers.tabu.refactibilization import repair_route
from convrptw.solvers.tabu.state import State

Pair = tuple[int, int]  # of customers, of whom one or both may be NOBODY
NO_PAIR = (NOBODY, NOBODY)


@inline
def _overload_after(
    problem: Problem, trip: Record, day: int, leaving: Pair, arriving: Pair
) -> float:
    overload, orders = 0.0, problem.orders
    for kind in range(len(trip.load)):
        less = orders[leaving[0], day].load[kind] + orders[leaving[1], day].load[kind]
        more = orders[arriving[0], day].load[kind] + orders[arriving[1], day].load[kind]
        overload += overload_of(trip.limits, kind, trip.load[kind] - less + more)
    return overload


@inline
def any_visit(problem: Problem, pair: Pair, day: int) -> bool:
    return bool(problem.orders[pair[0], day].needs_visit | problem.orders[pair[1], day].needs_visit)


@helper
def evaluate_handover(
    problem: Problem, plan: Plan, driver: int, leaving: Pair, arriving: Pair
) -> tuple[float, float, int]:
    """Added travel, lateness and the effort spent. The first two are infinite if no order helps."""
    if not (may_serve(problem, driver, arriving[0]) and may_serve(problem, driver, arriving[1])):
        return np.inf, np.inf, 1
    for day in range(problem.days):
        if violated(_overload_after(problem, plan.trips[driver, day], day, leaving, arriving)):
            return np.inf, np.inf, problem.days
    travel, lateness, effort = 0.0, 0.0, problem.days
    for day in range(problem.days):
        first, last = arriving
        if not problem.orders[last, day].needs_visit:
            first, last = NOBODY, first
        source, trip = driver, plan.trips[driver, day]
        if any_visit(problem, leaving, day) | problem.orders[first, day].needs_visit:
            source = plan.drivers
            copy_without(problem, plan, driver, source, day, leaving[0], leaving[1])
            effort += 2 * trip.visits + 4
            if problem.orders[first, day].needs_visit:
                insert_cheapest(problem, plan, source, day, first)
                effort += 3 * trip.visits + 6
        travel += plan.trips[source, day].travel - trip.travel
        if problem.orders[last, day].needs_visit:
            _, detour, late = best_insertion(problem, plan, source, day, last)
            travel, lateness, effort = travel + detour, lateness + late, effort + trip.visits + 2
        else:
            lateness += plan.trips[source, day].lateness
    return travel, lateness, effort


@helper
def hand_over(
    problem: Problem, plan: Plan, driver: int, target: int, leaving: Pair, arriving: Pair
) -> tuple[float, float, int]:
    """Write the driver's changed routes, repaired where late, to `target`.

    That is the driver itself to make the move, or the scratch driver to evaluate its repair.
    """
    travel, effort = 0.0, 0
    for day in range(problem.days):
        if any_visit(problem, leaving, day) | any_visit(problem, arriving, day):
            travel -= plan.trips[driver, day].travel
            copy_without(problem, plan, driver, target, day, leaving[0], leaving[1])
            for node in arriving:
                insert_cheapest(problem, plan, target, day, node)
            effort += 6 * plan.trips[target, day].visits + repair_route(problem, plan, target, day)
            if not is_feasible(plan.trips[target, day]):
                return np.inf, np.inf, effort
            travel += plan.trips[target, day].travel
    return travel, 0.0, effort


@wide_helper(otherwise=0.0)
def steady_travel(
    problem: Problem, state: State, plan: Plan, giver: int, taker: int, out: Pair, back: Pair
) -> float:
    """The travel that a whole move adds under a spread limit; infinite if it breaks a rule.

    The spread cannot be told from a route's segments, so the move is made and undone. `giver` is
    UNPLACED for customers who come from nowhere, and go there.
    """
    status, travel = state.journal.status[0], 0.0
    sides = (taker, back, out), (giver, out, back)
    for driver, leaving, arriving in sides:
        if driver != UNPLACED:
            copy_driver(plan, state.backup, driver)
            added, _, effort = hand_over(problem, plan, driver, driver, leaving, arriving)
            travel, status.effort = travel + added, status.effort + 2 * effort
    for driver, _, _ in sides:
        if (
            driver != UNPLACED
            and travel < np.inf
            and not keeps_spread(problem, plan, driver, status)
        ):
            travel = np.inf
    for driver, _, _ in sides:
        if driver != UNPLACED:
            copy_driver(state.backup, plan, driver)
    return travel


@inline
def cached_handover(
    problem: Problem, state: State, driver: int, leaving: Pair, arriving: Pair, repaired: bool
) -> tuple[float, float]:
    """Added travel and lateness, worked out anew only if the driver's routes have changed."""
    plan, keys = state.plan, state.keys
    # The key hashes the driver's week and the move, with other random bits for each role in it.
    row = state.week_keys[driver] ^ keys[1, leaving[0]] ^ keys[2, leaving[1]]
    row ^= keys[3, int(repaired)] ^ keys[4, arriving[1]]
    # Only the first arrival is added to the slot, so a scan over arrivals reads adjacent entries.
    slot = np.int64(row >> np.uint64(8)) + arriving[0]
    entry, key = state.handovers[slot & (len(state.handovers) - 1)], row ^ keys[5, arriving[0]]
    if entry.key != key or not state.control[0].cache:
        if repaired:
            found = hand_over(problem, plan, driver, plan.drivers, leaving, arriving)
        else:
            found = evaluate_handover(problem, plan, driver, leaving, arriving)
        entry.key, entry.travel, entry.lateness = key, found[0], found[1]
        state.journal.status[0].effort += found[2]
    state.journal.status[0].effort += 2
    return entry.travel, entry.lateness
