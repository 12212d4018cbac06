"""A replan, posed as an instance with a roster, which the searches know how to solve.

A *replan* is a task that is tied to its start plan: by a cost on changing drivers or times, by
frozen days, or because the start is a cover. A *cover* is a plan with absences, and with
*exceptions*: visits that are made by someone other than the customer's usual driver.

| In the replan | In the subproblem |
|---|---|
| The start's drivers | A roster, so that the search can tell who keeps a customer |
| An absence | A day off |
| An exception | A node of its own, which only its present driver may serve |
| A visit on a frozen day | Only its driver may serve the node, and only at the same time that day |
"""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from convrptw.model.changes import promised_starts, usual_drivers, visitors
from convrptw.model.instance import Flags
from convrptw.model.solution import Solution
from convrptw.solvers.core.construction import SPARE_DRIVERS
from convrptw.solvers.naming import available_ids
from convrptw.solvers.protocol import Outcome, Task
from convrptw.solvers.slicing.clock import Clock
from convrptw.solvers.slicing.incumbent import Budget
from convrptw.solvers.subproblems.freezing import with_frozen_days, with_frozen_windows
from convrptw.solvers.subproblems.searching import NodeSearch, search_and_lift
from convrptw.solvers.subproblems.splitting import SplitSubproblem


def replan(
    search: NodeSearch, task: Task, start: Solution, budget: Budget, clock: Clock
) -> Outcome:
    """Solve a task that is tied to `start`. The plan's drivers have their ids from the start."""
    instance = task.instance
    frozen_days = task.frozen_days
    # Without a roster, offer enough new drivers for the customers whom the start does not serve.
    unserved = int(start.unserved(instance).any(axis=1).sum())
    # The fleet may also double, and `SPARE_DRIVERS` more leave a small plan room to grow.
    new_drivers = min(start.vehicles + unserved + SPARE_DRIVERS, instance.customers)
    driver_ids = available_ids(instance, start, new_drivers)
    separate = _separate_visits(task, start)
    split = SplitSubproblem(
        with_frozen_windows(instance, start, frozen_days), separate, driver_ids, start.absences
    )

    # Pin each frozen visit and each exception: allow its node no other driver than the start's.
    allowed = split.instance.may_serve.copy()
    needed = instance.needs_visit
    for (node, day), driver in visitors(start).items():
        keeps_driver = day in frozen_days or (task.consistent and (node, day) in start.exceptions)
        if keeps_driver and needed[node, day]:
            allowed[split.node_of[node, day]] &= np.equal(driver_ids, driver)

    def lift(found: Solution) -> Solution:
        plan = with_frozen_days(
            instance, split.lift(found), start, frozen_days, task.objective, task.retime_cost
        )
        # A customer's usual driver is now whoever makes its ordinary visits, if it has any.
        new_usual = {
            node: id_ for (node, day), id_ in visitors(plan).items() if not separate[node, day]
        }
        plan = replace(plan, consistent=task.consistent, absences=start.absences)
        return with_exceptions(plan, usual_drivers(start) | new_usual)

    change_cost = task.change_cost
    paid_vehicles = 0
    # If the start is a cover, its vehicles are charged for even if the new plan uses fewer.
    if task.is_covered:
        # Unless the user names a price, no saving is worth a change of driver.
        change_cost = change_cost or prohibitive_change_cost(task, start)
        # A cover's spare driver works anyway. If a smaller fleet saved money, the search would
        # give that driver a regular driver's whole week.
        paid_vehicles = start.vehicles
    promised = {
        (int(split.node_of[node, day]), day): time
        for (node, day), time in promised_starts(instance, start).items()
        if needed[node, day]
    }
    derived = replace(
        task,
        instance=replace(split.instance, allowed=allowed),
        start=replace(split.restrict(start), promised=promised),
        change_cost=change_cost,
        # The narrowed windows and the allowed drivers now hold the frozen days in place.
        frozen_days=(),
    )
    return search_and_lift(search, derived, budget, clock, lift, paid_vehicles)


def prohibitive_change_cost(task: Task, plan: Solution) -> float:
    """Return more than all that those routes cost, which no change of driver is likely to save."""
    cost_of_routes = replace(task.objective, vehicle_cost=0.0).of(task.instance, plan)
    return 1 + cost_of_routes + task.retime_cost * len(visitors(plan))


def _separate_visits(task: Task, start: Solution) -> Flags:
    """Mark, by node and day, the visits that need not have the customer's usual driver.

    They are the exceptions, and the visits on days when that driver is absent. Without
    consistency, they are all visits.
    """
    separate = np.full(task.instance.service.shape, not task.consistent)
    for visit in start.exceptions:
        separate[visit] = True
    for node, driver in usual_drivers(start).items():
        separate[node, [day for absent, day in start.absences if absent == driver]] = True
    return separate


def with_exceptions(plan: Solution, usual: Mapping[int, int]) -> Solution:
    """Record as an exception each visit that is not made by the `usual` driver of its node.

    A plan without the one-driver rule has no exceptions.
    """
    exceptions = {
        (node, day): usual[node]
        for (node, day), driver in visitors(plan).items()
        if plan.consistent and driver != usual.get(node, driver)
    }
    return replace(plan, exceptions=exceptions)
