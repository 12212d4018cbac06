"""Two settings on the same instances: the mean difference in a measure, and its interval."""

from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass
from statistics import fmean
from typing import NamedTuple

from convrptw.analysis.intervals import CONFIDENCE, clustered_interval
from convrptw.analysis.records import RunRecord, mean_of, shared_instances

TRAVEL_PERCENT, TRAVEL_PERCENT_AT_EQUAL_FLEETS = "tt, %", "tt, % at equal nv"
OBJECTIVE_PERCENT = "objective, %"
FEWEST_CLUSTERS = 3  # for a clear difference: two may agree by chance, and leave no interval
_PERCENT_OF = {
    TRAVEL_PERCENT: "tt",
    TRAVEL_PERCENT_AT_EQUAL_FLEETS: "tt",
    OBJECTIVE_PERCENT: "objective",
}
_TIE = 1e-9


class Pair(NamedTuple):
    """The runs of two settings on one instance, or with one seed if there is no other instance."""

    instance: int  # a number that tells it from the other pairs' instances
    cluster: Hashable  # pairs in one cluster are not independent
    baseline: Sequence[RunRecord]
    other: Sequence[RunRecord]


@dataclass(frozen=True, kw_only=True)
class Difference:
    """Other minus baseline, over the pairs in which both have the measure."""

    measure: str
    baseline: float
    other: float
    interval: tuple[float, float] | None
    instances: int
    clusters: int
    lower: int  # these three count pairs
    equal: int
    higher: int

    @property
    def mean(self) -> float:
        return self.other - self.baseline

    @property
    def pairs(self) -> int:
        return self.lower + self.equal + self.higher

    @property
    def is_clear(self) -> bool:
        """Whether the interval excludes 0, and rests on enough independent values."""
        low, high = self.interval or (0, 0)
        return self.clusters >= FEWEST_CLUSTERS and (low > _TIE or high < -_TIE)


def paired_runs(baseline: Sequence[RunRecord], other: Sequence[RunRecord]) -> list[Pair]:
    """The finished runs on the instances that both settings have.

    All draws of one benchmark instance form a cluster. If that leaves a single cluster, each draw
    is its own, and with a single draw each seed is. An interval then holds for that instance only.
    """
    shared = shared_instances(baseline, other)
    if len(shared) == 1 and (by_seed := _by_seed(*shared[0])):
        return by_seed
    has_families = len({ours[0].family for ours, _ in shared}) > 1
    return [
        Pair(number, ours[0].family if has_families else number, ours, theirs)
        for number, (ours, theirs) in enumerate(shared)
    ]


def paired_differences(
    baseline: Sequence[RunRecord],
    other: Sequence[RunRecord],
    measures: Iterable[str],
    confidence: float = CONFIDENCE,
) -> list[Difference]:
    """A measure is a metric, or one of the percentages above. One that no pair has is left out."""
    pairs = paired_runs(baseline, other)
    found = []
    for measure in measures:
        values = [(pair, *both) for pair in pairs if (both := _values(pair, measure))]
        if values:
            found.append(difference(measure, values, confidence))
    return found


def difference(
    measure: str, values: Sequence[tuple[Pair, float, float]], confidence: float
) -> Difference:
    """`values` has each pair with the baseline's value and the other setting's."""
    pairs, before, after = zip(*values)
    changes = [second - first for first, second in zip(before, after)]
    clusters = [pair.cluster for pair in pairs]
    return Difference(
        measure=measure,
        baseline=fmean(before),
        other=fmean(after),
        interval=clustered_interval(changes, clusters, confidence),
        instances=len({pair.instance for pair in pairs}),
        clusters=len(set(clusters)),
        lower=sum(change < -_TIE for change in changes),
        equal=sum(abs(change) <= _TIE for change in changes),
        higher=sum(change > _TIE for change in changes),
    )


def _by_seed(baseline: Sequence[RunRecord], other: Sequence[RunRecord]) -> list[Pair]:
    """No pairs unless both settings ran the same seeds."""
    ours, theirs = dict[object, list[RunRecord]](), dict[object, list[RunRecord]]()
    for by_seed, runs in ((ours, baseline), (theirs, other)):
        for run in runs:
            by_seed.setdefault(run.params.get("seed"), []).append(run)
    if ours.keys() != theirs.keys():
        return []
    return [Pair(0, seed, ours[seed], theirs[seed]) for seed in ours]


def _values(pair: Pair, measure: str) -> tuple[float, float] | None:
    metric = _PERCENT_OF.get(measure, measure)
    first, second = mean_of(pair.baseline, metric), mean_of(pair.other, metric)
    if first is None or second is None:
        return None
    if measure not in _PERCENT_OF:
        return first, second
    equal_fleets = mean_of(pair.baseline, "nv") == mean_of(pair.other, "nv")
    if measure == TRAVEL_PERCENT_AT_EQUAL_FLEETS and not equal_fleets:
        return None
    return (100.0, 100 * second / first) if first else None
