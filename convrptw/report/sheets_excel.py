"""Rows as an Excel workbook that is ready to print."""

import io
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import timedelta
from itertools import zip_longest
from typing import Any

from openpyxl import Workbook
from openpyxl.cell import WriteOnlyCell
from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE
from openpyxl.styles import Font
from openpyxl.utils import get_column_letter
from openpyxl.worksheet.pagebreak import Break

from convrptw.model.instance import Instance
from convrptw.model.solution import Solution
from convrptw.report import sheets
from convrptw.report.sheets import Row, Value

_BOLD = Font(bold=True)
_WIDEST = 40  # characters
_LONGEST_TITLE = 31
_NOT_IN_A_TITLE = re.compile(r"[][:*?/\\'\x00-\x1f\ufffe\uffff]")


@dataclass(frozen=True)
class Worksheet:
    header: Row
    pages: Sequence[Sequence[Row]]  # each is printed on its own, under the header
    above: Sequence[Row] = ()
    text_columns: str = ""  # letters of those where what is typed later stays text, such as 007
    warning: str = ""  # printed at the top of every page; the tab turns red


def plan_worksheets(instance: Instance, solution: Solution) -> dict[str, Worksheet]:
    """By title, the list of customers and then each driver's routes."""
    customers = sheets.customer_rows(instance, solution)
    found = {"Customers": Worksheet(sheets.CUSTOMER_HEADER, [customers])}
    for number, (name, days) in enumerate(sheets.route_rows(instance, solution).items(), start=1):
        title = f"Driver {name}" if str(name).isdigit() else str(name)
        taken = title.casefold() in ("history", *map(str.casefold, found))  # Excel keeps History
        if taken or len(title) > _LONGEST_TITLE or _NOT_IN_A_TITLE.search(title):
            title = f"({number}) {_NOT_IN_A_TITLE.sub(' ', title)}"[:_LONGEST_TITLE]
        found[title] = Worksheet(sheets.route_header(instance), days)
    return found


def workbook_bytes(worksheets: Mapping[str, Worksheet]) -> bytes:
    workbook = Workbook(write_only=True)
    for title, content in worksheets.items():
        _fill(workbook.create_sheet(title), content)
    file = io.BytesIO()
    workbook.save(file)
    return file.getvalue()


def _fill(sheet: Any, content: Worksheet) -> None:
    rows = [*content.above, content.header, *(row for page in content.pages for row in page)]
    for number, values in enumerate(zip_longest(*rows), start=1):
        column = sheet.column_dimensions[get_column_letter(number)]
        longest = max(len(value) if isinstance(value, str) else 7 for value in values)
        column.width = min(longest, _WIDEST) + 3
    for letter in content.text_columns:
        sheet.column_dimensions[letter].number_format = "@"
    last = len(content.above) + 1
    sheet.freeze_panes, sheet.print_title_rows = f"A{last + 1}", f"{last}:{last}"
    sheet.page_setup.orientation, sheet.page_setup.fitToHeight = "landscape", 0
    sheet.sheet_properties.pageSetUpPr.fitToPage = True
    sheet.print_options.gridLines = True
    if content.warning:
        sheet.oddHeader.center.text, sheet.sheet_properties.tabColor = content.warning, "CC2F36"

    for row in content.above:
        sheet.append([_cell(sheet, value) for value in row])
    sheet.append([_cell(sheet, value, bold=True) for value in content.header])
    for number, page in enumerate(content.pages):
        if number:
            sheet.append([])
            last += 1
            sheet.row_breaks.append(Break(id=last))
        for row in page:
            sheet.append([_cell(sheet, value) for value in row])
        last += len(page)


def _cell(sheet: Any, value: Value, bold: bool = False) -> Any:
    if isinstance(value, timedelta):
        cell = WriteOnlyCell(sheet, value)
        cell.number_format = "[hh]:mm"
    elif isinstance(value, str):
        cell = WriteOnlyCell(sheet, ILLEGAL_CHARACTERS_RE.sub("\ufffd", value))
        cell.data_type = "s"  # or "=A1" would be stored as a formula, and "#N/A" as an error
        if bold:
            cell.font = _BOLD
    else:
        return value
    return cell
