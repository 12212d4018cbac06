"""The outline of the large neighbourhood search: fewest drivers first, then annealing for travel.

The outline is repeated in *epochs*, each from the best plan so far. All lengths are in effort, the
count of route stops examined. `runner.py` carries out the *stages*: runs of the kernel for a given
effort, in one *workspace* for each thread. A stage of fleet reduction empties a driver, and looks
for room for its customers, who are *absent* until then.

`runner.hot` and `runner.cold` are the start and end temperatures, and `runner.effort_left` is what
remains of the epoch. `runner.first` is the first plan that served everybody. Until there is one,
`runner.attempt` is the feasible plan with the most visits.
"""

import math
from collections.abc import Iterator
from itertools import count

from convrptw.model.solution import Solution
from convrptw.solvers.core.problem import kind_ids
from convrptw.solvers.lns import constants as tuned
from convrptw.solvers.lns.large_plans import anneal_large
from convrptw.solvers.lns.population import Population
from convrptw.solvers.lns.route_pool import RoutePool
from convrptw.solvers.lns.runner import Runner


def search(runner: Runner) -> None:
    """Search until the runner raises `Stopped` at a limit."""
    population = runner.parameters.population
    pool = RoutePool(runner.problem)
    visits_each = runner.visits / runner.customers
    # This is the effort after which a population of plans was measured to stop improving.
    settling = tuned.EPOCH_EFFORT * runner.customers**tuned.EPOCH_EXPONENT * visits_each**0.5
    full_epoch = max(settling, tuned.SHORTEST_EPOCH)
    complete_plan(runner)
    for length in epochs(runner, full_epoch):
        runner.begin_epoch(length)
        reduce_fleet(runner)
        if runner.is_large:
            anneal_large(runner)
        elif population > 1 and runner.effort_left > tuned.LEAST_EPOCH_SHARE * full_epoch:
            evolve_population(runner, pool)
        else:
            anneal_whole(runner)
        polish(runner)


def epochs(runner: Runner, full: float) -> Iterator[float]:
    """The lengths of the epochs: a brief one, so that a good plan comes early, then ever longer."""
    brief = tuned.BRIEF_EPOCH * runner.effort_to_limit()
    if tuned.SHORTEST_EPOCH < brief < full:
        yield brief
    yield from (full * 2**epoch for epoch in count())


def complete_plan(runner: Runner) -> None:
    """Find room for the customers whom the first plan leaves out, with any number of drivers.

    Two methods take turns. Fleet reduction keeps the rules and leaves some customers out. Annealing
    serves all and breaks rules, which is the only way to place customers who fit only together.
    """
    effort = tuned.COMPLETION_EFFORT * runner.customers
    # With all the plan's rows as its target, fleet reduction empties no driver and may add some.
    drivers = runner.workspaces[0].state.plan.drivers
    while not runner.has_plan:
        if not runner.reduce_fleet(runner.attempt, effort, drivers):
            runner.anneal([runner.attempt], effort, runner.hot, runner.cold, spare=drivers)
        effort *= tuned.COMPLETION_GROWTH
        runner.first = runner.best


def reduce_fleet(runner: Runner) -> None:
    """Save drivers while that succeeds, and anneal each smaller fleet briefly."""
    plan = runner.best
    length = runner.effort_left
    hot = tuned.CHILD_HEAT * runner.hot  # low, so that annealing keeps the plan's shape
    stage = runner.stage_effort(length)
    while plan.vehicles > runner.fewest_drivers and runner.effort_left > tuned.KEPT * length:
        smaller = _search_for_smaller_fleet(runner, plan, length)
        if smaller is None or smaller.vehicles >= plan.vehicles:
            return
        effort = stage * min(1.0, tuned.SHORTENED_DRIVERS / smaller.vehicles) / runner.threads
        runner.anneal([smaller], effort, hot, runner.cold)
        plan = runner.stage_best() or smaller
        if plan.vehicles > smaller.vehicles:
            return  # annealing took a driver back, as it saves more travel than it costs


def _search_for_smaller_fleet(runner: Runner, plan: Solution, epoch: float) -> Solution | None:
    """Run stages of fleet reduction until a plan with fewer drivers serves everybody.

    It gives up when the number of absent customers has not fallen for some time, and sooner if many
    are absent. It also leaves a share of the epoch for travel. Some arrangements of the routes
    never work out, so a try that lasts long starts again from the first plan.
    """
    spent = runner.incumbent
    threads = runner.threads
    wait_share, travel_share = tuned.LARGE_WAIT if runner.is_large else tuned.WAIT
    # On a large plan the threads repeatedly copy the most advanced one. Their progress then grows
    # only with about the square root of their number, so they need more effort.
    overhead = math.sqrt(threads) if runner.reduces_together else 1
    patience = wait_share * (overhead * runner.parameters.fleet_share * epoch)
    stage = overhead * runner.stage_effort(epoch)
    few_absent = tuned.FEW_ABSENT * max(1.0, runner.customers / tuned.USUAL_SIZE) ** 0.25
    target_fleet = max(runner.fewest_drivers, math.floor(plan.vehicles * (1 - tuned.EMPTIED_SHARE)))
    attempt_length = tuned.ATTEMPT_EFFORT * runner.customers**3

    give_up_at = spent.effort + patience
    restart_at = spent.effort + attempt_length * threads
    # Even with steady progress, stop in time to leave `travel_share` of the epoch. The power makes
    # that share smaller for threads that need more effort.
    latest = spent.effort + max(runner.effort_left - travel_share**overhead * epoch, 2 * stage)
    start: Solution | None = plan
    fewest_absent = runner.customers
    while spent.effort < min(give_up_at, latest):
        runner.reduce_fleet(start, stage / threads, target_fleet)
        # `control.fleet` counts a thread's working drivers, and `unplaced` its absent customers.
        smaller = [one for one in runner.workspaces if one.control.fleet < plan.vehicles]
        if complete := [one for one in smaller if not one.control.unplaced]:
            return complete[0].current()
        if found := runner.stage_best(fewer_than=plan.vehicles):
            return found

        start = None  # the next stage goes on where this one ended
        if spent.effort >= restart_at:
            attempt_length *= tuned.ATTEMPT_GROWTH
            start = runner.first
            restart_at = spent.effort + attempt_length * threads
        # `fewest_unplaced` is a thread's lowest count since it last emptied a driver.
        absent = min((one.control.fewest_unplaced for one in smaller), default=fewest_absent)
        if absent < fewest_absent:
            fewest_absent = max(absent, 1)
            wait = patience * min(1.0, few_absent / fewest_absent) ** 2
            give_up_at = spent.effort + max(wait, 2 * stage)
    return None


def evolve_population(runner: Runner, pool: RoutePool) -> None:
    """Anneal several plans, the *founders*, apart. Then cross them, and anneal each child."""
    size = runner.parameters.population
    threads = runner.threads
    length = runner.effort_left
    population = Population(size, kind_ids(runner.problem))
    earlier = runner.incumbent.best

    def anneal_and_admit(starts: list[Solution], effort: float, hot: float, spare: int = 0) -> None:
        runner.anneal(starts, effort, hot, runner.cold, spare)
        for found in runner.stage_results():
            # The pool swaps in any shorter route that it knows for the same customers.
            population.add(found := pool.improved(found))
            runner.offer(found.solution)

    # Each wave anneals one founder on each thread. The first starts from the best plan.
    for wave in range(math.ceil(size / threads)):
        effort = tuned.FOUNDING_SHARE * length / size
        starts = [runner.best]
        before = runner.incumbent.effort
        if wave:
            starts = _find_fleet_anew(runner, tuned.FOUNDER_FLEET_SHARE * effort)
        effort -= (runner.incumbent.effort - before) / threads
        # Where drivers are cheap, some waves may add a few, so that fleet sizes are compared.
        spare = 0 if runner.fleet_comes_first else wave % tuned.FOUNDER_FLEETS
        anneal_and_admit(starts, effort, runner.hot, spare)
    population.add(earlier)

    hot = tuned.CHILD_HEAT * runner.hot
    while runner.effort_left > (tuned.POLISH_SHARE + tuned.CHILD_SHARE * threads) * length:
        children = [population.child(runner.rng, runner.neighbours) for _ in range(threads)]
        anneal_and_admit(children, tuned.CHILD_SHARE * length, hot)


def _find_fleet_anew(runner: Runner, effort: float) -> list[Solution]:
    """Starts for founders. Each thread reduces the first plan's fleet again, so that they differ.

    A thread that does not reach the best plan's fleet starts from the best plan.
    """
    best = runner.best
    fleet = max(runner.best.vehicles, runner.fewest_drivers)
    runner.reduce_fleet(runner.first, effort, fleet)
    found = (workspace.best() for workspace in runner.workspaces)
    return [each.solution if each and each.solution.vehicles <= fleet else best for each in found]


def anneal_whole(runner: Runner) -> None:
    """Cool the best plan in stages, each at the temperature that the effort left calls for."""
    plan = runner.best
    length = runner.effort_left
    hot = runner.hot
    cold = runner.cold
    effort = runner.stage_effort(length) / runner.threads
    while (left := runner.effort_left) > tuned.POLISH_SHARE * length:
        temperature = cold * (hot / cold) ** (left / length)
        runner.anneal([plan], effort, temperature, temperature)
        # Go on with the thread that found the lowest objective, from its latest feasible plan.
        plan = min(runner.workspaces, key=lambda workspace: workspace.control.best).last_feasible()


def polish(runner: Runner) -> None:
    """Spend the rest of the epoch on the best plan, cooling until hardly any worse move is kept."""
    hot = tuned.POLISH_HEAT * runner.cold
    effort = runner.effort_left
    cold = hot / tuned.POLISH_COOLING
    runner.anneal([runner.best], effort / runner.threads, hot, cold)
