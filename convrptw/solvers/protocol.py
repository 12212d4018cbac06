"""The interface of every solver, built in or a user's own.

A solver is given a `Task`, may report `Progress` while it searches, and returns an `Outcome` or
raises `NoPlanError`. `convrptw.solving` calls it and checks its plan.
"""

from collections.abc import Callable
from dataclasses import dataclass, field
from math import inf
from typing import Protocol

from convrptw.errors import InputError, SolverError
from convrptw.model.instance import Instance
from convrptw.model.objective import DEFAULT_VEHICLE_COST, Objective
from convrptw.model.solution import Solution
from convrptw.model.tolerances import OBJECTIVE_TOLERANCE
from convrptw.solvers.validation import require_count, require_each, require_flag, require_number


@dataclass(frozen=True, kw_only=True)
class Progress:
    """The best plan so far, and what the search has spent.

    A solver passes one to `Task.observer` often, and lists one in `Outcome.history` for each
    improvement. The history gives a run its convergence curves and its time to the reference.

    Attributes:
        seconds: Of search so far, without compilation.
        objective: Of the best plan.
        vehicles: Of that plan.
        travel_time: Of that plan.
        iterations: Made so far, if the solver counts them.
        effort: Route stops examined so far: a measure of work that a seed repeats exactly.
        bound: A lower bound on the objective, if the solver has one.

    Example:
        >>> result = convrptw.solve(convrptw.generate("C101"), iterations=200, seed=1)
        >>> last = result.outcome.history[-1]
        >>> last.vehicles, last.travel_time
        (2, 397.0)
    """

    seconds: float
    objective: float
    vehicles: int
    travel_time: float
    iterations: int = 0
    effort: int = 0
    bound: float | None = None


@dataclass(frozen=True)
class Task:
    """What a solver's method `solve` is given.

    Attributes:
        instance: What to solve.
        consistent: Whether each customer's limit on drivers holds, which is usually one.
        vehicle_cost: What the objective counts for each vehicle, beside the travel time.
        seed: For all of the solver's random choices.
        target: Stop at this objective or better, with any change costs added.
        start: A plan to start from. It may lack customers or break rules.
        observer: To be called often, with a `Progress`.
        change_cost: What the search counts for each customer who gets another driver than in
            `start`. Where a customer may have several drivers or other days, it counts for each
            visit that does.
        frozen_days: The days, counted from 0, that stay as they are in `start`.
        time_cost: What the objective counts for each unit of time that a driver works.
        balance_cost: What it counts for each unit of the longest week that any driver works.
        retime_cost: What the search counts for each visit that starts at another time than in
            `start`.

    Example:
        >>> task = convrptw.Task(convrptw.generate("R101"), target=300_900)
        >>> task.reached(300_875)
        True
    """

    instance: Instance
    consistent: bool = True
    vehicle_cost: float = DEFAULT_VEHICLE_COST
    seed: int = 0
    target: float | None = None
    start: Solution | None = None
    observer: Callable[[Progress], None] | None = None
    change_cost: float = 0.0
    frozen_days: tuple[int, ...] = ()
    time_cost: float = 0.0
    balance_cost: float = 0.0
    retime_cost: float = 0.0

    def __post_init__(self) -> None:
        require_flag("consistent", self.consistent)
        costs = "vehicle_cost", "time_cost", "balance_cost", "change_cost", "retime_cost"
        require_each(require_number, self, *costs)
        require_count("seed", self.seed)
        require_number("target", self.target, least=-inf, optional=True)
        if self.start is None and (keys := self.ties_to_start):
            raise InputError(f"{keys[-1]} refers to an earlier plan; name that with start")

    @property
    def objective(self) -> Objective:
        """What to minimise."""
        return Objective(self.vehicle_cost, self.time_cost, self.balance_cost)

    @property
    def is_covered(self) -> bool:
        """Whether the start has absences or exceptions, so that it poses a problem of its own."""
        return bool(self.start and (self.start.exceptions or self.start.absences))

    @property
    def ties_to_start(self) -> list[str]:
        """What makes it a replan. Only a solver with `replans = True` is given such a task."""
        ties = {
            "change_cost": self.change_cost,
            "retime_cost": self.retime_cost,
            "frozen_days": self.frozen_days,
            "the start's exceptions": self.is_covered,
        }
        return [name for name, present in ties.items() if present]

    def reached(self, objective: float) -> bool:
        """Whether a plan with this objective meets the target."""
        return self.target is not None and objective <= self.target + OBJECTIVE_TOLERANCE


@dataclass(frozen=True, kw_only=True)
class Outcome:
    """A solver's answer, not yet checked.

    Attributes:
        solution: Its best plan.
        runtime: Seconds of search, without compilation.
        proven: Whether it has proven the plan optimal.
        stopped_by: `finished`, `time`, `iterations`, `effort`, `target`, `memory` or `interrupt`.
        iterations: How many it made.
        effort: Route stops examined: a measure of work that a seed repeats exactly.
        history: A `Progress` for each improvement. The last one is `solution`.
        metrics: Further figures, which a run logs under these names.
        notes: Remarks, which a run shows and logs as tags.

    Example:
        >>> plan = convrptw.Solution.from_routes([[[1]]])
        >>> convrptw.Outcome(solution=plan, runtime=0.1).stopped_by
        'finished'
    """

    solution: Solution
    runtime: float
    proven: bool = False
    stopped_by: str = "finished"
    iterations: int = 0
    effort: int = 0
    history: tuple[Progress, ...] = ()
    metrics: dict[str, float] = field(default_factory=dict)
    notes: dict[str, str] = field(default_factory=dict)


class NoPlanError(SolverError):
    """The solver found no valid plan.

    Attributes:
        stopped_by: Why it stopped, as in `Outcome`.
        attempt: A plan that keeps every rule but leaves customers out, if the solver has one.
        outcome: The time and effort that the failed search spent, if they are known.
    """

    def __init__(
        self,
        message: str,
        stopped_by: str = "finished",
        attempt: Solution | None = None,
        outcome: Outcome | None = None,
    ) -> None:
        super().__init__(message)
        self.stopped_by = stopped_by
        self.attempt = attempt
        self.outcome = outcome


class Solver(Protocol):
    """Any object with a method `solve`. On Ctrl-C, that returns the best plan so far.

    A solver takes its parameters as arguments of its constructor. It may also set any of these
    attributes to True:

        replans: It honours `Task.ties_to_start`. Other solvers are not given such a task.
        counts_time: It honours `Task.time_cost` and `Task.balance_cost`, or refuses them itself.
            Other solvers are not given such a task.
        proves_optimality: It can prove a plan optimal, so a run waits for its result before it
            asks for a proof.
        picks_drivers_by_chance: It means nothing by its choice among interchangeable drivers, so
            its weeks are put in the roster's order.
        finds_attempts: It is the LNS, which is the search that looks for attempts. Its own settings
            are then used for that, and an attempt that serves everybody counts as its result.
    """

    def solve(self, task: Task) -> Outcome: ...
