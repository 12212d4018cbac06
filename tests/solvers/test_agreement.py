"""Brute force, the exact solver and the MILP agree, and the heuristics reach their optimum."""

import json
import math
from dataclasses import replace
from functools import cache

import pytest

import convrptw
from convrptw.errors import ConVRPTWError, SolverError
from convrptw.formats.json_files import write_instance
from convrptw.model.rules import RULES
from convrptw.model.rules.rule import Limit
from convrptw.solvers.exact import ExactSolver
from convrptw.solvers.milp import MilpSolver
from convrptw.solvers.protocol import NoPlanError, Task
from convrptw.solvers.refusals import HONOURED_RULES
from convrptw.solving import named_solver, run_solver
from experiments.checker import measure_plan
from tests.brute_force import brute_force, wider_instance, with_driver_limits, with_patterns
from tests.factories import KINDS, random_instance
from tests.solvers.backends import BACKENDS

PROVERS = {"exact": ExactSolver, "milp": MilpSolver}


def awkward_instance(seed, customers):
    """Some have a small fleet, neighbours with no time between them, or a slow way home."""
    instance = random_instance(seed, customers, days=1 + seed // 2 % 3, kind=KINDS[seed // 4 % 3])
    travel, service = instance.travel.copy(), instance.service.copy()
    if seed % 5 == 1:
        return replace(instance, max_vehicles=2)
    if seed % 5 == 2:
        travel[1:4, 1:4], service[1:4] = 0, 0
    if seed % 5 == 3:
        travel[1, 0] = travel[0, 2] = instance.due[0]
    return replace(instance, travel=travel, service=service)


def assert_proves(optimum, instance, name, consistent, vehicle_cost, **settings):
    costs = {key: settings.pop(key, 0) for key in ("time_cost", "balance_cost")}
    solver, task = PROVERS[name](**settings), Task(instance, consistent, vehicle_cost, **costs)
    if optimum == math.inf:
        with pytest.raises(ConVRPTWError, match="has no valid plan|cannot be served"):
            run_solver(solver, task)
        return
    result = run_solver(solver, task)
    assert result.status == "optimal"
    assert result.objective == pytest.approx(optimum, abs=1e-5)


@pytest.mark.parametrize("consistent", [True, False])
@pytest.mark.parametrize("seed", range(30))
def test_every_solver_agrees_with_brute_force(seed, consistent):
    instance = awkward_instance(seed, customers=5)
    problem = {"consistent": consistent, "vehicle_cost": (100_000, 0, 25)[(seed + seed // 6) % 3]}
    optimum = brute_force(instance, **problem)
    assert_proves(optimum, instance, "exact", **problem)
    for backend in BACKENDS:
        settings = {"backend": backend, "warm_start": seed % 2 == 0}
        assert_proves(optimum, instance, "milp", **problem, **settings)
    if optimum < math.inf and seed % 5 not in (1, 3):  # there a heuristic may find no plan
        for solver in ("ts", "lns"):
            found = convrptw.solve(instance, solver, iterations=10**6, target=optimum, **problem)
            assert found.objective == pytest.approx(optimum, abs=1e-6), solver


@pytest.mark.parametrize("seed", range(20))
def test_the_printed_model_agrees_with_brute_force(seed):
    instance = awkward_instance(seed, customers=4)
    problem = {"consistent": seed % 3 > 0, "vehicle_cost": 100_000 if seed % 7 else 0}
    settings = {"tighten": False, "warm_start": False, "backend": BACKENDS[-(seed % 2)]}
    assert_proves(brute_force(instance, **problem), instance, "milp", **problem, **settings)


@pytest.mark.parametrize("seed", range(30))
def test_exact_agrees_with_brute_force_on_larger_fleets(seed):
    instance = replace(awkward_instance(seed, customers=7), capacity=30.0)
    problem = {"consistent": seed % 4 > 0, "vehicle_cost": (100_000, 0, 25)[seed % 3]}
    assert_proves(brute_force(instance, **problem), instance, "exact", **problem)


@pytest.mark.parametrize("seed", range(36))
def test_the_milp_agrees_with_brute_force_under_any_rules(seed):
    instance = wider_instance(seed)
    problem = {"consistent": seed % 2 == 0, "vehicle_cost": (100_000, 0, 25)[seed % 3]}
    settings = {"tighten": seed % 5 > 0, "backend": BACKENDS[-(seed % 7 < 2)]}
    settings["warm_start"] = seed // 2 % 2 == 0
    assert_proves(brute_force(instance, **problem), instance, "milp", **problem, **settings)


@pytest.mark.parametrize("seed", range(40))
def test_exact_agrees_with_brute_force_under_any_rules_but_the_spread(seed):
    instance = replace(wider_instance(seed, customers=5), max_arrival_spread=math.inf)
    problem = {"consistent": seed % 2 == 0, "vehicle_cost": (100_000, 0, 25)[seed % 3]}
    assert_proves(brute_force(instance, **problem), instance, "exact", **problem)


def timed_problem(seed):
    """A random instance of the wider model, with one cost on time or both."""
    consistent = seed % 2 == 0
    time_cost, balance_cost = ((1, 0), (0, 2), (0.5, 3), (4, 0.25))[seed // 2 % 4]
    instance = wider_instance(seed, customers=4 if consistent else 3)
    instance = replace(instance, safety_margin=10.0 * (seed % 5 == 1))
    problem = {"consistent": consistent, "vehicle_cost": (100_000, 0, 25)[seed % 3]}
    return instance, problem | {"time_cost": time_cost, "balance_cost": balance_cost}


@pytest.mark.parametrize("seed", range(32))
def test_the_milp_agrees_with_brute_force_under_costs_on_time(seed):
    instance, problem = timed_problem(seed)
    settings = {"tighten": seed % 5 > 0, "backend": BACKENDS[-(seed % 7 < 2)]}
    settings["warm_start"] = seed // 8 % 2 == 0
    assert_proves(brute_force(instance, **problem), instance, "milp", **problem, **settings)


@pytest.mark.parametrize("seed", range(24))
def test_exact_agrees_with_brute_force_under_a_cost_on_time_worked(seed):
    instance = replace(wider_instance(seed, 3 if seed % 2 else 5), max_arrival_spread=math.inf)
    problem = {"consistent": seed % 2 == 0, "vehicle_cost": (100_000, 0, 25)[seed % 3]}
    instance = replace(instance, safety_margin=10.0 * (seed % 5 == 1))
    problem["time_cost"] = (0.5, 4)[seed // 2 % 2]
    assert_proves(brute_force(instance, **problem), instance, "exact", **problem)


@pytest.mark.parametrize("seed", range(24))
def test_the_searches_agree_with_brute_force_under_costs_on_time(seed):
    instance, problem = timed_problem(seed)
    optimum = brute_force(instance, **problem)
    for name in ("lns", "ts"):
        if optimum == math.inf:
            with pytest.raises(ConVRPTWError):
                run_solver(named_solver(name, {"effort": 10**5}), Task(instance, **problem))
        else:
            task = Task(instance, target=optimum, **problem)
            found = run_solver(named_solver(name, {"effort": 10**7}), task)
            assert found.objective == pytest.approx(optimum, abs=1e-5), name


@cache
def problem_with_choices(seed):
    """An instance with several drivers, patterns or both; the task's settings; and the optimum."""
    customers, days = (4, 2) if seed % 3 == 1 else (3, 3)
    instance = wider_instance(seed, customers, days=days)
    if seed % 4 != 1:
        instance = with_driver_limits(instance, seed // 4)
    if seed % 4 in (1, 2):
        instance = with_patterns(instance, seed)
    instance = replace(instance, safety_margin=10.0 * (seed % 11 == 1))
    time_cost, balance_cost = ((0, 0), (1, 0), (0, 0), (0, 2), (0.5, 3))[seed % 5]
    problem = {"consistent": seed % 7 != 2, "vehicle_cost": (100_000, 0, 25)[seed // 3 % 3]}
    problem |= {"time_cost": time_cost, "balance_cost": balance_cost}
    return instance, problem, brute_force(instance, **problem)


# Most of the later seeds have an optimum between those with one driver and with any number.
CHOICE_SEEDS = (*range(16), 39, 43, 54, 64, 76, 127, 134)


@pytest.mark.parametrize("seed", CHOICE_SEEDS)
def test_the_provers_agree_with_brute_force_on_choices_of_days_and_drivers(seed):
    instance, problem, optimum = problem_with_choices(seed)
    settings = {"tighten": seed % 9 > 1, "backend": BACKENDS[-(seed % 7 < 2)]}
    assert_proves(optimum, instance, "milp", **problem, **settings, warm_start=seed // 8 % 2 == 0)
    try:
        ExactSolver(iterations=0).solve(Task(instance, **problem))
    except SolverError as error:
        if "cannot honour" in str(error):
            return
    assert_proves(optimum, instance, "exact", **problem)


@pytest.mark.parametrize("name", ["lns", "ts"])
@pytest.mark.parametrize("seed", CHOICE_SEEDS)
def test_the_searches_agree_with_brute_force_on_choices_of_days_and_drivers(seed, name, tmp_path):
    instance, problem, optimum = problem_with_choices(seed)
    if optimum == math.inf or (name == "ts" and instance.patterns):
        cause = "no valid plan|cannot be served|cannot honour the patterns|no plan"
        with pytest.raises(ConVRPTWError, match=cause):
            run_solver(named_solver(name, {"effort": 10**5}), Task(instance, **problem))
        return
    task = Task(instance, target=optimum, **problem)
    found = run_solver(named_solver(name, {"effort": 3 * 10**6}), task)

    files = tmp_path / "instance.json", tmp_path / "solution.json"
    write_instance(instance, files[0])
    found.save(files[1])
    figures = measure_plan(*(json.loads(file.read_bytes()) for file in files))
    assert task.objective.value(figures) == pytest.approx(found.objective, abs=1e-5)
    assert found.objective == pytest.approx(optimum, abs=1e-5)


@pytest.mark.parametrize("solver", ["exact", "milp"])
def test_a_week_without_orders_is_optimal_with_no_vehicle(tiny, solver):
    result = convrptw.solve(replace(tiny, demand=tiny.demand * 0), solver)
    assert (result.status, result.objective, result.vehicles) == ("optimal", 0, 0)


class MostVisits(Limit):
    """A rule that neither solver knows of, and that every instance uses."""

    key = "max_visits"

    def value(self, instance):
        return 3.0


@pytest.fixture
def with_a_new_rule(tiny, monkeypatch):
    for module in ("convrptw.model.rules", "convrptw.model.instance"):
        monkeypatch.setattr(f"{module}.RULES", (*RULES, MostVisits()))
    return replace(tiny)  # a copy, which has not yet listed its rules


@pytest.mark.parametrize("solver", PROVERS)
@pytest.mark.parametrize("spread", [math.inf, 5.0])
def test_a_new_rule_is_refused_by_name(with_a_new_rule, solver, spread, monkeypatch):
    for search in ("solver=lns", "solver=ts"):
        monkeypatch.setitem(HONOURED_RULES, search, (*HONOURED_RULES[search], "max_visits"))
    instance = replace(with_a_new_rule, max_arrival_spread=spread)
    rules = "max_arrival_spread and " * (solver == "exact" and spread == 5) + "max_visits"
    with pytest.raises(SolverError) as refusal:
        convrptw.solve(instance, solver)
    assert str(refusal.value) == (
        f"solver={solver} cannot honour the {rules} of {instance.name}. "
        "Use solver=lns or solver=ts."
    )


@pytest.mark.parametrize("solver", ["lns", "ts"])
def test_the_searches_refuse_a_rule_that_the_core_lacks(with_a_new_rule, solver):
    with pytest.raises(SolverError, match="cannot honour the max_visits of [^ ]*$"):
        convrptw.solve(with_a_new_rule, solver)


def test_a_new_limit_that_is_honoured_is_named_if_there_is_no_plan(with_a_new_rule, monkeypatch):
    monkeypatch.setitem(HONOURED_RULES, "solver=exact", ("max_visits",))
    with pytest.raises(NoPlanError, match="no valid plan with .*max_visits = 3 and max_vehicles"):
        ExactSolver().solve(Task(replace(with_a_new_rule, max_vehicles=1)))


def test_the_honoured_rules_exist():
    assert set().union(*HONOURED_RULES.values()) <= {rule.name for rule in RULES}
