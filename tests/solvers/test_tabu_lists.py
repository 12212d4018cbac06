"""What is tabu, for how long, and when a tabu move is made all the same."""

import numpy as np
import pytest

from convrptw.model.instance import Instance
from convrptw.model.solution import Solution
from convrptw.model.travel import euclidean_times
from convrptw.solvers.core.problem import UNPLACED
from convrptw.solvers.tabu.best_plan import update_objective
from convrptw.solvers.tabu.inter_route import best_inter_route_move, make_move
from convrptw.solvers.tabu.intra_route import (
    ALL_THREE,
    NO_MOVE,
    add_to_list,
    best_reordering,
    improve_route,
    is_listed,
)
from tests.solvers.recompute import nodes_of, search_after

TENURE = 3


def search_from(routes, points, demand, **parameters):
    """One day without windows, a capacity of 10, and the start as the best plan so far."""
    coordinates, nodes = np.array([(0, 0), *points], float), len(points) + 1
    instance = Instance(
        name="open",
        ids=tuple(map(str, range(1, nodes))),
        capacity=10.0,
        demand=np.array([0, *demand], float)[:, None],
        service=np.zeros((nodes, 1)),
        ready=np.zeros(nodes),
        due=np.full(nodes, 1e4),
        travel=euclidean_times(coordinates, "nearest"),
        coordinates=coordinates,
    )
    start = Solution.from_routes([route] for route in routes)
    run = search_after(instance, 0, start, cache=False, **parameters)
    run.state.control.emptying = UNPLACED
    return run.problem, run.state


@pytest.fixture
def moved_away():
    """In iteration 10, customer 3 has left its neighbour's driver for the far one.

    The others are too heavy to share a driver, so the only relocation is back again.
    """
    points = [(0, 50), (0, -50), (5, 50)]
    problem, state = search_from([[1, 3], [2]], points, [6, 6, 1], tenure_inter=TENURE)
    state.journal.iterations = 10
    make_move(problem, state, best_inter_route_move(problem, state))
    update_objective(problem, state)
    assert state.plan.driver_of[1:].tolist() == [0, 1, 1]
    return problem, state


def goes_back(problem, state, iteration):
    state.journal.iterations = iteration
    move = best_inter_route_move(problem, state)
    return bool(move.value < np.inf and (move.first, move.taker) == (3, 0))


def test_a_customer_may_not_return_for_exactly_the_tenure(moved_away):
    allowed = [goes_back(*moved_away, iteration) for iteration in range(11, 16)]
    assert allowed == [False] * TENURE + [True, True]


def test_a_tabu_return_is_made_only_if_it_beats_the_best_plan(moved_away):
    assert not goes_back(*moved_away, 11)  # it would only equal the best
    moved_away[1].journal.best += 1
    assert goes_back(*moved_away, 11)


@pytest.fixture
def turned_round():
    """A route of two visits has been reversed, which is its only move and costs nothing."""
    problem, state = search_from([[1, 2]], [(0, 50), (30, 50)], [1, 1], tenure_intra=TENURE)
    improve_route(problem, state, 0, 0, np.inf)
    assert nodes_of(state.plan, 0, 0) == [2, 1]
    return problem, state


def turns_back(problem, state, moves_since):
    state.control.intra_moves = 1 + moves_since
    return best_reordering(problem, state, 0, 0, np.inf, ALL_THREE)[0] != NO_MOVE


def test_a_visiting_order_may_not_return_for_exactly_the_tenure(turned_round):
    allowed = [turns_back(*turned_round, moves) for moves in range(5)]
    assert allowed == [False] * TENURE + [True, True]


def test_a_tabu_order_returns_only_if_it_beats_the_best_plan(turned_round):
    assert not turns_back(*turned_round, 0)
    turned_round[1].journal.best += 1
    assert turns_back(*turned_round, 0)


@pytest.mark.parametrize(("forgetful", "remembered"), [(True, 1), (False, TENURE)])
def test_orders_that_share_a_slot_are_lost_only_by_the_forgetful_list(forgetful, remembered):
    _, state = search_from([[1]], [(0, 50)], [1], tenure_intra=TENURE, forgetful_list=forgetful)
    keys = [np.uint64(7 + number * len(state.left_orders)) for number in range(6)]
    for key in keys:
        add_to_list(state, key)
    assert [key for key in keys if is_listed(state, key)] == keys[-remembered:]


@pytest.mark.parametrize("must_pay", [True, False])
def test_a_worsening_move_opens_a_vehicle_only_if_it_need_not_pay(must_pay):
    problem, state = search_from([[1, 2]], [(0, 50), (5, 50)], [1, 1], vehicle_must_pay=must_pay)
    assert (best_inter_route_move(problem, state).value == np.inf) == must_pay
