import os
import signal
import sys
from dataclasses import replace
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest
from scipy.sparse import csr_matrix

import convrptw
from convrptw.errors import InputError, SolverError
from convrptw.model.instance import Instance
from convrptw.solvers.milp import MilpSolver, highs
from convrptw.solvers.milp.formulation import build_model
from convrptw.solvers.milp.programme import BackendRequest
from convrptw.solvers.protocol import NoPlanError, Task
from convrptw.solving import run_solver
from tests.brute_force import RULES, brute_force, wider_instance
from tests.factories import KINDS, random_instance
from tests.solvers.backends import BACKENDS

each_backend = pytest.mark.parametrize("backend", BACKENDS)


@pytest.fixture(scope="module")
def hard():
    return convrptw.generate("RC208")


@pytest.fixture(scope="module")
def beyond_the_licence():
    gurobipy = pytest.importorskip("gurobipy")
    with gurobipy.Env(params={"OutputFlag": 0}) as env, gurobipy.Model(env=env) as model:
        model.addVars(2001)
        try:
            model.optimize()
        except gurobipy.GurobiError:
            return convrptw.generate("C104", customers=20)
    pytest.skip("this Gurobi licence has no size limit")


@each_backend
@pytest.mark.parametrize("tighten", [True, False])
def test_the_optimum_that_can_be_checked_by_hand(tiny, backend, tighten):
    result = convrptw.solve(tiny, "milp", backend=backend, tighten=tighten, warm_start=False)
    assert (result.status, result.vehicles, result.travel_time) == ("optimal", 2, 400)
    assert (result.outcome.metrics["bound"], result.outcome.metrics["mip_gap"]) == (200_400, 0)
    assert result.outcome.notes["backend"] == backend


def test_auto_says_which_back_end_it_took_and_why(tiny, beyond_the_licence):
    assert convrptw.solve(tiny, "milp").outcome.notes["backend"].startswith("gurobi, as its")
    result = convrptw.solve(beyond_the_licence, "milp", time_limit=2)
    assert result.outcome.notes["backend"].startswith("highs, as Gurobi's licence does not admit")


def test_asking_for_gurobi_beyond_its_licence_names_the_way_out(beyond_the_licence):
    with pytest.raises(SolverError, match=r"does not admit [\d,]+ variables.*backend=highs"):
        convrptw.solve(beyond_the_licence, "milp", backend="gurobi")


def test_a_run_says_when_it_used_the_evaluation_licence(tiny, beyond_the_licence, capfd):
    assert "no production use" in convrptw.solve(tiny, "milp").outcome.notes["licence"]
    assert "licence" not in convrptw.solve(tiny, "milp", backend="highs").outcome.notes
    assert capfd.readouterr().out == ""


@pytest.mark.parametrize(
    ("setting", "stopped_by"),
    [
        ("WorkLimit 0.01", "work"),
        ("SoftMemLimit 0.0001", "memory"),
        ("MemLimit 0.0001", "memory"),
        ("SolutionLimit 1", "solutions"),
        ("IterationLimit 5", "iterations"),
        ("BestObjStop 1e9", "objective"),
        ("Cutoff 10", "objective"),
        ("Cutoff 100100", "objective"),
    ],
)
def test_a_limit_from_gurobi_env_keeps_the_plan(
    hard, tmp_path, monkeypatch, capfd, setting, stopped_by
):
    pytest.importorskip("gurobipy")
    monkeypatch.chdir(tmp_path)
    (tmp_path / "gurobi.env").write_text(f"{setting}\n")
    result = convrptw.solve(hard, "milp", backend="gurobi", warm_start=False)
    assert (result.status, result.outcome.stopped_by) == ("feasible", stopped_by)
    assert 100_000 < result.outcome.metrics["bound"] < 100_662 <= result.objective
    assert capfd.readouterr().out == ""


def test_auto_works_without_gurobi(tiny, monkeypatch):
    monkeypatch.setitem(sys.modules, "gurobipy", None)
    result = convrptw.solve(tiny, "milp")
    assert result.status == "optimal"
    assert result.outcome.notes["backend"].startswith("highs, as Gurobi cannot start")


@each_backend
@pytest.mark.parametrize(
    ("limit", "stopped_by"), [({"time_limit": 0}, "time"), ({"iterations": 1}, "iterations")]
)
def test_at_a_limit_the_plan_is_feasible_and_the_bound_holds(hard, backend, limit, stopped_by):
    result = convrptw.solve(hard, "milp", backend=backend, warm_start=False, **limit)
    bound, mip_gap = result.outcome.metrics["bound"], result.outcome.metrics["mip_gap"]
    assert (result.status, result.outcome.stopped_by) == ("feasible", stopped_by)
    assert 100_000 < bound < convrptw.solve(hard, "exact").objective
    assert mip_gap == pytest.approx(1 - bound / result.objective)


@each_backend
def test_the_target_stops_the_back_end(hard, backend):
    result = convrptw.solve(hard, "milp", backend=backend, warm_start=False, target=150_000)
    assert (result.status, result.outcome.stopped_by) == ("feasible", "target")


@each_backend
def test_ctrl_c_keeps_the_best_plan(hard, backend):
    bounds = []

    def interrupt_once(progress):
        if progress.bound is not None:
            bounds.append(progress.bound)
            if len(bounds) == 2:
                os.kill(os.getpid(), signal.SIGINT)

    result = run_solver(MilpSolver(backend=backend), Task(hard, observer=interrupt_once))
    assert (result.status, result.outcome.stopped_by) == ("feasible", "interrupt")
    assert bounds == sorted(bounds)


@each_backend
def test_a_route_that_is_late_within_the_back_ends_tolerance_is_cut_off(backend):
    travel = np.array([[0, 9, 9, 9], [9, 0, 1, 1], [9, 1, 0, 1], [9, 1, 1, 0]]) * 1e5
    demand = np.array([[0.0], [1], [1], [1]])
    instance = Instance(
        name="close",
        ids=("A", "B", "C"),
        capacity=3.0,
        demand=demand,
        service=demand * 0,
        ready=np.zeros(4),
        due=np.array([3e6, *[11e5 - 1e-3] * 3]),
        travel=travel,
    )
    settings = {"backend": backend, "tighten": False, "warm_start": False}
    result = convrptw.solve(instance, "milp", **settings)
    assert (result.status, result.vehicles) == ("optimal", 2)


@pytest.mark.parametrize("tighten", [True, False])
@pytest.mark.parametrize("seed", range(12))
def test_a_warm_start_satisfies_every_constraint_without_times(seed, tighten):
    instance, consistent = random_instance(seed, 9, kind=KINDS[seed % 3]), seed % 4 > 0
    plan = convrptw.solve(instance, "ts", iterations=3, consistent=consistent).solution
    model = build_model(Task(instance, consistent), 1, plan.vehicles + 1, tighten)
    model.ensureRowwise()
    start, lp = model.start_values(plan), model.getLp()
    values = np.array([start.get(index, np.nan) for index in range(lp.num_col_)])
    assert not (values < lp.col_lower_).any()
    cost = np.nansum(values * lp.col_cost_)
    assert cost == pytest.approx(plan.objective(instance, 100_000), abs=1e-6)
    rows = lp.a_matrix_
    sums = csr_matrix((rows.value_, rows.index_, rows.start_), (lp.num_row_, lp.num_col_)) @ values
    assert not np.isnan(sums).all()
    for name, lower, value, upper in zip(lp.row_names_, lp.row_lower_, sums, lp.row_upper_):
        if not np.isnan(value):  # else the constraint has a time in it
            assert value == upper if lower == upper else value < upper + 1e-6, name


@pytest.mark.parametrize("seed", range(12))
def test_a_warm_start_can_be_given_times_under_the_wider_rules(seed):
    task = Task(wider_instance(seed, rules=RULES[seed % 2 : -1]), consistent=seed % 3 > 0)
    try:
        plan = MilpSolver(backend=BACKENDS[0]).solve(task).solution
    except NoPlanError:
        assert brute_force(task.instance, task.consistent) == np.inf
        return
    model = build_model(task, 1, plan.vehicles + 1, tighten=seed % 5 > 0)
    values, lp = model.start_values(plan), model.getLp()
    for variable, value in values.items():
        assert lp.col_lower_[variable] <= value <= lp.col_upper_[variable]
        model.changeColBounds(variable, value, value)
    request = BackendRequest(start={}, seconds=60, nodes=1, threads=1, seed=0)
    silent = SimpleNamespace(found=lambda values: None, wants_stop=lambda bound, nodes: False)
    assert values
    assert highs.solve(model, request, silent).values is not None


@each_backend
def test_arrivals_that_spread_within_the_back_ends_tolerance_are_cut_off(backend):
    """By way of B, the visit to A starts 0.001 later than on the day without B."""
    travel = np.array([[0, 9e5, 5e5], [9e5, 0, 2e6], [5e5, 4e5 + 1e-3, 0]])
    demand = np.array([[0.0, 0], [1, 1], [1, 0]])
    instance = Instance(
        name="close",
        ids=("A", "B"),
        capacity=2.0,
        demand=demand,
        service=demand * 0,
        ready=np.zeros(3),
        due=np.full(3, 3e6),
        travel=travel,
        max_arrival_spread=0.0,
    )
    result = convrptw.solve(instance, "milp", backend=backend, tighten=False, warm_start=False)
    assert (result.status, result.vehicles) == ("optimal", 2)


def test_a_plan_read_off_the_baselines_model_is_not_held_to_one_driver(tiny):
    plan = convrptw.solve(tiny, "exact", consistent=False).solution
    model = build_model(Task(tiny, consistent=False), 1, plan.vehicles, tighten=True)
    values = model.start_values(plan)
    read = model.plan(values)
    assert (read.consistent, read.travel_time(tiny)) == (False, plan.travel_time(tiny))


def test_no_plan_is_explained_by_the_rules_in_force(tiny):
    roster = convrptw.Driver(id="Ann"), convrptw.Driver(id="Bo", days_off=(1,))
    instance = replace(tiny, drivers=roster, max_duration=190.0, max_arrival_spread=5.0)
    rules = "a roster of 2, schedule = earliest, max_duration = 190 and max_arrival_spread = 5$"
    with pytest.raises(NoPlanError, match=f"no valid plan with one driver per customer, {rules}"):
        MilpSolver().solve(Task(instance))


@pytest.mark.parametrize("name", ["model.lp", "new/model.mps"])
def test_an_exported_model_has_the_same_optimum(tiny, tmp_path, name):
    gurobipy = pytest.importorskip("gurobipy")
    result = convrptw.solve(tiny, "milp", backend="highs", export=tmp_path / name)
    with gurobipy.Env(params={"OutputFlag": 0}) as env:
        model = gurobipy.read(str(tmp_path / name), env)
        model.optimize()
        assert model.ObjVal == pytest.approx(result.objective)
        assert model.NumVars == result.outcome.metrics["variables"]
        assert model.getVarByName("z_1").Obj == 100_000


def test_an_export_that_cannot_be_written_says_why(tiny, tmp_path):
    (tmp_path / "taken.lp").mkdir()
    with pytest.raises(InputError, match="cannot write .*taken.lp"):
        convrptw.solve(tiny, "milp", export=tmp_path / "taken.lp")


def test_highs_takes_any_number_of_threads_in_turn(tiny):
    for threads in (2, 1):
        assert convrptw.solve(tiny, "milp", backend="highs", threads=threads).status == "optimal"


@each_backend
def test_a_fleet_that_is_too_small_is_named(backend):
    instance = replace(convrptw.generate("R101"), max_vehicles=3)
    with pytest.raises(SolverError, match="has no valid plan with .*max_vehicles = 3"):
        convrptw.solve(instance, "milp", backend=backend)


def test_a_coefficient_that_highs_cannot_take_is_refused_and_not_dropped(tiny):
    with pytest.raises(SolverError, match="HiGHS refused the model"):
        convrptw.solve(replace(tiny, capacity=1e15), "milp", backend="highs")


@pytest.mark.parametrize("tighten", [True, False])
@pytest.mark.parametrize("number_type", [np.int64, np.float32])
def test_arrays_of_other_numbers_give_the_same_optimum(tiny, number_type, tighten):
    fields = ("demand", "service", "ready", "due", "travel")
    arrays = {name: getattr(tiny, name).astype(number_type) for name in fields}
    limits = {"max_duration": number_type(190), "max_arrival_spread": number_type(50)}
    settings = {"backend": "highs", "tighten": tighten, "vehicle_cost": number_type(1000)}
    expected = convrptw.solve(replace(tiny, **limits), "milp", **settings)
    result = convrptw.solve(replace(tiny, **arrays, **limits), "milp", **settings)
    assert (result.status, result.objective) == ("optimal", expected.objective)


def test_the_model_imports_nothing_from_the_route_core():
    sources = Path(highs.__file__).parent.glob("*.py")
    assert [file.name for file in sources if "solvers.core" in file.read_text("utf-8")] == []


def test_a_huge_model_is_refused_with_advice():
    with pytest.raises(SolverError, match="too large for solver=milp.*solver=lns"):
        convrptw.solve(convrptw.generate("R1_2_1", customers=200), "milp")


@pytest.mark.parametrize(
    "setting", [{"backend": "cplex"}, {"tighten": "no"}, {"threads": 0}, {"export": "model.txt"}]
)
def test_bad_settings_are_named(setting):
    with pytest.raises(InputError, match=next(iter(setting))):
        MilpSolver(**setting)
