"""What the design of the table readers promises, whatever a table looks like."""

import copy
import gc
import weakref

import pytest

import convrptw
from convrptw.formats.options import ReadOptions
from convrptw.formats.reading import read
from convrptw.formats.tables.cells.loading import csv_sheet
from convrptw.formats.tables.instance.building import tables_instance
from convrptw.formats.tables.meanings.layout import Layout
from convrptw.formats.tables.meanings.settings import LIMITS

# It needs a header of two rows joined, positions split, and a column and a setting removed.
UNTIDY = """lunch break,30

id,where,window,,pickup,Mon
,,from,to,,
depot,"52.48, 13.42",07:00,15:00,,
A,"52.52, 13.40",08:00,09:00,2,6
"""
OPTIONS = ReadOptions(
    capacity=10, speed=30, columns={"position": "where"}, ignore=["pickup", "lunch break"]
)
PLAIN = "id,x,y,Mon\ndepot,0,0\nA,3,4,2\n"


def test_reading_leaves_a_sheet_as_it_was():
    sheet = csv_sheet(UNTIDY, "week.csv")
    rows = copy.deepcopy(sheet.rows)
    first, second = (tables_instance([sheet], "week.csv", OPTIONS, Layout()) for _ in range(2))
    assert sheet.rows == rows
    assert first.fingerprint == second.fingerprint
    assert (first.due.tolist(), first.degrees[1].tolist()) == ([900, 540], [52.52, 13.40])


def test_the_cells_are_freed_without_the_garbage_collector():
    """A large matrix would otherwise stay in memory during the search."""
    layout = Layout()
    gc.disable()
    try:
        tables_instance([csv_sheet(PLAIN, "week.csv")], "week.csv", ReadOptions(capacity=9), layout)
        sheet = weakref.ref(layout.sheets[0])
        del layout
        assert sheet() is None
    finally:
        gc.enable()


@pytest.mark.parametrize("key", LIMITS)
def test_each_limit_can_be_stated_under_its_key(saved, key):
    path = saved(f"capacity,10\n{key},50\n\n{PLAIN}")
    assert getattr(read(path), key) == 50
    assert getattr(read(path, **{key: 70}), key) == 70


def roster_with_days_off(folder, drivers, days_off):
    (folder / "customers.csv").write_text("id,x,y,Mon,Tue\ndepot,0,0\nA,3,4,2,6\n")
    (folder / "drivers.csv").write_text(f"first name,surname,capacity\n{drivers}")
    (folder / "roster.csv").write_text(days_off)
    return [(driver.id, driver.days_off) for driver in convrptw.read(folder).drivers]


@pytest.mark.parametrize(
    "days_off",
    [
        "driver,days off\nAnn,Mon\n",
        "driver,days off\nAnn Lee,Mon\n",
        "driver,surname,days off\nAnn,Lee,Mon\n",
    ],
)
def test_a_further_table_finds_drivers_who_have_surnames(tmp_path, days_off):
    roster = roster_with_days_off(tmp_path, "Ann,Lee,10\nBob,Ray,10\n", days_off)
    assert roster == [("Ann Lee", (0,)), ("Bob Ray", ())]


def test_a_first_name_that_two_drivers_share_is_refused(tmp_path):
    with pytest.raises(convrptw.InputError, match="row 2: Ann is not the name of exactly one"):
        roster_with_days_off(tmp_path, "Ann,Lee,10\nAnn,Ray,10\n", "driver,days off\nAnn,Mon\n")
