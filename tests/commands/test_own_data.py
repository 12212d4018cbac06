"""From the template to route sheets, as a planner would go."""

import json
import re
from dataclasses import replace

import pytest

import convrptw

QUICK = ("instance=file", "solver=lns", "output.pictures=false")


def test_the_example_is_solved_and_its_sheets_check(command, home, tracked):
    assert command("template", "--example", "week.xlsx").status == 0
    run = command(*QUICK, "instance.path=week.xlsx", "solver.iterations=50", "hydra.run.dir=out")
    assert run.status == 0, run.err
    assert "great-circle distance at 25 km/h, not rounded" in run.err
    objective = tracked()[0].data.metrics["objective"]
    for plan in ("route_sheets.xlsx", "route_sheets.csv", "solution.json"):
        checked = command("check", "week.xlsx", f"out/{plan}")
        assert checked.status == 0
        stated = float(checked.out.split("Objective")[1].split()[0])
        assert stated == pytest.approx(objective, abs=1e-3)


def test_a_run_starts_from_a_plan_and_places_what_it_lacks(command, home):
    command("template", "--example", "week.csv")
    (home / "today.csv").write_text("driver,customer\nVan A,C05\nVan A,C10\nVan A,Closed\n")
    settings = ("instance.path=week.csv", "start=today.csv", "solver.iterations=0")
    run = command(*QUICK, *settings, "hydra.run.dir=out")
    assert run.status == 0, run.err
    assert "no customer 'Closed'" in run.err
    drivers = json.loads((home / "out/solution.json").read_text())["drivers"]
    mondays = [driver["routes"][0] for driver in drivers]
    assert any({"C05", "C10"} <= set(route) for route in mondays)
    assert command("check", "week.csv", "out/solution.json").status == 0


def test_a_run_that_cannot_work_names_each_row(command, home):
    command("template", "--example", "week.csv")
    (home / "week.csv").write_text(re.sub("Van .*\n", "", (home / "week.csv").read_text()))
    run = command(*QUICK, "instance.path=week.csv", "instance.capacity=9.5", "solver.iterations=5")
    assert run.status == 1
    assert "C02, day 5 (Fri): demand 12 is over the capacity of 9.5 (week.csv, row 13)" in run.err
    assert "demand 10 is over the capacity of 9.5 (week.csv, row 16)" in run.err


def test_a_warning_stands_out_from_the_remarks(command, home):
    (home / "a.csv").write_text("id,x,y,demand,name,shift\n0,0,0\nA,3,4,1,Inn,8\n")
    (home / "plan.csv").write_text("driver,customer\n1,A\n")
    lines = command("check", "a.csv", "plan.csv", "capacity=1").err.splitlines()
    assert "a.csv: kept with the customers: 'name'" in lines
    assert any(line.startswith("warning: a.csv, column 'shift' is not used") for line in lines)


@pytest.mark.parametrize(("flag", "rules"), [("--example", 3), ("--all-rules", 10)])
def test_both_forms_of_an_example_agree(command, caplog, flag, rules):
    for name in ("week.csv", "week.xlsx"):
        assert "solver=lns" in command("template", flag, name).out
        assert len(convrptw.read(name).rules) == rules
    assert "WARNING" not in caplog.text
    assert convrptw.read("week.csv").fingerprint == convrptw.read("week.xlsx").fingerprint


def test_todays_plan_of_the_example_is_valid(command, home):
    command("template", "--example")
    for name in ("today.csv", "today.xlsx"):
        assert command("template", "--example", "--plan", name).status == 0
        assert command("check", "week.xlsx", name).status == 0
    command("template", "--plan", "blank.csv")
    assert (home / "blank.csv").read_text("utf-8-sig") == "driver,customer\n"


@pytest.mark.parametrize("seed", range(3))
def test_the_examples_vans_have_not_merely_traded_rounds_since_today(command, home, seed):
    command("template", "--example")
    command("template", "--example", "--plan", "today.csv")
    convrptw.solve(convrptw.read("week.xlsx"), "lns", seed=seed, effort=4 * 10**7).save("plan.json")
    done = command("compare", "week.xlsx", "today.csv", "plan.json")
    assert "Another driver: 13 customers" in done.out and "handed over" not in done.out
    assert "today.csv: the times of the visits are worked out" in done.out + done.err


def test_the_blank_template_can_be_filled_in(command, home):
    assert command("template", "blank.csv").status == 0
    text = (home / "blank.csv").read_text().replace("capacity", "capacity,9")
    text = text.replace("depot", "depot,,50,8,7:00,15:00\n007,,50.1,8,8:00,9:00,5,,3")
    (home / "blank.csv").write_text(text)
    assert convrptw.read("blank.csv", speed=30).demand[1].tolist() == [0, 3, 0, 0, 0]


@pytest.mark.parametrize(("name", "message"), [("a.csv", "exists already"), ("a.ods", "must end")])
def test_a_template_overwrites_nothing(command, home, name, message):
    (home / name).write_text("mine")
    result = command("template", name)
    assert (result.status, (home / name).read_text()) == (1, "mine")
    assert message in result.err


def test_a_fleet_that_is_too_small_is_told_its_need(tiny):
    apart = replace(tiny, capacity=50.0, max_vehicles=1)
    message = "needs 2 vehicles, but the limit is 1; raise instance.max_vehicles"
    with pytest.raises(convrptw.SolverError, match=message):
        convrptw.solve(apart, iterations=20)
