"""What a replan keeps of its start: the days that have been driven, and who covers for whom."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from convrptw.errors import InputError
from convrptw.formats.problems import bulleted
from convrptw.model.changes import Visit, visitors
from convrptw.model.feasibility import violations
from convrptw.model.instance import Flags, Instance
from convrptw.model.labels import labels_by_id, listed
from convrptw.model.solution import Solution
from convrptw.model.timetable import schedules
from convrptw.solvers.protocol import Task
from convrptw.solvers.timetabling import with_times
from convrptw.solvers.validation import require_count

Days = tuple[Any, ...]  # a driver's routes or times, by day


def chosen_days(instance: Instance, days: int | Sequence[int | str] | None) -> tuple[int, ...]:
    """From the setting `frozen_days`, counted from 0."""
    if isinstance(days, Sequence) and not isinstance(days, str):
        return tuple(sorted({day_index(instance, "frozen_days", day) for day in days}))
    if isinstance(days, str):
        raise InputError(f"frozen_days must be a number of days, or a list such as [{days}]")
    require_count("frozen_days", days, optional=True)
    return tuple(range(day_index(instance, "frozen_days", days) + 1)) if days else ()


def day_index(instance: Instance, setting: str, day: int | str) -> int:
    """Of a day's name, or of its number from 1."""
    names = [name.casefold() for name in instance.day_names or ()]
    numbers = [str(number) for number in range(1, instance.days + 1)]
    for choices in (names, numbers):
        if str(day).casefold() in choices:
            return choices.index(str(day).casefold())
    known = f", or {listed(instance.day_names, 8)}" if instance.day_names else ""
    raise InputError(
        f"{setting}: there is no day {day!r}; the days are 1 to {instance.days}{known}"
    )


def with_orders(instance: Instance, orders: Flags) -> Instance:
    """With only those of its orders, by node and day."""
    return replace(instance, demand=(instance.demand.T * orders.T).T, calls=orders)


def require_valid_frozen_days(
    instance: Instance, start: Solution, days: Sequence[int], consistent: bool
) -> None:
    frozen = np.isin(np.arange(instance.days), days)
    orders = with_orders(instance, instance.needs_visit & frozen)
    driven = replace(_driven(instance, start, days), consistent=consistent)
    if broken := violations(orders, driven):
        raise InputError(bulleted("On the frozen days, the start plan breaks rules:", broken))


def tied_orders(task: Task) -> dict[Visit, int]:
    """Find the orders that a replan must give to one particular driver, and that driver's id.

    A covered visit stays with whoever covers it, and a customer who was visited on a frozen day
    keeps its driver all week. The orders of the frozen days themselves are not included.
    """
    if not (task.start and task.consistent):
        return {}
    start, needed, made = task.start, task.instance.needs_visit, visitors(task.start)
    covered = {visit: driver for visit, driver in made.items() if visit in start.exceptions}
    driver_of = {
        node: driver
        for (node, day), driver in made.items()
        if day in task.frozen_days and (node, day) not in covered
    }
    tied = {
        (node, day): driver
        for node, driver in driver_of.items()
        for day in range(task.instance.days)
        if (driver, day) not in start.absences
    }
    return {
        (node, day): driver
        for (node, day), driver in (tied | covered).items()
        if needed[node, day] and day not in task.frozen_days
    }


def with_frozen_windows(instance: Instance, start: Solution, days: Sequence[int]) -> Instance:
    """Each visit of those days may start only when it did."""
    if not days:
        return instance
    ready, due = instance.opens.astype(float), instance.closes.astype(float)
    for week in schedules(instance, _driven(instance, start, days)):
        for day in days:
            for visit in week[day].visits:
                ready[visit.node, day] = due[visit.node, day] = visit.start
    return replace(instance, ready=ready, due=due)


def with_frozen_days(
    instance: Instance, plan: Solution, start: Solution, days: Sequence[int]
) -> Solution:
    """The plan with the start's routes and times on those days, and times to suit on the others."""
    if not days:
        return plan
    driven, idle = _driven(instance, start, days), ((),) * instance.days

    def merged(old: dict[int, Days], new: dict[int, Days]) -> dict[int, Days]:
        return {
            id_: tuple(
                (old if day in days else new).get(id_, idle)[day] for day in range(len(idle))
            )
            for id_ in new | old
        }

    plan = Solution.from_weeks(
        merged(dict(driven.weeks), dict(plan.weeks)).items(), plan.consistent
    )
    plan = with_times(with_frozen_windows(instance, start, days), plan)
    if not plan.times:
        return plan
    times = merged(*(dict(zip(one.driver_ids, one.times)) for one in (driven, plan)))
    return replace(plan, times=tuple(times[id_] for id_ in plan.driver_ids))


def without_absences(instance: Instance, start: Solution, frozen: Sequence[int]) -> Solution:
    """Give each covered visit back to its usual driver, except on the frozen days.

    That driver makes the visits in the order of their times in the cover. Such a route may be poor
    or invalid, so the result is only a start for a search, and no plan to show to anybody.
    """
    if not (start.absences or start.exceptions):
        return start
    start = with_times(instance, start)
    visits: dict[int, list[list[tuple[float, int]]]] = defaultdict(
        lambda: [[] for _ in range(instance.days)]
    )
    for driver, week in zip(start.driver_ids, schedules(instance, start)):
        for day, trip in enumerate(week):
            for visit in trip.visits:
                usual = start.exceptions.get((visit.node, day), driver)
                visits[usual][day].append((visit.start, visit.node))

    def route(day: list[tuple[float, int]]) -> list[int]:
        return [node for _, node in sorted(day, key=lambda visit: visit[0])]

    weeks = ((driver, map(route, visits[driver])) for driver in sorted(visits))
    plan = with_frozen_days(instance, Solution.from_weeks(weeks, start.consistent), start, frozen)
    return replace(
        plan,
        names=labels_by_id(instance, start),
        exceptions={visit: one for visit, one in start.exceptions.items() if visit[1] in frozen},
        absences=tuple((driver, day) for driver, day in start.absences if day in frozen),
    )


def _driven(instance: Instance, start: Solution, days: Sequence[int]) -> Solution:
    """The start on those days alone, with its times if the schedule is flexible."""

    def cut(weeks: tuple[Days, ...]) -> tuple[Days, ...]:
        return tuple(tuple(one if day in days else () for day, one in enumerate(w)) for w in weeks)

    start = with_times(instance, start)
    return replace(start, routes=cut(start.routes), times=cut(start.times))
