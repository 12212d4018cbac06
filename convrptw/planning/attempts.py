"""What is left to offer when no valid plan is found: the *attempt* that serves the most orders.

An attempt keeps every rule, but leaves orders out, and says for each customer what is short. The
LNS finds it, in a subproblem without the customers whom no plan could serve.

In a replan, an order is *tied* if it must go to particular drivers, because of a frozen day or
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
from convrptw.model.changes import Visit, regular_drivers, visitors
from convrptw.model.diagnosis import unservable
from convrptw.model.feasibility import violations
from convrptw.model.instance import Flags, Instance, with_orders
from convrptw.model.labels import count_label, listed
from convrptw.model.shortages import why_left_out, why_tied_orders_fail
from convrptw.model.solution import Solution, unused_ids
from convrptw.solvers.naming import with_names_and_times
from convrptw.solvers.protocol import NoPlanError, Outcome, Solver, Task
from convrptw.solvers.subproblems.editing import only_days
from convrptw.solvers.subproblems.freezing import (
    with_frozen_days,
    with_frozen_patterns,
    with_visitors,
)
from convrptw.solvers.subproblems.subproblem import Subproblem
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
        orders: By node and day, the visits that it was to make.
    """

    instance: Instance = field(repr=False, compare=False)
    left_out: dict[str, str] = field(compare=False)
    orders: Flags = field(repr=False, compare=False)

    def chosen_days(self, instance: Instance) -> Flags:
        """The routes alone do not show which pattern was meant, where visits are left out."""
        return self.orders.copy() if instance is self.instance else super().chosen_days(instance)

    @property
    def orders_left_out(self) -> list[tuple[int, int]]:
        """The node and the day of each order that it does not serve."""
        return [(node, day) for node, day in np.argwhere(self.unserved(self.instance)).tolist()]

    def save(self, path: str | PathLike[str]) -> None:
        """Write it as JSON, in a format of its own that `start` accepts."""
        write_attempt(self.instance, self, self.left_out, Path(path))


def violations_where_served(instance: Instance, plan: Solution) -> list[str]:
    """List the rules that the plan breaks, other than by leaving out orders."""
    served = plan.chosen_days(instance) & plan.visited(instance)
    return violations(with_orders(instance, served), plan)


def left_out_lines(attempt: Attempt) -> list[str]:
    """Word what the attempt leaves out: a line with the totals, then a line for each cause."""
    all_orders = count_label(attempt.orders.sum(), "order")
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
        found: The failed solver's own attempt. It counts if it keeps `max_vehicles`.
        lns: The user's LNS, whose settings and limit then replace those of a brief search.

    Returns:
        None if the plan fails the feasibility check.
    """
    start = task.start or Solution(())
    instance = with_frozen_patterns(task.instance, start, task.frozen_days)
    servable = _servable_nodes(instance, task.consistent)
    tied = _tied_orders(task, start)
    if found is None or found.vehicles > (instance.max_vehicles or found.vehicles):
        log.info("Looking for the plan that serves the most customers")
        found = _search_within_fleet(task, start, servable, searches, lns)
    plan = with_names_and_times(task, found)

    def faults(plan: Solution) -> tuple[int, int]:
        return len(violations_where_served(instance, plan)), plan.unserved(instance).sum()

    driver_of = visitors(plan)
    orders = plan.chosen_days(instance)
    if any(orders[visit] and driver_of.get(visit) not in tied[visit] for visit in tied):
        # One order that does not fit its driver may have cost the customer its other orders, or
        # its driver. Search again, and let the tied orders be left out one at a time.
        pinned = _with_pinned_orders(task, start, tied)
        nodes = servable.union(node for node, _ in tied)
        found = _search_within_fleet(replace(task, start=pinned), pinned, nodes, searches)
        plan = min(with_names_and_times(task, found), plan, key=faults)
    if broken := violations_where_served(instance, plan):
        log.warning("The best attempt is not kept, as it breaks a rule: %s", broken[0])
        return None

    left_out = np.flatnonzero(plan.unserved(instance).any(axis=1)).tolist()
    causes = why_left_out(instance, plan, left_out)
    causes |= why_tied_orders_fail(instance, plan, start, tied)
    cause_by_id = {
        instance.ids[node - 1]: causes[node] if node in servable else _UNSERVABLE
        for node in left_out
    }
    orders = plan.chosen_days(instance)
    return Attempt(**vars(plan), instance=task.instance, left_out=cause_by_id, orders=orders)


def _servable_nodes(instance: Instance, consistent: bool) -> set[int]:
    """Find the customers with orders, without those whom the diagnosis shows to be unservable.

    It takes rounds, because a customer may be reachable in time only by way of another.
    """
    nodes = np.flatnonzero(instance.possible_visits.any(axis=1)).tolist()
    while hopeless := unservable(instance.select(nodes), consistent):
        # These are the selection's own nodes. A fault of the depot, node 0, rules out everybody.
        nodes = [node for own, node in enumerate(nodes, start=1) if hopeless.isdisjoint((0, own))]
    return set(nodes)


def _tied_orders(task: Task, start: Solution) -> dict[Visit, list[int]]:
    """Find the tied orders outside the frozen days, each with the ids of its drivers.

    A covered visit stays with whoever covers it. A customer who has seen as many drivers on the
    frozen days as it may keeps them, on every day on which none of them is absent.
    """
    if not task.consistent:
        return {}
    instance = task.instance
    tied = {
        (node, day): sorted(drivers)
        for node, drivers in regular_drivers(only_days(start, task.frozen_days)).items()
        for day in range(instance.days)
        if len(drivers) >= instance.driver_limits[node]
        and drivers.isdisjoint(id_ for id_, away in start.absences if away == day)
    }
    tied |= {visit: [id_] for visit, id_ in visitors(start).items() if visit in start.exceptions}
    possible = instance.possible_visits
    return {
        visit: tied[visit] for visit in tied if possible[visit] and visit[1] not in task.frozen_days
    }


def _with_pinned_orders(task: Task, start: Solution, tied: Mapping[Visit, list[int]]) -> Solution:
    """Put tied orders on their drivers' routes in the start, and mark them as exceptions.

    A search keeps an exception with its driver. Given any, it also leaves out single visits, where
    otherwise it would leave out whole customers.
    """
    drivers = visitors(start)
    # New orders stay off the routes if possible, so that they displace none that the start serves.
    pins = {
        visit: drivers[visit] if drivers.get(visit) in tied[visit] else tied[visit][0]
        for visit in [visit for visit in tied if visit in drivers] or tied
    }
    plan = with_visitors(task.instance, start, drivers | pins, task.frozen_days)
    return replace(plan, exceptions={**pins, **start.exceptions})


def _search_within_fleet(
    task: Task, start: Solution, nodes: set[int], searches: list[Outcome], lns: Solver | None = None
) -> Solution:
    """Serve as many of those customers as the roster and `max_vehicles` allow.

    To a search, `max_vehicles` is only a cost. So it gets a roster of that size in its place.
    """
    instance = task.instance
    limit = instance.max_vehicles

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
