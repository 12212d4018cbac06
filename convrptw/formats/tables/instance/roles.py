"""Decides by their content which tables hold the customers, the depot, the orders and the travel.

Where several could have one role, the sheet that is named after the role gets it. Without such a
sheet, the file is refused.

A *squashed* text has only its letters and digits, in lower case and without accents. `SITE_KEYS`
are the keys of windows, service times and positions. A table of trips has a `km_per_unit` only if
it holds distances.

A *key*, such as "id", says what a column holds, and `table.has` asks whether there is a column for
each given key. "ready" and "due" are the ends of a window. A `Directory` finds a node by its id.
"""

from collections.abc import Sequence
from dataclasses import replace
from typing import TypeVar

from convrptw.errors import InputError
from convrptw.formats.options import NO_COLUMN, ReadOptions
from convrptw.formats.suggestions import RefusalError, Suggestion, ignoring, plain_spelling
from convrptw.formats.tables.cells.directory import Directory
from convrptw.formats.tables.cells.sheet import Cell, Sheet, Sheets
from convrptw.formats.tables.cells.words import (
    DEPOT_WORDS,
    NO_AMOUNT,
    is_called,
    quoted,
    squashed,
    squashed_text,
)
from convrptw.formats.tables.guesses.cross_references import (
    likely_trip_columns,
    naming_columns,
    which_is_time,
    with_customer_column,
)
from convrptw.formats.tables.guesses.likely_columns import likely_columns
from convrptw.formats.tables.guesses.missing_columns import likely_orders
from convrptw.formats.tables.guesses.samples import CellSample
from convrptw.formats.tables.meanings.headings import SITE_KEYS
from convrptw.formats.tables.meanings.table import InputTable, TableContext, Tables
from convrptw.formats.tables.meanings.table_parts import window_keys
from convrptw.formats.tables.meanings.table_search import find_tables, likeliest_tables
from convrptw.formats.tables.meanings.trips import TripList, Trips, find_matrix, find_trip_list

_Candidate = TypeVar("_Candidate", InputTable, Trips)
_IN_NAMES_OF_TRAVEL_SHEETS = ("matri", "travel", "distan", "duration", "drivetime", "drivingtime")


def tables_but_plans(sheets: Sheets, context: TableContext) -> Tables:
    """Return the tables on the sheets, but for plans that are kept in the same workbook."""
    tables = find_tables(sheets, context)
    # A plan is known by its columns of drivers and stop numbers, and by having no service times.
    return [table for table in tables if table.has("service") or not table.has("driver", "stop")]


def find_depot_table(tables: Tables) -> InputTable | None:
    """Return the table on a sheet called Depot, or one of a single row that `depot` names."""
    for table in tables:
        is_named = is_called(table.sheet.name, table.options.depot) and len(table.rows) == 1
        if is_named or squashed(table.sheet.name) in DEPOT_WORDS:
            return table
    return None


def find_customer_table(tables: Tables) -> InputTable | None:
    """Return the table that says most about sites. Beside a matrix, their ids are enough."""
    tables = [table for table in tables if not _runs_between_places(table)]
    key_counts = {table: sum(map(table.has, ("id", *SITE_KEYS))) for table in tables}
    detailed = [table for table in tables if key_counts[table] > 1]
    # Windows by day or by order do not make a table that of the customers, if another one can be.
    without_days = [each for each in detailed if not (each.names_days_by_row or each.daily_times)]
    if any(table.position_keys or _lists_the_depot(table) for table in without_days):
        detailed = [table for table in detailed if table in without_days or table.position_keys]
    likely = (
        [table for table in detailed if table.has("id")]
        or list(filter(_lists_the_depot, tables))
        or detailed
        or [table for table in tables if table.has_orders]
    )
    most = max(map(key_counts.__getitem__, likely), default=0)
    return _only_one([table for table in likely if key_counts[table] == most], "customers")


def _runs_between_places(table: InputTable) -> bool:
    """Return whether its "from" and "to" name places, as in a list of trips, and not times."""
    if table.has("id") or not table.has("ready", "due"):
        return False
    return not any(end.holds_times for end in table.first_for("ready", "due"))


def _lists_the_depot(table: InputTable) -> bool:
    """Return whether the depot is among its ids, but not also along its top as in a matrix."""

    def has_depot(cells: Sequence[Cell]) -> bool:
        return any(squashed_text(cell) in (*DEPOT_WORDS, "0") for cell in cells)

    return has_depot(table.cells_for("id")) and not has_depot(table.headings)


def find_all_trips(sheets: Sheets, directory: Directory, context: TableContext) -> list[Trips]:
    """Return each matrix and list of trips. Without any, refuse a sheet that was meant as one."""
    found: list[Trips] = []
    # A sheet is *promised* if its name or the option `travel_path` says that it holds trips. The
    # misfits are the promised sheets in which none are found.
    misfits = []
    travel_path = context.options.travel_path
    for sheet in sheets:
        name = squashed(sheet.name)
        is_promised = travel_path or any(word in name for word in _IN_NAMES_OF_TRAVEL_SHEETS)
        matrix = find_matrix(sheet, directory, len(directory.names))
        # These are the ids along the matrix's top. `side` is the column with the ids of its rows.
        top = sheet.rows[matrix.header][matrix.side + 1 :] if matrix else []
        if trip_list := find_trip_list(sheet, directory, context):
            found.append(trip_list)
        # Orders on numbered days resemble a matrix of numbered customers, but lack the depot.
        elif matrix and (is_promised or (0 in map(directory.find, top) and "order" not in name)):
            found.append(matrix)
        elif is_promised and sheet.filled_rows:
            misfits.append(sheet)
    if found:
        return found

    # `likeliest_tables` guesses at a sheet's table even if its headings are not understood.
    for table in likeliest_tables(sheets, context):
        if not table.is_matrix and (likely := likely_trip_columns(table, directory)):
            raise table.error(
                "this looks like a list of trips, but its headings are not from, to and minutes; "
                f"name them with {' '.join(map(str, likely))}",
                *likely,
            )
    expected = (
        "expected a matrix with the ids of the depot and the customers along its top and down its "
        "side, or the columns from, to and minutes"
    )
    for sheet in misfits:
        first_row = sheet.rows[sheet.filled_rows[0]]
        raise sheet.error(f"{expected}; it begins with {quoted(first_row, most=5)}")
    if travel_path:
        raise InputError(f"{travel_path}: {expected}")
    return []


def trips_to_use(found: list[Trips], options: ReadOptions) -> list[Trips]:
    """Return the trips that give the travel, times if possible, and any distances beside them."""
    distances = [trips for trips in found if trips.km_per_unit]
    chosen = _only_one([trips for trips in found if not trips.km_per_unit] or found, "travel")
    if not chosen:
        return []
    if isinstance(chosen, TripList) and (own_distances := chosen.distances()):
        distances = [own_distances]
    distance_unit = options.unit("distance")
    unit = options.unit("travel") or (distance_unit if chosen.km_per_unit else "")
    chosen = replace(chosen, given_unit=unit)
    if chosen.km_per_unit or len(distances) != 1:
        return [chosen]
    return [chosen, replace(distances[0], given_unit=distance_unit)]


def find_order_tables(customers: InputTable, sheets: Sheets, directory: Directory) -> Tables:
    """Return the table of orders, followed by the customers' if that has orders by day as well."""
    context = customers.context
    orders_path = customers.options.orders_path
    # This is true if the user's settings say that there is no column of quantities. The orders are
    # then *calls*, which are visits without load.
    has_no_quantity = customers.options.has_no_column("quantity")
    has_own_orders = customers.has_orders or customers.has("visit_days")
    others = [table for table in tables_but_plans(sheets, context) if table.has_orders]
    if not others and (orders_path or not has_own_orders):  # then any heading will do for the id
        # `naming_columns` finds the columns whose cells are ids of customers.
        others = [t for t in likeliest_tables(sheets, context) if naming_columns(t, directory)]
    others = [table for each in others if (table := with_customer_column(each, directory))]
    with_calls = [table for table in others if has_no_quantity and table.names_days_by_row]
    separate = _only_one([table for table in others if table.has_orders] or with_calls, "orders")

    if orders_path:
        if separate:
            return [separate]
    elif separate and squashed(customers.sheet.name) != "orders":
        return [separate, customers] if _has_amounts_by_day(customers) else [separate]
    elif has_own_orders or (not others and _lists_only_calls(customers)):
        return [customers]
    # No orders were found. Each guess is a list of settings that would read one table as orders,
    # and the one that names the most real columns is suggested.
    guesses = map(likely_orders, [*others, customers])
    likely = max(guesses, key=lambda each: sum(one.value != NO_COLUMN for one in each))
    if has_no_quantity and not (orders_path or likely):
        return [customers]
    raise RefusalError(
        f"{orders_path or customers.sheet}: no orders found: give an id column with "
        "one column per day (instance.columns.days=[A,B]), or with a day and a quantity; "
        "name a separate file with instance.orders_path",
        *likely,
    )


def _has_amounts_by_day(table: InputTable) -> bool:
    columns = table.all_for("quantity") if table.has("day", "quantity") else table.day_columns
    return any(cell not in NO_AMOUNT for column in columns for cell in column.cells)


def _lists_only_calls(table: InputTable) -> bool:
    """Return whether it has the days or the number of visits, and nothing like their amounts."""
    return table.has_any("day", "frequency") and not likely_columns(table, ["quantity"])


def is_side_table(table: InputTable) -> bool:
    """Return whether it gives the customers' hours by day, or says who may serve them."""
    if not table.has("id") or table.has_orders or table.has("driver", "day"):
        return False
    ends = table.first_for(*window_keys(table)) if table.names_days_by_row else []
    has_hours = bool(table.daily_times) or any(end.holds_times for end in ends)
    return has_hours or table.has_any("allowed", "barred")


def _only_one(candidates: Sequence[_Candidate], role: str) -> _Candidate | None:
    """Return the only candidate, or the one whose sheet is named `role`. Refuse any other tie."""
    named = [each for each in candidates if squashed(each.sheet.name) == role]
    if len(candidates) > 1 and len(named) != 1:
        sheets = [each.sheet for each in candidates]
        raise RefusalError(
            f"both {sheets[0]} and {sheets[1]} could hold the {role}; "
            f"join them into one table, or name the right one {role!r}",
            _likely_way_out(sheets, role),
        )
    return next(iter(named or candidates), None)


def _likely_way_out(sheets: Sheets, role: str) -> Suggestion:
    """Suggest a setting that leaves only one of the sheets for the role."""
    smallest = min(sheets, key=lambda sheet: len(sheet.filled_rows))
    if role == "customers" and len(smallest.filled_rows) == 2:
        name = plain_spelling(smallest.name)
        return Suggestion("depot", name, "a guess, as this sheet has just one place")
    if role != "travel" and len(sheets) > 2:
        names = [plain_spelling(sheet.name) for sheet in sheets]
        return Suggestion("columns.days", names, "a guess that each of these sheets holds one day")
    # Two sheets of trips are probably times and distances. `which_is_time` guesses from the ratio
    # of their sums which holds the times, and returns 0 or 1. The other is to be ignored.
    kept = which_is_time(*map(_sum_of_first_trips, sheets[:2])) if role == "travel" else 0
    reason = f"a guess that {sheets[kept].name!r} is the one to use for the {role}"
    return ignoring(sheets[1 - kept].name, reason)


def _sum_of_first_trips(sheet: Sheet) -> float:
    """Add up the last cell of the first rows below the header, as a sample of the trips."""
    return sum(CellSample([sheet.rows[row][-1] for row in sheet.filled_rows[1:20]]).figures)
