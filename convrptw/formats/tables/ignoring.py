"""The setting `ignore`: columns, sheets and settings are removed before anything reads them."""

import logging

from convrptw.formats.options import ReadOptions
from convrptw.formats.tables.roster_table import roster_headers
from convrptw.formats.tables.settings import is_setting
from convrptw.formats.tables.sheet import Sheet
from convrptw.formats.tables.table import Table
from convrptw.formats.tables.values import looks_numeric
from convrptw.formats.tables.words import is_called, text_of

_log = logging.getLogger(__name__)

_MOST_SETTING_CELLS = 3  # a label, its value and a unit


def without_ignored(sheets: list[Sheet], options: ReadOptions, met: set[str]) -> list[Sheet]:
    """A name means a column, or else a sheet, or else a setting. `met` gains those that exist."""
    for name in options.ignored:
        found = [sheet for sheet in sheets if _blank_columns(sheet, name, options)]
        places = [f"{sheet.source}, column {name}" for sheet in found]
        if not places:
            places = [sheet.source for sheet in sheets if is_called(sheet.name, name)]
            sheets = [sheet for sheet in sheets if sheet.source not in places]
        if not places:
            found = [sheet for sheet in sheets if _blank_settings(sheet, name)]
            places = [f"{sheet.source}, setting {name}" for sheet in found]
        for place in places:
            _log.info("%s is not used, as instance.ignore says", place)
            met.add(name)
    return sheets


def _blank_columns(sheet: Sheet, name: str, options: ReadOptions) -> bool:
    """A column ends at the next table, or at a setting after a blank row."""
    table = Table.likeliest(sheet, options)
    if table and table.is_matrix:
        return False  # its headings are places
    headers = {*roster_headers(sheet), *([table.header] if table else [])}
    found, columns, is_apart = False, list[int](), False
    for row, cells in enumerate(sheet.rows):
        filled = [cell for cell in cells if cell != ""]
        if row in headers:
            columns = [column for column, cell in enumerate(cells) if is_called(cell, name)]
            found = found or bool(columns)
        elif is_apart and 0 < len(filled) <= _MOST_SETTING_CELLS and is_setting(filled[0]):
            columns = []
        is_apart = not filled
        for column in columns:
            cells[column : column + 1] = [""] * (column < len(cells))
    return found


def _blank_settings(sheet: Sheet, name: str) -> bool:
    """Each label with its value, which stands in the same cell, beside it or below it."""
    found = False
    for row, cells in enumerate(sheet.rows):
        for column, cell in enumerate(cells[:100]):
            label, colon, _ = text_of(cell).partition(": ")
            if not (isinstance(cell, str) and cell and is_called(label, name)):
                continue
            found, cells[column] = True, ""
            beside = sheet.cell(row, column + 1)
            if colon:
                continue
            is_first = not any(cells[:column]) and not is_setting(beside)
            if looks_numeric(beside) or (beside != "" and is_first):
                cells[column + 1] = ""
            elif sheet.rows[row + 1 :] and looks_numeric(sheet.cell(row + 1, column)):
                sheet.rows[row + 1][column] = ""
    return found
