"""What a plan costs. This is the objective's only home outside the compiled searches.

The objective is a weighted sum. `Totals` has a field for each thing that it counts, and
`Objective` has the weights. The searches' counterpart is `solvers/core/objective.py`.

A route's *time worked* runs from leaving the depot to being back, and a driver's *week* is the sum
over its days. Balance is measured by the longest week, since that never rewards a detour or a wait.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, NamedTuple

if TYPE_CHECKING:
    from convrptw.model.instance import Instance
    from convrptw.model.solution import Solution

DEFAULT_VEHICLE_COST = 100_000.0


class Totals(NamedTuple):
    """The figures of a plan that the objective counts. The last two are 0 if it counts no time."""

    vehicles: int
    travel_time: float
    time_worked: float = 0.0
    longest_week: float = 0.0


@dataclass(frozen=True)
class Objective:
    """The weights of a plan's totals, beside a weight of 1 on the travel time.

    Plans compare only under equal objectives.
    """

    vehicle_cost: float = DEFAULT_VEHICLE_COST
    time_cost: float = 0.0  # on the time worked
    balance_cost: float = 0.0  # on the longest week

    @property
    def counts_time(self) -> bool:
        """Whether the plan's times matter, and not only its routes."""
        return bool(self.time_cost or self.balance_cost)

    def fleet_cost(self, vehicles: int) -> float:
        return self.vehicle_cost * vehicles

    def value(self, totals: Totals) -> float:
        value = self.fleet_cost(totals.vehicles) + totals.travel_time
        if not self.counts_time:
            return value
        return value + self.time_cost * totals.time_worked + self.balance_cost * totals.longest_week

    def totals(self, instance: Instance, solution: Solution) -> Totals:
        """Measure a plan at its own times, or without any at the earliest that keep the rules."""
        from convrptw.model.timetable import weeks_worked  # that module imports this one

        weeks = weeks_worked(instance, solution) if self.counts_time else []
        travel = solution.travel_time(instance)
        return Totals(solution.vehicles, travel, sum(weeks, 0.0), max(weeks, default=0.0))

    def of(self, instance: Instance, solution: Solution) -> float:
        """The value of a plan."""
        return self.value(self.totals(instance, solution))
