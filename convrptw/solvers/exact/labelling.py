"""The dynamic programme of one day: paths from the depot, extended by one visit at a time.

This is Held and Karp's recursion with time windows. `day_tours.py` calls it. A *label* sums up one
path: its travel time, its `Timing`, its last customer and the order of its visits. A *layer* holds
the labels with the same number of visits, grouped by the subset of customers that they visit. Bit i
of a subset stands for node i + 1.

Labels with the same subset and the same last customer are *rivals*. A label is dropped if a rival
*beats* it, by travelling no more and leaving that customer no later. The others form a *front*, in
order of rising travel and so of falling departure. If flexible shifts have a limit or a cost, a
rival must also be able to leave the depot as late, and the rivals are then kept in no order.

A tour's *cost* is its travel time plus `time_cost` times its shortest shift. However a path goes
on, that shift is no longer for a rival that beats it, so the cheapest tour is never dropped.

The order of the visits is one number, with a digit for each visit: the rank of that customer among
those visited so far. The k-th digit is thus below k and is worth (k - 1)!. The first 20 digits fit
in the field `head`, and 6 more in `tail`.
"""

import math
from math import inf
from typing import Any, NamedTuple

import numpy as np

from convrptw.solvers.compiling import Array, Record, inline, kernel, layout, pack, records, unpack
from convrptw.solvers.core.problem import ExtraLimits, Problem, RuleSwitches, rules_of
from convrptw.solvers.core.segments import Timing, hours_of, join_timings, shortest_shift, timing_of
from convrptw.solvers.core.violations import lateness_of, overload_of, violated

HEAD_BASE = math.factorial(20)  # an order is head + tail × HEAD_BASE
MOST_VISITS = 26

# A label stores only those fields of its `Timing` that the rules and the costs need.
LABEL = layout(travel="f8", departure="f8", head="i8", tail="u4", last="u4")
WIDE_LABEL = layout(
    travel="f8", departure="f8", head="i8", tail="u4", last="u4", latest="f8", busy="f8"
)
ORDER = layout(head="i8", tail="u4")
SPAN = layout(first="u4", end="u4")  # a range of labels in a layer
LAYER = layout(  # how far the new layer has been built
    subset="i8",  # the next one to get its labels
    labels="i8",  # the number stored so far
    head_unit="i8",  # what this layer's digit of an order is worth in `head`
    tail_unit="i8",  # and in `tail`; one of the two is 0
    is_full="?",  # whether the array of labels must grow before the work can go on
)


class Labelling(NamedTuple):
    """The arrays that the dynamic programme of one day reads and fills."""

    problem: Problem  # of this day, its customers and one driver alone
    quickest_home: Array  # [node]: the least time from leaving it to the depot, by any way
    members: Array  # scratch space for the nodes of a subset
    spans: Array  # SPAN [subset]: where its labels are in their layer
    cost: Array  # [subset]: the cost of its cheapest tour, or infinity
    tour_orders: Array  # ORDER [subset]: the order of that tour's visits


def start_at_depot(day: Labelling, label_layout: np.dtype[Any]) -> Array:
    """Enter the empty tour, and return the first layer, whose one label has visited nobody."""
    day.spans.end[0], day.cost[0] = 1, 0.0
    labels = records(1, label_layout)
    limits = day.problem.limits[0]
    # Capping the departure where a later one gains nothing gives more labels the same `latest`, so
    # that more of them are beaten.
    rules = unpack(RuleSwitches, day.problem.rules[0])
    if rules.flexible and rules.time_cost:
        last_start = day.problem.orders.ready.max()  # from then on, nobody has to wait
    else:  # a shift that begins then can last until closing
        last_start = limits.due - unpack(ExtraLimits, limits).longest_shift
    pack(labels[0], hours_of(limits)._replace(latest=max(last_start, limits.ready)))
    return labels


@kernel
def extend(day: Labelling, shorter: Array, longer: Array, layer: Record, budget: int) -> int:
    """Build the layer `longer` from the layer `shorter`, and enter the tours that it completes.

    It returns the work done, once the layer is complete or full or the budget of work is spent.
    The next call goes on from where `layer` says.
    """
    problem = day.problem
    orders = day.problem.orders
    work = 0
    limits = problem.limits[0]
    depot = hours_of(limits)
    rules = rules_of(problem)
    limits_shifts = unpack(ExtraLimits, limits).longest_shift < inf
    shifts_matter = limits_shifts or (rules.flexible > 0 and rules.time_cost > 0)
    while layer.subset < len(day.cost) and work < budget:
        subset = layer.subset
        end = layer.labels
        overload = 0.0
        members = 0
        # Every node is written, but only a member advances the count. An `if` would be slower.
        for node in range(1, len(orders)):
            day.members[members] = node
            members += (subset >> (node - 1)) & 1
        for kind in range(len(limits.capacity)):
            load = 0.0
            for node in day.members[:members]:
                load += orders[node, 0].load[kind]
            overload += overload_of(limits, kind, load)
        work += len(problem.customers)

        # Each member in turn is the last visit, after each path through the other members.
        for rank in range(0 if violated(overload) else members):
            last = day.members[rank]
            first_rival = end
            paths = day.spans[subset ^ (1 << (last - 1))]
            if end + paths.end - paths.first > len(longer):
                layer.is_full = True
                return work
            work += paths.end - paths.first
            visit = timing_of(orders[last, 0])
            direct_home = problem.travel[last, 0]
            visit_and_quickest_home = join_timings(visit, day.quickest_home[last], depot)
            for index in range(paths.first, paths.end):
                path = shorter[index]
                leg = problem.travel_into[last, path.last]
                before = unpack(Timing, path)
                # Drop the path if it is late even by the quickest way home, which may pass other
                # customers.
                at_best = join_timings(before, leg, visit_and_quickest_home)
                if violated(lateness_of(limits, at_best)):
                    continue
                travel = path.travel + leg
                timing = join_timings(before, leg, visit)
                if shifts_matter:
                    place = _place_among_shifts(longer, first_rival, end, travel, timing)
                else:
                    place = _place_in_front(longer, first_rival, end, travel, timing)
                if place < 0:
                    continue
                end = place + 1 if shifts_matter else _make_room(longer, place, end, timing)
                label = longer[place]
                pack(label, timing)
                label.travel = travel
                label.last = last
                label.head = path.head + rank * layer.head_unit
                label.tail = path.tail + rank * layer.tail_unit

                # With the direct trip home, the path is a tour of the subset.
                tour = join_timings(timing, direct_home, depot)
                cost = travel + direct_home
                if rules.time_cost:
                    # Unless the schedule is flexible, `start_at_depot` has fixed the departure.
                    cost += rules.time_cost * shortest_shift(tour)
                if cost < day.cost[subset] and not violated(lateness_of(limits, tour)):
                    day.cost[subset], order = cost, day.tour_orders[subset]
                    order.head = label.head
                    order.tail = label.tail
        day.spans[subset].first = layer.labels
        day.spans[subset].end = end
        layer.labels = end
        layer.subset = _next_of_same_size(subset)
    return work


@inline
def _place_in_front(labels: Array, first: int, end: int, travel: float, new: Timing) -> int:
    """Return where a new label belongs in the front `labels[first:end]`, or -1 if it is beaten."""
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
    """Free a place in a front, drop the labels that the new one beats, and return the new end."""
    kept = place  # becomes the first label after the place that stays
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
    """Drop the rivals that a new label beats, and return its place, or -1 if it is beaten.

    Rivals have the same service times, so the one that travels less is also less busy.
    """
    kept = first
    for index in range(first, end):
        rival = labels[index]
        old = unpack(Timing, labels[index])
        if rival.travel <= travel and old.departure <= new.departure and old.latest >= new.latest:
            return -1  # this rival would beat whatever the new one beats, so none was dropped
        if rival.travel < travel or old.departure < new.departure or old.latest > new.latest:
            labels[kept] = rival
            kept += 1
    return kept


@inline
def _next_of_same_size(subset: int) -> int:
    """Return the next larger number with as many bits set, by Gosper's hack."""
    lowest = subset & -subset
    carried = subset + lowest
    return carried | ((subset ^ carried) >> 2) // lowest
