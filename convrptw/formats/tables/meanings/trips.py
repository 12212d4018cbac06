"""Finds the tables of travel, and tells their unit. `travel.trip_values` reads their figures.

A *trip* goes from one node to another. A sheet may give the trips as a matrix, with ids along its
top and down its side, or as a list with one row for each trip. Either holds times or distances.
"""

import re
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import islice, product

from convrptw.formats.tables.cells.directory import Directory
from convrptw.formats.tables.cells.sheet import Sheet, filled
from convrptw.formats.tables.cells.times import clock_minutes
from convrptw.formats.tables.cells.units import (
    KM_PER,
    bare_name,
    heading_unit,
    title_units,
    unit_named,
)
from convrptw.formats.tables.cells.words import squashed, squashed_text, text_of
from convrptw.formats.tables.meanings.table import TableContext

# The headings of a list of trips.
_PLACE = "(id|node|site|location|customer|name|code)?"
_FROM = re.compile(f"(from|origin|source|input|von|desde|origen){_PLACE}")
_TO = re.compile(f"(to|destination|dest|target|nach|hasta|destino){_PLACE}")
_TIME = re.compile(
    r"(travel|drive|driving)?(time|duration|minutes|mins?|seconds|secs?|hours)|travel"
    r"|(fahr)?zeit|minuten|sekunden|tiempo|minutos|duree"
)
_DISTANCE = re.compile(
    r"(travel|driving|road)?(distance|dist|km|miles|metres|meters|entfernung|distancia)m?"
)


@dataclass(frozen=True)
class TripMatrix:
    """A matrix of trips, which run from the row's node to the column's."""

    sheet: Sheet
    header: int  # the row with the ids of the columns
    side: int  # the column with the ids of the rows
    given_unit: str = ""  # by the user's settings

    @property
    def unit(self) -> str:
        """The unit that the settings give, or else the corner, the sheet's name or a title."""
        units = [unit for title in self._titles for unit in title_units(title)]
        if self._holds_times:
            units = [unit for unit in units if unit not in KM_PER]
        return self.given_unit or next(iter(units), "")

    @property
    def km_per_unit(self) -> float | None:
        """None if it holds times, as it does unless its unit or a title says otherwise."""
        if unit := self.unit:
            return KM_PER.get(unit)
        says_distance = any("distan" in squashed(title) for title in self._titles)
        return 1.0 if says_distance and not self._holds_times else None

    @property
    def _titles(self) -> list[str]:
        above = [cell for row in self.sheet.rows[: self.header] for cell in row]
        corner = self.sheet.cell(self.header, self.side)
        return list(map(text_of, filled([corner, self.sheet.name, *above])))

    @property
    def _holds_times(self) -> bool:
        """Whether its corner or its cells show times, whatever a title says of distances."""
        corner = squashed_text(self.sheet.cell(self.header, self.side))
        first_rows = self.sheet.rows[self.header + 1 :][:2]
        cells = (cell for row in first_rows for cell in row[self.side + 1 :])
        says_time = corner.removesuffix("s").endswith(("time", "duration"))
        return says_time or any(map(clock_minutes, islice(cells, 20)))


def find_matrix(sheet: Sheet, directory: Directory, node_count: int) -> TripMatrix | None:
    """Return the matrix under the first row that names more than half of that many nodes."""
    for header in sheet.top_rows:
        top = [directory.find(cell) if cell != "" else None for cell in sheet.rows[header]]
        if len(set(top) - {None}) > node_count / 2:
            first_id = next(column for column, node in enumerate(top) if node is not None)
            # The first such column is taken, because figures may happen to equal ids as well.
            for side in range(min(first_id, 20)):
                nodes = {directory.find(sheet.cell(row, side)) for row in sheet.rows_below(header)}
                if len(nodes - {None}) > node_count / 2:
                    return TripMatrix(sheet, header, side)
            break
    return None


@dataclass(frozen=True)
class TripList:
    """A list with one row for each trip."""

    sheet: Sheet
    header: int
    ends: tuple[int, int]  # the columns of the origin and the destination
    column: int  # that of the times or distances
    context: TableContext
    given_unit: str = ""  # by the user's settings

    def distances(self) -> "TripList | None":
        """Return the same trips by their column of distances, if the list has one."""
        columns = _columns_called(self.sheet, self.header, _DISTANCE)
        return replace(self, column=columns[0]) if columns else None

    @cached_property
    def unit(self) -> str:
        """The unit in the heading, under it, in a column of units, a title or the sheet's name."""
        sheet = self.sheet
        below = sheet.rows_below(self.header)
        unit_columns = [
            column
            for column, cell in enumerate(sheet.rows[self.header])
            if bare_name(text_of(cell)) in ("unit", "units")
        ]
        cells = [(below[0], self.column), *product(below, unit_columns)]
        stated = {cell: unit_named(text_of(sheet.cell(*cell))) for cell in cells}
        for row in range(self.header):
            for column, title in enumerate(sheet.rows[row]):
                stated[row, column] = self._unit_in_title(text_of(title))
        for cell in filter(stated.get, stated):
            self.context.used_cells(sheet).set_aside(*cell)
        own = heading_unit(self._heading) or unit_named(re.split("[_ ]", self._heading)[-1])
        units = sorted({own, *stated.values()} - {""})
        if len(units) > 1 and not self.given_unit:
            raise sheet.error(f"its trips are in {' and '.join(units)}")
        return self.given_unit or next(iter(units), self._unit_in_title(sheet.name))

    @property
    def km_per_unit(self) -> float | None:
        """None if it holds times, as it does unless its unit or its heading says otherwise."""
        name = bare_name(self._heading)
        if self.unit == "metres" and _TIME.fullmatch(name) and not self.given_unit:  # "time (m)"
            return None
        if self.unit:
            return KM_PER.get(self.unit)
        return 1.0 if _DISTANCE.fullmatch(name) else None

    @property
    def _heading(self) -> str:
        return text_of(self.sheet.cell(self.header, self.column))

    def _unit_in_title(self, title: str) -> str:
        """Return the title's unit for this column. A title may speak of times and distances."""
        name, units = bare_name(self._heading), title_units(title)
        if _DISTANCE.fullmatch(name):
            units = [unit for unit in units if unit in KM_PER]
        elif _TIME.fullmatch(name) and name != "travel":
            units = [unit for unit in units if unit not in KM_PER]
        return next(iter(units), "")


Trips = TripMatrix | TripList


def find_trip_list(sheet: Sheet, directory: Directory, context: TableContext) -> TripList | None:
    """Return the sheet's list of trips, by its times if it has both times and distances."""
    given = context.options.heading
    for header in sheet.top_rows:
        origins = _columns_called(sheet, header, _FROM, given("origin"))
        destinations = _columns_called(sheet, header, _TO, given("destination"))
        values = _columns_called(sheet, header, _TIME, given("travel"))
        values += _columns_called(sheet, header, _DISTANCE)
        if origins and destinations and values:
            ends = origins[0], destinations[0]
            # "From" and "to" may also head a customer's window, so some row must name two nodes.
            for row in sheet.rows_below(header):
                if all(sheet.cell(row, end) in directory for end in ends):
                    return TripList(sheet, header, ends, values[0], context)
            break
    return None


def _columns_called(
    sheet: Sheet, header: int, usual_names: re.Pattern[str], given_name: object = None
) -> list[int]:
    """Return the columns with the heading that the user gave, or else with a usual one."""
    headings = enumerate(map(text_of, sheet.rows[header][:50]))
    if given_name is None:
        return [column for column, text in headings if usual_names.fullmatch(bare_name(text))]
    return [column for column, text in headings if squashed(text) == squashed(str(given_name))]
