"""What a setting changes that makes another problem: a cost on time, or an instance's limit.

Settings that solve different problems cannot be ahead of one another. Groups that differ in nothing
but such keys form a *series*. Each is measured against the *baseline*, which is the group of its
series that asks least of a plan: the one with the lowest costs, or with the loosest limit.

A *group* holds the runs of one setting, and `nv` is the number of vehicles.
"""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from operator import attrgetter, methodcaller
from typing import Any, NamedTuple

from convrptw.analysis.grouping import Group, Groups
from convrptw.analysis.pairing import (
    LONGEST_WEEK_PERCENT,
    TIME_WORKED_PERCENT,
    TRAVEL_PERCENT,
    Difference,
    paired_differences,
)
from convrptw.analysis.records import LIMIT_KEYS, Keys, grouped
from convrptw.model.gap import TIME_COSTS

# These are the measures in which costs on time are compared, each with the name of its total.
TOTAL_NAMES = {
    "nv": "the vehicles",
    TRAVEL_PERCENT: "the travel time",
    TIME_WORKED_PERCENT: "the time worked",
    LONGEST_WEEK_PERCENT: "the longest week",
}


class TradeOff(NamedTuple):
    """One group against the baseline of its series."""

    series: str  # its label, which names the values of all other keys
    group: Group
    baseline: Group
    changes: list[Difference]


def against_first(
    groups: Groups,
    keys: Keys,
    order: Callable[[Group], Any],
    measures: Iterable[str],
    reverse: bool = False,
) -> Iterator[TradeOff]:
    """Form the series of these keys, sort each by `order`, and measure it against its first group.

    That group is yielded too, with changes of 0. One that shares no instance with it is not.
    """
    finished = (group for group in groups if group.finished)
    by_other_keys = grouped(finished, lambda group: replace(group, omitted_keys=keys).label)
    for label, series in by_other_keys.items():
        series.sort(key=order, reverse=reverse)
        for group in series:
            if changes := paired_differences(series[0].runs, group.runs, measures):
                yield TradeOff(label, group, series[0], changes)


def limit_series(groups: Groups) -> tuple[str, list[list[TradeOff]]]:
    """Return the key of the first limit in which paired groups differ, and its series.

    Each series begins with its loosest limit. The changes are in vehicles and in travel.
    """
    for key in LIMIT_KEYS:
        limit = methodcaller("limit", key)
        found = against_first(groups, [key], limit, ["nv", TRAVEL_PERCENT], reverse=True)
        # Plans without any travel have no percentage of it.
        measured = grouped((one for one in found if len(one.changes) == 2), attrgetter("series"))
        if series := [costs for costs in measured.values() if len(costs) > 1]:
            return key, series
    return "", []


def trade_offs(groups: Groups) -> list[TradeOff]:
    """List what the costs on time change, series by series, each by rising costs."""
    found = against_first(groups, TIME_COSTS, lambda group: group.time_costs, TOTAL_NAMES)
    return [one for one in found if one.group is not one.baseline]
