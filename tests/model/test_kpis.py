from dataclasses import astuple, replace
from math import sqrt
from statistics import pstdev

import numpy as np
import pytest

from convrptw.model.feasibility import violations
from convrptw.model.kpis import route_kpis, summary_kpis
from convrptw.model.roster import Driver
from convrptw.model.schedule import earliest_schedule
from convrptw.model.solution import Solution

A, B, C, D = 1, 2, 3, 4
BEST = Solution.from_routes([[[A, B], [A]], [[C, D], [D]]])
CONSISTENCY_KEYS = {"drivers_per_customer", "arrival_spread_mean", "arrival_spread_max"}
HOURS_KEYS = {"longest_day", "time_worked", "week_mean", "week_max"}


def test_schedule_by_hand(tiny):
    schedule = earliest_schedule(tiny, (A, B), day=0)
    assert list(map(astuple, schedule.visits)) == [(A, 30, 10, 40, 50, 4), (B, 90, 0, 90, 100, 9)]
    assert (schedule.travel_time, schedule.return_time) == (120, 150)


def test_idle_day_never_leaves_the_depot(tiny):
    late = replace(tiny, ready=tiny.ready + 5, travel=tiny.travel + 1)
    idle = earliest_schedule(late, (), day=0)
    assert (idle.travel_time, idle.return_time, idle.load, idle.wait) == (0, 5, 0, 0)


def test_route_kpis_by_hand(tiny):
    assert list(map(astuple, route_kpis(tiny, BEST))) == [
        (0, 0, 2, 120, 9, 10, 0.9, 150),
        (0, 1, 1, 60, 4, 10, 0.4, 80),
        (1, 0, 2, 120, 9, 0, 0.9, 140),
        (1, 1, 1, 100, 2, 10, 0.2, 120),
    ]


def test_summary_by_hand(tiny):
    balance = {"cvrl": (20 / 80) / 2, "cvvc": (1 / 3) / 2, "cvcv": 0}
    expected = {"wt": 15, "cu": 0.6, "drivers_per_customer": 1}
    expected |= {"arrival_spread_mean": 20 / 4, "arrival_spread_max": 20, "time_worked": 490}
    expected |= {"longest_day": 150, "week_mean": 245, "week_max": 260, "week_cv": 15 / 245}
    expected |= balance | {f"{key}_active": value for key, value in balance.items()}
    assert summary_kpis(tiny, BEST) == pytest.approx(expected)


def test_a_day_that_needs_one_of_two_drivers_scores_one(tiny):
    late_and_inconsistent = Solution.from_routes([[[A, B], [A, D]], [[C, D], []]])
    kpis = summary_kpis(tiny, late_and_inconsistent)
    assert (kpis["cvrl"], kpis["cvrl_active"]) == ((0 + 1) / 2, 0)
    assert kpis["drivers_per_customer"] == 5 / 4


def test_a_driver_who_never_works_does_not_count(tiny):
    padded = Solution((((), ()), *BEST.routes))
    assert summary_kpis(tiny, padded) == summary_kpis(tiny, BEST)
    assert {row.driver for row in route_kpis(tiny, padded)} == {1, 2}


def test_undefined_kpis_are_absent(tiny):
    alone = Solution.from_routes([[[A, B, C, D], [A, D]]])
    assert set(summary_kpis(tiny, alone)) == {"wt", "cu"} | HOURS_KEYS | CONSISTENCY_KEYS
    no_orders = replace(tiny, demand=tiny.demand * 0)
    assert summary_kpis(no_orders, Solution(())) == {}
    assert route_kpis(no_orders, Solution(())) == []


def test_routes_of_no_length_are_balanced(tiny):
    assert summary_kpis(replace(tiny, travel=tiny.travel * 0), BEST)["cvrl"] == 0


def test_three_drivers_with_idle_days_an_empty_day_and_a_late_depot(tiny):
    week = replace(
        tiny,
        demand=np.insert(tiny.demand, 1, 0, axis=1),
        service=tiny.service[:, [0, 0, 1]],
        ready=np.array([5.0, 40, 0, 0, 60]),
    )
    plan = Solution.from_routes([[[A, B], [], [A]], [[C], [], []], [[D], [], [D]]])
    assert violations(week, plan) == []
    # Day 1 has travel times 120, 60, 100, loads 9, 3, 6 and 2, 1, 1 customers.
    first = {"cvrl": sqrt(5600) / 280, "cvvc": sqrt(6) / 6, "cvcv": sqrt(2) / 4}
    # Day 3 has travel times 60, 100, loads 4, 2 and 1, 1 customers, and one driver is idle.
    active = {"cvrl": 20 / 80, "cvvc": 1 / 3, "cvcv": 0}
    with_idle = {"cvrl": 60 / 80, "cvvc": sqrt(11 / 2) / 3, "cvcv": sqrt(1 / 2)}
    expected = {
        "wt": 4 * 5 / 3,  # at A and at D, on both days
        "cu": 2.4 / (3 * 3),  # the empty day counts here, but not in the balance
        **{key: (first[key] + with_idle[key]) / 2 for key in first},
        **{f"{key}_active": (first[key] + active[key]) / 2 for key in first},
        "drivers_per_customer": 1,
        "arrival_spread_mean": 0,
        "arrival_spread_max": 0,
        "longest_day": 145,
        "time_worked": 520,
        "week_mean": 520 / 3,  # of 145 + 75, 70 and 115 + 115
        "week_max": 230,
        "week_cv": pstdev([220, 70, 230]) / (520 / 3),
    }
    assert summary_kpis(week, plan) == pytest.approx(expected, rel=1e-12)


def test_two_idle_drivers_count_twice(tiny):
    plan = Solution.from_routes([[[A], [A]], [[B], []], [[C], []], [[D], [D]]])
    # Day 1 has loads 4, 5, 3, 6 around 4.5, and day 2 has 4, 0, 0, 2 around 3.
    days = sqrt(5 / 4) / 4.5, sqrt((1 + 9 + 9 + 1) / 2) / 3
    assert summary_kpis(tiny, plan)["cvvc"] == pytest.approx(sum(days) / 2, rel=1e-12)


def test_a_lone_driver_by_hand(tiny):
    kpis = summary_kpis(tiny, Solution.from_routes([[[A, B], [A]]]))
    assert (kpis["wt"], kpis["cu"]) == pytest.approx((10 + 10, (0.9 + 0.4) / 2))


def test_a_flexible_plan_is_measured_at_its_own_times(tiny):
    flexible = replace(tiny, schedule="flexible")
    times = ((10, 40, 90), (20, 55)), ((0, 30, 80), (30, 80))
    kpis = summary_kpis(flexible, replace(BEST, times=times))
    assert (kpis["wt"], kpis["arrival_spread_max"]) == (5 / 2, 15)
    assert (kpis["longest_day"], kpis["week_mean"], kpis["week_max"]) == (140, 232.5, 250)


def test_capacity_use_is_that_of_the_fullest_kind_in_the_drivers_own_vehicle(tiny):
    roster = Driver(id="plain"), Driver(id="no cooling", capacity=(18.0, 0.0))
    cooled = np.array([[0, 0], [1, 3], [1, 0], [0, 0], [0, 0]])
    instance = replace(
        tiny, capacity=(10.0, 4.0), demand=np.dstack([tiny.demand, cooled]), drivers=roster
    )
    assert [row.cu for row in route_kpis(instance, BEST)] == [0.9, 0.75, 0.5, 2 / 18]
