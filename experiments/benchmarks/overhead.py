"""What the command spends outside the search: on a very large instance, and in a sweep."""

import json
import os
import subprocess
import sys
import tempfile
import time
from collections import Counter
from pathlib import Path
from statistics import median

import numpy as np

from convrptw.analysis.records import RunRecord
from convrptw.formats.generator import solomon_names
from convrptw.tracking.location import DEFAULT_STORE, StoreLocation
from convrptw.tracking.store import Store
from experiments.bench import Bench
from experiments.benchmarks.phrases import DOCS
from experiments.harness import table
from experiments.jobs import ROOT

WORKERS, SEEDS = 2, 4  # of the sweep
REPEATS = 3  # of the large command
CUSTOMERS, SECONDS = 5000, 10
TABLES = {  # the columns of a place, its corner and extent, and the settings above the table
    "x and y": ("x,y", (0, 0), (100, 100), []),
    "latitude and longitude": ("latitude,longitude", (52.3, 13.1), (0.4, 0.6), ["speed (km/h),30"]),
    "with a shift limit and a fleet limit": (
        *("latitude,longitude", (52.3, 13.1), (0.4, 0.6)),
        ["speed (km/h),30", "max shift (h),9", "max vehicles,400"],
    ),
}


def large_command(bench: Bench) -> list[str]:
    """5,000 customers."""
    rows = []
    for kind in bench.sample(list(TABLES)):
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder, "customers.csv")
            _plan(_write_table(path, kind, 400), 0.5)  # makes the store, and compiles the kernels
            _write_table(path, kind, CUSTOMERS)
            runs = [_plan(path, SECONDS * bench.scale) for _ in range(REPEATS)]
        seconds, gigabytes, vehicles = zip(*runs)
        outside = f"{median(seconds):.1f} ({min(seconds):.1f} to {max(seconds):.1f})"
        rows.append([kind, outside, f"{max(gigabytes):.2f}", f"{median(vehicles):g}"])
    return [
        f"`convrptw solver=lns` plans five days for {CUSTOMERS:,} customers from a CSV file, with "
        f"{SECONDS} s of search. The table gives the rest of the command's time, as the median "
        f"and the range of {REPEATS} runs. That time goes on starting, reading and checking the "
        "data, bounding the fleet, checking the plan, writing its files and pictures, and "
        "recording the run.",
        "The solver is already compiled, and the MLflow store already exists. In these instances "
        "the load alone decides the size of the fleet, so the slower [lower bounds on the "
        f"fleet]({DOCS}/concepts/gap.md) are not needed. Other data may take longer.",
        table(
            ["customers' table", "seconds outside the search", "peak memory, GB", "vehicles"], rows
        ),
    ]


def sweep_overhead(bench: Bench) -> list[str]:
    """A sweep's overhead, and resuming after a kill."""
    names = bench.sample(solomon_names())
    jobs, chosen = SEEDS * len(names), ",".join(names) if bench.is_trial else "all"
    sweep = ["-m", f"instance.name={chosen}", f"seed=range({SEEDS})", "solver.iterations=200"]
    sweep += ["hydra/launcher=joblib", f"hydra.launcher.n_jobs={WORKERS}"]
    with tempfile.TemporaryDirectory() as killed, tempfile.TemporaryDirectory() as timed:
        # These go first, so that the timed sweep finds the kernels compiled.
        with _start(sweep, killed, subprocess.PIPE) as command:
            for _ in range(jobs // 2):
                command.stdout.readline()
            command.kill()
        rows = [_counts("killed half-way", _stored_runs(killed))]
        _complete([*sweep, "sweep.resume=true"], killed)
        rows.append(_counts("then resumed", _stored_runs(killed)))
        seconds, _ = _complete(sweep, timed)
        runs = _stored_runs(timed)
    rows.append(_counts("left alone", runs))
    search = sum(run.metrics["runtime"] for run in runs)
    overhead = (seconds - search / WORKERS) / len(runs)
    return [
        f"Beyond its search, each run of a sweep adds {overhead:.2f} s of elapsed time on "
        f"{WORKERS} workers, or {WORKERS * overhead:.2f} s of one worker's time. The whole sweep "
        f"took {seconds:.1f} s, and its searches {search:.1f} s in sum. The solver was already "
        "compiled, and the proven optima were cached.",
        f"The sweep is `convrptw {' '.join(sweep)}`. Its {jobs} jobs are recorded in a new MLflow "
        "store. In a second test, the same sweep's main process gets SIGKILL half-way, and the "
        "sweep is then resumed. The table counts the runs in the store by their state. If all "
        "finished runs are distinct, no job was done twice.",
        table(["sweep", "finished", "distinct of those", "running", "killed", "failed"], rows),
    ]


def _write_table(path: Path, kind: str, customers: int) -> Path:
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


def _plan(path: Path, seconds: float) -> tuple[float, float, int]:
    """The command's seconds beyond the search's limit, its peak gigabytes and its vehicles."""
    arguments = ["instance=file", f"instance.path={path}", "solver=lns"]
    elapsed, gigabytes = _complete([*arguments, f"solver.time_limit={seconds}"], path.parent)
    saved = max(path.parent.rglob("solution.json"), key=lambda file: file.stat().st_mtime)
    return elapsed - seconds, gigabytes, json.loads(saved.read_text())["vehicles"]


def _start(arguments: list[str], home: str | Path, output: int) -> subprocess.Popen:
    environment = {key: text for key, text in os.environ.items() if key != "MLFLOW_TRACKING_URI"}
    environment["PYTHONPATH"] = str(ROOT)
    command = [sys.executable, "-m", "convrptw", *arguments]
    return subprocess.Popen(command, cwd=home, env=environment, stdout=output, text=True)


def _complete(arguments: list[str], home: str | Path) -> tuple[float, float]:
    """Run convrptw to its end. Return its seconds, and the main process's peak gigabytes."""
    began = time.perf_counter()
    _, status, usage = os.wait4(_start(arguments, home, subprocess.DEVNULL).pid, 0)
    if status:
        sys.exit(f"convrptw {' '.join(arguments)} failed")
    return time.perf_counter() - began, usage.ru_maxrss * 1024 / 1e9


def _stored_runs(home: str) -> list[RunRecord]:
    return Store(StoreLocation(file=Path(home) / DEFAULT_STORE)).runs()


def _counts(stage: str, runs: list[RunRecord]) -> list[object]:
    statuses = Counter(run.state for run in runs)
    finished = [run.params for run in runs if run.state == "finished"]
    distinct = {(params["instance.name"], params["seed"]) for params in finished}
    others = (statuses[status] for status in ("running", "killed", "failed"))
    return [stage, len(finished), len(distinct), *others]
