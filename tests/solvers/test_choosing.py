"""The searches where the plan chooses a customer's days, or gives it several drivers."""

from collections import Counter
from dataclasses import replace

import numpy as np
import pytest

from convrptw import Driver, Solution, SolverError, generate, solve
from convrptw.model.changes import visitors
from convrptw.model.feasibility import violations
from convrptw.model.instance import with_orders
from convrptw.solvers.core.construction import compatible_visits
from convrptw.solvers.core.objective import fleet_costs
from convrptw.solvers.core.plan import empty_plan, to_solution, write_routes
from convrptw.solvers.core.problem import compile_task
from convrptw.solvers.lns import LargeNeighbourhoodSearch
from convrptw.solvers.lns.workspace import Cooling, Stage
from convrptw.solvers.protocol import Task
from convrptw.solvers.subproblems.editing import only_days
from tests.solvers.recompute import advance_to, workspace_of

A, B, C, D = 1, 2, 3, 4
TWO = {"max_drivers_per_customer": 2}
DAYS = {"pattern_share": 0.7}
ROSTER = {"drivers": 12, "restricted_share": 0.2}
SPREAD = {"schedule": "flexible", "max_arrival_spread": 60}


def problem_of(instance):
    return compile_task(Task(instance), fleet_costs(Task(instance)))


@pytest.mark.parametrize("reducing", [False, True])
@pytest.mark.parametrize("rules", [TWO, DAYS, TWO | DAYS | ROSTER, TWO | DAYS | SPREAD], ids=str)
def test_the_drivers_and_days_that_are_noted_are_those_of_the_routes(rules, reducing):
    instance = generate("R104", customers=25, **rules)
    workspace = workspace_of(Task(instance), 12)
    problem = workspace.problem
    start = solve(instance, "lns", iterations=300).solution
    if reducing:
        workspace.begin_reduction(start, fewest=1, aim=1)
    else:
        workspace.begin_annealing(start, Cooling(5, 5, 2, 0.5), np.zeros(len(problem.fleet_cost)))
    workspace.prepare(Stage(1e9))
    for iteration in range(0, 3000, 149):
        advance_to(workspace, iteration)
        kept, control = workspace.state.current, workspace.control
        plan = to_solution(kept)
        assert to_solution(workspace.state.plan) == plan
        noted = {
            tuple(v): kept.driver_ids[kept.driver_at[*v]] for v in np.argwhere(kept.driver_at >= 0)
        }
        assert noted == visitors(plan)
        write_routes(problem, fresh := empty_plan(problem, 12), plan)
        assert ((kept.driver_of < 0) == (fresh.driver_of < 0)).all()
        assert (control.fleet, control.missing) == (plan.vehicles, plan.unserved(instance).sum())
        assert control.routes_cost == pytest.approx(plan.travel_time(instance))
        assert not (plan.visited(instance) & ~plan.chosen_days(instance)).any()
        broken = violations(with_orders(instance, plan.visited(instance)), plan)
        assert bool(control.violators) == bool(broken)
        assert not any("drivers instead" in text or "may not serve" in text for text in broken)


@pytest.mark.parametrize("solver", ["lns", "ts"])
@pytest.mark.parametrize("rules", [{}, ROSTER, SPREAD], ids=str)
def test_a_second_driver_shortens_the_plan_and_the_search_repeats(solver, rules):
    one = generate("RC105", customers=20, **rules)
    limits = {"effort": 10**7} | ({"pool_share": 0.2} if solver == "ts" else {})
    first, again = (solve(replace(one, **TWO), solver, **limits) for _ in "12")
    assert first.solution == again.solution
    assert first.objective == pytest.approx(first.outcome.history[-1].objective, abs=1e-6)
    assert first.objective < solve(one, solver, **limits).objective


@pytest.mark.parametrize("way", [{"region_size": 8}, {"population": 1}, {"threads": 2}], ids=str)
def test_a_choice_of_days_shortens_the_plan_under_every_strategy(way):
    free, fixed = (generate("RC203", customers=30, **rules) for rules in (DAYS, {}))
    limits = {"effort": 5 * 10**6, "threads": 2} | way
    assert solve(free, "lns", **limits).objective < solve(fixed, "lns", **limits).objective


def test_the_tabu_search_refuses_a_choice_of_days():
    with pytest.raises(SolverError, match="solver=ts cannot honour the patterns .* solver=lns"):
        solve(generate("R101", **DAYS), "ts")


@pytest.mark.parametrize("solver", ["lns", "ts"])
def test_a_customer_may_need_more_drivers_than_there_are_customers(solver):
    instance = generate("R101").select(customers=[1])
    orders = np.array([[False] * 5, [True] * 5])
    each_on_one_day = tuple(
        Driver(id=str(day), days_off=tuple(set(range(5)) - {day})) for day in range(5)
    )
    instance = replace(with_orders(instance, orders), drivers=each_on_one_day)
    assert solve(instance, solver, consistent=False, iterations=200).vehicles == 5


def test_of_a_start_each_customer_keeps_the_first_visits_that_fit_its_rules(tiny):
    instance = replace(tiny, patterns=((), ((0,), (1,)), (), ()), max_drivers=(1, 1, 1, 2))
    weeks = [(7, [[A, B, D], [B, C]]), (3, [[A, C], [A, D]])]
    kept = compatible_visits(problem_of(instance), weeks)
    assert kept == Solution.from_routes([[[A, B, D], []], [[C], [D]]])


def test_a_replan_keeps_days_and_drivers_unless_a_change_pays():
    instance = generate("R104", customers=25, **TWO, **DAYS)
    start = solve(instance, "lns", effort=10**6, vehicle_cost=0)
    settings = {"start": start, "effort": 5 * 10**6, "vehicle_cost": 0}
    kept = solve(instance, "lns", change_cost=1000, **settings).solution
    assert visitors(kept) == visitors(start.solution)
    changed = solve(instance, "lns", change_cost=0.01, **settings)
    assert changed.objective < start.objective
    assert (changed.solution.visited(instance) != kept.visited(instance)).any()


@pytest.mark.parametrize("seed", range(4))
def test_the_driver_of_a_frozen_visit_counts_even_while_that_is_left_out(seed):
    instance = generate("R104", customers=15, seed=seed, drivers=8, **TWO)
    start = solve(instance, "lns", effort=10**6).solution
    workspace = workspace_of(Task(instance, start=start, frozen_days=(0, 1)), 0)
    workspace.begin_reduction(only_days(start, [2, 3, 4]), fewest=1, aim=1)
    workspace.prepare(Stage(1e9))
    frozen = visitors(only_days(start, [0, 1]))
    for iteration in range(0, 2000, 97):
        advance_to(workspace, iteration)
        pairs = {(node, id_) for (node, _), id_ in (visitors(workspace.current()) | frozen).items()}
        assert max(Counter(node for node, _ in pairs).values()) <= 2


def test_a_failed_search_with_one_driver_counts_toward_the_limit(monkeypatch):
    instance = generate("RC105", customers=20, max_arrival_spread=200, **TWO)
    instance = replace(instance, drivers=tuple(Driver(id=name) for name in "ABC"))
    limits, search = [], LargeNeighbourhoodSearch.search

    def noting_search(solver, task, fleet_cost, budget, clock):
        limits.append(budget.iterations)
        return search(solver, task, fleet_cost, budget, clock)

    monkeypatch.setattr(LargeNeighbourhoodSearch, "search", noting_search)
    result = solve(instance, "lns", iterations=50_000)
    assert (limits, result.vehicles, result.outcome.iterations) == ([30_000, 20_000], 3, 50_000)
