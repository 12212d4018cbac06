"""Each experiment's runs and planned jobs, as a report needs them."""

import json
import logging
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cache

from convrptw.analysis.records import MISSING, RunRecord
from convrptw.analysis.settling import settled
from convrptw.config.overrides import parse_override
from convrptw.config.plain_values import flatten
from convrptw.errors import InputError
from convrptw.tracking.liveness import close_dead_runs
from convrptw.tracking.store import Store, StoreError
from convrptw.tracking.sweep_plans import PlannedJob, SweepPlan, may_have_plans, read_plans

log = logging.getLogger(__name__)

_OTHER_KINDS = ("study", "trial", "setting")  # of runs that solve nothing themselves
_PLAN_METRICS = {"objective", "nv", "tt", "time_to_best"}


@dataclass(frozen=True, kw_only=True)
class Experiment:
    name: str
    runs: Sequence[RunRecord]  # the latest first; without those of tuning and other programs
    plans: Sequence[SweepPlan]
    last_start: float = 0  # of any run, in milliseconds since the epoch

    def jobs(self, sweep: str | None = None) -> list[RunRecord]:
        """A record for each job of the sweep, or for every job and single run.

        A job that was resumed is represented by its finished run, or else by its latest. Jobs
        come in the order in which they were typed, and then the other runs, the earliest first.
        """
        runs = [run for run in self.runs if sweep in (None, run.tags.get("sweep"))]
        chosen: dict[tuple[str | None, str], RunRecord] = {}
        for run in sorted(runs, key=lambda run: not run.finished):
            chosen.setdefault((run.tags.get("sweep"), run.tags.get("job_key", run.id)), run)
        planned = []
        for plan in reversed(self.plans):
            for job in plan.jobs if sweep in (None, plan.name) else ():
                run = _as_planned(job, plan.name, chosen.pop((plan.name, job.key), None))
                # A sweep over several experiments leaves its whole plan in each.
                if run.id or run.params.get("tracking.experiment", self.name) == self.name:
                    planned.append(run)
        return [*planned, *sorted(chosen.values(), key=lambda run: run.started)]


def read_experiments(store: Store) -> list[Experiment]:
    """One that cannot be read costs a warning, and never the others."""
    close_dead_runs(store)
    experiments = []
    for experiment in store.all_experiments():
        runs, plans = [], []
        try:
            runs = store.runs([experiment.experiment_id])
            # Another program's artifacts may be out of reach, or slow to refuse.
            if may_have_plans(experiment) or any("job_key" in run.tags for run in runs):
                plans = read_plans(store, experiment.experiment_id)
        except StoreError as error:
            lost = "sweep plans" if runs else "runs"
            log.warning("The %s of experiment %r are left out: %s", lost, experiment.name, error)
        experiments.append(
            Experiment(
                name=experiment.name,
                runs=[run for run in runs if is_a_solve(run)],
                plans=plans,
                last_start=max((run.started for run in runs), default=0),
            )
        )
    return experiments


def is_a_solve(run: RunRecord) -> bool:
    if run.tags.get("kind") in _OTHER_KINDS:
        return False
    if run.finished or "objective" in run.metrics:
        return "fingerprint" in run.tags and run.metrics.keys() >= _PLAN_METRICS
    return run.tags.keys() >= {"solver", "version", "commit"} or "job_key" in run.tags


def _as_planned(job: PlannedJob, sweep: str, run: RunRecord | None) -> RunRecord:
    """The plan adds what a run that failed early lacks, and choices such as `ts=tuned`."""
    run = run or RunRecord(state=MISSING)
    typed = {key: value for override in job.overrides for key, value in _as_params(override)}
    params = {"consistent": json.dumps(job.consistent), "seed": str(job.seed)}
    # A run that logged its config has left out only the keys that it ignored.
    params |= {key: value for key, value in typed.items() if not (run.params and "." in key)}
    tags = {"solver": job.solver, "instance": job.instance or "", "sweep": sweep}
    return replace(
        run, params={**params, **run.params}, tags={**tags, **run.tags}, typed_keys=frozenset(typed)
    )


@cache
def _as_params(override: str) -> tuple[tuple[str, str], ...]:
    """Spelt as the store would spell them. One such as `ts={alpha:3,beta:4}` sets several."""
    parsed = parse_override(override)
    return tuple(
        (key, value if isinstance(value, str) else json.dumps(value))
        for key, value in flatten({parsed.key_or_group: parsed.value()}).items()
    )


def select_runs(
    experiments: Sequence[Experiment], experiment: str | None, sweeps: Sequence[str]
) -> list[RunRecord]:
    """The jobs of these sweeps, or else all jobs and single runs, with settled gaps."""
    chosen = [one for one in experiments if one.runs or one.plans]
    if experiment is not None:
        chosen.sort(key=lambda one: one.last_start, reverse=True)
        _require_among("experiment", experiment, [one.name for one in chosen])
        chosen = [one for one in chosen if one.name == experiment]
    for sweep in sweeps:
        _require_among("sweep", sweep, sweep_names(chosen))
    wanted: Sequence[str | None] = list(dict.fromkeys(sweeps)) or [None]
    runs = [run for sweep in wanted for one in chosen for run in one.jobs(sweep)]
    return settled(runs, [run for one in experiments for run in one.runs])


def sweep_names(experiments: Sequence[Experiment]) -> list[str]:
    """The latest first."""
    plans = [plan for one in experiments for plan in one.plans]
    plans.sort(key=lambda plan: plan.started, reverse=True)
    tagged = (run.tags["sweep"] for one in experiments for run in one.runs if "sweep" in run.tags)
    return list(dict.fromkeys([*(plan.name for plan in plans), *tagged]))


def _require_among(kind: str, name: str, names: Sequence[str]) -> None:
    if name not in names:
        latest = f"; the latest are {', '.join(map(repr, names[:8]))}" if names else ""
        raise InputError(f"there is no {kind} {name!r} with runs{latest}")
