"""The penalties for lateness, overload and spread, and the way back when none gets rid of them."""

from convrptw.solvers.compiling import helper, inline
from convrptw.solvers.core.plan import copy_driver
from convrptw.solvers.core.problem import Problem
from convrptw.solvers.core.routes import copy_route
from convrptw.solvers.lns import constants as tuned
from convrptw.solvers.lns.changes import reassign, settle, touch
from convrptw.solvers.lns.state import State, infeasible


@inline
def adapt_penalties(problem: Problem, state: State) -> None:
    control = state.control[0]
    period_over = state.journal.status[0].iterations % tuned.PENALTY_PERIOD == 0
    for rule in (control.lateness, control.overload, control.spread):
        rule.kept_for += rule.routes <= control.tolerated
        if period_over:  # higher if the rule was kept for less than the wanted share, else lower
            step, highest = tuned.RELAXED_PENALTIES if control.tolerated else tuned.STRICT_PENALTIES
            rule.penalty *= step ** (control.valid_share - rule.kept_for / tuned.PENALTY_PERIOD)
            rule.penalty, rule.kept_for = min(max(rule.penalty, tuned.LOWEST_PENALTY), highest), 0
    if period_over:
        control.infeasible_periods += control.tolerated == 0
        remember_if_feasible(state)
        if control.has_feasible and control.infeasible_periods > tuned.INFEASIBLE_PERIODS:
            _return_to_feasible(problem, state)


@helper
def remember_if_feasible(state: State) -> None:
    """Make the current plan the one to go back to, if it is feasible."""
    control = state.control[0]
    if infeasible(control):
        return
    control.has_feasible, control.infeasible_periods = True, 0
    for driver in range(state.current.drivers):
        if state.drivers[driver].feasible_stale:
            state.drivers[driver].feasible_stale = False
            copy_driver(state.current, state.last_feasible, driver)


@helper
def _return_to_feasible(problem: Problem, state: State) -> None:
    plan = state.plan
    for driver in range(plan.drivers):
        if state.drivers[driver].feasible_stale:
            for day in range(problem.days):
                touch(state, driver, day)
                copy_route(state.last_feasible, driver, plan, driver, day)
                for stop in plan.stops[driver, day, 1 : plan.trips[driver, day].visits + 1]:
                    if plan.driver_of[stop.node] != driver:
                        reassign(state, int(stop.node), driver)
    settle(problem, state, True)
    state.control[0].infeasible_periods = 0
