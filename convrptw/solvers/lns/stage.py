"""The kernel that runs a *stage* of the LNS: a stretch of fleet reduction or of annealing.

Fleet reduction empties a driver, and then looks for room for the customers who are left out.
Annealing shortens the routes, and may break rules at a penalty. Each iteration edits the *working*
plan, `state.plan`. Its changes are then copied to the *current* plan, `state.current`, or undone.

`workspace.py` writes the stage's settings into the record `state.control`. There, `reducing`
selects fleet reduction, and `hot` and `cold` are the first and the last temperature.
`control.effort` is the stage's budget, whereas `journal.effort` is what the stage has spent so far.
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

    `new_plan` says that Python has written the stage's start into the working plan. Otherwise the
    call continues from the last pause. If annealing cannot place a customer whom the start lacks,
    the stage is over at once.
    """
    problem = by_reference(problem)
    state = by_reference(state)
    control = state.control
    journal = state.journal
    if new_plan and not _take_up_plan(problem, state):
        return True
    while journal.effort < control.effort:
        # Fleet reduction ends early once nobody is left out and its target fleet is reached.
        if control.reducing and not control.unplaced and control.fleet <= control.fewest_drivers:
            break
        if not running(journal):
            return False
        journal.iterations += 1
        # Every iteration costs some effort, even one that gives up before it examines a stop.
        journal.effort += tuned.ITERATION_OVERHEAD
        if control.reducing:
            reduction_step(problem, state)
        else:
            # The temperature falls geometrically from hot to cold as the budget is spent.
            cooling = (control.cold / control.hot) ** (journal.effort / control.effort)
            annealing_step(problem, state, control.hot * cooling)
    return True


@helper
def _take_up_plan(problem: Problem, state: State) -> bool:
    """Make the stage's start, which is in the working plan, the current plan.

    Annealing first places any customers whom the start lacks. If one of them finds no driver, this
    returns False. Fleet reduction instead leaves them out, along with those who break a rule, and
    this returns True.
    """
    plan = state.plan
    control = state.control
    # These count the late routes, the overloaded routes, the customers left out, and the entries of
    # `state.violators`. The count for the spread is not reset, as `adopt_spread` corrects it.
    control.lateness.routes = control.overload.routes = control.unplaced = control.violators = 0
    for driver in range(plan.drivers):
        # `state.best` and `state.last_feasible` are saved plans, updated driver by driver. These
        # flags say that the driver's routes must be copied when they are next saved.
        state.drivers[driver].best_stale = state.drivers[driver].feasible_stale = True
        for day in range(problem.days):
            refresh(problem, plan, driver, day)
    if control.reducing:
        # Fleet reduction needs feasible routes, so remove customers until no rule is broken.
        unplace_offenders(problem, plan)
    for driver in range(plan.drivers):
        # A spread group is numbered by its first driver, so this records each group's excess once.
        if has_spread(problem) and spread_group_of(problem, driver) == driver:
            adopt_spread(problem, state, driver)
        for summary in plan.summaries[driver]:
            control.lateness.routes += violated(summary.lateness)
            control.overload.routes += violated(summary.overload)
    # Measuring the spread has added effort, which could use up a short stage before it begins.
    state.journal.effort = 0
    copy_plan(plan, state.current)
    control.fleet, control.routes_cost = totals(plan)
    # So far, the stage has no best objective, and no plan in `state.last_feasible`.
    control.best = inf
    control.has_feasible = False
    # The next two matter only under a spread limit. `guide` is what an insertion pays for each unit
    # of time outside its band. With `strict`, one that adds excess spread would be taken back.
    control.guide = tuned.HIGHEST_GUIDE
    control.strict = False

    # The customers to place are the first `control.waiting` entries of `state.waiting`.
    control.waiting = list_customers(problem, plan, UNPLACED, state.waiting)
    if control.reducing:
        # This moves them to `state.unplaced`, so the loop below has nobody to place.
        leave_out_waiting(problem, state)
    order_waiting(state)
    complete = True
    for node in state.waiting[: control.waiting]:
        # `place` gets no limit on the cost, and returns infinity if no driver can be found.
        complete &= place(problem, state, node, inf) < inf
    keep_or_undo(problem, state, True)  # True keeps the insertions
    if complete:
        # `keep_if_best` needs an operator to credit, and STRINGS is only a placeholder: no operator
        # is credited before the first iteration.
        keep_if_best(problem, state, STRINGS)
        remember_if_feasible(state)
    return complete
