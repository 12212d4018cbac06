"""A report as files: one HTML page that needs nothing else, and each table in three formats."""

from collections.abc import Sequence
from dataclasses import dataclass

from jinja2 import Environment, PackageLoader, StrictUndefined

from convrptw.report.tables import FORMATS, Table, shown

PAGE = "report.html"
TABLES = "tables"


@dataclass(frozen=True, kw_only=True)
class Section:
    title: str
    text: str = ""
    charts: Sequence[str] = ()  # SVG
    tables: Sequence[Table] = ()


@dataclass(frozen=True, kw_only=True)
class Report:
    title: str
    finding: str = ""
    facts: Sequence[str]
    warning: str
    sections: Sequence[Section]

    @property
    def tables(self) -> list[Table]:
        return [table for section in self.sections for table in section.tables]


def report_files(report: Report) -> dict[str, str]:
    """The text of each file by its path within the report's folder. Only CSV keeps keys."""
    templates = Environment(
        loader=PackageLoader("convrptw.report.experiments", "."),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    templates.filters["shown"] = shown
    tables = {
        f"{TABLES}/{table.key}.{suffix}": write(table if suffix == "csv" else table.for_people())
        for table in report.tables
        for suffix, write in FORMATS.items()
    }
    return tables | {PAGE: templates.get_template("page.html").render(report=report)}
