"""The ejection chain: random customers leave, and return to the same driver in random order."""

from convrptw.solvers.compiling import helper, shuffle, uniform
from convrptw.solvers.core.assignment import list_customers
from convrptw.solvers.core.plan import copy_route, copy_week
from convrptw.solvers.core.problem import Problem
from convrptw.solvers.core.routes import copy_without
from convrptw.solvers.core.spread import insert_cheapest, keeps_spread
from convrptw.solvers.core.violations import is_feasible
from convrptw.solvers.tabu.refactibilization import repair_route
from convrptw.solvers.tabu.state import State

# The share of a driver's customers to eject is drawn between this and 1. With smaller shares, the
# search misses more optima. The parameter `most_ejected` caps the number.
LEAST_SHARE = 0.3


@helper
def eject_and_return(problem: Problem, state: State, driver: int) -> None:
    """Eject some of a driver's customers from all their routes, and insert them again.

    A day that is late afterwards, and cannot be repaired, keeps its old route. If the spread is
    then too wide, the whole week keeps its old routes.
    """
    plan = state.plan
    ejected = state.scratch
    rng = state.rng
    count = list_customers(problem, plan, driver, ejected)
    shuffle(rng, ejected, count)
    share = LEAST_SHARE + (1 - LEAST_SHARE) * uniform(rng)
    count = min(1 + int(count * share), state.control.most_ejected, count)
    journal = state.journal
    copy_week(plan, state.backup, driver)
    for day in range(problem.days):
        for node in ejected[:count]:
            if plan.bundled[node, day]:
                # With the same driver and the same customer twice, this removes one visit in place.
                copy_without(problem, plan, driver, driver, day, node, node)
    for day in range(problem.days):
        for node in ejected[:count]:
            insert_cheapest(problem, plan, driver, day, node)
        # The factor estimates the passes over the route for one removal and one insertion.
        journal.effort += 5 * count * plan.summaries[driver, day].visits
        # The repair relocates visits within a late route, and returns the effort that it spent.
        journal.effort += repair_route(problem, plan, driver, day)
        if not is_feasible(plan.summaries[driver, day]):
            copy_route(state.backup, driver, plan, driver, day)
    if not keeps_spread(problem, plan, driver, journal):
        copy_week(state.backup, plan, driver)
