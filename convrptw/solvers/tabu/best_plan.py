"""Keeping the best plan."""

from convrptw.solvers.compiling import helper, inline
from convrptw.solvers.core.plan import copy_plan, duty_of, totals
from convrptw.solvers.core.problem import Problem
from convrptw.solvers.core.routes import copy_route
from convrptw.solvers.core.spread import has_spread
from convrptw.solvers.slicing.journal import EPSILON, note_best
from convrptw.solvers.tabu.state import State


@helper
def update_objective(problem: Problem, state: State) -> None:
    control = state.control[0]
    control.fleet, travel = totals(state.plan)
    control.objective = problem.fleet_cost[control.fleet] + travel


@inline
def count_use(state: State, operator: int) -> None:
    usage = state.journal.usage[operator]
    usage.uses += 1
    usage.improvements += state.control[0].objective < state.journal.status[0].best - EPSILON


@helper
def offer_route(problem: Problem, state: State, driver: int, day: int) -> None:
    """Let the best plan adopt a shorter order for one of its routes.

    Without this, every route of the week would have to be at its best in the same iteration.
    Under a spread limit they do have to, as a route's order depends on the other days.
    """
    plan, best = state.plan, state.best
    route, trip = plan.stops[driver, day], plan.trips[driver, day]
    if trip.visits < 2 or not state.control[0].adopt_routes or has_spread(problem):
        return
    owner = best.driver_of[route[1].node]
    known = best.trips[owner, day]
    if known.visits != trip.visits or known.travel <= trip.travel + EPSILON:
        return
    if duty_of(plan, driver).kind_id != duty_of(best, owner).kind_id:
        return
    for stop in route[1 : trip.visits + 1]:
        if best.driver_of[stop.node] != owner:
            return
    copy_route(plan, driver, best, owner, day)


@helper
def keep_if_best(problem: Problem, state: State) -> bool:
    """Whether the best plan has improved, by the current plan or by routes that it adopted."""
    control = state.control[0]
    update_objective(problem, state)
    fleet, travel = totals(state.best)
    if control.objective < problem.fleet_cost[fleet] + travel - EPSILON:
        copy_plan(state.plan, state.best)
        fleet, travel = totals(state.best)
    objective = problem.fleet_cost[fleet] + travel
    if objective >= state.journal.status[0].best - EPSILON:
        return False
    control.best_fleet = fleet
    note_best(state.journal, objective, fleet, travel)
    return True
