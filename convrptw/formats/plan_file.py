"""What a plan file holds, whatever its format."""

from collections.abc import Iterable
from dataclasses import dataclass

from convrptw.formats.tables.headings import meaning
from convrptw.formats.tables.words import name_and_unit, squashed
from convrptw.model.instance import Instance
from convrptw.model.solution import Route, Solution

DEPARTURE, RETURN, ABSENT = "leave", "return", "absent"  # in the stop column of a route sheet
TOTALS = ("total travel", "total wait", "total shift", "total km")  # among its columns
COVERING = "covering for"  # the column with the usual driver, where a visit is an exception
# The columns of a route sheet that no instance can have.
OWN_COLUMNS = tuple(map(squashed, ("wait", "departure", "visits", COVERING, *TOTALS)))


@dataclass(frozen=True)
class PlanFile:
    solution: Solution  # as written, valid or not, but without the strangers
    drivers: tuple[str, ...] = ()  # their names, if the file has any
    strangers: tuple[str, ...] = ()  # a message for each customer or day that the instance lacks
    travel_time: float | None = None  # as the file states it
    conflicts: tuple[
        str, ...
    ] = ()  # a message for each place where the file contradicts its routes
    departed: tuple[str, ...] = ()  # the customers among the strangers


def detail_headings(instance: Instance) -> dict[str, str]:
    """The column of each of the customers' details, which must not pass for one of a plan's."""

    def misleads(key: str) -> bool:
        return meaning(key) not in (None, meaning("name")) or name_and_unit(key)[0] in OWN_COLUMNS

    keys = dict.fromkeys(key for details in instance.details or () for key in details)
    return {key: f"customer's {key}" if misleads(key) else key for key in keys}


def standing_week(instance: Instance, nodes: Iterable[int]) -> tuple[Route, ...]:
    """One driver's routes, from the order of its customers in a plan that names no days."""
    week: list[list[int]] = [[] for _ in range(instance.days)]
    for node in nodes:
        for day in days_ordered(instance, node):
            week[day].append(node)
    return tuple(map(tuple, week))


def days_ordered(instance: Instance, node: int) -> list[int]:
    """The days of a visit in a plan that names none: a standing route, driven as orders come."""
    if node == 0 or instance.days == 1:
        return list(range(instance.days))
    return [day for day, needed in enumerate(instance.needs_visit[node]) if needed]
