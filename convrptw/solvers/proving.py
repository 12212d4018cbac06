"""What the two solvers that prove optima, `exact` and `milp`, have in common.

Both keep their best plan in a `Proof`, and fall back on a short heuristic search, so that a run
that is stopped early still has a plan. They share two terms:

- Drivers of one *kind* are interchangeable. Without a roster, all drivers are of one kind.
- A *period* is a set of days that the limits on drivers tie together. That is the whole horizon,
  except in the *baseline*, where no such limit binds and each day is a period of its own.
"""

from collections import defaultdict
from dataclasses import replace
from math import inf

import numpy as np

from convrptw.errors import SolverError
from convrptw.model.eligibility import driver_kinds
from convrptw.model.feasibility import violations
from convrptw.model.instance import Floats, Instance
from convrptw.model.labels import amount_label, listed
from convrptw.model.objective import Totals
from convrptw.model.rules import rules_in_use
from convrptw.model.rules.rule import Limit
from convrptw.model.solution import Solution
from convrptw.solvers.core.problem import is_wide
from convrptw.solvers.protocol import NoPlanError, Outcome, Task
from convrptw.solvers.refusals import DESCRIPTIVE_RULES, DRIVER_LIMIT, is_baseline
from convrptw.solvers.slicing.clock import Clock
from convrptw.solvers.slicing.incumbent import Budget, Incumbent
from convrptw.solvers.timetabling import with_times


class Proof(Incumbent):
    """The best plan so far of a run that works toward a proof, with that run's limits and clock.

    It checks each plan that it is offered, since a user's start or a back end's answer may be
    infeasible.
    """

    def __init__(self, task: Task, time_limit: float | None, iterations: int | None) -> None:
        super().__init__(task, Budget.of(time_limit, iterations), Clock())

    def offer_if_feasible(self, solution: Solution | None) -> None:
        """Keep the plan if it is feasible and the best so far."""
        if solution and (solution := self._if_feasible(solution)):
            totals = self.totals(solution)
            self.offer(solution, self.task.objective.value(totals), totals.travel_time)

    def totals(self, solution: Solution) -> Totals:
        """Measure a plan's routes at the times that are best for the objective."""
        objective = self.task.objective
        if objective.counts_time:
            solution = with_times(self.task.instance, solution, objective)
        return objective.totals(self.task.instance, solution)

    def heuristic_plan(self, iterations: int, share_of_time: float) -> Solution | None:
        """Search for at most that share of the time left, and return the plan if it is feasible.

        The tabu search needs a complete plan to begin with, which the wider rules can make hard
        or impossible, and it cannot choose days. There the LNS searches, with about the effort of
        so many tabu iterations.
        """
        from convrptw.solvers.lns import LargeNeighbourhoodSearch  # a short proof needs neither
        from convrptw.solvers.tabu import TabuSearch

        # The user's observer is shown this run's progress, in place of the short search's own.
        task = replace(self.task, observer=lambda _: self.report())
        deadline = self.clock.deadline_for(share_of_time, self.budget.deadline)
        search = TabuSearch().solve_within
        budget = Budget(deadline, iterations)
        if is_wide(task.instance) or task.instance.day_choices:
            # One tabu iteration is taken to examine about the square of the number of orders.
            effort = iterations * int(task.instance.possible_visits.sum()) ** 2
            search = LargeNeighbourhoodSearch().solve_within
            budget = Budget(deadline, effort=effort)
        try:
            return self._if_feasible(search(task, budget, self.clock).solution)
        except SolverError:  # a plan may exist all the same
            return None

    def conclude(self, stopped_by: str) -> Outcome:
        """Return the best plan, or raise `NoPlanError` if there is none.

        A run that has "finished" has proved that its plan is optimal, or that no plan exists.
        """
        finished = stopped_by == "finished"
        name = self.task.instance.name
        # The history has an entry for each improvement, so it is empty only if there is no plan.
        if self.history:
            self.report()
            outcome = self.outcome(self.best.solution, {})
            return replace(outcome, proven=finished, stopped_by=stopped_by)
        if finished:
            raise NoPlanError(_why_no_plan_exists(self.task))
        # Dropping the "s" turns "iterations" into "the iteration limit".
        cause = "Ctrl-C" if stopped_by == "interrupt" else f"the {stopped_by.rstrip('s')} limit"
        raise NoPlanError(f"{name}: stopped by {cause} before a valid plan was found", stopped_by)

    def _if_feasible(self, solution: Solution) -> Solution | None:
        """Return the bare routes, without times or names, if they are feasible for this task."""
        solution = Solution.from_weeks(solution.weeks, self.task.consistent)
        return None if violations(self.task.instance, solution) else solution


def largest_fleet(task: Task) -> int:
    """Return the most drivers that a best plan can need, within the roster and `max_vehicles`."""
    instance = task.instance
    possible = instance.possible_visits
    # Each customer may have drivers of its own: one for each visit, as far as its limit allows.
    most = np.minimum(possible.sum(axis=1), instance.driver_limits if task.consistent else inf).sum()
    # Named drivers may have to differ from day to day, and further drivers shorten the weeks.
    # Otherwise the drivers of the baseline's busiest day can serve the other days too.
    if is_baseline(task) and not (instance.drivers or task.balance_cost):
        most = possible.sum(axis=0).max()
    limit = inf if instance.max_vehicles is None else instance.max_vehicles
    return int(min(most, limit, len(instance.drivers) or inf))


def drivers_by_kind(task: Task) -> list[list[int]]:
    """List the drivers of each kind. Without a roster, they are as many as a best plan can need."""
    kinds = defaultdict(list)
    for driver, kind in enumerate(driver_kinds(task.instance)):
        kinds[kind].append(driver)
    return list(kinds.values()) or [list(range(largest_fleet(task)))]


def days_by_period(task: Task) -> list[list[int]]:
    """List the days of each period, leaving out the days without orders."""
    days = np.flatnonzero(task.instance.possible_visits.any(axis=0)).tolist()
    return [[day] for day in days] if is_baseline(task) else [days]


def times_between_visits(instance: Instance, day: int) -> tuple[Floats, Floats]:
    """By i and j, return the time from the start of service at i to the arrival at j, in two ways.

    The first is by the direct trip. The second is by the quickest way through the day's orders,
    whatever their windows, which can be less where the triangle inequality does not hold. On
    instances small enough for a proof, Floyd and Warshall's algorithm is faster than `model.reach`.
    """
    possible = instance.possible_visits[:, day]
    direct = instance.travel.astype(float)
    np.fill_diagonal(direct, 0)
    direct[possible] += instance.service[possible, day, None]
    quickest = direct
    for node in np.flatnonzero(possible):
        quickest = np.minimum(quickest, quickest[:, node, None] + quickest[node])
    return direct, quickest


def _why_no_plan_exists(task: Task) -> str:
    """Word the message for a task without a valid plan. It names what the user could relax."""
    instance = task.instance
    wording = {
        "roster": f"a roster of {len(instance.drivers)}",
        "allowed drivers": "its allowed drivers",
        "patterns": "its choices of days",
    }
    blamed = []
    if not is_baseline(task):
        is_raised = DRIVER_LIMIT in instance.rules
        blamed = ["its limits on drivers per customer" if is_raised else "one driver per customer"]
    limits = []  # each `Limit` is one upper limit, which the message gives with its value
    for rule in rules_in_use(instance):
        # `DESCRIPTIVE_RULES` only describe the orders or allow more plans, so they are not blamed.
        if rule.name in (*DESCRIPTIVE_RULES, DRIVER_LIMIT):
            continue
        if isinstance(rule, Limit):
            limits.append(f"{rule.key} = {amount_label(rule.value(instance))}")
        else:
            blamed.append(wording.get(rule.name, rule.name))
    if limits and instance.schedule == "earliest":  # a flexible schedule might keep the limits
        blamed.append("schedule = earliest")
    blamed += limits
    if instance.max_vehicles is not None:
        blamed.append(f"max_vehicles = {instance.max_vehicles}; raise instance.max_vehicles")
    rules = f" with {listed(blamed, len(blamed))}" if blamed else ""
    return f"{instance.name} has no valid plan{rules}"
