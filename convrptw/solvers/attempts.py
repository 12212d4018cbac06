"""What is left to offer when no valid plan is found: the plan that serves the most."""

import logging
from collections import defaultdict
from dataclasses import dataclass, field, replace
from os import PathLike
from pathlib import Path

import numpy as np

from convrptw.formats.json_solution import write_attempt
from convrptw.model.diagnosis import unservable
from convrptw.model.feasibility import violations
from convrptw.model.fleet_bound import fleet_bound
from convrptw.model.instance import Instance
from convrptw.model.labels import count_label, listed
from convrptw.model.roster import Driver
from convrptw.model.shortages import why_left_out
from convrptw.model.solution import Solution
from convrptw.solvers.protocol import NoPlanError, Solver, Task
from convrptw.solvers.timetabling import with_times

log = logging.getLogger(__name__)

EFFORT_PER_CUSTOMER, MOST_EFFORT = 1_000_000, 300_000_000  # of a brief search: seconds at most
_UNSERVABLE = "no plan can serve all its orders"


@dataclass(frozen=True, kw_only=True)
class Attempt(Solution):
    """An infeasible plan: it keeps every rule for the orders that it serves.

    Attributes:
        instance: What was to be solved.
        left_out: The id of each customer with an order that it does not serve, and what is short.
    """

    instance: Instance = field(repr=False, compare=False)
    left_out: dict[str, str] = field(compare=False)

    @property
    def orders_left_out(self) -> list[tuple[int, int]]:
        """As node and day."""
        orders = np.argwhere(self.unserved(self.instance))
        return [(node, day) for node, day in orders.tolist()]

    def save(self, path: str | PathLike[str]) -> None:
        """Write it as JSON, in a format of its own that `start` accepts."""
        write_attempt(self.instance, self, self.left_out, Path(path))


def best_attempt(task: Task, found: Solution | None, solver: Solver | None) -> Attempt | None:
    """From what a search has `found`, or else from a search: the `solver`'s, if that is the LNS.

    It is None if the plan fails the feasibility check, and may turn out to leave nobody out.
    """
    instance, nodes = task.instance, _servable(task)
    if found is None or found.vehicles > (instance.max_vehicles or found.vehicles):
        log.info("Looking for the plan that serves the most customers")
        found = _within_the_fleet(task, nodes, solver)
    plan = with_times(instance, Solution.from_weeks(found.weeks, task.consistent))
    missing = plan.unserved(instance)
    served = instance.needs_visit & ~missing
    rest = replace(instance, demand=(instance.demand.T * served.T).T, calls=served)
    if broken := violations(rest, plan):
        log.warning("The best attempt is not kept, as it breaks a rule: %s", broken[0])
        return None
    causes = why_left_out(instance, plan, [node for node in nodes if missing[node].any()])
    left_out = {
        instance.ids[node - 1]: causes.get(node, _UNSERVABLE)
        for node in np.flatnonzero(missing.any(axis=1)).tolist()
    }
    return Attempt(**vars(plan), instance=instance, left_out=left_out)


def shortfall(attempt: Attempt) -> list[str]:
    """Lines on what the attempt leaves out, and why."""
    instance, orders = attempt.instance, len(attempt.orders_left_out)
    names = defaultdict(list)
    for name, cause in attempt.left_out.items():
        names[cause].append(name)
    return [
        f"The best attempt is infeasible: with {count_label(attempt.vehicles, 'driver')}, it "
        f"leaves out {orders:,} of {count_label(int(instance.needs_visit.sum()), 'order')}.",
        *(
            f"  - customer{'s' * (len(customers) > 1)} {listed(customers)}: {cause}"
            for cause, customers in names.items()
        ),
    ]


def fleet_shortfall(task: Task) -> list[str]:
    """A line on the drivers that are certainly lacking, if any."""
    instance = task.instance
    limits = {"the roster has": len(instance.drivers), "max_vehicles is": instance.max_vehicles}
    fewest = fleet_bound(instance, task.consistent)
    lacking = (f"{name} {most}" for name, most in limits.items() if most and most < fewest)
    return [f"Any plan needs at least {fewest} drivers, but {limit}." for limit in lacking][:1]


def _servable(task: Task) -> list[int]:
    """Leaving out a customer can cost another its only way, hence the rounds."""
    nodes: list[int] = np.flatnonzero(task.instance.needs_visit.any(axis=1)).tolist()
    while hopeless := unservable(task.instance.select(nodes), task.consistent):
        nodes = [node for new, node in enumerate(nodes, start=1) if hopeless.isdisjoint((0, new))]
    return nodes


def _within_the_fleet(task: Task, nodes: list[int], solver: Solver | None) -> Solution:
    """To a search, `max_vehicles` is only a cost. A roster of that size is a limit."""
    instance, limit = task.instance.select(nodes), task.instance.max_vehicles
    if limit and not instance.drivers:
        numbered = tuple(Driver(id=str(number)) for number in range(min(limit, len(nodes))))
        instance = replace(instance, drivers=numbered)
    instance = replace(instance, max_vehicles=None)
    plan = _search(replace(task, instance=instance), solver)
    if limit and plan.vehicles > limit:
        busiest = sorted(plan.weeks, key=lambda row: -sum(map(len, row[1])))
        team = [driver for driver, _ in busiest[:limit]]
        plan = _search(replace(task, instance=instance.select(drivers=team)), None)
        plan = replace(plan, driver_ids=tuple(team[driver] for driver in plan.driver_ids))
    return plan.renumbered(dict(enumerate(nodes, start=1)))


def _search(task: Task, solver: Solver | None) -> Solution:
    from convrptw.solvers.lns import LargeNeighbourhoodSearch  # most runs need no attempt

    if not isinstance(solver, LargeNeighbourhoodSearch):
        effort = min(EFFORT_PER_CUSTOMER * task.instance.customers, MOST_EFFORT)
        solver = LargeNeighbourhoodSearch(effort=effort)
    try:
        return solver.solve(replace(task, start=None, target=None, observer=None)).solution
    except NoPlanError as error:
        return error.attempt or Solution(())
