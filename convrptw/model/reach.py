"""How early and how late a customer can be served, on any route.

Without the triangle inequality, a detour through other customers can beat the direct trip.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from convrptw.model.instance import Floats, Instance, Nodes
from convrptw.model.tolerances import SLACK
from convrptw.model.travel import row_blocks

_ROWS_AT_ONCE = 64  # of the travel matrix, so that the sums stay in the processor's cache


@dataclass(frozen=True, kw_only=True)
class Stops:
    """The customers that a route may visit, without the depot."""

    ready: Floats
    due: Floats
    service: Floats
    travel: Floats  # infinite where one cannot follow the other, as on the diagonal

    @cached_property
    def shortest_step(self) -> Floats:
        """The least time from the start of a service to the arrival at the next."""
        return self.service + self.travel.min(axis=1)

    def backwards(self) -> "Stops":
        """The same stops with time running backwards, so that earliest starts give latest ends."""
        return replace(
            self,
            ready=-self.due - self.service,
            due=-self.ready - self.service,
            travel=self.travel.T,
        )

    def earliest_starts(self, arrival: Floats, until: float = math.inf) -> Floats:
        """The earliest start of service at each stop, given the `arrival` by the direct trip.

        This is Dijkstra's algorithm, passing only through stops that are reached in time. A result
        after `until` may be too late, but the true start is then after `until` too.
        """
        start = np.maximum(self.ready, arrival)
        waiting = np.ones(len(start), dtype=bool)
        last_start = np.minimum(self.due + SLACK, until)
        while len(stops := np.flatnonzero(waiting & (start <= last_start))):
            # No detour ends before this time, so all the starts up to it are final.
            soonest = (start[stops] + self.shortest_step[stops]).min()
            # The test is negated so that NaN, which a faulty file leaves, passes and the loop ends.
            final = stops[~(start[stops] > soonest)][:_ROWS_AT_ONCE]
            waiting[final] = False
            onward = (start[final] + self.service[final])[:, None] + self.travel[final]
            start = np.minimum(start, np.maximum(self.ready, onward.min(axis=0)))
        return start


def narrowed_stops(
    instance: Instance,
    nodes: Nodes,
    service: Floats,
    margin: float = 0,
    day: int | None = None,
) -> Stops:
    """The nodes as stops, with each window cut to the starts that a route from the depot allows.

    `margin` is first added to every closing time. Without a `day`, a customer's window spans those
    of all its possible visits.
    """
    counted = instance.possible_visits[nodes] if day is None else np.arange(instance.days) == day
    stops = Stops(
        ready=np.where(counted, instance.opens[nodes], np.inf).min(axis=1),
        due=np.where(counted, instance.closes[nodes], -np.inf).max(axis=1) + margin,
        service=service,
        travel=_travel_among(instance, nodes),
    )
    depot = instance.terms()
    earliest = stops.earliest_starts(depot.ready + instance.travel[0, nodes])
    # With time running backwards from the depot's closing, an earliest start is a latest end.
    latest_end = -stops.backwards().earliest_starts(instance.travel[nodes, 0] - depot.due - margin)
    return replace(stops, ready=earliest, due=latest_end - service)


def quickest_ways(instance: Instance) -> tuple[Floats, Floats]:
    """By node and day, the least time from the depot to an order, and from its end back.

    The ways may lead through anyone else who may be visited that day, whatever their windows.
    """
    out, home = np.zeros((2, *instance.service.shape))
    for day, nodes in daily_orders(instance):
        always = np.full(len(nodes), np.inf)
        service = instance.service[nodes, day]
        travel = _travel_among(instance, nodes)
        stops = Stops(ready=-always, due=always, service=service, travel=travel)
        out[nodes, day] = stops.earliest_starts(instance.travel[0, nodes])
        home[nodes, day] = stops.backwards().earliest_starts(instance.travel[nodes, 0])
    return out, home


def _travel_among(instance: Instance, nodes: Nodes) -> Floats:
    """Copy the travel times between these nodes. None can follow itself, so that takes forever."""
    travel = np.empty((len(nodes), len(nodes)))
    for rows in row_blocks(len(nodes)):
        travel[rows] = instance.travel[nodes[rows]].take(nodes, axis=1)
    np.fill_diagonal(travel, np.inf)
    return travel


def daily_orders(instance: Instance) -> Iterator[tuple[int, Nodes]]:
    """Yield each day that has orders, with the nodes who may be visited on it."""
    for day, possible in enumerate(instance.possible_visits.T):
        if possible.any():
            yield day, np.flatnonzero(possible)
