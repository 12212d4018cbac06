"""Which sheet holds the customers, which the orders and which the travel, by their content."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import TypeVar

from convrptw.errors import InputError
from convrptw.formats.options import NO_COLUMN, ReadOptions
from convrptw.formats.suggestions import (
    RefusalError,
    Suggestion,
    ignoring,
    plain_spelling,
)
from convrptw.formats.tables.columns import Column
from convrptw.formats.tables.cross_references import (
    likely_trip_columns,
    naming_columns,
    which_is_time,
    with_customer_column,
)
from convrptw.formats.tables.matrix import Matrix
from convrptw.formats.tables.missing import likely_orders, lists_only_calls
from convrptw.formats.tables.orders import has_orders
from convrptw.formats.tables.pairs import Pairs
from convrptw.formats.tables.sheet import Cell, Sheet
from convrptw.formats.tables.sites import SITE_KEYS, position_keys, window_keys
from convrptw.formats.tables.table import Table
from convrptw.formats.tables.travel import Trips
from convrptw.formats.tables.words import (
    DEPOT_WORDS,
    NOTHING,
    Directory,
    is_called,
    quoted,
    squashed,
    text_of,
)

_Part = TypeVar("_Part", Table, Trips)
_KEYS_OF_PLANS = ("driver", "stop")
_TRAVEL_WORDS = ("matri", "travel", "distan", "duration", "drivetime", "drivingtime")


def tables_in(sheets: Sequence[Sheet], options: ReadOptions) -> list[Table]:
    """All but plans, which may be kept in the same workbook."""
    tables = (Table.find(sheet, options) for sheet in sheets)
    return [t for t in tables if t and not (t.has("driver", "stop") and not t.has("service"))]


def depot_table(tables: list[Table], options: ReadOptions) -> Table | None:
    """A sheet that is called Depot, or one of a single row that the setting `depot` names."""
    for table in tables:
        is_named = is_called(table.sheet.name, str(options.depot)) and len(table.rows_below) == 1
        if is_named or squashed(table.sheet.name) in DEPOT_WORDS:
            return table
    return None


def customer_table(tables: list[Table]) -> Table | None:
    """That with the most details of sites. Beside a matrix, their ids are enough."""
    tables = [table for table in tables if not _runs_between_places(table)]
    counts = {table: sum(map(table.has, SITE_KEYS)) + table.has("id") for table in tables}
    detailed = [table for table in tables if counts[table] > 1]
    # Windows by day or by order do not make a table that of the customers.
    daily = [t for t in detailed if (t.has("day") or t.has("visit_days") or t.daily_times)]
    if any(position_keys(table) or _lists_the_depot(table) for table in set(detailed) - {*daily}):
        detailed = [table for table in detailed if table not in daily or position_keys(table)]
    likely = (
        [table for table in detailed if table.has("id")]
        or list(filter(_lists_the_depot, tables))
        or detailed
        or list(filter(has_orders, tables))
    )
    most = max((counts[table] for table in likely), default=0)
    return _only([table for table in likely if counts[table] == most], "customers")


def _runs_between_places(table: Table) -> bool:
    """Whether its "from" and "to" name places, as in a list of trips, and not times."""
    if table.has("id") or not table.has("ready", "due"):
        return False
    return not any(table.holds_times(table.candidates[key][0]) for key in ("ready", "due"))


def _lists_the_depot(table: Table) -> bool:
    """Down its side, but not along its top as a matrix does."""

    def has_depot(cells: Sequence[Cell]) -> bool:
        return any(squashed(text_of(cell)) in (*DEPOT_WORDS, "0") for cell in cells)

    ids = table.cells_under(table.candidates["id"][0]) if table.has("id") else []
    return has_depot(ids) and not has_depot(table.headings)


def find_trips(
    sheets: Sequence[Sheet], directory: Directory, options: ReadOptions
) -> tuple[Trips | None, Trips | None, list[Sheet]]:
    """The travel to use, times before distances; its distances; and all the sheets with travel."""
    found: list[Trips] = []
    misfits, nodes = [], len(directory.names)
    for sheet in sheets:
        name = squashed(sheet.name)
        promised = bool(options.travel_path) or any(word in name for word in _TRAVEL_WORDS)
        matrix = Matrix.find(sheet, directory, nodes)
        # Orders on numbered days can resemble a matrix of numbered customers, but for the depot.
        top = sheet.rows[matrix.header][matrix.side + 1 :] if matrix else []
        if pairs := Pairs.find(sheet, directory, options):
            found.append(pairs)
        elif matrix and (promised or (0 in map(directory.find, top) and "order" not in name)):
            found.append(matrix)
        elif promised and sheet.filled_rows():
            misfits.append(sheet)
    tables = () if found else filter(None, (Table.likeliest(sheet, options) for sheet in sheets))
    for table in (table for table in tables if not table.is_matrix):
        if likely := likely_trip_columns(table, directory):
            raise RefusalError(
                f"{table.place()}: this looks like a list of trips, but its headings are not from, "
                f"to and minutes; name them with {' '.join(map(str, likely))}",
                *likely,
            )
    if not found and (misfits or options.travel_path):
        first = [cell for sheet in misfits[:1] for cell in sheet.rows[sheet.filled_rows()[0]]]
        begins = f"; it begins with {quoted(first, most=5)}" if first else ""
        raise InputError(
            f"{misfits[0].source if misfits else options.travel_path}: expected a matrix with "
            "the ids of the depot and the customers along its top and down its side, "
            f"or the columns from, to and minutes{begins}"
        )
    chosen = _only([trips for trips in found if not trips.km_per_unit] or found, "travel")
    lengths = [trips for trips in found if trips.km_per_unit]
    if isinstance(chosen, Pairs) and (beside := chosen.distances()):
        lengths = [beside]
    if chosen:
        unit = options.unit("travel") or (options.unit("distance") if chosen.km_per_unit else "")
        chosen = replace(chosen, given_unit=unit)
    beside_times = chosen and not chosen.km_per_unit and len(lengths) == 1
    distances = replace(lengths[0], given_unit=options.unit("distance")) if beside_times else None
    return chosen, distances, [trips.sheet for trips in found]


def order_tables(customers: Table, sheets: Sequence[Sheet], directory: Directory) -> list[Table]:
    """The table of orders; and then the customers' own, if that has orders by day as well."""
    options = customers.options
    has_own = has_orders(customers) or customers.has("visit_days")
    others = [table for table in tables_in(sheets, options) if has_orders(table)]
    if not others and (options.orders_path or not has_own):  # then any heading will do for the id
        others = list(filter(None, (Table.likeliest(sheet, options) for sheet in sheets)))
        others = [table for table in others if naming_columns(table, directory)]
    others = list(filter(None, (with_customer_column(table, directory) for table in others)))
    calls = [table for table in others if table.has("day") or table.has("visit_days")]
    calls = calls if options.has_no_column("quantity") else []
    separate = _only([table for table in others if has_orders(table)] or calls, "orders")
    if separate and (options.orders_path or squashed(customers.sheet.name) != "orders"):
        amounts = customers.day_columns
        if customers.has("day", "quantity"):
            amounts = customers.candidates["quantity"]
        cells = (cell for column in amounts for cell in customers.cells_under(column))
        rival = not options.orders_path and any(cell not in (*NOTHING, 0, "0") for cell in cells)
        return [separate, customers] if rival else [separate]
    if not options.orders_path and (has_own or (not others and lists_only_calls(customers))):
        return [customers]
    guesses = (likely_orders(table) for table in [*others, customers])
    likely = max(guesses, key=lambda each: sum(one.value != NO_COLUMN for one in each))
    if not options.orders_path and options.has_no_column("quantity") and not likely:
        return [customers]
    raise RefusalError(
        f"{options.orders_path or customers.sheet.source}: no orders found: give an id column with "
        "one column per day (instance.columns.days=[A,B]), or with a day and a quantity; "
        "name a separate file with instance.orders_path",
        *likely,
    )


def side_tables(others: list[Table]) -> list[Table]:
    """Those that say more about the customers: their hours by day, or who may serve them."""

    def has_hours(table: Table) -> bool:
        by_row = table.has("day") or table.has("visit_days")
        ends = [table.candidates[key][0] for key in window_keys(table) if table.has(key)]
        return bool(table.daily_times) or (by_row and any(map(table.holds_times, ends)))

    return [
        table
        for table in others
        if table.has("id") and not has_orders(table) and not table.has("driver", "day")
        if has_hours(table) or table.has("allowed") or table.has("barred")
    ]


def require_mapped_columns(sheets: Sequence[Sheet], path: str | Path, options: ReadOptions) -> None:
    mapped = [
        (key, heading)
        for key, given in (options.columns or {}).items()
        if key not in _KEYS_OF_PLANS and not options.has_no_column(key)
        for heading in (given if isinstance(given, list | tuple) else [given])
        if heading is not None
    ]
    finders = (Table.find, Table.likeliest) if mapped else ()
    tables = filter(None, (find(sheet, options) for sheet in sheets for find in finders))
    headings = {squashed(heading) for table in tables for heading in table.headings}
    for key, heading in mapped:
        if squashed(str(heading)) not in headings:
            raise InputError(f"{path}: there is no column {heading!r} (columns.{key})")


def _only(parts: Sequence[_Part], role: str) -> _Part | None:
    """The one candidate for a role, or the one among several that is named after it."""
    named = [part for part in parts if squashed(part.sheet.name) == role]
    if len(parts) > 1 and len(named) != 1:
        raise RefusalError(
            f"both {parts[0].sheet.source} and {parts[1].sheet.source} could hold the {role}; "
            f"join them into one table, or name the right one {role!r}",
            _likely_choice([part.sheet for part in parts], role),
        )
    return next(iter(named or parts), None)


def _likely_choice(sheets: list[Sheet], role: str) -> Suggestion:
    smallest = min(sheets, key=lambda sheet: len(sheet.filled_rows()))
    if role == "customers" and len(smallest.filled_rows()) == 2:
        return Suggestion(
            "depot", plain_spelling(smallest.name), "a guess, as this sheet has just one place"
        )
    if role != "travel" and len(sheets) > 2:
        names = [plain_spelling(sheet.name) for sheet in sheets]
        return Suggestion("columns.days", names, "a guess that each of these sheets holds one day")
    kept = which_is_time(*map(_sum_of_first_trips, sheets[:2])) if role == "travel" else 0
    reason = f"a guess that {sheets[kept].name!r} is the one to use for the {role}"
    return ignoring(sheets[1 - kept].name, reason)


def _sum_of_first_trips(sheet: Sheet) -> float:
    cells = [sheet.rows[row][-1] for row in sheet.filled_rows()[1:20]]
    return sum(Column(-1, "", cells).figures)
