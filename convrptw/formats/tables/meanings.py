"""What each sheet and column was taken for: the step between the cells and the instance."""

from collections.abc import Iterator
from dataclasses import dataclass, field

from convrptw.formats.options import ReadOptions
from convrptw.formats.tables.cell_names import cell_name
from convrptw.formats.tables.loads import Load
from convrptw.formats.tables.matrix import Matrix
from convrptw.formats.tables.pairs import Pairs
from convrptw.formats.tables.settings import Statement
from convrptw.formats.tables.sheet import Cell, Sheet
from convrptw.formats.tables.sites import UNIT_KEYS
from convrptw.formats.tables.table import TIME_KEYS, Table
from convrptw.formats.tables.topics import is_detail
from convrptw.formats.tables.values import (
    KM_PER,
    clock_minutes,
    dated_time,
    is_clock_window,
    is_duration,
)
from convrptw.formats.tables.words import text_of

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
    "type": "type: marks the depot",
}
_MEANINGS_BY_RULE = {
    "finish": {"due": "due: the latest end of a visit", "window": "window: a visit lies within it"},
    "appointment": {"due": "due: the visit ends", "window": "window: the visit fills it"},
}
_ROSTER_MEANINGS = {"ready": "earliest departure", "due": "latest return"}


@dataclass(frozen=True)
class ColumnReading:
    letter: str
    heading: str
    example: str
    meaning: str
    unit: str = ""


@dataclass(frozen=True)
class SheetReading:
    source: str
    role: str
    columns: list[ColumnReading] = field(default_factory=list)


@dataclass
class Layout:
    """Filled in while a file is read, so that after a refusal it has what was settled by then."""

    options: ReadOptions = field(default_factory=ReadOptions)
    sheets: list[Sheet] = field(default_factory=list)
    roles: dict[Table, list[str]] = field(default_factory=dict)
    trips: list[Matrix | Pairs] = field(default_factory=list)  # for travel, and for its distances
    settings: list[Statement] = field(default_factory=list)
    loads: list[Load] = field(default_factory=list)
    is_complete: bool = False

    def assign(self, role: str, *tables: Table | None) -> None:
        for table in filter(None, tables):
            self.roles.setdefault(table, []).append(role)

    def with_role(self, role: str) -> Table | None:
        return next((table for table, roles in self.roles.items() if role in roles), None)

    def describe(self) -> Iterator[SheetReading]:
        for table, roles in self.roles.items():
            header = f"under the headings in row {table.sheet.row_name(table.header)}"
            role = f"{' and '.join(roles)}, {header}"
            yield SheetReading(table.sheet.source, role, self._columns(table))
        for sheet in dict.fromkeys(trips.sheet for trips in self.trips):
            yield self._travel([trips for trips in self.trips if trips.sheet is sheet])
        for sheet in dict.fromkeys(stated.sheet for stated in self.settings):
            labels = {each.label: each for each in self.settings if each.sheet is sheet}
            rows = [
                ColumnReading(f"row {sheet.row_name(one.row)}", label, text_of(one.cell), one.key)
                for label, one in labels.items()
            ]
            yield SheetReading(sheet.source, "settings", rows)
        parts: list[Table | Matrix | Pairs | Statement] = [*self.roles, *self.trips, *self.settings]
        known = {part.sheet.source for part in parts}
        rest = (sheet for sheet in self.sheets if sheet.source not in known and sheet.filled_rows())
        yield from map(self._without_role, rest)

    def _without_role(self, sheet: Sheet) -> SheetReading:
        role = NOT_USED if self.is_complete else "not read so far"
        if not (table := Table.likeliest(sheet, self.options)) or table.is_matrix:
            return SheetReading(sheet.source, role)
        return SheetReading(sheet.source, role, _listed(sheet, table.header, {}, role))

    def _columns(self, table: Table) -> list[ColumnReading]:
        meanings = {}
        for column, heading in enumerate(table.headings):
            is_open = table.sheet.is_left(table.header, column)
            if heading and not (is_open and self.is_complete):
                meanings[column] = self._meaning(table, column, is_open)
        return _listed(table.sheet, table.header, meanings, NOT_USED)

    def _meaning(self, table: Table, column: int, is_open: bool) -> tuple[str, str]:
        """With its unit."""
        is_roster = "drivers" in self.roles[table]
        for day, columns in table.daily_times.items():
            for key in (key for key in columns if columns[key] == column):
                return f"{key} on {day}", self._unit(table, key, column)
        for load in self.loads if "orders" in self.roles[table] else ():
            if column in load.columns:
                what = "this day's orders" if column in table.day_columns else "quantity"
                return what + (f" ({load.kind.name})" if load.kind.name else ""), load.kind.unit
        if self.loads and is_open and column in table.candidates.get("quantity", ()):
            return NOT_USED, ""  # the orders have been read from other columns
        for key in (key for key, columns in table.candidates.items() if column in columns):
            wording = _MEANINGS | _MEANINGS_BY_RULE.get(self.options.window_rule or "", {})
            meaning = (_ROSTER_MEANINGS if is_roster else wording).get(key, key.replace("_", " "))
            return meaning, self._unit(table, key, column)
        if column in table.day_columns:
            return "whether the driver works" if is_roster else "this day's orders", ""
        if is_detail(table.headings[column]):
            return "kept as a detail", ""
        return "not known" if is_open else "a setting", ""

    def _unit(self, table: Table, key: str, column: int) -> str:
        if key in ("latitude", "longitude"):
            return "degrees"
        if key not in (*TIME_KEYS, "x", "y"):
            return ""
        unit = self.options.unit(UNIT_KEYS.get(key, "")) or table.unit(column)
        if key in TIME_KEYS:
            cells = table.cells_under(column)[:100]
            if key == "service" and any(map(is_duration, cells)):
                return "as each cell says"
            if any(
                clock_minutes(c) is not None or dated_time(c) or is_clock_window(c) for c in cells
            ):
                return "hours:minutes"
            unit = unit or self.options.time_unit or "minutes (assumed)"
            return "minutes" if unit in KM_PER or (unit, key) == ("clock", "service") else unit
        if self.trips or self.options.osrm_url:
            return "for maps only"
        return unit or ("km (assumed)" if self.options.speed else "minutes of travel (assumed)")

    def _travel(self, parts: list[Matrix | Pairs]) -> SheetReading:
        def meaning(trips: Matrix | Pairs) -> tuple[str, str]:
            if trips.km_per_unit and (
                trips.unit or self.options.speed or trips is not self.trips[0]
            ):
                return "distance", trips.unit or "km (assumed)"
            usual = (self.options.time_unit or "").replace("clock", "") or "minutes (assumed)"
            return "travel time", trips.unit or usual

        first = parts[0]
        if isinstance(first, Matrix):
            role = "a matrix of {}, from the row to the column, in {}".format(*meaning(first))
            return SheetReading(first.sheet.source, role)
        meanings = dict(zip(first.ends, [("origin", ""), ("destination", "")]))
        meanings |= {trips.column: meaning(trips) for trips in parts if isinstance(trips, Pairs)}
        role = f"a list of trips, under the headings in row {first.header + 1}"
        return SheetReading(
            first.sheet.source, role, _listed(first.sheet, first.header, meanings, NOT_USED)
        )


def _listed(
    sheet: Sheet, header: int, meanings: dict[int, tuple[str, str]], otherwise: str
) -> list[ColumnReading]:
    def example(column: int) -> Cell:
        """Not from the first row if there is another, as that is often the depot's."""
        rows = range(header + 1, min(header + 100, len(sheet.rows)))
        cells = [cell for row in rows if (cell := sheet.cell(row, column)) != ""]
        return cells[:2][-1] if cells else ""

    return [
        ColumnReading(
            cell_name(0, column).removesuffix("1"),
            text_of(heading),
            text_of(example(column)),
            *meanings.get(column, (otherwise, "")),
        )
        for column, heading in enumerate(sheet.rows[header])
        if heading != ""
    ]
