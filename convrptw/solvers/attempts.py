"""What is left to offer when no valid plan is found: the plan that serves the most."""

import logging
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from itertools import chain, islice
from os import PathLike
from pathlib import Path

import numpy as np

from convrptw.formats.json_solution import write_attempt
from convrptw.model.diagnosis import unservable
from convrptw.model.feasibility import violations
from convrptw.model.fleet_bound import fleet_bound
from convrptw.model.instance import Instance
from convrptw.model.labels import count_label, labels_by_id, listed
from convrptw.model.roster import Driver
from convrptw.model.shortages import why_left_out
from convrptw.model.solution import Solution, unused_ids
from convrptw.model.translation import mapped
from convrptw.solvers.freezing import with_frozen_days, with_orders
from convrptw.solvers.naming import matched, named_after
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
    plan = replace(found, consistent=task.consistent)
    if task.start:
        plan = plan if task.ties_to_start else matched(instance, plan, task.start)
        plan = named_after(instance, plan, task.start)
    plan = with_times(instance, plan)
    if broken := violations_where_served(instance, plan):
        log.warning("The best attempt is not kept, as it breaks a rule: %s", broken[0])
        return None
    return as_attempt(instance, plan, nodes)


def violations_where_served(instance: Instance, plan: Solution) -> list[str]:
    """The rules that the plan breaks, other than by leaving out orders."""
    return violations(with_orders(instance, instance.needs_visit & ~plan.unserved(instance)), plan)


def as_attempt(instance: Instance, plan: Solution, nodes: Sequence[int]) -> Attempt:
    """`nodes` are the customers whom some plan could serve."""
    missing = plan.unserved(instance)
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
    instance, limit, start = task.instance, task.instance.max_vehicles, task.start or Solution(())
    team = list(range(len(instance.drivers)))
    if limit and not team:
        team = list(islice(chain(_busiest(start), unused_ids(start)), min(limit, len(nodes))))
    plan = _search(task, nodes, team, solver)
    if limit and plan.vehicles > limit:
        plan = _search(task, nodes, _busiest(plan)[:limit], None)
    if not task.frozen_days:
        return plan
    driven = {visit: one for visit, one in start.exceptions.items() if visit[1] in task.frozen_days}
    whole = with_frozen_days(instance, plan, start, task.frozen_days)  # also for those left out
    return replace(whole, exceptions={**plan.exceptions, **driven}, absences=start.absences)


def _busiest(plan: Solution) -> list[int]:
    return [id_ for id_, week in sorted(plan.weeks, key=lambda row: -sum(map(len, row[1])))]


def _search(task: Task, nodes: list[int], team: list[int], solver: Solver | None) -> Solution:
    """For those customers, and with those drivers' ids unless there are none."""
    from convrptw.solvers.lns import LargeNeighbourhoodSearch  # most runs need no attempt

    if not isinstance(solver, LargeNeighbourhoodSearch):
        solver = LargeNeighbourhoodSearch(effort=min(EFFORT_PER_CUSTOMER * len(nodes), MOST_EFFORT))
    instance, days = with_team(task.instance.select(nodes), team), range(task.instance.days)
    old_nodes, start = dict(enumerate(nodes, start=1)), task.start if task.ties_to_start else None
    if start:
        own = {id_: id_ for id_ in labels_by_id(task.instance, start)}
        drivers = {id_: index for index, id_ in enumerate(team)} or own
        start = mapped(start, {old: new for new, old in old_nodes.items()}, days, drivers)
    part = replace(task, instance=instance, start=start, target=None, observer=None)
    try:
        plan = solver.solve(part).solution
    except NoPlanError as error:
        plan = error.attempt or Solution(())
    drivers = dict(enumerate(team)) or {id_: id_ for id_ in labels_by_id(instance, plan)}
    return mapped(plan, old_nodes, days, drivers)


def with_team(instance: Instance, team: Sequence[int]) -> Instance:
    """With the drivers who have those ids as its roster, and as the only limit on its fleet."""
    if instance.drivers:
        return replace(instance.select(drivers=team), max_vehicles=None)
    return replace(instance, drivers=tuple(Driver(id=str(id_)) for id_ in team), max_vehicles=None)
