"""Bounds that hold for every feasible plan. A further rule leaves them true, if less tight."""

import numpy as np

from convrptw.model.instance import Floats
from convrptw.solvers.compiling import Array, unpack
from convrptw.solvers.core.problem import TOLERANCE, Duty, Problem, rules_of


def most_visits(problem: Problem) -> int:
    """The most visits of one route: as many of a day's smallest orders as fit."""
    needed = problem.orders.needs_visit
    fits = [
        np.sort(np.where(needed, used, np.nan), axis=0).cumsum(axis=0) <= limits.max()
        for used, limits in _resources(problem)
    ]
    return int(np.all(fits, axis=0).sum(axis=0).max())


def fewest_drivers(problem: Problem) -> int:
    """The smallest fleet, from the heaviest day's load, the busiest day's work, and the pins.

    Pins count only where each node keeps one driver.
    """
    fewest = max(1, int(sum(unpack(Duty, own).pinned for own in problem.limits)))
    for used, limits in _resources(problem):
        total = used.sum(axis=0).max()
        if rules_of(problem).roster:
            too_few = np.cumsum(np.sort(limits)[::-1])[:-1] * (1 + TOLERANCE) < total
            fewest = max(fewest, 1 + int(too_few.sum()))
        else:
            fewest = max(fewest, int(np.ceil(total / limits[0] - TOLERANCE)))
    return fewest


def _resources(problem: Problem) -> list[tuple[Floats, Floats]]:
    """For each load and for time: the least that each order uses, and what each driver has."""
    orders, limits, travel = problem.orders, problem.limits, problem.travel
    shortest_legs = travel.min(axis=1, where=~np.eye(len(travel), dtype=bool), initial=travel.max())
    work = np.where(orders.needs_visit, orders.service + shortest_legs[:, None], 0)
    hours = np.minimum(
        limits.due - limits.ready, [unpack(Duty, own).max_duration for own in limits]
    )
    resources = [*zip(np.moveaxis(orders.load, 2, 0), limits.capacity.T), (work, hours)]
    return [(used, available + TOLERANCE) for used, available in resources]


def quickest_paths(duration: Floats, by_way_of: Array) -> Floats:
    """Floyd and Warshall. Without the triangle inequality, a detour can beat the direct trip."""
    quickest = duration.copy()
    for node in by_way_of:
        np.minimum(quickest, quickest[:, node, None] + quickest[node], out=quickest)
    return quickest
