"""Cells as people type them, and guesses that never drop or split a customer."""

import logging

import pytest

import convrptw
from convrptw.formats.inspection import inspect_file
from tests.formats.samples import as_csv, as_workbook


@pytest.fixture
def table(tmp_path):
    def write(*rows):
        (path := tmp_path / "a.csv").write_text(as_csv(rows), encoding="utf-8")
        return path

    return write


@pytest.fixture
def one_call(table):
    def read(days="Mon", window="", service=""):
        header = ["id", "x", "y", "days", "time window", "service"]
        depot = ["depot", 0, 0, "", "6:00-20:00"]
        return convrptw.read(table(header, depot, ["P", 3, 4, days, window, service]))

    return read


def suggestions(path):
    reading = inspect_file(path, {})[1]
    assert reading.instance, reading.error
    values = {key.removeprefix("columns."): each.value for key, each in reading.applied.items()}
    return values, reading


@pytest.mark.parametrize(
    ("cell", "minutes"),
    [("1 hr", 60), ("1.5 hrs", 90), ("1h 15m", 75), ("1/2 hour", 30), ("1 Std 5 Min", 65)],
)
def test_a_service_time_with_its_unit(one_call, cell, minutes):
    assert one_call(service=cell).service.max() == minutes


@pytest.mark.parametrize(
    ("cell", "hours"),
    [
        ("before 10am", (6, 10)),
        ("after 1pm", (13, 20)),
        ("8.30am-noon", (8.5, 12)),
        ("between 11am and 1pm", (11, 13)),
        ("from 9:00 to 11:00", (9, 11)),
        ("16-18 Uhr", (16, 18)),
        ("bis 8:00", (6, 8)),
    ],
)
def test_a_window_in_words(one_call, cell, hours):
    instance = one_call(window=cell)
    assert (instance.opens[1, 0] / 60, instance.closes[1, 0] / 60) == hours


@pytest.mark.parametrize(("cell", "has_several"), [("morning", False), ("8-9, 14-16", True)])
def test_a_faulty_window_gets_its_own_reason(one_call, caplog, cell, has_several):
    caplog.set_level(logging.INFO, "convrptw")
    with pytest.raises(convrptw.InputError, match="expected one window") as refusal:
        one_call(window=cell)
    assert ("several windows" in str(refusal.value)) == has_several
    assert "a blank" not in caplog.text


@pytest.mark.parametrize(
    ("cell", "days"),
    [
        ("Daily", "Mon Tue Wed Thu Fri Sat Sun"),
        ("Weekdays", "Mon Tue Wed Thu Fri"),
        ("Tuesdays", "Tue"),
        ("every Monday and Friday", "Mon Fri"),
    ],
)
def test_days_in_words(one_call, cell, days):
    assert one_call(days=cell).day_names == tuple(days.split())


SHOPS = [
    ["id", "x", "y", "opens", "closes", "Mon", "Tue", "Wed"],
    ["depot", 0, 0, "6:00", "18:00"],
    ["P", 3, 4, "", "", 1, 2, 3],
    ["Total Fitness", 6, 8, "", "9:00", 1, 2, 3],
]


@pytest.mark.parametrize("label", ["Summe Kisten", "TOTAL (2 shops)", "Crates per day"])
def test_a_row_of_sums_is_no_customer(table, caplog, label):
    caplog.set_level(logging.INFO, "convrptw")
    instance = convrptw.read(table(*SHOPS, [label, "", "", "", "", 2, 4, 6]), capacity=9)
    assert instance.ids == ("P", "Total Fitness")
    assert "open, at 'P' (row 3) and 'Total Fitness' (row 4)" in caplog.text


def test_a_row_without_a_position_or_sums_is_reported(table):
    with pytest.raises(convrptw.InputError, match="if the row is not a customer, delete it"):
        convrptw.read(table(*SHOPS, ["Total Gym", "", "", "", "", 1, 1, 1]), capacity=9)


@pytest.mark.parametrize("figures", [(1234, "", 5521), (81, 77, 93)])
def test_a_figure_beside_regular_calls_is_left_to_the_user(table, figures):
    values, reading = suggestions(
        table(
            ["Resident", "x", "y", "Call days", "Preferred", "Call length", "Misc"],
            ["Office", 0, 0, "", "7am-3pm"],
            ["P", 3, 4, "Mon-Fri", "8-9am", "30 mins", figures[0]],
            ["Q", 6, 8, "Tue & Thu", "before 10am", "1 hr", figures[1]],
            ["R", 5, 5, "Thurs", "any", "1h 15m", figures[2]],
        )
    )
    assert [values[key] for key in ("quantity", "window")] == ["none", "Preferred"]
    assert reading.applied["columns.quantity"].reason.endswith("instead: Misc")
    assert reading.instance.needs_visit.sum() == 8
    assert reading.instance.service[1:, 0].tolist() == [30, 60, 75]


def test_a_list_of_orders_with_numbers_dates_and_bare_clock_times(table):
    first, second = ["A1", "41.9100, -87.6770"], ["B2", "41.9400, -87.6540"]
    values, reading = suggestions(
        table(
            ["Slip", "Deliv", "Acct", "GPS", "Ropen", "Rshut", "Jugs", "Price", "Driver notes"],
            ["", "", "WH", "41.8781, -87.6298", "0500", "1700"],
            ["S-1", "03/13/2025", *first, "0800", "1100", 4, 17, "alley"],
            ["S-2", "03/13/2025", *second, "", "", 7, 31],
            ["S-3", "03/14/2025", *first, "0800", "1100", 2, 9, "alley"],
        )
    )
    chosen = [values[key] for key in ("id", "day", "ready", "due", "quantity", "depot")]
    assert chosen == ["Acct", "Deliv", "Ropen", "Rshut", "Jugs", "WH"]
    assert reading.instance.demand[1:].tolist() == [[4, 2], [7, 0]]


def test_notes_for_the_driver_are_not_taken_for_drivers(tmp_path, caplog):
    (tmp_path / "sites.csv").write_text("id,x,y\ndepot,0,0\nP,3,4")
    (tmp_path / "orders.csv").write_text("id,day,qty,Driver Notes\nP,Mon,1,alley")
    assert convrptw.read(tmp_path, capacity=5).customers == 1
    assert "pin customers" not in caplog.text


def test_faulty_amounts_do_not_make_a_capacity_of_zero(table):
    path = table(["id", "x", "y", "Mon"], ["depot", 0, 0], ["P", 3, 4, "2 or 3"])
    assert "expected a number" in str(inspect_file(path, {})[1].error)


def test_a_list_of_trips_is_not_taken_for_the_customers(tmp_path):
    calls = [["Patient", "Seen on", "Slot", "Appt length"], ["Base", "", "8:00-17:00"]]
    calls += [["P", "Mon Thu", "9:00-12:00", 45], ["Q", "Tue", "13:00-16:00", 30]]
    trips = [["From", "To", "Mins"], ["Base", "P", 9], ["Base", "Q", 11], ["P", "Q", 7]]
    (path := tmp_path / "a.xlsx").write_bytes(as_workbook(Calls=calls, Between=trips))
    instance = suggestions(path)[1].instance
    assert (instance.ids, instance.travel[0].tolist()) == (("P", "Q"), [0, 9, 11])


def test_money_is_no_day_and_a_location_may_be_a_position(table):
    values, reading = suggestions(
        table(
            ["Owner", "Location", "Walks on", "Walk length", "Takings"],
            ["Home", "51.4500, -2.5900"],
            ["P", "51.4620, -2.6010", "Mon Wed", "30 min", "£21"],
            ["Q", "51.4410, -2.5700", "Tue", "1 hour", "£64"],
        )
    )
    assert [values[key] for key in ("id", "position", "day")] == ["Owner", "Location", "Walks_on"]
    assert reading.instance.day_names == ("Mon", "Tue", "Wed")


def test_a_heading_that_only_mentions_a_break_may_still_close_the_window(table):
    header = ["id", "x", "y", "days", "service", "First drop", "Lunch has to be in by"]
    rows = [["P", 3, 4, "Mon", 5, "10:30", "11:45"], ["Q", 6, 8, "Tue", 5, "9:30", "12:00"]]
    values, _ = suggestions(table(header, ["depot", 0, 0, "", "", "8:00", "14:00"], *rows))
    assert (values["ready"], values["due"]) == ("First_drop", "Lunch_has_to_be_in_by")
