"""One iteration of simulated annealing.

Routes may be late or overloaded, at penalties that keep the plan near feasible ones. An iteration
draws an operator, applies it around one customer, and keeps the result if it adds less cost than a
random threshold. That customer is the *focus*, which `penalties.py` moves now and then.

An operator edits the *working* plan, `state.plan`. Its changes are *open* until `keep_or_undo`
copies them to the *current* plan or undoes them. The record `state.control` holds the settings, the
penalties and the number of working drivers, `fleet`. That number indexes `state.fleet_cost`.
"""

import math
from math import inf

from convrptw.solvers.compiling import coin, helper, inline, uniform, wide_helper
from convrptw.solvers.core.objective import cost_of_weeks
from convrptw.solvers.core.problem import Problem
from convrptw.solvers.core.spread_groups import has_spread
from convrptw.solvers.lns import constants as tuned
from convrptw.solvers.lns.arrival_spread import spread_change
from convrptw.solvers.lns.changes import (
    best_case_change,
    is_measured_at_end,
    judge_reordered_routes,
    keep_if_best,
    keep_or_undo,
    open_change,
)
from convrptw.solvers.lns.operators.exchanges import exchange_tails, may_swap, swap_drivers
from convrptw.solvers.lns.operators.recreate import order_waiting, place
from convrptw.solvers.lns.operators.reordering import rebuild_day, reverse_days
from convrptw.solvers.lns.operators.ruin import drop_released, remove_strings
from convrptw.solvers.lns.state import (
    DAY_REBUILD,
    DRIVER_SWAP,
    REVERSAL,
    STRINGS,
    TAIL_EXCHANGE,
    State,
)


@helper
def annealing_step(problem: Problem, state: State) -> None:
    """Make one iteration, with the temperature and the focus of the current period."""
    control = state.control
    fleet_cost = state.fleet_cost[control.fleet]
    node = control.focus
    # A change is accepted if it is below the threshold: the Metropolis rule, drawn in advance.
    threshold = -control.temperature * math.log(uniform(state.rng))
    operator = _operator(problem, state)
    if operator == DAY_REBUILD:
        # This operator reorders one route. Its cost varies less than a week's, so less is allowed.
        threshold *= tuned.ROUTE_HEAT
        accepted = rebuild_day(problem, state, node, threshold)
    # Testing `has_spread` again lets the compiler drop this branch for the paper's model.
    elif has_spread(problem) and operator == REVERSAL:
        # This reverses a stretch around the customer, on one of its days or on all of them.
        reverse_days(problem, state, node)
        accepted = True  # for now: its cost is judged below, with the spread
    else:
        accepted = _ruin_and_recreate(problem, state, operator, node, threshold)
    if is_measured_at_end(problem) and accepted:
        threshold -= open_change(state, 0.0) + state.fleet_cost[control.fleet] - fleet_cost
        accepted = _weeks_add_less(problem, state, threshold)
    keep_or_undo(problem, state, accepted)
    state.journal.usage[operator].tries += 1
    state.journal.usage[operator].uses += accepted
    keep_if_best(problem, state, operator)


@wide_helper(otherwise=True)
def _weeks_add_less(problem: Problem, state: State, threshold: float) -> bool:
    """Whether the cost of the weeks and the spread's penalty together rise by less than this.

    The spread is slow to measure, and the waits that it causes slower still, so they come last.
    """
    threshold += state.control.weeks_cost
    least = cost_of_weeks(problem, state.plan, False)
    if has_spread(problem):
        threshold -= spread_change(problem, state, threshold - least)
    return least < threshold and cost_of_weeks(problem, state.plan, True) < threshold


@inline
def _operator(problem: Problem, state: State) -> int:
    """Choose this iteration's operator."""
    control = state.control
    if has_spread(problem) and uniform(state.rng) < tuned.REVERSAL_SHARE:
        return REVERSAL
    if may_swap(problem) and uniform(state.rng) < tuned.SWAP_SHARE:
        return DRIVER_SWAP
    # With a single day, string removal does all that a day rebuild would, so none is drawn.
    lowest = control.day_share if problem.days == 1 else 0.0
    draw = lowest + (1 - lowest) * uniform(state.rng)
    if draw < control.day_share:
        return DAY_REBUILD
    return TAIL_EXCHANGE if draw > 1 - control.tail_share else STRINGS


@helper
def _ruin_and_recreate(
    problem: Problem, state: State, operator: int, node: int, threshold: float
) -> bool:
    """Ruin and recreate across drivers, after a tail exchange or a swap if that is the operator.

    Returns whether the change is acceptable. If the iteration is judged whole, True only means that
    every customer was placed, and the caller judges the cost.
    """
    control = state.control
    fleet_cost = state.fleet_cost[control.fleet]
    if operator == TAIL_EXCHANGE and not exchange_tails(problem, state, node):
        return False
    swapping = may_swap(problem) and operator == DRIVER_SWAP
    if swapping and not swap_drivers(problem, state, node):
        return False
    # Unassign the customers of some strings of consecutive visits near the node, and take them out
    # of their routes. The array `state.waiting` then lists them, and `control.waiting` counts them.
    remove_strings(problem, state, node)
    drop_released(problem, state)

    # This is the change in cost so far: that of the fleet, plus that of the edited routes.
    change = open_change(state, state.fleet_cost[control.fleet] - fleet_cost)
    if is_measured_at_end(problem):
        change += best_case_change(problem, state)
    order_waiting(state)
    for waiting in state.waiting[: control.waiting]:
        if change < inf:  # `place` returns infinity if it cannot stay below its limit
            change += place(problem, state, waiting, threshold - change)
    if change == inf:
        return False

    # A route that only changed its order is judged on its own, against a lower threshold, so that
    # a bad reordering is not accepted along with a good move. Under a spread limit that is
    # sometimes skipped, as a new order may be right only on all days together.
    together = has_spread(problem) and coin(state.rng)
    own_threshold = inf if together else threshold * tuned.ROUTE_HEAT
    change = judge_reordered_routes(problem, state, change, own_threshold)
    return bool(change < threshold) or is_measured_at_end(problem)
