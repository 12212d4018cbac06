"""What an instance's limit costs in vehicles and travel, where a sweep varies its value.

A *limit* is an optional rule that sets an upper bound, such as the largest arrival spread. Groups
that differ in nothing but its value form a *series*, and each is compared with the one that has the
loosest limit. The report on such a sweep opens with these costs.

A *group* holds the runs of one setting. A `Difference` is a group's mean minus the loosest group's,
over the *pairs*, which are their runs on the same orders. `nv` is the number of vehicles.
"""

from itertools import chain
from operator import attrgetter, methodcaller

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


def limit_costs(groups: Groups) -> tuple[Section | None, str]:
    """Return the section and the finding on the first limit in which paired groups differ.

    The finding is empty unless the groups differ in nothing but rules, since the report is
    otherwise about which setting wins.
    """
    for key in LIMIT_KEYS:
        found = against_first(groups, [key], methodcaller("limit", key), _MEASURES, reverse=True)
        # Plans without any travel have no percentage of it.
        measured = grouped((one for one in found if len(one.changes) == 2), attrgetter("series"))
        if series := [costs for costs in measured.values() if len(costs) > 1]:
            costs = list(chain(*series))
            only_rules = all(one.group.settings.keys() <= RULE_KEYS.keys() for one in costs)
            sentences = (_sentence(key, own, len(series) > 1) for own in series if only_rules)
            return _section(key, costs), " ".join(sentences)
    return None, ""


def _sentence(key: str, costs: list[TradeOff], is_one_of_several: bool) -> str:
    """State the cost at the middle limit of a series, and at its tightest."""
    loosest, *tighter = costs
    middle = tighter[(len(tighter) - 1) // 2]
    # The dictionary drops the repeat where the middle limit is also the tightest.
    quoted = {cost.group.limit(key): cost.changes for cost in (middle, tighter[-1])}
    claims = (
        f"{RULE_KEYS[key].name}={level_text(limit)} adds {vehicles.mean:.2f} vehicles and "
        f"{travel.mean:.1f}% travel (mean of {count_label(travel.instances, 'instance')})"
        for limit, (vehicles, travel) in quoted.items()
    )
    setting = f" with {loosest.series}" if is_one_of_several else ""
    against = level_text(loosest.group.limit(key), infinite="no limit")
    return f"Against {against}{setting}, {'; '.join(claims)}."


def _section(key: str, costs: list[TradeOff]) -> Section:
    name = RULE_KEYS[key].name
    kpis = _KPIS_OF_DRIVER_LIMIT if key == DRIVER_LIMIT else _KPIS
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
                level_text(group.limit(key)),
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
    for place, title in enumerate(_MEASURES.values()):
        # The chart has one panel, whose own title is empty.
        points = [
            TrendPoint(cost.series, cost.group.limit(key), {"": cost.changes[place]})
            for cost in costs
        ]
        remark = "Means, with their 95% intervals."
        charts.append(trend_chart(title, remark, name, points, falling=True))
    return Section(
        title=f"What {name} costs",
        text="Each limit against the loosest, with the same orders and other settings, on the "
        "instances that both have finished.",
        charts=charts,
        tables=[table],
    )
