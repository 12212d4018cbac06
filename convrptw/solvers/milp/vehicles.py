"""The model's vehicles, by kind. With a roster, vehicle k is its driver k."""

from dataclasses import dataclass

from convrptw.model.instance import Flags, Instance
from convrptw.solvers.proving import equal_drivers, may_visit


@dataclass(frozen=True, kw_only=True)
class Kind:
    """Drivers who can stand in for each other. Times count from the depot's opening."""

    drivers: list[int]
    vehicles: list[int]  # as many of them as a best plan can need
    capacity: tuple[float, ...]
    ready: float
    due: float
    longest: float  # shift; less than the time from `ready` to `due` only if departures are free
    may_visit: Flags  # [node, day]


def vehicle_kinds(instance: Instance, fleet: int) -> list[Kind]:
    return [_kind(instance, drivers, fleet) for drivers in equal_drivers(instance, fleet)]


def _kind(instance: Instance, drivers: list[int], fleet: int) -> Kind:
    terms, opening = instance.terms(drivers[0]), instance.terms().ready
    ready, due = terms.ready - opening, max(terms.due, terms.ready) - opening
    if instance.schedule != "flexible":
        due = min(due, ready + terms.max_duration)
    return Kind(
        drivers=drivers,
        vehicles=drivers[:fleet],
        capacity=terms.capacity,
        ready=ready,
        due=due,
        longest=min(terms.max_duration, due - ready),
        may_visit=may_visit(instance, drivers[0]),
    )
