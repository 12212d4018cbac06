"""The outline of the search: fewest drivers first, then annealing for travel."""

import math
from collections.abc import Iterator
from itertools import count

from convrptw.model.solution import Solution
from convrptw.solvers.core.problem import driver_kinds
from convrptw.solvers.lns import constants as tuned
from convrptw.solvers.lns.large_plans import anneal_large
from convrptw.solvers.lns.population import Population
from convrptw.solvers.lns.route_pool import RoutePool
from convrptw.solvers.lns.runner import Runner


def search(runner: Runner) -> None:
    """It never returns: the runner raises `Stopped` at the limit."""
    settings, pool = runner.parameters, RoutePool(runner.problem)
    visits_each = runner.visits / runner.customers
    settling = tuned.EPOCH_EFFORT * runner.customers**tuned.EPOCH_EXPONENT * visits_each**0.5
    full_epoch = max(settling, tuned.SHORTEST_EPOCH)
    complete_plan(runner)
    for length in epochs(runner, full_epoch):
        runner.begin_epoch(length)
        reduce_fleet(runner)
        if runner.is_large:
            anneal_large(runner)
        elif settings.population > 1 and runner.effort_left > tuned.LEAST_EPOCH_SHARE * full_epoch:
            evolve_population(runner, pool)
        else:
            anneal_whole(runner)
        polish(runner)


def epochs(runner: Runner, full: float) -> Iterator[float]:
    """A brief one, and then of doubling length, so that a long limit does not delay a good plan."""
    brief = tuned.BRIEF_EPOCH * runner.effort_to_limit()
    if tuned.SHORTEST_EPOCH < brief < full:
        yield brief
    yield from (full * 2**epoch for epoch in count())


def complete_plan(runner: Runner) -> None:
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
        if not runner.reduce_fleet([runner.attempt] * runner.threads, effort, drivers):
            starts = [runner.attempt] * runner.threads
            runner.anneal(starts, effort, hot, cold, spare=drivers)
        effort *= tuned.COMPLETION_GROWTH
        runner.first = runner.best


def reduce_fleet(runner: Runner) -> None:
    """Empty drivers while that succeeds. Each smaller fleet is shortened at once, to be of use."""
    settings, plan, length = runner.parameters, runner.best, runner.effort_left
    hot, stage = tuned.CHILD_HEAT * settings.start_temperature, runner.stage_effort(length)
    while plan.vehicles > runner.fewest_drivers and runner.effort_left > tuned.KEPT * length:
        smaller = _smaller_fleet(runner, plan, length)
        if smaller is None or smaller.vehicles >= plan.vehicles:
            return
        effort = stage * min(1.0, tuned.SHORTENED_DRIVERS / smaller.vehicles) / runner.threads
        runner.anneal([smaller] * runner.threads, effort, hot, settings.end_temperature)
        plan = runner.stage_best() or smaller
        if plan.vehicles > smaller.vehicles:
            return  # the vehicle saves more travel than it costs


def _smaller_fleet(runner: Runner, plan: Solution, epoch: float) -> Solution | None:
    """The wait for progress is shorter the more are left out, and leaves effort for travel.

    Some arrangements of the routes never give way, so an attempt that lasts is begun anew.
    """
    patience, kept = tuned.LARGE_WAIT if runner.is_large else tuned.WAIT
    # Threads that follow a leader advance with about the root of their number, so they need more.
    waste = math.sqrt(runner.threads) if runner.reduces_together else 1
    patience *= waste * runner.parameters.fleet_share * epoch
    stage, kept = waste * runner.stage_effort(epoch), kept**waste
    few = tuned.FEW_ABSENT * max(1.0, runner.customers / tuned.USUAL_SIZE) ** 0.25
    aim = max(runner.fewest_drivers, math.floor(plan.vehicles * (1 - tuned.EMPTIED_SHARE)))
    spent, threads, absent = runner.incumbent, runner.threads, runner.customers
    starts: list[Solution | None] = [plan] * threads
    attempt = tuned.ATTEMPT_EFFORT * runner.customers**3
    deadline, restart = spent.effort + patience, spent.effort + attempt * threads
    latest = spent.effort + max(runner.effort_left - kept * epoch, 2 * stage)
    while spent.effort < min(deadline, latest):
        runner.reduce_fleet(starts, stage / threads, aim)
        smaller = [space for space in runner.spaces if space.control.fleet < plan.vehicles]
        if complete := [space for space in smaller if not space.control.unplaced]:
            return complete[0].current()
        if found := runner.stage_best(fewer_than=plan.vehicles):
            return found
        starts = [None] * threads
        if spent.effort >= restart:
            attempt *= tuned.ATTEMPT_GROWTH
            starts, restart = [runner.first] * threads, spent.effort + attempt * threads
        fewest = min((space.control.fewest_unplaced for space in smaller), default=absent)
        if fewest < absent:
            absent = max(fewest, 1)
            deadline = spent.effort + max(patience * min(1.0, few / absent) ** 2, 2 * stage)
    return None


def evolve_population(runner: Runner, pool: RoutePool) -> None:
    """Anneal several founders apart, then cross them and anneal each child briefly."""
    settings, threads, length = runner.parameters, runner.threads, runner.effort_left
    kinds = driver_kinds(runner.problem)
    population, earlier = Population(settings.population, kinds), runner.incumbent.best

    def anneal_and_admit(starts: list[Solution], effort: float, hot: float, spare: int = 0) -> None:
        runner.anneal(starts, effort, hot, settings.end_temperature, spare)
        for found in filter(None, (space.best() for space in runner.spaces)):
            population.add(found := pool.improved(found))
            runner.offer(found.solution)

    for wave in range(math.ceil(settings.population / threads)):
        effort = tuned.FOUNDING_SHARE * length / settings.population
        starts, before = [runner.best] * threads, runner.incumbent.effort
        if wave:
            starts = _find_fleet_anew(runner, tuned.FOUNDER_FLEET_SHARE * effort)
        effort -= (runner.incumbent.effort - before) / threads
        spare = 0 if runner.fleet_comes_first else wave % tuned.FOUNDER_FLEETS
        anneal_and_admit(starts, effort, settings.start_temperature, spare)
    population.add(earlier)

    hot = tuned.CHILD_HEAT * settings.start_temperature
    while runner.effort_left > (tuned.POLISH_SHARE + tuned.CHILD_SHARE * threads) * length:
        children = [population.child(runner.rng, runner.neighbours) for _ in range(threads)]
        anneal_and_admit(children, tuned.CHILD_SHARE * length, hot)


def _find_fleet_anew(runner: Runner, effort: float) -> list[Solution]:
    """Founders differ more if each reduces the first plan's fleet. Failing that, the best plan."""
    best, fleet = runner.best, max(runner.best.vehicles, runner.fewest_drivers)
    runner.reduce_fleet([runner.first] * runner.threads, effort, fleet)
    found = (space.best() for space in runner.spaces)
    return [each.solution if each and each.solution.vehicles <= fleet else best for each in found]


def anneal_whole(runner: Runner) -> None:
    """Cool the best plan in stages, each at the temperature that the effort left calls for."""
    plan, length = runner.best, runner.effort_left
    hot, cold = runner.parameters.start_temperature, runner.parameters.end_temperature
    effort = runner.stage_effort(length) / runner.threads
    while (left := runner.effort_left) > tuned.POLISH_SHARE * length:
        temperature = cold * (hot / cold) ** (left / length)
        runner.anneal([plan] * runner.threads, effort, temperature, temperature)
        plan = min(runner.spaces, key=lambda space: space.control.best).last_feasible()


def polish(runner: Runner) -> None:
    """Spend the rest of the epoch on the best plan, at a temperature that ends as a descent."""
    hot, effort = tuned.POLISH_HEAT * runner.parameters.end_temperature, runner.effort_left
    cold = hot / tuned.POLISH_COOLING
    runner.anneal([runner.best] * runner.threads, effort / runner.threads, hot, cold)
