"""The outline of the search: fewest drivers first, then annealing for travel."""

import math
from collections.abc import Callable
from itertools import count

from convrptw.model.solution import Solution
from convrptw.solvers.core.problem import driver_kinds, rules_of
from convrptw.solvers.lns import constants as tuned
from convrptw.solvers.lns.population import Population
from convrptw.solvers.lns.regions import cut_regions
from convrptw.solvers.lns.route_pool import RoutePool
from convrptw.solvers.lns.runner import Runner

CoolingStage = Callable[[Runner, Solution, float, float], Solution]


def search(runner: Runner) -> None:
    """Epochs of doubling length, so that a long limit does not delay a good plan.

    It never returns: the runner raises `Stopped` at the limit.
    """
    settings, pool = runner.parameters, RoutePool(runner.problem)
    visits_each = int(runner.problem.orders.needs_visit.sum()) / runner.customers
    settling = tuned.EPOCH_EFFORT * runner.customers**tuned.EPOCH_EXPONENT * visits_each**0.5
    full_epoch = max(settling, tuned.SHORTEST_EPOCH)
    growth = tuned.ABSENCE_GROWTH * min(1.0, tuned.USUAL_SIZE / runner.customers) ** 2
    complete_plan(runner, growth)
    whole = runner.customers <= 2 * settings.region_size or rules_of(runner.problem).shared_sites
    for epoch in count():
        runner.begin_epoch(full_epoch * 2**epoch)
        patience = settings.fleet_share * runner.effort_left
        if whole:
            reduce_fleet(runner, patience, growth)
            has_time = runner.effort_left > tuned.LEAST_EPOCH_SHARE * full_epoch
            if settings.population > 1 and has_time:
                evolve_population(runner, pool, growth)
            else:
                cool(runner, settings.start_temperature, anneal_whole)
        else:
            reduce_fleet(runner, tuned.EASY_PATIENCE * patience, tuned.EASY_GROWTH)
            anneal_relaxed(runner, growth)
            patience = tuned.FINAL_PATIENCE * settings.fleet_share * runner.effort_left
            reduce_fleet(runner, patience, tuned.FINAL_GROWTH * growth)
            cool(runner, tuned.REGION_HEAT * settings.start_temperature, anneal_regions)
        polish(runner)


def complete_plan(runner: Runner, growth: float) -> None:
    """Find room for the customers whom the first plan leaves out, with any number of drivers.

    Fleet reduction keeps the rules and leaves some out. Annealing serves all and breaks rules,
    which is the only way to customers who fit only together.
    """
    effort, drivers = (
        tuned.COMPLETION_EFFORT * runner.customers,
        runner.spaces[0].state.plan.drivers,
    )
    hot, cold = runner.parameters.start_temperature, runner.parameters.end_temperature
    while not runner.has_plan:
        if not runner.reduce_fleet([runner.attempt] * runner.threads, effort, drivers, growth):
            starts = [runner.attempt] * runner.threads
            runner.anneal(starts, effort, hot, cold, spare_drivers=drivers)
        effort *= tuned.COMPLETION_GROWTH
        runner.first = runner.best


def reduce_fleet(runner: Runner, patience: float, growth: float) -> None:
    """Empty drivers until progress stalls; the wait is longest when one customer is left out."""
    spent, spaces = runner.incumbent, runner.spaces
    few = max(1.0, runner.customers / tuned.USUAL_SIZE) ** 0.5  # absent customers that count as one
    began = progressed = spent.effort
    record = (math.inf, 1)  # the smallest fleet, and the fewest customers left out with it
    starts: list[Solution | None] = [runner.best] * runner.threads
    while (
        runner.best.vehicles > runner.fewest_drivers
        and spent.effort - began < tuned.MOST_PATIENCES * patience
        and spent.effort - progressed < patience / max(1.0, record[1] / few) ** tuned.IMPATIENCE
    ):
        effort = patience / tuned.REDUCTION_STAGES / runner.threads
        complete = runner.reduce_fleet(starts, effort, runner.fewest_drivers, growth)
        standings = [(space.control.fleet, space.control.fewest_unplaced) for space in spaces]
        if min(standings) < record:
            record, progressed = min(standings), spent.effort
        if complete and record[0] <= runner.fewest_drivers:
            return  # reached, but the vehicles saved may be worth less than the travel they cost
        starts = [runner.best if fleet > record[0] else None for fleet, _ in standings]


def evolve_population(runner: Runner, pool: RoutePool, growth: float) -> None:
    """Anneal several founders apart, then cross them and anneal each child briefly."""
    settings, threads, length = runner.parameters, runner.threads, runner.effort_left
    kinds = driver_kinds(runner.problem)
    population, earlier = Population(settings.population, kinds), runner.incumbent.best

    def anneal_and_admit(starts: list[Solution], effort: float, hot: float, spare: int = 0) -> None:
        runner.anneal(starts, effort, hot, settings.end_temperature, spare_drivers=spare)
        for found in filter(None, (space.best() for space in runner.spaces)):
            population.add(found := pool.improved(found))
            runner.offer(found.solution)

    for wave in range(math.ceil(settings.population / threads)):
        effort = tuned.FOUNDING_SHARE * length / settings.population
        starts, before = [runner.best] * threads, runner.incumbent.effort
        if wave:
            starts = _find_fleet_anew(runner, tuned.FOUNDER_FLEET_SHARE * effort, growth)
        effort -= (runner.incumbent.effort - before) / threads
        spare = 0 if runner.fleet_comes_first else wave % tuned.FOUNDER_FLEETS
        anneal_and_admit(starts, effort, settings.start_temperature, spare)
    population.add(earlier)

    neighbours, hot = runner.spaces[0].state.neighbours, settings.start_temperature
    while runner.effort_left > (tuned.POLISH_SHARE + tuned.CHILD_SHARE * threads) * length:
        children = [population.child(runner.rng, neighbours) for _ in range(threads)]
        anneal_and_admit(children, tuned.CHILD_SHARE * length, tuned.CHILD_HEAT * hot)


def _find_fleet_anew(runner: Runner, effort: float, growth: float) -> list[Solution]:
    """Founders differ more if each reduces the first plan's fleet. Failing that, the best plan."""
    best, fleet = runner.best, max(runner.best.vehicles, runner.fewest_drivers)
    runner.reduce_fleet([runner.first] * runner.threads, effort, fleet, growth)
    found = (space.best() for space in runner.spaces)
    return [each.solution if each and each.solution.vehicles <= fleet else best for each in found]


def anneal_relaxed(runner: Runner, growth: float) -> None:
    """Give a large plan its shape while some routes are infeasible, then restore feasibility.

    With hundreds of nearly full routes, a search that keeps them all feasible hardly moves.
    """
    plan, fleet, stages = runner.best, runner.best.vehicles, tuned.RELAXED_STAGES
    effort = tuned.RELAXED_SHARE * runner.effort_left / runner.threads / stages
    for stage in range(stages):
        done = stage / (stages - 1)
        heat = tuned.RELAXED_HEAT * (tuned.REGION_HEAT / tuned.RELAXED_HEAT) ** done
        hot = heat * runner.parameters.start_temperature
        share = tuned.TOLERATED_SHARE * tuned.TOLERATED_DECAY**done
        tolerated = math.ceil(share * fleet * runner.problem.days)
        runner.anneal([plan] * runner.threads, effort, hot, hot, tolerated=tolerated)
        plan = min(runner.spaces, key=lambda space: space.control.travel).current()
    for stage in range(stages):
        starts = [None if stage else plan] * runner.threads
        harder = growth * tuned.RESTORING_GROWTH**stage
        if runner.reduce_fleet(starts, effort, plan.vehicles, harder):
            return


def cool(runner: Runner, hot: float, stage: CoolingStage) -> None:
    """Cool the best plan in stages, each at the temperature that the effort left calls for."""
    plan, length, cold = runner.best, runner.effort_left, runner.parameters.end_temperature
    effort = length / tuned.COOLING_STAGES / runner.threads
    while (left := runner.effort_left) > tuned.POLISH_SHARE * length:
        plan = stage(runner, plan, effort, cold * (hot / cold) ** (left / length))


def anneal_whole(runner: Runner, plan: Solution, effort: float, temperature: float) -> Solution:
    runner.anneal([plan] * runner.threads, effort, temperature, temperature)
    return min(runner.spaces, key=lambda space: space.control.best).last_feasible()


def anneal_regions(runner: Runner, plan: Solution, effort: float, temperature: float) -> Solution:
    size, instance = runner.parameters.region_size, runner.incumbent.task.instance
    regions, weeks = cut_regions(instance, runner.problem, plan, runner.threads, size, runner.rng)
    spaces = [runner.workspace(region.problem, len(region.start.routes)) for region in regions]
    effort, starts = min(effort, tuned.REGION_EFFORT * size), [region.start for region in regions]
    runner.anneal(starts, effort, temperature, temperature, spaces=spaces)
    for region, space in zip(regions, spaces, strict=True):
        weeks += region.lifted(space.last_feasible())
    runner.offer(plan := Solution.from_weeks(weeks))
    return plan


def polish(runner: Runner) -> None:
    """Spend the rest of the epoch on the best plan, at a temperature that ends as a descent."""
    hot, effort = tuned.POLISH_HEAT * runner.parameters.end_temperature, runner.effort_left
    cold = hot / tuned.POLISH_COOLING
    runner.anneal([runner.best] * runner.threads, effort / runner.threads, hot, cold)
