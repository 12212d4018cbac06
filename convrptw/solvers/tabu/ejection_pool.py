"""Saving a driver with the ejection pool of Nagata and Bräysy (2009).

The pool works on a copy of the best plan. One driver's customers wait in the pool, and are placed
one by one. A customer who fits nowhere ejects up to two others: those who have least often failed
to fit. Random moves then make room elsewhere. Once the pool is empty, the tabu search takes the
plan.

In a move, the customers `out` go from the *giver* to the *taker*, and those in `back` go the other
way. Both are pairs, filled up with NOBODY, which is 0. The giver UNPLACED stands for the pool. A
*handover* is one driver's side of a move.
"""

import math
from math import inf
from typing import NamedTuple

from convrptw.solvers.compiling import (
    Array,
    Record,
    below,
    by_reference,
    choice,
    helper,
    inline,
    integers,
    kernel,
    layout,
    records,
    shuffle,
    uniform,
)
from convrptw.solvers.core.assignment import (
    driver_to_empty,
    is_only_work,
    list_customers,
    main_driver,
    remove_visits,
)
from convrptw.solvers.core.neighbours import typical_travel
from convrptw.solvers.core.objective import cost_of_driver
from convrptw.solvers.core.plan import Plan, clone, copy_plan
from convrptw.solvers.core.problem import NOBODY, UNPLACED, Problem
from convrptw.solvers.core.spread_groups import has_spread
from convrptw.solvers.core.violations import violated
from convrptw.solvers.slicing.journal import running
from convrptw.solvers.tabu.best_plan import count_use, keep_if_best, update_objective
from convrptw.solvers.tabu.bundles import bundle_by_driver
from convrptw.solvers.tabu.handover import (
    NO_PAIR,
    Pair,
    cost_under_spread_limit,
    evaluate_handover,
    move_customers,
)
from convrptw.solvers.tabu.state import EJECTION_POOL, State

SHAKES = 100  # random moves that are tried after an ejection
SHAKEN_NEIGHBOURS = 15  # the nearest customers, with whose drivers those moves are tried
PATIENCE = 5000  # placements, after which another driver of the best plan is emptied
PROGRESS = layout(
    waiting="i8",  # how many customers are in the pool
    placements="i8",  # tries to place a customer since this driver was emptied
    fleet="i8",  # of the pool's own plan
    delivered="i8",  # the fleet of the last plan that the tabu search took
    temperature="f8",  # the mean of the cost that a random move may add
)


class Pool(NamedTuple):
    plan: Plan
    progress: Record  # PROGRESS
    waiting: Array  # a stack of customers
    failures: Array  # [node]: one more than how often it did not fit
    neighbours: Array  # [node, rank]: the nearest customers


def new_pool(problem: Problem, plan: Plan, neighbours: Array) -> Pool:
    progress = records(1, PROGRESS)[0]
    nodes = len(problem.travel)
    # No plan has been delivered yet, so this starts above any fleet.
    progress.delivered = nodes
    progress.temperature = typical_travel(problem)
    waiting, failures = integers(2, nodes)
    return Pool(clone(plan), progress, waiting, failures, neighbours)


@helper
def has_work(problem: Problem, state: State, pool: Pool) -> bool:
    """Whether a smaller fleet than the best plan's may exist, would pay, and is still to find."""
    fleet = state.control.best_fleet
    possible = problem.fewest_drivers < fleet <= pool.progress.delivered
    return bool(possible and cost_of_driver(problem.fleet_cost, fleet) > 0)


@kernel
def empty_drivers(problem: Problem, state: State, pool: Pool) -> None:
    """Place waiting customers until the journal says to pause, or there is no more to do."""
    problem = by_reference(problem)
    state = by_reference(state)
    pool = by_reference(pool)
    control = state.control
    progress = pool.progress
    while running(state.journal) and has_work(problem, state, pool):
        state.journal.iterations += 1
        state.journal.usage[EJECTION_POOL].tries += 1
        # The tabu search may have reached the pool's fleet by itself since the pool's last turn.
        overtaken = control.best_fleet <= progress.fleet
        if overtaken or not progress.waiting or progress.placements > PATIENCE:
            _start_emptying(problem, state, pool)
        _place_next(problem, state, pool)
        if not progress.waiting:
            copy_plan(pool.plan, state.plan)
            progress.delivered = progress.fleet
            # The tabu search will polish the new plan's routes first. Its count of iterations
            # without improvement restarts, and it drops its own choice of a driver to empty.
            control.is_new_plan = True
            control.twi = 0
            control.emptying = UNPLACED
            update_objective(problem, state)
            count_use(state, EJECTION_POOL)
            keep_if_best(problem, state)


@helper
def _start_emptying(problem: Problem, state: State, pool: Pool) -> None:
    """Start again from the best plan, with one driver's customers in the pool."""
    plan = pool.plan
    progress = pool.progress
    copy_plan(state.best, plan)
    emptied = driver_to_empty(plan, state.rng)
    bundle_by_driver(problem, state, plan, emptied)
    progress.waiting = list_customers(problem, plan, emptied, pool.waiting)
    shuffle(state.rng, pool.waiting, progress.waiting)
    for node in pool.waiting[: progress.waiting]:
        remove_visits(problem, plan, node, emptied)
    for node in problem.customers:
        pool.failures[node] = 1
    progress.placements = 0
    progress.fleet = state.control.best_fleet - 1


@helper
def _place_next(problem: Problem, state: State, pool: Pool) -> None:
    """Place the customer on top of the stack. If that is hard, make random moves afterwards."""
    progress = pool.progress
    progress.placements += 1
    node = pool.waiting[progress.waiting - 1]
    taker, ejected = _best_place(problem, state, pool, node)
    if taker == UNPLACED:
        shuffle(state.rng, pool.waiting, progress.waiting)
    else:
        move_customers(problem, state, pool.plan, UNPLACED, taker, (node, NOBODY), ejected)
        progress.waiting -= 1
        for other in ejected:
            if other != NOBODY:
                pool.waiting[progress.waiting] = other
                progress.waiting += 1
    if taker == UNPLACED or ejected[0] != NOBODY:
        pool.failures[node] += 1
        for _ in range(SHAKES):
            _random_move(problem, state, pool)


@helper
def _best_place(problem: Problem, state: State, pool: Pool, node: int) -> tuple[int, Pair]:
    """Choose a driver for the customer, and up to two others whom that driver ejects.

    The ejected should have the fewest failures in sum, and then the cost should be least. The
    driver is UNPLACED if the customer fits nowhere even so.
    """
    plan = pool.plan
    journal = state.journal
    own = state.scratch
    taker = UNPLACED
    ejected = NO_PAIR
    least = (inf, inf)
    for leaving in range(3):  # how many are ejected; each has at least one failure
        for driver in range(plan.drivers):
            if not plan.visits_made[driver] or least[0] < leaving or journal.halt:
                continue
            count = list_customers(problem, plan, driver, own) if leaving else 1
            journal.effort += count
            for first in range(count):
                for second in range(first if leaving == 2 else 1):
                    # Multiplying by False gives NOBODY, who has no failures. So the same loops try
                    # nobody, each single customer, and each two customers.
                    pair = (own[first] * (leaving > 0), own[second] * (leaving > 1))
                    failures = float(pool.failures[pair[0]] + pool.failures[pair[1]])
                    if failures <= least[0]:
                        cost = _added_cost(problem, state, pool, driver, pair, (node, NOBODY))
                        better = cost < inf and (failures, cost) < least
                        if better and _keeps_spread_limit(
                            problem, state, plan, UNPLACED, driver, node, pair
                        ):
                            taker = driver
                            ejected = pair
                            least = (failures, cost)
    return taker, ejected


@helper
def _random_move(problem: Problem, state: State, pool: Pool) -> None:
    """Make a random relocation or exchange between neighbours, unless it adds much cost."""
    plan = pool.plan
    rng = state.rng
    node = choice(rng, problem.customers)
    other = choice(rng, pool.neighbours[node])
    giver = main_driver(plan, node)
    taker = main_driver(plan, other)
    state.journal.effort += 2
    if giver == taker or UNPLACED in (giver, taker) or is_only_work(plan, node):
        return
    out = (node, NOBODY)
    # With equal chances, nobody comes back (a relocation) or `other` does (an exchange).
    back = (other * below(rng, 2), NOBODY)
    # As in simulated annealing, the cost that may be added is drawn exponentially.
    allowed = -pool.progress.temperature * math.log(uniform(rng))
    cost = _added_cost(problem, state, pool, taker, back, out)
    cheap = cost < inf and cost + _added_cost(problem, state, pool, giver, out, back) < allowed
    if cheap and _keeps_spread_limit(problem, state, plan, giver, taker, node, back):
        move_customers(problem, state, plan, giver, taker, out, back)


@inline
def _keeps_spread_limit(
    problem: Problem, state: State, plan: Plan, giver: int, taker: int, node: int, back: Pair
) -> bool:
    """Whether giving `node` to the taker, for those who come `back`, keeps any spread limit."""
    if not has_spread(problem):
        return True
    cost = cost_under_spread_limit(problem, state, plan, giver, taker, (node, NOBODY), back)
    return cost < inf


@helper
def _added_cost(
    problem: Problem, state: State, pool: Pool, driver: int, leaving: Pair, arriving: Pair
) -> float:
    """The cost that a handover adds, which is infinite if it breaks a rule."""
    cost, lateness, _, effort = evaluate_handover(problem, pool.plan, driver, leaving, arriving)
    state.journal.effort += effort
    return inf if violated(lateness) else cost
