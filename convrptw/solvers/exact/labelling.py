"""The dynamic programme of one day: paths from the depot, extended by one visit at a time.

A label is a path over a subset of the day's customers, whose bit i is node i + 1. Of the paths with
the same subset and last visit, only those that no other beats in both travel and time are kept.
They form a front, in order of rising travel and so of falling time. Under a limit on
flexible shifts, a path that can leave the depot later is kept too, and a front has no order.
"""

import math
from typing import NamedTuple

from convrptw.solvers.compiling import Array, inline, kernel, layout, pack, unpack
from convrptw.solvers.core.evaluation import lateness_of, overload_of, violated
from convrptw.solvers.core.problem import Duty, Problem
from convrptw.solvers.core.segments import Timing, hours_of, join_timings, timing_of

# Of its Timing it keeps `departure`. `head` and `tail` spell its order; see `day_tours.py`.
LABEL = layout(travel="f8", departure="f8", head="i8", tail="u4", last="u4")
WIDE_LABEL = layout(**{name: LABEL[name] for name in LABEL.names or ()}, latest="f8", busy="f8")
SEQUENCE = layout(head="i8", tail="u4")
SPAN = layout(first="u4", end="u4")
LAYER = layout(subset="i8", labels="i8", head_unit="i8", tail_unit="i8", full="?")


class Day(NamedTuple):
    problem: Problem  # of this day and its customers alone
    quickest_home: Array  # [node]: from leaving it, perhaps by way of other customers
    members: Array  # scratch space for the nodes of a subset
    spans: Array  # SPAN [subset]: where its labels are in their layer
    travel: Array  # [subset]: of its cheapest tour, or infinity
    sequences: Array  # SEQUENCE [subset]: of that tour


@kernel
def extend(day: Day, shorter: Array, longer: Array, layers: Array, budget: int) -> int:
    """Fill `longer` with the labels of each subset of one size. Returns the work done."""
    problem, orders, layer, work = day.problem, day.problem.orders, layers[0], 0
    limits = problem.limits[0]
    depot, compares_shifts = hours_of(limits), unpack(Duty, limits).max_duration < math.inf
    while layer.subset < len(day.travel) and work < budget:
        subset, end, overload, members = layer.subset, layer.labels, 0.0, 0
        for node in range(1, len(orders)):  # listed without a branch, which would be mispredicted
            day.members[members] = node
            members += subset >> node - 1 & 1
        for kind in range(len(limits.capacity)):
            load = 0.0
            for node in day.members[:members]:
                load += orders[node, 0].load[kind]
            overload += overload_of(limits, kind, load)
        work += len(problem.customers)
        for rank in range(0 if violated(overload) else members):
            last = day.members[rank]
            span, first = day.spans[subset ^ 1 << last - 1], end
            if end + span.end - span.first > len(longer):
                layer.full = True
                return work
            work += span.end - span.first
            visit, way_home = timing_of(orders[last, 0]), problem.travel[last, 0]
            at_best = join_timings(visit, day.quickest_home[last], depot)
            for index in range(span.first, span.end):
                path = shorter[index]
                leg, before = problem.travel_into[last, path.last], unpack(Timing, path)
                if violated(lateness_of(limits, join_timings(before, leg, at_best))):
                    continue
                travel, timing = path.travel + leg, join_timings(before, leg, visit)
                if compares_shifts:
                    place = _place_among_shifts(longer, first, end, travel, timing)
                else:
                    place = _place_in_front(longer, first, end, travel, timing)
                if place < 0:
                    continue
                end = place + 1 if compares_shifts else _make_room(longer, place, end, timing)
                label = longer[place]
                pack(label, timing)
                label.travel, label.last = travel, last
                label.head = path.head + rank * layer.head_unit
                label.tail = path.tail + rank * layer.tail_unit
                lateness = lateness_of(limits, join_timings(timing, way_home, depot))
                if travel + way_home < day.travel[subset] and not violated(lateness):
                    day.travel[subset], sequence = travel + way_home, day.sequences[subset]
                    sequence.head, sequence.tail = label.head, label.tail
        day.spans[subset].first, day.spans[subset].end = layer.labels, end
        layer.labels, layer.subset = end, _next_of_same_size(subset)
    return work


@inline
def _place_in_front(labels: Array, first: int, end: int, travel: float, new: Timing) -> int:
    """Where a new label belongs among its rivals, or -1 if one beats it."""
    place = first
    for index in range(first, end):  # counting is faster here than a search that branches
        place += labels[index].travel <= travel
    if place == first:
        return place
    if labels[place - 1].departure <= new.departure:
        return -1
    return place - 1 if labels[place - 1].travel == travel else place


@inline
def _make_room(labels: Array, place: int, end: int, new: Timing) -> int:
    """Free a place in a front, dropping the dearer labels that are no earlier. Returns its end."""
    kept = place
    while kept < end and labels[kept].departure >= new.departure:
        kept += 1
    if kept == place:
        for index in range(end, place, -1):
            labels[index] = labels[index - 1]
    elif kept > place + 1:
        for index in range(kept, end):
            labels[index - kept + place + 1] = labels[index]
    return end - kept + place + 1


@inline
def _place_among_shifts(labels: Array, first: int, end: int, travel: float, new: Timing) -> int:
    """The place after the rivals that a new label does not beat, or -1 if one beats it.

    Rivals have the same service times, so the one that travels less is also less busy.
    """
    kept = first
    for index in range(first, end):
        rival, old = labels[index], unpack(Timing, labels[index])
        if rival.travel <= travel and old.departure <= new.departure and old.latest >= new.latest:
            return -1  # it beats whatever the new one does, so none has been dropped
        if rival.travel < travel or old.departure < new.departure or old.latest > new.latest:
            labels[kept] = rival
            kept += 1
    return kept


@inline
def _next_of_same_size(subset: int) -> int:
    """Gosper's hack: the next larger number with as many bits set."""
    lowest = subset & -subset
    carried = subset + lowest
    return carried | ((subset ^ carried) >> 2) // lowest
