"""Choosing and making intra-route moves under their tabu list.

An entry of the list is a visiting order that a move left behind: for the next `tenure_intra`
intra-route moves, none may bring it back, unless that gives a new best plan.
"""

import numpy as np

from convrptw.solvers.compiling import Array, helper, inline, scramble
from convrptw.solvers.core.evaluation import violated
from convrptw.solvers.core.plan import duty_of
from convrptw.solvers.core.problem import TOLERANCE, Problem
from convrptw.solvers.core.routes import copy_route
from convrptw.solvers.core.spread import has_spread, keeps_spread
from convrptw.solvers.slicing.journal import EPSILON
from convrptw.solvers.tabu import reordering
from convrptw.solvers.tabu.best_plan import count_use
from convrptw.solvers.tabu.reordering import Reordering, origin
from convrptw.solvers.tabu.state import INTRA_RELOCATE, OR_OPT, TWO_OPT, State

NO_MOVE = (0, 0, 0)
ALL_THREE = -1  # in place of an operator


@helper
def order_key(keys: Array, route: Array, size: int, day: int, move: Reordering) -> np.uint64:
    """A hash of the day and of the visiting order after the move."""
    key = keys[0, 0] ^ np.uint64(day)
    for position in range(1, size + 1):
        source = origin(move, position) if move[0] <= position < move[2] else position
        key = scramble(key) ^ keys[0, route[source].node]
    # `scramble` is linear, and a week's key is the XOR of its days', so like days could cancel out.
    for _ in range(2):
        key = scramble(key ^ ((key >> np.uint64(32)) * (key & np.uint64(0xFFFFFFFF))))
    return np.uint64(key)


@helper
def _admissible(
    problem: Problem, state: State, driver: int, day: int, move: Reordering, travel: float
) -> bool:
    route, trip = state.plan.stops[driver, day], state.plan.trips[driver, day]
    if violated(reordering.lateness_after(problem, route, trip.limits, day, move, TOLERANCE)):
        return False
    control, status = state.control[0], state.journal.status[0]
    exempt = control.ignoring_tabu or control.objective + travel < status.best - EPSILON
    if not exempt and is_listed(state, order_key(state.keys, route, trip.visits, day, move)):
        return False
    if not has_spread(problem):
        return True
    copy_route(state.plan, driver, state.backup, driver, day)
    reordering.reorder(problem, state.plan, driver, day, move)
    steady = keeps_spread(problem, state.plan, driver, status)
    copy_route(state.backup, driver, state.plan, driver, day)
    return steady


@inline
def is_listed(state: State, key: np.uint64) -> bool:
    control = state.control[0]
    entry = state.left_orders[key % np.uint64(len(state.left_orders))]
    while entry.key != key and entry.until > control.intra_moves and not control.forgetful_list:
        entry = state.displaced[entry.until % len(state.displaced)]
    return bool(entry.key == key and entry.until > control.intra_moves)


@inline
def add_to_list(state: State, key: np.uint64) -> None:
    control, slot = state.control[0], key % np.uint64(len(state.left_orders))
    control.intra_moves += 1
    entry, until = state.left_orders[slot], control.intra_moves + control.tenure_intra
    state.displaced[until % len(state.displaced)] = entry
    entry.key, entry.until = key, until


@helper
def best_reordering(
    problem: Problem, state: State, driver: int, day: int, limit: float, operator: int
) -> tuple[Reordering, float]:
    """The operator's best feasible move that is not tabu and adds less travel than the limit."""
    route, size = state.plan.stops[driver, day], state.plan.trips[driver, day].visits
    control, usage, any_one = state.control[0], state.journal.usage, operator == ALL_THREE
    relocates = control.intra_relocate and (any_one or operator == INTRA_RELOCATE)
    reverses = control.two_opt and (any_one or operator == TWO_OPT)
    shifts = control.or_opt and (any_one or operator == OR_OPT)
    best, stretch = NO_MOVE, reordering.LONGEST_STRETCH if shifts else int(relocates)
    for first in range(1, size):
        for split in range(first + 1 + int(not relocates), size + 1):
            longest = size if split - first <= stretch else stretch
            for end in range(split + 1 + int(not relocates), min(split + longest, size + 1) + 1):
                move = (first, split, end)
                travel = reordering.swap_travel(problem, route, move)
                if travel < limit and _admissible(problem, state, driver, day, move, travel):
                    best, limit = move, travel
        turned = reordering.turning_cost(problem, route, first)
        for end in range(first + 3, size + 2 if reverses else 0):
            turned += reordering.turning_cost(problem, route, end - 2)
            move = (first, first, end)
            travel = reordering.reversal_travel(problem, route, first, end, turned)
            if travel < limit and _admissible(problem, state, driver, day, move, travel):
                best, limit = move, travel
    state.journal.status[0].effort += (stretch + reverses) * size * size // 2
    usage[INTRA_RELOCATE].tries += relocates
    usage[TWO_OPT].tries += reverses
    usage[OR_OPT].tries += shifts
    return best, limit


@helper
def improve_route(problem: Problem, state: State, driver: int, day: int, limit: float) -> None:
    """Make the best move that adds less than `limit`, then improving ones while there are any.

    The move is the best of all three operators', or they take turns to make their own best.
    """
    plan, control = state.plan, state.control[0]
    route, size = plan.stops[driver, day], plan.trips[driver, day].visits
    turn, failed, turns = 0, 0, 1 if control.best_of_three else 3
    while size > 1 and failed < turns and not state.journal.status[0].halt:
        operator = ALL_THREE if control.best_of_three else INTRA_RELOCATE + turn % turns
        move, travel = best_reordering(problem, state, driver, day, limit, operator)
        turn, failed = turn + 1, failed + 1 if move == NO_MOVE else 0
        if failed:
            continue
        if not control.ignoring_tabu:
            add_to_list(state, order_key(state.keys, route, size, day, NO_MOVE))
        reordering.reorder(problem, plan, driver, day, move)
        control.objective += travel
        count_use(state, reordering.operator_of(move))
        # Relative, so that rounding in very long legs never passes for a gain.
        limit = -EPSILON - 1e-12 * plan.trips[driver, day].travel


@helper
def rehash_week(state: State, driver: int) -> None:
    plan = state.plan
    key = np.uint64(duty_of(plan, driver).kind_id) << np.uint64(20)
    for day in range(plan.trips.shape[1]):
        size = plan.trips[driver, day].visits
        key ^= order_key(state.keys, plan.stops[driver, day], size, day, NO_MOVE)
    state.week_keys[driver] = key
