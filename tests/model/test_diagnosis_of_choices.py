"""What is known before solving, if a plan may choose days or give a customer several drivers."""

from dataclasses import replace
from itertools import combinations

import numpy as np
import pytest

from convrptw import Solution, make_instance
from convrptw.model.diagnosis import obstacles, unservable
from convrptw.model.eligibility import MOST_DRIVERS_TRIED, can_share, may_visit
from convrptw.model.feasibility import violations
from convrptw.model.fleet_bound import fleet_bound
from convrptw.model.resources import fewest_drivers, most_visits, rough_balances
from tests.model.test_fleet_bound import three_at_once
from tests.model.witnesses import with_choices, with_roster, witnessed

EITHER_DAY = ((0,), (1,))


def alike(customers, days=2, **changes):
    """Customers at one place, who each order 6 on every day, for vans that carry 10."""
    instance = make_instance(
        coordinates=[[0, 0], *[[0, 10]] * customers],
        demand=[[0] * days, *[[6] * days] * customers],
        capacity=10,
        ready=[0] * (customers + 1),
        due=[100] * (customers + 1),
    )
    return replace(instance, **changes)


def test_nothing_that_is_claimed_contradicts_a_valid_plan():
    tight = several = 0
    for seed in range(120):
        instance, plan = with_choices(*witnessed(seed, 2 + seed % 5, 3 + seed % 2), seed)
        assert violations(instance, plan) == [], seed
        assert obstacles(instance, consistent=True) == [], seed
        balances = rough_balances(instance)
        bound = max(fleet_bound(instance, True), fewest_drivers(instance, balances))
        assert bound <= plan.vehicles, seed
        for driver, week in plan.weeks:
            assert max(map(len, week)) <= most_visits(balances), seed
            assert all(
                may_visit(instance, driver)[route, day].all() for day, route in enumerate(week)
            )
        tight += bound == plan.vehicles > 1
        several += instance.driver_limits.max() > 1
    assert tight > 10 and several > 20


def test_sharing_days_agrees_with_trying_every_team():
    rng = np.random.default_rng(0)
    for _ in range(200):
        able, most = rng.random((rng.integers(1, 8), 6)) < 0.35, rng.integers(1, 6)
        truth = any(able[:, team].any(axis=1).all() for team in combinations(range(6), most))
        assert can_share(able, most) == truth or (most > MOST_DRIVERS_TRIED and not truth)


def test_one_pattern_that_can_be_served_is_enough():
    instance = alike(1, patterns=(EITHER_DAY,), demand=np.array([[0.0, 0], [11, 6]]))
    assert obstacles(instance, True) == []
    instance = replace(instance, demand=np.array([[0.0, 0], [11, 12]]))
    assert obstacles(instance, True) == [
        "customer 1: none of its choices of days can be served",
        "customer 1, day 1: demand 11 is over the capacity of 10",
        "customer 1, day 2: demand 12 is over the capacity of 10",
    ]
    assert unservable(instance, True) == {1}


def test_each_pattern_may_fail_by_another_rule():
    instance = alike(
        1,
        days=4,
        patterns=(((0, 1), (2, 3)),),
        max_arrival_spread=5.0,
        ready=np.array([[0.0] * 4, [10, 50, 10, 10]]),
        due=np.array([[100.0] * 4, [20, 60, 20, 20]]),
    )
    instance = with_roster(instance, ann={"days_off": (2,)}, bo={"days_off": (3,)})
    _, spread, drivers = obstacles(instance, True)
    assert "30 apart, over the limit of 5" in spread
    assert "no one driver can serve it on day 3 + day 4 (ann: on day 3, a day off;" in drivers
    assert obstacles(replace(instance, max_drivers=(2,)), True) == []


@pytest.mark.parametrize(("limit", "who"), [(1, "one driver"), (2, "2 drivers"), (3, None)])
def test_a_customer_may_need_more_drivers_than_its_limit(limit, who):
    only_on = {name: {"days_off": off} for name, off in zip("abc", combinations(range(3), 2))}
    instance = with_roster(alike(1, days=3, max_drivers_per_customer=limit), **only_on)
    found = [text.partition(" (")[0] for text in obstacles(instance, True)]
    assert found == ([f"customer 1: no {who} can serve it on all its days"] if who else [])


def test_a_visit_that_is_only_possible_may_be_the_way_to_another():
    travel = np.array([[0.0, 90, 5], [5, 0, 5], [5, 5, 0]])
    instance = alike(2, travel=travel, capacity=20.0, due=np.array([100.0, 10, 100]))
    instance = replace(instance, demand=np.array([[0.0, 0], [6, 0], [6, 6]]))
    instance = replace(instance, patterns=((), EITHER_DAY))
    assert violations(instance, Solution.from_routes([[[2, 1], []]])) == []
    assert obstacles(instance, True) == []
    assert unservable(replace(instance, patterns=((), ((1,),))), True) == {1}


def test_the_days_together_bound_the_fleet():
    instance = alike(7, patterns=(EITHER_DAY,) * 7)
    assert fleet_bound(instance, True) == 3
    assert obstacles(replace(instance, max_vehicles=3)) == []
    assert obstacles(replace(instance, max_vehicles=2)) == [
        "all days together, whichever are chosen: total demand 42 is over the fleet's capacity of "
        "2 x 20; raise instance.max_vehicles"
    ]
    [text] = obstacles(with_roster(instance, ann={}, bo={"days_off": (0,)}))
    assert "total demand 42 is over those days' capacity of 30 (ann and bo)" in text


def test_conflicts_on_different_days_add_up_only_among_customers_with_one_driver():
    assert fleet_bound(three_at_once(), True) == 3
    assert fleet_bound(replace(three_at_once(), max_drivers=(2, None, None)), True) == 2
