"""What all steps of the strategy share: the workspaces, the account, and the price of drivers.

A step is a generator. It yields the stages to run side by side, and resumes when they are over.
"""

import math
from collections.abc import Generator, Iterator
from random import Random
from typing import Protocol

import numpy as np

from convrptw.model.instance import Floats
from convrptw.model.solution import Solution
from convrptw.solvers.core.problem import Problem, fewest_drivers, typical_leg
from convrptw.solvers.lns.parameters import Parameters
from convrptw.solvers.lns.workspace import Found, Stage, Workspace

Steps = Iterator[list[Stage]]
PlanSteps = Generator[list[Stage], None, Solution]


class Ledger(Protocol):
    incumbent: Found
    effort: int  # spent, on all threads

    def effort_left(self) -> float: ...

    def offer(self, solution: Solution) -> None: ...


class Campaign:
    def __init__(
        self, problem: Problem, parameters: Parameters, drivers: int, seed: int, ledger: Ledger
    ) -> None:
        self.problem, self.parameters, self.ledger = problem, parameters, ledger
        self.rng = Random(int(seed))
        self.first = self.best
        self.days_each = np.count_nonzero(problem.orders.demand) / len(problem.customers)
        self.scale = typical_leg(problem) * self.days_each
        free = int(np.flatnonzero(problem.fleet_cost <= problem.fleet_cost[1])[-1])
        self.fewest = max(fewest_drivers(problem), free)  # a smaller fleet is not worth seeking
        self.spaces = [self.workspace(problem, drivers) for _ in range(parameters.threads)]
        self.epoch_end = math.inf

    @property
    def best(self) -> Solution:
        return self.ledger.incumbent.solution

    @property
    def left(self) -> float:
        """The effort left in this epoch."""
        return max(min(self.epoch_end - self.ledger.effort, self.ledger.effort_left()), 0.0)

    @property
    def fleet_comes_first(self) -> bool:
        fleet, cost = self.best.vehicles, self.problem.fleet_cost
        return bool(cost[fleet + 1] - cost[fleet] > self._travel_per_driver)

    def workspace(self, problem: Problem, drivers: int) -> Workspace:
        return Workspace(problem, self.parameters, self.scale, drivers, str(self.rng.random()))

    def annealing(
        self,
        space: Workspace,
        start: Solution,
        effort: float,
        hot: float,
        cold: float | None = None,
        spare_drivers: int = 0,
        tolerated: int = 0,
    ) -> Stage:
        """A stage that cools to `cold`, or to the end temperature."""
        temperatures = hot, min(cold or self.parameters.end_temperature, hot)
        fleet_price = self._fleet_price(space.problem, start.vehicles + spare_drivers)
        return space.annealing(start, effort, temperatures, fleet_price, tolerated)

    def _fleet_price(self, problem: Problem, allowed: int) -> Floats:
        """The cost of each fleet size as annealing sees it.

        Drivers up to the allowed number cost little, or any lateness would be worth losing one.
        Beyond it, those too dear to pay for themselves are ruled out.
        """
        steps = np.diff(problem.fleet_cost, prepend=0)
        within, beyond = steps[: allowed + 1], steps[allowed + 1 :]
        np.minimum(within, self.scale, out=within)
        beyond[beyond > self._travel_per_driver] = np.inf
        return np.cumsum(steps)

    @property
    def _travel_per_driver(self) -> float:
        objective, solution = self.ledger.incumbent
        return float(objective - self.problem.fleet_cost[solution.vehicles]) / solution.vehicles
