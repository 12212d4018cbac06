"""Open and overnight windows, visit days, and units that are stated or in doubt."""

import re

import pytest

from convrptw.errors import InputError
from convrptw.formats.reading import read

HEADER = "id,x,y,opens,closes,service,demand"


@pytest.fixture
def table(saved):
    def read_lines(*lines, **options):
        return read(saved("\n".join(lines)), **{"capacity": 9} | options)

    return read_lines


def windows(instance):
    return list(zip(instance.ready.tolist(), instance.due.tolist()))


def test_a_blank_end_is_the_depots(table):
    week = table(HEADER, "depot,0,0,6:00,18:00", "A,3,4,,,,1", "B,3,4,-,12:00,5,1")
    assert windows(week) == [(360, 1080), (360, 1080), (360, 720)]
    assert week.service[:, 0].tolist() == [0, 0, 5]


def test_without_windows_any_route_fits(table):
    week = table("id,x,y,demand,phone", "depot,0,0", "A,30,40,1,0123", "B,-30,-40,1")
    assert not week.ready.any() and not week.service.any()
    assert week.due.min() >= 200


@pytest.mark.parametrize(
    ("header", "missing"),
    [
        ("id,x,y,a,b,service,demand", "ready, due among 'id', 'x', 'y', 'a', 'b', 'service'"),
        ("Shop,E,N,Lo,Hi,Mins,Crates out", "id, x, y, ready, due, service, quantity among 'Shop'"),
    ],
)
def test_unknown_headings_are_not_taken_for_open_windows(table, header, missing):
    with pytest.raises(InputError, match=f"row 1: no column for {missing}.*instance.columns.KEY"):
        table(header, "0,0,0,0,300,0,0", "1,3,4,20,110,5,3")


@pytest.mark.parametrize(
    ("depot", "customer", "hours"),
    [
        ("20:00,06:00", "22:00,02:00", (22, 26)),
        ("20:00,06:00", "01:00,03:00", (25, 27)),
        ("20:00,30:00", ",03:00", (20, 27)),
        ("20:00,06:00", "02:00,", (26, 30)),
        ("20:00,06:00", "19:00,23:00", (19, 23)),
        ("06:00,00:00", "18:00,00:00", (18, 24)),
        ("06:00,18:00", "10:00,02:00", (10, 26)),
        ("04:00,18:00", "22:00,06:00", (0, 6)),
        ("22:00,", "02:00,04:00", (26, 28)),
        ("06:00,18:00", "14:00,12:00", (14, 12)),  # a slip, which the diagnosis reports
    ],
)
def test_windows_follow_the_night(table, depot, customer, hours):
    week = table(HEADER, f"depot,0,0,{depot}", f"A,3,4,{customer},5,1")
    assert windows(week)[1] == (hours[0] * 60, hours[1] * 60)


@pytest.mark.parametrize(
    ("header", "cells", "message"),
    [
        ("opens,closes", "2026-03-02 08:00,2026-03-04 09:00", "spans several days"),
        ("window,x2", "8:00-10:00 14:00-16:00,", "expected one window"),
    ],
)
def test_windows_that_the_model_lacks(table, header, cells, message):
    with pytest.raises(InputError, match=message):
        table(f"id,x,y,{header},demand", "depot,0,0", f"A,3,4,{cells},1")


@pytest.mark.parametrize(
    ("first", "second", "names", "ordered"),
    [
        ("Mon Wed Fri", "Tue", "Mon Tue Wed Fri", [[1, 0, 1, 1], [0, 1, 0, 0]]),
        ("Mon-Wed", '"Tuesday, Sat"', "Mon Tue Wed Sat", [[1, 1, 1, 0], [0, 1, 0, 1]]),
        ("Mo/Mi", "Mon-Wed-Fri", "Mon Wed Fri", [[1, 1, 0], [1, 1, 1]]),
        ("1 3", "2", "", [[1, 0, 1], [0, 1, 0]]),
    ],
)
def test_visit_days_as_text(table, first, second, names, ordered):
    week = table("id,x,y,demand,Visit days", "0,0,0", f"A,1,1,1,{first}", f"B,2,2,1,{second}")
    assert (" ".join(week.day_names or ()), week.demand[1:].tolist()) == (names, ordered)


@pytest.mark.parametrize(("heading", "cell"), [("days", 3), ("days", "1-13")])
def test_a_figure_under_days_may_be_a_day_or_a_number_of_visits(table, heading, cell):
    with pytest.raises(InputError, match="may be a day or a number of visits"):
        table(f"id,x,y,demand,{heading}", "0,0,0", f"A,1,1,1,{cell}")


@pytest.mark.parametrize(("window", "opens"), [("1:00-5:00 PM", 13), ("9-5 pm", 9), ("8-12 PM", 8)])
def test_one_half_of_the_day_for_both_ends(table, window, opens):
    assert table("id,x,y,window,Mon", "0,0,0", f"A,3,4,{window},1").ready[1] == opens * 60


@pytest.mark.parametrize(
    ("lines", "warning"),
    [
        (["id,x,y,Mon (bread),Mon (milk)", "0,0,0", "A,3,4,1,2"], "are planned as two days"),
        (["id,x,y,date,qty", "0,0,0", "A,3,4,2026-03-02 08:30,1"], "the time of day is not used"),
        (["id,lat,lon,Mon", "0,52,13", "A,0,0,1"], "check the position of 'A'"),
        (["id,x,y,Mon", "0,13.4,52.5", "A,13.5,52.5,1", "B,0,0,1"], "look like degrees"),
    ],
)
def test_other_doubts(table, caplog, lines, warning):
    table(*lines, speed=60)
    assert warning in caplog.text


def test_tables_side_by_side_repeat_their_ids(table):
    lines = ["customer,x,y,,customer,Mon", "depot,0,0", "A,1,1,,A,4", "B,2,2,,B,5"]
    assert table(*lines).demand[:, 0].tolist() == [0, 4, 5]
    with pytest.raises(InputError, match="they differ in row 4"):
        table(*lines[:3], "B,2,2,,A,5")


@pytest.mark.parametrize(
    ("lines", "options"),
    [
        ([HEADER, ",km,km,h,h,s,kg", "0,0,0,6,18", "A,3,4,8.5,12,600,1"], {}),
        (
            [HEADER, "-,[m],[m],hh:mm,hh:mm,min", "0,0,0,6:00,18:00", "A,3e3,4e3,8:30,12:00,10,1"],
            {},
        ),
        ([HEADER, "0,0,0,21600,64800", "A,3,4,30600,43200,600,1"], {"time_unit": "seconds"}),
        (["time unit,seconds", HEADER, "0,0,0,21600,64800", "A,3,4,30600,43200,600,1"], {}),
        ([HEADER, "0,0,0,6,1800", "A,3,4,8.3,12.00,10,1"], {"time_unit": "clock"}),
        (
            [HEADER, "0,0,0,1772431200,1772474400", "A,3,4,1772440200,1772452800,600,1"],
            {"time_unit": "seconds"},
        ),
    ],
    ids=["units row", "metres", "key", "setting", "clock", "timestamps"],
)
def test_stated_units_are_used(table, caplog, lines, options):
    week = table(*lines, speed=60, **options)
    assert windows(week) == [pytest.approx((360, 1080)), pytest.approx((510, 720))]
    assert (week.service[1, 0], week.travel[0, 1], week.clock_times) == (10, pytest.approx(5), True)
    assert not caplog.text


@pytest.mark.parametrize(
    ("setting", "minutes"), [("speed,30,mph", 6.2137), ("speed (m/s),5", 16.667)]
)
def test_the_unit_of_the_speed(table, setting, minutes):
    week = table(setting, "id,x,y,demand", "0,0,0", "A,3,4,1")
    assert week.travel[0, 1] == pytest.approx(minutes, abs=1e-3)


@pytest.mark.parametrize(
    ("depot", "customer", "doubt"),
    [
        ("0,0,28800,61200", "3,4,32400,34200,5", "set instance.time_unit=seconds"),
        ("0,0,1772431200,1772474400", "3,4,,,5", "look like timestamps"),
        ("0,0,600,1800", "3,4,830,1200,5", "set instance.time_unit=clock"),
        ("0,0,600,1400", "3,4,800,830,5", "set instance.time_unit=clock"),
        ("0,0,6,28", "3,4,8,22,5", "set instance.time_unit=hours"),
        ("0,0,6:00,22:00", "3,4,8:00,9:00,600", "a usual visit takes 10.0 hours"),
        ("-122.4,37.7,,", "-122.1,37.7,,,5", "columns.longitude=x instance.columns.latitude=y"),
        ("37.7,-122.4,,", "37.7,-122.1,,,5", "columns.longitude=y instance.columns.latitude=x"),
    ],
)
def test_an_unlikely_unit_is_a_warning(table, caplog, depot, customer, doubt):
    table(HEADER, f"depot,{depot}", f"A,{customer},1", speed=60)
    assert doubt in caplog.text


@pytest.mark.parametrize(
    ("depot", "customer", "doubt"),
    [
        ("0,0,5.00,20.00", "30,40,7.00,8.30,5", "8.30 is read as minutes, but looks like a clock"),
        ("0,0,0.25,0.75", "3,4,0.3,0.5,5", "set instance.time_unit=days"),
        ("0,0,6:00,18:00", "3000,4000,,,5", "x and y: a usual trip takes 83.3 hours"),
    ],
)
def test_an_unlikely_unit_explains_why_nothing_can_be_served(table, depot, customer, doubt):
    with pytest.raises(InputError, match=f"problems:\n.*{re.escape(doubt)}"):
        table(HEADER, f"depot,{depot}", f"A,{customer},1")


def test_an_unknown_unit_is_a_warning(table, caplog):
    header = "id,x (ft),y,opens,closes,service,demand (per week)"
    table("speed (knots),9", header, ",,,,,shakes", "0,0,0,0,99", "A,3,4,0,99,5,1")
    for unit in ("knots", "ft", "shakes"):
        assert f"{unit!r} is not a known unit" in caplog.text
    assert "(per week) is taken for the amount of each order" in caplog.text


def test_a_benchmarks_bare_numbers_raise_no_doubt(table, caplog):
    table(HEADER, "0,40,50,0,3390,0,0", "1,52,75,311,471,90,5")
    assert not caplog.text


def test_loads_in_two_units_are_refused(table):
    with pytest.raises(InputError, match="'Mon .kg.', 'Tue .m3.' are different kinds of load"):
        table("id,x,y,Mon (kg),Tue (m3)", "0,0,0", "A,3,4,1,2")
    with pytest.raises(InputError, match="it is in t, but the orders are in kg"):
        table("capacity (t),2", "id,x,y,demand (kg)", "0,0,0", "A,3,4,1", capacity=None)
