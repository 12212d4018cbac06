"""A job is one solve. It runs in a worker process, and the independent checker scores its plan."""

import json
import math
import os
import subprocess
import sys
import tempfile
import threading
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from convrptw.formats.json_files import write_instance
from convrptw.model.instance import Instance
from convrptw.model.objective import DEFAULT_VEHICLE_COST, Objective, Totals
from experiments import peers
from experiments.checker import check_plan

ROOT = Path(__file__).parents[1]
ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "NUMBA_NUM_THREADS"), "1")
PEER_GRACE_SECONDS = 60  # beyond twice its limit, after which a peer that runs on is ended


@dataclass(frozen=True)
class Job:
    instance: Instance
    solver: str  # one of ours, or a key of `peers.PEERS`
    settings: dict[str, Any]  # keywords of `convrptw.solve`, or of the peer
    group: str = ""  # its row in a comparison with other code or settings
    repeat: int = 0  # tells apart jobs that are otherwise the same
    measures_memory: bool = False  # it then gets a new process
    tree: Path = ROOT  # whose code solves it

    @property
    def objective(self) -> Objective:
        return Objective(self.settings.get("vehicle_cost", DEFAULT_VEHICLE_COST))


@dataclass(frozen=True)
class Found:
    """What a job found, as the checker scores it. Without a plan, `failure` says why."""

    job: Job
    failure: str = ""
    vehicles: int = 0
    travel: float = math.nan
    plan: dict[str, Any] = field(default_factory=dict)  # the solution's JSON
    seconds: float = math.nan  # of search, without compilation
    processor_seconds: float = math.nan  # of the whole call
    peak_megabytes: float = math.nan
    # Peers report none of the rest.
    stopped_by: str = ""
    proven: bool = False
    iterations: int = 0
    effort: int = 0
    time_to_best: float = math.nan
    effort_to_best: int = 0
    history: list[tuple[float, int, float]] = field(default_factory=list)  # s, vehicles, travel
    metrics: dict[str, float] = field(default_factory=dict)  # the solver's, and the KPIs

    @property
    def name(self) -> str:
        return self.job.instance.name

    @property
    def objective(self) -> float:
        totals = Totals(self.vehicles, self.travel)
        return math.inf if self.failure else self.job.objective.value(totals)

    @property
    def first_plan_seconds(self) -> float:
        return self.history[0][0] if self.history else math.nan


class Worker:
    """A process that solves jobs one after another, with the code of one tree or with the peers."""

    def __init__(self, job: Job) -> None:
        folders = [job.tree, *([peers.package_folder()] if job.solver in peers.PEERS else [])]
        environment = os.environ | ONE_THREAD | {"PYTHONPATH": os.pathsep.join(map(str, folders))}
        # -P keeps this folder off the path, where its modules could hide those of a library.
        command = [sys.executable, "-P", Path(__file__).with_name("worker.py"), job.tree]
        self._process: Any = subprocess.Popen(
            command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, env=environment, text=True
        )
        self.has_solved = False

    @property
    def is_alive(self) -> bool:
        return self._process.poll() is None

    def close(self) -> None:
        self._process.kill()
        with suppress(OSError), self._process:  # closes the pipes, and waits for the process
            pass

    def solve(self, job: Job) -> dict[str, Any]:
        """The fields of `Found`, less the job."""
        self.has_solved = True
        with tempfile.TemporaryDirectory() as folder:
            files = Path(folder, "instance.json"), Path(folder, "solution.json")
            write_instance(job.instance, files[0])
            answer = self._ask(job, folder)
            if "failure" in answer:
                return answer
            instance, plan = (json.loads(file.read_text(encoding="utf-8")) for file in files)
        try:
            vehicles, travel = check_plan(instance, plan)
        except ValueError as fault:
            if job.solver not in peers.PEERS:
                sys.exit(f"{job.solver} gave an invalid plan for {job.instance.name}: {fault}")
            return answer | {"failure": f"invalid plan: {fault}"}
        return answer | {"vehicles": vehicles, "travel": travel, "plan": plan}

    def _ask(self, job: Job, folder: str) -> dict[str, Any]:
        request = [folder, peers.PEERS.get(job.solver, job.solver), job.settings]
        print(json.dumps(request), file=self._process.stdin, flush=True)
        if job.solver not in peers.PEERS:
            if not (line := self._process.stdout.readline()):
                sys.exit(f"{job.solver} failed on {job.instance.name}; its error is above.")
            return json.loads(line)
        patience = 2 * job.settings["time_limit"] + PEER_GRACE_SECONDS
        timer = threading.Timer(patience, self._process.kill)
        timer.start()
        line = self._process.stdout.readline()
        timer.cancel()
        if not line:
            self.close()
        return json.loads(line) if line else {"failure": "crashed, or ran far past its limit"}
