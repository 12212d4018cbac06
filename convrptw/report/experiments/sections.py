"""The sections of a report that only tabulate runs: the means by setting, and the single runs.

Every report, also a study's, ends with the same account of its runs, which `complete_report` adds.
The sections that compare settings with one another are in `ranking_sections.py`.

A *group* holds the runs of one setting. Columns are named by the keys of metrics, such as `nv` for
vehicles and `tt` for travel time, and `report/measures.py` has the words that people see instead.
"""

from collections import Counter
from collections.abc import Sequence
from statistics import stdev
from typing import Any

from convrptw.analysis.assessment import Assessment
from convrptw.analysis.grouping import Group, Groups, finished_runs
from convrptw.analysis.metric_keys import (
    KPIS,
    RESULTS,
    SEARCH_WORK,
    further_metrics,
    logged_metrics,
    time_totals,
)
from convrptw.analysis.records import (
    EXTRA_ROUTE_COST,
    EXTRA_TRAVEL,
    Keys,
    RunRecord,
    by_instance,
    counts_time,
    mean_of,
    natural_order,
)
from convrptw.analysis.settling import count_at_reference, time_to_target
from convrptw.errors import InputError
from convrptw.formats.problems import spelling_advice
from convrptw.report.experiments.page import Report, Section
from convrptw.report.tables import ReportCell, ReportRow, ReportTable

_WHOLE_NUMBERS = {"nv", "gap_nv", *SEARCH_WORK, "effort_to_reference"}  # MLflow stores floats

_RunsWithGroups = list[tuple[RunRecord, Group]]


def complete_report(
    title: str,
    finding: str,
    sections: Sequence[Section | None],
    groups: Groups,
    facts: Sequence[str] = (),
    within: float = 0,
) -> Report:
    """Make a report of these sections, followed by the unfinished runs and the details of all.

    Empty facts and sections are dropped. In the column "to target", a run may exceed its
    reference by `within` percent of the reference's travel time.
    """
    runs = [
        (run, group)
        for group in groups
        for run in sorted(group.runs, key=lambda run: natural_order(str(_job_cells(run, group))))
    ]
    unfinished = [(run, group) for run, group in runs if not run.finished]
    states = Counter(run.state for run, _ in unfinished)
    counts = ", ".join(f"{states[state]:,} {state}" for state in sorted(states))
    warning = f"{len(unfinished):,} of {len(runs):,} runs did not finish: {counts}."
    details = Section(title="Details", tables=[_instance_table(groups), _run_table(runs, within)])
    return Report(
        title=title,
        finding=finding,
        facts=list(filter(None, facts)),
        warning=warning if unfinished else "",
        sections=[*filter(None, sections), _unfinished_section(unfinished), details],
    )


def summary_section(assessment: Assessment, columns: Keys) -> Section:
    """Tabulate each setting's means. `columns`, if given, are those of the table of results."""
    cost = f"{assessment.measure} to reference"
    summaries = [_summary(group, assessment, cost) for group in assessment.ranked]
    runs = finished_runs(assessment.groups)
    usual_columns = [
        "group",
        "instances",
        "finished runs",
        "unfinished",
        "at reference",
        # What it cost to reach the reference is shown only if that alone ranks the settings.
        *([cost] if assessment.by_speed else []),
        "objective",
        "nv",
        "tt",
        *time_totals(runs),
        "gap",
        "gap_nv",
        *([EXTRA_ROUTE_COST] if counts_time(runs) else [EXTRA_TRAVEL, "gap_tt"]),
        "runtime",
        "time_to_best",
        *(["rank"] if assessment.ranks else []),
    ]
    _require_columns(columns, set(usual_columns).union(*summaries))

    def table(header: Keys, **fields: Any) -> ReportTable:
        rows = [list(map(summary.get, header)) for summary in summaries]
        return ReportTable(header=header, rows=rows, **fields)

    costs = "a cost for each vehicle"
    if counts_time(runs):
        costs += " and the group's own costs on time. The route cost leaves out the vehicles"
    tables = [
        table(
            columns or usual_columns,
            key="summary",
            title="Results",
            note="Time units are the instance's own. The objective is the travel time plus "
            f"{costs}. The cost of reaching the reference is a geometric mean, in which a "
            f"miss counts as {assessment.penalty:g} times the limit.",
        ),
        table(
            ["group", *further_metrics(runs), *KPIS],
            key="kpis",
            title="KPIs",
            note="Each over the plans that have it. CV is a coefficient of variation between "
            "drivers, and needs two vehicles. Your own KPIs and a solver's own metrics come first.",
        ),
    ]
    if counters := [key for key in logged_metrics(runs) if key.startswith("operator/")]:
        note = "How often each operator was tried, made a move, and improved the best plan."
        header = ["group", *counters]
        tables.append(table(header, key="operators", title="Operators", note=note, folded=True))
    text = "Means of finished runs: over the seeds of each instance, then over instances. " + (
        "The best setting comes first."
        if assessment.ranks
        else "Where groups differ in their instances, compare them in pairs instead."
    )
    return Section(title="Summary", text=text, tables=tables)


def _summary(group: Group, assessment: Assessment, cost_column: str) -> dict[str, ReportCell]:
    """Return every cell that a summary could show for the group, by the name of its column."""
    runs = group.runs
    cost = assessment.costs[group.label]
    metrics = {*logged_metrics(runs), *KPIS, EXTRA_TRAVEL, EXTRA_ROUTE_COST}
    return {
        **{key: mean_of(runs, key) for key in metrics},
        **group.settings,
        "group": group.label,
        "rank": assessment.ranks.get(group.label),
        "instances": len(by_instance(runs)),
        "finished runs": len(group.finished),
        "unfinished": len(runs) - len(group.finished),
        "at reference": count_at_reference(runs),
        cost_column: round(cost) if cost and assessment.measure == "effort" else cost,
    }


def _require_columns(columns: Keys, known: set[str]) -> None:
    for column in columns:
        if column not in known:
            usual = sorted(key for key in known if not key.startswith("operator/"))
            advice = spelling_advice(column, known, f"there are: {', '.join(usual)}")
            raise InputError(f"--columns: there is no column {column!r}; {advice}")


def _unfinished_section(runs: _RunsWithGroups) -> Section:
    table = ReportTable(
        key="unfinished",
        title="Failed, interrupted and missing runs",
        note="They are in no mean. A missing run was planned by its sweep but never started.",
        header=["instance", "group", "seed", "state", "cause", "run id"],
        rows=[
            [*_job_cells(run, group), run.tags.get("error") or run.tags.get("stopped_by"), run.id]
            for run, group in runs
        ],
    )
    text = "" if runs else "Every run has finished."
    return Section(title="Unfinished runs", text=text, tables=[table])


def _instance_table(groups: Groups) -> ReportTable:
    rows = [
        [
            seeds[0].instance,
            group.label,
            len(seeds),
            *(mean_of(seeds, metric) for metric in RESULTS),
            stdev(run.metrics["tt"] for run in seeds) if len(seeds) > 1 else None,
            mean_of(seeds, "reference_objective"),
            # This tag is the reference's kind: given, optimal or best_known.
            seeds[0].tags.get("reference"),
        ]
        for group in groups
        for seeds in by_instance(group.runs).values()
    ]
    return ReportTable(
        key="instances",
        title="By instance",
        note="Means over seeds, and the standard deviation between them.",
        header=["instance", "group", "runs", *RESULTS, "tt sd", "reference", "kind"],
        rows=sorted(rows, key=lambda row: natural_order(str(row[0]))),
    )


def _run_table(runs: _RunsWithGroups, within: float) -> ReportTable:
    metrics = (*RESULTS, "reference_objective", *KPIS)
    further = (*SEARCH_WORK, "effort_to_reference", *further_metrics([run for run, _ in runs]))
    keys = dict.fromkeys(key for _, group in runs for key in group.settings)
    varied = [key for key in keys if key not in ("instance", "seed")]  # those have columns already
    return ReportTable(
        key="runs",
        title="Every run",
        note="Every mean on this page comes from these rows. The run id is MLflow's.",
        header=[
            "run id",
            "instance",
            "group",
            "seed",
            "state",
            "status",
            *metrics,
            "to target",
            *varied,
            *further,
            "reference_source",
        ],
        rows=[
            [
                run.id,
                *_job_cells(run, group),
                run.tags.get("status"),
                *(_metric_cell(run, metric) for metric in metrics),
                time_to_target(run, within),
                *map(group.settings.get, varied),
                *(_metric_cell(run, metric) for metric in further),
                run.tags.get("reference_source"),
            ]
            for run, group in runs
        ],
    )


def _job_cells(run: RunRecord, group: Group) -> ReportRow:
    """Return the cells that say which job a run is, and how it ended."""
    return [run.instance, group.label, run.params.get("seed"), run.state]


def _metric_cell(run: RunRecord, key: str) -> ReportCell:
    if not run.finished or key not in run.metrics:
        return None
    return round(run.metrics[key]) if key in _WHOLE_NUMBERS else run.metrics[key]
