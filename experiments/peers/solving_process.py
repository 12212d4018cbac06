"""One solve in its own process, so that libraries stay apart and peak memory is the solve's."""

import os
import pickle
import subprocess
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path
from pkgutil import resolve_name
from time import perf_counter
from typing import Any, NamedTuple

import convrptw
from convrptw.model.instance import Instance
from convrptw.model.solution import Solution
from experiments.peers import PEERS, package_folder, release

ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "NUMBA_NUM_THREADS"), "1")


class Best(NamedTuple):
    seconds: float
    vehicles: int
    travel: float


@dataclass(frozen=True)
class Answer:
    solution: Solution | None
    seconds: float
    history: list[Best]  # empty for a peer
    peak_megabytes: float | None  # None for the release, which runs in a further process

    @property
    def first_plan_seconds(self) -> float | None:
        return self.history[0].seconds if self.history else None


def solve_apart(instance: Instance, solver: str, seconds: float, **settings: Any) -> Answer:
    """`settings` go to the solver. Raises CalledProcessError if it crashes."""
    folders = [Path(__file__).parents[2], *([package_folder()] if solver in PEERS else [])]
    environment = os.environ | ONE_THREAD | {"PYTHONPATH": os.pathsep.join(map(str, folders))}
    with tempfile.TemporaryDirectory() as folder:
        exchange = Path(folder, "exchange.pickle")
        exchange.write_bytes(pickle.dumps((instance, solver, seconds, settings)))
        subprocess.run([sys.executable, "-m", __name__, exchange], env=environment, check=True)
        solution, spent, history, peak = pickle.loads(exchange.read_bytes())
    return Answer(solution, spent, [Best(*best) for best in history], peak)


def _solve(
    instance: Instance, solver: str, seconds: float, settings: dict[str, Any]
) -> tuple[Solution | None, float, list[Any], float | None]:
    if solver == release.NAME:
        return *release.solve(instance, time_limit=seconds, **settings), None
    if solver not in PEERS:
        result = convrptw.solve(instance, solver, time_limit=seconds, **settings)
        history = [(one.seconds, one.vehicles, one.travel_time) for one in result.outcome.history]
        return result.solution, result.runtime, history, _peak_megabytes()
    solve = resolve_name(PEERS[solver])
    began = perf_counter()
    solution = solve(instance, seconds, **settings)
    return solution, perf_counter() - began, [], _peak_megabytes()


def _peak_megabytes() -> float | None:
    """Linux only. getrusage will not do: its peak carries over from the parent process."""
    status = Path("/proc/self/status")
    lines = status.read_text().splitlines() if status.exists() else []
    peaks = (int(line.split()[1]) * 1024 / 1e6 for line in lines if line.startswith("VmHWM"))
    return next(peaks, None)


def main() -> None:
    exchange = Path(sys.argv[1])
    exchange.write_bytes(pickle.dumps(_solve(*pickle.loads(exchange.read_bytes()))))


if __name__ == "__main__":
    main()
