from dataclasses import replace

import numpy as np
import pytest

from convrptw.model.diagnosis import obstacles, unservable
from convrptw.model.feasibility import violations
from convrptw.model.fleet_bound import fleet_bound
from tests.model.witnesses import with_roster, witnessed

A, B, C, D = 1, 2, 3, 4


def test_a_feasible_instance_is_never_refused_nor_its_fleet_overstated():
    tight = 0
    for seed in range(80):
        instance, plan = witnessed(seed, customers=2 + seed % 5)
        assert violations(instance, plan) == [], seed
        assert obstacles(instance, plan.consistent) == [], seed
        bound = fleet_bound(instance, plan.consistent)
        assert bound <= plan.vehicles, seed
        tight += bound == plan.vehicles > 1
    assert tight > 10


def test_each_allowed_driver_has_its_cause(tiny):
    instance = with_roster(
        tiny,
        {B: ["ann", "bo", "cy", "di", "ed"]},
        ann={"capacity": (4.0,)},
        bo={"days_off": (0,)},
        cy={"ready": 51.0},
        di={"due": 109.0},
        ed={"days_off": (0,)},
        flo={"capacity": (20.0,)},
    )
    assert obstacles(instance) == [
        "customer B, day 1: no driver can serve it (ann: demand 5 is over the capacity of 4; "
        "bo and ed: a day off; cy: no arrival before 101, but the window closes at 100; "
        "di: no return before 110, but the hours end at 109); allow it another driver"
    ]
    assert unservable(instance, consistent=False) == {B}


def test_an_order_too_large_in_one_kind_of_load(tiny):
    demand = np.dstack([tiny.demand, tiny.demand == 5]) * [1, 3]
    instance = replace(tiny, demand=demand, capacity=(10.0, 2.0), load_names=("kg", "pallets"))
    assert obstacles(instance) == ["customer B, day 1: pallets of 3 is over the capacity of 2"]


def test_one_driver_a_day_is_enough_without_consistency(tiny):
    instance = with_roster(
        tiny, {A: ["ann", "bo"]}, ann={"days_off": (0,)}, bo={"days_off": (1,)}, cy={}
    )
    assert obstacles(instance, consistent=False) == []
    assert obstacles(instance, consistent=True) == [
        "customer A: no one driver can serve it on all its days (ann: on day 1, a day off; "
        "bo: on day 2, a day off); allow it another driver, or set consistent=false"
    ]


def test_a_trip_longer_than_the_shift(tiny):
    advice = "the trip takes at least 110, over the shift of 109; raise instance.max_duration"
    assert obstacles(replace(tiny, max_duration=109.0)) == [
        f"customer B, day 1: {advice}",
        f"customer D, day 1, day 2: {advice}",
    ]
    assert obstacles(replace(tiny, max_duration=110.0, schedule="flexible")) == []
    assert obstacles(replace(tiny, max_duration=110.0)) == [
        "customer D, day 1, day 2: leaving at 0, the trip takes at least 120, over the shift of "
        "110; set instance.schedule=flexible"
    ]


def test_windows_further_apart_than_the_spread(tiny):
    ready, due = tiny.opens.copy(), tiny.closes.copy()
    ready[[A, B], 1], due[[A, B], 1] = 130, 150  # B has no order that day
    instance = replace(tiny, ready=ready, due=due)
    assert obstacles(replace(instance, max_arrival_spread=70.0)) == []
    assert obstacles(replace(instance, max_arrival_spread=20.0)) == [
        "customer A: its window closes at 60 on day 1 and opens at 130 on day 2, 70 apart, "
        "over the limit of 20; raise instance.max_arrival_spread"
    ]


def test_a_day_above_what_the_roster_has(tiny):
    assert obstacles(with_roster(tiny, ann={}, bo={"capacity": (7.0,)}, cy={"days_off": (0,)})) == [
        "day 1: total demand 18 is over that day's capacity of 17 (ann and bo); "
        "add a driver or more capacity"
    ]
    assert obstacles(with_roster(tiny, ann={"capacity": (99.0,), "max_duration": 179.0})) == [
        "day 1: service and travel of at least 180 is over that day's working time of 179 (ann); "
        "add a driver or more working time"
    ]
    assert obstacles(replace(with_roster(tiny, ann={}, bo={}), max_vehicles=1)) == [
        "day 1: total demand 18 is over the capacity of 10 that max_vehicles = 1 leaves; "
        "raise instance.max_vehicles"
    ]


def test_a_pinned_driver_overloaded(tiny):
    assert obstacles(with_roster(tiny, {B: ["ann"], D: ["ann"]}, ann={}, bo={})) == [
        "day 1: total demand 11, for the orders that only ann can serve, is over their capacity "
        "of 10; let others serve them, or add capacity"
    ]


def test_a_draft_with_unreadable_values_shows_only_what_is_certain(tiny):
    service, due = tiny.service.copy(), tiny.due.copy()
    service[A], due[C] = np.nan, 29
    found = obstacles(with_roster(replace(tiny, service=service, due=due), ann={}, bo={}))
    assert all(text.startswith("customer C") for text in found)


@pytest.mark.parametrize(
    ("drivers", "only", "fewest"),
    [
        ({"a": {"capacity": (18.0,)}, "b": {}, "c": {}}, None, 1),
        ({name: {"capacity": (room,)} for name, room in zip("abc", (11.0, 6.0, 6.0))}, None, 3),
        ({"a": {"capacity": (18.0,), "days_off": (0,)}, "b": {}, "c": {}}, None, 2),
        ({"a": {"capacity": (18.0,)}, "b": {}, "c": {}}, {A: "a", B: "b", C: "c"}, 3),
        ({name: {"capacity": (18.0,), "max_duration": 200.0} for name in "abc"}, None, 2),
    ],
)
def test_the_fleet_bound_counts_capacities_days_off_pins_and_shifts(tiny, drivers, only, fewest):
    open_all_day = replace(tiny, due=np.full(5, 999.0))
    assert fleet_bound(with_roster(open_all_day, only, **drivers), True) == fewest
