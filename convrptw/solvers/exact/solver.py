"""`solver=exact`: its parameters, and the three stages of its proof.

1. `day_tours.py` finds the cheapest tour through every subset of each day's customers.
2. `weeks.py` adds those up to what a driver costs for every subset of all customers.
3. `partition.py` divides the customers among a *team*, which is a number of drivers of each kind.
   Teams are tried from the smallest up, until their vehicles alone cost as much as the best plan.

A tour costs its travel time plus `time_cost` times its time worked. The longest week is no sum over
tours, so `balance_cost` is refused. A driver's cost must follow from its set of customers, so a
choice of days is refused too, and so are several drivers for a customer, except in the baseline.

Each period has its own weeks and its own partition, and all periods have the same team.
A *period* is the days on which each customer keeps one driver: all days, or in the baseline each
day alone. Limits on drivers that no customer's visits exceed count as the baseline. Drivers of one
*kind* are interchangeable. The `proof` holds the best plan so far, and raises `Stopped` when a limit
is met.
"""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from typing import ClassVar

import numpy as np
import psutil

from convrptw.errors import SolverError
from convrptw.model.eligibility import may_visit
from convrptw.model.solution import Route, Solution
from convrptw.solvers.exact.day_tours import BYTES_PER_TOUR, TourTable
from convrptw.solvers.exact.partition import PartitionSearch, teams
from convrptw.solvers.exact.weeks import BYTES_PER_WEEK, WeekTable
from convrptw.solvers.exact.work import MeteredProof
from convrptw.solvers.protocol import Outcome, Task
from convrptw.solvers.proving import days_by_period, drivers_by_kind, largest_fleet
from convrptw.solvers.refusals import DRIVER_LIMIT, able_solvers, is_baseline, refuse_unhonoured_rules
from convrptw.solvers.slicing.incumbent import Stopped
from convrptw.solvers.validation import require_count, require_number

GIGABYTE = 1e9
WORK_PER_TEAM = 10_000  # for each period; it counts even if a known bound rules the team out


@dataclass(frozen=True, kw_only=True)
class ExactSolver:
    """Proves the optimum. At a limit it returns the best plan it has, as feasible."""

    proves_optimality: ClassVar[bool] = True
    counts_time: ClassVar[bool] = True
    # Its choice among interchangeable drivers means nothing, so the weeks are put in roster order.
    picks_drivers_by_chance = True

    time_limit: float | None = None
    iterations: int | None = None  # steps of a fixed amount of work
    memory_gb: float | None = None  # None: half of what is available

    def __post_init__(self) -> None:
        require_number("time_limit", self.time_limit, optional=True)
        require_count("iterations", self.iterations, optional=True)
        require_number("memory_gb", self.memory_gb, optional=True)

    def solve(self, task: Task) -> Outcome:
        if not task.instance.possible_visits.any():
            return Outcome(solution=Solution((), task.consistent), runtime=0.0, proven=True)
        refuse_unhonoured_rules(task, "solver=exact", set(_harmless_rules(task)))
        if task.balance_cost:
            raise SolverError(
                "solver=exact cannot honour balance_cost, as it prices each driver's week alone. "
                f"Use {able_solvers(task)}."
            )
        proof = MeteredProof(task, self.time_limit, self.iterations)
        stopped_by = "finished"
        with proof.clock.catching_interrupts():
            proof.offer_if_feasible(task.start)
            try:
                self._prove(task, proof)
            except Stopped as stop:
                stopped_by = str(stop)
            except MemoryError:
                stopped_by = "memory"
            # A short heuristic search may still supply a plan. The tables' memory is free by now.
            if stopped_by != "finished":
                proof.find_fallback()
        return proof.conclude(stopped_by)

    def _prove(self, task: Task, proof: MeteredProof) -> None:
        """Go through the three stages, unless the tables would not fit in the memory."""
        kinds = drivers_by_kind(task)
        tour_tables, week_tables = _empty_tables(task, kinds, proof)
        memory = psutil.virtual_memory().available / 2
        if self.memory_gb is not None:
            memory = self.memory_gb * GIGABYTE
        customers = [len(weeks.nodes) for weeks in week_tables]
        # A table has an entry for each subset, so the shifts multiply by 2 to the number of
        # customers.
        needed = sum(BYTES_PER_TOUR << len(tours.nodes) for tours in tour_tables)
        needed += len(kinds) * sum(BYTES_PER_WEEK << count for count in customers)
        if needed > memory:
            each = f", for each of {len(kinds)} kinds of driver," if len(kinds) > 1 else ""
            raise SolverError(
                f"{task.instance.name} is too large for solver=exact: the subsets of "
                f"{max(customers)} customers{each} do not fit in {memory / GIGABYTE:.2g} GB "
                "(solver.memory_gb). Use solver=lns."
            )
        proof.spare_memory = memory - needed

        for tours in tour_tables:
            tours.fill(proof)
        for weeks in week_tables:
            weeks.fill()
        _try_all_teams(task, kinds, list(map(PartitionSearch, week_tables)), proof)


def _empty_tables(
    task: Task, kinds: list[list[int]], proof: MeteredProof
) -> tuple[list[TourTable], list[WeekTable]]:
    """Lay out the tables without filling them, so that their size is known in advance.

    Kinds of driver share a day's tours if they have the same limits and customers on that day.
    """
    instance = task.instance
    needed = task.instance.needs_visit
    shared_tours: dict[object, TourTable] = {}

    def tours_by_day(driver: int, days: list[int]) -> Iterator[TourTable]:
        visits = may_visit(instance, driver)
        # Days off already show in `visits`, and must not keep drivers from sharing other days.
        terms = instance.terms(driver)._replace(days_off=())
        may_make_all_visits = (visits == needed)[:, days].all(axis=1)
        for day in days:
            nodes = np.flatnonzero(visits[:, day] & may_make_all_visits).tolist()
            yield shared_tours.setdefault((day, terms, *nodes), TourTable(day, nodes, driver))

    week_tables = []
    for days in days_by_period(task):
        nodes = np.flatnonzero(needed[:, days].any(axis=1)).tolist()
        tours = [list(tours_by_day(drivers[0], days)) for drivers in kinds]
        week_tables.append(WeekTable(nodes, tours, proof))
    return list(shared_tours.values()), week_tables


def _try_all_teams(
    task: Task, kinds: list[list[int]], searches: list[PartitionSearch], proof: MeteredProof
) -> None:
    """Search each period's partitions for each team, and offer every better plan to the proof."""

    def offer_best_partitions(team_size: int) -> None:
        cost = sum(search.best.cost for search in searches)
        if task.objective.fleet_cost(team_size) + cost < proof.objective:
            proof.offer_if_feasible(_plan(searches, kinds, task.instance.days))

    for size in range(1, largest_fleet(task) + 1):
        fleet_cost = task.objective.fleet_cost(size)
        for team in teams(list(map(len, kinds)), size):
            if fleet_cost >= proof.objective:
                return
            proof.count_work(WORK_PER_TEAM * len(searches))
            for search in searches:
                search.take_team(team)
            offer_best_partitions(size)  # the periods may be served by different parts of the team
            for search in searches:
                for _ in search.improve(cost_to_beat=proof.objective - fleet_cost):
                    offer_best_partitions(size)


def _plan(searches: list[PartitionSearch], kinds: list[list[int]], days: int) -> Solution:
    """Turn each period's best partition into routes for the first drivers of each kind."""
    routes: dict[int, list[Route]] = defaultdict(lambda: [()] * days)  # by driver and day
    for search in searches:
        idle_drivers = list(map(iter, kinds))
        weeks = search.weeks
        for kind, subset in search.best.shares:
            driver = next(idle_drivers[kind])
            customers = {node for bit, node in enumerate(weeks.nodes) if (subset >> bit) & 1}
            for tours in weeks.tours[kind]:
                routes[driver][tours.day] = tours.route(customers)
    return Solution.from_weeks(sorted(routes.items()))


def _harmless_rules(task: Task) -> Iterator[str]:
    """Of the rules that this solver lacks, yield those that make no difference to this task."""
    instance = task.instance
    possible = instance.possible_visits
    has_several_visits = possible.sum(axis=1) > 1
    depot = instance.terms()
    first = instance.opens.min(axis=1, where=possible, initial=depot.due).clip(min=depot.ready)
    last = instance.closes.max(axis=1, where=possible, initial=depot.ready).clip(max=depot.due)
    if (last - first <= instance.max_arrival_spread)[has_several_visits].all():
        yield "max_arrival_spread"  # the windows keep every plan within it
    if is_baseline(task) or (instance.driver_limits[has_several_visits] == 1).all():
        yield DRIVER_LIMIT
    if (possible == instance.needs_visit).all():
        yield "patterns"  # no customer has a second one
