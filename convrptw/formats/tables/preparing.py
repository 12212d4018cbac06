"""Changes to the cells, before any column gets a meaning.

A header of two rows becomes one, a column of positions becomes two, and a sheet for each day
becomes one list of orders.
"""

import logging
from collections.abc import Sequence

from convrptw.formats.options import ReadOptions
from convrptw.formats.tables.days import readings, split_day
from convrptw.formats.tables.headings import key_of
from convrptw.formats.tables.orders import has_orders
from convrptw.formats.tables.settings import is_setting
from convrptw.formats.tables.sheet import Caveat, Cell, Sheet
from convrptw.formats.tables.sites import GLOBE
from convrptw.formats.tables.table import Table
from convrptw.formats.tables.values import looks_numeric, position_halves
from convrptw.formats.tables.words import is_called, quoted, squashed, text_of, unit_named

_log = logging.getLogger(__name__)


def join_header_rows(sheet: Sheet, options: ReadOptions) -> None:
    """As where "Window" stands over "from" and "to", and "Customer" over nothing."""
    if not (table := Table.likeliest(sheet, options)):
        return
    uppers = [row for row in (table.header - 1, table.header) if _is_upper_header(sheet, row)]
    if not uppers or table.is_matrix:
        return
    above, below = sheet.rows[uppers[0] : uppers[0] + 2]
    below += [""] * (len(above) - len(below))
    for column, heading in enumerate(above):
        unit = "" if below[column] == heading else text_of(below[column]).strip("([])")
        if heading != "" and (not unit or unit_named(unit)):
            above[column], below[column] = "", f"{heading} ({unit})" if unit else heading


def _is_upper_header(sheet: Sheet, row: int) -> bool:
    """It heads the first column of data alone, and the next row has headings that it lacks."""
    if not 0 <= row < len(sheet.rows) - 2:
        return False
    above = {c: cell for c, cell in enumerate(sheet.rows[row]) if cell != ""}
    below = {
        c: cell for c, cell in enumerate(sheet.rows[row + 1]) if cell not in ("", above.get(c))
    }
    if not (len(above) > 1 and below.keys() - above.keys() and (first := min(above)) < min(below)):
        return False
    has_data = any(sheet.cell(each, first) != "" for each in sheet.filled_rows(row + 2)[:2])
    has_figures = any(map(looks_numeric, [*above.values(), below[min(below)]]))
    return has_data and not has_figures and not is_setting(above[first])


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


def with_days_joined(sheets: list[Sheet], options: ReadOptions) -> tuple[list[Sheet], bool]:
    """The sheets, with those named after days or weeks as one; and whether a setting named them."""
    listed = options.heading("days") or []
    named = [sheet for name in listed for sheet in sheets if is_called(sheet.name, str(name))]
    if not named and any(squashed(sheet.name) == "orders" for sheet in sheets):
        return sheets, False
    labels: dict[str, dict[Table, str]] = {"day": {}, "week": {}}
    for sheet in named or sheets:
        heading, label = ("day", sheet.name) if named else _time_in_name(sheet.name)
        if not (heading and (table := Table.likeliest(sheet, options))) or table.is_matrix:
            continue
        if heading == "week" or not (table.has("day") or table.has("visit_days")):
            labels[heading][table] = label
    heading, tables = max(labels.items(), key=lambda item: len(item[1]))
    rest = [sheet for sheet in sheets if all(sheet is not table.sheet for table in tables)]
    if len(tables) < 2:
        return sheets, False
    if not (named or any(map(has_orders, tables))):
        others = filter(None, (Table.find(sheet, options) for sheet in rest))
        if any(has_orders(table) or table.has("id", "visit_days") for table in others):
            return sheets, False  # beside the orders, they are more likely an earlier plan
    names = quoted(table.sheet.name for table in tables)
    _log.info("%s are read as one table, with their names as its column %r", names, heading)
    return [*rest, _stacked(tables, heading)], bool(named)


def _time_in_name(name: str) -> tuple[str, str]:
    """("day", "Mon") for "Deliveries Mon", and ("week", "KW 12") for that; else blanks."""
    if readings(name):
        return "day", name
    if parts := split_day(name):
        return "day", parts[0]
    return ("week", name) if key_of(name.rstrip("0123456789")) == "period" else ("", "")


def _stacked(days: dict[Table, str], heading: str) -> Sheet:
    """All titles, then one header with a further column for their labels, and then all rows."""
    first = next(iter(days))
    headings: dict[tuple[str, int], Cell] = {}
    positions = {table: _positions(table, headings) for table in days}
    origins = [
        (table, row) for table in days for row in table.sheet.filled_rows() if row < table.header
    ]
    rows = [table.sheet.rows[row] for table, row in origins]
    origins.append((first, first.header))
    rows.append([*headings.values(), heading])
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
    source = f"{first.sheet.source} and the other {heading}s"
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
