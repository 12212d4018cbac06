"""`convrptw template`: a table to fill in with one's own customers and orders."""

import argparse
import csv
import os
import shlex
from contextlib import suppress
from datetime import timedelta
from importlib.resources import files
from pathlib import Path

from convrptw.errors import InputError
from convrptw.formats.tables.values import clock_minutes
from convrptw.formats.text import write_bytes
from convrptw.report.sheets import Value
from convrptw.report.sheets_excel import Worksheet, workbook_bytes


def main(argv: list[str]) -> int:
    parser = argparse.ArgumentParser(
        "convrptw template",
        description="Write tables to fill in: the settings, the drivers, and a row for the depot "
        "and each customer, with one column of orders per day. Whatever is left blank is no rule.",
    )
    parser.add_argument(
        "file", nargs="?", default="week.xlsx", help="a new .xlsx or .csv file; default: week.xlsx"
    )
    parser.add_argument("--example", action="store_true", help="fill it with ten customers")
    parser.add_argument(
        "--all-rules",
        action="store_true",
        help="an example that uses every rule: shifts, steady arrival times, a roster, allowed "
        "drivers, weight and volume, a call without load, and other hours on one day",
    )
    arguments = parser.parse_args(argv)
    path = Path(arguments.file)
    if path.suffix.lower() not in (".xlsx", ".csv"):
        raise InputError(f"{path}: the name must end in .xlsx or .csv")
    if os.path.lexists(path):
        raise InputError(f"{path} exists already; choose another name")

    example = "example_rules.csv" if arguments.all_rules else "example.csv"
    text = files("convrptw.formats").joinpath(example).read_text(encoding="utf-8")
    settings, drivers, customers = (list(csv.reader(t.splitlines())) for t in text.split("\n\n"))
    if not (is_filled := arguments.example or arguments.all_rules):
        settings, customers = [row[:1] for row in settings], [customers[0], customers[1][:1]]
    if path.suffix.lower() == ".csv":
        rows = [*settings, [], *drivers, [], *customers]
        write_bytes(path, "".join(",".join(row) + "\r\n" for row in rows).encode())
    else:
        sheets = {"Customers": _sheet(customers, [*settings, []]), "Drivers": _sheet(drivers, [])}
        write_bytes(path, workbook_bytes(sheets))
    print(f"Wrote {path}. {'Solve it with' if is_filled else 'Fill it in, then run'}:")
    print(f"  convrptw solver=lns instance=file instance.path={shlex.quote(str(path))}")
    if not arguments.all_rules:
        print("To see how each rule is written, add --all-rules.")
    return 0


def _sheet(table: list[list[str]], above: list[list[str]]) -> Worksheet:
    header, *rows = ([_typed(cell) for cell in row] for row in table)
    return Worksheet(header, [rows], [list(map(_typed, row)) for row in above], text_columns="A")


def _typed(cell: str) -> Value:
    if (minutes := clock_minutes(cell)) is not None:
        return timedelta(minutes=minutes)
    with suppress(ValueError):
        return float(cell)
    return cell or None
