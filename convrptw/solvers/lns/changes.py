"""Tracking what an iteration changes, so that only those routes are kept or undone.

An operator edits the working plan, and lists each route with `touch` and each visit with
`reassign`. Such changes are *open* until `keep_or_undo` copies them to the current plan, or
restores the working plan from it.

The *working* plan is `state.plan`, and the *current* plan, `state.current`, is the last one
accepted. `state.touched` lists the routes and `state.moved` the customers, and the fields of the
same names in `state.control` are the lengths of those lists. `state.touch` marks each route:
UNTOUCHED if it has no open change, REASSIGNED if it is known to have other customers than before,
and otherwise REORDERED.
"""

from math import inf

from convrptw.solvers.compiling import Array, helper, inline, unpack, wide_helper
from convrptw.solvers.core.assignment import (
    assign_days,
    days_going_with,
    days_of,
    driver_on,
    main_driver,
    set_main_driver,
)
from convrptw.solvers.core.objective import (
    cost_of_weeks,
    has_week_costs,
    longest_week,
    objective_of,
    penalised,
    totals,
)
from convrptw.solvers.core.plan import RouteTimes, copy_route, copy_week, visits_of
from convrptw.solvers.core.problem import UNPLACED, Problem, chooses, rules_of
from convrptw.solvers.core.spread_groups import has_spread, spread_group_of
from convrptw.solvers.core.violations import is_feasible
from convrptw.solvers.lns.arrival_spread import adopt_spread, changed_groups, touched_excess
from convrptw.solvers.lns.state import (
    REASSIGNED,
    REORDERED,
    UNTOUCHED,
    State,
    penalties_of,
    touched_routes,
)
from convrptw.solvers.slicing.journal import EPSILON, note_best


@inline
def route_change(state: State, driver: int, day: int) -> float:
    """What a route costs in the working plan more than in the current one, penalties included."""
    new = state.plan.summaries[driver, day]
    old = state.current.summaries[driver, day]
    lateness, overload = penalties_of(state, driver, day)
    return penalised(new, lateness, overload) - penalised(old, lateness, overload)


@inline
def open_change(state: State, change: float) -> float:
    """Add to a `change` in cost what the routes with open changes add, penalties included."""
    for route in touched_routes(state):
        if state.touch[route.driver, route.day] != UNTOUCHED:
            change += route_change(state, route.driver, route.day)
    return change


@inline
def is_measured_at_end(problem: Problem) -> bool:
    """Whether an iteration's cost is more than the sum of what its ruin and its insertions add.

    It is then measured at the end, for all the changed routes together.
    """
    return has_spread(problem) or has_week_costs(problem) or rules_of(problem).retime_cost > 0


@wide_helper(otherwise=0.0)
def best_case_change(problem: Problem, state: State) -> float:
    """After a ruin, the least that the iteration adds beyond `open_change` and its insertions.

    At best, the changed routes lose all their excess spread and keep all their promised times.
    """
    control = state.control
    change = cost_of_weeks(problem, state.plan, False) - control.weeks_cost
    if rules_of(problem).balance_cost:  # for the insertions, which pay for going beyond it
        control.longest_week = longest_week(problem, state.plan)
    for route in touched_routes(state):
        change -= unpack(RouteTimes, state.plan.summaries[route.driver, route.day]).retiming
    return float(change - touched_excess(problem, state) if has_spread(problem) else change)


@inline
def touch(state: State, driver: int, day: int) -> None:
    """List a route as one that this iteration changes."""
    control = state.control
    if state.touch[driver, day] == UNTOUCHED:
        state.touch[driver, day] = REORDERED
        entry = state.touched[control.touched]
        entry.driver = driver
        entry.day = day
        control.touched += 1


@inline
def note_moved(state: State, node: int) -> None:
    """List a customer as one whose drivers this iteration changes."""
    if not state.customers[node].moved:
        state.customers[node].moved = True
        state.moved[state.control.moved] = node
        state.control.moved += 1


@inline
def reassign(problem: Problem, state: State, node: int, day: int, driver: int) -> None:
    """Give a visit another driver, or none, and mark the routes that the caller must change.

    Unless the plan chooses, the customer's other visits go along.
    """
    old = driver_on(state.plan, node, day)
    if old == driver:
        return
    note_moved(state, node)
    days = days_going_with(problem, state.plan, node, day)
    for owner in (old, driver):
        if owner != UNPLACED:
            for its_day in days:
                touch(state, owner, its_day)
    _assign_and_count_fleet(state, node, days, driver)


@inline
def _assign_and_count_fleet(state: State, node: int, days: Array, driver: int) -> None:
    """Assign the visits, and keep `control.fleet`, the number of working drivers, up to date."""
    plan = state.plan
    control = state.control
    old = driver_on(plan, node, days[0])
    control.fleet += driver != UNPLACED and plan.visits_made[driver] == 0
    assign_days(plan, node, days, driver)
    control.fleet -= old != UNPLACED and plan.visits_made[old] == 0


@inline
def keep_or_undo_route(state: State, driver: int, day: int, keep: bool) -> None:
    """Close one route's change, and keep the current plan's totals up to date."""
    state.touch[driver, day] = UNTOUCHED
    if not keep:
        copy_route(state.current, driver, state.plan, driver, day)
        return
    control = state.control
    new = state.plan.summaries[driver, day]
    old = state.current.summaries[driver, day]
    control.routes_cost += new.cost - old.cost
    control.violators += int(is_feasible(old)) - int(is_feasible(new))
    copy_route(state.plan, driver, state.current, driver, day)
    state.drivers[driver].best_stale = True


@helper
def judge_reordered_routes(
    problem: Problem, state: State, change: float, threshold: float
) -> float:
    """Keep or undo, each on its own, the touched routes that have the same customers as before.

    Such a route is kept if it adds no more than the threshold. Returns what is left of the `change`
    in cost without them. If the iteration is judged whole, those that are not undone stay open.
    """
    for node in state.moved[: state.control.moved]:
        is_same = main_driver(state.plan, node) == main_driver(state.current, node)
        if is_same and not chooses(problem):
            continue
        for day in range(problem.days):
            old = driver_on(state.current, node, day)
            new = driver_on(state.plan, node, day)
            for owner in (old, new):
                if old != new and owner != UNPLACED:
                    state.touch[owner, day] = REASSIGNED
    for route in touched_routes(state):
        driver = route.driver
        day = route.day
        if state.touch[driver, day] == REORDERED:
            own = route_change(state, driver, day)
            if not is_measured_at_end(problem):
                keep_or_undo_route(state, driver, day, own <= threshold)
            elif own > threshold or _is_unchanged(state, driver, day):
                keep_or_undo_route(state, driver, day, False)
            else:
                continue
            change -= own
    return change


@inline
def _is_unchanged(state: State, driver: int, day: int) -> bool:
    """Whether a route with the same customers as before also has the same order."""
    old = visits_of(state.current, driver, day)
    for index, stop in enumerate(visits_of(state.plan, driver, day)):
        if stop.node != old[index].node:
            return False
    return True


@helper
def keep_or_undo(problem: Problem, state: State, keep: bool) -> None:
    """Keep or undo all the changes that are still open."""
    control = state.control
    plan = state.plan
    if has_spread(problem):
        _keep_or_undo_spread(problem, state, keep)
    for route in touched_routes(state):
        if state.touch[route.driver, route.day] != UNTOUCHED:
            keep_or_undo_route(state, route.driver, route.day, keep)
    if has_week_costs(problem):
        _keep_or_undo_weeks(problem, state, keep)
    for node in state.moved[: control.moved]:
        # Unless the plan chooses, one visit stands for all of the customer's.
        for day in problem.day_numbers if chooses(problem) else days_of(plan, node)[:1]:
            old = driver_on(state.current, node, day)
            new = driver_on(plan, node, day)
            days = days_going_with(problem, plan, node, day)
            if old != new and keep:
                assign_days(state.current, node, days, new)
            elif old != new:
                _assign_and_count_fleet(state, node, days, old)
        kept = main_driver(plan, node) if keep else main_driver(state.current, node)
        set_main_driver(plan, node, kept)
        set_main_driver(state.current, node, kept)
        state.customers[node].moved = False
    control.touched = control.moved = control.waiting = 0


@wide_helper()
def _keep_or_undo_weeks(problem: Problem, state: State, keep: bool) -> None:
    """Bring the cost of the weeks, and both plans' waits, in line with the routes that stay."""
    control = state.control
    control.longest_week = inf  # so that fleet reduction's insertions ignore the balance
    if keep:
        cost = cost_of_weeks(problem, state.plan, True)
        control.routes_cost += cost - control.weeks_cost
        control.weeks_cost = cost
    kept = state.plan.spread_waits if keep else state.current.spread_waits
    for driver, wait in enumerate(kept):
        state.plan.spread_waits[driver] = state.current.spread_waits[driver] = wait


@wide_helper()
def _keep_or_undo_spread(problem: Problem, state: State, keep: bool) -> None:
    """Bring the groups' excesses and the customers' anchors in line with the routes that stay.

    An *anchor* is a customer's latest start of service, and guides insertions. `kept_anchor` and
    `spread` are the current plan's values, and `anchor` and `new_spread` the working plan's.
    """
    for node in state.moved[: state.control.moved]:
        state.customers[node].anchor = state.customers[node].kept_anchor
    if keep:
        for group in changed_groups(problem, state):
            adopt_spread(problem, state, group)
    for route in touched_routes(state):
        noted = state.drivers[spread_group_of(problem, route.driver)]
        noted.new_spread = noted.spread


@helper
def keep_if_best(problem: Problem, state: State, operator: int) -> None:
    """Remember the current plan if it is feasible and the best of this stage.

    A plan that leaves out less is better, whatever it costs. If it serves everybody and
    beats `journal.best`, the whole search's lowest objective, the `operator` is credited.
    """
    control = state.control
    current = state.current
    journal = state.journal
    objective = inf
    if not control.unplaced:
        objective = objective_of(problem, control.fleet, control.routes_cost)
    is_better = control.missing < control.best_missing or objective < control.best - EPSILON
    if control.violators or not is_better:
        return
    travel = 0.0
    if not control.unplaced:
        # Add the cost up afresh, since the running sum gathers rounding error.
        _, control.routes_cost, travel = totals(problem, current)
        objective = objective_of(problem, control.fleet, control.routes_cost)
    control.best = objective
    control.best_missing = control.missing
    for driver in range(current.drivers):
        if state.drivers[driver].best_stale:
            state.drivers[driver].best_stale = False
            copy_week(current, state.best, driver)
    if objective < journal.best - EPSILON:
        # Before the first iteration the plan is the stage's start, which no operator has made.
        journal.usage[operator].improvements += journal.iterations > 0
        note_best(journal, objective, control.fleet, travel)
