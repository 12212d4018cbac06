"""Runs a setting on cases and scores it. This is all that the worker processes do."""

import math
import time
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from statistics import fmean
from typing import Any, NamedTuple

from convrptw.errors import InputError
from convrptw.report.terminal import showing_remarks
from convrptw.runs.building import solver_from
from convrptw.runs.config import Config
from convrptw.runs.references import proven_optimum
from convrptw.runs.tracking import cause_of
from convrptw.runs.tuning.cases import Case
from convrptw.runs.tuning.paired import is_worse
from convrptw.runs.tuning.scores import Step, area_loss, cost_to_reach, reach_loss
from convrptw.runs.tuning.settings import Settings
from convrptw.solvers.protocol import Task
from convrptw.solvers.settings import require_count, require_flag, require_number
from convrptw.solving import run_solver

Parameters = Mapping[str, Any]

LIMITS = {"effort": ("effort", 40_000_000), "seconds": ("time_limit", 0.2)}  # key, usual value
FIRST_LOOK, LOOK_EVERY = 16, 8  # runs, before and between the tests that may drop a trial
PILOT_SEED = 2**31 - 1


class Goal(NamedTuple):
    """An instance's reference."""

    objective: float
    vehicles: int
    travel_time: float
    proven: bool


class Mark(NamedTuple):
    """How one run did."""

    loss: float
    reached: bool


@dataclass(frozen=True)
class Attempt:
    marks: list[Mark]
    end: str  # "complete", "pruned", "failed" or "cut short"
    error: str | None = None


@dataclass(frozen=True, kw_only=True)
class Judge:
    solver: dict[str, Any]  # the config section, which holds the starting setting
    consistent: bool
    vehicle_cost: float
    proof_seconds: float
    score: str
    measure: str
    limit: float
    penalty: float
    prune_below: float

    def goal(self, case: Case) -> Goal:
        """The proven optimum, or else what the starting setting finds in a run of its own."""
        with showing_remarks():
            best = proven_optimum(
                case.instance, self.consistent, self.vehicle_cost, self.proof_seconds
            )
            if best and best.vehicles is not None and best.travel_time is not None:
                return Goal(best.objective, best.vehicles, best.travel_time, proven=True)
            return Goal(*self._steps({}, case, PILOT_SEED, None)[-1][1:], proven=False)

    def mark(self, parameters: Parameters, case: Case, goal: Goal) -> Mark:
        can_stop = goal.proven or self.score == "reach"
        with showing_remarks():
            steps = self._steps(parameters, case, case.seed, goal.objective if can_stop else None)
        reference = Step(0, *goal[:3])
        if self.score == "reach":
            loss = reach_loss(steps, reference, self.limit, self.penalty)
        else:
            loss = area_loss(steps, reference, self.limit)
        return Mark(loss, reached=cost_to_reach(steps, reference, self.limit) is not None)

    def attempt(
        self,
        parameters: Parameters,
        cases: Sequence[tuple[Case, Goal]],
        rival: Sequence[float] | None,
        deadline: float,
    ) -> Attempt:
        """One trial. `rival` has the losses of the best trial so far."""
        marks: list[Mark] = []
        for done, (case, goal) in enumerate(cases):
            if time.time() > deadline:
                return Attempt(marks, "cut short")
            is_look = done >= FIRST_LOOK and done % LOOK_EVERY == 0
            if rival and is_look and is_worse([m.loss for m in marks], rival, self.prune_below):
                return Attempt(marks, "pruned")
            try:
                marks.append(self.mark(parameters, case, goal))
            except (Exception, SystemExit) as error:
                return Attempt(marks, "failed", f"{case.name}: {cause_of(error)}")
        return Attempt(marks, "complete")

    def score_of(self, losses: Sequence[float]) -> float:
        """For `reach` the geometric mean cost, and for `area` the mean area."""
        return math.exp(fmean(losses)) if self.score == "reach" else fmean(losses)

    def _steps(
        self, parameters: Parameters, case: Case, seed: int, target: float | None
    ) -> list[Step]:
        solver = solver_from({**self.solver, **parameters, LIMITS[self.measure][0]: self.limit})
        task = Task(case.instance, self.consistent, self.vehicle_cost, seed, target)
        result = run_solver(solver, task)
        if result.outcome.stopped_by == "interrupt":
            raise KeyboardInterrupt
        spent = result.runtime if self.measure == "seconds" else result.outcome.effort
        return [
            Step(getattr(best, self.measure), best.objective, best.vehicles, best.travel_time)
            for best in result.outcome.history
        ] or [Step(spent, result.objective, result.vehicles, result.travel_time)]


def make_judge(config: Config, settings: Settings) -> Judge:
    solver = config.values["solver"]
    solver_from(solver)
    require_flag("consistent", config.consistent)
    require_number("vehicle_cost", config.vehicle_cost)
    require_number("reference.time_limit", config.values["reference"]["time_limit"])
    require_count("seed", config.seed)
    key, usual = LIMITS[settings.measure]
    if key not in solver:
        advice = "; try tune.measure=seconds" if key == "effort" else ""
        raise InputError(f"tune.measure={settings.measure} needs the key solver.{key}{advice}")
    for other in {"effort", "time_limit", "iterations"} - {key}:
        if solver.get(other) is not None:
            raise InputError(
                f"with tune.measure={settings.measure} only solver.{key} may limit a run;"
                f" set solver.{other}=null, or choose the other measure"
            )
    if solver[key] == 0:
        raise InputError(f"solver.{key} must be above 0 for tuning")
    return Judge(
        solver=solver,
        consistent=config.consistent,
        vehicle_cost=config.vehicle_cost,
        proof_seconds=config.values["reference"]["time_limit"],
        score=settings.score,
        measure=settings.measure,
        limit=solver[key] or usual,
        penalty=settings.penalty,
        prune_below=settings.prune_below,
    )
