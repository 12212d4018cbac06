"""Look-ups of single runs in the store, and of what they hold."""

import json
import logging
import re
import time
from collections.abc import Sequence
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import Any

from convrptw.analysis.records import RunRecord
from convrptw.analysis.settling import own_plan
from convrptw.errors import InputError
from convrptw.model.gap import COVERED, ProblemKey, Reference
from convrptw.solvers.protocol import Progress, Task
from convrptw.tracking.location import StoreLocation, locate_existing_store
from convrptw.tracking.store import Store, StoreError

log = logging.getLogger(__name__)

CURVE_METRICS = {  # by the field of `Progress` that each holds
    "objective": "best/objective",
    "vehicles": "best/nv",
    "travel_time": "best/tt",
    "seconds": "best/seconds",
    "effort": "best/effort",
    "bound": "best/bound",
}
_HAS_A_PLAN = "metrics.objective >= 0 AND metrics.nv >= 0 AND metrics.tt >= 0"


def open_existing_store() -> Store:
    return Store(locate_existing_store(Path.cwd()), reading=True)


def best_known(location: StoreLocation, task: Task, before: float | None) -> Reference | None:
    """The best plan in the store for the task's problem. Its proof, if any, is not passed on."""
    problem = ProblemKey(task.instance.fingerprint, task.consistent, task.vehicle_cost)
    try:
        if before is None:
            run = best_run(Store(location), problem)
        else:
            run = _best_run_before(location, problem, before)
    except StoreError as error:
        log.debug("No earlier runs: %s", error)  # the run's tracker reports a broken store
        return None
    return replace(own_plan(run), kind="best_known") if run else None


@cache
def _best_run_before(
    location: StoreLocation, problem: ProblemKey, before: float
) -> RunRecord | None:
    """All of a sweep's jobs on one problem get the same answer, so a worker asks only once."""
    return best_run(Store(location), problem, before)


def best_run(store: Store, problem: ProblemKey, before: float | None = None) -> RunRecord | None:
    """Over all experiments. `before` leaves out the runs that started at that time or later."""
    query = (
        f"{_HAS_A_PLAN} AND tags.fingerprint = '{problem.fingerprint}'"
        f" AND tags.status != '{COVERED}'"
        f" AND params.consistent = '{json.dumps(problem.consistent)}'"
    )
    if before is not None:
        query += f" AND attributes.start_time < {int(before)}"
    cost = float(problem.vehicle_cost)
    spellings = [int(cost), cost] if cost.is_integer() else [cost]  # params are text
    order = ("metrics.objective", "tags.status DESC", "metrics.nv")  # optimal before feasible
    runs = (
        store.first_run(f"{query} AND params.vehicle_cost = '{one}'", *order) for one in spellings
    )
    return min(filter(None, runs), key=lambda run: run.metrics["objective"], default=None)


def sweep_start(runs: Sequence[RunRecord]) -> float:
    """When the sweep with these runs began, in milliseconds since the epoch; without any, now."""
    return min((run.started for run in runs), default=1000 * time.time())


def run_with_a_plan(store: Store, run_id: str | None) -> RunRecord:
    """By default the latest."""
    query = f"{_HAS_A_PLAN} AND metrics.runtime >= 0 AND tags.fingerprint != ''"
    if run_id is not None:
        if not re.fullmatch("[0-9a-f]{32}", run_id):
            raise InputError(f"{run_id!r} is not a run id, which has 32 hexadecimal digits")
        query += f" AND attributes.run_id = '{run_id}'"
    if run := store.first_run(query):
        return run
    raise InputError(f"{store.location} has no {f'run {run_id}' if run_id else 'run'} with a plan")


def download(store: Store, run_id: str, name: str, folder: str) -> Path:
    with store.errors():
        return Path(store.run_artifacts(run_id).download_artifacts(name, folder))


def with_histories(store: Store, runs: Sequence[RunRecord]) -> list[RunRecord]:
    """Each with the improvements that it logged, in order."""
    logged = {
        field: store.metric_histories([run.id for run in runs if key in run.metrics], key)
        for field, key in CURVE_METRICS.items()
    }
    found = []
    for run in runs:
        own = {field: by_run[run.id] for field, by_run in logged.items() if run.id in by_run}
        history = []
        for step in sorted(own.get("objective", ())):
            values: dict[str, Any] = {
                field: own[field][step] for field in own if step in own[field]
            }
            if values.keys() >= {"seconds", "vehicles", "travel_time"}:
                values["vehicles"] = round(values["vehicles"])
                values["effort"] = round(values.get("effort", 0))
                # Where a solver counts no iterations, the steps only number the improvements.
                values["iterations"] = step if run.metrics.get("iterations") else 0
                history.append(Progress(**values))
        found.append(replace(run, history=history))
    return found
