"""The layout of a file: what each of its sheets and columns was taken for.

It is the step between the cells and the instance, and `convrptw inspect` shows it. A table's *role*
is what it holds, such as "customers" or "orders". One table may have several roles.

A column's *key* is our name for what it holds, and a table's `candidates` are its columns by key. A
column `is_left` if no reader has used or dismissed its heading. *Trips* are the travel times or
distances between nodes, as a matrix or a list.
"""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from convrptw.formats.options import ReadOptions
from convrptw.formats.tables.cells.numbers import written_duration
from convrptw.formats.tables.cells.sheet import Sheet, Sheets, column_letters, filled
from convrptw.formats.tables.cells.times import has_time_of_day, is_clock_window
from convrptw.formats.tables.cells.units import KM_PER
from convrptw.formats.tables.cells.words import text_of, unique
from convrptw.formats.tables.meanings.headings import GLOBE, PLANE, TIME_KEYS
from convrptw.formats.tables.meanings.loads import Loads
from convrptw.formats.tables.meanings.settings import StatedSetting
from convrptw.formats.tables.meanings.table import InputTable, TableContext
from convrptw.formats.tables.meanings.table_parts import UNIT_SETTING_BY_KEY, Column
from convrptw.formats.tables.meanings.table_search import likeliest_table
from convrptw.formats.tables.meanings.topics import is_detail
from convrptw.formats.tables.meanings.trips import TripList, TripMatrix, Trips

NOT_USED = "not used"
_MEANINGS = {  # by key, where the key does not say it all
    "ready": "ready: the window opens",
    "due": "due: the latest start of a visit",
    "window": "window: a visit starts within it",
    "service": "service: the length of a visit",
    "position": "split into latitude and longitude",
    "period": "period: the week or month",
    "active": "active: 'no' leaves the row out",
    "skip": "skip: 'yes' leaves the row out",
    "allowed": "allowed: who may serve it",
    "frequency": "frequency: visits a week",
    "max_drivers": "the most drivers that it may see",
    "type": "type: marks the depot",
}
# The option `window_rule` says whether a visit must start in its window (the default), finish in
# it, or fill it as an appointment.
_MEANINGS_BY_WINDOW_RULE = {
    "finish": {"due": "due: the latest end of a visit", "window": "window: a visit lies within it"},
    "appointment": {"due": "due: the visit ends", "window": "window: the visit fills it"},
}
# A *roster* is a table of drivers, whose role is "drivers".
_ROSTER_MEANINGS = {"ready": "earliest departure", "due": "latest return"}

_MeaningAndUnit = tuple[str, str]


class ColumnReading(NamedTuple):
    """One line of the description of a sheet: a column, or a setting."""

    letter: str  # or the row of a setting
    heading: str
    example: str
    meaning: str
    unit: str = ""


class SheetReading(NamedTuple):
    source: str
    role: str
    columns: Sequence[ColumnReading] = ()


class Layout:
    """The roles of a file's tables, and the options, settings and loads that were found.

    It is filled in while the file is read, so after a refusal it has what was settled by then.
    """

    def __init__(self) -> None:
        self.options = ReadOptions()
        self.sheets: Sheets = []
        self.roles: dict[InputTable, list[str]] = {}
        self.trips: list[Trips] = []  # those that give the travel, and any distances beside them
        self.settings: list[StatedSetting] = []
        self.loads: Loads = []
        self.is_complete = False  # whether the whole file was read without a problem

    def assign(self, role: str, *tables: InputTable) -> None:
        for table in tables:
            self.roles.setdefault(table, []).append(role)

    def table_for(self, role: str) -> InputTable | None:
        return next((table for table, roles in self.roles.items() if role in roles), None)

    def describe(self) -> list[SheetReading]:
        """Describe the tables, the travel, the settings, and then the sheets that have no role."""
        readings = [
            *map(self._describe_table, self.roles),
            *map(self._describe_travel, unique(trips.sheet for trips in self.trips)),
            *map(self._describe_settings, unique(stated.sheet for stated in self.settings)),
        ]
        described = {reading.source for reading in readings}
        role = NOT_USED if self.is_complete else "not read so far"
        for sheet in self.sheets:
            if sheet.source not in described and sheet.filled_rows:
                table = likeliest_table(sheet, TableContext(self.options))
                if table and not table.is_matrix:
                    readings.append(_with_columns(sheet, role, table.header, {}, otherwise=role))
                else:
                    readings.append(SheetReading(sheet.source, role))
        return readings

    def _describe_table(self, table: InputTable) -> SheetReading:
        roles = self.roles[table]
        meanings = {
            column.index: self._meaning(column, is_roster="drivers" in roles)
            for column in table.columns
            if column.heading and not (column.is_left and self.is_complete)
        }
        row = table.sheet.row_name(table.header)
        role = f"{' and '.join(roles)}, under the headings in row {row}"
        return _with_columns(table.sheet, role, table.header, meanings)

    def _meaning(self, column: Column, is_roster: bool) -> _MeaningAndUnit:
        """Word what a column was taken for. Its most specific meaning counts."""
        table = column.table
        is_left = column.is_left
        # `daily_times` has the columns like "Mon opens", and `day_columns` those with a day's
        # orders.
        for day, by_key in table.daily_times.items():
            for key, own in by_key.items():
                if own is column:
                    return f"{key} on {day}", self._unit(column, key)
        for load in self.loads:
            if column in load.columns:
                what = "this day's orders" if column in table.day_columns else "quantity"
                return f"{what} ({load.kind.name})" if load.kind.name else what, load.kind.unit
        if self.loads and is_left and column in table.all_for("quantity"):
            return NOT_USED, ""  # the orders have been read from other columns
        wording = _MEANINGS | _MEANINGS_BY_WINDOW_RULE.get(self.options.window_rule or "", {})
        if is_roster:
            wording = _ROSTER_MEANINGS
        for key, candidates in table.candidates.items():
            if column in candidates:
                return wording.get(key, key.replace("_", " ")), self._unit(column, key)
        if column in table.day_columns:
            return "whether the driver works" if is_roster else "this day's orders", ""
        if is_detail(column.heading):  # text that is only passed on, such as a phone number
            return "kept as a detail", ""
        # Only a setting's label can have been used without any of the meanings above. That happens
        # where a label such as "capacity" stands in the row of headings.
        return "not known" if is_left else "a setting", ""

    def _unit(self, column: Column, key: str) -> str:
        """Word the unit in which a column with this key was read, if it has any."""
        options = self.options
        # `PLANE` has the keys x and y, and `GLOBE` latitude and longitude.
        if key not in (*TIME_KEYS, *PLANE):
            return "degrees" if key in GLOBE else ""
        unit = options.unit(UNIT_SETTING_BY_KEY.get(key, "")) or column.unit
        if key in PLANE:
            if self.trips or options.osrm_url:
                return "for maps only"
            return unit or ("km (assumed)" if options.speed else "minutes of travel (assumed)")
        # The first 100 cells are enough to see the form in which times are written.
        cells = column.cells[:100]
        if key == "service" and any(map(written_duration, cells)):
            return "as each cell says"
        if any(has_time_of_day(cell) or is_clock_window(cell) for cell in cells):
            return "hours:minutes"
        unit = unit or options.time_unit or "minutes (assumed)"
        # The "m" of "Service (m)" was recognised as metres, but a time is then read as minutes.
        return "minutes" if unit in KM_PER or (unit, key) == ("clock", "service") else unit

    def _describe_travel(self, sheet: Sheet) -> SheetReading:
        """Describe the sheet's matrix, or the columns of its list of trips."""

        def meaning(trips: Trips) -> _MeaningAndUnit:
            is_beside_times = trips is not self.trips[0]  # the travel times come first
            # `km_per_unit` is None for times. Distances with no unit and no speed are read as
            # minutes, unless they stand beside a table of times.
            if trips.km_per_unit and (trips.unit or self.options.speed or is_beside_times):
                return "distance", trips.unit or "km (assumed)"
            # The time unit "clock" is about times of day, and so says nothing about travel.
            usual = (self.options.time_unit or "").replace("clock", "") or "minutes (assumed)"
            return "travel time", trips.unit or usual

        parts = [trips for trips in self.trips if trips.sheet is sheet]
        first = parts[0]
        if isinstance(first, TripMatrix):
            role = "a matrix of {}, from the row to the column, in {}".format(*meaning(first))
            return SheetReading(sheet.source, role)
        # `ends` are the columns with each trip's origin and destination.
        meanings = dict(zip(first.ends, [("origin", ""), ("destination", "")]))
        meanings |= {each.column: meaning(each) for each in parts if isinstance(each, TripList)}
        role = f"a list of trips, under the headings in row {first.header + 1}"
        return _with_columns(sheet, role, first.header, meanings)

    def _describe_settings(self, sheet: Sheet) -> SheetReading:
        by_label = {stated.label: stated for stated in self.settings if stated.sheet is sheet}
        lines = [
            ColumnReading(f"row {sheet.row_name(each.row)}", label, text_of(each.cell), each.key)
            for label, each in by_label.items()
        ]
        return SheetReading(sheet.source, "settings", lines)


def _with_columns(
    sheet: Sheet,
    role: str,
    header: int,
    meanings: Mapping[int, _MeaningAndUnit],
    otherwise: str = NOT_USED,
) -> SheetReading:
    """Describe a sheet with a line for each heading. `otherwise` stands for a missing meaning."""
    # The example is the second filled cell in the 99 rows below the header, or else the first.
    first_rows = range(header + 1, len(sheet.rows))[:99]
    lines = []
    for column, heading in sheet.filled_by_column(header).items():
        cells = filled(sheet.cell(row, column) for row in first_rows)
        example = cells[:2][-1] if cells else ""  # the first row is often the depot's
        meaning = meanings.get(column, (otherwise, ""))
        letters = column_letters(column)
        lines.append(ColumnReading(letters, text_of(heading), text_of(example), *meaning))
    return SheetReading(sheet.source, role, lines)
