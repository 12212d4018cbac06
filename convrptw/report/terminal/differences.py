"""What each customer would notice if one plan took the place of another."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import replace
from typing import NamedTuple

from convrptw.model.changes import Visit
from convrptw.model.instance import Instance
from convrptw.model.labels import driver_labels, labels_by_id
from convrptw.model.solution import Solution
from convrptw.model.timetable import schedules
from convrptw.solvers.naming import matched


class Service(NamedTuple):
    driver: str
    start: float


Services = Mapping[Visit, Service]


def services(instance: Instance, solution: Solution) -> Services:
    return {
        (visit.node, day): Service(driver, visit.start)
        for driver, week in zip(driver_labels(instance, solution), schedules(instance, solution))
        for day, trip in enumerate(week)
        for visit in trip.visits
    }


def same_drivers(instance: Instance, old: Solution, new: Solution) -> dict[str, str]:
    """By a driver's name in the new plan, its name in the old one.

    A name that both have is one person. Without a roster a number is no name, and the rest are
    paired so that the most customers keep their driver.
    """
    before, after = labels_by_id(instance, old), labels_by_id(instance, new)
    shared = set(before.values()) & set(after.values())
    same = {name: name for name in shared if instance.drivers or not name.isdigit()}
    if instance.drivers:
        return same
    old_rest, new_rest = (
        Solution.from_weeks((each for each in plan.weeks if names[each[0]] not in same), False)
        for plan, names in ((old, before), (new, after))
    )
    return same | _paired(
        instance, old_rest, replace(new_rest, consistent=new.consistent), before, after
    )


def best_swaps(instance: Instance, old: Solution, new: Solution) -> dict[str, str]:
    """On a roster, who could take each week of the new plan for the fewest changes of driver."""
    if max(new.driver_ids, default=0) >= len(instance.drivers):
        return {}
    old, new = (replace(plan, exceptions={}) for plan in (old, new))
    roster = {id_: driver.id for id_, driver in enumerate(instance.drivers)}
    return _paired(instance, old, new, roster, roster)


def _paired(
    instance: Instance,
    old: Solution,
    new: Solution,
    before: Mapping[int, str],
    after: Mapping[int, str],
) -> dict[str, str]:
    if not (old.routes and new.routes):
        return {}
    pairs = zip(new.driver_ids, matched(instance, new, old).driver_ids)
    return {
        after[own]: before[other]
        for own, other in pairs
        if instance.drivers or other in old.driver_ids
    }


def other_driver(old: Services, new: Services, same: Mapping[str, str]) -> dict[int, list[int]]:
    """By node, the days on which someone else comes. Customers with the most days are first."""
    days: dict[int, list[int]] = defaultdict(list)
    for node, day in sorted(old.keys() & new.keys()):
        if same.get(new[node, day].driver) != old[node, day].driver:
            days[node].append(day)
    return dict(sorted(days.items(), key=lambda item: -len(item[1])))


def largest_moves(old: Services, new: Services) -> list[tuple[Visit, float]]:
    """For each customer, the visit that moves most and how much later it is. The largest first."""
    moves = [(visit, new[visit].start - old[visit].start) for visit in sorted(old.keys() & new)]
    largest: dict[int, tuple[Visit, float]] = {}
    for visit, move in sorted(moves, key=lambda item: -abs(item[1])):
        largest.setdefault(visit[0], (visit, move))
    return list(largest.values())


def spreads(plan: Services) -> dict[int, float]:
    """By node, from its earliest start of service to its latest. The widest first."""
    starts: dict[int, list[float]] = defaultdict(list)
    for (node, _), service in sorted(plan.items()):
        starts[node].append(service.start)
    found = {node: max(times) - min(times) for node, times in starts.items()}
    return dict(sorted(found.items(), key=lambda item: -item[1]))
