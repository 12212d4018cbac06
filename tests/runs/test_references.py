import json
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import pytest

import convrptw
from convrptw.formats.json_files import write_instance
from convrptw.model.gap import Reference, gaps
from convrptw.runs import optima
from convrptw.runs.references import improving_plans, proven_optimum

QUIET = ("output.pictures=false", "output.sheets=false")
QUICK = (*QUIET, "solver.iterations=0")
UNLISTED = "instance.seed=2"  # a draw that is not in the library
UNPROVEN = (*QUICK, UNLISTED, "reference.time_limit=0")


@pytest.fixture(autouse=True)
def cache(tmp_path, monkeypatch):
    """An empty cache of optima. The user's cache of kernels stays in use."""
    monkeypatch.setattr(optima, "user_cache_path", lambda _: tmp_path / "cache")
    return tmp_path / "cache"


@pytest.fixture
def proofs(monkeypatch):
    """Gains an entry whenever the real solver is started for a reference."""
    started, run_solver = [], optima.run_solver
    monkeypatch.setattr(optima, "run_solver", lambda *a: started.append(a) or run_solver(*a))
    return started


def test_gaps_are_left_out_where_undefined():
    reference = Reference(objective=2200, vehicles=2, travel_time=200, kind="optimal")
    assert gaps(2255, 2, 255, reference) == {"gap": 2.5, "gap_nv": 0, "gap_tt": 27.5}
    assert gaps(3190, 3, 190, reference) == {"gap": 45, "gap_nv": 1}
    assert gaps(2200 + 1e-9, 2, 200 + 1e-9, reference) == {"gap": 0, "gap_nv": 0, "gap_tt": 0}
    assert gaps(50, 1, 50, Reference(objective=100, kind="given")) == {"gap": -50}
    assert gaps(50, 1, 50, Reference(objective=0, kind="given")) == {}


def test_an_optimum_is_proven_once_for_each_problem(proofs):
    instance = convrptw.generate("R101", seed=1)
    problems = [(True, 100_000), (False, 100_000), (True, 0)]
    with ThreadPoolExecutor(3) as pool:
        found = list(pool.map(lambda problem: proven_optimum(instance, *problem), problems * 2))
    assert proven_optimum(instance, True, 1e5) == found[0]
    assert found[:3] == found[3:]
    assert len(proofs) == len({reference.objective for reference in found}) == 3
    assert found[0].objective == convrptw.solve(instance, "exact").objective


@pytest.mark.parametrize(
    "damage", [b"", b"\xff{", b"[]", b'{"vehicles": 2}', b'{"vehicles": 2, "travel_time": NaN}']
)
def test_a_damaged_entry_is_proven_again(tiny, cache, damage):
    proven_optimum(tiny, True, 100)
    (entry,) = cache.rglob("*.json")
    entry.write_bytes(damage)
    assert proven_optimum(tiny, True, 100).objective == 600
    assert json.loads(entry.read_text())["travel_time"] == 400


def test_an_unwritable_cache_only_costs_time(tiny, cache):
    cache.write_text("a file where the folder should be")
    assert proven_optimum(tiny, True, 100).objective == 600


def test_a_failed_attempt_is_repeated_only_with_more_time(tiny, proofs):
    assert [proven_optimum(tiny, True, 100, time_limit=1e-9) for _ in range(2)] == [None, None]
    assert len(proofs) == 1
    assert proven_optimum(tiny, True, 100).objective == 600


def test_no_proof_is_attempted_on_a_large_instance(proofs):
    assert proven_optimum(convrptw.generate("R101", customers=40), True, 100_000) is None
    assert not proofs


def test_a_run_prints_and_logs_its_gap_to_the_optimum(command, tracked):
    done = command(*QUICK, UNLISTED)
    optimum = convrptw.solve(convrptw.generate("R101", seed=2), "exact")
    (run,) = tracked()
    metrics = run.data.metrics
    assert f"to the proven optimum, {optimum.objective:,.0f}" in done.out
    assert run.data.tags["reference"] == "optimal"
    assert metrics["gap"] == pytest.approx(100 * (metrics["objective"] / optimum.objective - 1))
    assert metrics["gap"] > 0
    assert metrics["gap_nv"] == metrics["nv"] - optimum.vehicles
    assert metrics["reference_tt"] == optimum.travel_time
    assert "time_to_reference" not in metrics


def test_a_first_run_on_a_large_benchmark_has_a_gap(command, tracked):
    done = command(*QUICK, "instance.name=R105", "instance.customers=100")
    (run,) = tracked()
    metrics, tags = run.data.metrics, run.data.tags
    assert "to the best known plan" in done.out
    assert f"(lower bound {metrics['nv_bound']:.0f})" in done.out
    assert metrics["gap"] > 0 and metrics["nv_bound"] <= metrics["reference_nv"]
    assert (tags["reference"], tags["reference_in_library"]) == ("best_known", "true")
    assert (tags["beats_library"], tags["fleet"]) == ("false", "unproven")


def test_a_run_can_stop_at_the_reference(command, tracked):
    done = command(*QUIET, "solver.iterations=1000000", "reference.stop=true")
    (run,) = tracked()
    metrics = run.data.metrics
    assert "4 (proven minimal)" in done.out and run.data.tags["fleet"] == "minimal"
    assert (run.data.tags["stopped_by"], metrics["gap"]) == ("target", 0)
    assert 0 < metrics["iterations_to_reference"] == metrics["iterations_to_best"]
    assert 0 < metrics["effort_to_reference"] <= metrics["effort"]
    assert 0 < metrics["time_to_reference"] <= metrics["runtime"]


def test_a_solver_that_proves_the_optimum_is_its_own_reference(command, tracked, proofs):
    for solver in ("milp", "exact"):
        command(*QUIET, UNLISTED, f"solver={solver}")
    command(*QUICK, UNLISTED)
    milp, exact, tabu = (run.data for run in tracked())
    assert not proofs
    assert {data.tags["reference"] for data in (milp, exact, tabu)} == {"optimal"}
    assert milp.metrics["gap"] == milp.metrics["mip_gap"] == exact.metrics["gap"] == 0
    assert milp.metrics["bound"] == tabu.metrics["reference_objective"]


def test_a_milp_that_proves_nothing_still_gets_the_optimum(command, tracked):
    command(*QUICK, UNLISTED, "solver=milp")
    (run,) = tracked()
    assert (run.data.tags["status"], run.data.tags["reference"]) == ("feasible", "optimal")


def test_a_given_reference_comes_first(command, tracked, proofs):
    assert "to the given reference" in command(*QUICK, "reference.objective=1000").out
    command(*QUICK, "reference.vehicles=1", "reference.travel_time=500")
    alone, in_parts = (run.data.metrics for run in tracked())
    assert not proofs
    assert (alone["reference_objective"], "gap_nv" in alone) == (1000, False)
    assert (in_parts["reference_objective"], in_parts["gap_nv"]) == (100_500, in_parts["nv"] - 1)


def test_earlier_runs_count_only_on_the_same_problem(command, tracked):
    others = ["instance.seed=1", "consistent=false", "vehicle_cost=10"]
    for override in [*others, "tracking.experiment=first"]:
        assert (
            "unknown, as there is no reference for this problem" in command(*UNPROVEN, override).out
        )
    assert "to the best earlier run" in command(*UNPROVEN, "solver.iterations=50").out
    command(*UNPROVEN, "vehicle_cost=1e5")
    *_, first, better, last = (run.data for run in tracked())
    assert "gap" not in first.metrics and "reference" not in first.tags
    assert better.metrics["gap"] < 0 < last.metrics["gap"]
    assert last.metrics["reference_objective"] == better.metrics["objective"]
    assert last.tags["reference"] == "best_known"


def test_the_same_orders_under_a_spread_limit_share_no_reference(command, tracked, cache, caplog):
    plain = convrptw.generate("R101")  # its optimum is in the library
    steady = replace(plain, max_arrival_spread=5.0)
    assert proven_optimum(plain, True, 77) and proven_optimum(plain, True, 100_000)
    assert proven_optimum(steady, True, 77) is proven_optimum(steady, True, 100_000) is None
    assert not caplog.text and len(list(cache.rglob("*.json"))) == 1

    lns = (*QUICK, "solver=lns")
    assert "to the proven optimum" in command(*lns).out
    for limit, reference in [(5, None), (6, None), (5, "best_known")]:
        assert command(*lns, f"instance.max_arrival_spread={limit}").status == 0
        tags = tracked()[-1].data.tags
        assert (tags.get("reference"), tags["rules"]) == (reference, "max_arrival_spread")
        assert tags["base_fingerprint"] == plain.fingerprint != tags["fingerprint"]


def test_a_run_with_choices_has_only_references_of_its_own_problem(command, tracked, tiny, home):
    choices = {"patterns": (((0,), (1,)), (), (), ()), "max_drivers": (None, 2, None, 2)}
    write_instance(tiny, home / "plain.json")
    write_instance(replace(tiny, **choices), home / "free.json")
    for file, solver, reference, objective in [
        ("plain", "lns", "optimal", 200_400),
        ("free", "lns", None, 200_340),
        ("free", "lns", "best_known", 200_340),
        ("free", "milp", "optimal", 200_340),
    ]:
        settings = "instance=file", f"instance.path={file}.json", f"solver={solver}"
        assert command(*QUIET, *settings, "solver.iterations=200").status == 0
        run = tracked()[-1].data
        assert (run.tags.get("reference"), run.metrics["objective"]) == (reference, objective)


def test_a_replans_last_improvement_keeps_the_cost_of_its_changes(tiny):
    start = convrptw.Solution.from_routes([[[1, 2], [1]], [[3], []], [[4], [4]]])
    result = convrptw.solve(tiny, "lns", start=start, change_cost=7, iterations=200)
    assert (result.objective, result.kpis["driver_changes"]) == (200_400, 1)
    assert improving_plans(result)[-1].objective == 200_407


def test_a_broken_store_does_not_lose_the_plan(command, home):
    (home / "mlruns").mkdir()
    (home / "mlruns/mlflow.db").write_text("not a database " * 100)
    done = command(*UNPROVEN, "hydra.run.dir=out")
    assert done.status != 0 and "cannot use the store" in done.err
    assert (home / "out/solution.json").exists()


@pytest.mark.parametrize("override", ["objective=-1", "vehicles=2", "stop=maybe", "time_limit=x"])
def test_a_bad_setting_is_named(command, override):
    done = command(*QUICK, f"reference.{override}")
    assert done.status != 0 and f"reference.{override.partition('=')[0]}" in done.err
