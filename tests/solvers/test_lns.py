import threading
from dataclasses import replace
from random import Random

import numpy as np
import pytest
from numpy.lib.recfunctions import structured_to_unstructured

from convrptw import InputError, Solution, Task, generate, solve
from convrptw.model.feasibility import violations
from convrptw.solvers.core.construction import refresh_plan
from convrptw.solvers.core.neighbours import nearest_customers, typical_travel
from convrptw.solvers.core.objective import fleet_costs
from convrptw.solvers.core.plan import clone, to_solution, write_routes
from convrptw.solvers.core.problem import compile_problem
from convrptw.solvers.core.routes import copy_without, violations_without
from convrptw.solvers.lns.fleet_reduction import least_penalties
from convrptw.solvers.lns.large_plans import repaired
from convrptw.solvers.lns.parameters import Parameters
from convrptw.solvers.lns.population import Population
from convrptw.solvers.lns.regions import cut_regions, joined
from convrptw.solvers.lns.route_pool import RoutePool
from convrptw.solvers.lns.runner import Runner
from convrptw.solvers.lns.workspace import Pressure, Workspace
from convrptw.solvers.slicing import slices
from convrptw.solvers.slicing.clock import Clock
from convrptw.solvers.slicing.incumbent import Budget, Incumbent, Scored
from experiments.instances import cases
from tests.factories import KINDS, random_instance
from tests.solvers.recompute import advance_to


def workspace_for(instance, seed="seed"):
    problem = compile_problem(instance, fleet_costs(Task(instance)))
    scale, neighbours = typical_travel(problem), nearest_customers(problem, 100, 0.3)
    return Workspace(problem, Parameters(), scale, neighbours, instance.customers, seed)


def runner_for(instance, **parameters):
    incumbent = Incumbent(Task(instance), Budget(effort=10**9), Clock())
    return Runner(workspace_for(instance).problem, Parameters(**parameters), incumbent)


@pytest.mark.parametrize(("group", "baseline_stride"), [("edge", 1), ("n10", 7), ("n20", 9)])
@pytest.mark.parametrize("consistent", [True, False])
def test_reaches_the_proven_optima(group, baseline_stride, consistent):
    """The baseline takes ten times as long, so it gets a sample that spans Solomon's classes."""
    for case in cases(group, consistent)[:: 1 if consistent else baseline_stride]:
        optimum = case.objective
        result = solve(case.instance, "lns", effort=10**9, target=optimum, consistent=consistent)
        assert result.objective == pytest.approx(optimum, abs=1e-6), case.instance.name


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("reducing", [False, True])
def test_what_is_kept_incrementally_equals_a_full_recomputation(kind, reducing):
    for seed in range(8):
        instance = random_instance(seed, customers=18, kind=kind)
        workspace, start = workspace_for(instance), solve(instance, "lns", iterations=0).solution
        if reducing:
            workspace.begin_reduction(start, fewest=1)
        else:
            workspace.penalties = (0.5,) * 3  # low enough for late and overloaded plans
            workspace.begin_annealing(start, 5, 5, np.zeros(len(workspace.problem.fleet_cost)))
        workspace.control.effort = 1e9
        for iteration in range(0, 400, 37):
            advance_to(workspace, iteration)
            kept, control = workspace.state.current, workspace.control
            fresh = clone(kept)
            refresh_plan(workspace.problem, fresh)
            assert to_solution(workspace.state.plan) == to_solution(kept)
            assert np.allclose(*(structured_to_unstructured(p.summaries) for p in (kept, fresh)))
            for driver, day in np.argwhere(kept.summaries.visits):
                stops = (driver, day, slice(1, kept.summaries.visits[driver, day] + 1))
                assert np.allclose(
                    *(structured_to_unstructured(p.stops[stops]) for p in (kept, fresh))
                )
            assert control.routes_cost == pytest.approx(to_solution(kept).travel_time(instance))
            assert control.fleet == to_solution(kept).vehicles
            assert control.lateness.routes == np.count_nonzero(fresh.summaries.lateness > 1e-7)
            assert control.overload.routes == np.sum(fresh.summaries.load > instance.capacity)
            objective, best = workspace.best()
            assert violations(instance, best) == []
            assert objective == pytest.approx(best.objective(instance, 100_000), abs=1e-6)


def test_an_undone_opening_leaves_idle_drivers_the_depots_hours(tiny):
    workspace, start = workspace_for(tiny), solve(tiny, "lns", iterations=0).solution
    workspace.begin_annealing(start, 5, 5, np.zeros(len(workspace.problem.fleet_cost)))
    advance_to(workspace, 0)
    kept = workspace.state.current  # what an undo restores
    assert start.vehicles < kept.drivers
    assert (kept.stops.suffix.latest[start.vehicles : kept.drivers, :, 1] == tiny.due[0]).all()


def test_a_child_serves_no_order_twice_and_needs_no_more_drivers():
    instance, population = generate("R105", customers=40), Population(4)
    results = [solve(instance, "lns", iterations=300, seed=seed) for seed in range(4)]
    for result in results:
        population.add(Scored(result.objective, result.solution))
    neighbours, rng = workspace_for(instance).state.neighbours, Random(0)
    children = {population.child(rng, neighbours) for _ in range(30)}
    assert len(children) > 10
    for child in children:
        assert all("not served" in broken for broken in violations(instance, child))
        assert any(set(child.driver_ids) <= set(result.solution.driver_ids) for result in results)
        assert (
            len(set(child.driver_ids))
            == child.vehicles
            <= max(result.vehicles for result in results)
        )


def test_the_population_keeps_only_the_better_of_two_like_plans(tiny):
    population, plan = Population(4), solve(tiny, "lns", iterations=0).solution
    for objective in (2.0, 1.0, 3.0):
        population.add(Scored(objective, plan))
    assert population.members == [Scored(1.0, plan)]


def test_the_route_pool_swaps_in_shorter_orders():
    instance = generate("R204", customers=12)
    short, long = (solve(instance, "lns", iterations=count) for count in (2000, 0))
    assert short.vehicles == long.vehicles == 1
    pool = RoutePool(workspace_for(instance).problem)
    pool.improved(Scored(short.objective, short.solution))
    objective, plan = pool.improved(Scored(long.objective, long.solution))
    assert objective == plan.objective(instance, 100_000) <= short.objective < long.objective


@pytest.mark.parametrize("count", [2, 3])
def test_regions_make_up_the_plan_and_share_no_driver(count):
    instance = generate("R105", customers=60, drivers=30)
    plan, whole = solve(instance, "lns", iterations=0).solution, workspace_for(instance).problem
    regions = cut_regions(whole, plan, count, Random(0))
    assert len(regions) == count
    assert sorted(joined(regions, [one.start for one in regions]).weeks) == sorted(plan.weeks)
    assert sorted(node for one in regions for node in one.problem.customers) == [*range(1, 61)]
    assert (sum(one.problem.allowed.astype(int) for one in regions) == whole.allowed).all()
    for problem, start in regions:
        assert problem.fleet_cost[start.vehicles] == whole.fleet_cost[plan.vehicles]


def test_drivers_that_two_regions_take_on_stay_apart():
    instance = generate("R105", customers=30)
    plan, whole = solve(instance, "lns", iterations=0).solution, workspace_for(instance).problem
    regions = cut_regions(whole, plan, 2, Random(0))
    renamed = [Solution.from_routes(one.start.routes) for one in regions]  # both count from 0
    assert len(set(joined(regions, renamed).driver_ids)) == plan.vehicles


@pytest.mark.parametrize("rules", [{}, {"max_arrival_spread": 25}], ids=str)
def test_weights_press_a_relaxed_plan_back_to_feasibility(rules):
    instance = generate("R105", customers=50, **rules)
    workspace, start = workspace_for(instance), solve(instance, "lns", iterations=0).solution
    fleet_cost = np.where(np.arange(len(workspace.problem.fleet_cost)) > start.vehicles, np.inf, 0)

    def anneal(plan, pressure):
        workspace.begin_annealing(plan, 0.5, 0.5, fleet_cost, pressure)
        workspace.control.effort = 1e9
        advance_to(workspace, 30_000)

    anneal(start, Pressure(tolerated=0.1))
    assert violations(instance, workspace.current())
    anneal(workspace.current(), Pressure(weight_growth=1.3))
    assert violations(instance, workspace.best().solution) == []


@pytest.mark.parametrize("kind", KINDS)
def test_a_removal_is_evaluated_as_it_turns_out(kind):
    instance = random_instance(3, customers=12, kind=kind)
    problem, plan = (workspace := workspace_for(instance)).problem, workspace.state.plan
    crowded = solve(instance, "lns", iterations=0).solution.routes[:2]  # two weeks as one
    write_routes(problem, plan, Solution.from_routes([[sum(day, ()) for day in zip(*crowded)]]))
    refresh_plan(problem, plan)
    assert plan.summaries.visits[0].any()
    for day, summary in enumerate(plan.summaries[0]):
        for position in range(1, summary.visits + 1):
            route = plan.stops[0, day]
            copy_without(problem, plan, 0, 1, day, route[position].node, 0)
            expected = plan.summaries[1, day].lateness, plan.summaries[1, day].overload
            assert violations_without(problem, summary, route, position, day) == pytest.approx(
                expected
            )


def test_scarce_capacity_favours_large_orders_in_any_unit():
    def penalties(instance, fleet):
        return least_penalties(workspace_for(instance).problem, fleet)[1:]

    instance = generate("R101", customers=50, days=1, probability=1)
    in_grams = replace(instance, demand=1000 * instance.demand, capacity=1000 * instance.capacity)
    assert 3 * instance.capacity < instance.demand.sum()
    scarce, ample = penalties(instance, 3), penalties(instance, 30)
    assert np.corrcoef(scarce, instance.demand[1:, 0])[0, 1] > 0.999
    assert ample.max() < 1.01 * ample.min() < scarce.mean() / 10
    assert penalties(in_grams, 3) == pytest.approx(scarce)


@pytest.mark.parametrize("seed", range(5))
def test_long_routes_reach_a_fleet_that_one_attempt_often_misses(seed):
    instance = generate("RC203", customers=100, seed=12)
    assert solve(instance, "lns", effort=15 * 10**8, target=299_999, seed=seed).vehicles == 2


@pytest.mark.parametrize("threads", [1, 2])
def test_ejections_repair_a_relaxed_plan_at_little_cost(threads):
    instance = generate("R103", customers=60)
    good = solve(instance, "lns", effort=3 * 10**7)
    workspace, fleet = workspace_for(instance), good.vehicles
    fleet_cost = np.where(np.arange(len(workspace.problem.fleet_cost)) > fleet, np.inf, 0)
    workspace.penalties = (0.5,) * 3
    workspace.begin_annealing(good.solution, 0.5, 0.5, fleet_cost, Pressure(tolerated=0.2))
    workspace.control.effort = 1e9
    advance_to(workspace, 3000)
    relaxed = workspace.current()
    assert violations(instance, relaxed)

    runner = runner_for(instance, threads=threads)
    runner.offer(good.solution)
    plan = repaired(runner, relaxed, temperature=0.5, stage=10**6, kept=10**8)
    assert runner.incumbent.effort < 10**8  # so it did not fall back on the best plan
    assert violations(instance, plan) == []
    assert plan.vehicles == fleet
    assert plan.travel_time(instance) < 1.1 * good.travel_time


@pytest.mark.parametrize("rules", [{}, {"max_arrival_spread": 25, "drivers": 20}], ids=str)
def test_a_follower_takes_over_all_but_the_random_numbers(rules):
    instance = generate("R105", customers=40, **rules)
    leader, follower = workspaces = workspace_for(instance), workspace_for(instance, "another")
    start = solve(instance, "lns", iterations=500).solution
    for workspace in workspaces:
        workspace.begin_reduction(start, fewest=1)
        workspace.control.effort = 1e9
        advance_to(workspace, 500)
    assert follower.current() != leader.current()
    for workspace in workspaces:
        workspace.follow(leader)
    assert (follower.state.rng != leader.state.rng).any()
    follower.state.rng[:] = leader.state.rng
    for workspace in workspaces:
        advance_to(workspace, 1000)
    assert follower.standing() == leader.standing()
    assert follower.current() == leader.current()
    assert follower.best() == leader.best()


@pytest.mark.parametrize(("region_size", "plans"), [(10, 1), (100, 3)])
def test_threads_reduce_only_a_large_fleet_together(region_size, plans):
    runner = runner_for(generate("R105", customers=40), threads=3, region_size=region_size)
    assert not runner.reduce_fleet([runner.first] * 3, effort=10**6, fewest=1)
    assert runner.incumbent.effort == pytest.approx(3 * 10**6, rel=0.05)
    assert len({workspace.current() for workspace in runner.workspaces}) == plans


def test_stages_outlast_the_setting_up_of_their_threads_but_stay_many():
    instance = generate("R105", customers=40)
    one, two, many = (runner_for(instance, threads=threads) for threads in (1, 2, 16))
    setup = one.stage_effort(0)
    assert one.stage_effort(10 * setup) == setup > 0
    epoch = 100 * setup
    assert [runner.stage_effort(epoch) / setup for runner in (one, two, many)] == [2, 4, 5]


def test_a_good_plan_is_in_hand_early():
    outcome = solve(generate("RC106", customers=60), "lns", effort=3 * 10**8).outcome
    *_, early = (best for best in outcome.history if best.effort <= outcome.effort / 10)
    assert early.travel_time <= 1.05 * outcome.history[-1].travel_time


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("threads", [1, 2])
@pytest.mark.parametrize("way", [{"region_size": 8}, {"population": 1}, {}], ids=str)
def test_every_strategy_improves_the_first_plan_and_repeats(kind, threads, way):
    instance = random_instance(4, customers=30, kind=kind)
    first, again = (solve(instance, "lns", effort=5 * 10**6, threads=threads, **way) for _ in "12")
    assert first.solution == again.solution
    assert first.objective == pytest.approx(first.outcome.history[-1].objective, abs=1e-6)
    assert first.objective < first.outcome.history[0].objective


@pytest.mark.parametrize("limit", [{"iterations": 501}, {"effort": 300_000}], ids=str)
def test_threads_end_at_the_same_point_whatever_the_slices(limit, monkeypatch):
    def ends():
        instances = (random_instance(seed, customers=12) for seed in range(6))
        outcomes = [solve(instance, "lns", threads=2, **limit).outcome for instance in instances]
        return [(outcome.solution, outcome.iterations, outcome.effort) for outcome in outcomes]

    usual = ends()
    monkeypatch.setattr(slices, "SLICE_SECONDS", 1e-5)
    assert ends() == usual


def test_no_thread_outlives_the_search(tiny):
    before = set(threading.enumerate())
    solve(tiny, "lns", threads=3, iterations=1000)
    assert set(threading.enumerate()) <= before


@pytest.mark.parametrize("vehicle_cost", [0, 30, 300])
def test_weighs_cheap_vehicles_against_travel(vehicle_cost):
    for name in ("R201", "RC202", "C202"):
        instance = generate(name, customers=14)
        optimum = solve(instance, "exact", vehicle_cost=vehicle_cost).objective
        found = solve(instance, "lns", effort=10**8, vehicle_cost=vehicle_cost, target=optimum)
        assert found.objective == pytest.approx(optimum)


@pytest.mark.parametrize(
    "bad", [{"threads": 0}, {"blink_rate": 2}, {"day_share": 0.9}, {"end_temperature": 0}]
)
def test_a_bad_parameter_is_named(tiny, bad):
    with pytest.raises(InputError, match=next(iter(bad))):
        solve(tiny, "lns", **bad)
