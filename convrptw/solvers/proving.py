"""What the two solvers that work toward a proof share."""

import math
from collections import defaultdict
from dataclasses import replace

from convrptw.errors import SolverError
from convrptw.model.feasibility import violations
from convrptw.model.instance import Flags, Instance, Terms
from convrptw.model.labels import amount_label
from convrptw.model.solution import Solution
from convrptw.solvers.core.problem import is_wide
from convrptw.solvers.protocol import NoPlanError, Outcome, Task
from convrptw.solvers.slicing.clock import Clock
from convrptw.solvers.slicing.incumbent import Budget, Incumbent


class Proof(Incumbent):
    """An incumbent that takes unchecked plans, such as a user's start or a back end's answer."""

    def __init__(self, task: Task, time_limit: float | None, iterations: int | None) -> None:
        super().__init__(task, Budget.of(time_limit, iterations), Clock())

    def offer_if_feasible(self, solution: Solution | None) -> None:
        if solution is not None and (solution := self._if_feasible(solution)) is not None:
            travel = solution.travel_time(self.task.instance)
            self.offer(solution, self.task.vehicle_cost * solution.vehicles, travel)

    def searched_plan(self, iterations: int, share_of_time: float) -> Solution | None:
        """A short search's plan, if it finds a feasible one within a share of the time left.

        The tabu search needs a complete plan to begin with, which the wider rules can make hard
        or impossible. There the LNS searches, with about the effort of so many iterations.
        """
        from convrptw.solvers.lns import LargeNeighbourhoodSearch  # a short proof needs neither
        from convrptw.solvers.tabu import TabuSearch

        task, now = replace(self.task, observer=lambda _: self.report()), self.clock.seconds
        deadline = now + share_of_time * (self.budget.deadline - now)
        search, budget = TabuSearch().solve_within, Budget(deadline, iterations)
        if is_wide(task.instance):
            effort = iterations * int(task.instance.needs_visit.sum()) ** 2
            search, budget = (
                LargeNeighbourhoodSearch().solve_within,
                Budget(deadline, effort=effort),
            )
        try:
            return self._if_feasible(search(task, budget, self.clock).solution)
        except SolverError:  # a plan may exist all the same
            return None

    def conclude(self, stopped_by: str) -> Outcome:
        """A search that "finished" has proved its plan optimal, or that there is none."""
        if not self.history:
            raise NoPlanError(_why_no_plan(self.task, stopped_by), stopped_by)
        self.report()
        outcome = self.outcome(self.best.solution, {})
        return replace(outcome, proven=stopped_by == "finished", stopped_by=stopped_by)

    def _if_feasible(self, solution: Solution) -> Solution | None:
        solution = Solution.from_weeks(solution.weeks, self.task.consistent)
        return None if violations(self.task.instance, solution) else solution


def largest_fleet(task: Task) -> int:
    """The most drivers that a best plan can need, within the roster and `max_vehicles`."""
    instance, needed = task.instance, task.instance.needs_visit
    if task.consistent:
        most = needed.any(axis=1).sum()
    else:  # named drivers may have to differ from day to day
        most = needed.sum() if instance.drivers else needed.sum(axis=0).max()
    limit = math.inf if instance.max_vehicles is None else instance.max_vehicles
    return int(min(most, limit, len(instance.drivers) or math.inf))


def equal_drivers(instance: Instance, unnamed: int) -> list[list[int]]:
    """The roster in groups who can stand in for each other; without one, so many drivers."""
    groups: dict[tuple[Terms, bytes], list[int]] = defaultdict(list)
    for driver in range(len(instance.drivers)):
        groups[instance.terms(driver), may_visit(instance, driver).tobytes()].append(driver)
    return list(groups.values()) or [list(range(unnamed))]


def may_visit(instance: Instance, driver: int) -> Flags:
    """By node and day, the visits that are due and that the roster leaves to this driver."""
    visits, terms = instance.needs_visit, instance.terms(driver)
    if instance.drivers:
        visits &= instance.may_serve[:, [driver]] & (terms.ready <= terms.due)
        visits[:, list(terms.days_off)] = False
    return visits


def _why_no_plan(task: Task, stopped_by: str) -> str:
    instance = task.instance
    if stopped_by != "finished":
        cause = "Ctrl-C" if stopped_by == "interrupt" else f"the {stopped_by.rstrip('s')} limit"
        return f"{instance.name}: stopped by {cause} before a valid plan was found"
    limits = [key for key in ("max_duration", "max_arrival_spread") if key in instance.rules]
    in_force = {
        "one driver per customer": task.consistent,
        f"a roster of {len(instance.drivers)}": instance.drivers,
        "its allowed drivers": "allowed drivers" in instance.rules,
        "schedule = earliest": limits and instance.schedule == "earliest",
        **{f"{key} = {amount_label(getattr(instance, key))}": True for key in limits},
        f"max_vehicles = {instance.max_vehicles}; raise instance.max_vehicles": (
            instance.max_vehicles is not None
        ),
    }
    rules = [rule for rule, applies in in_force.items() if applies]
    listed = " and ".join(filter(None, [", ".join(rules[:-1]), *rules[-1:]]))
    return f"{instance.name} has no valid plan" + (f" with {listed}" if rules else "")
