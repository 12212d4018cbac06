"""Which sheet holds the customers, which the orders and which the travel, by their content."""

from collections.abc import Sequence
from pathlib import Path
from typing import TypeVar

from convrptw.errors import InputError
from convrptw.formats.options import ReadOptions
from convrptw.formats.tables.matrix import Matrix
from convrptw.formats.tables.orders import has_orders
from convrptw.formats.tables.pairs import Pairs
from convrptw.formats.tables.sheet import Cell, Sheet
from convrptw.formats.tables.sites import GLOBE, PLANE, SITE_KEYS, window_keys
from convrptw.formats.tables.table import Table
from convrptw.formats.tables.topics import SOME_RULE, is_descriptive, topic_of
from convrptw.formats.tables.travel import Trips
from convrptw.formats.tables.values import looks_numeric
from convrptw.formats.tables.words import DEPOT_WORDS, NOTHING, Directory, quoted, squashed, text_of

_Part = TypeVar("_Part", Table, Trips)
_TRAVEL_WORDS = ("matri", "travel", "distan", "duration", "drivetime", "drivingtime")


def tables_in(sheets: Sequence[Sheet], options: ReadOptions) -> list[Table]:
    """All but plans, which may be kept in the same workbook."""
    tables = (Table.find(sheet, options) for sheet in sheets)
    return [t for t in tables if t and not (t.has("driver", "stop") and not t.has("service"))]


def customer_table(tables: list[Table]) -> Table | None:
    """That with the most details of sites. Beside a matrix, their ids are enough."""
    counts = {table: sum(map(table.has, SITE_KEYS)) + table.has("id") for table in tables}
    detailed = [table for table in tables if counts[table] > 1]
    # Windows by day or by order do not make a table that of the customers.
    daily = [t for t in detailed if (t.has("day") or t.has("visit_days") or t.daily_times)]
    if any(_has_positions(table) or _lists_the_depot(table) for table in set(detailed) - {*daily}):
        detailed = [table for table in detailed if table not in daily or _has_positions(table)]
    likely = (
        [table for table in detailed if table.has("id")]
        or list(filter(_lists_the_depot, tables))
        or detailed
        or list(filter(has_orders, tables))
    )
    most = max((counts[table] for table in likely), default=0)
    return _only([table for table in likely if counts[table] == most], "customers")


def _has_positions(table: Table) -> bool:
    return any(map(table.has, (*PLANE, *GLOBE)))


def _lists_the_depot(table: Table) -> bool:
    """Down its side, but not along its top as a matrix does."""

    def has_depot(cells: Sequence[Cell]) -> bool:
        return any(squashed(text_of(cell)) in (*DEPOT_WORDS, "0") for cell in cells)

    ids = table.cells_under(table.candidates["id"][0]) if table.has("id") else []
    return has_depot(ids) and not has_depot(table.headings)


def require_columns(table: Table, alone: bool, is_depot: bool = False) -> None:
    """Name all that is missing at once. `alone` says that no other table could make up for it.

    Windows and service times are optional, unless a column of unknown figures could hold them.
    """
    optional = (*window_keys(table), *(() if is_depot else ("service",)))
    groups = [
        [] if is_depot or table.has("id") else ["id"],
        [] if not alone or _has_positions(table) else [*PLANE],
        [key for key in optional if not table.has(key)],
        [] if not alone or table.has("quantity") or table.day_columns else ["quantity"],
    ]
    ids, places, times, orders = groups
    if ids or (places and orders) or (times and _has_unknown_figures(table)):
        advice = " (blank, for no window or service time)" if times else ""
        raise table.lacking([key for group in groups for key in group], advice)


def _has_unknown_figures(table: Table) -> bool:
    known = {column for columns in table.candidates.values() for column in columns}
    known.update(column for day in table.daily_times.values() for column in day.values())
    return any(
        any(map(looks_numeric, table.cells_under(column)))
        for column, heading in enumerate(table.headings[:100])
        if heading and column not in known and column not in table.day_columns
        if topic_of(heading) in (None, SOME_RULE) and not is_descriptive(heading)
    )


def find_trips(
    sheets: Sequence[Sheet], directory: Directory, nodes: int, options: ReadOptions
) -> tuple[Trips | None, Trips | None, list[Sheet]]:
    """The travel to use, times before distances; its distances; and all the sheets with travel."""
    found: list[Trips] = []
    misfits = []
    for sheet in sheets:
        name = squashed(sheet.name)
        promised = bool(options.travel_path) or any(word in name for word in _TRAVEL_WORDS)
        matrix = Matrix.find(sheet, directory, nodes)
        # Orders on numbered days can resemble a matrix of numbered customers, but for the depot.
        top = sheet.rows[matrix.header][matrix.side + 1 :] if matrix else []
        if pairs := Pairs.find(sheet, directory):
            found.append(pairs)
        elif matrix and (promised or (0 in map(directory.find, top) and "order" not in name)):
            found.append(matrix)
        elif promised and sheet.filled_rows():
            misfits.append(sheet)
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
    return chosen, lengths[0] if len(lengths) == 1 else None, [trips.sheet for trips in found]


def order_tables(customers: Table, others: list[Table], options: ReadOptions) -> list[Table]:
    """The table of orders; and then the customers' own, if that has orders by day as well."""
    separate = _only([table for table in others if has_orders(table)], "orders")
    if separate and (options.orders_path or squashed(customers.sheet.name) != "orders"):
        amounts = customers.day_columns
        if customers.has("day", "quantity"):
            amounts = customers.candidates["quantity"]
        cells = (cell for column in amounts for cell in customers.cells_under(column))
        rival = not options.orders_path and any(cell not in (*NOTHING, 0, "0") for cell in cells)
        return [separate, customers] if rival else [separate]
    if (has_orders(customers) or customers.has("visit_days")) and not options.orders_path:
        return [customers]
    raise InputError(
        f"{options.orders_path or customers.sheet.source}: no orders found: give an id column with "
        "one column per day (instance.columns.days=[A,B]), or with a date and a quantity "
        "(instance.columns.day, .quantity); name a separate file with instance.orders_path"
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


def require_mapped_columns(tables: list[Table], path: str | Path, options: ReadOptions) -> None:
    headings = {squashed(heading) for table in tables for heading in table.headings}
    for key, mapped in (options.columns or {}).items():
        for heading in mapped if isinstance(mapped, list | tuple) else [mapped]:
            of_plans = key in ("driver", "stop")
            if heading is not None and not of_plans and squashed(str(heading)) not in headings:
                raise InputError(f"{path}: there is no column {heading!r} (columns.{key})")


def _only(parts: Sequence[_Part], role: str) -> _Part | None:
    """The one candidate for a role, or the one among several that is named after it."""
    named = [part for part in parts if squashed(part.sheet.name) == role]
    if len(parts) > 1 and len(named) != 1:
        raise InputError(
            f"both {parts[0].sheet.source} and {parts[1].sheet.source} could hold the {role}; "
            f"join them into one table, or name the right one {role!r}"
        )
    return next(iter(named or parts), None)
