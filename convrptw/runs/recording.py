"""Finds the plans in a store that improve on a library of references, for `convrptw record`.

A library has a `LibraryEntry` for each problem, with its best known plan. A run's logged figures
are only a *claim* to such an entry. Its plan is downloaded and checked again before it is accepted.

A *problem* is an instance together with `consistent` and the objective's weights. A `ProblemKey`
identifies it, by the instance's fingerprint, which is a digest of its data.
"""

import logging
import tempfile
from collections.abc import Iterator, Mapping
from dataclasses import replace

from convrptw.analysis.records import RunRecord, Runs
from convrptw.analysis.settling import problem_of
from convrptw.errors import ConVRPTWError, InputError
from convrptw.formats.json_files import parse_instance, read_solution
from convrptw.formats.reference_library import LibraryEntry
from convrptw.formats.text import read_text
from convrptw.model.feasibility import violations
from convrptw.model.gap import TOLERANCE, ProblemKey
from convrptw.model.instance import Instance
from convrptw.model.labels import count_label, driver_labels
from convrptw.model.solution import Solution
from convrptw.runs.optima import is_trusted_prover
from convrptw.tracking.queries import download
from convrptw.tracking.store import Store

log = logging.getLogger(__name__)


def improvements(
    store: Store, runs: Runs, known: Mapping[ProblemKey, LibraryEntry]
) -> Iterator[LibraryEntry]:
    """Yield each problem's best plan that improves on what is known and passes the check."""
    best = dict(known)
    recordable = [run for run in runs if not any(run.time_costs)]
    if left_out := len(runs) - len(recordable):
        log.warning(
            "A library holds no plans for a time_cost or balance_cost, which leaves out %s",
            count_label(left_out, "run"),
        )
    for run in sorted(recordable, key=_best_first):
        claim = _claim(run)
        if claim.improves_on(best.get(claim.key)):
            try:
                best[claim.key] = entry = _with_checked_plan(claim, store, run.id)
            except ConVRPTWError as error:
                log.warning("Run %s on %s is left out: %s", run.id, claim.name, error)
            else:
                yield entry


def stored_plan(store: Store, run_id: str) -> tuple[Instance, Solution]:
    """Download the instance that a run solved, and its plan."""
    with tempfile.TemporaryDirectory() as scratch:
        text = read_text(download(store, run_id, "instance.json", scratch))
        instance = parse_instance(text, "instance.json")
        return instance, read_solution(instance, download(store, run_id, "solution.json", scratch))


def _best_first(run: RunRecord) -> tuple[float, ...]:
    """Sort by objective. Among equals a proof comes first, and then the earliest run."""
    claim = _claim(run)
    return round(claim.objective, 6), not claim.proven, run.started


def _claim(run: RunRecord) -> LibraryEntry:
    """Make an entry without routes from what the run logged."""
    solver = run.params.get("solver._target_", "")
    problem = problem_of(run)
    return LibraryEntry(
        name=run.instance,
        fingerprint=problem.fingerprint,
        consistent=problem.consistent,
        vehicle_cost=problem.vehicle_cost,
        # `nv` is the number of vehicles, and `tt` the travel time.
        vehicles=round(run.metrics["nv"]),
        travel_time=run.metrics["tt"],
        # Only a proof by our own solver `exact` is trusted.
        proven=run.tags["status"] == "optimal" and is_trusted_prover(solver),
        routes=[],
    )


def _with_checked_plan(claim: LibraryEntry, store: Store, run_id: str) -> LibraryEntry:
    """Add the run's routes to its claim. Raise an error unless its files bear the claim out."""
    instance, solution = stored_plan(store, run_id)
    if instance.fingerprint != claim.fingerprint:
        raise InputError("its instance.json is not the instance that it solved")
    # The file must not excuse itself from the limit on drivers. So the check takes `consistent`
    # from the claim, and allows no exceptions, which are visits by a driver who stands in.
    as_claimed = replace(solution, consistent=claim.consistent, exceptions={})
    if broken := violations(instance, as_claimed):
        raise InputError(f"its plan is not valid: {broken[0]}")
    travel_time = solution.travel_time(instance)
    if solution.vehicles != claim.vehicles or abs(travel_time - claim.travel_time) > TOLERANCE:
        raise InputError("its plan does not have the vehicles and travel time that it logged")
    without_idle_drivers = Solution.from_weeks(solution.weeks)
    return replace(
        claim,
        travel_time=travel_time,
        routes=[[list(route) for route in week] for week in without_idle_drivers.routes],
        # Only an instance with a roster of named drivers needs to know whose routes these are.
        drivers=driver_labels(instance, without_idle_drivers) if instance.drivers else [],
    )
