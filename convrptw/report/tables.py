"""A table of a report, and its text as CSV, Markdown and LaTeX.

CSV is for programs, so it keeps all digits and names measures by their keys, such as `nv`. The
other formats and the HTML page are for people, and show rounded numbers and words. In every format,
a user's text is escaped so that it stays text.
"""

import csv
import io
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self

from convrptw.report.measures import in_words
from convrptw.report.safe_text import as_text, one_line

ReportCell = str | int | float | None  # None: there is no such number
ReportRow = Sequence[ReportCell]
ReportRows = list[ReportRow]

# Besides Markdown's own marks, this matches what would turn text into a link or an emoji.
_MARKDOWN_SYNTAX = re.compile(r"[\\`*_\[\]<>|&~$@]|:(?=\S)|(?<=www)\.")
# LaTeX would join a doubled one of these marks into a single sign, as it makes a dash of --.
_LATEX_LIGATURE = re.compile(r"([-,'])(?=\1)")
_LATEX_ESCAPES = str.maketrans(
    {letter: f"\\{letter}" for letter in "#$%&_{}"}
    | {
        "\\": r"\textbackslash{}",
        "~": r"\textasciitilde{}",
        "^": r"\textasciicircum{}",
        "<": r"\textless{}",
        ">": r"\textgreater{}",
        "|": r"\textbar{}",
        "`": r"\textasciigrave{}",
        '"': r"\texttt{\char34}",
        # After the end of a row, a bare [ or * would be read as part of its command.
        "[": "{[}",
        "]": "{]}",
        "*": "{*}",
    }
)


@dataclass(frozen=True, kw_only=True)
class ReportTable:
    """Rows of cells under a header, with the title and the note that the page shows above them."""

    key: str  # names its files
    title: str
    note: str
    header: Sequence[str]
    rows: Sequence[ReportRow]
    folded: bool = False  # whether the page hides it until it is clicked, as it does long ones

    @property
    def header_and_rows(self) -> ReportRows:
        return [self.header, *self.rows]

    def for_people(self) -> Self:
        """Put words in place of the measures' keys, in the header and in a column `measure`."""
        rows = [
            [
                in_words(cell) if name == "measure" and isinstance(cell, str) else cell
                for name, cell in zip(self.header, row, strict=True)
            ]
            for row in self.rows
        ]
        return replace(self, header=list(map(in_words, self.header)), rows=rows)

    def numeric_columns(self) -> list[bool]:
        """Tell for each column whether it holds no text, and so is aligned on the right."""
        columns = zip(*self.header_and_rows)
        return [not any(isinstance(cell, str) for cell in cells) for _, *cells in columns]


def shown(cell: ReportCell) -> str:
    """Format a cell for people.

    Even large numbers keep two decimals, because in an objective the vehicles' cost fills the
    leading digits, and differences in travel show only in the last.
    """
    if cell is None:
        return ""
    if isinstance(cell, str):
        return one_line(cell)
    size = abs(cell)
    if isinstance(cell, int) or size < 1e-9:
        return f"{round(cell):,}"
    if size < 0.01:
        return f"{cell:.2g}"
    return f"{cell:,.{2 if size >= 1 else 3}f}"


def shown_cost(cost: float | None) -> str:
    """Format the effort or seconds to reach the reference, without decimals above 1,000."""
    return shown(round(cost) if cost and cost > 1000 else cost)


def aligned(rows: Sequence[Sequence[str]]) -> list[str]:
    """Return the rows as lines of plain text, with each column aligned on the right."""
    widths = [max(map(len, column)) for column in zip(*rows)]
    return ["  ".join(map(str.rjust, row, widths)) for row in rows]


def to_csv(table: ReportTable) -> str:
    buffer = io.StringIO()
    csv.writer(buffer).writerows(map(as_text, row) for row in table.header_and_rows)
    text = buffer.getvalue()
    # Excel needs a byte order mark to recognise UTF-8. Other programs do best without one.
    return text if text.isascii() else "\ufeff" + text


def to_markdown(table: ReportTable) -> str:
    header, *rows = (map(_markdown_cell, row) for row in table.header_and_rows)
    rule = ["---:" if numeric else "---" for numeric in table.numeric_columns()]
    return "".join(f"| {' | '.join(cells)} |\n" for cells in (header, rule, *rows))


def to_latex(table: ReportTable) -> str:
    """Return a `tabular` that needs no package."""
    header, *rows = (" & ".join(map(_latex_cell, row)) + r" \\" for row in table.header_and_rows)
    alignment = "".join("r" if numeric else "l" for numeric in table.numeric_columns())
    begin = rf"\begin{{tabular}}{{{alignment}}}"
    return "\n".join([begin, r"\hline", header, r"\hline", *rows, r"\hline", r"\end{tabular}", ""])


def _markdown_cell(cell: ReportCell) -> str:
    return _MARKDOWN_SYNTAX.sub(r"\\\g<0>", shown(cell))


def _latex_cell(cell: ReportCell) -> str:
    if not isinstance(cell, str):
        return re.sub("^-", "$-$", shown(cell))
    return _LATEX_LIGATURE.sub(r"\g<0>{}", shown(cell).translate(_LATEX_ESCAPES))
