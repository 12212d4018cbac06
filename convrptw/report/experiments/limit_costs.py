"""What an instance's limit costs in vehicles and travel, where a sweep varies its value.

A *limit* is an optional rule that sets an upper bound, such as the largest arrival spread. Groups
that differ in nothing but its value form a *series*, and each is compared with the one that has the
loosest limit. The report on such a sweep opens with these costs.

A *group* holds the runs of one setting. A `Difference` is a group's mean minus the loosest group's,
over the *pairs*, which are their runs on the same orders. `nv` is the number of vehicles.
"""

import math
from operator import methodcaller
from typing import NamedTuple

from convrptw.analysis.grouping import Groups
from convrptw.analysis.pairing import TRAVEL_PERCENT
from convrptw.analysis.records import DRIVER_LIMIT, LIMIT_KEYS, RULE_KEYS, grouped, mean_of
from convrptw.analysis.trade_offs import TradeOff, against_first
from convrptw.model.labels import count_label
from convrptw.report.experiments.comparison_charts import TrendPoint, level_text, trend_chart
from convrptw.report.experiments.page import Section
from convrptw.report.tables import ReportTable

# These show what a tighter limit improves.
_KPIS = ("arrival_spread_mean", "week_mean")
_KPIS_OF_DRIVER_LIMIT = ("drivers_per_customer", *_KPIS)
_MEASURES = {"nv": "Extra vehicles per instance", TRAVEL_PERCENT: "Extra travel time in percent"}


class LimitCosts(NamedTuple):
    """The costs of one limit."""

    key: str
    costs: list[TradeOff]  # series by series, each from its loosest limit, in the `_MEASURES`

    @property
    def name(self) -> str:
        return self.key.removeprefix("instance.")

    @property
    def only_rules_vary(self) -> bool:
        """Whether the groups differ in nothing but rules, so that the costs are the finding."""
        return all(key in RULE_KEYS for cost in self.costs for key in cost.group.settings)

    def limit(self, cost: TradeOff) -> float:
        return cost.group.limit(self.key)


def limit_costs(groups: Groups) -> LimitCosts | None:
    """Work out the costs of the first limit in which groups on the same orders differ."""
    for key in LIMIT_KEYS:
        found = against_first(groups, [key], methodcaller("limit", key), _MEASURES, reverse=True)
        # Plans without any travel have no percentage of it.
        costs = [cost for cost in found if len(cost.changes) == 2]
        compared = {cost.series for cost in costs if cost.group is not cost.baseline}
        if compared:
            return LimitCosts(key, [cost for cost in costs if cost.series in compared])
    return None


def limit_finding(found: LimitCosts) -> str:
    """State for each series the cost at its middle limit and at its tightest."""
    sentences = []
    series = grouped(found.costs, lambda cost: cost.series)
    for label, (loosest, *tighter) in series.items():
        middle = tighter[(len(tighter) - 1) // 2]
        # The dictionary drops the repeat where the middle limit is also the tightest.
        quoted = {found.limit(cost): cost.changes for cost in (middle, tighter[-1])}
        claims = (
            f"{found.name}={level_text(limit)} adds {vehicles.mean:.2f} vehicles and "
            f"{travel.mean:.1f}% travel (mean of {count_label(travel.instances, 'instance')})"
            for limit, (vehicles, travel) in quoted.items()
        )
        setting = f" with {label}" if len(series) > 1 else ""
        limit = found.limit(loosest)
        against = "no limit" if limit == math.inf else level_text(limit)
        sentences.append(f"Against {against}{setting}, {'; '.join(claims)}.")
    return " ".join(sentences)


def limit_section(found: LimitCosts) -> Section:
    kpis = _KPIS_OF_DRIVER_LIMIT if found.key == DRIVER_LIMIT else _KPIS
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
            *kpis,
        ],
        rows=[
            [
                label,
                level_text(group.limit(found.key)),
                travel.pairs,
                vehicles.other,  # this group's own mean
                *vehicles.cells,  # the mean difference and the two ends of its interval
                *travel.cells,
                *(mean_of(group.runs, kpi) for kpi in kpis),
            ]
            for label, group, _, (vehicles, travel) in found.costs
        ],
    )
    charts = []
    for place, title in enumerate(_MEASURES.values()):
        # The chart has one panel, whose own title is empty.
        points = [
            TrendPoint(cost.series, found.limit(cost), {"": cost.changes[place]})
            for cost in found.costs
        ]
        remark = "Means, with their 95% intervals."
        charts.append(trend_chart(title, remark, found.name, points, falling=True))
    return Section(
        title=f"What {found.name} costs",
        text="Each limit against the loosest, with the same orders and other settings, on the "
        "instances that both have finished.",
        charts=charts,
        tables=[table],
    )
