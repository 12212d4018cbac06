"""Rows as an Excel workbook that is ready to print."""

import io
import math
import re
import textwrap
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from datetime import timedelta
from functools import cache
from itertools import count, zip_longest
from typing import Any

from xlsxwriter import Workbook

from convrptw.formats.made_for import MadeFor, workbook_properties
from convrptw.formats.plan_file import COVERING, detail_headings
from convrptw.model.instance import Instance
from convrptw.model.solution import Solution
from convrptw.report.route_sheets import sheets
from convrptw.report.route_sheets.itineraries import Itinerary, itineraries, summary
from convrptw.report.route_sheets.sheets import Row, Value

_NOT_IN_XML = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_LONGEST_TITLE = 31  # UTF-16 units, of which an emoji takes two
_NOT_IN_A_TITLE = re.compile(r"[][:*?/\\'\x00-\x1f\ud800-\udfff\ufffe\uffff]")
_MARGINS = {"left": 0.4, "right": 0.4, "top": 0.7, "bottom": 0.6}  # inches
# What landscape A4 holds at full size. Letter is narrower and taller, so it holds more lines.
_PAGE_LETTERS, _PAGE_LINES = 145, 32
_LINE, _TALLEST = 15, 409  # points; no row can be taller
_PADDING = 0.71  # letters, which XlsxWriter adds to a column's width
_DAY = timedelta(days=1)

_Style = Callable[[str, bool, bool], Any]  # from a number format, bold and wrapped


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
        found[_sheet_title(name, number, found)] = _drivers_sheet(instance, days, details)
    return found


def _sheet_title(driver: str, number: int, titles: Iterable[str]) -> str:
    """The driver's name if Excel accepts it beside those titles, else a numbered form of it."""
    taken = {"history", *map(str.casefold, titles)}  # Excel keeps History for itself
    wanted = f"Driver {driver}" if driver.isdigit() else driver
    title = _fit_for_a_title(wanted)
    if title != wanted or title.casefold() in taken:
        numbered = (_fit_for_a_title(f"({prefix}) {wanted}") for prefix in count(number))
        title = next(each for each in numbered if each.casefold() not in taken)
    return title


def _fit_for_a_title(text: str) -> str:
    units = _NOT_IN_A_TITLE.sub(" ", text).encode("utf-16-le")
    return units[: 2 * _LONGEST_TITLE].decode("utf-16-le", errors="ignore")  # drops half an emoji


def _drivers_sheet(
    instance: Instance, days: Sequence[Itinerary], details: Mapping[str, str]
) -> Worksheet:
    """The totals are in words, since columns for them would shrink the print."""
    weeks = [sheets.records(instance, day, details) for day in days]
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


def workbook_bytes(worksheets: Mapping[str, Worksheet], record: MadeFor | None = None) -> bytes:
    """`record` tells what the plan in it was made for."""
    file = io.BytesIO()
    with Workbook(file, {"in_memory": True}) as workbook:
        for name, text in workbook_properties(record or {}).items():
            workbook.set_custom_property(name, text)

        @cache
        def style(number_format: str, bold: bool, wrapped: bool) -> Any:
            wrapping = {"text_wrap": True, "valign": "top"} if wrapped else {}
            return workbook.add_format({"num_format": number_format, "bold": bold, **wrapping})

        for title, content in worksheets.items():
            _fill(workbook.add_worksheet(title), content, style)
    return file.getvalue()


def _fill(sheet: Any, content: Worksheet, style: _Style) -> None:
    widths = _widths(content)
    for column, width in enumerate(widths):
        is_text = chr(ord("A") + column) in content.text_columns
        sheet.set_column(
            column, column, width - _PADDING, style("@", False, False) if is_text else None
        )
    for last, row in enumerate([*content.above, content.header]):
        _write(sheet, last, row, style, bold=row is content.header)
    _set_up_page(sheet, last, content.warning)

    room, used, breaks = _PAGE_LINES * max(sum(widths) / _PAGE_LETTERS, 1) - 1, 0, []
    for number, block in enumerate(content.blocks):
        heights = [max(map(_lines, row, widths), default=1) for row in block]
        if number:
            last, used = last + 1, used + 1
            if used + sum(heights) >= room:
                breaks.append(last + 1)
                used = 0
        for row, height in zip(block, heights):
            last, used = last + 1, used + height
            if height > 1:  # not every program fits a row to its text on opening
                sheet.set_row(last, min(height * _LINE, _TALLEST))
            _write(sheet, last, row, style, wrapped=height > 1)
    sheet.set_h_pagebreaks(breaks)


def _set_up_page(sheet: Any, header_row: int, warning: str) -> None:
    """The size of the paper is left to the printer."""
    sheet.freeze_panes(header_row + 1, 0)
    sheet.repeat_rows(header_row)
    sheet.set_landscape()
    sheet.fit_to_pages(1, 0)
    sheet.set_margins(**_MARGINS)
    sheet.hide_gridlines(0)  # which prints them
    sheet.set_header("&L&16&B&A" + (f"&C{warning}" if warning else ""), {"margin": 0.35})
    sheet.set_footer("&RPage &P", {"margin": 0.3})
    if warning:
        sheet.set_tab_color("#CC2F36")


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


def _write(
    sheet: Any, row: int, values: Row, style: _Style, bold: bool = False, wrapped: bool = False
) -> None:
    """By type, or "=A1" would be stored as a formula."""
    plain, clock = style("General", bold, wrapped), style("[hh]:mm", bold, wrapped)
    for column, value in enumerate(values):
        if isinstance(value, str):
            text = _NOT_IN_XML.sub("\ufffd", value)
            own = style("General", True, wrapped) if isinstance(value, Remark) else plain
            if text.startswith("<r>"):  # XlsxWriter would take it for markup of its own
                sheet.write_rich_string(row, column, *text[:2], text[2:], own)
            else:
                sheet.write_string(row, column, text, own)
        elif isinstance(value, timedelta):
            sheet.write_number(row, column, value / _DAY, clock)
        elif value is not None and math.isfinite(value):
            sheet.write_number(row, column, value, plain)
