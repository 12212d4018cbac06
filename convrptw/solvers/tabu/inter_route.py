"""The moves between drivers, their tabu list, and the choice of the best move.

In a move, up to two customers go `out` from the *giver* to the *taker*, and up to two come `back`.
An entry of the tabu list is a customer and the driver that it left. For `tenure_inter` iterations
it may not return, unless that gives a new best plan.

`out` and `back` are pairs, filled up with NOBODY, which is 0. A *handover* is one driver's side of
a move. `control.twi` counts the iterations without improvement, and the thresholds `alpha`, `beta`
and `delta` say from which count an operator is active. *Refactibilization* is the paper's repair of
a late route by relocating visits within it.
"""

from math import inf

from convrptw.solvers.compiling import Record, below, helper, inline
from convrptw.solvers.core.assignment import is_only_work, main_driver
from convrptw.solvers.core.plan import visits_of
from convrptw.solvers.core.problem import NOBODY, Problem, has_several_drivers, rules_of
from convrptw.solvers.core.spread_groups import has_spread
from convrptw.solvers.core.violations import violated
from convrptw.solvers.slicing.journal import EPSILON
from convrptw.solvers.tabu.handover import (
    NO_PAIR,
    Pair,
    cached_handover,
    cost_under_spread_limit,
    move_customers,
)
from convrptw.solvers.tabu.phases import fleet_change, pull
from convrptw.solvers.tabu.state import EXCHANGE, REFACTIBILIZATION, RELOCATE, TWO_EXCHANGE, State
from convrptw.solvers.tabu.time_costs import balance_change, note_weeks


@inline
def pairs_of(move: Record) -> tuple[Pair, Pair]:
    """The customers who go out in a MOVE, and those who come back."""
    return (move.first, move.second), (move.first_back, move.second_back)


@inline
def _is_tabu(state: State, pair: Pair, driver: int) -> bool:
    until = state.tabu_until
    now = state.journal.iterations
    return bool(max(until[pair[0], driver], until[pair[1], driver]) > now)


@inline
def _consider(
    problem: Problem, state: State, operator: int, giver: int, taker: int, out: Pair, back: Pair
) -> None:
    """Rank a move. If it is late and `all_repairs` is set, rank its repaired form at once too."""
    if _rank(problem, state, operator, giver, taker, out, back):
        _rank(problem, state, REFACTIBILIZATION, giver, taker, out, back)


@helper
def _rank(
    problem: Problem, state: State, operator: int, giver: int, taker: int, out: Pair, back: Pair
) -> bool:
    """Keep the move in `state.moves[0]` if it is feasible, admissible and the best so far.

    A move that makes a route late may be worth a repair. If all such moves are repaired, this
    returns True. Otherwise the most promising are queued in `state.moves[1:]`. A move is queued
    only if it beats the best one found before it, so the order of the scan matters.
    """
    control = state.control
    repaired = operator == REFACTIBILIZATION
    # Only RELOCATE and EXCHANGE, the first two operators, have their late moves repaired.
    repairable = operator <= EXCHANGE and control.twi >= control.delta
    routes, lateness, takers_time = cached_handover(problem, state, taker, back, out, repaired)
    if lateness == inf or (violated(lateness) and not repairable):
        return False
    more, more_lateness, givers_time = cached_handover(problem, state, giver, out, back, repaired)
    routes += more  # what the move adds to the cost of the routes
    lateness += more_lateness
    cost, guiding_cost = 0.0, 0.0
    if back[0] == NOBODY:  # only a relocation can change the fleet
        cost, guiding_cost = fleet_change(problem, state, out[0], taker)
    # `cost` is the true change in the fleet's cost. The ranking uses `guiding_cost`, which is 0 for
    # a vehicle that is free in this phase, and `pull`, which rewards leaving the driver being
    # emptied.
    value = routes + guiding_cost + pull(state, giver, taker, out, back)
    if rules_of(problem).balance_cost:
        balance = balance_change(problem, state, giver, givers_time, taker, takers_time)
        cost += balance
        value += balance
    if violated(lateness):
        if not repairable or control.all_repairs:
            return bool(repairable and lateness < inf)
        if value >= state.moves[0].value:
            return False
        value += lateness
        slot = state.moves[1]  # it would replace the worst of the queued moves
        for queued in state.moves[2:]:
            slot = queued if queued.value > slot.value else slot
    else:
        slot = state.moves[0]
    # With `vehicle_must_pay`, no move may both open a vehicle at a cost and be worse overall.
    if value >= slot.value or (control.vehicle_must_pay and guiding_cost > 0 and value > 0):
        return False
    if has_spread(problem) and not violated(lateness):
        # The cached cost ignores the spread limit, so the move is tried on the real routes.
        made = cost_under_spread_limit(problem, state, state.plan, giver, taker, out, back)
        more = made - routes
        routes += more
        value += more
        if value >= slot.value:
            return False
    gives_best = control.objective + routes + cost < state.journal.best - EPSILON
    tabu_sides = int(_is_tabu(state, out, taker)) + int(_is_tabu(state, back, giver))
    # A swap is tabu if either direction is, or without `tabu_if_either` only if both are.
    sides_that_forbid = 1 if control.tabu_if_either or back[0] == NOBODY else 2
    if gives_best or tabu_sides < sides_that_forbid:
        slot.operator = operator
        slot.giver = giver
        slot.taker = taker
        slot.value = value
        slot.first, slot.second = out
        slot.first_back, slot.second_back = back
    return False


@helper
def scan_relocations(problem: Problem, state: State) -> None:
    """Consider giving each customer to another driver, on all of its days."""
    plan = state.plan
    everywhere = state.control.all_neighbours
    # `near[driver] == node` will mark the drivers who serve one of that node's nearest customers.
    near = state.scratch
    idle = 0  # the first idle driver, who stands for all of them unless there is a roster
    while idle < plan.drivers and plan.visits_made[idle]:
        idle += 1
    for driver in range(plan.drivers):
        near[driver] = NOBODY
    for node in problem.customers:
        giver = main_driver(plan, node)
        if not everywhere:
            for other in state.neighbours[node]:
                near[main_driver(plan, other)] = node
        for taker in range(plan.drivers):
            if plan.visits_made[taker]:
                open_to_it = taker != giver and (everywhere or near[taker] == node)
            else:
                roster = bool(rules_of(problem).roster)
                open_to_it = roster or (taker == idle and not is_only_work(plan, node))
            if open_to_it:
                _consider(problem, state, RELOCATE, giver, taker, (node, NOBODY), NO_PAIR)
    state.journal.usage[RELOCATE].tries += 1


@inline
def _partner(problem: Problem, state: State, node: int) -> int:
    """The customer's partner from `choose_partners`, unless their bundles have other drivers."""
    plan = state.plan
    partner = int(state.customers[node].partner)
    is_apart = has_several_drivers(problem) and main_driver(plan, partner) != main_driver(
        plan, node
    )
    return NOBODY if is_apart else partner


@helper
def scan_exchanges(problem: Problem, state: State, operator: int) -> None:
    """Consider two customers swapping drivers. In a 2-exchange, each takes its partner along."""
    plan = state.plan
    everywhere = state.control.all_neighbours
    paired = operator == TWO_EXCHANGE
    for index, node in enumerate(problem.customers):
        giver = main_driver(plan, node)
        partner = _partner(problem, state, node) * paired  # multiplying by False gives NOBODY
        if state.journal.halt or (paired and partner == NOBODY):
            continue
        for rank in range(index if everywhere else state.neighbours.shape[1]):
            other = problem.customers[rank] if everywhere else state.neighbours[node, rank]
            taker = main_driver(plan, other)
            its_partner = _partner(problem, state, other) * paired
            if taker != giver and (its_partner != NOBODY or not paired):
                out = (node, partner)
                back = (other, its_partner)
                _consider(problem, state, operator, giver, taker, out, back)
    state.journal.usage[operator].tries += 1


@helper
def scan_repairs(problem: Problem, state: State) -> None:
    """Refactibilization: repair the queued late relocations and exchanges, and rank them again."""
    for late in state.moves[1:]:
        if late.value < inf and not state.journal.halt:
            out, back = pairs_of(late)
            _rank(problem, state, REFACTIBILIZATION, late.giver, late.taker, out, back)
    state.journal.usage[REFACTIBILIZATION].tries += 1


@helper
def best_inter_route_move(problem: Problem, state: State) -> Record:
    """The best admissible move of the active operators. Its value is infinite if there is none."""
    control = state.control
    note_weeks(problem, state)
    for move in state.moves:
        move.value = inf
    if control.relocate:
        scan_relocations(problem, state)
    if control.twi >= control.alpha:
        scan_exchanges(problem, state, EXCHANGE)
    if control.twi >= control.beta:
        scan_exchanges(problem, state, TWO_EXCHANGE)
    if control.twi >= control.delta:
        scan_repairs(problem, state)
    return state.moves[0]


@helper
def make_move(problem: Problem, state: State, move: Record) -> None:
    """Change the routes and the assignment, and make the way back tabu."""
    out, back = pairs_of(move)
    move_customers(problem, state, state.plan, move.giver, move.taker, out, back)
    until = state.journal.iterations + 1 + state.control.tenure_inter
    for driver, leaving in ((move.taker, back), (move.giver, out)):
        for node in leaving:
            if node != NOBODY:
                state.tabu_until[node, driver] = until


@helper
def choose_partners(problem: Problem, state: State, driver: int) -> None:
    """Pair each customer with the one visited next, on a random day where there is one."""
    plan = state.plan
    for day in range(problem.days):
        for stop in visits_of(plan, driver, day):
            state.customers[stop.node].partner = NOBODY
    first_day = below(state.rng, problem.days)
    for offset in range(problem.days):
        visits = visits_of(plan, driver, (first_day + offset) % problem.days)
        for index in range(len(visits) - 1):
            state.customers[visits[index].node].partner = visits[index + 1].node
