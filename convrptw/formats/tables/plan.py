"""A plan as a table with one row per visit, such as the route sheets that a run writes."""

import logging
import math
import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace

from convrptw.errors import InputError
from convrptw.formats.options import ReadOptions
from convrptw.formats.plans.plan_file import (
    ABSENT,
    DEPARTURE,
    OWN_COLUMNS,
    RETURN,
    PlanFile,
    days_ordered,
    detail_headings,
)
from convrptw.formats.plans.staffing import staffed
from convrptw.formats.problems import Problems
from convrptw.formats.tables import plan_edits
from convrptw.formats.tables.accounting import name_unused
from convrptw.formats.tables.caveats import heeding_caveats
from convrptw.formats.tables.headings import key_of
from convrptw.formats.tables.plan_cover import covered, with_cover
from convrptw.formats.tables.plan_days import days_by_row, named_day
from convrptw.formats.tables.plan_edits import Drivers, Visit
from convrptw.formats.tables.plan_times import question_times
from convrptw.formats.tables.roster_table import cut_out_rosters, has_terms
from convrptw.formats.tables.sheet import Cell, Sheet
from convrptw.formats.tables.sites import SITE_KEYS
from convrptw.formats.tables.table import Table
from convrptw.formats.tables.topics import is_detail
from convrptw.formats.tables.values import clock_minutes
from convrptw.formats.tables.words import DEPOT_WORDS, Directory, quoted, squashed, text_of
from convrptw.model.instance import Instance
from convrptw.model.labels import count_label
from convrptw.model.solution import Route, Solution

_log = logging.getLogger(__name__)

_NOBODY = re.compile(
    r"#?n/a|nan|none|null|tbd|[-?]+|#[A-Z/0]+[!?]|dropped|skipped"
    r"|(un|not )(assigned|planned|scheduled|routed|served)",
    re.IGNORECASE,
)


def tables_plan(instance: Instance, sheets: list[Sheet], options: ReadOptions) -> PlanFile | None:
    """None if no sheet resembles a plan. Several sheets add up, as when each driver has one."""
    # A column that pins customers may also be today's plan.
    options = replace(options, columns={**(options.columns or {}), "allowed": None})
    if instance.drivers:  # the plan may be a sheet of the instance's own workbook
        rest, rosters = cut_out_rosters(sheets, options)
        sheets = rest if any(map(has_terms, rosters)) else sheets
    found = [table for sheet in sheets if (table := Table.find(sheet, options))]
    with_drivers = [table for table in found if table.has("driver")]
    tables = with_drivers or [table for table in found if table.has("id", "stop")]
    daily = [table for table in tables if table.has("day") or named_day(table, instance)]
    tables = daily or [table for table in tables if table.has("stop")] or tables
    if not tables:
        return None
    lists = [
        table
        for table in with_drivers
        if table not in tables and table.has("id") and not any(map(table.has, SITE_KEYS))
    ]

    problems, strangers = Problems(), dict[str, str]()
    drivers = Drivers([driver.id for driver in instance.drivers])
    directory = Directory(instance.ids, instance.depot_id or "0")
    weeks: dict[str, dict[int, list[Visit]]] = defaultdict(lambda: defaultdict(list))
    with heeding_caveats(sheets):
        for table in tables:
            for visit in _visits(table, instance, directory, drivers, strangers, problems):
                weeks[visit.driver][visit.day].append(visit)
        found_rows = [row for week in weeks.values() for route in week.values() for row in route]
        usual = covered(found_rows, drivers)
        weeks |= {name: defaultdict(list) for name in usual.values() if name not in weeks}
        routes = tuple(
            tuple(_route(week[day], problems) for day in range(instance.days))
            for week in weeks.values()
        )
        problems.stop_if_any()
        listed = [route for week in weeks.values() for route in week.values()]
        conflicts = plan_edits.conflicts(instance, listed, lists, directory, drivers)
    _log.info("The plan has %s: %s", count_label(len(weeks), "driver"), quoted(weeks))
    _set_aside_computed(instance, [*tables, *lists])
    name_unused(sheets, problems)
    problems.stop_if_any()
    departed, source = dict.fromkeys(filter(None, strangers.values())), tables[0].sheet.source
    plan = PlanFile(
        Solution(routes),
        strangers=tuple(strangers),
        conflicts=tuple(conflicts),
        departed=tuple(departed),
    )
    plan = staffed(instance, plan, list(weeks), source)
    plan = replace(plan, solution=with_cover(plan.solution, list(weeks), usual, found_rows))
    rows = [[week[day] for day in range(instance.days)] for week in weeks.values()]
    question_times(instance, plan.solution, rows, source)
    return plan


def _set_aside_computed(instance: Instance, tables: list[Table]) -> None:
    names: dict[str, None] = {}
    written = {*OWN_COLUMNS, *map(squashed, detail_headings(instance).values())}
    for table in tables:
        for column, heading in enumerate(table.headings):
            known = key_of(heading) not in ("", "driver", "day") or squashed(heading) in written
            known = known or (table.has("stop") and is_detail(heading))  # perhaps another week's
            if table.sheet.is_left(table.header, column) and (known or column in table.day_columns):
                names[heading] = None
                for row in range(table.header, len(table.sheet.rows)):
                    table.sheet.set_aside(row, column)
    if names:
        _log.info("The plan's columns %s are not used, but follow from the instance", quoted(names))


def _visits(
    table: Table,
    instance: Instance,
    directory: Directory,
    drivers: Drivers,
    strangers: dict[str, str],  # by message, the customer if that is what the instance lacks
    problems: Problems,
) -> Iterator[Visit]:
    sheet = table.sheet
    if not table.has("id") and table.has("stop"):  # then the "stop" is the customer
        table.candidates["id"] = table.candidates.pop("stop")
    who, customer = table.column("driver"), table.column("id")
    table.use([table.column("day")] if table.has("day") else [])
    order = next((table.column(key) for key in ("stop", "arrival") if table.has(key)), None)

    def is_known(row: int) -> bool:
        return directory.find(sheet.cell(row, customer)) is not None

    def is_data(row: int) -> bool:
        filled = sum(sheet.cell(row, column) != "" for column in table.used)
        return is_known(row) or filled >= min(len(table.used), 3)

    rows = table.body(is_data, is_known)
    written, sheet_day = days_by_row(table, rows, instance), named_day(table, instance)
    for row in rows:
        place, name = table.place(row), text_of(sheet.cell(row, customer))
        blanks = [column for column in sorted(table.used) if sheet.take(row, column) == ""]
        stop = "" if order is None else sheet.cell(row, order)
        node, rank = directory.find(sheet.cell(row, customer)), float(row)
        if text_of(stop).lower() in (DEPARTURE, RETURN, ABSENT) or (blanks and node == 0):
            if node and squashed(name) not in DEPOT_WORDS:
                problems.add(f"{place}: a visit to {name[:40]} needs a stop number, not {stop!r}")
            if set(blanks) - {order, customer}:
                continue
            node, rank = 0, math.nan
        elif blanks:
            problems.add(f"{table.place(row, blanks[0])}: the value is missing")
            continue
        elif order is not None:
            rank = problems.number(_rank, table, stop, place=table.place(row, order))
        if node is None:
            strangers[f"{place}: {instance.name} has no customer {name[:40]!r}"] = name
            continue
        if written is None:
            days = sheet_day or days_ordered(instance, node)
        else:
            days = [day for day in written[row].values() if day is not None]
            strangers |= {
                f"{place}: {text[:40]!r} does not name one day of {instance.name}": ""
                for text, day in written[row].items()
                if day is None and not math.isnan(rank)
            }
        driver = drivers.named(sheet.cell(row, who), place)
        if _NOBODY.fullmatch(driver) and driver not in drivers.roster:
            problems.add(f"{table.place(row, who)}: {quoted([sheet.cell(row, who)])} is no driver")
        yield from (Visit(driver, day, node, rank, table, row) for day in days)


def _rank(table: Table, stop: Cell) -> float:
    if not table.has("stop") or clock_minutes(stop) is not None:
        return table.numbers.minutes(stop)
    try:
        return table.numbers.number(stop)
    except InputError:
        raise InputError(
            f"expected a stop number, found {text_of(stop)[:40]!r}; "
            "a stop between 2 and 3 can be 2.5"
        ) from None


def _route(listed: list[Visit], problems: Problems) -> Route:
    visits = sorted((visit for visit in listed if not visit.is_marker), key=lambda v: v.rank)
    served = [index for index, visit in enumerate(visits) if visit.node]
    between = visits[served[0] : served[-1]] if served else []
    reloads = [visit for visit in between if not visit.node]
    for visit in [*reloads, *_reloads_without_a_number(listed)][:1]:
        problems.add(f"{visit.place}: a second trip on one day is not supported")
    return tuple(visits[index].node for index in served)


def _reloads_without_a_number(listed: list[Visit]) -> Iterator[Visit]:
    """A second departure, or a return with the route's stops right above and below it."""
    yield from [visit for visit in listed if visit.stop == DEPARTURE][1:]
    at = {(visit.table, visit.row): visit for visit in listed}
    for visit in (each for each in listed if each.is_marker and each.stop != DEPARTURE):
        above, below, next_below = (at.get((visit.table, visit.row + step)) for step in (-1, 1, 2))
        if below and below.stop == DEPARTURE:
            below = next_below
        if above and below and above.node and below.node:
            yield visit
