from dataclasses import replace

import numpy as np
import pytest

import convrptw
from convrptw.formats.reference_library import SHIPPED, read_library
from convrptw.model.fleet_bound import fleet_bound, fleet_of_objective
from experiments.instances import cases, generated
from tests.factories import KINDS, random_instance


def three_at_once(**changes):
    """Customers 1 and 2 order on day 1, 2 and 3 on day 2, and 1 and 3 on day 3, all for time 50."""
    instance = convrptw.Instance(
        name="three at once",
        ids=("A", "B", "C"),
        capacity=10.0,
        demand=np.array([[0, 0, 0], [1, 0, 1], [1, 1, 0], [0, 1, 1]], dtype=float),
        service=np.zeros((4, 3)),
        ready=np.array([0.0, 50, 50, 50]),
        due=np.array([100.0, 50, 50, 50]),
        travel=10 * (1 - np.eye(4)),
    )
    return replace(instance, **changes)


def test_conflicts_on_different_days_add_up_only_with_consistency():
    by_time = three_at_once()
    by_load = three_at_once(due=np.full(4, 100.0), capacity=1.5)
    for instance in (by_time, by_load):
        assert (fleet_bound(instance, True), fleet_bound(instance, False)) == (3, 2)


def test_a_detour_can_resolve_a_conflict():
    travel = 10 * (1 - np.eye(4))
    travel[1, 3] = travel[3, 2] = 0
    instance = three_at_once(travel=travel, demand=np.array([[0.0] * 3, *[[1.0] * 3] * 3]))
    assert fleet_bound(instance, True) == convrptw.solve(instance, "exact").vehicles == 1


def test_without_orders_no_vehicle_is_needed():
    assert fleet_bound(three_at_once(demand=np.zeros((4, 3))), True) == 0


@pytest.mark.parametrize("consistent", [True, False])
@pytest.mark.parametrize("kind", KINDS)
def test_it_never_passes_a_proven_fleet_and_often_meets_it(kind, consistent):
    slack = []
    for seed in range(25):
        instance = random_instance(seed, customers=7, kind=kind)
        fewest = convrptw.solve(instance, "exact", consistent=consistent).vehicles
        slack.append(fewest - fleet_bound(instance, consistent))
        assert fleet_bound(instance, consistent, known_fleet=fewest) == fewest - slack[-1]
        cost = (0, 20, 100_000)[seed % 3]
        if cost < 100_000:
            best = convrptw.solve(instance, "exact", consistent=consistent, vehicle_cost=cost)
            assert fleet_of_objective(instance, cost, best.objective) <= fewest
    assert min(slack) == 0 and slack.count(0) >= 15


@pytest.mark.parametrize("consistent", [True, False])
def test_it_holds_on_the_awkward_instances(consistent):
    for case in cases("edge", consistent):
        assert 1 <= fleet_bound(case.instance, consistent) <= case.vehicles
        assert fleet_of_objective(case.instance, 100_000, case.objective) == case.vehicles


@pytest.mark.parametrize("group", ["n25", "n100"])
def test_it_holds_on_the_library(group):
    for instance in generated(group)[::3]:
        for entry in read_library(SHIPPED, instance.fingerprint):
            assert fleet_bound(instance, entry.consistent) <= entry.vehicles
