"""Who gets which week of a plan: as far as possible, the same person as in the plan before."""

from collections import defaultdict
from dataclasses import replace
from itertools import count
from typing import Any

import numpy as np

from convrptw.model.changes import usual_drivers, visitors
from convrptw.model.instance import Instance, Terms
from convrptw.model.labels import driver_labels
from convrptw.model.solution import Solution, Week, unused_ids
from convrptw.solvers.protocol import Task
from convrptw.solvers.timetabling import with_times


def with_names_and_times(task: Task, found: Solution) -> Solution:
    """Complete a search's plan: name its drivers after the start, if any, and set its times."""
    instance, plan = task.instance, replace(found, consistent=task.consistent)
    if task.start is None:
        return with_times(instance, plan)
    if not task.ties_to_start:  # a replan has kept its drivers
        plan = matched(instance, plan, task.start)
    return with_times(instance, named_after(instance, plan, task.start))


def matched(instance: Instance, plan: Solution, start: Solution) -> Solution:
    """The plan's weeks, shared out so that the most customers keep their driver.

    Weeks pass only between drivers whom no rule tells apart.
    """
    from scipy.optimize import linear_sum_assignment  # slow to import, and most runs have no start

    fresh = unused_ids(start)
    ids = [*start.driver_ids, *(next(fresh) for _ in plan.routes)]
    ids = list(range(len(instance.drivers))) or ids
    column = {id_: index for index, id_ in enumerate(ids)}
    row = {id_: index for index, id_ in enumerate(plan.driver_ids)}
    kept = np.zeros((len(row), len(ids)))
    served_by: Any = usual_drivers if plan.consistent else visitors
    before = served_by(start)
    for key, driver in served_by(plan).items():
        if before.get(key) in column:
            kept[row[driver], column[before[key]]] += 1
    kept -= np.arange(len(ids)) / len(ids) / (len(row) + 1)  # among equals, the first that is free
    if instance.drivers:
        kinds = [_kind(instance, id_) for id_ in ids]
        kept[[[kinds[own] != kind for kind in kinds] for own in plan.driver_ids]] = -np.inf
    _, chosen = linear_sum_assignment(kept, maximize=True)
    return replace(plan, driver_ids=tuple(ids[index] for index in chosen))


def in_roster_order(instance: Instance, plan: Solution) -> Solution:
    """Hand the weeks to interchangeable drivers in a fixed order.

    The first of them on the roster gets the week with the lowest-numbered customer, and so on.
    A search picks among them by chance, so two runs would otherwise name the same weeks
    differently.
    """
    roster = range(len(instance.drivers))
    if not set(roster).issuperset(plan.driver_ids) or len(set(plan.driver_ids)) < len(plan.routes):
        return plan  # there is no roster, or the feasibility check will refuse the plan
    free_by_kind = defaultdict(list)
    for id_ in roster:
        free_by_kind[_kind(instance, id_)].append(id_)
    working_rows = [row for row, week in enumerate(plan.routes) if any(week)]
    working_rows.sort(key=lambda row: _lowest_node_and_day(plan.routes[row]))
    row_of = {
        free_by_kind[_kind(instance, plan.driver_ids[row])].pop(0): row for row in working_rows
    }
    ids = tuple(sorted(row_of))
    return replace(
        plan,
        routes=tuple(plan.routes[row_of[id_]] for id_ in ids),
        driver_ids=ids,
        times=plan.times and tuple(plan.times[row_of[id_]] for id_ in ids),
    )


def _lowest_node_and_day(week: Week) -> tuple[int, int]:
    return min((node, day) for day, route in enumerate(week) for node in route)


def _kind(instance: Instance, driver: int) -> tuple[Terms, bytes]:
    """Drivers with equal terms and the same allowed customers are of one kind."""
    return instance.terms(driver), instance.may_serve[1:, driver].tobytes()


def named_after(instance: Instance, plan: Solution, start: Solution) -> Solution:
    """With the start's names and order. New drivers follow, with the lowest free numbers."""
    place = {id_: row for row, id_ in enumerate(start.driver_ids)}
    ids = plan.driver_ids
    rows = sorted(range(len(ids)), key=lambda row: (place.get(ids[row], len(place)), ids[row]))
    names = {**start.names, **dict(zip(start.driver_ids, driver_labels(instance, start)))}
    numbers = (str(number) for number in count(1) if str(number) not in names.values())
    for row in rows:
        if ids[row] not in names:
            names[ids[row]] = next(numbers)
    return replace(
        plan,
        routes=tuple(plan.routes[row] for row in rows),
        driver_ids=tuple(ids[row] for row in rows),
        times=plan.times and tuple(plan.times[row] for row in rows),
        names={} if instance.drivers else names,
    )
