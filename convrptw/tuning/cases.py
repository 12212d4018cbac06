"""The runs on which settings are compared: instances, each with a seed."""

import json
import random
from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import product
from typing import Any

from convrptw.config.instance_sets import expand
from convrptw.config.targets import build_instance
from convrptw.errors import InputError
from convrptw.model.instance import Instance
from convrptw.tuning.tune_config import Sample, TuneConfig


@dataclass(frozen=True)
class Case:
    source: str  # the instance's config section as JSON, cheaper to send to a worker than its data
    name: str
    fingerprint: str
    customers: int
    seed: int
    size_ratio: float = 1.0  # its customers over those of the smallest size in training
    limit_ratio: float = 1.0  # likewise for the limit of its runs

    @property
    def family(self) -> str:
        """The name of the benchmark instance that it is a draw of; for a file, empty."""
        return str(json.loads(self.source).get("name", ""))

    @property
    def instance(self) -> Instance:
        return _build(self.source)


def train_and_test(section: dict[str, Any], settings: TuneConfig) -> tuple[list[Case], list[Case]]:
    """`section` is the instance's config."""
    sizes = settings.train.customers
    smallest = min(sizes) if sizes else section.get("customers")
    samples = settings.train, replace(settings.test, customers=settings.test.customers or sizes)
    train, test = (_list_cases(section, each, smallest, settings.limit_growth) for each in samples)
    _require_unseen(train, test)
    return train, test


def _list_cases(
    section: dict[str, Any], sample: Sample, smallest: int | None, growth: float
) -> list[Case]:
    """In a fixed shuffled order, so that the first few are a fair sample of all."""
    sources = [json.dumps(source) for source in _sources(section, sample)]
    distinct = {_build(source).fingerprint: source for source in sources}
    cases = []
    for fingerprint, source in distinct.items():
        instance = _build(source)
        ratio = instance.customers / smallest if sample.customers and smallest else 1.0
        cases += [
            Case(source, instance.name, fingerprint, instance.customers, seed, ratio, ratio**growth)
            for seed in dict.fromkeys(sample.seeds)
        ]
    random.Random(0).shuffle(cases)
    return cases


def _require_unseen(train: list[Case], test: list[Case]) -> None:
    seen = {case.fingerprint for case in train}
    if repeated := [case.name for case in test if case.fingerprint in seen]:
        raise InputError(
            f"{repeated[0]} is in both tune.train and tune.test; give tune.test other draws"
            " or instances"
        )
    if len(test) < 2:
        raise InputError("tune.test needs at least two runs to give an interval")


def _sources(section: dict[str, Any], sample: Sample) -> list[dict[str, Any]]:
    key = "path" if "path" in section else "name"
    names: list[Any] = sample.instances or [section.get(key)]
    if names == [None] and key in section:
        raise InputError(f"list the files in {sample.place}.instances, as in [a.json,data/*.csv]")
    if key in section:
        names = expand(map(str, names), f"instance.{key}")
    # A file's orders are drawn only if it is told to spread over several days.
    draws = sample.draws if section.get("days", 1) is not None else [section.get("seed")]
    if sample.customers and "customers" not in section:
        raise InputError(f"{sample.place}.customers needs the key instance.customers")
    sizes: list[Any] = sample.customers or [section.get("customers")]
    variants = (
        {key: name, "seed": draw, "customers": size}
        for name, draw, size in product(names, draws, sizes)
    )
    return [{key: variant.get(key, section[key]) for key in section} for variant in variants]


@lru_cache(maxsize=1024)
def _build(source: str) -> Instance:
    return build_instance(json.loads(source))
