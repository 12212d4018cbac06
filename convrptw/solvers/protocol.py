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
    """A snapshot of a search, with the figures of its best plan and the work done so far.

    A solver passes one to `Task.observer` at short intervals, and adds one to `Outcome.history` for
    each improvement. A run's convergence curves come from that history, as does the time that it
    took to reach the best known value.

    Attributes:
        seconds: The length of the search so far in seconds, without the time spent compiling the
            solver.
        objective: The objective value of the best plan so far, including any penalties for changes
            to the start plan.
        vehicles: The number of vehicles that the best plan so far uses.
        travel_time: The total travel time of the best plan so far.
        iterations: The number of iterations made so far, or 0 if the solver does not count them.
        effort: The number of route stops examined so far, or 0 if the solver does not count them.
            Unlike seconds, this measure of work is the same on every machine.
        bound: A lower bound on the optimal objective value, or None if the solver has none.

    Example:
        >>> instance = convrptw.generate("C101")
        >>> result = convrptw.solve(instance, iterations=200, seed=1)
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
    """The problem that a solver is asked to solve, which its method `solve` receives.

    A task holds the instance, the costs in the objective and any earlier plan to start from. All
    costs are in units of travel time.

    Attributes:
        instance: The `Instance` to solve.
        consistent: Whether the plan must keep the limit on each customer's number of different
            drivers. That limit is usually one.
        vehicle_cost: The cost of each vehicle that the plan uses.
        seed: The seed from which the solver should derive all of its random choices.
        target: An objective value that is good enough, or None. The solver should stop once it has
            a plan that costs this much or less, including any `change_cost` and `retime_cost`.
        start: A `Solution` to start from, or None. It may leave customers out or break rules.
        observer: A function that the solver should call at short intervals with a `Progress`, so
            that the run can show how the search is going. It may be None.
        change_cost: The penalty for each customer who gets a different driver than in `start`. If a
            customer may have several drivers or has a choice of days, the penalty applies to each
            visit that gets a different driver or a new day.
        frozen_days: A tuple of the days, counted from 0, that must stay as they are in `start`.
        time_cost: The cost of each unit of time worked, from leaving the depot until being back.
        balance_cost: The cost of each unit of time that the busiest driver works over all days.
        retime_cost: The penalty for each visit that starts at a different time than in `start`.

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
        """The objective to minimise, made of `vehicle_cost`, `time_cost` and `balance_cost`.

        `task.objective.of(task.instance, solution)` gives the objective value of a plan, without
        any penalties for changes to `start`.
        """
        return Objective(self.vehicle_cost, self.time_cost, self.balance_cost)

    @property
    def is_covered(self) -> bool:
        """Whether `start` has absent drivers or visits by stand-ins, as a plan from `cover` does.

        The new plan must then keep those absences and stand-ins.
        """
        return bool(self.start and (self.start.exceptions or self.start.absences))

    @property
    def ties_to_start(self) -> list[str]:
        """A list of the names of the settings that tie the new plan to `start`.

        It may hold `change_cost`, `retime_cost`, `frozen_days` and, if `is_covered` is true,
        `the start's exceptions`. The list is always empty unless the solver declares that it
        honours these ties, by having the attribute `replans = True`.
        """
        ties = {
            "change_cost": self.change_cost,
            "retime_cost": self.retime_cost,
            "frozen_days": self.frozen_days,
            "the start's exceptions": self.is_covered,
        }
        return [name for name, present in ties.items() if present]

    def reached(self, objective: float) -> bool:
        """Return whether this objective value meets `target`. Without a target, none does."""
        return self.target is not None and objective <= self.target + OBJECTIVE_TOLERANCE


@dataclass(frozen=True, kw_only=True)
class Outcome:
    """The answer that a solver's method `solve` returns, before convrptw has checked the plan.

    Only `solution` and `runtime` are required.

    Attributes:
        solution: The best plan that the solver found, as a `Solution`.
        runtime: The length of the search in seconds, without the time spent compiling the solver.
        proven: Whether the solver has proven the plan optimal.
        stopped_by: The reason why the search stopped. It is `finished` if the search came to its
            own end, `target` if it reached the task's target, and `interrupt` after Ctrl-C. If it
            met a limit, it is `time`, `iterations`, `effort` or `memory`. Gurobi may also stop with
            `objective`, `work` or `solutions` at those limits, or with `precision` after numerical
            trouble.
        iterations: The number of iterations made, or 0 if the solver does not count them.
        effort: The number of route stops examined, or 0 if the solver does not count them. Unlike
            seconds, this measure of work is the same on every machine.
        history: A tuple with a `Progress` for each improvement of the best plan, in order. The last
            one describes `solution`.
        metrics: A dict of further figures by name, which a tracked run logs as MLflow metrics.
        notes: A dict of remarks by name, which a tracked run prints and logs as MLflow tags.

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

    A solver takes its parameters as arguments of its constructor. If that raises `ValueError`, the
    user sees the message. An optional method `in_effect()` returns the parameters that have an
    effect, so that tuning skips equivalent settings. It may also set these attributes to True:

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
