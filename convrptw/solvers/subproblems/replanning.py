"""A replan, posed as an instance with a roster, which the searches know how to solve.

A *replan* is a task that is tied to its start plan: by a cost on changing drivers or times, by
frozen days, or because the start is a cover. A *cover* is a plan with absences, and with
*exceptions*: visits that are made by someone other than the customer's usual driver.

| In the replan | In the subproblem |
|---|---|
| The start's drivers | A roster, so that the search can tell who keeps a customer |
| An absence | A day off |
| A visit on a frozen day | A window that admits only the same time |

The searches themselves keep exceptions and frozen visits with their drivers; see
`core/permissions.py`.
"""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from convrptw.model.changes import (
    Visit,
    moved_visits,
    promised_starts,
    regular_drivers,
    usual_drivers,
    visitors,
)
from convrptw.model.feasibility import route_violations
from convrptw.model.instance import Instance
from convrptw.model.schedule import route_schedule
from convrptw.model.solution import Solution
from convrptw.model.translation import on_days
from convrptw.solvers.core.construction import SPARE_DRIVERS
from convrptw.solvers.core.permissions import exempt_visits
from convrptw.solvers.naming import available_ids
from convrptw.solvers.protocol import Outcome, Task
from convrptw.solvers.slicing.clock import Clock
from convrptw.solvers.slicing.incumbent import Budget
from convrptw.solvers.subproblems.freezing import with_frozen_days, with_frozen_windows
from convrptw.solvers.subproblems.searching import TaskSearch, search_and_lift
from convrptw.solvers.subproblems.subproblem import Subproblem


def replan(
    search: TaskSearch, task: Task, start: Solution, budget: Budget, clock: Clock
) -> Outcome:
    """Solve a task that is tied to `start`. The plan's drivers have their ids from the start."""
    instance = task.instance
    frozen_days = task.frozen_days
    # Without a roster, offer enough new drivers for the customers whom the start does not serve.
    unserved = int(start.unserved(instance).any(axis=1).sum())
    # The fleet may also double, and `SPARE_DRIVERS` more leave a small plan room to grow.
    new_drivers = min(start.vehicles + unserved + SPARE_DRIVERS, instance.customers)
    stand_ins = exempt_visits(start, instance.days)
    # A usual driver needs a place on the roster even if others stand in for it all week.
    driver_ids = [*available_ids(instance, start, new_drivers), *stand_ins.values()]
    with_roster = Subproblem(
        with_frozen_windows(instance, start, frozen_days),
        range(1, instance.customers + 1),
        drivers=list(dict.fromkeys(driver_ids)),
        absences=start.absences,
    )

    def lift(found: Solution) -> Solution:
        plan = with_frozen_days(
            instance, with_roster.lift(found), start, frozen_days, task.objective, task.retime_cost
        )
        # A usual driver who now makes none of the customer's ordinary visits has been replaced.
        regulars = regular_drivers(replace(plan, exceptions=stand_ins))
        stands_in_for = {
            (node, day): usual if usual in regulars[node] else min(regulars[node], default=usual)
            for (node, day), usual in stand_ins.items()
        }
        return with_exceptions(replace(plan, absences=start.absences), stands_in_for)

    change_cost = task.change_cost
    paid_vehicles = 0
    # If the start is a cover, its vehicles are charged for even if the new plan uses fewer.
    if task.is_covered:
        # Unless the user names a price, no saving is worth a change of driver.
        change_cost = change_cost or prohibitive_change_cost(task, start)
        # A cover's spare driver works anyway. If a smaller fleet saved money, the search would
        # give that driver a regular driver's whole week.
        paid_vehicles = start.vehicles
    own_start = with_roster.restrict(
        replace(start, times=(), promised=promised_starts(instance, start))
    )
    if task.retime_cost and instance.schedule == "earliest":
        own_start = _with_new_orders(with_roster.instance, own_start)
    derived = replace(task, instance=with_roster.instance, start=own_start, change_cost=change_cost)
    return search_and_lift(search, derived, budget, clock, lift, paid_vehicles)


def prohibitive_change_cost(task: Task, plan: Solution) -> float:
    """Return more than all that those routes cost, which no change of driver is likely to save."""
    cost_of_routes = replace(task.objective, vehicle_cost=0.0).of(task.instance, plan)
    return 1 + cost_of_routes + task.retime_cost * len(visitors(plan))


def _with_new_orders(instance: Instance, start: Solution) -> Solution:
    """Put each new order of a known customer on its driver's route, where it moves fewest visits.

    A search would take that customer off all its days and place it anew. Under the earliest
    schedule that moves the later visits of those days, and the tabu search seldom undoes it.
    """
    needed = instance.possible_visits
    usual = usual_drivers(start)
    weeks = {id_: list(on_days(week, range(instance.days))) for id_, week in start.weeks}
    for node, day in np.argwhere(start.unserved(instance)).tolist():
        if (driver := usual.get(node)) is None or driver not in weeks:
            continue
        others = [other for other in weeks[driver][day] if needed[other, day]]
        choices = []
        for position in range(len(others) + 1):
            route = (*others[:position], node, *others[position:])
            schedule = route_schedule(instance, route, day, instance.terms(driver))
            if not any(route_violations(instance, needed, route, day, driver, schedule)):
                starts = {(visit.node, day): visit.start for visit in schedule.visits}
                moves = len(moved_visits(start.promised, starts))
                choices.append((moves, schedule.travel_time, route))
        if choices:
            weeks[driver][day] = min(choices)[-1]
    return replace(start, routes=tuple(map(tuple, weeks.values())))


def with_exceptions(plan: Solution, stands_in_for: Mapping[Visit, int]) -> Solution:
    """Record which of these visits are exceptions. Each is given with its usual driver.

    A visit is none if that driver makes it after all, or another of the customer's own drivers.
    A plan without consistency has no exceptions.
    """
    drivers = visitors(plan)
    by_others = {
        visit: usual for visit, usual in stands_in_for.items() if drivers.get(visit, usual) != usual
    }
    regulars = {(visit[0], id_) for visit, id_ in drivers.items() if visit not in by_others}
    exceptions = {
        visit: usual
        for visit, usual in by_others.items()
        if plan.consistent and (visit[0], drivers[visit]) not in regulars
    }
    return replace(plan, exceptions=exceptions)
