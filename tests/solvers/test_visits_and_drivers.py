"""Every solver takes visits from `needs_visit`, and keeps drivers apart from their rows."""

from dataclasses import replace

import pytest

from convrptw import generate, solve
from convrptw.model.feasibility import violations
from convrptw.model.solution import Solution
from tests.factories import KINDS, random_instance

SOLVERS = {
    "ts": {"iterations": 10**5},
    "lns": {"iterations": 10**6},
    "exact": {},
    "milp": {"backend": "highs"},
}


@pytest.mark.parametrize("consistent", [True, False])
@pytest.mark.parametrize("solver", SOLVERS)
def test_a_call_without_load_is_served_like_any_other(solver, consistent):
    for seed, kind in enumerate(KINDS):
        usual = random_instance(seed, customers=6, kind=kind)
        service = (usual.service + 1e-3) * usual.needs_visit
        usual = replace(usual, service=service, due=usual.due + 1, capacity=1000.0)
        calls = replace(usual, demand=usual.demand * (usual.demand > 15), calls=usual.needs_visit)
        optimum = solve(usual, "exact", consistent=consistent).objective
        result = solve(calls, solver, consistent=consistent, target=optimum, **SOLVERS[solver])
        assert violations(usual, result.solution) == []
        assert result.objective == pytest.approx(optimum, abs=1e-6)
    assert "is not served" in violations(calls, Solution(()))[0]


@pytest.mark.parametrize(
    ("solver", "settings"),
    [
        ("ts", {"iterations": 50}),
        ("lns", {"effort": 5 * 10**6}),
        ("lns", {"effort": 5 * 10**6, "region_size": 8, "threads": 2}),
    ],
    ids=str,
)
def test_a_search_keeps_the_drivers_of_its_start(solver, settings):
    instance = generate("R101", customers=40)
    first = solve(instance, solver, iterations=0).solution
    start = replace(first, driver_ids=tuple(range(500, 500 + 7 * first.vehicles, 7)))
    assert solve(instance, solver, start=start, iterations=0).solution.weeks == start.weeks
    result = solve(instance, solver, start=start, **settings).solution
    assert result.vehicles < start.vehicles
    assert len(set(result.driver_ids)) == result.vehicles
    assert len(set(result.driver_ids) & set(start.driver_ids)) > result.vehicles / 2


@pytest.mark.parametrize("solver", ["exact", "milp"])
def test_an_optimal_start_keeps_its_drivers(tiny, solver):
    start = replace(solve(tiny, "exact").solution, driver_ids=(8, 3))
    assert solve(tiny, solver, start=start).solution.weeks == start.weeks
