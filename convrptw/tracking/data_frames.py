"""`convrptw.load_runs` and `load_convergence`: tracked runs as pandas tables, for users."""

import json
import re
from collections.abc import Sequence
from dataclasses import replace
from os import PathLike
from typing import TYPE_CHECKING, Any

from convrptw.analysis.grouping import by_setting
from convrptw.analysis.records import RunRecord, Runs
from convrptw.analysis.settling import history_metrics
from convrptw.tracking.experiment_runs import read_experiments, select_runs
from convrptw.tracking.queries import CURVE_METRICS, open_existing_store, with_histories
from convrptw.tracking.store import Store

if TYPE_CHECKING:
    import pandas

FrameRow = dict[str, Any]

# The columns that come first in a table.
_IDENTITY = ("run_id", "sweep", "setting", "instance", "solver", "seed")
# `nv` is the number of vehicles and `tt` the travel time. Gaps are to the reference.
_RESULTS = ("objective", "nv", "tt", "gap", "gap_nv", "gap_tt")

# MLflow keeps params and tags as text. A param becomes a number, a flag or None where it can,
# unless it holds a name, which may look like a number. Of the tags, only a few are converted.
_PARAMS_WITH_NAMES = re.compile(r".*(name|path|experiment|depot)|start|ts|instance\.columns\..*")
_CONVERTED_TAGS = ("customers", "days", "reference_in_library", "beats_library")
_INTERNAL_TAGS = re.compile(r"mlflow\..*|process|heartbeat")


def load_runs(
    sweep: str | Sequence[str] | None = None,
    experiment: str | None = None,
    folder: str | PathLike[str] = ".",
) -> "pandas.DataFrame":
    """Return the finished runs in MLflow, as a pandas DataFrame with a row for each run.

    The column `run_id` identifies the run, and `setting` is the label that a report gives to its
    solver and parameters. The other columns are the runs' config keys, tags and metrics under their
    own names, such as `ts.gamma`, `instance` and `gap`.

    A run's `gap` says by how many percent its objective exceeds the optimum or the best known
    value. Gaps are worked out anew from what is known now, so all runs on the same problem are
    measured against the same value.

    Args:
        sweep: The name of the sweep to load, or a list of names. None loads all finished runs,
            including those that belong to no sweep.
        experiment: The name of the MLflow experiment to load runs from. None loads them from every
            experiment.
        folder: The folder in which the runs were started, which holds `mlruns/`. If the environment
            variable `MLFLOW_TRACKING_URI` is set, the runs are read from there instead.

    Raises:
        InputError: If there is no database of runs, or it has no such sweep or experiment.

    Example:
        >>> # First run this sweep in a shell:
        >>> # convrptw -m instance.name=C101,R101 ts.gamma=20,250 sweep.name=gamma
        >>> runs = convrptw.load_runs(sweep="gamma")
        >>> runs.groupby("ts.gamma")["nv"].count().to_dict()
        {20: 2, 250: 2}
    """
    runs = _finished_runs(open_existing_store(folder), sweep, experiment)
    return _table([_run_row(run) for run in runs], *_RESULTS)


def load_convergence(
    sweep: str | Sequence[str] | None = None,
    experiment: str | None = None,
    folder: str | PathLike[str] = ".",
) -> "pandas.DataFrame":
    """Return how tracked runs improved, as a pandas DataFrame with a row for each better plan.

    The columns `run_id`, `sweep`, `setting`, `instance`, `solver` and `seed` identify the run, as
    do the config keys in which the settings differ. `seconds`, `effort` and `iterations` say how
    much the search had spent when it found the plan. The plan is described by `objective`, `nv`
    (the number of vehicles) and `tt` (the travel time). Their gaps to the best known plan are `gap`
    (in percent), `gap_nv` (in vehicles) and `gap_tt` (in percent, and only if the fleets are
    equal).

    A run keeps at most 250 improvements. If a run revises an earlier plan under a `time_cost` or
    `balance_cost`, the `objective` in all but its last row includes the penalties for changes.

    Args:
        sweep: The name of the sweep to load, or a list of names. None loads all finished runs,
            including those that belong to no sweep.
        experiment: The name of the MLflow experiment to load runs from. None loads them from every
            experiment.
        folder: The folder in which the runs were started, which holds `mlruns/`. If the environment
            variable `MLFLOW_TRACKING_URI` is set, the runs are read from there instead.

    Example:
        >>> # After the sweep in the example of load_runs:
        >>> steps = convrptw.load_convergence(sweep="gamma")
        >>> last = steps.groupby("run_id")["gap"].last()
        >>> runs = convrptw.load_runs(sweep="gamma").set_index("run_id")
        >>> last.to_dict() == runs["gap"].to_dict()
        True
    """
    store = open_existing_store(folder)
    runs = _finished_runs(store, sweep, experiment)
    # `by_setting` groups the runs, and a group's `settings` are the keys that tell it from the
    # others.
    kept_columns = {key for group in by_setting(runs) for key in group.settings}.union(_IDENTITY)
    rows = []
    for run in with_histories(store, runs):
        identity = {key: value for key, value in _run_row(run).items() if key in kept_columns}
        # `history` has each improvement of the run's best plan, and `history_metrics` its results
        # and gaps. A run lacks `best/effort` if its solver counts no effort.
        for best, metrics in zip(run.history, history_metrics(run)):
            effort = best.effort if "best/effort" in run.metrics else None
            spent = {"seconds": best.seconds, "effort": effort, "iterations": best.iterations}
            rows.append(identity | spent | metrics)
    return _table(rows, "seconds", "effort", "iterations", *_RESULTS)


def _finished_runs(store: Store, sweep: str | Sequence[str] | None, experiment: str | None) -> Runs:
    """Return the selected runs that finished, each with its setting's label as its `name`."""
    sweeps = [sweep] if isinstance(sweep, str) else sweep or []
    jobs = select_runs(read_experiments(store), experiment, sweeps)
    labelled = {
        run.id: replace(run, name=group.label) for group in by_setting(jobs) for run in group.runs
    }
    return [labelled[job.id] for job in jobs if job.finished]


def _run_row(run: RunRecord) -> FrameRow:
    """Make the run's row. If names clash, a metric wins over a tag, and a tag over a param."""
    row: FrameRow = {"run_id": run.id, "setting": run.name}
    for key, text in run.params.items():
        is_name = _PARAMS_WITH_NAMES.fullmatch(key) and text != "null"
        row[key] = text if is_name else _converted(text)
    for key, text in run.tags.items():
        if not _INTERNAL_TAGS.fullmatch(key):
            row[key] = _converted(text) if key in _CONVERTED_TAGS else text
    # The metrics of the convergence curve, such as `best/nv`, are left to `load_convergence`.
    curves = CURVE_METRICS.values()
    return row | {key: value for key, value in run.metrics.items() if key not in curves}


def _converted(text: str) -> Any:
    """Return the number, flag or None that the text spells. A list stays text, to group rows by."""
    try:
        value = json.loads(text)
    except ValueError:
        return text
    return text if isinstance(value, list | dict) else value


def _table(rows: list[FrameRow], *results: str) -> "pandas.DataFrame":
    """Make a table whose columns are the runs' identity, these results, and the rest by name."""
    import pandas

    leading = _IDENTITY + results
    others = {key for row in rows for key in row}.difference(leading)
    return pandas.DataFrame(rows, columns=[*leading, *sorted(others)])
