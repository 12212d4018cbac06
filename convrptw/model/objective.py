"""What a plan costs. This is the objective's only home outside the compiled searches.

The objective is a weighted sum. `Totals` has a field for each thing that it counts, and
`Objective` has the weights. A further term, whether it is summed over routes or taken over the
drivers' weeks, is one more field in each. The searches' counterpart is `solvers/core/objective.py`.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, NamedTuple

if TYPE_CHECKING:
    from convrptw.model.instance import Instance
    from convrptw.model.solution import Solution

DEFAULT_VEHICLE_COST = 100_000.0


class Totals(NamedTuple):
    """The figures of a plan that the objective counts."""

    vehicles: int
    travel_time: float

    @classmethod
    def of(cls, instance: Instance, solution: Solution) -> Totals:
        return cls(solution.vehicles, solution.travel_time(instance))


@dataclass(frozen=True)
class Objective:
    """`vehicle_cost` × vehicles + travel time. Plans compare only under equal objectives."""

    vehicle_cost: float = DEFAULT_VEHICLE_COST

    def fleet_cost(self, vehicles: int) -> float:
        return self.vehicle_cost * vehicles

    def value(self, totals: Totals) -> float:
        return self.fleet_cost(totals.vehicles) + totals.travel_time
