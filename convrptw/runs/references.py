"""Finds the reference that a run's gap is measured against, and measures the gap.

A *reference* is a known objective of the run's problem. It is the first of these that exists:

1. A value that the user gave in the config's `reference` section.
2. The proven optimum: from the library of references, from the cache, or proven now (`optima.py`).
3. The best known plan: the library's, the LNS's, or that of an earlier run in the store.

A run is *covered* if its start has absences or exceptions. It then poses a problem of its own, for
which only a given value counts.

The *start* is an earlier plan that the search begins from. Its *absences* are drivers' days away,
and its *exceptions* are visits by another driver than the customer's own. The *library* is the
stored collection of each recorded problem's best known plan.
"""

import logging
from collections.abc import Sequence
from dataclasses import asdict, dataclass, replace
from functools import cache

from convrptw.analysis.settling import own_plan
from convrptw.config.run_config import Config
from convrptw.errors import InputError
from convrptw.formats.reference_library import library_reference
from convrptw.model.fleet_bound import fleet_bound, fleet_of_objective
from convrptw.model.gap import TOLERANCE, Comparison, ProblemKey, Reference, gaps
from convrptw.model.objective import Objective, Totals
from convrptw.runs.optima import (
    PROOF_SECONDS,
    is_trusted_prover,
    lns_reference,
    optimum_of,
    remember_optimum,
    totals_as_reference,
)
from convrptw.runs.optima import proven_optimum as proven_optimum  # documented under this module
from convrptw.solvers.protocol import Progress, Solver, Task
from convrptw.solvers.validation import require_count, require_flag, require_number
from convrptw.solving import Result
from convrptw.tracking.location import StoreLocation
from convrptw.tracking.queries import best_run, problem_key
from convrptw.tracking.store import Metrics, Store, StoreError

log = logging.getLogger(__name__)

History = Sequence[Progress]  # the improvements of a run's best plan, in order


@dataclass(frozen=True, kw_only=True)
class ReferenceSettings:
    """The config's `reference` section."""

    # A user gives a reference either as this objective, or as the vehicles and the travel time.
    objective: float | None = None
    vehicles: int | None = None
    travel_time: float | None = None
    stop: bool = False  # whether the search ends once it reaches the reference
    # The exact solver may take this many seconds to prove the optimum.
    time_limit: float = PROOF_SECONDS
    # If this is set and no optimum is known, the LNS searches for a reference with this effort.
    lns_effort: float | None = None

    def __post_init__(self) -> None:
        require_number("reference.objective", self.objective, optional=True)
        require_count("reference.vehicles", self.vehicles, optional=True)
        require_number("reference.travel_time", self.travel_time, optional=True)
        require_flag("reference.stop", self.stop)
        require_number("reference.time_limit", self.time_limit)
        require_number("reference.lns_effort", self.lns_effort, least=1, optional=True)
        totals_given = (self.vehicles is not None) + (self.travel_time is not None)
        if totals_given == 1 or (totals_given and self.objective is not None):
            raise InputError(
                "give either reference.objective, "
                "or both reference.vehicles and reference.travel_time"
            )

    def given_reference(self, weights: Objective) -> Reference | None:
        """Return the reference that the user gave, if any."""
        if self.vehicles is not None and self.travel_time is not None:
            if weights.counts_time:
                raise InputError(
                    "with time_cost or balance_cost, reference.vehicles and reference.travel_time "
                    "do not make up an objective; give reference.objective instead"
                )
            return totals_as_reference(Totals(self.vehicles, self.travel_time), weights, "given")
        return None if self.objective is None else Reference(objective=self.objective, kind="given")


def reference_settings(config: Config) -> ReferenceSettings:
    section = config.values.get("reference") or {}
    try:
        return ReferenceSettings(**section)
    except TypeError as error:
        keys = ", ".join(ReferenceSettings.__annotations__)
        raise InputError(f"reference takes the keys {keys}; got {section!r}") from error


def find_reference(
    config: Config, task: Task, solver: Solver, store: StoreLocation, before: float | None
) -> Reference | None:
    """Return the reference that can be had before the search.

    With `before`, in milliseconds since the epoch, only the runs that started earlier count.
    """
    settings = reference_settings(config)
    if (given := settings.given_reference(task.objective)) or task.is_covered:
        return given
    # A solver that may prove the optimum itself gets the first try, unless it is to stop there.
    # With a time limit of 0, `optimum_of` only looks in the library and the cache.
    proof_can_wait = getattr(solver, "proves_optimality", False) and not settings.stop
    if optimum := optimum_of(task, 0 if proof_can_wait else settings.time_limit):
        return optimum
    problem = problem_key(task)
    from_lns = lns_reference(task, settings.lns_effort)
    known = [library_reference(problem), from_lns]
    # Earlier runs are not consulted if the search is to stop at a reference and the LNS has
    # supplied one. As a target, an earlier run's plan would favour the setting that found it.
    if not (from_lns and settings.stop):
        # All of a sweep's jobs on one problem get the same answer, so a worker asks only once.
        best_in_store = _best_in_store if before is None else _remembered_best_in_store
        try:
            known.append(best_in_store(store, problem, before))
        except StoreError as error:
            log.debug("No earlier runs: %s", error)  # the run's tracker reports a broken store
    # Of equally good references, the first is taken.
    return min(filter(None, known), key=lambda one: round(one.objective, 6), default=None)


def _best_in_store(
    store: StoreLocation, problem: ProblemKey, before: float | None
) -> Reference | None:
    """Return the best earlier run's plan. Any solver may have made it, so no proof is passed on."""
    run = best_run(Store(store), problem, before)
    return replace(own_plan(run), kind="best_known") if run else None


_remembered_best_in_store = cache(_best_in_store)


def with_reference_as_target(config: Config, task: Task, reference: Reference | None) -> Task:
    """With `reference.stop`, end the search at the reference, unless its own target comes first."""
    if reference_settings(config).stop:
        if reference is None:
            log.warning(
                "reference.stop has no effect, as %s has no reference yet;"
                " reference.lns_effort=100_000_000 has the LNS supply one",
                task.instance.name,
            )
        # If the reference meets the task's own target, the search reaches that target no later.
        elif not task.reached(reference.objective):
            return replace(task, target=reference.objective)
    return task


def compare(
    config: Config, task: Task, reference: Reference | None, result: Result
) -> Comparison | None:
    """Measure the result against the reference, or against the optimum if that is known by now."""
    if not task.is_covered and (reference is None or reference.kind == "best_known"):
        if result.status == "optimal":
            totals = task.objective.totals(task.instance, result.solution)
            reference = totals_as_reference(totals, task.objective, "optimal")
            # Only a proof by our own solver `exact` is cached for later runs.
            if is_trusted_prover(str(config.values["solver"]["_target_"])):
                remember_optimum(task, totals)
        elif result.outcome.stopped_by != "interrupt":  # any proof that was put off is made now
            reference = optimum_of(task, reference_settings(config).time_limit) or reference
    if reference is None:
        return None
    metrics = gaps(result.objective, result.vehicles, result.travel_time, reference)
    recorded = None if task.is_covered else library_reference(problem_key(task))
    return Comparison(
        reference.kind,
        metrics | reference.metrics | _spent_on_reaching(reference, result),
        from_library=reference.found_by == "library",
        beats_library=recorded is not None and result.objective < recorded.objective - TOLERANCE,
        reference=reference,
    )


def _spent_on_reaching(reference: Reference, result: Result) -> Metrics:
    """Return what the search had spent when it first matched the reference, if it did."""
    if result.objective > reference.objective + TOLERANCE:
        return {}
    plans = improving_plans(result)
    first = first_to_reach(plans, reference) or plans[-1]
    return {
        "time_to_reference": first.seconds,
        "iterations_to_reference": first.iterations,
        "effort_to_reference": first.effort,
    }


def improving_plans(result: Result) -> History:
    """Return each improvement of the run's best plan. If the solver lists none, return its last."""
    final = Progress(
        seconds=result.runtime,
        iterations=result.iterations_to_best,
        effort=result.effort_to_best,
        objective=result.objective,
        vehicles=result.vehicles,
        travel_time=result.travel_time,
    )
    *earlier, last = result.outcome.history or [final]
    # A flexible plan gets its best times only after the search, which may lower its objective. But
    # after a start plan, the history includes the costs of changes, which the result leaves out.
    if "driver_changes" not in result.kpis:
        last = replace(last, objective=result.objective)
    return [*earlier, last]


def first_to_reach(plans: History, reference: Reference) -> Progress | None:
    good_enough = reference.objective + TOLERANCE
    return next((plan for plan in plans if plan.objective <= good_enough), None)


def fewest_vehicles(task: Task, result: Result, comparison: Comparison | None) -> int:
    """Return a lower bound on any valid plan's fleet, from the instance and a proven optimum."""
    bound = fleet_bound(task.instance, task.consistent and not task.is_covered, result.vehicles)
    if comparison and comparison.kind == "optimal":
        # A fleet that is too small would cost less than the optimum even if it travelled all day,
        # so it can have no valid plan. `fleet_of_objective` gives the smallest fleet that is not
        # ruled out in this way.
        optimum = comparison.metrics["reference_objective"]
        weights = asdict(task.objective)
        return max(bound, fleet_of_objective(task.instance, objective=optimum, **weights))
    return bound
