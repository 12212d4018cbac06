"""What the outputs say of a plan that chooses days, and sends some customers several drivers."""

import json
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import convrptw
from convrptw.config.composition import compose
from convrptw.formats.json_files import write_instance, write_solution
from convrptw.formats.reading import read_plan_file
from convrptw.formats.reference_library import read_library
from convrptw.model.objective import Objective
from convrptw.model.roster import Driver
from convrptw.model.solution import Solution
from convrptw.report.pictures.plan_views import draw_views
from convrptw.report.route_sheets.sheets import customer_table
from convrptw.runs.outputs import RunFiles, save_plan
from tests.report.test_plan_pictures import PLAN, parsed, paths, texts

# A sees the drivers 1 and 3. B is visited on day 2, which is its second choice.
CHOSEN = Solution.from_routes([[[1], [2]], [[3, 4], [4]], [[], [1]]])


def with_choices(tiny):
    demand = tiny.demand.copy()
    demand[2] = 5
    patterns = ((), ((0,), (1,)), (), ())
    return replace(tiny, demand=demand, patterns=patterns, max_drivers=(2, None, None, None))


class ByHand:
    def solve(self, task):
        return convrptw.Outcome(solution=CHOSEN, runtime=0.0)


@pytest.fixture
def week(tiny, home):
    instance = replace(with_choices(tiny), day_names=("Mon", "Tue"))
    write_instance(instance, home / "week.json")
    return instance


def lines_of(done):
    return {" ".join(line.split()) for line in done.out.splitlines()}


def test_the_list_of_customers_has_days_only_where_there_is_a_choice(week, tiny):
    assert customer_table(week, CHOSEN) == [
        ["customer", "driver", "visits", "days"],
        ["A", 1, 1, "Mon"],
        ["A", 3, 1, "Tue"],
        ["B", 1, 1, "Tue"],
        ["C", 2, 1, "Mon"],
        ["D", 2, 2, "Mon + Tue"],
    ]
    assert customer_table(tiny, PLAN)[:2] == [["customer", "driver", "visits"], ["A", 1, 2]]


@pytest.mark.parametrize("roster", [(), ("Ann", "Bo", "Cy")])
@pytest.mark.parametrize("day_names", [None, ("Mon", "Tue"), ("early", "late"), ("Mon", "Mon")])
def test_the_sheets_read_back_as_the_plan(week, home, caplog, day_names, roster):
    drivers = tuple(Driver(id=name) for name in roster)
    instance = replace(week, day_names=day_names, drivers=drivers, details=({"days": "9"},) * 4)
    files = RunFiles(home, compose([]), False)
    files.save_sheets(convrptw.solve(instance, ByHand()))
    for path in files.written[:2]:
        file = read_plan_file(instance, path)
        assert (file.solution, file.conflicts, file.strangers) == (CHOSEN, (), ())
    assert not caplog.text


def test_pictures_and_geojson_show_the_chosen_days(week):
    picture = parsed(week, CHOSEN)["map.svg"]
    assert [text for text in texts(picture) if text in week.ids] == [*"ACD", *"ABD"]
    assert [dots.count("M") for dots in paths(picture, stroke="#c3cad2")] == [1, 1]

    views = draw_views(replace(week, degrees=np.zeros((5, 2))), CHOSEN, (), 0.0)
    assert not any("one driver" in text for name, text in views.items() if name.endswith(".svg"))
    stops = [each["properties"] for each in json.loads(views["routes.geojson"])["features"]]
    chosen = {stop["customer"]: (stop["days"], stop["drivers"]) for stop in stops if "stop" in stop}
    assert chosen.items() > {"A": ("Mon + Tue", "1, 3"), "B": ("Tue", "1")}.items()


def test_check_allows_the_drivers_that_the_instance_allows(week, command):
    write_solution(week, CHOSEN, Objective(), Path("plan.json"))
    assert lines_of(command("check", "week.json", "plan.json")) > {
        "A 1 1 Mon",
        "A 3 1 Tue",
        "D 2 2 Mon + Tue",
        "The plan is valid.",
    }
    lifted = command("check", "week.json", "plan.json", "consistent=false")
    assert "The plan is valid without the limit on drivers." in lifted.out


@pytest.mark.parametrize(
    ("second", "expected"),
    [
        ("N,1,B", {"Other days: 0 customers", "Another driver: 0 customers"}),
        ("N,2,B", {"Other days: 1 customer", "B Mon Tue", "Another driver: 0 customers"}),
        ("X,2,B", {"B Mon Tue", "Another driver: 1 customer", "B Tue N X"}),
        ("", {"B Mon none", "Orders not served 0 1 +1", "Another driver: 0 customers"}),
    ],
)
def test_compare_tells_other_days_from_other_drivers(week, command, second, expected):
    for name, visit in (("old.csv", "N,1,B"), ("new.csv", second)):
        rows = f"driver,day,customer N,1,A X,2,A S,1,C S,1,D S,2,D {visit}"
        Path(name).write_text("\n".join(rows.split()))
    assert lines_of(command("compare", "week.json", "old.csv", "new.csv")) > expected


def test_a_run_is_shown_logged_drawn_and_recorded(week, command, tracked, own_library):
    Path("conf/solver").mkdir(parents=True)
    Path("conf/solver/own.yaml").write_text(f"_target_: {__name__}.ByHand\n")
    quick = ("reference.time_limit=0", "output.pictures=false", "output.sheets=false")
    done = command("instance=file", "instance.path=week.json", "solver=own", *quick)
    assert {"A 3 1 Tue", "B 1 1 Tue"} < lines_of(done) and "one-driver" not in done.out
    [run] = tracked()
    assert run.data.tags["rules"] == "max_drivers_per_customer, patterns"
    assert (run.data.tags["status"], run.data.metrics["drivers_per_customer"]) == ("feasible", 1.25)

    assert command("draw", "--out", "drawn").status == 0
    assert '"patterns":[[],[[0],[1]],[],[]]' in Path("drawn/plan.html").read_text("utf-8")
    assert "1 new" in command("record").out
    [entry] = read_library(own_library)
    assert Solution.from_routes(entry.routes) == CHOSEN


@pytest.mark.parametrize("name", ["route_sheets.csv", "route_sheets.xlsx"])
def test_reprinted_sheets_keep_a_wait_for_a_promised_time(tiny, home, command, name):
    # On day 1, B could be served at 90, but was promised 100.
    times = (((10, 40, 100), (10, 40)), ((0, 30, 80), (10, 60)))
    instance = replace(tiny, schedule="flexible")
    save_plan(home / "first", instance, replace(PLAN, times=times), Objective())
    assert command("check", "first/instance.json", f"first/{name}", "--out", "again").status == 0
    sheets = Path("again/route_sheets.csv").read_bytes()
    assert b",B,0,100,90,10,100," in sheets
    assert sheets == Path("first/route_sheets.csv").read_bytes()
