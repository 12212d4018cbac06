"""Carrying a plan over to another instance, such as next week's with other customers and days.

The plan's times, drivers' names, exceptions, absences and promised starts go along.

An *exception* is a visit at which a driver stands in for the usual one, and maps (node, day) to the
usual driver's id. An *absence* is a driver's id with a day on which it cannot work.
"""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from convrptw.model.instance import Instance
from convrptw.model.labels import labels_by_id
from convrptw.model.solution import Renumbering, Route, Solution, Times


def translated(plan: Solution, earlier: Instance, instance: Instance) -> Solution:
    """Express a plan for the `earlier` instance in the nodes, days and drivers of this one.

    Customers and drivers are matched by name. The week of a driver who is not on the new roster
    goes to one who is free, as long as there is one.
    """
    names = labels_by_id(earlier, plan)
    drivers = {id_: id_ for id_ in names}
    if instance.drivers:
        index = {driver.id: new for new, driver in enumerate(instance.drivers)}
        drivers = {old: index[name] for old, name in names.items() if name in index}
        free = [new for new in index.values() if new not in drivers.values()]
        drivers |= zip([old for old, week in plan.weeks if any(week) and old not in drivers], free)
    timed = instance.schedule == "flexible"
    return mapped(plan, *counterparts(earlier, instance), drivers, names, timed)


def counterparts(earlier: Instance, instance: Instance) -> tuple[Renumbering, list[int]]:
    """Match two instances' customers and days, as the `nodes` and `days` that `mapped` takes."""
    node_of = {name: node for node, name in enumerate(instance.ids, start=1)}
    nodes = {old: node_of[name] for old, name in enumerate(earlier.ids, 1) if name in node_of}
    return nodes, earlier_days(instance, earlier.days, earlier.day_names or ())


def earlier_days(instance: Instance, count: int, names: Sequence[str]) -> list[int]:
    """For each day of the instance, the matching day of a plan with `count` days and these names.

    Weeks of different lengths are matched by the names that they share, and other weeks in order. A
    day without a match gets a number from `count` on.
    """
    old, new = ([name.casefold() for name in week] for week in (names, instance.day_names or ()))
    are_distinct = len(set(old)) == count and len(set(new)) == instance.days
    if count == instance.days or not are_distinct or set(old).isdisjoint(new):
        return list(range(instance.days))
    return [old.index(name) if name in old else count + day for day, name in enumerate(new)]


def on_days(week: Sequence, days: Iterable[int]) -> tuple:
    """Pick a week's entries for these days. A day beyond the week's end gets an empty one."""
    return tuple(week[day] if day < len(week) else () for day in days)


def mapped(
    plan: Solution,
    nodes: Renumbering,
    days: Sequence[int],
    drivers: Renumbering,
    names: Mapping[int, str] | None = None,
    timed: bool = True,
) -> Solution:
    """Renumber a plan. Whatever the mappings lack is dropped.

    `nodes` and `drivers` map old numbers to new ones. `days` lists the old day for each new one.
    Without `timed`, the times are dropped too.
    """

    def kept_times(route: Route, times: Times) -> Times:
        # A route's times are its departure, and then each start of service.
        starts = [start for node, start in zip(route, times[1:]) if node in nodes]
        return (times[0], *starts) if starts else ()

    routes = []
    driver_ids = []
    times = []
    for row, (id_, old_week) in enumerate(plan.weeks):
        old_routes = on_days(old_week, days)
        week = tuple(tuple(nodes[node] for node in old if node in nodes) for old in old_routes)
        if id_ in drivers and any(week):
            routes.append(week)
            driver_ids.append(drivers[id_])
            if timed and plan.times:
                times.append(tuple(map(kept_times, old_routes, on_days(plan.times[row], days))))
    return Solution(
        routes=tuple(routes),
        consistent=plan.consistent,
        driver_ids=tuple(driver_ids),
        times=tuple(times),
        names={drivers[id_]: name for id_, name in (names or plan.names).items() if id_ in drivers},
        exceptions={
            visit: drivers[usual]
            for visit, usual in rekeyed(plan.exceptions, nodes, days).items()
            if usual in drivers
        },
        absences=tuple(rekeyed(dict.fromkeys(plan.absences), drivers, days)),
        promised=rekeyed(plan.promised, nodes, days),
    )


def rekeyed(
    values: Mapping[tuple[int, int], Any], numbers: Renumbering, days: Sequence[int]
) -> dict[tuple[int, int], Any]:
    """Renumber the keys, which are a node or a driver with a day, as `mapped` does."""
    return {
        (numbers[old], days.index(day)): value
        for (old, day), value in values.items()
        if old in numbers and day in days
    }
