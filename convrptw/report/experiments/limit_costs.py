"""What a limit costs: vehicles and travel against its value, where a sweep varies it."""

import math
from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from convrptw.analysis.grouping import Group, limit_of
from convrptw.analysis.pairing import TRAVEL_PERCENT, Difference, paired_differences
from convrptw.analysis.records import LIMIT_KEYS, RULE_KEYS, mean_of
from convrptw.model.labels import count_label
from convrptw.report.experiments.page import Section
from convrptw.report.pictures.charts import Scale, x_axis, y_axis
from convrptw.report.pictures.svg import MUTED, Drawing, colour, polyline
from convrptw.report.tables import Cell, Table

_WIDTH = 1080


@dataclass(frozen=True, kw_only=True)
class Cost:
    """Of one group, against the group that differs from it only in having the loosest limit."""

    group: Group
    limit: float
    vehicles: Difference
    travel: Difference  # in percent


@dataclass(frozen=True)
class LimitCosts:
    key: str
    series: dict[str, list[Cost]]  # by the other settings, each from the loosest limit on

    @property
    def name(self) -> str:
        return self.key.removeprefix("instance.")

    @property
    def is_the_only_question(self) -> bool:
        """Whether the groups differ in nothing but rules."""
        groups = (cost.group for costs in self.series.values() for cost in costs)
        return all(key in RULE_KEYS for group in groups for key in group.settings)


def limit_costs(groups: Sequence[Group]) -> LimitCosts | None:
    """For the first limit in which groups on the same orders differ."""
    for key in LIMIT_KEYS:
        alike = defaultdict(list)
        for group in groups:
            others = {name: value for name, value in group.settings.items() if name != key}
            alike[Group(others, ()).label].append(group)
        series = {label: _costs(members, key) for label, members in alike.items()}
        if series := {label: costs for label, costs in series.items() if len(costs) > 1}:
            return LimitCosts(key, series)
    return None


def _costs(groups: list[Group], key: str) -> list[Cost]:
    finished = (group for group in groups if group.finished)
    ordered = sorted(finished, key=lambda group: -limit_of(group, key))
    costs = []
    for group in ordered:
        found = paired_differences(ordered[0].runs, group.runs, ("nv", TRAVEL_PERCENT))
        if len(found) == 2:
            limit = limit_of(group, key)
            costs.append(Cost(group=group, limit=limit, vehicles=found[0], travel=found[1]))
    return costs


def limit_finding(found: LimitCosts) -> str:
    """For each series, the cost at the middle limit and at the tightest."""
    sentences = []
    for label, (loosest, *costs) in found.series.items():
        shown = {cost.limit: cost for cost in (costs[(len(costs) - 1) // 2], costs[-1])}
        claims = (
            f"{found.name}={_label(limit)} adds {cost.vehicles.mean:.2f} vehicles and "
            f"{cost.travel.mean:.1f}% travel "
            f"(mean of {count_label(cost.travel.instances, 'instance')})"
            for limit, cost in shown.items()
        )
        setting = f" with {label}" if len(found.series) > 1 else ""
        against = "no limit" if loosest.limit == math.inf else _label(loosest.limit)
        sentences.append(f"Against {against}{setting}, {'; '.join(claims)}.")
    return " ".join(sentences)


def limit_section(found: LimitCosts) -> Section:
    table = Table(
        key="limits",
        title=f"Cost by {found.name}",
        note="The 95% intervals are those of the column before them. Travel is compared whatever "
        "the fleet, and can fall where vehicles are added.",
        header=[
            *("settings", found.name, "pairs", "nv", "more vehicles", "95% from", "to"),
            *("more travel (%)", "95% from", "to", "arrival_spread_mean", "week_mean"),
        ],
        rows=[[label, *_cells(cost)] for label, costs in found.series.items() for cost in costs],
    )
    return Section(
        title=f"What {found.name} costs",
        text="Each limit against the loosest, with the same orders and other settings, on the "
        "instances that both have finished.",
        charts=[
            _draw("Extra vehicles per instance", found, lambda cost: cost.vehicles),
            _draw("Extra travel time in percent", found, lambda cost: cost.travel),
        ],
        tables=[table],
    )


def _cells(cost: Cost) -> list[Cell]:
    cells: list[Cell] = [_label(cost.limit), cost.travel.pairs, cost.vehicles.other]
    for one in (cost.vehicles, cost.travel):
        cells += [one.mean, *(one.interval or (None, None))]
    return cells + [mean_of(cost.group.runs, key) for key in ("arrival_spread_mean", "week_mean")]


def _label(limit: float) -> str:
    return "none" if limit == math.inf else f"{limit:.10g}"


def _draw(title: str, found: LimitCosts, measure: Callable[[Cost], Difference]) -> str:
    """The limits are evenly spaced, so that having none has its place too."""
    drawing = Drawing(title, _WIDTH)
    drawing.heading(title, "Means, with their 95% intervals.")
    drawing.legend(list(found.series))
    every = [cost for costs in found.series.values() for cost in costs]
    limits = sorted({cost.limit for cost in every}, reverse=True)
    ends = [end for one in map(measure, every) for end in one.interval or [one.mean]]
    slack, top = 0.05 * (max(ends) - min(ends)) or 1, drawing.bottom + 12
    x = Scale(-0.3, len(limits) - 0.7, 60, _WIDTH - 40)
    y = Scale(min(ends) - slack, max(ends) + slack, top + 240, top)
    x_axis(drawing, x, list(enumerate(map(_label, limits))), y.end, y.start)
    y_axis(drawing, y, y.ticks(), x.start, x.end)
    for number, (label, costs) in enumerate(found.series.items()):
        ink, aside = colour(number), 6 * (number - (len(found.series) - 1) / 2)
        points = [(x(limits.index(cost.limit)) + aside, measure(cost)) for cost in costs]
        drawing.stroke(polyline((at, y(one.mean)) for at, one in points), ink, 2, label)
        for at, one in points:
            if one.interval:
                drawing.stroke(polyline((at, y(end)) for end in one.interval), ink)
            drawing.add("circle", f"{one.mean:.2f}", cx=at, cy=y(one.mean), r=4, fill=ink)
    drawing.text(_WIDTH / 2, y.start + 30, found.name, 12, MUTED, text_anchor="middle")
    drawing.bottom = y.start + 32
    return drawing.svg()
