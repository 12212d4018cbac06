"""The parts of a report on any set of runs."""

from collections import Counter
from collections.abc import Iterator, Sequence
from statistics import stdev

from convrptw.analysis.grouping import Group, with_baselines
from convrptw.analysis.pairing import (
    TRAVEL_PERCENT,
    TRAVEL_PERCENT_AT_EQUAL_FLEETS,
    Difference,
    paired_differences,
)
from convrptw.analysis.records import RunRecord, by_instance, mean_of, natural_order
from convrptw.analysis.settling import time_to_target
from convrptw.report.comparison_charts import draw_intervals, draw_times_to_target
from convrptw.report.page import Section
from convrptw.report.tables import Cell, Table

BALANCE = ("cvrl", "cvvc", "cvcv", "cvrl_active", "cvvc_active", "cvcv_active")
STEADINESS = ("drivers_per_customer", "arrival_spread_mean", "arrival_spread_max")
KPIS = ("wt", "cu", *BALANCE, *STEADINESS, "longest_day", "week_mean", "week_max", "week_cv")
COSTS = ("nv", "tt", TRAVEL_PERCENT, TRAVEL_PERCENT_AT_EQUAL_FLEETS)
SCORES = ("objective", "nv", "tt", "gap", "gap_nv", "gap_tt", "runtime", "time_to_best")

DIFFERENCE_HEADER = ("difference", "95% from", "to", "lower", "equal", "higher")
INTERVAL_NOTE = (
    "Intervals treat all draws of one benchmark instance as one cluster, and need two clusters. "
    "The last three columns count pairs. Imbalance needs two vehicles in both plans."
)


def summary_section(groups: Sequence[Group]) -> Section:
    summary = Table(
        key="summary",
        title="Results",
        note="Gaps and extras are against the best reference known today. Time units are the "
        "instance's own. The objective is the travel time plus a cost for each vehicle.",
        header=["group", "instances", "finished runs", "unfinished", "at reference", *SCORES],
        rows=[
            [
                group.label,
                len(by_instance(group.runs)),
                len(group.finished),
                len(group.runs) - len(group.finished),
                count_at_reference(group.runs),
                *(mean_of(group.runs, metric) for metric in SCORES),
            ]
            for group in groups
        ],
    )
    kpis = Table(
        key="kpis",
        title="KPIs",
        note="Each over the plans that have it. CV is a coefficient of variation between drivers, "
        "and needs two vehicles.",
        header=["group", *KPIS],
        rows=[[group.label, *(mean_of(group.runs, kpi) for kpi in KPIS)] for group in groups],
    )
    text = (
        "Means of finished runs: over the seeds of each instance, then over instances. Where "
        "groups differ in their instances, compare them in pairs instead."
    )
    return Section(title="Summary", text=text, tables=[summary, kpis])


def paired_section(groups: Sequence[Group]) -> Section | None:
    measures = (*COSTS, "runtime", "time_to_best", *KPIS)
    found = [
        (group.label, baseline.label, difference)
        for baseline, group in with_baselines(groups)
        for difference in paired_differences(baseline.runs, group.runs, measures)
    ]
    if not found:
        return None
    charted = {
        "Extra vehicles": "nv",
        "Extra travel time in percent, at equal fleets": TRAVEL_PERCENT_AT_EQUAL_FLEETS,
    }
    rows_by_title = {
        title: [(label, one) for label, _, one in found if one.measure == measure]
        for title, measure in charted.items()
    }
    table = Table(
        key="paired",
        title="Differences from the baseline",
        note=f"A percentage sets each instance's baseline to 100. {INTERVAL_NOTE}",
        header=[
            "group",
            "baseline",
            "measure",
            "pairs",
            "baseline mean",
            "mean",
            *DIFFERENCE_HEADER,
        ],
        rows=[[label, baseline, *difference_cells(one)] for label, baseline, one in found],
        folded=True,
    )
    baselines = "; ".join(dict.fromkeys(baseline for _, baseline, _ in found))
    return Section(
        title="Paired comparisons",
        text=f"Each group minus its baseline ({baselines}), on the instances that both have "
        "finished, with 95% intervals. An instance's seeds are averaged first.",
        charts=[draw_intervals(title, rows) for title, rows in rows_by_title.items() if rows],
        tables=[table],
    )


def target_section(groups_by_title: dict[str, Sequence[Group]], within: float = 0) -> Section:
    target = f"their reference plus {within:g}% of travel time" if within else "their reference"
    return Section(
        title="Time to target",
        text=f"The share of all runs that had reached {target} by each time. An unfinished run "
        "counts as never reaching it. Without a proof, the reference may be the run's own result.",
        charts=[
            draw_times_to_target(
                title,
                {one.label: [time_to_target(run, within) for run in one.runs] for one in groups},
            )
            for title, groups in groups_by_title.items()
            if groups
        ],
    )


def details_section(groups: Sequence[Group], within: float = 0) -> Section:
    instances = Table(
        key="instances",
        title="By instance",
        note="Means over seeds, and the standard deviation between them.",
        header=["instance", "group", "runs", *SCORES, "tt sd", "reference", "kind"],
        rows=sorted(_instance_rows(groups), key=lambda row: natural_order(str(row[0]))),
    )
    metrics = (*SCORES, "reference_objective", *KPIS)
    runs = Table(
        key="runs",
        title="Every run",
        note="Every mean on this page comes from these rows. The run id is MLflow's.",
        header=["run id", "instance", "group", "seed", "state", "status", *metrics, "to target"],
        rows=[
            [
                *(run.id, *_place(run, group), run.tags.get("status")),
                *(_metric(run, metric) if run.finished else None for metric in metrics),
                time_to_target(run, within),
            ]
            for group, run in _in_order(groups)
        ],
    )
    return Section(title="Details", tables=[instances, runs])


def unfinished_section(groups: Sequence[Group]) -> Section:
    table = Table(
        key="unfinished",
        title="Failed, interrupted and missing runs",
        note="They are in no mean. A missing run was planned by its sweep but never started.",
        header=["instance", "group", "seed", "state", "cause", "run id"],
        rows=[
            [*_place(run, group), run.tags.get("error") or run.tags.get("stopped_by"), run.id]
            for group, run in _in_order(groups)
            if not run.finished
        ],
    )
    text = "" if table.rows else "Every run has finished."
    return Section(title="Unfinished runs", text=text, tables=[table])


def unfinished_warning(runs: Sequence[RunRecord]) -> str:
    states = Counter(run.state for run in runs if not run.finished)
    counts = ", ".join(f"{count:,} {state}" for state, count in sorted(states.items()))
    return f"{states.total():,} of {len(runs):,} runs did not finish: {counts}." if states else ""


def count_at_reference(runs: Sequence[RunRecord]) -> int:
    return sum(time_to_target(run, 0) is not None for run in runs)


def difference_cells(one: Difference) -> list[Cell]:
    interval = one.interval or (None, None)
    counts = (one.lower, one.equal, one.higher)
    return [one.measure, one.pairs, one.baseline, one.other, one.mean, *interval, *counts]


def _instance_rows(groups: Sequence[Group]) -> Iterator[list[Cell]]:
    for group in groups:
        for (name, _), seeds in by_instance(group.runs).items():
            travel = [run.metrics["tt"] for run in seeds]
            yield [
                *(name, group.label, len(seeds)),
                *(mean_of(seeds, metric) for metric in SCORES),
                stdev(travel) if len(travel) > 1 else None,
                mean_of(seeds, "reference_objective"),
                seeds[0].tags.get("reference"),
            ]


def _in_order(groups: Sequence[Group]) -> Iterator[tuple[Group, RunRecord]]:
    for group in groups:
        for run in sorted(group.runs, key=lambda run: natural_order(str(_place(run, group)))):
            yield group, run


def _place(run: RunRecord, group: Group) -> list[Cell]:
    return [run.instance, group.label, run.params.get("seed"), run.state]


def _metric(run: RunRecord, key: str) -> Cell:
    value = run.metrics.get(key)
    return round(value) if value is not None and key in ("nv", "gap_nv") else value
