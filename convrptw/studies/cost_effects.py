"""What consistency costs in each setting, and how far the heuristic's figures can be trusted."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from statistics import fmean
from typing import NamedTuple

from convrptw.analysis.intervals import clustered_interval
from convrptw.analysis.records import RunRecord
from convrptw.formats.generator import instance_class
from convrptw.model.gap import TOLERANCE

SHARED_MAPS = {"R2": "R1", "RC2": "RC1"}  # classes with the locations of another

Draw = tuple[str, str]  # a benchmark instance, and the seed of its orders
Values = Mapping[Draw, float]
Plans = Mapping[Draw, RunRecord]


class Setting(NamedTuple):
    """The factors, named as in the `instance` section. The defaults are the paper's."""

    customers: float
    probability: float = 0.7
    days: float = 5
    service_factor: float = 1

    @property
    def is_free(self) -> bool:
        """With every day alike, the best single day is optimal in both models."""
        return self.probability == 1 or self.days == 1


class Estimate(NamedTuple):
    mean: float
    interval: tuple[float, float] | None  # 95%


@dataclass(frozen=True)
class Cost:
    """The plans of both models for the same draws, in one setting and by one method."""

    setting: Setting
    effort: float  # the limit of each run; infinite for the exact solver
    baseline: Plans
    consistent: Plans

    def on(self, draws: Iterable[Draw]) -> "Cost":
        kept = sorted(self.baseline.keys() & self.consistent.keys() & set(draws))
        models = ({draw: plans[draw] for draw in kept} for plans in self.models)
        return Cost(self.setting, self.effort, *models)

    @property
    def models(self) -> tuple[Plans, Plans]:
        return self.baseline, self.consistent

    @property
    def proven(self) -> bool:
        runs = (run for plans in self.models for run in plans.values())
        return all(run.tags.get("status") == "optimal" for run in runs)

    @property
    def vehicles(self) -> Values:
        return excess(self.consistent, self.baseline, "nv")

    @property
    def travel(self) -> Values:
        return travel_at_equal_fleets(self.consistent, self.baseline)

    @property
    def negative(self) -> int:
        """Known errors: a consistent plan is also a plan of the baseline."""
        extra = excess(self.consistent, self.baseline, "objective")
        return sum(value < -TOLERANCE for value in extra.values())


def costs_by_setting(runs: Iterable[RunRecord]) -> dict[Setting, list[Cost]]:
    """For each setting its methods, the weakest first. Of several seeds, the best plan counts."""
    plans: dict[tuple[Setting, float], dict[str, dict[Draw, RunRecord]]] = {}
    finished = (run for run in runs if run.finished)
    for run in sorted(finished, key=lambda run: run.metrics["objective"]):
        given = {key: run.number(f"instance.{key}") for key in Setting._fields}
        setting = Setting(**{key: value for key, value in given.items() if value is not None})
        method = setting, run.number("solver.effort") or math.inf
        model = plans.setdefault(method, {"false": {}, "true": {}})[run.params["consistent"]]
        model.setdefault((run.family, run.params["instance.seed"]), run)
    costs: dict[Setting, list[Cost]] = {}
    for (setting, effort), models in sorted(plans.items()):
        cost = Cost(setting, effort, models["false"], models["true"]).on(models["true"])
        if cost.baseline:
            costs.setdefault(setting, []).append(cost)
    return costs


def reported(methods: Sequence[Cost]) -> Cost:
    """The optima, or else the shorter runs: the longer ones cover only a sample."""
    return methods[-1] if methods[-1].effort == math.inf else methods[0]


def on_shared_draws(costs: Sequence[Cost]) -> list[Cost]:
    """So that they differ by their settings or methods, and not by their samples."""
    shared = set.intersection(*(set(cost.baseline) for cost in costs))
    return [cost.on(shared) for cost in costs] if shared else []


def series(costs: Sequence[Cost], factor: str) -> list[list[Cost]]:
    """The costs along one factor with the others at their defaults; one series for each size."""
    found: dict[float, list[Cost]] = {}
    others = {key: value for key, value in Setting._field_defaults.items() if key != factor}
    for cost in costs:
        if others.items() <= cost.setting._asdict().items():
            size = 0 if factor == "customers" else cost.setting.customers
            found.setdefault(size, []).append(cost)
    shared = (on_shared_draws(levels) for levels in found.values())
    return [levels for levels in shared if len(levels) > 1]


def excess(plans: Plans, others: Plans, metric: str) -> Values:
    return {draw: run.metrics[metric] - others[draw].metrics[metric] for draw, run in plans.items()}


def travel_excess(plans: Plans, others: Plans) -> Values:
    """In percent of the others' travel time."""
    extra = excess(plans, others, "tt")
    return {draw: 100 * value / others[draw].metrics["tt"] for draw, value in extra.items()}


def travel_at_equal_fleets(plans: Plans, others: Plans) -> Values:
    vehicles = excess(plans, others, "nv")
    return {
        draw: value for draw, value in travel_excess(plans, others).items() if not vehicles[draw]
    }


def change(before: Values, after: Values) -> Values:
    return {draw: after[draw] - value for draw, value in before.items() if draw in after}


def estimate(values: Values) -> Estimate | None:
    """The interval is the widest of those that count instances, classes or maps as independent.

    A class shares its customers and differs only in the windows, and there are just four maps.
    So few clusters can give too narrow an interval by chance, which the finer ones make up for.
    """
    if not values:
        return None
    numbers, names = list(values.values()), [name for name, _ in values]
    classes = [instance_class(name) or name for name in names]
    maps = [SHARED_MAPS.get(kind, kind) for kind in classes]
    intervals = (clustered_interval(numbers, clusters) for clusters in (names, classes, maps))
    widest = max(filter(None, intervals), key=lambda ends: ends[1] - ends[0], default=None)
    return Estimate(fmean(numbers), widest)


def worded(values: Values, digits: int, unit: str = "") -> str:
    """Such as `+1.8% (+1.2 to +2.4)`."""
    if not (found := estimate(values)):
        return ""
    mean, *ends = (f"{number:+z.{digits}f}" for number in (found.mean, *(found.interval or ())))
    return f"{mean}{unit} ({' to '.join(ends)})" if ends else f"{mean}{unit}"


def fleet(plans: Plans) -> int:
    return round(sum(run.metrics["nv"] for run in plans.values()))
