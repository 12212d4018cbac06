"""What a plan of the wider model looks like on the terminal, in its sheets and in its pictures."""

import csv
from dataclasses import replace

import numpy as np
import pytest
from openpyxl import load_workbook

import convrptw
from convrptw.config.composition import compose
from convrptw.formats.json_files import write_instance
from convrptw.formats.reading import read_plan
from convrptw.model.roster import Driver
from convrptw.report.colours import FAINT, colour
from convrptw.report.route_sheets.sheets import route_table
from convrptw.report.terminal.run_output import show_summary
from convrptw.runs.outputs import RunFiles
from tests.report.samples import MARKUP
from tests.report.test_plan_pictures import PLAN, bar_lengths, parsed, paths, texts, x_by_line

STAFFED = replace(PLAN, driver_ids=(2, 0))


class ByHand:
    def solve(self, task):
        return convrptw.Outcome(solution=STAFFED, runtime=0.0)


@pytest.fixture
def week(tiny):
    """Cy leaves at 10 on both days. Ann leaves at 0, and on day 2 at 20 to keep D steady."""
    due = tiny.closes.copy()
    due[1, 1] = 55
    return replace(
        tiny,
        schedule="flexible",
        max_duration=150.0,
        max_arrival_spread=10.0,
        demand=np.dstack([tiny.demand, tiny.demand > 3]),
        capacity=(10.0, 2.0),
        load_names=("kg", "pallets"),
        due=due,
        drivers=(Driver(id="Ann"), Driver(id="Bo"), Driver(id="Cy", ready=5.0)),
        clock_times=True,
    )


def renamed(instance, *names):
    roster = (replace(one, id=name) for one, name in zip(instance.drivers, names, strict=True))
    return replace(instance, drivers=tuple(roster))


def test_the_summary_names_the_rules_the_drivers_and_their_hours(week, capsys):
    show_summary(convrptw.solve(renamed(week, "[bold]Ann", "Bo", "Cy"), ByHand()), "", {}, None, 2)
    lines = [" ".join(line.split()) for line in capsys.readouterr().out.splitlines()]
    assert lines[1].startswith("Rules: flexible schedule, max_duration 150, max_arrival_spread 10")
    assert {"Cy 1 00:10 02:30 A > B", "2 00:20 02:10 D", "[bold]Ann 2 3 2:20 h 4:10 h"} < {*lines}
    assert "Time worked longest day 2:20 h; per driver mean 3:50 h, max 4:10 h" in " ".join(lines)


def test_the_files_by_hand(week, home):
    RunFiles(home, compose([]), False).save_result(convrptw.solve(week, ByHand()))
    header, *rows = (home / "route_sheets.csv").read_text("utf-8-sig").splitlines()
    assert header.endswith(
        "departure,quantity (kg),load (kg),quantity (pallets),load (pallets),"
        "total travel,total wait,total shift"
    )
    assert rows[:6] == [
        "Cy,1,leave,depot,00:05,03:20,,,,00:10,,9,,2,,,",
        "Cy,1,1,A,00:40,01:00,00:40,0,00:40,00:50,4,5,1,1,,,",
        "Cy,1,2,B,00:00,01:40,01:30,0,01:30,01:40,5,0,1,0,,,",
        "Cy,1,return,depot,00:05,03:20,02:30,,,,,,,,02:00,00:00,02:20",
        "Cy,2,leave,depot,00:05,03:20,,,,00:10,,4,,1,,,",
        "Cy,2,1,A,00:40,00:55,00:40,0,00:40,00:50,4,0,1,0,,,",
    ]
    assert load_workbook(home / "route_sheets.xlsx").sheetnames == ["Customers", "Cy", "Ann"]
    weeks = csv.DictReader((home / "driver_kpis.csv").read_text("utf-8-sig").splitlines())
    assert {row["driver"]: float(row["duration"]) for row in weeks} == {"Cy": 210, "Ann": 250}


@pytest.mark.parametrize(
    "names", [("Ann", "Bo", "Cy"), ("=A1", "Bo", "customers"), ("a/b: [c]" * 5, "1", "007")]
)
def test_sheets_keep_any_name_and_read_back_without_a_warning(week, home, names, caplog):
    instance = renamed(week, *names)
    files = RunFiles(home, compose([]), False)
    files.save_sheets(convrptw.solve(instance, ByHand()))
    routes, workbook, _ = files.written
    assert ",=" not in routes.read_text("utf-8").replace("\n", ",")
    cells = [cell for sheet in load_workbook(workbook) for row in sheet.rows for cell in row]
    assert "f" not in {cell.data_type for cell in cells}
    for path in (routes, workbook):
        assert read_plan(instance, path).weeks == STAFFED.weeks
    assert not caplog.text


def test_a_plans_own_names_count_without_a_roster(tiny):
    named = replace(PLAN, names={0: "Van A"})
    assert {row[0] for row in route_table(tiny, named)[1:]} == {"Van A", 2}
    assert {"Van A", "Driver 2"} < set(texts(parsed(tiny, named)["map.svg"]))


def test_check_gives_a_plan_without_times_its_shortest_days(week, home, command):
    write_instance(week, home / "week.json")
    rows = "Cy,1,A", "Cy,1,B", "Cy,2,A", "Ann,1,C", "Ann,1,D", "Ann,2,D"
    (home / "plan.csv").write_text("\n".join(["driver,day,customer", *rows]))
    done = command("check", "week.json", "plan.csv")
    assert done.status == 0
    assert "per driver mean 3:50 h" in done.out and " 0.0 min per driver" in done.out


def test_pictures_show_names_shifts_and_the_limit(week):
    pictures = parsed(renamed(week, "Ann", "Bo", MARKUP), STAFFED)
    for name in ("map.svg", "schedule.svg"):
        assert {"Ann", MARKUP} < set(texts(pictures[name]))
    assert {"Time worked (hours)", "Load: kg", "Load: pallets"} < set(
        texts(pictures["workload.svg"])
    )
    first, second = map(bar_lengths, paths(pictures["schedule.svg"], opacity="0.2")[:2])
    assert second[0] / first[0] == pytest.approx(15 / 20, abs=0.01)  # A's windows

    arrivals = pictures["arrivals.svg"]
    assert {"A", "B", "C", "D"} & set(texts(arrivals)) == {"A", "D"}
    *_, limit = paths(arrivals, stroke=FAINT)
    *_, first_day = paths(arrivals, stroke=colour(0))
    assert x_by_line(first_day)[-1] == x_by_line(limit)[0][1:]  # D's dot is at the end of its bar
    assert "arrivals.svg" not in parsed(replace(week, max_arrival_spread=np.inf), STAFFED)
