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
    """Solve an instance, check the plan against every rule, and return it as a `Result`.

    The objective is the total travel time plus a cost for each vehicle, and optionally costs on the
    drivers' working time. All costs are in units of travel time. To revise an earlier plan, pass it
    as `start`; the four parameters that follow `start` apply only then.

    Args:
        instance: The `Instance` to solve, from `read`, `generate` or `make_instance`.
        solver: The name of a built-in solver: `ts` (tabu search), `lns` (large neighbourhood
            search), `exact` (the dedicated exact solver) or `milp` (a mixed-integer programme). It
            may also be a solver of your own, which is any object whose method `solve` takes a
            `Task` and returns an `Outcome`.
        seed: The seed of the solver's random choices. The same seed repeats a run exactly if the
            run is limited by `iterations` or `effort` rather than by time.
        consistent: Whether each customer must keep the same driver on all days. (An instance may
            allow a customer more than one.) False drops that rule, which gives the ordinary VRPTW
            as a baseline.
        vehicle_cost: The cost of each vehicle that the plan uses. The default is so large that a
            smaller fleet usually outweighs any saving in travel.
        time_cost: The cost of each unit of time worked. A driver works from leaving the depot until
            being back, so waiting and service count too.
        balance_cost: The cost of each unit of time that the busiest driver works over all days.
            This cost favours plans that share the work evenly.
        target: An objective value that is good enough. The search stops as soon as it has a plan
            that costs this much or less, including any `change_cost` and `retime_cost`.
        start: An earlier plan to begin from: a `Result`, a `Solution`, an error's `attempt` or the
            path of a plan file. The plan need not be valid for this instance. Its drivers keep
            their names.
        change_cost: The penalty for each customer who gets a different driver than in `start`. It
            guides the search, but is not included in the result's `objective`.
        retime_cost: The penalty for each visit that starts at a different time than in `start`. It
            guides the search, but is not included in the result's `objective`.
        frozen_days: The days that must stay as they are in `start`. A number such as `2` freezes
            the first two days. A list such as `["Mon", "Tue"]` or `[1, 2]` gives the days by name
            or by number, counted from 1.
        clear_absences: Whether to end the absences in a `start` that was made by `cover`. If True,
            the absent drivers get their own customers back on every day that is not frozen.
        **parameters: The parameters of a built-in solver, under the names of their config keys. The
            usual ones are the limits `time_limit` (in seconds) and `iterations`. `ts` and `lns`
            also take a limit on `effort` (the number of route stops examined), and stop after 2
            seconds if no limit is given.

    Raises:
        InputError: If a setting is invalid, or if it is clear before the search that the instance
            has no valid plan.
        SolverError: If the solver cannot handle the instance or the settings, or ends without a
            valid plan.

    Example:
        >>> instance = convrptw.generate("C101")
        >>> result = convrptw.solve(instance, "ts", iterations=200, seed=1)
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
