"""The kernel that runs a *stage*: a stretch of fleet reduction or of annealing.

`workspace.py` sets a stage up, with its start, its temperatures and its length in effort.
"""

from math import inf

from convrptw.solvers.compiling import by_reference, helper, kernel
from convrptw.solvers.core.assignment import list_customers
from convrptw.solvers.core.objective import totals
from convrptw.solvers.core.plan import copy_plan
from convrptw.solvers.core.problem import UNPLACED, Problem
from convrptw.solvers.core.repair import unplace_offenders
from convrptw.solvers.core.routes import refresh
from convrptw.solvers.core.spread import has_spread, spread_group_of
from convrptw.solvers.core.violations import violated
from convrptw.solvers.lns import constants as tuned
from convrptw.solvers.lns.annealing import annealing_step
from convrptw.solvers.lns.arrival_spread import adopt_spread
from convrptw.solvers.lns.changes import keep_if_best, keep_or_undo
from convrptw.solvers.lns.fleet_reduction import leave_out_waiting, reduction_step
from convrptw.solvers.lns.penalties import remember_if_feasible
from convrptw.solvers.lns.recreate import order_waiting, place
from convrptw.solvers.lns.state import STRINGS, State
from convrptw.solvers.slicing.journal import running


@kernel
def run_stage(problem: Problem, state: State, new_plan: bool) -> bool:
    """Iterate until the journal says to pause, or until the stage is over. Return whether it is.

    `new_plan` says that Python has written new routes into the working plan.
    """
    problem = by_reference(problem)
    state = by_reference(state)
    control = state.control
    journal = state.journal
    if new_plan and not _take_up_plan(problem, state):
        return True
    while journal.effort < control.effort:
        if control.reducing and not control.unplaced and control.fleet <= control.fewest_drivers:
            break
        if not running(journal):
            return False
        journal.iterations += 1
        journal.effort += tuned.ITERATION_OVERHEAD
        if control.reducing:
            reduction_step(problem, state)
        else:
            cooling = (control.cold / control.hot) ** (journal.effort / control.effort)
            annealing_step(problem, state, control.hot * cooling)
    return True


@helper
def _take_up_plan(problem: Problem, state: State) -> bool:
    """Make the routes in the working plan the current plan, and place any missing customers.

    Fleet reduction leaves them out instead. Returns False if one of them finds no driver.
    """
    plan = state.plan
    control = state.control
    control.lateness.routes = control.overload.routes = control.unplaced = control.violators = 0
    for driver in range(plan.drivers):
        state.drivers[driver].best_stale = state.drivers[driver].feasible_stale = True
        for day in range(problem.days):
            refresh(problem, plan, driver, day)
    if control.reducing:
        unplace_offenders(problem, plan)
    for driver in range(plan.drivers):
        if has_spread(problem) and spread_group_of(problem, driver) == driver:
            adopt_spread(problem, state, driver)
        for summary in plan.summaries[driver]:
            control.lateness.routes += violated(summary.lateness)
            control.overload.routes += violated(summary.overload)
    state.journal.effort = 0  # or a short stage would be over before its first iteration
    copy_plan(plan, state.current)
    control.fleet, control.routes_cost = totals(plan)
    control.best = inf
    control.has_feasible = False
    control.guide = tuned.HIGHEST_GUIDE
    control.strict = False

    control.waiting = list_customers(problem, plan, UNPLACED, state.waiting)
    if control.reducing:
        leave_out_waiting(problem, state)
    order_waiting(state)
    complete = True
    for node in state.waiting[: control.waiting]:
        complete &= place(problem, state, node, inf) < inf
    keep_or_undo(problem, state, True)
    if complete:
        keep_if_best(problem, state, STRINGS)
        remember_if_feasible(state)
    return complete
