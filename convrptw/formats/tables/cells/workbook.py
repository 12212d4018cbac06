"""Reads the sheets of an Excel workbook, which is a zip archive of XML files.

The library calamine reads the cells. The XML is also read here, for two reasons:

- calamine allocates the whole rectangle around a sheet's cells, and aborts the process if that
  fails. So the size of each sheet is checked first.
- calamine shows an error, or a formula that was never calculated, as blank or 0, which would mean
  "no order". So such cells are replaced by a marker and get a `CellDoubt`, as merged cells do.

A `CellDoubt` is a message that is shown only if a reader uses one of its cells. A cell's *name* is
its address, such as B7. `require_within` and `require_table_within` raise an error if a size is
over its limit.
"""

import io
import posixpath
import re
import zlib
from collections.abc import Iterable, Iterator
from dataclasses import replace
from string import digits
from typing import NamedTuple
from xml.etree.ElementTree import Element, ParseError, fromstring, iterparse
from zipfile import BadZipFile, ZipFile

from python_calamine import CalamineError, CalamineWorkbook
from xlsxwriter.utility import xl_range, xl_rowcol_to_cell

from convrptw.errors import InputError
from convrptw.formats import limits
from convrptw.formats.limits import require_table_within, require_within
from convrptw.formats.suggestions import warn
from convrptw.formats.tables.cells.sheet import (
    ERROR,
    UNCALCULATED,
    Address,
    CellChanges,
    CellDoubt,
    Sheet,
    Sheets,
)
from convrptw.formats.tables.cells.words import NOTHING

_NAME_OF_FILLED_CELL = re.compile(rb"""r\s*=\s*["']([A-Za-z]{1,9})(\d{1,12})["'][^>/]*>""")
_ROW_START = re.compile(rb"""<(?:\w+:)?row\b(?:[^>]*?\br\s*=\s*["'](\d{1,12}))?""")
_CELL_START = re.compile(rb"<(?:\w+:)?c[\s>/]")
_SIGNS_OF_FORMULA_OR_ERROR = (b"<f>", b"<f ", b"<f/", b":f>", b":f ", b":f/", b'"e"', b"'e'")
_CHUNK = 4_000_000  # bytes of XML that are scanned between two checks of the limits
_RECALCULATE = "recalculate the workbook in a spreadsheet program, and save it"
_SIGNS_OF_DAMAGE = (
    BadZipFile,
    zlib.error,
    EOFError,
    OSError,
    ParseError,
    CalamineError,
    LookupError,
    ValueError,
    RuntimeError,
    OverflowError,
)


class _StoredResult(NamedTuple):
    """What the XML stores for a cell that holds a formula or an error."""

    row: int
    column: int
    kind: str  # "e" for an error, "str" for a formula that gives text, "n" for a number
    value: str | None


def workbook_sheets(data: bytes, path: str) -> Sheets:
    """Return the visible sheets of the workbook whose file has these bytes."""
    try:
        return list(_read_sheets(data, path))
    except InputError:
        raise
    except BaseException as error:
        # A Rust panic arrives as a BaseException that cannot be imported.
        if not isinstance(error, _SIGNS_OF_DAMAGE) and type(error).__name__ != "PanicException":
            raise
        raise InputError(f"{path}: not a sound .xlsx workbook; save it again as one") from error


def _read_sheets(data: bytes, path: str) -> Iterator[Sheet]:
    book, xml_by_sheet = _unpack(data, path)
    results = {name: list(_stored_results(xml)) for name, xml in xml_by_sheet.items()}
    # A program that cannot calculate stores 0 for a formula, and says that a calculation is due.
    is_due = any(
        each.get("fullCalcOnLoad") in ("1", "true") or each.get("calcOnSave") in ("0", "false")
        for each in book.iterfind("{*}calcPr")
    )
    values = {result.value for own in results.values() for result in own if result.kind != "e"}
    # If no formula in the whole workbook has any other result, none was ever calculated.
    zeros_are_placeholders = is_due and values <= {None, "", "0"}
    with CalamineWorkbook.from_filelike(io.BytesIO(data)) as workbook:
        for name in results:
            tab = workbook.get_sheet_by_name(name)
            rows = [
                [cell.strip() if isinstance(cell, str) else cell for cell in row]
                for row in tab.to_python(skip_empty_area=False)
            ]
            sheet = Sheet(name, f"{path}, sheet {name}", rows)
            sheet = _with_results_marked(sheet, results[name], is_due, zeros_are_placeholders)
            yield _unmerged(sheet, tab.merged_cell_ranges or ())


def _unpack(data: bytes, path: str) -> tuple[Element, dict[str, bytes]]:
    """Return the workbook's main XML and that of each visible sheet, if all fit in memory."""
    with ZipFile(io.BytesIO(data)) as archive:
        size = sum(member.file_size for member in archive.infolist())
        require_within(path, size, limits.MAX_UNPACKED_BYTES, "bytes when unpacked")
        book = fromstring(archive.read("xl/workbook.xml"))
        members = _sheet_members(archive, book, path)
        xml_by_sheet = {}
        cells = 0
        for name, file in members.items():
            xml_by_sheet[name] = xml = archive.read(file)
            cells += _checked_area(xml, f"{path}, sheet {name}")
            require_within(path, cells, limits.MAX_CELLS, "cells")
        unused = set()
        for member in archive.infolist():
            if member.filename not in members.values():
                content = archive.read(member)  # raises if the stated size was false
                if "comments" in member.filename.lower():
                    unused.add("the comments on its cells")
                elif "drawings/" in member.filename and b"txBody" in content:
                    unused.add("its text boxes")
    if unused:
        warn(f"{path}: {' and '.join(sorted(unused))} are not used")
    return book, xml_by_sheet


def _sheet_members(archive: ZipFile, book: Element, path: str) -> dict[str, str]:
    """Return the archive member that holds each visible worksheet, by the sheet's name."""
    targets = {
        link.attrib["Id"]: posixpath.join("xl", link.attrib["Target"]).lstrip("/")
        for link in fromstring(archive.read("xl/_rels/workbook.xml.rels"))
        if link.attrib["Type"].endswith("/worksheet")
    }
    members = {}
    for sheet in book.iterfind(".//{*}sheet"):
        [link] = [value for key, value in sheet.items() if key.endswith("}id")]
        if sheet.get("state", "visible") != "visible":
            warn(f"{path}: the hidden sheet {sheet.attrib['name']} is not used")
        elif link in targets:
            members[sheet.attrib["name"]] = targets[link]
    return members


def _checked_area(xml: bytes, place: str) -> int:
    """Count the cells from A1 to the last filled row and column, and refuse too many.

    The size that a sheet states for itself may be wrong, so the cells' own names are scanned.
    """
    # Only a cell with content has a closing tag, which is </c> or has a namespace, as </x:c>.
    filled = xml.count(b"/c>") + xml.count(b":c>")
    require_table_within(place, xml.count(b"</row>") if filled else 0, filled)
    height = width = named = start = 0
    while start < len(xml):
        # Each chunk ends with a whole tag, or else with the XML.
        end = xml.find(b">", start + _CHUNK) + 1 or len(xml)
        if names := _NAME_OF_FILLED_CELL.findall(xml, start, end):
            columns, row_numbers = map(set, zip(*names))
            height = max(height, *map(int, row_numbers))
            width = max(width, *(_column_number(letters.decode()) for letters in columns))
            extent = f"{place} (filled up to row {height:,} and column {width:,})"
            require_table_within(extent, height, height * width)
        named += len(names)
        start = end
    if named < filled:  # a row or cell without a name follows the one before it
        pieces = _ROW_START.split(xml)
        row = widest = 0
        for number, content in zip(pieces[1::2], pieces[2::2], strict=True):
            row = int(number or row + 1)
            if count := len(_CELL_START.findall(content)):
                height = max(height, row)
                widest = max(widest, count)
        # At worst, the unnamed cells all follow the last named column.
        width += widest
        require_table_within(place, height, height * width)
    return height * width


def _stored_results(xml: bytes) -> Iterator[_StoredResult]:
    """Yield what a sheet's XML stores for each cell that holds a formula or an error."""
    if not any(sign in xml for sign in _SIGNS_OF_FORMULA_OR_ERROR):
        return  # parsing a large matrix would take seconds
    row = 0
    for _, element in iterparse(io.BytesIO(xml)):
        if element.tag.rpartition("}")[2] != "row":
            continue
        # These count from 1. A row or cell without a name follows the one before it.
        row = int(element.get("r") or row + 1)
        column = 0
        for cell in element:
            name = cell.get("r", "")
            letters = name.rstrip(digits)
            column = _column_number(letters) or column + 1
            kind = cell.get("t", "n")
            # A formula is an element <f>, which comes first in its cell.
            if kind == "e" or (len(cell) and cell[0].tag.rpartition("}")[2] == "f"):
                own_row = int(name.removeprefix(letters) or row)
                value = cell.findtext("{*}is/{*}t" if kind == "inlineStr" else "{*}v")
                yield _StoredResult(own_row - 1, column - 1, kind, value)
        element.clear()


def _with_results_marked(
    sheet: Sheet, results: list[_StoredResult], is_due: bool, zeros_are_placeholders: bool
) -> Sheet:
    """Put a marker in each cell that has no usable result, and doubt those that may have none.

    `is_due` says that the workbook asks to be recalculated. `zeros_are_placeholders` says that a
    stored 0 is then known not to be a real result.
    """
    markers = CellChanges()
    doubts = []
    for row, column, kind, value in results:
        is_missing = value is None or (value == "" and kind != "str")
        if kind == "e":
            markers[row, column] = ERROR
            content = f"the error {value or ''!s:.20}"
        elif is_missing or (value == "0" and zeros_are_placeholders):
            markers[row, column] = UNCALCULATED
            content = f"a formula that was never calculated; {_RECALCULATE}"
        elif is_due and value in ("", "0"):
            content = f"a formula whose result of nothing may be a placeholder; {_RECALCULATE}"
        else:
            continue
        message = f"cell {xl_rowcol_to_cell(row, column)} holds {content}"
        is_fatal = (row, column) in markers
        doubts.append(CellDoubt(range(row, row + 1), slice(column, column + 1), message, is_fatal))
    return replace(sheet.with_cells(markers), doubts=doubts)


def _unmerged(sheet: Sheet, ranges: Iterable[tuple[Address, Address]]) -> Sheet:
    """Copy a value that is merged down into each of its rows.

    One that is merged across could be a sum or hold for each column, so it must not be read.
    """
    copies = {}
    doubts = list(sheet.doubts)
    for (top, left), (bottom, right) in ranges:
        rows = range(top, min(bottom + 1, len(sheet.rows)))
        value = sheet.cell(top, left) if top < len(sheet.rows) else ""
        for row in rows[1:]:
            copies[row, left] = value
        if value not in (*NOTHING, 0):
            merged = f"the cells {xl_range(top, left, bottom, right)} are merged"
            across = f"{merged} across columns; unmerge them, and give each column its own value"
            down = f"{merged}, so their value is taken for each of their rows"
            doubts += [
                CellDoubt(rows, slice(left + 1, right + 1), across, is_fatal=True),
                CellDoubt(rows[1:], slice(left, left + 1), down, is_fatal=False),
            ]
    return replace(sheet.with_cells(copies), doubts=doubts)


def _column_number(letters: str) -> int:
    """Return 1 for A and 27 for AA, or 0 without letters."""
    number = 0
    for letter in letters.upper():
        number = number * 26 + ord(letter) - ord("A") + 1
    return number
