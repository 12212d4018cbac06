"""Reversing a stretch of a route, on one day or on all.

This operator serves a limit on the arrival spread. A wide spread often comes from a round that is
driven in opposite directions on two days.

A *string* is a stretch of consecutive visits. The caller judges the result, and keeps or undoes it.
"""

from convrptw.solvers.compiling import below, uniform, wide_helper
from convrptw.solvers.core.assignment import driver_on
from convrptw.solvers.core.plan import route_of, visits_of
from convrptw.solvers.core.problem import Problem
from convrptw.solvers.core.routes import refresh, reverse_visits
from convrptw.solvers.lns import constants as tuned
from convrptw.solvers.lns.changes import touch
from convrptw.solvers.lns.ruin import position_of, random_day, string_around
from convrptw.solvers.lns.state import State


@wide_helper()
def reverse_days(problem: Problem, state: State, node: int) -> None:
    """Reverse a string around the customer, or its whole route.

    On the driver's other days, the stretch that holds the same customers may turn with it.
    """
    plan = state.plan
    control = state.control
    rng = state.rng
    chosen = random_day(state, node)
    driver = driver_on(plan, node, chosen)
    route, summary = route_of(plan, driver, chosen)
    whole = uniform(rng) < tuned.WHOLE_ROUTE_SHARE
    all_days = uniform(rng) < tuned.ALL_DAYS_SHARE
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
