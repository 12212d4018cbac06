"""From an instance to a checked result, with or without the experiment framework."""

import inspect
import logging
from collections.abc import Sequence
from dataclasses import dataclass, field, fields, replace
from os import PathLike
from pathlib import Path
from pkgutil import resolve_name
from typing import Any

from convrptw.errors import InputError, SolverError
from convrptw.formats.json_files import write_solution
from convrptw.formats.made_for import made_for, read_made_for, warn_of_other_rules
from convrptw.formats.problems import bulleted
from convrptw.formats.reading import read_plan
from convrptw.model.changes import driver_changes
from convrptw.model.diagnosis import obstacles
from convrptw.model.feasibility import violations
from convrptw.model.instance import Instance
from convrptw.model.kpis import summary_kpis
from convrptw.model.labels import absences_label, listed
from convrptw.model.objective import DEFAULT_VEHICLE_COST
from convrptw.model.solution import Solution
from convrptw.model.translation import translated
from convrptw.planning.attempts import Attempt, best_attempt, fleet_shortfall, shortfall
from convrptw.planning.freezing import chosen_days, require_valid_frozen_days, without_absences
from convrptw.solvers.naming import in_roster_order, with_names_and_times
from convrptw.solvers.protocol import NoPlanError, Outcome, Progress, Solver, Task
from convrptw.solvers.validation import require_choice, require_flag

log = logging.getLogger(__name__)

SOLVERS = {
    "ts": "convrptw.solvers.tabu:TabuSearch",
    "lns": "convrptw.solvers.lns:LargeNeighbourhoodSearch",
    "exact": "convrptw.solvers.exact:ExactSolver",
    "milp": "convrptw.solvers.milp:MilpSolver",
}


@dataclass(frozen=True, kw_only=True)
class Result:
    """A plan that passed the feasibility check, and its figures.

    Attributes:
        instance: What was solved.
        solution: The routes.
        vehicle_cost: What the objective counts for each vehicle.
        objective: `vehicle_cost` × `vehicles` + `travel_time`.
        vehicles: The drivers who work on any day.
        travel_time: The total, without waiting or service.
        kpis: The indicators by key. One that is undefined for this plan is absent.
        runtime: Seconds of search, without compilation.
        status: `optimal` with a proof, else `feasible`.
        time_to_best: Seconds until the search found this plan.
        iterations_to_best: Iterations until then.
        effort_to_best: Route stops examined until then.
        outcome: The solver's own report, with its history and why it stopped.

    Example:
        >>> result = convrptw.solve(convrptw.generate("R101"), solver="exact")
        >>> result.status, result.kpis["drivers_per_customer"]
        ('optimal', 1.0)
        >>> result.save("solution.json")
    """

    instance: Instance = field(repr=False)
    solution: Solution = field(repr=False)
    vehicle_cost: float = field(repr=False)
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

    def save(self, path: str | PathLike[str]) -> None:
        """Write the plan to `path` as a solution JSON."""
        write_solution(self.instance, self.solution, self.vehicle_cost, Path(path))


def solve(
    instance: Instance,
    solver: str | Solver = "ts",
    *,
    seed: int = 0,
    consistent: bool = True,
    vehicle_cost: float = DEFAULT_VEHICLE_COST,
    target: float | None = None,
    start: Result | Solution | str | PathLike[str] | None = None,
    change_cost: float = 0.0,
    frozen_days: int | Sequence[int | str] | None = None,
    clear_absences: bool = False,
    **parameters: Any,
) -> Result:
    """Solve an instance and check the plan.

    Args:
        instance: From `read`, `generate` or `make_instance`.
        solver: `ts`, `lns`, `exact` or `milp`; or any object whose method `solve` takes a `Task`
            and returns an `Outcome`.
        seed: Of the search. With a limit on `iterations` or `effort`, it repeats a run exactly.
        consistent: False drops the one-driver rule, which gives the VRPTW baseline.
        vehicle_cost: What the objective counts for each vehicle, beside the travel time.
        target: Stop at this objective or better, with any change costs added.
        start: An earlier result, a solution, an error's `attempt` or a plan file to begin from.
            It may break rules. Its drivers keep their names.
        change_cost: What the search counts for each customer who gets another driver than in
            `start`. It is no part of `objective`.
        frozen_days: The days that stay as they are in `start`: the first so many, or a list of
            their names or their numbers from 1.
        clear_absences: If `start` is a cover, True has its absent drivers back with their own
            customers, on every day that is not frozen.
        **parameters: Of the named solver, as in its config file: `time_limit`, `alpha` and so on.

    Raises:
        InputError: For a bad setting, or an instance that cannot be served.
        SolverError: If the solver refuses the instance, or ends without a valid plan.

    Example:
        >>> result = convrptw.solve(convrptw.generate("C101"), solver="ts", iterations=200, seed=1)
        >>> result.vehicles, result.travel_time
        (2, 397.0)
    """
    if not isinstance(instance, Instance):
        raise InputError("solve takes an instance, from convrptw.read, .generate or .make_instance")
    if isinstance(solver, str):
        solver = _named_solver(solver, parameters)
    elif parameters:
        raise InputError(f"Give {', '.join(parameters)} to the solver object's constructor")
    task = Task(instance, consistent, vehicle_cost, seed, target)
    plan, frozen = None, chosen_days(instance, frozen_days)
    if start is not None:
        plan = as_plan(instance, start, consistent=consistent, vehicle_cost=vehicle_cost)
    require_flag("clear_absences", clear_absences)
    if plan and clear_absences:
        plan = without_absences(instance, plan, frozen)
    task = replace(task, start=plan, change_cost=change_cost, frozen_days=frozen)
    return run_or_attempt(solver, task)


def as_plan(
    instance: Instance, plan: Result | Solution | str | PathLike[str], **run_settings: Any
) -> Solution:
    """Express a plan in this instance's terms, and warn if it was made under other rules."""
    if isinstance(plan, Result | Attempt):
        solution = plan.solution if isinstance(plan, Result) else plan
        cost = plan.vehicle_cost if isinstance(plan, Result) else None
        earlier = made_for(plan.instance, consistent=solution.consistent, vehicle_cost=cost)
        warn_of_other_rules("The plan", earlier, instance, **run_settings)
        return translated(solution, plan.instance, instance)
    if isinstance(plan, str | PathLike):
        solution = read_plan(instance, Path(plan))
        warn_of_other_rules(str(plan), read_made_for(Path(plan)), instance, **run_settings)
        return solution
    if not isinstance(plan, Solution):
        raise InputError(f"a plan is a result, a solution or a file's path; got {plan!r:.60}")
    return plan


class UnservableError(InputError):
    """The instance certainly has no valid plan."""


def run_or_attempt(solver: Solver, task: Task) -> Result:
    """As `run_solver`. If no plan fits, the error says what is short, and has the best attempt."""
    searches: list[Outcome] = []  # `best_attempt` adds the outcome of each search that it makes
    try:
        return run_solver(solver, task)
    except UnservableError as error:
        if task.instance.rules or task.instance.max_vehicles:  # else only the data can be at fault
            _attach(error, best_attempt(task, None, solver, searches))
        raise
    except NoPlanError as error:
        if error.stopped_by == "interrupt" and not error.attempt:
            raise
        attempt = best_attempt(task, error.attempt, None, searches)
        if attempt and not attempt.left_out and error.outcome and _is_lns(solver):
            # The search for an attempt has served everybody after all.
            return _result_of_complete_attempt(task, attempt, error.outcome, searches)
        _attach(error, attempt, *fleet_shortfall(task))
        raise


def _is_lns(solver: Solver) -> bool:
    """Attempts are found by the LNS, so no other solver's run may report one as its own plan."""
    return isinstance(solver, resolve_name(SOLVERS["lns"]))


def _result_of_complete_attempt(
    task: Task, attempt: Attempt, first: Outcome, later: list[Outcome]
) -> Result:
    """Turn an attempt that leaves nobody out into the run's result.

    Its time and effort are those of the `first` search, which failed, plus the `later` ones.
    """
    plan = Solution(**{key.name: getattr(attempt, key.name) for key in fields(Solution)})
    found = Progress(
        seconds=sum(search.runtime for search in (first, *later)),
        objective=plan.objective(task.instance, task.vehicle_cost),
        vehicles=plan.vehicles,
        travel_time=plan.travel_time(task.instance),
        iterations=sum(search.iterations for search in (first, *later)),
        effort=sum(search.effort for search in (first, *later)),
    )
    outcome = replace(
        first,
        solution=plan,
        runtime=found.seconds,
        iterations=found.iterations,
        effort=found.effort,
        history=(found,),
        notes={"overtime": "no valid plan within the limit; a brief second search found this one"},
    )
    return result_of(task, plan, outcome)


def _attach(error: UnservableError | NoPlanError, attempt: Attempt | None, *lines: str) -> None:
    if attempt and not attempt.left_out:
        attempt, lines = None, ("There is a valid plan, which solver=lns finds.",)
    error.attempt = attempt
    error.args = ("\n".join([str(error), *lines, *(shortfall(attempt) if attempt else ())]),)


def run_solver(solver: Solver, task: Task) -> Result:
    instance = task.instance
    if task.ties_to_start and not getattr(solver, "replans", False):
        ties = listed(task.ties_to_start)
        raise SolverError(
            f"{type(solver).__name__} cannot honour {ties}; use solver=lns or solver=ts"
        )
    if task.start and task.frozen_days:
        require_valid_frozen_days(instance, task.start, task.frozen_days, task.consistent)
    if reasons := obstacles(instance, task.consistent):
        raise UnservableError(bulleted(f"{instance.name} cannot be served:", reasons))
    if task.start and task.start.absences:
        log.warning(
            "The start plan's absences stay, and so does who covers for them: %s. "
            "For another week, add clear_absences=true",
            absences_label(instance, task.start),
        )

    outcome = solver.solve(task)
    solution = with_names_and_times(task, outcome.solution)
    # A user's own solver may have chosen its drivers on purpose, so its plan is left as it is.
    is_built_in = type(solver).__module__.startswith("convrptw.")
    if is_built_in and task.start is None:
        solution = in_roster_order(instance, solution)
    if broken := violations(instance, solution):
        if not violations(replace(instance, max_vehicles=None), solution):
            raise NoPlanError(
                f"the best plan found needs {solution.vehicles} vehicles, but the limit is "
                f"{instance.max_vehicles}; raise instance.max_vehicles, or search for longer",
                outcome.stopped_by,
                outcome=outcome,
            )
        raise SolverError(bulleted(f"{type(solver).__name__} ended without a valid plan:", broken))
    return result_of(task, solution, outcome)


def result_of(task: Task, solution: Solution, outcome: Outcome) -> Result:
    """For a plan that has passed the feasibility check."""
    instance, best = task.instance, outcome.history[-1] if outcome.history else None
    changes = {"driver_changes": float(driver_changes(task.start, solution))} if task.start else {}
    return Result(
        instance=instance,
        solution=solution,
        vehicle_cost=task.vehicle_cost,
        objective=solution.objective(instance, task.vehicle_cost),
        vehicles=solution.vehicles,
        travel_time=solution.travel_time(instance),
        kpis=summary_kpis(instance, solution) | changes,
        runtime=outcome.runtime,
        status="optimal" if outcome.proven else "feasible",
        time_to_best=best.seconds if best else outcome.runtime,
        iterations_to_best=best.iterations if best else outcome.iterations,
        effort_to_best=best.effort if best else outcome.effort,
        outcome=outcome,
    )


def _named_solver(name: str, parameters: dict[str, Any]) -> Solver:
    require_choice("solver", name, tuple(SOLVERS))
    make = resolve_name(SOLVERS[name])
    known = inspect.signature(make).parameters
    if unknown := [key for key in parameters if key not in known]:
        raise InputError(f"{name} has no parameter {unknown[0]!r}; it takes {', '.join(known)}")
    solver: Solver = make(**parameters)
    return solver
