"""This module plans a sweep before any of its jobs runs.

It gives each job its *job key*, a digest of all that decides the job's result. The sweep's *plan*
lists its jobs and is kept in the store. Several commands can add to one sweep, either by its
`sweep.name` or, when they resume without a name, by the job keys that they share with its plan.
"""

import hashlib
import time
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from datetime import datetime
from pathlib import Path
from typing import NamedTuple

from convrptw.config.digested import counted_values
from convrptw.config.overrides import given
from convrptw.config.plain_values import digest, flatten
from convrptw.config.run_config import Config
from convrptw.config.targets import build_instance, build_solver
from convrptw.errors import InputError
from convrptw.solvers.validation import require_flag
from convrptw.tracking.store import Store
from convrptw.tracking.sweep_plans import PlannedJob, SweepPlan, read_plans, save_plan

LONGEST_NAME = 200
_SECTIONS_WITHOUT_EFFECT = ("sweep", "tracking", "output")  # on a job's result


class _InstanceFacts(NamedTuple):
    """What a plan needs of an instance. All are None if the instance cannot be built."""

    name: str | None = None
    customers: int | None = None
    fingerprint: str | None = None


def require_a_solver(configs: Sequence[Config]) -> None:
    """Refuse a sweep in which every job would fail on its solver's values."""
    refusals = []
    for config in configs:
        try:
            build_solver(config.values.get("solver"))
        except InputError as error:
            refusals.append(error)
            continue
        except (Exception, SystemExit):
            pass  # A bug in the solver is for its job to record.
        return
    raise refusals[0]


def name_and_resume(configs: Sequence[Config]) -> tuple[str | None, bool]:
    """Return the checked values of `sweep.name` and `sweep.resume`."""
    section, *others = (config.values.get("sweep", {}) for config in configs)
    if any(other != section for other in others):
        raise InputError("sweep.name and sweep.resume must be the same for all jobs of a sweep")
    name, resume = section.get("name"), section.get("resume", False)
    require_flag("sweep.resume", resume)
    if name is not None:
        name = str(name)
        if not (0 < len(name) <= LONGEST_NAME and name.isprintable()):
            raise InputError(f"sweep.name must be 1 to {LONGEST_NAME} printable characters")
    return name, resume


def plan_jobs(jobs: Sequence[tuple[str, ...]], configs: Sequence[Config]) -> Iterator[PlannedJob]:
    """Yield the plan's entry for each job, given the job's overrides and its config."""
    instances: dict[str, _InstanceFacts] = {}  # Many jobs share an instance, which is built once.
    for overrides, config in zip(jobs, configs, strict=True):
        section = config.values.get("instance")
        if (source := digest(section)) not in instances:
            instances[source] = _instance_facts(section)
        instance = instances[source]
        yield PlannedJob(
            key=_job_key(config, instance),
            overrides=overrides,
            instance=instance.name,
            customers=instance.customers,
            solver=config.solver_name,
            consistent=config.consistent,
            seed=config.seed,
        )


def store_plan(
    store: Store, experiment_ids: list[str], jobs: list[PlannedJob], name: str | None, resume: bool
) -> SweepPlan:
    """Add the jobs to the plan of their sweep, and save it in each of these experiments.

    Without a name, they resume the sweep that shares the most jobs, and among equals the latest.
    If there is none, they begin a sweep that is named after the date and time.
    """
    plans = read_plans(store, experiment_ids[0]) if name or resume else []
    keys = {job.key for job in jobs}
    shared_jobs = {plan.name: sum(job.key in keys for job in plan.jobs) for plan in plans}
    if not name and any(shared_jobs.values()):
        name = max(shared_jobs, key=shared_jobs.__getitem__)
    name = name or datetime.now().strftime("%Y-%m-%d_%H-%M-%S-%f")
    earlier_jobs = [job for plan in plans if plan.name == name for job in plan.jobs]
    by_key = {job.key: job for job in earlier_jobs + jobs}
    plan = SweepPlan(name=name, started=time.time(), jobs=tuple(by_key.values()))
    for experiment_id in experiment_ids:
        save_plan(store, experiment_id, plan)
    return plan


def varied_keys(jobs: Iterable[PlannedJob]) -> set[str]:
    """Return the keys that the overrides of these jobs do not all set to the same value."""
    first, *others = (given(job.overrides).items() for job in jobs)
    return {key for other in others for key, _ in first ^ other}


def naming_keys(jobs: Sequence[PlannedJob]) -> list[str]:
    """Return the keys that a run's name must spell out, in the order in which they were typed.

    A name always has the instance, the solver, the model and the seed. These keys tell apart the
    jobs that agree in all four.
    """
    namesakes = defaultdict(list)
    for job in jobs:
        namesakes[job.instance, job.solver, job.consistent, job.seed].append(job)
    needed = {key for group in namesakes.values() for key in varied_keys(group)}
    needed -= {"instance.name", "solver", "consistent", "seed"}
    return [
        key
        for key in given(override for job in jobs for override in job.overrides)
        if key in needed
        and key.partition(".")[0] not in _SECTIONS_WITHOUT_EFFECT
        and not key.startswith(("hydra.", "hydra/"))
    ]


def _instance_facts(section: object) -> _InstanceFacts:
    with suppress(
        Exception, SystemExit
    ):  # The job will fail in the same way, and record the cause.
        instance = build_instance(section)
        return _InstanceFacts(instance.name, instance.customers, instance.fingerprint)
    return _InstanceFacts()


def _job_key(config: Config, instance: _InstanceFacts) -> str:
    """Digest the config, with the contents of the instance and the start in place of paths."""
    values = counted_values(config.values)
    for section in _SECTIONS_WITHOUT_EFFECT:
        values.pop(section, None)
    if instance.fingerprint:
        values["instance"] = [instance.name, instance.fingerprint]
    if isinstance(start := values.get("start"), str) and Path(start).is_file():
        values["start"] = hashlib.sha256(Path(start).read_bytes()).hexdigest()
    return digest({key: value for key, value in flatten(values).items() if value is not None})
