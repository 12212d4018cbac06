"""One sweep, from its overrides to its closing summary."""

import sys
import time
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import datetime
from pathlib import Path

from hydra.types import HydraContext
from omegaconf import DictConfig, OmegaConf

from convrptw.analysis.records import MISSING, RunRecord
from convrptw.config.multirun import combinations, compose_jobs
from convrptw.config.overrides import given
from convrptw.config.run_config import Config
from convrptw.config.solver_groups import warn_of_ignored_keys
from convrptw.errors import ConVRPTWError, InputError
from convrptw.report.terminal.run_output import showing_remarks
from convrptw.solvers.validation import require_flag
from convrptw.sweeps.closing import failure_list, publish_results, settle_in_store
from convrptw.sweeps.launching import Launch
from convrptw.sweeps.planning import naming_keys, plan_jobs, require_a_solver
from convrptw.sweeps.worker import Worker, label
from convrptw.tracking.experiment_runs import is_a_solve
from convrptw.tracking.liveness import Process, close_dead_runs
from convrptw.tracking.location import locate_store
from convrptw.tracking.queries import sweep_start
from convrptw.tracking.store import Store
from convrptw.tracking.sweep_plans import PlannedJob, SweepPlan, read_plans, save_plan

LONGEST_NAME = 200


class SweepError(ConVRPTWError):
    """Some jobs failed. The others have run."""


def run_sweep(
    context: HydraContext, master: DictConfig, arguments: Sequence[str], batch_size: int | None
) -> None:
    loader, home = context.config_loader, Path.cwd()
    overrides = combinations(loader, master, arguments)
    print(f"Checking {len(overrides):,} combinations ...", file=sys.stderr, flush=True)
    configs = list(compose_jobs(loader, master, overrides))  # so a mistake shows before any run
    require_a_solver(configs)
    jobs = tuple(plan_jobs(overrides, configs))
    name, resume = _settings(configs)
    with showing_remarks():
        warn_of_ignored_keys(overrides, configs)
    experiments = [config.experiment for config in configs]
    _prepare_folder(master)
    close_dead_runs(store := Store(locate_store(home)))
    ids = [store.experiment_id(experiment) for experiment in dict.fromkeys(experiments)]
    plan = _save_plan(store, ids, jobs, name, resume)
    name = plan.name

    earlier = store.runs(ids, sweep=name)
    kept = [run for run in earlier if resume and run.state in ("finished", "running")]
    kept_keys = {run.tags.get("job_key") for run in kept}
    pending = [number for number, job in enumerate(jobs) if job.key not in kept_keys]
    skipped = f", {len(jobs) - len(pending):,} skipped" if resume else ""
    print(f"Sweep {name!r}: {len(pending):,} to run{skipped}", file=sys.stderr, flush=True)

    earlier_ids = {run.id for run in earlier}
    parent = Process.current() if "joblib" in master.hydra.launcher._target_ else None
    launch = Launch(
        context=context,
        master=master,
        worker=Worker(
            home=home,
            store=store.location,
            sweep=name,
            varied=_varied_keys(jobs),
            naming=naming_keys(plan.jobs),
            parent=parent,
            began=sweep_start(earlier),
        ),
        store=store,
        jobs=jobs,
        experiments=experiments,
        runs=lambda: [run for run in store.runs(ids, sweep=name) if run.id not in earlier_ids],
    )
    try:
        size = batch_size or len(jobs)
        for first in range(0, len(pending), size):
            launch.run(pending[first : first + size])
    finally:
        close_dead_runs(store)
        runs = store.runs(ids, sweep=name)
        outcomes = list(
            _outcomes(launch, [*(run for run in runs if run.id not in earlier_ids), *kept])
        )
        with showing_remarks():
            runs = settle_in_store(store, list(filter(is_a_solve, runs)))
            states = [run.state for _, run in outcomes]
            publish_results(store, dict(zip(ids, dict.fromkeys(experiments))), plan, runs, states)
    if failures := failure_list(outcomes):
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


def _save_plan(
    store: Store, ids: list[str], jobs: tuple[PlannedJob, ...], name: str | None, resume: bool
) -> SweepPlan:
    """Into each of these experiments, with the jobs of earlier commands of the same sweep."""
    plans = read_plans(store, ids[0]) if name or resume else []
    name = name or _closest(plans, jobs) or datetime.now().strftime("%Y-%m-%d_%H-%M-%S-%f")
    before = [job for plan in plans if plan.name == name for job in plan.jobs]
    by_key = {job.key: job for job in (*before, *jobs)}
    plan = SweepPlan(name=name, started=time.time(), jobs=tuple(by_key.values()))
    for experiment_id in ids:
        save_plan(store, experiment_id, plan)
    return plan


def _varied_keys(jobs: Sequence[PlannedJob]) -> frozenset[str]:
    settings = {setting for job in jobs for setting in given(job.overrides).items()}
    values_per_key = Counter(key for key, _ in settings)
    return frozenset(key for key, count in values_per_key.items() if count > 1)


def _closest(plans: list[SweepPlan], jobs: Sequence[PlannedJob]) -> str | None:
    """The sweep that shares the most jobs, and among equals the latest."""
    keys = {job.key for job in jobs}
    shared = {plan.name: sum(job.key in keys for job in plan.jobs) for plan in plans}
    return max(shared, key=shared.__getitem__) if any(shared.values()) else None


def _outcomes(launch: Launch, runs: list[RunRecord]) -> Iterator[tuple[str, RunRecord]]:
    """Each job's label and run. `runs` has the latest first, with those that were not repeated."""
    latest = {run.tags.get("job_key"): run for run in reversed(runs)}
    for number, job in enumerate(launch.jobs):
        run = latest.get(job.key, RunRecord(state=MISSING))
        if number in launch.failures:
            run = replace(run, state="failed", tags={"error": launch.failures[number]})
        yield label(number, job.overrides, launch.worker.varied), run
