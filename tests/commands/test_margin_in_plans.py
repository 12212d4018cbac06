"""The safety margin in solvers, replans, route sheets and the record of a plan's rules."""

import csv
import json
from dataclasses import replace

import pytest

import convrptw
from convrptw.formats.json_files import write_instance
from convrptw.solvers.subproblems.freezing import with_frozen_windows
from experiments.checker import check_plan
from tests.model.test_safety_margin import line

WEEK = """capacity,10
speed,30

id,x,y,opens,closes,service,Mon
depot,0,0,06:00,18:00
A,3,4,08:00,12:00,5,2
"""


@pytest.mark.parametrize("solver", ["ts", "lns", "exact", "milp"])
def test_every_solver_honours_it(solver):
    limit = {"iterations": 50} if solver in ("ts", "lns") else {}
    results = [convrptw.solve(line(safety_margin=margin), solver, **limit) for margin in (4, 5)]
    assert [result.vehicles for result in results] == [1, 2]


def test_the_independent_checker_honours_it(tmp_path):
    write_instance(line(safety_margin=5), path := tmp_path / "instance.json")
    with pytest.raises(ValueError, match="late at B"):
        check_plan(json.loads(path.read_text()), {"drivers": [{"routes": [["A", "B"]]}]})


def test_frozen_days_do_not_take_it_off_twice():
    instance = convrptw.generate("RC101", customers=5, safety_margin=10)
    start = convrptw.solve(instance, "exact").solution
    frozen = with_frozen_windows(instance, start, [0])
    assert (frozen.closes[:, 1:] == instance.closes[:, 1:]).all()


def test_a_plan_without_it_has_the_record_that_earlier_releases_read(tmp_path):
    convrptw.solve(replace(line(), schedule="flexible"), "exact").save(path := tmp_path / "p.json")
    assert "safety_margin" not in json.loads(path.read_text())["made_for"]


def test_sheets_show_the_real_window_and_check_warns_of_a_forgotten_margin(command, home):
    (home / "week.csv").write_text(WEEK)
    margin = "instance.safety_margin=10"
    convrptw.solve(convrptw.read("week.csv", safety_margin=10), "exact").save("first.json")
    assert command("check", "week.csv", "first.json", margin, "--out", "plan").status == 0
    with (home / "plan/route_sheets.csv").open(encoding="utf-8-sig") as sheet:
        assert [row["closes"] for row in csv.DictReader(sheet)] == ["18:00", "12:00", "18:00"]
    for name in ("solution.json", "route_sheets.xlsx", "route_sheets.csv"):
        check = ("check", "week.csv", f"plan/{name}")
        assert f"To keep the earlier rules, add {margin}\n" in command(*check).err
        assert "warning" not in command(*check, margin).err


def test_a_replan_warns_of_a_margin_that_comes_or_goes(caplog):
    for before, after in ((4, 0), (0, 4)):
        earlier = convrptw.solve(line(safety_margin=before), "exact")
        convrptw.solve(line(safety_margin=after), "lns", start=earlier, iterations=5)
        assert f"instance.safety_margin was {before}, and is now {after}" in caplog.text
