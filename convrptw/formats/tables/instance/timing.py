"""Works out the window and the service time of each node on each day.

A customer's own row gives its usual ones. An *override* replaces them on some days. It comes from
columns like "Sat opens", from a table of hours, or from the row of an order, which prevails over
the other two. Several orders of one customer and day share one visit. An override is a `RowOnDays`
whose `columns` hold the times.

A *site* is the table row of the depot or of a customer. The depot's comes first. `report` records a
problem, for which the file is refused once all have been gathered. `warn` and `remark` only log.

Times are in minutes, and `DAY` is 24 hours. The keys "ready" and "due" are a window's opening and
closing. A *linked* table is one whose rows have been matched with nodes, and the customers' own is
among them. The `Horizon` has the planned days, and its `find` returns those that a cell means. `not
row.node` tests for the depot, which is node 0.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from convrptw.errors import InputError
from convrptw.formats.options import ReadOptions
from convrptw.formats.problems import warn_of_first
from convrptw.formats.tables.cells.times import DAY, DatedTime, dated_time
from convrptw.formats.tables.cells.words import NOTHING, squashed_text
from convrptw.formats.tables.instance.customers import Customers, with_row_names
from convrptw.formats.tables.instance.orders import Horizon, Orders, RowOnDays
from convrptw.formats.tables.instance.roster import Roster, hours_row, read_drivers
from convrptw.formats.tables.instance.windows import StatedWindows, read_windows
from convrptw.formats.tables.meanings.table import CLOSED, InputTable
from convrptw.formats.tables.meanings.table_parts import TableRow, window_keys
from convrptw.formats.tables.travel.sites import Sites
from convrptw.model.instance import Floats
from convrptw.model.roster import Driver

_Visit = tuple[int, int, bool]  # the node, the day, and whether it is an order that overrides


@dataclass(frozen=True)
class TablesTiming:
    windows: StatedWindows
    ready: Floats  # by node and day, as are `due` and `service`
    due: Floats  # infinite if the depot never closes
    service: Floats
    drivers: list[Driver]  # they are read here, because their hours are read with the windows


def read_timing(
    customers: Customers, orders: Orders, entries: Roster, options: ReadOptions
) -> TablesTiming:
    """Read all the times in the tables, and apply the option `window_rule` to them."""
    horizon = orders.horizon
    overrides = _find_overrides(customers, orders)
    depot, *others = customers.sites
    usual_rows = [_row_with_depot_hours(depot, overrides), *others]
    windows = read_windows(usual_rows, [*overrides, *map(hours_row, entries)], options)
    # `of_others` has a window for each row of the second list above, with infinity for a blank end.
    override_windows, driver_hours = np.split(windows.of_others, [len(overrides)])
    for override in overrides:
        _require_fitting_dates(override, horizon)
    ends = _windows_by_day(customers, windows.of_sites, overrides, override_windows, horizon)
    ready, due = np.moveaxis(ends, 2, 0)
    service = _service_by_day(customers.sites, overrides, horizon, options)

    # In the model, a window bounds only the start of a visit. The other rules are turned into that.
    # The rules apply only to windows that close and that differ from the depot's, `ends[0]`.
    has_own_window = (ends != ends[0]).any(axis=2) & np.isfinite(due)
    if options.window_rule == "appointment":
        service = np.where(has_own_window, due - ready, service)
        due = np.where(has_own_window, ready, due)
    elif options.window_rule == "finish":
        due = np.where(has_own_window, due - service, due)

    drivers = []
    for entry, hours in zip(entries, driver_hours.tolist()):
        drivers += read_drivers(entry, hours, horizon, options, windows.has_clock_times)
    return TablesTiming(windows, ready, due, service, drivers)


def _find_overrides(customers: Customers, orders: Orders) -> list[RowOnDays]:
    """Return the overrides that state a time, with those of orders last so that they prevail."""
    found = []
    for table in customers.linked:
        for row in _possible_overrides(table, customers, orders):
            cells = row.take_all(row.columns or {})
            if any(squashed_text(cell) in CLOSED for cell in cells):
                # `patterns_by_customer` avoids these days, and reports any order left on one.
                orders.closed |= {(row.node, day): row for day in row.days}
            elif any(cell not in NOTHING for cell in cells):
                found.append(row)
    return sorted(found, key=lambda override: override.is_order)


def _possible_overrides(
    table: InputTable, customers: Customers, orders: Orders
) -> Iterator[RowOnDays]:
    """Yield an override for each row and day of a linked table, even if its cells are blank."""
    # `daily_times` has, by day and then by key, the columns like "Sat opens" and "Sat closes".
    for day, columns in table.daily_times.items():
        # A heading whose day cannot be understood is reported at the first of its columns.
        with next(iter(columns.values())).reporting_errors():
            days = orders.horizon.find(day)
            yield from (
                RowOnDays(**vars(row), days=days) for row in customers.rows_in(table, columns)
            )

    # The plain columns of times are overrides too, if the table has several rows for a customer.
    is_own = table is customers.table
    is_orders = table is orders.table
    if is_own and not (is_orders and (table.has("day") or table.repeats_customers)):
        return
    columns = {
        key: table.column(key)
        for key in filter(table.has, [*window_keys(table), "service"])
        if is_own or table.all_for(key)[0].holds_times
    }
    if not columns:
        return
    if is_orders:
        rows = [replace(row, columns=columns) for row in orders.rows if row.node]
        sites = customers.sites
        # `dated_time` reads a cell like "2026-03-02 08:00". It is false for a time without a date.
        if is_own and not any(dated_time(site.cell(key)) for site in sites for key in columns):
            # Only those customers count whose further rows do not just repeat their first's times.
            varying = {
                row.node
                for row in rows
                for key in columns
                if row.take(key) not in ("", sites[row.node].take(key))
            }
            rows = [row for row in rows if row.node in varying]
        yield from rows
    elif table.names_days_by_row:
        for row in customers.rows_in(table, columns):
            day_cell = table.column("day" if table.has("day") else "visit_days").at(row.row)
            with day_cell.reporting_errors():
                yield RowOnDays(**vars(row), days=orders.horizon.find(day_cell.take()))


def _row_with_depot_hours(depot: TableRow, overrides: list[RowOnDays]) -> TableRow:
    """Return the depot's own row, or if that has no window, the first override of its hours."""
    for row in [depot, *overrides]:
        if not row.node and any(row.cell(key) != "" for key in window_keys(row)):
            return row
    return depot


def _require_fitting_dates(row: RowOnDays, horizon: Horizon) -> None:
    """Report a window with dates if it begins on another day than its order, or lasts too long."""
    if ends := [end for key in ("ready", "due") if (end := dated_time(row.cell(key)))]:
        with row.reporting_errors():
            if set(row.days).difference(horizon.find(ends[0].date)):
                raise InputError("the date of its window is not its day")
            if not _are_within_a_day(ends[0], ends[-1], horizon):
                raise InputError(
                    "its window spans several days; to let the plan choose one, write the times "
                    "alone, and the days in a column 'possible days'"
                )


def _are_within_a_day(opens: DatedTime, closes: DatedTime, horizon: Horizon) -> bool:
    """Return whether a window closes on the date when it opens, or less than 24 hours later."""
    # `readings` gives a date's meaning under each allowed date order, day first or month first. Its
    # `rank` is the date's ordinal, so a difference of ranks counts the midnights in between.
    first = horizon.readings(opens.date)
    last = horizon.readings(closes.date)
    possible_nights = [last[order].rank - first[order].rank for order in first.keys() & last]
    passes_midnight = closes.minutes < opens.minutes
    # The bool is compared as a number. A window like 22:00-06:00 must span 1 midnight, and any
    # other must span 0, under at least one date order.
    return opens.date == closes.date or passes_midnight in possible_nights


def _windows_by_day(
    customers: Customers,
    usual: Floats,
    overrides: list[RowOnDays],
    stated: Floats,
    horizon: Horizon,
) -> Floats:
    """Return the windows as an array by node, day and end (0 for the opening, 1 for the closing).

    `usual` has each node's usual window. `stated` has each override's, with infinity for a blank
    end, which leaves that end as it was. The first override of a node and day replaces the usual
    window, and the first order replaces that in turn. Further orders narrow it to the time that
    they share. Any other disagreement is reported.
    """
    doubts = []
    ends = np.repeat(usual[:, None], len(horizon.names), axis=1)
    first_rows: dict[_Visit, TableRow] = {}
    for row, window in zip(overrides, stated):
        node = row.node
        reaches_beyond = window[0] < usual[node, 0] or usual[node, 1] < window[1] < np.inf
        if row.is_order and row.table is not customers.table and reaches_beyond:
            doubts.append(
                f"{row}: the order's window reaches beyond that of {row.id}, and replaces it"
            )
        # Here the window's date is the order's day. If `read_windows` has moved the window past
        # midnight, into the depot's night shift, the route would have left on the date before.
        if row.table.has_dated_windows and DAY <= window[0] < np.inf:
            row.report(
                "this window belongs to the night before its date; "
                "write the time alone, and the date of the departure in a column 'day'"
            )
        for day in row.days if np.isfinite(window).any() else ():
            first_row = first_rows.setdefault((node, day, row.is_order), row)
            old = ends[node, day]
            new = np.where(np.isinf(window), old, window)
            shared = max(new[0], old[0]), min(new[1], old[1])
            if (new == old).all():
                continue
            if not node:
                row.report("the depot's hours must be the same on every day")
            elif first_row is row:
                ends[node, day] = new
            elif row.is_order and shared[0] <= shared[1]:
                ends[node, day] = shared
            else:
                row.report(
                    f"{row.id} has another window in row {first_row.row_name}, "
                    "but several windows in a day are not supported"
                )
    warn_of_first(doubts)
    return ends


def _service_by_day(
    sites: Sites, overrides: list[RowOnDays], horizon: Horizon, options: ReadOptions
) -> Floats:
    """Return the service times by node and day. Orders that share a visit get the longest."""

    def minutes(row: TableRow) -> float:
        if (cell := row.take("service")) in NOTHING:
            return 0.0
        value = row.table.numbers.duration(cell, row.unit("service") or options.time_unit or "")
        if value and not row.node:
            raise InputError("the depot cannot have a service time; let it open later instead")
        return value

    overrides = [each for each in overrides if each.cell("service") not in NOTHING]
    overridden = {row.node for row in overrides}
    blank = [s for s in sites[1:] if s.node not in overridden and s.cell("service") in NOTHING]
    if 0 < len(blank) < len(sites) - 1:
        blank[0].sheet.warn(f"no service time is taken for 0, at {with_row_names(blank)}")
    # `parse` calls `minutes(site)`. If that fails, it reports the error at the cell and gives NaN.
    usual = [[site.at("service").parse(minutes, site)] for site in sites]
    service = np.repeat(usual, len(horizon.names), axis=1)
    longest: dict[_Visit, float] = {}
    for row in overrides:
        value = row.at("service").parse(minutes, row)
        for day in row.days:
            key = row.node, day, row.is_order
            service[row.node, day] = longest[key] = max(value, longest.get(key, 0))
    return service
