import gc
import os
import signal
from dataclasses import replace

import numpy as np
import pytest

import convrptw
from convrptw.errors import InputError, SolverError
from convrptw.model.instance import Instance
from convrptw.solvers.exact import ExactSolver
from convrptw.solvers.exact.weeks import WeekTable
from convrptw.solvers.protocol import Task
from convrptw.solving import run_solver
from experiments.instances import cases


@pytest.fixture(scope="module")
def wide_windows():
    return convrptw.generate("RC208", customers=20)


def test_the_optimum_that_can_be_checked_by_hand(tiny):
    result = convrptw.solve(tiny, "exact")
    assert (result.status, result.vehicles, result.travel_time) == ("optimal", 2, 400)
    assert result.outcome.history[-1].objective == result.objective


@pytest.mark.parametrize("consistent", [True, False])
def test_it_proves_the_recorded_optima(consistent):
    for group, stride in (("edge", 1), ("n10", 1), ("n20", 6)):
        for case in cases(group, consistent)[::stride]:
            result = convrptw.solve(case.instance, "exact", consistent=consistent)
            expected = "optimal", case.vehicles, pytest.approx(case.travel_time, abs=1e-6)
            assert (result.status, result.vehicles, result.travel_time) == expected


def test_tables_of_several_blocks_agree_with_the_milp():
    instance = convrptw.generate("R101", customers=18)
    exact, milp = (convrptw.solve(instance, solver) for solver in ("exact", "milp"))
    assert (exact.status, exact.objective) == (milp.status, milp.objective)


def test_a_route_of_more_than_twenty_visits_keeps_its_order():
    order = tuple(np.random.default_rng(0).permutation(22) + 1)
    travel = np.full((23, 23), 1000.0)
    travel[(0, *order), (*order, 0)] = 1
    demand = np.append(0.0, np.ones(22))[:, None]
    chain = Instance(
        name="chain",
        ids=tuple(map(str, range(22))),
        capacity=22.0,
        demand=demand,
        service=demand * 0,
        ready=np.zeros(23),
        due=np.full(23, 100.0),
        travel=travel,
    )
    result = convrptw.solve(chain, "exact")
    assert (result.status, result.solution.routes) == ("optimal", ((order,),))


@pytest.mark.parametrize("consistent", [True, False])
@pytest.mark.parametrize(
    ("limit", "stopped_by"),
    [
        ({"time_limit": 0}, "time"),
        ({"iterations": 1}, "iterations"),
        ({"memory_gb": 0.02}, "memory"),
    ],
)
def test_at_a_limit_the_plan_is_only_feasible(wide_windows, consistent, limit, stopped_by):
    if "memory_gb" in limit and not consistent:
        limit = {"memory_gb": 0.01}  # the baseline's tables are smaller
    result = convrptw.solve(wide_windows, "exact", consistent=consistent, **limit)
    assert (result.status, result.outcome.stopped_by) == ("feasible", stopped_by)


def test_a_start_that_meets_the_target_is_returned_without_a_proof(wide_windows):
    start = convrptw.solve(wide_windows, "ts", iterations=5)
    result = convrptw.solve(wide_windows, "exact", start=start, target=start.objective)
    assert (result.status, result.outcome.stopped_by) == ("feasible", "target")
    assert result.solution == start.solution


def test_a_start_does_not_change_the_optimum():
    instance = convrptw.generate("R102", customers=12)
    for consistent in (True, False):
        cold = convrptw.solve(instance, "exact", consistent=consistent)
        for start in (cold, convrptw.solve(instance, "ts", iterations=0, consistent=False)):
            warm = convrptw.solve(instance, "exact", consistent=consistent, start=start)
            assert (warm.status, warm.objective) == ("optimal", cold.objective)


def test_ctrl_c_keeps_the_best_plan(wide_windows):
    start, seen = convrptw.solve(wide_windows, "ts", iterations=5), []

    def interrupt_once(progress):
        seen.append(progress)
        if len(seen) == 3:
            os.kill(os.getpid(), signal.SIGINT)

    task = Task(wide_windows, start=start.solution, observer=interrupt_once)
    result = run_solver(ExactSolver(), task)
    assert (result.status, result.outcome.stopped_by) == ("feasible", "interrupt")
    assert result.objective <= start.objective


def test_the_tables_are_freed_without_waiting_for_the_garbage_collector():
    instance = convrptw.generate("R101")
    convrptw.solve(instance, "exact")  # compiling can leave cycles behind
    gc.collect()
    gc.disable()
    try:
        convrptw.solve(instance, "exact")
        assert not any(type(one) is WeekTable for one in gc.get_objects())
    finally:
        gc.enable()


def test_a_large_instance_is_refused_with_advice():
    with pytest.raises(SolverError, match="100 customers do not fit .* solver=lns"):
        convrptw.solve(convrptw.generate("R101", customers=100), "exact")


def test_a_fleet_that_is_too_small_is_named():
    instance = replace(convrptw.generate("R101"), max_vehicles=3)
    with pytest.raises(SolverError, match="has no valid plan with .*max_vehicles = 3"):
        convrptw.solve(instance, "exact")
    with pytest.raises(SolverError, match="the time limit before a valid plan"):
        convrptw.solve(instance, "exact", time_limit=0)


@pytest.mark.parametrize("key", ["time_limit", "iterations", "memory_gb"])
def test_negative_limits_are_refused(key):
    with pytest.raises(InputError, match=key):
        ExactSolver(**{key: -1})


def test_a_spread_limit_is_refused_by_name_unless_it_cannot_bind(tiny):
    with pytest.raises(SolverError, match="cannot honour the max_arrival_spread.*milp.*lns.*ts"):
        convrptw.solve(replace(tiny, max_arrival_spread=59.0), "exact")
    within_the_windows = replace(tiny, max_arrival_spread=60.0)
    one_day = replace(tiny.select(days=[0]), max_arrival_spread=0.0)
    for instance, travel_time in ((within_the_windows, 400), (one_day, 240)):
        result = convrptw.solve(instance, "exact")
        assert (result.status, result.travel_time) == ("optimal", travel_time)


def test_a_dearer_and_later_path_is_kept_if_it_lets_the_shift_start_later():
    """A, B, C must leave by 0 to reach B. B, A, C can leave at 10, and so waits less for D."""
    travel = np.full((5, 5), 1000.0)
    travel[(0, 1, 2, 0, 2, 1, 3, 4), (1, 2, 3, 2, 1, 3, 4, 0)] = 10, 10, 10, 10, 10, 20, 10, 10
    demand = np.append(0.0, np.ones(4))[:, None]
    instance = Instance(
        name="late start",
        ids=tuple("ABCD"),
        capacity=4.0,
        demand=demand,
        service=demand * 0,
        ready=np.array([0.0, 0, 0, 0, 100]),
        due=np.array([500.0, 500, 20, 500, 500]),
        travel=travel,
        schedule="flexible",
    )
    for longest, route in ((110.0, (1, 2, 3, 4)), (100.0, (2, 1, 3, 4))):
        result = convrptw.solve(replace(instance, max_duration=longest), "exact")
        assert (result.status, result.solution.routes) == ("optimal", ((route,),))


def test_each_kind_of_driver_counts_toward_the_memory(wide_windows):
    roster = tuple(convrptw.Driver(id=str(due), due=float(due)) for due in range(900, 910))
    with pytest.raises(SolverError, match="for each of 10 kinds of driver, do not fit"):
        convrptw.solve(replace(wide_windows, drivers=roster), "exact", memory_gb=0.1)
