"""Every filled cell is used or named, and a likely rule or order gets more than a remark."""

import io
import logging
import random
import re

import pytest
from openpyxl import load_workbook
from openpyxl.comments import Comment

from convrptw.errors import InputError
from convrptw.formats.reading import read
from tests.formats.samples import (
    CUSTOMERS,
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

BOOKS = {
    "one table": {"Week": ONE_TABLE},
    "four tables": {"Sites": CUSTOMERS, "List": order_rows(), "Trips": MATRIX, "Fleet": SETTINGS},
}
LABELS = ["Zork", "shift (h)", "break", "volume_m3", "driver", "notes", "Thu", "max vehicles"]
VALUES = [7, 2.5, "08:15", "yes", "Ann", "Mon Wed"]


def add_column(book, rng):
    sheet = rng.choice(book.worksheets)
    header = 3 if sheet.title == "Week" else 1
    column, label = rng.randint(1, sheet.max_column + 1), rng.choice(LABELS)
    if sheet.title in ("Week", "Fleet"):  # not between a setting and its value
        column = max(column, 3)
    sheet.insert_cols(column)
    sheet.cell(header, column, label)
    sheet.cell(rng.randint(header + 1, max(sheet.max_row, 2)), column, rng.choice(VALUES))
    return re.escape(label).replace("max\\ ", "max.")


def add_setting(book, rng):
    sheet, label = rng.choice(book.worksheets), rng.choice(LABELS)
    row = rng.choice([1, sheet.max_row + 1, sheet.max_row + 2, rng.randint(1, sheet.max_row)])
    column = rng.choice([1, sheet.max_column + 2])
    if column == 1:
        sheet.insert_rows(row)
    sheet.cell(row, column, label), sheet.cell(row, column + 1, rng.choice(VALUES))
    return f"{re.escape(label)}|row {row}\\b"


def add_cell(book, rng):
    sheet = rng.choice(book.worksheets)
    row, column = rng.randint(1, sheet.max_row + 2), rng.randint(1, sheet.max_column + 2)
    while sheet.cell(row, column).value is not None:
        column += 1
    sheet.cell(row, column, rng.choice([417, "Zork"]))
    return f"417|Zork|row {row}\\b"


def add_sheet(book, rng):
    sheet = book.create_sheet("Extra", rng.randrange(2))
    sheet.append(rng.sample(LABELS[:-1], 2)), sheet.append(rng.sample(VALUES, 2))
    sheet.sheet_state = rng.choice(["visible", "hidden"])
    return "Extra"


def add_merged_cells(book, rng):
    sheet = rng.choice(book.worksheets)
    cell = rng.choice([cell for row in sheet.rows for cell in row if cell.value not in (None, 0)])
    down, across = rng.choice([(1, 0), (0, 1), (0, 2), (1, 1)])
    last = sheet.cell(cell.row + down, cell.column + across)
    covered = [each.value for row in sheet[cell.coordinate : last.coordinate] for each in row]
    sheet.merge_cells(f"{cell.coordinate}:{last.coordinate}")
    # Merging blank cells that no table reaches adds nothing; wiping a heading is another fault.
    wipes = any(value is not None for value in covered[1:])
    in_table = last.column <= 9 and sheet.title == "Week" and 3 < cell.row <= last.row <= 7
    return f"{cell.coordinate}:{last.coordinate}" if in_table else "." if wipes else ""


def what_is_said(path, caplog):
    caplog.clear()
    with caplog.at_level(logging.INFO, "convrptw"):
        try:
            return read(path).fingerprint, caplog.messages
        except InputError as error:
            return None, [*caplog.messages, str(error)]


@pytest.mark.parametrize("add", [add_column, add_setting, add_cell, add_sheet, add_merged_cells])
@pytest.mark.parametrize("name", BOOKS)
def test_anything_stray_is_used_or_named(saved, caplog, name, add):
    clean = as_workbook(**BOOKS[name])
    _, usual = what_is_said(saved(clean), caplog)
    for seed in range(25):
        book, file = load_workbook(io.BytesIO(clean)), io.BytesIO()
        mention = add(book, random.Random(seed))
        book.save(file)
        fingerprint, said = what_is_said(path := saved(file.getvalue()), caplog)
        news = "\n".join(text for text in said if text not in usual).replace(str(path), "")
        is_used = fingerprint not in (None, WEEK.fingerprint) and add is not add_merged_cells
        assert is_used or re.search(mention, news), (seed, mention, news)


def column(heading, *cells):
    return SETTINGS + with_column(WIDE, heading, "", *cells, *[""] * (3 - len(cells)))


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        (column("Pickup amount", 0, 3), "column 'Pickup amount', from row 5: pickups are not"),
        (column("Job", "Delivery", "Pick-up"), "column 'Job', from row 5: pickups are not"),
        (column("type", "collection"), "column 'type', from row 4: pickups are not"),
        (column("Stop type", "D", "P"), "column 'Stop type', from row 5: pickups are not"),
        (column("requiredSkills", "cold"), "skills need a table of drivers"),
        (column("Lunch break", "12:00-13:00"), "breaks are not supported"),
        (column("Depot", "North", "South"), "only one depot is supported, not 'North', 'South'"),
        ([["break (min)", 30], *ONE_TABLE], "row 1 ('break (min)', '30'): breaks are not"),
        ([["Break: 30"], *ONE_TABLE], "row 1 ('Break', '30'): breaks are not"),
        ([["capacity", "break"], [2500, 30], *WIDE], "column 'break', from row 2: breaks are not"),
    ],
)
def test_what_the_model_lacks_is_refused_by_name(saved, rows, message):
    with pytest.raises(InputError, match=re.escape(message)):
        read(saved(as_csv(rows)))


@pytest.mark.parametrize(
    ("sheets", "warning"),
    [
        ({"A": column("volume_m3", 9)}, "'volume_m3' is not used: a kind of load needs both"),
        ({"A": column("Total weight", 9)}, "'Total weight' is not used"),
        ({"A": column("driver", "Red")}, "set instance.columns.allowed=driver; to begin"),
        ({"A": column("Vehicle", "Pickup")}, "'Vehicle' is not used: to pin customers"),
        ({"A": column("Status", "cancelled")}, "every order is planned"),
        ({"A": column("Pickup point", "Bay 3")}, "'Pickup point' is not used: pickups are not"),
        ({"A": [["Autumn break week", 2026], *ONE_TABLE]}, "'2026') is not used: breaks are not"),
        ({"A": column("Refrigerated", "yes")}, "'Refrigerated' (as in 'yes')"),
        ({"A": column("Slot", "AM")}, "'Slot' (as in 'AM')"),
        ({"A": column("Tourtage", "Mo Mi")}, "'Tourtage' is not used: it looks like orders"),
        ({"A": WIDE, "Settings": [*SETTINGS, ["Route end", "open"]]}, "'Route end' is not supp"),
        ({"A": column("Tail lift", "yes")}, "'Tail lift' (as in 'yes')"),
        ({"A": column("Notes", "Not before 10:00")}, "'Not before 10:00' is kept as a note"),
        ({"A": [["Shift", 2], *ONE_TABLE]}, "row 1 ('Shift', '2') is not used"),
        ({"A": [WIDE[2], *ONE_TABLE]}, "rules or orders: row 1 ('007', '1.5'"),
        ({"A": [["volume capacity", 9], *ONE_TABLE]}, "the orders have no column for volume"),
        ({"A": column("Max weight", 9)}, "'Max weight' is not used"),
        ({"A": column("Vehicle type", "small")}, "it needs a table of drivers or vehicles"),
        ({"A": ONE_TABLE, "Drivers": [["id", "driver"], [7, "Bo"], [12, "Bo"]]}, "Drivers is not"),
    ],
)
def test_what_looks_like_a_rule_or_an_order_is_a_warning(saved, caplog, sheets, warning):
    assert read(saved(as_workbook(**sheets))).fingerprint == WEEK.fingerprint
    assert warning in caplog.text


@pytest.mark.parametrize(
    ("rows", "remark"),
    [
        (column("Name", "Friday's Lunch Box"), "kept with the customers: 'Name'"),
        (column("Name", "Pickup"), "kept with the customers: 'Name'"),
        (column("Phone", "0123 456"), "kept with the customers: 'Phone'"),
        (column("Order no", "A-17"), "columns not used: 'Order no'"),
        (column("Skills"), "columns not used: 'Skills'"),
        (column("Notes", "Back door"), "kept with the customers: 'Notes'"),
        ([["Deliveries, week 10"], *ONE_TABLE], "row 1 ('Deliveries, week 10')"),
        ([*ONE_TABLE, ["Total", *[""] * 5, 1204.5]], "row 8 is not used, as it holds totals"),
        ([*ONE_TABLE, [*[""] * 6, 1204.5, 13, 4]], "row 8 is not used, as it holds totals"),
    ],
)
def test_what_only_describes_is_a_remark(saved, caplog, rows, remark):
    fingerprint, said = what_is_said(saved(as_csv(rows)), caplog)
    assert fingerprint == WEEK.fingerprint
    assert remark in "\n".join(said)
    assert {record.levelname for record in caplog.records} == {"INFO"}


def test_a_setting_that_a_key_replaces_is_named(saved, caplog):
    read(saved(as_workbook(A=WIDE, B=[["capacity"], [2500], [1500]])), capacity=2000)
    assert "instance.capacity=2000 replaces '2500', '1500'" in caplog.text


def test_other_files_in_a_folder_and_comments_on_cells_are_named(saved, caplog):
    book = load_workbook(io.BytesIO(as_workbook(A=ONE_TABLE)))
    book.active["G5"].comment = Comment("Cancelled", "")
    book.save(path := saved("", "more.xlsx"))
    read(path)
    read(saved(as_csv(ONE_TABLE), "week.csv").parent)
    assert "the comments on its cells are not used" in caplog.text
    assert "only CSV files are read, not 'more.xlsx'" in caplog.text


def test_a_customer_without_orders_is_named(saved, caplog):
    read(saved(as_csv(changed(ONE_TABLE, {(6, 7): 0, (6, 8): ""}))))
    assert "no demand means no visit, for 1 customer: 'Café'" in caplog.text


def test_orders_in_two_tables_must_agree(saved, caplog):
    agreeing = as_workbook(Week=ONE_TABLE, orders=order_rows())
    assert read(saved(agreeing)).fingerprint == WEEK.fingerprint
    extra = order_rows()[:2]
    for orders in (extra, order_rows(("Thu", "Fri", "Sat"))):
        with pytest.raises(InputError, match=re.escape("Week ('Mon', 'Tue', 'Wed') hold orders")):
            read(saved(as_workbook(Week=ONE_TABLE, orders=orders)))
    assert read(saved(as_csv(ONE_TABLE)), orders_path=saved(as_csv(extra), "o.csv")).days == 1
    assert "column 'Wed' is not used: it looks like orders" in caplog.text
