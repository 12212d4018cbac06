"""Frozen days: the days of a replan that keep the drivers, routes and times of its start plan.

A search does not know about them. It gets windows that admit only the frozen times, and afterwards
the start's routes and times are put back into its plan exactly as they were.

An *exception* is a visit at which a driver stands in for the usual one. `Solution.exceptions` maps
its node and day to the usual driver.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from convrptw.errors import InputError
from convrptw.formats.problems import bulleted
from convrptw.model.changes import promised_starts, starts_of_service
from convrptw.model.feasibility import violations
from convrptw.model.instance import Instance, with_orders
from convrptw.model.objective import Objective
from convrptw.model.solution import Solution
from convrptw.solvers.subproblems.editing import only_days, with_routes_from
from convrptw.solvers.timetabling import NO_TIME_COSTS, with_fixed_starts, with_times


def require_valid_frozen_days(
    instance: Instance, start: Solution, days: Sequence[int], consistent: bool
) -> None:
    """Refuse a start that breaks a rule on those days, or does not serve exactly their orders."""
    frozen_orders = instance.needs_visit & np.isin(range(instance.days), days)
    frozen_part = replace(_frozen_part(instance, start, days), consistent=consistent)
    if broken := violations(with_orders(instance, frozen_orders), frozen_part):
        raise InputError(bulleted("On the frozen days, the start plan breaks rules:", broken))


def with_frozen_windows(instance: Instance, start: Solution, days: Sequence[int]) -> Instance:
    """Narrow the window of each visit on those days to the time that it has in the start."""
    if not days:
        return instance
    frozen_part = _frozen_part(instance, start, days)
    return with_fixed_starts(instance, starts_of_service(instance, frozen_part))


def with_frozen_days(
    instance: Instance,
    plan: Solution,
    start: Solution,
    days: Sequence[int],
    objective: Objective = NO_TIME_COSTS,
    retime_cost: float = 0.0,
) -> Solution:
    """Give the plan the start's routes, times and exceptions on those days.

    Under a flexible schedule, the other days get the best times that suit the frozen ones.
    """
    if not days:
        return plan
    frozen_part = _frozen_part(instance, start, days)

    def restored(into: Solution) -> Solution:
        return with_routes_from(instance, into, frozen_part, lambda _, day: day in days)

    untimed = replace(restored(plan), times=(), promised=promised_starts(instance, start))
    timed = with_times(with_frozen_windows(instance, start, days), untimed, objective, retime_cost)
    exceptions = {visit: usual for visit, usual in start.exceptions.items() if visit[1] in days}
    # The narrow windows fix the starts of service, but not the departures. So restore once more.
    return replace(restored(timed), exceptions={**plan.exceptions, **exceptions}, promised={})


def _frozen_part(instance: Instance, start: Solution, days: Sequence[int]) -> Solution:
    """Return the start on those days alone, with the times that it has as a whole week."""
    return only_days(with_times(instance, start), days)
