"""The longest shift: the time from leaving the depot to being back, waiting included.

A driver of the roster may have a limit of its own, so the checks read the driver's terms.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

from convrptw.model.labels import excess_label, time_label
from convrptw.model.rules.rule import (
    CheckedRoute,
    DirectTrips,
    Limit,
    OrderTest,
    Violations,
)
from convrptw.model.tolerances import SLACK

if TYPE_CHECKING:
    from convrptw.model.instance import Instance, Terms


class MaxDuration(Limit):
    key = "max_duration"
    short_name = "shift"

    def route_violations(self, instance: Instance, route: CheckedRoute) -> Violations:
        duration = route.schedule.duration
        limit = route.terms.max_duration
        if duration > limit + SLACK:
            yield "the shift lasts " + excess_label(duration, ", over the limit of", limit)

    def order_tests(
        self, instance: Instance, terms: Terms, trips: DirectTrips
    ) -> Iterator[OrderTest]:
        # `trips` are by node and day, for a route with only that order: `length` is its duration
        # without waiting, and `back` its earliest return. `terms.ready` is the earliest departure.
        limit = terms.max_duration

        def too_long(length: float) -> str:
            return "the trip takes at least " + excess_label(length, ", over the shift of", limit)

        advice = "" if instance.drivers else "; raise instance.max_duration"
        yield OrderTest(
            trips.length > limit + SLACK, lambda *order: too_long(trips.length[order]) + advice
        )
        if instance.schedule == "earliest":  # the wait for the window then counts too
            with_wait = trips.back - terms.ready
            yield OrderTest(
                with_wait > limit + SLACK,
                lambda *order: (
                    f"leaving at {time_label(instance, terms.ready)}, {too_long(with_wait[order])}"
                    "; set instance.schedule=flexible"
                ),
            )
