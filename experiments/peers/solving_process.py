"""One solve in its own process, so that libraries stay apart and peak memory is the solve's."""

import os
import pickle
import subprocess
import sys
import tempfile
from contextlib import ExitStack
from dataclasses import dataclass
from pathlib import Path
from pkgutil import resolve_name
from time import perf_counter
from typing import Any

import convrptw
from convrptw.model.instance import Instance
from convrptw.model.solution import Solution
from experiments.peers import PEERS, package_folder
from experiments.revisions import RELEASE, RELEASED_LNS, Worker, export

ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "NUMBA_NUM_THREADS"), "1")


@dataclass(frozen=True)
class Answer:
    solution: Solution | None
    seconds: float
    first_plan_seconds: float | None
    peak_megabytes: float | None


def solve_apart(instance: Instance, solver: str, seconds: float, **settings: Any) -> Answer:
    """`settings` go to the solver. Raises CalledProcessError if it crashes."""
    folders = [Path(__file__).parents[2], *([package_folder()] if solver in PEERS else [])]
    environment = os.environ | ONE_THREAD | {"PYTHONPATH": os.pathsep.join(map(str, folders))}
    with tempfile.TemporaryDirectory() as folder:
        exchange = Path(folder, "exchange.pickle")
        exchange.write_bytes(pickle.dumps((instance, solver, seconds, settings)))
        subprocess.run([sys.executable, "-m", __name__, exchange], env=environment, check=True)
        return Answer(*pickle.loads(exchange.read_bytes()))


def _solve(
    instance: Instance, solver: str, seconds: float, settings: dict[str, Any]
) -> tuple[Solution | None, float, float | None]:
    if solver == RELEASED_LNS:
        with ExitStack() as stack:
            worker = Worker(export(RELEASE, stack), stack)
            reply = worker.solve(instance, "lns", time_limit=seconds, **settings)
        return Solution.from_routes(reply.routes), reply.runtime, reply.history[0][0]
    if solver not in PEERS:
        result = convrptw.solve(instance, solver, time_limit=seconds, **settings)
        return result.solution, result.runtime, result.outcome.history[0].seconds
    solve = resolve_name(PEERS[solver])
    began = perf_counter()
    solution = solve(instance, seconds, **settings)
    return solution, perf_counter() - began, None


def _peak_megabytes() -> float | None:
    """Linux only. getrusage will not do: its peak carries over from the parent process."""
    status = Path("/proc/self/status")
    lines = status.read_text().splitlines() if status.exists() else []
    peaks = (int(line.split()[1]) * 1024 / 1e6 for line in lines if line.startswith("VmHWM"))
    return next(peaks, None)


def main() -> None:
    exchange = Path(sys.argv[1])
    instance, solver, seconds, settings = pickle.loads(exchange.read_bytes())
    figures = _solve(instance, solver, seconds, settings)
    peak = None if solver == RELEASED_LNS else _peak_megabytes()  # that ran in a further process
    exchange.write_bytes(pickle.dumps((*figures, peak)))


if __name__ == "__main__":
    main()
