"""One checked run of a solver: from a `Task` to a `Result`.

`run_solver` refuses what the solver cannot do, runs it, completes its plan with names and times,
and passes that through the feasibility check. The public `solve`, which also prepares start plans
and looks for an attempt when no plan fits, builds on it in `planning/planner.py`.
"""

import inspect
import logging
from collections.abc import Callable
from dataclasses import asdict, dataclass, field, replace
from os import PathLike
from pathlib import Path
from pkgutil import resolve_name
from typing import Any

from convrptw.errors import InputError, SolverError
from convrptw.formats.json_files import write_solution
from convrptw.formats.problems import bulleted
from convrptw.model.changes import change_kpis
from convrptw.model.diagnosis import obstacles
from convrptw.model.feasibility import violations
from convrptw.model.instance import Instance
from convrptw.model.kpis import summary_kpis
from convrptw.model.labels import absences_label, listed
from convrptw.model.objective import Objective
from convrptw.model.solution import Solution
from convrptw.solvers.naming import in_roster_order, with_names_and_times
from convrptw.solvers.protocol import NoPlanError, Outcome, Solver, Task
from convrptw.solvers.subproblems.freezing import require_valid_frozen_days
from convrptw.solvers.validation import require_choice

log = logging.getLogger(__name__)

# The built-in solvers are imported only when they are used, because that is slow.
SOLVERS = {
    "ts": "convrptw.solvers.tabu:TabuSearch",
    "lns": "convrptw.solvers.lns:LargeNeighbourhoodSearch",
    "exact": "convrptw.solvers.exact:ExactSolver",
    "milp": "convrptw.solvers.milp:MilpSolver",
}


class UnservableError(InputError):
    """The instance certainly has no valid plan, as the diagnosis shows without any search."""


@dataclass(frozen=True, kw_only=True)
class Result:
    """A plan that has passed the feasibility check, with its costs and other figures.

    `solve` and `cover` return a result. Travel and working times are in the instance's unit of
    time.

    Attributes:
        instance: The `Instance` that was solved.
        solution: The plan, as a `Solution` that holds each driver's route on each day.
        vehicle_cost: The cost of each vehicle in the objective.
        time_cost: The cost in the objective of each unit of time worked. The total time worked is
            `kpis["time_worked"]`.
        balance_cost: The cost in the objective of each unit of time that the busiest driver works
            over all days. That time is `kpis["week_max"]`.
        objective: The plan's objective value, which is its travel time plus the costs of the
            vehicles, of the time worked and of the busiest driver's time.
        vehicles: The number of vehicles used, which is the number of drivers who work on at least
            one day.
        travel_time: The total travel time of all routes on all days, without waiting or service.
        kpis: The plan's key performance indicators, as a dict from keys such as `wt` (waiting time)
            and `cu` (capacity utilisation) to numbers. An indicator that is undefined for this plan
            is left out.
        runtime: The length of the search in seconds, without the time spent compiling the solver.
        status: `optimal` if the solver has proven the plan optimal, and otherwise `feasible`.
        time_to_best: The number of seconds that the search took to find this plan.
        iterations_to_best: The number of iterations that the search took to find this plan.
        effort_to_best: The effort that the search took to find this plan, counted in route stops
            examined.
        outcome: The solver's own report, as an `Outcome`. It lists the improvements that the search
            made, and says why the search stopped.

    Example:
        >>> instance = convrptw.generate("R101")
        >>> result = convrptw.solve(instance, solver="exact")
        >>> result.status, result.kpis["drivers_per_customer"]
        ('optimal', 1.0)
        >>> result.save("solution.json")
    """

    instance: Instance = field(repr=False)
    solution: Solution = field(repr=False)
    vehicle_cost: float = field(repr=False)
    time_cost: float = field(default=0.0, repr=False)
    balance_cost: float = field(default=0.0, repr=False)
    objective: float
    vehicles: int
    travel_time: float
    kpis: dict[str, float] = field(repr=False)
    runtime: float
    status: str
    time_to_best: float = field(repr=False)
    iterations_to_best: int = field(repr=False)
    effort_to_best: int = field(repr=False)
    outcome: Outcome = field(repr=False)

    @property
    def weights(self) -> Objective:
        return Objective(self.vehicle_cost, self.time_cost, self.balance_cost)

    def save(self, path: str | PathLike[str]) -> None:
        """Write the plan to the JSON file `path`, which `solve` can later take as its `start`."""
        write_solution(self.instance, self.solution, self.weights, Path(path))


def named_solver(name: str, parameters: dict[str, Any]) -> Solver:
    """Make the built-in solver of that name."""
    require_choice("solver", name, tuple(SOLVERS))
    solver_class: Callable[..., Solver] = resolve_name(SOLVERS[name])
    known = inspect.signature(solver_class).parameters
    for key in parameters:
        if key not in known:
            raise InputError(f"{name} has no parameter {key!r}; it takes {', '.join(known)}")
    return solver_class(**parameters)


def run_solver(solver: Solver, task: Task) -> Result:
    """Run the solver on the task, and check its plan.

    Raises:
        UnservableError: If the diagnosis shows beforehand that there is no valid plan.
        NoPlanError: If the solver finds none, or only one with too many vehicles.
        SolverError: If the solver cannot do the task, or its plan breaks another rule.
    """
    instance = task.instance
    start = task.start
    solver_name = type(solver).__name__
    refused = []
    if not getattr(solver, "replans", False):
        # This names what makes the task a replan: a change cost, frozen days or a cover.
        refused += task.ties_to_start
    if not getattr(solver, "counts_time", False):
        refused += [key for key in ("time_cost", "balance_cost") if getattr(task, key)]
    if refused:
        searches = "solver=lns" if instance.day_choices else "solver=lns or solver=ts"
        raise SolverError(f"{solver_name} cannot honour {listed(refused)}; use {searches}")
    if start and task.frozen_days:
        require_valid_frozen_days(instance, start, task.frozen_days, task.consistent)
    if reasons := obstacles(instance, task.consistent):
        raise UnservableError(bulleted(f"{instance.name} cannot be served:", reasons))
    # The start is a cover: a plan in which others stand in for an absent driver on some days.
    if start and start.absences:
        are_frozen = all(day in task.frozen_days for _, day in start.absences)
        log.warning(
            "The start plan's absences stay, and so does who covers for them: %s. %s",
            absences_label(instance, start),
            "Those days are frozen" if are_frozen else "For another week, add clear_absences=true",
        )

    outcome = solver.solve(task)
    solution = with_names_and_times(task, outcome.solution)
    # Such a solver picks among interchangeable drivers at random, so put them in a fixed order.
    if not start and getattr(solver, "picks_drivers_by_chance", False):
        solution = in_roster_order(instance, solution)
    if not (broken := violations(instance, solution)):
        return result_of(task, solution, outcome)
    # Check again without the limit on the fleet, to tell a faulty plan from one that is too large.
    if violations(replace(instance, max_vehicles=None), solution):
        raise SolverError(bulleted(f"{solver_name} ended without a valid plan:", broken))
    raise NoPlanError(
        f"the best plan found needs {solution.vehicles} vehicles, but the limit is "
        f"{instance.max_vehicles}; raise instance.max_vehicles, or search for longer",
        outcome.stopped_by,
        outcome=outcome,
    )


def result_of(task: Task, solution: Solution, outcome: Outcome) -> Result:
    """Add the figures to a plan that has passed the feasibility check."""
    totals = task.objective.totals(task.instance, solution)
    kpis = summary_kpis(task.instance, solution)
    if task.start:
        kpis |= change_kpis(task.instance, task.start, solution)
    # A solver that keeps no history is taken to have found its plan at the end of its run.
    best = outcome.history[-1] if outcome.history else None
    return Result(
        instance=task.instance,
        solution=solution,
        **asdict(task.objective),
        objective=task.objective.value(totals),
        vehicles=totals.vehicles,
        travel_time=totals.travel_time,
        kpis=kpis,
        runtime=outcome.runtime,
        status="optimal" if outcome.proven else "feasible",
        time_to_best=best.seconds if best else outcome.runtime,
        iterations_to_best=(best or outcome).iterations,
        effort_to_best=(best or outcome).effort,
        outcome=outcome,
    )
