from dataclasses import fields, replace

import numpy as np

from convrptw.model.instance import AXES, Instance
from convrptw.model.roster import Driver
from convrptw.model.travel import Beeline


def test_an_instance_prints_as_one_line(tiny):
    assert repr(replace(tiny, name="week")) == "Instance(name='week', customers=4, days=2)"


def test_every_field_says_what_it_is_indexed_by():
    arrays = {field.name for field in fields(Instance) if "ndarray" in str(field.type)}
    assert "demand" in arrays and arrays <= set(AXES)


def test_a_selection_of_days_holds_customers_to_their_first_pattern(tiny):
    whole = replace(tiny, patterns=(((1,), (0,)), (), (), ()))
    assert whole.select(customers=[2, 1]).patterns == ((), ((1,), (0,)))
    assert whole.select(days=[1, 0]).needs_visit[1].tolist() == [True, False]


def test_a_selection_cuts_or_keeps_every_field(tiny):
    whole = replace(
        tiny,
        max_vehicles=3,
        day_names=("Mon", "Tue"),
        clock_times=True,
        depot_id="hub",
        origins={(0, None): "row 2", (1, 1): "row 3", (4, 0): "row 7", (4, 1): "row 8"},
        schedule="flexible",
        max_duration=150,
        max_arrival_spread=20,
        due=np.column_stack([tiny.due + 1, tiny.due]),
        calls=np.arange(10).reshape(5, 2) == 5,
        drivers=(Driver(id="gone"), Driver(id="kept", days_off=(1,))),
        allowed=np.arange(10).reshape(5, 2) != 9,
        load_names=("kg",),
        details=tuple({"name": name.lower()} for name in tiny.ids),
        degrees=tiny.coordinates / 10,
        given_distance=tiny.travel / 10,
        great_circle=True,
        speed=30,
        beeline=Beeline(30, "none"),
        max_drivers_per_customer=3,
        max_drivers=(None, 1, None, 2),
    )
    expected = {
        "name": "tiny",
        "ids": ("D", "B"),
        "capacity": 10,
        "demand": [[0], [2], [0]],
        "service": [[0], [10], [10]],
        "ready": [0, 60, 0],
        "due": [[200], [120], [100]],
        "travel": [[0, 50, 50], [50, 0, 100], [50, 100, 0]],
        "coordinates": [[0, 0], [-40, -30], [40, 30]],
        "rounding": "nearest",
        "max_vehicles": 3,
        "day_names": ("Tue",),
        "clock_times": True,
        "depot_id": "hub",
        "origins": {(0, None): "row 2", (1, 0): "row 8"},
        "schedule": "flexible",
        "max_duration": 150,
        "max_arrival_spread": 20,
        "safety_margin": 0,
        "calls": [[0], [0], [1]],
        "drivers": (Driver(id="kept", days_off=(0,)),),
        "allowed": [[1], [0], [1]],
        "load_names": ("kg",),
        "details": ({"name": "d"}, {"name": "b"}),
        "degrees": [[0, 0], [-4, -3], [4, 3]],
        "given_distance": [[0, 5, 5], [5, 0, 10], [5, 10, 0]],
        "great_circle": True,
        "speed": 30,
        "beeline": (30, "none", None),
        "max_drivers_per_customer": 3,
        "max_drivers": (2, 1),
        "patterns": None,
    }
    part = whole.select(customers=[4, 2], days=[1], drivers=[1])
    found = {field.name: getattr(part, field.name) for field in fields(Instance)}
    np.testing.assert_equal(found, expected)


def test_selecting_everything_changes_nothing(tiny):
    assert tiny.select().fingerprint == tiny.fingerprint


def test_a_customer_needs_a_visit_on_the_days_that_it_orders(tiny):
    assert tiny.needs_visit.tolist() == [[0, 0], [1, 1], [1, 0], [1, 0], [1, 1]]
