"""The two operators that change the order of a driver's visits, and leave it its customers.

A *string* is a stretch of consecutive visits. Both operators edit the working plan, `state.plan`.
The caller keeps the result, or restores the routes from `state.current`.
"""

from convrptw.solvers.compiling import below, coin, helper, wide_helper
from convrptw.solvers.core.assignment import driver_on, random_day
from convrptw.solvers.core.plan import route_of, visits_of
from convrptw.solvers.core.problem import Problem
from convrptw.solvers.core.routes import insert_visit, refresh, reverse_visits
from convrptw.solvers.lns.arrival_spread import guiding_band
from convrptw.solvers.lns.changes import best_case_change, is_measured_at_end, touch
from convrptw.solvers.lns.operators.positions import cheapest_position, spare_time
from convrptw.solvers.lns.operators.recreate import order_waiting
from convrptw.solvers.lns.operators.ruin import position_of, string_around
from convrptw.solvers.lns.state import State, add_waiting, penalties_of


@helper
def rebuild_day(problem: Problem, state: State, node: int, threshold: float) -> bool:
    """Remove a string from a route of this customer, and insert their visits again.

    Returns False as soon as that must cost more than the threshold.
    """
    plan = state.plan
    control = state.control
    day = random_day(problem, plan, node, state.rng)
    driver = driver_on(plan, node, day)
    route, summary = route_of(plan, driver, day)
    if summary.visits < 3:
        return False
    touch(state, driver, day)  # lists the route, so that the caller can undo the change
    length = 1 + below(state.rng, min(control.string_length, summary.visits))
    first = string_around(state.rng, position_of(route, node), length, summary.visits)
    for stop in route[first : first + length]:
        add_waiting(state, stop.node)
    summary.visits -= length
    # Close the gap. Only the nodes move, as `refresh` recomputes the rest.
    for later in range(first, summary.visits + 1):
        route[later].node = route[later + length].node
    refresh(problem, plan, driver, day)
    # Here and below, effort is an estimate: some for each visit, and a fixed overhead.
    state.journal.effort += 4 * summary.visits + 20

    order_waiting(state)
    # From here on, `threshold` is what the insertions may still cost, so it gains what the removal
    # has saved. Overload is ignored, since the route ends up with the same customers.
    old = state.current.summaries[driver, day]
    penalty, _ = penalties_of(state, driver, day)
    threshold += old.cost - summary.cost + penalty * (old.lateness - summary.lateness)
    if is_measured_at_end(problem):  # the caller then measures the real change afterwards
        threshold -= best_case_change(problem, state)
    for waiting in state.waiting[: control.waiting]:
        band = guiding_band(problem, state, day, waiting)
        spare = spare_time(problem, state, driver)
        position, cost, _ = cheapest_position(
            problem, state, driver, day, waiting, threshold, band, spare
        )
        if position == 0:  # no position costs less than the threshold
            return False
        insert_visit(problem, plan, driver, day, position, waiting)
        state.journal.effort += summary.visits + 8
        threshold -= cost
    return True


@wide_helper()
def reverse_days(problem: Problem, state: State, node: int) -> None:
    """Reverse a string around the customer, or its whole route.

    On the driver's other days, the stretch that holds the same customers may turn with it. This
    serves a limit on the arrival spread, since a wide spread often comes from a round that is
    driven in opposite directions on two days.
    """
    plan = state.plan
    control = state.control
    rng = state.rng
    chosen = random_day(problem, plan, node, rng)
    driver = driver_on(plan, node, chosen)
    route, summary = route_of(plan, driver, chosen)
    whole = coin(rng)
    all_days = coin(rng)
    length = summary.visits if whole else 1 + below(rng, summary.visits)
    start = string_around(rng, position_of(route, node), length, summary.visits)
    # Mark the string's customers with a new stamp, to recognise them on the other days.
    control.stamp += 1
    for stop in route[start : start + length]:
        state.customers[stop.node].stamp = control.stamp
    for day in range(problem.days):
        visits = visits_of(plan, driver, day)
        # Find the day's first and last marked visit. Unmarked ones between them are reversed too.
        first = len(visits)
        last = 0
        for index, stop in enumerate(visits):
            if whole or state.customers[stop.node].stamp == control.stamp:
                first = min(first, index)
                last = index
        if first < last and (all_days or day == chosen):
            touch(state, driver, day)  # lists the route, so that the change can be undone
            reverse_visits(visits, first, last + 1)
            refresh(problem, plan, driver, day)
        state.journal.effort += 3 * len(visits)
