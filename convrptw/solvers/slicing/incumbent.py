"""The best plan so far, how it improved, and what the search has spent of its budget."""

from dataclasses import dataclass, replace
from math import inf
from typing import Any, NamedTuple

from convrptw.model.solution import Solution
from convrptw.solvers.protocol import OBJECTIVE_TOLERANCE, Outcome, Progress, Task
from convrptw.solvers.slicing.clock import Clock
from convrptw.solvers.slicing.journal import EPSILON, NEVER


class Stopped(Exception):
    """Raised to leave a search that has met a limit. Its argument names the limit."""


class Scored(NamedTuple):
    """A plan with its objective."""

    objective: float
    solution: Solution


@dataclass(frozen=True)
class Budget:
    """When to stop. `deadline` is a reading of the clock; the others count from zero.

    NEVER is an integer too large to be reached, which stands for no limit.
    """

    deadline: float = inf
    iterations: int = NEVER
    effort: int = NEVER

    @classmethod
    def of(cls, seconds: float | None, *counts: int | None) -> "Budget":
        """Make one from a solver's limits on seconds, iterations and effort. None is no limit."""
        limits = (NEVER if count is None else min(count, NEVER) for count in counts)
        return cls(inf if seconds is None else seconds, *limits)


class Incumbent:
    """What every solver keeps during a search: its best plan, its history and its spending.

    A kernel's improvements are noted as they come, but its plan is fetched only when it has
    finished. So `best` may lag behind `history`, whose last entry has the lowest objective.
    """

    def __init__(self, task: Task, budget: Budget, clock: Clock) -> None:
        self.task = task
        self.budget = budget
        self.clock = clock
        # The search stops at this objective or below. Without a target, none is low enough.
        self.target = -inf if task.target is None else task.target + OBJECTIVE_TOLERANCE
        self.best = Scored(inf, Solution(()))
        self.history: list[Progress] = []
        self.iterations = self.effort = 0  # spent so far; the limits are in `budget`
        self.bound: float | None = None  # a lower bound on the objective, if the solver proves one

    @property
    def objective(self) -> float:
        return self.history[-1].objective if self.history else inf

    @property
    def stopped_by(self) -> str | None:
        """The limit that the search has met, if any."""
        if self.objective <= self.target:
            return "target"
        if self.clock.interrupted:
            return "interrupt"
        if self.iterations >= self.budget.iterations:
            return "iterations"
        if self.effort >= self.budget.effort:
            return "effort"
        return "time" if self.clock.seconds >= self.budget.deadline else None

    def stop_at_limit(self) -> None:
        if stopped_by := self.stopped_by:
            raise Stopped(stopped_by)

    def note(self, objective: float, vehicles: int, travel: float, **when: Any) -> bool:
        """Add a plan's figures to the history if they are the best so far. Return whether they are.

        `when` may give the seconds, iterations and effort at which it was found, if not just now.
        """
        if improved := objective < self.objective - EPSILON:
            when = self._now() | when
            found = Progress(objective=objective, vehicles=vehicles, travel_time=travel, **when)
            self.history.append(found)
        return improved

    def offer(self, solution: Solution, objective: float, travel: float) -> None:
        """Keep a feasible plan if it is the best so far."""
        if self.note(objective, solution.vehicles, travel):
            self.best = Scored(self.objective, solution)

    def report(self) -> None:
        """Show progress to the observer, which may stop the search by raising KeyboardInterrupt."""
        try:
            if self.task.observer is not None and self.history:
                self.task.observer(replace(self.history[-1], **self._now()))
        except KeyboardInterrupt:
            self.clock.interrupted = True

    def outcome(self, solution: Solution, metrics: dict[str, float]) -> Outcome:
        return Outcome(
            solution=solution,
            runtime=self.clock.seconds,
            stopped_by=self.stopped_by or "finished",
            iterations=self.iterations,
            effort=self.effort,
            history=tuple(self.history),
            metrics=metrics,
        )

    def _now(self) -> dict[str, Any]:
        """The fields of a `Progress` that describe this moment rather than a plan."""
        spent = {"iterations": self.iterations, "effort": self.effort}
        return {"seconds": self.clock.seconds, "bound": self.bound, **spent}
