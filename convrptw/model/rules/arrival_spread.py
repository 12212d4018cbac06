"""The largest difference between two starts of service at one customer, over its days.

It is the only rule that ties the times of one day to those of another.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from convrptw.model.labels import day_label, excess_label, time_label
from convrptw.model.rules.rule import Limit, Obstacles, Starts, Violations
from convrptw.model.tolerances import SLACK

if TYPE_CHECKING:
    from convrptw.model.instance import Instance

_TOO_FAR_APART = " apart, over the limit of"


class ArrivalSpread(Limit):
    key = "max_arrival_spread"
    short_name = "spread"
    may_be_zero = True

    def customer_violations(self, instance: Instance, node: int, starts: Starts) -> Violations:
        if not starts:
            return
        # Each entry is a start of service with its day.
        first = min(starts)
        last = max(starts)
        limit = instance.max_arrival_spread
        if (spread := last[0] - first[0]) > limit + SLACK:
            yield (
                f"service starts at {_moment(instance, *first)} and {_moment(instance, *last)}, "
                + excess_label(spread, _TOO_FAR_APART, limit)
            )

    def obstacles(self, instance: Instance) -> Obstacles:
        """The customers whose window on one day closes too long before another day's opens."""
        # A reversed window is an obstacle in itself, and is not reported here again.
        counted = instance.needs_visit & (instance.opens <= instance.closes + SLACK)
        opens = np.where(counted, instance.opens, -np.inf)
        closes = np.where(counted, instance.closes, np.inf)
        least_spread = opens.max(axis=1) - closes.min(axis=1)
        limit = instance.max_arrival_spread
        # The check forgives `SLACK` of rounding error three times: at each window, and in the
        # spread.
        for node in np.flatnonzero(least_spread > limit + 3 * SLACK).tolist():
            early = int(closes[node].argmin())
            late = int(opens[node].argmax())
            reason = (
                f"its window closes at {_moment(instance, closes[node, early], early)} and opens "
                f"at {_moment(instance, opens[node, late], late)}, "
                f"{excess_label(least_spread[node], _TOO_FAR_APART, limit)}; "
                "raise instance.max_arrival_spread"
            )
            yield node, reason


def _moment(instance: Instance, time: float, day: int) -> str:
    return f"{time_label(instance, time)} on {day_label(instance, day)}"
