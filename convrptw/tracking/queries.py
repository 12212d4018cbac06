"""Looks up particular runs in the store, and fetches their files and convergence histories.

A *problem* is an instance together with `consistent` and the objective's weights. Plans can be
compared only on the same problem, so a `ProblemKey` identifies each reference and each optimum.
"""

import re
import time
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import asdict, replace
from functools import partial
from itertools import product
from os import PathLike
from pathlib import Path
from typing import Any

from convrptw.analysis.records import RunRecord, Runs
from convrptw.analysis.settling import objective_of
from convrptw.errors import InputError
from convrptw.model.gap import COVERED, TIME_COSTS, ProblemKey
from convrptw.solvers.protocol import Progress, Task
from convrptw.tracking.location import locate_existing_store
from convrptw.tracking.mlflow_internals import metric_points
from convrptw.tracking.store import Store, all_of

# A `Progress` describes one improvement of a run's best plan. Each of these fields of it is logged
# as the metric beside it, and together they form the convergence curve.
CURVE_METRICS = {
    "objective": "best/objective",
    "vehicles": "best/nv",
    "travel_time": "best/tt",
    "seconds": "best/seconds",
    "effort": "best/effort",
    "bound": "best/bound",
}
# Conditions on runs. Each fails if the run lacks the value, which leaves out other programs' runs.
# `nv` is the number of vehicles, and `tt` the travel time.
_HAS_A_PLAN = "metrics.objective >= 0 AND metrics.nv >= 0 AND metrics.tt >= 0"
_HAS_A_PROBLEM = "tags.fingerprint != '' AND params.consistent != '' AND params.vehicle_cost != ''"
# A plan is *covered* if it has absent drivers or exceptions to a limit on drivers. It then solves
# a problem of its own, and can be no reference for other runs.
_IS_NOT_COVERED = f"tags.status != '{COVERED}'"


def problem_key(task: Task) -> ProblemKey:
    """Identify the task's problem. The key has a field for each weight of `Objective`."""
    return ProblemKey(task.instance.fingerprint, task.consistent, **asdict(task.objective))


def open_existing_store(home: str | PathLike[str] = ".") -> Store:
    """Open the store of commands started in `home`, to read it. It may be read-only."""
    return Store(locate_existing_store(Path(home)), reading=True)


def best_run(store: Store, problem: ProblemKey, before: float | None = None) -> RunRecord | None:
    """Return the run with the best plan for this problem, in any experiment.

    With `before`, in milliseconds since the epoch, only runs that started earlier count.
    """
    condition = all_of(
        _HAS_A_PLAN,
        _IS_NOT_COVERED,
        "params.consistent = 'true'" if problem.consistent else "params.consistent = 'false'",
        "" if before is None else f"attributes.start_time < {int(before)}",
    )
    # Params are text, so a whole weight may be stored as "100" or as "100.0". Filters have no OR,
    # so each combination of spellings takes a search of its own.
    spellings = []
    for name, weight in asdict(problem.objective).items():
        # Older runs lack the costs on time, so a filter cannot ask for one of those to be 0.
        if weight or name not in TIME_COSTS:
            numbers = [int(weight), float(weight)] if weight == int(weight) else [weight]
            spellings.append([f"params.{name} = '{number}'" for number in numbers])
    order = ("metrics.objective", "tags.status DESC", "metrics.nv")  # "optimal" before "feasible"
    found = []
    for weights in product(*spellings):
        query = all_of(condition, *weights)
        search = partial(store.runs, where=query, order_by=order, fingerprint=problem.fingerprint)
        runs = search(limit=1)
        if runs and objective_of(runs[0]) != problem.objective:  # it has a further cost on time
            runs = [run for run in search() if objective_of(run) == problem.objective]
        found += runs
    return min(found, key=lambda run: run.metrics["objective"], default=None)


def runs_with_plans(store: Store) -> Runs:
    """Return all runs whose plans could serve as references, even if Ctrl-C stopped them."""
    return store.runs(where=all_of(_HAS_A_PLAN, _HAS_A_PROBLEM, _IS_NOT_COVERED))


def run_with_a_plan(store: Store, run_id: str | None) -> RunRecord:
    """Return the run with this id, or without an id the latest that has a plan.

    Raise `InputError` if there is no such run, or it has no plan.
    """
    query = _HAS_A_PLAN + " AND metrics.runtime >= 0 AND tags.fingerprint != ''"
    if run_id is not None:
        if not re.fullmatch("[0-9a-f]{32}", run_id):
            raise InputError(f"{run_id!r} is not a run id, which has 32 hexadecimal digits")
        query += f" AND attributes.run_id = '{run_id}'"
    if found := store.runs(where=query, limit=1):
        return found[0]
    wanted = f"run {run_id}" if run_id else "run"
    raise InputError(f"{store.location} has no {wanted} with a plan")


def sweep_start(runs: Runs) -> float:
    """Return when the first of a sweep's runs started, or else now, in milliseconds."""
    return min((run.started for run in runs), default=1000 * time.time())


def download(store: Store, run_id: str, name: str, folder: str) -> Path:
    """Copy one of the run's artifacts into the folder, and return the copy's path."""
    with store.errors():
        return Path(store.run_artifacts(run_id).download_artifacts(name, folder))


def with_histories(store: Store, runs: Runs) -> Runs:
    """Return the runs with `history` filled in, from the convergence curves that they logged."""
    # By run and step, the fields of a `Progress`.
    logged: dict[str, Any] = defaultdict(lambda: defaultdict(dict))
    with store.errors():
        for field, key in CURVE_METRICS.items():
            run_ids = [run.id for run in runs if key in run.metrics]
            for run_id, point in metric_points(store.client, run_ids, key):
                logged[run_id][point.step][field] = point.value
    return [replace(run, history=list(_improvements(run, logged[run.id]))) for run in runs]


def _improvements(run: RunRecord, values_by_step: dict[int, Any]) -> Iterator[Progress]:
    """Yield a `Progress` for each step at which the run logged all that one needs."""
    for step, values in sorted(values_by_step.items()):
        if values.keys() >= {"objective", "seconds", "vehicles", "travel_time"}:
            values["vehicles"] = round(values["vehicles"])
            values["effort"] = round(values.get("effort", 0))
            # Where a solver counts no iterations, the steps only number the improvements.
            yield Progress(**values, iterations=step if run.metrics.get("iterations") else 0)
