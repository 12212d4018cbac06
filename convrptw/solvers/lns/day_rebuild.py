"""Ruin and recreate within one driver's single day, which leaves every assignment as it is."""

import numpy as np

from convrptw.solvers.compiling import below, helper, uniform
from convrptw.solvers.core.assignment import driver_on
from convrptw.solvers.core.problem import Problem
from convrptw.solvers.core.routes import insert_visit, refresh
from convrptw.solvers.core.spread import has_spread, spread_group_of
from convrptw.solvers.lns import constants as tuned
from convrptw.solvers.lns.arrival_spread import guiding_band, spread_weight
from convrptw.solvers.lns.changes import touch
from convrptw.solvers.lns.recreate import cheapest_position, order_waiting
from convrptw.solvers.lns.ruin import position_of, random_day, string_around
from convrptw.solvers.lns.state import State, penalties_of
from convrptw.solvers.slicing.journal import add_effort


@helper
def rebuild_day(problem: Problem, state: State, node: int, threshold: float) -> bool:
    """Remove one or two strings from a route of this customer, and insert their visits again.

    Returns False as soon as that must cost more than the threshold.
    """
    plan, control = state.plan, state.control[0]
    day = random_day(state, node)
    driver = driver_on(plan, node, day)
    route, summary = plan.stops[driver, day], plan.summaries[driver, day]
    if summary.visits < 3:
        return False
    touch(state, driver, day)
    position = position_of(route, node)
    for _ in range(1 + below(state.rng, tuned.DAY_STRINGS)):
        length = 1 + int(uniform(state.rng) * min(control.string_length, summary.visits))
        first = string_around(state.rng, position, length, summary.visits)
        for offset in range(length):
            state.waiting[control.waiting + offset] = route[first + offset].node
        control.waiting += length
        summary.visits -= length
        for later in range(first, summary.visits + 1):
            route[later].node = route[later + length].node
        if summary.visits == 0:
            break
        nearest = np.inf  # the next string is around a visit near the customer
        for candidate in range(1, summary.visits + 1):
            apart = problem.travel[node, route[candidate].node] * (0.5 + uniform(state.rng))
            if apart < nearest:
                position, nearest = candidate, apart
    refresh(problem, plan, driver, day)
    add_effort(state.journal, 4 * summary.visits + 20)

    order_waiting(state)
    old = state.current.summaries[driver, day]
    penalty, _ = penalties_of(state, driver, day)
    threshold += old.cost - summary.cost + penalty * (old.lateness - summary.lateness)
    if has_spread(problem):
        excess = state.drivers[spread_group_of(problem, driver)].spread
        threshold += control.spread.penalty * spread_weight(problem, state, driver) * excess
    for waiting in state.waiting[: control.waiting]:
        band = guiding_band(problem, state, driver, day, waiting)
        position, cost = cheapest_position(problem, state, driver, day, waiting, threshold, band)
        if position == 0:
            return False
        insert_visit(problem, plan, driver, day, position, waiting)
        add_effort(state.journal, summary.visits + 8)
        threshold -= cost
    return True
