import csv
from pathlib import Path

import pytest

import convrptw
from convrptw.formats.reading import read_plan

SEARCH = ("solver=lns", "solver.effort=1e6", "output.pictures=false", "reference.time_limit=0")
WEEK = ("instance=file", "instance.path=week.xlsx", *SEARCH)
COVER = ("cover", "week.xlsx", "plan.json", "--days", "Tue", "--out", "covered", "effort=1000000")


@pytest.fixture
def absent(command):
    """The example's first driver, with a plan in plan.json."""
    command("template", "--example")
    result = convrptw.solve(convrptw.read("week.xlsx"), "lns", effort=10**7)
    result.save("plan.json")
    return result.instance.drivers[result.solution.driver_ids[0]].id


@pytest.mark.parametrize("file", ["solution.json", "route_sheets.xlsx", "route_sheets.csv"])
def test_check_and_start_accept_a_cover_and_keep_it(command, absent, file):
    done = command(*COVER, "--driver", absent)
    assert done.status == 0, done.err
    instance = convrptw.read("week.xlsx")
    covered = read_plan(instance, Path("covered", file))
    assert f"A stranger makes {len(covered.exceptions)} visits" in done.out

    checked = command("check", "week.xlsx", f"covered/{file}")
    assert checked.status == 0 and f"day 2 (Tue): covers for driver {absent}" in checked.out
    assert command(*WEEK, f"start=covered/{file}", "change_cost=1e6", "hydra.run.dir=o").status == 0
    again = read_plan(instance, Path("o/solution.json"))
    assert (again.exceptions, again.absences) == (covered.exceptions, covered.absences)


def test_orders_without_cover_are_listed_and_saved_as_infeasible(command, home, absent):
    done = command(*COVER, "--driver", absent, "--spare", "never", "--days", "Mon,Fri")
    with (home / "covered/infeasible_left_out.csv").open(encoding="utf-8-sig") as file:
        left_out = list(csv.DictReader(file))
    assert done.status == 1 and not (home / "covered/solution.json").exists()
    assert all(row["customer"] in done.out.partition("INFEASIBLE")[2] for row in left_out)
    assert "a folder of its own" in command(*COVER, "--driver", absent).err


def test_without_a_spare_no_order_of_a_driver_who_is_present_is_given_up(absent):
    instance = convrptw.read("week.xlsx")
    plan = read_plan(instance, "plan.json")
    for driver, week in plan.weeks:
        name = instance.drivers[driver].id
        with pytest.raises(convrptw.SolverError) as caught:
            convrptw.cover(instance, plan, name, "Fri", spare=False, effort=10**6)
        assert {node for node, _ in caught.value.attempt.orders_left_out} <= set(week[4])


def test_resilience_is_logged_on_request(command, tracked):
    assert "Resilience" not in command("instance.name=R105", *SEARCH).out
    assert "Resilience" in command("instance.name=R105", "resilience=true", *SEARCH).out
    assert ["resilience" in run.data.metrics for run in tracked()] == [False, True]
