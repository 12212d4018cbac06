"""The kernel that runs a *stage* of the LNS: a stretch of fleet reduction or of annealing.

Fleet reduction empties a driver, and then looks for room for the customers who are left out.
Annealing shortens the routes, and may break rules at a penalty. Each iteration edits the *working*
plan, `state.plan`. Its changes are then copied to the *current* plan, `state.current`, or undone.

`workspace.py` writes the stage's settings into the record `state.control`. There, `reducing`
selects fleet reduction. `control.effort` is the stage's budget, whereas `journal.effort` is what
the stage has spent so far.
"""

from math import inf

from convrptw.solvers.compiling import below, by_reference, helper, kernel, uniform
from convrptw.solvers.core.assignment import SCOPES, list_customers
from convrptw.solvers.core.objective import cost_of_weeks, totals
from convrptw.solvers.core.plan import copy_plan
from convrptw.solvers.core.problem import UNPLACED, Problem, cost_of_travel, has_several_drivers
from convrptw.solvers.core.repair import unplace_offenders
from convrptw.solvers.core.routes import refresh
from convrptw.solvers.core.spread_groups import has_spread, spread_group_of
from convrptw.solvers.core.violations import is_feasible
from convrptw.solvers.lns import constants as tuned
from convrptw.solvers.lns.annealing import annealing_step
from convrptw.solvers.lns.arrival_spread import adopt_spread
from convrptw.solvers.lns.changes import keep_if_best, keep_or_undo
from convrptw.solvers.lns.fleet_reduction import leave_out_waiting, list_unplaced, reduction_step
from convrptw.solvers.lns.operators.recreate import order_waiting, place
from convrptw.solvers.lns.penalties import steer_annealing
from convrptw.solvers.lns.state import STRINGS, State
from convrptw.solvers.slicing.journal import running

ITERATION_OVERHEAD = 30  # effort, so that an iteration that gives up at once is not free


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
    highest_guide = tuned.HIGHEST_GUIDE * cost_of_travel(problem)
    if new_plan:
        _take_up_plan(problem, state)
    if control.unplaced and not control.reducing:
        return True
    while journal.effort < control.effort:
        # Fleet reduction ends early once nobody is left out and its target fleet is reached.
        if control.reducing and not control.unplaced and control.fleet <= control.fewest_drivers:
            break
        if not running(journal):
            return False
        if not control.reducing and journal.iterations % tuned.PERIOD == 0:
            steer_annealing(problem, state)
        journal.iterations += 1
        journal.effort += ITERATION_OVERHEAD
        if has_spread(problem):  # the guide is drawn anew for variety, and is mostly small
            control.guide = highest_guide * uniform(state.rng) ** 2
        if has_several_drivers(problem):
            control.scope = below(state.rng, len(SCOPES))
        if control.reducing:
            reduction_step(problem, state)
        else:
            annealing_step(problem, state)
    return True


@helper
def _take_up_plan(problem: Problem, state: State) -> None:
    """Make the stage's start, which is in the working plan, the current plan.

    Annealing first places any customers whom the start lacks, as far as they find a driver. Fleet
    reduction instead leaves them out, along with those who break a rule.
    """
    plan = state.plan
    control = state.control
    control.violators = control.unplaced = control.missing = 0
    for driver in range(plan.drivers):
        state.drivers[driver].spread = 0.0  # until it is measured below
        state.drivers[driver].best_stale = True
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
            control.violators += not is_feasible(summary)
    # Measuring the spread has added effort, which could use up a short stage before it begins.
    state.journal.effort = 0
    control.fleet, control.routes_cost, _ = totals(problem, plan)
    control.weeks_cost = cost_of_weeks(problem, plan, True)
    copy_plan(plan, state.current)
    control.best = control.best_missing = control.longest_week = inf
    # The next two matter only under a spread limit. `guide` is what an insertion pays for each unit
    # of time outside its band. With `strict`, one that adds excess spread would be taken back.
    control.guide = tuned.HIGHEST_GUIDE * cost_of_travel(problem)
    control.strict = False

    # The customers to place are the first `control.waiting` entries of `state.waiting`.
    control.waiting = list_customers(problem, plan, UNPLACED, state.waiting)
    if control.reducing:
        leave_out_waiting(problem, state)
    order_waiting(state)  # in fleet reduction, nobody is waiting any more
    if not control.reducing:
        for node in state.waiting[: control.waiting]:
            place(problem, state, node, inf)
        list_unplaced(problem, state)
        keep_or_undo(problem, state, True)  # True keeps the insertions
    # STRINGS is only a placeholder here, since no operator is credited before the first iteration.
    keep_if_best(problem, state, STRINGS)
