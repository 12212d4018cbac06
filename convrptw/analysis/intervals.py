"""A mean with its confidence interval, which is how every effect in the package is stated.

Results on related instances are not independent, so an interval is worked out from *clusters*:
sets of values that may depend on one another, but not on the values of another cluster.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from statistics import fmean

from scipy.special import stdtrit

CONFIDENCE = 0.95

ConfidenceInterval = tuple[float, float] | None  # None where there is only one cluster


@dataclass(frozen=True)
class Estimate:
    """The size of an effect, as tables and charts show it."""

    mean: float
    interval: ConfidenceInterval

    @property
    def cells(self) -> tuple[float | None, ...]:
        """The mean and the two ends of the interval, for three columns of a table."""
        return self.mean, *(self.interval or (None, None))


def corrected_confidence(tests: int) -> float:
    """Return the confidence that each of so many intervals needs for all to hold at 95%.

    This is Bonferroni's correction.
    """
    return 1 - (1 - CONFIDENCE) / max(tests, 1)


def clustered_interval(
    values: Sequence[float], clusters: Sequence[object], confidence: float = CONFIDENCE
) -> ConfidenceInterval:
    """Return an interval for the mean of the values. `clusters` names the cluster of each.

    With N values in G clusters, the variance is G / (G - 1) * sum(r^2) / N^2, where r is the sum of
    one cluster's residuals. It has G - 1 degrees of freedom. With one value per cluster, this is
    the usual t interval.
    """
    mean = fmean(values)
    residuals = dict.fromkeys(clusters, 0.0)
    for value, cluster in zip(values, clusters):
        residuals[cluster] += value - mean
    count = len(residuals)
    if count < 2:
        return None
    squares = sum(residual**2 for residual in residuals.values())
    standard_error = math.sqrt(count / (count - 1) * squares) / len(values)
    # `stdtrit` is the quantile function of Student's t distribution.
    half_width = float(stdtrit(count - 1, (1 + confidence) / 2)) * standard_error
    return mean - half_width, mean + half_width
