"""What is logged about a run, and under which names."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from convrptw.config.run_config import Config
from convrptw.config.solver_groups import values_in_effect
from convrptw.formats.generator import instance_class
from convrptw.model.gap import COVERED, Comparison
from convrptw.model.instance import Instance
from convrptw.planning.attempts import Attempt
from convrptw.solvers.protocol import Outcome
from convrptw.solving import Result
from convrptw.tracking.provenance import provenance
from convrptw.tracking.queries import CURVE_METRICS
from convrptw.tracking.store import Batch, Dataset, Point

MOST_CURVE_POINTS = 250


def opening(
    config: Config, instance: Instance | None, tags: Mapping[str, str], settings: Sequence[str] = ()
) -> Batch:
    """What is known before the search. There is no instance if it could not be built.

    `settings`, such as `ts.alpha=3`, end the run's name.
    """
    name = instance.name if instance else "no instance"
    model = "" if config.consistent else " vrptw"
    return Batch(
        name=" ".join([f"{name} {config.solver_name}{model} seed {config.seed}", *settings]),
        dataset=_dataset(config, instance) if instance else None,
        params=values_in_effect(config),
        tags={
            **tags,
            **(_instance_tags(instance) if instance else {}),
            "solver": config.solver_name,
            **provenance(),
        },
    )


def closing(
    result: Result, files: Sequence[Path], comparison: Comparison | None, fewest_vehicles: int
) -> Batch:
    """MLflow lists the metrics in this order, so the results come first."""
    outcome, solution = result.outcome, result.solution
    reference = comparison.reference if comparison else None
    metrics = {
        "objective": result.objective,
        "nv": result.vehicles,
        "tt": result.travel_time,
        **(comparison.metrics if comparison else {}),
        "nv_bound": fewest_vehicles,
        "runtime": result.runtime,
        "iterations": outcome.iterations,
        "effort": outcome.effort,
        "time_to_best": result.time_to_best,
        "iterations_to_best": result.iterations_to_best,
        "effort_to_best": result.effort_to_best,
        **result.kpis,
    }
    return Batch(
        metrics=metrics | {key: one for key, one in outcome.metrics.items() if key not in metrics},
        curve=_convergence(outcome),
        tags={
            **outcome.notes,
            "status": COVERED if solution.exceptions or solution.absences else result.status,
            "stopped_by": outcome.stopped_by,
            **(reference.tags if reference else {}),
            "beats_library": comparison.beats_library if comparison else None,
            "fleet": "minimal" if result.vehicles == fewest_vehicles else "unproven",
        },
        files=files,
    )


def infeasible(attempt: Attempt, files: Sequence[Path]) -> Batch:
    """It has none of a plan's metrics, so it can never serve as a reference."""
    metrics = {"orders_left_out": len(attempt.orders_left_out)}
    return Batch(metrics=metrics, tags={"status": "infeasible"}, files=files)


def _dataset(config: Config, instance: Instance) -> Dataset:
    path = config.values["instance"].get("path")
    return Dataset(
        name=instance.name,
        digest=instance.fingerprint,
        path=str(path) if path else None,
        profile={"customers": instance.customers, "days": instance.days},
    )


def _instance_tags(instance: Instance) -> dict[str, object]:
    return {
        "instance": instance.name,
        "fingerprint": instance.fingerprint,
        "base_fingerprint": _base_fingerprint(instance),
        "class": instance_class(instance.name),
        "customers": instance.customers,
        "days": instance.days,
        "rounding": instance.rounding or "matrix",
        "rules": ", ".join(instance.rules) or "none",
    }


def _base_fingerprint(instance: Instance) -> str:
    """Without the rules that a setting can add to any instance. Reports pair runs by it."""
    if not instance.rules:
        return instance.fingerprint
    return replace(
        instance, schedule="earliest", max_duration=np.inf, max_arrival_spread=np.inf
    ).fingerprint


def _convergence(outcome: Outcome) -> list[Point]:
    """Improvements by iteration, or numbered in turn if the solver counts no iterations."""
    by_step = {
        progress.iterations if outcome.iterations else number: progress
        for number, progress in enumerate(outcome.history)
    }
    steps = list(by_step)
    if len(steps) > MOST_CURVE_POINTS:
        steps = [steps[round(i)] for i in np.linspace(0, len(steps) - 1, MOST_CURVE_POINTS)]
    curves = {
        field: key for field, key in CURVE_METRICS.items() if field != "effort" or outcome.effort
    }
    return [
        Point(
            step=step,
            seconds_before_end=outcome.runtime - best.seconds,
            values={key: getattr(best, field) for field, key in curves.items()},
        )
        for step, best in ((step, by_step[step]) for step in steps)
    ]
