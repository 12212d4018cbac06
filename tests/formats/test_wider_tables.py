"""The wider model's rules, in the forms that planners give them."""

import math
import re
from datetime import datetime

import pytest

from convrptw import Driver, InputError
from convrptw.formats.json_files import write_instance
from convrptw.formats.reading import read, read_plan, read_plan_file
from convrptw.model.solution import Solution
from convrptw.report.route_sheets import sheets
from convrptw.report.route_sheets.sheets_excel import plan_worksheets, workbook_bytes
from convrptw.solvers.timetabling import with_times
from tests.formats.samples import as_workbook

SITES = """id,x,y,opens,closes,service{}
depot,0,0,6:00,18:00
A,10,0,8:00,12:00,5{}
B,5,0,8:00,17:00,5{}"""
VANS = "driver,type,capacity,skills\nAnn,large,20,cold; lift\nBo,small,10,cold\nCy,small,10,"


def sites(heading="Mon,Tue", first="1,2", second="3,"):
    return SITES.format(*(f",{cells}" * bool(heading) for cells in (heading, first, second)))


@pytest.fixture
def tables(tmp_path):
    """Reads a folder of these CSV files, and checks that JSON keeps what it found."""

    def load(options=None, **files):
        (folder := tmp_path / str(len(list(tmp_path.iterdir())))).mkdir()
        for name, text in ({"customers": sites(), "settings": "capacity,10"} | files).items():
            (folder / f"{name}.csv").write_text(text)
        instance = read(folder, **options or {})
        write_instance(instance, copy := folder / "copy.json")
        assert read(copy).fingerprint == instance.fingerprint
        return instance

    return load


@pytest.mark.parametrize(
    "roster",
    [
        "driver,capacity,shift (h),shift start,shift end,days off\nAnn,20,7.5,7:00,16:00,Tue\nBo",
        "Name,Van size,Max hours,From,To,Working days\nAnn,20,7:30,7 am,4 pm,Mon Wed\nBo,,,,,all",
        "van,max load,shift,hours,Mon,Tue\nAnn,20,7.5 h,7:00-16:00,x,\nBo,,,,x,x",
        "Fahrer;Kapazität;Arbeitszeit (h);von;bis;Mo;Di\nAnn;20;7,5;7:00;16:00;;frei\nBo",
        "Fleet\n\nid,size,max shift,Mon,Tue\n,,min\nAnn,20,450,07:00-16:00,off\n\nBo,,,yes,yes",
    ],
)
def test_a_roster(tables, roster, caplog):
    week = tables(drivers=roster)
    ann = Driver(id="Ann", capacity=(20,), max_duration=450, ready=420, due=960, days_off=(1,))
    assert (week.drivers, week.schedule) == ((ann, Driver(id="Bo")), "flexible")
    assert not caplog.text


@pytest.mark.parametrize(
    "layout", ["{0}\n\nPlace,,,Hours\n{1}", "{1}\n\nOur vans\n{0}\n\nspeed,60"]
)
def test_vehicle_types_beside_the_customers(tables, layout):
    week = tables(customers=layout.format("type,count,capacity\nBig,1,20\nSmall,2,5", sites()))
    assert week.ids == ("A", "B")
    assert {one.id: one.capacity for one in week.drivers} == {
        "Big": (20,),
        "Small 1": (5,),
        "Small 2": (5,),
    }


def test_drivers_with_vehicles_from_another_table(tables):
    week = tables(
        drivers="driver,vehicle,days off\nAnn,V2,Mon\nBo,V1", vehicles="van,capacity\nV1,5\nV2,7"
    )
    assert week.drivers == (
        Driver(id="Ann", capacity=(7,), days_off=(0,)),
        Driver(id="Bo", capacity=(5,)),
    )


def test_days_off_in_a_table_of_their_own_and_drivers_who_are_away(tables):
    staff = "first name,last name,available\nAnn,K,yes\nBo,L,no"
    assert [driver.id for driver in tables(staff=staff).drivers] == ["Ann K"]
    week = tables(drivers="driver\nAnn\nBo", leave="driver,day off\nBo,Mon\nBo,Tue")
    assert [driver.days_off for driver in week.drivers] == [(), (0, 1)]


def test_a_night_shift_and_a_weekday_off_among_dates(tables):
    night = "id,x,y,opens,closes,2026-03-02,2026-03-03,2026-03-09\n0,0,0,20:00,08:00\nA,1,1,,,1,1,1"
    [ann] = tables(customers=night, drivers="driver,hours,off\nAnn,1:00-7:00,Mon").drivers
    assert (ann.ready, ann.due, ann.days_off) == (1500, 1860, (0, 2))


@pytest.mark.parametrize(
    ("heading", "cells", "allowed"),
    [
        ("Fixed driver", "ann", [1, 0, 0]),
        ("allowed_vehicles", "Ann or Cy", [1, 0, 1]),
        ("Vehicle type", "small", [0, 1, 1]),
        ("Excluded drivers", "Bo", [1, 0, 1]),
        ("Skills", "Cold", [1, 1, 0]),
        ("driver,pinned", "Bo,yes", [0, 1, 0]),
    ],
)
def test_who_may_serve(tables, heading, cells, allowed):
    week = tables(customers=sites(f"Mon,{heading}", f"1,{cells}", "1"), vans=VANS)
    assert week.may_serve[1:].tolist() == [allowed, [1, 1, 1]]


def test_pins_without_a_roster(tables):
    customers = sites("Mon,driver", "1,Red", "1")
    assert not tables(customers=customers).rules
    week = tables({"columns": {"allowed": "driver"}}, customers=customers)
    assert [driver.id for driver in week.drivers] == ["Red", "Extra 1"]
    assert week.may_serve[1:].tolist() == [[True, False], [True, True]]
    assert tables(pins="customer,fixed driver\nA,Red").may_serve[1].tolist() == [True, False]


@pytest.mark.parametrize(
    "files",
    [
        {"customers": sites("Mon (kg),Mon (m3),Tue (kg),Tue (m3)", "4,1,call", "4,1,4,1")},
        {"customers": sites("weight Mon,weight Tue,volume Mon,volume Tue", "4,call,1", "4,4,1,1")},
        {"orders": "id,day,qty,weight_kg,volume_m3\nA,Mon,9,4,1\nA,Tue,2\nB,Mon-Tue,9,4,1"},
        {"orders": "id,day,weight,volume\nA,Mon,3,1\nA,Mon,1\nA,Tue,visit\nB,Mon Tue,4,1"},
    ],
)
@pytest.mark.parametrize(
    "settings", ["volume capacity,2\nmax weight,10", "capacity (kg),10\ncapacity (m3),2"]
)
def test_kinds_of_load_and_calls(tables, files, settings):
    week = tables(**{"customers": sites("")} | files, settings=settings)
    assert (week.capacity, week.load_names) == ((10, 2), ("weight", "volume"))
    assert week.demand[1:].tolist() == [[[4, 1], [0, 0]], [[4, 1], [4, 1]]]
    assert (week.needs_visit[1:].all(), week.day_names) == (True, ("Mon", "Tue"))


def test_capacities_by_driver_by_key_and_for_any_kind(tables):
    ticks = sites("quantity,frozen,Mon", "4,1,x", "3,,x")
    week = tables(customers=ticks, vans="van,frozen capacity\nV1,0\nV2,5")
    assert [week.terms(k).capacity for k in (0, 1)] == [(10, 0), (10, 5)]
    both = sites("weight,volume", "4,1", "3,1")
    assert tables({"capacity": [7, 3]}, customers=both, settings="speed,").capacity == (7, 3)


@pytest.mark.parametrize("days", [("Mon,Tue", "x,x", ",x"), ("visit days", "Mon Tue", "Tue")])
def test_visits_without_any_load(tables, days):
    week = tables(customers=sites(*days), settings="max vehicles,2")
    assert week.needs_visit[1:].tolist() == [[True, True], [False, True]]
    assert week.rules == ("calls without load",)


@pytest.mark.parametrize(
    "files",
    [
        {"customers": sites("Mon,Tue,Tue opens,closes Tue", "1,2,9:00,10:00", "3")},
        {"customers": sites("Mon,Tue,Tue hours", "1,2,9:00-10:00", "3,,closed")},
        {
            "customers": "id,x,y,Mon,Tue\ndepot,0,0\nA,10,0,1,2\nB,5,0,3",
            "hours": "id,Mon,Tue\ndepot,6:00-17:00,6:00-17:00\nA,8:00-12:00,9:00-10:00",
        },
        {"hours": "id,Mon,Tue\nA,,9:00-10:00\nB,8:00-17:00,closed"},
        {"hours": "id,day,from,to,service\nA,Tue Sun,9:00,10:00,5"},
        {
            "customers": sites(""),
            "orders": "id,day,qty,window\nA,Mon,1\nA,Tue,1,9:00-11:00\nA,Tue,1,8:30-10:00\nB,Mon,3",
        },
        {"customers": sites("day,qty", "Mon,1\nA,10,0,9:00,10:00,5,Tue,2", "Mon,3")},
    ],
)
def test_windows_by_day(tables, files):
    week = tables(**files)
    assert (week.ready[1].tolist(), week.due[1].tolist()) == ([480, 540], [720, 600])
    assert (week.demand[1:].tolist(), week.due[2, 0]) == ([[1, 2], [3, 0]], 1020)


def test_dates_in_windows_are_the_days(saved):
    def at(day, hour):
        return datetime(2026, 3, day, hour)

    header = ["id", "x", "y", "from", "to", "demand"]
    rows = [["depot", 0, 0, at(1, 6), at(1, 18)], ["A", 1, 0, at(2, 8), at(2, 9), 1]]
    rows.append(["A", 1, 0, "2026-03-03T10:00", "3 Mar 2026 11:00 AM", 2])
    week = read(saved(as_workbook(Jobs=[header, *rows])), capacity=5)
    assert week.day_names == ("2026-03-02", "2026-03-03")
    assert week.ready.tolist() == [[360, 360], [480, 600]]


@pytest.mark.parametrize(
    ("settings", "rules"),
    [
        ("max shift (h),7.5\nmax arrival spread (min),0", ("flexible", 450, 0)),
        ("Shift length,7:30\nschedule,earliest", ("earliest", 450, math.inf)),
        ("Longest shift,8", ("flexible", 480, math.inf)),
        ("arrival spread,0.5,hours", ("earliest", math.inf, 30)),
    ],
)
def test_shift_and_spread_settings(tables, settings, rules):
    week = tables(settings=f"capacity,10\n{settings}")
    assert (week.schedule, week.max_duration, week.max_arrival_spread) == rules


@pytest.mark.parametrize(
    ("unit", "heading", "shift", "minutes"),
    [
        ("hours", "shift", 7.5, 450),
        ("seconds", "shift", 27000, 450),
        ("minutes", "shift", 20, 20),
        ("clock", "shift", 8, 480),
        ("hours", "shift (min)", 450, 450),
    ],
)
def test_a_drivers_shift_is_in_the_time_unit_of_the_sheets(tables, unit, heading, shift, minutes):
    files = {
        "customers": "id,x,y,opens,closes,Mon\ndepot,0,0,6:00,18:00\nA,3,4,8:00,12:00,1",
        "drivers": f"driver,{heading}\nAnn,{shift}",
    }
    stated = tables(settings=f"capacity,10\ntime unit,{unit}", **files)
    assert stated.drivers[0].max_duration == minutes
    assert stated.fingerprint == tables({"time_unit": unit}, **files).fingerprint


def test_keys_replace_the_tables_rules(tables):
    assert tables({"max_duration": 300}).schedule == "flexible"
    keys = {"max_duration": math.inf, "schedule": "earliest"}
    assert not tables(keys, settings="capacity,10\nmax shift (h),8").rules


def test_details_stay_outside_the_fingerprint(tables):
    week = tables(customers=sites("Mon,Tue,Name,Phone", "1,2,Inn,0123", "3"))
    assert week.details == ({"Name": "Inn", "Phone": "0123"}, {})
    assert week.fingerprint == tables().fingerprint


@pytest.mark.parametrize(
    ("files", "message"),
    [
        ({"vans": "van,capacity\nV1,5\nv1,6"}, "row 3: duplicate name 'v1'"),
        ({"vans": "van,capacity\nV1,5\nV2", "settings": "speed,"}, "V2 has no capacity"),
        (
            {"vans": "van,capacity (t)\nV1,5", "customers": sites("qty (kg)", "1", "1")},
            "it is in t",
        ),
        ({"vans": "van,shift,break (min)\nV1,8:00,30"}, "breaks are not supported"),
        ({"vans": "van,depot\nV1,North\nV2,South"}, "only one depot is supported"),
        ({"vans": "van,shift (h)\nV1,40"}, "weekly limits are not supported"),
        ({"vans": "van,working days\nV1,5"}, "expected the days themselves"),
        ({"vans": "van,days off\nV1,2026-03-02"}, "expected days as the orders name them"),
        ({"vans": "van,Mon\nV1,x"}, "there is no column for 'Tue'"),
        ({"vans": "van,Mon,Tue\nV1,6:00-12:00,8:00-14:00"}, "must be the same on every day"),
        ({"vans": VANS, "pins": "id,fixed driver\nA,Di"}, "(A): 'Di' is not on the roster"),
        ({"hours": "id,Mon hours\nA,closed\nB,8:00-9:00"}, "A is closed on Mon, but has an order"),
        (
            {"hours": "id,day,window\nA,Mon,8:00-9:00\nA,Mon,11:00-12:00"},
            "several windows in a day",
        ),
        ({"hours": "id,day,window\ndepot,Mon,8:00-19:00"}, "the depot's hours must be the same"),
    ],
)
def test_faults_are_named(tables, files, message):
    with pytest.raises(InputError, match=re.escape(message)):
        tables(**files)


@pytest.fixture
def planned(tables):
    week = tables(
        customers=sites("Mon (kg),Mon (m3),Tue (kg),Tue (m3),name", "1,2,call,,Inn", "3,1"),
        drivers="driver,shift (h)\nA-1,8\nA1,8\nTBD,8",
        settings="capacity (kg),9\ncapacity (m3),9\nspeed,37\nmax arrival spread,0",
    )
    return week, with_times(week, Solution.from_routes([[[], []], [[2], []], [[1], [1]]]))


def test_route_sheets_read_back_without_a_warning(planned, saved, caplog):
    week, plan = planned
    back = read_plan_file(week, saved(workbook_bytes(plan_worksheets(week, plan))))
    assert (back.solution.weeks, back.conflicts) == (plan.weeks, ())
    assert with_times(week, back.solution) == plan
    assert not caplog.text


def test_times_in_a_sheet_that_break_a_rule_are_named(planned, saved, caplog):
    week, plan = planned
    text = sheets.csv_text(sheets.route_table(week, plan))
    late = text.replace(",0,08:00,08:05,3", ",0,17:30,17:35,3")
    assert late != text
    assert read_plan(week, saved(late)).weeks == plan.weeks
    assert "its times break a rule (driver A1, day 1 (Mon))" in caplog.text


def test_the_planners_week(bench):
    week = read(bench.parent / "field/week.xlsx")
    assert [week.terms(k)[:2] for k in (0, 7)] == [((160,), 480), ((100,), 480)]
    today = read_plan_file(week, bench.parent / "field/today.csv")
    assert [week.drivers[k].id for k in today.solution.driver_ids] == list(today.drivers)
