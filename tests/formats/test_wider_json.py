import json
import math
import random
import re
from dataclasses import replace

import numpy as np
import pytest

import convrptw
from convrptw import Driver, InputError
from convrptw.formats.generator.drawn_rules import _greedy_drivers
from convrptw.formats.generator.multi_day import make_multi_day
from convrptw.formats.json_files import read_solution, write_instance, write_solution
from convrptw.formats.plans.made_for import read_made_for
from convrptw.formats.reading import read_plan, read_plan_file
from convrptw.model.diagnosis import obstacles
from convrptw.model.feasibility import violations
from convrptw.model.rules import SETTINGS
from convrptw.model.rules.rule import Limit
from convrptw.model.solution import Solution

WEEK = {
    "format": "convrptw-instance/2",
    "name": "week",
    "days": 2,
    "capacity": [10, 4],
    "load_names": ["kg", "m3"],
    "rounding": "none",
    "schedule": "flexible",
    "max_duration": 50,
    "max_arrival_spread": 0,
    "drivers": [
        {"id": "small", "capacity": [3, 4], "due": 90, "days_off": [2]},
        {"id": "late", "max_duration": 60, "ready": 20},
    ],
    "depot": {"x": 0, "y": 0, "ready": 0, "due": 100},
    "customers": [
        {"id": "A", "x": 10, "y": 0, "ready": [0, 40], "due": 60, "service": 5},
        {"id": "B", "x": 0, "y": 5, "ready": 0, "due": 60, "service": 5, "demand": [[2, 1], 0]},
    ],
}
WEEK["customers"][0] |= {
    "demand": [[6, 1], [0, 0]],
    "drivers": ["late"],
    "details": {"name": "Inn"},
}
PLAN = {
    "format": "convrptw-solution/2",
    "drivers": [
        {"id": "late", "routes": [["A"], ["A"]], "departures": [25, 30], "starts": [[45], [45]]},
        {"id": "small", "routes": [["B"], []], "departures": [1, None], "starts": [[6], []]},
    ],
}
DRAWS = {
    "schedule": "flexible",
    "max_duration": 200,
    "max_arrival_spread": 0,
    "drivers": 30,
    "load_kinds": 3,
    "call_share": 0.3,
    "window_shift": 20,
}


@pytest.fixture
def week(saved):
    return convrptw.read(saved(json.dumps(WEEK)))


def without(*keys):
    rows = [{key: row[key] for key in row if key not in keys} for row in PLAN["drivers"]]
    return json.dumps(PLAN | {"drivers": rows})


def test_every_rule_is_read_and_written_back(week, tmp_path):
    assert len(week.rules) == 8
    assert week.terms(0) == ((3, 4), 50, 0, 90, (1,))
    assert week.needs_visit[1:].tolist() == [[True, True], [True, False]]
    write_instance(week, path := tmp_path / "copy.json")
    assert json.loads(path.read_text()) == WEEK


def test_make_instance_states_the_same(week):
    made = convrptw.make_instance(
        capacity=[10, 4],
        demand=np.array([[[0, 0], [0, 0]], [[6, 1], [0, 0]], [[2, 1], [0, 0]]]),
        calls=[[False, False], [False, True], [False, False]],
        ready=[0, [0, 40], 0],
        due=[100, 60, 60],
        service=[0, 5, 5],
        coordinates=week.coordinates,
        ids=["A", "B"],
        drivers=[
            Driver(id="small", capacity=(3, 4), due=90, days_off=(1,)),
            Driver(id="late", max_duration=60, ready=20),
        ],
        allowed=[["late"], None],
        details=[{"name": "Inn"}, {}],
        schedule="flexible",
        max_duration=50,
        max_arrival_spread=0,
    )
    assert (made.fingerprint, made.details) == (week.fingerprint, week.details)


def test_a_wide_spelling_of_the_papers_model_keeps_its_fingerprint(tiny, tmp_path):
    write_instance(tiny, path := tmp_path / "tiny.json")
    document = json.loads(plain := path.read_text())
    for customer in document["customers"]:
        customer["ready"] = [customer["ready"] if order else 7 for order in customer["demand"]]
        customer["demand"] = [order and [order] for order in customer["demand"]]
    path.write_text(json.dumps(document | {"format": "convrptw-instance/2", "capacity": [10]}))
    write_instance(convrptw.read(path), path)
    assert path.read_text() == plain


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("instance/2", "instance/1", 'schedule: this key needs "format": "convrptw-instance/2"'),
        ('"ready": 20', '"breaks": [30]', "drivers[1]: unknown key 'breaks'; breaks are not"),
        ('"details"', '"pickup"', "pickups are not supported"),
        ("[0, 40]", "[[0, 20], 40]", "several windows in a day are not supported"),
        ('"due": 100', '"due": [100, 90]', "the depot's hours must be the same"),
        ("[2, 1]", "2", "demand[0]: expected 0, or a list with an amount for each of the 2"),
        ("[3, 4]", "3", "drivers[0].capacity: expected one limit per kind of load (2)"),
        ('"capacity": [10, 4], ', "", "drivers[1]: the key 'capacity' is missing"),
        ("[2]", "[0]", "days_off[0]: expected a day from 1 to 2"),
        ('["late"]', '["Late"]', "expected a driver of the roster ('small', 'late')"),
        ('"small"', '"late"', "duplicate id 'late'"),
        ('"flexible"', '"free"', "week.dat: schedule must be earliest or flexible, not 'free'"),
    ],
)
def test_faults_are_named(saved, old, new, message):
    with pytest.raises(InputError, match=re.escape(message)):
        convrptw.read(saved(json.dumps(WEEK).replace(old, new)))


def test_keywords_replace_and_lift_rules_and_show_in_the_name(saved):
    path = saved(json.dumps(WEEK))
    lifted = convrptw.read(path, max_arrival_spread=math.inf, max_duration=50, schedule="earliest")
    assert (lifted.name, lifted.max_arrival_spread) == ("week-earliest-spreadinf", math.inf)
    for faulty in ({"max_duration": 0}, {"max_arrival_spread": math.nan}, {"capacity": 5}):
        with pytest.raises(InputError, match=next(iter(faulty))):
            convrptw.read(path, **faulty)


@pytest.mark.parametrize("key", [key for key in SETTINGS if isinstance(SETTINGS[key], Limit)])
def test_every_limit_is_taken_by_each_source_and_is_saved(key, saved):
    limit = {key: 900}
    arrays = {"demand": [[0], [1]], "ready": [0, 0], "due": [9, 9], "travel": [[0, 1], [1, 0]]}
    write_instance(convrptw.generate("R101"), plain := saved("", "plain.json"))
    for instance in (
        convrptw.generate("R101", **limit),
        convrptw.make_instance(capacity=1, **arrays, **limit),
        convrptw.read(plain, **limit),
        convrptw.read(saved("id,x,y,Mon\ndepot,0,0\nA,3,4,2\n"), capacity=9, **limit),
    ):
        write_instance(instance, path := saved("", "instance.json"))
        assert getattr(convrptw.read(path), key) == 900
        write_solution(instance, Solution(()), 0, path := saved("", "plan.json"))
        assert read_made_for(path)[key] == 900


def test_a_plan_keeps_its_drivers_and_times(week, saved):
    plan = read_solution(week, path := saved(json.dumps(PLAN)))
    assert (plan.driver_ids, plan.times[0]) == ((1, 0), ((25, 45), (30, 45)))
    assert not violations(week, plan)
    write_solution(week, plan, 0, path)
    assert json.loads(path.read_text())["drivers"] == PLAN["drivers"]


def test_a_plan_without_ids_or_times_is_given_suitable_ones(week, saved, caplog):
    plan = read_plan(week, path := saved(without("id", "departures", "starts")))
    assert (plan.driver_ids, plan.times) == ((1, 0), ())
    assert "1 → late" in caplog.text
    write_solution(week, plan, 0, path)
    assert not violations(week, read_solution(week, path))
    with pytest.raises(InputError, match=r"drivers\[0\]: the key 'starts' is missing"):
        read_plan(week, saved(without("starts")))


def test_strange_drivers_and_needless_times_are_named(week, saved, caplog):
    path = saved(json.dumps(PLAN).replace("small", "Bo"))
    plan = read_plan_file(replace(week, schedule="earliest"), path)
    assert "'Bo' is not on the roster" in plan.conflicts[0]
    assert not plan.solution.times
    assert "starts are not used" in caplog.text
    assert read_plan(week.select(drivers=[1]), path).routes == (((1,), (1,)),)


def test_the_public_instances_and_their_plans(bench, tmp_path):
    for path in (bench / "wider").glob("*[0-9].json"):
        instance = convrptw.read(path)
        plan = read_solution(instance, path.with_suffix(".solution.json"))
        assert not violations(instance, plan)


@pytest.mark.parametrize("seed", range(8))
def test_drawn_rules_keep_the_orders_and_survive_a_file(seed, tmp_path):
    rng = random.Random(seed)
    name, rules = rng.choice(["R101", "RC105", "R201"]), dict(rng.sample(list(DRAWS.items()), 4))
    plain, drawn = (convrptw.generate(name, seed=seed, **keys) for keys in ({}, rules))
    assert np.array_equal(drawn.needs_visit, plain.needs_visit)
    assert (len(drawn.rules), drawn.name.count("-")) == (4, 6)
    assert not obstacles(replace(drawn, max_duration=math.inf, schedule="flexible"))
    write_instance(drawn, path := tmp_path / "drawn.json")
    assert convrptw.read(path).fingerprint == drawn.fingerprint


@pytest.mark.parametrize("name", ["R101", "RC105", "R201"])
def test_drawn_restrictions_leave_a_valid_plan(name):
    instance = convrptw.generate(name, 20, **DRAWS, restricted_share=0.8)
    assert {1, 30} < set(instance.may_serve.sum(axis=1))
    drivers, needed = _greedy_drivers(instance), instance.needs_visit
    weeks = [
        [[node for node in drivers if drivers[node] == k and day[node]] for day in needed.T]
        for k in range(30)
    ]
    assert not violations(instance, Solution.from_routes(weeks))


def test_more_days_keep_the_rules(week):
    longer = make_multi_day(week.select(days=[1]), 4, probability=1)
    assert longer.needs_visit[1:].tolist() == [[True] * 4, [False] * 4]
    assert longer.drivers[0].days_off == (0, 1, 2, 3)
    assert set(week.rules) - set(longer.rules) == {"windows by day"}
