"""What an instance's limit costs in vehicles and travel, where a sweep varies its value.

A *limit* is an optional rule that sets an upper bound, such as the largest arrival spread. Groups
that differ in nothing but its value form a *series*, and each is compared with the one that has the
loosest limit. The report on such a sweep opens with these costs.

A *group* holds the runs of one setting. A `Difference` is a group's mean minus the loosest group's,
over the *pairs*, which are their runs on the same orders. `nv` is the number of vehicles.
"""

from itertools import chain

from convrptw.analysis.grouping import Groups
from convrptw.analysis.records import DRIVER_LIMIT, RULE_KEYS, mean_of
from convrptw.analysis.trade_offs import TradeOff, limit_series
from convrptw.report.experiments.comparison_charts import TrendPoint, level_text, trend_chart
from convrptw.report.experiments.finding import limit_finding
from convrptw.report.experiments.page import Section
from convrptw.report.tables import ReportTable

# These show what a tighter limit improves.
_KPIS = ("arrival_spread_mean", "week_mean")
_KPIS_OF_DRIVER_LIMIT = ("drivers_per_customer", *_KPIS)
_TITLES = ("Extra vehicles per instance", "Extra travel time in percent")


def limit_costs(groups: Groups) -> tuple[Section | None, str]:
    """Return the section and the finding on the first limit in which paired groups differ."""
    key, series = limit_series(groups)
    return _section(key, list(chain(*series))) if series else None, limit_finding(groups)


def _section(key: str, costs: list[TradeOff]) -> Section:
    name = RULE_KEYS[key].name
    kpis = _KPIS_OF_DRIVER_LIMIT if key == DRIVER_LIMIT else _KPIS
    infinite = "inf" if costs[0].group.shown_settings.get(key) == "inf" else "none"  # as typed
    table = ReportTable(
        key="limits",
        title=f"Cost by {name}",
        note="The 95% intervals are those of the column before them. Travel is compared whatever "
        "the fleet, and can fall where vehicles are added.",
        header=[
            "settings",
            name,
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
                level_text(group.limit(key), infinite),
                travel.pairs,
                vehicles.other,  # this group's own mean
                *vehicles.cells,  # the mean difference and the two ends of its interval
                *travel.cells,
                *(mean_of(group.runs, kpi) for kpi in kpis),
            ]
            for label, group, _, (vehicles, travel) in costs
        ],
    )
    charts = []
    for place, title in enumerate(_TITLES):
        # The chart has one panel, whose own title is empty.
        points = [
            TrendPoint(cost.series, cost.group.limit(key), {"": cost.changes[place]})
            for cost in costs
        ]
        remark = "Means, with their 95% intervals."
        charts.append(trend_chart(title, remark, name, points, falling=True, infinite=infinite))
    return Section(
        title=f"What {name} costs",
        text="Each limit against the loosest, with the same orders and other settings, on the "
        "instances that both have finished.",
        charts=charts,
        tables=[table],
    )
