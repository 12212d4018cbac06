"""The public `solve`, and a solver's run that falls back on an attempt when no plan fits.

An *attempt* is a plan that keeps every rule but leaves some orders out; see `attempts.py`.
"""

from collections.abc import Sequence
from dataclasses import fields, replace
from typing import Any

from convrptw.errors import ConVRPTWError, InputError
from convrptw.model.fleet_bound import fleet_bound
from convrptw.model.instance import Instance
from convrptw.model.objective import DEFAULT_VEHICLE_COST
from convrptw.model.solution import Solution
from convrptw.planning.attempts import Attempt, best_attempt, left_out_lines
from convrptw.planning.starts import GivenPlan, chosen_days, start_plan
from convrptw.solvers.protocol import NoPlanError, Outcome, Progress, Solver, Task
from convrptw.solvers.validation import require_flag
from convrptw.solving import Result, UnservableError, named_solver, result_of, run_solver


def solve(
    instance: Instance,
    solver: str | Solver = "ts",
    *,
    seed: int = 0,
    consistent: bool = True,
    vehicle_cost: float = DEFAULT_VEHICLE_COST,
    time_cost: float = 0.0,
    balance_cost: float = 0.0,
    target: float | None = None,
    start: GivenPlan | None = None,
    change_cost: float = 0.0,
    retime_cost: float = 0.0,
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
        time_cost: What it counts for each unit of time worked, from leaving the depot to being
            back.
        balance_cost: What it counts for each unit of the longest week, which is the most time that
            any driver works over all days.
        target: Stop at this objective or better, with any change costs added.
        start: An earlier result, a solution, an error's `attempt` or a plan file to begin from.
            It may break rules. Its drivers keep their names.
        change_cost: What the search counts for each customer who gets another driver than in
            `start`. It is no part of `objective`.
        retime_cost: What the search counts for each visit that starts at another time than in
            `start`. It is no part of `objective` either.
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
        solver = named_solver(solver, parameters)
    elif parameters:
        raise InputError(f"Give {', '.join(parameters)} to the solver object's constructor")
    # Making the task checks these settings.
    task = Task(
        instance,
        consistent,
        vehicle_cost,
        seed,
        target,
        time_cost=time_cost,
        balance_cost=balance_cost,
    )
    frozen = chosen_days(instance, frozen_days)
    require_flag("clear_absences", clear_absences)
    if start is not None:
        start = start_plan(
            instance,
            start,
            consistent=consistent,
            objective=task.objective,
            frozen_days=frozen,
            clear_absences=clear_absences,
        )
    task = replace(
        task, start=start, change_cost=change_cost, retime_cost=retime_cost, frozen_days=frozen
    )
    return run_or_attempt(solver, task)


def run_or_attempt(solver: Solver, task: Task) -> Result:
    """Call `run_solver`. If no plan fits, add the best attempt and what is short to its error."""
    # Only the LNS sets this attribute. It is also the search that `best_attempt` runs.
    finds_attempts = getattr(solver, "finds_attempts", False)
    searches: list[Outcome] = []  # `best_attempt` adds the outcome of each search that it makes
    try:
        return run_solver(solver, task)
    # `UnservableError` comes from the diagnosis, before any search. `NoPlanError` comes after one.
    except UnservableError as error:
        if task.instance.rules or task.instance.max_vehicles:  # else only the data can be at fault
            _add_attempt(
                error, best_attempt(task, searches, lns=solver if finds_attempts else None)
            )
        raise
    except NoPlanError as error:
        if error.stopped_by == "interrupt" and not error.attempt:
            raise
        attempt = best_attempt(task, searches, found=error.attempt)
        # The LNS that looked for an attempt may have served everybody after all. No other
        # solver's run may report that plan as its own.
        if attempt and not attempt.left_out and error.outcome and finds_attempts:
            return _result_of_complete_attempt(task, attempt, [error.outcome, *searches])
        _add_attempt(error, attempt, _too_few_drivers(task))
        raise


def _add_attempt(error: ConVRPTWError, attempt: Attempt | None, remark: str = "") -> None:
    """Put the attempt in the error, and extend the message by the remark and what is left out."""
    lines = [str(error), remark]
    # An attempt that serves everybody is a valid plan, so the message points to the LNS instead.
    if attempt and not attempt.left_out:
        attempt, lines[1] = None, "There is a valid plan, which solver=lns finds."
    if attempt:
        lines += left_out_lines(attempt)
    error.attempt = attempt
    error.args = ("\n".join(filter(None, lines)),)


def _too_few_drivers(task: Task) -> str:
    """Say so if the roster or `max_vehicles` is below the lower bound on the fleet."""
    instance = task.instance
    fewest = fleet_bound(instance, task.consistent)
    limits = {"the roster has": len(instance.drivers), "max_vehicles is": instance.max_vehicles}
    for wording, limit in limits.items():
        if limit and limit < fewest:
            return f"Any plan needs at least {fewest} drivers, but {wording} {limit}."
    return ""


def _result_of_complete_attempt(task: Task, attempt: Attempt, searches: list[Outcome]) -> Result:
    """Turn an attempt that leaves nobody out into the run's result.

    Its time and effort are the sums over all `searches`, of which the first is the run's own.
    """
    plan = Solution(**{key.name: getattr(attempt, key.name) for key in fields(Solution)})
    totals = task.objective.totals(task.instance, plan)
    found = Progress(
        seconds=sum(search.runtime for search in searches),
        objective=task.objective.value(totals),
        vehicles=totals.vehicles,
        travel_time=totals.travel_time,
        iterations=sum(search.iterations for search in searches),
        effort=sum(search.effort for search in searches),
    )
    outcome = replace(
        searches[0],
        solution=plan,
        runtime=found.seconds,
        iterations=found.iterations,
        effort=found.effort,
        history=(found,),
        notes={"overtime": "no valid plan within the limit; a brief second search found this one"},
    )
    return result_of(task, plan, outcome)
