"""Replanning from the command line, and what of a start plan reaches the outputs."""

import csv
import json
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from convrptw import ConVRPTWError, Driver, InputError, Solution, generate, solve
from convrptw.config.composition import compose
from convrptw.formats.json_files import write_instance, write_solution
from convrptw.formats.reading import read_plan
from convrptw.model.feasibility import violations
from convrptw.model.labels import driver_labels, labels_by_id
from convrptw.model.objective import Objective
from convrptw.planning.starts import as_plan
from convrptw.report.pictures.plan_views import draw_views
from convrptw.runs.outputs import save_plan
from convrptw.runs.start import read_start_plan
from convrptw.solvers.timetabling import with_times

SEARCH = ("solver=lns", "solver.effort=1000000", "solver.time_limit=null", "output.pictures=false")


@pytest.fixture(scope="module")
def week():
    instance = generate("R101", customers=12)
    return instance, solve(instance, "lns", effort=10**6).solution


def named(plan, *names):
    return replace(plan, names=dict(zip(plan.driver_ids, names, strict=False)))


def with_absence(plan):
    """A spare driver makes the first driver's trip on day 2."""
    (absent, away), *others = plan.weeks
    weeks = [(absent, (away[0], (), *away[2:])), *others, (99, ((), away[1], (), (), ()))]
    exceptions = {(node, 1): absent for node in away[1]}
    return replace(Solution.from_weeks(weeks), exceptions=exceptions, absences=((absent, 1),))


def in_words(instance, plan):
    names = labels_by_id(instance, plan)
    return (
        {
            names[id_]: [[instance.ids[n - 1] for n in r] for r in w]
            for id_, w in plan.weeks
            if any(w)
        },
        {(instance.ids[node - 1], day): names[id_] for (node, day), id_ in plan.exceptions.items()},
        [(names[id_], day) for id_, day in plan.absences],
    )


@pytest.mark.parametrize(
    ("names", "version"), [("4 1 7 2 9", 1), ("101 102 103 104 105", 2), ("Ann 2 03 =B Eve", 2)]
)
def test_names_survive_the_json_which_stays_version_1_for_numbers(week, tmp_path, names, version):
    instance, plan = week[0], named(week[1], *names.split())
    write_solution(instance, plan, 0, path := tmp_path / "plan.json")
    assert json.loads(path.read_text())["format"] == f"convrptw-solution/{version}"
    assert in_words(instance, read_plan(instance, path)) == in_words(instance, plan)


@pytest.mark.parametrize("roster", ["", "ZEDCBA"])
def test_a_start_keeps_everything_when_customers_come_and_go(week, tmp_path, roster):
    earlier = replace(week[0], schedule="flexible")
    plan = with_times(earlier, named(with_absence(week[1]), *"ABCDE"))
    write_solution(earlier, plan, 0, path := tmp_path / "plan.json")
    assert json.loads(path.read_text())["consistent"] is False
    gone = plan.routes[-1][1][0]
    instance = replace(generate("R101", customers=13), schedule="flexible")
    instance = instance.select([node for node in range(13, 0, -1) if node != gone])
    instance = replace(instance, drivers=tuple(Driver(id=name) for name in roster))
    result = replace(solve(earlier, iterations=0), solution=plan)
    from_file, from_result = as_plan(instance, path), as_plan(instance, result)

    assert in_words(instance, from_file) == in_words(instance, from_result)
    assert from_file.consistent and from_file.times == from_result.times
    assert from_file.times[-1][1] == (plan.times[-1][1][0], *plan.times[-1][1][2:])
    _, exceptions, absences = in_words(instance, from_file)
    assert exceptions == {(str(node), 1): "A" for node in plan.routes[-1][1][1:]}
    assert absences == [("A", 1)]


@pytest.mark.parametrize(
    ("entry", "message"),
    [
        ({"driver": "Nobody", "day": 1}, "one of the plan's drivers"),
        ({"driver": 1, "day": 6}, "1 to 5"),
    ],
)
def test_an_absence_needs_a_known_driver_and_day(week, tmp_path, entry, message):
    write_solution(week[0], with_absence(week[1]), 0, path := tmp_path / "plan.json")
    path.write_text(json.dumps(json.loads(path.read_text()) | {"absences": [entry]}))
    with pytest.raises(InputError, match=rf"absences\[0\].*{message}"):
        read_plan(week[0], path)


def test_a_replan_lists_its_changes_and_can_be_drawn(week, command, home, tracked):
    earlier, plan = week[0], named(week[1], "Ann", "Bob", "Cy", "Di", "Ed")
    write_solution(earlier, plan, 0, "last.json")
    instance = generate("R101", customers=13).select(range(2, 14))
    demand, ordering = instance.demand.copy(), np.flatnonzero(instance.needs_visit[:-1, 4])
    demand[ordering[0], 4], demand[-1] = 0, (0, 0, 0, 5, 0)
    write_instance(replace(instance, demand=demand), "next.json")
    common = ("instance=file", "instance.path=next.json", "hydra.run.dir=out", *SEARCH)
    run = command(*common, "start=last.json", "change_cost=1e6", "frozen_days=2")

    assert run.status == 0, run.err
    assert "1 new customer (13); 1 departed customer (1); 1 cancelled order" in run.out
    rows = table("out/changes.csv")
    assert [row["new driver"] for row in rows if row["change"] == "new customer"] != [""]
    assert {row["day"] for row in rows} <= {"", "4", "5"}
    assert tracked()[0].data.metrics["driver_changes"] == 0
    assert '"id": "Ann"' in (home / "out/solution.json").read_text()
    assert "Ann" in (home / "out/route_sheets.csv").read_text(encoding="utf-8")
    assert command("draw").status == 0


def test_a_covered_start_is_announced_and_is_no_reference(week, command, tracked, monkeypatch):
    monkeypatch.setenv("CONVRPTW_LIBRARY", "library.jsonl")
    write_solution(week[0], with_absence(week[1]), 0, "covered.json")
    run = command("instance.customers=12", "start=covered.json", "output.sheets=false", *SEARCH)
    assert "absences stay, and so does who covers for them: driver 1 on day 2" in run.err
    assert tracked()[0].data.tags["status"] == "covered" and "gap" not in tracked()[0].data.metrics
    assert "From 0 runs" in command("record").out
    assert command("draw").status == 0
    assert "add clear_absences=true" in run.err
    cleared = ("frozen_days=2", "clear_absences=true", "output.sheets=false")
    run = command("instance.customers=12", "start=covered.json", *cleared, *SEARCH)
    assert "driver 1 on day 2. Those days are frozen" in run.err


@pytest.mark.parametrize("fault", ["unservable", "fleet"])
def test_the_best_attempt_of_a_replan_keeps_the_start(week, fault):
    instance, start = week[0], named(with_absence(week[1]), *"ABCDE")
    demand, heavy = instance.demand.copy(), np.flatnonzero(instance.needs_visit[:, 0])
    demand[heavy[: 1 if fault == "unservable" else None], 4] = 201 if fault == "unservable" else 199
    instance = replace(instance, demand=demand, max_vehicles=start.vehicles)
    with pytest.raises(ConVRPTWError, match="best attempt") as caught:
        solve(instance, "lns", start=start, frozen_days=2, change_cost=100, effort=10**6)
    attempt = caught.value.attempt
    assert driver_labels(instance, attempt) == driver_labels(instance, start)
    assert [week[:2] for week in attempt.routes] == [week[:2] for week in start.routes]
    assert (attempt.exceptions, attempt.absences) == (start.exceptions, start.absences)


@pytest.mark.parametrize("schedule", ["earliest", "flexible"])
@pytest.mark.parametrize("days", [[0, 1, 2, 3], [1, 2, 3, 4], [0, 2]], ids=str)
def test_a_shorter_week_starts_from_the_json_as_from_the_sheets(week, tmp_path, schedule, days):
    earlier = replace(week[0], day_names=("Mon", "Tue", "Wed", "Thu", "Fri"), schedule=schedule)
    plan = with_times(earlier, named(with_absence(week[1]), *"ABCDE"))
    save_plan(tmp_path, earlier, plan, Objective(0))
    instance = earlier.select(days=days)
    from_json = read_plan(instance, tmp_path / "solution.json")
    from_sheets = read_plan(instance, tmp_path / "route_sheets.csv")
    assert in_words(instance, from_json) == in_words(instance, from_sheets)
    assert violations(instance, from_json) == []


def test_a_plain_plan_has_its_days_named_by_the_instance_beside_it(week, tmp_path):
    earlier = replace(week[0], day_names=("Mon", "Tue", "Wed", "Thu", "Fri"))
    path, *_ = save_plan(tmp_path, earlier, week[1], Objective(0))
    assert json.loads(path.read_text())["format"] == "convrptw-solution/1"
    routes = read_plan(earlier.select(days=[1, 2, 3, 4]), path).routes
    assert routes == tuple(days[1:] for days in week[1].routes)


def test_a_longer_week_starts_with_its_last_days_open(week, tmp_path):
    short = week[0].select(days=[0, 1])
    solve(short, "lns", iterations=0).save(path := tmp_path / "plan.json")
    missing = read_plan(week[0], path).unserved(week[0])
    assert not missing[:, :2].any() and (missing == week[0].needs_visit)[:, 2:].all()


def test_a_run_can_clear_the_absences_of_its_start(week, home):
    write_solution(week[0], named(with_absence(week[1]), *"ABCDE"), 0, "covered.json")
    config = compose(["start=covered.json"])
    config = replace(config, values=config.values | {"clear_absences": True})
    start = read_start_plan(config, week[0]).solution
    assert in_words(week[0], start) == in_words(week[0], named(week[1], *"ABCDE"))


def table(path):
    with Path(path).open(encoding="utf-8-sig") as file:
        return list(csv.DictReader(file))


def changes_between(old_folder, new_folder):
    """The rows of changes.csv, once it is certain that they match both plans' route sheets."""
    old, new = (
        {
            (row["customer"], row["day"]): (row["driver"], row["start"])
            for row in table(f"{folder}/route_sheets.csv")
            if row["stop"].isdigit()
        }
        for folder in (old_folder, new_folder)
    )
    rows = [row for row in table(f"{new_folder}/changes.csv") if row["day"]]
    for row in rows:
        visit = row["customer"], row["day"]
        assert (row["old driver"], row["old start"]) == old[visit]
        assert (row["new driver"], row["new start"]) == new[visit]
    assert len(rows) == sum(old[visit] != new[visit] for visit in new)
    return rows


@pytest.mark.parametrize("name", ["solution.json", "route_sheets.csv"])
def test_cleared_absences_are_listed_against_the_cover_itself(week, command, home, name):
    cover = named(with_absence(week[1]), *"ABCDE")
    save_plan(home / "cover", week[0], cover, Objective())
    settings = (f"start=cover/{name}", "clear_absences=true", "change_cost=1e6")
    run = command("instance.customers=12", *settings, "hydra.run.dir=next", *SEARCH)
    returned = [row for row in changes_between("cover", "next") if row["change"] != "time"]
    assert [row["change"] for row in returned] == ["usual driver"] * len(cover.exceptions)
    assert "back with the usual driver" in run.out


@pytest.mark.parametrize("name", ["solution.json", "route_sheets.xlsx"])
def test_old_times_are_the_saved_ones_when_the_week_has_changed(week, command, home, name):
    save_plan(home / "last", week[0], named(week[1], *"ABCDE"), Objective())
    instance = week[0].select(range(2, 13))
    write_instance(replace(instance, ready=instance.ready * 0.9), "next.json")
    settings = ("instance.path=next.json", f"start=last/{name}", "change_cost=1e6")
    assert command("instance=file", *settings, "hydra.run.dir=next", *SEARCH).status == 0
    assert changes_between("last", "next")


def test_a_cover_lists_the_saved_times_too(week, command, home):
    save_plan(home / "last", week[0], named(week[1], *"ABCDE"), Objective())
    write_instance(replace(week[0], ready=week[0].ready * 0.9), "next.json")
    absence = ("--driver", "A", "--days", "2", "effort=100000")
    assert command("cover", "next.json", "last/solution.json", *absence, "--out", "new").status == 0
    assert {row["change"] for row in changes_between("last", "new")} == {"driver", "time"}


def test_changes_are_listed_against_edited_sheets_as_they_are(week, command, home):
    save_plan(home / "last", week[0], named(week[1], *"ABCDE"), Objective())
    sheets = home / "last/route_sheets.csv"
    sheets.write_bytes(sheets.read_bytes().replace(b"\nA,", b"\nZoe,"))
    settings = ("start=last/route_sheets.csv", "frozen_days=5", "hydra.run.dir=next")
    assert command("instance.customers=12", *settings, *SEARCH).status == 0
    assert "Zoe" in (home / "next/solution.json").read_text()
    assert changes_between("last", "next") == []


@pytest.mark.parametrize("kind", ["roster", "numbers", "names"])
def test_a_driver_keeps_its_colour_when_another_leaves_the_plan(tiny, kind):
    instance, names = replace(tiny, degrees=tiny.coordinates / 100), ("Ann", "Bob", "Cy")
    if kind == "roster":
        instance = replace(instance, drivers=tuple(Driver(id=name) for name in names))
    three = Solution.from_routes([[[2], []], [[1], [1]], [[3, 4], [4]]])
    two = Solution.from_routes([[[], []], [[1, 2], [1]], [[3, 4], [4]]])
    labels = dict(enumerate("123" if kind == "numbers" else names))
    before, after = (draw_views(instance, replace(p, names=labels), (), 0) for p in (three, two))

    def colours(views):
        features = (each["properties"] for each in json.loads(views["routes.geojson"])["features"])
        return {each["driver"]: each["stroke"] for each in features if "stroke" in each}

    old = colours(before)
    assert len(set(old.values())) == 3 and colours(after).items() < old.items()
    for name in ("map.svg", "schedule.svg", "workload.svg"):
        assert [ink in after[name] for ink in old.values()] == [False, True, True]
    assert f'"colour":"{old[labels[0]]}"' not in after["plan.html"]
