"""Which columns of other sheets name the customers, whatever their headings are."""

import math
from collections.abc import Sequence
from dataclasses import replace

from convrptw.formats.options import ReadOptions
from convrptw.formats.suggestions import Suggestion
from convrptw.formats.tables.columns import Column, columns_of
from convrptw.formats.tables.matrix import Matrix
from convrptw.formats.tables.sheet import Cell, Sheet
from convrptw.formats.tables.table import Table
from convrptw.formats.tables.values import KM_PER
from convrptw.formats.tables.words import Directory, name_and_unit, text_of, unit_in

_MAY_NAME = ("id", "stop")  # keys whose headings may stand above the customers' names


def naming_columns(table: Table, directory: Directory) -> list[Column]:
    return [
        column
        for column in columns_of(table)
        if sum(directory.find(cell) is not None for cell in column.filled) > len(column.cells) / 2
    ]


def with_customer_column(table: Table, directory: Directory) -> Table | None:
    """The table with the column that names the customers as its id; None if it has none."""

    def merit(column: Column) -> tuple[int, int]:
        return sum(directory.find(cell) is not None for cell in column.filled), len(column.texts)

    taken = {c for key, own in table.candidates.items() if key not in _MAY_NAME for c in own}
    taken.update(table.day_columns)
    naming = [column for column in naming_columns(table, directory) if column.index not in taken]
    if table.has("id") and (not naming or table.candidates["id"][0] in (c.index for c in naming)):
        return table
    if not naming:
        return None
    return replace(table, candidates=table.candidates | {"id": [max(naming, key=merit).index]})


def _trip_ends(table: Table, directory: Directory) -> Sequence[Column]:
    """The two columns of a list that has a trip between nearly any two places; else none."""
    is_other_list = table.has("quantity") or table.has("day") or table.has("driver", "stop")
    ends = [] if is_other_list else naming_columns(table, directory)[:2]
    if len(ends) < 2:
        return []
    cells = ([table.sheet.cell(row, end.index) for end in ends] for row in table.rows_below)
    trips = {trip for pair in cells if len(trip := frozenset(map(text_of, pair))) == 2}
    places = sum(map(bool, directory.names))
    return ends if len(trips) >= 0.9 * math.comb(places, 2) > 0 else []


def places_of_trips(sheet: Sheet, directory: Directory, options: ReadOptions) -> list[Cell]:
    """The cells that name places, if the sheet looks like a matrix or a list of trips."""
    if matrix := Matrix.find(sheet, directory, len(directory.names) - 1):
        top = [cell for cell in sheet.rows[matrix.header][matrix.side + 1 :] if cell != ""]
        side = {sheet.cell(row, matrix.side) for row in sheet.filled_rows(matrix.header + 1)}
        if len(side & {*top}) > len(side) / 2:
            return [cell for cell in top if cell in side]
    table = Table.likeliest(sheet, options)
    return [cell for end in _trip_ends(table, directory) for cell in end.filled] if table else []


def likely_trip_columns(table: Table, directory: Directory) -> list[Suggestion]:
    """Times are preferred to distances."""

    def is_distance(column: Column) -> bool:
        return (name_and_unit(column.heading)[1] or unit_in(column.heading)) in KM_PER

    ends = _trip_ends(table, directory)
    others = (c for c in columns_of(table) if c.index not in [end.index for end in ends])
    values = sorted((c for c in others if c.figures or c.clock_times), key=is_distance)
    if not (ends and values):
        return []
    if len(values) == 2 and all(each.figures and not is_distance(each) for each in values):
        values = [values[which_is_time(*(sum(column.figures) for column in values))]]
    keys = ("origin", "destination", "travel")
    return [column.suggested_as(key) for key, column in zip(keys, [*ends, values[0]])]


def which_is_time(first: float, second: float) -> int:
    """0 or 1, given the totals of the same trips as times and as distances, in unknown units.

    A trip has far more metres than seconds or minutes, but fewer kilometres than either.
    """
    ratio = max(first, second) / (min(first, second) or 1)
    is_smaller = 4 < ratio < 35 or ratio > 250
    return int((second < first) == is_smaller)
