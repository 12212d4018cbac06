"""The VRPTW baseline for any heuristic: days are searched one by one and share a fleet.

Rounds of doubling length alternate two passes. The first presses the days that decide the fleet
to do with a vehicle less. The second lets every day use the whole fleet to shorten its travel.
"""

import math
from collections import Counter
from contextlib import suppress
from itertools import count, zip_longest

import numpy as np

from convrptw.model.solution import Route, Solution
from convrptw.solvers.core.problem import fleet_costs
from convrptw.solvers.core.splitting import Search
from convrptw.solvers.protocol import Outcome, Task
from convrptw.solvers.slicing.clock import Clock
from convrptw.solvers.slicing.incumbent import Budget, Incumbent, Stopped

FIRST_EFFORT_PER_ORDER = 5_000


class _Day:
    """One day as an instance of its own, and its best plan for each number of vehicles."""

    def __init__(self, task: Task, day: int) -> None:
        customers = np.flatnonzero(task.instance.needs_visit[:, day]).tolist()
        self.index, self.instance = day, task.instance.select(customers, [day])
        self.nodes = dict(enumerate([0, *customers]))  # its own to the week's
        self.plans: dict[int, tuple[float, Solution]] = {}
        self.given = None
        if task.start is not None:
            its_routes = Solution.from_weeks((id_, [week[day]]) for id_, week in task.start.weeks)
            self.given = its_routes.renumbered({old: new for new, old in self.nodes.items()})

    def keep(self, solution: Solution) -> None:
        travel = solution.travel_time(self.instance)
        if travel < self.plans.get(solution.vehicles, (math.inf,))[0]:
            self.plans[solution.vehicles] = travel, solution

    def within(self, fleet: int) -> tuple[float, Solution]:
        fitting = (plan for vehicles, plan in self.plans.items() if vehicles <= fleet)
        return min(fitting, key=lambda plan: plan[0])


class _Week(Incumbent):
    def __init__(self, search: Search, task: Task, budget: Budget, clock: Clock) -> None:
        super().__init__(task, budget, clock)
        ordering = np.flatnonzero(task.instance.needs_visit.any(axis=0))
        self.days = [_Day(task, int(day)) for day in ordering]
        self.fleet_cost = fleet_costs(task.instance, task.vehicle_cost)
        self.search, self.searches = search, 0
        self.metrics: Counter[str] = Counter()

    def search_day(self, day: _Day, free: int, effort: int, share: float) -> None:
        """Search one day with `free` vehicles at no cost, for at most a share of what is left."""
        if day.plans:  # each day gets its first plan whatever the limits
            self.stop_at_limit()
        now, limits = self.clock.seconds, self.budget
        budget = Budget(
            deadline=now + share * (limits.deadline - now) if share else now,
            iterations=math.ceil(share * (limits.iterations - self.iterations)),
            effort=min(effort * len(day.nodes), math.ceil(share * (limits.effort - self.effort))),
        )
        self.searches += 1
        task = Task(
            day.instance,
            vehicle_cost=self.task.vehicle_cost,
            seed=self.task.seed * 100_003 + self.searches,
            start=day.within(max(free, min(day.plans)))[1] if day.plans else day.given,
            observer=lambda _: self.report(),
        )
        fleet_cost = fleet_costs(day.instance, self.task.vehicle_cost, free)
        outcome = self.search(task, fleet_cost, budget, self.clock)
        self.iterations += outcome.iterations
        self.effort += outcome.effort
        self.metrics.update(outcome.metrics)
        day.keep(outcome.solution)
        if all(day.plans for day in self.days):
            self._choose_fleet()

    def _choose_fleet(self) -> None:
        fewest = max(min(day.plans) for day in self.days)
        for fleet in range(fewest, max(max(day.plans) for day in self.days) + 1):
            travel = sum(day.within(fleet)[0] for day in self.days)
            self.note(float(self.fleet_cost[fleet]) + travel, fleet, travel)

    def solution(self) -> Solution:
        by_day: list[list[Route]] = [[] for _ in range(self.task.instance.days)]
        for day in self.days:
            plan = day.within(self.history[-1].vehicles)[1].renumbered(day.nodes)
            by_day[day.index] = [route for (route,) in plan.routes]
        return Solution.from_routes(zip_longest(*by_day, fillvalue=()), consistent=False)


def solve_day_by_day(search: Search, task: Task, budget: Budget, clock: Clock) -> Outcome:
    week = _Week(search, task, budget, clock)
    for day in week.days:
        week.search_day(day, free=0, effort=0, share=0)
    with suppress(Stopped):
        for round_ in count():
            effort = FIRST_EFFORT_PER_ORDER * 2**round_
            _press_fleet(week, effort)
            best = week.history[-1]
            # Days that each gain too little for another vehicle may together gain enough.
            one_more = round_ % 2 and task.vehicle_cost < best.travel_time
            for done, day in enumerate(week.days):
                week.search_day(day, best.vehicles + one_more, effort, 1 / (len(week.days) - done))
    return week.outcome(week.solution(), dict(week.metrics))


def _press_fleet(week: _Week, effort: int) -> None:
    """Search the neediest day for fewer vehicles, until one day fails to manage with fewer."""
    for _ in range(2 * len(week.days)):
        day = max(week.days, key=lambda day: (min(day.plans), day.instance.demand.sum()))
        before = min(day.plans)
        if before == 1 or week.fleet_cost[before] == 0:
            return
        week.search_day(day, 0, effort, 0.5 / len(week.days))
        if min(day.plans) == before:
            return
