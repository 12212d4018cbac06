"""This module plans a sweep before any of its jobs runs.

It gives each job its *job key*, a digest of all that decides the job's result. The sweep's *plan*
lists its jobs and is kept in the store. Several commands can add to one sweep, either by its
`sweep.name` or, when they resume without a name, by the job keys that they share with its plan.
"""

import time
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from datetime import datetime
from pathlib import Path
from typing import NamedTuple

from convrptw.analysis.records import Runs, grouped
from convrptw.config.digested import without_neutral_values
from convrptw.config.overrides import Overrides, given
from convrptw.config.plain_values import digest, flatten
from convrptw.config.run_config import Config
from convrptw.config.targets import build_instance, build_solver
from convrptw.errors import InputError
from convrptw.runs.output_folder import file_digest
from convrptw.solvers.validation import require_flag
from convrptw.tracking.store import Store
from convrptw.tracking.sweep_plans import PlannedJob, PlannedJobs, SweepPlan, read_plans, save_plan

LONGEST_NAME = 200
# These sections of the config have no effect on a job's result.
_SECTIONS_WITHOUT_EFFECT = ("sweep", "tracking", "output")


class StoredSweep:
    """A sweep's plan and runs in the store. Making one adds this command's jobs to the plan."""

    def __init__(
        self,
        store: Store,
        experiments: Iterable[str],
        jobs: PlannedJobs,
        name: str | None,
        resume: bool,
    ) -> None:
        """`experiments` names the MLflow experiments that the jobs log to. Each gets the plan."""
        self.store = store
        # The experiments' names, by their ids.
        self.experiments = {store.experiment_id(one): one for one in dict.fromkeys(experiments)}
        plans = read_plans(store, next(iter(self.experiments))) if name or resume else []
        self.name = name or _name_for(jobs, plans)
        earlier_jobs = [job for plan in plans if plan.name == self.name for job in plan.jobs]
        by_key = {job.key: job for job in (*earlier_jobs, *jobs)}
        self.plan = SweepPlan(name=self.name, started=time.time(), jobs=tuple(by_key.values()))
        for experiment_id in self.experiments:
            save_plan(store, experiment_id, self.plan)

    def runs(self) -> Runs:
        """Read the runs of all of the sweep's commands, the latest first."""
        return self.store.runs(*self.experiments, sweep=self.name)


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
            return
        except InputError as error:
            refusals.append(error)
        except (Exception, SystemExit):  # A bug in the solver is for its job to record.
            return
    raise refusals[0]


def name_and_resume(configs: Sequence[Config]) -> tuple[str | None, bool]:
    """Return the checked values of `sweep.name` and `sweep.resume`."""
    section, *others = (config.values.get("sweep", {}) for config in configs)
    if any(other != section for other in others):
        raise InputError("sweep.name and sweep.resume must be the same for all jobs of a sweep")
    name = section.get("name")
    resume = section.get("resume", False)
    require_flag("sweep.resume", resume)
    if name is not None:
        name = str(name)
        if not (0 < len(name) <= LONGEST_NAME and name.isprintable()):
            raise InputError(f"sweep.name must be 1 to {LONGEST_NAME} printable characters")
    return name, resume


def plan_jobs(jobs: Sequence[Overrides], configs: Sequence[Config]) -> Iterator[PlannedJob]:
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


def varied_keys(jobs: PlannedJobs) -> set[str]:
    """Return the keys that the overrides of these jobs do not all set to the same value."""
    # `given` turns a job's `KEY=VALUE` overrides into a dict, and `^` finds the pairs that differ.
    first, *others = (given(job.overrides).items() for job in jobs)
    return {key for other in others for key, _ in first ^ other}


def naming_keys(jobs: PlannedJobs) -> list[str]:
    """Return the keys that a run's name must spell out, in the order in which they were typed.

    A name always has the instance, the solver, the model and the seed. These keys tell apart the
    jobs that agree in all four.

    The model is the value of `consistent`.
    """
    namesakes = grouped(jobs, lambda job: (job.instance, job.solver, job.consistent, job.seed))
    needed = {key for group in namesakes.values() for key in varied_keys(group)}
    needed -= {"instance.name", "solver", "consistent", "seed"}
    return [
        key
        for key in given(override for job in jobs for override in job.overrides)
        if key in needed
        and key.partition(".")[0] not in _SECTIONS_WITHOUT_EFFECT
        and not key.startswith(("hydra.", "hydra/"))
    ]


def _name_for(jobs: PlannedJobs, plans: list[SweepPlan]) -> str:
    """Return the name of the plan that shares the most jobs, or else the date and time.

    The latest plan comes first, and so wins a tie.
    """
    keys = {job.key for job in jobs}
    shared_jobs = {plan.name: sum(job.key in keys for job in plan.jobs) for plan in plans}
    if any(shared_jobs.values()):
        return max(shared_jobs, key=shared_jobs.__getitem__)
    return datetime.now().strftime("%Y-%m-%d_%H-%M-%S-%f")


def _instance_facts(section: object) -> _InstanceFacts:
    # If this fails, the job will fail in the same way, and record the cause.
    with suppress(Exception, SystemExit):
        instance = build_instance(section)
        return _InstanceFacts(instance.name, instance.customers, instance.fingerprint)
    return _InstanceFacts()


def _job_key(config: Config, instance: _InstanceFacts) -> str:
    """Digest the config, with the contents of the instance and the start in place of paths."""
    # `without_neutral_values` drops each config key that a later release added, if it has the value
    # at which it changes no result. So the jobs of older sweeps keep their job keys. Its second
    # argument names the section of the config.
    values = {
        key: without_neutral_values(value, key)
        for key, value in without_neutral_values(config.values, "top level").items()
        if key not in _SECTIONS_WITHOUT_EFFECT
    }
    # The fingerprint is a digest of the instance's data, and the start is an earlier plan's file.
    if instance.fingerprint:
        values["instance"] = [instance.name, instance.fingerprint]
    if isinstance(start := values.get("start"), str) and Path(start).is_file():
        values["start"] = file_digest(Path(start))
    return digest({key: value for key, value in flatten(values).items() if value is not None})
