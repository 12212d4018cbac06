"""The report of `convrptw study --profile drivers`, on what a second familiar driver wins back.

`cost_study.py` compares one driver per customer with any number. This study adds the limits in
between. A *cost* is a contrast (see `contrasts.py`) of the plans under one limit with the plans
without any, on the same *draws*, each of which is one of Solomon's instances with random orders.
"""

from statistics import fmean

from convrptw.analysis.grouping import group_runs
from convrptw.analysis.records import DRIVER_LIMIT, Runs, grouped, mean_of
from convrptw.report.experiments.comparison_charts import level_text, trend_chart
from convrptw.report.experiments.page import Report, Section
from convrptw.report.experiments.sections import complete_report
from convrptw.report.tables import ReportRows, ReportTable
from convrptw.studies.contrasts import (
    EFFECT_NOTE,
    Contrasts,
    EffectByDraw,
    contrasts_by_levels,
    on_shared_draws,
    with_best_plans,
    worded,
)
from convrptw.studies.cost_study import cost_point

LIMITS = ("1", "2", "3", "Infinity")  # on each customer's drivers, as the store spells them


def drivers_report(runs: Runs) -> Report:
    plans = with_best_plans(runs)
    costs = (
        strongest
        for limit in LIMITS
        for *_, strongest in contrasts_by_levels(plans, DRIVER_LIMIT, "Infinity", limit)
    )
    by_size = [  # for each size, the costs of the `LIMITS`
        shared
        for own in grouped(costs, lambda cost: cost.size).values()
        if len(own) == len(LIMITS) and (shared := on_shared_draws(own))
    ]
    replaced = len(plans) - len({plan.id for plan in plans})
    error = (
        f"No plan is proven optimal. In {replaced} of {len(plans)} searches, a plan that was found "
        "under a tighter limit was better, and counts instead."
    )
    return complete_report(
        "What a second driver wins back",
        _finding(by_size[-1]) if by_size else "",
        [_section(by_size) if by_size else None],
        group_runs(runs, ("instance.customers", DRIVER_LIMIT)),
        [error],
    )


def _finding(costs: Contrasts) -> str:
    one, two, *_ = costs
    without_limit, with_one = one.fleets
    text = (
        f"At {one.size} customers, the plans use {with_one} vehicles with one driver per customer, "
        f"{two.fleets[1]} with two and {without_limit} with any number."
    )
    travel = two.on(one.travel).travel
    if share := _won_back(one.travel, travel):
        text += (
            f" At equal fleets, a second driver wins back {share} of the extra travel, which falls "
            f"from {worded(one.travel, 1, '%')} to {worded(travel, 1, '%')}."
        )
    return text


def _section(by_size: list[Contrasts]) -> Section:
    points = []
    rows: ReportRows = []
    for costs in by_size:
        # Where one driver needs no further vehicle, no limit does. All rows use just these draws
        # for travel, since a looser limit would otherwise be judged on more and harder ones.
        with_one = costs[0].travel
        for limit, cost in zip(map(float, LIMITS), costs):
            travel = cost.on(with_one).travel
            points.append(cost_point(f"{cost.size} customers", limit, cost, travel))
            rows.append(
                [
                    str(cost.size),
                    level_text(limit),
                    len(cost),
                    mean_of(cost.sides[1], "drivers_per_customer"),
                    cost.fleets[1],
                    worded(cost.vehicles, 2),
                    len(travel),
                    worded(travel, 1),
                    _won_back(with_one, travel) if limit in (2, 3) else "",
                ]
            )
    title = "The cost by the limit on each customer's drivers"
    table = ReportTable(
        key="cost_by_drivers",
        title=title,
        note=f"With the limit minus without any: {EFFECT_NOTE} Vehicles are totals. The last "
        "column is the share of the extra travel with one driver that this limit saves.",
        header=[
            "customers",
            "limit",
            "instances",
            "drivers per customer",
            "vehicles",
            "extra per instance",
            "equal fleets",
            "extra travel there, %",
            "won back",
        ],
        rows=rows,
    )
    remark = "Against the plans without a limit. Means with 95% intervals."
    return Section(
        title="Drivers per customer",
        text="An extra vehicle can shorten travel, so travel is compared only on the instances "
        "that need the same fleet under all four limits. Without a limit, each day is searched by "
        "itself, which is easier than a whole week. At larger sizes, the extra travel under a "
        "limit therefore includes what the search misses, and the shares won back may be too low.",
        charts=[trend_chart(title, remark, "Limit on each customer's drivers", points)],
        tables=[table],
    )


def _won_back(cost: EffectByDraw, left: EffectByDraw) -> str:
    """Write the share of a mean cost that is not `left`, or nothing if there is no such cost.

    The share is a ratio of two means, since a single draw may have no cost. Its interval comes from
    the delta method, which gives each draw a term whose mean is that ratio.
    """
    if not any(cost.values()):
        return ""
    mean = fmean(cost.values())
    kept = fmean(left.values()) / mean
    terms = {draw: 100 * (1 - kept - (left[draw] - kept * cost[draw]) / mean) for draw in cost}
    return worded(terms, 0, "%").replace("+", "")
