"""Compares a plan's routes with whatever else its sheets say, which an edit may have left stale.

The routes alone are the plan. A difference gets a warning that says which side is followed. The
exception is a *conflict*: a list of each customer's driver that contradicts routes which show no
sign of an edit, so that the user may have meant the list.

A `PlanRow` is one row on one day. Its `rank` orders it within its route, and its `node` is 0 for
the depot. A *marker* is a depot's row without a rank, such as a departure. `name_essence` ignores
case, spaces and punctuation.
"""

import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from itertools import chain, pairwise
from typing import Any

import numpy as np

from convrptw.formats.problems import warn_of_first
from convrptw.formats.tables.cells.sheet import Sheet
from convrptw.formats.tables.cells.words import text_of
from convrptw.formats.tables.meanings.data_rows import rows_about_nodes
from convrptw.formats.tables.meanings.settings import TIME_LIMITS
from convrptw.formats.tables.meanings.table import InputTable
from convrptw.formats.tables.meanings.table_parts import TableRow
from convrptw.formats.tables.plan.days import days_by_row
from convrptw.formats.tables.plan.visits import PlanReader, PlanRow, column_named, name_essence
from convrptw.model.feasibility import violations
from convrptw.model.instance import Instance
from convrptw.model.labels import count_label
from convrptw.model.rules.choices import days_label, has_choices
from convrptw.model.solution import Solution, Times

# Route sheets round clock times to the minute, and other times to two decimals.
# Each tolerance is a little over half of that step.
_CLOCK_ROUNDING = 0.51
_DECIMAL_ROUNDING = 0.0051

InputTables = list[InputTable]
ListedRoute = list[PlanRow]  # the rows of one driver and day, in the order of their tables


def find_conflicts(routes: list[ListedRoute], lists: InputTables, reader: PlanReader) -> list[str]:
    """Return the conflicts with these `lists` of drivers, and warn of all other differences."""
    routes = [[row for row in route if not row.is_marker] for route in routes]
    visits = [row for row in chain(*routes) if row.node]
    misfiled = list(_on_another_drivers_sheet(visits))
    differences = [each for table in lists for each in _list_differences(table, visits, reader)]
    warn_of_first(list(_out_of_order(routes)))
    warn_of_first(misfiled)
    warn_of_first(list(_differences_from_instance(visits, reader.instance)))
    # A visit on the wrong sheet, or loads that do not add up, show that the routes were edited.
    if misfiled or any(map(_has_stale_loads, routes)):
        warn_of_first(
            [f"{each}; the routes were edited, so they are followed" for each in differences]
        )
        return []
    return differences


def _out_of_order(routes: list[ListedRoute]) -> Iterator[str]:
    """Yield each row that is not visited after the row above it, or that ties with it."""
    for above, row in chain(*map(pairwise, routes)):
        rank = "stop number" if row.has("stop") else "arrival"
        if row.rank == above.rank:
            yield f"{row} has the same {rank} as row {above.row + 1}, and is visited after it"
        elif row.rank < above.rank and row.table is above.table:
            yield (
                f"{row} is listed after row {above.row + 1}, but is visited before it, "
                f"as the {rank} decides"
            )


def _on_another_drivers_sheet(visits: list[PlanRow]) -> Iterator[str]:
    """Yield each visit whose driver is not the one after whom its sheet is named."""
    drivers = {name_essence(visit.driver): visit.driver for visit in visits}
    for visit in visits:
        # Only the tabs of a workbook count. A sheet with a delimiter is a CSV file.
        title = "" if visit.sheet.delimiter else visit.sheet.name
        owner = None if title.isdigit() else drivers.get(name_essence(title))
        if title.startswith("Driver ") and not owner:
            owner = title.removeprefix("Driver ")
        if owner and name_essence(owner) != name_essence(visit.driver):
            yield (
                f"{visit} is on the sheet of driver {owner}, but goes to driver "
                f"{visit.driver}, as its own cell decides"
            )


def _differences_from_instance(visits: list[PlanRow], instance: Instance) -> Iterator[str]:
    """Yield each window and quantity in the routes' rows that is not the instance's."""
    for visit in visits:
        if not visit.has("stop"):
            continue
        order = visit.node, visit.day
        expected = {"ready": [instance.opens[order]], "due": [instance.stated_closes[order]]}
        if visit.has("day"):
            expected["quantity"] = instance.loads[order]
        for key, values in expected.items():
            tolerance = 1e-5 if key == "quantity" else _CLOCK_ROUNDING
            for column, value in zip(visit.table.all_for(key), values):
                if abs(visit.number_in(column) - value) > tolerance:
                    yield f"{column.at(visit.row)} differs from the instance, which decides"


def _has_stale_loads(route: ListedRoute) -> bool:
    """Return whether the loads on board no longer add up, which shows that it was edited.

    As it was written, each load is the next load plus the next quantity, and the last is 0.
    """
    expected = 0.0
    for row in reversed(route):
        load = row.number_under("load")
        if abs(load - expected) > 1e-4:
            return True
        expected = load + row.number_under("quantity")
    return False


def _list_differences(
    table: InputTable, visits: list[PlanRow], reader: PlanReader
) -> Iterator[str]:
    """Compare the routes with a list of each customer's drivers, their visits and their days."""
    instance = reader.instance
    drivers = table.column("driver")
    ids = table.column("id")
    if counts := column_named(table, "visits"):
        counts.use()
    planned = defaultdict(list)  # the days of the visits, by node and driver
    for visit in visits:
        planned[visit.node, visit.driver].append(visit.day)
    unlisted = {visit.node for visit in visits}
    rows = rows_about_nodes(ids, reader.directory, lambda row: drivers.cell(row) != "")
    written_days = days_by_row(table, rows, instance) if _plan_decides_days(instance) else {}

    for number in rows:
        row = TableRow(table, number)
        customer = ids.take(number)
        driver = reader.driver_named(drivers.take(number), row)
        stated_count = text_of(counts.take(number)) if counts else ""
        if stated_days := written_days.get(number, {}):
            row.take("visit_days")
        if (node := reader.directory.find(customer)) is None:
            yield reader.no_such_customer(row, customer)
        if not node:
            continue
        unlisted.discard(node)
        if not (days := planned.get((node, driver))):
            actual = " and ".join(other for each, other in planned if each == node)
            yield (
                f"{row} gives {text_of(customer)} to driver {driver or 'nobody'}, "
                "but in the routes it has " + (f"driver {actual}" if actual else "no driver")
            )
        elif stated_count not in ("", str(len(days))):
            actual = count_label(len(days), "visit")
            yield f"{row} says {stated_count[:40]}, but the routes have {actual}"
        elif any(stated_days) and set(stated_days.values()) != set(days):
            yield f"{row} has other days than the routes, which have {days_label(instance, days)}"
    for node in sorted(unlisted):
        yield f"{table.sheet} lacks {instance.ids[node - 1]}, who is in the routes"


def _plan_decides_days(instance: Instance) -> bool:
    """Return whether a driver's days at a customer are the plan's choice, and names can tell them.

    Otherwise a list's days only repeat the instance, and are not compared.
    """
    names = instance.day_names or ()
    return has_choices(instance) and len(set(map(str.casefold, names))) == len(names)


def question_times(
    instance: Instance, solution: Solution, weeks: list[list[ListedRoute]], sheet: Sheet
) -> None:
    """Warn if the routes are valid, but a driver who keeps to the sheets' times would break a rule.

    `weeks` has the rows of each route of the solution. Only a flexible schedule has such times.
    """
    if instance.schedule != "flexible":
        return
    times = tuple(tuple(map(_stated_times, week)) for week in weeks)
    all_times = [time for week in times for day in week for time in day]
    if not all_times or np.isnan(all_times).any() or violations(instance, solution):
        return
    rounding = _CLOCK_ROUNDING if instance.clock_times else _DECIMAL_ROUNDING
    lenient = replace(  # it admits any valid times after each has been rounded
        # The margin is taken off first, so that a window that it closes to a point is widened too.
        _loosened(replace(instance, due=instance.closes, safety_margin=0), rounding),
        # The times at both ends of a trip may have been rounded towards each other.
        travel=instance.travel - 2 * rounding,
        drivers=tuple(_loosened(driver, rounding) for driver in instance.drivers),
    )
    if broken := violations(lenient, replace(solution, times=times)):
        sheet.warn(
            f"its times break a rule ({broken[0].partition(': ')[0]}), but other times for these "
            "routes do not; convrptw check with --out DIR reprints the plan with them"
        )


def _stated_times(route: ListedRoute) -> Times:
    """Return the departure and the start of each visit, with NaN for those that are not stated."""
    if not (visits := sorted((row for row in route if row.node), key=lambda row: row.rank)):
        return ()
    departures = (row.number_under("departure") for row in route if not row.node)
    return (next(departures, math.nan), *(visit.number_under("start") for visit in visits))


def _loosened(holder: Any, rounding: float) -> Any:
    """Widen the hours and the limits on time of an instance or a driver, for rounded times."""
    limits = {key: getattr(holder, key, None) for key in TIME_LIMITS}
    wider = {key: limit + 2 * rounding for key, limit in limits.items() if limit is not None}
    return replace(holder, ready=holder.ready - rounding, due=holder.due + rounding, **wider)
