"""Annealing a plan of hundreds of routes, which hardly changes while all must stay feasible.

1. A few nearly strict stages shorten the plan, so that a good one exists whatever follows.
2. In the first half, a falling share of the routes may break rules, and the plan takes its shape.
3. In the second half, each violating route's weight grows until the plan is feasible again.
4. Where capacity is scarce, weights only push an overload from one route to the next. After a few
   stages without a feasible plan, fleet reduction repairs it by ejections.

A *stage* is one run of the kernel for a given effort, and an *epoch* is one round of fleet
reduction and annealing. A route's *weight* multiplies the penalties for its violations.
`runner.hot` and `runner.cold` are the solver's start and end temperatures, and `runner.best` is the
best feasible plan so far.
"""

import math
from statistics import geometric_mean

from convrptw.model.instance import Floats
from convrptw.model.solution import Solution
from convrptw.solvers.core.problem import rules_of
from convrptw.solvers.lns import constants as tuned
from convrptw.solvers.lns.regions import cut_regions, joined
from convrptw.solvers.lns.runner import Runner
from convrptw.solvers.lns.workspace import Pressure, Urgency


def anneal_large(runner: Runner) -> None:
    """Spend the rest of the epoch, except the share for the caller's final polish.

    Each stage's temperature follows the effort that is left.
    """
    length = runner.effort_left
    hot = tuned.LARGE_HEAT * runner.hot
    cold = tuned.LARGE_COLD * runner.cold
    effort = runner.stage_effort(length)
    failures = 0
    # Under this setting the weights adapt. Under `Pressure(tolerated=...)` the penalties do, and
    # aim at that share of violating routes.
    pressing = Pressure(weight_growth=tuned.WEIGHT_GROWTH, weight_decay=tuned.WEIGHT_DECAY)
    strict = _Stages(runner, tuned.SHORTENING_PENALTY)
    for _ in range(tuned.SHORTENING_STAGES):
        strict.run(effort, tuned.SHORTENING_HEAT * hot, pressing)
    stages = _Stages(runner, tuned.FIRST_PENALTY)
    while (left := runner.effort_left) > tuned.POLISH_SHARE * length:
        done = max(1 - left / length, 0.0)
        temperature = hot * (cold / hot) ** done
        if done < tuned.RELAXED_SHARE:
            share = tuned.TOLERATED_SHARE * tuned.TOLERATED_DECAY ** (done / tuned.RELAXED_SHARE)
            stages.run(effort, temperature, Pressure(tolerated=share))
        elif failures < tuned.FAILED_STAGES:
            failures = 0 if stages.run(effort, temperature, pressing) else failures + 1
        else:
            kept = tuned.KEPT_FROM_REPAIR * length
            stages.plan = repaired(runner, stages.plan, temperature, effort, kept)
            failures = 0


def repaired(
    runner: Runner, plan: Solution, temperature: float, stage: float, kept: float
) -> Solution:
    """Make a plan feasible: leave out whoever breaks a rule, and let their penalties rise slowly.

    If that has not succeeded when only the effort `kept` is left, return the best plan instead.

    The penalties are those that fleet reduction charges for each customer left out. `stage` is the
    effort of a full stage.
    """
    start: Solution | None = plan
    fleet = max(plan.vehicles, runner.best.vehicles)
    absent = runner.customers
    factor = tuned.FIRST_URGENCY
    while runner.effort_left > kept:
        effort = stage * min(1.0, tuned.REPAIRED_SLOWLY / absent) / runner.threads
        # The first two are factors on those penalties and on their growth per iteration.
        urgency = Urgency(factor, factor * tuned.REPAIR_GROWTH, temperature)
        if runner.reduce_fleet(start, effort, fleet, urgency):
            return runner.stage_best() or runner.best
        start = None  # the next stage goes on where this one ended
        factor = min(factor * tuned.URGENCY_GROWTH, 1.0)
        # `unplaced` counts the customers left out. It is above 0, or the repair would be over.
        absent = min(workspace.control.unplaced for workspace in runner.workspaces)
    return runner.best


class _Stages:
    """A series of stages, each of which inherits the plan, the penalties and the weights.

    Each stage cuts the plan anew into *regions*: groups of nearby drivers, one for each thread.
    """

    def __init__(self, runner: Runner, penalty: float) -> None:
        self._runner = runner
        self.plan = runner.best
        self._penalties: tuple[float, ...] = (penalty,) * 3  # lateness, overload and spread
        self._weights: dict[int, Floats] = {}  # by driver
        most = runner.customers // runner.parameters.region_size
        # This is the number of regions. Where customers are split among drivers, a spread limit
        # ties all routes together, so the plan stays whole.
        self._count = 1 if rules_of(runner.problem).shared_sites else min(runner.threads, most)

    def run(self, effort: float, temperature: float, pressure: Pressure) -> bool:
        """Anneal for one stage at a fixed temperature. Return whether it met a feasible plan."""
        runner = self._runner
        regions = cut_regions(runner.problem, self.plan, self._count, runner.rng)
        workspaces = runner.workspaces[: len(regions)]
        if pressure.weight_growth > 1:
            self._penalties = tuple(max(one, tuned.LEAST_WEIGHTED) for one in self._penalties)
        # A driver that went while the rules were relaxed may be needed again, in one region.
        gone = max(runner.best.vehicles - self.plan.vehicles, 0)
        for workspace, (problem, start) in zip(workspaces, regions, strict=True):
            workspace.penalties = self._penalties
            # So many drivers cost little. Only the first region may take the lost ones back.
            fleet_cost = runner.guiding_cost(
                problem, start.vehicles + gone * (workspace is workspaces[0])
            )
            workspace.begin_annealing(
                start, temperature, temperature, fleet_cost, pressure, problem
            )
            for id_, row in workspace.weights().items():
                # The rows are views, so this sets the workspace's weights. New drivers get 1.
                row[:] = self._weights.get(id_, 1)
        runner.run(workspaces, math.ceil(effort / len(workspaces)))

        self._penalties = tuple(
            # Each region has adapted its own penalties, so average them for each rule.
            map(geometric_mean, zip(*(workspace.penalties for workspace in workspaces)))
        )
        for workspace, (_, start) in zip(workspaces, regions, strict=True):
            by_id = workspace.weights()
            self._weights |= {id_: by_id[id_].copy() for id_ in start.driver_ids}
        self.plan = joined(regions, [workspace.current() for workspace in workspaces])
        # The whole plan is feasible only if every region has met a feasible plan.
        found = [best.solution for workspace in workspaces if (best := workspace.best())]
        if is_feasible := len(found) == len(workspaces):
            runner.offer(joined(regions, found))
        return is_feasible
