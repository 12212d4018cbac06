"""Annealing one plan on several threads, by cutting it into *regions*.

A region is some drivers who work near each other, with their customers. Only a large plan is cut.
A route's *weights* multiply its penalties for broken rules, and follow it from stage to stage.
"""

from collections.abc import Iterator, Sequence
from itertools import cycle
from random import Random
from typing import NamedTuple

import numpy as np

from convrptw.model.instance import Floats
from convrptw.model.solution import Solution, unused_ids
from convrptw.solvers.core.problem import Problem, has_several_drivers, rules_of
from convrptw.solvers.lns.runner import Runner
from convrptw.solvers.lns.workspace import Cooling, Stage, Workspace


class Region(NamedTuple):
    problem: Problem  # shares the whole problem's arrays and nodes, but lists fewer `customers`
    start: Solution  # the weeks of the region's drivers


class RegionalAnnealing:
    """An annealing of the best plan, which is cut into regions anew for each of its stages."""

    def __init__(self, runner: Runner, cooling: Cooling) -> None:
        self._runner = runner
        self.cooling = cooling
        self.plan = runner.best  # where the annealing stands; it may break rules
        self._weights: dict[int, Floats] = {}  # by driver
        # A customer with several drivers may tie the routes of several regions together.
        may_cut = runner.is_large and not has_several_drivers(runner.problem)
        most = runner.customers // runner.parameters.region_size if may_cut else 1
        self._count = min(runner.threads, most)

    @property
    def typical_weight(self) -> float:
        """The geometric mean of the routes' weights, for the rule where that is highest."""
        return float(np.exp(np.log(list(self._weights.values())).mean(axis=(0, 1)).max()))

    def run(self, stage: Stage) -> bool:
        """Anneal for one stage. Return whether that met a feasible plan."""
        runner = self._runner
        regions = cut_regions(runner.problem, self.plan, self._count, runner.rng)
        # A driver who went while the rules were relaxed may be needed again, in the first region.
        gone = max(runner.best.vehicles - self.plan.vehicles, 0)
        for workspace, region in zip(runner.workspaces, cycle(regions)):
            allowed = region.start.vehicles + gone * (region is regions[0])
            fleet_cost = runner.guiding_cost(region.problem, allowed)
            workspace.begin_annealing(region.start, self.cooling, fleet_cost, region.problem)
            for id_, row in workspace.weights().items():
                row[:] = self._weights.get(id_, row)  # the row is a view of the workspace's weights
        runner.run(stage)

        # With more threads than regions, several anneal the same one, and the best of them counts.
        leaders = [
            min(runner.workspaces[number :: len(regions)], key=Workspace.standing)
            for number in range(len(regions))
        ]
        plans = [leader.current() for leader in leaders]
        self.plan = joined(regions, plans)
        # Joining may renumber a new driver, but keeps the drivers in their order.
        rows = (
            by_id[id_].copy()
            for by_id, plan in zip(map(Workspace.weights, leaders), plans, strict=True)
            for id_ in plan.driver_ids
        )
        self._weights = dict(zip(self.plan.driver_ids, rows, strict=True))
        found = [best.solution for leader in leaders if (best := leader.best())]
        if is_feasible := len(found) == len(regions):
            runner.offer(joined(regions, found))
        return is_feasible


def cut_regions(whole: Problem, plan: Solution, count: int, rng: Random) -> list[Region]:
    """Up to `count` regions of about equal size. Each grows around a random customer."""
    if count == 1:
        return [Region(whole, plan)]
    nodes = {id_: list(set().union(*week)) for id_, week in plan.weeks if any(week)}
    teams = list(_teams(whole, nodes, count, rng))
    weeks = dict(plan.weeks)
    regions = []
    # `allowed` says by node and roster driver who may serve whom. The idle drivers are dealt out
    # among the regions, so that no two regions take on the same one.
    idle = [id_ for id_ in range(whole.allowed.shape[1]) if id_ not in nodes]
    rng.shuffle(idle)
    for number, team in enumerate(teams):
        own = [*team, *idle[number :: len(teams)]]
        elsewhere = len(nodes) - len(team)  # the drivers of other regions count in the fleet
        problem = whole._replace(
            customers=np.array(sorted(node for id_ in team for node in nodes[id_])),
            allowed=whole.allowed & np.isin(np.arange(whole.allowed.shape[1]), own),
            # Shift the table, so that entry n is the whole fleet's cost with n drivers here.
            fleet_cost=np.pad(whole.fleet_cost, (0, elsewhere), "edge")[elsewhere:],
        )
        regions.append(Region(problem, Solution.from_weeks((id_, weeks[id_]) for id_ in team)))
    return regions


def _teams(
    whole: Problem, nodes: dict[int, list[int]], count: int, rng: Random
) -> Iterator[list[int]]:
    """Divide the drivers into `count` teams, given the `nodes` of each.

    A team is the drivers nearest to a random customer, until it has its share of the customers.
    """
    left = list(nodes)
    while left and count > 1:
        apart = whole.travel[rng.choice(nodes[rng.choice(left)])]
        left.sort(key=lambda id_: apart[nodes[id_]].mean())
        sizes = np.cumsum([len(nodes[id_]) for id_ in left])
        taken = 1 + int(np.abs(sizes - sizes[-1] / count).argmin())
        yield left[:taken]
        left = left[taken:]
        count = count - 1
    if left:
        yield left


def joined(regions: Sequence[Region], plans: Sequence[Solution]) -> Solution:
    """Join one plan for each region. Without a roster, new drivers get ids of their own.

    Two regions may each have added a driver under the same id, which is why those are renumbered.
    """
    before = Solution.from_weeks(week for region in regions for week in region.start.weeks)
    fresh = unused_ids(before)
    roster = rules_of(regions[0].problem).roster
    return Solution.from_weeks(
        (id_ if roster or id_ in region.start.driver_ids else next(fresh), week)
        for region, plan in zip(regions, plans, strict=True)
        for id_, week in plan.weeks
    )
