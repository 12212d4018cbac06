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
    parser = argparse.ArgumentParser(
        "convrptw template",
        description="Write tables to fill in: the settings, the drivers, and a row for the depot "
        "and each customer, with one column of orders per day. Whatever is left blank is no rule.",
    )
    parser.add_argument(
        "file", nargs="?", help="a new .xlsx or .csv file; default: week.xlsx, or today.xlsx"
    )
    parser.add_argument(
        "--example", action="store_true", help="fill it with a week of 36 shops and five vans"
    )
    kind = parser.add_mutually_exclusive_group()
    kind.add_argument(
        "--plan",
        action="store_true",
        help="write a table for the plan that you drive today instead: each driver's customers, "
        "in the order of their visits",
    )
    kind.add_argument(
        "--all-rules",
        action="store_true",
        help="an example that uses every rule: shifts, steady arrival times, a roster, allowed "
        "drivers, weight and volume, a call without load, and other hours on one day",
    )
    arguments = parser.parse_args(argv)
    path = Path(arguments.file or ("today.xlsx" if arguments.plan else "week.xlsx"))
    if path.suffix.lower() not in (".xlsx", ".csv"):
        raise InputError(f"{path}: the name must end in .xlsx or .csv")
    if os.path.lexists(path):
        raise InputError(f"{path} exists already; choose another name")
    if arguments.plan:
        _write_plan(path, arguments.example)
    else:
        _write_week(path, arguments.example or arguments.all_rules, arguments.all_rules)
    return 0


def _write_week(path: Path, is_filled: bool, all_rules: bool) -> None:
    settings, drivers, customers = _tables("example_rules.csv" if all_rules else "example.csv")
    if not is_filled:
        settings, drivers = [row[:1] for row in settings], drivers[:1]
        customers = [customers[0], customers[1][:1]]
    sheets = {"Customers": _sheet(customers, [*settings, []]), "Drivers": _sheet(drivers, [])}
    _write(path, [*settings, [], *drivers, [], *customers], sheets)
    print(f"Wrote {path}. {'Solve it with' if is_filled else 'Fill it in, then run'}:")
    print(f"  convrptw solver=lns instance=file instance.path={shlex.quote(str(path))}")
    if not all_rules:
        print("To see how each rule is written, add --all-rules.")


def _write_plan(path: Path, is_filled: bool) -> None:
    (rows,) = _tables("example_plan.csv")
    rows = rows if is_filled else rows[:1]
    _write(path, rows, {"Plan": _sheet(rows, [], text_columns="AB")})
    print(f"Wrote {path}. {'Score it with' if is_filled else 'Fill it in, then run'}:")
    print(f"  convrptw check week.xlsx {shlex.quote(str(path))}")


def _tables(example: str) -> list[_Rows]:
    """Return the tables of an example file, which blank lines separate."""
    text = files("convrptw.formats").joinpath(example).read_text(encoding="utf-8")
    return [list(csv.reader(table.splitlines())) for table in text.split("\n\n")]


def _write(path: Path, rows: _Rows, sheets: dict[str, Worksheet]) -> None:
    """Write the rows as a CSV file or the sheets as a workbook, as the path's suffix says."""
    if path.suffix.lower() == ".csv":
        # The byte-order mark makes Excel keep the accents that are typed into the file.
        write_bytes(path, "".join(",".join(row) + "\r\n" for row in rows).encode("utf-8-sig"))
    else:
        write_bytes(path, workbook_bytes(sheets))


def _sheet(table: _Rows, above: _Rows, text_columns: str = "A") -> Worksheet:
    """Return a worksheet with the table under the rows `above`, and ids in `text_columns`."""
    header, *rows = ([_typed(cell) for cell in row] for row in table)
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
