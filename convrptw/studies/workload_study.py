"""The report of `convrptw study --profile workload`, on what less waiting and balance cost.

A *weight* is `time_cost` or `balance_cost`, and its *levels* are its values. A *model* is a choice
of `consistent` with a cost per vehicle. Each contrast (see `contrasts.py`) compares a model's plans
at one level of one weight with its plans without any weight, draw by draw. Those solve different
problems, so the effects are differences in the plans' own figures, and never in the objective.
"""

import math
from collections.abc import Callable, Mapping
from operator import attrgetter
from typing import NamedTuple

from convrptw.analysis.grouping import group_runs
from convrptw.analysis.records import RunRecord, Runs, grouped, mean_of, only_finished
from convrptw.analysis.settling import objective_of
from convrptw.model.objective import DEFAULT_VEHICLE_COST, Totals
from convrptw.report.experiments.chart_style import Chart
from convrptw.report.experiments.comparison_charts import TrendPoint, trend_chart
from convrptw.report.experiments.page import Report, Section
from convrptw.report.experiments.sections import complete_report
from convrptw.report.tables import ReportTable
from convrptw.studies.contrasts import (
    EFFECT_NOTE,
    Contrast,
    EffectByDraw,
    PlanByDraw,
    draw_of,
    estimate,
    worded,
)


class _Model(NamedTuple):
    vehicle_cost: float
    consistent: bool

    def __str__(self) -> str:
        return f"{'ConVRPTW' if self.consistent else 'VRPTW'}, vehicle {self.vehicle_cost:,g}"


_Curves = dict[_Model, dict[float, Contrast]]  # for one weight: the contrasts by model and level
_Effects = Mapping[str, Callable[[Contrast], EffectByDraw]]  # by heading

_WEIGHTS = {"time_cost": "Less waiting", "balance_cost": "Balanced weeks"}  # with their sections
_TRAVEL, _WAITING, _LONGEST_WEEK = "travel, %", "waiting, % of time worked", "longest week, %"
_TRADE_OFF: _Effects = {
    "vehicles": lambda contrast: contrast.vehicles,
    _TRAVEL: lambda contrast: contrast.percent("tt"),
    _WAITING: lambda contrast: _extra_waiting(contrast),
    _LONGEST_WEEK: lambda contrast: contrast.percent("week_max"),
}
_COEFFICIENTS: _Effects = {
    "CV of travel": lambda contrast: contrast.extra("cvrl", 100),
    "CV of load": lambda contrast: contrast.extra("cvvc", 100),
    "CV of customers": lambda contrast: contrast.extra("cvcv", 100),
    "CV of travel, working drivers": lambda contrast: contrast.extra("cvrl_active", 100),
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
    "more drivers share the work, which need not be shared more evenly."
)
_NO_GAPS = (
    "Runs with different costs solve different problems, so their objectives and gaps do not "
    "compare. No plan is proven optimal."
)


def workload_report(runs: Runs) -> Report:
    curves = {weight: _curves(only_finished(runs), weight) for weight in _WEIGHTS}
    # Each vehicle cost has its own charts, as a growing fleet's effects would dwarf the others.
    sections = [
        _section(weight, vehicle_cost, {model: curves[weight][model] for model in models})
        for weight in _WEIGHTS
        for vehicle_cost, models in grouped(curves[weight], attrgetter("vehicle_cost")).items()
    ]
    if curves["time_cost"]:
        sections.append(_baseline_section(curves["time_cost"]))
    groups = group_runs(runs, ("vehicle_cost", "consistent", *_WEIGHTS))
    title = "What less waiting and balanced weeks cost"
    return complete_report(title, _finding(curves), sections, groups, [_NO_GAPS])


def _curves(runs: Runs, weight: str) -> _Curves:
    """Contrast each level of the weight with no weight, by model. Dear vehicles come first."""
    by_draw = grouped(runs, draw_of)

    def best_plans(setting: Runs) -> PlanByDraw:
        return {draw_of(run): _best_for(run, by_draw[draw_of(run)]) for run in setting}

    curves: _Curves = {}
    for model, own in sorted(grouped(runs, _model_of).items(), reverse=True):
        baseline = best_plans([run for run in own if not objective_of(run).counts_time])
        for level, setting in sorted(grouped(own, lambda run: run.number(weight) or 0).items()):
            if level and (contrast := Contrast(baseline, best_plans(setting)).on(baseline)):
                curves.setdefault(model, {})[level] = contrast
    return curves


def _model_of(run: RunRecord) -> _Model:
    return _Model(objective_of(run).vehicle_cost, run.params["consistent"] == "true")


def _best_for(run: RunRecord, same_draw: Runs) -> RunRecord:
    """Choose the best plan for the run's problem among those of all runs on its draw.

    A search's error would otherwise pass for an effect of the weight. Any plan is valid under any
    costs, and a consistent one is valid without consistency too.
    """
    objective = objective_of(run)

    def value(other: RunRecord) -> float:
        times = (other.metrics[key] for key in ("tt", "time_worked", "week_max"))
        totals = Totals(round(other.metrics["nv"]), *times)
        return round(objective.value(totals), 6)

    valid = [one for one in same_draw if _model_of(one).consistent or not _model_of(run).consistent]
    # The run wins a tie, or the baseline would get balance that it never asked for. Among the
    # others, the order in which they happened to finish must not decide.
    return min(run, *sorted(valid, key=lambda one: (_model_of(one), one.time_costs)), key=value)


def _extra_waiting(contrast: Contrast) -> EffectByDraw:
    """The change in all drivers' waiting, in percent of the baseline's time worked.

    A share of the baseline's waiting would be huge or undefined where there is hardly any.
    """

    def waiting(run: RunRecord) -> float:
        return run.metrics["wt"] * run.metrics["nv"]  # `wt` is per driver

    return {
        draw: 100 * (waiting(contrast.other[draw]) - waiting(run)) / run.metrics["time_worked"]
        for draw, run in contrast.baseline.items()
    }


def _finding(curves: dict[str, _Curves]) -> str:
    """State what each weight gains and costs at the level 1, where the fleet comes first."""
    gains = {
        "time_cost": ("waiting", _WAITING, "% of the time worked"),
        "balance_cost": ("the longest week", _LONGEST_WEEK, "%"),
    }
    sentences = [
        f"{'With' if model.consistent else 'Without'} consistency, {weight}=1 changes {subject} by "
        f"{worded(_TRADE_OFF[heading](by_level[1]), 1, unit)} and travel by "
        f"{worded(by_level[1].percent('tt'), 1, '%')}."
        for weight, (subject, heading, unit) in gains.items()
        for model, by_level in curves[weight].items()
        if model.vehicle_cost == DEFAULT_VEHICLE_COST and 1 in by_level
    ]
    if sentences:
        sentences.append(
            f"A vehicle costs {DEFAULT_VEHICLE_COST:,g} there, so the fleet comes first. "
            "Other sections have a cheaper one."
        )
    return " ".join(sentences)


def _section(weight: str, vehicle_cost: float, curves: _Curves) -> Section:
    stem = f"workload_{weight}_{vehicle_cost:g}"
    where = f"where a vehicle costs {vehicle_cost:,g}"
    parts = [
        (stem, f"What {weight} costs and gains, {where}", _TRADE_OFF, ""),
        (
            f"{stem}_cv",
            f"What {weight} does to the paper's coefficients of variation, {where}",
            _COEFFICIENTS,
            " They are in points, on the instances where both plans have two drivers or more. "
            "Below 0 is more even. All but the last count an idle driver as having no work.",
        ),
    ]
    tables = [
        ReportTable(
            key=key,
            title=title,
            note=f"With the weight minus without: {EFFECT_NOTE}{note}",
            header=["model", weight, "instances", *effects],
            rows=[
                [str(model), f"{level:g}", *_cells(contrast, effects)]
                for model in curves
                for level, contrast in curves[model].items()
            ],
        )
        for key, title, effects, note in parts
    ]
    charts = [_chart(title, weight, curves, effects) for _, title, effects, _ in parts]
    text = _EXPLANATIONS[weight] if vehicle_cost == DEFAULT_VEHICLE_COST else _CHEAP_VEHICLES
    return Section(title=f"{_WEIGHTS[weight]}, {where}", text=text, charts=charts, tables=tables)


def _cells(contrast: Contrast, effects: _Effects) -> list[int | str]:
    """Return the number of draws that have the effects, and then each with its interval."""
    found = {heading: effect(contrast) for heading, effect in effects.items()}
    cells = (worded(found[heading], 2 if heading == "vehicles" else 1) for heading in found)
    return [min(map(len, found.values())), *cells]


def _chart(title: str, weight: str, curves: _Curves, effects: _Effects) -> Chart:
    panels = {
        heading: {
            str(model): [
                TrendPoint(math.log10(level), estimate(by_draw), filled=False)
                for level, contrast in curves[model].items()
                if (by_draw := effect(contrast))
            ]
            for model in curves
        }
        for heading, effect in effects.items()
    }
    ticks = {math.log10(level): f"{level:g}" for model in curves for level in curves[model]}
    unit = ", in points" if effects is _COEFFICIENTS else ""
    remark = f"The change from {weight}=0 in the same model{unit}. Means with 95% intervals."
    return trend_chart(title, remark, weight, ticks, panels)


def _baseline_section(curves: _Curves) -> Section:
    metrics = ("nv", "tt", "wt", "week_mean", "week_max", "cvrl", "cvvc", "cvcv")
    baselines = {model: [*curve[min(curve)].baseline.values()] for model, curve in curves.items()}
    table = ReportTable(
        key="workload_baselines",
        title="The plans from which the changes are measured",
        note="Means over instances.",
        header=["model", *metrics],
        rows=[
            [str(model), *(mean_of(plans, metric) for metric in metrics)]
            for model, plans in baselines.items()
        ],
    )
    return Section(title="Without a weight", tables=[table.for_people()])
