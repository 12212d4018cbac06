"""Paired statistics on the losses of two settings that ran the same cases."""

from collections import defaultdict
from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from statistics import fmean

from scipy import stats

from convrptw.report.pairing import clustered_interval


@dataclass(frozen=True)
class Estimate:
    value: float
    low: float
    high: float


def is_worse(losses: Sequence[float], rival: Sequence[float], p_value: float) -> bool:
    """Worse on average so far, and by Wilcoxon's one-sided signed-rank test."""
    excess = [own - other for own, other in zip(losses, rival) if own != other]
    if sum(excess) <= 0:
        return False
    return bool(stats.wilcoxon(excess, alternative="greater").pvalue < p_value)


def mean_with_interval(values: Sequence[float], instances: Sequence[Hashable]) -> Estimate:
    """Student's t interval. The runs on one instance are not independent, so they count as one."""
    groups = defaultdict(list)
    for value, instance in zip(values, instances, strict=True):
        groups[instance].append(value)
    units = [fmean(group) for group in groups.values()] if len(groups) > 1 else values
    interval = clustered_interval(units, range(len(units)))
    assert interval, "a test has at least two runs"
    return Estimate(fmean(units), *interval)
