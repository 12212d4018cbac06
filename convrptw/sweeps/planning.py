"""A sweep's jobs, each with a key that says what it computes."""

import hashlib
from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from convrptw.config.digested import digested_solver, digested_ts
from convrptw.config.overrides import given
from convrptw.config.plain_values import digest, flatten
from convrptw.config.run_config import Config
from convrptw.config.targets import build_instance, build_solver
from convrptw.errors import InputError
from convrptw.tracking.sweep_plans import PlannedJob

_WITHOUT_EFFECT = ("sweep", "tracking", "output")  # on a job's result


class _InstanceFacts(NamedTuple):
    name: str | None = None
    customers: int | None = None
    fingerprint: str | None = None


def plan_jobs(jobs: Sequence[tuple[str, ...]], configs: Sequence[Config]) -> Iterator[PlannedJob]:
    """`jobs` has the overrides of each job."""
    instances: dict[str, _InstanceFacts] = {}
    for overrides, config in zip(jobs, configs, strict=True):
        source = digest(config.values.get("instance"))
        if source not in instances:
            instances[source] = _facts(config)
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


def naming_keys(jobs: Sequence[PlannedJob]) -> tuple[str, ...]:
    """The keys that tell apart jobs with one instance, solver, model and seed."""
    namesakes = defaultdict(list)
    for job in jobs:
        namesakes[job.instance, job.solver, job.consistent, job.seed].append(given(job.overrides))
    return tuple(
        key
        for key in dict.fromkeys(key for job in jobs for key in given(job.overrides))
        if key not in ("instance.name", "solver", "consistent", "seed")  # a name has these anyway
        and key.partition(".")[0] not in (*_WITHOUT_EFFECT, "hydra")
        and not key.startswith("hydra/")
        and any(len({one.get(key) for one in same}) > 1 for same in namesakes.values())
    )


def require_a_solver(configs: Sequence[Config]) -> None:
    """Refuse a sweep in which every job would fail on its solver's values."""
    refusals = []
    with suppress(Exception, SystemExit):  # a solver's own bug is for its job to record
        for config in configs:
            try:
                build_solver(config.values.get("solver"))
                return
            except InputError as error:
                refusals.append(error)
    if len(refusals) == len(configs):
        raise refusals[0]


def _facts(config: Config) -> _InstanceFacts:
    with suppress(Exception, SystemExit):  # its job will fail in the same way, and record the cause
        instance = build_instance(config.values.get("instance"))
        return _InstanceFacts(instance.name, instance.customers, instance.fingerprint)
    return _InstanceFacts()


def _job_key(config: Config, instance: _InstanceFacts) -> str:
    """Keys that are null are left out, so that the config can gain such keys."""
    values = {key: value for key, value in config.values.items() if key not in _WITHOUT_EFFECT}
    values["solver"] = digested_solver(values.get("solver"))
    values["ts"] = digested_ts(values.get("ts"))
    if instance.fingerprint:
        values["instance"] = [instance.name, instance.fingerprint]
    if isinstance(start := values.get("start"), str) and Path(start).is_file():
        values["start"] = hashlib.sha256(Path(start).read_bytes()).hexdigest()
    return digest({key: value for key, value in flatten(values).items() if value is not None})
