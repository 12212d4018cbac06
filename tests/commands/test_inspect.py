"""`convrptw inspect` shows how a file is read, and every setting that it suggests works."""

import json
import random
import re
import shlex

import pytest

from convrptw.formats.inspection import inspect_file
from tests.formats.samples import VRPLIB, as_csv, as_workbook

SHOPS = [  # name, latitude, longitude, opens, closes, service, and the orders of three days
    ["Mühle, Nord", 48.251, 11.512, 8, 12, 10, 4, "", 7],
    ["Café d'Or", 48.102, 11.674, 9, 14, 15, "", 2, 1],
    ["Eckladen", 48.183, 11.431, 7, 11, 10, 13, 6, ""],
]
YARD = ["Hof (West), Tor 1", 48.153, 11.551, 6, 18]
MINUTES = [[0, 20, 25, 15], [20, 0, 35, 18], [25, 35, 0, 30], [15, 18, 30, 0]]
NAMES = [row[0] for row in (YARD, *SHOPS)]


def hours(row):
    return [f"{row[3]}:00", f"{row[4]}:00"]


def order_rows(days):
    amounts = ((row, day, amount) for row in SHOPS for day, amount in zip(days, row[6:]))
    return [(row, day, amount) for row, day, amount in amounts if amount]


MESSY = {
    "a title, Czech headings and no depot": as_csv(
        [
            ["Rozvoz, týden 12"],
            [],
            ["Prodejna", "Šířka", "Délka", "Od", "Do", "Vykládka", "Po", "Út", "St", "Přestávka"],
            *([*row[:3], *hours(row), *row[5:], "ano"] for row in SHOPS),
        ],
        ";",
        ",",
    ).encode(),
    "three sheets in seconds": as_workbook(
        Klanten=[
            ["Klant", "Venster", "Lostijd"],
            [YARD[0], "-".join(hours(YARD))],
            *([row[0], " tot ".join(hours(row)), row[5] * 60] for row in SHOPS),
        ],
        Lijst=[
            ["Bon", "Afnemer", "Leverdag", "Colli"],
            *(
                [7001 + k, row[0], day, amount]
                for k, (row, day, amount) in enumerate(order_rows(["ma", "wo", "vr"]))
            ),
        ],
        Ritten=[
            ["Van", "Naar", "Afstand", "Duur"],
            *(
                [a, b, minutes * 500, minutes * 60]
                for a, row in zip(NAMES, MINUTES)
                for b, minutes in zip(NAMES, row)
            ),
        ],
    ),
    "an export in metres, with a break": as_csv(
        [
            ["Lunch break (min)", 30],
            ["Job", "Buyer", "E", "N", "Ships", "Start s", "End s", "Dwell", "Totes", "Value"],
            ["J0", YARD[0], 851_000, 5_345_000, "", 6 * 3600, 18 * 3600],
            *(
                [
                    *(f"J{k + 1}", row[0], round(row[2] * 74e3), round(row[1] * 111e3), day),
                    *(row[3] * 3600, row[4] * 3600, row[5] * 60, amount, 3917 + k * 701 % 1300),
                ]
                for k, (row, day, amount) in enumerate(
                    order_rows(["01/03/2027", "02/03/2027", "03/03/2027"])
                )
            ),
        ]
    ).encode(),
}


def suggested(output):
    return [shlex.split(line)[0] for line in re.findall(r"^  '?instance\..*", output, re.MULTILINE)]


@pytest.mark.parametrize("name", MESSY)
def test_one_round_of_suggestions_gives_the_right_instance(command, home, name):
    (home / "week.dat").write_bytes(MESSY[name])
    refused = command("instance=file", "instance.path=week.dat")
    assert refused.err.endswith("convrptw inspect week.dat\n")
    first = command("inspect", "week.dat")
    assert first.status == 1
    second = command("inspect", "week.dat", *suggested(first.out))
    assert (second.status, suggested(second.out)) == (0, [])

    _, *words = shlex.split(first.out.splitlines()[-1])
    pasted = command("inspect", *words).out
    assert re.subn(" +Rules +flexible schedule\n", "", pasted) == (second.out, 1)
    quick = ["solver.iterations=5", "output.pictures=false", "reference.time_limit=0"]
    run = command(*words, *quick, "hydra.run.dir=out")
    assert run.status == 0, run.err
    customers = json.loads((home / "out/instance.json").read_text(encoding="utf-8"))["customers"]
    found = {
        each["id"]: [each["ready"] / 60, each["due"] / 60, each["service"], sorted(each["demand"])]
        for each in customers
    }
    assert found == {row[0]: [*row[3:6], sorted(q or 0 for q in row[6:])] for row in SHOPS}
    minutes = float(re.search(r"Typical trip +([\d.]+) min", second.out)[1])
    assert 10 < minutes < 30


def test_it_shows_meanings_units_totals_and_what_is_not_used(command, home):
    sites = [["id", "x (m)", "y (m)", "service (s)", "Mon", "Tue", "Colour"], ["depot", 0, 0]]
    sites += [["P", 3000, 4000, 600, 1, 2, "red"], ["Q", 9000, 12000, 1200, 4, "", "blue"]]
    (home / "a.xlsx").write_bytes(
        as_workbook(Week=[["capacity", 9], *sites], Memo=[["Ring", "Bo"]])
    )
    result = command("inspect", "a.xlsx", "speed=30")
    lines = [" ".join(line.split()) for line in result.out.splitlines()]
    assert (result.status, result.err) == (0, "")
    assert {
        "a.xlsx, sheet Week: customers and orders, under the headings in row 2",
        "B x (m) 3000 x metres",
        "D service (s) 1200 service: the length of a visit seconds",
        "G Colour blue not used",
        "row 1 capacity 9 capacity",
        "a.xlsx, sheet Memo: not used",
        "Customers 2",
        "Visits per day Mon: 2 and Tue: 1",
        "Typical trip 20.0 min and 10.0 km from the depot; the longest takes 30.0 min",
        "Speed 30.0 km/h",
        "convrptw solver=lns instance=file instance.path=a.xlsx instance.speed=30",
    } <= set(lines)
    assert not (home / "outputs").exists()


def test_each_of_two_tables_of_orders_is_described_by_its_own_columns(home):
    sites = [["id", "x", "y", "Mon", "Tue"], ["depot", 0, 0], ["P", 3, 4, 1, 2]]
    orders = [["id", "Mon", "Tue"], ["P", 1, 2]]
    (home / "a.xlsx").write_bytes(as_workbook(Sites=sites, Week=orders))
    _, mended = inspect_file("a.xlsx", {"capacity": 5})
    meanings = [[column.meaning for column in sheet.columns] for sheet in mended.sheets]
    days = ["this day's orders"] * 2
    assert meanings == [["id", "x", "y", *days], ["id", *days]]


def test_a_benchmark_file_has_totals_and_its_rounding(command, home):
    (home / "three.vrp").write_text(VRPLIB)
    assert re.search(
        "Visits +2 in 1 day.*Rounding +dimacs", command("inspect", "three.vrp").out, re.S
    )
    assert re.search("Rounding +none", command("inspect", "three.vrp", "rounding=none").out)


@pytest.mark.parametrize(
    ("row", "message"),
    [("P,3,?,1", "row 3, column y (P): expected a number"), ("P,3,4,8", "demand 8 is over")],
)
def test_what_no_setting_mends_is_listed(command, home, row, message):
    (home / "a.csv").write_text(f"id,x,y,Mon\ndepot,0,0\n{row}")
    result = command("inspect", "a.csv", "instance.capacity=5")
    assert (result.status, suggested(result.out)) == (1, [])
    assert message in result.out


def test_the_users_own_settings_stand_and_what_they_ignore_stays_ignored(command, home):
    (home / "a.csv").write_text("id,x,y,Mon,Sales,Lunch\ndepot,0,0\nP,3,4,1,5000,30")
    own = ["instance.capacity=5", "instance.ignore=[Sales]", "instance.columns.service=none"]
    assert "instance.ignore=[Sales,Lunch]" in suggested(command("inspect", "a.csv", *own).out)


def test_no_windows_among_the_customers_does_not_hide_those_of_the_orders(tmp_path):
    (tmp_path / "sites.csv").write_text("id,x,y,Sales\ndepot,0,0\nP,3,4,5017\nQ,6,8,811")
    (tmp_path / "orders.csv").write_text("id,day,qty,Ab,Fin\nP,Mon,1,8:00,9:00\nQ,Mon,1,9:00,9:30")
    _, mended = inspect_file(tmp_path, {"capacity": 5})
    assert mended.instance.due[1:].tolist() == [540, 570]


@pytest.mark.parametrize("seed", range(25))
def test_any_order_of_unknown_headings_is_understood(tmp_path, seed):
    rng = random.Random(seed)
    shops = range(8)
    amounts = [rng.choice([1, 2, 9, 14]) for _ in shops]
    groups = [
        [["Kk", "Base", *(f"S{k}" for k in shops)]],
        [
            [h, at, *(round(at + rng.random() / 5, 4) for _ in shops)]
            for h, at in (("Pp", 45), ("Qq", 7))
        ],
        [["Aa", "6:00", *["8:00"] * 8], ["Bb", "20:00", *["15:00"] * 8]],
        [["Ssss", "", *[rng.choice([10, 15]) for _ in shops]]],
        [["Mmmm", "", *amounts]],
        [["Wwww", "", *(rng.randint(3001, 9999) for _ in shops)]],
    ]
    rng.shuffle(groups)
    (path := tmp_path / "a.csv").write_text(as_csv(zip(*(c for group in groups for c in group))))
    _, mended = inspect_file(path, {})
    columns = {key: each.value for key, each in mended.applied.items() if "columns" in key}
    assert "".join(sorted(columns.values())) == "AaBbKkMmmmPpQqSsss"
    assert (mended.instance.depot_id, mended.instance.demand[1:, 0].tolist()) == ("Base", amounts)


def test_it_lists_the_choices_of_days_and_counts_a_planners_time(command, home):
    rows = ["depot,0,0,6:00-18:00", "P,3,4,,4,,2", "Q,6,8,,1,Mon Wed Fri / Tue Thu"]
    (home / "a.csv").write_text("\n".join(["id,x,y,window,qty,days,visits per week", *rows]))
    result = command("inspect", "a.csv", "capacity=9")
    assert {
        "G visits per week 2 frequency: visits a week",
        "Visits 4 to 5 in 5 days",
        "Choice of days Mon + Thu or Mon + Fri or Tue + Fri, for P",
        "Choice of days Mon + Wed + Fri or Tue + Thu, for Q",
    } <= {" ".join(line.split()) for line in result.out.splitlines()}


@pytest.mark.parametrize(
    ("above", "given", "end"),
    [
        ("", [], " instance.schedule=flexible"),
        ("schedule,flexible", [], ""),
        ("", ["schedule=earliest"], " instance.schedule=earliest"),
    ],
)
def test_the_suggested_run_lets_vans_leave_later(command, home, above, given, end):
    rows = "id,x,y,window,Mon\ndepot,0,0,6:00-18:00\nP,3,4,11:00-12:00,1"
    (home / "a.csv").write_text(f"capacity,9\n{above}\n\n{rows}")
    run = command("inspect", "a.csv", *given).out.splitlines()[-1]
    assert run == f"  convrptw solver=lns time_cost=1 instance=file instance.path=a.csv{end}"


def test_a_faulty_number_of_visits_is_not_blamed_on_another_row(command, home):
    rows = "id,x,y,qty,days,visits per week\ndepot,0,0\nA,3,4,1,,2\nB,6,8,1,Mon Thu,0"
    (home / "a.csv").write_text(rows)
    shown = command("inspect", "a.csv", "capacity=9").out
    assert re.findall(r"row \d, column [\w ]+", shown) == ["row 4, column visits per week"]
    assert suggested(shown) == []


def test_orders_that_no_plan_can_serve_are_to_be_mended_first(command, home):
    (home / "week.csv").write_text("id,x,y,Mon\ndepot,0,0\nA,3,4,12\n")
    assert "To solve it:" in command("inspect", "week.csv", "instance.capacity=12").out
    out = command("inspect", "week.csv", "instance.capacity=11").out
    assert "No plan can serve it" in out and "When that is mended:" in out
    assert "To solve it:" not in out
