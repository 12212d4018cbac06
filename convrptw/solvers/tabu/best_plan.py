"""Keeping the tabu search's best plan, which improves as a whole or one route at a time."""

from convrptw.solvers.compiling import helper, inline, unpack
from convrptw.solvers.core.assignment import driver_on
from convrptw.solvers.core.objective import objective_of, totals
from convrptw.solvers.core.plan import (
    RouteTimes,
    copy_plan,
    copy_route,
    extra_limits_of,
    route_of,
    visits_of,
)
from convrptw.solvers.core.problem import Problem, rules_of
from convrptw.solvers.core.spread_groups import has_spread
from convrptw.solvers.slicing.journal import EPSILON, note_best
from convrptw.solvers.tabu.state import State


@helper
def update_objective(problem: Problem, state: State) -> None:
    """Recompute the current plan's fleet and objective."""
    control = state.control
    control.fleet, routes_cost, _ = totals(problem, state.plan)
    control.objective = objective_of(problem, control.fleet, routes_cost)


@inline
def count_use(state: State, operator: int) -> None:
    """Count a move of this operator, and whether it has given a new best objective."""
    usage = state.journal.usage[operator]
    usage.uses += 1
    usage.improvements += state.control.objective < state.journal.best - EPSILON


@helper
def offer_route(problem: Problem, state: State, driver: int, day: int) -> None:
    """Let the best plan adopt a shorter order for one of its routes.

    Without this, every route of the week would have to be at its best in the same iteration.
    Under a spread limit they do have to, as a route's order depends on the other days. The
    parameter `adopt_routes` switches this on.
    """
    plan = state.plan
    best = state.best
    route, summary = route_of(plan, driver, day)
    if summary.visits < 2 or not state.control.adopt_routes or has_spread(problem):
        return
    # The best plan may have these customers under another driver, the `owner`. Its route is
    # replaced only if it has the same customers, costs more, and the two drivers are
    # interchangeable.
    owner = driver_on(best, route[1].node, day)
    known = best.summaries[owner, day]
    if known.visits != summary.visits or known.cost <= summary.cost + EPSILON:
        return
    takes_longer = unpack(RouteTimes, summary).worked > unpack(RouteTimes, known).worked
    if rules_of(problem).balance_cost and takes_longer:
        return
    if extra_limits_of(plan, driver).kind_id != extra_limits_of(best, owner).kind_id:
        return
    for stop in visits_of(plan, driver, day):
        if driver_on(best, stop.node, day) != owner:
            return
    copy_route(plan, driver, best, owner, day)


@helper
def keep_if_best(problem: Problem, state: State) -> bool:
    """Keep the current plan if it is the best, and return whether the best plan has improved.

    It may also have improved through `offer_route`, which does not tell the journal. So its
    objective is computed anew, and compared with `journal.best`, the lowest one noted so far.
    """
    control = state.control
    update_objective(problem, state)
    fleet, routes_cost, travel = totals(problem, state.best)
    if control.objective < objective_of(problem, fleet, routes_cost) - EPSILON:
        copy_plan(state.plan, state.best)
        fleet, routes_cost, travel = totals(problem, state.best)
    objective = objective_of(problem, fleet, routes_cost)
    if objective >= state.journal.best - EPSILON:
        return False
    control.best_fleet = fleet
    note_best(state.journal, objective, fleet, travel)
    return True
