"""Summaries of consecutive stops, and the one rule for joining them.

Two segments join in constant time, so a changed route is evaluated from its unchanged parts
(Vidal, Crainic, Gendreau and Prins, 2013). A route may run late. Lateness is counted as time warp
(Nagata, Bräysy and Dullaert, 2010): a driver who arrives after a window closes is set back to its
end, and the warp adds up.
"""

from math import inf
from typing import NamedTuple

from convrptw.solvers.compiling import Record, inline


class Timing(NamedTuple):
    """What happens when a driver arrives at a segment's first stop at time t.

    The driver leaves its last stop at `max(min(t, latest) + busy, departure)`, and its time warp is
    `warp + max(t - latest, 0)`.
    """

    warp: float = 0.0  # the time warp that no arrival avoids
    latest: float = inf  # the latest arrival that adds no warp
    departure: float = -inf  # the earliest possible departure from the last stop
    busy: float = 0.0  # travel and service, less the warp


@inline
def timing_of(order: Record) -> Timing:
    """The segment that consists of one visit."""
    # The compiler can drop the addition of -0.0, but not that of 0.0.
    return Timing(-0.0, order.due, order.ready + order.service, order.service)


@inline
def hours_of(limits: Record) -> Timing:
    """The segment that consists of the depot, within the hours of a driver with these limits."""
    return Timing(-0.0, limits.due, limits.ready, 0.0)


@inline
def join_timings(first: Timing, leg: float, second: Timing) -> Timing:
    """The two segments in a row. `leg` is the travel from the first one to the second."""
    arrival = first.departure + leg
    reach = first.busy + leg
    late = max(arrival - second.latest, 0.0)
    return Timing(
        warp=first.warp + late + second.warp,
        # An arrival later than `second.latest - reach` adds warp in the second segment. But
        # arriving before `first.departure - first.busy` only means waiting, and so avoids none.
        latest=min(max(second.latest - reach, first.departure - first.busy), first.latest),
        departure=max(min(arrival, second.latest) + second.busy, second.departure),
        busy=reach + second.busy - late,
    )


@inline
def shortest_shift(timing: Timing) -> float:
    """The least duration of a whole route whose driver may choose when to leave."""
    # A shift lasts at least `busy`. It also lasts at least from the latest start that adds no warp
    # to the earliest end, which includes forced waits. Both figures lack the warp, so it is added.
    return max(timing.busy, timing.departure - timing.latest) + timing.warp
