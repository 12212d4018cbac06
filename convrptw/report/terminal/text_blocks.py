"""Lays out plain text for the terminal. A *block* is a list of lines that belong together."""

from collections.abc import Iterable, Sequence

from rich.console import Console
from rich.table import Column, Table
from rich.text import Text

from convrptw.report.safe_text import printable

LABEL_WIDTH = 15

Block = list[str]
TextRow = list[str]  # the cells of a table's header or of one of its rows
Cells = Iterable[Sequence[object]]  # the rows of a table, each cell as `str` shows it
LabelledTexts = dict[str, str]  # each text by the label that is shown to its left


def print_blocks(*blocks: Block) -> None:
    """Print the blocks that have any lines, with an empty line between them."""
    print("\n\n".join("\n".join(map(printable, block)) for block in blocks if block))


def labelled(texts: LabelledTexts) -> Block:
    """Return a line for each label, with the texts aligned beside the labels."""
    return [f"{label:<{LABEL_WIDTH}} {text}" for label, text in texts.items()]


def bullet_list(title: str, items: Sequence[str]) -> Block:
    """Return the items under the title. Without items, the block is empty."""
    return [title, *(f"  - {item}" for item in items)] if items else []


def text_table(header: TextRow, rows: Cells, flush_left: int) -> Table:
    """Build a table without borders. The columns after the first `flush_left` are flush right.

    Cells are given to Rich as `Text`, so that it does not read a name like `[red]` as markup.
    """
    columns = (
        Column(Text(printable(heading)), justify="left" if number < flush_left else "right")
        for number, heading in enumerate(header)
    )
    table = Table(*columns, box=None, pad_edge=False, header_style="dim")
    for row in rows:
        table.add_row(*(Text(printable(str(cell))) for cell in row))
    return table


def table_lines(header: TextRow, rows: Cells, flush_left: int) -> Block:
    """Lay out a table in plain text, without wrapping any cell, whatever the terminal's width."""
    table = text_table(header, rows, flush_left)
    table.padding = (0, 3, 0, 0)
    lines = Console(width=1_000_000).render_lines(table, pad=False)
    return ["".join(segment.text for segment in line).rstrip() for line in lines]


def show_saved(files: Iterable[object]) -> None:
    """End a command's output with the files that it saved."""
    print_blocks(["", "Saved:", *(f"  {file}" for file in files)])
