"""Builds an instance from the sheets of a file. This module gives the order of all the steps.

`tables_instance` finds the customers' table, and `_assign_roles` says what the other sheets hold.
`_read_instance` then reads each part in turn, and puts the instance together.

A *site* is the table row of the depot or of a customer. The depot's comes first. `report` records a
problem, for which the file is refused once all have been gathered. `warn` and `remark` only log.

The `Layout` records what each sheet and column was taken for, which `convrptw inspect` shows. The
`context` holds the options and the problems that all tables share. A *roster* is a table of
drivers, and *trips* are travel times or distances between two places.
"""

from dataclasses import replace
from itertools import chain
from pathlib import Path
from typing import NamedTuple

import numpy as np

from convrptw.errors import InputError
from convrptw.formats.assembling import narrowed, open_horizon
from convrptw.formats.options import ReadOptions
from convrptw.formats.suggestions import RefusalError, suggestions_of, warn
from convrptw.formats.tables.cells.messages import remark
from convrptw.formats.tables.cells.sheet import Sheets
from convrptw.formats.tables.guesses.missing_columns import (
    likelier_customers,
    overlooked_columns,
    require_columns,
)
from convrptw.formats.tables.instance.capacities import StatedCapacities
from convrptw.formats.tables.instance.customers import Customers, read_customers
from convrptw.formats.tables.instance.details import read_details
from convrptw.formats.tables.instance.files import InstanceFiles
from convrptw.formats.tables.instance.order_reading import read_orders
from convrptw.formats.tables.instance.orders import Orders
from convrptw.formats.tables.instance.plausibility import question_ids, question_units
from convrptw.formats.tables.instance.restrictions import (
    implied_roster,
    read_allowed,
    read_driver_limits,
)
from convrptw.formats.tables.instance.roles import (
    find_all_trips,
    find_customer_table,
    find_depot_table,
    find_order_tables,
    is_side_table,
    tables_but_plans,
    trips_to_use,
)
from convrptw.formats.tables.instance.roster import read_entries
from convrptw.formats.tables.instance.settings import (
    completed_options,
    limits_the_shift,
    read_limits,
)
from convrptw.formats.tables.instance.timing import TablesTiming, read_timing
from convrptw.formats.tables.instance.visit_patterns import described_choices, patterns_by_customer
from convrptw.formats.tables.meanings.headings import TIME_KEYS
from convrptw.formats.tables.meanings.layout import Layout
from convrptw.formats.tables.meanings.settings import find_settings
from convrptw.formats.tables.meanings.table import InputTable, Tables
from convrptw.formats.tables.travel.osrm_reply import osrm_sheets
from convrptw.formats.tables.travel.sites import Sites
from convrptw.formats.tables.travel.sources import read_travel
from convrptw.formats.tables.unused import name_unused, reporting_cell_doubts
from convrptw.model.instance import Floats, Instance
from convrptw.model.labels import count_label


def tables_instance(
    loaded: Sheets, path: str | Path, options: ReadOptions, layout: Layout
) -> Instance | None:
    """Return the instance on the sheets that were loaded from `path`, or None without a table.

    `layout` receives what each sheet and column is taken for, even if an error follows.
    """
    files = InstanceFiles(loaded, path, options)
    context = files.context
    sheets = files.all_but_rosters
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
        tables = tables_but_plans(files.main, context)
        if depot_table := find_depot_table(tables):
            tables.remove(depot_table)
        if not (customers := find_customer_table(tables)):
            # If some sheet still looks like the customers', say which columns it lacks.
            require_customer_columns(likelier_customers(None, sheets, context))
            return None
        try:
            require_customer_columns(customers)
            roles = _assign_roles(files, customers, depot_table, tables, layout)
            instance = _read_instance(files, roles, layout)
        except InputError as error:
            # Headings that were not understood may be the cause, even on another sheet.
            if not (customers.position_keys or layout.trips):
                require_customer_columns(likelier_customers(customers, sheets, context))
            suggestions = [*suggestions_of(error), *overlooked_columns(layout)]
            raise RefusalError(str(error), *suggestions) from None
        # Each is a suggested setting. It is shown in the text, and also attached as data.
        for each in overlooked_columns(layout):
            warn(f"{path}: a column seems to have been missed; to read it, set {each}", each)
        return instance


def _sheets_without(sheets: Sheets, *tables: InputTable) -> Sheets:
    taken = [table.sheet for table in tables]
    return [sheet for sheet in sheets if sheet not in taken]


class _Roles(NamedTuple):
    """What the sheets hold, apart from the roster."""

    customers: Customers
    site_tables: Tables  # of the customers, and of the depot if it has its own
    order_tables: Tables
    side_tables: Tables  # with more about the customers
    travel_sheets: Sheets
    other_sheets: Sheets  # which can only hold settings


def _assign_roles(
    files: InstanceFiles,
    customer_table: InputTable,
    depot_table: InputTable | None,
    tables: Tables,
    layout: Layout,
) -> _Roles:
    """Read the customers, and find the sheets that refer to them. Each role takes from the rest."""
    site_tables = [customer_table]
    if depot_table:
        layout.assign("the depot", depot_table)
        require_columns(depot_table, is_depot=True)
        site_tables.append(depot_table)
    rest = _sheets_without(files.main, *site_tables)
    others = [*rest, *files.orders, *files.travel]
    customers = read_customers(customer_table, depot_table, others, files.travel or rest)

    travel_sheets = _find_travel(files, rest, customers, layout)
    rest = [sheet for sheet in rest if sheet not in travel_sheets]
    order_tables = find_order_tables(customer_table, files.orders or rest, customers.directory)
    rest = _sheets_without(rest, order_tables[0])
    side_tables = [table for table in tables if table.sheet in rest and is_side_table(table)]
    rest = _sheets_without(rest, *side_tables)
    layout.assign("orders", *order_tables)
    layout.assign("more about the customers", *side_tables)
    layout.assign("drivers", *files.rosters)
    return _Roles(customers, site_tables, order_tables, side_tables, travel_sheets, rest)


def _read_instance(files: InstanceFiles, roles: _Roles, layout: Layout) -> Instance:
    """Read all the tables. Return the instance, or raise all its problems as one error."""
    context = files.context
    customers = roles.customers
    # This goes before the settings, which would take "max drivers" for the size of the fleet.
    max_drivers = read_driver_limits(customers)
    # The settings and the roster go before the orders, as their capacities say what is a load.
    roster = read_entries(files.rosters)
    settings = find_settings([*roles.site_tables, *files.rosters], roles.other_sheets, context)
    layout.options = options = completed_options(settings, context)
    layout.settings = list(chain(*settings.values()))
    capacities = StatedCapacities(settings["capacity"], roster, context)
    orders = read_orders(roles.order_tables, customers, capacities.labels)
    layout.loads = orders.loads
    # `kinds` are the positions, among the orders' loads, of those that the instance keeps.
    kinds, capacity = capacities.match(orders, str(files.path))
    for table in roles.side_tables:
        time_columns = table.daily_time_columns + table.all_for(*TIME_KEYS)
        # *Linking* a table stores the node of each of its rows, for the readers below.
        customers.linked[table] = customers.nodes_of_rows(table, time_columns)
    customers.linked[orders.table] = orders.nodes

    # From here on, the options include the settings that the sheets state.
    context = replace(context, options=options)
    sites = customers.sites
    max_vehicles = int(options.max_vehicles) if options.max_vehicles else None
    # Without a table of drivers, the names in the customers' rows make the roster.
    roster = roster or implied_roster(customers, max_vehicles)
    timing = read_timing(customers, orders, roster, options)
    has_clock_times = timing.windows.has_clock_times
    patterns = patterns_by_customer(orders)
    allowed = read_allowed(customers, roster)
    limits = read_limits(settings, has_clock_times, context)
    travel = read_travel(layout.trips, sites, customers.directory, has_clock_times, context)
    # The `question_` steps look for signs of a misreading, and warn or report a problem.
    question_ids(customers, orders.visits)
    details = read_details(customers)
    # Every reader has run by now, so tell the user of the cells that none of them used.
    name_unused(files.all_sheets, context, roles.travel_sheets)

    # The instance is made even after problems, so that its own obstacles are listed with them.
    due = _due_with_a_closing_time(timing, travel.times)
    # A schedule that the user gives is applied later, to an instance of any format.
    own_schedule = None if files.context.options.schedule else options.schedule
    has_shifts = timing.drivers or limits_the_shift(limits, options)
    load_names = tuple(orders.loads[kind].kind.name or "load" for kind in kinds)
    path = Path(files.path)
    instance = Instance(
        name=path.resolve().name if path.is_dir() else path.stem,
        ids=customers.directory.names[1:],
        depot_id=sites[0].id,
        details=details,
        # These say where each site and each order stands in the file. A site has no day.
        origins={(site.node, None): str(site) for site in sites} | orders.origins,
        day_names=orders.day_names,
        demand=orders.demand[:, :, kinds],
        calls=orders.visits,
        load_names=load_names if len(load_names) > 1 else None,
        capacity=capacity,
        ready=timing.ready,
        due=due,
        service=timing.service,
        clock_times=has_clock_times,
        schedule=own_schedule or ("flexible" if has_shifts else "earliest"),
        max_vehicles=max_vehicles,
        drivers=tuple(timing.drivers),
        allowed=allowed,
        max_drivers=max_drivers,
        patterns=patterns,
        travel=_with_finite_times(travel.times, due[0, 0], sites, orders),
        **travel.instance_fields,
        **limits,
    )
    # This must precede `narrowed`, which turns a single pattern into fixed days.
    if choices := described_choices(instance):
        lines = ["the plan chooses among these days:", *choices]
        if any(1 < (row.frequency or 0) < len(row.days) for row in orders.rows):
            lines.append("For a number of visits, only the most evenly spread days are offered.")
        orders.table.sheet.remark("\n    ".join(lines))
    instance = narrowed(instance)
    if not context.problems:
        layout.is_complete = True
        question_units(instance, sites, timing.windows, travel, options)
    context.problems.stop_if_any(instance)
    if not instance.possible_visits.any():
        raise orders.table.sheet.error("there are no orders")
    return instance


def _find_travel(
    files: InstanceFiles, rest: Sheets, customers: Customers, layout: Layout
) -> Sheets:
    """Put the trips that are to be used in the layout, and return all sheets that hold trips."""
    context = files.context
    sheets = files.travel or rest
    if files.osrm_reply:
        # A depot that has a table of its own comes first.
        sites = sorted(customers.sites, key=lambda site: (site.table is customers.table, site.row))
        sheets = osrm_sheets(files.osrm_reply, str(context.options.travel_path), sites)
    found = find_all_trips(sheets, customers.directory, context)
    chosen = trips_to_use(found, context.options)
    layout.trips = [] if context.options.osrm_url else chosen
    return [trips.sheet for trips in found]


def _due_with_a_closing_time(timing: TablesTiming, travel: Floats) -> Floats:
    """Return the windows' ends. A depot that never closes gets a time that limits no route."""
    # Node 0 is the depot, whose hours are the same on every day.
    if not np.isinf(timing.due[0, 0]):
        return timing.due
    times = np.append([timing.ready, timing.due], timing.windows.of_others)
    closing = open_horizon(travel, timing.service.max(axis=1), times[times < np.inf])
    remark("The depot has no closing time, so it gets one that is late enough for any route")
    return np.where(np.isinf(timing.due), closing, timing.due)


def _with_finite_times(times: Floats, closing: float, sites: Sites, orders: Orders) -> Floats:
    """Give each trip without a road a time that no route can afford, but that any file can hold."""
    has_road = ~np.isinf(times)
    if has_road.all():
        return times
    from scipy.sparse.csgraph import connected_components  # slow to import, and rarely needed

    # Two nodes share a component if chains of trips lead from each of them to the other.
    _, component = connected_components(has_road, connection="strong")
    is_cut_off = (component != component[0]) & orders.visits.any(axis=1)
    for site in sites:
        if is_cut_off[site.node]:
            site.report(f"no road leads to {site.id}, or none back")
    trips = count_label(int(np.sum(~has_road)), "trip")
    remark(f"There is no road for {trips}, which no plan will use")
    # A trip that outlasts the depot's closing time can be in no valid route.
    times = np.where(has_road, times, 2 * closing + 1)
    times[is_cut_off] = times[:, is_cut_off] = np.nan  # or they would be listed again, as too far
    return times
