"""One sweep, from its overrides to its closing summary."""

import sys
import time
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path
from typing import Any

from hydra.types import HydraContext
from omegaconf import DictConfig, OmegaConf

from convrptw.errors import ConVRPTWError, InputError
from convrptw.report.sweep_summary import JobSummary, failure_list, show_sweep
from convrptw.runs.config import Config
from convrptw.runs.liveness import Process, close_dead_runs
from convrptw.runs.location import locate_store
from convrptw.runs.store import Store
from convrptw.runs.sweeps.launching import Launch
from convrptw.runs.sweeps.planning import combinations, plan_jobs
from convrptw.runs.sweeps.plans import PlannedJob, SweepPlan, read_plans, save_plan
from convrptw.runs.sweeps.worker import Worker, label
from convrptw.solvers.settings import require_flag

LONGEST_NAME = 200
_AVERAGED_OVER = ("instance.name", "instance.path", "instance.seed", "seed")
_NOT_REPEATED = ("FINISHED", "RUNNING")


class SweepError(ConVRPTWError):
    """Some jobs failed. The others have run."""


@dataclass(frozen=True)
class _Sweep:
    name: str
    store: Store
    experiment_ids: list[str]
    jobs: Sequence[PlannedJob]
    varied: frozenset[str]

    def runs(self) -> list[Any]:
        return self.store.runs(self.experiment_ids, sweep=self.name)


def run_sweep(
    context: HydraContext, master: DictConfig, arguments: Sequence[str], batch_size: int | None
) -> None:
    loader, home = context.config_loader, Path.cwd()
    overrides = combinations(loader, master, arguments)
    print(f"Checking {len(overrides):,} combinations ...", file=sys.stderr, flush=True)
    jobs, configs = zip(*plan_jobs(loader, master, overrides), strict=True)
    name, resume = _settings(configs)
    experiments = [config.experiment for config in configs]
    _prepare_folder(master)
    sweep = _open(Store(locate_store(home)), experiments, jobs, name, resume)

    earlier = sweep.runs()
    kept = [run for run in earlier if resume and run.info.status in _NOT_REPEATED]
    kept_keys = {run.data.tags.get("job_key") for run in kept}
    pending = [number for number, job in enumerate(jobs) if job.key not in kept_keys]
    skipped = f", {len(jobs) - len(pending):,} skipped" if resume else ""
    print(f"Sweep {sweep.name!r}: {len(pending):,} to run{skipped}", file=sys.stderr, flush=True)

    earlier_ids = {run.info.run_id for run in earlier}
    pooled = "joblib" in master.hydra.launcher._target_
    launch = Launch(
        context=context,
        master=master,
        worker=Worker(
            home=home,
            store=sweep.store.location,
            sweep=sweep.name,
            varied=sweep.varied,
            driver=Process.current() if pooled else None,
        ),
        store=sweep.store,
        jobs=jobs,
        experiments=experiments,
        runs=lambda: [run for run in sweep.runs() if run.info.run_id not in earlier_ids],
    )
    try:
        size = batch_size or len(jobs)
        for first in range(0, len(pending), size):
            launch.run(pending[first : first + size])
    finally:
        close_dead_runs(sweep.store)
        summaries = _summaries(sweep, launch.runs() + kept, launch.failures)
        show_sweep(sweep.name, summaries)
    if failures := failure_list(summaries):
        raise SweepError(failures)


def _settings(configs: Sequence[Config]) -> tuple[str | None, bool]:
    settings = configs[0].values.get("sweep", {})
    if any(config.values.get("sweep", {}) != settings for config in configs):
        raise InputError("sweep.name and sweep.resume must be the same for all jobs of a sweep")
    name, resume = settings.get("name"), settings.get("resume", False)
    require_flag("sweep.resume", resume)
    if name is None:
        return None, resume
    if not (0 < len(name := str(name)) <= LONGEST_NAME and name.isprintable()):
        raise InputError(f"sweep.name must be 1 to {LONGEST_NAME} printable characters")
    return name, resume


def _prepare_folder(master: DictConfig) -> None:
    folder = Path(master.hydra.sweep.dir)
    folder.mkdir(parents=True, exist_ok=True)
    OmegaConf.save(master, folder / "multirun.yaml")


def _open(
    store: Store, experiments: list[str], jobs: Sequence[PlannedJob], name: str | None, resume: bool
) -> _Sweep:
    close_dead_runs(store)
    ids = [store.experiment_id(experiment) for experiment in dict.fromkeys(experiments)]
    plans = read_plans(store, ids[0]) if name or resume else []
    name = name or _closest(plans, jobs) or datetime.now().strftime("%Y-%m-%d_%H-%M-%S-%f")
    for experiment_id in ids:
        plan = SweepPlan(name=name, started=time.time(), jobs=tuple(jobs))
        save_plan(store, experiment_id, plan, plans)
    settings = {override for job in jobs for override in job.overrides}
    values_per_key = Counter(override.partition("=")[0] for override in settings)
    varied = frozenset(key for key, count in values_per_key.items() if count > 1)
    return _Sweep(name, store, ids, jobs, varied)


def _closest(plans: list[SweepPlan], jobs: Sequence[PlannedJob]) -> str | None:
    """The sweep that shares the most jobs, and among equals the latest."""
    keys = {job.key for job in jobs}
    shared = {plan.name: sum(job.key in keys for job in plan.jobs) for plan in plans}
    return max(shared, key=shared.__getitem__) if any(shared.values()) else None


def _summaries(sweep: _Sweep, runs: list[Any], failures: dict[int, str]) -> list[JobSummary]:
    """`runs` has the latest first."""
    latest = {run.data.tags.get("job_key"): run for run in reversed(runs)}
    grouping = sweep.varied.difference(_AVERAGED_OVER)
    summaries = []
    for number, job in enumerate(sweep.jobs):
        run = latest.get(job.key)
        summaries.append(
            JobSummary(
                label=label(number, job.overrides, sweep.varied),
                group=label(number, job.overrides, grouping).partition(" ")[2],
                status="FAILED" if number in failures else run and run.info.status,
                metrics=run.data.metrics if run else {},
                cause=failures.get(number) or (run and run.data.tags.get("error")),
            )
        )
    return summaries
