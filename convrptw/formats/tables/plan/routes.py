"""Finds the tables of a plan on the sheets of a file, and puts their rows together as routes.

Several sheets add up, as when each driver or each day has one. Route sheets also show a *cover*: a
visit that another driver makes in place of the customer's usual one. Only their column `COVERING`
marks one, so a customer's second driver is otherwise left to the check of its limit on drivers.

A *route sheet* is a plan as a table, as a run writes it. Its column of stops has a number for each
visit, and a word (`DEPARTURE`, `ABSENT` or that for a return) in the depot's rows, which are
*markers*. `report` records a problem, and `stop_if_any` raises all that have been recorded.
A reader *takes* a cell whose value it uses, and *sets aside* one that needs no mention. The user is
told of all other cells.
"""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from functools import cache
from itertools import chain

from convrptw.formats.options import ReadOptions
from convrptw.formats.plans.plan_file import (
    ABSENT,
    COVERING,
    DEPARTURE,
    OWN_COLUMNS,
    PlanFile,
    detail_headings,
)
from convrptw.formats.plans.staffing import staffed
from convrptw.formats.tables.cells.messages import remark
from convrptw.formats.tables.cells.sheet import Sheets
from convrptw.formats.tables.cells.words import NOTHING, quoted, squashed, unique
from convrptw.formats.tables.meanings.headings import SITE_KEYS, key_of
from convrptw.formats.tables.meanings.rosters import TERM_KEYS, cut_out_rosters
from convrptw.formats.tables.meanings.table import InputTable, TableContext
from convrptw.formats.tables.meanings.table_parts import Column
from convrptw.formats.tables.meanings.table_search import find_tables
from convrptw.formats.tables.meanings.topics import is_detail
from convrptw.formats.tables.plan.consistency import (
    InputTables,
    ListedRoute,
    find_conflicts,
    question_times,
)
from convrptw.formats.tables.plan.days import days_of_sheet
from convrptw.formats.tables.plan.visits import PlanReader, PlanRow, column_named
from convrptw.formats.tables.unused import name_unused, reporting_cell_doubts
from convrptw.model.instance import Instance
from convrptw.model.labels import count_label
from convrptw.model.solution import Route, Solution


def tables_plan(instance: Instance, sheets: Sheets, options: ReadOptions) -> PlanFile | None:
    """Return the plan as it is written, valid or not; or None if no sheet resembles a plan."""
    # A column that pins customers to drivers may also serve as today's plan, so the option
    # `columns.allowed` must not claim it here.
    context = TableContext(replace(options, columns={**(options.columns or {}), "allowed": None}))
    if instance.drivers:  # the plan may be a sheet of the instance's own workbook
        without_rosters, rosters = cut_out_rosters(sheets, context)
        # A table with drivers' capacities, hours or days is the roster, and is no part of the plan.
        if any(table.has_any(*TERM_KEYS) for table in rosters):
            sheets = without_rosters
    tables, lists = _plan_tables(list(find_tables(sheets, context)), instance)
    if not tables:
        return None

    reader = PlanReader(instance)
    rows_by_driver: dict[str, dict[int, ListedRoute]] = defaultdict(lambda: defaultdict(list))

    with reporting_cell_doubts(sheets, context):
        for row in chain.from_iterable(map(reader.rows_of, tables)):
            rows_by_driver[row.driver][row.day].append(row)
        routes = [route for week in rows_by_driver.values() for route in week.values()]
        rows = list(chain(*routes))
        usual_drivers = _usual_drivers_of_covers(rows, reader)
        names = unique([*rows_by_driver, *usual_drivers.values()])
        weeks = [[rows_by_driver[name][day] for day in range(instance.days)] for name in names]
        solution = Solution(tuple(tuple(map(_route, week)) for week in weeks))
        context.problems.stop_if_any()
        conflicts = find_conflicts(routes, lists, reader)
    remark(f"The plan has {count_label(len(names), 'driver')}: {quoted(names)}")
    _set_aside_derived_columns([*tables, *lists], instance)
    name_unused(sheets, context)
    context.problems.stop_if_any()

    # `strangers` has a message for each row with a customer or a day that the instance lacks, and
    # `departed` the ids of those customers. `conflicts` are the places where a list of each
    # customer's driver contradicts the routes.
    plan = PlanFile(
        solution,
        strangers=tuple(reader.strangers),
        conflicts=tuple(conflicts),
        departed=tuple(unique(filter(None, reader.strangers.values()))),
    )
    # This names the drivers, and matches them with the instance's roster if it has one.
    plan = staffed(instance, plan, names, tables[0].sheet.source)
    driver_ids = dict(zip(names, plan.solution.driver_ids, strict=True))
    # An exception is a covered visit. It maps the node and day to the customer's usual driver.
    exceptions = {order: driver_ids[name] for order, name in usual_drivers.items()}
    absences = unique((driver_ids[row.driver], row.day) for row in rows if row.stop == ABSENT)
    solution = replace(plan.solution, exceptions=exceptions, absences=tuple(absences))
    # This warns if the times in the sheet no longer fit the routes, as after an edit.
    question_times(instance, solution, weeks, tables[0].sheet)
    return replace(plan, solution=solution)


def _plan_tables(found: InputTables, instance: Instance) -> tuple[InputTables, InputTables]:
    """Return the tables that say most about routes, and the lists of each customer's driver."""
    with_drivers = [table for table in found if table.has("driver")]
    possible = with_drivers or [table for table in found if table.has("id", "stop")]
    tables = (
        [table for table in possible if table.has("day") or days_of_sheet(table, instance)]
        or [table for table in possible if table.has("stop")]
        or possible
    )
    # A table with positions or windows (`SITE_KEYS`) is the instance's customers, and no plan.
    others = (table for table in with_drivers if table not in tables)
    return tables, [table for table in others if table.has("id") and not table.has_any(*SITE_KEYS)]


def _usual_drivers_of_covers(rows: list[PlanRow], reader: PlanReader) -> dict[tuple[int, int], str]:
    """Return by node and day the usual driver of each visit that another driver covers."""

    @cache
    def cover_column(table: InputTable) -> Column | None:
        if column := column_named(table, squashed(COVERING)):
            column.take_heading()
            column.set_all_aside()  # beside the rows of visits, it may hold a day's totals in words
        return column

    usual = {}
    for row in rows:
        if row.node and (column := cover_column(row.table)):
            cell = column.take(row.row)
            if cell not in NOTHING and (name := reader.driver_named(cell, row)) != row.driver:
                usual[row.node, row.day] = name
    return usual


def _route(rows: ListedRoute) -> Route:
    """Return the customers in the order of their stops. A depot between two is a problem."""
    # A row's `rank` is its number in the column of stops, or else its place in the sheet.
    stops = sorted((row for row in rows if not row.is_marker), key=lambda row: row.rank)
    served = [position for position, row in enumerate(stops) if row.node]
    between = stops[served[0] : served[-1]] if served else []
    if reloads := [row for row in between if not row.node] or list(_reloading_markers(rows)):
        reloads[0].report("a second trip on one day is not supported")
    return tuple(row.node for row in stops if row.node)


def _reloading_markers(rows: ListedRoute) -> Iterator[PlanRow]:
    """Yield a second departure, and each return that has visits right above and below it."""
    yield from [row for row in rows if row.stop == DEPARTURE][1:]
    row_at = {(row.table, row.row): row for row in rows}
    for row in rows:
        if row.is_marker and row.stop != DEPARTURE:
            above, below, two_below = (row_at.get((row.table, row.row + k)) for k in (-1, 1, 2))
            if below and below.stop == DEPARTURE:
                below = two_below
            if above and below and above.node and below.node:
                yield row


def _set_aside_derived_columns(tables: InputTables, instance: Instance) -> None:
    """Name in one remark the columns that follow from the instance, such as the loads.

    They are set aside, so that `name_unused` does not warn of them. A column `is_left` if nothing
    has used it.
    """
    written = {*OWN_COLUMNS, *map(squashed, detail_headings(instance).values())}
    headings = []
    for table in tables:
        for column in table.columns:
            heading = column.heading
            is_known = key_of(heading) not in ("", "driver", "day") or squashed(heading) in written
            # A route sheet from another week may show details that this instance does not have.
            is_old_detail = table.has("stop") and is_detail(heading)
            if column.is_left and (is_known or is_old_detail or column in table.day_columns):
                headings.append(heading)
                column.set_all_aside()
    if headings:
        names = quoted(unique(headings))
        remark(f"The plan's columns {names} are not used, but follow from the instance")
