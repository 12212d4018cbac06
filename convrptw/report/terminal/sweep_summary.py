"""Prints the table that closes a sweep, with a row of means for each setting, and its finding.

The *finding* is a few sentences on which setting does best. A *group* holds the runs of one
setting.
"""

from rich.console import Console
from rich.text import Text

from convrptw.analysis.assessment import Assessment
from convrptw.analysis.grouping import finished_runs
from convrptw.analysis.metric_keys import TIME_TOTALS
from convrptw.analysis.pairing import share_all_instances
from convrptw.analysis.records import (
    EXTRA_ROUTE_COST,
    EXTRA_TRAVEL,
    counts_time,
    mean_of,
)
from convrptw.analysis.settling import count_at_reference
from convrptw.report.experiments.finding import (
    finding,
    limit_finding,
    own_reference_note,
    reference_note,
)
from convrptw.report.safe_text import printable
from convrptw.report.tables import shown_cost
from convrptw.report.terminal.text_blocks import text_table

_MEANS = (  # each column's metric, heading and format
    ("nv", "Vehicles", ",.2f"),
    ("tt", "Travel time", ",.1f"),
    ("time_worked", "Time worked", ",.1f"),
    ("week_max", "Longest week", ",.1f"),
    ("gap", "Gap %", ".4f"),
    ("gap_nv", "Extra vehicles", ".2f"),
    (EXTRA_TRAVEL, "Extra travel %", "z.2f"),
    (EXTRA_ROUTE_COST, "Extra route cost %", "z.2f"),
    ("runtime", "Seconds", ",.2f"),
)

_Columns = dict[str, list[str]]  # the cells of each column, by its heading


def show_sweep(assessment: Assessment) -> None:
    """Print the table, with the best setting first if they are ranked, and the notes below it."""
    console = Console()
    if not console.is_terminal:
        console.width = 1000  # in a log, a row stays on one line
    columns = _columns(assessment)
    # These columns are dropped in turn until the table fits. Without ranks, the plans' totals
    # always stay.
    totals = ["Longest week", "Time worked", "Travel time", "Vehicles"]
    for heading in ["Seconds", *(totals if assessment.ranks else ["Extra route cost %"])]:
        if _width(columns) > console.width:
            columns.pop(heading, None)
    table = text_table(list(columns), zip(*columns.values()), flush_left=1)
    table.collapse_padding = True
    settings, *figures = table.columns
    settings.overflow = "fold"
    for column in figures:
        column.no_wrap = True
        heading = str(column.header)
        # On a terminal, headings take two lines to leave room for the settings.
        column.header = heading.replace(" ", "\n", 1) if console.is_terminal else f" {heading}"
    console.print("", table, "", sep="\n")

    groups = assessment.groups
    rows = [group.runs for group in groups if group.finished]
    caution = "The rows differ in their instances, so compare their means with care."
    is_compared = assessment.comparisons or assessment.trade_offs
    notes = [
        "" if all(share_all_instances(rows[0], row) for row in rows[1:]) else caution,
        limit_finding(groups) or (finding(assessment) if is_compared else ""),  # as in the report
        reference_note(finished_runs(groups)),
        own_reference_note(groups),
    ]
    for note in filter(None, notes):
        console.print(Text(printable(note)), end="\n\n")


def _columns(assessment: Assessment) -> _Columns:
    """Return the columns of the table. A metric that no run has gets no column."""
    groups = assessment.ranked
    columns = {
        # A limit's key is shortened, or its label would break in the middle of the value.
        "Mean of": [group.label.replace("instance.max_", "max_") for group in groups],
        "Finished": [f"{len(group.finished)}/{len(group.runs)}" for group in groups],
    }
    # Under a cost on time, more travel than the reference's need not be worse.
    left_out = (
        [EXTRA_TRAVEL] if counts_time(finished_runs(groups)) else [*TIME_TOTALS, EXTRA_ROUTE_COST]
    )
    for metric, heading, form in _MEANS:
        means = [mean_of(group.runs, metric) for group in groups]
        if metric not in left_out and set(means) != {None}:
            columns[heading] = ["-" if mean is None else format(mean, form) for mean in means]
    # The runs were to stop at the reference, so the settings are ranked by the effort or seconds
    # that this took. A miss is a run that never got there.
    if assessment.by_speed:
        columns["Misses"] = [
            str(len(one.finished) - count_at_reference(one.runs)) for one in groups
        ]
        costs = [shown_cost(assessment.costs[group.label]) or "-" for group in groups]
        columns[f"{assessment.measure.capitalize()} to reach"] = costs
    return columns


def _width(columns: _Columns) -> int:
    """Return the table's width on a terminal, where a heading breaks after its first word."""
    return sum(1 + max(map(len, heading.split(" ", 1) + columns[heading])) for heading in columns)
