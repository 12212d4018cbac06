import pytest

from convrptw import generate, solve
from convrptw.model.feasibility import violations
from convrptw.solvers.core.plan import to_solution
from convrptw.solvers.slicing import slices
from convrptw.solvers.tabu.ejection_pool import empty_drivers
from tests.factories import KINDS, random_instance
from tests.solvers.recompute import search_after


def pooled(instance, placements):
    """The pool alone, from the first plan."""
    run = search_after(instance, 0, pool_share=0.5)
    run.journal.iteration_stop, run.journal.effort_stop = placements, 10**9
    empty_drivers(run.problem, run.state, run.pool)
    return run


def test_it_reaches_the_smallest_fleet():
    instance = generate("RC205", customers=20)
    fewest = solve(instance, "exact").vehicles
    assert solve(instance, iterations=0).vehicles > fewest
    assert pooled(instance, 3000).best().vehicles == fewest


@pytest.mark.parametrize("kind", KINDS)
def test_its_plans_are_valid_and_it_loses_no_customer(kind):
    emptied = 0
    for seed in range(10):
        instance = random_instance(seed, customers=16, kind=kind)
        run = pooled(instance, 40)
        assert violations(instance, to_solution(run.state.plan)) == []
        waiting = run.pool.waiting[: run.pool.progress.waiting]
        unplaced = [node for node in run.problem.customers if run.pool.plan.driver_of[node] < 0]
        assert sorted(waiting) == unplaced
        emptied += run.metrics()["operator/ejection_pool/uses"]
    assert emptied


def test_a_seed_repeats_wherever_the_slices_end(monkeypatch):
    def course(seconds):
        monkeypatch.setattr(slices, "SLICE_SECONDS", seconds)
        outcome = solve(generate("R109", customers=30), effort=15_000_000, pool_share=0.5).outcome
        return outcome.solution, outcome.metrics

    assert course(1e-4) == (coarse := course(1.0))
    assert coarse[1]["operator/ejection_pool/tries"]


def test_it_rests_where_vehicles_are_free():
    result = solve(generate("R109", customers=30), effort=7_000_000, pool_share=0.5, vehicle_cost=0)
    assert result.outcome.metrics["operator/ejection_pool/tries"] == 0
