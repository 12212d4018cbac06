"""The one evaluator: what a route costs, and by how much it breaks its driver's limits.

A route has two kinds of violation. Lateness depends on the order of the visits, so it is evaluated
for each position. Overload does not, so it is evaluated once for a route. A rule adds its excess to
one of the two. Searches give up on a route early, so the violations of its parts must never add up
to more than its own.
"""

import math
from typing import NamedTuple

from convrptw.solvers.compiling import Record, inline, unpack
from convrptw.solvers.core.problem import TOLERANCE, Duty
from convrptw.solvers.core.segments import Timing


class Cost(NamedTuple):
    travel: float
    lateness: float
    overload: float


@inline
def lateness_of(limits: Record, timing: Timing) -> float:
    """The time warp, and what the shortest possible shift is over its limit."""
    longest = unpack(Duty, limits).max_duration
    if longest == math.inf:
        return timing.warp
    shift = max(timing.busy, timing.departure - timing.latest) + timing.warp
    return timing.warp + max(shift - longest, 0.0)


@inline
def overload_of(limits: Record, kind: int, amount: float) -> float:
    """Of one kind of load. A route's overload is the sum over the kinds."""
    return float(max(amount - limits.capacity[kind], 0.0))


@inline
def violated(amount: float) -> bool:
    """Whether a lateness or an overload is more than rounding error."""
    return amount > TOLERANCE


@inline
def is_feasible(cost: Cost | Record) -> bool:
    """`cost` may be a trip, which stores its own."""
    return not violated(cost.lateness + cost.overload)


@inline
def penalised(cost: Cost | Record, lateness_penalty: float, overload_penalty: float) -> float:
    return cost.travel + (lateness_penalty * cost.lateness + overload_penalty * cost.overload)
