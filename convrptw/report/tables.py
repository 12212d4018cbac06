"""A table, and its text as CSV, Markdown and LaTeX."""

import csv
import io
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self

from convrptw.report.cells import as_text
from convrptw.report.measures import in_words
from convrptw.report.pictures.svg import one_line

Cell = str | int | float | None  # None: there is no such number

_MARKDOWN_SYNTAX = re.compile(r"[\\`*_\[\]<>|&~$@]|:(?=\S)|(?<=www)\.")
_LATEX_LIGATURE = re.compile(r"([-,'])(?=\1)")
_LATEX = str.maketrans(
    {letter: f"\\{letter}" for letter in "#$%&_{}"}
    # After the end of a row, a bare [ or * would be read as part of its command.
    | {letter: f"{{{letter}}}" for letter in "[]*"}
    | {
        "\\": r"\textbackslash{}",
        "~": r"\textasciitilde{}",
        "^": r"\textasciicircum{}",
        "<": r"\textless{}",
        ">": r"\textgreater{}",
        "|": r"\textbar{}",
        "`": r"\textasciigrave{}",
        '"': r"\texttt{\char34}",
    }
)


@dataclass(frozen=True, kw_only=True)
class Table:
    key: str  # names its files
    title: str
    note: str
    header: Sequence[str]
    rows: Sequence[Sequence[Cell]]
    folded: bool = False  # on the page, where a long table is so anyway

    def for_people(self) -> Self:
        """With words for the measures' keys, in the header and in a column `measure`."""
        rows = [
            [
                in_words(cell) if name == "measure" and isinstance(cell, str) else cell
                for name, cell in zip(self.header, row, strict=True)
            ]
            for row in self.rows
        ]
        return replace(self, header=list(map(in_words, self.header)), rows=rows)

    def numeric_columns(self) -> list[bool]:
        columns = range(len(self.header))
        return [not any(isinstance(row[column], str) for row in self.rows) for column in columns]


def shown(cell: Cell) -> str:
    """A cell for people. Large numbers keep their decimals, where an objective holds its travel."""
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
    """A mean effort, which needs no decimals, or a mean of seconds."""
    return shown(round(cost) if cost and cost > 1000 else cost)


def aligned(rows: Sequence[Sequence[str]]) -> list[str]:
    """Lines of plain text, with each column aligned on the right."""
    widths = [max(map(len, column)) for column in zip(*rows)]
    return ["  ".join(map(str.rjust, row, widths)) for row in rows]


def to_csv(table: Table) -> str:
    """Numbers keep all their digits."""
    text = io.StringIO()
    csv.writer(text).writerows(map(as_text, row) for row in (table.header, *table.rows))
    # Without the mark Excel takes the file for a code page. Programs read it best without one.
    return text.getvalue() if text.getvalue().isascii() else "\ufeff" + text.getvalue()


def to_markdown(table: Table) -> str:
    def line(row: Sequence[Cell]) -> list[str]:
        return [_MARKDOWN_SYNTAX.sub(r"\\\g<0>", shown(cell)) for cell in row]

    rule = ["---:" if numeric else "---" for numeric in table.numeric_columns()]
    lines = [line(table.header), rule, *map(line, table.rows)]
    return "".join(f"| {' | '.join(cells)} |\n" for cells in lines)


def to_latex(table: Table) -> str:
    """A `tabular` that needs no package."""

    def line(row: Sequence[Cell]) -> str:
        return " & ".join(map(_latex_cell, row)) + r" \\"

    alignment = "".join("r" if numeric else "l" for numeric in table.numeric_columns())
    lines = [rf"\begin{{tabular}}{{{alignment}}}", r"\hline", line(table.header), r"\hline"]
    return "\n".join([*lines, *map(line, table.rows), r"\hline", r"\end{tabular}", ""])


def _latex_cell(cell: Cell) -> str:
    if not isinstance(cell, str):
        return re.sub("^-", "$-$", shown(cell))
    return _LATEX_LIGATURE.sub(r"\g<0>{}", shown(cell).translate(_LATEX))


FORMATS = {"csv": to_csv, "md": to_markdown, "tex": to_latex}
