"""Tracking what an iteration changes, so that only those routes are kept or undone."""

from convrptw.solvers.compiling import below, helper, inline, wide_helper
from convrptw.solvers.core.evaluation import is_feasible, penalised, violated
from convrptw.solvers.core.plan import assign, copy_driver, totals
from convrptw.solvers.core.problem import UNPLACED, Problem
from convrptw.solvers.core.routes import copy_route
from convrptw.solvers.core.spread import crew_of, has_spread
from convrptw.solvers.lns.state import (
    REASSIGNED,
    REORDERED,
    UNTOUCHED,
    State,
    infeasible,
    penalties_of,
)
from convrptw.solvers.lns.steadiness import adopt_spread, is_first_of_crew
from convrptw.solvers.slicing.journal import EPSILON, note_best


@inline
def route_change(state: State, driver: int, day: int) -> float:
    new, old = state.plan.trips[driver, day], state.current.trips[driver, day]
    lateness, overload = penalties_of(state, driver, day)
    return penalised(new, lateness, overload) - penalised(old, lateness, overload)


@inline
def open_change(state: State) -> float:
    """What the routes that are neither kept nor undone yet add to the penalised travel."""
    change = 0.0
    for route in state.touched[: state.control[0].touched]:
        if state.touch[route.driver, route.day] != UNTOUCHED:
            change += route_change(state, route.driver, route.day)
    return change


@inline
def touch(state: State, driver: int, day: int) -> None:
    """List a route as one that this iteration changes."""
    control = state.control[0]
    if state.touch[driver, day] == UNTOUCHED:
        state.touch[driver, day] = REORDERED
        entry = state.touched[control.touched]
        entry.driver, entry.day = driver, day
        control.touched += 1


@helper
def reassign(state: State, node: int, driver: int) -> None:
    """Give a customer another driver, or none, and mark the routes that the caller must change."""
    plan, control = state.plan, state.control[0]
    old, customer = plan.driver_of[node], state.customers[node]
    if not customer.moved:
        customer.moved = True
        state.moved[control.moved] = node
        control.moved += 1
    for owner in (old, driver):
        if owner != UNPLACED:
            for index in range(customer.days):
                touch(state, owner, state.days_of[node, index])
    _assign_and_count_fleet(state, node, driver)


@inline
def _assign_and_count_fleet(state: State, node: int, driver: int) -> None:
    plan, control, old = state.plan, state.control[0], state.plan.driver_of[node]
    control.fleet += driver != UNPLACED and plan.served[driver] == 0
    assign(plan, node, driver)
    control.fleet -= old != UNPLACED and plan.served[old] == 0


@inline
def settle_route(state: State, driver: int, day: int, keep: bool) -> None:
    state.touch[driver, day] = UNTOUCHED
    if not keep:
        copy_route(state.current, driver, state.plan, driver, day)
        return
    control = state.control[0]
    new, old = state.plan.trips[driver, day], state.current.trips[driver, day]
    control.travel += new.travel - old.travel
    control.lateness.routes += int(violated(new.lateness)) - int(violated(old.lateness))
    control.overload.routes += int(violated(new.overload)) - int(violated(old.overload))
    copy_route(state.plan, driver, state.current, driver, day)
    marks = state.drivers[driver]
    marks.best_stale = marks.feasible_stale = True
    if not is_feasible(new):
        position = 1 + below(state.rng, new.visits)
        control.violator = state.plan.stops[driver, day, position].node


@helper
def settle_reordered(problem: Problem, state: State, change: float, threshold: float) -> float:
    """Keep or undo, each on its own, the touched routes that have the same customers as before.

    They are independent of the rest. Returns what is left of the change in cost without them.
    Under a spread limit they are not, so those that are not undone stay open.
    """
    for node in state.moved[: state.control[0].moved]:
        old, new = state.current.driver_of[node], state.plan.driver_of[node]
        if old != new:
            for day in state.days_of[node, : state.customers[node].days]:
                for owner in (old, new):
                    if owner != UNPLACED:
                        state.touch[owner, day] = REASSIGNED
    for route in state.touched[: state.control[0].touched]:
        if state.touch[route.driver, route.day] == REORDERED:
            own = route_change(state, route.driver, route.day)
            if not has_spread(problem):
                settle_route(state, route.driver, route.day, own <= threshold)
            elif own > threshold or _is_unchanged(state, route.driver, route.day):
                settle_route(state, route.driver, route.day, False)
            else:
                continue
            change -= own
    return change


@inline
def _is_unchanged(state: State, driver: int, day: int) -> bool:
    new, old = state.plan.stops[driver, day], state.current.stops[driver, day]
    unchanged = True
    for position in range(1, state.plan.trips[driver, day].visits + 1):
        unchanged &= new[position].node == old[position].node
    return unchanged


@helper
def settle(problem: Problem, state: State, keep: bool) -> None:
    """Keep or undo all the changes that are still open."""
    control, plan = state.control[0], state.plan
    if has_spread(problem):
        _settle_spread(problem, state, keep)
    for route in state.touched[: control.touched]:
        if state.touch[route.driver, route.day] != UNTOUCHED:
            settle_route(state, route.driver, route.day, keep)
    for node in state.moved[: control.moved]:
        old, new = state.current.driver_of[node], plan.driver_of[node]
        if old != new:
            if keep:
                assign(state.current, node, new)
            else:
                _assign_and_count_fleet(state, node, old)
        state.customers[node].moved = False
    control.touched = control.moved = control.waiting = 0


@wide_helper()
def _settle_spread(problem: Problem, state: State, keep: bool) -> None:
    control = state.control[0]
    for node in state.moved[: control.moved]:
        site = state.customers[problem.site_of[node]]
        site.anchor = site.kept_anchor
    control.stamp += 1
    for route in state.touched[: control.touched]:
        if keep and is_first_of_crew(problem, state, route):
            adopt_spread(problem, state, route.driver)
        crew = state.drivers[crew_of(problem, route.driver)]
        crew.new_spread = crew.spread


@helper
def keep_if_best(problem: Problem, state: State, operator: int) -> None:
    """Remember the current plan if it is feasible and the best of this stage."""
    control, current, best = state.control[0], state.current, state.best
    objective = problem.fleet_cost[control.fleet] + control.travel
    if objective >= control.best - EPSILON or infeasible(control) or control.unplaced:
        return
    _, control.travel = totals(current)  # afresh, since the running sum gathers rounding error
    objective = problem.fleet_cost[control.fleet] + control.travel
    if objective >= control.best - EPSILON:
        return
    control.best = objective
    for driver in range(current.drivers):
        if state.drivers[driver].best_stale:
            state.drivers[driver].best_stale = False
            copy_driver(current, best, driver)
    if objective < state.journal.status[0].best - EPSILON:
        state.journal.usage[operator].improvements += state.journal.status[0].iterations > 0
        note_best(state.journal, objective, control.fleet, control.travel)
