"""Optima with several drivers or a choice of days that are known without brute force."""

import csv
import json
import math
import sys
from dataclasses import replace
from importlib import import_module

import pytest

import convrptw
from convrptw.errors import SolverError
from convrptw.runs.optima import optimum_of
from convrptw.solvers.lns import LargeNeighbourhoodSearch
from convrptw.solvers.milp import MilpSolver
from convrptw.solvers.milp.formulation import build_model
from convrptw.solvers.protocol import NoPlanError, Task
from convrptw.solvers.refusals import refuse_unhonoured_rules
from convrptw.solving import run_solver
from tests.solvers.backends import BACKENDS
from tests.solvers.test_time_optima import assert_optimum, instance_of

each_form = pytest.mark.parametrize(
    "milp", [MilpSolver(backend=BACKENDS[0]), MilpSolver(backend="highs", tighten=False)]
)
EITHER_DAY = ((0,), (1,))


@pytest.fixture
def three_days(tiny):
    return tiny.select(days=[0, 1, 0])


@each_form
@pytest.mark.parametrize(("limit", "drivers"), [(1, 1), (2, 2), (3, 2), (4, 4)])
def test_one_customer_may_have_several_drivers_to_shorten_the_weeks(milp, limit, drivers):
    """Each of four trips takes 20. Three drivers would leave the longest week at 40."""
    instance = instance_of([[0, 10], [10, 0]], [[1] * 4], [0, 0], [99, 99], max_drivers=(limit,))
    task = Task(instance, vehicle_cost=5, balance_cost=1)
    result = assert_optimum(milp, task, 5 * drivers + 80 + 80 / drivers)
    model = build_model(task, 1, 4, milp.tighten)
    assert model.plan(model.start_values(result.solution)).vehicles == drivers


@each_form
@pytest.mark.parametrize("schedule", ["earliest", "flexible"])
@pytest.mark.parametrize("window", [(0, 50), (70, 60), (0, 5), (195, 300), (400, 500)])
def test_a_day_that_is_not_chosen_constrains_nothing(milp, schedule, window):
    """A would like to join B on day 1. Its window then is too early, reversed or out of reach."""
    ready, due = [[0] * 3, [window[0], 100, 100], [0] * 3], [[200] * 3, [window[1], 100, 100]]
    rules = {"schedule": schedule, "max_arrival_spread": 0.0, "patterns": (((0, 2), (1, 2)), ())}
    travel = [[0, 10, 10], [10, 0, 1], [10, 1, 0]]
    instance = instance_of(travel, [[1, 1, 1], [1, 0, 0]], ready, [*due, [200] * 3], **rules)
    result = assert_optimum(milp, Task(instance, vehicle_cost=0), 60)
    assert result.solution.visited(instance)[1].tolist() == [False, True, True]


@each_form
def test_a_customer_without_a_certain_day_is_visited_all_the_same(milp):
    instance = instance_of([[0, 10], [10, 0]], [[1, 1]], [0, 0], [99, 99], patterns=(EITHER_DAY,))
    assert_optimum(milp, Task(instance, vehicle_cost=5), 25)


def test_no_plan_is_explained_by_the_choices_that_there_are(tiny):
    choices = {"max_drivers": (1, 1, 1, 2), "patterns": ((), ((0,),), (), ())}
    rules = "its limits on drivers per customer, its choices of days and max_vehicles = 1"
    with pytest.raises(NoPlanError, match=f"no valid plan with {rules}"):
        MilpSolver().solve(Task(replace(tiny, max_vehicles=1, **choices)))


def test_exact_takes_the_limits_on_drivers_that_make_no_difference():
    instance = convrptw.generate("R101")
    visits = instance.needs_visit.sum(axis=1)[1:].tolist()
    one, free = (convrptw.solve(instance, "exact", consistent=flag) for flag in (True, False))
    assert free.objective < one.objective
    for limits, consistent in [([2] * 10, False), (visits, True), ([math.inf] * 10, True)]:
        raised = replace(instance, max_drivers=tuple(limits))
        result = convrptw.solve(raised, "exact", consistent=consistent)
        assert (result.status, result.objective) == ("optimal", free.objective)
        assert result.solution.consistent == consistent


def test_exact_takes_a_single_pattern_and_a_second_driver_for_a_single_visit(tiny):
    instance = replace(tiny, max_drivers=(None, 2, None, None), patterns=(((0,),), (), (), ()))
    result = convrptw.solve(instance, "exact")
    assert (result.status, result.travel_time) == ("optimal", 340)


def test_a_refusal_names_the_rule_and_only_solvers_that_take_the_task(three_days):
    def refusal(solver, instance, **settings):
        with pytest.raises(SolverError) as error:
            convrptw.solve(instance, solver, **settings)
        return str(error.value)

    milp = "Use solver=milp for a proof on a small instance, or solver=lns"
    two_drivers = replace(three_days, max_drivers_per_customer=2)
    assert refusal("exact", two_drivers) == (
        f"solver=exact cannot honour the max_drivers_per_customer of tiny. {milp} or solver=ts."
    )
    patterns = replace(two_drivers, patterns=(EITHER_DAY, (), (), ()))
    for solver in ("exact", "ts"):
        assert refusal(solver, patterns, consistent=False) == (
            f"solver={solver} cannot honour the patterns of tiny. {milp}."
        )
    start = convrptw.Solution.from_routes([[[1, 2], [], [2]], [[3, 4], [4], [3, 4]]])
    with pytest.raises(SolverError, match=r"^Mine cannot honour the patterns.* Use solver=lns\.$"):
        refuse_unhonoured_rules(Task(patterns, start=start, change_cost=1), "Mine")


def test_a_milp_that_is_stopped_at_once_still_has_a_plan_with_patterns(tiny):
    instance = replace(tiny, patterns=(EITHER_DAY, (), (), EITHER_DAY))
    result = convrptw.solve(instance, "milp", iterations=0, warm_start=False)
    assert (result.status, result.outcome.stopped_by) == ("feasible", "iterations")


def test_no_optimum_serves_a_problem_with_other_choices(tmp_path, monkeypatch):
    monkeypatch.setattr("convrptw.runs.optima.user_cache_path", lambda _: tmp_path)
    plain = convrptw.generate("R101")  # both of its optima are in the library
    one, free = (optimum_of(Task(plain, consistent), 0) for consistent in (True, False))
    two_drivers = replace(plain, max_drivers_per_customer=2)
    any_drivers = replace(plain, max_drivers_per_customer=math.inf)
    assert optimum_of(Task(any_drivers), 0) is None
    assert optimum_of(Task(two_drivers, consistent=False), 10) == free != one
    assert optimum_of(Task(any_drivers), 10) == free
    assert optimum_of(Task(two_drivers), 10) is None
    assert optimum_of(Task(replace(plain, max_drivers=(2, *[None] * 9))), 10) is None
    assert optimum_of(Task(replace(plain, patterns=(EITHER_DAY, *[()] * 9))), 10) is None


@pytest.fixture
def benchmark_tasks(bench):
    """By its file, each task of the benchmark, with its optimum as the target."""
    tasks = {}
    for row in csv.DictReader((bench / "choices/references.csv").read_text("utf-8").splitlines()):
        file = bench / f"choices/{row['name']}.json"
        costs = {key: float(row[key]) for key in ("time_cost", "balance_cost")}
        tasks[file] = Task(convrptw.read(file), target=float(row["objective"]), **costs)
    assert len(tasks) == 20
    return tasks


def test_the_lns_reaches_the_optima_of_the_benchmark(benchmark_tasks, bench, tmp_path, monkeypatch):
    monkeypatch.syspath_prepend(bench)
    monkeypatch.setattr(sys, "dont_write_bytecode", True)  # the folder is not ours
    their_objective = import_module("check_wider").objective  # it checks the plan first
    saved = tmp_path / "solution.json"
    for file, task in benchmark_tasks.items():
        result = run_solver(LargeNeighbourhoodSearch(effort=10**8), task)
        assert result.objective == pytest.approx(task.target, abs=1e-5), file.name
        result.save(saved)
        documents = (json.loads(path.read_bytes()) for path in (file, saved))
        theirs = their_objective(*documents, task.vehicle_cost, task.time_cost, task.balance_cost)
        assert theirs == pytest.approx(result.objective, abs=1e-6), file.name
