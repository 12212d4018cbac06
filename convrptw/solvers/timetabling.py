"""Choosing the departures and waits of a finished plan, so that the fewest hours are worked.

This applies only under a flexible schedule, where the times are part of the plan. Solvers may
return routes alone, and `with_times` adds the times. A *shift* is the time from a route's departure
to its return.

A `Trip` names one route by its row in the plan and its day.
"""

from dataclasses import replace
from itertools import pairwise
from math import inf

from convrptw.model.changes import visitors
from convrptw.model.feasibility import violations
from convrptw.model.instance import Instance
from convrptw.model.solution import Solution
from convrptw.model.timetable import Trip, schedules


def with_times(instance: Instance, solution: Solution) -> Solution:
    """Give a plan the times with the shortest shifts, and among those the earliest.

    The plan is returned as it is if it has times already, or if the schedule is not flexible.
    """
    if instance.schedule != "flexible" or solution.times or _is_malformed(instance, solution):
        return solution
    # Without a spread limit, `schedules` gives each route its shortest shift. With one, it only
    # keeps the shifts within the drivers' limits.
    earliest = _timed(instance, solution, {})
    if instance.max_arrival_spread == inf:  # then each route is shortest on its own
        return earliest
    shortest = _timed(instance, solution, _shortest_shifts(instance, solution))
    # The linear programme's tolerance differs from the feasibility check's, and the check decides.
    is_worse = len(violations(instance, shortest)) > len(violations(instance, earliest))
    return earliest if is_worse else shortest


def _is_malformed(instance: Instance, solution: Solution) -> bool:
    """Tell whether it has nodes or days that the instance lacks, as the check will report."""
    has_unknown_node = any(not 0 < node <= instance.customers for node, _ in visitors(solution))
    return has_unknown_node or any(len(week) != instance.days for week in solution.routes)


def _timed(instance: Instance, solution: Solution, shifts: dict[Trip, float]) -> Solution:
    """Give the plan the earliest times at which no route is longer than its entry in `shifts`."""
    weeks = schedules(instance, solution, shifts)
    return replace(solution, times=tuple(tuple(day.times for day in week) for week in weeks))


def _shortest_shifts(instance: Instance, solution: Solution) -> dict[Trip, float]:
    """Find the shifts with the least sum, by row and day; none if the plan has no valid times.

    This is a linear programme. Variable n is the time of day from which the arrival spread of node
    n is counted. After those, each stop has a variable for its time, the depot's two included.
    """
    from scipy.optimize import linprog  # slow to import, and most plans need none
    from scipy.sparse import eye_array

    bounds = [(-inf, inf)] * (instance.customers + 1)  # by variable
    constraints: list[tuple[int, int, float]] = []  # (a, b, c) stands for time a - time b <= c
    ends: dict[Trip, tuple[int, int]] = {}  # the variables of each departure and return
    for row, (driver, week) in enumerate(solution.weeks):
        for day, route in enumerate(week):
            if not route:
                continue
            terms = instance.terms(driver)
            departure = len(bounds)
            hours = terms.ready, terms.due
            windows = zip(instance.opens[route, day], instance.closes[route, day])
            bounds += [hours, *windows, hours]
            for stop, (node, following) in enumerate(pairwise((0, *route, 0)), departure):
                service = instance.service[node, day] if node else 0
                constraints.append((stop, stop + 1, -instance.travel[node, following] - service))
                if node:
                    # The visit starts between its customer's variable and that plus the limit.
                    constraints += [(node, stop, 0.0), (stop, node, instance.max_arrival_spread)]
            back = len(bounds) - 1
            ends[row, day] = departure, back
            constraints.append((back, departure, terms.longest_shift))
    if not ends:
        return {}
    variable = eye_array(len(bounds), format="csr")  # row i holds the coefficients of variable i
    added, subtracted, limits = map(list, zip(*constraints))
    departures, returns = map(list, zip(*ends.values()))
    hours_worked = (variable[returns] - variable[departures]).sum(axis=0)
    times = linprog(hours_worked, variable[added] - variable[subtracted], limits, bounds=bounds).x
    if times is None:
        return {}
    return dict(zip(ends, (times[returns] - times[departures]).tolist()))
