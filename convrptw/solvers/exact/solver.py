"""`solver=exact`: its parameters, and the three stages of its proof.

1. `day_tours.py` finds the cheapest tour through every subset of each day's customers.
2. `weeks.py` adds those up to what a driver travels for every subset of all customers.
3. `partition.py` divides the customers among a *team*, which is a number of drivers of each kind.
   Teams are tried from the smallest up, until their vehicles alone cost as much as the best plan.

Each period has its own weeks and its own partition, and all periods have the same team.
`proving.py` says what kinds of driver and periods are.
"""

import math
from collections import defaultdict
from dataclasses import dataclass, replace
from typing import ClassVar

import numpy as np
import psutil

from convrptw.errors import SolverError
from convrptw.model.eligibility import may_visit
from convrptw.model.instance import Instance
from convrptw.model.objective import Totals
from convrptw.model.solution import Route, Solution
from convrptw.solvers.exact.day_tours import BYTES_PER_TOUR, TourTable
from convrptw.solvers.exact.partition import PartitionSearch, teams
from convrptw.solvers.exact.weeks import BYTES_PER_WEEK, WeekTable
from convrptw.solvers.exact.work import MeteredProof
from convrptw.solvers.protocol import Outcome, Task
from convrptw.solvers.proving import (
    days_by_period,
    drivers_by_kind,
    largest_fleet,
    refuse_unhonoured_rules,
)
from convrptw.solvers.slicing.incumbent import Stopped
from convrptw.solvers.validation import require_count, require_number

GIGABYTE = 1e9
WORK_PER_TEAM = 10_000  # for each period; it counts even if a known bound rules the team out


@dataclass(frozen=True, kw_only=True)
class ExactSolver:
    """Proves the optimum. At a limit it returns the best plan it has, as feasible."""

    proves_optimality: ClassVar[bool] = True

    time_limit: float | None = None
    iterations: int | None = None  # steps of a fixed amount of work
    memory_gb: float | None = None  # None: half of what is available

    def __post_init__(self) -> None:
        require_number("time_limit", self.time_limit, optional=True)
        require_count("iterations", self.iterations, optional=True)
        require_number("memory_gb", self.memory_gb, optional=True)

    def solve(self, task: Task) -> Outcome:
        if not task.instance.needs_visit.any():
            return Outcome(solution=Solution((), task.consistent), runtime=0.0, proven=True)
        refuse_unhonoured_rules(_without_harmless_spread_limit(task.instance), "exact")
        proof = _ExactProof(task, self)
        with proof.clock.catching_interrupts():
            return proof.run()


class _ExactProof(MeteredProof):
    """One run of the solver."""

    def __init__(self, task: Task, settings: ExactSolver) -> None:
        """Lay out the tables without filling them, and refuse the task if they would not fit."""
        super().__init__(task, settings.time_limit, settings.iterations)
        self._kinds = drivers_by_kind(task)
        self._tours: dict[object, TourTable] = {}
        self._weeks = []  # by period
        for days in days_by_period(task):
            tours = [self._tour_tables(drivers[0], days) for drivers in self._kinds]
            nodes = np.flatnonzero(task.instance.needs_visit[:, days].any(axis=1)).tolist()
            self._weeks.append(WeekTable(nodes, tours, self))

        memory = psutil.virtual_memory().available / 2
        if settings.memory_gb is not None:
            memory = settings.memory_gb * GIGABYTE
        kinds, customers = len(self._kinds), [len(table.nodes) for table in self._weeks]
        needed = sum(BYTES_PER_TOUR << len(table.nodes) for table in self._tours.values())
        needed += kinds * sum(BYTES_PER_WEEK << count for count in customers)
        if needed > memory:
            each = f", for each of {kinds} kinds of driver," if kinds > 1 else ""
            raise SolverError(
                f"{task.instance.name} is too large for solver=exact: the subsets of "
                f"{max(customers)} customers{each} do not fit in {memory / GIGABYTE:.2g} GB "
                "(solver.memory_gb). Use solver=lns."
            )
        self.spare_memory = memory - needed

    def _tour_tables(self, driver: int, days: list[int]) -> list[TourTable]:
        """Return the driver's tables for the days of a period. Kinds share the equal ones."""
        instance = self.task.instance
        visits, terms = may_visit(instance, driver), instance.terms(driver)._replace(days_off=())
        may_make_all_visits = (visits == instance.needs_visit)[:, days].all(axis=1)
        tables = []
        for day in days:
            nodes = np.flatnonzero(visits[:, day] & may_make_all_visits).tolist()
            tables.append(
                self._tours.setdefault((day, terms, *nodes), TourTable(day, nodes, driver))
            )
        return tables

    def run(self) -> Outcome:
        self.offer_if_feasible(self.task.start)
        try:
            for tours in self._tours.values():
                tours.fill(self)
            for weeks in self._weeks:
                weeks.fill()
            self._try_all_teams()
            return self.conclude("finished")
        except Stopped as stop:
            stopped_by = str(stop)
        except MemoryError:
            stopped_by = "memory"
        self.find_fallback()
        return self.conclude(stopped_by)

    def _try_all_teams(self) -> None:
        searches = list(map(PartitionSearch, self._weeks))
        for size in range(1, largest_fleet(self.task) + 1):
            fleet_cost = self.task.objective.fleet_cost(size)
            for team in teams(list(map(len, self._kinds)), size):
                if fleet_cost >= self.objective:
                    return
                self.count_work(WORK_PER_TEAM * len(searches))
                for search in searches:
                    search.take_team(team)
                # The periods' known partitions may use different parts of the team.
                self._offer_plan(searches, size)
                for search in searches:
                    for _ in search.improve(travel_to_beat=self.objective - fleet_cost):
                        self._offer_plan(searches, size)

    def _offer_plan(self, searches: list[PartitionSearch], team_size: int) -> None:
        """Turn the periods' best partitions into routes, if together they beat the best plan."""
        travel = sum(search.best.travel for search in searches)
        if self.task.objective.value(Totals(team_size, travel)) >= self.objective:
            return
        weeks: dict[int, list[Route]] = defaultdict(lambda: [()] * self.task.instance.days)
        for table, search in zip(self._weeks, searches):
            idle_drivers = list(map(iter, self._kinds))
            for kind, subset in search.best.shares:
                week = weeks[next(idle_drivers[kind])]
                customers = [node for bit, node in enumerate(table.nodes) if subset >> bit & 1]
                for tours in table.tours[kind]:
                    week[tours.day] = tours.route(customers)
        self.offer_if_feasible(Solution.from_weeks(sorted(weeks.items())))


def _without_harmless_spread_limit(instance: Instance) -> Instance:
    """Drop the limit on the arrival spread if the windows keep every plan within it anyway."""
    needed, depot = instance.needs_visit, instance.terms()
    first = instance.opens.min(axis=1, where=needed, initial=depot.due).clip(min=depot.ready)
    last = instance.closes.max(axis=1, where=needed, initial=depot.ready).clip(max=depot.due)
    can_bind = (last - first > instance.max_arrival_spread) & (needed.sum(axis=1) > 1)
    return instance if can_bind.any() else replace(instance, max_arrival_spread=math.inf)
