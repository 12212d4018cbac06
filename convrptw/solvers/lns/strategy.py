"""The outline of the large neighbourhood search: fewest drivers first, then annealing for travel.

`search` is the outline, and docs/concepts/lns.md describes the same steps. All lengths are in
effort, the count of route stops examined. The `Runner` does the work on each thread, and keeps the
best plan.
"""

import math
from collections.abc import Iterator
from itertools import count
from math import inf

from convrptw.model.solution import Solution
from convrptw.solvers.lns import constants as tuned
from convrptw.solvers.lns.population import Population
from convrptw.solvers.lns.regions import RegionalAnnealing
from convrptw.solvers.lns.runner import Runner


def search(runner: Runner) -> None:
    """Search in epochs, each from the best plan so far, until the runner raises `Stopped`."""
    complete_plan(runner)
    for length in epochs(runner):
        runner.begin_epoch(length)
        reduce_fleet(runner)
        if suits_a_population(runner):
            evolve_population(runner)
        else:
            anneal_one_plan(runner)


def complete_plan(runner: Runner) -> None:
    """Find room for the customers whom the first plan leaves out, with any number of drivers.

    Two methods take turns. Fleet reduction keeps the rules and leaves some customers out. Annealing
    serves all and breaks rules, which is the only way to place customers who fit only together.
    """
    effort = runner.shortest_stage
    # With all the plan's rows as its target, fleet reduction empties no driver and may add some.
    drivers = runner.workspaces[0].state.plan.drivers
    while not runner.has_plan:
        effort *= 2
        runner.reduce_fleet([runner.fullest], effort, drivers)
        if not runner.has_plan:
            cooling = runner.gentle._replace(hot=runner.hot)
            runner.anneal([runner.fullest], effort, cooling, spare=drivers)
        runner.first = runner.best


def epochs(runner: Runner) -> Iterator[float]:
    """The lengths of the epochs: a brief one, so that a good plan comes early, then ever longer."""
    full = _settling_effort(runner)
    brief = tuned.BRIEF_EPOCH * runner.effort_to_limit()
    if tuned.SHORTEST_EPOCH < brief < full:
        yield brief
    yield from (full * 2**epoch for epoch in count())


def _settling_effort(runner: Runner) -> float:
    """The effort after which a population of plans stops improving."""
    by_size = tuned.SETTLING_EFFORT * runner.customers**tuned.SETTLING_EXPONENT
    return float(max(by_size * math.sqrt(runner.visits / runner.customers), tuned.SHORTEST_EPOCH))


def reduce_fleet(runner: Runner) -> None:
    """Make attempts to save drivers, until they fail for too long.

    After each attempt, its smaller plan is annealed briefly, or else the best plan. Shorter routes
    have more room, and the next attempt starts from another arrangement, since some never give way.
    """
    incumbent = runner.incumbent  # which counts the effort spent so far
    # A large plan's travel never stops improving, so it gives half as much to its fleet.
    budget = runner.parameters.fleet_share * runner.effort_left * (1 if runner.is_large else 2)
    latest = give_up_at = incumbent.effort + budget
    saved_at = incumbent.effort
    starts = [runner.best]
    failures = 0  # in this epoch; each one makes all later attempts longer
    absent = runner.customers  # the fewest left out since a driver was last saved
    one_by_one = False
    while incumbent.effort < give_up_at and runner.effort_left > runner.stage_effort:
        fleet = runner.best.vehicles
        if fleet <= runner.fewest_drivers:
            return
        effort = tuned.ATTEMPT_EFFORT * runner.customers * runner.threads * math.sqrt(1 + failures)
        effort = min(effort, runner.effort_left / 2)
        runner.reduce_fleet(starts, effort, fleet - 1 if one_by_one else runner.fewest_drivers)
        smaller = runner.smaller_plan(fewer_than=fleet)
        went_further = any(workspace.control.fleet < fleet - 1 for workspace in runner.workspaces)
        if smaller is None and went_further and not one_by_one:
            # It passed a smaller fleet without keeping it, as that costs more until it is annealed.
            one_by_one = True
            continue
        absent = min(absent, runner.fewest_absent(fewer_than=fleet))
        runner.anneal([smaller or runner.best], tuned.ANNEALING_PER_ATTEMPT * effort, runner.gentle)
        starts = [workspace.current() for workspace in runner.workspaces]
        if smaller is None:
            failures += 1
            # The more customers were left out even at best, the sooner it gives up.
            few = tuned.FEW_ABSENT * math.sqrt(runner.customers)
            give_up_at = min(saved_at + budget * few / max(absent, 1), latest)
        elif runner.best.vehicles > smaller.vehicles:
            return  # the smaller fleet costs more in travel than it saves
        else:  # a success earns another attempt, whatever the budget
            saved_at, give_up_at = incumbent.effort, inf
            absent = runner.customers


def suits_a_population(runner: Runner) -> bool:
    """Whether the plan is small enough, and the epoch long enough, for several plans."""
    has_time = runner.effort_left > tuned.LEAST_FOR_POPULATION * _settling_effort(runner)
    return has_time and runner.parameters.population > 1 and not runner.is_large


def evolve_population(runner: Runner) -> None:
    """Anneal several plans, the *founders*, apart. Then cross them, and anneal each child."""
    population = Population(runner.parameters.population, runner.problem)
    earlier = runner.incumbent.best
    length = runner.effort_left

    def admit_results() -> None:
        for found in runner.results():
            runner.offer(population.add(found).solution)

    # Each wave anneals one founder on each thread. The first starts from the best plan.
    waves = math.ceil(population.size / runner.threads)
    effort = tuned.FOUNDING_SHARE * length / waves
    for wave in range(waves):
        end = runner.incumbent.effort + effort
        starts = _find_fleet_anew(runner, effort / 2) if wave else [runner.best]
        # Where drivers are cheap, some waves may add a few, so that fleet sizes are compared.
        spare = 0 if runner.fleet_comes_first else wave % tuned.FOUNDER_FLEETS
        runner.anneal(starts, end - runner.incumbent.effort, runner.relaxed, spare)
        latest_feasible = max(workspace.control.feasible_at for workspace in runner.workspaces)
        runner.lost_annealings += latest_feasible < tuned.RELAXED_PART
        admit_results()
    runner.offer(population.add(earlier).solution)

    effort = tuned.CHILD_SHARE * length * runner.threads
    while runner.effort_left:
        children = [population.child(runner.rng, runner.neighbours) for _ in runner.workspaces]
        runner.anneal(children, effort, runner.gentle)
        if not runner.results():
            # At a very tight fleet, few children become feasible. So improve the best plan instead.
            runner.anneal([runner.best], effort, runner.gentle._replace(weight=tuned.STRICT_WEIGHT))
        admit_results()


def _find_fleet_anew(runner: Runner, effort: float) -> list[Solution]:
    """Starts for founders. Each thread reduces the first plan's fleet again, so that they differ.

    A thread that does not reach the best plan's fleet starts from the best plan.
    """
    best = runner.best
    fleet = max(best.vehicles, runner.fewest_drivers)
    runner.reduce_fleet([runner.first], effort, fleet)
    found = (workspace.best() for workspace in runner.workspaces)
    return [each.solution if each and each.solution.vehicles <= fleet else best for each in found]


def anneal_one_plan(runner: Runner) -> None:
    """Spend the rest of the epoch on one relaxed annealing of the best plan.

    At a very tight fleet, the weights may fail to make the plan feasible again. It is then
    repaired, and the annealing goes on strictly from the best plan.
    """
    relaxed = runner.relaxed
    strict = runner.gentle._replace(weight=tuned.STRICT_WEIGHT)
    annealing = RegionalAnnealing(runner, relaxed)
    # Progress runs from 0 to 1. Once the relaxed part is over, a feasible plan is due this often.
    patience = (1 - tuned.RELAXED_PART) / 2
    due = tuned.RELAXED_PART + patience / 2
    for stage in runner.stages(inf):
        is_relaxed = annealing.cooling is relaxed
        if annealing.run(stage):
            due = max(due, stage.last + patience)
        # Weights this high only push the violations from route to route, and add travel.
        elif stage.last > due or (is_relaxed and annealing.typical_weight > tuned.STRICT_WEIGHT):
            if is_relaxed:
                runner.lost_annealings += 1
                _repair(runner, annealing.plan)
            # Restart from the best plan. That is feasible, so the next stage moves `due` on.
            annealing = RegionalAnnealing(runner, strict)


def _repair(runner: Runner, plan: Solution) -> None:
    """Leave out whoever breaks a rule, and raise their absence penalties slowly until all fit."""
    starts = [plan]
    for stage in runner.stages(tuned.REPAIR_SHARE * runner.effort_left):
        urgency = tuned.FIRST_URGENCY ** (1 - stage.last)
        runner.reduce_fleet(starts, stage.effort, runner.best.vehicles, urgency)
        if runner.results():
            return
        starts = [workspace.current() for workspace in runner.workspaces]
