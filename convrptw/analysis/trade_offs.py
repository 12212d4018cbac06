"""What a cost on time changes, where a sweep varies `time_cost` or `balance_cost`.

Settings with different costs solve different problems, so none of them is ahead of another. Groups
that differ in nothing but these costs form a *series*. Each is measured against the *baseline*,
which has the lowest costs of its series, in the four totals that the objective counts.

A *group* holds the runs of one setting, and `nv` is the number of vehicles.
"""

from dataclasses import replace
from typing import NamedTuple

from convrptw.analysis.grouping import Group, Groups
from convrptw.analysis.pairing import (
    LONGEST_WEEK_PERCENT,
    TIME_WORKED_PERCENT,
    TRAVEL_PERCENT,
    Difference,
    paired_differences,
)
from convrptw.analysis.records import grouped
from convrptw.model.gap import TIME_COSTS

# These are the measures that are compared, each with the name of its total.
TOTAL_NAMES = {
    "nv": "the vehicles",
    TRAVEL_PERCENT: "the travel time",
    TIME_WORKED_PERCENT: "the time worked",
    LONGEST_WEEK_PERCENT: "the longest week",
}


class TradeOff(NamedTuple):
    """One group against the baseline of its series."""

    group: Group
    baseline: Group
    changes: list[Difference]


def trade_offs(groups: Groups) -> list[TradeOff]:
    """List them series by series, each by rising costs."""
    finished = (group for group in groups if group.finished)
    by_other_keys = grouped(finished, lambda group: replace(group, omitted_keys=TIME_COSTS).label)
    found = []
    for series in by_other_keys.values():
        baseline, *others = sorted(series, key=lambda group: group.time_costs)
        for group in others:
            if changes := paired_differences(baseline.runs, group.runs, list(TOTAL_NAMES)):
                found.append(TradeOff(group, baseline, changes))
    return found
