"""The searches under `time_cost`, `balance_cost` and `retime_cost`."""

from dataclasses import replace
from random import Random

import numpy as np
import pytest

from convrptw import Solution, Task, generate
from convrptw.model.feasibility import violations
from convrptw.solvers.core.construction import refresh_plan
from convrptw.solvers.core.neighbours import nearest_customers, typical_travel
from convrptw.solvers.core.objective import fleet_costs
from convrptw.solvers.core.plan import clone, empty_plan, write_routes
from convrptw.solvers.core.problem import compile_task
from convrptw.solvers.lns.parameters import Parameters
from convrptw.solvers.lns.workspace import Cooling, Stage, Workspace
from convrptw.solvers.timetabling import with_times
from convrptw.solving import named_solver, run_solver
from tests.solvers.recompute import advance_to

MODELS = {
    "earliest": {},
    "flexible": {"schedule": "flexible", "drivers": 8},
    "spread": {"schedule": "flexible", "max_arrival_spread": 20},
}


def solved(instance, solver="lns", effort=3 * 10**6, **settings):
    return run_solver(named_solver(solver, {"effort": effort}), Task(instance, **settings))


def searched_cost(task, plan):
    """What the kernels count for the plan, without its fleet."""
    problem = compile_task(task, np.zeros(0))
    arrays = empty_plan(problem._replace(most_visits=task.instance.customers), len(plan.routes))
    write_routes(problem, arrays, plan)
    return refresh_plan(problem, arrays)[1]


def test_the_searches_count_the_least_time_worked_that_a_spread_limit_allows():
    with_waits = 0
    for seed in range(60):
        rng = Random(seed)
        shift = rng.choice([None, 700])
        rules = {"schedule": "flexible", "max_arrival_spread": 10, "max_duration": shift}
        instance = generate("R205", customers=7, seed=seed, window_shift=60, **rules)
        by_opening = np.argsort(instance.opens[:, 0]).tolist()
        days = [[node for node in by_opening if needed[node]] for needed in instance.needs_visit.T]
        plan = Solution.from_routes([days])
        if violations(instance, plan):
            continue
        task = Task(instance, vehicle_cost=0, time_cost=2, balance_cost=3)
        cost = task.objective.of(instance, with_times(instance, plan))
        assert searched_cost(task, plan) == pytest.approx(cost, abs=1e-4), seed
        free = replace(instance, max_arrival_spread=np.inf)
        with_waits += cost > task.objective.of(free, plan) + 1e-3
    assert with_waits > 5


@pytest.mark.parametrize("reducing", [False, True])
@pytest.mark.parametrize("model", MODELS)
def test_what_is_kept_incrementally_equals_a_full_recomputation(model, reducing):
    instance = generate("RC202", customers=24, **MODELS[model])
    start = solved(instance, effort=0).solution
    task = Task(instance, start=start, time_cost=1, balance_cost=2, retime_cost=3)
    problem = compile_task(task, fleet_costs(task))
    neighbours = nearest_customers(problem, 100, 0.3)
    workspace = Workspace(problem, Parameters(), typical_travel(problem), neighbours, 8, "seed")
    if reducing:
        workspace.begin_reduction(start, fewest=1, aim=1)
    else:
        workspace.begin_annealing(start, Cooling(5, 5, 2, 0.5), np.zeros(len(problem.fleet_cost)))
    workspace.prepare(Stage(1e9))
    costs = set()
    for iteration in range(0, 2000, 97):
        advance_to(workspace, iteration)
        _, cost, _ = refresh_plan(problem, clone(workspace.state.current))
        assert workspace.control.routes_cost == pytest.approx(cost)
        costs.add(cost)
    assert len(costs) > 2


@pytest.mark.parametrize("solver", ["lns", "ts"])
@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize("cost", ["time_cost", "balance_cost"])
def test_a_cost_lowers_what_it_prices_and_the_history_tells_the_truth(solver, model, cost):
    instance = generate("RC202", customers=16, **MODELS[model])
    plain = solved(instance, solver).solution
    priced = solved(instance, solver, start=plain, **{cost: 3})
    assert priced.objective < Task(instance, **{cost: 3}).objective.of(instance, plain)
    last = priced.outcome.history[-1]
    assert last.objective == pytest.approx(priced.objective, abs=1e-4)
    assert last.travel_time == pytest.approx(priced.travel_time)


@pytest.mark.parametrize("costs", [{"time_cost": 1}, {"balance_cost": 2}], ids=str)
def test_the_baseline_is_no_dearer_than_a_consistent_plan(costs):
    instance = generate("R105", customers=20)
    baseline = solved(instance, consistent=False, **costs)
    assert baseline.objective < solved(instance, **costs).objective
    assert baseline.outcome.history[-1].objective == pytest.approx(baseline.objective)


@pytest.mark.parametrize(("schedule", "retimed"), [("earliest", 2), ("flexible", 0)])
def test_a_dropped_visit_retimes_the_later_ones_unless_the_driver_may_wait(schedule, retimed):
    instance = generate("R201", customers=3, days=1, probability=1, schedule=schedule)
    instance = replace(instance, ready=0 * instance.ready, due=0 * instance.due + 1000)
    start = with_times(instance, Solution.from_routes([[[1, 2, 3]]]))
    plan = Solution.from_routes([[[2, 3]]])
    task = Task(instance, start=start, retime_cost=100)
    assert searched_cost(task, start) == start.travel_time(instance)
    assert searched_cost(task, plan) == plan.travel_time(instance) + 100 * retimed


def test_no_cost_on_time_buys_a_vehicle_beyond_the_limit():
    instance = replace(generate("R201", customers=12, schedule="flexible"), max_vehicles=2)
    assert solved(instance, vehicle_cost=0, time_cost=10**4, balance_cost=10**5).vehicles == 2
