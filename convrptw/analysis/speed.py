"""Compares how fast settings reach the reference.

A run's *cost* is what it spent until it got there, in one of two measures: seconds, or *effort*,
which counts the route stops that the search examined. Costs are compared as ratios, so that halving
one counts the same on easy and hard instances. A run that does not get there is a *miss*, and costs
`penalty` times the cutoff: the lowest limit at which any of the compared runs missed. A run that
gets there only after the cutoff is a miss too. The *baseline* is the setting that is compared with.
"""

import math
from dataclasses import dataclass
from statistics import fmean
from typing import NamedTuple

from convrptw.analysis.intervals import CONFIDENCE, Estimate
from convrptw.analysis.pairing import Difference, difference, paired_runs
from convrptw.analysis.records import RunRecord, Runs, by_instance, only_finished

PENALTY = 10.0
SPEED = "speed"  # what `Difference.measure` says for a difference in the logarithms of the costs


class CostKeys(NamedTuple):
    """The names under which a run logs its figures in one measure of cost."""

    to_reference: str  # the metric for the cost of reaching the reference
    spent: str  # the metric for the cost of the whole run
    limit: str  # the param that limits it
    other_stops: tuple[str, ...]  # the values of the tag `stopped_by` for ending before that limit
    least: float  # a smaller cost counts as this, since 0 has no ratio


MEASURES = {
    "effort": CostKeys(
        "effort_to_reference", "effort", "solver.effort", ("time", "iterations", "target"), 1
    ),
    "seconds": CostKeys(
        "time_to_reference",
        "runtime",
        "solver.time_limit",
        ("effort", "iterations", "target"),
        1e-6,
    ),
}


class Misses(NamedTuple):
    """How many of a setting's runs missed the reference."""

    missed: int
    runs: int

    @property
    def are_most(self) -> bool:
        return 2 * self.missed > self.runs


@dataclass(frozen=True)
class Speedup(Estimate):
    """How many times as fast a setting is as the baseline, as a geometric mean over instances."""

    penalty: float
    logarithms: Difference  # the setting's mean logarithm of the cost minus the baseline's
    ratio_without_penalty: float  # with a miss counted at the limit itself
    baseline_misses: Misses
    other_misses: Misses

    @property
    def mostly_misses(self) -> bool:
        """Whether both settings miss in most runs, so that the ratio says little about speed."""
        return self.baseline_misses.are_most and self.other_misses.are_most


class _InstanceCosts:
    """The costs of one setting's runs on one instance.

    `everyone` has the runs of all settings that are compared there. If any of those missed, all are
    judged at the lowest limit of a miss. Otherwise a setting would gain by giving up sooner.
    """

    def __init__(self, runs: Runs, everyone: Runs, measure: str) -> None:
        missed = (run for run in everyone if cost_to_reference(run, measure) is None)
        self.limit = min((_limit_reached(run, measure) for run in missed), default=math.inf)
        costs = (cost_to_reference(run, measure) for run in runs)
        # None stands for a miss.
        self.costs = [cost if cost and cost <= self.limit else None for cost in costs]

    def mean_logarithm(self, penalty: float) -> float:
        return fmean(math.log(cost or penalty * self.limit) for cost in self.costs)


def speedup(
    baseline: Runs,
    other: Runs,
    measure: str,
    penalty: float = PENALTY,
    confidence: float = CONFIDENCE,
) -> Speedup:
    """Compare the speeds on the instances that both have finished. There must be at least one."""
    pairs = paired_runs(baseline, other)
    before = []
    after = []
    for pair in pairs:
        both = [*pair.baseline, *pair.other]
        before.append(_InstanceCosts(pair.baseline, both, measure))
        after.append(_InstanceCosts(pair.other, both, measure))

    def log_difference(factor: float) -> Difference:
        values = [
            (pair, first.mean_logarithm(factor), second.mean_logarithm(factor))
            for pair, first, second in zip(pairs, before, after)
        ]
        return difference(SPEED, values, confidence)

    logarithms = log_difference(penalty)
    ends = logarithms.interval
    return Speedup(
        mean=_speed_ratio(logarithms.mean),
        # A higher cost is a lower speed, so the ends change places.
        interval=(_speed_ratio(ends[1]), _speed_ratio(ends[0])) if ends else None,
        penalty=penalty,
        logarithms=logarithms,
        ratio_without_penalty=_speed_ratio(log_difference(1).mean),
        baseline_misses=_misses(before),
        other_misses=_misses(after),
    )


def mean_cost(runs: Runs, everyone: Runs, measure: str, penalty: float) -> float | None:
    """Return the geometric mean cost of one setting, given the runs of all that are compared."""
    rivals = by_instance(everyone)
    logarithms = [
        _InstanceCosts(seeds, rivals[instance], measure).mean_logarithm(penalty)
        for instance, seeds in by_instance(runs).items()
    ]
    return math.exp(fmean(logarithms)) if logarithms else None


def counts_effort(runs: Runs) -> bool:
    """Tell whether every finished run logged its effort, which not all solvers do."""
    return all(run.metrics.get("effort") for run in only_finished(runs))


def suitable_measure(runs: Runs) -> str:
    """Choose the measure of cost for these finished runs.

    Effort is better, as the machine's load does not change it. But it cannot be compared between
    solvers or numbers of threads, and runs with a time limit are about seconds.
    """
    solvers = {(run.setting("solver._target_"), run.setting("solver.threads")) for run in runs}
    any_timed = any(run.number("solver.time_limit") is not None for run in runs)
    return "effort" if len(solvers) == 1 and counts_effort(runs) and not any_timed else "seconds"


def cost_to_reference(run: RunRecord, measure: str) -> float | None:
    """Return a finished run's cost, or None for a miss.

    A search may overrun its limit a little. Reaching the reference then is still a miss.
    """
    keys = MEASURES[measure]
    cost = run.metrics.get(keys.to_reference)
    if cost is None or cost > (run.number(keys.limit) or math.inf):
        return None
    return max(cost, keys.least)


def _limit_reached(run: RunRecord, measure: str) -> float:
    """Return the run's limit in this measure, or what it had spent if something else stopped it."""
    keys = MEASURES[measure]
    limit = run.number(keys.limit)
    if limit is None or run.tags.get("stopped_by") in keys.other_stops:
        limit = run.metrics.get(keys.spent, 0)
    return max(limit, keys.least)


def _misses(instances: list[_InstanceCosts]) -> Misses:
    costs = [cost for instance in instances for cost in instance.costs]
    return Misses(costs.count(None), len(costs))


def _speed_ratio(log_difference: float) -> float:
    """Convert a difference in the logarithms of the costs. Half the cost is twice the speed."""
    return math.exp(min(-log_difference, 700))  # `exp` overflows a little above 700
