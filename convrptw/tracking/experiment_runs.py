"""Reads whole experiments for reports, and selects their runs by experiment or by sweep.

A sweep's *job* is one combination of its overrides. It has no run if it never started, and several
if it was resumed. Here the runs are matched with the sweep plans (see `sweep_plans.py`), so that
each job gets exactly one record.

A *sweep plan* is the stored list of a sweep's jobs. A *job key* is a digest of all that decides a
job's result, and each run of the job has it as a tag. An *override* is a `KEY=VALUE` on the command
line.
"""

import json
import logging
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cache
from typing import Any

from convrptw.analysis.records import MISSING, RunRecord, Runs
from convrptw.analysis.settling import settled
from convrptw.config.overrides import parse_override
from convrptw.config.plain_values import flatten
from convrptw.errors import InputError
from convrptw.tracking.liveness import close_dead_runs
from convrptw.tracking.store import Store, StoreError
from convrptw.tracking.sweep_plans import PlannedJob, SweepPlan, is_marked_as_ours, read_plans

log = logging.getLogger(__name__)


@dataclass(frozen=True, kw_only=True)
class Experiment:
    name: str
    runs: Runs  # those that `is_a_solve` accepts, the latest first
    plans: Sequence[SweepPlan]  # the latest first
    # This is when the latest run of any kind started, in milliseconds since the epoch.
    last_start: float = 0

    def jobs(self, sweep: str | None = None) -> Runs:
        """Return a record for each job of the sweep, or by default for every job and single run.

        A job that was resumed is represented by its finished run, or else by its latest. Jobs
        come in the order in which they were typed, and then the other runs, the earliest first.
        """
        unmatched: dict[object, RunRecord] = {}  # by sweep and job key
        # The sort is stable and `setdefault` keeps the first, so a finished run wins, then the
        # latest.
        for run in sorted(self.runs, key=lambda run: not run.finished):
            its_sweep = run.tags.get("sweep")
            if sweep in (None, its_sweep):
                unmatched.setdefault((its_sweep, run.tags.get("job_key", run.id)), run)
        records = []
        for plan in reversed(self.plans):
            if sweep not in (None, plan.name):
                continue
            for job in plan.jobs:
                # A job that never started gets an empty record, which has no id.
                run = unmatched.pop((plan.name, job.key), RunRecord(state=MISSING))
                record = _completed_from_job(run, job, plan.name)
                # A sweep over several experiments leaves its whole plan in each.
                if run.id or record.params.get("tracking.experiment") in (None, self.name):
                    records.append(record)
        return records + sorted(unmatched.values(), key=lambda run: run.started)


def _completed_from_job(run: RunRecord, job: PlannedJob, sweep: str) -> RunRecord:
    """Add what a missing or early failed run has not logged, and choices such as `ts=tuned`."""
    typed = {}
    for override in job.overrides:
        typed.update(_as_params(override))
    params = {"consistent": json.dumps(job.consistent), "seed": str(job.seed)}
    # If the run has logged its config, then it lacks a dotted key only because it ignored that key.
    params |= {key: value for key, value in typed.items() if not (run.params and "." in key)}
    return replace(
        run,
        params={**params, **run.params},
        tags={"solver": job.solver, "instance": job.instance or "", "sweep": sweep, **run.tags},
        # These are the params that the sweep's command line set.
        typed_keys=frozenset(typed),
    )


@cache
def _as_params(override: str) -> dict[str, str]:
    """Spell an override as the store spells params. `ts={alpha:3,beta:4}` gives two of them."""
    parsed = parse_override(override)
    return {
        key: value if isinstance(value, str) else json.dumps(value)
        for key, value in flatten({parsed.key_or_group: parsed.value()}).items()
    }


def read_experiments(store: Store) -> list[Experiment]:
    """Read all experiments of the store, after ending the runs whose process has died."""
    close_dead_runs(store)
    return [_read_experiment(store, experiment) for experiment in store.all_experiments()]


def _read_experiment(store: Store, experiment: Any) -> Experiment:
    """Read one of MLflow's experiments. What cannot be read is left out, with a warning."""
    runs = []
    plans = []
    try:
        runs = store.runs(experiment.experiment_id)
        # Another program's artifacts may be out of reach, or slow to refuse.
        if is_marked_as_ours(experiment) or any("job_key" in run.tags for run in runs):
            plans = read_plans(store, experiment.experiment_id)
    except StoreError as error:
        lost = "sweep plans" if runs else "runs"
        log.warning("The %s of experiment %r are left out: %s", lost, experiment.name, error)
    return Experiment(
        name=experiment.name,
        runs=list(filter(is_a_solve, runs)),
        plans=plans,
        last_start=runs[0].started if runs else 0,
    )


def is_a_solve(run: RunRecord) -> bool:
    """Whether convrptw made this run to solve one instance, successfully or not.

    Tuning's runs, the summaries of settings and other programs' runs are not solves.
    """
    if run.tags.get("kind") in ("study", "trial", "setting"):
        return False
    if run.finished or "objective" in run.metrics:
        # `nv` is the number of vehicles, and `tt` the travel time.
        has_results = run.metrics.keys() >= {"objective", "nv", "tt", "time_to_best"}
        return has_results and "fingerprint" in run.tags
    return run.tags.keys() >= {"solver", "version", "commit"} or "job_key" in run.tags


def select_runs(
    experiments: Sequence[Experiment], experiment: str | None, sweeps: Sequence[str]
) -> Runs:
    """Return the jobs of these sweeps, or without any sweep all jobs and single runs.

    If `experiment` is named, only its runs are returned. Their gaps are settled: measured against
    the best reference that any run in any of the experiments knows.
    """
    chosen = [one for one in experiments if one.runs or one.plans]
    if experiment is not None:
        chosen.sort(key=lambda one: one.last_start, reverse=True)
        _require_among("experiment", experiment, [one.name for one in chosen])
        chosen = [one for one in chosen if one.name == experiment]
    for sweep in sweeps:
        _require_among("sweep", sweep, sweep_names(chosen))
    wanted: Iterable[str | None] = dict.fromkeys(sweeps) or [None]  # None stands for all runs
    runs = [run for sweep in wanted for one in chosen for run in one.jobs(sweep)]
    return settled(runs, [run for one in experiments for run in one.runs])


def sweep_names(experiments: Sequence[Experiment]) -> list[str]:
    """Return the sweeps' names, the latest first, and then those that have lost their plans."""
    plans = [plan for one in experiments for plan in one.plans]
    plans.sort(key=lambda plan: plan.started, reverse=True)
    names = [plan.name for plan in plans]
    names += [run.tags["sweep"] for one in experiments for run in one.runs if "sweep" in run.tags]
    return list(dict.fromkeys(names))


def _require_among(kind: str, name: str, names: Sequence[str]) -> None:
    if name not in names:
        latest = f"; the latest are {', '.join(map(repr, names[:8]))}" if names else ""
        raise InputError(f"there is no {kind} {name!r} with runs{latest}")
