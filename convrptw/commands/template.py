"""The command `convrptw template`, which writes tables to fill in with one's own data.

They are made from the files `formats/example*.csv`. A blank template keeps only their headings,
the labels of their settings, and the id of the depot.
"""

import argparse
import csv
import os
import shlex
from contextlib import suppress
from datetime import timedelta
from importlib.resources import files
from pathlib import Path

from convrptw.errors import InputError
from convrptw.formats.tables.cells.times import clock_minutes
from convrptw.formats.text import write_bytes
from convrptw.report.route_sheets.sheets import Value
from convrptw.report.route_sheets.sheets_excel import Worksheet, workbook_bytes

_Rows = list[list[str]]


def main(argv: list[str]) -> int:
    arguments = _parser().parse_args(argv)
    path = Path(arguments.file or ("today.xlsx" if arguments.plan else "week.xlsx"))
    suffix = path.suffix.lower()
    if suffix not in (".xlsx", ".csv"):
        raise InputError(f"{path}: the name must end in .xlsx or .csv")
    if os.path.lexists(path):
        raise InputError(f"{path} exists already; choose another name")

    # A CSV file gets the `rows`, and a workbook the `sheets`.
    is_filled = arguments.example or arguments.all_rules
    if arguments.plan:
        (rows,) = _tables("example_plan.csv")
        rows = rows if is_filled else rows[:1]
        # Columns A and B hold drivers and customers, where a typed 007 must stay text.
        sheets = {"Plan": _sheet(rows, [], text_columns="AB")}
        purpose, command = "Score it with", "check week.xlsx "
    else:
        example = "example_rules.csv" if arguments.all_rules else "example.csv"
        settings, drivers, customers = _tables(example)
        if not is_filled:
            settings = [row[:1] for row in settings]
            drivers = drivers[:1]
            customers = [customers[0], customers[1][:1]]
        rows = [*settings, [], *drivers, [], *customers]
        sheets = {"Customers": _sheet(customers, [*settings, []]), "Drivers": _sheet(drivers, [])}
        # The examples have a roster, which lets vans leave later instead of waiting.
        schedule = "" if is_filled else "instance.schedule=flexible "
        purpose = "Solve it with"
        command = f"solver=lns time_cost=1 instance=file {schedule}instance.path="
    write_bytes(path, _csv_bytes(rows) if suffix == ".csv" else workbook_bytes(sheets))

    print(f"Wrote {path}. {purpose if is_filled else 'Fill it in, then run'}:")
    print(f"  convrptw {command}{shlex.quote(str(path))}")
    if not (arguments.plan or arguments.all_rules):
        print("To see how each rule is written, add --all-rules.")
    return 0


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        "convrptw template",
        description="Write tables to fill in with your own data: the settings, the drivers, and "
        "the customers. The depot and each customer have a row, with a column of orders for each "
        "day. Leave blank any setting or limit that you do not need.",
    )
    parser.add_argument(
        "file",
        nargs="?",
        help="the .xlsx or .csv file to create (default: week.xlsx, or today.xlsx with --plan)",
    )
    parser.add_argument(
        "--example",
        action="store_true",
        help="fill the tables with an example, a week of 36 shops and five vans",
    )
    kind = parser.add_mutually_exclusive_group()
    kind.add_argument(
        "--plan",
        action="store_true",
        help="instead, write a table for the plan that you drive today, which lists each driver's "
        "customers in the order of their visits",
    )
    kind.add_argument(
        "--all-rules",
        action="store_true",
        help="write an example that uses every rule: shifts, steady arrival times, a roster, "
        "allowed drivers, weight and volume, a call without load, other hours on one day, a choice "
        "of days, and a second driver",
    )
    return parser


def _tables(example: str) -> list[_Rows]:
    """Return the tables of an example file, which blank lines separate."""
    text = files("convrptw.formats").joinpath(example).read_text(encoding="utf-8")
    return [list(csv.reader(table.splitlines())) for table in text.split("\n\n")]


def _csv_bytes(rows: _Rows) -> bytes:
    # The byte-order mark makes Excel keep the accents that are typed into the file.
    return "".join(",".join(row) + "\r\n" for row in rows).encode("utf-8-sig")


def _sheet(table: _Rows, above: _Rows, text_columns: str = "A") -> Worksheet:
    """Return a worksheet with the table under the rows `above`, and ids in `text_columns`."""
    header, *rows = (list(map(_typed, row)) for row in table)
    return Worksheet(
        header, [rows], [list(map(_typed, row)) for row in above], text_columns=text_columns
    )


def _typed(cell: str) -> Value:
    """Turn a text into the time or number that a workbook should store for it."""
    if (minutes := clock_minutes(cell)) is not None:
        return timedelta(minutes=minutes)
    with suppress(ValueError):
        return float(cell)
    return cell or None
