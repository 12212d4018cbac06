"""Runs a setting on cases and scores it. This is all that the worker processes do."""

import math
import re
import time
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from statistics import fmean
from typing import Any, NamedTuple

from scipy import stats

from convrptw.config.run_config import Config
from convrptw.config.targets import build_solver
from convrptw.errors import InputError
from convrptw.model.gap import Reference
from convrptw.model.objective import Objective
from convrptw.report.terminal.run_output import showing_remarks
from convrptw.runs.optima import lns_reference, proven_optimum
from convrptw.runs.references import reference_settings
from convrptw.solvers.protocol import Task
from convrptw.solvers.validation import require_count, require_flag, require_number
from convrptw.solving import Result, run_solver
from convrptw.tracking.tracker import cause_of
from convrptw.tuning.cases import Case
from convrptw.tuning.scores import Step, area_loss, cost_to_reach, reach_loss
from convrptw.tuning.tune_config import TuneConfig

Parameters = Mapping[str, Any]

LIMITS = {"effort": ("effort", 40_000_000), "seconds": ("time_limit", 0.2)}  # key, usual value
FIRST_TEST, TEST_EVERY = 16, 8  # runs, before and between the tests that may prune a trial
PILOT_SEED = 2**31 - 1
_USES = re.compile(r"operator/(.+)/uses")


class RunResult(NamedTuple):
    loss: float
    cost: float | None  # of reaching the reference; None for a miss
    vehicles: int
    travel_time: float
    uses: dict[str, int]  # the moves that each operator made


@dataclass(frozen=True)
class TrialResult:
    runs: list[RunResult]
    state: str  # "complete", "pruned", "failed" or "cut short"
    error: str | None = None


@dataclass(frozen=True, kw_only=True)
class Evaluator:
    """The names and values of its fields are part of a stored study's digest."""

    solver: dict[str, Any]  # the config section, which holds the starting setting
    consistent: bool
    vehicle_cost: float
    proof_seconds: float
    score: str
    measure: str
    limit: float
    penalty: float
    prune_below: float

    def reference(self, case: Case, lns_effort: float | None = None) -> Reference:
        """The proven optimum, the LNS's plan if asked for, or else the starting setting's own."""
        with showing_remarks():
            best = proven_optimum(
                case.instance, self.consistent, self.vehicle_cost, self.proof_seconds
            )
            task = Task(case.instance, self.consistent, self.vehicle_cost)
            if best := best or lns_reference(task, lns_effort):
                return best
            pilot = self._run({}, case, PILOT_SEED, None)
            return as_reference(*self._steps(pilot)[-1][1:], proven=False)

    def limit_for(self, case: Case) -> float:
        limit = self.limit * case.limit_ratio
        return max(round(limit), 1) if self.measure == "effort" else limit

    def evaluate_run(
        self, parameters: Parameters, case: Case, reference: Reference, whole: bool = False
    ) -> RunResult:
        """A `whole` run goes on while its plan may improve, even if its loss is settled."""
        can_stop = reference.kind == "optimal" or (self.score == "reach" and not whole)
        with showing_remarks():
            result = self._run(
                parameters, case, case.seed, reference.objective if can_stop else None
            )
        steps, limit = self._steps(result), self.limit_for(case)
        if self.score == "reach":
            loss = reach_loss(steps, reference, limit, self.penalty)
        else:
            # Fleets grow with the customers, and so do their gaps.
            loss = area_loss(steps, reference, limit) / case.size_ratio
        uses = {
            found[1]: int(count)
            for key, count in result.outcome.metrics.items()
            if (found := _USES.fullmatch(key))
        }
        cost = cost_to_reach(steps, reference, limit)
        return RunResult(loss, cost, result.vehicles, result.travel_time, uses)

    def evaluate_trial(
        self,
        parameters: Parameters,
        cases: Sequence[tuple[Case, Reference]],
        incumbent: Sequence[float] | None,
        deadline: float,
    ) -> TrialResult:
        """Pruned once it is shown worse than the best trial, whose losses are `incumbent`."""
        runs: list[RunResult] = []
        for done, (case, reference) in enumerate(cases):
            if time.time() > deadline:
                return TrialResult(runs, "cut short")
            losses = [run.loss for run in runs]
            is_test = done >= FIRST_TEST and done % TEST_EVERY == 0
            if incumbent and is_test and _is_worse(losses, incumbent, self.prune_below):
                return TrialResult(runs, "pruned")
            try:
                runs.append(self.evaluate_run(parameters, case, reference))
            except (Exception, SystemExit) as error:
                return TrialResult(runs, "failed", f"{case.name}: {cause_of(error)}")
        return TrialResult(runs, "complete")

    def score_of(self, losses: Sequence[float]) -> float:
        """For `reach` the geometric mean cost, and for `area` the mean area."""
        return math.exp(fmean(losses)) if self.score == "reach" else fmean(losses)

    def _run(self, parameters: Parameters, case: Case, seed: int, target: float | None) -> Result:
        limit = {LIMITS[self.measure][0]: self.limit_for(case)}
        solver = build_solver({**self.solver, **parameters, **limit})
        task = Task(case.instance, self.consistent, self.vehicle_cost, seed, target)
        result = run_solver(solver, task)
        if result.outcome.stopped_by == "interrupt":
            raise KeyboardInterrupt
        return result

    def _steps(self, result: Result) -> list[Step]:
        spent = result.runtime if self.measure == "seconds" else result.outcome.effort
        return [
            Step(getattr(best, self.measure), best.objective, best.vehicles, best.travel_time)
            for best in result.outcome.history
        ] or [Step(spent, result.objective, result.vehicles, result.travel_time)]


def as_reference(objective: float, vehicles: int, travel_time: float, proven: bool) -> Reference:
    kind = "optimal" if proven else "best_known"
    return Reference(objective=objective, vehicles=vehicles, travel_time=travel_time, kind=kind)


def total_uses(counts: Iterable[Mapping[str, int]]) -> dict[str, int]:
    total = Counter[str]()
    for uses in counts:
        total.update(uses)  # unlike +, it keeps the zeros
    return dict(total)


def _is_worse(losses: Sequence[float], incumbent: Sequence[float], p_value: float) -> bool:
    """Worse on average so far, and by Wilcoxon's one-sided signed-rank test."""
    excess = [own - other for own, other in zip(losses, incumbent) if own != other]
    return sum(excess) > 0 and bool(stats.wilcoxon(excess, alternative="greater").pvalue < p_value)


def make_evaluator(config: Config, settings: TuneConfig) -> Evaluator:
    solver = config.values["solver"]
    build_solver(solver)
    require_flag("consistent", config.consistent)
    require_number("vehicle_cost", config.vehicle_cost)
    if reference_settings(config).given_reference(Objective(config.vehicle_cost)):
        raise InputError("a given reference belongs to one instance, so tuning cannot use it")
    require_count("seed", config.seed)
    key, usual = LIMITS[settings.measure]
    if key not in solver:
        usable = [measure for measure, (limit, _) in LIMITS.items() if limit in solver]
        advice = (
            f"try tune.measure={usable[0]}"
            if usable
            else "give the solver a parameter effort or time_limit at which it stops, and list"
            " that in its config file"
        )
        raise InputError(f"tune.measure={settings.measure} needs the key solver.{key}; {advice}")
    for other in {"effort", "time_limit", "iterations"} - {key}:
        if solver.get(other) is not None:
            raise InputError(
                f"with tune.measure={settings.measure} only solver.{key} may limit a run;"
                f" set solver.{other}=null, or choose the other measure"
            )
    if solver[key] == 0:
        raise InputError(f"solver.{key} must be above 0 for tuning")
    return Evaluator(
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
