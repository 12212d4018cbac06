"""What the two solvers that work toward a proof share."""

from dataclasses import replace

from convrptw.errors import SolverError
from convrptw.model.feasibility import violations
from convrptw.model.solution import Solution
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

    def tabu_plan(self, iterations: int, share_of_time: float) -> Solution | None:
        """The tabu search's plan, if it finds a feasible one within a share of the time left."""
        from convrptw.solvers.tabu import TabuSearch  # a short proof never loads its kernels

        task, now = replace(self.task, observer=lambda _: self.report()), self.clock.seconds
        budget = Budget(now + share_of_time * (self.budget.deadline - now), iterations)
        try:
            return self._if_feasible(TabuSearch().solve_within(task, budget, self.clock).solution)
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
    """A driver for each customer, or in the baseline for each of the busiest day's, if allowed."""
    needed, limit = task.instance.needs_visit, task.instance.max_vehicles
    most = int(needed.any(axis=1).sum() if task.consistent else needed.sum(axis=0).max())
    return most if limit is None else min(most, limit)


def _why_no_plan(task: Task, stopped_by: str) -> str:
    name, limit = task.instance.name, task.instance.max_vehicles
    if stopped_by != "finished":
        cause = "Ctrl-C" if stopped_by == "interrupt" else f"the {stopped_by.rstrip('s')} limit"
        return f"{name}: stopped by {cause} before a valid plan was found"
    rules = ["one driver per customer"] if task.consistent else []
    rules += [] if limit is None else [f"max_vehicles = {limit}; raise instance.max_vehicles"]
    return f"{name} has no valid plan" + (f" with {' and '.join(rules)}" if rules else "")
