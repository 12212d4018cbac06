"""The main loop of the tabu search: Algorithm 2 of the paper.

Each iteration makes the best move between drivers that is not tabu, and then reorders the routes
that it touched. After `gamma` iterations without improvement (TWI), an ejection chain shakes up
every driver's week.

The switches in `control` are parameters, which `conf/ts/paper.yaml` explains. A `limit` is the
cost that the first move on a route must stay below: -EPSILON allows only gains, and infinity any
move. `out` and `back` are the pairs of customers that a move sends each way, filled up with NOBODY.
"""

from math import inf

from convrptw.solvers.compiling import Record, by_reference, choice, helper, kernel
from convrptw.solvers.core.assignment import count_customers, main_driver
from convrptw.solvers.core.problem import NOBODY, UNPLACED, Problem, has_several_drivers
from convrptw.solvers.slicing.journal import EPSILON, running
from convrptw.solvers.tabu.best_plan import count_use, keep_if_best, offer_route, update_objective
from convrptw.solvers.tabu.bundles import ROUND, begin_round
from convrptw.solvers.tabu.ejection_chain import eject_and_return
from convrptw.solvers.tabu.handover import NO_PAIR, Pair, any_visit
from convrptw.solvers.tabu.inter_route import (
    best_inter_route_move,
    choose_partners,
    make_move,
    pairs_of,
)
from convrptw.solvers.tabu.intra_route import improve_route, rehash_week
from convrptw.solvers.tabu.phases import steer_fleet
from convrptw.solvers.tabu.state import EJECTION_CHAIN, State


@kernel
def tabu_search(problem: Problem, state: State) -> None:
    """Iterate until the journal says to pause."""
    problem = by_reference(problem)
    state = by_reference(state)
    control = state.control
    keep_if_best(problem, state)
    while running(state.journal):
        state.journal.iterations += 1
        ends_round = control.is_new_plan or state.journal.iterations % ROUND == 0
        if has_several_drivers(problem) and ends_round:
            begin_round(problem, state)
            for driver in range(state.plan.drivers):
                _note_new_week(problem, state, driver)
        # A plan is new at the start, and when the ejection pool has delivered one.
        if control.is_new_plan:
            intensify(problem, state)
            control.is_new_plan = False
        elif control.twi >= control.gamma:
            ejection_chain(problem, state)
            control.twi = 0 if control.restart_twi else control.twi
        improved = keep_if_best(problem, state)

        # Depending on the phase, this favours moves that empty one driver, or makes a vehicle free.
        steer_fleet(problem, state)
        move = best_inter_route_move(problem, state)
        if move.value < inf:
            inter_route_step(problem, state, move)
        else:
            intra_route_step(problem, state)

        improved |= keep_if_best(problem, state)
        control.twi = 0 if improved else control.twi + 1


@helper
def intensify(problem: Problem, state: State) -> None:
    """Make intra-route moves on every route, until none improves."""
    control = state.control
    control.ignoring_tabu = not control.tabu_intensification
    _improve_plan(problem, state, -EPSILON)
    control.ignoring_tabu = False


@helper
def ejection_chain(problem: Problem, state: State) -> None:
    """Shake up every driver's week, and begin the next phase."""
    control = state.control
    for driver in range(state.plan.drivers):
        if state.plan.visits_made[driver] and not state.journal.halt:
            eject_and_return(problem, state, driver)
    state.journal.usage[EJECTION_CHAIN].tries += 1
    update_objective(problem, state)
    count_use(state, EJECTION_CHAIN)
    if control.reintensify:
        intensify(problem, state)
    else:
        for driver in range(state.plan.drivers):
            _note_new_week(problem, state, driver)
    # The phase decides how `steer_fleet` treats the fleet. It will choose anew whom to empty.
    control.phase = control.phase + 1
    control.emptying = UNPLACED


@helper
def inter_route_step(problem: Problem, state: State, move: Record) -> None:
    """Make the move, better or worse, then improve the routes that it touched, or all routes."""
    make_move(problem, state, move)
    update_objective(problem, state)
    count_use(state, move.operator)
    if state.control.touched_routes_only:
        out, back = pairs_of(move)
        for driver in (move.giver, move.taker):
            _improve_week(problem, state, driver, out, back, -EPSILON)
    else:
        _improve_plan(problem, state, -EPSILON)


@helper
def intra_route_step(problem: Problem, state: State) -> None:
    """With no move between drivers to make, reorder routes even if they get longer.

    With `touched_routes_only`, those are the routes of a random customer, and otherwise all routes.
    """
    if state.control.touched_routes_only:
        node = choice(state.rng, problem.customers)
        _improve_week(problem, state, main_driver(state.plan, node), (node, NOBODY), NO_PAIR, inf)
    else:
        _improve_plan(problem, state, inf)


@helper
def _improve_plan(problem: Problem, state: State, limit: float) -> None:
    """Improve every route. The first move on each may add up to `limit`."""
    for driver in range(state.plan.drivers):
        _improve_week(problem, state, driver, NO_PAIR, NO_PAIR, limit)


@helper
def _improve_week(
    problem: Problem, state: State, driver: int, out: Pair, back: Pair, limit: float
) -> None:
    """Improve the driver's routes on the days when any of the customers `out` or `back` is visited.

    Without customers, improve all of them.
    """
    for day in range(problem.days):
        if out[0] == NOBODY or any_visit(state.plan, out, day) | any_visit(state.plan, back, day):
            improve_route(problem, state, driver, day, limit)
            # The best plan adopts the new order if it has a longer route of the same customers.
            offer_route(problem, state, driver, day)
    _note_new_week(problem, state, driver)


@helper
def _note_new_week(problem: Problem, state: State, driver: int) -> None:
    """Renew what depends on a driver's routes.

    That is their hash, under which moves are cached, and each customer's partner in a 2-exchange.
    """
    rehash_week(state, driver)
    choose_partners(problem, state, driver)
    state.journal.effort += 4 * problem.days * (count_customers(state.plan, driver) + 1)
