"""The times in a route sheet, which are rounded for people and go stale when it is edited.

The routes alone are the plan. Under a flexible schedule, its times only earn a warning if a driver
who follows them would break a rule.
"""

import logging
import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from convrptw.formats.tables.plan_edits import Visit, column_named, number_at
from convrptw.model.feasibility import violations
from convrptw.model.instance import Instance
from convrptw.model.solution import Solution, Times

_log = logging.getLogger(__name__)


def question_times(
    instance: Instance, solution: Solution, weeks: Sequence[Sequence[list[Visit]]], source: str
) -> None:
    """`weeks` has the rows of each route of the solution."""
    if instance.schedule != "flexible":
        return
    times = tuple(tuple(map(_times, week)) for week in weeks)
    stated = [time for week in times for day in week for time in day]
    if not stated or np.isnan(stated).any() or violations(instance, solution):
        return
    lenient = _loosened(instance, 0.51 if instance.clock_times else 0.0051)
    if broken := violations(lenient, replace(solution, times=times)):
        _log.warning(
            "%s: its times break a rule (%s), but other times for these routes do not; "
            "convrptw check with --out DIR reprints the plan with them",
            *(source, broken[0].partition(": ")[0]),
        )


def _times(rows: list[Visit]) -> Times:
    if not (visits := sorted((row for row in rows if row.node), key=lambda row: row.rank)):
        return ()
    leaving = (number_at(row, column_named(row.table, "departure")) for row in rows if not row.node)
    starts = (number_at(row, column_named(row.table, "start")) for row in visits)
    return (next(leaving, math.nan), *starts)


def _loosened(instance: Instance, by: float) -> Instance:
    """So that it admits any valid times after each has moved by this much."""
    drivers = [
        replace(
            driver,
            ready=driver.ready - by,
            due=driver.due + by,
            max_duration=driver.max_duration and driver.max_duration + 2 * by,
        )
        for driver in instance.drivers
    ]
    return replace(
        instance,
        ready=instance.ready - by,
        due=instance.due + by,
        travel=instance.travel - 2 * by,
        max_duration=instance.max_duration + 2 * by,
        max_arrival_spread=instance.max_arrival_spread + 2 * by,
        drivers=tuple(drivers),
    )
