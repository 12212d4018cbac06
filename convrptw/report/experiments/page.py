"""What a report consists of, and how it becomes files.

The report on a sweep and those of the studies are all a `Report`. Its files are one HTML page,
which is filled in from `page.html` and needs nothing else, and each table in three formats.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import TYPE_CHECKING

from jinja2 import Environment, PackageLoader, StrictUndefined

from convrptw.analysis.records import Runs
from convrptw.report.tables import ReportTable, shown, to_csv, to_latex, to_markdown

if TYPE_CHECKING:
    from convrptw.report.experiments.chart_style import Chart

PAGE = "report.html"


@dataclass(frozen=True, kw_only=True)
class Section:
    title: str
    text: str = ""
    charts: Sequence[Chart] = ()
    tables: Sequence[ReportTable] = ()


@dataclass(frozen=True, kw_only=True)
class Report:
    title: str
    finding: str  # what the runs show, in a few sentences
    facts: Sequence[str]  # the small print below the finding
    warning: str  # empty unless some runs did not finish
    sections: Sequence[Section]

    @property
    def tables(self) -> list[ReportTable]:
        return [table for section in self.sections for table in section.tables]


def report_files(report: Report) -> dict[str, str]:
    """Return the text of each file by its path within the report's folder."""
    files = {}
    for table in report.tables:
        files[f"tables/{table.key}.csv"] = to_csv(table)
        # `for_people` puts words in place of the metrics' keys, which the CSV file keeps for
        # programs.
        files[f"tables/{table.key}.md"] = to_markdown(table.for_people())
        files[f"tables/{table.key}.tex"] = to_latex(table.for_people())
    templates = Environment(
        loader=PackageLoader("convrptw.report.experiments", "."),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    templates.filters["shown"] = shown
    return files | {PAGE: templates.get_template("page.html").render(report=report)}


def origin_note(runs: Runs) -> str:
    """Say when the report was written, from how many runs, and which versions made those."""
    # A record without an id stands for a job that was planned but never started.
    tracked = [run.tags for run in runs if run.id]
    versions = {
        f"{tags['version']} (commit {tags.get('commit', 'unknown')})"
        for tags in tracked
        if "version" in tags
    }
    made_by = f", made by convrptw {', '.join(sorted(versions))}" if versions else ""
    return (
        f"Written on {datetime.now():%Y-%m-%d at %H:%M}. Tracked runs: {len(tracked):,}{made_by}."
    )
