"""Finds the tables of travel, and tells their unit. `travel.trip_values` reads their figures.

A *trip* goes from one node to another. A sheet may give the trips as a matrix, with ids along its
top and down its side, or as a list with one row for each trip. Either holds times or distances.

A `Directory` finds the node that a cell names, or None. The *corner* of a matrix is the cell where
its row of ids meets its column of ids.

A *title* is any text above the header. `KM_PER` gives the kilometres in each unit of distance, so a
unit that it lacks is one of time. `bare_name` is a heading in lower case, without spaces or unit.
"""

import re
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import chain, islice, product

from convrptw.formats.tables.cells.directory import Directory
from convrptw.formats.tables.cells.sheet import Sheet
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
    stated_unit: str  # by the corner, the sheet's name or a title
    says_distance: bool  # whether one of those speaks of distances, and nothing shows times
    given_unit: str = ""  # by the user's settings

    @property
    def unit(self) -> str:
        return self.given_unit or self.stated_unit

    @property
    def km_per_unit(self) -> float | None:
        """None if it holds times, as it does unless its unit or a title says otherwise."""
        return KM_PER.get(self.unit or ("km" if self.says_distance else ""))


def _matrix_at(sheet: Sheet, header: int, side: int) -> TripMatrix:
    """Return the matrix with this corner, and with what its titles say that it holds."""
    corner = sheet.cell(header, side)
    titles = list(map(text_of, [corner, sheet.name, *chain(*sheet.rows[:header])]))
    units = [unit for title in titles for unit in title_units(title)]
    says_distance = any("distan" in squashed(title) for title in titles)
    # The corner or the cells may show times, whatever a title says of distances. Up to 20 cells of
    # the first two rows are tested for a form like 0:25.
    cells = (cell for row in sheet.rows[header + 1 :][:2] for cell in row[side + 1 :])
    says_time = squashed_text(corner).removesuffix("s").endswith(("time", "duration"))
    if says_time or any(map(clock_minutes, islice(cells, 20))):
        units = [unit for unit in units if unit not in KM_PER]
        says_distance = False
    return TripMatrix(sheet, header, side, next(iter(units), ""), says_distance)


def find_matrix(sheet: Sheet, directory: Directory, node_count: int) -> TripMatrix | None:
    """Return the matrix under the first row that names more than half of that many nodes."""
    for header in sheet.top_rows:
        top = [directory.find(cell) if cell != "" else None for cell in sheet.rows[header]]
        if len(set(top) - {None}) > node_count / 2:
            first_id = next(column for column, node in enumerate(top) if node is not None)
            # The side is the leftmost column that names most nodes, as figures may equal ids too.
            # It is looked for before the first id along the top, in at most 20 columns.
            for side in range(min(first_id, 20)):
                nodes = {directory.find(sheet.cell(row, side)) for row in sheet.rows_below(header)}
                if len(nodes - {None}) > node_count / 2:
                    return _matrix_at(sheet, header, side)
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
        # The cells that state a unit are set aside, so that they are not named to the user as
        # unused.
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
        # In "time (m)", the "m" was recognised as metres but means minutes.
        if self.unit == "metres" and _TIME.fullmatch(name) and not self.given_unit:
            return None
        return KM_PER.get(self.unit or ("km" if _DISTANCE.fullmatch(name) else ""))

    @property
    def _heading(self) -> str:
        return text_of(self.sheet.cell(self.header, self.column))

    def _unit_in_title(self, title: str) -> str:
        """Return the title's unit for this column. A title may speak of times and distances."""
        name = bare_name(self._heading)
        units = title_units(title)
        if _DISTANCE.fullmatch(name):
            units = [unit for unit in units if unit in KM_PER]
        elif _TIME.fullmatch(name) and name != "travel":
            units = [unit for unit in units if unit not in KM_PER]
        return next(iter(units), "")


Trips = TripMatrix | TripList


def find_trip_list(sheet: Sheet, directory: Directory, context: TableContext) -> TripList | None:
    """Return the sheet's list of trips, by its times if it has both times and distances."""
    # This returns the heading that the user gave as `columns.KEY`, or None.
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
