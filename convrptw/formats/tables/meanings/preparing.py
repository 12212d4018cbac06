"""Tidies the cells of a file before its tables are read. Each step returns new sheets.

1. A header of two rows becomes one row.
2. A column of positions like "52.52, 13.40" becomes a latitude and a longitude.
3. Whatever the setting `ignore` names is removed.
4. Sheets that are named after days or weeks are stacked into one list of orders.

`options.heading(KEY)` is what the user gave as `columns.KEY`. `likeliest_table` finds the header of
a sheet even if its headings are unknown. A *roster* is a table of drivers, and a *setting* on a
sheet is a label with a value, such as "capacity, 30".
"""

from dataclasses import replace

from convrptw.formats.tables.cells.days import day_readings, split_day
from convrptw.formats.tables.cells.messages import remark
from convrptw.formats.tables.cells.numbers import position_halves
from convrptw.formats.tables.cells.sheet import Cell, CellChanges, CellDoubt, Sheet, Sheets
from convrptw.formats.tables.cells.units import unit_named
from convrptw.formats.tables.cells.words import (
    any_numeric,
    is_called,
    looks_numeric,
    quoted,
    squashed,
    squashed_text,
    text_of,
)
from convrptw.formats.tables.meanings.headings import GLOBE, key_of
from convrptw.formats.tables.meanings.rosters import roster_headers
from convrptw.formats.tables.meanings.settings import is_setting
from convrptw.formats.tables.meanings.table import InputTable, TableContext
from convrptw.formats.tables.meanings.table_search import find_tables, likeliest_table

_MOST_SETTING_CELLS = 3  # a label, its value and a unit

_Labels = dict[InputTable, str]  # the day or week that each table's sheet is named after

# A heading may recur in a header, so each is known by its squashed text and its count so far.
_JointHeader = dict[tuple[str, int], Cell]


class SheetPreparer:
    """Prepares the sheets of all the files of one instance."""

    def __init__(self, context: TableContext) -> None:
        self._context = context
        # The names in `ignore` that have matched nothing in any file so far.
        self.unmet_names = context.options.ignored
        # The context for reading the prepared sheets. If `columns.days` listed sheets, its options
        # name the new column of days instead.
        self.new_context = context

    def prepare(self, sheets: Sheets) -> Sheets:
        """Return the sheets of one file after all four steps."""
        sheets = [self._with_positions_split(self._with_one_header_row(each)) for each in sheets]
        for name in self._context.options.ignored:
            sheets = self._without(name, sheets)
        return self._with_days_stacked(sheets)

    def _with_one_header_row(self, sheet: Sheet) -> Sheet:
        """Join two header rows, as where "Window" is over "from" and "to", and "Id" is alone."""
        if not (table := likeliest_table(sheet, self._context)):
            return sheet
        # The header that was found may be either of the two rows.
        uppers = [row for row in (table.header - 1, table.header) if _is_upper_header(sheet, row)]
        if not uppers or table.is_matrix:
            return sheet
        upper = uppers[0]
        lower = upper + 1
        changes: CellChanges = {}
        for column, heading in enumerate(sheet.rows[upper]):
            changes[lower, column] = below = sheet.cell(lower, column)
            unit = "" if below == heading else text_of(below).strip("([])")
            # A heading with nothing or only a unit below it moves down. Any other stays above as a
            # title.
            if heading != "" and (not unit or unit_named(unit)):
                changes[upper, column] = ""
                changes[lower, column] = f"{heading} ({unit})" if unit else heading
        return sheet.with_cells(changes)

    def _with_positions_split(self, sheet: Sheet) -> Sheet:
        """Move the halves of each position into two new columns, after all the others."""
        table = self._context.options.heading("position") and likeliest_table(sheet, self._context)
        if not (table and table.has("position")):
            return sheet
        [column], width = table.first_for("position"), max(map(len, sheet.rows))
        changes: CellChanges = {}
        changes[table.header, width], changes[table.header, width + 1] = GLOBE
        for row in table.rows:
            if (cell := column.cell(row)) != "":
                # A faulty cell goes to the latitude, so that it is refused as one.
                changes[row, width], changes[row, width + 1] = position_halves(cell) or (cell, "")
                changes[row, column.index] = ""
        return sheet.with_cells(changes)

    def _without(self, name: str, sheets: Sheets) -> Sheets:
        """Remove the columns of this name; if there is none, the sheets; or else the settings."""
        what = "column"
        blanks = {sheet: self._blanked_column(sheet, name) for sheet in sheets}
        if not any(blanks.values()):
            what = "setting"
            blanks = {sheet: _blanked_setting(sheet, name) for sheet in sheets}
        places = [sheet.source for sheet in sheets if is_called(sheet.name, name)]
        # No column has this name, so a sheet of that name goes before any setting.
        if places and what == "setting":
            sheets = [sheet for sheet in sheets if sheet.source not in places]
        else:
            places = [f"{sheet}, {what} {name}" for sheet in sheets if blanks[sheet]]
            sheets = [sheet.with_cells(blanks[sheet]) for sheet in sheets]
        for place in places:
            remark(f"{place} is not used, as instance.ignore says")
            self.unmet_names = [each for each in self.unmet_names if each != name]
        return sheets

    def _blanked_column(self, sheet: Sheet, name: str) -> CellChanges:
        """Blank each column of this name, down to the next table or a setting after a gap."""
        headers = roster_headers(sheet)
        if table := likeliest_table(sheet, self._context):
            if table.is_matrix:
                return {}  # its headings are places
            headers.append(table.header)
        blanks: CellChanges = {}
        columns: list[int] = []
        is_after_gap = False
        for row, cells in enumerate(sheet.rows):
            filled = sheet.filled_cells(row)
            if row in headers:
                columns = [column for column, cell in enumerate(cells) if is_called(cell, name)]
            elif is_after_gap and 0 < len(filled) <= _MOST_SETTING_CELLS and is_setting(filled[0]):
                columns = []
            is_after_gap = not filled
            blanks |= {(row, column): "" for column in columns if column < len(cells)}
        return blanks

    def _with_days_stacked(self, sheets: Sheets) -> Sheets:
        """Stack the sheets that `columns.days` lists, or else those named after days or weeks."""
        context = self._context
        options = context.options
        names = options.heading("days") or ()
        listed = [sheet for name in names for sheet in sheets if is_called(sheet.name, name)]
        if not listed and any(squashed(sheet.name) == "orders" for sheet in sheets):
            return sheets
        labels_by_heading = {"day": _Labels(), "week": _Labels()}
        for sheet in listed or sheets:
            heading, label = ("day", sheet.name) if listed else _day_or_week_in(sheet.name)
            if not (heading and (table := likeliest_table(sheet, context))) or table.is_matrix:
                continue
            if heading == "week" or not table.names_days_by_row:
                labels_by_heading[heading][table] = label
        heading, labels = max(labels_by_heading.items(), key=lambda item: len(item[1]))
        if len(labels) < 2:
            return sheets
        parts = [table.sheet for table in labels]
        rest = [sheet for sheet in sheets if sheet not in parts]
        if listed:
            columns = {**(options.columns or {}), "days": None, "day": "day"}
            self.new_context = replace(context, options=replace(options, columns=columns))
        elif not any(table.has_orders for table in labels):
            others = find_tables(rest, context)
            if any(table.has_orders or table.has("id", "visit_days") for table in others):
                return sheets  # beside the orders, they are more likely an earlier plan
        part_names = quoted(sheet.name for sheet in parts)
        remark(f"{part_names} are read as one table, with their names as its column {heading!r}")
        return [*rest, _stacked(labels, heading)]


def _is_upper_header(sheet: Sheet, row: int) -> bool:
    """Return whether the row is the upper one of a header of two rows.

    It then heads the first column of data alone, and the next row has headings that it lacks.
    """
    if not 0 <= row < len(sheet.rows) - 2:
        return False
    upper = sheet.filled_by_column(row)
    below = sheet.filled_by_column(row + 1)
    lower = {column: cell for column, cell in below.items() if cell != upper.get(column)}
    if len(upper) < 2 or lower.keys() <= upper.keys() or min(lower) <= min(upper):
        return False
    first = min(upper)
    # Data must follow in the first column, within two rows below the lower header.
    has_data = any(sheet.cell(each, first) != "" for each in sheet.rows_below(row + 1)[:2])
    has_figures = any_numeric([*upper.values(), lower[min(lower)]])
    return has_data and not has_figures and not is_setting(upper[first])


def _blanked_setting(sheet: Sheet, name: str) -> CellChanges:
    """Blank each label of this name and its value, which is in its cell, beside it or below it."""
    blanks: CellChanges = {}
    for row, cells in enumerate(sheet.rows):
        # Labels are looked for only in the first 100 columns.
        for column, cell in enumerate(cells[:100]):
            label, colon, _ = text_of(cell).partition(": ")
            if not (cell and isinstance(cell, str) and is_called(label, name)):
                continue
            blanks[row, column] = ""
            if colon:
                continue
            beside = sheet.cell(row, column + 1)
            # The label begins its row if every cell before it is blank, or has just been blanked.
            begins_row = not any(blanks.get((row, k), cells[k]) for k in range(column))
            if looks_numeric(beside) or (beside != "" and begins_row and not is_setting(beside)):
                blanks[row, column + 1] = ""
            elif row + 1 < len(sheet.rows) and looks_numeric(sheet.cell(row + 1, column)):
                blanks[row + 1, column] = ""
    return blanks


def _day_or_week_in(name: str) -> tuple[str, str]:
    """Return ("day", "Mon") for "Deliveries Mon", and ("week", "KW 12") for that; else blanks."""
    day = name if day_readings(name) else split_day(name)[0]
    if day_readings(day):
        return "day", day
    return ("week", name) if key_of(name.rstrip("0123456789")) == "period" else ("", "")


def _stacked(labels: _Labels, heading: str) -> Sheet:
    """Return one sheet with all titles, one header, and then the rows of all the tables.

    A last column under `heading` gives each row the label of its table.
    """
    headings: _JointHeader = {}
    positions = {table: _add_headings(table, headings) for table in labels}
    first = next(iter(labels))
    # For each new row, this has the sheet and row that it came from, so that messages can name
    # them.
    origins = [
        (table.sheet, row)
        for table in labels
        for row in table.sheet.filled_rows
        if row < table.header
    ]
    rows = [sheet.rows[row] for sheet, row in origins]
    origins.append((first.sheet, first.header))
    rows.append([*headings.values(), heading])
    doubts = []
    for table, label in labels.items():
        sheet = table.sheet
        for row in sheet.rows_below(table.header):
            cell_at = dict(zip(positions[table], sheet.rows[row]))
            # The doubts about a row's cells, such as merged ones, move with it to their new
            # columns.
            new_row = range(len(rows), len(rows) + 1)
            doubts += [
                CellDoubt(new_row, slice(k, k + 1), f"in {sheet.name}, {old.message}", old.is_fatal)
                for old in sheet.doubts
                if row in old.rows
                for k in positions[table][old.columns]
            ]
            rows.append([*(cell_at.get(k, "") for k in range(len(headings))), label])
            origins.append((sheet, row))
    source = f"{first.sheet} and the other {heading}s"
    return Sheet("orders", source, rows, first.sheet.delimiter, doubts, origins)


def _add_headings(table: InputTable, joint: _JointHeader) -> list[int]:
    """Add to the joint header what it lacks, and return the position there of each column."""
    names = []
    positions = []
    for column in range(max(map(len, table.sheet.rows[table.header :]))):
        cell = table.sheet.cell(table.header, column)
        names.append(name := squashed_text(cell))
        identity = name, names.count(name)
        joint.setdefault(identity, cell)
        positions.append(list(joint).index(identity))
    return positions
