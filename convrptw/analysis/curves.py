"""How settings do over the course of a search, from the histories of their runs."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Sequence
from statistics import median
from typing import NamedTuple

import numpy as np

from convrptw.analysis.grouping import Group
from convrptw.analysis.records import RunRecord, by_instance
from convrptw.analysis.settling import history_metrics, problem_of, reference_of
from convrptw.analysis.speed import MEASURES, cost_to_reference
from convrptw.model.gap import percent_above

POINTS = 30
# A curve begins at this share of the cost of a typical last improvement. The steep first moments
# would leave no room for the part in which settings differ.
LEFT_OUT = 0.05


class GapsAt(NamedTuple):
    """The gaps of one run once it has spent so much, or their means over a setting's instances."""

    spent: float
    gap: float
    vehicles: float  # more than the reference's
    travel: float  # percent more than the reference's, whatever the fleet


Steps = Sequence[GapsAt]  # of one run


def mean_gap_curves(groups: Sequence[Group], measure: str) -> tuple[str, dict[str, list[GapsAt]]]:
    """The measure, and the curves by label. It is seconds if some runs' histories lack effort."""
    steps = {
        group.label: [[_steps(run, measure) for run in seeds] for seeds in instances.values()]
        for group in groups
        if (instances := by_instance(group.runs))
    }
    complete = {
        label: instances
        for label, instances in steps.items()
        if all(of_run for seeds in instances for of_run in seeds)
    }
    if measure == "effort" and len(complete) < len(steps):
        return mean_gap_curves(groups, "seconds")
    if not complete:
        return measure, {}
    typical = min(
        median(getattr(run.history[-1], measure) for run in group.finished)
        for group in groups
        if group.label in complete
    )
    earliest = max(MEASURES[measure].least, LEFT_OUT * typical)
    return measure, {label: _mean_gaps(own, earliest) for label, own in complete.items()}


def performance_ratios(groups: Sequence[Group], measure: str) -> dict[str, list[float | None]]:
    """By label, each run's cost over the lowest on its problem and seed. None stands for a miss.

    These are the ratios of a performance profile (Dolan and Moré, 2002).
    """
    costs: dict[object, dict[str, list[float | None]]] = defaultdict(lambda: defaultdict(list))
    for group in groups:
        for run in group.finished:
            case = problem_of(run), run.params.get("seed")
            costs[case][group.label].append(cost_to_reference(run, measure))
    ratios: dict[str, list[float | None]] = {group.label: [] for group in groups}
    for by_label in costs.values():
        if len(by_label) > 1:  # or a setting would be the fastest for lack of a rival
            lowest = min((cost for own in by_label.values() for cost in own if cost), default=1)
            for label, own in by_label.items():
                ratios[label] += [None if cost is None else cost / lowest for cost in own]
    return {label: own for label, own in ratios.items() if own}


def _mean_gaps(instances: Sequence[Sequence[Steps]], earliest: float) -> list[GapsAt]:
    """From where all runs have a plan to where the last one ends. One that ended keeps its plan."""
    runs = [steps for seeds in instances for steps in seeds]
    first = max(earliest, *(steps[0].spent for steps in runs))
    last = max(first, *(steps[-1].spent for steps in runs))
    curve = []
    for spent in sorted(set(np.geomspace(first, last, POINTS).clip(first, last).tolist())):
        means = [np.mean([_at(steps, spent) for steps in seeds], axis=0) for seeds in instances]
        curve.append(GapsAt(spent, *np.mean(means, axis=0)[1:].tolist()))
    return curve


def _steps(run: RunRecord, measure: str) -> list[GapsAt]:
    """The run's own gaps after each improvement, and at its end. Empty without a history."""
    reference = reference_of(run)
    if not (reference and reference.vehicles and reference.travel_time and run.history):
        return []
    if measure == "effort" and "best/effort" not in run.metrics:  # older runs did not log it
        return []
    steps = []
    for best, found in zip(run.history, history_metrics(run)):
        travel = percent_above(best.travel_time, reference.travel_time) or 0
        steps.append(GapsAt(getattr(best, measure), found["gap"], found["gap_nv"], travel))
    end = max(steps[-1].spent, run.metrics.get(MEASURES[measure].spent, 0))
    return [*steps, steps[-1]._replace(spent=end)]


def _at(steps: Steps, spent: float) -> GapsAt:
    return steps[bisect_right(steps, spent, key=lambda step: step.spent) - 1]
