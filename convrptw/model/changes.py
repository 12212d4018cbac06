"""Who serves each customer, and for whom that differs between two plans."""

from collections import Counter, defaultdict
from typing import TypeVar

from convrptw.model.solution import Solution

Visit = tuple[int, int]  # a customer's node, and a day
Key = TypeVar("Key")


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
    counts: dict[int, Counter[int]] = defaultdict(Counter)
    for visit, driver in visitors(solution).items():
        counts[visit[0]][solution.exceptions.get(visit, driver)] += 1
    return {node: drivers.most_common(1)[0][0] for node, drivers in counts.items()}


def driver_changes(before: Solution, after: Solution) -> int:
    """How many customers who are in both plans get another driver.

    If the later plan is not consistent, single visits are counted instead.
    """
    if after.consistent:
        return _differences(usual_drivers(before), usual_drivers(after))
    return _differences(visitors(before), visitors(after))


def _differences(old: dict[Key, int], new: dict[Key, int]) -> int:
    return sum(old.get(key, driver) != driver for key, driver in new.items())
