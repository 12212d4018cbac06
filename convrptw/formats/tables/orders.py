"""Orders, as one column per day or as rows of customer, day and quantity."""

import logging
import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import chain, compress

import numpy as np

from convrptw.errors import InputError
from convrptw.formats.limits import MAX_DAYS, require_within
from convrptw.formats.problems import Problems, warn_of_first
from convrptw.formats.suggestions import (
    ignoring,
    naming_column,
    plain_spelling,
)
from convrptw.formats.tables.amounts import has_ticks, is_call, is_ticked, read_amounts
from convrptw.formats.tables.day_columns import day_by_day, in_day_order, refuse_gaps
from convrptw.formats.tables.days import (
    Day,
    listed_days,
    named_days,
    read_days,
    readings,
    says_daily,
    split_day,
)
from convrptw.formats.tables.inactive import active_rows
from convrptw.formats.tables.kinds import Kind
from convrptw.formats.tables.loads import Capacities, Load, loads_by_column, loads_by_day
from convrptw.formats.tables.periods import periods_by_row
from convrptw.formats.tables.sheet import Cell
from convrptw.formats.tables.table import Table
from convrptw.formats.tables.topics import FREQUENCY, topic_of
from convrptw.formats.tables.values import looks_numeric
from convrptw.formats.tables.words import NOTHING, Directory, quoted, text_of
from convrptw.model.instance import Flags, Floats

_log = logging.getLogger(__name__)

_FREQUENCY_ADVICE = (
    "choosing the visit days is not supported; list exactly those, as in Mon Wed Fri"
)


@dataclass(frozen=True)
class Orders:
    table: Table
    loads: list[Load]
    node_at: dict[int, int]  # by row
    demand: Floats  # [node, day, kind]
    calls: Flags  # [node, day]
    day_names: tuple[str, ...] | None
    days_of: dict[int, list[int]] = field(default_factory=dict)  # by row, where it has an order
    origins: dict[tuple[int, int | None], str] = field(default_factory=dict)

    @classmethod
    def empty(
        cls, table: Table, loads: list[Load], node_at: dict[int, int], shape: tuple[int, int]
    ) -> "Orders":
        return cls(
            table, loads, node_at, np.zeros((*shape, len(loads))), np.zeros(shape, bool), None
        )

    def add(self, row: int, day: int, amounts: Sequence[float], is_call: bool) -> None:
        order = self.node_at[row], day
        for kind, amount in enumerate(amounts):  # several times quicker than adding a list
            self.demand[order[0], day, kind] += amount
        if is_call:
            self.calls[order] = True
        self.origins[order] = self.table.place(row)
        if is_call or any(amounts):
            self.days_of.setdefault(row, []).append(day)

    def by_period(self, periods: list[str], node_at: dict[int, int]) -> "Orders":
        """From orders with a block of nodes for each period, to a block of days for each."""
        nodes, days = len(self.demand) // len(periods), self.demand.shape[1]
        kept = np.hstack(np.split(self.visits, len(periods))).any(axis=0)
        position = np.cumsum(kept) - 1

        def day_of(node: int, day: int) -> int:
            return int(position[node // nodes * days + day])

        has_days = self.table.has("day") or self.table.day_columns
        names = (
            [f"{period} {day}" for period in periods for day in self.names] if has_days else periods
        )
        return replace(
            self,
            node_at=node_at,
            demand=np.hstack(np.split(self.demand, len(periods)))[:, kept],
            calls=np.hstack(np.split(self.calls, len(periods)))[:, kept],
            day_names=tuple(compress(names, np.ravel(kept))),
            days_of={
                row: [
                    day_of(self.node_at[row], day)
                    for day in own
                    if self.visits[self.node_at[row], day]
                ]
                for row, own in self.days_of.items()
            },
            origins={
                (node % nodes, day_of(node, day)): place
                for (node, day), place in self.origins.items()
                if day is not None and self.visits[node, day]
            },
        )

    @cached_property
    def visits(self) -> Flags:
        return np.asarray(self.calls | (self.demand > 0).any(axis=2))

    @property
    def names(self) -> tuple[str, ...]:
        return self.day_names or tuple(str(day + 1) for day in range(self.demand.shape[1]))

    def agrees_with(self, other: "Orders") -> bool:
        """As a list of orders and a pivot table made from it do. A date agrees with its weekday."""
        return other._by_day(0) in map(self._by_day, range(len(self.loads)))

    def _by_day(self, kind: int) -> list[tuple[set[Day], list[float]]]:
        days = ({day.weekday() or day for day in readings(name).values()} for name in self.names)
        by_day = zip(days, self.demand[:, :, kind].T)
        return [(day, list(amounts)) for day, amounts in by_day if amounts.any()]


def has_orders(table: Table) -> bool:
    return table.has("id") and (table.has("quantity") or bool(table.day_columns))


def read_orders(
    table: Table,
    directory: Directory,
    capacities: Capacities,
    problems: Problems,
    rows: list[int] | None,
) -> Orders:
    """`rows` are those of the table that hold data, where that is known already."""
    if not has_orders(table) and table.has("visit_days"):  # and nothing to carry
        is_named = table.options.heading("day") and table.has("day")
        table.candidates["day"] = table.candidates["day" if is_named else "visit_days"]
    as_rows = table.has("day") and (table.has("quantity") or not table.day_columns)
    as_rows = as_rows and not table.options.heading("days")
    table.use([table.column("id"), *([table.column("day")] if as_rows else table.day_columns)])
    by_day = bool(table.day_columns) and not as_rows
    loads = [Load(Kind(), [])]
    if by_day:
        loads = loads_by_day(table, capacities)
    elif table.has("quantity"):
        loads = loads_by_column(table, capacities)
    table.use(columns := [column for load in loads for column in load.columns])
    node_at = nodes_by_row(table, directory, columns, problems, rows)
    # A customer is read as a node of its own in each period.
    periods, period_at = periods_by_row(table, node_at, problems)
    require_within(table.sheet.source, len(periods), MAX_DAYS, "days")
    nodes = len(directory.names)
    apart = {row: node + nodes * period_at.get(row, 0) for row, node in node_at.items()}
    if as_rows:
        orders = _by_row(table, loads, apart, nodes * max(len(periods), 1), problems)
    else:
        orders = _by_column(table, loads, capacities, apart, nodes * max(len(periods), 1), problems)
    if periods and orders.visits.any():
        orders = orders.by_period(periods, node_at)
        require_within(table.sheet.source, len(orders.names), MAX_DAYS, "days")
    elif periods:
        problems.stop_if_any()
        raise InputError(f"{table.sheet.source}: there are no orders")
    if table.options.days is None:
        _refuse_frequencies(orders, as_rows or by_day, problems)
    if (ordering := np.flatnonzero(orders.visits[0])).size:
        day = int(ordering[0])
        when = f", as on {orders.day_names[day]}" if orders.day_names else ""
        problems.add(f"{orders.origins[0, day]}: the depot cannot have orders{when}")
    if orders.calls.any() and not orders.demand.any():
        _log.log(
            logging.WARNING if capacities else logging.INFO,
            "%s has no amounts, so every visit is a call without load",
            table.sheet.source,
        )
    return orders


def nodes_by_row(
    table: Table,
    directory: Directory,
    figures: list[int],
    problems: Problems,
    rows: list[int] | None = None,
) -> dict[int, int]:
    """A row is data if it has a known id, or a figure in one of these columns."""
    ids, node_at = table.column("id"), {}

    def is_known(row: int) -> bool:
        return directory.find(table.sheet.cell(row, ids)) is not None

    def is_data(row: int) -> bool:
        cells = (table.sheet.cell(row, column) for column in figures)
        return is_known(row) or any(looks_numeric(cell) or is_call(cell) for cell in cells)

    for row in active_rows(table, table.body(is_data, is_known)) if rows is None else rows:
        cell = table.sheet.take(row, ids)
        if (node := directory.find(cell)) is not None:
            node_at[row] = node
        elif directory.is_left_out(cell):
            table.sheet.set_aside(row)
        elif cell == "" and rows is not None:
            node_at[row] = 0  # of the customers' own rows, only the depot's may lack an id
        elif cell == "":
            problems.add(f"{table.place(row, ids)}: the id is missing")
        else:
            problems.add(f"{table.place(row)}: {text_of(cell)[:40]!r} is not among the customers")
    return node_at


def _by_column(
    table: Table,
    loads: list[Load],
    capacities: Capacities,
    node_at: dict[int, int],
    nodes: int,
    problems: Problems,
) -> Orders:
    by_kind = [load.columns for load in loads]
    require_within(table.sheet.source, len(by_kind[0]), MAX_DAYS, "days")
    if by_kind[0] and not table.options.heading("days"):
        refuse_gaps(table, by_kind[0], list(node_at))
        by_kind = [in_day_order(table, columns) for columns in by_kind]
    days = day_by_day(table, by_kind) or [()]
    ticked = len(loads) == 1 and has_ticks(table, list(node_at))
    if ticked:
        loads = loads_by_column(table, capacities) if table.has("quantity") else loads
        table.use(quantities := [load.columns[0] for load in loads if table.has("quantity")])
    orders, first_row = Orders.empty(table, loads, node_at, (nodes, len(days))), dict[int, int]()
    for row, node in node_at.items():
        if first_row.setdefault(node, row) != row and (node or not table.repeats_customers):
            problems.add(f"{table.place(row)}: the same customer as row {first_row[node] + 1}")
            continue
        if not by_kind[0] and node:  # the table only lists whom to visit
            orders.add(row, 0, [0], is_call=True)
        for day, columns in enumerate(days):
            if not ticked:
                if {table.sheet.take(row, column) for column in columns} - {*NOTHING}:
                    orders.add(row, day, *read_amounts(table, row, columns, problems))
            elif is_ticked(table, row, columns[0]):
                amounts, call = read_amounts(table, row, quantities, problems, required=True)
                orders.add(row, day, amounts or [0], call or not amounts)

    headings = [table.day_heading(columns[0]) for columns in days if columns]
    if len(by_kind) > 1:
        headings = [(split_day(text_of(heading)) or [heading])[0] for heading in headings]
    numbered = [Day("number", day + 1) for day in range(len(days))]
    unnamed = not table.day_columns or [readings(h).get("dmy") for h in headings] == numbered
    return replace(orders, day_names=None if unnamed else tuple(map(text_of, headings)))


def _by_row(
    table: Table, loads: list[Load], node_at: dict[int, int], nodes: int, problems: Problems
) -> Orders:
    sheet, when = table.sheet, table.column("day")
    quantities = [column for load in loads for column in load.columns]
    taken = {row: [sheet.take(row, column) for column in quantities] for row in node_at}
    cells = {
        row: day
        for row, amounts in taken.items()
        # The date of the depot's hours is not a day of orders.
        if ((day := sheet.take(row, when)) != "" and (node_at[row] or not table.has_dated_windows))
        or any(amount not in (*NOTHING, 0, "0") for amount in amounts)
    }
    place = table.place(column=when)
    require_within(place, len({str(cell)[:10] for cell in cells.values()}), MAX_DAYS, "days")
    listed = {cell: listed_days(cell) for cell in dict.fromkeys(cells.values())}
    _refuse_unclear_visit_days(table, listed)
    day_of = read_days(chain(*listed.values()), table.options.date_order, place)
    advice = []
    if words := _foreign_days(listed):
        if table.options.heading("day"):
            listed = named_days(listed)
            day_of = {word: Day("name", rank) for rank, word in enumerate(words)}
            _log.warning(
                "%s: each of these words is taken for one day, in this order: %s",
                place,
                quoted(words),
            )
        else:
            advice = [
                naming_column("day", table.headings[when], "takes each of its words for a day")
            ]
    days, names = _calendar(day_of, place)
    if daily := [cell for cell in listed if says_daily(cell)]:
        _log.warning(
            "%s: %s is taken for all seven days; write Mon-Fri if that is meant",
            *(place, quoted(daily)),
        )
    timed = [cell for cell in day_of if re.search(r"[ T](?!0?0:00)\d\d?:\d\d", text_of(cell))]
    if timed and not table.has_dated_windows:
        _log.warning("%s: the time of day is not used, as in %s", place, quoted(timed[:1]))

    position = {day: index for index, day in enumerate(days)}
    orders, repeated = Orders.empty(table, loads, node_at, (nodes, len(days))), []
    for row, cell in cells.items():
        amounts, call = read_amounts(table, row, quantities, problems)
        if not all(day in day_of for day in listed[cell]):
            found = text_of(cell)[:40]
            problems.add(
                f"{table.place(row, when)}: expected a date or a day, or days like Mon-Fri, "
                f"found {found!r}",
                *advice,
            )
            continue
        for day in (position[day_of[each]] for each in listed[cell]):
            order = node_at[row], day
            is_call = (call or (not quantities and order[0] > 0)) and not any(amounts)
            if is_call and orders.calls[order]:
                problems.add(
                    f"{table.place(row)}: a second call on one day, after {orders.origins[order]}; "
                    "several visits to a customer in a day are not supported, so give each call "
                    "an id of its own, or join them"
                )
            elif (is_call or any(amounts)) and (orders.calls[order] or orders.demand[order].any()):
                repeated.append(row)
            orders.add(row, day, amounts or [0], is_call)
    blank = [row for row in cells if set(taken[row]) == {""} and node_at[row]]
    warn_of_first([f"{table.place(row)}: a blank quantity is taken for no order" for row in blank])
    added = "several orders of one customer and day are added up, and share one visit"
    warn_of_first([f"{table.place(row)}: {added}" for row in repeated])
    return replace(orders, day_names=names)


def _foreign_days(listed: dict[Cell, list[Cell]]) -> list[Cell]:
    """The words of a column that may hold the weekdays of another language; else none."""
    words = list(dict.fromkeys(chain(*named_days(listed).values())))
    known = [word for word in words if all(map(readings, listed_days(word)))]
    return words if len(words) <= 7 and len(known) <= len(words) / 2 else []


def _refuse_unclear_visit_days(table: Table, listed: dict[Cell, list[Cell]]) -> None:
    """Under a heading like "Days", 3 may be three visits, and 1-5 is hardly a date."""
    when = table.column("day")
    if when not in table.candidates.get("visit_days", ()):
        return
    lone = [day for days in listed.values() if len(days) == 1 for day in readings(days[0]).values()]
    are_counts = any(day.kind == "number" for day in lone) and max(map(len, listed.values())) == 1
    if are_counts or any(day.kind == "date" and not day.iso_date() for day in lone):
        raise InputError(
            f"{table.place(column=when)}: {_FREQUENCY_ADVICE}; if each cell is one day, "
            f"set instance.columns.day={plain_spelling(table.headings[when])}"
        )


def _refuse_frequencies(orders: Orders, has_days: bool, problems: Problems) -> None:
    """A frequency asks the plan to choose days, if a row has none or lists more than that many."""
    table = orders.table
    if (
        table.day_columns
        and {*table.day_columns} & {*orders.loads[0].columns}
        and orders.demand.any()
    ):
        return  # each day has an amount of its own, which no choice could move

    def leaves_a_choice(row: int, column: int) -> bool:
        text = text_of(table.sheet.cell(row, column))
        if not has_days:
            return text not in ("", "0", "1")
        count = re.match(r"[0-9]{1,3}", text)
        return count is not None and int(count[0]) < len(orders.days_of[row]) > 1

    for column, heading in enumerate(table.headings):
        if topic_of(heading) != FREQUENCY or column in table.used:
            continue
        rows = orders.days_of if has_days else orders.node_at
        if choosing := [row for row in rows if leaves_a_choice(row, column)]:
            reason = f"the plan cannot choose visit days, so this plans WITHOUT {heading!r}"
            problems.add(
                f"{table.place(choosing[0], column)}: {_FREQUENCY_ADVICE}",
                ignoring(heading, reason),
            )


def _calendar(day_of: dict[Cell, Day], place: str) -> tuple[list[Day], tuple[str, ...] | None]:
    """The days in order, and their names. Numbered days run without gaps; dates need not."""
    spelling = {day: text_of(cell) for cell, day in reversed(day_of.items())}
    days = sorted(spelling) or [Day("number", 1)]
    if days[0].kind != days[-1].kind:
        raise InputError(
            f"{place}: days are written in two ways, {spelling[days[0]]} and {spelling[days[-1]]}"
        )
    if days[0].kind != "number":
        return days, tuple(day.iso_date() or spelling[day] for day in days)
    require_within(place, days[-1].rank, MAX_DAYS, "days")
    numbers = range(min(days[0].rank, 1), days[-1].rank + 1)
    names = None if numbers[0] == 1 else tuple(map(str, numbers))
    return [Day("number", number) for number in numbers], names
