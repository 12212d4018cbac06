"""The report of `convrptw study --profile workload`, on what less waiting and balance cost.

A *weight* is `time_cost` or `balance_cost`, and its *levels* are its values. A *model* is a choice
of `consistent` with a cost per vehicle. Each contrast (see `contrasts.py`) compares a model's plans
at one level of one weight with its plans without any weight, draw by draw. Those solve different
problems, so the effects are differences in the plans' own figures, and never in the objective.
"""

from collections.abc import Iterator
from operator import methodcaller
from statistics import median
from typing import NamedTuple

from convrptw.analysis.grouping import group_runs
from convrptw.analysis.records import RunRecord, Runs, grouped, mean_of
from convrptw.model.objective import DEFAULT_VEHICLE_COST
from convrptw.report.experiments.comparison_charts import TrendPoint, trend_chart
from convrptw.report.experiments.page import Report, Section
from convrptw.report.experiments.sections import complete_report
from convrptw.report.tables import ReportRows, ReportTable
from convrptw.studies.contrasts import (
    EFFECT_NOTE,
    Contrast,
    Effects,
    contrast_of,
    estimates,
    with_best_plans,
    worded,
)


class _Setting(NamedTuple):
    """One level of one weight in one model."""

    weight: str
    level: float
    vehicle_cost: float
    consistent: bool
    contrast: Contrast  # of its plans with those of the model without any weight

    @property
    def model(self) -> str:
        return f"{'ConVRPTW' if self.consistent else 'VRPTW'}, vehicle {self.vehicle_cost:,g}"


_WEIGHTS = {"time_cost": "Less waiting", "balance_cost": "Balanced weeks"}  # with their sections
_TRAVEL, _WAITING, _LONGEST_WEEK = "travel, %", "waiting, % of time worked", "longest week, %"
_COEFFICIENTS = {
    "CV of travel": "cvrl",
    "CV of load": "cvvc",
    "CV of customers": "cvcv",
    "CV of travel, working drivers": "cvrl_active",
}
_GAINS = {  # by weight: what it is meant to lower, with the heading and the unit of that effect
    "time_cost": ("waiting", _WAITING, "% of the time worked"),
    "balance_cost": ("the longest week", _LONGEST_WEEK, "%"),
}
_EXPLANATIONS = {
    "time_cost": "The change in waiting is a share of the time that the plan without a weight has "
    "its drivers work. They leave the depot as late as suits them, so nobody waits at a first stop "
    "needlessly. Travel is compared at any fleet.",
    "balance_cost": "In the VRPTW, weeks can be evened out for free by handing whole routes to "
    "other drivers, which the plans without a weight do not try. The paper's coefficients of "
    "variation (CV) compare the drivers of one day, so they need not fall with the longest week.",
}
_CHEAP_VEHICLES = (
    "The weight can now pay for further vehicles. Where it does, the longest week falls because "
    "more drivers share the work, which need not be shared more evenly. Travel is compared at any "
    "fleet. Further drivers who work on only some days raise the first three coefficients of "
    "variation (CV), since those count an idle driver as having no work."
)
_CV_NOTES = (  # for the chart, and for the table
    " In points; below 0 is more even. The first three count an idle driver as having no work.",
    " They are in points, on the instances where both plans have two drivers or more. "
    "Below 0 is more even. All but the last count an idle driver as having no work.",
)
_NO_GAPS = (
    "Runs with different costs solve different problems, so their objectives and gaps do not "
    "compare. No plan is proven optimal."
)


def workload_report(runs: Runs) -> Report:
    settings = list(_settings(with_best_plans(runs)))
    # Each vehicle cost has its own charts, as a growing fleet's effects would dwarf the others.
    by_section = grouped(settings, lambda one: (one.weight, one.vehicle_cost))
    sections = [*map(_section, by_section.values()), _baseline_section(settings)]
    groups = group_runs(runs, ("vehicle_cost", "consistent", *_WEIGHTS))
    title = "What less waiting and balanced weeks cost"
    return complete_report(title, _finding(settings), sections, groups, [_NO_GAPS])


def _settings(runs: Runs) -> Iterator[_Setting]:
    """Yield them by weight, then by model with dear vehicles first, and then by rising level."""
    by_model = grouped(
        runs, lambda run: (float(run.params["vehicle_cost"]), run.params["consistent"] == "true")
    )
    for weight in _WEIGHTS:
        for model, own in sorted(by_model.items(), reverse=True):
            baseline = [run for run in own if not any(run.time_costs)]
            by_level = grouped(own, methodcaller("number", weight))
            for level in sorted(filter(None, by_level)):
                if contrast := contrast_of(baseline, by_level[level]):
                    yield _Setting(weight, level, *model, contrast)


def _trade_off(contrast: Contrast) -> Effects:
    def waiting(run: RunRecord) -> float:
        return run.metrics["wt"] * run.metrics["nv"]  # `wt` is per driver

    return {
        "vehicles": contrast.vehicles,
        _TRAVEL: contrast.percent("tt"),
        # A share of the baseline's waiting would be huge or undefined where there is hardly any.
        _WAITING: {
            draw: 100 * (waiting(other) - waiting(baseline)) / baseline.metrics["time_worked"]
            for draw, (baseline, other) in contrast.items()
        },
        _LONGEST_WEEK: contrast.percent("week_max"),
    }


def _coefficients(contrast: Contrast) -> Effects:
    return {heading: contrast.extra(kpi, 100) for heading, kpi in _COEFFICIENTS.items()}


def _finding(settings: list[_Setting]) -> str:
    """State what each weight gains and costs at the level 1, where the fleet comes first."""
    sentences = []
    for weight, level, vehicle_cost, consistent, contrast in settings:
        if level == 1 and vehicle_cost == DEFAULT_VEHICLE_COST:
            subject, heading, unit = _GAINS[weight]
            effects = _trade_off(contrast)
            travel = effects[_TRAVEL]  # a few instances can make up most of its mean
            sentences.append(
                f"{'With' if consistent else 'Without'} consistency, {weight}=1 changes {subject} "
                f"by {worded(effects[heading], 1, unit)} and travel by "
                f"{worded(travel, 1, '%')}, with a median of {median(travel.values()):+z.1f}%."
            )
    if sentences:
        sentences.append(
            "Without consistency, part of the shorter week is free, since whole routes can change "
            f"drivers. A vehicle costs {DEFAULT_VEHICLE_COST:,g} in these figures, so the fleet "
            "comes first. Other sections have a cheaper one."
        )
    return " ".join(sentences)


def _section(settings: list[_Setting]) -> Section:
    """Show the settings of one weight and one vehicle cost."""
    weight, _, vehicle_cost, *_ = settings[0]
    where = f"where a vehicle costs {vehicle_cost:,g}"
    charts, tables = [], []
    for suffix, claim, effects_of, remark, note in (
        ("", "costs and gains", _trade_off, "", ""),
        ("_cv", "does to the paper's coefficients of variation", _coefficients, *_CV_NOTES),
    ):
        title = f"What {weight} {claim}, {where}"
        points = []
        rows: ReportRows = []
        for one in settings:
            effects = effects_of(one.contrast)
            points.append(TrendPoint(one.model, one.level, estimates(effects), filled=False))
            cells = (worded(effects[key], 2 if key == "vehicles" else 1) for key in effects)
            rows.append([one.model, f"{one.level:g}", min(map(len, effects.values())), *cells])
        remark = f"The change from {weight}=0 in the same model. Means with 95% intervals.{remark}"
        charts.append(trend_chart(title, remark, weight, points))
        tables.append(
            ReportTable(
                key=f"workload_{weight}_{vehicle_cost:g}{suffix}",
                title=title,
                note=f"With the weight minus without: {EFFECT_NOTE}{note}",
                header=["model", weight, "instances", *effects],
                rows=rows,
            )
        )
    text = _EXPLANATIONS[weight] if vehicle_cost == DEFAULT_VEHICLE_COST else _CHEAP_VEHICLES
    return Section(title=f"{_WEIGHTS[weight]}, {where}", text=text, charts=charts, tables=tables)


def _baseline_section(settings: list[_Setting]) -> Section | None:
    metrics = ("nv", "tt", "wt", "week_mean", "week_max", "cvrl", "cvvc", "cvcv")
    table = ReportTable(
        key="workload_baselines",
        title="The plans from which the changes are measured",
        note="Means over instances.",
        header=["model", *metrics],
        rows=[
            [model, *(mean_of(first.contrast.sides[0], metric) for metric in metrics)]
            for model, (first, *_) in grouped(settings, lambda one: one.model).items()
        ],
    )
    return Section(title="Without a weight", tables=[table.for_people()]) if settings else None
