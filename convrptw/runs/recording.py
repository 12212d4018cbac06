"""Improving a library of references from the runs in a store."""

import logging
import tempfile
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from convrptw.analysis.records import RunRecord
from convrptw.analysis.settling import problem_of
from convrptw.errors import ConVRPTWError, InputError
from convrptw.formats.json_files import parse_instance, read_solution
from convrptw.formats.reference_library import Entry
from convrptw.formats.text import read_text
from convrptw.model.feasibility import violations
from convrptw.model.gap import COVERED, TOLERANCE, ProblemKey
from convrptw.model.labels import driver_labels
from convrptw.model.solution import Solution
from convrptw.runs.optima import is_trusted_prover
from convrptw.tracking.queries import download
from convrptw.tracking.store import Store

log = logging.getLogger(__name__)


def runs_with_plans(store: Store) -> list[RunRecord]:
    """Also those that Ctrl-C stopped, but not covered ones, or tuning's or other programs'."""
    return [
        run
        for run in store.runs()
        if run.metrics.keys() >= {"nv", "tt"}
        and run.params.keys() >= {"consistent", "vehicle_cost"}
        and run.tags.keys() >= {"fingerprint", "status"}
        and run.tags["status"] != COVERED
    ]


def improvements(
    store: Store, runs: Sequence[RunRecord], known: Mapping[ProblemKey, Entry]
) -> Iterator[Entry]:
    """For each problem, the best plan that improves on what is known and passes the check."""
    claims = [(_claim(run), run) for run in runs]
    claims.sort(key=lambda pair: (round(pair[0].objective, 6), not pair[0].proven, pair[1].started))
    best = dict(known)
    for claim, run in claims:
        if claim.improves_on(best.get(claim.key)):
            try:
                best[claim.key] = _checked(claim, store, run.id)
            except ConVRPTWError as error:
                log.warning("Run %s on %s is left out: %s", run.id, claim.name, error)
            else:
                yield best[claim.key]


def _claim(run: RunRecord) -> Entry:
    """What the run logged, without its plan, which is fetched only if it would count."""
    key = problem_of(run)
    solver = run.params.get("solver._target_", "")
    return Entry(
        name=run.instance,
        fingerprint=key.fingerprint,
        consistent=key.consistent,
        vehicle_cost=key.vehicle_cost,
        vehicles=round(run.metrics["nv"]),
        travel_time=run.metrics["tt"],
        proven=run.tags["status"] == "optimal" and is_trusted_prover(solver),
        routes=[],
    )


def _checked(claim: Entry, store: Store, run_id: str) -> Entry:
    with tempfile.TemporaryDirectory() as scratch:
        text = read_text(download(store, run_id, "instance.json", scratch))
        instance = parse_instance(text, "instance.json")
        solution = read_solution(instance, download(store, run_id, "solution.json", scratch))
    if instance.fingerprint != claim.fingerprint:
        raise InputError("its instance.json is not the instance that it solved")
    if broken := violations(
        instance, replace(solution, consistent=claim.consistent, exceptions={})
    ):
        raise InputError(f"its plan is not valid: {broken[0]}")
    travel = solution.travel_time(instance)
    if solution.vehicles != claim.vehicles or abs(travel - claim.travel_time) > TOLERANCE:
        raise InputError("its plan does not have the vehicles and travel time that it logged")
    working = Solution.from_weeks(solution.weeks)
    routes = [[list(route) for route in week] for week in working.routes]
    drivers = driver_labels(instance, working) if instance.drivers else []
    return replace(claim, travel_time=travel, routes=routes, drivers=drivers)
