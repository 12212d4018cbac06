"""Who serves each customer, and for whom that differs between two plans.

An *exception* is a visit at which a driver stands in for an absent one. `Solution.exceptions` maps
each such visit to the id of the usual driver.
"""

from collections import defaultdict
from collections.abc import Callable
from statistics import mode

from convrptw.model.solution import Solution

Visit = tuple[int, int]  # a customer's node, and a day


def visitors(solution: Solution) -> dict[Visit, int]:
    """The id of the driver who makes each visit."""
    return {
        (node, day): driver
        for driver, week in solution.weeks
        for day, route in enumerate(week)
        for node in route
    }


def usual_drivers(solution: Solution) -> dict[int, int]:
    """For each customer's node, the id of the driver who comes most often.

    A visit that is an exception counts for the driver whom it stands in for.
    """
    drivers = defaultdict(list)  # by node, one for each visit
    for visit, driver in visitors(solution).items():
        drivers[visit[0]].append(solution.exceptions.get(visit, driver))
    return {node: mode(ids) for node, ids in drivers.items()}


def driver_changes(before: Solution, after: Solution) -> int:
    """How many customers who are in both plans get another driver.

    If the later plan is not consistent, single visits are counted instead.
    """
    drivers_in: Callable = usual_drivers if after.consistent else visitors
    old = drivers_in(before)
    new = drivers_in(after)
    return sum(old.get(key, driver) != driver for key, driver in new.items())
