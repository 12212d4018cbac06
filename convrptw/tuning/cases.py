"""This module lists a study's training and test cases. A case is one instance with one seed.

Each instance is made from the config's `instance` section, with another name or path, size and
*draw*. A draw is a value of `instance.seed`, which decides the days on which customers order.
"""

import json
import random
from functools import lru_cache
from itertools import product
from typing import NamedTuple

from convrptw.config.instance_sets import expand
from convrptw.config.plain_values import ConfigValues
from convrptw.config.targets import build_instance
from convrptw.errors import InputError
from convrptw.model.instance import Instance
from convrptw.tuning.tune_config import Sample, TuneConfig


class Case(NamedTuple):
    # This is the instance's config section as JSON, which is cheaper to send to a worker than data.
    source: str
    # This digest of the instance's data is the same for all of its seeds.
    fingerprint: str
    customers: int
    # This is the solver's seed, and not the draw.
    seed: int
    # This is the number of customers, divided by the smallest number in training.
    size_ratio: float = 1.0
    # The solver's limit of effort or time is multiplied by this, as larger instances need more.
    limit_ratio: float = 1.0

    @property
    def instance(self) -> Instance:
        return _build(self.source)


CaseList = list[Case]  # the training or the test cases, in the order in which they are run


def train_and_test(section: ConfigValues, options: TuneConfig) -> tuple[CaseList, CaseList]:
    """Return the training and the test cases. `section` is the config's `instance` section."""
    train_sizes = options.train.customers
    smallest = min(train_sizes) if train_sizes else section.get("customers")

    def cases_of(sample: Sample, place: str) -> CaseList:
        sizes = sample.customers or train_sizes
        sources = map(json.dumps, _instance_sections(section, sample, sizes, place))
        distinct = {_build(source).fingerprint: source for source in sources}
        cases = []
        for (fingerprint, source), seed in product(distinct.items(), dict.fromkeys(sample.seeds)):
            customers = _build(source).customers
            # A run's limit grows with this ratio to the power of `tune.limit_growth`.
            ratio = customers / smallest if sizes and smallest else 1.0
            cases.append(
                Case(source, fingerprint, customers, seed, ratio, ratio**options.limit_growth)
            )
        # A trial is pruned (stopped early) if it does badly on its first cases, so these must be a
        # fair sample of all.
        random.Random(0).shuffle(cases)
        return cases

    train = cases_of(options.train, "tune.train")
    test = cases_of(options.test, "tune.test")
    seen = {case.fingerprint for case in train}
    for case in test:
        if case.fingerprint in seen:
            raise InputError(
                f"{case.instance.name} is in both tune.train and tune.test; give tune.test other"
                " draws or instances"
            )
    if len(test) < 2:
        raise InputError("tune.test needs at least two runs to give an interval")
    return train, test


def _instance_sections(
    section: ConfigValues, sample: Sample, sizes: list[int] | None, place: str
) -> list[ConfigValues]:
    """Return a copy of the `instance` section for each instance, draw and size of the sample.

    `sample` is the config's `tune.train` or `tune.test`, and `place` is that key, for messages.
    """
    # For each key of the section that is to vary, this lists the values that it takes.
    values: ConfigValues = {}
    key = "path" if "path" in section else "name"
    if key in section:
        names = sample.instances or [section[key]]
        if names == [None]:
            raise InputError(f"list the files in {place}.instances, as in [a.json,data/*.csv]")
        # `expand` replaces a set, such as `R1` or `data/*.csv`, by the instances in it.
        values[key] = expand(map(str, names), f"instance.{key}")
    # A file's orders are drawn only if `instance.days` spreads them over several days.
    if "seed" in section and section.get("days", 1) is not None:
        values["seed"] = sample.draws
    if sizes:
        if "customers" not in section:
            raise InputError(f"{place}.customers needs the key instance.customers")
        values["customers"] = sizes
    return [section | dict(zip(values, chosen)) for chosen in product(*values.values())]


@lru_cache(maxsize=1024)
def _build(source: str) -> Instance:
    return build_instance(json.loads(source))
