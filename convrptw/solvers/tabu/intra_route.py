"""Choosing and making moves within one route, under their tabu list.

A move `(first, split, end)` swaps the stretches of positions [first, split) and [split, end), or
reverses [first, end) if split == first. Position 0 is the depot.

An entry of the tabu list is a visiting order that a move left behind. For the next `tenure_intra`
intra-route moves, none may bring it back, unless that gives a new best plan. The list is the hash
table `state.left_orders`. An entry has the order's hash as its `key`, and is tabu while its `until`
is above `control.intra_moves`, the number of entries added so far.
"""

from math import inf

import numpy as np

from convrptw.solvers.compiling import helper, inline, scramble
from convrptw.solvers.core.plan import copy_route, extra_limits_of, route_of
from convrptw.solvers.core.problem import TOLERANCE, Problem
from convrptw.solvers.core.spread import keeps_spread
from convrptw.solvers.core.spread_groups import has_spread
from convrptw.solvers.core.time_costs import has_time_costs
from convrptw.solvers.core.violations import violated
from convrptw.solvers.slicing.journal import EPSILON
from convrptw.solvers.tabu.best_plan import count_use
from convrptw.solvers.tabu.reordering import (
    LONGEST_STRETCH,
    Reordering,
    lateness_after,
    operator_of,
    origin,
    reorder,
    reversal_travel,
    swap_travel,
    turning_cost,
)
from convrptw.solvers.tabu.state import INTRA_RELOCATE, OR_OPT, TWO_OPT, State
from convrptw.solvers.tabu.time_costs import most_saved_by_times, note_weeks, reordering_cost

# This move changes nothing. It stands for no move found, and for a route's present order.
NO_MOVE = (0, 0, 0)
ALL_THREE = -1  # in place of an operator: try relocate, 2-opt and Or-opt together


@helper
def order_key(state: State, driver: int, day: int, move: Reordering) -> np.uint64:
    """A hash of the day and of the visiting order after the move, which is not made.

    `state.keys[0, node]` is a fixed random number for each node. The other rows of `keys` serve
    only the cache in `handover.py`. `origin` gives the position that a visit had before the move.
    """
    route, summary = route_of(state.plan, driver, day)
    key = state.keys[0, 0] ^ np.uint64(day)
    for position in range(1, summary.visits + 1):
        source = origin(move, position) if move[0] <= position < move[2] else position
        key = scramble(key) ^ state.keys[0, route[source].node]
    # `scramble` only shifts and XORs, and `rehash_week` XORs the days' keys, so equal routes on two
    # days would cancel out. Multiplying the key's two halves prevents that.
    for _ in range(2):
        key = scramble(key ^ ((key >> np.uint64(32)) * (key & np.uint64(0xFFFFFFFF))))
    return np.uint64(key)


@inline
def _admissible_cost(
    problem: Problem,
    state: State,
    driver: int,
    day: int,
    move: Reordering,
    travel: float,
    limit: float,
) -> float:
    """The cost of a move that adds this travel; infinite unless admissible and below `limit`."""
    cost = travel
    if has_time_costs(problem):
        cost = reordering_cost(problem, state, driver, day, move, travel, limit)
    return cost if cost < limit and _admissible(problem, state, driver, day, move, cost) else inf


@inline
def _most_travel(problem: Problem, limit: float, saved_by_times: float) -> float:
    """A move that adds this much travel cannot cost less than the limit."""
    return max(limit, 0.0) + saved_by_times if has_time_costs(problem) else limit


@helper
def _admissible(
    problem: Problem, state: State, driver: int, day: int, move: Reordering, cost: float
) -> bool:
    """Whether a move keeps every rule, and is either not tabu or gives a new best plan."""
    route, summary = route_of(state.plan, driver, day)
    if violated(lateness_after(problem, route, summary.limits, day, move, TOLERANCE)):
        return False
    plan = state.plan
    control = state.control
    journal = state.journal
    # `ignoring_tabu` is set while the search polishes all routes with the list switched off.
    exempt = control.ignoring_tabu or control.objective + cost < journal.best - EPSILON
    if not exempt and is_listed(state, order_key(state, driver, day, move)):
        return False
    if not has_spread(problem):
        return True
    # The spread can be measured only on real routes, so the move is made, tested and undone.
    copy_route(plan, driver, state.backup, driver, day)
    reorder(problem, plan, driver, day, move)
    steady = keeps_spread(problem, plan, driver, journal)
    copy_route(state.backup, driver, plan, driver, day)
    return steady


@inline
def is_listed(state: State, key: np.uint64) -> bool:
    """Whether the visiting order with this hash is tabu.

    A slot of the table holds only its newest entry. With `forgetful_list`, older ones are lost.
    Otherwise each entry leads to the one that it replaced (see `add_to_list`). The walk along that
    chain ends at the first expired entry, since all further ones are older still.
    """
    control = state.control
    entry = state.left_orders[key % np.uint64(len(state.left_orders))]
    while entry.key != key and entry.until > control.intra_moves and not control.forgetful_list:
        entry = state.displaced[entry.until % len(state.displaced)]
    return bool(entry.key == key and entry.until > control.intra_moves)


@inline
def add_to_list(state: State, key: np.uint64) -> None:
    """Make the visiting order with this hash tabu, and count one intra-route move."""
    control = state.control
    slot = key % np.uint64(len(state.left_orders))
    control.intra_moves += 1
    entry = state.left_orders[slot]
    until = control.intra_moves + control.tenure_intra
    # Save the slot's old entry in the ring `displaced`, at the place given by the new entry's
    # `until`, which no other entry shares. Unless the list is forgetful, the ring has at least
    # `tenure_intra` places, so a place is reused only after the entry that leads to it has expired.
    state.displaced[until % len(state.displaced)] = entry
    entry.key = key
    entry.until = until


@helper
def best_reordering(
    problem: Problem, state: State, driver: int, day: int, limit: float, operator: int
) -> tuple[Reordering, float]:
    """The operator's best admissible move that adds less cost than `limit`, and what it adds.

    If there is none, the move is NO_MOVE. The parameters `control.intra_relocate`, `two_opt` and
    `or_opt` say which operators are switched on.
    """
    route = state.plan.stops[driver, day]
    size = state.plan.summaries[driver, day].visits
    control = state.control
    usage = state.journal.usage
    any_one = operator == ALL_THREE
    relocates = control.intra_relocate and (any_one or operator == INTRA_RELOCATE)
    reverses = control.two_opt and (any_one or operator == TWO_OPT)
    shifts = control.or_opt and (any_one or operator == OR_OPT)
    best = NO_MOVE
    saved = most_saved_by_times(problem, state, driver, day)
    note_weeks(problem, state)
    # One of the two swapped stretches has at most `stretch` visits: 3 for Or-opt, 1 for relocate.
    # Without relocate, the loops begin one position later, so that both have at least two.
    stretch = LONGEST_STRETCH if shifts else int(relocates)
    for first in range(1, size):
        for split in range(first + 1 + int(not relocates), size + 1):
            longest = size if split - first <= stretch else stretch
            for end in range(split + 1 + int(not relocates), min(split + longest, size + 1) + 1):
                move = (first, split, end)
                travel = swap_travel(problem, route, move)
                if travel < _most_travel(problem, limit, saved):
                    cost = _admissible_cost(problem, state, driver, day, move, travel, limit)
                    if cost < limit:
                        best, limit = move, cost
        # 2-opt reverses three visits or more, as reversing two is a relocate. `turned` sums what
        # the legs inside the stretch add when they are driven backwards.
        turned = turning_cost(problem, route, first)
        for end in range(first + 3, size + 2 if reverses else 0):
            turned += turning_cost(problem, route, end - 2)
            move = (first, first, end)
            travel = reversal_travel(problem, route, first, end, turned)
            if travel < _most_travel(problem, limit, saved):
                cost = _admissible_cost(problem, state, driver, day, move, travel, limit)
                if cost < limit:
                    best, limit = move, cost
    state.journal.effort += (stretch + reverses) * size * size // 2
    usage[INTRA_RELOCATE].tries += relocates
    usage[TWO_OPT].tries += reverses
    usage[OR_OPT].tries += shifts
    return best, limit


@helper
def improve_route(problem: Problem, state: State, driver: int, day: int, limit: float) -> None:
    """Make the best move that adds less than `limit`, then improving ones while there are any.

    With `best_of_three`, each move is the best of all three operators'. Otherwise they take turns,
    until all three have failed in a row. The three have consecutive numbers from INTRA_RELOCATE.
    """
    plan = state.plan
    control = state.control
    summary = plan.summaries[driver, day]
    turn = 0
    failed = 0
    turns = 1 if control.best_of_three else 3
    while summary.visits > 1 and failed < turns and not state.journal.halt:
        operator = ALL_THREE if control.best_of_three else INTRA_RELOCATE + turn % turns
        move, cost = best_reordering(problem, state, driver, day, limit, operator)
        turn = turn + 1
        failed = failed + 1 if move == NO_MOVE else 0
        if failed:
            continue
        if not control.ignoring_tabu:
            add_to_list(state, order_key(state, driver, day, NO_MOVE))
        reorder(problem, plan, driver, day, move)
        control.objective += cost
        count_use(state, operator_of(move))
        # Further moves must gain. The margin grows with the route's cost, as rounding errors do.
        limit = -EPSILON - 1e-12 * summary.cost


@helper
def rehash_week(state: State, driver: int) -> None:
    """Renew `state.week_keys[driver]`, the hash of the driver's kind and of all its routes.

    `handover.py` caches under this hash what it costs the driver to lose or gain customers. Once a
    route changes, so does the hash, and the old results are no longer found.
    """
    plan = state.plan
    # Equal routes may share results only among interchangeable drivers, who have one `kind_id`. The
    # size of the shift is arbitrary: different kinds only need to start from different keys.
    key = np.uint64(extra_limits_of(plan, driver).kind_id) << np.uint64(20)
    for day in range(plan.summaries.shape[1]):
        key ^= order_key(state, driver, day, NO_MOVE)
    state.week_keys[driver] = key
