"""Who may make which visit on which day, and what a replan charges for a change, as arrays.

`problem.py` puts these into a `Problem`. They follow from the instance, and in a replan also from
its start: a *cover* has *exceptions*, which are visits at which a driver stands in for another.
"""

from math import inf

import numpy as np

from convrptw.model.changes import Visit, usual_drivers, visitors
from convrptw.model.eligibility import may_visit
from convrptw.model.instance import Flags, Floats, Instance
from convrptw.model.solution import Solution
from convrptw.model.tolerances import SLACK
from convrptw.solvers.protocol import Task

NO_DRIVER = -1  # as the usual driver of a visit, which is then a change whoever makes it


def patterns_by_node(instance: Instance) -> list[Flags]:
    """Each node's choices of days, by pattern and day. Fixed days are a single pattern."""
    patterns = list(instance.needs_visit[:, None])
    is_closed = instance.opens > instance.closes + SLACK
    for node, choices in instance.day_choices.items():
        is_usable = ~(choices & is_closed[node]).any(axis=1)
        # If none is usable, they all stay, and the diagnosis has already refused the instance.
        patterns[node] = choices[is_usable] if is_usable.any() else choices
    return patterns


def most_drivers(task: Task) -> Floats:
    """By node, the limit on the customer's drivers; infinite if it has too few visits to matter."""
    instance = task.instance
    limits = instance.driver_limits if task.consistent else inf
    return np.where(limits < most_visits_by_node(instance), limits, inf)


def most_visits_by_node(instance: Instance) -> Floats:
    visits: Floats = instance.needs_visit.sum(axis=1)
    for node, patterns in instance.day_choices.items():
        visits[node] = patterns.sum(axis=1).max()
    return visits


def exempt_visits(start: Solution | None, days: int) -> dict[Visit, int]:
    """The visits that do not count toward a customer's limit, each with its usual driver.

    They are the start's exceptions, and any on the days when the usual driver is absent.
    """
    if start is None:
        return {}
    usual = usual_drivers(start) if start.absences else {}
    on_absent_days = {
        (node, day): driver
        for driver, day in start.absences
        for node in usual
        if usual[node] == driver and day < days
    }
    return on_absent_days | dict(start.exceptions)


def required_drivers(task: Task) -> dict[Visit, int]:
    """The driver that each frozen visit and each exception must keep."""
    start = task.start
    if not (start and (task.frozen_days or start.exceptions)):
        return {}
    return {
        visit: driver
        for visit, driver in visitors(start).items()
        if visit[1] in task.frozen_days or (task.consistent and visit in start.exceptions)
    }


def allowed_visits(task: Task) -> Flags:
    """By node, day and driver of the roster, the visits that a plan may have."""
    instance = task.instance
    drivers = np.arange(len(instance.drivers))
    allowed = np.zeros((*instance.service.shape, len(drivers)), bool)
    for driver in drivers.tolist():
        allowed[:, :, driver] = may_visit(instance, driver)
    allowed[instance.opens > instance.closes + SLACK] = False
    for visit, driver in required_drivers(task).items():
        allowed[visit] &= drivers == driver
    return allowed


def charged_visits(task: Task, exempt: Flags) -> dict[Visit, int]:
    """The visits at which a replan charges `change_cost`, each with the driver who avoids that.

    A customer with one driver and fixed days is charged once, at its first order that is not
    exempt. Any other is charged for each visit that gets another driver, or another day.
    """
    if not (task.start and task.change_cost):
        return {}
    instance = task.instance
    possible = instance.possible_visits
    earlier = visitors(task.start)
    charged = {}
    for node, usual in usual_drivers(task.start).items():
        if node in instance.day_choices or instance.driver_limits[node] > 1 or not task.consistent:
            for day in np.flatnonzero(possible[node]).tolist():
                if (node, day) in earlier or node in instance.day_choices:
                    charged[node, day] = earlier.get((node, day), NO_DRIVER)
        elif (counted := possible[node] & ~exempt[node]).any():
            charged[node, int(counted.argmax())] = usual
    return charged
