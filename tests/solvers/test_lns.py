import inspect
import re
import threading
from dataclasses import replace
from pathlib import Path
from random import Random

import numpy as np
import pytest
from numpy.lib.recfunctions import structured_to_unstructured

from convrptw import InputError, Solution, Task, generate, solve
from convrptw.model.feasibility import violations
from convrptw.solvers.core.bands import OPEN
from convrptw.solvers.core.construction import refresh_plan
from convrptw.solvers.core.plan import clone, to_solution, write_routes
from convrptw.solvers.core.routes import copy_without, insertion, violations_without
from convrptw.solvers.lns import constants, strategy
from convrptw.solvers.lns.fleet_reduction import least_penalties
from convrptw.solvers.lns.operators.recreate import cheapest_position
from convrptw.solvers.lns.parameters import Parameters
from convrptw.solvers.lns.population import Population
from convrptw.solvers.lns.regions import RegionalAnnealing, cut_regions, joined
from convrptw.solvers.lns.runner import Runner
from convrptw.solvers.lns.workspace import Cooling, Stage
from convrptw.solvers.slicing import slices
from convrptw.solvers.slicing.clock import Clock
from convrptw.solvers.slicing.incumbent import Budget, Incumbent, Scored
from experiments.instances import cases
from tests.factories import KINDS, random_instance
from tests.solvers.recompute import advance_to, workspace_of

LOOSE = Cooling(hot=5, cold=5, weight=2, relaxed_share=0.5)  # gives late and overloaded plans


def workspace_for(instance):
    return workspace_of(Task(instance), instance.customers)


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
            workspace.begin_reduction(start, fewest=1, aim=1)
        else:
            workspace.begin_annealing(start, LOOSE, np.zeros(len(workspace.problem.fleet_cost)))
        workspace.prepare(Stage(1e9))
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
            broken = fresh.summaries.lateness + fresh.summaries.overload > 1e-7
            assert control.violators == np.count_nonzero(broken)
            objective, best = workspace.best()
            assert violations(instance, best) == []
            assert objective == pytest.approx(best.objective(instance, 100_000), abs=1e-6)


def test_an_undone_opening_leaves_idle_drivers_the_depots_hours(tiny):
    workspace, start = workspace_for(tiny), solve(tiny, "lns", iterations=0).solution
    workspace.begin_annealing(start, LOOSE, np.zeros(len(workspace.problem.fleet_cost)))
    advance_to(workspace, 0)
    kept = workspace.state.current  # what an undo restores
    assert start.vehicles < kept.drivers
    assert (kept.stops.suffix.latest[start.vehicles : kept.drivers, :, 1] == tiny.due[0]).all()


def test_a_stage_s_plans_have_the_drivers_of_its_start(tiny):
    workspace, start = workspace_for(tiny), solve(tiny, "lns", iterations=0).solution
    start = replace(start, driver_ids=tuple(range(9, 9 - start.vehicles, -1)))
    workspace.begin_annealing(start, LOOSE, np.zeros(len(workspace.problem.fleet_cost)))
    advance_to(workspace, 0)
    assert workspace.current().weeks == workspace.best().solution.weeks == start.weeks


def test_a_child_serves_no_order_twice_and_needs_no_more_drivers():
    instance = generate("R105", customers=40)
    population = Population(4, workspace_for(instance).problem)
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
    population = Population(4, workspace_for(tiny).problem)
    plan = solve(tiny, "lns", iterations=0).solution
    for objective in (2.0, 1.0, 3.0):
        population.add(Scored(objective, plan))
    assert population.members == [Scored(1.0, plan)]


def test_the_population_swaps_in_shorter_orders():
    instance = generate("R204", customers=12)
    short, long = (solve(instance, "lns", iterations=count) for count in (2000, 0))
    assert short.vehicles == long.vehicles == 1
    population = Population(4, workspace_for(instance).problem)
    population.add(Scored(short.objective, short.solution))
    objective, plan = population.add(Scored(long.objective, long.solution))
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

    workspace.begin_annealing(start, Cooling(0.5, 0.5, weight=2, relaxed_share=0.5), fleet_cost)

    def anneal(first, last):
        workspace.prepare(Stage(2e7, first, last))
        assert advance_to(workspace, 10**9)

    workspace.journal.best = -1e300  # no improvement is listed, so the kernel never pauses
    anneal(0, 0.1)
    assert violations(instance, workspace.current())
    first_objective = workspace.best().objective
    anneal(0.1, 1)
    assert workspace.best().objective < first_objective
    assert violations(instance, workspace.best().solution) == []
    assert workspace.state.weights.max() > 2 * workspace.state.weights.min()


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("penalty", [0.1, 10, 1e9])
def test_the_scan_skips_no_position_that_is_cheapest(kind, penalty):
    """Only a detour below 0, on a matrix without the triangle inequality, may be overlooked."""
    instance = random_instance(5, customers=14, kind=kind)
    workspace = workspace_for(instance)
    problem, state = workspace.problem, workspace.state
    write_routes(problem, state.plan, solve(instance, "lns", iterations=200).solution)
    refresh_plan(problem, state.plan)
    state.control.lateness_penalty, state.control.blink_period = penalty, 1e15
    for driver, day in np.argwhere(state.plan.summaries.visits):
        route, summary = state.plan.stops[driver, day], state.plan.summaries[driver, day]
        for node in np.flatnonzero(instance.needs_visit[:, day]):
            positions = range(1, summary.visits + 2)
            added = [insertion(problem, route, summary, at, node, day)[:2] for at in positions]
            _, cost, _ = cheapest_position(problem, state, driver, day, node, np.inf, OPEN, np.inf)
            assert all(cost <= d + penalty * late + 1e-6 for d, late in added if d >= 0)
            assert cost >= min(d + penalty * late for d, late in added) - 1e-6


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
def test_an_annealing_that_is_relaxed_until_late_still_improves_the_plan(threads, monkeypatch):
    instance = generate("R103", customers=60)
    runner = runner_for(instance, threads=threads)
    first = runner.incumbent.objective
    # With so large a share, every route may break the rules until the relaxed part ends.
    loose = Cooling(hot=1, cold=0.1, weight=2, relaxed_share=1e9)
    monkeypatch.setattr(Runner, "relaxed", loose)
    runner.begin_epoch(3 * 10**7)
    strategy.anneal_one_plan(runner)
    assert violations(instance, runner.best) == []
    assert runner.incumbent.objective < first


def test_an_annealing_that_never_becomes_feasible_again_halves_the_relaxation():
    runner = runner_for(generate("C103", customers=100, seed=1001))  # seven vans are nearly full
    runner.begin_epoch(4 * 10**8)
    strategy.reduce_fleet(runner)
    strategy.evolve_population(runner)
    assert runner.best.vehicles == 7
    assert runner.relaxed.relaxed_share <= constants.RELAXED_SHARE / 2


def test_a_repair_keeps_most_of_what_a_relaxed_annealing_has_gained():
    runner = runner_for(generate("C103", customers=100, seed=1001))
    runner.begin_epoch(6 * 10**8)
    runner.reduce_fleet([runner.best], 5 * 10**8, 7)
    squeezed = runner.incumbent.objective
    runner.anneal([runner.best], 10**7, Cooling(2, 1, 2, 1e9))  # no weight ever rises
    assert runner.workspaces[0].control.violators
    runner.begin_epoch(3 * 10**8)
    strategy._repair(runner, runner.workspaces[0].current())
    assert runner.best.vehicles == 7
    assert runner.incumbent.objective < squeezed


@pytest.mark.parametrize("effort", [10**5, 10**7, np.inf])
def test_stages_cover_an_annealing_without_a_gap(effort):
    runner = runner_for(generate("R105", customers=40))
    runner.begin_epoch(2 * 10**7)
    stages = []
    for stage in runner.stages(effort):
        stages.append(stage)
        runner.incumbent.effort += stage.effort
    assert sum(stage.effort for stage in stages) == pytest.approx(min(effort, 2 * 10**7))
    assert [stage.first for stage in stages] == [0, *(stage.last for stage in stages[:-1])]
    assert stages[-1].last == 1


def test_the_time_to_a_hard_fleet_does_not_grow_with_the_limit():
    instance = generate("RC107", customers=100, seed=1003)
    efforts = {
        solve(instance, "lns", effort=limit, target=999_999).outcome.effort
        for limit in (2 * 10**10, 2 * 10**11)
    }
    assert len(efforts) == 1


def test_the_regions_of_the_last_stage_are_joined():
    instance = generate("R105", customers=60)
    runner = runner_for(instance, threads=2, region_size=10)
    runner.incumbent.budget = Budget(effort=10**6)
    first = runner.incumbent.objective
    annealing = RegionalAnnealing(runner, runner.gentle._replace(weight=1000))
    assert annealing.run(Stage(10**6))
    assert runner.incumbent.stopped_by == "effort"
    assert runner.incumbent.objective < first


def test_there_are_at_most_45_tuned_constants_and_each_is_used():
    sources = "".join(file.read_text() for file in Path(constants.__file__).parent.rglob("*.py"))
    names = {name for name in vars(constants) if name.isupper()}
    assert names == set(re.findall(r"tuned\.([A-Z_]+)", sources))
    assert len(names) <= 45


def test_the_manual_describes_each_step_of_the_outline():
    manual = (Path(__file__).parents[2] / "docs/concepts/lns.md").read_text(encoding="utf-8")
    steps = re.findall(r"(\w+)\(runner\)", inspect.getsource(strategy.search))
    assert len(steps) == 6
    assert [step for step in steps if f"{step}(runner)" not in manual] == []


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
