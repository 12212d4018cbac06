"""Tracked runs as pandas tables, for a user's own analysis."""

import json
import re
from collections.abc import Sequence
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

from convrptw.analysis.grouping import by_setting
from convrptw.analysis.records import RunRecord
from convrptw.analysis.settling import history_metrics
from convrptw.tracking.experiment_runs import read_experiments, select_runs
from convrptw.tracking.location import locate_existing_store
from convrptw.tracking.queries import CURVE_METRICS, with_histories
from convrptw.tracking.store import Store

if TYPE_CHECKING:
    import pandas

_IDENTITY = ("run_id", "sweep", "setting", "instance", "solver", "seed")
_LEADING = (*_IDENTITY, "objective", "nv", "tt", "gap", "gap_nv", "gap_tt")
_PROGRESS = (*_IDENTITY, "seconds", "effort", "iterations", *_LEADING[len(_IDENTITY) :])
_TYPED_TAGS = ("customers", "days", "reference_in_library", "beats_library")
_PLUMBING = re.compile(r"mlflow\..*|process|heartbeat")
_TEXT_KEY = re.compile(r".*(name|path|experiment|depot)|start|ts|instance\.columns\..*")


def load_runs(
    sweep: str | Sequence[str] | None = None,
    experiment: str | None = None,
    folder: str | PathLike[str] = ".",
) -> "pandas.DataFrame":
    """The finished runs in the tracking store, as a pandas table with a row for each.

    The columns are `run_id`, `setting`, and the runs' config keys, tags and metrics under their own
    names, such as `ts.gamma`, `instance` and `gap`. `setting` is a report's label for the run's
    group. All runs on one problem have their gaps against one reference, the best known today.

    Args:
        sweep: The name of a sweep, or several. By default all runs, also single ones.
        experiment: Only the runs of this MLflow experiment.
        folder: Where the commands were started, which holds `mlruns/`. `MLFLOW_TRACKING_URI`
            overrides it.

    Raises:
        InputError: If there is no store, or no such sweep or experiment.

    Example:
        >>> # After: convrptw -m instance.name=C101,R101 ts.gamma=20,250 sweep.name=gamma
        >>> runs = convrptw.load_runs(sweep="gamma")
        >>> runs.groupby("ts.gamma")["nv"].count().to_dict()
        {20: 2, 250: 2}
    """
    _, runs, labels = _finished_runs(sweep, experiment, folder)
    return _table([_run_row(run, labels[run.id]) for run in runs], _LEADING)


def load_convergence(
    sweep: str | Sequence[str] | None = None,
    experiment: str | None = None,
    folder: str | PathLike[str] = ".",
) -> "pandas.DataFrame":
    """How the runs of `load_runs` improved, as a pandas table with a row for each improvement.

    A row has the run's `run_id`, `sweep`, `setting`, `instance`, `solver`, `seed` and varied keys;
    the `seconds`, `effort` and `iterations` spent so far; and the plan's `objective`, `nv`, `tt`,
    `gap`, `gap_nv` and `gap_tt`. A run keeps at most 250 improvements.

    Args:
        sweep: As for `load_runs`.
        experiment: Likewise.
        folder: Likewise.

    Example:
        >>> steps = convrptw.load_convergence(sweep="gamma")
        >>> last = steps.groupby("run_id")["gap"].last()
        >>> last.to_dict() == convrptw.load_runs("gamma").set_index("run_id")["gap"].to_dict()
        True
    """
    store, runs, labels = _finished_runs(sweep, experiment, folder)
    varied = {key for group in by_setting(runs) for key in group.settings}
    rows = []
    for run in with_histories(store, runs):
        whole = _run_row(run, labels[run.id])
        identity = {key: whole[key] for key in (*_IDENTITY, *sorted(varied)) if key in whole}
        has_effort = CURVE_METRICS["effort"] in run.metrics
        for best, metrics in zip(run.history, history_metrics(run)):
            effort = best.effort if has_effort else None
            spent = {"seconds": best.seconds, "effort": effort, "iterations": best.iterations}
            rows.append(identity | spent | metrics)
    return _table(rows, _PROGRESS)


def _finished_runs(
    sweep: str | Sequence[str] | None, experiment: str | None, folder: str | PathLike[str]
) -> tuple[Store, list[RunRecord], dict[str, str]]:
    """Also the store, and the label of each run's setting by the run's id."""
    store = Store(locate_existing_store(Path(folder).absolute()), reading=True)
    sweeps = [sweep] if isinstance(sweep, str) else list(sweep or ())
    jobs = select_runs(read_experiments(store), experiment, sweeps)
    grouped = {run.id: (run, group.label) for group in by_setting(jobs) for run in group.finished}
    runs = [grouped[job.id][0] for job in jobs if job.finished]
    return store, runs, {run_id: label for run_id, (_, label) in grouped.items()}


def _run_row(run: RunRecord, label: str) -> dict[str, Any]:
    """Where a name is taken twice, a metric wins over a tag, and a tag over a config key."""
    row: dict[str, Any] = {"run_id": run.id, "setting": label}
    row |= {
        key: text if _TEXT_KEY.fullmatch(key) and text != "null" else _as_value(text)
        for key, text in run.params.items()
    }
    row |= {
        key: _as_value(text) if key in _TYPED_TAGS else text
        for key, text in run.tags.items()
        if not _PLUMBING.fullmatch(key)
    }
    curves = CURVE_METRICS.values()
    return row | {key: value for key, value in run.metrics.items() if key not in curves}


def _as_value(text: str) -> Any:
    """MLflow keeps params as text. A list stays text, so that rows can be grouped by it."""
    try:
        value = json.loads(text)
    except ValueError:
        return text
    return text if isinstance(value, list | dict) else value


def _table(rows: list[dict[str, Any]], leading: Sequence[str]) -> "pandas.DataFrame":
    import pandas

    others = sorted({key for row in rows for key in row} - set(leading))
    return pandas.DataFrame(rows, columns=[*leading, *others])
