"""From a sweep's overrides to its jobs, each with a key that says what it computes."""

import hashlib
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache
from itertools import product
from pathlib import Path
from typing import Any

from hydra.core.config_loader import ConfigLoader
from hydra.core.hydra_config import HydraConfig
from hydra.core.override_parser.overrides_parser import OverridesParser
from hydra.core.override_parser.types import Override
from omegaconf import DictConfig, OmegaConf

from convrptw.errors import InputError
from convrptw.runs.building import build_instance
from convrptw.runs.config import Config, flatten, read_composed
from convrptw.runs.instance_sets import NAME_KEY, expand, members
from convrptw.runs.sweeps.plans import PlannedJob, digest

_YAML = {"True": "true", "False": "false"}
_WITHOUT_EFFECT = ("sweep", "tracking", "output")  # on a job's result


@dataclass(frozen=True)
class _InstanceFacts:
    name: str | None = None
    customers: int | None = None
    fingerprint: str | None = None


def combinations(
    loader: ConfigLoader, master: DictConfig, arguments: Sequence[str]
) -> list[tuple[str, ...]]:
    """The overrides of each job. A later argument replaces an earlier one with the same key."""
    choices: dict[str, list[str]] = {}
    for override in OverridesParser.create(loader).parse_overrides(list(arguments)):
        if not override.is_sweep_override():
            values = [override.get_value_element_as_str()]
        elif override.is_discrete_sweep():
            values = [_YAML.get(text, text) for text in map(str, override.sweep_string_iterator())]
        else:
            raise InputError(f"{override.input_line}: a sweep takes a list of values or a range()")
        if not values:
            raise InputError(f"{override.input_line} has no values")
        key = override.get_key_element()
        choices[key] = expand(values) if override.key_or_group == NAME_KEY else values
    if not any(key.lstrip("+~") == NAME_KEY for key in choices) and (
        names := members(OmegaConf.select(master, NAME_KEY, throw_on_resolution_failure=False))
    ):
        choices[NAME_KEY] = names
    return list(product(*([f"{key}={value}" for value in choices[key]] for key in choices)))


def plan_jobs(
    loader: ConfigLoader, master: DictConfig, jobs: Sequence[tuple[str, ...]]
) -> Iterator[tuple[PlannedJob, Config]]:
    """Compose each job's config, so that a mistake shows before anything runs."""
    instances: dict[str, _InstanceFacts] = {}
    for number, (overrides, composed) in enumerate(zip(jobs, _compose(loader, master, jobs))):
        composed.hydra.job.num = number
        config = _read(composed)
        source = digest(config.values.get("instance"))
        if source not in instances:
            instances[source] = _facts(config)
        instance = instances[source]
        planned = PlannedJob(
            key=_job_key(config, instance),
            overrides=overrides,
            instance=instance.name,
            customers=instance.customers,
            solver=config.solver_name,
            consistent=config.consistent,
            seed=config.seed,
        )
        yield planned, config


def _compose(
    loader: ConfigLoader, master: DictConfig, jobs: Sequence[tuple[str, ...]]
) -> Iterator[DictConfig]:
    """Composing takes 0.1 s, so jobs that differ only in plain values refill one config."""
    parser = OverridesParser.create(loader)

    @cache
    def plain_value(override: str) -> Override | None:
        parsed = parser.parse_override(override)
        key = parsed.key_or_group
        is_plain = parsed.get_key_element() == key and not isinstance(parsed.value(), dict)
        return parsed if is_plain and not loader.get_group_options(key) else None

    reusable: dict[tuple[str, ...], DictConfig] = {}
    for overrides in jobs:
        shape = tuple(text.partition("=")[0] if plain_value(text) else text for text in overrides)
        if shape in reusable:
            composed = reusable[shape]
            for override in filter(None, map(plain_value, overrides)):
                OmegaConf.update(composed, override.key_or_group, override.value())
        else:
            composed = loader.load_sweep_config(master, list(overrides))
            if "${hydra:" not in str(composed):  # else its values depend on the job's overrides
                reusable[shape] = composed
        yield composed


def _read(composed: DictConfig) -> Config:
    """A value may refer to Hydra's own config, as `seed=${hydra:job.num}` does."""
    current: Any = HydraConfig.instance()
    before, current.cfg = current.cfg, composed
    try:
        return read_composed(composed)
    finally:
        current.cfg = before


def _facts(config: Config) -> _InstanceFacts:
    try:
        instance = build_instance(config)
    except (Exception, SystemExit):
        return _InstanceFacts()  # its job will fail in the same way, and record the cause
    return _InstanceFacts(instance.name, instance.customers, instance.fingerprint)


def _job_key(config: Config, instance: _InstanceFacts) -> str:
    values = {key: value for key, value in config.values.items() if key not in _WITHOUT_EFFECT}
    if instance.fingerprint:
        values["instance"] = [instance.name, instance.fingerprint]
    if isinstance(start := values.get("start"), str) and Path(start).is_file():
        values["start"] = hashlib.sha256(Path(start).read_bytes()).hexdigest()
    return digest({key: value for key, value in flatten(values).items() if value is not None})
