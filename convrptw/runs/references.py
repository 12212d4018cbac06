"""What a run's gap is measured against: a given value, the optimum, or the best known plan."""

import logging
from dataclasses import dataclass, replace

from convrptw.config.run_config import Config
from convrptw.errors import InputError
from convrptw.model.fleet_bound import fleet_bound, fleet_of_objective
from convrptw.model.gap import TOLERANCE, Comparison, Reference, gaps
from convrptw.runs.optima import (
    PROOF_SECONDS,
    as_optimum,
    in_library,
    is_trusted_prover,
    lns_reference,
    proven_optimum,
    remember_optimum,
)
from convrptw.solvers.protocol import Solver, Task
from convrptw.solvers.validation import require_count, require_flag, require_number
from convrptw.solving import Result
from convrptw.tracking.location import StoreLocation
from convrptw.tracking.queries import best_known

log = logging.getLogger(__name__)

__all__ = [
    "aimed_at",
    "compare",
    "fewest_vehicles",
    "find_reference",
    "proven_optimum",
    "reference_settings",
]


@dataclass(frozen=True, kw_only=True)
class ReferenceSettings:
    objective: float | None = None
    vehicles: int | None = None
    travel_time: float | None = None
    stop: bool = False
    time_limit: float = PROOF_SECONDS
    lns_effort: float | None = None

    def __post_init__(self) -> None:
        require_number("reference.objective", self.objective, optional=True)
        require_count("reference.vehicles", self.vehicles, optional=True)
        require_number("reference.travel_time", self.travel_time, optional=True)
        require_flag("reference.stop", self.stop)
        require_number("reference.time_limit", self.time_limit)
        require_number("reference.lns_effort", self.lns_effort, least=1, optional=True)
        parts = (self.vehicles is not None) + (self.travel_time is not None)
        if parts == 1 or (parts and self.objective is not None):
            raise InputError(
                "give either reference.objective, "
                "or both reference.vehicles and reference.travel_time"
            )

    def given(self, vehicle_cost: float) -> Reference | None:
        if self.vehicles is None or self.travel_time is None:
            known = self.objective
            return None if known is None else Reference(objective=known, kind="given")
        return Reference(
            objective=vehicle_cost * self.vehicles + self.travel_time,
            vehicles=self.vehicles,
            travel_time=self.travel_time,
            kind="given",
        )


def find_reference(
    config: Config, task: Task, solver: Solver, store: StoreLocation, before: float | None = None
) -> Reference | None:
    """Before the search. A solver that may prove the optimum itself gets the first try.

    Of the store's runs, only those count that started `before`, in milliseconds since the epoch.
    """
    settings = reference_settings(config)
    if task.is_covered:  # other plans keep other rules
        return settings.given(task.vehicle_cost)
    put_off = getattr(solver, "proves_optimality", False) and not settings.stop
    if known := settings.given(task.vehicle_cost) or _optimum(
        task, 0 if put_off else settings.time_limit
    ):
        return known
    searched = lns_reference(task, settings.lns_effort)
    # As a target, an earlier run's plan would favour the setting that found it.
    earlier = None if searched and settings.stop else best_known(store, task, before)
    return _best(in_library(task), searched, earlier)


def aimed_at(reference: Reference | None, config: Config, task: Task) -> Task:
    """With `reference.stop`, the search ends at the reference or the target, whichever is first."""
    if not reference_settings(config).stop:
        return task
    if reference is None:
        log.warning(
            "reference.stop has no effect, as %s has no reference yet;"
            " reference.lns_effort=100_000_000 has the LNS supply one",
            task.instance.name,
        )
        return task
    return task if task.reached(reference.objective) else replace(task, target=reference.objective)


def compare(
    reference: Reference | None, config: Config, task: Task, result: Result
) -> Comparison | None:
    """After the search: the gaps, the reference's values and the cost of reaching it."""
    reference = _in_hindsight(reference, config, task, result)
    if reference is None:
        return None
    metrics = gaps(result.objective, result.vehicles, result.travel_time, reference)
    recorded = None if task.is_covered else in_library(task)
    return Comparison(
        reference.kind,
        metrics | reference.metrics | _cost_of_reaching(reference, result),
        from_library=reference.found_by == "library",
        beats_library=recorded is not None and result.objective < recorded.objective - TOLERANCE,
        reference=reference,
    )


def fewest_vehicles(task: Task, result: Result, comparison: Comparison | None) -> int:
    """A lower bound on the fleet of any valid plan, from the instance and from a proven optimum."""
    bound = fleet_bound(task.instance, task.consistent and not task.is_covered, result.vehicles)
    if comparison and comparison.kind == "optimal":
        optimum = comparison.metrics["reference_objective"]
        return max(bound, fleet_of_objective(task.instance, task.vehicle_cost, optimum))
    return bound


def _best(*references: Reference | None) -> Reference | None:
    """Of equally good ones, the first."""
    return min(filter(None, references), key=lambda one: round(one.objective, 6), default=None)


def _in_hindsight(
    reference: Reference | None, config: Config, task: Task, result: Result
) -> Reference | None:
    if task.is_covered or (reference is not None and reference.kind != "best_known"):
        return reference
    if result.status == "optimal":
        if is_trusted_prover(str(config.values["solver"]["_target_"])):
            remember_optimum(task, result)
        return as_optimum(result)
    if result.outcome.stopped_by == "interrupt":
        return reference
    return _optimum(task, reference_settings(config).time_limit) or reference


def _cost_of_reaching(reference: Reference, result: Result) -> dict[str, float]:
    good_enough = reference.objective + TOLERANCE
    if result.objective > good_enough:
        return {}
    first = next((best for best in result.outcome.history if best.objective <= good_enough), None)
    return {
        "time_to_reference": first.seconds if first else result.time_to_best,
        "iterations_to_reference": first.iterations if first else result.iterations_to_best,
        "effort_to_reference": first.effort if first else result.effort_to_best,
    }


def _optimum(task: Task, time_limit: float) -> Reference | None:
    return proven_optimum(task.instance, task.consistent, task.vehicle_cost, time_limit)


def reference_settings(config: Config) -> ReferenceSettings:
    section = config.values.get("reference") or {}
    try:
        return ReferenceSettings(**section)
    except TypeError as error:
        keys = ", ".join(ReferenceSettings.__annotations__)
        raise InputError(f"reference takes the keys {keys}; got {section!r}") from error
