"""Prints the table that closes a sweep, with a row of means for each setting, and its finding."""

from rich.console import Console
from rich.table import Table
from rich.text import Text

from convrptw.analysis.assessment import Assessment
from convrptw.analysis.grouping import finished_runs
from convrptw.analysis.records import EXTRA_TRAVEL, by_instance, mean_of
from convrptw.analysis.settling import count_at_reference
from convrptw.report.experiments.finding import finding, reference_note
from convrptw.report.safe_text import printable
from convrptw.report.tables import shown_cost

_MEANS = (  # each column's metric, heading and format
    ("nv", "Vehicles", ",.2f"),
    ("tt", "Travel time", ",.1f"),
    ("gap", "Gap %", ".4f"),
    ("gap_nv", "Extra vehicles", ".2f"),
    (EXTRA_TRAVEL, "Extra travel %", "z.2f"),
    ("runtime", "Seconds", ",.2f"),
)


def show_sweep(assessment: Assessment) -> None:
    """Print the table, with the best setting first if they are ranked, and the notes below it."""
    console = Console()
    if not console.is_terminal:
        console.width = 1000  # in a log, a row stays on one line
    columns = _columns(assessment)
    # A narrow terminal loses these columns in turn. Settings without ranks need their totals.
    for heading in ["Seconds", "Travel time", "Vehicles"] if assessment.ranks else ["Seconds"]:
        if _width(columns) > console.width:
            columns.pop(heading, None)
    table = Table(box=None, pad_edge=False, header_style="dim", collapse_padding=True)
    first, *others = columns
    table.add_column(first, overflow="fold")
    for heading in others:
        # On a terminal, headings take two lines to leave room for the settings.
        text = heading.replace(" ", "\n", 1) if console.is_terminal else f" {heading}"
        table.add_column(text, justify="right", no_wrap=True)
    for row in zip(*columns.values()):
        table.add_row(*(Text(printable(cell)) for cell in row))
    console.print("", table, "", sep="\n")

    instance_sets = {frozenset(by_instance(one.runs)) for one in assessment.groups if one.finished}
    caution = "The rows differ in their instances, so compare their means with care."
    notes = [
        caution if len(instance_sets) > 1 else "",
        finding(assessment) if assessment.comparisons else "",
        reference_note(finished_runs(assessment.groups)),
    ]
    for note in filter(None, notes):
        console.print(Text(printable(note)), end="\n\n")


def _columns(assessment: Assessment) -> dict[str, list[str]]:
    """Return the cells of each column by its heading. A metric that no run has gets no column."""
    groups = assessment.ranked
    columns = {
        # A limit's key is shortened, or its label would break in the middle of the value.
        "Mean of": [group.label.replace("instance.max_", "max_") for group in groups],
        "Finished": [f"{len(group.finished)}/{len(group.runs)}" for group in groups],
    }
    for metric, heading, form in _MEANS:
        means = [mean_of(group.runs, metric) for group in groups]
        if set(means) != {None}:
            columns[heading] = ["-" if mean is None else format(mean, form) for mean in means]
    if assessment.by_speed:
        columns["Misses"] = [
            str(len(one.finished) - count_at_reference(one.runs)) for one in groups
        ]
        costs = [shown_cost(assessment.costs[group.label]) or "-" for group in groups]
        columns[f"{assessment.measure.capitalize()} to reach"] = costs
    return columns


def _width(columns: dict[str, list[str]]) -> int:
    """Return the table's width on a terminal, where a heading breaks after its first word."""
    return sum(1 + max(map(len, heading.split(" ", 1) + columns[heading])) for heading in columns)
