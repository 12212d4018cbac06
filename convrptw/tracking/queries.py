"""Look-ups of single runs in the store, and of what they hold."""

import json
import logging
import re
from pathlib import Path

from convrptw.analysis.records import RunRecord
from convrptw.errors import InputError
from convrptw.model.gap import COVERED, Reference
from convrptw.solvers.protocol import Progress, Task
from convrptw.tracking.location import StoreLocation, locate_existing_store
from convrptw.tracking.store import Store, StoreError

log = logging.getLogger(__name__)

_HAS_A_PLAN = "metrics.objective >= 0 AND metrics.nv >= 0 AND metrics.tt >= 0"


def open_existing_store() -> Store:
    return Store(locate_existing_store(Path.cwd()), reading=True)


def best_known(location: StoreLocation, task: Task) -> Reference | None:
    """Over all experiments, among runs on the same instance, model and vehicle cost."""
    query = (
        f"{_HAS_A_PLAN} AND tags.fingerprint = '{task.instance.fingerprint}'"
        f" AND tags.status != '{COVERED}'"
        f" AND params.consistent = '{json.dumps(task.consistent)}' AND params.vehicle_cost = "
    )
    cost = float(task.vehicle_cost)
    spellings = [int(cost), cost] if cost.is_integer() else [cost]  # params are text
    try:
        store = Store(location)
        runs = [store.first_run(f"{query}'{one}'", "metrics.objective") for one in spellings]
    except StoreError as error:
        log.debug("No earlier runs: %s", error)  # the run's tracker reports a broken store
        return None
    if not any(runs):
        return None
    best = min((run.metrics for run in runs if run), key=lambda metrics: metrics["objective"])
    return Reference(
        objective=best["objective"],
        vehicles=int(best["nv"]),
        travel_time=best["tt"],
        kind="best_known",
    )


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


def read_history(store: Store, run_id: str) -> list[Progress]:
    """The improvements that the run logged, in order."""
    with store.errors():
        seconds, objective, vehicles, travel = (
            {point.step: point.value for point in store.client.get_metric_history(run_id, key)}
            for key in ("best/seconds", "best/objective", "best/nv", "best/tt")
        )
    return [
        Progress(
            seconds=seconds[step],
            objective=objective[step],
            vehicles=round(vehicles[step]),
            travel_time=travel[step],
        )
        for step in sorted(seconds.keys() & objective.keys() & vehicles.keys() & travel.keys())
    ]
