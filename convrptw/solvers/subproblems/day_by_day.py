"""The VRPTW baseline (`consistent=false`) where nothing but the fleet's size ties the days.

Each day is a subproblem, which any heuristic can search. The week needs as many vehicles as its
busiest day. So two passes alternate, in rounds whose effort doubles. The first searches the days
that need the most vehicles for a plan with fewer. The second lets every day use the week's whole
fleet at no cost, to shorten its travel.
"""

from collections import Counter
from contextlib import suppress
from dataclasses import replace
from itertools import count, zip_longest
from math import inf

import numpy as np

from convrptw.model.solution import Route, Solution
from convrptw.solvers.core.objective import fleet_costs
from convrptw.solvers.protocol import Outcome, Task
from convrptw.solvers.slicing.clock import Clock
from convrptw.solvers.slicing.incumbent import Budget, Incumbent, Stopped
from convrptw.solvers.subproblems.searching import NodeSearch, remaining_budget, share_of_budget
from convrptw.solvers.subproblems.subproblem import Subproblem

FIRST_EFFORT_PER_ORDER = 5_000  # of one day's search in the first round


def has_separate_days(task: Task) -> bool:
    """Whether the task lifts the limit on drivers, and no other rule or cost ties its days."""
    instance = task.instance
    is_lifted = not task.consistent or instance.driver_limits[1:].min() >= instance.days
    has_spread = instance.max_arrival_spread < inf
    is_tied = instance.drivers or instance.day_choices or has_spread or task.balance_cost
    return instance.days > 1 and is_lifted and not is_tied


def solve_day_by_day(search: NodeSearch, task: Task, budget: Budget, clock: Clock) -> Outcome:
    week = _WeekSearch(search, task, budget, clock)
    for day in week.days:
        week.search_day(day, effort_per_order=0, share=0)  # only builds a first plan
    # The rounds go on until `stop_at_limit` raises `Stopped`, at a limit, the target or Ctrl-C.
    with suppress(Stopped):
        for round_ in count():
            effort = FIRST_EFFORT_PER_ORDER * 2**round_
            week.reduce_fleet(effort)
            best = week.history[-1]
            # Days that each gain too little from another vehicle may together gain enough. So
            # every other round offers one more, if the routes could pay for it at all.
            routes_cost = sum(day.costs[day.best_size(best.vehicles)] for day in week.days)
            one_more = round_ % 2 and task.objective.fleet_cost(1) < routes_cost
            for done, day in enumerate(week.days):
                week.search_day(day, effort, 1 / (len(week.days) - done), best.vehicles + one_more)
    return week.outcome(week.best_plan(), dict(week.metrics))


class _SingleDay(Subproblem):
    """One day's orders, and the best plan found so far for each number of vehicles."""

    def __init__(self, task: Task, day: int) -> None:
        customers = np.flatnonzero(task.instance.needs_visit[:, day]).tolist()
        super().__init__(task.instance, customers, [day])
        self.given_start = task.start and self.restrict(replace(task.start, times=()))
        self._without_fleet = replace(task.objective, vehicle_cost=0)
        self.plans: dict[int, Solution] = {}
        self.travel: dict[int, float] = {}  # of each of those plans
        self.costs: dict[int, float] = {}  # of its routes

    def keep_if_best(self, plan: Solution) -> None:
        totals = self._without_fleet.totals(self.instance, plan)
        cost = self._without_fleet.value(totals)
        size = totals.vehicles
        if cost < self.costs.get(size, inf):
            self.plans[size], self.travel[size], self.costs[size] = plan, totals.travel_time, cost

    def best_size(self, fleet: int) -> int:
        """Return the number of vehicles, up to `fleet`, whose routes cost least."""
        return min((size for size in self.plans if size <= fleet), key=self.costs.__getitem__)


class _WeekSearch(Incumbent):
    """The days' searches, which share one budget, and the best week that their plans make."""

    def __init__(self, search: NodeSearch, task: Task, budget: Budget, clock: Clock) -> None:
        super().__init__(task, budget, clock)
        days_with_orders = np.flatnonzero(task.instance.needs_visit.any(axis=0)).tolist()
        self.days = [_SingleDay(task, day) for day in days_with_orders]
        self.metrics: Counter[str] = Counter()
        self._search = search
        # This is the cost of each number of vehicles, with a penalty beyond `max_vehicles`.
        self._fleet_cost = fleet_costs(task)
        # The large factor keeps the searches' seeds apart from those of a run with the next seed.
        self._seeds = count(task.seed * 100_003 + 1)  # a different one for each search

    def search_day(
        self, day: _SingleDay, effort_per_order: int, share: float, free_vehicles: int = 0
    ) -> None:
        """Search one day with that effort, but for at most a share of the budget that is left.

        The first `free_vehicles` cost that search nothing, so it uses them to shorten the travel.
        """
        start = day.given_start
        if day.plans:  # a day without a plan gets one whatever the limits
            self.stop_at_limit()
            start = day.plans[day.best_size(max(free_vehicles, min(day.plans)))]
        budget = share_of_budget(remaining_budget(self.budget, self), share, self.clock)
        effort = min(budget.effort, effort_per_order * (len(day.nodes) + 1))
        task = replace(
            self.task,
            instance=day.instance,
            seed=next(self._seeds),
            target=None,
            start=start,
            observer=lambda _: self.report(),
        )
        costs = fleet_costs(task, free_vehicles)
        outcome = self._search(task, costs, replace(budget, effort=effort), self.clock)
        self.iterations += outcome.iterations
        self.effort += outcome.effort
        self.metrics.update(outcome.metrics)
        day.keep_if_best(outcome.solution)
        if all(day.plans for day in self.days):
            self._note_best_fleet()

    def reduce_fleet(self, effort_per_order: int) -> None:
        """Search the day that needs the most vehicles for a plan with fewer, until that fails."""
        for _ in range(2 * len(self.days)):
            day = max(self.days, key=lambda day: (min(day.plans), day.instance.demand.sum()))
            # The keys of `plans` are numbers of vehicles, so this is the fewest found for the day.
            vehicles = min(day.plans)
            if vehicles == 1 or self._fleet_cost[vehicles] == 0:
                return
            self.search_day(day, effort_per_order, 0.5 / len(self.days))
            if min(day.plans) == vehicles:
                return

    def best_plan(self) -> Solution:
        """Join the days' best plans. The nth driver gets the nth route of each day."""
        routes_by_day: list[list[Route]] = [[] for _ in range(self.task.instance.days)]
        for day in self.days:
            [index] = day.days
            plan = day.lift(day.plans[day.best_size(self.history[-1].vehicles)])
            routes_by_day[index] = [week[index] for week in plan.routes]
        return Solution.from_routes(zip_longest(*routes_by_day, fillvalue=()), self.task.consistent)

    def _note_best_fleet(self) -> None:
        """Try each fleet size that suits all days, and add any improvement to the history."""
        fewest = max(min(day.plans) for day in self.days)
        most = max(max(day.plans) for day in self.days)
        for fleet in range(fewest, most + 1):
            travel = sum(day.travel[day.best_size(fleet)] for day in self.days)
            routes_cost = sum(day.costs[day.best_size(fleet)] for day in self.days)
            self.note(float(self._fleet_cost[fleet]) + routes_cost, fleet, travel)
