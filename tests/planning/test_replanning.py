"""Drivers keep their names, changes cost, and frozen days and exceptions stay."""

import math
from dataclasses import replace
from itertools import product
from random import Random

import numpy as np
import pytest

from convrptw import (
    ConVRPTWError,
    InputError,
    Solution,
    SolverError,
    cover,
    generate,
    make_instance,
    solve,
)
from convrptw.model.changes import driver_changes, usual_drivers, visitors
from convrptw.model.feasibility import violations
from convrptw.model.labels import driver_labels
from convrptw.model.objective import Objective
from convrptw.planning.attempts import violations_where_served
from convrptw.planning.starts import as_plan, start_plan
from experiments.harness import check_independently
from tests.brute_force import _Search, wider_instance
from tests.model.witnesses import with_roster


def cheapest_replan(instance, usual, vehicle_cost, change_cost):
    """By trying every driver for every customer. Without a roster, drivers 0 to 3 are alike."""
    search, best = _Search(instance), math.inf
    nodes = sorted(set().union(*search.orders))
    for drivers in product(range(len(instance.drivers) or len(nodes) + 2), repeat=len(nodes)):
        groups = {one: tuple(n for n, own in zip(nodes, drivers) if own == one) for one in drivers}
        if len(groups) <= search.most:
            weeks = (search.week(one if instance.drivers else None, groups[one]) for one in groups)
            changes = sum(usual.get(node, own) != own for node, own in zip(nodes, drivers))
            best = min(best, sum(weeks) + vehicle_cost * len(groups) + change_cost * changes)
    return best


@pytest.mark.parametrize("seed", range(30))
def test_the_change_cost_agrees_with_brute_force(seed):
    instance, rng = wider_instance(seed, rules=None if seed % 2 else []), Random(seed)
    usual = {node: rng.randrange(2) for node in rng.sample(range(1, 5), 3)}
    start = Solution.from_routes(
        [[node for node in usual if usual[node] == driver]] * instance.days for driver in (0, 1)
    )
    costs = {"vehicle_cost": (100_000, 0, 25)[seed % 3], "change_cost": rng.choice([3, 20, 500])}
    optimum = cheapest_replan(instance, usual, **costs)
    for solver in ("lns", "ts") if optimum < math.inf else ():
        effort = 3 * 10**7 if solver == "lns" else 10**6
        result = solve(instance, solver, start=start, effort=effort, target=optimum, **costs)
        paid = result.objective + costs["change_cost"] * result.kpis["driver_changes"]
        assert paid == pytest.approx(result.outcome.history[-1].objective)
        assert paid == pytest.approx(optimum) or (solver == "ts" and paid > optimum)


@pytest.fixture(scope="module", params=["earliest", "flexible"])
def week(request):
    """A plan, and its instance with one more order on day 4."""
    instance = generate("RC202", customers=25, schedule=request.param, max_arrival_spread=150)
    demand, node = instance.demand.copy(), np.flatnonzero(~instance.needs_visit[:, 3])[1]
    demand[node, 3] = 10
    return solve(instance, "lns", effort=10**7).solution, replace(instance, demand=demand)


@pytest.mark.parametrize("consistent", [True, False])
@pytest.mark.parametrize("solver", ["lns", "ts"])
def test_frozen_days_keep_their_drivers_routes_and_times(week, solver, consistent):
    start, instance = week
    settings = {"frozen_days": 3, "consistent": consistent, "effort": 3 * 10**6}
    plan = solve(instance, solver, start=start, **settings).solution
    check_independently(instance, plan)
    assert plan.driver_ids[: start.vehicles] == start.driver_ids
    for old, new in [*zip(start.routes, plan.routes), *zip(start.times, plan.times)]:
        assert new[:3] == old[:3]


def test_a_frozen_day_cannot_take_another_order(week):
    start, instance = week
    with pytest.raises(InputError, match="(?s)frozen days.*day 4: the order of 10 is not served"):
        solve(instance, "lns", start=start, frozen_days=[4])
    with pytest.raises(InputError, match="frozen_days: there is no day 9; the days are 1 to 5"):
        solve(instance, "lns", start=start, frozen_days=9)


@pytest.mark.parametrize("setting", [{"change_cost": 5}, {"frozen_days": 1}], ids=str)
def test_a_replan_needs_a_start_and_a_solver_that_honours_it(tiny, setting):
    with pytest.raises(InputError, match=f"{next(iter(setting))} refers to an earlier plan"):
        solve(tiny, "lns", **setting)
    with pytest.raises(SolverError, match=f"cannot honour {next(iter(setting))}; use solver=lns"):
        solve(tiny, "exact", start=solve(tiny, "exact"), **setting)


@pytest.mark.parametrize("solver", ["lns", "ts", "exact"])
def test_drivers_keep_their_names_and_most_of_their_customers(solver):
    instance = generate("R101", customers=12)
    best = solve(instance, "exact").solution
    names = {id_: f"van {letter}" for id_, letter in zip(range(7, 99, 2), "zyxwvutsrq")}
    moved = [[[n for n in route if n != 1] for route in week] for week in best.routes[::-1]]
    start = replace(Solution.from_weeks(zip(names, moved)), names=names)
    result = solve(
        instance, solver, start=start, iterations=10**6, target=best.objective(instance, 1e5)
    )
    assert result.kpis["driver_changes"] == 0
    assert driver_labels(instance, result.solution)[: start.vehicles] == driver_labels(
        instance, start
    )


@pytest.mark.parametrize("solver", ["lns", "ts"])
def test_a_replan_keeps_an_absence_and_who_covers_for_it(solver):
    instance = generate("R201", customers=15)
    plan = solve(instance, "lns", effort=10**6).solution
    absent, (away, *others) = plan.driver_ids[0], plan.routes
    spare = ((), away[1], (), (), ())
    weeks = zip((*plan.driver_ids, 99), ((away[0], (), *away[2:]), *others, spare))
    exceptions = {(node, 1): absent for node in away[1]}
    start = replace(Solution.from_weeks(weeks), exceptions=exceptions, absences=((absent, 1),))
    assert violations(instance, start) == []
    assert "drivers instead of one" in violations(instance, replace(start, exceptions={}))[0]
    assert "works, but is absent" in violations(instance, replace(plan, absences=start.absences))[0]

    replanned = solve(instance, solver, start=start, change_cost=1e6, effort=10**6).solution
    assert (replanned.exceptions, replanned.absences) == (exceptions, start.absences)
    assert {visitors(replanned)[visit] for visit in exceptions} == {99}
    assert usual_drivers(replanned) == usual_drivers(plan)
    assert driver_changes(plan, replanned) == 0


def test_regions_count_the_change_cost():
    instance = generate("R105", customers=40)
    start = solve(instance, "lns", iterations=0).solution
    settings = {"start": start, "vehicle_cost": 0, "region_size": 8, "effort": 10**7}
    free, dear = (solve(instance, "lns", change_cost=cost, **settings) for cost in (1e-3, 40))
    assert 0 < dear.kpis["driver_changes"] < free.kpis["driver_changes"]
    paid = dear.objective + 40 * dear.kpis["driver_changes"]
    assert paid == pytest.approx(dear.outcome.history[-1].objective)


@pytest.fixture
def covered():
    """Three full vans, and a spare one that could take any of their weeks."""
    instance = make_instance(
        coordinates=[[0, 0], [0, 10], [0, 11], [10, 0], [11, 0], [-10, 0], [-11, 0]],
        demand=[[0, 0, 0], *[[5, 5, 5], [5, 5, 0]] * 3],
        capacity=10,
        ready=[0] * 7,
        due=[100] * 7,
    )
    plan = Solution.from_routes([[[n, n + 1], [n, n + 1], [n]] for n in (1, 3, 5)])
    return instance, plan, cover(instance, plan, 1, 2, effort=10**5).solution


@pytest.mark.parametrize("change_cost", [0, 1000])
@pytest.mark.parametrize("solver", ["lns", "ts"])
def test_the_spare_driver_of_a_cover_takes_nobodys_week(covered, solver, change_cost):
    instance, plan, start = covered
    result = solve(instance, solver, start=start, change_cost=change_cost, effort=10**6)
    assert visitors(result.solution) == visitors(start)
    assert usual_drivers(result.solution) == usual_drivers(plan)
    assert result.outcome.history[-1].objective == pytest.approx(result.objective)


def test_clearing_absences_gives_back_the_plan_before_the_cover(covered):
    instance, plan, start = covered
    cleared = solve(instance, "lns", start=start, clear_absences=True, effort=10**5).solution
    assert visitors(cleared) == visitors(plan) and not (cleared.absences or cleared.exceptions)
    assert driver_labels(instance, cleared) == ["1", "2", "3"]
    settings = {"clear_absences": True, "frozen_days": 2, "effort": 10**5}
    assert visitors(solve(instance, "lns", start=start, **settings).solution) == visitors(start)


def failed_replan(instance, start, solver="lns", **settings):
    with pytest.raises(ConVRPTWError) as caught:
        solve(instance, solver, start=start, effort=10**5, **settings)
    return caught.value.attempt


def with_order(instance, node, day, amount):
    demand = instance.demand.copy()
    demand[node, day] = amount
    return replace(instance, demand=demand)


@pytest.mark.parametrize("solver", ["lns", "ts"])
@pytest.mark.parametrize(
    ("ann", "amount", "cause"),
    [
        ({}, 6, "on day 3 its vehicle has no room left for the order"),
        ({}, 15, "on day 3 demand 15 is over the capacity of 10"),
        (None, 6, "on day 3 its vehicle has no room left for the order"),
    ],
)
def test_an_order_that_a_frozen_driver_cannot_bring_is_the_only_one_left_out(
    covered, solver, ann, amount, cause
):
    instance, plan, _ = covered
    if ann is not None:
        instance = with_roster(instance, ann=ann, bo={}, cy={}, large={"capacity": (20.0,)})
    instance = with_order(instance, 2, 2, amount)
    attempt = failed_replan(instance, plan, solver, frozen_days=1)
    assert attempt.orders_left_out == [(2, 2)]
    assert f"because days are frozen, but {cause}" in attempt.left_out["2"]
    way_out = {"consistent": False, "change_cost": 30, "effort": 10**5}
    assert solve(instance, solver, start=plan, frozen_days=1, **way_out).status == "feasible"


def test_a_day_off_after_frozen_days_points_to_a_cover(covered):
    instance = with_roster(covered[0], ann={"days_off": (1,)}, bo={}, cy={}, di={})
    attempt = failed_replan(instance, covered[1], frozen_days=1)
    assert attempt.orders_left_out == [(1, 1), (2, 1)]
    assert attempt.left_out["1"] == (
        "must keep driver ann because days are frozen, but day 2 is that driver's day off; "
        "hand it to others with convrptw cover INSTANCE START --driver ann --days 2"
    )


def test_a_covered_order_that_outgrows_its_van_is_explained(covered):
    instance, _, start = covered
    attempt = failed_replan(with_order(instance, 2, 1, 6), start)
    [cause] = attempt.left_out.values()
    assert "must keep driver 4 because the start is a cover" in cause


@pytest.mark.parametrize("seed", range(20))
def test_an_order_that_nobody_can_bring_costs_a_frozen_customer_no_other(seed):
    instance = wider_instance(seed, 5)
    try:
        plan = solve(instance, "lns", iterations=300).solution
    except ConVRPTWError:
        return
    needed, last = instance.needs_visit, instance.days - 1
    for node in np.flatnonzero(needed[:, 0] & needed[:, last] & (last > 0))[:1]:
        attempt = failed_replan(with_order(instance, node, last, 10**4), plan, frozen_days=1)
        if attempt:  # in the paper's model, the error names only the fault in the data
            assert violations_where_served(attempt.instance, attempt) == []
            assert [day for one, day in attempt.orders_left_out if one == node] == [last]


def test_a_shorter_week_starts_from_the_days_of_the_same_name(tiny):
    instance = replace(tiny, day_names=("Mon", "Tue"))
    earlier = solve(instance, "exact")
    assert as_plan(instance.select(days=[1]), earlier).routes == tuple(
        week[1:] for week in earlier.solution.routes
    )


def test_like_drivers_get_the_same_weeks_whatever_the_seed():
    instance = with_roster(generate("R101", customers=12), **{name: {} for name in "abcdef"})
    optimum = solve(instance, "exact")
    for seed in range(4):
        plan = solve(instance, "lns", seed=seed, effort=10**8, target=optimum.objective).solution
        assert plan.driver_ids == tuple(range(plan.vehicles))
        firsts = [min(node for route in week for node in route) for week in plan.routes]
        assert firsts == sorted(firsts)


def test_a_start_file_that_was_read_already_is_still_compared_and_cleared(
    covered, tmp_path, caplog
):
    instance, plan, start = covered
    path = tmp_path / "solution.json"
    solve(instance, "lns", vehicle_cost=7, iterations=0).save(path)
    settings = {"consistent": True, "objective": Objective(), "frozen_days": ()}
    cleared = start_plan(instance, path, clear_absences=True, as_read=start, **settings)
    assert visitors(cleared) == visitors(plan)
    assert "vehicle_cost was 7, and is now 100000" in caplog.text
