"""How long large files take to read, and oversized ones to be refused, under a memory cap."""

import json
import resource
import subprocess
import sys
import tempfile
import time
import zipfile
from collections.abc import Iterable, Iterator
from datetime import date, timedelta
from pathlib import Path
from typing import Any

import numpy as np
from openpyxl import Workbook

from experiments.bench import Bench
from experiments.harness import table

CUSTOMERS, DAYS = 1000, 20
MEMORY_CAP = 2 * 10**9
HEADER = ["id", "x", "y", "ready", "due", "service"]

READ = """
import sys, convrptw
try:
    instance = convrptw.read(sys.argv[1], capacity=200)
    print(f"{instance.customers:,} customers, {instance.days} days")
except convrptw.InputError as error:
    print("refused:", str(error).partition("the limit is ")[2] or sys.exit(error))
"""
# The baseline only turns the file into cells.
SPLIT = """
import csv, pathlib, sys, numpy, python_calamine
path = pathlib.Path(sys.argv[1])
if path.is_dir():
    cells = [list(csv.reader(file.open())) for file in path.iterdir()]
else:
    workbook = python_calamine.load_workbook(path)
    cells = [workbook.get_sheet_by_name(name).to_python() for name in workbook.sheet_names]
"""

Rows = list[list[Any]]


def large_tables() -> dict[str, Rows]:
    rng = np.random.default_rng(0)
    ids = ["depot", *(f"C{number:04}" for number in range(CUSTOMERS))]
    points = rng.uniform(0, 100, (len(ids), 2)).round(3).tolist()
    dates = [date(2026, 3, 2) + timedelta(day) for day in range(DAYS)]
    demand = (rng.random((len(ids), DAYS)) < 0.7) * rng.integers(1, 20, (len(ids), DAYS))
    demand[0] = 0
    sites = [[name, *xy, "07:00", "18:00", 5 * (name != "depot")] for name, xy in zip(ids, points)]
    travel = rng.uniform(1, 120, (len(ids), len(ids))).round(4).tolist()
    orders = [[ids[i], dates[day], int(demand[i, day])] for i, day in np.argwhere(demand)]
    return {
        "wide": [HEADER + dates, *(site + week for site, week in zip(sites, demand.tolist()))],
        "customers": [HEADER, *sites],
        "orders": [["customer", "date", "quantity"], *orders],
        "travel": [["", *ids], *([name, *row] for name, row in zip(ids, travel))],
    }


def save_workbook(path: Path, sheets: dict[str, Rows]) -> Path:
    workbook = Workbook(write_only=True)
    for title, rows in sheets.items():
        sheet = workbook.create_sheet(title)
        for row in rows:
            sheet.append(row)
    workbook.save(path)
    return path


def save_csv(path: Path, rows: Iterable[list[Any]]) -> Path:
    path.write_text("".join(",".join(map(str, row)) + "\n" for row in rows))
    return path


def with_more_rows(path: Path, rows: Iterable[str]) -> Path:
    """A workbook with a header and these rows of XML, which is quicker than writing cells."""
    small = save_workbook(path.with_name("small.xlsx"), {"Sheet": [[*HEADER, "Mon"]]})
    with zipfile.ZipFile(small) as old, zipfile.ZipFile(path, "w", 8, compresslevel=1) as new:
        for name in old.namelist():
            content = old.read(name).decode()
            if name.endswith("sheet1.xml"):
                content = content.replace("</sheetData>", "".join(rows) + "</sheetData>")
            new.writestr(name, content)
    return path


def customer_rows(count: int) -> Iterator[str]:
    for row in range(2, count + 2):
        cells = "".join(f'<c r="{column}{row}"><v>{row}</v></c>' for column in "ABCDEFG")
        yield f'<row r="{row}">{cells}</row>'


def large_files(folder: Path) -> Iterator[tuple[str, Path]]:
    sheets = large_tables()
    wide = {"wide": sheets.pop("wide")}
    yield "workbook, one column per day, x and y", save_workbook(folder / "wide.xlsx", wide)
    yield "workbook, orders as rows, full matrix", save_workbook(folder / "full.xlsx", sheets)
    (folder / "csv").mkdir()
    for name, rows in sheets.items():
        save_csv(folder / "csv" / f"{name}.csv", rows)
    yield "CSV files, orders as rows, full matrix", folder / "csv"


def oversized_files(folder: Path) -> Iterator[tuple[str, Path]]:
    path = folder / "oversized"
    with path.open("wb") as file:
        file.truncate(3 * 10**9)
    yield "a file of 3 GB", path
    customer = {"id": "A", "x": 0, "y": 0, "ready": 0, "due": 9, "service": 0, "demand": [1]}
    path.write_text('{"customers": [' + f"{json.dumps(customer)}," * 1_000_000)
    yield "JSON, 1,000,000 customers", path
    path.write_text("DIMENSION: 900000000\nCAPACITY: 1\nEDGE_WEIGHT_TYPE: EUC_2D\nDEMAND_SECTION")
    yield "VRPLIB, DIMENSION 900,000,000", path
    for count in (6_000, 99_000, 1_000_000):
        rows = ([number, 0, 0, 0, 9, 0, 1] for number in range(count))
        yield f"CSV, {count:,} customers", save_csv(path, [[*HEADER, "Mon"], *rows])
    for count in (6_000, 99_000, 200_000):
        yield f"workbook, {count:,} customers", with_more_rows(path, customer_rows(count))
    corner = '<row r="1048576"><c r="XFD1048576"><v>1</v></c></row>'
    yield "workbook with a value in its last cell", with_more_rows(path, [corner])
    yield "workbook that unpacks to 250 MB", with_more_rows(path, [" " * 250_000_000])


def timed(script: str, path: Path) -> tuple[str, str, str]:
    """What a fresh Python prints, and its elapsed and processor seconds."""

    def spent() -> float:
        return sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])

    start, before = time.perf_counter(), spent()
    output = subprocess.check_output(
        [sys.executable, "-c", script, path],
        text=True,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_AS, (MEMORY_CAP, MEMORY_CAP)),
    )
    return output.strip(), f"{time.perf_counter() - start:.2f}", f"{spent() - before:.2f}"


def reading_speed(bench: Bench) -> list[str]:
    """Reading large and oversized files."""
    with tempfile.TemporaryDirectory() as folder:
        large = [
            [label, *timed(READ, path), timed(SPLIT, path)[2]]
            for label, path in large_files(Path(folder))
        ]
        oversized = [[label, *timed(READ, path)] for label, path in oversized_files(Path(folder))]
    header = ["input", "result", "elapsed s", "CPU s"]
    return [
        "This shows how long `convrptw.read` takes over a large file. Each file is read in a "
        "fresh Python process with 2 GB of address space, and the times include starting that "
        "process. For comparison, the last column gives the time to split the same file into "
        "cells and do nothing more, with calamine or the `csv` module.",
        table([*header, "CPU s, cells only"], large),
        "The next files are too large on purpose. Each result names the limit that was exceeded.",
        table(header, oversized),
    ]
