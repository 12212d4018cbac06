"""Replans and covers keep the times that customers were told."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from convrptw import ConVRPTWError, Solution, cover, generate, make_instance, solve
from convrptw.model.changes import moved_visits, starts_of_service, visitors
from convrptw.model.feasibility import violations
from convrptw.planning.starts import as_plan
from convrptw.runs.outputs import save_plan

EFFORT = 10**6
SCHEDULES = ["earliest", "flexible"]


@cache
def planned(schedule, **rules):
    """A first plan, which any search could improve on."""
    instance = generate("RC202", customers=25, schedule=schedule, **rules)
    return solve(instance, "lns", vehicle_cost=0, time_cost=1, iterations=0)


def replanned(instance, start, solver="lns", **settings):
    costs = {"vehicle_cost": 0, "time_cost": 1, "retime_cost": 10**4}
    return solve(instance, solver, start=start, effort=EFFORT, **costs | settings)


def moved(before, after):
    starts = (starts_of_service(result.instance, result.solution) for result in (before, after))
    return moved_visits(*starts)


def with_order(instance, node, day, amount):
    demand = instance.demand.copy()
    demand[node, day] = amount
    return replace(instance, demand=demand)


@pytest.mark.parametrize("rules", [{}, {"max_arrival_spread": 150}], ids=str)
@pytest.mark.parametrize("solver", ["lns", "ts"])
@pytest.mark.parametrize("schedule", SCHEDULES)
def test_a_replan_without_changes_moves_no_visit(schedule, solver, rules):
    start = planned(schedule, **rules)
    assert not moved(start, replanned(start.instance, start, solver))
    assert moved(start, replanned(start.instance, start, solver, retime_cost=0))


@pytest.mark.parametrize("solver", ["lns", "ts"])
@pytest.mark.parametrize("schedule", SCHEDULES)
def test_a_new_order_moves_times_only_on_its_own_route(schedule, solver):
    start = planned(schedule)
    for node in np.flatnonzero(~start.instance.needs_visit[:, 3])[1:4]:
        result = replanned(with_order(start.instance, node, 3, 1), start, solver)
        driver_of = visitors(result.solution)
        routes = {(driver_of[visit], visit[1]) for visit in moved(start, result)}
        assert routes <= {(driver_of[node, 3], 3)}
        assert result.kpis["time_changes"] == len(moved(start, result))


def street(schedule):
    """Three shops 10 apart in a row, whom one driver visits at 10, 25 and 40 on both days."""
    instance = make_instance(
        coordinates=[[0, 0], [10, 0], [20, 0], [30, 0]],
        demand=[[0, 0], [1, 1], [1, 1], [1, 1]],
        service=[0, 5, 5, 5],
        capacity=10,
        ready=[0, 10, 20, 30],
        due=[200, 10, 30, 100],
        schedule=schedule,
    )
    return solve(instance, "exact")


@pytest.mark.parametrize("name", ["result", "solution.json", "route_sheets.csv"])
@pytest.mark.parametrize("schedule", SCHEDULES)
def test_the_promises_are_the_times_under_the_earlier_data(tmp_path, schedule, name):
    start = street(schedule)
    save_plan(tmp_path, start.instance, start.solution, start.weights)
    instance = start.instance.select([3, 1])  # the middle shop has left
    given = start if name == "result" else tmp_path / name
    assert as_plan(instance, given).promised == {(1, 0): 40, (1, 1): 40, (2, 0): 10, (2, 1): 10}
    result = solve(instance, "lns", start=given, retime_cost=1, effort=EFFORT // 10)
    assert result.kpis["time_changes"] == (2 if schedule == "earliest" else 0)
    assert not result.solution.promised


@pytest.mark.parametrize("frozen_days", [0, 1])
@pytest.mark.parametrize(
    ("costs", "last_start"),
    [
        ({}, 40),
        ({"time_cost": 1}, 35),
        ({"time_cost": 1, "retime_cost": 4}, 35),
        ({"time_cost": 1, "retime_cost": 5}, 40),
        ({"balance_cost": 1, "retime_cost": 4}, 35),
        ({"balance_cost": 1, "retime_cost": 6}, 40),
    ],
    ids=str,
)
def test_a_driver_waits_after_a_cancellation_unless_that_is_dearer(costs, last_start, frozen_days):
    start = street("flexible")
    instance = with_order(start.instance, 2, 1, 0)
    result = solve(instance, "lns", start=start, frozen_days=frozen_days, iterations=50, **costs)
    assert result.solution.times == (((0, 10, 25, 40), (0, 10, last_start)),)


@pytest.mark.parametrize("solver", ["lns", "exact"])
def test_times_that_were_set_by_hand_stay(solver):
    instance = street("flexible").instance.select([2, 3])
    times = (((3, 28, 60), (0, 20, 35)),)
    start = replace(Solution.from_routes([[[1, 2], [1, 2]]]), times=times)
    result = solve(
        replace(instance, due=np.array([200, 30, 60.0])), solver, start=start, iterations=50
    )
    assert result.solution.times == times


def test_an_attempt_keeps_the_promises():
    start = street("flexible")
    instance = replace(with_order(start.instance, 2, 1, 11), max_vehicles=1)
    with pytest.raises(ConVRPTWError) as caught:
        solve(instance, "lns", start=start, time_cost=1, retime_cost=30, effort=EFFORT // 10)
    assert caught.value.attempt.times == (((0, 10, 40), (0, 10, 40)),)


@pytest.mark.parametrize("schedule", SCHEDULES)
def test_a_cover_has_the_plans_objective_and_can_spare_promises(schedule, tmp_path):
    start = planned(schedule)
    start.save(path := tmp_path / "plan.json")
    free, careful = (
        cover(start.instance, plan, 1, 2, effort=EFFORT, retime_cost=cost)
        for plan, cost in [(start, 0), (path, 10**4)]
    )
    assert free.time_cost == careful.time_cost == 1
    assert violations(start.instance, careful.solution) == [] and not careful.solution.promised
    assert len(careful.solution.exceptions) == len(free.solution.exceptions)
    assert len(moved(start, careful)) < len(moved(start, free))


def test_no_saving_in_time_changes_a_driver_while_a_cover_lasts():
    start = planned("flexible")
    covered = cover(start.instance, start, 1, 2, effort=EFFORT)
    result = replanned(start.instance, covered, time_cost=1000, retime_cost=0)
    assert visitors(result.solution) == visitors(covered.solution)
