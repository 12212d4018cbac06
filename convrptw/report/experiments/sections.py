"""The parts of a report on any set of runs."""

import difflib
from collections import Counter
from collections.abc import Iterator, Sequence
from statistics import stdev

from convrptw.analysis.assessment import Assessment
from convrptw.analysis.grouping import Group
from convrptw.analysis.pairing import TRAVEL_PERCENT, TRAVEL_PERCENT_AT_EQUAL_FLEETS, Difference
from convrptw.analysis.records import EXTRA_TRAVEL, RunRecord, by_instance, mean_of, natural_order
from convrptw.analysis.settling import REFERENCE_METRICS, count_at_reference, time_to_target
from convrptw.errors import InputError
from convrptw.report.experiments.comparison_charts import draw_shares
from convrptw.report.experiments.page import Section
from convrptw.report.tables import Cell, Table

BALANCE = ("cvrl", "cvvc", "cvcv", "cvrl_active", "cvvc_active", "cvcv_active")
STEADINESS = ("drivers_per_customer", "arrival_spread_mean", "arrival_spread_max")
KPIS = ("wt", "cu", *BALANCE, *STEADINESS, "longest_day", "week_mean", "week_max", "week_cv")
COSTS = ("nv", "tt", TRAVEL_PERCENT, TRAVEL_PERCENT_AT_EQUAL_FLEETS)
SCORES = ("objective", "nv", "tt", "gap", "gap_nv", "gap_tt", "runtime", "time_to_best")
WORK = ("effort", "iterations", "effort_to_best", "iterations_to_best")
USUAL_METRICS = frozenset({*SCORES, *WORK, *KPIS, *REFERENCE_METRICS, "nv_bound", EXTRA_TRAVEL})
_COUNTS = {"nv", "gap_nv", *WORK, "effort_to_reference"}

DIFFERENCE_HEADER = ("difference", "95% from", "to", "lower", "equal", "higher")
INTERVAL_NOTE = (
    "Intervals treat all draws of one benchmark instance as one cluster. "
    "The last three columns count pairs. Imbalance needs two vehicles in both plans."
)


def summary_section(assessment: Assessment, columns: Sequence[str] = ()) -> Section:
    """`columns` chooses those of the table of results, from the keys that vary and all metrics."""
    groups = assessment.ranked
    cost = f"{assessment.measure} to reference"
    cells = [_summary_cells(group, assessment, cost) for group in groups]
    usual = ["group", "instances", "finished runs", "unfinished", "at reference"]
    usual += [*([cost] if assessment.by_speed else []), *SCORES]
    usual.insert(usual.index("gap_tt"), EXTRA_TRAVEL)
    usual += ["rank"] if assessment.ranks else []
    _require_columns(columns, {*usual, *(key for row in cells for key in row)})
    runs = [run for group in groups for run in group.finished]
    counters = sorted({key for run in runs for key in run.metrics if key.startswith("operator/")})

    def table(
        key: str, title: str, note: str, header: Sequence[str], folded: bool = False
    ) -> Table:
        rows = [[row.get(column) for column in header] for row in cells]
        return Table(key=key, title=title, note=note, header=header, rows=rows, folded=folded)

    results_note = (
        "Time units are the instance's own. The objective is the travel time plus a cost for each "
        "vehicle. The cost of reaching the reference is a geometric mean, in which a miss counts "
        f"as {assessment.penalty:g} times the limit."
    )
    kpis_note = (
        "Each over the plans that have it. CV is a coefficient of variation between drivers, and "
        "needs two vehicles. Your own KPIs and a solver's own metrics come first."
    )
    tables = [
        table("summary", "Results", results_note, columns or usual),
        table("kpis", "KPIs", kpis_note, ["group", *further_metrics(runs), *KPIS]),
    ]
    if counters:
        note = "How often each operator was tried, made a move, and improved the best plan."
        tables.append(table("operators", "Operators", note, ["group", *counters], folded=True))
    text = "Means of finished runs: over the seeds of each instance, then over instances. " + (
        "The best setting comes first."
        if assessment.ranks
        else "Where groups differ in their instances, compare them in pairs instead."
    )
    return Section(title="Summary", text=text, tables=tables)


def further_metrics(runs: Sequence[RunRecord]) -> list[str]:
    """Those that only some runs log, such as a user's own KPIs or a solver's own metrics."""
    logged = {key for run in runs if run.finished for key in run.metrics} - USUAL_METRICS
    return sorted(key for key in logged if not key.startswith(("best/", "operator/")))


def target_section(groups_by_title: dict[str, Sequence[Group]], within: float = 0) -> Section:
    target = f"their reference plus {within:g}% of travel time" if within else "their reference"
    return Section(
        title="Time to target",
        text=f"The share of all runs that had reached {target} by each time. An unfinished run "
        "counts as never reaching it. Without a proof, the reference may be the run's own result.",
        charts=[
            draw_shares(
                title,
                {one.label: [time_to_target(run, within) for run in one.runs] for one in groups},
                "Seconds of search",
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
    further = (
        *WORK,
        "effort_to_reference",
        *further_metrics([run for _, run in _in_order(groups)]),
    )
    varied = [key for group in groups for key in group.settings if key not in ("instance", "seed")]
    varied = list(dict.fromkeys(varied))
    runs = Table(
        key="runs",
        title="Every run",
        note="Every mean on this page comes from these rows. The run id is MLflow's.",
        header=[
            *("run id", "instance", "group", "seed", "state", "status", *metrics, "to target"),
            *(*varied, *further, "reference_source"),
        ],
        rows=[
            [
                *(run.id, *_place(run, group), run.tags.get("status")),
                *(_metric(run, metric) for metric in metrics),
                time_to_target(run, within),
                *(group.settings.get(key) for key in varied),
                *(_metric(run, metric) for metric in further),
                run.tags.get("reference_source"),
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


def difference_cells(one: Difference) -> list[Cell]:
    interval = one.interval or (None, None)
    counts = (one.lower, one.equal, one.higher)
    return [one.measure, one.pairs, one.baseline, one.other, one.mean, *interval, *counts]


def _summary_cells(group: Group, assessment: Assessment, cost: str) -> dict[str, Cell]:
    """Every column that the group could have in a summary."""
    logged = {key for run in group.finished for key in run.metrics if not key.startswith("best/")}
    mean_cost = assessment.costs[group.label]
    return {
        **{key: mean_of(group.runs, key) for key in {*logged, *SCORES, *KPIS, EXTRA_TRAVEL}},
        **group.settings,
        "group": group.label,
        "rank": assessment.ranks.get(group.label),
        "instances": len(by_instance(group.runs)),
        "finished runs": len(group.finished),
        "unfinished": len(group.runs) - len(group.finished),
        "at reference": count_at_reference(group.runs),
        cost: round(mean_cost) if mean_cost and assessment.measure == "effort" else mean_cost,
    }


def _require_columns(columns: Sequence[str], known: set[str]) -> None:
    for column in columns:
        if column not in known:
            similar = difflib.get_close_matches(column, known, n=1)
            usual = sorted(key for key in known if not key.startswith("operator/"))
            advice = f"did you mean {similar[0]}?" if similar else f"there are: {', '.join(usual)}"
            raise InputError(f"--columns: there is no column {column!r}; {advice}")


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
    value = run.metrics.get(key) if run.finished else None
    return round(value) if value is not None and key in _COUNTS else value
