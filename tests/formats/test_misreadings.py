"""Layouts that are easily misread, and the checks and settings that guard against it."""

import re
from datetime import timedelta

import pytest

from convrptw.errors import InputError
from convrptw.formats.reading import read, read_plan
from tests.formats.samples import as_workbook

PLACES = "id,x,y\ndepot,0,0\nP,3,4\nQ,6,8"
TIMED = "id,opens,closes,service,Mon\ndepot,6:00,18:00\nP,7:00,12:00,5,1\nQ,7:00,12:00,5,1"


@pytest.fixture
def table(saved):
    def read_lines(*lines, **options):
        return read(saved("\n".join(lines)), **{"capacity": 20} | options)

    return read_lines


@pytest.fixture
def folder(saved):
    def read_files(options=None, **files):
        paths = [saved(text, f"{name}.csv") for name, text in files.items()]
        return read(paths[0].parent, **{"capacity": 20} | (options or {}))

    return read_files


def orders(instance):
    return dict(zip(instance.ids, instance.demand[1:].tolist()))


def matrix(corner, to_p, to_q, between):
    return f"{corner},depot,P,Q\ndepot,0,{to_p},{to_q}\nP,{to_p},0,{between}\nQ,{to_q},{between},0"


@pytest.mark.parametrize("heading", ["client", "Ship to"])
def test_ids_of_visits_raise_the_question_of_the_customer(table, heading):
    lines = [f"id,{heading},day,x,y,qty", "depot,Yard,,0,0", "1,Inn,Mon,3,4,2", "2,Inn,Tue,3,4,5"]
    with pytest.raises(InputError, match="'Inn' stands under the ids '1', '2'.*Which column"):
        table(*lines)
    assert orders(table(*lines, columns={"id": heading}, depot="Yard")) == {"Inn": [2, 5]}
    assert table(*lines, columns={"id": "id"}).ids == ("1", "2")


@pytest.mark.parametrize(
    ("lines", "warning"),
    [
        (["id,name,x,y,Mon,Tue", "0,,0,0", "7,Inn,3,4,1,1", "8,Inn,3,4,1,1"], "'Inn' stands under"),
        (["id,x,y,day,qty", "0,0,0", "1,3,4,1,1", "2,3,4,2,1", "3,3,4,3,1"], "one place stands"),
    ],
)
def test_one_place_under_several_ids_is_a_warning(table, caplog, lines, warning):
    table(*lines)
    assert warning in caplog.text


def test_branches_of_a_chain_and_neighbours_are_customers_of_their_own(table, caplog):
    rows = ["1,Mart,3,4,Mon,1", "2,Mart,5,5,Tue,1", "3,Inn,3,4,Tue,1"]
    assert table("id,name,x,y,day,qty", "0,,0,0", *rows).customers == 3
    assert not caplog.text


@pytest.mark.parametrize("amount", [",call", ""])
def test_two_calls_on_one_day_are_refused(table, amount):
    header = "id,x,y,day,service" + ",qty" * bool(amount)
    with pytest.raises(InputError, match="row 4: a second call on one day, after .*row 3"):
        table(header, "depot,0,0", f"P,3,4,Mon,20{amount}", f"P,3,4,Mon,30{amount}")


@pytest.mark.parametrize("title", ["Lengths in km, and times", "Trips (km, minutes)"])
def test_a_unit_in_a_title_applies_only_to_its_own_kind_of_column(folder, title):
    trips = f"{title}\nfrom,to,distance,time\ndepot,P,9,30\ndepot,Q,12,40\nP,Q,3,10"
    week = folder({"speed": 90}, sites=TIMED, trips=trips)
    assert (week.travel[0].tolist(), week.distance[0].tolist()) == ([0, 30, 40], [0, 9, 12])


def test_a_matrix_of_clock_times_holds_no_distances(saved):
    trip = timedelta(minutes=25)
    roads = [["Within 50 km"], ["", "depot", "P"], ["depot", 0, trip], ["P", trip, 0]]
    book = as_workbook(Sites=[["id", "Mon"], ["depot"], ["P", 1]], Roads=roads)
    assert read(saved(book), capacity=5, speed=90).travel[0, 1] == 25


@pytest.mark.parametrize(
    ("trips", "unit", "minutes"),
    [((900, 1800, 600), "seconds", 15), ((9e3, 2e4, 15e3), "metres", 9)],
)
def test_trips_of_many_hours_are_questioned_without_windows(folder, caplog, trips, unit, minutes):
    files = {"sites": "id,Mon\ndepot\nP,1\nQ,1", "roads": matrix("", *trips)}
    folder(**files)
    assert f"set instance.units.travel={unit}" in caplog.text
    assert folder({"units": {"travel": unit}, "speed": 60}, **files).travel[0, 1] == minutes


def test_one_trip_of_many_hours_is_named(table, caplog):
    table("id,lat,lon,Mon", "0,50,8", "P,50.1,8,1", "Q,50.2,8,1", "R,5.02,8,1", speed=50)
    assert "row 5: the trip to R takes 100.0 hours" in caplog.text


def test_an_absurd_speed_is_questioned(folder, caplog):
    files = {"sites": TIMED, "a": matrix("min", 10, 20, 10), "b": matrix("distance", 5e3, 1e4, 5e3)}
    folder(**files)
    assert "30,000.0 km/h; set instance.units.distance=metres" in caplog.text
    caplog.clear()
    assert folder({"units": {"distance": "metres"}}, **files).distance[0].tolist() == [0, 5, 10]
    assert not caplog.text


def test_positions_show_that_short_trips_are_in_seconds(folder, caplog):
    sites = "id,lat,lon,Mon\ndepot,50,8\nP,50.01,8,1\nQ,50.012,8,1"
    folder(sites=sites, roads=matrix("", 150, 180, 40))
    assert "imply a speed of 0.4 km/h; set instance.units.travel=seconds" in caplog.text


def test_each_thing_may_have_a_unit_of_its_own(table):
    lines = ["id,x,y,opens,closes,service,Mon", "0,0,0,6,18", "P,3000,4000,8.5,12,600,1"]
    units = {"service": "seconds", "distance": "metres"}
    week = table(*lines, time_unit="hours", units=units, speed=60)
    assert (week.ready[1], week.service[1, 0], week.travel[0, 1]) == (510, 10, 5)


@pytest.mark.parametrize("heading", ["Origin", "start_node", "Home base", "Garage ID", "location"])
def test_vehicles_from_several_places_are_refused(folder, heading):
    vans = f"van,capacity,{heading}\nV1,5,North\nV2,5,"
    assert len(folder(sites=PLACES, mon="id,qty\nP,1", vans=vans + "North").drivers) == 2
    with pytest.raises(InputError, match="several depots"):
        folder(vans=vans + "South")


def test_a_location_among_customers_is_no_base_of_a_vehicle(folder):
    sites = "location,type,opens,closes,Mon\nW,depot,6:00,18:00\nP,,7:00,9:00,1\nQ,,7:00,9:00,1"
    assert folder(sites=sites, roads=matrix("min", 5, 5, 5)).ids == ("P", "Q")


def test_visits_that_take_no_time_may_be_appointments(table, caplog):
    lines = ["id,x,y,start,end,Mon", "0,0,0,7:00,18:00", "P,3,4,9:00,10:30,call", "Q,6,8,,,call"]
    table(*lines)
    assert "visits take no time" in caplog.text
    week = table(*lines, window_rule="appointment")
    assert (week.service[1:, 0].tolist(), week.due[1:].tolist()) == ([90, 0], [540, 1080])
    with pytest.raises(InputError, match="row 4: an appointment needs both"):
        table(*lines[:3], "Q,6,8,9:00,,call", window_rule="appointment")


def test_a_visit_may_have_to_finish_within_its_window(table):
    header = "id,x,y,opens,closes,service,Mon,Tue,Tue service"
    week = table(header, "0,0,0,6:00,18:00", "P,3,4,9:00,10:00,20,1,1,45", window_rule="finish")
    assert week.closes.tolist() == [[1080, 1080], [580, 555]]


@pytest.mark.parametrize(
    ("lines", "names"),
    [
        (["week,day,qty", "10,Mon,2", "9,Mon,1"], ("week 9 Mon", "week 10 Mon")),
        (["Month,day,qty", "April,3,2", "March,3,1"], ("March 3", "April 3")),
        (["month,qty", "2027-01,1", "2027-02,2"], ("2027-01", "2027-02")),
        (["KW,Mo,Di", "A,1,", "B,,2"], ("KW A Mo", "KW B Di")),
    ],
)
def test_weeks_and_months_tell_days_apart(table, saved, lines, names):
    header, *rows = lines
    week = table(f"id,x,y,{header}", "depot,0,0", *(f"P,3,4,{row}" for row in rows))
    assert (week.day_names, orders(week)) == (names, {"P": [1, 2]})
    plan = saved("driver,day,customer\n" + "".join(f"A,{name},P\n" for name in names), "plan.csv")
    assert read_plan(week, plan).routes == (((1,), (1,)),)


def test_a_weekday_means_that_of_every_week(folder):
    rows = "id,KW,day,qty,window\nP,1,Mon,1,8:00-9:00\nP,1,Tue,1\nP,2,Mon,1,10:00-11:00"
    week = folder(sites=PLACES, orders=rows, drivers="driver,days off\nAnn,Mon\nBo,")
    assert (week.drivers[0].days_off, week.opens[1].tolist()) == ((0, 2), [480, 0, 600])


@pytest.mark.parametrize(
    "lines",
    [
        ["week,date,qty", "P,3,4,1,2027-01-04,1", "Q,6,8,2,2027-01-11,2"],
        ["Mon,Tue,Week", "P,3,4,1,,1", "Q,6,8,,2,2"],  # its total
    ],
)
def test_a_week_that_adds_nothing_changes_nothing(table, lines):
    week = table(f"id,x,y,{lines[0]}", "depot,0,0", *lines[1:])
    assert orders(week) == {"P": [1, 0], "Q": [0, 2]}
    assert "eek" not in "".join(week.day_names)


def test_faulty_days_are_named_beside_a_column_of_weeks(table):
    with pytest.raises(InputError, match="row 3, column day: expected a date or a day"):
        table("id,x,y,week,day,qty", "0,0,0", "P,3,4,1,soon,1", "Q,6,8,2,soon,1")


def test_an_order_for_several_weeks_is_refused(table):
    with pytest.raises(InputError, match="row 4, column week: expected one week or month"):
        table("id,x,y,week,day,qty", "0,0,0", "P,3,4,1,Mon,1", "Q,6,8,both,Mon,1")


@pytest.mark.parametrize(
    ("heading", "yes", "no", "columns"),
    [
        ("Active", "TRUE", "FALSE", {}),
        ("Deliver?", "", "n", {}),
        ("Cancelled", "no", "yes", {}),
        ("Status", "open", "on hold", {"active": "Status"}),
        ("Pauze", "nee", "ja", {"skip": "Pauze"}),
    ],
)
def test_rows_that_are_marked_are_left_out(folder, heading, yes, no, columns):
    sites = f"id,x,y,{heading}\ndepot,0,0,{no}\nQ,?,?,{no}\nP,3,4,{yes}"
    listed = f"id,day,qty,{heading}\nP,Mon,1,{yes}\nP,Tue,2,{no}\nQ,Mon,3,{yes}"
    assert orders(folder({"columns": columns}, sites=sites, orders=listed)) == {"P": [1]}


@pytest.mark.parametrize(
    ("heading", "cells"), [("days", "Mon-Thu"), ("Mon,Tue,Wed,Thu", "x,x,x,x")]
)
def test_fewer_visits_than_days_leave_a_choice(table, heading, cells):
    lines = [f"id,x,y,qty,{heading},Frequency", "0,0,0"]
    assert table(*lines, f"P,3,4,2,{cells},3x").patterns == (((0, 1, 3), (0, 2, 3)),)
    assert table(*lines, f"P,3,4,2,{cells},4").days == 4


@pytest.mark.parametrize("heading", ["Mon hours", "Mon window"])
def test_two_windows_on_a_day_are_refused_in_their_row_alone(table, heading):
    rows = ["P,3,4,1,8:00-12:00", "Q,6,8,1,8:00-11:00 / 15:00-18:00"]
    with pytest.raises(InputError, match=r"^\S+ row 4, .*several windows in a day"):
        table(f"id,x,y,Mon,{heading}", "0,0,0", *rows)


def test_a_heading_that_only_has_the_word_break_is_no_refusal(folder):
    trips = "from,to,minutes,break\ndepot,P,7,1.5\ndepot,Q,8,2\nP,Q,1,3"
    sites = "id,opens,closes,service,Mon,Price break level two\ndepot\nP,,,5,1,20\nQ,,,5,1,50"
    assert folder(sites=sites, trips=trips).travel[0].tolist() == [0, 7, 8]


def test_a_depot_needs_no_id(table):
    week = table("type,id,x,y,Mon", ",P,3,4,2", "depot,,0,0")
    assert (week.depot_id, orders(week)) == ("depot", {"P": [2]})


def test_a_depot_needs_no_row(table, folder):
    lines = ["id,x,y,Mon", "P,3,4,2"]
    week = table(*lines, depot_position=[0, 0], depot_hours="6:00-14:00")
    assert (week.travel[0, 1], week.ready[0], week.due[0]) == (5, 360, 840)
    with pytest.raises(InputError, match="row 3 is the depot's row"):
        table(*lines, "depot,0,0", depot_position=[1, 1])
    roads = matrix("min", 7, 8, 1).replace("depot", "Mill")
    week = folder({"depot": "Mill"}, sites="id,Mon\nP,1\nQ,1", roads=roads)
    assert week.travel[0].tolist() == [0, 7, 8]


def test_other_sheets_may_use_the_names_under_any_heading(folder):
    week = folder(
        sites="id,name,service\n0,Yard\n1,Inn,5\n2,Mart,5",
        trips="from,to,minutes\nYard,Inn,7\nYard,Mart,8\nInn,Mart,1",
        wanted="No,Buyer,day,qty\n901,Mart,Mon,3\n902,Inn,Mon,4",
    )
    assert (week.travel[0].tolist(), orders(week)) == ([0, 7, 8], {"1": [4], "2": [3]})


@pytest.mark.parametrize(
    ("cell", "names"),
    [
        ("MWF", "Mon Wed Fri"),
        ("T/Th", "Tue Thu"),
        ("TR", "Tue Thu"),
        ("W-Sa", "Wed Thu Fri Sat"),
        ("M-W-F", "Mon Wed Fri"),
        ("M T W T F", "Mon Tue Wed Thu Fri"),
        ("F", "Fri"),
    ],
)
def test_days_as_letters(table, cell, names):
    assert " ".join(table("id,x,y,qty,days", "0,0,0", f"P,3,4,1,{cell}").day_names) == names


@pytest.mark.parametrize("cell", ["M-S", "M-T", "FM"])
def test_unclear_letters_are_refused(table, cell):
    with pytest.raises(InputError, match="expected a date or a day"):
        table("id,x,y,qty,days", "0,0,0", f"P,3,4,1,{cell}")


def test_a_named_column_of_days_needs_no_quantity_and_may_be_in_any_language(table):
    week = table("id,x,y,Dagen", "0,0,0", "P,3,4,ma wo", "Q,6,8,wo", columns={"day": "Dagen"})
    assert week.day_names == ("Ma", "Wo")
    assert week.needs_visit[1:].tolist() == [[True, True], [False, True]]


def test_a_heading_may_recur_among_the_days(table):
    week = table("id,x,y,T,W,T", "0,0,0", "P,3,4,1,2,3", columns={"days": ["T", "W", "T"]})
    assert orders(week) == {"P": [1, 2, 3]}


def test_a_file_for_each_day(folder):
    files = {
        "sites": PLACES,
        "orders_tue": "Tuesday\nqty,id\n3,Q",
        "orders_mon": "id,qty\nP,1\nQ,2",
    }
    assert orders(folder(**files)) == {"P": [1, 0], "Q": [2, 3]}
    with pytest.raises(InputError, match="orders_tue.csv, row 3: 'R' is not among the customers"):
        folder(orders_tue="Tuesday\nqty,id\n3,R")


@pytest.mark.parametrize(
    ("names", "heading"), [(("1 Mar 2027", "2 Mar 2027"), "qty"), (("Week 1", "Week 2"), "Mon")]
)
def test_a_whole_table_for_each_day_or_week(saved, names, heading):
    top = [["id", "x", "y", heading], ["depot", 0, 0]]
    sheets = dict(zip(names, ([*top, ["P", 3, 4, 1]], [*top, ["Q", 6, 8, 3], ["P", 3, 4, 2]])))
    assert orders(read(saved(as_workbook(**sheets)), capacity=9)) == {"P": [1, 2], "Q": [0, 3]}
    sheets[names[1]][2][3] = "=1+1"
    with pytest.raises(InputError, match=f"in {names[1]}, cell D3 holds a formula"):
        read(saved(as_workbook(**sheets)), capacity=9)


def test_an_earlier_plan_by_day_is_not_taken_for_windows(folder):
    plan = "customer,from,to\nP,9:00,9:05"
    week = folder(sites=TIMED, roads=matrix("min", 5, 5, 5), Mon=plan, Tue=plan)
    assert week.due[1] == 720


def test_a_header_of_two_rows_and_a_position_in_one_cell(table):
    lines = ["Customer,GPS,Hours,,Service,Orders,", ",,from,to,sec,Mon,Tue"]
    lines += ['depot,"60.0, 5.0",6:00,18:00', 'P,"61.0, 5.0",8:00,9:00,300,1,2']
    week = table(*lines, columns={"position": "GPS"}, speed=60)
    assert (orders(week), week.ready[1], week.service[1, 0]) == ({"P": [1, 2]}, 480, 5)
    assert week.travel[0, 1] == pytest.approx(111.2, abs=0.1)


def test_a_setting_says_that_there_is_no_such_column(table):
    lines = ["id,x,y,duration,takings", "0,0,0", "P,3,4,90,1200"]
    none = dict.fromkeys(["ready", "due", "service", "quantity"], "none")
    week = table(*lines, columns=none)
    assert (week.needs_visit[1, 0], week.service[1, 0], week.demand.sum()) == (True, 0, 0)


def test_columns_settings_and_sheets_can_be_ignored(folder):
    sites = "break (min),30\nid,x,y,Mon,Depot,Tue\ndepot,0,0\nP,3,4,1,N,2\nQ,6,8,3,S,4"
    files = {
        "sites": f"{sites}\n\nmax shift,400",
        "old": "id,day,qty\nP,Fri,9",
        "roads": matrix("min", 7, 8, 1),
        "vans": "van,capacity,lunch\nV1,9,30",
    }
    week = folder({"ignore": ["break min", "Depot", "old", "Lunch"]}, **files)
    assert (orders(week), week.max_duration) == ({"P": [1, 2], "Q": [3, 4]}, 400)
    assert week.travel[0].tolist() == [0, 7, 8]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"ignore": "Colour"}, "there is no column, setting or sheet 'Colour' to ignore"),
        ({"units": {"travel": "knots"}}, "units.travel must be one of minutes"),
        ({"units": {"trip": "km"}}, "unknown key of units 'trip'"),
        ({"depot_position": 3}, "depot_position must be [latitude,longitude] or [x,y]"),
    ],
)
def test_faulty_settings(table, options, message):
    with pytest.raises(InputError, match=re.escape(message)):
        table("id,x,y,Mon", "0,0,0", "P,3,4,1", **options)


@pytest.mark.parametrize("text", ['{"stops": [{"at": [1, 2]}]}', '[{"id": 1, "demand": 2}]'])
def test_another_programs_json_is_called_that(saved, text):
    with pytest.raises(InputError, match="another program's JSON.*Put the data in a table"):
        read(saved(text))
