"""A plan in terms of another instance, with its times, names, exceptions and absences."""

from collections.abc import Mapping, Sequence

from convrptw.model.instance import Instance
from convrptw.model.labels import labels_by_id
from convrptw.model.solution import Solution, Times


def translated(plan: Solution, earlier: Instance, instance: Instance) -> Solution:
    """For an instance whose customers, days and drivers may differ from the earlier one's.

    Drivers are matched by name. The others' weeks go to whoever is free, as long as anyone is.
    """
    node_of = {name: node for node, name in enumerate(instance.ids, start=1)}
    nodes = {old: node_of[name] for old, name in enumerate(earlier.ids, 1) if name in node_of}
    names = labels_by_id(earlier, plan)
    drivers = {id_: id_ for id_ in names}
    if instance.drivers:
        index = {driver.id: new for new, driver in enumerate(instance.drivers)}
        drivers = {old: index[name] for old, name in names.items() if name in index}
        free = [new for new in index.values() if new not in drivers.values()]
        drivers |= zip([old for old, week in plan.weeks if any(week) and old not in drivers], free)
    timed = instance.schedule == "flexible"
    days = earlier_days(instance, earlier.days, earlier.day_names or ())
    return mapped(plan, nodes, days, drivers, names=names, timed=timed)


def earlier_days(instance: Instance, count: int, names: Sequence[str]) -> list[int]:
    """For each of its days, the day of a plan with `count` days; beyond those where there is none.

    Weeks of different lengths are matched by the names that they share, and all others in order.
    """
    old, new = ([name.casefold() for name in week] for week in (names, instance.day_names or ()))
    are_distinct = len(set(old)) == count and len(set(new)) == instance.days
    if count == instance.days or not are_distinct or set(old).isdisjoint(new):
        return list(range(instance.days))
    return [old.index(name) if name in old else count + day for day, name in enumerate(new)]


def mapped(
    plan: Solution,
    nodes: Mapping[int, int],
    days: Sequence[int],
    drivers: Mapping[int, int],
    names: Mapping[int, str] | None = None,
    timed: bool = True,
) -> Solution:
    """With new nodes and drivers' ids, on the given days. What the mappings lack is dropped."""
    day_of = {old: new for new, old in enumerate(days)}

    def route(row: int, day: int) -> list[int]:
        week = plan.routes[row]
        return [nodes[node] for node in week[day] if node in nodes] if day < len(week) else []

    def times(row: int, day: int) -> Times:
        if not route(row, day):
            return ()
        departure, *starts = plan.times[row][day]
        return (
            departure,
            *(at for node, at in zip(plan.routes[row][day], starts) if node in nodes),
        )

    rows = [
        row
        for row, id_ in enumerate(plan.driver_ids)
        if id_ in drivers and any(route(row, day) for day in days)
    ]
    return Solution(
        tuple(tuple(tuple(route(row, day)) for day in days) for row in rows),
        plan.consistent,
        tuple(drivers[plan.driver_ids[row]] for row in rows),
        tuple(tuple(times(row, day) for day in days) for row in rows if timed and plan.times),
        {drivers[id_]: name for id_, name in (names or plan.names).items() if id_ in drivers},
        {
            (nodes[node], day_of[day]): drivers[usual]
            for (node, day), usual in plan.exceptions.items()
            if node in nodes and day in day_of and usual in drivers
        },
        tuple(
            (drivers[id_], day_of[day])
            for id_, day in plan.absences
            if id_ in drivers and day in day_of
        ),
    )
