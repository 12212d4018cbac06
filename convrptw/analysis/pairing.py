"""Two configurations on the same instances: mean differences and their intervals."""

import math
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass
from statistics import fmean

from scipy.special import stdtrit

from convrptw.analysis.records import RunRecord, mean_of, shared_instances

TRAVEL_PERCENT, TRAVEL_PERCENT_AT_EQUAL_FLEETS = "tt, %", "tt, % at equal nv"
CONFIDENCE = 0.95
_TIE = 1e-9


@dataclass(frozen=True, kw_only=True)
class Difference:
    """Other minus baseline, over the instances on which both have the measure."""

    measure: str
    baseline: float
    other: float
    interval: tuple[float, float] | None
    lower: int
    equal: int
    higher: int

    @property
    def mean(self) -> float:
        return self.other - self.baseline

    @property
    def pairs(self) -> int:
        return self.lower + self.equal + self.higher


def paired_differences(
    baseline: Sequence[RunRecord],
    other: Sequence[RunRecord],
    measures: Iterable[str],
    confidence: float = CONFIDENCE,
) -> list[Difference]:
    """A measure is a metric, or one of the two percentages above."""
    shared = shared_instances(baseline, other)
    found = []
    for measure in measures:
        pairs = [
            (ours[0].family, *values)
            for ours, theirs in shared
            if (values := _values(ours, theirs, measure))
        ]
        if not pairs:
            continue
        families, before, after = zip(*pairs)
        changes = [second - first for first, second in zip(before, after)]
        found.append(
            Difference(
                measure=measure,
                baseline=fmean(before),
                other=fmean(after),
                interval=clustered_interval(changes, families, confidence),
                lower=sum(change < -_TIE for change in changes),
                equal=sum(abs(change) <= _TIE for change in changes),
                higher=sum(change > _TIE for change in changes),
            )
        )
    return found


def clustered_interval(
    values: Sequence[float], clusters: Sequence[Hashable], confidence: float = CONFIDENCE
) -> tuple[float, float] | None:
    """An interval of the mean, for values that are independent only between clusters.

    The variance is G / (G - 1) * sum((a cluster's summed residuals)^2) / N^2, with G - 1 degrees
    of freedom. With one value per cluster, this is the usual t interval.
    """
    mean = fmean(values)
    residuals = dict.fromkeys(clusters, 0.0)
    for value, cluster in zip(values, clusters):
        residuals[cluster] += value - mean
    count = len(residuals)
    if count < 2:
        return None
    squares = sum(residual**2 for residual in residuals.values())
    error = math.sqrt(count / (count - 1) * squares) / len(values)
    reach = float(stdtrit(count - 1, (1 + confidence) / 2)) * error
    return mean - reach, mean + reach


def _values(
    baseline: Sequence[RunRecord], other: Sequence[RunRecord], measure: str
) -> tuple[float, float] | None:
    relative = measure in (TRAVEL_PERCENT, TRAVEL_PERCENT_AT_EQUAL_FLEETS)
    first, second = (mean_of(runs, "tt" if relative else measure) for runs in (baseline, other))
    if first is None or second is None:
        return None
    if not relative:
        return first, second
    if measure != TRAVEL_PERCENT and mean_of(baseline, "nv") != mean_of(other, "nv"):
        return None
    return (100.0, 100 * second / first) if first else None
