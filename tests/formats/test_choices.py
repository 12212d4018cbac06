"""Visit patterns and limits on a customer's drivers, in JSON, arrays, drawn instances and plans."""

import json
import math

import numpy as np
import pytest

from convrptw import InputError, generate, make_instance, read
from convrptw.config.composition import compose
from convrptw.config.targets import build_instance
from convrptw.formats.json_files import read_solution, write_instance, write_solution
from convrptw.formats.plans.made_for import read_made_for, warn_of_other_rules
from convrptw.formats.reading import read_plan
from convrptw.model.feasibility import violations
from convrptw.model.instance import with_orders
from convrptw.model.solution import Solution

PLACE = {"x": 3, "y": 4, "ready": 0, "due": 100, "service": 1}
PLAN = Solution((((1, 2), (), (1,)), ((), (2,), ())))
ALL_RULES = {"drivers": 9, "restricted_share": 0.4, "call_share": 0.2, "load_kinds": 2}


@pytest.fixture
def week(saved):
    """Save a file in which A has patterns, with other values for A or for the whole file."""

    def save(version=3, top=None, **own):
        first = {"id": "A", **PLACE, "demand": [5, 6, 7], "patterns": [[1, 3], [2]]} | own
        document = {
            "format": f"convrptw-instance/{version}",
            "days": 3,
            "capacity": 20,
            "rounding": "none",
            "depot": {"x": 0, "y": 0, "ready": 0, "due": 100},
            "customers": [first, {"id": "B", **PLACE, "demand": [1, 1, 0]}],
        }
        return saved(json.dumps(document | (top or {})), "week.json")

    return save


def written(instance, folder):
    """Write the instance, check that it reads back as it was, and return the file's content."""
    write_instance(instance, path := folder / "written.json")
    again = read(path)
    assert (again.fingerprint, again.patterns) == (instance.fingerprint, instance.patterns)
    assert again.max_drivers == instance.max_drivers
    return json.loads(path.read_text())


def test_version_3_is_read_and_written(week, tmp_path):
    instance = read(week(top={"max_drivers_per_customer": 2}, max_drivers=3))
    assert instance.patterns == (((0, 2), (1,)), ())
    assert instance.driver_limits[1:].tolist() == [3, 2]
    document = written(instance, tmp_path)
    first, second = document["customers"]
    assert (document["format"], document["max_drivers_per_customer"]) == ("convrptw-instance/3", 2)
    assert (first["patterns"], first["max_drivers"]) == ([[1, 3], [2]], 3)
    assert not {"patterns", "max_drivers"} & second.keys()


def test_no_limit_is_written_as_a_number(week, tmp_path):
    instance = read(week(max_drivers=1e15), max_drivers_per_customer=math.inf)
    assert instance.driver_limits[1:].tolist() == [math.inf, math.inf]
    document = written(instance, tmp_path)
    assert document["max_drivers_per_customer"] == document["customers"][0]["max_drivers"] == 10**15


@pytest.mark.parametrize("patterns", [[[1, 3]], [[3, 1], [1, 3]]])
def test_a_single_pattern_is_no_choice(week, tmp_path, patterns):
    instance = read(week(patterns=patterns, top={"max_drivers_per_customer": 1}))
    assert written(instance, tmp_path)["format"] == "convrptw-instance/1"
    assert instance.fingerprint == read(week(1, patterns=None, demand=[5, 0, 7])).fingerprint


def test_an_own_limit_of_1_is_kept_against_a_later_setting(week, tmp_path, caplog):
    written(read(week(patterns=None, max_drivers=1)), tmp_path)
    instance = read(tmp_path / "written.json", max_drivers_per_customer=2)
    assert (instance.name, instance.driver_limits[1:].tolist()) == ("week-k2", [1, 2])
    assert "does not apply to the customers who have their own" in caplog.text


def test_a_pattern_s_day_is_a_visit_even_without_load(week, tmp_path, caplog):
    instance = read(week(demand=[0, 6, 7], service=[2, 3, 4], ready=[1, 2, 3]))
    assert instance.possible_visits[1].all() and not caplog.text
    assert instance.opens[1].tolist() == [1, 2, 3]
    assert written(instance, tmp_path)["customers"][0]["service"] == [2, 3, 4]
    assert read(week(demand=[0, 0, 0], patterns=[[2]])).needs_visit[1].tolist() == [0, 1, 0]


def test_demand_on_a_day_of_no_pattern_is_named_and_dropped(week, caplog):
    assert read(week(patterns=[[1], [2]])).demand[1].tolist() == [5, 6, 0]
    assert "customers[0].patterns: none has day 3, so the demand on that day" in caplog.text


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"patterns": []}, "patterns: the list is empty"),
        ({"patterns": [[1], []]}, "patterns[1]: a pattern needs at least one day"),
        ({"patterns": [[0]]}, "patterns[0][0]: expected a day from 1 to 3, found 0"),
        ({"patterns": [[1, 4]]}, "patterns[0][1]: expected a day from 1 to 3, found 4"),
        ({"patterns": [[1.5]]}, "patterns[0][0]: expected a day from 1 to 3"),
        ({"patterns": [[2, 2]]}, "patterns[0]: a day appears twice"),
        ({"patterns": [1, 3]}, "patterns[0]: expected a list, found 1"),
        ({"pattern": [[1]]}, "did you mean 'patterns'?"),
        ({"max_drivers": 0}, "max_drivers: expected a whole number above 0"),
        ({"max_drivers": True}, "max_drivers: expected a number"),
        ({"max_drivers": 1.5, "patterns": []}, "2 problems"),
        ({"top": {"max_drivers_per_customer": 0}}, "max_drivers_per_customer: expected a whole"),
    ],
)
def test_faults_are_named(week, changes, message):
    with pytest.raises(InputError) as error:
        read(week(**changes))
    assert message in str(error.value)


@pytest.mark.parametrize("version", [1, 2])
@pytest.mark.parametrize(
    "changes", [{"patterns": [[1]]}, {"max_drivers": 2}, {"top": {"max_drivers_per_customer": 2}}]
)
def test_earlier_versions_refuse_the_keys(week, version, changes):
    with pytest.raises(InputError, match='this key needs "format": "convrptw-instance/3"'):
        read(week(version, **{"patterns": None} | changes))


def test_the_shared_instances_keep_their_optimal_plans(bench, tmp_path):
    plans = sorted(bench.glob("choices/*.solution.json"))
    assert plans
    for plan in plans:
        instance = read(str(plan).replace(".solution", ""))
        written(instance, tmp_path)
        assert violations(instance, read_solution(instance, plan)) == []


def test_arrays_state_the_same_instance_with_days_from_0(week):
    arrays = {
        "capacity": 20,
        "ids": ["A", "B"],
        "demand": [[0, 0, 0], [5, 6, 7], [1, 1, 0]],
        "ready": [0, 0, 0],
        "due": [100, 100, 100],
        "service": [0, 1, 1],
        "coordinates": [[0, 0], [3, 4], [3, 4]],
        "max_drivers_per_customer": 2,
        "max_drivers": [math.inf, None],
    }
    instance = make_instance(**arrays, patterns=[[(0, 2), np.array([1])], None])
    of_file = read(week(max_drivers=1e15), max_drivers_per_customer=2)
    assert instance.fingerprint == of_file.fingerprint
    with pytest.raises(InputError, match=r"patterns\[0\]\[0\]\[0\]: expected a day from 0 to 2"):
        make_instance(**arrays, patterns=[[[3]], None])


@pytest.mark.parametrize("rules", [{}, ALL_RULES | {"window_shift": 20}])
def test_drawn_patterns_only_add_choices(rules, tmp_path):
    fixed = generate("R101", 30, **rules)
    free = generate("R101", 30, pattern_share=0.5, **rules)
    assert free.name == f"{fixed.name}-patterns0.5"
    assert 5 < len(free.day_choices) < 25
    assert with_orders(free, fixed.needs_visit).fingerprint == fixed.fingerprint
    for node, patterns in free.day_choices.items():
        shifts = {tuple(np.roll(fixed.needs_visit[node], by)) for by in range(5)}
        assert set(map(tuple, patterns)) == shifts
        assert (patterns[0] == fixed.needs_visit[node]).all()
        assert (free.loads[node, ~patterns[0]] == fixed.loads[node].max(axis=0)).all()
    more = generate("R101", 30, pattern_share=0.8, **rules)
    assert free.day_choices.keys() < more.day_choices.keys()
    written(free, tmp_path)


def test_the_paper_s_values_change_nothing():
    plain = generate("R101")
    same = generate("R101", pattern_share=0, max_drivers_per_customer=1)
    assert (same.name, same.fingerprint) == (plain.name, plain.fingerprint)


def test_both_instance_groups_take_no_limit(week):
    for group in (["instance.pattern_share=1"], ["instance=file", f"instance.path={week()}"]):
        config = compose([*group, "instance.max_drivers_per_customer=inf"])
        instance = build_instance(config.values["instance"])
        assert "-kinf" in instance.name and instance.day_choices
        assert instance.max_drivers_per_customer == math.inf


@pytest.mark.parametrize("limit", [2, math.inf])
def test_a_plan_records_the_limit_that_it_was_made_under(week, tmp_path, caplog, limit):
    instance = read(week(), max_drivers_per_customer=limit)
    write_solution(instance, PLAN, 0, path := tmp_path / "plan.json")
    assert violations(instance, read_solution(instance, path)) == []
    warn_of_other_rules("plan", read_made_for(path), instance)
    assert not caplog.text
    warn_of_other_rules("plan", read_made_for(path), read(week(patterns=None)))
    assert f"add instance.max_drivers_per_customer={limit}" in caplog.text
    assert "the rule 'patterns' no longer applies" in caplog.text


def test_other_plans_do_not_mention_the_limit(week, tmp_path):
    write_solution(read(week()), PLAN, 0, path := tmp_path / "plan.json")
    assert json.loads(path.read_text())["format"] == "convrptw-solution/1"
    write_solution(read(week(), schedule="flexible"), PLAN, 0, path)
    assert "max_drivers_per_customer" not in read_made_for(path)


@pytest.mark.parametrize("plan", ["Route #1: 1 2\n", "driver,stop,customer\nAnn,1,A\nAnn,2,B\n"])
def test_a_plan_without_days_cannot_choose_them(week, saved, plan):
    with pytest.raises(InputError, match="names no days, but customer A of week has a choice"):
        read_plan(read(week()), saved(plan, "plan.csv"))
