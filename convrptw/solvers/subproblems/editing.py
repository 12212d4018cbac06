"""Taking routes out of a plan and putting others in, each together with its times.

Replans and covers use these functions to cut out the part of a plan that they work on, and to put
their result back. Each returns a new plan.

A plan has `times` only under a flexible schedule. Otherwise that table is empty.
"""

from collections.abc import Callable, Collection
from dataclasses import replace
from typing import Any

from convrptw.model.instance import Instance
from convrptw.model.solution import Solution

RouteChoice = Callable[[int, int], bool]  # chooses routes by their driver's id and their day
_Table = tuple[tuple[Any, ...], ...]  # a plan's routes or its times, by row and day


def without_routes(plan: Solution, is_dropped: RouteChoice) -> Solution:
    """Empty the chosen routes. A driver who has no other route keeps an idle row."""

    def emptied(table: _Table) -> _Table:
        return tuple(
            tuple(() if is_dropped(id_, day) else entry for day, entry in enumerate(week))
            for id_, week in zip(plan.driver_ids, table)
        )

    return replace(plan, routes=emptied(plan.routes), times=emptied(plan.times))


def only_days(plan: Solution, days: Collection[int]) -> Solution:
    """Empty the routes of all other days."""
    return without_routes(plan, lambda _, day: day not in days)


def with_routes_from(
    instance: Instance, plan: Solution, source: Solution, is_taken: RouteChoice
) -> Solution:
    """Replace the chosen routes of the plan by those of `source`, and drop idle drivers.

    A driver whom one of the two plans lacks counts as idle in it.
    """
    idle_week = ((),) * instance.days

    def merged(own_table: _Table, source_table: _Table) -> dict[int, tuple[Any, ...]]:
        own = dict(zip(plan.driver_ids, own_table))
        taken = dict(zip(source.driver_ids, source_table))
        return {
            id_: tuple(
                (taken if is_taken(id_, day) else own).get(id_, idle_week)[day]
                for day in range(instance.days)
            )
            for id_ in plan.driver_ids + source.driver_ids
        }

    working = Solution.from_weeks(merged(plan.routes, source.routes).items())
    times = merged(plan.times, source.times)
    return replace(
        plan,
        routes=working.routes,
        driver_ids=working.driver_ids,
        times=tuple(times[id_] for id_ in working.driver_ids if instance.schedule == "flexible"),
    )
