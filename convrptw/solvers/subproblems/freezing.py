"""Frozen days: the days of a replan that keep the drivers, routes and times of its start plan.

A search keeps their visits with their drivers. It gets windows that admit only the frozen times,
and only the patterns that agree with those days. Afterwards the start's routes and times are put
back into its plan exactly as they were.

An *exception* is a visit at which a driver stands in for the usual one. `Solution.exceptions` maps
its node and day to the usual driver.
"""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import compress

import numpy as np

from convrptw.errors import InputError
from convrptw.formats.problems import bulleted
from convrptw.model.changes import Visit, promised_starts, starts_of_service
from convrptw.model.feasibility import violations
from convrptw.model.instance import Instance, with_orders
from convrptw.model.labels import labels_by_id, listed
from convrptw.model.objective import Objective
from convrptw.model.rules.choices import days_label
from convrptw.model.solution import Solution
from convrptw.solvers.subproblems.editing import only_days, with_routes_from
from convrptw.solvers.timetabling import NO_TIME_COSTS, with_fixed_starts, with_times


def require_valid_frozen_days(
    instance: Instance, start: Solution, days: Sequence[int], consistent: bool
) -> None:
    """Refuse a start that breaks a rule on those days, or does not serve exactly their orders."""
    needed = with_frozen_patterns(instance, start, days).needs_visit
    frozen_orders = needed & np.isin(range(instance.days), days)
    frozen_part = replace(_frozen_part(instance, start, days), consistent=consistent)
    if broken := violations(with_orders(instance, frozen_orders), frozen_part):
        raise InputError(bulleted("On the frozen days, the start plan breaks rules:", broken))


def with_frozen_patterns(instance: Instance, start: Solution, days: Sequence[int]) -> Instance:
    """Keep the patterns that agree with the start on those days. Each customer needs one."""
    if not instance.patterns:
        return instance
    visited = start.visited(instance)
    patterns = list(instance.patterns)
    faults = []
    for node, choices in instance.day_choices.items():
        own = patterns[node - 1]
        patterns[node - 1] = tuple(compress(own, (choices == visited[node])[:, days].all(axis=1)))
        if not patterns[node - 1]:
            made = days_label(instance, (day for day in days if visited[node, day]))
            faults.append(
                f"customer {instance.ids[node - 1]}: is visited on {made or 'no frozen day'}, but "
                f"its choices of days are {listed([days_label(instance, one) for one in own])}"
            )
    if faults:
        heading = "No choice of days agrees with the start plan on the frozen days:"
        advice = (
            "For this week, give each such customer a choice of days that has just its visits on "
            "the frozen days, if any, and otherwise only days that remain"
        )
        raise InputError(f"{bulleted(heading, faults)}\n{advice}")
    return replace(instance, patterns=tuple(patterns))


def with_frozen_windows(instance: Instance, start: Solution, days: Sequence[int]) -> Instance:
    """Hold the visits of those days to the start's: by their windows, and by the patterns."""
    if not days:
        return instance
    starts = starts_of_service(instance, _frozen_part(instance, start, days))
    return with_fixed_starts(with_frozen_patterns(instance, start, days), starts)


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


def with_visitors(
    instance: Instance, start: Solution, drivers: Mapping[Visit, int], frozen_days: Sequence[int]
) -> Solution:
    """Make a new start in which these drivers make these visits, in the order of the mapping.

    The frozen days stay as they are, and have the only exceptions. The other routes may be poor or
    invalid, so the result is no plan to show to anybody.
    """
    weeks: dict[int, list[list[int]]] = defaultdict(lambda: [[] for _ in range(instance.days)])
    for (node, day), driver in drivers.items():
        weeks[driver][day].append(node)
    plan = Solution.from_weeks(sorted(weeks.items()), start.consistent)
    return replace(
        with_frozen_days(instance, plan, start, frozen_days),
        names=labels_by_id(instance, start),
        absences=start.absences,
        promised=promised_starts(instance, start),
    )


def _frozen_part(instance: Instance, start: Solution, days: Sequence[int]) -> Solution:
    """Return the start on those days alone, with the times that it has as a whole week."""
    return only_days(with_times(instance, start), days)
