"""Gaps against the best reference known now, which may be better than a run knew."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from convrptw.analysis.records import RunRecord
from convrptw.formats.reference_library import library_reference
from convrptw.model.gap import COVERED, TOLERANCE, ProblemKey, Reference, gaps

_OUTDATED = ("gap", "gap_nv", "gap_tt", "time_to_reference", "reference_nv", "reference_tt")


def settled(runs: Sequence[RunRecord], others: Sequence[RunRecord] = ()) -> list[RunRecord]:
    """The runs with new gaps, references and `time_to_reference`.

    A library or any of the `others` may hold a better plan or a proof. A value that a user gave
    counts only if it was given to one of `runs`.
    """
    candidates = [(run, found) for run in runs for found in _known_to(run)]
    candidates += [(run, one) for run in others for one in _known_to(run) if one.kind != "given"]
    one_of_each = {problem_of(run): run for run in runs if _has_a_gap(run)}
    candidates += [
        (run, one) for key, run in one_of_each.items() if (one := library_reference(key))
    ]
    best: dict[ProblemKey, Reference] = {}
    for run, found in sorted(candidates, key=lambda pair: _rank(pair[1])):
        best.setdefault(problem_of(run), found)
    return [_against(run, best[problem_of(run)]) if _has_a_gap(run) else run for run in runs]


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


def problem_of(run: RunRecord) -> ProblemKey:
    consistent = run.params["consistent"] == "true"
    return ProblemKey(run.tags["fingerprint"], consistent, float(run.params["vehicle_cost"]))


def _has_a_gap(run: RunRecord) -> bool:
    return run.finished and run.tags.get("status") != COVERED


def _rank(reference: Reference) -> tuple[bool, float, bool]:
    return reference.kind != "optimal", round(reference.objective, 6), reference.vehicles is None


def _known_to(run: RunRecord) -> Iterator[Reference]:
    """Its own plan, and the reference that it logged unless that was only another run's plan."""
    if run.tags.get("status") == COVERED:
        return
    own = "optimal" if run.tags.get("status") == "optimal" else "best_known"
    logged = run.tags.get("reference")
    if logged == "best_known" and run.tags.get("reference_in_library") != "true":
        logged = None
    for prefix, kind in (("", own), ("reference_", logged)):
        if kind and f"{prefix}objective" in run.metrics:
            vehicles = run.metrics.get(f"{prefix}nv")
            yield Reference(
                objective=run.metrics[f"{prefix}objective"],
                vehicles=None if vehicles is None else round(vehicles),
                travel_time=run.metrics.get(f"{prefix}tt"),
                kind=kind,
            )


def _against(run: RunRecord, reference: Reference) -> RunRecord:
    old = run.metrics
    metrics: dict[str, float | None] = {key: old[key] for key in old if key not in _OUTDATED}
    metrics |= gaps(old["objective"], round(old["nv"]), old["tt"], reference)
    metrics |= {
        "reference_objective": reference.objective,
        "reference_nv": reference.vehicles,
        "reference_tt": reference.travel_time,
    }
    if old["objective"] <= reference.objective + TOLERANCE:
        # No plan of a reported run beats the reference, so its last improvement reached it.
        metrics["time_to_reference"] = old["time_to_best"]
    return replace(
        run,
        metrics={key: value for key, value in metrics.items() if value is not None},
        tags={**run.tags, "reference": reference.kind},
    )
