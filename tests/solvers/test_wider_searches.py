"""The LNS and the tabu search under the rules of the wider model."""

import math
from dataclasses import replace
from random import Random

import numpy as np
import pytest

from convrptw import ConVRPTWError, Driver, Solution, generate, read, solve
from convrptw.model.feasibility import violations
from convrptw.solvers.compiling import by_reference, kernel
from convrptw.solvers.core.construction import refresh_plan
from convrptw.solvers.core.plan import clone, empty_plan, to_solution, write_routes
from convrptw.solvers.core.problem import compile_task
from convrptw.solvers.core.spread import spread_excess
from convrptw.solvers.lns.workspace import Cooling, Stage
from convrptw.solvers.protocol import Task
from experiments.harness import check_independently
from tests.brute_force import brute_force, wider_instance
from tests.solvers.recompute import advance_to, workspace_of

ALL_RULES = {
    "schedule": "flexible",
    "max_duration": 500,
    "max_arrival_spread": 60,
    "drivers": 12,
    "restricted_share": 0.2,
    "load_kinds": 2,
    "call_share": 0.1,
    "window_shift": 10,
}


def objective_or_infinity(instance, solver, **settings):
    try:
        result = solve(instance, solver, **settings)
    except ConVRPTWError as error:
        assert "ended without a valid plan" not in str(error)
        return math.inf
    check_independently(instance, result.solution)
    return result.objective


@pytest.mark.parametrize("consistent", [True, False])
@pytest.mark.parametrize("seed", range(40))
def test_the_lns_agrees_with_brute_force_and_the_tabu_search_finds_a_plan(seed, consistent):
    instance = wider_instance(seed, customers=4 + consistent)
    problem = {"consistent": consistent, "vehicle_cost": (100_000, 0, 25)[seed % 3]}
    optimum = brute_force(instance, **problem)
    if optimum == math.inf:
        assert objective_or_infinity(instance, "lns", effort=10**5, **problem) == math.inf
        return
    found = objective_or_infinity(instance, "lns", effort=3 * 10**7, target=optimum, **problem)
    assert found == pytest.approx(optimum, abs=1e-5)
    limits = {"effort": 10**6, "target": optimum, "pool_share": 0.3 * (seed % 2)}
    assert optimum - 1e-5 < objective_or_infinity(instance, "ts", **limits, **problem) < math.inf


def test_the_lns_reaches_the_optima_of_the_wider_benchmark(bench):
    plans = sorted((bench / "wider").glob("*.solution.json"))
    assert len(plans) == 30
    for plan in plans:
        instance = read(plan.with_name(plan.name.replace(".solution", "")))
        optimum = solve(instance, "lns", start=plan, iterations=0).objective
        assert solve(instance, "lns", effort=10**8, target=optimum).objective == optimum, plan.name


@kernel
def excess_of_first_driver(problem, plan):
    return spread_excess(by_reference(problem), by_reference(plan), 0)[0]


@pytest.mark.parametrize("rules", [["spread"], ["spread", "flexible", "shift", "daily"]], ids=str)
def test_the_spread_is_in_excess_just_where_no_times_keep_it(rules):
    verdicts = []
    for seed in range(150):
        instance, rng = wider_instance(seed, 4, rules), Random(seed)
        instance = replace(instance, capacity=1e6, due=instance.due + 200)
        days = (np.flatnonzero(needed).tolist() for needed in instance.needs_visit.T)
        plan = Solution.from_routes([[rng.sample(nodes, len(nodes)) for nodes in days]])
        if violations(replace(instance, max_arrival_spread=math.inf), plan):
            continue
        problem = compile_task(Task(instance), np.zeros(0))
        arrays = empty_plan(problem._replace(most_visits=4), 1)
        write_routes(problem, arrays, plan)
        refresh_plan(problem, arrays)
        verdicts.append(not violations(instance, plan))
        assert (excess_of_first_driver(problem, arrays) <= 1e-7) == verdicts[-1], seed
    assert min(sum(verdicts), len(verdicts) - sum(verdicts)) > 5


@pytest.mark.parametrize("reducing", [False, True])
@pytest.mark.parametrize("schedule", ["earliest", "flexible"])
def test_what_is_kept_incrementally_equals_a_full_recomputation(schedule, reducing):
    rules = ALL_RULES | {"schedule": schedule, "max_duration": None}
    instance = generate("R204", customers=20, **rules)
    workspace = workspace_of(Task(instance), 0)
    problem = workspace.problem
    start = solve(instance, "lns", iterations=500).solution
    if reducing:
        workspace.begin_reduction(start, fewest=1, aim=1)
    else:
        workspace.begin_annealing(start, Cooling(5, 5, 2, 0.5), np.zeros(len(problem.fleet_cost)))
    workspace.prepare(Stage(1e9))
    for iteration in range(0, 2000, 97):
        advance_to(workspace, iteration)
        fresh, control = clone(workspace.state.current), workspace.control
        refresh_plan(problem, fresh)
        broken = violations(instance, to_solution(fresh))
        broken = [text for text in broken if "is not served" not in text]
        assert bool(control.violators) == bool(broken)
        assert not (reducing and broken)
        assert control.routes_cost == pytest.approx(to_solution(fresh).travel_time(instance))
        assert violations(instance, workspace.best().solution) == []


@pytest.mark.parametrize("way", [{"region_size": 8}, {"population": 1}, {"threads": 2}], ids=str)
def test_every_strategy_keeps_all_the_rules_and_repeats(way):
    instance = generate("RC203", customers=30, **ALL_RULES)
    first, again = (solve(instance, "lns", effort=5 * 10**6, **way) for _ in "12")
    assert first.solution == again.solution
    assert first.objective == pytest.approx(first.outcome.history[-1].objective, abs=1e-6)
    assert first.objective < first.outcome.history[0].objective


@pytest.mark.parametrize("solver", ["lns", "ts"])
def test_three_kinds_of_load_each_count(tiny, solver):
    third = np.zeros(tiny.demand.shape)
    third[1:, 0] = 1
    loads = np.stack([tiny.demand, 0 * third, third], axis=2)
    instance = replace(tiny, demand=loads, capacity=(100.0, 1.0, 1.0))
    assert solve(instance, solver, iterations=50).vehicles == 4


def test_a_roster_that_is_too_small_gives_the_attempt_that_serves_the_most(tiny):
    with pytest.raises(ConVRPTWError) as raised:
        solve(replace(tiny, drivers=(Driver(id="only"),), capacity=100.0), "lns", effort=10**6)
    attempt = raised.value.attempt
    assert attempt.vehicles == 1
    assert 0 < len(attempt.left_out) < 3


@pytest.mark.parametrize("iterations", [1, 7])
def test_a_limit_of_a_few_iterations_is_met(iterations):
    instance = generate("R104", customers=100, max_arrival_spread=30)
    assert solve(instance, "lns", iterations=iterations).outcome.iterations == iterations
