"""The `tune` section of the config."""

import re
from dataclasses import dataclass, field
from typing import Any

from convrptw.config.run_config import Config
from convrptw.errors import InputError
from convrptw.solvers.validation import require_choice, require_count, require_flag, require_number


@dataclass(frozen=True, kw_only=True)
class Sample:
    """The instances, sizes, draws and seeds on which settings are compared."""

    place: str
    instances: list[str] | None
    draws: list[int]
    seeds: list[int]
    customers: list[int] | None = None

    def __post_init__(self) -> None:
        for key, values in (("draws", self.draws), ("seeds", self.seeds)):
            self._require_list(key, values)
            for value in values:
                require_count(f"each of {self.place}.{key}", value)
        if self.instances is not None:
            self._require_list("instances", self.instances)
        if self.customers is not None:
            self._require_list("customers", self.customers)
            for size in self.customers:
                require_count(f"each of {self.place}.customers", size, least=1)

    def _require_list(self, key: str, values: object) -> None:
        if not isinstance(values, list) or not values:
            raise InputError(f"{self.place}.{key} must be a list such as [a,b]; got {values!r}")


@dataclass(frozen=True, kw_only=True)
class TuneConfig:
    name: str | None
    space: dict[str, Any]
    score: str
    measure: str
    penalty: float
    prune_below: float
    train: Sample
    test: Sample
    trials: int
    time_limit: float | None
    workers: int | None
    storage: str | None = field(repr=False)
    limit_growth: float = 2
    ablation: bool = True

    def __post_init__(self) -> None:
        require_choice("tune.score", self.score, ("reach", "area"))
        require_choice("tune.measure", self.measure, ("effort", "seconds"))
        require_number("tune.penalty", self.penalty, least=1)
        require_number("tune.prune_below", self.prune_below, most=0.5)
        require_number("tune.limit_growth", self.limit_growth, most=4)
        require_flag("tune.ablation", self.ablation)
        require_count("tune.trials", self.trials, least=1)
        require_number("tune.time_limit", self.time_limit, optional=True)
        require_count("tune.workers", self.workers, least=1, optional=True)
        if self.name is not None and not re.fullmatch(r"[A-Za-z][\w-]{0,79}", self.name, re.ASCII):
            raise InputError(
                "tune.name also names a config file, so it takes a letter and then up to 79 "
                f"letters, digits, - or _; got {self.name!r}"
            )
        if self.storage is not None and "://" not in str(self.storage):
            raise InputError("tune.storage must be a URL, such as sqlite:///studies.db")
        if shared := set(self.train.seeds) & set(self.test.seeds):
            raise InputError(f"tune.test.seeds must be unseen, but tune.train has {min(shared)}")


def read_tune_config(config: Config) -> TuneConfig:
    section = config.values["tune"]
    for key in ("target", "start", "change_cost", "frozen_days", "clear_absences"):
        if config.values.get(key) is not None:
            raise InputError(f"{key} belongs to one instance, so tuning cannot use it")
    try:
        samples = {key: Sample(place=f"tune.{key}", **section[key]) for key in ("train", "test")}
        return TuneConfig(**section | samples)
    except (KeyError, TypeError) as error:
        raise InputError(f"the tune section has a missing or unknown key: {error}") from error
