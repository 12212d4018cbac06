"""Each experiment's runs and planned jobs, as a report needs them."""

import json
import logging
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cache

from convrptw.analysis.records import MISSING, RunRecord
from convrptw.config.overrides import parse_override
from convrptw.tracking.liveness import close_dead_runs
from convrptw.tracking.store import Store, StoreError
from convrptw.tracking.sweep_plans import PlannedJob, SweepPlan, may_have_plans, read_plans

log = logging.getLogger(__name__)

_TUNING_KINDS = ("study", "trial")
_PLAN_METRICS = {"objective", "nv", "tt", "time_to_best"}


@dataclass(frozen=True, kw_only=True)
class Experiment:
    name: str
    runs: Sequence[RunRecord]  # the latest first; without those of tuning and other programs
    plans: Sequence[SweepPlan]
    last_start: float  # of any run, in milliseconds since the epoch

    def jobs(self, sweep: str | None = None) -> list[RunRecord]:
        """A record for each job of the sweep, or for every job and single run.

        A job that was resumed is represented by its finished run, or else by its latest.
        """
        runs = [run for run in self.runs if sweep in (None, run.tags.get("sweep"))]
        chosen: dict[tuple[str | None, str], RunRecord] = {}
        for run in sorted(runs, key=lambda run: not run.finished):
            chosen.setdefault((run.tags.get("sweep"), run.tags.get("job_key", run.id)), run)
        for plan in self.plans:
            for job in plan.jobs if sweep in (None, plan.name) else ():
                run = _as_planned(job, chosen.get((plan.name, job.key)))
                # A sweep over several experiments leaves its whole plan in each.
                if run.id or run.params.get("tracking.experiment", self.name) == self.name:
                    chosen[plan.name, job.key] = run
        return list(chosen.values())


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
                runs=[run for run in runs if _is_a_solve(run)],
                plans=plans,
                last_start=max((run.started for run in runs), default=0),
            )
        )
    return experiments


def _is_a_solve(run: RunRecord) -> bool:
    if run.tags.get("kind") in _TUNING_KINDS:
        return False
    if run.finished or "objective" in run.metrics:
        return "fingerprint" in run.tags and run.metrics.keys() >= _PLAN_METRICS
    return run.tags.keys() >= {"solver", "version", "commit"} or "job_key" in run.tags


def _as_planned(job: PlannedJob, run: RunRecord | None) -> RunRecord:
    """The plan adds what a run that failed early lacks, and choices such as `ts=tuned`."""
    run = run or RunRecord(state=MISSING)
    params = {"consistent": json.dumps(job.consistent), "seed": str(job.seed)}
    params |= dict(map(_as_param, job.overrides))
    tags = {"solver": job.solver, "instance": job.instance or ""}
    return replace(run, params={**params, **run.params}, tags={**tags, **run.tags})


@cache
def _as_param(override: str) -> tuple[str, str]:
    """Spelt as the store would spell it."""
    parsed = parse_override(override)
    value = parsed.value()
    return parsed.key_or_group, value if isinstance(value, str) else json.dumps(value)
