"""How fast settings reach the reference, in effort or in seconds.

Costs are compared as ratios, so that halving one counts the same on easy and hard instances. A run
that does not reach the reference is a miss, and costs `penalty` times the limit at which it ended.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from statistics import fmean
from typing import NamedTuple

from convrptw.analysis.intervals import CONFIDENCE
from convrptw.analysis.pairing import Difference, difference, paired_runs
from convrptw.analysis.records import RunRecord, by_instance

PENALTY = 10.0
SPEED = "speed"  # the measure of a `Speedup`'s difference


class Measure(NamedTuple):
    """Where a run keeps its figures in one measure of cost."""

    to_reference: str  # the metric of a run that reached the reference
    spent: str  # the metric of the whole run
    limit: str  # the param
    stopped_by: str  # the tag's value at that limit
    least: float  # a smaller cost counts as this, since 0 has no ratio


MEASURES = {
    "effort": Measure("effort_to_reference", "effort", "solver.effort", "effort", 1),
    "seconds": Measure("time_to_reference", "runtime", "solver.time_limit", "time", 1e-6),
}
_EARLY_STOPS = {"effort", "time", "iterations", "target"}  # values of the tag `stopped_by`


class Misses(NamedTuple):
    missed: int
    runs: int

    @property
    def are_most(self) -> bool:
        return 2 * self.missed > self.runs


@dataclass(frozen=True, kw_only=True)
class Speedup:
    """How many times as fast a setting is as the baseline: a geometric mean over instances."""

    measure: str
    penalty: float
    logarithms: Difference  # of the costs
    ratio_without_penalty: float  # with a miss counted at the limit itself
    baseline_misses: Misses
    other_misses: Misses

    @property
    def ratio(self) -> float:
        return _speed_ratio(self.logarithms.mean)

    @property
    def interval(self) -> tuple[float, float] | None:
        ends = self.logarithms.interval
        return (_speed_ratio(ends[1]), _speed_ratio(ends[0])) if ends else None

    @property
    def mostly_misses(self) -> bool:
        """Whether both settings miss in most runs, so that the ratio says little about speed."""
        return self.baseline_misses.are_most and self.other_misses.are_most


def speedup(
    baseline: Sequence[RunRecord],
    other: Sequence[RunRecord],
    measure: str,
    penalty: float = PENALTY,
    confidence: float = CONFIDENCE,
) -> Speedup | None:
    """On the instances that both have finished. None if there are none."""
    pairs = paired_runs(baseline, other)
    if not pairs:
        return None
    limits = [_shared_limit([*pair.baseline, *pair.other], measure) for pair in pairs]

    def logarithms(factor: float) -> Difference:
        values = [
            (
                pair,
                _mean_log_cost(pair.baseline, measure, limit, factor),
                _mean_log_cost(pair.other, measure, limit, factor),
            )
            for pair, limit in zip(pairs, limits)
        ]
        return difference(SPEED, values, confidence)

    def misses(sides: Sequence[Sequence[RunRecord]]) -> Misses:
        costs = [
            _cost_up_to(run, measure, limit) for runs, limit in zip(sides, limits) for run in runs
        ]
        return Misses(costs.count(None), len(costs))

    return Speedup(
        measure=measure,
        penalty=penalty,
        logarithms=logarithms(penalty),
        ratio_without_penalty=_speed_ratio(logarithms(1).mean),
        baseline_misses=misses([pair.baseline for pair in pairs]),
        other_misses=misses([pair.other for pair in pairs]),
    )


def mean_costs(
    settings: Sequence[Sequence[RunRecord]], measure: str, penalty: float
) -> list[float | None]:
    """For the runs of each setting, the geometric mean cost of reaching the reference."""
    everyone = by_instance(run for runs in settings for run in runs)
    limits = {instance: _shared_limit(runs, measure) for instance, runs in everyone.items()}
    means: list[float | None] = []
    for runs in settings:
        logarithms = [
            _mean_log_cost(seeds, measure, limits[instance], penalty)
            for instance, seeds in by_instance(runs).items()
        ]
        means.append(math.exp(fmean(logarithms)) if logarithms else None)
    return means


def suitable_measure(runs: Sequence[RunRecord]) -> str:
    """Effort, which the machine's load does not change, if one solver counted it in every run.

    Runs with a time limit, or with different numbers of threads, are about seconds.
    """
    finished = [run for run in runs if run.finished]
    solvers = {(run.setting("solver._target_"), run.setting("solver.threads")) for run in finished}
    all_counted = all(run.metrics.get("effort") for run in finished)
    any_timed = any(run.number("solver.time_limit") is not None for run in finished)
    return "effort" if len(solvers) == 1 and all_counted and not any_timed else "seconds"


def cost_to_reference(run: RunRecord, measure: str) -> float | None:
    """None for a miss. A search may overrun its limit a little, which earns it nothing."""
    keys = MEASURES[measure]
    cost = run.metrics.get(keys.to_reference) if run.finished else None
    if cost is None or cost > (run.number(keys.limit) or math.inf):
        return None
    return max(cost, keys.least)


def _shared_limit(runs: Sequence[RunRecord], measure: str) -> float:
    """The lowest limit at which one of these runs on one instance missed.

    All are judged up to there. Otherwise a setting would seem faster for giving up sooner.
    """
    missed = (run for run in runs if cost_to_reference(run, measure) is None)
    return min((_own_limit(run, MEASURES[measure]) for run in missed), default=math.inf)


def _own_limit(run: RunRecord, keys: Measure) -> float:
    """Its limit in this measure, or what it had spent when another limit or a target stopped it."""
    limit = run.number(keys.limit)
    if limit is None or run.tags.get("stopped_by") in _EARLY_STOPS - {keys.stopped_by}:
        limit = run.metrics.get(keys.spent, 0)
    return max(limit, keys.least)


def _cost_up_to(run: RunRecord, measure: str, limit: float) -> float | None:
    cost = cost_to_reference(run, measure)
    return cost if cost is not None and cost <= limit else None


def _mean_log_cost(runs: Sequence[RunRecord], measure: str, limit: float, penalty: float) -> float:
    return fmean(math.log(_cost_up_to(run, measure, limit) or penalty * limit) for run in runs)


def _speed_ratio(log_difference: float) -> float:
    """From the difference in the logarithms of the costs. Half the cost is twice the speed."""
    return math.exp(min(-log_difference, 700))  # a wide interval must not overflow
