"""Changes to the cells, before any column gets a meaning.

What is to be ignored is blanked, a header of two rows becomes one, a column of positions becomes
two, and a sheet for each day becomes one list of orders.
"""

import logging
from collections.abc import Sequence
from itertools import pairwise

from convrptw.formats.options import ReadOptions
from convrptw.formats.tables.days import readings, split_day
from convrptw.formats.tables.roster_table import roster_headers
from convrptw.formats.tables.settings import is_setting
from convrptw.formats.tables.sheet import Caveat, Cell, Sheet
from convrptw.formats.tables.sites import GLOBE
from convrptw.formats.tables.table import Table
from convrptw.formats.tables.values import looks_numeric, position_halves
from convrptw.formats.tables.words import quoted, squashed, text_of, unit_named

_log = logging.getLogger(__name__)


def join_header_rows(sheet: Sheet, options: ReadOptions) -> None:
    """As where "Window" stands over "from" and "to", and "Customer" over nothing."""
    if not (table := Table.likeliest(sheet, options)) or table.is_matrix:
        return
    for upper, lower in pairwise(
        range(max(table.header - 1, 0), min(table.header + 2, len(sheet.rows) - 1))
    ):
        above = {c: cell for c, cell in enumerate(sheet.rows[upper]) if cell != ""}
        below = {
            c: cell for c, cell in enumerate(sheet.rows[lower]) if cell not in ("", above.get(c))
        }
        if not (len(above) > 1 and below.keys() - above.keys() and min(above) < min(below)):
            continue
        has_data = any(
            sheet.cell(row, min(above)) != "" for row in sheet.filled_rows(lower + 1)[:2]
        )
        if (
            not has_data
            or any(map(looks_numeric, [*above.values(), below[min(below)]]))
            or is_setting(above[min(above)])
        ):
            continue
        sheet.rows[lower] += [""] * (max(above) + 1 - len(sheet.rows[lower]))
        for column, heading in above.items():
            unit = text_of(below.get(column, "")).strip("([])")
            if not unit or unit_named(unit):
                sheet.rows[lower][column] = f"{heading} ({unit})" if unit else heading
                sheet.rows[upper][column] = ""
        return


def split_positions(sheet: Sheet, options: ReadOptions) -> None:
    """Add a latitude and a longitude after the other columns, where one column holds both."""
    table = Table.likeliest(sheet, options) if options.heading("position") else None
    if not (table and table.has("position")):
        return
    column, width = table.candidates["position"][0], max(map(len, sheet.rows))
    for row in [table.header, *table.rows_below]:
        cell = sheet.cell(row, column)
        # A faulty cell goes to the latitude, so that it is refused as one.
        halves = GLOBE if row == table.header else position_halves(cell) or (cell, "")
        if cell != "":
            sheet.rows[row] += [*[""] * (width - len(sheet.rows[row])), *halves]
            sheet.rows[row][column] = cell if row == table.header else ""


def without_ignored(sheets: list[Sheet], options: ReadOptions, met: set[str]) -> list[Sheet]:
    """`met` gains the names that were found. A name means a sheet only if it is no label."""
    for name in options.ignored:
        found = [sheet for sheet in sheets if _blank(sheet, name, options)]
        for sheet in found:
            _log.info("%s: %r is ignored, as instance.ignore says", sheet.source, name)
        if not found:
            found = [sheet for sheet in sheets if _is_called(sheet.name, name)]
            sheets = [sheet for sheet in sheets if sheet not in found]
            for sheet in found:
                _log.info("%s is ignored, as instance.ignore says", sheet.source)
        met.update([name] if found else [])
    return sheets


def _is_called(label: Cell, name: str) -> bool:
    return (squashed(text_of(label)) or text_of(label)) == (squashed(name) or name)


def _blank(sheet: Sheet, name: str, options: ReadOptions) -> bool:
    """Remove each column under this heading, and each setting with this label."""
    table = Table.likeliest(sheet, options)
    if table and table.is_matrix:
        return False  # its headings are places
    headers = {*roster_headers(sheet), *([table.header] if table else [])}
    found, columns, is_apart, in_table = False, list[int](), False, False
    for row, cells in enumerate(sheet.rows):
        filled = [cell for cell in cells if cell != ""]
        if row in headers or (
            is_apart and filled and len(filled) <= 3 and any(map(is_setting, filled))
        ):
            columns, in_table = [], row in headers
        is_apart = not filled
        for column, cell in enumerate(
            cells if row in headers or not in_table or len(filled) <= 2 else ()
        ):
            if cell == "" or not _is_called(text_of(cell).partition(": ")[0], name):
                continue
            value = sheet.cell(row, column + 1)
            if row not in headers and (looks_numeric(value) or not any(map(is_setting, filled))):
                cells[column : column + 2] = [""] * len(cells[column : column + 2])
            else:
                columns.append(column)
            found = True
        for column in (column for column in columns if column < len(cells)):
            cells[column] = ""
    return found


def with_days_joined(sheets: list[Sheet], options: ReadOptions) -> tuple[list[Sheet], bool]:
    """The sheets, with those named after days as one; and whether `columns.days` named those."""
    listed = options.heading("days") or []
    named = [sheet for name in listed for sheet in sheets if _is_called(sheet.name, str(name))]
    days: dict[Table, Cell] = {}
    for sheet in named or sheets:
        day = sheet.name if named or readings(sheet.name) else (split_day(sheet.name) or [""])[0]
        table = Table.likeliest(sheet, options) if day else None
        if table and not (table.is_matrix or table.has("day") or table.has("visit_days")):
            days[table] = day
    if len(days) < 2:
        return sheets, False
    _log.info("Each of %s holds the day in its name", quoted(table.sheet.name for table in days))
    rest = [sheet for sheet in sheets if all(sheet is not table.sheet for table in days)]
    return [*rest, _stacked(days)], bool(named)


def _stacked(days: dict[Table, Cell]) -> Sheet:
    """All titles, then one header with a column for the day, and then all rows."""
    first = next(iter(days))
    headings: dict[tuple[str, int], Cell] = {}
    positions = {table: _positions(table, headings) for table in days}
    origins = [
        (table, row) for table in days for row in table.sheet.filled_rows() if row < table.header
    ]
    rows = [table.sheet.rows[row] for table, row in origins]
    origins.append((first, first.header))
    rows.append([*headings.values(), "day"])
    caveats = []
    for table, day in days.items():
        for row in table.sheet.filled_rows(table.header + 1):
            cells: list[Cell] = [""] * len(headings)
            for column, position in enumerate(positions[table]):
                cells[position] = table.sheet.cell(row, column)
            caveats += [
                Caveat(
                    range(len(rows), len(rows) + 1),
                    range(at, at + 1),
                    f"in {table.sheet.name}, {each.message}",
                    each.fatal,
                )
                for each in table.sheet.caveats
                if row in each.rows
                for at in positions[table][each.columns.start : each.columns.stop]
            ]
            rows.append([*cells, day])
            origins.append((table, row))
    source = f"{first.sheet.source} and the other days"
    places = [(table.sheet, row) for table, row in origins]
    return Sheet("orders", source, rows, first.sheet.delimiter, caveats, origins=places)


def _positions(table: Table, headings: dict[tuple[str, int], Cell]) -> Sequence[int]:
    """Where each column goes among the `headings`, which gain those that are new."""
    width = max(map(len, table.sheet.rows[table.header :]))
    cells = [table.sheet.cell(table.header, column) for column in range(width)]
    names = [squashed(text_of(cell)) for cell in cells]
    keys = [(name, names[:column].count(name)) for column, name in enumerate(names)]
    for key, cell in zip(keys, cells):
        headings.setdefault(key, cell)
    order = {key: position for position, key in enumerate(headings)}
    return [order[key] for key in keys]
