"""What a plan file holds, whatever its format."""

from dataclasses import dataclass

from convrptw.model.instance import Instance
from convrptw.model.solution import Solution

DEPARTURE, RETURN = "leave", "return"  # in the stop column of a route sheet


@dataclass(frozen=True)
class PlanFile:
    solution: Solution  # as written, valid or not, but without the strangers
    drivers: tuple[str, ...] = ()  # their names, if the file has any
    strangers: tuple[str, ...] = ()  # a message for each customer or day that the instance lacks
    travel_time: float | None = None  # as the file states it


def days_ordered(instance: Instance, node: int) -> list[int]:
    """The days of a visit in a plan that names none: a standing route, driven as orders come."""
    if node == 0 or instance.days == 1:
        return list(range(instance.days))
    return [day for day in range(instance.days) if instance.demand[node, day] > 0]
