import random
from dataclasses import replace

import numpy as np
import pytest

from convrptw.model.feasibility import violations
from convrptw.model.solution import Solution
from experiments.harness import check_independently
from tests.factories import KINDS, random_instance

A, B, C, D = 1, 2, 3, 4
BEST = Solution.from_routes([[[A, B], [A]], [[C, D], [D]]])


def test_valid_plan(tiny):
    assert violations(tiny, BEST) == []
    assert BEST.travel_time(tiny) == 400


def test_every_broken_rule_of_a_route_is_listed(tiny):
    plan = Solution.from_routes([[[A, B, C], [A, B]], [[], [D]]])
    assert violations(tiny, plan) == [
        "driver 1, day 1: starts serving customer C at 172, 122 after its closing time 50",
        "driver 1, day 1: returns to the depot at 212, 12 after its closing time 200",
        "driver 1, day 1: load 12 is over the capacity of 10",
        "driver 1, day 2: visits customer B, who has no order that day",
        "customer D, day 1: the order of 6 is not served",
    ]


def test_only_a_consistent_plan_needs_one_driver(tiny):
    swapped = Solution.from_routes([[[A, B], []], [[C, D], [A]], [[], [D]]])
    assert violations(tiny, swapped) == [
        "customer A: has 2 drivers instead of one (driver 1 on day 1; driver 2 on day 2)",
        "customer D: has 2 drivers instead of one (driver 2 on day 1; driver 3 on day 2)",
    ]
    assert violations(tiny, replace(swapped, consistent=False)) == []


def test_repeated_visit(tiny):
    plan = Solution.from_routes([[[A, B], [A]], [[C, D], [D, D]]])
    assert violations(tiny, plan) == [
        "customer D, day 2: visited 2 times, by driver 2 and driver 2"
    ]


def test_fleet_limit_ignores_idle_drivers(tiny):
    padded = Solution((*BEST.routes, ((), ())))
    assert violations(replace(tiny, max_vehicles=2), padded) == []
    assert violations(replace(tiny, max_vehicles=1), padded) == [
        "the plan uses 2 vehicles, over the limit of 1"
    ]


def test_malformed_plan(tiny):
    plan = Solution.from_routes([[[A, B, 0], [A, 9, -1]], [[C, D], [D], []]])
    assert violations(tiny, plan) == [
        "driver 1, day 1: node 0 is not a customer",
        "driver 1, day 2: node 9 is not a customer",
        "driver 1, day 2: node -1 is not a customer",
        "driver 2: has 3 routes for 2 days",
    ]


@pytest.mark.parametrize(("excess", "broken_rules"), [(5e-7, 0), (2e-6, 3)])
def test_slack(tiny, excess, broken_rules):
    due = np.array([150 - excess, 60, 90 - excess, 50, 120])
    tight = replace(tiny, due=due, capacity=9 - excess, demand=tiny.demand.clip(max=5))
    assert len(violations(tight, BEST)) == broken_rules


def test_messages_use_day_names_and_clock_times(tiny):
    named = replace(tiny, day_names=("Mon", "Tue"), clock_times=True)
    plan = Solution.from_routes([[[B, A], [A]], [[C, D], [D]]])
    assert violations(named, plan) == [
        "driver 1, day 1 (Mon): starts serving customer A at 01:40, "
        "40 min after its closing time 01:00"
    ]


def random_plan(instance, rng):
    drivers = [[[] for _ in range(instance.days)] for _ in instance.ids]
    for node in rng.sample(range(1, instance.customers + 1), instance.customers):
        own = rng.choice(drivers)
        for day in range(instance.days):
            if (instance.demand[node, day] > 0) != (rng.random() < 0.01):
                (own if rng.random() < 0.95 else rng.choice(drivers))[day].append(node)
    return Solution.from_routes(drivers, consistent=rng.random() < 0.5)


@pytest.mark.parametrize("kind", KINDS)
def test_agrees_with_the_independent_checker(kind):
    verdicts = set()
    for seed in range(90):
        instance = random_instance(seed, kind=kind)
        plan = random_plan(instance, random.Random(seed))
        try:
            valid = bool(check_independently(instance, plan))
        except ValueError:
            valid = False
        assert valid == (violations(instance, plan) == []), seed
        verdicts.add(valid)
    assert verdicts == {True, False}


@pytest.mark.parametrize(
    ("amount", "shown"),
    [(12.3456789, "12.35"), (10.125, "10.125"), (10.00002718, "10.00003"), (11, "11")],
)
def test_a_figure_has_only_the_decimals_that_show_the_excess(tiny, amount, shown):
    demand = tiny.demand.copy()
    demand[1, 1] = amount
    plan = Solution.from_routes([[[1, 2], [1]], [[3, 4], [4]]])
    assert violations(replace(tiny, demand=demand), plan) == [
        f"driver 1, day 2: load {shown} is over the capacity of 10"
    ]
