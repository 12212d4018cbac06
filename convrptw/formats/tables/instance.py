"""An instance from a set of sheets."""

import logging
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from itertools import chain
from os import PathLike
from pathlib import Path

import numpy as np

from convrptw.errors import InputError
from convrptw.formats.horizon import open_horizon
from convrptw.formats.json_files import is_json
from convrptw.formats.options import ReadOptions
from convrptw.formats.problems import Problems
from convrptw.formats.tables import roles
from convrptw.formats.tables.accounting import name_unused
from convrptw.formats.tables.caveats import heeding_caveats
from convrptw.formats.tables.loading import load
from convrptw.formats.tables.orders import Orders, read_orders
from convrptw.formats.tables.osrm import osrm_sheet
from convrptw.formats.tables.plausibility import question_units
from convrptw.formats.tables.settings import with_settings
from convrptw.formats.tables.sheet import Sheet, csv_sheet
from convrptw.formats.tables.sites import Site, find_sites, read_service
from convrptw.formats.tables.table import HEADER_WITHIN, Table
from convrptw.formats.tables.travel import Travel, from_positions, from_trips
from convrptw.formats.tables.windows import read_windows
from convrptw.formats.tables.words import DEPOT_WORDS, Directory, quoted, squashed, text_of
from convrptw.model.instance import Floats, Instance
from convrptw.model.labels import count_label

_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class _Files:
    path: str | Path
    own: list[Sheet]
    orders: list[Sheet]  # of `orders_path`
    travel: list[Sheet]  # of `travel_path`
    osrm_reply: str | None  # in their place

    @property
    def sheets(self) -> list[Sheet]:
        return list(dict.fromkeys([*self.own, *self.orders, *self.travel]))


def tables_instance(sheets: list[Sheet], path: str | Path, options: ReadOptions) -> Instance | None:
    """None if no sheet resembles a table."""
    files = _open_files(sheets, path, options)
    with heeding_caveats(files.sheets):
        tables = roles.tables_in(sheets, options)
        depot_table = next((t for t in tables if squashed(t.sheet.name) in DEPOT_WORDS), None)
        tables = [table for table in tables if table is not depot_table]
        alone = len(files.sheets) == 1 and not files.osrm_reply
        if customers := roles.customer_table(tables):
            roles.require_columns(customers, alone)
            if depot_table:
                roles.require_columns(depot_table, alone=False, is_depot=True)
            return _instance(files, customers, depot_table, tables, options)
        for table in filter(None, (Table.guess(sheet, options) for sheet in sheets)):
            roles.require_columns(table, alone)
    return None


def _open_files(sheets: list[Sheet], path: str | Path, options: ReadOptions) -> _Files:
    def sheets_of(content: str | list[Sheet], source: str | PathLike[str]) -> list[Sheet]:
        found = [csv_sheet(content, Path(source))] if isinstance(content, str) else content
        return [next((s for s in sheets if s.source == new.source), new) for new in found]

    orders, travel, reply = [], [], None
    if source := options.orders_path:
        orders = sheets_of(load(Path(source), options.encoding), source)
    if source := options.travel_path:
        content = load(Path(source), options.encoding)
        if isinstance(content, str) and is_json(content):
            reply = content
        else:
            travel = sheets_of(content, source)
    return _Files(path, sheets, orders, travel, reply)


def _instance(
    files: _Files,
    customers: Table,
    depot_table: Table | None,
    tables: list[Table],
    options: ReadOptions,
) -> Instance:
    problems, path = Problems(), Path(files.path)
    site_tables = [table for table in (customers, depot_table) if table]
    rest = [sheet for sheet in files.own if all(sheet is not table.sheet for table in site_tables)]
    is_named = _naming(files.travel or rest)
    sites, rows = find_sites(customers, depot_table, is_named, problems)
    ids = tuple(site.id for site in sites[1:])
    directory = Directory(ids, sites[0].id)

    candidates = files.travel or rest
    if files.osrm_reply:
        in_order = sorted(sites, key=lambda site: (site.table is customers, site.row))
        candidates = [osrm_sheet(files.osrm_reply, str(options.travel_path), in_order)]
    trips, travel_sheets = roles.find_trips(candidates, directory, len(sites), options)
    rest = [sheet for sheet in rest if sheet not in travel_sheets]

    others = [table for table in tables if table.sheet in rest]
    others = roles.tables_in(files.orders, options) if files.orders else others
    order_tables = roles.order_tables(customers, others, options)
    roles.require_mapped_columns([*site_tables, *order_tables], files.path, options)
    orders, *rivals = (
        read_orders(table, directory, len(sites), problems, rows if table is customers else None)
        for table in order_tables
    )
    if rivals and not orders.agrees_with(rivals[0]):
        days = quoted(rivals[0].day_names or [customers.headings[c] for c in customers.day_columns])
        raise InputError(
            f"both {order_tables[0].sheet.source} and {customers.sheet.source} ({days}) hold "
            "orders; keep them all in one, or choose a file with instance.orders_path"
        )

    rest = [sheet for sheet in rest if sheet is not order_tables[0].sheet]
    searched = [*(table.sheet for table in site_tables), *rest]
    options = with_settings(options, searched, site_tables, orders.unit, files.path, problems)
    windows = read_windows(sites, options.time_unit, problems)
    service = read_service(sites, options.time_unit, problems)
    travel = Travel(np.full((len(sites), len(sites)), np.nan), None)
    with problems.noting():
        if trips:
            travel = from_trips(trips, sites, directory, options, windows.clock_times, problems)
        else:
            travel = from_positions(sites, options, problems)
    name_unused(files.sheets, problems)

    due = windows.due
    if np.isinf(due[0]):
        horizon = open_horizon(travel.times, service, np.append(windows.ready, due[due < np.inf]))
        due = np.where(np.isinf(due), horizon, due)
    instance = Instance(
        name=path.resolve().name if path.is_dir() else path.stem,
        ids=ids,
        capacity=float(options.capacities[0] if options.capacities else np.nan),
        demand=orders.demand,
        service=np.repeat(service[:, None], orders.demand.shape[1], axis=1),
        ready=windows.ready,
        due=due,
        travel=_without_gaps(travel.times, due[0], sites, orders, problems),
        coordinates=travel.coordinates,
        rounding=travel.rounding,
        max_vehicles=int(options.max_vehicles) if options.max_vehicles else None,
        day_names=orders.day_names,
        clock_times=windows.clock_times,
        depot_id=sites[0].id,
        origins={(node, None): site.place() for node, site in enumerate(sites)} | orders.origins,
    )
    if not problems:
        question_units(instance, sites, windows, travel, options, problems)
    problems.stop_if_any(instance)
    if not instance.needs_visit.any():
        raise InputError(f"{order_tables[0].sheet.source}: there are no orders")
    return instance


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
    cut_off = (gaps.sum(axis=0) == len(gaps) - 1) | (gaps.sum(axis=1) == len(gaps) - 1)
    for node in np.flatnonzero(cut_off & orders.demand.any(axis=1)):
        problems.add(f"{sites[node].place()}: no road leads to {sites[node].id}, or none back")
    _log.info(
        "There is no road for %s, which no plan will use", count_label(int(gaps.sum()), "trip")
    )
    return np.where(gaps, 2 * closing + 1, times)
