import hashlib
import sys
from dataclasses import replace

import numpy as np
import pytest

from convrptw.errors import InputError
from convrptw.formats.generator import generate, instance_class, solomon_names
from convrptw.formats.generator.multi_day import make_multi_day
from convrptw.model.diagnosis import obstacles
from experiments.instances import generated


@pytest.mark.parametrize(
    ("group", "digest"),
    [("n10", "22b67fce241e0542"), ("n20", "55eff553cefbb112"), ("n100", "fba7232a91f0ab97")],
)
def test_a_name_means_the_same_instance_in_every_release(group, digest):
    listing = " ".join(sorted(f"{one.name} {one.fingerprint}" for one in generated(group)))
    assert hashlib.sha256(listing.encode()).hexdigest()[:16] == digest


def test_any_single_day_instance_gets_the_same_draw():
    expected = generate("C1_2_3", 200)
    drawn = make_multi_day(replace(generate("C1_2_3", 200, days=1), name="c1_2_3"))
    assert (drawn.name, drawn.fingerprint) == ("C1_2_3-n200-s0", expected.fingerprint)


def test_names_ignore_case_and_the_data_package_is_not_imported():
    instance = generate("r101")
    assert (instance.name, instance.max_vehicles) == ("R101-n10-s0", None)
    assert instance.demand[1:3].tolist() == [[10, 10, 0, 10, 0], [7, 7, 7, 0, 7]]
    assert len(solomon_names()) == 56
    assert "VRPSolverEasy" not in sys.modules


def test_one_certain_day_is_the_original():
    original = generate("R101", customers=100, days=1, probability=1, rounding="none")
    assert (original.capacity, original.demand.sum()) == (200, 1458)
    assert original.travel[0, 1] == pytest.approx(232**0.5)


@pytest.mark.parametrize(
    ("name", "customers", "capacity"),
    [("C101", 5, 100), ("C201", 10, 350), ("RC201", 10, 500), ("R101", 11, 200)],
)
def test_default_capacity(name, customers, capacity):
    assert generate(name, customers).capacity == capacity


def test_other_settings_give_another_name():
    instance = generate("C1_2_1", 200, 3, 0.5, seed=4, capacity=80, rounding="dimacs")
    assert instance.name == "C1_2_1-n200-s4-d3-p0.5-q80-dimacs"
    assert (instance.demand.shape, instance.capacity) == ((201, 3), 80)
    assert generate("R101", capacity=100).name == "R101-n10-s0"


@pytest.mark.parametrize(("factor", "service", "closing"), [(0, 0, 1236), (2.5, 225, 1371)])
def test_service_times_scale_and_the_orders_stay(factor, service, closing):
    usual, scaled = generate("C101"), generate("C101", service_factor=factor)
    assert scaled.name == f"C101-n10-s0-service{factor}"
    assert np.all(scaled.service[1:] == service)
    assert scaled.due.tolist() == [closing, *usual.due[1:]]
    assert np.array_equal(scaled.demand, usual.demand)


def test_a_service_factor_of_one_changes_nothing():
    usual, same = generate("C101"), generate("C101", service_factor=1.0)
    assert (same.name, same.fingerprint) == (usual.name, usual.fingerprint)


@pytest.mark.parametrize("name", ["C101", "C201", "R101", "R201", "RC101", "RC201"])
def test_longer_service_leaves_every_customer_servable(name):
    assert obstacles(generate(name, 100, service_factor=20)) == []


def test_tiny_probability_gives_one_order_each_on_any_day():
    orders = generate("R101", customers=100, probability=1e-300).demand[1:] > 0
    assert np.all(orders.sum(axis=1) == 1)
    assert orders.sum(axis=0).min() > 5


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"name": "R1011"}, "did you mean R1"),
        ({"name": "../week"}, "names look like R101"),
        ({"customers": 101}, "customers of R101 must be a whole number from 1 to 100"),
        ({"customers": 2.5}, "customers"),
        ({"days": 0}, "days"),
        ({"days": 10**9}, "days"),
        ({"probability": 0}, "probability"),
        ({"probability": 70}, "probability"),
        ({"probability": float("nan")}, "probability"),
        ({"capacity": -1}, "capacity"),
        ({"seed": 1.0}, "seed"),
        ({"rounding": "up"}, "rounding"),
        ({"service_factor": -1}, "service_factor must be a number from 0 to 1000"),
        ({"service_factor": float("nan")}, "service_factor"),
        ({"service_factor": "long"}, "service_factor"),
        ({"service_factor": True}, "service_factor"),
        ({"custmers": 5}, "unknown setting 'custmers'; did you mean customers"),
        ({"max_duration": 0}, "max_duration must be a number above 0"),
        ({"load_kinds": 1.5}, "load_kinds must be a whole number from 1 to 20"),
    ],
)
def test_bad_settings(settings, message):
    with pytest.raises(InputError, match=message):
        generate(**{"name": "R101", **settings})


def test_days_are_drawn_only_once(tiny):
    with pytest.raises(InputError, match="already has 2 days"):
        make_multi_day(tiny)


@pytest.mark.parametrize(
    ("name", "expected"),
    [("R101-n20-s0", "R1"), ("rc208", "RC2"), ("C2_10_3-n1000-s0", "C2"), ("R1000", None)],
)
def test_instance_class(name, expected):
    assert instance_class(name) == expected
