"""Solving with the code of an earlier git revision, beside the working tree's."""

import io
import json
import os
import subprocess
import sys
import tarfile
import tempfile
import threading
from collections.abc import Iterable
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

from convrptw.formats.json_files import write_instance
from convrptw.model.instance import Instance
from convrptw.model.solution import Solution
from experiments.harness import check_independently

ROOT = Path(__file__).parents[1]
RELEASE, RELEASED_LNS = "aa274eb", "lns-0.1.0"
BOTH = ("lns", RELEASED_LNS)
# Runs in either tree, so it uses the public API alone. It answers each line of JSON with one.
WORKER = """
import json, sys, time
import convrptw
assert convrptw.__file__.startswith(sys.argv[1]), convrptw.__file__
for line in sys.stdin:
    path, solver, settings = json.loads(line)
    instance = convrptw.read(path)
    began = time.process_time()
    result = convrptw.solve(instance, solver, **settings)
    seconds, outcome = time.process_time() - began, result.outcome
    history = [(best.seconds, best.vehicles, best.travel_time) for best in outcome.history]
    answer = [result.solution.routes, outcome.iterations, outcome.effort, result.objective]
    print(json.dumps([seconds, result.runtime, *answer, history]), flush=True)
"""


@dataclass(frozen=True)
class Reply:
    processor_seconds: float
    runtime: float
    routes: list[Any]
    iterations: int
    effort: int
    objective: float
    history: list[list[float]]  # the seconds, vehicles and travel of each improvement


class Found(NamedTuple):
    """The first two are the independent checker's."""

    vehicles: int
    travel: float
    reply: Reply


def travel_changes(pairs: Iterable[tuple[Found, Found]]) -> list[float]:
    """The first plan's travel over the second's, where their fleets are equal."""
    return [one.travel / base.travel - 1 for one, base in pairs if one.vehicles == base.vehicles]


class Worker:
    """A process that solves with the code of one tree."""

    def __init__(self, tree: Path, stack: ExitStack, cache: Path | None = None) -> None:
        environment = os.environ | {"PYTHONPATH": str(tree)}
        environment |= {"NUMBA_CACHE_DIR": str(cache)} if cache else {}
        command, pipe = [sys.executable, "-c", WORKER, str(tree)], subprocess.PIPE
        self._process: Any = stack.enter_context(
            subprocess.Popen(command, stdin=pipe, stdout=pipe, cwd=tree, env=environment, text=True)
        )

    def solve(self, instance: Instance, solver: str, **settings: Any) -> Reply:
        with tempfile.TemporaryDirectory() as folder:
            write_instance(instance, path := Path(folder, "instance.json"))
            print(json.dumps([str(path), solver, settings]), file=self._process.stdin, flush=True)
            if not (line := self._process.stdout.readline()):
                sys.exit(f"{solver} failed on {instance.name}; its error is above.")
        return Reply(*json.loads(line))


def export(revision: str, stack: ExitStack) -> Path:
    """The revision's files, in a folder that lasts as long as the stack."""
    archive = subprocess.run(["git", "archive", revision], cwd=ROOT, capture_output=True)
    if archive.returncode:
        sys.exit(f"git cannot export {revision}: {archive.stderr.decode().strip()}")
    folder = Path(stack.enter_context(tempfile.TemporaryDirectory())).resolve()
    with tarfile.open(fileobj=io.BytesIO(archive.stdout)) as files:
        files.extractall(folder, filter="data")
    return folder


def solve_with_both(
    tasks: Iterable[tuple[Instance, dict[str, Any]]], jobs: int
) -> dict[str, list[Found]]:
    """Each instance with its settings, by the LNS and by the release's in turns, `jobs` at once."""
    with ExitStack() as stack:
        trees, workers = dict(zip(BOTH, (ROOT, export(RELEASE, stack)), strict=True)), {}

        def solved(solver: str, instance: Instance, settings: dict[str, Any]) -> Found:
            if (key := (threading.get_ident(), solver)) not in workers:
                workers[key] = Worker(trees[solver], stack)
            reply = workers[key].solve(instance, "lns", **settings)
            found = Found(*check_independently(instance, Solution.from_routes(reply.routes)), reply)
            print(instance.name, solver, settings, *found[:2], file=sys.stderr, flush=True)
            return found

        pool = ThreadPoolExecutor(jobs)  # each thread only waits for its processes
        stack.callback(pool.shutdown, cancel_futures=True)
        pending = [[pool.submit(solved, solver, *task) for solver in BOTH] for task in tasks]
        return {name: [pair[side].result() for pair in pending] for side, name in enumerate(BOTH)}
