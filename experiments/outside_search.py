"""Time and memory outside the search for 5,000 customers in a CSV file, beside release 0.1.0."""

import argparse
import json
import os
import subprocess
import sys
import tempfile
import time
from contextlib import ExitStack
from pathlib import Path
from statistics import median

import numpy as np

from experiments.harness import publish, table
from experiments.revisions import RELEASE, ROOT, export

CUSTOMERS, SECONDS = 5000, 10
TABLES = {  # the columns of a place, its corner and extent, and the settings above the table
    "x and y": ("x,y", (0, 0), (100, 100), []),
    "latitude and longitude": ("latitude,longitude", (52.3, 13.1), (0.4, 0.6), ["speed (km/h),30"]),
    "with a shift limit and a fleet limit": (
        *("latitude,longitude", (52.3, 13.1), (0.4, 0.6)),
        ["speed (km/h),30", "max shift (h),9", "max vehicles,400"],
    ),
}


def write_table(path: Path, kind: str, customers: int) -> Path:
    columns, corner, extent, settings = TABLES[kind]
    rng = np.random.default_rng(1)

    def place(shares: np.ndarray) -> str:
        return ",".join(f"{value:.5f}" for value in corner + shares * extent)

    header = f"id,{columns},opens,closes,service (min),Mon,Tue,Wed,Thu,Fri"
    lines = ["capacity,300", *settings, "", header, f"depot,{place(np.full(2, 0.5))},05:00,20:00"]
    for number in range(customers):
        opens, hours, amount = rng.integers(7, 14), rng.choice([1, 2, 4]), rng.integers(1, 20)
        week = (str(amount) * (rng.random() < 0.7 or day == number % 5) for day in range(5))
        window = f"{opens:02}:00,{opens + hours:02}:00"
        lines.append(f"C{number},{place(rng.random(2))},{window},5,{','.join(week)}")
    path.write_text("\n".join(lines) + "\n")
    return path


def run(tree: Path, path: Path, seconds: float, *settings: str) -> tuple[float, float, int]:
    """The command's seconds beyond the search's limit, its peak gigabytes and its vehicles."""
    command = [sys.executable, "-m", "convrptw", "instance=file", f"instance.path={path}"]
    command += ["solver=lns", f"solver.time_limit={seconds}", *settings]
    began, environment = time.perf_counter(), os.environ | {"PYTHONPATH": str(tree)}
    process = subprocess.Popen(command, cwd=path.parent, env=environment, stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    outside = time.perf_counter() - began - seconds
    if status:
        sys.exit(f"{' '.join(command)} failed")
    saved = max(path.parent.rglob("solution.json"), key=lambda file: file.stat().st_mtime)
    return outside, usage.ru_maxrss * 1024 / 1e9, json.loads(saved.read_text())["vehicles"]


def measure(tree: Path, kind: str, repeats: int) -> list[str]:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "customers.csv")
        run(tree, write_table(path, kind, 400), 0.5)  # makes the store, and compiles the kernels
        write_table(path, kind, CUSTOMERS)
        seconds, memory, vehicles = zip(*(run(tree, path, SECONDS) for _ in range(repeats)))
    spread = f" ({min(seconds):.1f} to {max(seconds):.1f})" * (repeats > 1)
    return [f"{median(seconds):.1f}{spread}", f"{max(memory):.2f}", f"{median(vehicles):g}"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--repeats", type=int, default=3)
    options = parser.parse_args()
    rows = [[kind, "now", *measure(ROOT, kind, options.repeats)] for kind in TABLES]
    with ExitStack() as stack:
        rows.append(["x and y", "0.1.0", *measure(export(RELEASE, stack), "x and y", 1)])
    publish(
        "outside_search",
        "5,000 customers, outside the search",
        f"`convrptw solver=lns` plans five days from a CSV file, with {SECONDS} s of search. The "
        "rest of the command's elapsed time is starting, reading, the diagnosis and the bound, the "
        "check, the plan's files and pictures, and the store. The kernels are compiled and the "
        f"store exists. The median is of {options.repeats} runs, and the release runs once. "
        "The load alone needs these fleets, which [spares the slow bounds](../../docs/gap.md).",
        table(["table", "release", "seconds outside", "peak memory, GB", "vehicles"], rows),
    )


if __name__ == "__main__":
    main()
