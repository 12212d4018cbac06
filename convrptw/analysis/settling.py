"""One reference for all runs on a problem, whatever each of them knew when it ran."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace

from convrptw.analysis.records import RunRecord
from convrptw.formats.reference_library import library_reference
from convrptw.model.gap import COVERED, TOLERANCE, ProblemKey, Reference, gaps

_COSTS = ("time", "iterations", "effort")
REFERENCE_METRICS = (  # all that depend on the reference
    *("gap", "gap_nv", "gap_tt", "reference_objective", "reference_nv", "reference_tt"),
    *(f"{cost}_to_reference" for cost in _COSTS),
)


def settled(runs: Sequence[RunRecord], others: Sequence[RunRecord] = ()) -> list[RunRecord]:
    """The runs, with their metrics and tags against the best reference that is known now.

    A library or any of the `others` may hold a better plan or a proof. A value that a user gave
    counts only if it was given to one of `runs`.
    """
    by_problem: dict[ProblemKey, list[RunRecord]] = defaultdict(list)
    for run in filter(has_comparable_plan, runs):
        by_problem[problem_of(run)].append(run)
    candidates: dict[ProblemKey, list[Reference]] = defaultdict(list)
    for run in filter(has_comparable_plan, others):
        candidates[problem_of(run)] += (one for one in _known_to(run) if one.kind != "given")
    references = {}
    for key, own in by_problem.items():
        known = [library_reference(key), *(one for run in own for one in _known_to(run))]
        references[key] = _agreed_reference(own) or min(
            [*filter(None, known), *candidates[key]], key=_rank
        )
    return [
        _against(run, references[problem_of(run)]) if has_comparable_plan(run) else run
        for run in runs
    ]


def time_to_target(run: RunRecord, within: float) -> float | None:
    """When the run came within this percentage of the reference's travel time, at its fleet."""
    if not run.finished:
        return None
    if within and "reference_tt" in run.metrics:
        slack = run.metrics["reference_tt"] * within / 100
        target = run.metrics["reference_objective"] + slack + TOLERANCE
        if run.metrics["objective"] <= target:
            reached = (best.seconds for best in run.history if best.objective <= target)
            return next(reached, run.metrics["time_to_best"])
    return run.metrics.get("time_to_reference")


def history_metrics(run: RunRecord) -> list[dict[str, float]]:
    """For each improvement its `objective`, `nv` and `tt`, and its gaps to the run's reference."""
    reference, vehicle_cost = reference_of(run), problem_of(run).vehicle_cost
    found = []
    for best in run.history:
        vehicles, travel = best.vehicles, best.travel_time
        objective = vehicle_cost * vehicles + travel  # a replan's own includes the costs of changes
        against = gaps(objective, vehicles, travel, reference) if reference else {}
        found.append({"objective": objective, "nv": vehicles, "tt": travel, **against})
    return found


def count_at_reference(runs: Sequence[RunRecord]) -> int:
    return sum(time_to_target(run, 0) is not None for run in runs)


def problem_of(run: RunRecord) -> ProblemKey:
    consistent = run.params["consistent"] == "true"
    return ProblemKey(run.tags["fingerprint"], consistent, float(run.params["vehicle_cost"]))


def has_comparable_plan(run: RunRecord) -> bool:
    """Also a run that Ctrl-C stopped has one. A covered plan keeps rules of its own."""
    return "objective" in run.metrics and run.tags.get("status") != COVERED


def reference_of(run: RunRecord) -> Reference | None:
    """The one that its gaps are against."""
    if "reference" not in run.tags or "reference_objective" not in run.metrics:
        return None
    found_by = "lns" if run.tags.get("reference_source") == "lns" else "run"
    vehicles = run.metrics.get("reference_nv")
    return Reference(
        objective=run.metrics["reference_objective"],
        vehicles=None if vehicles is None else round(vehicles),
        travel_time=run.metrics.get("reference_tt"),
        kind=run.tags["reference"],
        found_by="library" if run.tags.get("reference_in_library") == "true" else found_by,
    )


def own_plan(run: RunRecord) -> Reference:
    """The run's plan, as a reference for others."""
    return Reference(
        objective=run.metrics["objective"],
        vehicles=round(run.metrics["nv"]),
        travel_time=run.metrics["tt"],
        kind="optimal" if run.tags.get("status") == "optimal" else "best_known",
    )


def _agreed_reference(runs: Sequence[RunRecord]) -> Reference | None:
    """The reference that all runs were given, or were to stop at if any of them did.

    A better one must not replace it: runs that stopped where they were told to would be misses.
    """
    reference, *others = {reference_of(run) for run in runs}
    if reference is None or others:
        return None
    were_to_stop = all(run.params.get("reference.stop") == "true" for run in runs)
    some_stopped = any(run.tags.get("stopped_by") == "target" for run in runs)
    return reference if reference.kind == "given" or (were_to_stop and some_stopped) else None


def _known_to(run: RunRecord) -> Iterator[Reference]:
    """Its own plan, and its reference unless that was only another run's plan."""
    yield own_plan(run)
    if (reference := reference_of(run)) and reference.source != "run":
        yield reference


def _rank(reference: Reference) -> tuple[object, ...]:
    """The best first. Ties are broken so that the order of the runs does not matter."""
    return (
        reference.kind != "optimal",
        round(reference.objective, 6),
        reference.vehicles is None,
        ("library", "lns", "run").index(reference.found_by),
        reference.vehicles,
        reference.objective,
    )


def _against(run: RunRecord, reference: Reference) -> RunRecord:
    tags = {**run.tags, **reference.tags}
    if reference == reference_of(run):
        return replace(run, tags=tags)
    old = run.metrics
    metrics = {key: value for key, value in old.items() if key not in REFERENCE_METRICS}
    metrics |= gaps(old["objective"], round(old["nv"]), old["tt"], reference) | reference.metrics
    if old["objective"] <= reference.objective + TOLERANCE:
        # No run's plan beats the reference, so this one reached it with its last improvement.
        costs = (cost for cost in _COSTS if f"{cost}_to_best" in old)
        metrics |= {f"{cost}_to_reference": old[f"{cost}_to_best"] for cost in costs}
    return replace(run, metrics=metrics, tags=tags)
