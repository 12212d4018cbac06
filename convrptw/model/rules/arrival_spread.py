"""The largest difference between two starts of service at one customer, over its days.

It is the only rule that ties the times of one day to those of another.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np

from convrptw.model.labels import amount_label, day_label, time_label
from convrptw.model.rules.rule import Limit
from convrptw.model.tolerances import SLACK

if TYPE_CHECKING:
    from convrptw.model.instance import Instance


class ArrivalSpread(Limit):
    key = "max_arrival_spread"
    short_name = "spread"
    may_be_zero = True

    def customer_violations(
        self, instance: Instance, starts: list[tuple[float, int]]
    ) -> Iterator[str]:
        limit = instance.max_arrival_spread
        if starts and (spread := max(starts)[0] - min(starts)[0]) > limit + SLACK:
            first, last = (_moment(instance, *visit) for visit in (min(starts), max(starts)))
            yield f"service starts at {first} and {last}, {_too_far_apart(spread, limit)}"

    def obstacles(self, instance: Instance) -> Iterator[tuple[int, str]]:
        """The customers whose window on one day closes too long before another day's opens."""
        # A reversed window is an obstacle in itself, and is not reported here again.
        counted = instance.needs_visit & (instance.opens <= instance.closes + SLACK)
        opens = np.where(counted, instance.opens, -np.inf)
        closes = np.where(counted, instance.closes, np.inf)
        least_spread, limit = opens.max(axis=1) - closes.min(axis=1), instance.max_arrival_spread
        for node in np.flatnonzero(least_spread > limit + 3 * SLACK).tolist():
            early, late = int(closes[node].argmin()), int(opens[node].argmax())
            reason = (
                f"its window closes at {_moment(instance, closes[node, early], early)} and opens "
                f"at {_moment(instance, opens[node, late], late)}, "
                f"{_too_far_apart(least_spread[node], limit)}; raise instance.max_arrival_spread"
            )
            yield node, reason


def _moment(instance: Instance, time: float, day: int) -> str:
    return f"{time_label(instance, time)} on {day_label(instance, day)}"


def _too_far_apart(spread: float, limit: float) -> str:
    return f"{amount_label(spread, limit)} apart, over the limit of {amount_label(limit, spread)}"
