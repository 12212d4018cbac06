"""Neighbouring drivers and their customers, cut out of a large plan as a problem of their own.

A region fits in the processor's cache, and a late route in it does not hold up the others.
"""

from itertools import islice
from random import Random
from typing import NamedTuple

from convrptw.model.instance import Instance
from convrptw.model.solution import Solution, Week, unused_ids
from convrptw.solvers.core.problem import Loyalty, Problem, compile_problem, loyalty_of
from convrptw.solvers.lns import constants as tuned


class Region(NamedTuple):
    problem: Problem
    start: Solution  # its drivers, and idle ones that no other region may take on
    nodes: dict[int, int]  # its own to the whole problem's
    drivers: tuple[int, ...]  # the whole problem's ids of its drivers

    def lifted(self, plan: Solution) -> list[tuple[int, Week]]:
        """The weeks of a plan for this region, in the whole problem's terms."""
        return [(self.drivers[id_], week) for id_, week in plan.renumbered(self.nodes).weeks]


def cut_regions(
    instance: Instance, whole: Problem, plan: Solution, count: int, size: int, rng: Random
) -> tuple[list[Region], list[tuple[int, Week]]]:
    """Up to `count` separate regions of at least `size` customers, and the drivers left over.

    Each grows around the driver that comes first, so callers put finished drivers last.
    """
    left = {(id_, week): list(set().union(*week)) for id_, week in plan.weeks}
    idle_ids, regions = unused_ids(plan), list[Region]()
    loyalty = loyalty_of(whole)
    if instance.drivers:
        idle = sorted(set(range(len(instance.drivers))) - set(plan.driver_ids))
        idle_ids = iter(rng.sample(idle, len(idle)))
    while left and len(regions) < count:
        apart = whole.travel[rng.choice(next(iter(left.values())))].tolist()
        nearness = {
            driver: min(apart[node] for node in nodes) * (1 + rng.random())
            for driver, nodes in left.items()
        }
        chosen: list[tuple[int, Week]] = []
        customers: list[int] = []
        for driver in sorted(left, key=nearness.__getitem__):
            if len(customers) >= size and len(chosen) >= tuned.REGION_DRIVERS:
                break
            chosen.append(driver)
            customers += left.pop(driver)

        nodes = dict(enumerate([0, *sorted(customers)]))
        fleet_cost = whole.fleet_cost[plan.vehicles - len(chosen) :][: len(nodes) + 1]
        spare = tuple(islice(idle_ids, len(chosen) + tuned.REGION_SPARE))
        drivers = (*(id_ for id_, _ in chosen), *spare)
        part = instance.select(sorted(customers), drivers=drivers if instance.drivers else None)
        start = Solution.from_routes(week for _, week in chosen)
        start = start.renumbered({old: new for new, old in nodes.items()})
        start = Solution(start.routes + (((),) * whole.days,) * len(spare))
        problem = compile_problem(part, fleet_cost, _own_loyalty(loyalty, nodes, drivers))
        regions.append(Region(problem, start, nodes, drivers))
    return regions, list(left)


def _own_loyalty(whole: Loyalty, nodes: dict[int, int], drivers: tuple[int, ...]) -> Loyalty:
    """Where the usual driver is outside the region, all of its drivers cost the same."""
    row_of = {id_: row for row, id_ in enumerate(drivers)}
    usual = {new: row_of.get(whole.usual.get(old, -1)) for new, old in nodes.items()}
    return whole._replace(usual={node: row for node, row in usual.items() if row is not None})
