"""Who serves each customer and when, and for whom that differs between two plans.

An *exception* is a visit at which a driver stands in for an absent one. `Solution.exceptions` maps
each such visit to the id of the usual driver. A *promise* is the start of service that a customer
was told for a day, whoever drives.
"""

from collections import defaultdict
from collections.abc import Container, Mapping
from dataclasses import replace
from statistics import mode

import numpy as np

from convrptw.model.instance import Instance
from convrptw.model.solution import Solution
from convrptw.model.timetable import schedules
from convrptw.model.tolerances import SLACK

Visit = tuple[int, int]  # a customer's node, and a day
Starts = Mapping[Visit, float]  # the start of service of each visit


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


def regular_drivers(solution: Solution) -> dict[int, set[int]]:
    """For each customer's node, the drivers who count towards its limit: all but the stand-ins."""
    drivers = defaultdict(set)
    for visit, driver in visitors(solution).items():
        if visit not in solution.exceptions:
            drivers[visit[0]].add(driver)
    return drivers


def assignments(plan: Solution, by_visit: Container[int]) -> dict[int | Visit, int]:
    """The driver of each visit to the nodes in `by_visit`, and the usual one of each other node."""
    visits = {visit: id_ for visit, id_ in visitors(plan).items() if visit[0] in by_visit}
    return {node: id_ for node, id_ in usual_drivers(plan).items() if node not in by_visit} | visits


def with_several_drivers(instance: Instance, plan: Solution) -> set[int]:
    """The nodes to which the plan may give more than one driver."""
    return set(np.flatnonzero((instance.driver_limits > 1) | (not plan.consistent)))


def driver_changes(before: Solution, after: Solution, by_visit: Container[int] = ()) -> int:
    """How many customers who are in both plans get another driver.

    For the nodes in `by_visit`, and for all if the later plan is not consistent, single visits are
    counted instead.
    """
    by_visit = by_visit if after.consistent else usual_drivers(after)
    old = assignments(before, by_visit)
    return sum(old.get(key, id_) != id_ for key, id_ in assignments(after, by_visit).items())


def change_kpis(instance: Instance, start: Solution, plan: Solution) -> dict[str, float]:
    """Count what a plan changes in its start. `day_changes` is there only with patterns.

    `driver_changes` is how often `change_cost` is paid: once for a customer with one driver and
    fixed days, and otherwise for each visit that gets another driver or a newly chosen day.
    """
    choosing = [node for node in usual_drivers(start) if node in instance.day_choices]
    before, after = (one.visited(instance)[choosing] for one in (start, plan))
    by_visit = with_several_drivers(instance, plan).union(choosing)
    kpis = {
        "driver_changes": float(driver_changes(start, plan, by_visit) + (after & ~before).sum()),
        "time_changes": float(retimed_visits(instance, start, plan)),
    }
    if instance.day_choices:
        kpis["day_changes"] = float((before != after).any(axis=1).sum())
    return kpis


def starts_of_service(instance: Instance, plan: Solution) -> Starts:
    """The plan's own starts, or without any the earliest that keep the rules."""
    return {
        (visit.node, day): visit.start
        for week in schedules(instance, plan)
        for day, schedule in enumerate(week)
        for visit in schedule.visits
    }


def promised_starts(instance: Instance, start: Solution) -> Starts:
    """The starts of service that a replan from this plan should keep."""
    if start.promised:
        return start.promised
    # A start may have any fault, such as times that were left behind when its routes were edited.
    stops = [[len(route) + bool(route) for route in week] for week in start.routes]
    has_times = stops == [list(map(len, week)) for week in start.times]
    return starts_of_service(instance, start if has_times else replace(start, times=()))


def moved_visits(before: Starts, after: Starts) -> set[Visit]:
    """The visits that are in both, and start at different times."""
    return {visit for visit, time in after.items() if abs(before.get(visit, time) - time) > SLACK}


def retimed_visits(instance: Instance, start: Solution, plan: Solution) -> int:
    """How many of the plan's visits start at another time than the start plan promised."""
    return len(moved_visits(promised_starts(instance, start), starts_of_service(instance, plan)))
