"""By how much a route breaks its driver's limits. No search tests a window or a capacity itself.

A route has two kinds of violation. *Lateness* depends on the order of the visits, so it is
evaluated for each position. *Overload* depends only on who is visited, so it is evaluated once for
a route. A rule adds its excess to one of the two. Searches reject a route as soon as its
parts are too late, so the violations of the parts must never add up to more than the whole route's.
"""

from math import inf

from convrptw.solvers.compiling import Record, inline, unpack
from convrptw.solvers.core.problem import TOLERANCE, ExtraLimits
from convrptw.solvers.core.segments import Timing, shortest_shift


@inline
def lateness_of(limits: Record, timing: Timing) -> float:
    """The time warp, plus the time by which the shortest possible shift is over its limit."""
    longest = unpack(ExtraLimits, limits).longest_shift
    if longest == inf:
        return timing.warp
    return timing.warp + max(shortest_shift(timing) - longest, 0.0)


@inline
def overload_of(limits: Record, kind: int, amount: float) -> float:
    """The excess in one kind of load. A route's overload is the sum over the kinds."""
    return float(max(amount - limits.capacity[kind], 0.0))


@inline
def violated(amount: float) -> bool:
    """Whether a lateness or an overload is more than rounding error."""
    return amount > TOLERANCE


@inline
def is_feasible(summary: Record) -> bool:
    """Whether a route is neither late nor overloaded, by its record of totals in the plan."""
    return not violated(summary.lateness + summary.overload)
