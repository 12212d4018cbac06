"""Gives all runs on one problem the same reference, so that their gaps can be compared.

A *problem* is an instance with a model (consistent or not) and an objective. Its *reference* is the
value that gaps are measured against: a proven optimum, the best plan known, or a value that the
user gave. Each run logs its gaps against what was known when it ran. To *settle* runs is to work
those out again against the best reference that is known now. Sweeps do so when they end, and
reports before they compare anything.

The *library* is the package's file of best known values. A reference's `kind` is "given", "optimal"
or "best_known", and `found_by` says whose plan it is: the library's, that of an LNS search made
just to supply a reference, or a tracked run's. The metric `nv` is the number of vehicles, and `tt`
the travel time.
"""

from collections.abc import Iterator
from dataclasses import asdict, replace

from convrptw.analysis.metric_keys import REFERENCE_METRICS
from convrptw.analysis.records import RunRecord, Runs, grouped, having
from convrptw.formats.reference_library import library_reference
from convrptw.model.gap import COVERED, TOLERANCE, ProblemKey, Reference, gaps
from convrptw.model.objective import Objective, Totals


def settled(runs: Runs, others: Runs = ()) -> list[RunRecord]:
    """Return the runs with their metrics and tags against the best reference that is known now.

    The library or any of the `others` may hold a better plan or a proof. A value that a user gave
    counts only if it was given to one of `runs`.
    """
    others_by_problem = grouped(filter(has_comparable_plan, others), problem_of)
    references = {}
    for problem, own in grouped(filter(has_comparable_plan, runs), problem_of).items():
        from_others = _references_known_to(others_by_problem.get(problem, ()))
        candidates = [
            library_reference(problem),
            *_references_known_to(own),
            *(reference for reference in from_others if reference.kind != "given"),
        ]
        references[problem] = _agreed_reference(own) or min(filter(None, candidates), key=_rank)
    return [
        _measured_against(run, references[problem_of(run)]) if has_comparable_plan(run) else run
        for run in runs
    ]


def time_to_target(run: RunRecord, within: float = 0) -> float | None:
    """Return the seconds that the run took to reach its reference, or None if it never did.

    `within` loosens the target by that percentage of the reference's travel time.
    """
    if not run.finished:
        return None
    metrics = run.metrics
    if within and "reference_tt" in metrics:
        target = metrics["reference_objective"] + metrics["reference_tt"] * within / 100 + TOLERANCE
        if metrics["objective"] <= target:
            times = (best.seconds for best in run.history if best.objective <= target)
            return next(times, metrics["time_to_best"])
    return metrics.get("time_to_reference")


def count_at_reference(runs: Runs) -> int:
    """Count the finished runs that reached their reference."""
    return sum(time_to_target(run) is not None for run in runs)


def history_metrics(run: RunRecord) -> list[dict[str, float]]:
    """Return the `objective`, `nv`, `tt` and gaps of each plan in the run's history."""
    reference = reference_of(run)
    weights = objective_of(run)
    rows = []
    for best in run.history:
        vehicles = best.vehicles
        travel = best.travel_time
        # In a replan, `best.objective` includes the costs of the changes. It is used only under a
        # cost on time, as the history lacks the time worked.
        if not weights.counts_time:
            objective = weights.value(Totals(vehicles, travel))
        else:
            objective = run.metrics["objective"] if best is run.history[-1] else best.objective
        its_gaps = gaps(objective, vehicles, travel, reference) if reference else {}
        rows.append({"objective": objective, "nv": vehicles, "tt": travel, **its_gaps})
    return rows


def objective_of(run: RunRecord) -> Objective:
    return Objective(float(run.params["vehicle_cost"]), *run.time_costs)


def problem_of(run: RunRecord) -> ProblemKey:
    consistent = run.params["consistent"] == "true"
    return ProblemKey(run.fingerprint, consistent, **asdict(objective_of(run)))


def has_comparable_plan(run: RunRecord) -> bool:
    """Tell whether the run has a plan for its problem, as one that Ctrl-C stopped does too.

    A plan that covers for an absent driver does not count, since it follows other rules.
    """
    return "objective" in run.metrics and run.tags.get("status") != COVERED


def reference_of(run: RunRecord) -> Reference | None:
    """Read back the reference that the run's gaps are measured against."""
    tags = run.tags
    metrics = run.metrics
    if "reference" not in tags or "reference_objective" not in metrics:
        return None
    found_by = "lns" if tags.get("reference_source") == "lns" else "run"
    vehicles = metrics.get("reference_nv")
    return Reference(
        objective=metrics["reference_objective"],
        vehicles=None if vehicles is None else round(vehicles),
        travel_time=metrics.get("reference_tt"),
        kind=tags["reference"],
        found_by="library" if tags.get("reference_in_library") == "true" else found_by,
    )


def own_plan(run: RunRecord) -> Reference:
    """Return the run's plan as a reference for other runs."""
    return Reference(
        objective=run.metrics["objective"],
        vehicles=round(run.metrics["nv"]),
        travel_time=run.metrics["tt"],
        kind="optimal" if run.tags.get("status") == "optimal" else "best_known",
    )


def _agreed_reference(runs: Runs) -> Reference | None:
    """Return the reference that all runs share, if the user gave it or runs stopped at it.

    A better one must not replace it, or runs that stopped where they were told to would count as
    having missed it.
    """
    reference, *others = set(map(reference_of, runs))
    if reference is None or others:
        return None
    # `reference.stop` tells a search to end at the reference, and `stopped_by` says why it ended.
    were_to_stop = having(runs, "reference.stop", "true") == runs
    some_stopped = having(runs, "stopped_by", "target")
    return reference if reference.kind == "given" or (were_to_stop and some_stopped) else None


def _references_known_to(runs: Runs) -> Iterator[Reference]:
    """Yield each run's own plan, and its reference unless that was only another run's plan."""
    # `source` is "given", "proof", "library", "lns" or "run". The last means the best earlier run,
    # which depends on the order in which runs ended. If that run is among these, it counts anyway.
    for run in runs:
        yield own_plan(run)
        if (reference := reference_of(run)) and reference.source != "run":
            yield reference


def _rank(reference: Reference) -> tuple:
    """Sort the best reference first. Ties are broken so that the runs' order does not matter."""
    return (
        reference.kind != "optimal",
        round(reference.objective, 6),
        reference.vehicles is None,
        ("library", "lns", "run").index(reference.found_by),
        reference.vehicles,
        reference.objective,
    )


def _measured_against(run: RunRecord, reference: Reference) -> RunRecord:
    """Return the run with the tags and metrics that it would have logged with this reference."""
    tags = {**run.tags, **reference.tags}
    if reference == reference_of(run):
        return replace(run, tags=tags)
    old = run.metrics
    metrics = {key: old[key] for key in old if key not in REFERENCE_METRICS}
    metrics |= gaps(old["objective"], round(old["nv"]), old["tt"], reference) | reference.metrics
    if old["objective"] <= reference.objective + TOLERANCE:
        # No run's plan beats the reference, so this run reached it with its last improvement.
        for cost in ("time", "iterations", "effort"):
            if f"{cost}_to_best" in old:
                metrics[f"{cost}_to_reference"] = old[f"{cost}_to_best"]
    return replace(run, metrics=metrics, tags=tags)
