"""Excel workbooks, read by calamine once their XML shows that they will fit in memory.

calamine allocates the whole rectangle around a sheet's cells, and aborts the process if that fails.
"""

import io
import logging
import posixpath
import re
import zipfile
import zlib
from collections.abc import Iterator
from operator import itemgetter
from pathlib import Path
from xml.etree import ElementTree

from python_calamine import CalamineError, CalamineWorkbook

from convrptw.errors import InputError
from convrptw.formats import limits
from convrptw.formats.tables.sheet import Cell, Sheet

_log = logging.getLogger(__name__)

_FILLED_CELL = re.compile(rb"""r\s*=\s*["']([A-Za-z]{1,9})(\d{1,12})["'][^>/]*>""")
_ROW = re.compile(rb"""<(?:\w+:)?row\b(?:[^>]*?\br\s*=\s*["'](\d{1,12}))?""")
_CELL_START = re.compile(rb"<(?:\w+:)?c[\s>/]")
_CELL_NAME = re.compile(rb"""\br=["']([A-Z]+)(\d+)""")
# calamine shows these as blank, which would mean "no order".
_UNUSABLE = {
    "#ERROR": re.compile(rb"""t=["']e["']"""),
    "#FORMULA NOT CALCULATED": re.compile(rb"</f>(?:<v\s*/>|<v></v>)?</c>"),
}
_CHUNK = 4_000_000  # bytes of XML scanned between checks of the limits
_DAMAGE = (
    *(zipfile.BadZipFile, zlib.error, EOFError, OSError, ElementTree.ParseError, CalamineError),
    *(LookupError, ValueError, RuntimeError, OverflowError),
)


def workbook_sheets(data: bytes, path: str | Path) -> list[Sheet]:
    try:
        return list(_sheets(data, path))
    except InputError:
        raise
    except BaseException as error:
        # A Rust panic arrives as a BaseException that cannot be imported.
        if not isinstance(error, _DAMAGE) and type(error).__name__ != "PanicException":
            raise
        raise InputError(f"{path}: not a sound .xlsx workbook; save it again as one") from error


def _sheets(data: bytes, path: str | Path) -> Iterator[Sheet]:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        size = sum(member.file_size for member in archive.infolist())
        limits.require_within(str(path), size, limits.MAX_UNPACKED_BYTES, "bytes when unpacked")
        parts = _sheet_parts(archive, path)
        unusable, cells = {}, 0
        for name, part in parts.items():
            xml = archive.read(part)
            cells += _area(xml, f"{path}, sheet {name}")
            limits.require_within(str(path), cells, limits.MAX_CELLS, "cells")
            unusable[name] = list(_unusable_cells(xml))
        for member in archive.infolist():
            if member.filename not in parts.values():
                archive.read(member)  # raises if the stated size was false

    with CalamineWorkbook.from_filelike(io.BytesIO(data)) as workbook:
        for name in parts:
            sheet = workbook.get_sheet_by_name(name)
            rows = list(map(_stripped, sheet.to_python(skip_empty_area=False)))
            for row, column, label in unusable[name]:
                rows[row][column] = label
            for (top, left), (bottom, _) in sheet.merged_cell_ranges or ():
                for row in range(top + 1, min(bottom + 1, len(rows))):
                    rows[row][left : left + 1] = rows[top][left : left + 1]
            yield Sheet(name, f"{path}, sheet {name}", rows)


def _stripped(row: list[Cell]) -> list[Cell]:
    kinds = list(map(type, row))  # most rows are mostly numbers, which this skips quickly
    column = -1
    for _ in range(kinds.count(str)):
        column = kinds.index(str, column + 1)
        row[column] = str(row[column]).strip()
    return row


def _sheet_parts(archive: zipfile.ZipFile, path: str | Path) -> dict[str, str]:
    """The archive member of each visible worksheet, by the sheet's name."""
    links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    targets = {
        link.attrib["Id"]: posixpath.join("xl", link.attrib["Target"]).lstrip("/")
        for link in links
        if link.attrib["Type"].endswith("/worksheet")
    }
    parts = {}
    for sheet in ElementTree.fromstring(archive.read("xl/workbook.xml")).iterfind(".//{*}sheet"):
        [link] = [value for key, value in sheet.attrib.items() if key.endswith("}id")]
        if sheet.get("state", "visible") != "visible":
            _log.warning("%s: the hidden sheet %s is not used", path, sheet.attrib["name"])
        elif link in targets:
            parts[sheet.attrib["name"]] = targets[link]
    return parts


def _area(xml: bytes, place: str) -> int:
    """The cells from A1 to the last filled row and column. The sheet's stated size may be wrong."""
    filled = xml.count(b"/c>") + xml.count(b":c>")
    limits.require_table_within(place, xml.count(b"</row>") if filled else 0, filled)
    height = width = named = start = 0
    while start < len(xml):
        end = xml.find(b">", start + _CHUNK) + 1 or len(xml)
        if names := _FILLED_CELL.findall(xml, start, end):
            height = max(height, *map(int, set(map(itemgetter(1), names))))
            width = max(width, *map(_column_number, set(map(itemgetter(0), names))))
            far = f"{place} (filled up to row {height:,} and column {width:,})"
            limits.require_table_within(far, height, height * width)
        named, start = named + len(names), end
    if named < filled:  # a cell without a name follows the one before it
        pieces, row = _ROW.split(xml), 0
        widest = 0
        for number, content in zip(pieces[1::2], pieces[2::2], strict=True):
            row = int(number or row + 1)
            if count := len(_CELL_START.findall(content)):
                height, widest = max(height, row), max(widest, count)
        width += widest
        limits.require_table_within(place, height, height * width)
    return height * width


def _unusable_cells(xml: bytes) -> Iterator[tuple[int, int, str]]:
    for label, pattern in _UNUSABLE.items():
        for match in pattern.finditer(xml):
            start = xml.rfind(b"<c ", max(match.start() - 50_000, 0), match.start())
            tag = xml[start : xml.find(b">", start)] if start >= 0 else b""
            if b't="str"' not in tag and (name := _CELL_NAME.search(tag)):  # "" is a text result
                yield int(name[2]) - 1, _column_number(name[1]) - 1, label


def _column_number(letters: bytes) -> int:
    number = 0
    for letter in letters.upper():
        number = number * 26 + letter - ord("A") + 1
    return number
