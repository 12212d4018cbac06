"""Builds an instance from the sheets of a file. This module gives the order of all the steps.

`tables_instance` finds the customers' table. `_read_tables` gives the other tables their roles, and
reads the orders. `_build` reads the times and the travel, and puts the instance together.
"""

from dataclasses import dataclass, replace
from itertools import chain
from pathlib import Path

import numpy as np

from convrptw.errors import InputError
from convrptw.formats.assembling import narrowed, open_horizon
from convrptw.formats.options import ReadOptions
from convrptw.formats.suggestions import RefusalError, suggestions_of, warn
from convrptw.formats.tables.cells.messages import remark
from convrptw.formats.tables.cells.sheet import Sheet
from convrptw.formats.tables.guesses.missing_columns import (
    likelier_customers,
    overlooked_columns,
    require_columns,
)
from convrptw.formats.tables.instance import roles
from convrptw.formats.tables.instance.capacities import CommonCapacity, StatedCapacities
from convrptw.formats.tables.instance.customers import Customers, read_customers
from convrptw.formats.tables.instance.details import read_details
from convrptw.formats.tables.instance.files import InstanceFiles
from convrptw.formats.tables.instance.order_reading import read_orders
from convrptw.formats.tables.instance.orders import Orders
from convrptw.formats.tables.instance.plausibility import question_units
from convrptw.formats.tables.instance.restrictions import implied_roster, read_allowed
from convrptw.formats.tables.instance.roster import RosterEntry, read_entries
from convrptw.formats.tables.instance.settings import (
    completed_options,
    limits_the_shift,
    read_limits,
)
from convrptw.formats.tables.instance.timing import TablesTiming, read_timing
from convrptw.formats.tables.instance.visit_ids import question_ids
from convrptw.formats.tables.meanings.headings import TIME_KEYS
from convrptw.formats.tables.meanings.layout import Layout
from convrptw.formats.tables.meanings.settings import StatedByKey, find_settings
from convrptw.formats.tables.meanings.table import InputTable
from convrptw.formats.tables.meanings.table_parts import TableRow
from convrptw.formats.tables.travel.osrm_reply import osrm_sheets
from convrptw.formats.tables.travel.sources import TravelTimes, read_travel
from convrptw.formats.tables.unused import name_unused, reporting_cell_doubts
from convrptw.model.instance import Flags, Floats, Instance
from convrptw.model.labels import count_label


@dataclass(frozen=True)
class _Contents:
    """What has been read once every table has its role."""

    customers: Customers
    orders: Orders
    capacity: CommonCapacity
    roster: list[RosterEntry]
    settings: StatedByKey
    travel_sheets: list[Sheet]


def tables_instance(
    loaded: list[Sheet], path: str | Path, options: ReadOptions, layout: Layout
) -> Instance | None:
    """Return the instance on the sheets that were loaded from `path`, or None without a table.

    `layout` receives what each sheet and column is taken for, even if an error follows.
    """
    files = InstanceFiles(loaded, path, options)
    context, sheets = files.context, files.all_but_rosters
    layout.options = context.options
    layout.sheets = files.all_sheets

    def require_customer_columns(table: InputTable | None) -> None:
        """Take the table for the customers', and refuse it if it lacks columns."""
        if table:
            layout.roles = {table: ["customers"]}
            others = _sheets_without(sheets, table)
            require_columns(table, others, is_alone=not (others or files.osrm_reply))

    with reporting_cell_doubts(files.all_sheets, context):
        files.require_named_columns()
        tables = roles.tables_but_plans(files.main, context)
        if depot_table := roles.depot_table(tables):
            tables.remove(depot_table)
        if not (customers := roles.customer_table(tables)):
            require_customer_columns(likelier_customers(None, sheets, context))
            return None
        try:
            require_customer_columns(customers)
            contents = _read_tables(files, customers, depot_table, tables, layout)
            instance = _build(contents, files, layout)
        except InputError as error:
            # Headings that were not understood may be the cause, even on another sheet.
            if not (customers.position_keys or layout.trips):
                require_customer_columns(likelier_customers(customers, sheets, context))
            suggestions = [*suggestions_of(error), *overlooked_columns(layout)]
            raise RefusalError(str(error), *suggestions) from None
        for each in overlooked_columns(layout):
            warn(f"{path}: a column seems to have been missed; to read it, set {each}", each)
        return instance


def _sheets_without(sheets: list[Sheet], *tables: InputTable) -> list[Sheet]:
    return [sheet for sheet in sheets if all(sheet is not table.sheet for table in tables)]


def _read_tables(
    files: InstanceFiles,
    customer_table: InputTable,
    depot_table: InputTable | None,
    tables: list[InputTable],
    layout: Layout,
) -> _Contents:
    """Give the other tables their roles, and read the customers, settings and orders.

    Each role takes its sheets from the `rest`, and those that remain can only hold settings.
    """
    context, site_tables = files.context, [customer_table]
    if depot_table:
        layout.assign("the depot", depot_table)
        require_columns(depot_table, is_depot=True)
        site_tables.append(depot_table)
    rest = _sheets_without(files.main, *site_tables)
    others = [*rest, *files.orders, *files.travel]
    customers = read_customers(customer_table, depot_table, others, files.travel or rest)

    travel_sheets = _find_travel(files, rest, customers, layout)
    rest = [sheet for sheet in rest if sheet not in travel_sheets]
    order_tables = roles.order_tables(customer_table, files.orders or rest, customers.directory)
    rest = _sheets_without(rest, order_tables[0])
    side_tables = [table for table in tables if table.sheet in rest and roles.is_side_table(table)]
    rest = _sheets_without(rest, *side_tables)
    layout.assign("orders", *order_tables)
    layout.assign("more about the customers", *side_tables)
    layout.assign("drivers", *files.rosters)

    roster = read_entries(files.rosters)
    settings = find_settings([*site_tables, *files.rosters], rest, context)
    layout.options = completed_options(settings, context)
    layout.settings = list(chain(*settings.values()))
    capacities = StatedCapacities(settings["capacity"], roster, context)
    orders = read_orders(order_tables, customers, capacities.labels)
    layout.loads = orders.loads
    capacity = capacities.match(orders, files.path)
    for table in side_tables:
        time_columns = table.daily_time_columns + table.all_for(*TIME_KEYS)
        customers.linked[table] = customers.nodes_of_rows(table, time_columns)
    customers.linked[orders.table] = orders.nodes
    return _Contents(customers, orders, capacity, roster, settings, travel_sheets)


def _find_travel(
    files: InstanceFiles, rest: list[Sheet], customers: Customers, layout: Layout
) -> list[Sheet]:
    """Put the trips that are to be used in the layout, and return all sheets that hold trips."""
    context, sheets = files.context, files.travel or rest
    if files.osrm_reply:
        # A depot that has a table of its own comes first.
        sites = sorted(customers.sites, key=lambda site: (site.table is customers.table, site.row))
        sheets = osrm_sheets(files.osrm_reply, str(context.options.travel_path), sites)
    found = roles.find_all_trips(sheets, customers.directory, context)
    chosen = roles.trips_to_use(found, context)
    layout.trips = [] if context.options.osrm_url else chosen
    return [trips.sheet for trips in found]


def _build(contents: _Contents, files: InstanceFiles, layout: Layout) -> Instance:
    """Read the times, drivers and travel. Return the instance, or raise all its problems."""
    customers, orders, options = contents.customers, contents.orders, layout.options
    context, sites = replace(files.context, options=options), customers.sites
    max_vehicles = int(options.max_vehicles) if options.max_vehicles else None
    roster = contents.roster or implied_roster(customers, max_vehicles)
    timing = read_timing(customers, orders, roster, options)
    has_clock_times = timing.windows.has_clock_times
    allowed = read_allowed(customers, roster)
    limits = read_limits(contents.settings, has_clock_times, context)
    travel = read_travel(layout.trips, sites, customers.directory, has_clock_times, context)
    question_ids(customers, orders.visits)
    details = read_details(customers)
    name_unused(files.all_sheets, context, contents.travel_sheets)

    due = _due_with_a_closing_time(timing, travel)
    # A schedule that the user gives is applied later, to an instance of any format.
    own_schedule = None if files.context.options.schedule else options.schedule
    has_shifts = timing.drivers or limits_the_shift(limits, options)
    load_names = tuple(orders.loads[kind].kind.name or "load" for kind in contents.capacity.kinds)
    path = Path(files.path)
    instance = Instance(
        name=path.resolve().name if path.is_dir() else path.stem,
        ids=customers.directory.names[1:],
        depot_id=sites[0].id,
        details=details,
        origins={(site.node, None): str(site) for site in sites} | orders.origins,
        day_names=orders.day_names,
        demand=orders.demand[:, :, contents.capacity.kinds],
        calls=orders.visits,
        load_names=load_names if len(load_names) > 1 else None,
        capacity=contents.capacity.limits,
        ready=timing.ready,
        due=due,
        service=timing.service,
        clock_times=has_clock_times,
        schedule=own_schedule or ("flexible" if has_shifts else "earliest"),
        max_vehicles=max_vehicles,
        drivers=tuple(timing.drivers),
        allowed=allowed,
        travel=_with_finite_times(travel.times, due[0, 0], sites, orders),
        coordinates=travel.coordinates,
        rounding=travel.rounding,
        degrees=travel.degrees,
        given_distance=travel.given_distance,
        great_circle=travel.great_circle,
        speed=travel.speed,
        beeline=travel.beeline,
        **limits,
    )
    instance = narrowed(instance)
    if not context.problems:
        layout.is_complete = True
        question_units(instance, sites, timing.windows, travel, context)
    context.problems.stop_if_any(instance)
    if not instance.needs_visit.any():
        raise orders.table.sheet.error("there are no orders")
    return instance


def _due_with_a_closing_time(timing: TablesTiming, travel: TravelTimes) -> Floats:
    """Return the windows' ends. A depot that never closes gets a time that limits no route."""
    if not np.isinf(timing.due[0, 0]):
        return timing.due
    times = np.append([timing.ready, timing.due], timing.windows.of_others)
    closing = open_horizon(travel.times, timing.service.max(axis=1), times[times < np.inf])
    remark("The depot has no closing time, so it gets one that is late enough for any route")
    return np.where(np.isinf(timing.due), closing, timing.due)


def _with_finite_times(
    times: Floats, closing: float, sites: list[TableRow], orders: Orders
) -> Floats:
    """Give each trip without a road a time that no route can afford, but that any file can hold."""
    has_road = ~np.isinf(times)
    if has_road.all():
        return times
    is_cut_off = ~(_reachable(has_road) & _reachable(has_road.T)) & orders.visits.any(axis=1)
    for site in sites:
        if is_cut_off[site.node]:
            site.report(f"no road leads to {site.id}, or none back")
    trips = count_label(int(np.sum(~has_road)), "trip")
    remark(f"There is no road for {trips}, which no plan will use")
    times = np.where(has_road, times, 2 * closing + 1)
    times[is_cut_off] = times[:, is_cut_off] = np.nan  # or they would be listed again, as too far
    return times


def _reachable(has_road: Flags) -> Flags:
    """Return by node whether any chain of trips leads there from the depot."""
    reached = newest = np.arange(len(has_road)) == 0
    while newest.any():
        newest = has_road[newest].any(axis=0) & ~reached
        reached = reached | newest
    return np.asarray(reached)
