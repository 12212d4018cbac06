"""What a parallel sweep spends outside the search, and whether it survives SIGKILL."""

import argparse
import os
import subprocess
import sys
import tempfile
import time
from collections import Counter
from contextlib import ExitStack
from pathlib import Path

from convrptw.config.instance_sets import expand
from convrptw.tracking.location import DEFAULT_STORE, StoreLocation
from convrptw.tracking.store import Store
from experiments.harness import publish, table
from experiments.revisions import RELEASE, ROOT, export

WORKERS, SEEDS = 2, 4


def start(arguments: list[str], home: Path, tree: Path = ROOT) -> subprocess.Popen:
    environment = {key: text for key, text in os.environ.items() if key != "MLFLOW_TRACKING_URI"}
    environment["PYTHONPATH"] = str(tree)
    command = [sys.executable, "-m", "convrptw", *arguments]
    return subprocess.Popen(command, cwd=home, env=environment, stdout=subprocess.PIPE, text=True)


def complete(arguments: list[str], home: Path, tree: Path = ROOT) -> float:
    """The seconds that the whole command takes."""
    began = time.perf_counter()
    with start(arguments, home, tree) as command:
        command.communicate()
    if command.returncode:
        sys.exit(f"convrptw ended with status {command.returncode}")
    return time.perf_counter() - began


def kill_after(results: int, arguments: list[str], home: Path) -> None:
    with start(arguments, home) as command:
        for _ in range(results):
            command.stdout.readline()
        command.kill()


def stored_runs(home: Path) -> list:
    return Store(StoreLocation(file=home / DEFAULT_STORE)).runs()


def counts(stage: str, runs: list) -> list[object]:
    statuses = Counter(run.state for run in runs)
    finished = [run.params for run in runs if run.state == "finished"]
    distinct = {(params["instance.name"], params["seed"]) for params in finished}
    others = (statuses[status] for status in ("running", "killed", "failed"))
    return [stage, len(finished), len(distinct), *others]


def timing(code: str, seconds: float, runs: list) -> list[str]:
    search = sum(run.metrics["runtime"] for run in runs)
    overhead = (seconds - search / WORKERS) / len(runs)
    return [code, f"{seconds:.1f}", f"{search:.1f}", f"{overhead:.2f}", f"{WORKERS * overhead:.2f}"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--instances", default="all", help="a named set")
    instances = parser.parse_args().instances
    jobs = SEEDS * len(expand([instances]))
    sweep = ["-m", f"instance.name={instances}", f"seed=range({SEEDS})", "solver.iterations=200"]
    sweep += ["hydra/launcher=joblib", f"hydra.launcher.n_jobs={WORKERS}"]
    with ExitStack() as stack:
        killed, timed, warmed, released = (
            Path(stack.enter_context(tempfile.TemporaryDirectory())) for _ in range(4)
        )
        # These go first, so that the timed sweeps find the kernels compiled.
        kill_after(jobs // 2, sweep, killed)
        rows = [counts("killed half-way", stored_runs(killed))]
        complete([*sweep, "sweep.resume=true"], killed)
        rows.append(counts("then resumed", stored_runs(killed)))
        complete(sweep, warmed, release := export(RELEASE, stack))
        timings = [
            timing(code, complete(sweep, home, tree), stored_runs(home))
            for code, home, tree in (("current", timed, ROOT), ("0.1.0", released, release))
        ]
        rows.append(counts("left alone", stored_runs(timed)))
    publish(
        "sweep_overhead",
        "A sweep's overhead, and resuming after a kill",
        f"`convrptw {' '.join(sweep)}`: {jobs} jobs, into a store that does not exist yet. "
        "SIGKILL goes to the main process only.",
        table(["sweep", "finished", "distinct of those", "running", "killed", "failed"], rows),
        "The sweep that was left alone, from the command's start to its end, and then the same by "
        "release 0.1.0. The kernels and the proven optima were cached. The last column charges "
        f"each second to all {WORKERS} workers.",
        table(
            ["code", "seconds", "of search, summed", "overhead per run, s", "in worker-seconds"],
            timings,
        ),
    )


if __name__ == "__main__":
    main()
