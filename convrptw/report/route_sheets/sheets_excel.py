"""Lays out rows as an Excel workbook that is ready to print.

`plan_worksheets` arranges a plan's route sheets as `Worksheet`s, and `workbook_bytes` writes any
worksheets with XlsxWriter; `convrptw template` uses it too. Widths are counted in letters, and
heights in lines of text. Both are estimated here, so that page breaks can fall between days.
"""

import io
import math
import re
import textwrap
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from datetime import timedelta
from functools import cache, partial
from itertools import chain, count, zip_longest
from typing import Any

from xlsxwriter import Workbook

from convrptw.analysis.records import grouped
from convrptw.formats.plans.made_for import MadeFor, workbook_properties
from convrptw.formats.plans.plan_file import COVERING, detail_headings
from convrptw.model.instance import Instance
from convrptw.model.solution import Solution
from convrptw.report.route_sheets.sheets import (
    PLAN_HEADINGS,
    Row,
    Rows,
    Value,
    customer_table,
    day_sheets,
    figure_headings,
    filled_headings,
)

_NOT_IN_XML = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_NOT_IN_A_TITLE = re.compile(r"[][:*?/\\'\x00-\x1f\ud800-\udfff\ufffe\uffff]")
_LONGEST_TITLE = 31  # UTF-16 units, of which an emoji takes two
# What landscape A4 holds at full size. Letter is narrower and taller, so it holds more lines.
_PAGE_LETTERS = 145
_PAGE_LINES = 32
_LINE_POINTS = 15  # the height of one line of text
_TALLEST_ROW_POINTS = 409  # Excel's limit
_ADDED_LETTERS = 0.71  # XlsxWriter adds this much to the width that a column is given
_PLAIN_CELL = {"num_format": "General", "bold": False}

# A function that takes XlsxWriter's properties of a cell as keywords, and returns its format.
_CellFormat = Callable[..., Any]


class _SummaryLine(str):
    """Text in bold that runs on over the empty cells to its right, and so needs no width."""


@dataclass(frozen=True)
class Worksheet:
    """The content of one tab of a workbook."""

    header: Row
    blocks: Sequence[Rows]  # each is printed on one page, if a page can hold it
    above: Sequence[Row] = ()  # the rows before the header
    text_columns: str = ""  # the letters of the columns in which a typed 007 must stay text
    widest: int = 40  # the letters in a column, after which text is wrapped


def plan_worksheets(instance: Instance, solution: Solution) -> dict[str, Worksheet]:
    """Return the list of customers and then each driver's routes, by the titles of their tabs.

    A day's totals stand in words below it, since columns for them would shrink the print.
    """
    customer_header, *customers = customer_table(instance, solution)
    worksheets = {"Customers": Worksheet(customer_header, [customers])}
    # These columns appear only where they are filled: the usual driver for whom this one stands in,
    # and details such as the address.
    optional_headings = [COVERING, *detail_headings(instance).values()]
    # A summary begins to the right of the plan's own columns. Text within them would be taken for a
    # visit when the workbook is read back as a plan.
    indent = [None] * len(PLAN_HEADINGS)
    weeks = grouped(day_sheets(instance, solution), lambda day: day.itinerary.driver.name)
    for number, week in enumerate(weeks.values(), start=1):
        filled = filled_headings(week, optional_headings)
        header = [*PLAN_HEADINGS, *filled, *figure_headings(instance)]
        blocks = [
            day.rows(header) + [[*indent, _SummaryLine(line)] for line in day.summary]
            for day in week
        ]
        title = _free_title(week[0].itinerary.driver.title, number, worksheets)
        worksheets[title] = Worksheet([*header], blocks, widest=24)
    return worksheets


def _free_title(wanted: str, number: int, other_titles: Iterable[str]) -> str:
    """Return the wanted title if Excel accepts it beside the others, else a numbered form of it."""
    taken = {"history", *map(str.casefold, other_titles)}  # Excel keeps History for itself
    if _legal_title(wanted) == wanted and wanted.casefold() not in taken:
        return wanted
    numbered = (_legal_title(f"({prefix}) {wanted}") for prefix in count(number))
    return next(title for title in numbered if title.casefold() not in taken)


def _legal_title(text: str) -> str:
    encoded = _NOT_IN_A_TITLE.sub(" ", text).encode("utf-16-le")
    # A unit has two bytes. If the cut splits an emoji, its remaining half is dropped.
    return encoded[: 2 * _LONGEST_TITLE].decode("utf-16-le", errors="ignore")


def workbook_bytes(
    worksheets: Mapping[str, Worksheet], record: MadeFor | None = None, warning: str = ""
) -> bytes:
    """Return an .xlsx file.

    `record` has the rules that the plan was made under. It is kept in the file's properties, so
    that using the plan under other rules later gives a warning. The argument `warning` is
    printed at the top of every page, and turns the tabs red.
    """
    file = io.BytesIO()
    with Workbook(file, {"in_memory": True}) as workbook:
        for name, text in workbook_properties(record or {}).items():
            workbook.set_custom_property(name, text)

        cell_format = cache(lambda **properties: workbook.add_format(_PLAIN_CELL | properties))
        for title, content in worksheets.items():
            tab = workbook.add_worksheet(title)
            _set_up_printing(tab, len(content.above), warning)
            _fill(tab, content, cell_format)
    return file.getvalue()


def _set_up_printing(tab: Any, header_row: int, warning: str) -> None:
    """Fit the tab to the width of a landscape page, whose size is left to the printer."""
    tab.freeze_panes(header_row + 1, 0)
    tab.repeat_rows(header_row)
    tab.set_landscape()
    tab.fit_to_pages(1, 0)
    tab.set_margins(left=0.4, right=0.4, top=0.7, bottom=0.6)  # inches
    tab.hide_gridlines(0)  # 0 hides nothing, so the lines are printed
    # In Excel's codes, &L, &C and &R place text, &A is the tab's title and &P the page's number.
    tab.set_header("&L&16&B&A" + (warning and f"&C{warning}"), {"margin": 0.35})
    tab.set_footer("&RPage &P", {"margin": 0.3})
    if warning:
        tab.set_tab_color("#CC2F36")


def _fill(tab: Any, content: Worksheet, cell_format: _CellFormat) -> None:
    """Write all rows, with an empty one between blocks, and set widths, heights and page breaks."""
    widths = _column_widths(content)
    for column, width in enumerate(widths):
        # Such a column gets "@", which is Excel's number format for text.
        is_text = chr(ord("A") + column) in content.text_columns
        style = cell_format(num_format="@") if is_text else None
        tab.set_column(column, column, width - _ADDED_LETTERS, style)
    for last_row, row in enumerate([*content.above, content.header]):
        _write_row(tab, last_row, row, partial(cell_format, bold=row is content.header))

    # A wide tab is printed smaller, so that more lines fit on a page. One is for the header.
    lines_per_page = _PAGE_LINES * max(sum(widths) / _PAGE_LETTERS, 1) - 1
    lines_on_page = 0
    page_breaks = []
    for number, block in enumerate(content.blocks):
        heights = [max(map(_lines_needed, row, widths), default=1) for row in block]
        if number > 0:
            last_row += 1
            lines_on_page += 1
            if lines_on_page + sum(heights) >= lines_per_page:
                page_breaks.append(last_row + 1)
                lines_on_page = 0
        lines_on_page += sum(heights)
        for row, height in zip(block, heights):
            last_row += 1
            row_format = cell_format
            if height > 1:  # not every program fits a row to its text on opening
                tab.set_row(last_row, min(height * _LINE_POINTS, _TALLEST_ROW_POINTS))
                row_format = partial(cell_format, text_wrap=True, valign="top")
            _write_row(tab, last_row, row, row_format)
    tab.set_h_pagebreaks(page_breaks)


def _column_widths(content: Worksheet) -> list[float]:
    """Fit each column to its longest cell. An empty one gets room for eight letters."""
    widths = []
    for heading, *values in zip_longest(content.header, *content.above, *chain(*content.blocks)):
        longest = max(map(_letters_needed, values), default=0) or 8
        widths.append(min(max(_letters_needed(heading), longest), content.widest) + 1.5)
    return widths


def _letters_needed(value: Value) -> int:
    if isinstance(value, timedelta):
        return len("00:00")
    return 0 if value is None or isinstance(value, _SummaryLine) else len(str(value))


def _lines_needed(value: Value, width: float) -> int:
    """Count the lines of a cell once it is wrapped. Only plain text is, and no `_SummaryLine`."""
    if type(value) is not str or (len(value) < width - 1 and "\n" not in value):
        return 1
    return sum(len(textwrap.wrap(line, int(width - 1))) or 1 for line in value.split("\n"))


def _write_row(tab: Any, number: int, row: Row, cell_format: _CellFormat) -> None:
    """Write each cell by its type, as XlsxWriter's own `write` stores "=A1" as a formula."""
    for column, value in enumerate(row):
        if isinstance(value, str):
            text = _NOT_IN_XML.sub("\ufffd", value)
            style = cell_format(bold=True) if isinstance(value, _SummaryLine) else cell_format()
            if text.startswith("<r>"):
                # XlsxWriter would take this for its own markup. Written in pieces, it stays text.
                tab.write_rich_string(number, column, *text[:2], text[2:], style)
            else:
                tab.write_string(number, column, text, style)
        elif isinstance(value, timedelta):
            days = value / timedelta(days=1)  # in which Excel counts time
            tab.write_number(number, column, days, cell_format(num_format="[hh]:mm"))
        elif value is not None and math.isfinite(value):
            tab.write_number(number, column, value, cell_format())
