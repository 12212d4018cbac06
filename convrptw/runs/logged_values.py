"""Names the params, tags and metrics that a run logs to the store.

A run logs `opening` before its search. After it, it logs `closing` for a valid plan, or
`infeasible` for an attempt that leaves out orders. docs/reference/outputs.md describes each value.
"""

from dataclasses import replace

import numpy as np

from convrptw.config.overrides import Overrides
from convrptw.config.run_config import Config
from convrptw.config.solver_groups import values_in_effect
from convrptw.formats.generator import instance_class
from convrptw.model.gap import COVERED, Comparison
from convrptw.model.instance import Instance
from convrptw.model.rules import SETTINGS, stated_settings
from convrptw.planning.attempts import Attempt
from convrptw.runs.output_folder import Files
from convrptw.solvers.protocol import Outcome
from convrptw.solving import Result
from convrptw.tracking.liveness import heartbeat_tags
from convrptw.tracking.provenance import provenance
from convrptw.tracking.queries import CURVE_METRICS
from convrptw.tracking.store import Batch, CurvePoint, LoggedValues

MOST_CURVE_POINTS = 250


def opening(
    config: Config, instance: Instance | None, own_tags: LoggedValues, settings: Overrides
) -> Batch:
    """Return what is known before the search. There is no instance if it could not be built.

    `settings`, such as `ts.alpha=3`, end the run's name.

    `own_tags` are the caller's further tags, such as the name of a sweep.
    """
    name = instance.name if instance else "no instance"
    solver = config.solver_name
    model = "" if config.consistent else " vrptw"
    return Batch(
        name=" ".join([f"{name} {solver}{model} seed {config.seed}", *settings]),
        dataset=instance,
        # These are the config's values by dotted key, without those that the run ignores.
        params=values_in_effect(config),
        tags={
            **own_tags,
            **(_instance_tags(instance) if instance else {}),
            "solver": solver,
            # These tags give convrptw's version and commit, and then the process and the time, by
            # which a run whose process has died is found later.
            **provenance(),
            **heartbeat_tags(),
        },
    )


def _instance_tags(instance: Instance) -> LoggedValues:
    # `SETTINGS` has the rules that a config key can add to any instance, such as a longest route
    # duration, and `stated_settings` those in use. The base instance lacks them. By its
    # fingerprint, a digest of its data, reports pair runs on the same orders under different
    # limits.
    defaults = {key: SETTINGS[key].default for key in stated_settings(instance)}
    base = replace(instance, **defaults) if defaults else instance
    return {
        "instance": instance.name,
        "fingerprint": instance.fingerprint,
        "base_fingerprint": base.fingerprint,
        # This is the instance's class in Solomon's benchmark, such as R1.
        "class": instance_class(instance.name),
        "customers": instance.customers,
        "days": instance.days,
        "rounding": instance.rounding or "matrix",
        "rules": ", ".join(instance.rules) or "none",
    }


def closing(
    result: Result, files: Files, comparison: Comparison | None, fewest_vehicles: int
) -> Batch:
    """Return the results of a run that has a valid plan.

    `comparison` has the gaps to the reference, if there is one. `fewest_vehicles` is a lower bound
    on the fleet of any valid plan.
    """
    outcome = result.outcome
    solution = result.solution
    # MLflow lists the metrics in this order, so the most important come first.
    metrics = {
        "objective": result.objective,
        # `nv` is the number of vehicles, and `tt` the travel time.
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
    metrics |= outcome.metrics | metrics  # a solver's own metric never replaces one of ours
    tags = {
        **outcome.notes,
        # A plan with absences, or exceptions to the limit on drivers, is no reference.
        "status": COVERED if solution.exceptions or solution.absences else result.status,
        "stopped_by": outcome.stopped_by,
        # The library is the stored collection of each recorded problem's best known plan.
        "beats_library": comparison and comparison.beats_library,
        "fleet": "minimal" if result.vehicles == fewest_vehicles else "unproven",
    }
    if comparison and comparison.reference:
        tags |= comparison.reference.tags
    return Batch(metrics=metrics, curve=_convergence(outcome), tags=tags, files=files)


def infeasible(attempt: Attempt, files: Files) -> Batch:
    """Return an attempt's results. Without a plan's metrics, it can never serve as a reference."""
    metrics = {"orders_left_out": len(attempt.orders_left_out)}
    return Batch(metrics=metrics, tags={"status": "infeasible"}, files=files)


def _convergence(outcome: Outcome) -> list[CurvePoint]:
    """Return a point for each improvement, thinned out evenly if there are too many.

    Its step is the iteration, or just its number if the solver counts no iterations.
    """
    by_step = {
        best.iterations if outcome.iterations else number: best
        for number, best in enumerate(outcome.history)
    }
    points = []
    for step, best in by_step.items():
        # `CURVE_METRICS` maps a field of an improvement to its metric, such as `best/effort`.
        values = {key: getattr(best, field) for field, key in CURVE_METRICS.items()}
        if not outcome.effort:
            del values["best/effort"]
        seconds_left = outcome.runtime - best.seconds
        points.append(CurvePoint(step=step, seconds_before_end=seconds_left, values=values))
    if len(points) <= MOST_CURVE_POINTS:
        return points
    return [points[round(place)] for place in np.linspace(0, len(points) - 1, MOST_CURVE_POINTS)]
