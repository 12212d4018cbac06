"""What is left to offer when no valid plan is found: the *attempt* that serves the most orders.

An attempt keeps every rule, but leaves orders out, and says for each customer what is short. The
LNS finds it, in a subproblem without the customers whom no plan could serve.

In a replan, an order is *tied* if it must go to one particular driver, because of a frozen day or
because the start is a cover.

A *cover* is a plan with `absences`, and with `exceptions`: visits at which a driver stands in for
the customer's usual one. A `Visit` is a node and a day, and `visitors` gives the driver of each.
"""

import logging
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from itertools import chain, islice
from os import PathLike
from pathlib import Path

import numpy as np

from convrptw.formats.json.solution_writer import write_attempt
from convrptw.model.changes import Visit, visitors
from convrptw.model.diagnosis import unservable
from convrptw.model.eligibility import Eligibility
from convrptw.model.feasibility import violations
from convrptw.model.instance import Instance, with_orders
from convrptw.model.labels import count_label, listed
from convrptw.model.shortages import why_left_out, why_tied_orders_fail
from convrptw.model.solution import Solution, unused_ids
from convrptw.solvers.naming import with_names_and_times
from convrptw.solvers.protocol import NoPlanError, Outcome, Solver, Task
from convrptw.solvers.subproblems.freezing import with_frozen_days
from convrptw.solvers.subproblems.subproblem import Subproblem
from convrptw.solvers.timetabling import with_times
from convrptw.solving import named_solver

log = logging.getLogger(__name__)

# The limit of a search for an attempt. The largest effort takes a few seconds.
EFFORT_PER_CUSTOMER, MOST_EFFORT = 1_000_000, 300_000_000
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
        """The node and the day of each order that it does not serve."""
        return [(node, day) for node, day in np.argwhere(self.unserved(self.instance)).tolist()]

    def save(self, path: str | PathLike[str]) -> None:
        """Write it as JSON, in a format of its own that `start` accepts."""
        write_attempt(self.instance, self, self.left_out, Path(path))


def violations_where_served(instance: Instance, plan: Solution) -> list[str]:
    """List the rules that the plan breaks, other than by leaving out orders."""
    return violations(with_orders(instance, instance.needs_visit & ~plan.unserved(instance)), plan)


def left_out_lines(attempt: Attempt) -> list[str]:
    """Word what the attempt leaves out: a line with the totals, then a line for each cause."""
    all_orders = count_label(int(attempt.instance.needs_visit.sum()), "order")
    lines = [
        f"The best attempt is infeasible: with {count_label(attempt.vehicles, 'driver')}, it "
        f"leaves out {len(attempt.orders_left_out):,} of {all_orders}."
    ]
    customers_by_cause = defaultdict(list)
    for customer, cause in attempt.left_out.items():
        customers_by_cause[cause].append(customer)
    for cause, customers in customers_by_cause.items():
        lines.append(f"  - customer{'s' * (len(customers) > 1)} {listed(customers)}: {cause}")
    return lines


def best_attempt(
    task: Task, searches: list[Outcome], found: Solution | None = None, lns: Solver | None = None
) -> Attempt | None:
    """Find the plan that serves the most. It may turn out to leave nobody out.

    Args:
        task: The task for which no valid plan was found.
        searches: The outcome of each search that is made here is added to this list.
        found: The failed solver's own attempt. It is used if it keeps `max_vehicles`.
        lns: The user's LNS, whose settings and limit then replace those of a brief search.

    Returns:
        None if the plan fails the feasibility check.
    """
    instance = task.instance
    start = task.start
    servable = _servable_nodes(task)
    if found is None or found.vehicles > (instance.max_vehicles or found.vehicles):
        log.info("Looking for the plan that serves the most customers")
        found = _search_within_fleet(task, servable, searches, lns)
    plan = with_names_and_times(task, found)
    tied = _tied_orders(task)
    unserved = plan.unserved(instance)
    overbooked = {driver for visit, driver in tied.items() if unserved[visit]}
    if start and overbooked:
        # One order that does not fit its driver has cost the customer its other orders too.
        # Search again, and let those drivers' orders be left out one at a time.
        their_orders = {visit: driver for visit, driver in tied.items() if driver in overbooked}
        retry = _with_separate_orders(task, start, their_orders)
        found = _search_within_fleet(retry, _servable_nodes(retry), searches)
        second_plan = with_names_and_times(task, found)
        serves_as_much = second_plan.unserved(instance).sum() <= unserved.sum()
        if serves_as_much and not violations_where_served(instance, second_plan):
            plan = second_plan
    if broken := violations_where_served(instance, plan):
        log.warning("The best attempt is not kept, as it breaks a rule: %s", broken[0])
        return None
    return _with_causes(task, plan, servable)


def _with_causes(task: Task, plan: Solution, servable: set[int]) -> Attempt:
    """Make the plan an attempt, which says for each customer that it leaves out what is short."""
    instance = task.instance
    left_out = np.flatnonzero(plan.unserved(instance).any(axis=1)).tolist()
    causes = why_left_out(instance, plan, [node for node in left_out if node in servable])
    if task.start:
        tied = {visit: id_ for visit, id_ in _tied_orders(task).items() if visit[0] in servable}
        causes |= why_tied_orders_fail(instance, plan, task.start, tied)
    cause_by_id = {instance.ids[node - 1]: causes.get(node, _UNSERVABLE) for node in left_out}
    return Attempt(**vars(plan), instance=instance, left_out=cause_by_id)


def _servable_nodes(task: Task) -> set[int]:
    """Find the customers with orders, without those whom the diagnosis shows to be unservable.

    It takes rounds, because a customer may be reachable in time only by way of another.
    """
    nodes = np.flatnonzero(task.instance.needs_visit.any(axis=1)).tolist()
    while hopeless := unservable(task.instance.select(nodes), task.consistent):
        # These are the selection's own nodes. A fault of the depot, node 0, rules out everybody.
        nodes = [node for own, node in enumerate(nodes, start=1) if hopeless.isdisjoint((0, own))]
    return set(nodes)


def _tied_orders(task: Task) -> dict[Visit, int]:
    """Find the tied orders outside the frozen days, each with its driver's id.

    A covered visit stays with whoever covers it. A customer who was visited on a frozen day keeps
    its driver on every day on which that driver is not absent.
    """
    if not (task.start and task.consistent):
        return {}
    start = task.start
    needed = task.instance.needs_visit
    covered = {}
    by_frozen_day = {}
    for (node, day), driver in visitors(start).items():
        if (node, day) in start.exceptions:
            covered[node, day] = driver
        elif day in task.frozen_days:
            for any_day in range(task.instance.days):
                if (driver, any_day) not in start.absences:
                    by_frozen_day[node, any_day] = driver
    return {
        visit: driver
        for visit, driver in (by_frozen_day | covered).items()
        if needed[visit] and visit[1] not in task.frozen_days
    }


def _with_separate_orders(task: Task, start: Solution, tied: Mapping[Visit, int]) -> Task:
    """Change the task so that a search can leave out each `tied` order without losing others.

    A search serves a customer on all days or on none. But it treats a visit that is an exception
    as a separate customer, who must stay with its driver. So each tied order is put on its driver's
    route in the start, and marked as an exception. One that the driver can never serve is dropped.
    """
    instance = task.instance
    start = with_times(task.instance, start)
    able = Eligibility(instance).able
    orders = instance.needs_visit
    weeks = {id_: list(week) for id_, week in start.weeks}
    driver_of = visitors(start)
    for (node, day), driver in tied.items():
        # `able` says who could serve an order with nothing else to do. Without a roster, driver 0
        # stands for all.
        orders[node, day] = able[node, day, driver if instance.drivers else 0]
        if driver_of.get((node, day)) != driver:
            for week in weeks.values():
                week[day] = tuple(other for other in week[day] if other != node)
            weeks[driver][day] += (node,)
    # Only the frozen days' times are used. The other routes just need some departure.
    times = tuple(
        tuple(own if day in task.frozen_days else (0.0,) for day, own in enumerate(week))
        for week in start.times
    )
    routes = tuple(map(tuple, weeks.values()))
    start = replace(start, routes=routes, times=times, exceptions={**tied, **start.exceptions})
    return replace(task, instance=with_orders(instance, orders), start=start)


def _search_within_fleet(
    task: Task, nodes: set[int], searches: list[Outcome], lns: Solver | None = None
) -> Solution:
    """Serve as many of those customers as the roster and `max_vehicles` allow.

    To a search, `max_vehicles` is only a cost. So it gets a roster of that size in its place.
    """
    instance = task.instance
    limit = task.instance.max_vehicles
    start = task.start or Solution(())

    def search(drivers: list[int], solver: Solver | None = None) -> Solution:
        """Search with only those drivers, or with any number if none are given."""
        effort = min(EFFORT_PER_CUSTOMER * len(nodes), MOST_EFFORT)
        solver = solver or named_solver("lns", {"effort": effort})
        part = Subproblem(replace(instance, max_vehicles=None), sorted(nodes), drivers=drivers)
        # Only a replan, which costs, frozen days or a cover tie to its start, passes it on.
        part_start = part.restrict(start) if task.ties_to_start else None
        derived = replace(
            task, instance=part.instance, start=part_start, target=None, observer=None
        )
        try:
            searches.append(solver.solve(derived))
            return part.lift(searches[-1].solution)
        except NoPlanError as error:
            if error.outcome:
                searches.append(error.outcome)
            return part.lift(error.attempt or Solution(()))

    drivers = list(range(len(instance.drivers)))
    if limit and not drivers:
        candidates = chain(_busiest_first(start), unused_ids(start))
        drivers = list(islice(candidates, min(limit, len(nodes))))
    plan = search(drivers, lns)
    if limit and plan.vehicles > limit:  # the roster is larger than the limit
        plan = search(_busiest_first(plan)[:limit])
    if not task.frozen_days:
        return plan
    # Even a customer who is left out has had its visits on the frozen days.
    plan = with_frozen_days(
        instance, plan, start, task.frozen_days, task.objective, task.retime_cost
    )
    return replace(plan, absences=start.absences)


def _busiest_first(plan: Solution) -> list[int]:
    """List the drivers' ids by their number of visits, the most first."""
    return [id_ for id_, week in sorted(plan.weeks, key=lambda row: -sum(map(len, row[1])))]
