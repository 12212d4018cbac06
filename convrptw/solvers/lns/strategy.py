"""The outline of the search: fewest drivers first, then annealing for travel."""

import math
from collections.abc import Callable
from itertools import count

from convrptw.model.solution import Solution
from convrptw.solvers.lns.campaign import Campaign, PlanSteps, Steps
from convrptw.solvers.lns.population import Population
from convrptw.solvers.lns.regions import cut_regions
from convrptw.solvers.lns.route_book import RouteBook

Step = Callable[[Campaign, Solution, float, float], PlanSteps]

SHORTEST_EPOCH = 1e7  # below this effort, setting stages up would take longer than running them
# Shares of the effort at hand.
FOUNDING, CHILD, LOOSENING, POLISH = 0.4, 0.014, 0.3, 0.03
# Temperatures, as shares of the start temperature.
CHILD_HEAT, LOOSE_HEAT, REGION_HEAT = 0.125, 0.4, 0.125
# How fast prizes grow at 100 customers. Larger plans take longer to recover from a rough fit.
HASTE = 0.3
EFFORT_PER_REGION_CUSTOMER = 100_000


def outline(campaign: Campaign) -> Steps:
    """Epochs of doubling length, so that a long limit does not delay a good plan."""
    settings, customers = campaign.parameters, len(campaign.problem.customers)
    # The effort that a population needs to settle, fitted at 20 and 100 customers.
    full_length = max(80 * customers**3.5 * campaign.days_each**0.5, SHORTEST_EPOCH)
    book = RouteBook(campaign.problem.travel)
    for epoch in count():
        length, ledger = full_length * 2**epoch, campaign.ledger
        last = 2 * length >= ledger.effort_left()
        campaign.epoch_end = math.inf if last else ledger.effort + length
        patience = settings.fleet_share * campaign.left
        if customers > 2 * settings.region_size:
            yield from reduce_fleet(campaign, 0.15 * patience, HASTE / 10)
            yield from anneal_loosely(campaign)
            patience = 0.9 * settings.fleet_share * campaign.left
            yield from reduce_fleet(campaign, patience, 3 * _gentle_haste(campaign))
            yield from cool(campaign, REGION_HEAT * settings.start_temperature, _region_step)
        else:
            yield from reduce_fleet(campaign, patience, _gentle_haste(campaign))
            if settings.population > 1 and campaign.left > full_length / 12:
                yield from evolve(campaign, book)
            else:
                yield from cool(campaign, settings.start_temperature, _whole_step)
        effort, hot = campaign.left / settings.threads, 4 * settings.end_temperature
        yield [campaign.annealing(s, campaign.best, effort, hot, hot / 15) for s in campaign.spaces]


def reduce_fleet(campaign: Campaign, patience: float, haste: float) -> Steps:
    """Empty drivers until progress stalls; the wait is longest when one customer is left out."""
    ledger, spaces = campaign.ledger, campaign.spaces
    size = max(1.0, len(campaign.problem.customers) / 100) ** 0.5
    began = progressed = ledger.effort
    record, starts = (math.inf, 1), list[Solution | None]([campaign.best] * len(spaces))
    while (
        campaign.best.vehicles > campaign.fewest
        and ledger.effort - began < 2 * patience
        and ledger.effort - progressed < patience / max(1.0, record[1] / size) ** 1.5
    ):
        effort = patience / 20 / len(spaces)
        yield [
            space.reduction(start, effort, campaign.fewest, haste)
            for space, start in zip(spaces, starts, strict=True)
        ]
        standings = [(space.control.fleet, space.control.fewest_unplaced) for space in spaces]
        if min(standings) < record:
            record, progressed = min(standings), ledger.effort
        if record[0] <= campaign.fewest and not all(space.control.unplaced for space in spaces):
            return  # reached, but the vehicles saved may be worth less than the travel they cost
        starts = [campaign.best if fleet > record[0] else None for fleet, _ in standings]


def evolve(campaign: Campaign, book: RouteBook) -> Steps:
    """Anneal several plans apart, then cross them and anneal each child briefly."""
    settings, spaces, length = campaign.parameters, campaign.spaces, campaign.left
    population, earlier = Population(settings.population), campaign.ledger.incumbent
    for wave in range(math.ceil(settings.population / len(spaces))):
        effort, before = FOUNDING * length / settings.population, campaign.ledger.effort
        starts = [campaign.best] * len(spaces)
        if wave:  # founders differ more if each finds the fleet anew
            fleet, haste = max(campaign.best.vehicles, campaign.fewest), _gentle_haste(campaign)
            yield [space.reduction(campaign.first, effort / 2, fleet, haste) for space in spaces]
            for index, space in enumerate(spaces):
                if (found := space.elite()) and found.solution.vehicles <= fleet:
                    starts[index] = found.solution
            effort -= (campaign.ledger.effort - before) / len(spaces)
        spare = 0 if campaign.fleet_comes_first else wave % 3
        yield [
            campaign.annealing(space, start, effort, settings.start_temperature, None, spare)
            for space, start in zip(spaces, starts, strict=True)
        ]
        _admit(campaign, population, book)
    population.add(earlier)

    neighbours, hot = spaces[0].state.memory.neighbours, CHILD_HEAT * settings.start_temperature
    while campaign.left > (POLISH + CHILD * len(spaces)) * length:
        yield [
            campaign.annealing(s, population.child(campaign.rng, neighbours), CHILD * length, hot)
            for s in spaces
        ]
        _admit(campaign, population, book)


def _admit(campaign: Campaign, population: Population, book: RouteBook) -> None:
    for space in campaign.spaces:
        if found := space.elite():
            population.add(found := book.improved(found))
            campaign.ledger.offer(found.solution)


def anneal_loosely(campaign: Campaign) -> Steps:
    """Give a large plan its shape while some routes break the rules, then make it valid again.

    With hundreds of nearly full routes, a search that keeps them all valid hardly moves.
    """
    spaces, plan, steps = campaign.spaces, campaign.best, 12
    length, fleet = LOOSENING * campaign.left / len(spaces), plan.vehicles
    for step in range(steps):
        done = step / (steps - 1)
        heat = LOOSE_HEAT * (REGION_HEAT / LOOSE_HEAT) ** done
        hot = heat * campaign.parameters.start_temperature
        tolerated = math.ceil(0.2 * 0.1**done * fleet * campaign.problem.days)
        yield [campaign.annealing(s, plan, length / steps, hot, hot, 0, tolerated) for s in spaces]
        plan = min(spaces, key=lambda space: space.control.travel).current()
    start: Solution | None = plan
    for step in range(steps):
        haste = _gentle_haste(campaign) * 1.5**step
        yield [space.reduction(start, length / steps, plan.vehicles, haste) for space in spaces]
        start = None
        if not all(space.control.unplaced for space in spaces):
            return


def cool(campaign: Campaign, hot: float, step: Step) -> Steps:
    """Cool the best plan in steps, each at the temperature that the effort left calls for."""
    settings, plan, length = campaign.parameters, campaign.best, campaign.left
    while (left := campaign.left) > POLISH * length:
        temperature = settings.end_temperature * (hot / settings.end_temperature) ** (left / length)
        plan = yield from step(campaign, plan, length / 50 / settings.threads, temperature)


def _whole_step(campaign: Campaign, plan: Solution, effort: float, heat: float) -> PlanSteps:
    yield [campaign.annealing(space, plan, effort, heat, heat) for space in campaign.spaces]
    return min(campaign.spaces, key=lambda space: space.control.elite).last_valid()


def _region_step(campaign: Campaign, plan: Solution, effort: float, heat: float) -> PlanSteps:
    size, threads = campaign.parameters.region_size, campaign.parameters.threads
    effort = min(effort, EFFORT_PER_REGION_CUSTOMER * size)
    regions, weeks = cut_regions(campaign.problem, plan.routes, threads, size, campaign.rng)
    spaces = [campaign.workspace(r.problem, 2 * r.start.vehicles + 2) for r in regions]
    yield [
        campaign.annealing(space, region.start, effort, heat, heat)
        for space, region in zip(spaces, regions, strict=True)
    ]
    for space, region in zip(spaces, regions, strict=True):
        weeks += region.weeks(space.last_valid())
    campaign.ledger.offer(plan := Solution(tuple(weeks)))
    return plan


def _gentle_haste(campaign: Campaign) -> float:
    return HASTE * min(1.0, 100 / len(campaign.problem.customers)) ** 2
