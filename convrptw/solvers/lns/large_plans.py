"""Annealing a plan of hundreds of routes, which hardly moves while all of them are kept feasible.

It is shortened first, to be of use whatever follows. It then takes its shape with a falling share
of its routes infeasible. The routes' own weights press out what is left, at a temperature that
still lets the rest adjust. Where capacity is scarce, weights only push an overload from one route
to the next, so ejections repair what they cannot.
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
    """Spend the rest of the epoch, in stages that each go by the effort that is really left."""
    settings, length = runner.parameters, runner.effort_left
    hot = tuned.LARGE_HEAT * settings.start_temperature
    cold = tuned.LARGE_COLD * settings.end_temperature
    effort, failures = runner.stage_effort(length), 0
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
            stages.plan, failures = repaired(runner, stages.plan, temperature, effort, kept), 0


def repaired(
    runner: Runner, plan: Solution, temperature: float, stage: float, kept: float
) -> Solution:
    """Leave out whoever breaks a rule, and slowly make it urgent that they get back in.

    Failing that by the time that only `kept` is left, it gives the best plan.
    """
    starts: list[Solution | None] = [plan] * runner.threads
    fleet, absent = max(plan.vehicles, runner.best.vehicles), runner.customers
    factor = tuned.FIRST_URGENCY
    while runner.effort_left > kept:
        effort = stage * min(1.0, tuned.REPAIRED_SLOWLY / absent) / runner.threads
        urgency = Urgency(factor, factor * tuned.REPAIR_GROWTH, temperature)
        if runner.reduce_fleet(starts, effort, fleet, urgency):
            return runner.stage_best() or runner.best
        starts, factor = [None] * runner.threads, min(factor * tuned.URGENCY_GROWTH, 1.0)
        absent = min(space.control.unplaced for space in runner.spaces)
    return runner.best


class _Stages:
    """Carries the plan, its penalties and its weights from one cut into regions to the next."""

    def __init__(self, runner: Runner, penalty: float) -> None:
        self._runner, self.plan = runner, runner.best
        self._penalties: tuple[float, ...] = (penalty,) * 3
        self._weights: dict[int, Floats] = {}  # by driver
        most = runner.customers // runner.parameters.region_size
        self._count = 1 if rules_of(runner.problem).shared_sites else min(runner.threads, most)

    def run(self, effort: float, temperature: float, pressure: Pressure) -> bool:
        """Returns whether it met a feasible plan."""
        runner = self._runner
        regions = cut_regions(runner.problem, self.plan, self._count, runner.rng)
        spaces = runner.spaces[: len(regions)]
        if pressure.weight_growth > 1:
            self._penalties = tuple(max(one, tuned.LEAST_WEIGHTED) for one in self._penalties)
        # A driver that went while the rules were relaxed may be needed again, in one region.
        gone = max(runner.best.vehicles - self.plan.vehicles, 0)
        for space, (problem, start) in zip(spaces, regions, strict=True):
            space.penalties = self._penalties
            fleet_cost = runner.guiding_cost(problem, start.vehicles + gone * (space is spaces[0]))
            space.begin_annealing(start, temperature, temperature, fleet_cost, pressure, problem)
            for id_, row in space.weights().items():
                row[:] = self._weights.get(id_, 1)
        runner.run(spaces, math.ceil(effort / len(spaces)))

        self._penalties = tuple(map(geometric_mean, zip(*(space.penalties for space in spaces))))
        for space, region in zip(spaces, regions, strict=True):
            by_id = space.weights()
            self._weights.update((id_, by_id[id_].copy()) for id_ in region.start.driver_ids)
        self.plan = joined(regions, [space.current() for space in spaces])
        found = [best.solution for space in spaces if (best := space.best())]
        if len(found) == len(spaces):
            runner.offer(joined(regions, found))
        return len(found) == len(spaces)
