"""What is left to offer when no valid plan is found: the plan that serves the most."""

import logging
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import chain, islice
from os import PathLike
from pathlib import Path

import numpy as np

from convrptw.formats.json.solution import write_attempt
from convrptw.model.changes import Visit, visitors
from convrptw.model.diagnosis import unservable
from convrptw.model.eligibility import Eligibility
from convrptw.model.feasibility import violations
from convrptw.model.fleet_bound import fleet_bound
from convrptw.model.instance import Instance
from convrptw.model.labels import count_label, labels_by_id, listed
from convrptw.model.roster import Driver
from convrptw.model.shortages import why_left_out, why_tied_orders_fail
from convrptw.model.solution import Solution, unused_ids
from convrptw.model.translation import mapped
from convrptw.planning.freezing import tied_orders, with_frozen_days, with_orders
from convrptw.solvers.naming import with_names_and_times
from convrptw.solvers.protocol import NoPlanError, Outcome, Solver, Task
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


def best_attempt(
    task: Task, found: Solution | None, solver: Solver | None, searches: list[Outcome]
) -> Attempt | None:
    """From what a search has `found`, or else from a search: the `solver`'s, if that is the LNS.

    It is None if the plan fails the feasibility check, and may turn out to leave nobody out.
    The outcome of each search that it makes is added to `searches`.
    """
    instance, nodes = task.instance, _servable(task)
    if found is None or found.vehicles > (instance.max_vehicles or found.vehicles):
        log.info("Looking for the plan that serves the most customers")
        found = _within_the_fleet(task, nodes, solver, searches)
    plan, tied = with_names_and_times(task, found), tied_orders(task)
    missing = plan.unserved(instance)
    overbooked = {driver for visit, driver in tied.items() if missing[visit]}
    if task.start and overbooked:
        # One order that does not fit its driver has cost the customer its other orders too.
        # Search again, and let those drivers' orders be left out one at a time.
        their_orders = {visit: driver for visit, driver in tied.items() if driver in overbooked}
        retry = _with_separate_orders(task, task.start, their_orders)
        found = _within_the_fleet(retry, _servable(retry), None, searches)
        second_plan = with_names_and_times(task, found)
        serves_as_much = second_plan.unserved(instance).sum() <= missing.sum()
        if serves_as_much and not violations_where_served(instance, second_plan):
            plan = second_plan
    if broken := violations_where_served(instance, plan):
        log.warning("The best attempt is not kept, as it breaks a rule: %s", broken[0])
        return None
    return _as_attempt(task, plan, nodes)


def _with_separate_orders(task: Task, start: Solution, tied: Mapping[Visit, int]) -> Task:
    """Change the task so that a search can leave out each `tied` order without losing others.

    A search serves a customer on all days or on none. But it treats a visit that is an exception
    as a separate customer, who must stay with its driver. So each tied order is put on its driver's
    route in the start, and marked as an exception. One that the driver can never serve is dropped.
    """
    instance, start = task.instance, with_times(task.instance, start)
    able, orders = Eligibility(instance).able, instance.needs_visit
    weeks = {id_: [list(route) for route in week] for id_, week in start.weeks}
    made, exceptions = visitors(start), dict(start.exceptions)
    for (node, day), driver in tied.items():
        orders[node, day] = able[node, day, driver if instance.drivers else 0]
        exceptions.setdefault((node, day), driver)
        if made.get((node, day)) != driver:
            for week in weeks.values():
                week[day] = [other for other in week[day] if other != node]
            weeks[driver][day].append(node)
    routes = tuple(tuple(map(tuple, week)) for week in weeks.values())
    # Only the frozen days' times are used. The other routes get zeros, as each must have times.
    times = tuple(
        tuple(
            own[day] if day in task.frozen_days else (0.0,) * (len(route) + 1)
            for day, route in enumerate(week)
        )
        for week, own in zip(routes, start.times)
    )
    start = replace(start, routes=routes, times=times, exceptions=exceptions)
    return replace(task, instance=with_orders(instance, orders), start=start)


def violations_where_served(instance: Instance, plan: Solution) -> list[str]:
    """The rules that the plan breaks, other than by leaving out orders."""
    return violations(with_orders(instance, instance.needs_visit & ~plan.unserved(instance)), plan)


def _as_attempt(task: Task, plan: Solution, nodes: Sequence[int]) -> Attempt:
    """`nodes` are the customers whom some plan could serve."""
    instance, servable = task.instance, set(nodes)
    missing = plan.unserved(instance)
    causes = why_left_out(instance, plan, [node for node in nodes if missing[node].any()])
    if task.start:
        tied = {visit: one for visit, one in tied_orders(task).items() if visit[0] in servable}
        causes |= why_tied_orders_fail(instance, plan, task.start, tied)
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


def _within_the_fleet(
    task: Task, nodes: list[int], solver: Solver | None, searches: list[Outcome]
) -> Solution:
    """To a search, `max_vehicles` is only a cost. A roster of that size is a limit."""
    instance, limit, start = task.instance, task.instance.max_vehicles, task.start or Solution(())
    team = list(range(len(instance.drivers)))
    if limit and not team:
        team = list(islice(chain(_busiest(start), unused_ids(start)), min(limit, len(nodes))))
    plan = _search(task, nodes, team, solver, searches)
    if limit and plan.vehicles > limit:
        plan = _search(task, nodes, _busiest(plan)[:limit], None, searches)
    if not task.frozen_days:
        return plan
    driven = {visit: one for visit, one in start.exceptions.items() if visit[1] in task.frozen_days}
    whole = with_frozen_days(instance, plan, start, task.frozen_days)  # also for those left out
    return replace(whole, exceptions={**plan.exceptions, **driven}, absences=start.absences)


def _busiest(plan: Solution) -> list[int]:
    return [id_ for id_, week in sorted(plan.weeks, key=lambda row: -sum(map(len, row[1])))]


def _search(
    task: Task, nodes: list[int], team: list[int], solver: Solver | None, searches: list[Outcome]
) -> Solution:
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
        searches.append(solver.solve(part))
        plan = searches[-1].solution
    except NoPlanError as error:
        searches += [error.outcome] if error.outcome else []
        plan = error.attempt or Solution(())
    drivers = dict(enumerate(team)) or {id_: id_ for id_ in labels_by_id(instance, plan)}
    return mapped(plan, old_nodes, days, drivers)


def with_team(instance: Instance, team: Sequence[int]) -> Instance:
    """With the drivers who have those ids as its roster, and as the only limit on its fleet."""
    if instance.drivers:
        return replace(instance.select(drivers=team), max_vehicles=None)
    return replace(instance, drivers=tuple(Driver(id=str(id_)) for id_ in team), max_vehicles=None)
