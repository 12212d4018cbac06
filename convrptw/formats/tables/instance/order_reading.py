"""Reads the orders in whichever layout their table has, and checks what holds for all layouts.

A table has a row for each order (`orders_by_row`), or else a row for each customer with a column
for each day (`orders_by_column`). It may be the customers' own table.

`report` records a problem, for which the file is refused once all have been gathered. `warn` and
`remark` only log.

A *call* is a visit without load. A *key*, such as "id", says what a column holds.
`table.candidates` has the columns for each key, and "visit_days" is the key for lists of days like
"Mon Wed". `options.heading(KEY)` is the user's setting `columns.KEY`. `capacities` has the labels
of the stated capacities by kind of load, which help to tell the columns that are loads.
"""

import numpy as np

from convrptw.errors import InputError
from convrptw.formats.suggestions import warn
from convrptw.formats.tables.cells.messages import remark
from convrptw.formats.tables.cells.words import quoted
from convrptw.formats.tables.instance.customers import Customers
from convrptw.formats.tables.instance.orders import Orders
from convrptw.formats.tables.instance.orders_by_column import has_ticks, read_by_column
from convrptw.formats.tables.instance.orders_by_row import read_by_row
from convrptw.formats.tables.instance.visit_patterns import (
    check_unread_frequencies,
    read_alternatives,
    read_frequencies,
)
from convrptw.formats.tables.meanings.load_kinds import UNNAMED_KIND
from convrptw.formats.tables.meanings.loads import (
    CapacityLabels,
    LoadColumns,
    loads_by_day,
    loads_by_row,
)
from convrptw.formats.tables.meanings.table import InputTable, Tables
from convrptw.formats.tables.meanings.table_parts import use_columns


def read_orders(tables: Tables, customers: Customers, capacities: CapacityLabels) -> Orders:
    """Read the first table of orders.

    A second one is the customers' own. It may only repeat one kind of load, as a pivot table would.
    """
    orders, *rivals = (_read_table(table, customers, capacities) for table in tables)
    for rival in rivals:
        # `pivoted(k)` gives the amounts of the k-th kind of load by weekday and node.
        if rival.pivoted(0) not in map(orders.pivoted, range(len(orders.loads))):
            days = quoted(rival.day_names or [each.heading for each in rival.table.day_columns])
            raise InputError(
                f"both {orders.table.sheet} and {rival.table.sheet} ({days}) hold "
                "orders; keep them all in one, or choose a file with instance.orders_path"
            )
    return orders


def _read_table(table: InputTable, customers: Customers, capacities: CapacityLabels) -> Orders:
    """Tell the table's layout and its kinds of load, and read its orders."""
    options = table.options
    # A table with no amounts and no column for each day (`has_orders` is false) may still list each
    # row's days, as in "Mon Wed". That column then becomes its column of days, unless the user has
    # named one with `columns.day`.
    has_named_day_column = options.heading("day") and table.has("day")
    if not table.has_orders and table.has("visit_days") and not has_named_day_column:
        table.candidates["day"] = table.all_for("visit_days")  # these are calls without load
    # With `columns.days`, the user has listed a column for each day, which settles the layout.
    is_by_row = table.has_row_per_order and not options.heading("days")
    # `column` and `use_columns` claim these columns, so that they are not taken for loads. `column`
    # also refuses a table that lacks one.
    table.column("id")
    use_columns([table.column("day")] if is_by_row else table.day_columns)
    if table.day_columns and not is_by_row:
        loads = loads_by_day(table, capacities)
    elif table.has("quantity"):
        loads = loads_by_row(table, capacities)
    else:
        # A table without amounts gets one kind of load, which has no name and no columns.
        loads = [LoadColumns(UNNAMED_KIND, [])]

    orders = Orders(table, loads, customers)
    are_ticks = not is_by_row and len(loads) == 1 and has_ticks(table, orders.nodes)
    has_amounts_by_day = bool(table.day_columns) and not (is_by_row or are_ticks)
    may_choose = options.days is None  # with `instance.days`, the days are drawn at random
    if may_choose:
        read_frequencies(orders, has_amounts_by_day)
        for column in table.first_for("day" if is_by_row else "visit_days"):
            read_alternatives(orders, column)
    if is_by_row or (not table.day_columns and any(row.frequency for row in orders.rows)):
        read_by_row(orders)
    else:
        read_by_column(orders, capacities, are_ticks)
    orders.finish()

    if may_choose:
        check_unread_frequencies(orders, has_amounts_by_day)
    # Node 0 is the depot. Only the first of its orders is reported.
    for day in np.flatnonzero(orders.visits[0])[:1]:
        when = f", as on {orders.day_names[day]}" if orders.day_names else ""
        table.context.problems.add(f"{orders.origins[0, day]}: the depot cannot have orders{when}")
    if orders.calls.any() and not orders.demand.any():
        tell = warn if capacities else remark
        tell(f"{table.sheet} has no amounts, so every visit is a call without load")
    return orders
