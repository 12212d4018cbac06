"""Choosing the departures and waits of a finished plan, for the fewest hours worked."""

import math
from dataclasses import replace
from itertools import pairwise

import numpy as np

from convrptw.model.feasibility import violations
from convrptw.model.instance import Instance
from convrptw.model.schedule import Schedule
from convrptw.model.solution import Solution
from convrptw.model.timetable import Trip, schedules


def with_times(instance: Instance, solution: Solution) -> Solution:
    """Under a flexible schedule, the plan with the earliest of its shortest working days.

    A plan that has times keeps them. Without a spread limit each route is shortest on its own.
    """
    if instance.schedule != "flexible" or solution.times:
        return solution
    visited = {node for week in solution.routes for route in week for node in route}
    lengths = {len(week) for week in solution.routes}
    if visited - set(range(1, instance.customers + 1)) or lengths - {instance.days}:
        return solution  # malformed, as the feasibility check will say
    earliest = _timed(solution, schedules(instance, solution))
    if instance.max_arrival_spread == math.inf:
        return earliest
    shortest = _timed(solution, schedules(instance, solution, _shortest_shifts(instance, solution)))
    # The programme's tolerance is not the check's.
    worse = len(violations(instance, shortest)) > len(violations(instance, earliest))
    return earliest if worse else shortest


def _timed(solution: Solution, found: list[list[Schedule]]) -> Solution:
    return replace(solution, times=tuple(tuple(day.times for day in week) for week in found))


def _shortest_shifts(instance: Instance, solution: Solution) -> dict[Trip, float]:
    """The lengths with the least sum, by linear programming; none if the plan has no valid times.

    There is a variable for each stop's time, and one for each customer's first start of service.
    """
    from scipy.optimize import linprog  # slow to import, and most plans need none
    from scipy.sparse import coo_array

    opens, closes = instance.opens, instance.closes
    bounds = [(-math.inf, math.inf)] * (instance.customers + 1)
    gaps: list[tuple[int, int, float]] = []  # the second time is at most so much after the first
    ends: dict[Trip, tuple[int, int]] = {}
    for row, (driver, week) in enumerate(solution.weeks):
        for day, route in enumerate(week):
            if not route:
                continue
            terms, first, nodes = instance.terms(driver), len(bounds), (0, *route, 0)
            hours = (terms.ready, terms.due)
            bounds += [hours, *((opens[node, day], closes[node, day]) for node in route), hours]
            for stop, (node, following) in enumerate(pairwise(nodes), first):
                step = instance.travel[node, following] + (node and instance.service[node, day])
                gaps.append((stop + 1, stop, -step))
                if node:
                    gaps += [(stop, node, 0.0), (node, stop, instance.max_arrival_spread)]
            ends[row, day] = first, len(bounds) - 1
            gaps.append((*ends[row, day], min(terms.max_duration, terms.due - terms.ready)))
    if not ends:
        return {}
    earlier, later, most = zip(*gaps, strict=True)
    places = np.tile(np.arange(len(gaps)), 2), np.concatenate([later, earlier])
    matrix = coo_array((np.repeat([1.0, -1.0], len(gaps)), places), (len(gaps), len(bounds)))
    hours_worked = np.zeros(len(bounds))
    hours_worked[np.array(list(ends.values()))] = -1, 1
    times = linprog(hours_worked, matrix, most, bounds=bounds).x
    if times is None:
        return {}
    return {trip: float(times[last] - times[first]) for trip, (first, last) in ends.items()}
