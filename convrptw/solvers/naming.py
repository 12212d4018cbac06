"""Deciding which driver gets which week of a solver's plan, and what the drivers are called.

A *week* is one driver's routes. A search hands the weeks to interchangeable drivers by chance.
These functions make the choice stable: a week goes to the driver who had most of its customers in
the start plan, or without a start, to the roster's drivers in a fixed order. No route changes.
"""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from itertools import count, islice
from math import inf

import numpy as np

from convrptw.model.changes import assignments, promised_starts, visitors, with_several_drivers
from convrptw.model.eligibility import driver_kinds
from convrptw.model.feasibility import route_violations
from convrptw.model.instance import Instance
from convrptw.model.labels import driver_labels
from convrptw.model.schedule import given_schedule
from convrptw.model.solution import Route, Solution, Times, unused_ids
from convrptw.model.tolerances import SLACK
from convrptw.solvers.protocol import Task
from convrptw.solvers.timetabling import with_times


def with_names_and_times(task: Task, found: Solution) -> Solution:
    """Complete a search's plan: name its drivers after the start, if any, and set its times."""
    instance = task.instance
    plan = replace(found, consistent=task.consistent)
    if not (start := task.start):
        return with_times(instance, plan, task.objective)
    # Under any other tie to the start, the search has chosen its drivers on purpose.
    if set(task.ties_to_start) <= {"retime_cost"}:
        plan = matched(instance, plan, start)
    plan = replace(named_after(instance, plan, start), promised=promised_starts(instance, start))
    plan = with_times(instance, plan, task.objective, task.retime_cost)
    if not task.objective.counts_time:
        plan = _with_earlier_departures(instance, plan, start)
    # If the plan becomes a start in its turn, its own times are the promises.
    return replace(plan, promised={})


def _with_earlier_departures(instance: Instance, plan: Solution, start: Solution) -> Solution:
    """Give a route with the start's driver, visits and starts its departure too, if it is valid."""
    possible = instance.possible_visits
    earlier = {
        (id_, day, route): times
        for (id_, week), week_times in zip(start.weeks, start.times)
        for day, (route, times) in enumerate(zip(week, week_times))
    }

    def chosen(id_: int, day: int, route: Route, times: Times) -> Times:
        old = earlier.get((id_, day, route), times)
        if old == times or len(old) != len(times) or not np.allclose(old[1:], times[1:], 0, SLACK):
            return times
        schedule = given_schedule(instance, route, day, old)
        return (
            times if any(route_violations(instance, possible, route, day, id_, schedule)) else old
        )

    times = tuple(
        tuple(chosen(id_, day, *entry) for day, entry in enumerate(zip(week, week_times)))
        for (id_, week), week_times in zip(plan.weeks, plan.times)
    )
    return replace(plan, times=times)


def available_ids(instance: Instance, start: Solution, new_drivers: int) -> list[int]:
    """List the roster's ids. Without a roster, list the start's and so many unused ones."""
    roster = range(len(instance.drivers))
    return list(roster or (*start.driver_ids, *islice(unused_ids(start), new_drivers)))


def matched(instance: Instance, plan: Solution, start: Solution) -> Solution:
    """Assign the plan's weeks to drivers so that the most customers keep their driver from `start`.

    Of a customer who may have several drivers, each visit counts. On a roster, a week passes only
    to a driver of the same kind, so that the plan stays valid.
    """
    from scipy.optimize import linear_sum_assignment  # slow to import, and most runs have no start

    # This is an assignment problem, with a row for each week and a column for each driver's id.
    ids = available_ids(instance, start, new_drivers=len(plan.routes))
    by_visit = with_several_drivers(instance, plan)
    earlier_driver = assignments(start, by_visit)
    kept = np.zeros((len(plan.routes), len(ids)))  # how many keep their driver, by week and id
    for customer, driver in assignments(plan, by_visit).items():
        if (earlier := earlier_driver.get(customer)) in ids:
            kept[plan.driver_ids.index(driver), ids.index(earlier)] += 1
    # Break ties in favour of the first ids. In all, this weighs less than one customer.
    kept -= np.arange(len(ids)) / len(ids) / (len(kept) + 1)
    if kinds := driver_kinds(instance):
        kept[np.not_equal.outer([kinds[id_] for id_ in plan.driver_ids], kinds)] = -inf
    _, columns = linear_sum_assignment(kept, maximize=True)
    return replace(plan, driver_ids=tuple(ids[column] for column in columns))


def in_roster_order(instance: Instance, plan: Solution) -> Solution:
    """Hand the weeks to interchangeable drivers in a fixed order, so that runs name them alike.

    Of each kind of driver, the first on the roster gets the week with the lowest-numbered customer,
    and so on.
    """
    # This is the kind of each driver of the roster, by id. It is empty without a roster.
    kind_of = dict(enumerate(driver_kinds(instance)))
    if not kind_of.keys() >= set(plan.driver_ids):
        return plan  # there is no roster, or the feasibility check will refuse the plan
    free_by_kind = defaultdict(list)
    for id_, kind in kind_of.items():
        free_by_kind[kind].append(id_)
    by_lowest_customer = dict.fromkeys(driver for _, driver in sorted(visitors(plan).items()))
    new_id = {id_: free_by_kind[kind_of[id_]].pop(0) for id_ in by_lowest_customer}
    renamed = replace(plan, driver_ids=tuple(new_id.get(id_, id_) for id_ in plan.driver_ids))
    return _with_rows_sorted(renamed, list(kind_of))


def named_after(instance: Instance, plan: Solution, start: Solution) -> Solution:
    """Give the plan's drivers the names and the order that they have in the start.

    New drivers come last, and are called by the lowest free numbers. A roster has its own names.
    """
    plan = _with_rows_sorted(plan, [*start.driver_ids, *sorted(plan.driver_ids)])
    names = {**start.names, **dict(zip(start.driver_ids, driver_labels(instance, start)))}
    free_numbers = (number for number in map(str, count(1)) if number not in names.values())
    for id_ in plan.driver_ids:
        if id_ not in names:
            names[id_] = next(free_numbers)
    return replace(plan, names={} if instance.drivers else names)


def _with_rows_sorted(plan: Solution, ids: Sequence[int]) -> Solution:
    """Put the plan's rows in the order of the `ids`."""
    rows = np.argsort(list(map(ids.index, plan.driver_ids)), kind="stable")
    return replace(
        plan,
        routes=tuple(plan.routes[row] for row in rows),
        driver_ids=tuple(plan.driver_ids[row] for row in rows),
        times=plan.times and tuple(plan.times[row] for row in rows),
    )
