"""Decides which settings are clearly ahead of their baseline, and how all of them rank.

A sweep's closing table, its rows in MLflow and its report all show one `Assessment`. A setting's
*baseline* is the first group that shares an instance with it and has the same costs on time. The
two are compared in several measures in turn, usually vehicles, travel and speed, and the first
clear difference decides. Under a cost on time, the *route cost* takes the place of travel. It is
the objective without the cost of the vehicles.

The runs are a *race* if they were told to stop at the reference and many got there. Their plans are
then much alike, so speed alone counts. docs/concepts/statistics.md states these rules for users.

A *group* holds the runs of one setting. Speed is judged by a run's *cost*, the effort or seconds
that it took to reach the reference. A run that never does is a *miss*, and costs `penalty` times
its limit. The metric `nv` is the number of vehicles, `tt` the travel time, and `gap_nv` the
vehicles beyond the reference's.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from convrptw.analysis.grouping import Group, Groups, finished_runs
from convrptw.analysis.intervals import CONFIDENCE, Estimate, corrected_confidence
from convrptw.analysis.pairing import (
    OBJECTIVE_PERCENT,
    ROUTE_COST_PERCENT_AT_EQUAL_FLEETS,
    TRAVEL_PERCENT_AT_EQUAL_FLEETS,
    Difference,
    paired_differences,
    paired_runs,
)
from convrptw.analysis.records import (
    EXTRA_ROUTE_COST,
    EXTRA_TRAVEL,
    Keys,
    Runs,
    by_instance,
    counts_time,
    having,
    mean_of,
)
from convrptw.analysis.settling import objective_of, problem_of
from convrptw.analysis.speed import PENALTY, SPEED, Speedup, mean_cost, speedup, suitable_measure
from convrptw.analysis.trade_offs import TradeOff, trade_offs
from convrptw.model.gap import TOLERANCE

AHEAD, BEHIND, UNCLEAR = "ahead", "behind", "unclear"
_SEARCH_LIMITS = ("solver.effort", "solver.time_limit", "solver.iterations")

_Costs = dict[str, float | None]  # by a group's label, its mean cost of reaching the reference
_Ranks = dict[str, int]  # by a group's label, from 1


@dataclass(frozen=True)
class BaselineComparison:
    """One setting against its baseline."""

    group: Group
    baseline: Group
    speed: Speedup
    differences: Sequence[Difference]  # in the measures that may decide, the most important first
    objective_change: float  # the mean difference, which a verdict must not contradict
    confidence: float

    @property
    def tests(self) -> list[Difference]:
        """The differences that are tested, which are those that are not a tie in every pair."""
        return [one for one in self.differences if one.equal < one.pairs]

    @property
    def deciding(self) -> Difference | None:
        """The first clear difference that the objective does not contradict."""
        clear = (test for test in self.tests if test.is_convincing(self.confidence))
        return next((test for test in clear if not self.contradicts(test)), None)

    @property
    def leading(self) -> Difference | None:
        """The difference to quote: the deciding one, or else the most important test."""
        return self.deciding or next(iter(self.tests), None)

    @property
    def verdict(self) -> str:
        if self.deciding is None:
            return UNCLEAR
        return AHEAD if self.deciding.mean < 0 else BEHIND

    def contradicts(self, test: Difference) -> bool:
        """Tell whether the mean objective points the other way than this difference."""
        return abs(self.objective_change) > TOLERANCE and test.mean * self.objective_change < 0

    def effect(self, test: Difference) -> Estimate:
        """Return a difference as people are shown it, which for speed is as a ratio."""
        return self.speed if test.measure == SPEED else test


@dataclass(frozen=True)
class Assessment:
    """The verdicts and ranks of a set of settings."""

    groups: Groups
    measure: str  # of cost: "effort" or "seconds"
    penalty: float  # a miss costs this many times the run's limit
    by_speed: bool  # whether the runs are a race
    ranking_metrics: Keys  # these rank the settings before speed does; none in a race
    comparisons: Sequence[BaselineComparison]
    trade_offs: Sequence[TradeOff]  # between settings that differ in their costs on time
    test_count: int  # how many intervals the comparisons' confidence is corrected for
    costs: _Costs
    ranks: _Ranks  # empty if the settings solved different problems

    @property
    def ranked(self) -> Groups:
        """The groups with the best first, or in their own order if there are no ranks."""
        return sorted(self.groups, key=lambda group: self.ranks.get(group.label, math.inf))


def assess(groups: Groups, measure: str | None = None, penalty: float = PENALTY) -> Assessment:
    """Compare and rank groups whose runs are *settled*: those on one problem share a reference."""
    runs = finished_runs(groups)
    measure = measure or suitable_measure(runs)
    # The intervals widen with the number of tests, so a first pass only counts those.
    test_count = sum(len(one.tests) for one in _comparisons(groups, measure, penalty, CONFIDENCE))
    costs = {group.label: mean_cost(group.runs, runs, measure, penalty) for group in groups}
    by_speed = _is_a_race(groups)
    metrics = [] if by_speed else _ranking_metrics(runs)
    return Assessment(
        groups=groups,
        measure=measure,
        penalty=penalty,
        by_speed=by_speed,
        ranking_metrics=metrics,
        comparisons=list(_comparisons(groups, measure, penalty, corrected_confidence(test_count))),
        trade_offs=trade_offs(groups),
        test_count=test_count,
        costs=costs,
        ranks=_ranks(groups, metrics, costs),
    )


def _comparisons(
    groups: Groups, measure: str, penalty: float, confidence: float
) -> Iterator[BaselineComparison]:
    """Compare each group with its baseline, if it has one."""
    for place, group in enumerate(groups):
        # Another cost on time buys shorter hours with travel, so neither setting would be ahead.
        rivals = (one for one in groups[:place] if one.time_costs == group.time_costs)
        baseline = next((one for one in rivals if paired_runs(one.runs, group.runs)), None)
        if baseline is None:
            continue
        both = baseline, group
        speed = speedup(baseline.runs, group.runs, measure, penalty, confidence)
        # In a race, only the difference in the logarithms of the costs counts. Otherwise, or if
        # both sides mostly miss, the plans decide first, and speed only if neither side mostly
        # misses.
        differences = [speed.logarithms]
        objective_change = 0.0
        if speed.mostly_misses or not _is_a_race(both):
            measures = _plan_measures(finished_runs(both))
            overall, *differences = paired_differences(
                baseline.runs, group.runs, measures, confidence
            )
            objective_change = overall.mean
            if not (speed.baseline_misses.are_most or speed.other_misses.are_most):
                differences.append(speed.logarithms)
        yield BaselineComparison(group, baseline, speed, differences, objective_change, confidence)


def _plan_measures(runs: Runs) -> Keys:
    """List the measure that a verdict must not contradict, and then those that may decide."""
    routes = TRAVEL_PERCENT_AT_EQUAL_FLEETS
    if counts_time(runs):
        routes = ROUTE_COST_PERCENT_AT_EQUAL_FLEETS
    if len({objective_of(run).vehicle_cost for run in runs}) > 1:
        # Objectives with different vehicle costs cannot be compared, so the fleet takes both roles.
        return ["nv", "nv", routes]
    if _fleet_comes_first(runs):
        return ["objective", "nv", routes]
    return ["objective", OBJECTIVE_PERCENT]


def _ranking_metrics(runs: Runs) -> Keys:
    if _fleet_comes_first(runs) and all("gap_nv" in run.metrics for run in runs):
        return ["gap_nv", EXTRA_ROUTE_COST if counts_time(runs) else EXTRA_TRAVEL]
    return ["gap"]


def _fleet_comes_first(runs: Runs) -> bool:
    """Tell whether a vehicle costs at least a tenth of the route cost, and so outranks it."""
    return all(objective_of(run).fleet_cost(1) >= run.route_cost() / 10 for run in runs)


def _is_a_race(groups: Groups) -> bool:
    """Tell whether all runs were to stop at the reference on equal terms, and enough got there.

    Enough means half of the runs of some group. A reference whose source is "run" is an earlier
    run's plan. That is no fair target, since the setting and seed that found it cannot miss.
    """
    runs = finished_runs(groups)
    if having(runs, "reference.stop", "true") != runs or having(runs, "reference_source", "run"):
        return False
    for on_one_instance in by_instance(runs).values():
        if len({tuple(map(run.number, _SEARCH_LIMITS)) for run in on_one_instance}) > 1:
            return False
    return any(
        2 * len(having(group.finished, "stopped_by", "target")) >= len(group.finished) > 0
        for group in groups
    )


def _ranks(groups: Groups, metrics: Keys, costs: _Costs) -> _Ranks:
    """Rank by the means of these metrics in turn, and then by cost. Equal settings share a rank."""
    rated = [group for group in groups if mean_of(group.runs, "gap") is not None]
    problem_sets = {frozenset(map(problem_of, group.finished)) for group in rated}
    if len(rated) < 2 or len(problem_sets) > 1:
        return {}
    scores = {}
    for group in rated:
        means = [*(mean_of(group.runs, metric) for metric in metrics), costs[group.label]]
        scores[group.label] = [math.inf if mean is None else round(mean, 9) for mean in means]
    best_first = sorted(scores.values())
    return {label: 1 + best_first.index(score) for label, score in scores.items()}
