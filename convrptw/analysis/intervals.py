"""Confidence intervals of a mean."""

import math
from collections.abc import Hashable, Sequence
from statistics import fmean

from scipy.special import stdtrit

CONFIDENCE = 0.95


def corrected_confidence(tests: int) -> float:
    """The confidence that each of so many intervals needs for all to hold at 95% (Bonferroni)."""
    return 1 - (1 - CONFIDENCE) / max(tests, 1)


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
