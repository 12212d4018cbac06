"""An instance from a set of sheets."""

import logging
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache
from itertools import chain
from os import PathLike
from pathlib import Path

import numpy as np

from convrptw.errors import InputError
from convrptw.formats.assembling import narrowed, open_horizon
from convrptw.formats.json_files import is_json
from convrptw.formats.options import ReadOptions
from convrptw.formats.problems import Problems
from convrptw.formats.suggestions import (
    RefusalError,
    suggestions_of,
    warn,
)
from convrptw.formats.tables import roles
from convrptw.formats.tables.accounting import name_unused
from convrptw.formats.tables.capacities import StatedCapacities
from convrptw.formats.tables.caveats import heeding_caveats
from convrptw.formats.tables.customers import find_customers
from convrptw.formats.tables.details import read_details
from convrptw.formats.tables.ignoring import without_ignored
from convrptw.formats.tables.loading import load
from convrptw.formats.tables.loads import Capacities
from convrptw.formats.tables.meanings import Layout
from convrptw.formats.tables.missing import further_columns, likelier_customers, require_columns
from convrptw.formats.tables.orders import Orders, nodes_by_row, read_orders
from convrptw.formats.tables.osrm import osrm_sheets
from convrptw.formats.tables.plausibility import question_units
from convrptw.formats.tables.preparing import (
    join_header_rows,
    split_positions,
    with_days_joined,
)
from convrptw.formats.tables.restrictions import implied_roster, read_allowed
from convrptw.formats.tables.roster import read_entries
from convrptw.formats.tables.roster_table import cut_out_rosters
from convrptw.formats.tables.settings import find_settings, time_limit, with_settings
from convrptw.formats.tables.sheet import Sheet, csv_sheet
from convrptw.formats.tables.sites import Site, position_keys
from convrptw.formats.tables.table import HEADER_WITHIN, TIME_KEYS, Table
from convrptw.formats.tables.timing import read_timing
from convrptw.formats.tables.travel import Travel, from_positions, from_server, from_trips
from convrptw.formats.tables.visit_ids import question_ids
from convrptw.formats.tables.words import Directory, quoted, text_of
from convrptw.model.instance import Flags, Floats, Instance
from convrptw.model.labels import count_label

_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class _Files:
    path: str | Path
    own: list[Sheet]
    orders: list[Sheet]  # of `orders_path`
    travel: list[Sheet]  # of `travel_path`
    osrm_reply: str | None  # in their place
    rosters: list[Table]

    @property
    def lists(self) -> list[Sheet]:
        """All sheets but the rosters."""
        return list(dict.fromkeys([*self.own, *self.orders, *self.travel]))

    @property
    def sheets(self) -> list[Sheet]:
        return [*self.lists, *(table.sheet for table in self.rosters)]


def tables_instance(
    sheets: list[Sheet], path: str | Path, options: ReadOptions, layout: Layout
) -> Instance | None:
    """None if no sheet resembles a table. `layout` receives what each sheet is taken for."""
    files, options = _open_files(sheets, path, options)
    layout.options, layout.sheets = options, files.sheets
    with heeding_caveats(files.sheets):
        roles.require_mapped_columns(files.sheets, path, options)
        tables = roles.tables_in(files.own, options)
        depot_table = roles.depot_table(tables, options)
        tables = [table for table in tables if table is not depot_table]
        if not (customers := roles.customer_table(tables)):
            _require_columns(files, likelier_customers(None, files.lists, options), layout)
            return None
        try:
            _require_columns(files, customers, layout)
            if depot_table:
                layout.assign("the depot", depot_table)
                require_columns(depot_table, (), alone=False, is_depot=True)
            instance = _instance(files, customers, depot_table, tables, layout)
        except InputError as error:  # which headings that were not understood may explain
            if not (position_keys(customers) or layout.trips):
                _require_columns(files, likelier_customers(customers, files.lists, options), layout)
            likely = [*suggestions_of(error), *further_columns(layout)]
            raise RefusalError(str(error), *likely) from None
        for each in further_columns(layout):
            warn(f"{path}: a column seems to have been missed; to read it, set {each}", each)
        return instance


def _require_columns(files: _Files, customers: Table | None, layout: Layout) -> None:
    if customers:
        layout.roles = {customers: ["customers"]}
        others = [sheet for sheet in files.lists if sheet is not customers.sheet]
        require_columns(customers, others, alone=not (others or files.osrm_reply))


def _open_files(
    sheets: list[Sheet], path: str | Path, options: ReadOptions
) -> tuple[_Files, ReadOptions]:
    """With the options for their tables, in which days that were sheets are a column."""
    met, table_options = set[str](), options

    def prepared(found: list[Sheet]) -> list[Sheet]:
        nonlocal table_options
        for sheet in found:
            join_header_rows(sheet, options)
            split_positions(sheet, options)
        found, are_listed = with_days_joined(without_ignored(found, options, met), options)
        if are_listed:
            columns = {**(options.columns or {}), "days": None, "day": "day"}
            table_options = replace(options, columns=columns)
        return found

    def sheets_of(content: str | list[Sheet], source: str | PathLike[str]) -> list[Sheet]:
        found = [csv_sheet(content, Path(source))] if isinstance(content, str) else content
        return [next((s for s in sheets if s.source == new.source), new) for new in prepared(found)]

    sheets, rosters = cut_out_rosters(prepared(sheets), options)
    orders, travel, reply = [], [], None
    if source := options.orders_path:
        orders = sheets_of(load(Path(source), options.encoding), source)
    if source := options.travel_path:
        content = load(Path(source), options.encoding)
        if isinstance(content, str) and is_json(content):
            reply = content
        else:
            travel = sheets_of(content, source)
    if unmet := [name for name in options.ignored if name not in met]:
        raise InputError(f"{path}: there is no column, setting or sheet {quoted(unmet)} to ignore")
    return _Files(path, sheets, orders, travel, reply, rosters), table_options


def _instance(
    files: _Files, customers: Table, depot_table: Table | None, tables: list[Table], layout: Layout
) -> Instance:
    problems, path, options = Problems(), Path(files.path), layout.options
    site_tables = [table for table in (customers, depot_table) if table]
    rest = [sheet for sheet in files.own if all(sheet is not table.sheet for table in site_tables)]
    is_named = _naming(files.travel or rest)
    other_sheets = [*rest, *files.orders, *files.travel]
    found = find_customers(customers, depot_table, other_sheets, is_named, problems)
    sites, rows, directory = found.sites, found.rows, found.directory
    ids = tuple(site.id for site in sites[1:])

    candidates = files.travel or rest
    if files.osrm_reply:
        in_order = sorted(sites, key=lambda site: (site.table is customers, site.row))
        candidates = osrm_sheets(files.osrm_reply, str(options.travel_path), in_order)
    trips, lengths, travel_sheets = roles.find_trips(candidates, directory, options)
    layout.trips = [each for each in (trips, lengths) if each and not options.osrm_url]
    rest = [sheet for sheet in rest if sheet not in travel_sheets]

    order_tables = roles.order_tables(customers, files.orders or rest, directory)
    others = [t for t in tables if t.sheet in rest and t.sheet is not order_tables[0].sheet]
    beside = roles.side_tables(others)
    layout.assign("orders", *order_tables)
    layout.assign("more about the customers", *beside)
    layout.assign("drivers", *files.rosters)
    entries = read_entries(files.rosters, problems)
    own_capacities = {entry: entry.capacities for entry in entries}
    rest = [
        sheet for sheet in rest if all(sheet is not t.sheet for t in (order_tables[0], *beside))
    ]
    headed = [*site_tables, *files.rosters]
    settings = find_settings([*(table.sheet for table in headed), *rest], headed, problems)
    keyed_schedule, options = options.schedule, with_settings(options, settings, problems)
    layout.options, layout.settings = options, list(chain(*settings.values()))
    own_schedule = None if keyed_schedule else options.schedule  # `read` applies the key
    capacities = StatedCapacities(settings["capacity"], own_capacities, options)

    orders = _orders(order_tables, customers, rows, directory, capacities.labels, problems)
    layout.loads = orders.loads
    limits = capacities.limits(orders, files.path, problems)
    own = orders.node_at if orders.table is customers else None
    nodes = {customers: own or nodes_by_row(customers, directory, [], Problems(), rows)}
    nodes |= {table: nodes_by_row(table, directory, _figures(table), problems) for table in beside}
    nodes |= {orders.table: orders.node_at}
    max_vehicles = int(options.max_vehicles) if options.max_vehicles else None
    entries = entries or implied_roster(nodes, sites, max_vehicles)
    timing = read_timing(nodes, sites, orders, entries, options, problems)
    windows, due, drivers = timing.windows, timing.due, timing.roster(limits.own)
    allowed = read_allowed(nodes, sites, entries, problems)
    max_duration, max_arrival_spread = (
        time_limit(settings[key], options, windows.clock_times, problems)
        for key in ("max_duration", "max_arrival_spread")
    )
    travel = Travel(np.broadcast_to(np.nan, (len(sites), len(sites))), None)
    with problems.noting():
        if options.osrm_url:
            travel = from_server(options.osrm_url, sites, options, problems) or travel
        elif trips:
            travel = from_trips(
                trips, lengths, sites, directory, options, windows.clock_times, problems
            )
        else:
            travel = from_positions(sites, options, problems)
    question_ids(sites, orders, problems)
    details = read_details(customers, nodes[customers], len(ids))
    name_unused(files.sheets, problems, travel_sheets)

    if np.isinf(due[0, 0]):
        times = np.concatenate([timing.ready.ravel(), due.ravel(), windows.others.ravel()])
        closing = open_horizon(travel.times, timing.service.max(axis=1), times[times < np.inf])
        due = np.where(np.isinf(due), closing, due)
        _log.info("The depot has no closing time, so it gets one that is late enough for any route")
    has_shifts = bool(drivers) or min(max_duration, options.max_duration or np.inf) < np.inf
    names = tuple(orders.loads[kind].kind.name or "load" for kind in limits.kinds)
    instance = Instance(
        name=path.resolve().name if path.is_dir() else path.stem,
        ids=ids,
        capacity=limits.common,
        demand=orders.demand[:, :, limits.kinds],
        service=timing.service,
        ready=timing.ready,
        due=due,
        travel=_without_gaps(travel.times, due[0, 0], sites, orders, problems),
        coordinates=travel.coordinates,
        rounding=travel.rounding,
        max_vehicles=max_vehicles,
        day_names=orders.day_names,
        clock_times=windows.clock_times,
        depot_id=sites[0].id,
        origins={(node, None): site.place() for node, site in enumerate(sites)} | orders.origins,
        schedule=own_schedule or ("flexible" if has_shifts else "earliest"),
        max_duration=max_duration,
        max_arrival_spread=max_arrival_spread,
        calls=orders.visits,
        drivers=drivers,
        allowed=allowed,
        load_names=names if names[1:] else None,
        details=details,
        degrees=travel.degrees,
        given_distance=travel.given_distance,
        great_circle=travel.great_circle,
        speed=travel.speed,
        beeline=travel.beeline,
    )
    instance = narrowed(instance)
    if not problems:
        layout.is_complete = True
        question_units(instance, sites, windows, travel, options, problems)
    problems.stop_if_any(instance)
    if not instance.needs_visit.any():
        raise InputError(f"{order_tables[0].sheet.source}: there are no orders")
    return instance


def _orders(
    tables: list[Table],
    customers: Table,
    rows: list[int],
    directory: Directory,
    capacities: Capacities,
    problems: Problems,
) -> Orders:
    orders, *rivals = (
        read_orders(table, directory, capacities, problems, rows if table is customers else None)
        for table in tables
    )
    if rivals and not orders.agrees_with(rivals[0]):
        days = quoted(rivals[0].day_names or [customers.headings[c] for c in customers.day_columns])
        raise InputError(
            f"both {tables[0].sheet.source} and {customers.sheet.source} ({days}) hold "
            "orders; keep them all in one, or choose a file with instance.orders_path"
        )
    return orders


def _figures(table: Table) -> list[int]:
    by_day = [column for day in table.daily_times.values() for column in day.values()]
    return by_day + [column for key in TIME_KEYS for column in table.candidates.get(key, ())]


def _naming(sheets: list[Sheet]) -> Callable[[str], bool]:
    """A test of whether a name recurs in a sheet, as each id does among trips and no note does."""

    @cache
    def recurring(sheet: Sheet) -> set[str]:
        cells = chain(*sheet.rows[:HEADER_WITHIN], *(row[:5] for row in sheet.rows[HEADER_WITHIN:]))
        return {text_of(cell) for cell, count in Counter(cells).items() if count > 1} - {""}

    return lambda name: any(name in recurring(sheet) for sheet in sheets)


def _without_gaps(
    times: Floats, closing: float, sites: list[Site], orders: Orders, problems: Problems
) -> Floats:
    """A trip without a road gets a time that no route can afford, which any file can hold."""
    if not (gaps := np.isinf(times)).any():
        return times
    cut_off = ~(_reached(~gaps) & _reached(~gaps.T)) & orders.visits.any(axis=1)
    for node in np.flatnonzero(cut_off):
        problems.add(f"{sites[node].place()}: no road leads to {sites[node].id}, or none back")
    _log.info(
        "There is no road for %s, which no plan will use", count_label(int(gaps.sum()), "trip")
    )
    times = np.where(gaps, 2 * closing + 1, times)
    times[cut_off] = times[:, cut_off] = np.nan  # or they would be listed again, as out of reach
    return times


def _reached(roads: Flags) -> Flags:
    """By node, whether any chain of trips leads there from the depot."""
    reached = newest = np.arange(len(roads)) == 0
    while newest.any():
        newest = roads[newest].any(axis=0) & ~reached
        reached = reached | newest
    return np.asarray(reached)
