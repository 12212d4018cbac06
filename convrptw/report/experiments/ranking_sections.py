"""The parts of a report that tell which setting is best."""

from collections.abc import Callable, Sequence

from convrptw.analysis.assessment import Assessment, Comparison
from convrptw.analysis.curves import GapsAt, mean_gap_curves, performance_ratios
from convrptw.analysis.grouping import Group
from convrptw.analysis.pairing import (
    OBJECTIVE_PERCENT,
    TRAVEL_PERCENT,
    TRAVEL_PERCENT_AT_EQUAL_FLEETS,
    paired_differences,
)
from convrptw.analysis.records import EXTRA_TRAVEL, mean_of, natural_order
from convrptw.analysis.settling import count_at_reference
from convrptw.analysis.speed import MEASURES, SPEED, speedup
from convrptw.report.experiments import comparison_charts as charts
from convrptw.report.experiments import sections
from convrptw.report.experiments.page import Section
from convrptw.report.tables import Cell, Table, shown, shown_cost

_CHARTED = {
    "nv": "Extra vehicles per instance",
    TRAVEL_PERCENT_AT_EQUAL_FLEETS: "Extra travel time in percent, at equal fleets",
    OBJECTIVE_PERCENT: "Change of the objective in percent",
    SPEED: "Times the baseline's speed in reaching the reference",
}
_AXES = {"effort": "Effort, in route stops examined", "seconds": "Seconds of search"}


def heat_map_section(assessment: Assessment) -> Section | None:
    """For ranked settings that differ in exactly two keys."""
    groups = [group for group in assessment.groups if group.label in assessment.ranks]
    keys = {tuple(group.settings) for group in groups}
    if len(keys) != 1 or len(pair := keys.pop()) != 2:
        return None
    cells = [
        charts.HeatCell(
            f"{pair[0]}={group.settings[pair[0]]}",
            f"{pair[1]}={group.settings[pair[1]]}",
            _heat_lines(group, assessment),
            assessment.ranks[group.label],
        )
        for group in groups
    ]
    rows = sorted({cell.row for cell in cells}, key=natural_order)
    columns = sorted({cell.column for cell in cells}, key=natural_order)
    if assessment.by_speed:
        title = f"Geometric mean {assessment.measure} to the reference"
        remark = f"A miss counts as {assessment.penalty:g} times the limit."
    else:
        title, remark = "Extra vehicles, extra travel and gap", "The figures are means."
    remark = f"Greener is a better rank, and the best has a frame. {remark}"
    chart = charts.draw_heat_map(title, cells, rows, columns, remark)
    return Section(title="Heat map", charts=[chart])


def paired_section(assessment: Assessment) -> Section | None:
    comparisons = assessment.comparisons
    if not comparisons:
        return None
    baselines = "; ".join(dict.fromkeys(one.baseline.label for one in comparisons))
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
        charts=[chart for measure in _CHARTED if (chart := _interval_chart(comparisons, measure))],
        tables=[_verdicts(comparisons), _speeds(assessment), _differences(comparisons)],
    )


def convergence_section(assessment: Assessment) -> Section | None:
    measure, curves = mean_gap_curves(assessment.ranked, assessment.measure)
    if not curves:
        return None

    def draw(title: str, value: Callable[[GapsAt], float], *remarks: str, log: bool = False) -> str:
        points = {label: [(at.spent, value(at)) for at in curves[label]] for label in curves}
        return charts.draw_curves(title, points, _AXES[measure], *remarks, logarithmic=log)

    return Section(
        title="Convergence",
        text="Means over instances of the best plan so far. The first moments of the search are "
        "left out, and a run that has ended keeps its last plan. A setting has a curve only if "
        "all of its runs logged their improvements.",
        charts=[
            draw(
                "Mean gap in percent",
                lambda at: at.gap,
                "A gap below the scale, or of 0, lies on the axis.",
                log=True,
            ),
            draw("Extra vehicles per instance", lambda at: at.vehicles),
            draw("Extra travel time in percent", lambda at: at.travel, "Whatever the fleet."),
        ],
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
        charts=[charts.draw_shares("Runs at the reference", ratios, axis)],
    )


def _heat_lines(group: Group, assessment: Assessment) -> list[str]:
    if assessment.by_speed:
        cost = assessment.costs[group.label] or 0
        misses = len(group.finished) - count_at_reference(group.runs)
        return [
            shown_cost(cost),
            f"misses {misses}/{len(group.finished)}",
        ]
    gap, vehicles, travel = (mean_of(group.runs, key) for key in ("gap", "gap_nv", EXTRA_TRAVEL))
    return [
        "" if vehicles is None else f"{vehicles:+z.2f} vehicles",
        "" if travel is None else f"{travel:+z.2f}% travel",
        f"gap {shown(gap)}%",
    ]


def _interval_chart(comparisons: Sequence[Comparison], measure: str) -> str | None:
    intervals = [
        charts.Interval(one.group.label, one.speed.ratio, one.speed.interval)
        if measure == SPEED
        else charts.Interval(one.group.label, test.mean, test.interval)
        for one in comparisons
        for test in one.differences
        if test.measure == measure
    ]
    if not any(test.measure == measure for one in comparisons for test in one.tests):
        return None
    remark = "Right of the line is faster." if measure == SPEED else "Left of the line is better."
    return charts.draw_intervals(_CHARTED[measure], intervals, remark, ratios=measure == SPEED)


def _verdicts(comparisons: Sequence[Comparison]) -> Table:
    rows: list[list[Cell]] = []
    for one in comparisons:
        row: list[Cell] = [one.group.label, one.baseline.label, one.verdict]
        if (test := one.leading) is None:
            rows.append([*row, *[None] * 5])
        elif test.measure == SPEED:
            rows.append([*row, SPEED, test.pairs, one.speed.ratio, *_ends(one.speed.interval)])
        else:
            rows.append([*row, test.measure, test.pairs, test.mean, *_ends(test.interval)])
    return Table(
        key="verdicts",
        title="Verdicts",
        note="The measure is the one that decides, or else the first in which the settings differ. "
        "The effect is a ratio for speed, and otherwise a difference.",
        header=["group", "baseline", "verdict", "measure", "pairs", "effect", "from", "to"],
        rows=rows,
    )


def _speeds(assessment: Assessment) -> Table:
    rows: list[list[Cell]] = []
    for one in assessment.comparisons:
        runs = [*one.baseline.finished, *one.group.finished]
        for measure, keys in MEASURES.items():
            counted = measure == "seconds" or all(run.metrics.get(keys.spent) for run in runs)
            speed = speedup(one.baseline.runs, one.group.runs, measure, assessment.penalty)
            if counted and speed:
                logarithms = speed.logarithms
                rows.append(
                    [
                        *(one.group.label, one.baseline.label, measure, logarithms.pairs),
                        *(speed.ratio, *_ends(speed.interval), speed.ratio_without_penalty),
                        *(speed.other_misses.missed, speed.baseline_misses.missed),
                        *(logarithms.lower, logarithms.higher),
                    ]
                )
    return Table(
        key="speed",
        title="Speed in reaching the reference",
        note=f"The ratio is a geometric mean, in which a miss counts as {assessment.penalty:g} "
        "times the limit. If limits differ, both are judged at the lower one. "
        "Where most runs miss, it says little about speed. These intervals are "
        "not corrected. The last two columns count pairs.",
        header=[
            *("group", "baseline", "by", "pairs", "ratio", "95% from", "to"),
            *("ratio with a miss at the limit", "misses", "baseline misses", "faster", "slower"),
        ],
        rows=rows,
        folded=not assessment.by_speed,
    )


def _differences(comparisons: Sequence[Comparison]) -> Table:
    runs = [run for one in comparisons for run in one.group.finished]
    measures = ("nv", "tt", TRAVEL_PERCENT, TRAVEL_PERCENT_AT_EQUAL_FLEETS, *sections.KPIS)
    return Table(
        key="paired",
        title="Differences from the baseline",
        note="A percentage sets each instance's baseline to 100. These intervals are not "
        f"corrected, so about one in twenty misleads. {sections.INTERVAL_NOTE}",
        header=[
            *("group", "baseline", "measure", "pairs", "baseline mean", "mean"),
            *sections.DIFFERENCE_HEADER,
        ],
        rows=[
            [one.group.label, one.baseline.label, *sections.difference_cells(difference)]
            for one in comparisons
            for difference in paired_differences(
                one.baseline.runs, one.group.runs, (*measures, *sections.further_metrics(runs))
            )
        ],
        folded=True,
    )


def _ends(interval: tuple[float, float] | None) -> Sequence[Cell]:
    return interval or (None, None)
