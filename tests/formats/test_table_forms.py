"""However the tables of one instance are laid out and saved, they give that instance."""

import subprocess
import sys
from datetime import date, datetime, time, timedelta

import numpy as np
import pytest

from convrptw.formats.json_files import write_instance
from convrptw.formats.reading import read
from tests.formats.samples import (
    CUSTOMERS,
    DAYS,
    LABELS,
    MATRIX,
    ONE_TABLE,
    SETTINGS,
    WEEK,
    WIDE,
    as_csv,
    as_workbook,
    changed,
    order_rows,
    with_column,
)

CLEAN = as_csv(ONE_TABLE)


def with_header(*headings):
    return [*SETTINGS, list(headings), *WIDE[1:]]


def with_clock(spell):
    times = {(r, c): spell(*divmod(WIDE[r][c], 60)) for r in range(1, 5) for c in (3, 4)}
    return [*SETTINGS, *changed(WIDE, times)]


LAYOUTS = {
    "plain": ONE_TABLE,
    "title": [["Deliveries, week 10"], [], *ONE_TABLE],
    "empty rows": [*ONE_TABLE[:4], [], [""] * 9, *ONE_TABLE[4:], []],
    "indented": [["", "", *row] for row in ONE_TABLE],
    "notes beside": [[*row, "", "ring twice"] if len(row) > 2 else row for row in ONE_TABLE],
    "notes below": [*ONE_TABLE, [], ["Checked on Friday"], ["Rows:", 4]],
    "totals": [*ONE_TABLE, ["Total", "", "", "", "", 30.5, 1204.5, 13, 4]],
    "repeated header": [*ONE_TABLE[:5], WIDE[0], *ONE_TABLE[5:]],
    "depot last": [*SETTINGS, WIDE[0], *WIDE[2:], WIDE[1]],
    "depot 0": changed(ONE_TABLE, {(3, 0): 0}),
    "depot by type": SETTINGS + with_column(changed(WIDE, {(1, 0): "W"}), "Type", "Depot", *"ccc"),
    "columns reversed": [*SETTINGS, *(row[::-1] for row in WIDE)],
    "capacity column": with_column(WIDE, "Capacity", 2500, "", "", ""),
    "dashes for units": with_column(
        [WIDE[0], ["", *"-" * 8], *WIDE[1:]], "capacity", "kg", 2500, *"---"
    ),
    "capacity summed": [*with_column(WIDE, "Capacity", *[2500] * 4), ["Total", *[""] * 8, 10000]],
    "settings as headings": [["capacity", "rounding", "max vehicles"], [2500, "none"], [], *WIDE],
    "settings across": [["max shift (h)", "capacity"], ["", 2500], [], *WIDE],
    "capacity below": [*WIDE, [], ["Vehicle capacity (kg):", 2500]],
    "capacity beside": [[*WIDE[0], "", "capacity", 2500], *WIDE[1:]],
    "date beside": [*SETTINGS, [*WIDE[0], "", "Updated", "2026-02-27"], *WIDE[1:]],
    "remarks": SETTINGS + with_column(WIDE, "Remarks", "", "Vehicles: 1 at a time", "", "speed"),
    "capacity in words": [["Capacity: 2500"], *WIDE],
    "other headings": with_header(
        *(" Customer ID", "X ", "Y", "TW_START", "twEnd", "Service time (min)"),
        *("Day 1", "demand_2", "D3"),
    ),
    "dated headings": with_header(*CUSTOMERS[0], "02/03/2026", "Tue 3 Mar", "2026-03-04"),
    "id as 12.0": changed(ONE_TABLE, {(5, 0): "12.0"}),
    "spaces": changed(ONE_TABLE, {(4, 0): " 007\xa0", (4, 6): "1\u202f200", (5, 3): " 510 "}),
    "decomposed accent": changed(ONE_TABLE, {(6, 0): "Cafe\u0301"}),
    "dashes": changed(ONE_TABLE, {(4, 7): "-", (6, 6): "–"}),
    "durations": changed(ONE_TABLE, {(4, 5): "10 min", (5, 5): "0:05:30"}),
    "service in seconds": changed(
        ONE_TABLE, {(2, 5): "Service (s)", (4, 5): 600, (5, 5): 330, (6, 5): 900}
    ),
    "24 hours": with_clock(lambda h, m: f"{h}:{m:02}"),
    "12 hours": with_clock(lambda h, m: f"{(h - 1) % 12 + 1}:{m:02} {'AM' if h < 12 else 'pm'}"),
    "8h30": with_clock(lambda h, m: f"{h}h{m:02}"),
    "one window column": [
        *SETTINGS,
        [*WIDE[0][:3], "Time window", *WIDE[0][5:]],
        *([*row[:3], f"{row[3]} - {row[4]}", *row[5:]] for row in WIDE[1:]),
    ],
    "orders repeat the customer": [
        *SETTINGS,
        [*CUSTOMERS[0], "day", "qty"],
        CUSTOMERS[1],
        *([*row[:6], day + 1, q] for row in WIDE[2:] for day, q in enumerate(row[6:]) if q),
    ],
}
SAVINGS = {
    "csv": as_csv,
    "semicolons": lambda rows: as_csv(rows, ";", ",").encode("utf-16"),
    "tabs": lambda rows: as_csv(rows, "\t").replace("\n", "\r\n").encode("utf-8-sig"),
    "workbook": lambda rows: as_workbook(Sheet1=rows),
}


@pytest.mark.parametrize("saving", SAVINGS)
@pytest.mark.parametrize("layout", LAYOUTS)
def test_one_table(saved, layout, saving):
    instance = read(saved(SAVINGS[saving](LAYOUTS[layout])))
    assert instance.fingerprint == WEEK.fingerprint


@pytest.mark.parametrize(
    "content",
    [
        CLEAN.encode("cp1252"),
        CLEAN.encode("utf-16-be"),
        "sep=;\n" + as_csv(ONE_TABLE, ";", ","),
        as_csv(ONE_TABLE, ";", ",").replace("1200", "1.200").replace("2500", "2.500,00"),
        CLEAN.replace("1200", '"1,200"').replace("007", '="007"'),
        CLEAN.replace(",", " , ").replace("Café", '"Café"'),
    ],
    ids=["cp1252", "utf-16", "sep", "thousands with points", "with commas", "spaces"],
)
def test_other_savings(saved, content):
    assert read(saved(content)).fingerprint == WEEK.fingerprint


@pytest.mark.parametrize("cell", [time, lambda h, m: timedelta(hours=h, minutes=m)])
def test_a_spreadsheets_own_times(saved, cell):
    instance = read(saved(as_workbook(Week=with_clock(cell))))
    assert (instance.fingerprint, instance.clock_times) == (WEEK.fingerprint, True)
    assert instance.day_names == ("Mon", "Tue", "Wed")


@pytest.mark.parametrize(
    "days",
    [
        [date(2026, 3, day) for day in (2, 3, 9)],
        [datetime(2026, 3, day, 8) for day in (2, 3, 4)],
        ("30/01/2026", "02/02/2026", "01/03/2026"),
        ("1/30/26", "2/2/26", "3/1/26"),
        ("28 Feb 2026", "Mar 2, 2026", "Tuesday, 3 March 2026"),
        (46083, 46084, 46085),
        (20260228, 20260302, 20260303),
        ("monday", "TUE", "Fri"),
        (1, "Day 2", 3.0),
    ],
    ids=lambda days: str(days[0]),
)
def test_orders_as_rows(saved, days):
    content = as_workbook(A=order_rows(days), B=CUSTOMERS, C=SETTINGS)
    assert read(saved(content)).fingerprint == WEEK.fingerprint


def test_separate_files_a_folder_a_workbook_and_json_agree(saved, tmp_path):
    customers = [[row[0], *row[3:]] for row in CUSTOMERS]
    days = [[name, *row] for name, row in zip(["id", *LABELS], DAYS)]
    shuffled = [[row[0], *row[:0:-1]] for row in changed(MATRIX, {(0, 2): 7, (4, 0): "CAFÉ"})]
    sheets = {"a": customers, "b": days, "c": shuffled, "d": SETTINGS}
    a, b, c, _ = (saved(as_csv(rows), f"{name}.csv") for name, rows in sheets.items())
    instances = [
        read(tmp_path),
        read(a, orders_path=b, travel_path=c, capacity=2500),
        read(saved(as_workbook(**sheets))),
    ]
    write_instance(instances[0], tmp_path / "week.json")
    instances.append(read(tmp_path / "week.json"))
    assert {instance.fingerprint for instance in instances} == {WEEK.fingerprint}


def test_a_depot_on_its_own_sheet(saved):
    depot = [["x", "y", "opens", "closes"], [0, 0, 420, 1080]]
    fleet = [["capacity"], [2500], [2500]]
    content = as_workbook(Depot=depot, Customers=[WIDE[0], *WIDE[2:]], Fleet=fleet)
    assert read(saved(content)).fingerprint == WEEK.fingerprint


def test_mapped_columns(saved):
    rows = with_header("Konto", "x", "y", "Öffnet", "due", "service", "Early", "Mid", "Late")
    columns = {"id": "konto", "ready": "Öffnet", "days": ["Early", "Mid", "Late"], "x": None}
    path = saved(as_csv(changed(rows, {(2, 0): "Yard"})))
    assert read(path, columns=columns, depot="Yard").fingerprint == WEEK.fingerprint


def test_a_matrix_runs_from_row_to_column(saved):
    instance = read(saved(as_workbook(A=ONE_TABLE, B=changed(MATRIX, {(1, 2): 99, (2, 2): "-"}))))
    assert (instance.travel[0, 1], instance.travel[1, 0], instance.rounding) == (99, 2.5, None)


@pytest.mark.parametrize(
    ("delimiter", "trips", "decimal", "expected"),
    [
        (";", ("1,250", "3"), None, [1.25, 3]),
        (";", ("1.250", "3,5"), None, [1250, 3.5]),
        (";", ("1.250", "3"), "comma", [1250, 3]),
        (",", ("1,250", "3"), "point", [1250, 3]),
        (",", ("1.250", "0:30"), None, [1.25, 30]),
    ],
)
def test_the_numbers_of_a_matrix_file(saved, delimiter, trips, decimal, expected):
    whole = {(row, column): 9 for row in range(1, 5) for column in range(1, 5)}
    rows = changed(MATRIX, whole | {(1, 2): trips[0], (1, 3): trips[1]})
    customers = as_csv(ONE_TABLE, ";", "," if decimal == "comma" else ".")
    matrix = saved(as_csv(rows, delimiter), "m.csv")
    instance = read(saved(customers), travel_path=matrix, decimal=decimal)
    assert instance.travel[0].tolist() == [0, *expected, 9]


def test_one_triangle_serves_both_directions(saved):
    lower = [MATRIX[0], *(row[:number] for number, row in enumerate(MATRIX[1:], start=1))]
    assert read(saved(as_workbook(A=ONE_TABLE, B=lower))).fingerprint == WEEK.fingerprint


@pytest.mark.parametrize(
    ("corner", "minutes"),
    [
        ("km", 5),
        ("Distance", 5),
        ("miles", 8.04672),
        ("hours", 150),
        ("time_h", 150),
        ("Fahrzeit (Std)", 150),
        ("rush hour, 20 km/h", 2.5),
    ],
)
def test_the_unit_of_a_matrix(saved, corner, minutes):
    content = as_workbook(A=ONE_TABLE, B=changed(MATRIX, {(0, 0): corner}))
    assert read(saved(content), speed=30).travel[0, 1] == pytest.approx(minutes)


def test_latitude_and_longitude(saved):
    text = "id,lat,lon,ready,due,service,Mon\n0,60,0,0,900,0,\nN,61,0,0,900,0,1\nE,60,1,0,900,0,1"
    instance = read(saved(text), capacity=5, speed=120)
    # A degree is 111.2 km along a meridian, and half of that along the 60th parallel.
    np.testing.assert_allclose(instance.travel[0], [0, 55.6, 27.8], atol=0.01)


def test_ticks_order_the_usual_quantity(saved):
    text = "id,x,y,ready,due,service,demand,Mon,Tue\ndepot,0,0,0,99\nA,1,1,0,99,0,4,x,\n"
    assert read(saved(text), capacity=5).demand[1].tolist() == [4, 0]


def test_a_customer_may_be_called_total(saved):
    assert read(saved(CLEAN.replace("Café", "Total"))).ids == ("007", "12", "Total")


def test_what_is_left_out_or_added_up_is_announced(saved, caplog):
    customers = with_column(CUSTOMERS, "Priority", "", 1, 2, 3)
    orders = [*order_rows(), [12, "2026-03-03", 2], [12, "2026-03-04", ""]]
    instance = read(saved(as_workbook(A=customers, B=orders, C=SETTINGS, D=[["Call back"]])))
    assert instance.demand[2].tolist() == [4.5, 8, 0]
    for remark in (
        "'Priority' is not used",
        "row 8: several orders",
        "row 9: a blank",
        "D is not used",
    ):
        assert remark in caplog.text


def test_reading_imports_neither_hydra_nor_mlflow(saved):
    script = (
        "import sys, convrptw, convrptw.commands.check, convrptw.commands.template;"
        "convrptw.read(sys.argv[1]); sys.exit(bool({'hydra', 'mlflow'} & set(sys.modules)))"
    )
    path = saved(as_workbook(A=ONE_TABLE))
    assert subprocess.run([sys.executable, "-c", script, path]).returncode == 0
