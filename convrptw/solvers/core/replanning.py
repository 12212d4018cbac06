"""A replan as a problem of the wider model, which the searches know how to solve.

The start's drivers become a roster, and an absence a day off. A visit that is an exception becomes
a node of its own, pinned to its driver. The customers of a frozen day are
pinned too, with windows that admit only the times that were driven.

A replan from a cover gains nothing by a smaller fleet. The spare driver works anyway, so the search
would otherwise save a van by giving it a regular driver's whole week.
"""

from dataclasses import replace
from itertools import islice

import numpy as np

from convrptw.model.changes import usual_drivers, visitors
from convrptw.model.instance import Flags, Instance
from convrptw.model.roster import Driver
from convrptw.model.solution import Solution, unused_ids
from convrptw.planning.freezing import with_frozen_days, with_frozen_windows
from convrptw.solvers.core.construction import SPARE_DRIVERS
from convrptw.solvers.core.splitting import Search, Split, search_and_lift
from convrptw.solvers.protocol import Outcome, Task
from convrptw.solvers.slicing.clock import Clock
from convrptw.solvers.slicing.incumbent import Budget


def replan(search: Search, task: Task, start: Solution, budget: Budget, clock: Clock) -> Outcome:
    ids = _driver_ids(task.instance, start)
    row_of = {id_: row for row, id_ in enumerate(ids)}
    instance = with_frozen_windows(task.instance, start, task.frozen_days)
    roster = instance.drivers or tuple(Driver(id=str(id_)) for id_ in ids)
    roster = tuple(
        replace(one, days_off=(*one.days_off, *(day for who, day in start.absences if who == id_)))
        for id_, one in zip(ids, roster, strict=True)
    )
    apart = _visits_apart(task, start)
    split = Split(replace(instance, drivers=roster), apart)
    allowed = split.instance.may_serve.copy()
    for (node, day), driver in visitors(start).items():
        kept = day in task.frozen_days or (task.consistent and (node, day) in start.exceptions)
        if kept and split.instance.needs_visit[split.node_of[node, day], day]:
            allowed[split.node_of[node, day]] &= np.array(ids) == driver

    def lift(plan: Solution) -> Solution:
        plan = replace(split.up(plan), driver_ids=tuple(ids[row] for row in plan.driver_ids))
        plan = with_frozen_days(task.instance, plan, start, task.frozen_days)
        return _with_exceptions(replace(plan, consistent=task.consistent), start, apart)

    known = ((row_of[id_], week) for id_, week in start.weeks if id_ in row_of)
    derived = replace(task, instance=replace(split.instance, allowed=allowed), frozen_days=())
    derived = replace(derived, start=split.down(Solution.from_weeks(known)))
    if not task.is_covered:
        return search_and_lift(search, derived, budget, clock, lift)
    # Unless the user names a price, no saving in travel is worth a change of driver.
    change_cost = task.change_cost or 1 + start.travel_time(task.instance)
    derived = replace(derived, change_cost=change_cost)
    return search_and_lift(search, derived, budget, clock, lift, paid_drivers=start.vehicles)


def _driver_ids(instance: Instance, start: Solution) -> list[int]:
    """The roster's. Or else the start's, and enough others for whoever it does not serve."""
    if instance.drivers:
        return list(range(len(instance.drivers)))
    unserved = int(start.unserved(instance).any(axis=1).sum())
    spare = min(start.vehicles + unserved + SPARE_DRIVERS, instance.customers)
    return [*start.driver_ids, *islice(unused_ids(start), spare)]


def _visits_apart(task: Task, start: Solution) -> Flags:
    """Those that need not have the customer's driver: exceptions, and where that one is absent."""
    apart = np.full(task.instance.service.shape, not task.consistent)
    for visit in start.exceptions:
        apart[visit] = True
    for node, driver in usual_drivers(start).items():
        apart[node, [day for absent, day in start.absences if absent == driver]] = True
    return apart


def _with_exceptions(plan: Solution, start: Solution, apart: Flags) -> Solution:
    """Name each visit of a consistent plan that is not its customer's usual driver's."""
    made = visitors(plan) if plan.consistent else {}
    usual = usual_drivers(start) | {
        visit[0]: one for visit, one in made.items() if not apart[visit]
    }
    others = {
        visit: usual[visit[0]] for visit, one in made.items() if one != usual.get(visit[0], one)
    }
    return replace(plan, exceptions=others, absences=start.absences)
