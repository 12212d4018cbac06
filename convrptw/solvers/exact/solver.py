"""The exact solver: tours for each day, their sums for each driver, then the best partition."""

from collections import defaultdict
from dataclasses import dataclass
from typing import ClassVar

import psutil

from convrptw.errors import SolverError
from convrptw.model.instance import Instance
from convrptw.model.solution import Route, Solution
from convrptw.solvers.exact import day_tours, weeks
from convrptw.solvers.exact.partition import Partition, teams
from convrptw.solvers.exact.work import Work
from convrptw.solvers.exact.workdays import Period, Workday, periods
from convrptw.solvers.protocol import Outcome, Task
from convrptw.solvers.proving import equal_drivers, largest_fleet
from convrptw.solvers.slicing.incumbent import Stopped
from convrptw.solvers.validation import require_count, require_number

GIGABYTE = 1e9
WORK_PER_TEAM = 10_000  # for each period, if a known bound rules the team out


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
        _refuse_spread(task.instance)
        work, stopped_by = Work(task, self.time_limit, self.iterations), "finished"
        kinds = equal_drivers(task.instance, largest_fleet(task))
        groups = periods(task, kinds)
        work.spare_memory = self._memory_beyond_tables(task, groups)
        with work.clock.catching_interrupts():
            work.offer_if_feasible(task.start)
            try:
                _prove(task, kinds, groups, work)
            except Stopped as stop:
                stopped_by = str(stop)
            except MemoryError:
                stopped_by = "memory"
            if stopped_by != "finished":
                work.fall_back()
        return work.conclude(stopped_by)

    def _memory_beyond_tables(self, task: Task, groups: list[Period]) -> float:
        memory = psutil.virtual_memory().available / 2
        if self.memory_gb is not None:
            memory = self.memory_gb * GIGABYTE
        tables = sum(day_tours.BYTES_PER_SUBSET << len(day.nodes) for day in _workdays(groups))
        tables += sum(
            len(one.workdays) * weeks.BYTES_PER_SUBSET << len(one.nodes) for one in groups
        )
        if tables > memory:
            customers, kinds = max(len(one.nodes) for one in groups), len(groups[0].workdays)
            each = f", for each of {kinds} kinds of driver," if kinds > 1 else ""
            raise SolverError(
                f"{task.instance.name} is too large for solver=exact: the subsets of "
                f"{customers} customers{each} do not fit in {memory / GIGABYTE:.2g} GB "
                "(solver.memory_gb). Use solver=lns."
            )
        return float(memory - tables)


def _refuse_spread(instance: Instance) -> None:
    """The limit couples the days, unless no customer's visits can start further apart anyway."""
    needed, depot = instance.needs_visit, instance.terms()
    first = instance.opens.min(axis=1, where=needed, initial=depot.due).clip(min=depot.ready)
    last = instance.closes.max(axis=1, where=needed, initial=depot.ready).clip(max=depot.due)
    if ((last - first > instance.max_arrival_spread) & (needed.sum(axis=1) > 1)).any():
        raise SolverError(
            f"solver=exact cannot honour the max_arrival_spread of {instance.name}. "
            "Use solver=milp for a proof, or solver=lns or solver=ts."
        )


def _workdays(groups: list[Period]) -> list[Workday]:
    return list(dict.fromkeys(day for period in groups for week in period.workdays for day in week))


def _prove(task: Task, kinds: list[list[int]], groups: list[Period], work: Work) -> None:
    """Try each team in turn, smallest first. In the baseline, each day has its own partition."""
    tours = {day: day_tours.Tours(task.instance, day, work) for day in _workdays(groups)}
    partitions = []
    for period in groups:
        days = [[tours[day] for day in week] for week in period.workdays]
        partitions.append(Partition(weeks.Weeks(period.nodes, days, work), work))

    def offer(fleet_cost: float) -> None:
        if fleet_cost + sum(partition.best.travel for partition in partitions) < work.objective:
            work.offer_if_feasible(_plan(partitions, kinds, task.instance.days))

    for size in range(1, largest_fleet(task) + 1):
        fleet_cost = size * task.vehicle_cost
        for team in teams([len(drivers) for drivers in kinds], size):
            if fleet_cost >= work.objective:
                return
            work.did(WORK_PER_TEAM * len(partitions))
            for partition in partitions:
                partition.take_team(team)
            offer(fleet_cost)  # the days may have been solved by different parts of the team
            for partition in partitions:
                for _ in partition.improve(work.objective - fleet_cost):
                    offer(fleet_cost)


def _plan(partitions: list[Partition], kinds: list[list[int]], days: int) -> Solution:
    routes: dict[int, list[Route]] = defaultdict(lambda: [()] * days)
    for partition in partitions:
        idle = [iter(drivers) for drivers in kinds]
        for kind, subset in partition.best.shares:
            week = routes[next(idle[kind])]
            for day in partition.weeks.days[kind]:
                week[day.day] = day.route(partition.weeks.members(subset))
    return Solution.from_weeks(sorted(routes.items()))
