import json
import re
from dataclasses import fields, replace

import numpy as np
import pytest

from convrptw.errors import InputError
from convrptw.formats.json_files import read_solution, write_instance, write_solution
from convrptw.formats.reading import read
from convrptw.model.solution import Solution
from tests.factories import KINDS, random_instance

PLAN = Solution.from_routes([[[1, 2], [1]], [[3, 4], [4]]], consistent=False)


@pytest.fixture
def path(tmp_path):
    return tmp_path / "new folder" / "week.json"


def edit(path, old, new):
    text = path.read_text()
    assert old in text
    path.write_text(text.replace(old, new, 1))


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("seed", range(6))
def test_instance_round_trip(path, kind, seed):
    instance = random_instance(seed, kind=kind)
    if seed < 3:
        instance = replace(
            instance, max_vehicles=4, day_names=("Lu", "Mié", "Vi"), clock_times=True
        )
    elif instance.rounding is None:
        instance = replace(instance, coordinates=None)
    write_instance(instance, path)
    copy = read(path)
    assert copy.fingerprint == instance.fingerprint
    for field in (field for field in fields(instance) if field.name != "origins"):
        in_use = instance.demand > 0 if field.name == "service" else ...
        before, after = (np.array(getattr(each, field.name))[in_use] for each in (instance, copy))
        assert np.array_equal(before, after), field.name


def test_a_plain_instance_has_no_extra_keys_or_decimals(tiny, path):
    write_instance(tiny, path)
    keys = {"format", "name", "days", "capacity", "rounding", "depot", "customers"}
    assert set(json.loads(path.read_text())) == keys
    assert "." not in path.read_text()


def test_service_is_a_list_only_when_order_days_differ(tiny, path):
    write_instance(replace(tiny, service=tiny.service * [1, 2]), path)
    services = [customer["service"] for customer in json.loads(path.read_text())["customers"]]
    assert services == [[10, 20], 10, 10, [10, 20]]


def test_solution_round_trip(tiny, path):
    write_solution(tiny, PLAN, 1000, path)
    assert json.loads(path.read_text()) == {
        "format": "convrptw-solution/1",
        "consistent": False,
        "objective": 2400,
        "vehicles": 2,
        "travel_time": 400,
        "drivers": [{"routes": [["A", "B"], ["A"]]}, {"routes": [["C", "D"], ["D"]]}],
    }
    assert read_solution(tiny, path) == PLAN


def test_ids_may_be_whole_numbers(tiny, path):
    write_instance(tiny, path)
    edit(path, '"A"', "12.0")
    edit(path, '"B"', '"012"')
    assert read(path).ids == ("12", "012", "C", "D")


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("instance/1", "instance/4", 'format: expected "convrptw-instance/1"'),
        ('"capacity": 10', '"capacity": "10"', 'capacity: expected a number, found "10"'),
        ('"capacity": 10', '"capacity": 0', "capacity: expected a number above 0"),
        ('"capacity"', '"Capcity"', "unknown key 'Capcity'; did you mean 'capacity'?"),
        ('"days": 2', '"days": 2, "days": 3', "the key 'days' appears 2 times"),
        ('"days": 2', '"days": 1.5', "days: expected a whole number"),
        ('"days": 2', '"days": 1e12', "the limit is 1,000 days"),
        ('"days": 2,', '"days": 2', "line 5, column 3: not valid JSON"),
        ("{", "// next week\n{", "line 1, column 1: not valid JSON"),
        ('"nearest"', '"up"', "rounding: expected one of nearest, none, dimacs"),
        ('"nearest"', "null", "give a 'travel_time' matrix, or coordinates and 'rounding'"),
        ('"x": 0, ', "", "depot: the key 'x' is missing"),
        ('"B"', '"A"', "customers[1].id: duplicate id 'A', first used at customers[0].id"),
        ('"B"', '"\\ud800"', "customers[1].id: expected valid Unicode"),
        ("[5, 0]", "[5, NaN]", "customers[1].demand[1]: expected a finite number"),
        ("[5, 0]", "[5, -1]", "customers[1].demand[1]: expected a number that is not negative"),
        ("[5, 0]", "[true, 0]", "customers[1].demand[0]: expected a number, found true"),
        ("[5, 0]", "[" * 100_000, "the nesting too deep"),
        ('"days"', '"travel_time": [[0]], "days"', "travel_time: expected 5 entries"),
        ('"days"', '"travel_time": [[], 1, 1, 1, 1], "days"', "travel_time[0]: expected 5"),
    ],
    ids=lambda text: text[:25],
)
def test_bad_instance(tiny, path, old, new, message):
    write_instance(tiny, path)
    edit(path, old, new)
    with pytest.raises(InputError, match=f"week.json.*{re.escape(message)}"):
        read(path)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("solution/1", "instance/1", 'format: expected "convrptw-solution/1"'),
        ('"B"', '"Z"', "drivers[0].routes[0][1]: tiny has no customer 'Z'"),
        (', ["D"]', "", "drivers[1].routes: expected 2 entries, one per day, found 1"),
        ('["A"]', '"A"', "drivers[0].routes[1]: expected a list"),
        ("false", '"no"', "consistent: expected true or false"),
    ],
)
def test_bad_solution(tiny, path, old, new, message):
    write_solution(tiny, PLAN, 0, path)
    edit(path, old, new)
    with pytest.raises(InputError, match=f"week.json.*{re.escape(message)}"):
        read_solution(tiny, path)


def test_a_failed_write_keeps_the_old_file_and_leaves_nothing_behind(tiny, path):
    write_instance(tiny, path)
    with pytest.raises(InputError, match="infinite or NaN"):
        write_instance(replace(tiny, capacity=np.inf), path)
    with pytest.raises(InputError, match="cannot be written"):
        write_instance(tiny, path.parent)
    assert read(path).fingerprint == tiny.fingerprint
    assert set(path.parents[1].rglob("*")) == {path.parent, path}
