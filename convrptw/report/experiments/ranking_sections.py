"""The sections of a report that compare settings: trade-offs, the heat map, the paired comparisons,
and the charts of how soon each setting finds good plans.

The numbers come from `analysis/`. This module only arranges them in tables and charts. A function
returns None if its section does not apply to the runs.

A *group* holds the runs of one setting, and its *baseline* is the group that it is compared with. A
run's *cost* is the effort or the seconds that it took to reach the reference, and a *miss* never
got there. `assessment.by_speed` says that this cost alone ranks the settings. `nv` is the number of
vehicles, and `gap_nv` those beyond the reference's. The `cells` of an estimate are its mean and the
two ends of its interval.
"""

from collections.abc import Iterator, Mapping

from convrptw.analysis.assessment import Assessment
from convrptw.analysis.curves import mean_gap_curves, performance_ratios
from convrptw.analysis.grouping import Group, Groups, finished_runs
from convrptw.analysis.metric_keys import KPIS, further_metrics
from convrptw.analysis.pairing import (
    FLEET_AND_TRAVEL,
    OBJECTIVE_PERCENT,
    ROUTE_COST_PERCENT_AT_EQUAL_FLEETS,
    TRAVEL_PERCENT_AT_EQUAL_FLEETS,
    Difference,
    paired_differences,
)
from convrptw.analysis.records import EXTRA_ROUTE_COST, EXTRA_TRAVEL, counts_time, mean_of
from convrptw.analysis.settling import count_at_reference, time_to_target
from convrptw.analysis.speed import MEASURES, SPEED, counts_effort, speedup
from convrptw.analysis.trade_offs import TOTAL_NAMES
from convrptw.report.experiments.chart_style import Chart
from convrptw.report.experiments.comparison_charts import (
    curve_chart,
    heat_map_chart,
    interval_chart,
    share_chart,
)
from convrptw.report.experiments.page import Section
from convrptw.report.tables import ReportRow, ReportRows, ReportTable, shown, shown_cost

# For any table that is made of `difference_cells`.
DIFFERENCE_HEADER = ("difference", "95% from", "to", "lower", "equal", "higher")
DIFFERENCE_NOTE = (
    "Intervals treat all draws of one benchmark instance as one cluster. "
    "The last three columns count pairs. Imbalance needs two vehicles in both plans."
)
_PAIRED_HEADER = (
    "group",
    "baseline",
    "measure",
    "pairs",
    "baseline mean",
    "mean",
    *DIFFERENCE_HEADER,
)
_INTERVAL_TITLES = {  # by measure
    "nv": "Extra vehicles per instance",
    TRAVEL_PERCENT_AT_EQUAL_FLEETS: "Extra travel time in percent, at equal fleets",
    ROUTE_COST_PERCENT_AT_EQUAL_FLEETS: "Extra route cost in percent, at equal fleets",
    OBJECTIVE_PERCENT: "Change of the objective in percent",
    SPEED: "Times the baseline's speed in reaching the reference",
}
_CURVE_HEADINGS = {  # by the field of `GapsAt`: the title and the remark
    "gap": ("Mean gap in percent", "A gap below the scale, or of 0, lies on the axis."),
    "vehicles": ("Extra vehicles per instance", ""),
    "travel": ("Extra travel time in percent", "Whatever the fleet."),
}
_COST_AXES = {"effort": "Effort, in route stops examined", "seconds": "Seconds of search"}


def trade_off_section(assessment: Assessment) -> Section | None:
    """Show what a varied cost on time changes in each of the objective's totals."""
    changes = [
        (group.label, baseline.label, change)
        for _, group, baseline, its_changes in assessment.trade_offs
        for change in its_changes
    ]
    if not changes:
        return None
    table = ReportTable(
        key="trade_offs",
        title="Changes from the lowest costs",
        note="A percentage sets each instance's baseline to 100. The intervals are not corrected.",
        header=_PAIRED_HEADER,
        rows=[[group, baseline, *difference_cells(change)] for group, baseline, change in changes],
    )
    charts = []
    for measure, total in TOTAL_NAMES.items():
        if effects := {group: change for group, _, change in changes if change.measure == measure}:
            title = f"Change of {total} {'per instance' if measure == 'nv' else 'in percent'}"
            # The chart has one panel, whose own title is empty.
            charts.append(interval_chart(title, "Means, with their 95% intervals.", {"": effects}))
    return Section(
        title="What the costs on time change",
        text="Each setting against the one that has the lowest costs and is otherwise the same, on "
        "the instances that both have finished. Their objectives cannot be compared.",
        charts=charts,
        tables=[table],
    )


def heat_map_section(assessment: Assessment) -> Section | None:
    """Show the ranked settings as a grid, if they differ in exactly two keys."""
    groups = [group for group in assessment.groups if group.label in assessment.ranks]
    if len({tuple(group.settings) for group in groups}) != 1 or len(groups[0].settings) != 2:
        return None
    cells = {}
    for group in groups:
        row_and_column = tuple(map("=".join, group.shown_settings.items()))
        cells[row_and_column] = assessment.ranks[group.label], _heat_map_text(group, assessment)
    if assessment.by_speed:
        title = f"Geometric mean {assessment.measure} to the reference"
        remark = f"A miss counts as {assessment.penalty:g} times the limit."
    else:
        routes = "route cost" if counts_time(finished_runs(groups)) else "travel"
        title, remark = f"Extra vehicles, extra {routes} and gap", "The figures are means."
    remark = f"Greener is a better rank, and the best has a frame. {remark}"
    return Section(title="Heat map", charts=[heat_map_chart(title, remark, cells)])


def paired_section(assessment: Assessment) -> Section | None:
    """Show each setting against its baseline."""
    if not assessment.comparisons:
        return None
    baselines = "; ".join(dict.fromkeys(one.baseline.label for one in assessment.comparisons))
    text = (
        f"Each setting against its baseline ({baselines}), on the instances that both have "
        "finished. An instance's seeds are averaged first."
    )
    if assessment.test_count > 1:
        text += (
            f" The intervals of the charts and verdicts are corrected for {assessment.test_count} "
            "tests, so that all of them hold together with 95% confidence."
        )
    return Section(
        title="Paired comparisons",
        text=text,
        charts=list(_interval_charts(assessment)),
        tables=_paired_tables(assessment),
    )


def convergence_section(assessment: Assessment) -> Section | None:
    measure, curves = mean_gap_curves(assessment.ranked, assessment.measure)
    if not curves:
        return None
    charts = []
    for field, (title, remark) in _CURVE_HEADINGS.items():
        points = {
            label: [(at.spent, getattr(at, field)) for at in curves[label]] for label in curves
        }
        charts.append(
            curve_chart(title, remark, _COST_AXES[measure], points, logarithmic=field == "gap")
        )
    return Section(
        title="Convergence",
        text="Means over instances of the best plan so far. The first moments of the search are "
        "left out, and a run that has ended keeps its last plan. A setting has a curve only if "
        "all of its runs logged their improvements.",
        charts=charts,
    )


def profile_section(assessment: Assessment) -> Section | None:
    ratios = performance_ratios(assessment.ranked, assessment.measure)
    if not ratios:
        return None
    axis = f"Multiple of the lowest {assessment.measure} on the same problem and seed"
    return Section(
        title="Performance profile",
        text="The share of a setting's runs that reached the reference within each multiple of "
        "the fastest setting's cost. Higher is better: the left end shows how often a setting was "
        "the fastest, and the right end how often it reached the reference at all.",
        charts=[share_chart("Runs at the reference", axis, ratios)],
    )


def target_section(groups_by_title: Mapping[str, Groups], within: float = 0) -> Section:
    """Show when runs reached their reference, in a chart for each title that has groups.

    `within` loosens the target by that percentage of the reference's travel time.
    """
    target = f"their reference plus {within:g}% of travel time" if within else "their reference"
    return Section(
        title="Time to target",
        text=f"The share of all runs that had reached {target} by each time. An unfinished run "
        "counts as never reaching it. Without a proof, the reference may be the run's own result.",
        charts=[
            share_chart(
                title,
                "Seconds of search",
                {one.label: [time_to_target(run, within) for run in one.runs] for one in groups},
            )
            for title, groups in groups_by_title.items()
            if groups
        ],
    )


def difference_cells(one: Difference) -> ReportRow:
    """Return the measure, the pairs and both means, and then the cells of `DIFFERENCE_HEADER`."""
    counts = one.lower, one.equal, one.higher
    return one.measure, one.pairs, one.baseline, one.other, *one.cells, *counts


def _heat_map_text(group: Group, assessment: Assessment) -> str:
    runs = group.finished
    if assessment.by_speed:
        misses = len(runs) - count_at_reference(runs)
        return f"{shown_cost(assessment.costs[group.label])}\nmisses {misses}/{len(runs)}"
    routes = (EXTRA_ROUTE_COST, "% cost") if counts_time(runs) else (EXTRA_TRAVEL, "% travel")
    lines = [
        f"{mean:+z.2f}{unit}\n"
        for metric, unit in (("gap_nv", " vehicles"), routes)
        if (mean := mean_of(runs, metric)) is not None
    ]
    return f"{''.join(lines)}gap {shown(mean_of(runs, 'gap'))}%"


def _interval_charts(assessment: Assessment) -> Iterator[Chart]:
    """Yield a chart for each measure in which some setting differs from its baseline."""
    tested = {test.measure for one in assessment.comparisons for test in one.tests}
    for measure, title in _INTERVAL_TITLES.items():
        if measure in tested:
            effects = {
                one.group.label: one.effect(difference)
                for one in assessment.comparisons
                for difference in one.differences
                if difference.measure == measure
            }
            is_speed = measure == SPEED
            remark = "Right of the line is faster." if is_speed else "Left of the line is better."
            # The chart has one panel, whose own title is empty.
            yield interval_chart(title, remark, {"": effects}, is_speed)


def _paired_tables(assessment: Assessment) -> list[ReportTable]:
    """Tabulate the verdicts, the speeds, and the differences in all other measures."""
    compared = finished_runs([one.group for one in assessment.comparisons])
    measures = (*FLEET_AND_TRAVEL, *KPIS, *further_metrics(compared))
    verdicts: ReportRows = []
    speeds: ReportRows = []
    differences: ReportRows = []
    for one in assessment.comparisons:
        labels = one.group.label, one.baseline.label
        baseline = one.baseline.runs
        runs = one.group.runs
        # This is the difference that decides, or else the most important one; None if all are ties.
        test = one.leading
        evidence = (test.measure, test.pairs, *one.effect(test).cells) if test else [None] * 5
        verdicts.append([*labels, one.verdict, *evidence])
        for cost in MEASURES if counts_effort([*baseline, *runs]) else ["seconds"]:
            speed = speedup(baseline, runs, cost, assessment.penalty)
            # This is the difference in the costs' logarithms, so its `lower` counts the faster
            # pairs.
            by_pair = speed.logarithms
            ratios = *speed.cells, speed.ratio_without_penalty
            misses = speed.other_misses.missed, speed.baseline_misses.missed
            speeds.append(
                [*labels, cost, by_pair.pairs, *ratios, *misses, by_pair.lower, by_pair.higher]
            )
        for difference in paired_differences(baseline, runs, measures):
            differences.append([*labels, *difference_cells(difference)])
    return [
        ReportTable(
            key="verdicts",
            title="Verdicts",
            note="The measure is the one that decides, or else the first in which the settings "
            "differ. The effect is a ratio for speed, and otherwise a difference.",
            header=["group", "baseline", "verdict", "measure", "pairs", "effect", "from", "to"],
            rows=verdicts,
        ),
        ReportTable(
            key="speed",
            title="Speed in reaching the reference",
            note=f"The ratio is a geometric mean, in which a miss counts as {assessment.penalty:g} "
            "times the limit. If limits differ, both are judged at the lower one. "
            "Where most runs miss, it says little about speed. These intervals are "
            "not corrected. The last two columns count pairs.",
            header=[
                "group",
                "baseline",
                "by",
                "pairs",
                "ratio",
                "95% from",
                "to",
                "ratio with a miss at the limit",
                "misses",
                "baseline misses",
                "faster",
                "slower",
            ],
            rows=speeds,
            folded=not assessment.by_speed,
        ),
        ReportTable(
            key="paired",
            title="Differences from the baseline",
            note="A percentage sets each instance's baseline to 100. These intervals are not "
            f"corrected, so about one in twenty misleads. {DIFFERENCE_NOTE}",
            header=_PAIRED_HEADER,
            rows=differences,
            folded=True,
        ),
    ]
