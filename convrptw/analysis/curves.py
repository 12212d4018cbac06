"""Works out how settings do over the course of a search, for the charts of reports and of MLflow.

A *convergence curve* is a setting's mean gap against what its runs have spent, in effort or in
seconds. It is made from the runs' histories, which list each improvement of the best plan.

What a run has spent is its *cost*. The argument `measure` is "effort" or "seconds", and also names
that field in each entry of a history. A *group* holds the runs of one setting.
"""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from statistics import median
from typing import NamedTuple

import numpy as np

from convrptw.analysis.grouping import Group, Groups
from convrptw.analysis.records import RunRecord, by_instance
from convrptw.analysis.settling import history_metrics, problem_of, reference_of
from convrptw.analysis.speed import MEASURES, cost_to_reference
from convrptw.model.gap import percent_above

_POINTS = 30  # on each curve
# A curve begins at this share of the cost of a typical last improvement. The steep first moments
# would leave no room for the part in which settings differ.
_SHARE_LEFT_OUT = 0.05

# By a group's label, what each of its runs spent to reach the reference, or None if it never did.
RunCosts = Mapping[str, Sequence[float | None]]


class GapsAt(NamedTuple):
    """A point of a curve: the gaps of the best plan once the search has spent so much."""

    spent: float
    gap: float  # in percent of the reference's objective
    vehicles: float  # more than the reference's
    travel: float  # percent more than the reference's, whatever the fleet


def mean_gap_curves(groups: Groups, measure: str) -> tuple[str, dict[str, list[GapsAt]]]:
    """Return the measure of cost that the curves use, and the curves by their groups' labels.

    Only a group whose runs all have a history gets a curve. If effort is asked for and some group
    would get none, all curves use seconds.
    """
    groups = [group for group in groups if group.finished]
    complete = [one for one in groups if all(_has_curve(run, measure) for run in one.finished)]
    if measure == "effort" and complete != groups:
        return mean_gap_curves(groups, "seconds")
    typical_costs = (
        median(getattr(run.history[-1], measure) for run in group.finished) for group in complete
    )
    # `least` is the smallest cost that counts, since a logarithmic axis has no 0.
    earliest = max(MEASURES[measure].least, _SHARE_LEFT_OUT * min(typical_costs, default=0))
    return measure, {group.label: _mean_curve(group, measure, earliest) for group in complete}


def performance_ratios(groups: Groups, measure: str) -> RunCosts:
    """Divide each run's cost by the lowest on its problem and seed, and list the ratios by label.

    These are the ratios of a performance profile (Dolan and Moré, 2002).
    """
    cases = defaultdict(list)
    for group in groups:
        for run in group.finished:
            case = problem_of(run), run.params.get("seed")
            cases[case].append((group.label, cost_to_reference(run, measure)))
    ratios: dict[str, list[float | None]] = {group.label: [] for group in groups}
    for rivals in cases.values():
        labels, costs = zip(*rivals)
        if len(set(labels)) > 1:  # a setting without a rival would always be the fastest
            for label, cost in rivals:
                ratios[label].append(cost and cost / min(filter(None, costs)))
    return {label: own for label, own in ratios.items() if own}


def _has_curve(run: RunRecord, measure: str) -> bool:
    reference = reference_of(run)
    is_logged = measure == "seconds" or "best/effort" in run.metrics  # older runs lack it
    return bool(
        run.history and is_logged and reference and reference.vehicles and reference.travel_time
    )


def _mean_curve(group: Group, measure: str, earliest: float) -> list[GapsAt]:
    """Average the gaps over seeds and then over instances.

    The curve runs from where all runs have a plan to where the last one ends.
    """
    runs = group.finished
    first = max(earliest, *(getattr(run.history[0], measure) for run in runs))
    last = max(
        first,
        *(getattr(run.history[-1], measure) for run in runs),
        # `spent` names the metric with the cost of the whole run.
        *(run.metrics.get(MEASURES[measure].spent, 0) for run in runs),
    )
    costs = np.unique(np.geomspace(first, last, _POINTS).clip(first, last))
    of_instances = [
        np.mean([_gaps_at(run, measure, costs) for run in seeds], axis=0)
        for seeds in by_instance(runs).values()
    ]
    return list(map(GapsAt, costs.tolist(), *np.mean(of_instances, axis=0).T.tolist()))


def _gaps_at(run: RunRecord, measure: str, costs: np.ndarray) -> np.ndarray:
    """Return a row of the three gaps for each cost. A run that has ended keeps its last plan."""
    gaps = [
        # `nv` stands for the number of vehicles, and `tt` for the travel time.
        (plan["gap"], plan["gap_nv"], percent_above(plan["tt"], run.metrics["reference_tt"]))
        for plan in history_metrics(run)
    ]
    found_at = [getattr(best, measure) for best in run.history]
    return np.array(gaps)[np.searchsorted(found_at, costs, side="right") - 1]
