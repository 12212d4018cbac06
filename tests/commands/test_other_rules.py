"""A plan that is taken up under other rules than it was made for."""

import json
import shutil
from dataclasses import replace

import pytest
from openpyxl import load_workbook

import convrptw
from convrptw.formats.json_files import write_instance

WEEK = (
    "capacity,10\nspeed,30\n\nid,latitude,longitude,Mon,Tue\ndepot,50,8\nA,50.1,8,2,3\nB,50,8.1,4"
)
SEARCH = ("solver=lns", "solver.effort=1e5", "reference.time_limit=0", "output.pictures=false")
RUN = ("instance=file", "instance.path=week.csv", *SEARCH)
SPREAD = "instance.max_arrival_spread was 30, and is now not set"
NOTICE = "was made under other rules"


@pytest.fixture
def plan_with(command, home):
    (home / "week.csv").write_text(WEEK)

    def plan(*settings):
        done = command(*RUN, "hydra.run.dir=plan", *settings)
        assert done.status == 0, done.err

    return plan


def test_every_command_that_takes_up_a_plan_names_the_key(command, plan_with):
    plan_with("instance.max_arrival_spread=30")
    plan = "plan/solution.json"
    for words in (
        (*RUN, f"start={plan}"),
        ("cover", "week.csv", plan, "--driver", "1", "--days", "Tue", "effort=100000"),
        ("check", "week.csv", plan),
        ("compare", "week.csv", plan, plan),
    ):
        done = command(*words)
        assert done.status == 0 and SPREAD in done.err
        assert "To keep the earlier rules, add instance.max_arrival_spread=30\n" in done.err
        assert NOTICE not in command(*words, "instance.max_arrival_spread=30").err


@pytest.mark.parametrize(
    "setting",
    [
        *("instance.schedule=flexible", "instance.max_duration=300", "instance.max_vehicles=3"),
        *("instance.capacity=20", "instance.speed=45", "instance.rounding=nearest"),
        *("consistent=false", "vehicle_cost=500"),
    ],
)
def test_every_rule_is_named_for_every_file_of_the_plan(command, plan_with, setting):
    plan_with(setting)
    key = setting.partition("=")[0]
    for name in ("solution.json", "route_sheets.xlsx", "route_sheets.csv"):
        check = ("check", "week.csv", f"plan/{name}")
        assert key in command(*check, *["consistent=true"] * (key == "consistent")).err
        assert NOTICE not in command(*check, setting).err


def test_a_copy_carries_its_rules_even_after_an_edit(command, plan_with, home):
    plan_with("instance.max_arrival_spread=30")
    shutil.copy("plan/solution.json", "last_week.json")
    load_workbook("plan/route_sheets.xlsx").save("edited.xlsx")
    for name in ("last_week.json", "edited.xlsx"):
        assert SPREAD in command("check", "week.csv", name).err


def test_a_plan_without_a_record_goes_by_the_instance_that_its_run_saved(command, plan_with, home):
    plan_with("instance.max_arrival_spread=30")
    path = home / "plan/solution.json"
    document = json.loads(path.read_text())
    del document["made_for"]
    path.write_text(json.dumps(document | {"format": "convrptw-solution/1"}))
    assert SPREAD in command("check", "week.csv", "plan/solution.json").err
    for name in ("solution.json", "instance.json"):  # here they may have nothing in common
        shutil.copy(home / "plan" / name, home)
    assert NOTICE not in command("check", "week.csv", "solution.json").err


def test_a_plan_made_without_the_rule_does_not_warn_again(command, plan_with):
    plan_with("instance.max_arrival_spread=30")
    assert SPREAD in command(*RUN, "start=plan/solution.json", "hydra.run.dir=replan").err
    check = command("check", "week.csv", "replan/solution.json")
    assert check.status == 0 and NOTICE not in check.err


def test_a_plain_plan_stays_version_1(plan_with, home):
    plan_with("instance.max_vehicles=3")
    document = json.loads((home / "plan/solution.json").read_text())
    assert document["format"] == "convrptw-solution/1" and "made_for" not in document


@pytest.mark.parametrize(
    "drawn",
    [
        {"drivers": 8},
        {"drivers": 8, "restricted_share": 0.3},
        {"load_kinds": 2},
        {"call_share": 0.5},
        {"window_shift": 10},
    ],
    ids=str,
)
def test_python_names_the_rules_of_a_drawn_instance_too(drawn, caplog):
    earlier = convrptw.solve(convrptw.generate("R201", **drawn), "lns", effort=10**5)
    convrptw.solve(convrptw.generate("R201"), "lns", start=earlier, iterations=0)
    for key in drawn:
        assert f"(see your file, or instance.{key} if the instance is generated)" in caplog.text


@pytest.mark.parametrize("value", [None, "x", [1, [2]], {"a": 1}, 1e99, True])
def test_a_damaged_record_gives_no_traceback(command, tiny, home, value):
    write_instance(instance := replace(tiny, max_duration=500.0), "tiny.json")
    convrptw.solve(instance, "lns", iterations=0).save(path := home / "plan.json")
    document = json.loads(path.read_text())
    document["made_for"] = dict.fromkeys([*document["made_for"], "day_names"], value)
    path.write_text(json.dumps(document))
    assert command("check", "tiny.json", "plan.json").status == 0
