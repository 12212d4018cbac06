"""A table that is faulty or ambiguous is refused, with the place and the way out."""

import re

import pytest

from convrptw.errors import InputError
from convrptw.formats.reading import read
from convrptw.model.diagnosis import obstacles
from tests.formats.samples import (
    CUSTOMERS,
    MATRIX,
    ONE_TABLE,
    SETTINGS,
    WEEK,
    as_csv,
    as_workbook,
    changed,
    order_rows,
)

CLEAN = as_csv(ONE_TABLE)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("1.5", "", "row 5, column x (007): the value is missing"),
        ("480", "8:00", "row 4, column ready (depot): 420 could be minutes or a clock time"),
        ("480", "0800", "0800 could be minutes or a clock time"),
        ("480", "soon", "expected minutes or a time like 08:30, found 'soon'"),
        ("1200", "-3", "row 5, column Mon (007): must not be negative"),
        ("1200", "nan", "expected a number, found 'nan'"),
        ("4.5,6,0", "4,5,6,0", "row 6: more values than headings"),
        ("Café", "12", "row 7: duplicate id '12', first used in row 6"),
        ("Café", "", "row 7, column id: the id is missing"),
        ("007", '"007', "row 5: check the quotes"),
        ("12,30.25,4,510,795,5.5,4.5,6,0", "12", "row 6, column x (12): the value is missing"),
        ("depot", "yard", "name its id with instance.depot=ID"),
        ("Café", "Warehouse", "only one depot is supported, but see rows 4 and 7"),
        ("1080,,", "1080,5,", "the depot cannot have a service time"),
        ("1080,,", "1080,,2", "row 4: the depot cannot have orders"),
        ("ready", "abierto", "name it with instance.columns.ready=HEADING"),
        ("id,x,y", "id,x,x", "both 'x' and 'x' could be the x"),
        ("id,x,y", "id,a,b", "travel needs the columns x and y"),
        ("id,x,y", "id,lat,lon", "set instance.speed="),
        ("Tue", "Xyz", "'Xyz' in column 8 is among the days"),
        ("Wed", "Wensday", "'Wensday' in column 9 is among the days"),
        (
            "Wed",
            "Ready 2",
            "column 'Ready 2', from row 5: several windows in a day are not supported",
        ),
        ("Mon,Tue,Wed", "1,2,2", "the day 2 has two columns"),
        ("Wed", "2025", "days are written in two ways, Tue and 2025"),
        ("Mon,Tue,Wed", "a,b,c", "no orders found"),
        ("capacity,2500", "", "no capacity is given"),
        ("2500", "lots", "row 1, capacity: expected a number, found 'lots'"),
        ("2500", "2500\ncapacity,900", "one value must hold for all vehicles"),
    ],
)
def test_a_faulty_table(saved, old, new, message):
    with pytest.raises(InputError, match=re.escape(message)):
        read(saved(CLEAN.replace(old, new)))


@pytest.mark.parametrize(
    ("sheet", "changes", "message"),
    [
        ("Orders", {(1, 0): "Bar"}, "sheet Orders, row 2: 'Bar' is not among the customers"),
        ("Orders", {(1, 1): "31/02/2026"}, "row 2, column date: expected a date or a day"),
        ("Orders", {(1, 1): "Mon"}, "days are written in two ways"),
        ("Orders", {(1, 2): "#N/A"}, "sheet Orders: cell C2 holds the error #N/A"),
        ("Orders", {(1, 2): "=1+1"}, "cell C2 holds a formula that was never calculated"),
        ("Travel", {(0, 3): "13"}, "sheet Travel: the matrix has no column for 12"),
        ("Travel", {(4, 0): "007"}, "rows 3 and 5 are both for 007"),
        ("Travel", {(2, 3): ""}, "sheet Travel, row 3, to 12: the value is missing"),
        ("Travel", {(0, 0): "km"}, "holds distances, which need a row 'speed'"),
        ("Travel", {(2, 3): -1}, "row 3, to 12: must not be negative"),
        ("Travel", {(0, c): f"n{c}" for c in range(5)}, "expected a matrix with the ids"),
        ("Settings", {(0, 0): "Longest leg"}, "the setting 'Longest leg' is not supported"),
    ],
)
def test_a_faulty_workbook(saved, sheet, changes, message):
    sheets = {"Sites": CUSTOMERS, "Orders": order_rows(), "Travel": MATRIX, "Settings": SETTINGS}
    sheets[sheet] = changed(sheets[sheet], changes)
    with pytest.raises(InputError, match=re.escape(message)):
        read(saved(as_workbook(**sheets)))


def test_day_and_month_need_a_setting_where_both_orders_fit(saved):
    orders = order_rows(("01/03/2026", "02/02/2026", "03/01/2026"))
    path = saved(as_workbook(A=CUSTOMERS, B=orders, C=SETTINGS))
    with pytest.raises(InputError, match="like 03/01/2026; set instance.date_order=dmy or mdy"):
        read(path)
    assert read(path, date_order="mdy").fingerprint == WEEK.fingerprint
    assert read(path, date_order="dmy").day_names == ("2026-01-03", "2026-02-02", "2026-03-01")


def test_thousands_and_decimals_need_a_setting_where_nothing_else_tells(saved):
    path = saved("capacity;5000\nid;x;y;ready;due;service;Mon\n0;0;0;0;99\nA;1;1;0;99;0;1.250")
    with pytest.raises(InputError, match="row 4, column Mon .A.: 1.250 could.*instance.decimal"):
        read(path)
    assert read(path, decimal="point").demand[1, 0] == 1.25
    assert read(path, decimal="comma").demand[1, 0] == 1250


def test_a_mapped_column_must_exist(saved):
    with pytest.raises(InputError, match="there is no column 'Opening' .columns.ready"):
        read(saved(CLEAN), columns={"ready": "Opening"})


def test_faults_and_obstacles_come_in_one_list(saved):
    rows = changed(ONE_TABLE, {(4, 1): "", (4, 6): 2600, (5, 3): 800, (6, 5): -1})
    path = saved(as_csv(rows))
    with pytest.raises(InputError) as caught:
        read(path)
    listing, _, advice = str(caught.value).replace(str(path), "F").partition("\nTo see how")
    assert advice.endswith("convrptw inspect F")
    assert listing.split("\n  - ") == [
        "4 problems:",
        "F, row 7, column service (Café): must not be negative, but is -1",
        "F, row 5, column x (007): the value is missing",
        "customer 007, day 1 (Mon): demand 2600 is over the capacity of 2500 (F, row 5)",
        "customer 12, day 1 (Mon), day 2 (Tue): "
        "the window is reversed: it opens at 800 and closes at 795 (F, row 6)",
    ]


def test_an_obstacle_names_the_row_of_the_order_or_of_the_customer(saved):
    customers = changed(CUSTOMERS, {(4, 4): 425})
    content = as_workbook(Sites=customers, Orders=order_rows(), Settings=[["capacity", 1000]])
    heavy, far = obstacles(read(saved(content)))
    assert re.fullmatch(r"customer 007, day 1 .*demand 1200.*sheet Orders, row 3\)", heavy)
    assert re.fullmatch(r"customer Café, .*cannot be reached.*sheet Sites, row 5\)", far)
