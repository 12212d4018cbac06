"""The dynamic programme of one day: paths from the depot, extended by one visit at a time.

A label is a path over a subset of the day's customers, written as a bit mask. Of the paths with
the same subset and last visit, only those that no other beats in both travel and time are kept.
"""

from typing import NamedTuple

from convrptw.solvers.core.compiling import inline, kernel
from convrptw.solvers.core.records import Array, layout

# `head` and `tail` spell the order of visits; see `tours.py`.
LABEL = layout(travel="f8", departure="f8", head="i8", tail="u4", last="u4")
ORDER = layout(head="i8", tail="u4")
SPAN = layout(first="u4", end="u4")
STOP = layout(ready="f8", latest="f8", service="f8", demand="f8", way_home="f8")
LAYER = layout(subset="i8", labels="i8", head_unit="i8", tail_unit="i8", full="?")


class Day(NamedTuple):
    stops: Array  # STOP [customer]
    travel_into: Array  # [to, from]; the depot comes last
    capacity: float
    closing: float
    spans: Array  # SPAN [subset]: where its labels are in their layer
    travel: Array  # [subset]: of its cheapest tour, or infinity
    orders: Array  # ORDER [subset]: of that tour


@kernel
def extend(day: Day, shorter: Array, longer: Array, layers: Array, budget: int) -> int:
    """Fill `longer` with the labels of each subset of one size. Returns the work done."""
    layer, customers, work = layers[0], len(day.stops), 0
    while layer.subset < len(day.travel) and work < budget:
        subset, end, load, rank = layer.subset, layer.labels, 0.0, 0
        for last in range(customers):
            load += day.stops[last].demand * (subset >> last & 1)
        work += customers
        for last in range(customers if load <= day.capacity else 0):
            if not subset >> last & 1:
                continue
            span, stop, first = day.spans[subset ^ 1 << last], day.stops[last], end
            if end + span.end - span.first > len(longer):
                layer.full = True
                return work
            work += span.end - span.first
            for index in range(span.first, span.end):
                path = shorter[index]
                leg = day.travel_into[last, path.last]
                start = max(path.departure + leg, stop.ready)
                if start > stop.latest:
                    continue
                travel, departure = path.travel + leg, start + stop.service
                place = _make_room(longer, first, end, travel, departure)
                if place < 0:
                    continue
                label, end = longer[place], place + 1
                label.travel, label.departure, label.last = travel, departure, last
                label.head = path.head + rank * layer.head_unit
                label.tail = path.tail + rank * layer.tail_unit
                tour = travel + stop.way_home
                if departure + stop.way_home <= day.closing and tour < day.travel[subset]:
                    day.travel[subset] = tour
                    day.orders[subset].head, day.orders[subset].tail = label.head, label.tail
            rank += 1
        day.spans[subset].first, day.spans[subset].end = layer.labels, end
        layer.labels, layer.subset = end, _next_of_same_size(subset)
    return work


@inline
def _make_room(labels: Array, first: int, end: int, travel: float, departure: float) -> int:
    """Drop the rivals that a new label beats and return its place, or -1 if one beats it."""
    for index in range(first, end):
        if labels[index].travel <= travel and labels[index].departure <= departure:
            return -1
    place = first
    for index in range(first, end):
        if labels[index].travel < travel or labels[index].departure < departure:
            labels[place] = labels[index]
            place += 1
    return place


@inline
def _next_of_same_size(subset: int) -> int:
    """Gosper's hack: the next larger number with as many bits set."""
    lowest = subset & -subset
    carried = subset + lowest
    return carried | ((subset ^ carried) >> 2) // lowest
