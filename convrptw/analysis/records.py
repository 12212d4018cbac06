"""A tracked run as plain values: all that the analysis knows of it."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from statistics import fmean

from convrptw.model.gap import percent_above
from convrptw.solvers.protocol import Progress

FINISHED, MISSING = "finished", "missing"
EXTRA_TRAVEL = "extra_travel"  # percent above the reference's; unlike `gap_tt`, at any fleet
SOLVER_GROUPS = ("ts",)  # config groups that a solver's file mirrors: `ts.alpha` as `solver.alpha`
LIMIT_KEYS = ("instance.max_arrival_spread", "instance.max_duration")
RULE_KEYS = ("instance.schedule", *LIMIT_KEYS)  # they add rules to any instance


@dataclass(frozen=True, kw_only=True)
class RunRecord:
    id: str = ""  # empty for a planned job that has no run
    name: str = ""
    state: str = FINISHED  # or "failed", "killed", "running", "missing"
    experiment_id: str = ""
    started: float = 0  # in milliseconds since the epoch
    params: Mapping[str, str] = field(default_factory=dict)
    tags: Mapping[str, str] = field(default_factory=dict)
    metrics: Mapping[str, float] = field(default_factory=dict)
    history: Sequence[Progress] = ()
    typed_keys: frozenset[str] = frozenset()  # those that its sweep's command set for it

    @property
    def finished(self) -> bool:
        return self.state == FINISHED

    @property
    def instance(self) -> str:
        return self.tags.get("instance") or self.params.get("instance.path") or self.family

    @property
    def identity(self) -> tuple[str, str]:
        """Tells apart instances that share a name, and names that share their data."""
        return self.instance, self.tags.get("fingerprint", "")

    @property
    def base_identity(self) -> tuple[str, str]:
        """The same for one instance under any values of the `RULE_KEYS`."""
        fingerprint = self.tags.get("base_fingerprint") or self.tags.get("fingerprint", "")
        return self.params.get("instance.name", "").upper(), fingerprint

    @property
    def family(self) -> str:
        """The same for all draws of one benchmark instance, which are not independent."""
        return self.params.get("instance.name", "").upper() or self.tags.get("fingerprint", "")

    def setting(self, key: str) -> str | None:
        return self.tags.get(key, self.params.get(key))

    def value(self, metric: str) -> float | None:
        """A logged metric, or `EXTRA_TRAVEL`."""
        if metric == EXTRA_TRAVEL and "reference_tt" in self.metrics:
            return percent_above(self.metrics["tt"], self.metrics["reference_tt"])
        return self.metrics.get(metric)

    def number(self, key: str) -> float | None:
        """The value of a param, if that is a number."""
        try:
            return float(self.params[key])
        except (KeyError, ValueError):
            return None


def by_instance(runs: Iterable[RunRecord]) -> dict[tuple[str, str], list[RunRecord]]:
    """The finished runs of each instance."""
    seeds: dict[tuple[str, str], list[RunRecord]] = {}
    for run in runs:
        if run.finished:
            seeds.setdefault(run.identity, []).append(run)
    return seeds


def shared_instances(
    first: Sequence[RunRecord], second: Sequence[RunRecord]
) -> list[tuple[list[RunRecord], list[RunRecord]]]:
    """The finished runs of both, for each instance that both have finished.

    Runs under different rules are paired only if it was the settings that made them differ.
    """
    rules = [
        {tuple(run.params.get(key, "null") for key in RULE_KEYS) for run in runs if run.finished}
        for runs in (first, second)
    ]
    across_rules = rules[0].isdisjoint(rules[1])
    pairs: dict[tuple[str, str], tuple[list[RunRecord], list[RunRecord]]] = {}
    for side, runs in enumerate((first, second)):
        for run in (run for run in runs if run.finished):
            # The same data under two names is one instance, and no further evidence.
            key = run.base_identity if across_rules else ("", run.identity[1])
            pairs.setdefault(key, ([], []))[side].append(run)
    return [pairs[key] for key in sorted(pairs) if all(pairs[key])]


def mean_of(runs: Iterable[RunRecord], metric: str) -> float | None:
    """Over the seeds of each instance first, so that every instance weighs the same."""
    values = (
        [value for run in seeds if (value := run.value(metric)) is not None]
        for seeds in by_instance(runs).values()
    )
    means = [fmean(of_instance) for of_instance in values if of_instance]
    return fmean(means) if means else None


def natural_order(text: str) -> list[tuple[float, str]]:
    """A sort key under which 0.5 comes before 2, and R2 before R10."""
    parts = re.split(r"([0-9]+(?:\.[0-9]+)?(?:e-?[0-9]+)?)", text)
    return [(float(part), "") if odd % 2 else (0, part) for odd, part in enumerate(parts)]
