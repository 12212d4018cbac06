"""What a driver finds on a route sheet, and how it prints."""

import csv
import io
from dataclasses import replace

import numpy as np
import pytest
from openpyxl import load_workbook

from convrptw.formats.reading import read_plan_file
from convrptw.model.feasibility import violations
from convrptw.model.solution import Solution
from convrptw.report.route_sheets import sheets
from convrptw.report.route_sheets.sheets_excel import plan_worksheets, workbook_bytes
from tests.factories import random_instance
from tests.report.samples import MARKUP

NOTE = "Closed on Monday; pickup at the back door; ring twice; " + "a; b; " * 40
DETAILS = (
    {"name": MARKUP, "phone": "+44 20 7946 0000", "notes": NOTE},
    {"name": "Inn", "driver": "x", "stop": "9", "id": "C", "Mon": "2", "covering for": "y"},
    {},
    {"phone": "007"},
)
# Ann is absent on day 2, when a spare driver serves A.
COVERED = Solution(
    (((1, 2), ()), ((3, 4), (4,)), ((), (1,))),
    names={0: "Ann", 1: "007", 2: "=Spare"},
    exceptions={(1, 1): 0},
    absences=((0, 1),),
)


@pytest.fixture
def shops(tiny):
    return replace(tiny, details=DETAILS, clock_times=True, speed=30.0)


def workbook(instance, plan):
    return load_workbook(io.BytesIO(workbook_bytes(plan_worksheets(instance, plan))))


def test_a_sheet_has_the_details_the_totals_and_the_cover(shops):
    book = workbook(shops, COVERED)
    assert book.sheetnames == ["Customers", "Ann", "Driver 007", "=Spare"]
    header, _, a, _, _, *remarks, _, absent = book["Ann"].values
    assert dict(zip(header, a)).items() > DETAILS[0].items()
    assert [row[4] for row in remarks] == [
        "Leave at 00:00, back at 02:30, shift 2:30 h.",
        "2 stops, travel 2:00 h (60.0 km), waiting 10 min.",
        "Leaving at 00:10 avoids the wait at the first stop.",
    ]
    assert absent[:3] == ("Ann", 2, "absent")
    header, _, a, *_, last = book["=Spare"].values
    assert (header[4], a[4], last[4]) == ("covering for", "Ann", "Covering for Ann at 1 stop.")
    assert "f" not in {cell.data_type for sheet in book for row in sheet.rows for cell in row}

    text = sheets.csv_text(sheets.route_table(shops, COVERED))
    _, a, _, back, *_ = csv.DictReader(io.StringIO(text))
    assert (a["name"], a["notes"], back["total km"]) == (f"'{MARKUP}", NOTE, "60")


@pytest.mark.parametrize("away_all_week", [False, True])
def test_sheets_read_back_with_their_exceptions_and_absences(shops, home, caplog, away_all_week):
    plan = COVERED
    if away_all_week:
        plan = replace(
            plan,
            routes=(plan.routes[1], ((1, 2), (1,))),
            driver_ids=(1, 2),
            exceptions={(1, 0): 0, (2, 0): 0, (1, 1): 0},
            absences=((0, 0), (0, 1)),
        )
    text = sheets.csv_text(sheets.route_table(shops, plan))
    (home / "plan.csv").write_bytes(text.encode())
    (home / "plan.xlsx").write_bytes(workbook_bytes(plan_worksheets(shops, plan)))
    for name in ("plan.csv", "plan.xlsx"):
        back = read_plan_file(shops, home / name)
        ann = back.solution.driver_ids[back.drivers.index("Ann")]
        assert tuple(filter(any, back.solution.routes)) == plan.routes
        assert back.solution.exceptions == dict.fromkeys(plan.exceptions, ann)
        assert back.solution.absences == tuple((ann, day) for _, day in plan.absences)
        assert not (violations(shops, back.solution) or back.conflicts or back.strangers)
    assert not caplog.text


def test_equal_plans_with_other_names_get_sheets_of_their_own(shops):
    renamed = replace(COVERED, names={0: "Al", 1: "Bo", 2: "Cy"})
    assert renamed == COVERED
    drivers = [sheets.route_table(shops, plan)[1][0] for plan in (COVERED, renamed, COVERED)]
    assert drivers == ["Ann", "Al", "Ann"]


def test_a_page_breaks_only_between_days_and_where_it_is_full():
    instance = random_instance(0, customers=8, days=4)
    instance = replace(instance, demand=np.ones((9, 4)), ready=np.zeros(9))
    plan = Solution(((tuple(range(1, 9)),) * 4,))
    sheet = workbook(instance, plan)["Driver 1"]
    assert [sheet.cell(cut.id + 1, 2).value for cut in sheet.row_breaks.brk] == [3]
    assert (sheet.print_title_rows, sheet.page_setup.fitToHeight) == ("$1:$1", 0)

    sheet = workbook(replace(instance, details=({"notes": NOTE},) + ({},) * 7), plan)["Driver 1"]
    assert [sheet.cell(cut.id + 1, 2).value for cut in sheet.row_breaks.brk] == [2, 3, 4]
    assert sheet["E3"].alignment.wrap_text
