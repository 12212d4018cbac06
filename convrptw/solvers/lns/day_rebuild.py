"""Ruin and recreate within one driver's single day, which leaves every assignment as it is.

A *string* is a stretch of consecutive visits. The operator edits the working plan, `state.plan`,
and the caller keeps the result or restores the route from `state.current`.
"""

from math import inf

from convrptw.solvers.compiling import below, helper, uniform
from convrptw.solvers.core.assignment import driver_on
from convrptw.solvers.core.plan import route_of
from convrptw.solvers.core.problem import Problem
from convrptw.solvers.core.routes import insert_visit, refresh
from convrptw.solvers.core.spread import has_spread, spread_group_of
from convrptw.solvers.lns import constants as tuned
from convrptw.solvers.lns.arrival_spread import guiding_band
from convrptw.solvers.lns.changes import touch
from convrptw.solvers.lns.recreate import cheapest_position, order_waiting
from convrptw.solvers.lns.ruin import position_of, random_day, string_around
from convrptw.solvers.lns.state import ALL_DAYS, State, add_waiting, penalties_of


@helper
def rebuild_day(problem: Problem, state: State, node: int, threshold: float) -> bool:
    """Remove one or two strings from a route of this customer, and insert their visits again.

    Returns False as soon as that must cost more than the threshold.
    """
    plan = state.plan
    control = state.control
    day = random_day(state, node)
    driver = driver_on(plan, node, day)
    route, summary = route_of(plan, driver, day)
    if summary.visits < 3:
        return False
    touch(state, driver, day)  # lists the route, so that the caller can undo the change
    position = position_of(route, node)
    for _ in range(1 + below(state.rng, tuned.DAY_STRINGS)):
        length = 1 + below(state.rng, min(control.string_length, summary.visits))
        first = string_around(state.rng, position, length, summary.visits)
        for stop in route[first : first + length]:
            add_waiting(state, stop.node)
        summary.visits -= length
        # Close the gap. Only the nodes move, as `refresh` recomputes the rest below.
        for later in range(first, summary.visits + 1):
            route[later].node = route[later + length].node
        if summary.visits == 0:
            break
        nearest = inf  # the next string is around a visit near the customer
        for candidate in range(1, summary.visits + 1):
            # The random factor, from 0.5 to 1.5, keeps the choice from being the same each time.
            apart = problem.travel[node, route[candidate].node] * (0.5 + uniform(state.rng))
            if apart < nearest:
                position, nearest = candidate, apart
    refresh(problem, plan, driver, day)
    # Here and below, effort is an estimate: some for each visit, and a fixed overhead.
    state.journal.effort += 4 * summary.visits + 20

    order_waiting(state)
    # From here on, `threshold` is what the insertions may still cost, so it gains what the removal
    # has saved. Overload is ignored, since the route ends up with the same customers.
    old = state.current.summaries[driver, day]
    penalty, _ = penalties_of(state, driver, day)
    threshold += old.cost - summary.cost + penalty * (old.lateness - summary.lateness)
    if has_spread(problem):
        # Assume the best case, in which the group loses all its excess spread. The caller measures
        # the real spread afterwards.
        group = spread_group_of(problem, driver)
        weight = state.weights[group, ALL_DAYS].spread
        threshold += control.spread.penalty * weight * state.drivers[group].spread
    for waiting in state.waiting[: control.waiting]:
        band = guiding_band(problem, state, driver, day, waiting)
        position, cost = cheapest_position(problem, state, driver, day, waiting, threshold, band)
        if position == 0:  # no position costs less than the threshold
            return False
        insert_visit(problem, plan, driver, day, position, waiting)
        state.journal.effort += summary.visits + 8
        threshold -= cost
    return True
