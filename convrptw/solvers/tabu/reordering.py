"""The intra-route neighbourhoods: relocate, Or-opt and 2-opt on one driver's day.

A reordering (first, split, end) swaps the stretches [first, split) and [split, end) of a route.
It is a relocate if one of them is a single visit, and an Or-opt if one has two or three. With
split == first it is a 2-opt, which reverses [first, end).

Position 0 of a route is the depot. Each stop holds its `leg`, the travel to the next stop, and the
timing of the route up to it (`prefix`) and from it on (`suffix`).
"""

from math import inf

from convrptw.solvers.compiling import Array, Record, helper, inline, unpack
from convrptw.solvers.core.plan import Plan
from convrptw.solvers.core.problem import Problem
from convrptw.solvers.core.routes import refresh, reverse_visits
from convrptw.solvers.core.segments import Timing, join_timings, timing_of
from convrptw.solvers.core.violations import lateness_of
from convrptw.solvers.tabu.state import INTRA_RELOCATE, OR_OPT, TWO_OPT

Reordering = tuple[int, int, int]
LONGEST_STRETCH = 3  # the most visits that an Or-opt moves


@inline
def operator_of(move: Reordering) -> int:
    first, split, end = move
    if split == first:
        return TWO_OPT
    return INTRA_RELOCATE if min(split - first, end - split) == 1 else OR_OPT


@inline
def origin(move: Reordering, position: int) -> int:
    """The position before the move of the visit that ends up at this position in [first, end)."""
    first, split, end = move
    if split == first:
        return first + end - 1 - position
    shifted = position + split - first
    return shifted if shifted < end else shifted - (end - first)


@inline
def swap_travel(problem: Problem, route: Array, move: Reordering) -> float:
    """The travel that swapping the two stretches adds."""
    first, split, end = move
    before = route[first - 1]
    left = route[split - 1]
    right = route[end - 1]
    added = problem.travel[before.node, route[split].node]
    added += problem.travel[right.node, route[first].node]
    added += problem.travel[left.node, route[end].node]
    return float(added - before.leg - left.leg - right.leg)


@inline
def reversal_travel(problem: Problem, route: Array, first: int, end: int, turned: float) -> float:
    """The travel that a reversal adds. `turned` is what its inner legs add, driven backwards."""
    before = route[first - 1]
    last = route[end - 1]
    added = problem.travel[before.node, last.node]
    added += problem.travel[route[first].node, route[end].node]
    return float(added + turned - before.leg - last.leg)


@inline
def turning_cost(problem: Problem, route: Array, position: int) -> float:
    """What the leg that leaves this position adds when driven the other way."""
    stop = route[position]
    # `travel_into[a, b]` is the travel from b to a.
    return float(problem.travel_into[stop.node, route[position + 1].node] - stop.leg)


@inline
def lateness_after(
    problem: Problem, route: Array, limits: Record, day: int, move: Reordering, limit: float
) -> float:
    """The route's lateness after the move, or infinity as soon as it passes the limit."""
    first, _, end = move
    here = route[first - 1].node
    head = unpack(Timing, route[first - 1].prefix)
    tail = unpack(Timing, route[end].suffix)
    for position in range(first, end):
        # Joining segments never lowers their lateness, so this sum is a lower bound.
        if lateness_of(limits, head) + lateness_of(limits, tail) > limit:
            return inf
        node = route[origin(move, position)].node
        visit = timing_of(problem.orders[node, day])
        here, head = node, join_timings(head, problem.travel[here, node], visit)
    lateness = lateness_of(limits, join_timings(head, problem.travel[here, route[end].node], tail))
    return lateness if lateness <= limit else inf


@helper
def reorder(problem: Problem, plan: Plan, driver: int, day: int, move: Reordering) -> None:
    """Make the move. Two stretches are swapped by reversing the whole, and then each part."""
    route = plan.stops[driver, day]
    first, split, end = move
    reverse_visits(route, first, end)
    if split != first:
        reverse_visits(route, first, first + end - split)
        reverse_visits(route, first + end - split, end)
    refresh(problem, plan, driver, day)
