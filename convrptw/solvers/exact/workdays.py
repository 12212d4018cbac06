"""Which tables a proof needs: they are named first, so that their size is known in advance."""

from dataclasses import dataclass, field

import numpy as np

from convrptw.model.instance import Instance, Terms
from convrptw.solvers.protocol import Task
from convrptw.solvers.proving import may_visit


@dataclass(frozen=True)
class Workday:
    """What a table of tours depends on. Drivers with equal workdays share one."""

    day: int
    nodes: tuple[int, ...]  # that the driver may visit
    terms: Terms
    driver: int = field(compare=False)


@dataclass(frozen=True)
class Period:
    """Days on which each customer keeps its driver: all of them, or in the baseline one."""

    nodes: list[int]
    workdays: list[list[Workday]]  # by kind of driver


def periods(task: Task, kinds: list[list[int]]) -> list[Period]:
    needed = task.instance.needs_visit
    ordering = np.flatnonzero(needed.any(axis=0)).tolist()
    return [
        Period(
            nodes=np.flatnonzero(needed[:, days].any(axis=1)).tolist(),
            workdays=[_workdays(task.instance, days, drivers[0]) for drivers in kinds],
        )
        for days in ([ordering] if task.consistent else [[day] for day in ordering])
    ]


def _workdays(instance: Instance, days: list[int], driver: int) -> list[Workday]:
    visits, terms = may_visit(instance, driver), instance.terms(driver)._replace(days_off=())
    throughout = (visits == instance.needs_visit)[:, days].all(axis=1)
    return [
        Workday(day, tuple(np.flatnonzero(visits[:, day] & throughout).tolist()), terms, driver)
        for day in days
    ]
