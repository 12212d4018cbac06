"""Rows as an Excel workbook that is ready to print."""

import io
import re
import textwrap
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import timedelta
from itertools import zip_longest
from typing import Any

from openpyxl import Workbook
from openpyxl.cell import WriteOnlyCell
from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE
from openpyxl.styles import Alignment, Font
from openpyxl.utils import get_column_letter
from openpyxl.worksheet.page import PageMargins
from openpyxl.worksheet.pagebreak import Break

from convrptw.formats.plan_file import COVERING, detail_headings
from convrptw.model.instance import Instance
from convrptw.model.solution import Solution
from convrptw.report import sheets
from convrptw.report.itineraries import Itinerary, itineraries, summary
from convrptw.report.sheets import Row, Value

_BOLD = Font(name="Calibri", size=11, bold=True)  # the other cells' font
_WRAPPED = Alignment(wrap_text=True, vertical="top")
_LONGEST_TITLE = 31
_NOT_IN_A_TITLE = re.compile(r"[][:*?/\\'\x00-\x1f\ufffe\uffff]")
_MARGINS = PageMargins(left=0.4, right=0.4, top=0.7, bottom=0.6, header=0.35, footer=0.3)  # inches
# What landscape A4 holds at full size. Letter is narrower and taller, so it holds more lines.
_PAGE_LETTERS, _PAGE_LINES = 145, 32
_LINE, _TALLEST = 15, 409  # points; no row can be taller


class Remark(str):
    """A line in bold that runs on over the empty cells to its right."""


@dataclass(frozen=True)
class Worksheet:
    header: Row
    blocks: Sequence[Sequence[Row]]  # each is printed on one page, if a page can hold it
    above: Sequence[Row] = ()
    text_columns: str = ""  # letters of those where what is typed later stays text, such as 007
    warning: str = ""  # printed at the top of every page; the tab turns red
    widest: int = 40  # letters in a column, after which text is wrapped


def plan_worksheets(instance: Instance, solution: Solution) -> dict[str, Worksheet]:
    """By title, the list of customers and then each driver's routes."""
    header, *customers = sheets.customer_table(instance, solution)
    found = {"Customers": Worksheet(header, [customers])}
    weeks: dict[str, list[Itinerary]] = defaultdict(list)
    for day in itineraries(instance, solution):
        weeks[day.driver].append(day)
    details = detail_headings(instance)
    for number, (name, days) in enumerate(weeks.items(), start=1):
        title = f"Driver {name}" if name.isdigit() else name
        taken = title.casefold() in ("history", *map(str.casefold, found))  # Excel keeps History
        if taken or len(title) > _LONGEST_TITLE or _NOT_IN_A_TITLE.search(title):
            title = f"({number}) {_NOT_IN_A_TITLE.sub(' ', title)}"[:_LONGEST_TITLE]
        found[title] = _drivers_sheet(instance, days, details)
    return found


def _drivers_sheet(
    instance: Instance, days: Sequence[Itinerary], details: Mapping[str, str]
) -> Worksheet:
    """The totals are in words, since columns for them would shrink the print."""
    weeks = [list(sheets.records(instance, day, details)) for day in days]
    filled = {heading for day in weeks for record in day for heading in record if record[heading]}
    optional = [heading for heading in (COVERING, *details.values()) if heading in filled]
    header = [*sheets.KEYS, *optional, *sheets.TIMES, *sheets.load_headings(instance)]
    indent: Row = [None] * len(sheets.KEYS)  # what stands under these would be read as a visit
    blocks = [
        [[record.get(heading) for heading in header] for record in records]
        + [[*indent, Remark(line)] for line in summary(instance, day)]
        for day, records in zip(days, weeks)
    ]
    return Worksheet([*header], blocks, widest=24)


def workbook_bytes(worksheets: Mapping[str, Worksheet]) -> bytes:
    workbook = Workbook(write_only=True)
    for title, content in worksheets.items():
        _fill(workbook.create_sheet(title), content)
    file = io.BytesIO()
    workbook.save(file)
    return file.getvalue()


def _fill(sheet: Any, content: Worksheet) -> None:
    widths = _widths(content)
    for number, width in enumerate(widths, start=1):
        sheet.column_dimensions[get_column_letter(number)].width = width
    for letter in content.text_columns:
        sheet.column_dimensions[letter].number_format = "@"
    last = len(content.above) + 1
    _set_up_page(sheet, last, content.warning)

    for row in content.above:
        sheet.append([_cell(sheet, value) for value in row])
    sheet.append([_cell(sheet, value, bold=True) for value in content.header])
    room, used = _PAGE_LINES * max(sum(widths) / _PAGE_LETTERS, 1) - 1, 0
    for number, block in enumerate(content.blocks):
        heights = [max(map(_lines, row, widths), default=1) for row in block]
        if number:
            sheet.append([])
            last, used = last + 1, used + 1
            if used + sum(heights) >= room:
                sheet.row_breaks.append(Break(id=last))
                used = 0
        for row, height in zip(block, heights):
            last, used = last + 1, used + height
            if height > 1:  # not every program fits a row to its text on opening
                sheet.row_dimensions[last].height = min(height * _LINE, _TALLEST)
            sheet.append([_cell(sheet, value, wrapped=height > 1) for value in row])


def _set_up_page(sheet: Any, header_row: int, warning: str) -> None:
    """The size of the paper is left to the printer."""
    sheet.freeze_panes, sheet.print_title_rows = f"A{header_row + 1}", f"{header_row}:{header_row}"
    sheet.page_setup.orientation, sheet.page_setup.fitToHeight = "landscape", 0
    sheet.sheet_properties.pageSetUpPr.fitToPage = True
    sheet.page_margins, sheet.print_options.gridLines = _MARGINS, True
    sheet.oddHeader.left.text, sheet.oddHeader.left.size = "&B&[Tab]", 16
    sheet.oddFooter.right.text = "Page &[Page]"
    if warning:
        sheet.oddHeader.center.text, sheet.sheet_properties.tabColor = warning, "CC2F36"


def _widths(content: Worksheet) -> list[float]:
    """In letters. A column that is still to be filled in gets some room."""

    def letters(value: Value) -> int:
        if isinstance(value, timedelta):
            return len("00:00")
        return 0 if value is None or isinstance(value, Remark) else len(str(value))

    rows = [*content.above, *(row for block in content.blocks for row in block)]
    return [
        min(max(letters(heading), max(map(letters, values), default=0) or 8), content.widest) + 1.5
        for heading, *values in zip_longest(content.header, *rows)
    ]


def _lines(value: Value, width: float) -> int:
    if type(value) is not str or (len(value) < width - 1 and "\n" not in value):
        return 1
    return sum(len(textwrap.wrap(line, int(width - 1))) or 1 for line in value.split("\n"))


def _cell(sheet: Any, value: Value, bold: bool = False, wrapped: bool = False) -> Any:
    if not (wrapped or isinstance(value, timedelta | str)):
        return value  # quicker than a cell with a style
    if isinstance(value, str):
        cell = WriteOnlyCell(sheet, ILLEGAL_CHARACTERS_RE.sub("\ufffd", value))
        cell.data_type = "s"  # or "=A1" would be stored as a formula, and "#N/A" as an error
    else:
        cell = WriteOnlyCell(sheet, value)
    if isinstance(value, timedelta):
        cell.number_format = "[hh]:mm"
    if bold or isinstance(value, Remark):
        cell.font = _BOLD
    if wrapped:
        cell.alignment = _WRAPPED
    return cell
