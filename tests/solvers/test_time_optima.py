"""Optima under `time_cost` and `balance_cost` that are known without brute force."""

import json
from dataclasses import replace

import numpy as np
import pytest

from convrptw.errors import SolverError
from convrptw.formats.json_files import write_instance
from convrptw.model.instance import Instance
from convrptw.runs.optima import optimum_of
from convrptw.solvers.exact import ExactSolver
from convrptw.solvers.milp import MilpSolver
from convrptw.solvers.milp.formulation import build_model
from convrptw.solvers.protocol import Task
from convrptw.solving import run_solver
from experiments.checker import measure_plan
from tests.brute_force import brute_force
from tests.solvers.backends import BACKENDS

each_backend = pytest.mark.parametrize("backend", BACKENDS)


def instance_of(travel, orders, ready, due, **rules):
    """`orders` is by customer and day. Visits take no time, and any of them fit in one van."""
    demand = np.pad(np.array(orders, float), ((1, 0), (0, 0)))
    return Instance(
        name="by hand",
        ids=tuple("ABCD"[: len(orders)]),
        capacity=10.0,
        demand=demand,
        service=demand * 0,
        ready=np.array(ready, float),
        due=np.array(due, float),
        travel=np.array(travel, float),
        **rules,
    )


def assert_optimum(solver, task, objective):
    result = run_solver(solver, task)
    assert (result.status, result.objective) == ("optimal", pytest.approx(objective))
    costs = task.vehicle_cost, task.time_cost, task.balance_cost
    assert brute_force(task.instance, task.consistent, *costs) == pytest.approx(objective)
    return result


@pytest.mark.parametrize("solver", [ExactSolver(), MilpSolver(backend="highs")])
@pytest.mark.parametrize(
    ("schedule", "route", "objective"),
    [("earliest", (1, 2, 3, 4), 50 + 2 * 110), ("flexible", (2, 1, 3, 4), 60 + 2 * 100)],
)
def test_a_detour_pays_only_if_the_driver_may_then_leave_later(solver, schedule, route, objective):
    """A, B, C must leave by 0 to reach B. B, A, C can leave at 10, and so waits less for D."""
    travel = np.full((5, 5), 1000.0)
    travel[(0, 1, 2, 0, 2, 1, 3, 4), (1, 2, 3, 2, 1, 3, 4, 0)] = 10, 10, 10, 10, 10, 20, 10, 10
    windows = [0, 0, 0, 0, 100], [500, 500, 20, 500, 500]
    instance = instance_of(travel, [[1]] * 4, *windows, schedule=schedule)
    result = assert_optimum(solver, Task(instance, vehicle_cost=0, time_cost=2), objective)
    assert result.solution.routes == ((route,),)


@each_backend
def test_a_wait_that_the_spread_limit_forces_is_paid(backend, tmp_path):
    """B is served at 20 and C at 100. A, at one time on both days, adds a wait to one of them."""
    windows = [0, 0, 20, 100], [500, 500, 20, 100]
    orders = [[1, 1], [1, 0], [0, 1]]
    rules = {"schedule": "flexible", "max_arrival_spread": 0.0}
    instance = instance_of(10 - 10 * np.eye(4), orders, *windows, **rules)
    task = Task(instance, vehicle_cost=1000, time_cost=1, balance_cost=2)
    result = assert_optimum(MilpSolver(backend=backend), task, 1000 + 60 + 3 * 120)
    files = tmp_path / "instance.json", tmp_path / "solution.json"
    write_instance(instance, files[0])
    result.save(files[1])
    figures = measure_plan(*(json.loads(file.read_bytes()) for file in files))
    assert figures == pytest.approx((1, 60, 120, 120))


@each_backend
def test_the_baseline_takes_a_driver_for_each_day_if_that_shortens_the_longest_week(backend):
    instance = instance_of([[0, 10], [10, 0]], [[1, 1, 1]], [0, 0], [100, 100])
    task = Task(instance, consistent=False, vehicle_cost=5, balance_cost=1)
    result = assert_optimum(MilpSolver(backend=backend), task, 3 * 5 + 60 + 20)
    # Such a plan can also be a warm start, though the same customer has several vehicles.
    model = build_model(task, 1, 3, tighten=True)
    assert model.plan(model.start_values(result.solution)).vehicles == 3


def test_exact_refuses_balance_by_name_and_so_no_optimum_is_given_on_demand(tiny):
    task = Task(tiny, time_cost=1, balance_cost=1)
    with pytest.raises(SolverError, match="exact cannot honour balance_cost.*milp.*lns.*ts"):
        run_solver(ExactSolver(), task)
    assert optimum_of(task, time_limit=10) is None


def test_exact_refuses_a_spread_limit_that_could_force_a_paid_wait(tiny):
    instance = replace(tiny, schedule="flexible", max_arrival_spread=5.0)
    with pytest.raises(SolverError, match="cannot honour the max_arrival_spread.*milp"):
        run_solver(ExactSolver(), Task(instance, time_cost=1))
