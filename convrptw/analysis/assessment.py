"""Which settings are clearly ahead of their baseline, and how they rank."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from convrptw.analysis.grouping import Group, with_baselines
from convrptw.analysis.intervals import CONFIDENCE, corrected_confidence
from convrptw.analysis.pairing import (
    OBJECTIVE_PERCENT,
    TRAVEL_PERCENT_AT_EQUAL_FLEETS,
    Difference,
    paired_differences,
)
from convrptw.analysis.records import EXTRA_TRAVEL, RunRecord, by_instance, mean_of
from convrptw.analysis.settling import problem_of
from convrptw.analysis.speed import PENALTY, Speedup, mean_costs, speedup, suitable_measure
from convrptw.model.gap import TOLERANCE

AHEAD, BEHIND, UNCLEAR = "ahead", "behind", "unclear"
_LIMIT_PARAMS = ("solver.effort", "solver.time_limit", "solver.iterations")


@dataclass(frozen=True, kw_only=True)
class Comparison:
    """A setting against its baseline."""

    group: Group
    baseline: Group
    speed: Speedup
    differences: Sequence[Difference]  # those that may decide, the most important first
    overall: float  # the mean difference in the objective, which a verdict must not contradict
    confidence: float

    @property
    def tests(self) -> list[Difference]:
        """The measures in which the two differ on any instance."""
        return [one for one in self.differences if one.equal < one.pairs]

    @property
    def deciding(self) -> Difference | None:
        """The first clear difference that the objective does not contradict."""
        clear = (test for test in self.tests if self._is_clear(test))
        return next((test for test in clear if not self.contradicts(test)), None)

    @property
    def leading(self) -> Difference | None:
        """The difference to quote: the deciding one, or else the most important."""
        return self.deciding or next(iter(self.tests), None)

    def contradicts(self, test: Difference) -> bool:
        """Whether the mean objective points the other way."""
        return abs(self.overall) > TOLERANCE and test.mean * self.overall < 0

    @property
    def verdict(self) -> str:
        if self.deciding is None:
            return UNCLEAR
        return AHEAD if self.deciding.mean < 0 else BEHIND

    def _is_clear(self, test: Difference) -> bool:
        low, high = test.interval or (0, 0)
        if test.measure == "nv" and math.isclose(low, high):
            # Fleets are whole numbers, so a few instances can all differ alike by chance. That
            # leaves an interval without width, and the sign test decides instead.
            return 2 * 0.5**test.clusters <= 1 - self.confidence
        return test.is_clear


@dataclass(frozen=True, kw_only=True)
class Assessment:
    """What a sweep's closing table, its rows in MLflow and its report all say."""

    groups: Sequence[Group]
    measure: str  # of cost: "effort" or "seconds"
    penalty: float
    by_speed: bool  # whether the runs raced to the reference, so that speed alone ranks them
    merit: tuple[str, ...]  # otherwise, the metrics that rank the settings before speed does
    comparisons: Sequence[Comparison]
    test_count: int  # how many intervals the comparisons' confidence is corrected for
    costs: Mapping[str, float | None]  # by label, the geometric mean cost of the reference
    ranks: Mapping[str, int]  # by label, from 1; empty if the settings solved different problems

    @property
    def ranked(self) -> list[Group]:
        """The best first, or in their own order if there are no ranks."""
        return sorted(self.groups, key=lambda group: self.ranks.get(group.label, math.inf))


def assess(
    groups: Sequence[Group], measure: str | None = None, penalty: float = PENALTY
) -> Assessment:
    """The runs need settled gaps. The first group on each instance is the others' baseline."""
    measure = measure or suitable_measure([run for group in groups for run in group.runs])
    pairs = list(with_baselines(groups))
    test_count = sum(len(_compare(*pair, measure, penalty, CONFIDENCE).tests) for pair in pairs)
    confidence = corrected_confidence(test_count)
    means = mean_costs([group.runs for group in groups], measure, penalty)
    costs = {group.label: cost for group, cost in zip(groups, means)}
    by_speed, merit = _is_a_race(groups), _merit(groups)
    return Assessment(
        groups=groups,
        measure=measure,
        penalty=penalty,
        by_speed=by_speed,
        merit=merit,
        comparisons=[_compare(*pair, measure, penalty, confidence) for pair in pairs],
        test_count=test_count,
        costs=costs,
        ranks=_ranks(groups, costs, () if by_speed else merit),
    )


def _compare(
    baseline: Group, group: Group, measure: str, penalty: float, confidence: float
) -> Comparison:
    speed = speedup(baseline.runs, group.runs, measure, penalty, confidence)
    assert speed, "a baseline shares an instance with its group"
    differences, overall = [speed.logarithms], 0.0
    if speed.mostly_misses or not _is_a_race([baseline, group]):
        runs = [*baseline.finished, *group.finished]
        names = ["objective", "nv", TRAVEL_PERCENT_AT_EQUAL_FLEETS]
        if len({problem_of(run).vehicle_cost for run in runs}) > 1:
            names[0] = "nv"  # objectives with different costs of a vehicle cannot be compared
        elif not _fleet_comes_first(runs):
            names = ["objective", OBJECTIVE_PERCENT]
        whole, *differences = paired_differences(baseline.runs, group.runs, names, confidence)
        overall = whole.mean
        if not (speed.baseline_misses.are_most or speed.other_misses.are_most):
            differences.append(speed.logarithms)
    return Comparison(
        group=group,
        baseline=baseline,
        speed=speed,
        differences=differences,
        overall=overall,
        confidence=confidence,
    )


def _is_a_race(groups: Sequence[Group]) -> bool:
    """Whether all runs were to stop at the reference, on equal terms, and enough of them got there.

    An earlier run's plan is no fair target: the setting and seed that found it cannot miss.
    """
    runs = [run for group in groups for run in group.finished]
    if any(
        run.params.get("reference.stop") != "true" or run.tags.get("reference_source") == "run"
        for run in runs
    ):
        return False
    for on_one_instance in by_instance(runs).values():
        if len({tuple(map(run.number, _LIMIT_PARAMS)) for run in on_one_instance}) > 1:
            return False
    stops = ([run.tags.get("stopped_by") for run in group.finished] for group in groups)
    return any(own and 2 * own.count("target") >= len(own) for own in stops)


def _merit(groups: Sequence[Group]) -> tuple[str, ...]:
    runs = [run for group in groups for run in group.finished]
    if _fleet_comes_first(runs) and all("gap_nv" in run.metrics for run in runs):
        return "gap_nv", EXTRA_TRAVEL
    return ("gap",)


def _fleet_comes_first(runs: Sequence[RunRecord]) -> bool:
    """Whether a vehicle costs as much as a tenth of all travel. If not, the objective decides."""
    return all(problem_of(run).vehicle_cost >= run.metrics["tt"] / 10 for run in runs)


def _ranks(
    groups: Sequence[Group], costs: Mapping[str, float | None], merit: Sequence[str]
) -> dict[str, int]:
    """By the means of these metrics in turn, and then by cost. Equal settings share a rank."""
    rated = [group for group in groups if mean_of(group.runs, "gap") is not None]
    problems = {frozenset(map(problem_of, group.finished)) for group in rated}
    if len(rated) < 2 or len(problems) > 1:
        return {}

    def score(group: Group) -> list[float]:
        means = [*(mean_of(group.runs, metric) for metric in merit), costs[group.label]]
        return [math.inf if mean is None else round(mean, 9) for mean in means]

    scores = {group.label: score(group) for group in rated}
    return {label: 1 + sum(one < own for one in scores.values()) for label, own in scores.items()}
