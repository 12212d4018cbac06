"""Compares two settings on the instances that both have finished.

The runs of the *baseline* and of the *other* setting on one instance are a *pair*. Taking
differences within pairs removes the large differences between instances. A *measure* is what is
compared: a metric such as `nv` (vehicles) or `tt` (travel time), or one of the percentages below.

A *draw* is an instance that was made from a benchmark instance by drawing its orders at random.
`run.family` names that benchmark instance, and `run.fingerprint` is a digest of the draw's own
data.
"""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from statistics import fmean
from typing import NamedTuple

from convrptw.analysis.intervals import CONFIDENCE, Estimate, clustered_interval
from convrptw.analysis.records import (
    ROUTE_COST,
    RULE_KEYS,
    RunRecord,
    Runs,
    grouped,
    mean_of,
    only_finished,
)

# In these measures, the baseline's value in each pair counts as 100.
TRAVEL_PERCENT = "tt, %"
TRAVEL_PERCENT_AT_EQUAL_FLEETS = "tt, % at equal nv"
OBJECTIVE_PERCENT = "objective, %"
ROUTE_COST_PERCENT_AT_EQUAL_FLEETS = "route_cost, % at equal nv"
TIME_WORKED_PERCENT = "time_worked, %"
LONGEST_WEEK_PERCENT = "week_max, %"
_METRIC_OF_PERCENTAGE = {
    TRAVEL_PERCENT: "tt",
    TRAVEL_PERCENT_AT_EQUAL_FLEETS: "tt",
    OBJECTIVE_PERCENT: "objective",
    ROUTE_COST_PERCENT_AT_EQUAL_FLEETS: ROUTE_COST,
    TIME_WORKED_PERCENT: "time_worked",
    LONGEST_WEEK_PERCENT: "week_max",
}
_AT_EQUAL_FLEETS = (TRAVEL_PERCENT_AT_EQUAL_FLEETS, ROUTE_COST_PERCENT_AT_EQUAL_FLEETS)
FLEET_AND_TRAVEL = ("nv", "tt", TRAVEL_PERCENT, TRAVEL_PERCENT_AT_EQUAL_FLEETS)

# A clear difference needs this many. Two may agree by chance, which gives an interval of no width.
FEWEST_CLUSTERS = 3
TIE = 1e-9  # a difference up to this is rounding error
# This param draws other days to choose from, and leaves the orders as they are.
_PATTERN_SHARE = "instance.pattern_share"


class Pair(NamedTuple):
    """The runs of two settings on one instance, or with one seed if there is no other instance."""

    instance: int  # numbers the instances that the settings share
    cluster: object  # pairs in one cluster are not independent
    baseline: Runs
    other: Runs


PairValues = tuple[Pair, float, float]  # with the baseline's value and the other setting's


@dataclass(frozen=True)
class Difference(Estimate):
    """The other setting minus the baseline, over the pairs in which both have the measure."""

    measure: str
    baseline: float  # the baseline's mean
    other: float  # the other setting's mean
    # The numbers of instances, clusters and pairs that the difference rests on.
    instances: int
    clusters: int
    pairs: int
    # The numbers of pairs in which the other setting's value is lower, equal or higher.
    lower: int
    equal: int
    higher: int

    @property
    def is_clear(self) -> bool:
        """Whether the interval excludes 0, and rests on enough independent values."""
        low, high = self.interval or (0, 0)
        return self.clusters >= FEWEST_CLUSTERS and (low > TIE or high < -TIE)

    def is_convincing(self, confidence: float = CONFIDENCE) -> bool:
        """Tell whether a finding may claim this difference. Its interval has this confidence."""
        # `isclose` compares the two ends of the interval.
        if self.measure == "nv" and self.mean and math.isclose(*self.interval or (0, 0)):
            # Fleets are whole numbers, so a few instances can all differ alike by chance. That
            # leaves an interval without width, and the sign test decides instead.
            # This is the chance that so many independent clusters of instances all agree in sign.
            return 2 * 0.5**self.clusters <= 1 - confidence
        return self.is_clear


def paired_runs(baseline: Runs, other: Runs) -> list[Pair]:
    """Pair the finished runs on each instance that both settings have.

    All draws of one benchmark instance form a cluster. If that leaves a single cluster, each draw
    is its own, and with a single draw each seed is. An interval then holds for that instance only.
    """
    shared = _runs_on_shared_instances(only_finished(baseline), only_finished(other))
    if len(shared) == 1:
        first, second = (grouped(runs, lambda run: run.params.get("seed")) for runs in shared[0])
        if first.keys() == second.keys():
            return [Pair(0, seed, first[seed], second[seed]) for seed in first]
    has_families = len({runs[0].family for runs, _ in shared}) > 1
    return [
        Pair(number, runs[0].family if has_families else number, runs, other_runs)
        for number, (runs, other_runs) in enumerate(shared)
    ]


def share_all_instances(first: Runs, second: Runs) -> bool:
    """Tell whether every finished run of the two settings belongs to a pair."""
    paired = sum(len(pair.baseline) + len(pair.other) for pair in paired_runs(first, second))
    return paired == len(only_finished([*first, *second]))


def paired_differences(
    baseline: Runs, other: Runs, measures: Iterable[str], confidence: float = CONFIDENCE
) -> list[Difference]:
    """Return the difference in each measure. A measure that no pair has is left out."""
    pairs = paired_runs(baseline, other)
    return [
        difference(measure, values, confidence)
        for measure in measures
        if (values := list(_measured(pairs, measure)))
    ]


def difference(measure: str, values: Sequence[PairValues], confidence: float) -> Difference:
    """Sum up the values that the pairs have in this measure."""
    pairs, before, after = zip(*values)
    changes = [second - first for _, first, second in values]
    clusters = [pair.cluster for pair in pairs]
    return Difference(
        mean=fmean(after) - fmean(before),
        interval=clustered_interval(changes, clusters, confidence),
        measure=measure,
        baseline=fmean(before),
        other=fmean(after),
        instances=len({pair.instance for pair in pairs}),
        clusters=len(set(clusters)),
        pairs=len(pairs),
        lower=sum(change < -TIE for change in changes),
        equal=sum(abs(change) <= TIE for change in changes),
        higher=sum(change > TIE for change in changes),
    )


def _runs_on_shared_instances(*sides: Runs) -> list[tuple[Runs, Runs]]:
    """Return the runs of both sides for each instance that both have.

    Instances are matched by their data, since a copy under another name is no further evidence.
    An optional rule is part of that data. So if the two sides set different rules, which is then
    what they are compared for, their instances are matched by the data without those rules.
    Sides that differ in the share of customers with patterns have the same orders too.
    """

    def differ_in(keys: Iterable[str]) -> bool:
        """Tell whether the sides share no combination of these params' values."""
        first, second = (
            {tuple(run.params.get(key, "null") for key in keys) for run in runs} for runs in sides
        )
        return not first & second

    rules_differ, patterns_differ = differ_in(RULE_KEYS), differ_in([_PATTERN_SHARE])

    def instance_key(run: RunRecord) -> tuple:
        if patterns_differ:
            # The generator ends the name with the share, as in `R101-n20-s0-patterns0.5`.
            return (run.instance.partition("-patterns")[0],)
        if rules_differ:
            name = run.params.get("instance.name", "").upper()
            # The base fingerprint is that of the instance without the rules that a config key adds.
            return name, run.tags.get("base_fingerprint") or run.fingerprint
        return (run.fingerprint,)

    first, second = (grouped(runs, instance_key) for runs in sides)
    return [(first[key], second[key]) for key in sorted(first) if key in second]


def _measured(pairs: list[Pair], measure: str) -> Iterator[PairValues]:
    """Yield the values of each pair in which both settings have this measure."""
    metric = _METRIC_OF_PERCENTAGE.get(measure, measure)
    for pair in pairs:
        first = mean_of(pair.baseline, metric)
        second = mean_of(pair.other, metric)
        if first is None or second is None:
            continue
        if metric == measure:
            yield pair, first, second
            continue
        fleets_are_equal = mean_of(pair.baseline, "nv") == mean_of(pair.other, "nv")
        if first and (fleets_are_equal or measure not in _AT_EQUAL_FLEETS):
            yield pair, 100.0, 100 * second / first
