"""A plan: who visits whom, on which day and in which order."""

from collections.abc import Iterable
from dataclasses import dataclass
from itertools import pairwise

from convrptw.model.instance import Instance

Route = tuple[int, ...]  # customer nodes in visiting order, without the depot


@dataclass(frozen=True)
class Solution:
    routes: tuple[tuple[Route, ...], ...]  # [driver][day]
    consistent: bool = True

    @classmethod
    def from_routes(
        cls, drivers: Iterable[Iterable[Iterable[int]]], consistent: bool = True
    ) -> "Solution":
        """Build a plan from nested sequences, leaving out drivers who never work."""
        weeks = (tuple(tuple(map(int, route)) for route in week) for week in drivers)
        return cls(tuple(week for week in weeks if any(week)), consistent)

    @property
    def vehicles(self) -> int:
        return sum(any(week) for week in self.routes)

    def travel_time(self, instance: Instance) -> float:
        trips = (route for week in self.routes for route in week if route)
        return float(sum(instance.travel[leg] for trip in trips for leg in pairwise((0, *trip, 0))))

    def objective(self, instance: Instance, vehicle_cost: float) -> float:
        return vehicle_cost * self.vehicles + self.travel_time(instance)
