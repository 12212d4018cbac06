"""A tracked run as plain values, which is all that the analysis knows of it.

`tracking/` reads these records from MLflow. A record has MLflow's three kinds of data: *params* are
the run's flattened config, *tags* are facts about it in words, and *metrics* are its results. Among
the metrics, `nv` is the number of vehicles and `tt` the travel time.

A *draw* is an instance that was made from a benchmark instance, such as R101, by drawing its orders
at random. All draws of one benchmark instance are a *family*.

A plan's *route cost* is its objective without the cost of the vehicles. Without a cost on time, it
is the travel time.
"""

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from statistics import fmean
from typing import TypeVar

from convrptw.model.gap import TIME_COSTS, percent_above
from convrptw.model.rules import SETTINGS
from convrptw.model.rules.rule import Limit
from convrptw.solvers.protocol import Progress

FINISHED, MISSING = "finished", "missing"
# The percentage above the reference's travel time. The logged metric `gap_tt` is the same, but
# exists only where the plan has as many vehicles as the reference.
EXTRA_TRAVEL = "extra_travel"
# Under a cost on time these take the place of travel, since a better plan may then travel more.
ROUTE_COST, EXTRA_ROUTE_COST = "route_cost", "extra_route_cost"
# The config groups whose keys a solver's file copies, as `solver.alpha` copies `ts.alpha`.
SOLVER_GROUPS = ("ts",)
# `RULE_KEYS` are the params that add an optional rule to an instance, and `LIMIT_KEYS` are those
# that are upper limits. Where a sweep varies several limits, its report is about the first in
# `LIMIT_KEYS`. As the order is reversed, that is the one that comes last in the model's `RULES`.
RULE_KEYS = {f"instance.{key}": rule for key, rule in reversed(SETTINGS.items())}
LIMIT_KEYS = [key for key, rule in RULE_KEYS.items() if isinstance(rule, Limit)]
DRIVER_LIMIT = "instance.max_drivers_per_customer"

Keys = Sequence[str]  # of params, tags or metrics
ValuesByKey = Mapping[str, str]  # of params or tags

_Item = TypeVar("_Item")
_Key = TypeVar("_Key")


@dataclass(frozen=True, kw_only=True)
class RunRecord:
    """One run in the store, or a job that a sweep planned but never started."""

    id: str = ""  # empty for a job that never started
    name: str = ""
    state: str = FINISHED  # or "failed", "killed", "running", "missing"
    experiment_id: str = ""
    started: float = 0  # in milliseconds since the epoch
    params: ValuesByKey = field(default_factory=dict)
    tags: ValuesByKey = field(default_factory=dict)
    metrics: Mapping[str, float] = field(default_factory=dict)
    history: Sequence[Progress] = ()  # each improvement of its best plan, if those were loaded
    typed_keys: frozenset[str] = frozenset()  # the params that its sweep's command line set

    @property
    def finished(self) -> bool:
        return self.state == FINISHED

    @property
    def instance(self) -> str:
        """The instance's name. A run that failed early has only what its config says."""
        return self.tags.get("instance") or self.params.get("instance.path") or self.family

    @property
    def fingerprint(self) -> str:
        """The digest of the instance's data."""
        return self.tags.get("fingerprint", "")

    @property
    def identity(self) -> tuple[str, str]:
        """A key that differs between two instances if their names or their data do."""
        return self.instance, self.fingerprint

    @property
    def family(self) -> str:
        """The benchmark instance that this one was drawn from. A file is a family of its own."""
        return self.params.get("instance.name", "").upper() or self.fingerprint

    @property
    def time_costs(self) -> tuple[float, ...]:
        """Its `time_cost` and `balance_cost`."""
        return tuple(self.number(key) or 0.0 for key in TIME_COSTS)

    def route_cost(self, prefix: str = "") -> float:
        """Return that of the run's plan, or with the prefix `reference_`, of its reference."""
        fleet_cost = float(self.params["vehicle_cost"]) * self.metrics[f"{prefix}nv"]
        return self.metrics[f"{prefix}objective"] - fleet_cost

    def setting(self, key: str) -> str | None:
        """Return the tag of this name, or else the param."""
        return self.tags.get(key, self.params.get(key))

    def value(self, metric: str) -> float | None:
        """Return a logged metric, or work out `EXTRA_TRAVEL` or one of the route costs."""
        if metric == EXTRA_TRAVEL and "reference_tt" in self.metrics:
            return percent_above(self.metrics["tt"], self.metrics["reference_tt"])
        if metric == EXTRA_ROUTE_COST and "reference_nv" in self.metrics:
            return percent_above(self.route_cost(), self.route_cost("reference_"))
        return self.route_cost() if metric == ROUTE_COST else self.metrics.get(metric)

    def number(self, key: str) -> float | None:
        """Return the value of a param, if that is a number."""
        try:
            return float(self.params[key])
        except (KeyError, ValueError):
            return None


Runs = Sequence[RunRecord]


def grouped(items: Iterable[_Item], key: Callable[[_Item], _Key]) -> dict[_Key, list[_Item]]:
    """Collect the items that have the same key. Both keys and items keep their order."""
    groups: dict[_Key, list[_Item]] = {}
    for item in items:
        groups.setdefault(key(item), []).append(item)
    return groups


def only_finished(runs: Runs) -> Runs:
    return [run for run in runs if run.finished]


def counts_time(runs: Runs) -> bool:
    """Tell whether any of the runs has a cost on time."""
    return any(any(run.time_costs) for run in runs)


def having(runs: Runs, key: str, value: str) -> Runs:
    """Select the runs in which a tag or param has this value."""
    return [run for run in runs if run.setting(key) == value]


def by_instance(runs: Runs) -> Mapping[object, Runs]:
    """Collect the finished runs on each instance."""
    return grouped(only_finished(runs), lambda run: run.identity)


def mean_of(runs: Runs, metric: str) -> float | None:
    """Average a metric over the finished runs that have it, or return None if none has.

    The seeds of each instance are averaged first, so that every instance weighs the same.
    """
    means = []
    for seeds in by_instance(runs).values():
        if values := [value for run in seeds if (value := run.value(metric)) is not None]:
            means.append(fmean(values))
    return fmean(means) if means else None


def natural_order(text: str) -> list[tuple[float, str]]:
    """Return a sort key under which 0.5 comes before 2, and R2 before R10."""
    parts = re.split(r"([0-9]+(?:\.[0-9]+)?(?:e-?[0-9]+)?)", text)  # every second one is a number
    return [(float(part), "") if place % 2 else (0, part) for place, part in enumerate(parts)]
