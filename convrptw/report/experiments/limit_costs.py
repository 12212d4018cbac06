"""What an instance's limit costs in vehicles and travel, where a sweep varies its value.

A *limit* is an optional rule that sets an upper bound, such as the largest arrival spread. Groups
that differ in nothing but its value form a *series*, and each is compared with the one that has the
loosest limit. The report on such a sweep opens with these costs.

A *group* holds the runs of one setting. A `Difference` is a group's mean minus the loosest group's,
over the *pairs*, which are their runs on the same orders. `nv` is the number of vehicles.
"""

import math
from dataclasses import replace
from typing import NamedTuple

from convrptw.analysis.grouping import Group, Groups
from convrptw.analysis.pairing import TRAVEL_PERCENT, Difference, paired_differences
from convrptw.analysis.records import LIMIT_KEYS, RULE_KEYS, grouped, mean_of
from convrptw.model.labels import count_label
from convrptw.report.experiments.comparison_charts import TrendPoint, trend_chart
from convrptw.report.experiments.page import Section
from convrptw.report.tables import ReportTable

_KPIS = ("arrival_spread_mean", "week_mean")  # these show what a tighter limit improves
_CHART_TITLES = {  # by the field of `CostAtLimit`
    "vehicles": "Extra vehicles per instance",
    "travel": "Extra travel time in percent",
}


class CostAtLimit(NamedTuple):
    """One group against the loosest of its series."""

    group: Group
    limit: float  # infinite if the group has none
    vehicles: Difference
    travel: Difference  # in percent


# The label names the values of all other keys. In each series, the loosest limit comes first.
_SeriesByLabel = dict[str, list[CostAtLimit]]


class LimitCosts(NamedTuple):
    """The costs of one limit."""

    name: str  # its key within the config's section `instance`
    series: _SeriesByLabel

    @property
    def costs(self) -> list[CostAtLimit]:
        return [cost for costs in self.series.values() for cost in costs]

    @property
    def only_rules_vary(self) -> bool:
        """Whether the groups differ in nothing but rules, so that the costs are the finding."""
        return all(key in RULE_KEYS for cost in self.costs for key in cost.group.settings)


def limit_costs(groups: Groups) -> LimitCosts | None:
    """Work out the costs of the first limit in which groups on the same orders differ."""
    for key in LIMIT_KEYS:
        if series := _series(groups, key):
            return LimitCosts(key.removeprefix("instance."), series)
    return None


def limit_finding(found: LimitCosts) -> str:
    """State for each series the cost at its middle limit and at its tightest."""
    sentences = []
    for label, (loosest, *tighter) in found.series.items():
        # The dictionary drops the repeat where the middle limit is also the tightest.
        quoted = {cost.limit: cost for cost in (tighter[(len(tighter) - 1) // 2], tighter[-1])}
        claims = (
            f"{found.name}={_limit_text(limit)} adds {vehicles.mean:.2f} vehicles and "
            f"{travel.mean:.1f}% travel (mean of {count_label(travel.instances, 'instance')})"
            for _, limit, vehicles, travel in quoted.values()
        )
        setting = f" with {label}" if len(found.series) > 1 else ""
        against = "no limit" if loosest.limit == math.inf else _limit_text(loosest.limit)
        sentences.append(f"Against {against}{setting}, {'; '.join(claims)}.")
    return " ".join(sentences)


def limit_section(found: LimitCosts) -> Section:
    table = ReportTable(
        key="limits",
        title=f"Cost by {found.name}",
        note="The 95% intervals are those of the column before them. Travel is compared whatever "
        "the fleet, and can fall where vehicles are added.",
        header=[
            "settings",
            found.name,
            "pairs",
            "nv",
            "more vehicles",
            "95% from",
            "to",
            "more travel (%)",
            "95% from",
            "to",
            *_KPIS,
        ],
        rows=[
            [
                label,
                _limit_text(limit),
                travel.pairs,
                vehicles.other,  # this group's own mean
                *vehicles.cells,  # the mean difference and the two ends of its interval
                *travel.cells,
                *(mean_of(group.runs, kpi) for kpi in _KPIS),
            ]
            for label, costs in found.series.items()
            for group, limit, vehicles, travel in costs
        ],
    )
    # The limits are evenly spaced along the axis, so that having none has its place too.
    limits = sorted({cost.limit for cost in found.costs}, reverse=True)
    ticks: dict[float, str] = dict(enumerate(map(_limit_text, limits)))
    charts = []
    for field, title in _CHART_TITLES.items():
        points = {
            label: [TrendPoint(limits.index(cost.limit), getattr(cost, field)) for cost in costs]
            for label, costs in found.series.items()
        }
        remark = "Means, with their 95% intervals."
        # The chart has one panel, whose own title is empty.
        charts.append(trend_chart(title, remark, found.name, ticks, {"": points}))
    return Section(
        title=f"What {found.name} costs",
        text="Each limit against the loosest, with the same orders and other settings, on the "
        "instances that both have finished.",
        charts=charts,
        tables=[table],
    )


def _series(groups: Groups, key: str) -> _SeriesByLabel:
    """Return the series of this limit that have at least two values to compare."""
    series = {}
    by_others = grouped(groups, lambda group: replace(group, omitted_keys=[key]).label)
    for label, members in by_others.items():
        ordered = sorted((one for one in members if one.finished), key=lambda one: -one.limit(key))
        costs = []
        for group in ordered:
            effects = paired_differences(ordered[0].runs, group.runs, ("nv", TRAVEL_PERCENT))
            # A measure is absent if no pair has it, as when the groups share no instance.
            if len(effects) == 2:
                costs.append(CostAtLimit(group, group.limit(key), *effects))
        if len(costs) > 1:
            series[label] = costs
    return series


def _limit_text(limit: float) -> str:
    return "none" if limit == math.inf else f"{limit:.10g}"
