"""Each operator's predicted cost and feasibility against a full recomputation.

Helpers run as plain Python here; `test_compiling.py` shows that compiling changes no result.
"""

import random

import numpy as np
import pytest

from convrptw import generate
from convrptw.model.feasibility import violations
from convrptw.solvers.compiling import random_state
from convrptw.solvers.core.plan import clone, to_solution
from convrptw.solvers.core.routes import insertion
from convrptw.solvers.tabu import reordering, state
from convrptw.solvers.tabu.ejection_chain import eject_and_return
from convrptw.solvers.tabu.handover import evaluate_handover, hand_over
from convrptw.solvers.tabu.inter_route import best_inter_route_move, make_move
from convrptw.solvers.tabu.intra_route import ALL_THREE, NO_MOVE, best_reordering
from experiments.instances import ts_setting
from tests.factories import KINDS, random_instance
from tests.solvers.recompute import advance_to, nodes_of, recompute, search_after


@pytest.fixture(params=[(kind, seed) for kind in KINDS for seed in range(6)], ids=str)
def case(request):
    kind, seed = request.param
    instance = random_instance(seed, customers=11, days=2, kind=kind)
    return instance, search_after(instance, 3 * seed)


def routes_of(plan):
    for driver in np.flatnonzero(plan.visits_made):
        for day in range(plan.summaries.shape[1]):
            yield driver, day, nodes_of(plan, driver, day)


def reorderings(nodes):
    """Every intra-route move and its result, by list surgery."""
    padded = [0, *nodes]
    for first in range(1, len(padded)):
        for end in range(first + 2, len(padded) + 1):
            head, tail = padded[1:first], padded[end:]
            yield (first, first, end), head + padded[first:end][::-1] + tail
            for split in range(first + 1, end):
                if min(split - first, end - split) <= 3:
                    yield (first, split, end), head + padded[split:end] + padded[first:split] + tail


def test_insertions(case):
    instance, run = case
    for driver, day, nodes in routes_of(run.state.plan):
        route, before = run.state.plan.stops[driver, day], recompute(instance, nodes, day)[0]
        summary = run.state.plan.summaries[driver, day]
        for node in set(np.flatnonzero(instance.demand[:, day])) - set(nodes):
            for gap in range(len(nodes) + 1):
                detour, warp, _ = insertion(run.problem, route, summary, gap + 1, node, day)
                travel, punctual = recompute(instance, [*nodes[:gap], node, *nodes[gap:]], day)
                assert (before + detour, warp <= 1e-7) == (pytest.approx(travel), punctual)


def test_relocate_or_opt_and_two_opt(case):
    instance, run = case
    problem, plan = run.problem, run.state.plan
    for driver, day, nodes in routes_of(plan):
        route, before = plan.stops[driver, day], recompute(instance, nodes, day)[0]
        for move, result in reorderings(nodes):
            first, split, end = move
            if split == first:
                turned = sum(
                    reordering.turning_cost(problem, route, at) for at in range(first, end - 1)
                )
                added = reordering.reversal_travel(problem, route, first, end, turned)
            else:
                added = reordering.swap_travel(problem, route, move)
            warp = reordering.lateness_after(problem, route, problem.limits[0], day, move, 1e-7)
            travel, punctual = recompute(instance, result, day)
            assert (before + added, warp <= 1e-7) == (pytest.approx(travel), punctual)
            changed = clone(plan)
            reordering.reorder(problem, changed, driver, day, move)
            assert nodes_of(changed, driver, day) == result


def test_the_best_reordering_is_chosen(case):
    instance, run = case
    run.state.left_orders.until = 0
    for driver, day, nodes in routes_of(run.state.plan):
        scores = [recompute(instance, result, day) for _, result in reorderings(nodes)]
        valid = [travel for travel, punctual in scores if punctual]
        move, added = best_reordering(run.problem, run.state, driver, day, np.inf, ALL_THREE)
        assert (move != NO_MOVE) == bool(valid)
        if valid:
            assert recompute(instance, nodes, day)[0] + added == pytest.approx(min(valid))


@pytest.mark.parametrize("operator", [state.INTRA_RELOCATE, state.TWO_OPT, state.OR_OPT])
def test_an_operator_in_its_turn_finds_its_own_best_move(operator):
    instance = generate("R204", customers=9)
    run = search_after(instance, 0)
    for driver, day, nodes in routes_of(run.state.plan):
        own = [
            recompute(instance, result, day)
            for move, result in reorderings(nodes)
            if reordering.operator_of(move) == operator
            and (operator != state.TWO_OPT or move[2] - move[0] > 2)  # or it is a relocation
        ]
        move, added = best_reordering(run.problem, run.state, driver, day, np.inf, operator)
        assert reordering.operator_of(move) == operator
        shortest = min(travel for travel, punctual in own if punctual)
        assert recompute(instance, nodes, day)[0] + added == pytest.approx(shortest)


def cheapest_arrival(instance, route, node, day):
    """The route with the node at its cheapest punctual position, or None."""
    options = [[*route[:gap], node, *route[gap:]] for gap in range(len(route) + 1)]
    valid = [option for option in options if recompute(instance, option, day)[1]]
    return min(valid, key=lambda option: recompute(instance, option, day)[0], default=None)


@pytest.mark.parametrize(("leaves", "arrives"), [(1, 0), (0, 1), (1, 1), (2, 2)])
def test_relocate_exchange_and_two_exchange(case, leaves, arrives):
    instance, run = case
    problem, plan, rng = run.problem, run.state.plan, random.Random(0)
    for driver in np.flatnonzero(plan.visits_made).tolist() * 3:
        own = np.flatnonzero(plan.driver_of == driver).tolist()
        others = sorted(set(problem.customers.tolist()) - set(own))
        if len(own) < leaves or len(others) < arrives:
            continue
        leaving = (*rng.sample(own, leaves), 0, 0)[:2]
        arriving = (*rng.sample(others, arrives), 0, 0)[:2]
        added, warp, _, _ = evaluate_handover(problem, plan, driver, leaving, arriving)
        kept = sorted({*own, *arriving} - set(leaving))
        assert (warp == np.inf) == (instance.demand[kept].sum(axis=0).max() > instance.capacity)
        if warp == np.inf:
            continue

        changed = clone(plan)
        made, late, _, _ = hand_over(problem, changed, driver, driver, leaving, arriving)
        if warp <= 1e-7:
            assert (made, late) == (pytest.approx(added), 0)
        if not late:  # as predicted, or after refactibilization
            days = range(instance.days)
            old = [recompute(instance, nodes_of(plan, driver, day), day) for day in days]
            new = [recompute(instance, nodes_of(changed, driver, day), day) for day in days]
            assert all(punctual for _, punctual in new)
            assert sum(t for t, _ in new) - sum(t for t, _ in old) == pytest.approx(made, abs=1e-9)
        if arrives < 2:
            possible = True
            for day in range(instance.days):
                route = [node for node in nodes_of(plan, driver, day) if node not in leaving]
                if instance.demand[arriving[0], day]:
                    possible &= cheapest_arrival(instance, route, arriving[0], day) is not None
                else:
                    possible &= recompute(instance, route, day)[1]
            assert (warp <= 1e-7) == possible


def test_the_ejection_chain_keeps_drivers_and_validity(case):
    instance, run = case
    plan = run.state.plan
    before = [sorted(nodes) for _, _, nodes in routes_of(plan)]
    for driver in np.flatnonzero(plan.visits_made):
        eject_and_return(run.problem, run.state, driver)
    assert [sorted(nodes) for _, _, nodes in routes_of(plan)] == before
    assert violations(instance, to_solution(plan)) == []


def test_the_ejection_chain_reinserts_the_ejected_where_they_cost_least():
    instance = generate("R204", customers=12)  # one driver, and windows that allow many orders
    for seed in range(3):
        run = search_after(instance, 0)  # in order of opening time, and so far from shortest
        run.state.rng[:] = random_state(seed)
        before = to_solution(run.state.plan)
        eject_and_return(run.problem, run.state, 0)
        after = to_solution(run.state.plan)
        assert sum(old != new for old, new in zip(before.routes[0], after.routes[0])) >= 3
        assert after.travel_time(instance) < before.travel_time(instance)


def test_a_chosen_move_changes_the_objective_by_its_value(case):
    instance, run = case
    control = run.state.control
    control.twi, control.emptying, control.spare_vehicle = 100, -1, False
    run.state.tabu_until[:] = 0
    before = to_solution(run.state.plan).objective(instance, 100_000)
    move = best_inter_route_move(run.problem, run.state)
    if move.value < np.inf:
        make_move(run.problem, run.state, move)
    after = to_solution(run.state.plan)
    assert violations(instance, after) == []
    expected = before + move.value if move.value < np.inf else before
    assert after.objective(instance, 100_000) == pytest.approx(expected, abs=1e-6)


@pytest.mark.parametrize("setting", ["paper", "literal"])
@pytest.mark.parametrize("kind", KINDS)
def test_every_plan_along_the_search_is_valid_and_correctly_costed(kind, setting):
    uses = np.zeros(len(state.OPERATORS))
    instances = [random_instance(seed, customers=16, kind=kind) for seed in range(6)]
    for instance in [*instances, generate("RC202", customers=25), generate("R109", customers=25)]:
        run = search_after(instance, 0, **ts_setting(setting) | {"gamma": 15, "delta": 0})
        for iteration in range(1, 60):
            advance_to(run, iteration)
            current, best = to_solution(run.state.plan), run.best()
            assert violations(instance, current) == violations(instance, best) == []
            tracked = (run.state.control.objective, run.journal.best)
            costs = [plan.objective(instance, 100_000) for plan in (current, best)]
            assert tracked == pytest.approx(costs, abs=1e-6)
        uses += run.state.journal.usage["uses"]
    assert uses[: state.EJECTION_POOL].all()
