"""The `Evaluator` runs a setting on cases and scores it. This is all that the workers do.

A run spends *effort* (route stops examined) or seconds, whichever is the study's *measure*, up to
the case's *limit*. There are two kinds of score:

- `reach` is the geometric mean cost of reaching the reference. A run that does not reach it within
  the limit is a *miss*, and costs `penalty` times the limit.
- `area` is the mean area under the curve of a run's gap to the reference.

A run's result is a `RunRecord`, as if a sweep had tracked it, so that `analysis/` can compare runs.

A *setting* gives values to the solver's parameters, and the *starting setting* is the solver's
config. A case's *reference* is its proven optimum or another good plan. A run's *loss* is its part
in the score, and lower is better. To *prune* a trial is to stop it early as clearly worse than the
best.
"""

import json
import math
import re
import time
from collections import Counter
from collections.abc import Mapping
from dataclasses import asdict, dataclass
from statistics import fmean
from typing import Any, NamedTuple

from convrptw.analysis.records import RunRecord, Runs
from convrptw.analysis.speed import MEASURES, cost_to_reference
from convrptw.config.plain_values import ConfigValues
from convrptw.config.run_config import Config
from convrptw.config.targets import build_solver
from convrptw.errors import InputError
from convrptw.model.gap import Reference
from convrptw.model.objective import Objective
from convrptw.report.terminal.run_output import showing_remarks
from convrptw.runs.optima import lns_reference, optimum_of
from convrptw.runs.references import History, first_to_reach, improving_plans, reference_settings
from convrptw.solvers.protocol import Progress, Task
from convrptw.solving import Result, run_solver
from convrptw.tracking.tracker import cause_of
from convrptw.tuning.cases import Case
from convrptw.tuning.tune_config import TuneConfig

SolverSetting = ConfigValues  # A parameter that it leaves out keeps its starting value.
# This maps each case to its reference, in the order in which the cases are run.
Cases = dict[Case, Reference]
# This has one loss for each case, in that order.
Losses = list[float]
# These are stored with a trial: its `losses`, its number of `misses` and the `uses` of each of the
# solver's operators, or else its `error`.
TrialFacts = dict[str, Any]

# These keys of a solver's config can end its search.
LIMIT_KEYS = ("effort", "time_limit", "iterations")
# A run has this limit, by measure, if the solver's config sets none.
DEFAULT_LIMITS = {"effort": 40_000_000, "seconds": 0.2}
# A trial is first tested for pruning after 16 runs, and then after every 8 more.
FIRST_TEST, TEST_EVERY = 16, 8
# A run that supplies a reference uses this seed, which no case is likely to have.
REFERENCE_SEED = 2**31 - 1
# The routes' part of a gap lies between -100 and 100, so one vehicle outweighs any routes.
GAP_PER_VEHICLE = 200.0


class TrialResult(NamedTuple):
    state: str  # "complete", "pruned", "failed", or "cut short" by the deadline
    facts: TrialFacts
    score: float = math.nan  # For a pruned trial it is an estimate.


@dataclass(frozen=True, kw_only=True)
class Evaluator:
    """Its fields are digested by name and value (`definition.py`), so none may be renamed."""

    solver: SolverSetting  # the solver's config section, which holds the starting setting
    consistent: bool
    objective: Objective
    # The exact solver may take this long to prove a case's optimum.
    proof_seconds: float
    lns_effort: float | None  # If it is set, the LNS supplies the references that have no proof.
    score: str
    measure: str
    # A run may spend this much effort or time on an instance of the smallest training size.
    limit: float
    penalty: float
    prune_below: float  # the p-value at which a trial is pruned

    @property
    def unit(self) -> str:
        """The unit of a score, for the terminal and the plots."""
        return self.measure if self.score == "reach" else "mean gap"

    def limit_for(self, case: Case) -> float:
        """Return the effort or seconds that a run may spend on this case."""
        # The ratio is 1 at the smallest training size, and grows with the number of customers.
        limit = self.limit * case.limit_ratio
        return max(round(limit), 1) if self.measure == "effort" else limit

    def task(self, case: Case, seed: int, target: float | None = None) -> Task:
        weights = asdict(self.objective)
        return Task(case.instance, self.consistent, seed=seed, target=target, **weights)

    # `showing_remarks` makes the worker process print what convrptw logs.
    @showing_remarks()
    def reference(self, case: Case) -> Reference:
        """Return the proven optimum, or else the plan of the LNS or of the starting setting."""
        task = self.task(case, REFERENCE_SEED)
        if known := optimum_of(task, self.proof_seconds) or lns_reference(task, self.lns_effort):
            return known
        # The empty setting changes nothing, and the last of the improving plans is the best.
        plan = improving_plans(self._solve({}, case, task))[-1]
        return as_reference(plan.objective, plan.vehicles, plan.travel_time, proven=False)

    @showing_remarks()
    def evaluate_run(
        self, setting: SolverSetting, case: Case, reference: Reference, to_the_limit: bool = False
    ) -> RunRecord:
        """Run the setting on one case, and stop once its loss can no longer change.

        With `to_the_limit` it goes on for as long as its plan may improve.
        """
        can_stop = reference.kind == "optimal" or (self.score == "reach" and not to_the_limit)
        target = reference.objective if can_stop else None
        result = self._solve(setting, case, self.task(case, case.seed, target))
        history = improving_plans(result)
        limit = self.limit_for(case)
        # These name the measure's metric and limit, such as `effort_to_reference` and
        # `solver.effort`.
        keys = MEASURES[self.measure]
        cost = cost_to_reach(history, self.measure, reference)
        if self.score == "reach":
            loss = reach_loss(cost, limit, self.penalty)
        else:
            # `size_ratio` is the case's customers over the smallest training size. Fleets grow with
            # it, and so do their gaps. `limit_ratio` scales the budget instead.
            area = area_loss(history, self.measure, reference, limit, self.objective)
            loss = area / case.size_ratio
        # Confidence intervals treat all random draws of one benchmark instance as one cluster, so
        # they need its name. `case.source` is the case's `instance` section of the config, as JSON.
        benchmark = str(json.loads(case.source).get("name", ""))
        figures = {
            "loss": loss,
            keys.to_reference: cost,
            "nv": result.vehicles,
            "tt": result.travel_time,
            "customers": case.customers,
        }
        return RunRecord(
            params={"instance.name": benchmark, "seed": str(case.seed), keys.limit: str(limit)},
            tags={"fingerprint": case.fingerprint},
            metrics=result.outcome.metrics | figures,
        )

    def evaluate_trial(
        self, setting: SolverSetting, cases: Cases, best_losses: Losses, deadline: float
    ) -> TrialResult:
        """Run the setting on the training cases, and prune it once it is shown worse than the best.

        `best_losses` are those of the best trial so far, and are empty if there is none yet.
        """
        runs = []
        losses: Losses = []
        facts: TrialFacts = {"losses": losses, "misses": 0}
        for done, (case, reference) in enumerate(cases.items()):
            if time.time() > deadline:
                return TrialResult("cut short", {})
            if done >= FIRST_TEST and done % TEST_EVERY == 0:
                excess = [own - best for own, best in zip(losses, best_losses)]
                if self._is_clearly_worse(excess):
                    # A mean of the first cases alone would depend on how hard those are.
                    estimated_losses = [loss + fmean(excess) for loss in best_losses]
                    return TrialResult("pruned", facts, self._score_of(estimated_losses))
            try:
                run = self.evaluate_run(setting, case, reference)
            except (Exception, SystemExit) as error:
                return TrialResult("failed", {"error": f"{case.instance.name}: {cause_of(error)}"})
            runs.append(run)
            losses.append(run.metrics["loss"])
            facts["misses"] += cost_to_reference(run, self.measure) is None
        facts["uses"] = operator_uses(runs, earlier={})
        return TrialResult("complete", facts, self._score_of(losses))

    def _is_clearly_worse(self, excess: Losses) -> bool:
        """Test whether these differences in loss lie above 0, by Wilcoxon's signed-rank test."""
        from scipy import stats  # It is slow to import, and a small study never comes here.

        # Each difference is this trial's loss minus the best trial's on one case. The test is
        # paired and ranks the differences by size, so it assumes no normal distribution.
        untied = [difference for difference in excess if difference]
        return (
            sum(untied) > 0
            and stats.wilcoxon(untied, alternative="greater").pvalue < self.prune_below
        )

    def _score_of(self, losses: Losses) -> float:
        return math.exp(fmean(losses)) if self.score == "reach" else fmean(losses)

    def _solve(self, setting: SolverSetting, case: Case, task: Task) -> Result:
        limit = {_limit_key(self.measure): self.limit_for(case)}
        result = run_solver(build_solver(self.solver | setting | limit), task)
        if result.outcome.stopped_by == "interrupt":
            raise KeyboardInterrupt
        return result


def make_evaluator(config: Config, options: TuneConfig) -> Evaluator:
    solver = config.values["solver"]
    reference = reference_settings(config)
    if reference.objective is not None or reference.vehicles is not None:
        raise InputError("a given reference belongs to one instance, so tuning cannot use it")
    return Evaluator(
        solver=solver,
        consistent=config.consistent,
        objective=config.objective,
        proof_seconds=reference.time_limit,
        lns_effort=reference.lns_effort,
        limit=_checked_limit(solver, options.measure),
        **options.model_dump(include={"score", "measure", "penalty", "prune_below"}),
    )


def cost_to_reach(history: History, measure: str, reference: Reference) -> float:
    """Return what the search had spent when it reached the reference, or infinity."""
    first = first_to_reach(history, reference)
    return getattr(first, measure) if first else math.inf


def reach_loss(cost: float, limit: float, penalty: float) -> float:
    """Return the cost's logarithm, so that halving it counts the same on easy and hard instances.

    A search may overrun its limit a little. Reaching the reference only then is a miss too.
    """
    return math.log(penalty * limit if cost > limit else max(cost, 1e-9 * limit))


def area_loss(
    history: History, measure: str, reference: Reference, limit: float, objective: Objective
) -> float:
    """Return the mean gap up to the limit. Before the first plan, it counts one vehicle more."""
    gaps = [_gap(plan, reference, objective) for plan in history]
    gaps.insert(0, gaps[0] + GAP_PER_VEHICLE)
    times = [0.0, *(min(getattr(plan, measure), limit) for plan in history), limit]
    return sum(gap * (end - begin) for gap, begin, end in zip(gaps, times, times[1:])) / limit


def operator_uses(runs: Runs, earlier: Mapping[str, int]) -> Counter[str]:
    """Add up how many moves each of the solver's operators made, on top of `earlier` counts."""
    uses = Counter(earlier)
    for run in runs:
        for key, count in run.metrics.items():
            if operator := re.fullmatch("operator/(.+)/uses", key):
                uses[operator[1]] += int(count)
    return uses


def as_reference(objective: float, vehicles: int, travel_time: float, proven: bool) -> Reference:
    kind = "optimal" if proven else "best_known"
    return Reference(objective=objective, vehicles=vehicles, travel_time=travel_time, kind=kind)


def score_text(score: float) -> str:
    return f"{score:,.0f}" if abs(score) >= 1000 else f"{score:.4g}"


def _gap(plan: Progress, reference: Reference, objective: Objective) -> float:
    """Return the gap of the score `area`. At equal fleets it is close to a percentage of travel.

    Under a cost on time, the objective without the cost of the vehicles takes the place of travel.
    """
    # Only a reference that a user gives can lack these, and tuning refuses such a one.
    assert reference.vehicles is not None and reference.travel_time is not None
    cost, reference_cost = plan.travel_time, reference.travel_time
    if objective.counts_time:
        cost = plan.objective - objective.fleet_cost(plan.vehicles)
        reference_cost = reference.objective - objective.fleet_cost(reference.vehicles)
    larger = max(cost, reference_cost)
    routes = 100 * (cost - reference_cost) / larger if larger else 0.0
    return GAP_PER_VEHICLE * (plan.vehicles - reference.vehicles) + routes


def _limit_key(measure: str) -> str:
    """Return the solver's parameter that limits a run in this measure."""
    return MEASURES[measure].limit.removeprefix("solver.")


def _checked_limit(solver: SolverSetting, measure: str) -> float:
    """Return a run's limit. The solver must have a limit in this measure, and no other."""
    key = _limit_key(measure)
    if key not in solver:
        usable = [other for other in MEASURES if _limit_key(other) in solver]
        advice = (
            f"try tune.measure={usable[0]}"
            if usable
            else "give the solver a parameter effort or time_limit at which it stops, and list"
            " that in its config file"
        )
        raise InputError(f"tune.measure={measure} needs the key solver.{key}; {advice}")
    for other in LIMIT_KEYS:
        if other != key and solver.get(other) is not None:
            raise InputError(
                f"with tune.measure={measure} only solver.{key} may limit a run;"
                f" set solver.{other}=null, or choose the other measure"
            )
    if solver[key] == 0:
        raise InputError(f"solver.{key} must be above 0 for tuning")
    return solver[key] or DEFAULT_LIMITS[measure]
