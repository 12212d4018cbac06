"""Recognises by their cells the columns of other sheets that name the customers.

One such column is the id of a table of orders, whatever its heading. Two of them may be the ends of
a list of trips.

A *trip* is the travel time or distance from one node to another, and its *ends* are those two
nodes. A `Directory` holds the nodes' ids, and `cell in directory` asks whether a cell names one. A
*sample* is the first cells of a column: `figures` are its plain numbers, and `texts` its distinct
values. A table's `candidates` are its columns by key, and `known_columns` returns those of all keys
except the ones passed.
"""

import math

from convrptw.formats.suggestions import Suggestions
from convrptw.formats.tables.cells.directory import Directory
from convrptw.formats.tables.cells.sheet import Cells, Sheet, filled
from convrptw.formats.tables.cells.units import KM_PER, label_unit
from convrptw.formats.tables.guesses.samples import ColumnSample, Samples, sample_columns
from convrptw.formats.tables.meanings.table import InputTable, TableContext
from convrptw.formats.tables.meanings.table_search import likeliest_table
from convrptw.formats.tables.meanings.trips import find_matrix


def naming_columns(table: InputTable, directory: Directory) -> Samples:
    """Return the columns in which more than half of the cells name a node."""
    samples = sample_columns(table)
    return [each for each in samples if _count_names(each, directory) > len(each.cells) / 2]


def _count_names(sample: ColumnSample, directory: Directory) -> int:
    return sum(cell in directory for cell in sample.filled)


def with_customer_column(table: InputTable, directory: Directory) -> InputTable | None:
    """Return the table, with the column that names the customers as its id.

    The best column names the most nodes, and in a tie has the most distinct values. The table is
    returned unchanged if its id already names them, or if no column does. If it then has no id, the
    result is None.
    """
    # A column headed like a plan's "stop" may hold customers' ids, so it is not ruled out.
    taken = table.known_columns("id", "stop").union(table.day_columns)
    merits = {
        sample.column: (_count_names(sample, directory), len(sample.texts))
        for sample in naming_columns(table, directory)
        if sample.column not in taken
    }
    if not merits or merits.keys() & table.first_for("id"):
        return table if table.has("id") else None
    indexes = {key: [column.index for column in own] for key, own in table.candidates.items()}
    indexes["id"] = [max(merits, key=merits.__getitem__).index]
    return InputTable(table.sheet, table.header, indexes, table.context)


def _trip_ends(table: InputTable, directory: Directory) -> Samples:
    """Return the two ends of a list that has a trip between nearly any two places; else none."""
    # Orders and plans may also have two columns that name nodes.
    is_other_list = table.has_any("quantity", "day") or table.has("driver", "stop")
    if is_other_list or len(ends := naming_columns(table, directory)[:2]) < 2:
        return []
    # Both directions of a trip count as one pair, and a trip from a place to itself as none.
    pairs = {frozenset(end.column.text(row) for end in ends) for row in table.rows}
    trip_count = sum(len(pair) == 2 for pair in pairs)
    # The list must have 90% of all possible pairs, and there must be at least one such pair.
    return ends if trip_count >= 0.9 * math.comb(len(filled(directory.names)), 2) > 0 else []


def places_of_trips(sheet: Sheet, directory: Directory, context: TableContext) -> Cells:
    """Return the cells that name places, if the sheet looks like a matrix or a list of trips."""
    # `names` begins with an entry for the depot, so this passes the number of customers.
    if matrix := find_matrix(sheet, directory, len(directory.names) - 1):
        # `matrix.header` is the row with the ids along the top, and `matrix.side` the column with
        # those down the side. Most of the side must recur along the top.
        top = filled(sheet.rows[matrix.header][matrix.side + 1 :])
        side = {sheet.cell(row, matrix.side) for row in sheet.rows_below(matrix.header)}
        if len(side.intersection(top)) > len(side) / 2:
            return [cell for cell in top if cell in side]
    table = likeliest_table(sheet, context)
    return [cell for end in _trip_ends(table, directory) for cell in end.filled] if table else []


def likely_trip_columns(table: InputTable, directory: Directory) -> Suggestions:
    """Suggest the columns of a list of trips under unknown headings, preferring times."""
    ends = _trip_ends(table, directory)
    others = (each for each in sample_columns(table) if each not in ends)
    values = [each for each in others if each.figures or each.clock_times]
    if not (ends and values):
        return []
    # The first column without a unit of distance is the likeliest time. Between just two such
    # columns of figures, their totals decide.
    times = [each for each in values if label_unit(each.heading) not in KM_PER]
    best = 0
    if len(values) == 2 == sum(bool(each.figures) for each in times):
        best = which_is_time(*(sum(each.figures) for each in times))
    chosen = [*ends, (times or values)[best]]
    return list(map(ColumnSample.suggested_as, chosen, ("origin", "destination", "travel")))


def which_is_time(first: float, second: float) -> int:
    """Return 0 if `first` is the time and 1 if `second` is. The other one is the distance.

    Both are totals of the same trips, in unknown units. A trip has far more metres than seconds or
    minutes, and in local traffic fewer kilometres than either.
    """
    ratio = max(first, second) / (min(first, second) or 1)
    # The bounds assume speeds of about 15 to 125 km/h. A ratio of 4 to 35 is then metres per
    # second, and one over 250 is metres per minute, so the time is the smaller total. Up to 4 it is
    # minutes per kilometre, and from 35 to 250 seconds per kilometre.
    time_is_smaller = 4 < ratio < 35 or ratio > 250
    return int((second < first) == time_is_smaller)
