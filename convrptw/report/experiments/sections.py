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
    FINISHED,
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
from convrptw.report.tables import ReportCell, ReportTable

_JOB_COLUMNS = ("instance", "group", "seed", "state")  # which job a run is, and how it ended
# This marks a config key's column, since a metric may have the same name, as `resilience` does.
_SETTING = "set "
_WHOLE_NUMBERS = {"nv", "gap_nv", *SEARCH_WORK, "effort_to_reference"}  # MLflow stores floats

_Cells = dict[str, ReportCell]  # all that a row could show, by the names of the columns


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
    rows = []
    for group in groups:
        own = (_run_cells(run, group, within) for run in group.runs)
        rows += sorted(own, key=lambda row: natural_order(str([*map(row.get, _JOB_COLUMNS)])))
    unfinished = [row for row in rows if row["state"] != FINISHED]
    states = Counter(str(row["state"]) for row in unfinished)
    counts = ", ".join(f"{states[state]:,} {state}" for state in sorted(states))
    warning = f"{len(unfinished):,} of {len(rows):,} runs did not finish: {counts}."
    details = Section(title="Details", tables=[_instance_table(groups), _run_table(rows, groups)])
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

    costs = "a cost for each vehicle"
    if counts_time(runs):
        costs += " and the group's own costs on time. The route cost leaves out the vehicles"
    tables = [
        _table(
            summaries,
            columns or usual_columns,
            key="summary",
            title="Results",
            note="Time units are the instance's own. The objective is the travel time plus "
            f"{costs}. The cost of reaching the reference is a geometric mean, in which a "
            f"miss counts as {assessment.penalty:g} times the limit.",
        ),
        _table(
            summaries,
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
        tables.append(
            _table(summaries, header, key="operators", title="Operators", note=note, folded=True)
        )
    text = "Means of finished runs: over the seeds of each instance, then over instances. " + (
        "The best setting comes first."
        if assessment.ranks
        else "Where groups differ in their instances, compare them in pairs instead."
    )
    return Section(title="Summary", text=text, tables=tables)


def _table(rows: list[_Cells], header: Keys, **fields: Any) -> ReportTable:
    """Make a table of these columns of the rows. A cell that a row lacks stays empty."""
    cells = [list(map(row.get, header)) for row in rows]
    return ReportTable(header=[key.removeprefix(_SETTING) for key in header], rows=cells, **fields)


def _summary(group: Group, assessment: Assessment, cost_column: str) -> _Cells:
    runs = group.runs
    cost = assessment.costs[group.label]
    metrics = {*logged_metrics(runs), *KPIS, EXTRA_TRAVEL, EXTRA_ROUTE_COST}
    return {
        **{key: mean_of(runs, key) for key in metrics},
        **group.shown_settings,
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


def _unfinished_section(rows: list[_Cells]) -> Section:
    table = _table(
        rows,
        [*_JOB_COLUMNS, "cause", "run id"],
        key="unfinished",
        title="Failed, interrupted and missing runs",
        note="They are in no mean. A missing run was planned by its sweep but never started.",
    )
    text = "" if rows else "Every run has finished."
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


def _run_table(rows: list[_Cells], groups: Groups) -> ReportTable:
    keys = dict.fromkeys(key for group in groups for key in group.settings)
    return _table(
        rows,
        [
            "run id",
            *_JOB_COLUMNS,
            "status",
            *RESULTS,
            "reference_objective",
            *KPIS,
            "to target",
            # The instance and the seed already have columns.
            *(_SETTING + key for key in keys if key not in ("instance", "seed")),
            *SEARCH_WORK,
            "effort_to_reference",
            *further_metrics(finished_runs(groups)),
            "reference_source",
        ],
        key="runs",
        title="Every run",
        note="Every mean on this page comes from these rows. The run id is MLflow's.",
    )


def _run_cells(run: RunRecord, group: Group, within: float) -> _Cells:
    metrics = run.metrics.items() if run.finished else ()
    return {
        **{_SETTING + key: value for key, value in group.shown_settings.items()},
        **{key: round(value) if key in _WHOLE_NUMBERS else value for key, value in metrics},
        "run id": run.id,
        "instance": run.instance,
        "group": group.label,
        "seed": run.params.get("seed"),
        "state": run.state,
        "status": run.tags.get("status"),
        "cause": run.tags.get("error") or run.tags.get("stopped_by"),
        "to target": time_to_target(run, within),
        "reference_source": run.tags.get("reference_source"),
    }
