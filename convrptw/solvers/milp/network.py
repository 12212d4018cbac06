"""The visits and arcs of one day that the model has variables for."""

from dataclasses import dataclass
from itertools import permutations

import numpy as np

from convrptw.model.instance import Flags, Floats
from convrptw.solvers.core.bounds import quickest_paths
from convrptw.solvers.core.evaluation import violated
from convrptw.solvers.core.problem import Problem
from convrptw.solvers.core.segments import Timing, join_timings


@dataclass(frozen=True, kw_only=True)
class Network:
    """Arrays are indexed by node. Times count from the depot's opening."""

    customers: list[int]
    needs_visit: Flags
    arcs: list[tuple[int, int]]
    duration: Floats  # [i, j]: from the start of service at i to the arrival at j
    earliest: Floats  # start of service
    latest: Floats
    horizon: float
    quickest_home: Floats  # from the start of service, perhaps by way of other customers
    conflicts: Flags  # [i, j]: one trip cannot serve both


def day_network(problem: Problem, day: int, tighten: bool) -> Network:
    """Tightened: only the day's orders, their reachable times and the arcs that can be used."""
    orders, opening = problem.orders[:, day], problem.orders[0, day].ready
    needed, horizon = orders.needs_visit, float(orders.due[0] - opening)
    duration = problem.travel + np.where(needed, orders.service, 0)[:, None]
    quickest = quickest_paths(duration, np.flatnonzero(needed))
    earliest = np.where(needed, np.maximum(orders.ready - opening, 0), 0)
    latest = np.where(needed, np.minimum(orders.due - opening, horizon), 0)
    customers = needed if tighten else np.arange(len(orders)) > 0
    usable = ~np.eye(len(orders), dtype=bool)
    conflicts = np.zeros_like(usable)
    if tighten:
        earliest[1:] = np.maximum(earliest, quickest[0])[1:]
        latest[1:] = np.minimum(latest, horizon - quickest[:, 0])[1:]
        starts = {i: Timing(0.0, latest[i], earliest[i]) for i in np.flatnonzero(needed).tolist()}
        starts[0] = Timing(0.0, horizon, 0.0)
        possible = _may_follow(problem, day, starts, quickest)
        conflicts = usable & np.outer(needed, needed) & ~possible & ~possible.T
        usable &= _may_follow(problem, day, starts, duration)
    return Network(
        customers=np.flatnonzero(customers).tolist(),
        needs_visit=needed,
        arcs=[(i, j) for i, j in np.argwhere(usable).tolist()],
        duration=duration,
        earliest=earliest,
        latest=np.maximum(latest, earliest),  # they can cross by a rounding error
        horizon=horizon,
        quickest_home=quickest[:, 0],
        conflicts=conflicts,
    )


def _may_follow(problem: Problem, day: int, starts: dict[int, Timing], gap: Floats) -> Flags:
    """[i, j]: whether one route can start a visit at i, and another at j at least `gap` later."""
    loads, capacity = problem.orders.load[:, day, 0], problem.limits.capacity[0, 0]
    possible = np.zeros(gap.shape, bool)
    for i, j in permutations(starts, 2):
        timing = join_timings(starts[i], gap[i, j], starts[j])
        possible[i, j] = not violated(timing.warp + max(loads[i] + loads[j] - capacity, 0))
    return possible
