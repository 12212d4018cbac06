"""Keeping the start plan's drivers: the same person, with the same name, for the same customers."""

from dataclasses import replace
from itertools import count
from typing import Any

import numpy as np

from convrptw.model.changes import usual_drivers, visitors
from convrptw.model.instance import Instance
from convrptw.model.labels import driver_labels
from convrptw.model.solution import Solution, unused_ids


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
        kinds = [(instance.terms(id_), instance.may_serve[1:, id_].tobytes()) for id_ in ids]
        kept[[[kinds[own] != kind for kind in kinds] for own in plan.driver_ids]] = -np.inf
    _, chosen = linear_sum_assignment(kept, maximize=True)
    return replace(plan, driver_ids=tuple(ids[index] for index in chosen))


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
