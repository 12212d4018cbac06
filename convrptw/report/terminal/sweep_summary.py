"""The table that closes a sweep, with a row for each setting."""

from collections.abc import Mapping, Sequence

from rich.console import Console
from rich.table import Table
from rich.text import Text

from convrptw.analysis.assessment import Assessment
from convrptw.analysis.records import EXTRA_TRAVEL, by_instance, mean_of
from convrptw.analysis.settling import count_at_reference
from convrptw.report.cells import printable
from convrptw.report.experiments.finding import finding, reference_note
from convrptw.report.tables import shown_cost

_MEANS = {  # metric: heading, format
    "nv": ("Vehicles", ",.2f"),
    "tt": ("Travel time", ",.1f"),
    "gap": ("Gap %", ".4f"),
    "gap_nv": ("Extra vehicles", ".2f"),
    EXTRA_TRAVEL: ("Extra travel %", "z.2f"),
    "runtime": ("Seconds", ",.2f"),
}


def show_sweep(assessment: Assessment) -> None:
    """The best setting comes first, where the settings can be ranked."""
    console = Console()
    if not console.is_terminal:
        console.width = 1000  # in a log, a row stays on one line
    rows = _rows(assessment)
    headings = list(rows[0])
    # Ranked settings are judged by their gaps, and others by their totals.
    spare = ["Seconds", "Travel time", "Vehicles"] if assessment.ranks else ["Seconds"]
    while spare and _width(rows, headings) > console.width:
        dropped = spare.pop(0)
        headings = [heading for heading in headings if heading != dropped]
    table = Table(box=None, pad_edge=False, header_style="dim", collapse_padding=True)
    table.add_column(headings[0], overflow="fold")
    for heading in headings[1:]:
        # On a terminal, headings take two lines to leave room for the settings.
        text = heading.replace(" ", "\n", 1) if console.is_terminal else f" {heading}"
        table.add_column(text, justify="right", no_wrap=True)
    for row in rows:
        table.add_row(*(Text(printable(row[heading])) for heading in headings))
    console.print("", table, "", sep="\n")

    runs = [run for group in assessment.groups for run in group.finished]
    notes = [finding(assessment)] if assessment.comparisons else []
    instance_sets = {frozenset(by_instance(one.runs)) for one in assessment.groups if one.finished}
    if len(instance_sets) > 1:
        notes.insert(0, "The rows differ in their instances, so compare their means with care.")
    for note in filter(None, [*notes, reference_note(runs)]):
        console.print(Text(printable(note)), end="\n\n")


def _width(rows: Sequence[Mapping[str, str]], headings: Sequence[str]) -> int:
    """On a terminal, where a heading breaks after its first word."""
    columns = ([*one.split(" ", 1), *(row[one] for row in rows)] for one in headings)
    return sum(1 + max(map(len, column)) for column in columns)


def _rows(assessment: Assessment) -> list[dict[str, str]]:
    """The cells by heading. A row's means are over its finished runs."""
    groups = assessment.ranked
    runs = [run for group in groups for run in group.finished]
    logged = [key for key in _MEANS if mean_of(runs, key) is not None]
    rows = []
    for group in groups:
        label = group.label.replace("instance.max_", "max_")  # or it breaks in its value
        row = {"Mean of": label, "Finished": f"{len(group.finished)}/{len(group.runs)}"}
        for key, (heading, form) in _MEANS.items():
            mean = mean_of(group.runs, key)
            if key in logged:
                row[heading] = "-" if mean is None else format(mean, form)
        if assessment.by_speed:
            cost = assessment.costs[group.label]
            row["Misses"] = str(len(group.finished) - count_at_reference(group.runs))
            heading = f"{assessment.measure.capitalize()} to reach"
            row[heading] = shown_cost(cost) or "-"
        rows.append(row)
    return rows
