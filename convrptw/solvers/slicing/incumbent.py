"""The best plan so far, how it improved, and what the search has spent of its budget."""

import math
from dataclasses import dataclass, replace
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
    """When to stop. `deadline` is a reading of the clock; the others count from zero."""

    deadline: float = math.inf
    iterations: int = NEVER
    effort: int = NEVER

    @classmethod
    def of(cls, seconds: float | None, *counts: int | None) -> "Budget":
        """Make one from a solver's limits on seconds, iterations and effort. None is no limit."""
        limits = (NEVER if count is None else min(count, NEVER) for count in counts)
        return cls(math.inf if seconds is None else seconds, *limits)


class Incumbent:
    """What every solver keeps during a search: its best plan, its history and its spending.

    A kernel's improvements are noted as they come, but its plan is fetched only at the end. So
    `best` may lag behind `history`.
    """

    def __init__(self, task: Task, budget: Budget, clock: Clock) -> None:
        self.task, self.budget, self.clock = task, budget, clock
        self.target = -math.inf if task.target is None else task.target + OBJECTIVE_TOLERANCE
        self.best = Scored(math.inf, Solution(()))
        self.history: list[Progress] = []
        self.iterations = self.effort = 0
        self.bound: float | None = None

    @property
    def objective(self) -> float:
        return self.history[-1].objective if self.history else math.inf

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
        """Add a plan's figures to the history if they are the best so far, and say whether they
        are.

        `when` may give the seconds, iterations and effort at which it was found. The default is
        now.
        """
        if improved := objective < self.objective - EPSILON:
            found = Progress(seconds=0, objective=objective, vehicles=vehicles, travel_time=travel)
            self.history.append(replace(found, **self._now() | when))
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
        spent = {"iterations": self.iterations, "effort": self.effort}
        return {"seconds": self.clock.seconds, "bound": self.bound, **spent}
