"""Neighbouring drivers and their customers, cut out of a large plan as a problem of their own.

A region fits in the processor's cache, and a late route in it does not hold up the others.
"""

from collections.abc import Sequence
from random import Random

import numpy as np

from convrptw.model.solution import Route, Solution
from convrptw.solvers.core.problem import Problem

Week = tuple[Route, ...]
FEWEST_DRIVERS = 3


class Region:
    def __init__(self, whole: Problem, weeks: Sequence[Week], fleet_outside: int) -> None:
        served = sorted({node for week in weeks for route in week for node in route})
        self.nodes = [0, *served]
        travel = whole.travel[np.ix_(self.nodes, self.nodes)]
        fleet_sizes = fleet_outside + np.arange(len(self.nodes) + 1)
        self.problem = whole._replace(
            travel=travel,
            travel_into=travel if whole.travel_into is whole.travel else travel.T.copy(),
            orders=whole.orders[self.nodes],
            customers=np.arange(1, len(self.nodes)),
            fleet_cost=whole.fleet_cost[fleet_sizes],
        )
        local = {node: index for index, node in enumerate(self.nodes)}
        self.start = Solution.from_routes(([local[n] for n in r] for r in week) for week in weeks)

    def weeks(self, solution: Solution) -> list[Week]:
        """A plan of the region in the whole problem's nodes."""
        nodes = self.nodes
        return [tuple(tuple(nodes[n] for n in route) for route in week) for week in solution.routes]


def cut_regions(
    whole: Problem, weeks: Sequence[Week], count: int, size: int, rng: Random
) -> tuple[list[Region], list[Week]]:
    """Up to `count` separate regions of at least `size` customers, and the drivers left over.

    Each grows around the driver that comes first, so callers put finished drivers last.
    """
    left = {week: list(set().union(*week)) for week in weeks}
    regions: list[Region] = []
    while left and len(regions) < count:
        centre = rng.choice(next(iter(left.values())))
        apart = whole.travel[centre].tolist()
        nearness = {
            week: min(apart[node] for node in nodes) * (1 + rng.random())
            for week, nodes in left.items()
        }
        chosen: list[Week] = []
        customers = 0
        for week in sorted(left, key=nearness.__getitem__):
            if customers >= size and len(chosen) >= FEWEST_DRIVERS:
                break
            chosen.append(week)
            customers += len(left.pop(week))
        regions.append(Region(whole, chosen, len(weeks) - len(chosen)))
    return regions, list(left)
