"""An instance from a set of sheets, each recognised by its content."""

import logging
from collections.abc import Sequence
from os import PathLike
from pathlib import Path
from typing import TypeVar

import numpy as np

from convrptw.errors import InputError
from convrptw.formats.options import ReadOptions
from convrptw.formats.problems import Problems
from convrptw.formats.tables.loading import load_sheets
from convrptw.formats.tables.matrix import Matrix
from convrptw.formats.tables.orders import has_orders, read_orders
from convrptw.formats.tables.settings import with_settings
from convrptw.formats.tables.sheet import Sheet
from convrptw.formats.tables.sites import find_sites, read_service, read_windows
from convrptw.formats.tables.table import Table
from convrptw.formats.tables.travel import Travel, from_matrix, from_positions
from convrptw.formats.tables.words import DEPOT_WORDS, Directory, squashed
from convrptw.model.instance import Instance

_log = logging.getLogger(__name__)

_Part = TypeVar("_Part", Table, Matrix)
_SITE_KEYS = ("ready", "due", "window", "service", "x", "y", "latitude", "longitude")
_MATRIX_WORDS = ("matri", "travel", "distan", "duration", "drivetime", "drivingtime")


def tables_instance(sheets: list[Sheet], path: str | Path, options: ReadOptions) -> Instance | None:
    """None if no sheet resembles a table of customers."""
    tables = _tables(sheets, options)
    depot_table = next((t for t in tables if squashed(t.sheet.name) in DEPOT_WORDS), None)
    if not (customers := _customers([t for t in tables if t is not depot_table])):
        return None
    problems = Problems()
    sites, rows = find_sites(customers, depot_table, problems)
    ids = tuple(site.id for site in sites[1:])
    directory = Directory(ids, sites[0].id)
    site_tables = [table for table in (customers, depot_table) if table]
    rest = [sheet for sheet in sheets if all(sheet is not table.sheet for table in site_tables)]

    matrices = _matrices(rest, directory, len(sites), options)
    rest = [sheet for sheet in rest if all(sheet is not matrix.sheet for matrix in matrices)]
    matrix = _only([m for m in matrices if not m.km_per_unit] or matrices, "travel")
    order_table = _order_table(customers, [t for t in tables if t.sheet in rest], options)
    rest = [sheet for sheet in rest if sheet is not order_table.sheet]
    _require_mapped_columns([*site_tables, order_table], path, options)
    own_rows = rows if order_table is customers else None
    orders = read_orders(order_table, directory, len(sites), problems, own_rows)

    searched = [*(table.sheet for table in site_tables), *rest]
    options, with_a_setting = with_settings(options, searched, site_tables, problems)
    if options.capacity is None:
        problems.add(
            f"{path}: no capacity is given; add a row 'capacity', or instance.capacity=..."
        )
    ready, due, clock_times = read_windows(sites, problems)
    service = read_service(sites, problems)
    travel = Travel(np.full((len(sites), len(sites)), np.nan), None)
    with problems.noting():
        if matrix:
            travel = from_matrix(matrix, sites, directory, options, clock_times, problems)
        else:
            travel = from_positions(sites, options, problems)

    unused = [m.sheet for m in matrices if m is not matrix]
    _report_unused(
        [*unused, *(s for s in rest if s not in with_a_setting)], [*site_tables, order_table]
    )
    instance = Instance(
        name=Path(path).resolve().name if Path(path).is_dir() else Path(path).stem,
        ids=ids,
        capacity=float(options.capacity or np.nan),
        demand=orders.demand,
        service=np.repeat(service[:, None], orders.demand.shape[1], axis=1),
        ready=ready,
        due=due,
        travel=travel.times,
        coordinates=travel.coordinates,
        rounding=travel.rounding,
        max_vehicles=int(options.max_vehicles) if options.max_vehicles else None,
        day_names=orders.day_names,
        clock_times=clock_times,
        depot_id=sites[0].id,
        origins={(node, None): site.place() for node, site in enumerate(sites)} | orders.origins,
    )
    problems.stop_if_any(instance)
    if not orders.demand.any():
        raise InputError(f"{order_table.sheet.source}: there are no orders")
    return instance


def _tables(sheets: list[Sheet], options: ReadOptions) -> list[Table]:
    """All but plans, which may be kept in the same workbook."""
    tables = (Table.find(sheet, options) for sheet in sheets)
    return [t for t in tables if t and not (t.has("driver", "stop") and not t.has("service"))]


def _customers(tables: list[Table]) -> Table | None:
    counts = [sum(map(table.has, _SITE_KEYS)) + table.has("id") for table in tables]
    best = max([2, *counts])
    return _only([t for t, count in zip(tables, counts, strict=True) if count == best], "customers")


def _only(parts: Sequence[_Part], role: str) -> _Part | None:
    """The one candidate for a role, or the one among several that is named after it."""
    named = [part for part in parts if squashed(part.sheet.name) == role]
    if len(parts) > 1 and len(named) != 1:
        raise InputError(
            f"both {parts[0].sheet.source} and {parts[1].sheet.source} could hold the {role}; "
            f"name the right one {role!r}"
        )
    return next(iter(named or parts), None)


def _matrices(
    sheets: list[Sheet], directory: Directory, nodes: int, options: ReadOptions
) -> list[Matrix]:
    if options.travel_path:
        sheets = _sheets_at(options.travel_path, options)
    matrices, misfits = [], []
    for sheet in sheets:
        name = squashed(sheet.name)
        promised = bool(options.travel_path) or any(word in name for word in _MATRIX_WORDS)
        matrix = Matrix.find(sheet, directory, nodes)
        # Orders on numbered days can resemble a matrix of numbered customers, but for the depot.
        top = sheet.rows[matrix.header][matrix.side + 1 :] if matrix else []
        if matrix and (promised or (0 in map(directory.find, top) and "order" not in name)):
            matrices.append(matrix)
        elif promised and sheet.filled_rows():
            misfits.append(sheet)
    if not matrices and (misfits or options.travel_path):
        raise InputError(
            f"{misfits[0].source if misfits else options.travel_path}: expected a matrix with "
            "the ids of the depot and the customers along its top and down its side"
        )
    return matrices


def _order_table(customers: Table, others: list[Table], options: ReadOptions) -> Table:
    if options.orders_path:
        others = _tables(_sheets_at(options.orders_path, options), options)
    candidates = [table for table in others if has_orders(table)]
    daily = bool(customers.day_columns) or customers.has("day", "quantity")
    if not options.orders_path and (daily or (has_orders(customers) and not candidates)):
        candidates.append(customers)
    if table := _only(candidates, "orders"):
        return table
    raise InputError(
        f"{options.orders_path or customers.sheet.source}: no orders found: give an id column with "
        "one column per day (instance.columns.days=[A,B]), or with a date and a quantity "
        "(instance.columns.day, .quantity); name a separate file with instance.orders_path"
    )


def _sheets_at(path: str | PathLike[str], options: ReadOptions) -> list[Sheet]:
    return load_sheets(Path(path), options.encoding)


def _require_mapped_columns(tables: list[Table], path: str | Path, options: ReadOptions) -> None:
    headings = {squashed(heading) for table in tables for heading in table.headings}
    for key, mapped in (options.columns or {}).items():
        for heading in mapped if isinstance(mapped, list | tuple) else [mapped]:
            of_plans = key in ("driver", "stop")
            if heading is not None and not of_plans and squashed(str(heading)) not in headings:
                raise InputError(f"{path}: there is no column {heading!r} (columns.{key})")


def _report_unused(sheets: list[Sheet], tables: list[Table]) -> None:
    for sheet in sheets:
        if sheet.filled_rows():
            _log.warning("%s is not used", sheet.source)
    for table in dict.fromkeys(tables):
        unused = table.unused_columns(range(table.header + 1, len(table.sheet.rows)))
        if unused:
            level = logging.WARNING if any(unused.values()) else logging.INFO
            listed = ", ".join(table.headings[column] for column in unused)[:200]
            _log.log(level, "%s: columns not used: %s", table.sheet.source, listed)
