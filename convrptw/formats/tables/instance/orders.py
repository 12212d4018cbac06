"""The orders of an instance, as they are gathered from a table, and the days that they span.

An *order* is what one node needs on one day: an amount of each kind of load, or a *call*, which is
a visit without load. The *horizon* is the list of days that are planned.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import compress

import numpy as np

from convrptw.errors import InputError
from convrptw.formats.limits import MAX_DAYS, require_within
from convrptw.formats.tables.cells.days import WrittenDay, day_readings, listed_days, possible_days
from convrptw.formats.tables.cells.sheet import Cell, Cells
from convrptw.formats.tables.cells.words import (
    NOTHING,
    YES,
    is_call,
    quote,
    quoted,
    squashed_text,
    text_of,
)
from convrptw.formats.tables.instance.customers import Customers
from convrptw.formats.tables.instance.periods import read_periods
from convrptw.formats.tables.meanings.loads import LoadColumns
from convrptw.formats.tables.meanings.table import InputTable
from convrptw.formats.tables.meanings.table_parts import Column, Columns, TableRow, use_columns
from convrptw.model.instance import Flags


@dataclass(eq=False, kw_only=True)
class RowOnDays(TableRow):
    """A row that holds for its node on some of the planned days."""

    days: list[int]
    is_order: bool = False


@dataclass(eq=False)
class OrderRow(RowOnDays):
    """A row of the orders. Its `days` are those on which it has an order, or may have one."""

    period: int = 0
    # These leave the plan a choice among its days; see `visit_patterns.py`.
    frequency: int | None = None  # the visits a week
    alternatives: Sequence[Cells] = ()  # each with its days as they are written


class Orders:
    """The orders of one table. A reader calls `begin` with the days, and then `add` for each order.

    If the table has periods (see `periods.py`), each period gets all of those days at first, and
    `finish` drops the days on which nothing is ordered.
    """

    def __init__(self, table: InputTable, loads: list[LoadColumns], customers: Customers) -> None:
        self.table = table
        self.loads = loads
        # This claims the columns, so that no other reader gives them a meaning.
        use_columns(self.load_columns)
        self.nodes = customers.nodes_of_rows(table, self.load_columns)  # by row
        self.periods, period_of = read_periods(table, self.nodes)
        self.require_few_days(len(self.periods))
        sites = customers.sites
        self.rows = [
            OrderRow(
                table,
                row,
                sites[node].id,
                node,
                days=[],
                is_order=True,
                period=period_of.get(row, 0),
            )
            for row, node in self.nodes.items()
        ]
        self.closed: dict[tuple[int, int], TableRow] = {}  # by node and day, the row that says so
        # A *place* is a text for messages that names the sheet and the row. It is kept by node and
        # day.
        self.origins: dict[tuple[int, int | None], str] = {}  # the place of each order
        self._node_count = len(sites)

    @property
    def load_columns(self) -> Columns:
        return [column for load in self.loads for column in load.columns]

    def require_few_days(self, count: int) -> None:
        require_within(self.table.sheet.source, count, MAX_DAYS, "days")

    def begin(self, day_count: int, day_names: Sequence[str] | None) -> None:
        """Make room for the days. They have no names if they are just numbered from 1."""
        self.day_names = tuple(day_names) if day_names else None
        self.names = self.day_names or tuple(str(day + 1) for day in range(day_count))
        shape = self._node_count, day_count * max(len(self.periods), 1)
        self.demand = np.zeros((*shape, len(self.loads)))  # by node, day and kind of load
        self.calls = np.zeros(shape, dtype=bool)

    def node_and_day(self, row: OrderRow, day: int) -> tuple[int, int]:
        """Return the order that a row makes on one of the days that were given to `begin`."""
        return row.node, row.period * len(self.names) + day

    def add(self, row: OrderRow, day: int, amounts: Sequence[float], is_call: bool) -> None:
        """Add a row's amounts by kind of load, or its call, to one of the days given to `begin`."""
        node, day = self.node_and_day(row, day)
        for kind, amount in enumerate(amounts):  # several times quicker than adding a list
            self.demand[node, day, kind] += amount
        if is_call:
            self.calls[node, day] = True
        self.origins[node, day] = str(row)
        if is_call or any(amounts):
            row.days.append(day)

    def finish(self) -> None:
        """If there are periods, keep only the days with orders, and name them by their period."""
        if not self.periods:
            return
        visits = self.visits
        if not visits.any():
            self.table.context.problems.stop_if_any()
            raise self.table.sheet.error("there are no orders")
        names = self.periods
        if self.table.has("day") or self.table.day_columns or self.names[1:]:
            names = [f"{period} {day}" for period in self.periods for day in self.names]
        is_kept = visits.any(axis=0)
        # This has, for each day that is kept, its position once the others are dropped.
        new_day = (np.cumsum(is_kept) - 1).tolist()
        self.day_names = self.names = tuple(compress(names, np.ravel(is_kept)))
        self.demand = self.demand[:, is_kept]
        self.calls = self.calls[:, is_kept]
        for row in self.rows:
            row.days = [new_day[day] for day in row.days if visits[row.node, day]]
        self.origins = {
            (node, new_day[day]): place
            for (node, day), place in self.origins.items()
            if visits[node, day]
        }
        self.require_few_days(len(self.names))

    @cached_property
    def horizon(self) -> "Horizon":
        """The planned days. Ask for it only after `finish`."""
        return Horizon(self.names, self.table.options.date_order)

    @property
    def visits(self) -> Flags:
        """By node and day, whether there is an order."""
        return np.asarray(self.calls | (self.demand > 0).any(axis=2))

    def pivoted(self, kind: int) -> list[object]:
        """Return the amounts of one kind by weekday, in a form that two tables can agree on.

        Each day with amounts gives a pair: the weekdays that its name may mean, and the amounts by
        node. A day that is neither a weekday nor a full date stays as it is.
        """
        return [
            ({day.as_weekday() for day in possible_days(name)}, list(amounts))
            for name, amounts in zip(self.names, self.demand[:, :, kind].T)
            if amounts.any()
        ]


def read_amounts(
    row: TableRow, columns: Sequence[Column], is_required: bool = False
) -> tuple[list[float], bool]:
    """Return a row's amount in each column, and whether any of them says "call".

    A blank is 0. If an amount `is_required`, it is a problem that all are blank.
    """
    # `take` returns a cell and records that it was used. `NOTHING` has the ways to write a blank.
    cells = [column.take(row.row) for column in columns]
    may_be_blank = not is_required or any(cell not in NOTHING for cell in cells)
    amounts = []
    for column, cell in zip(columns, cells):
        try:
            is_zero = is_call(cell) or (may_be_blank and cell in NOTHING)
            amounts.append(0.0 if is_zero else row.table.numbers.number(cell))
        except InputError as error:
            advice = "; write 'call' for a visit without load" if cell in YES else ""
            column.at(row.row, text_of(row.cell("id"))).report(f"{error}{advice}")
            amounts.append(math.nan)
    return amounts, any(map(is_call, cells))


class Horizon:
    """Finds the planned days that a cell of another table means, such as a driver's day off."""

    def __init__(self, names: tuple[str, ...], date_order: str | None) -> None:
        self.names = names
        self._date_order = date_order
        self._meanings = []  # by day, the ways to write it
        ranks = []
        for name in names:
            # A name like "KW 12 Mon" ends in its day.
            readings = self.readings(name) or self.readings("".join(name.split()[-1:]))
            days = set(readings.values())
            # A date also answers to its weekday, unless the date order leaves it ambiguous.
            self._meanings.append(days | {day.as_weekday() for day in days if len(days) == 1})
            ranks += [day.rank for day in days if len(days) == 1]
        # By day, its place in a week of seven, which may begin anywhere. Days whose names do not
        # all tell that are taken to follow each other.
        in_order = ranks if len(ranks) == len(names) else range(len(names))
        self.weekdays = [rank % 7 for rank in in_order]

    def find(self, cell: Cell) -> list[int]:
        """Return the positions of the planned days that the cell means.

        A weekday means each of its dates. A day that is not planned gives nothing.
        """
        if squashed_text(cell) in ("all", "daily", "everyday", "alldays"):
            return list(range(len(self.names)))
        parts = [cell] if text_of(cell) in self.names else listed_days(cell)
        return sorted({day for part in parts for day in self._find_one(part)})

    def readings(self, cell: Cell) -> dict[str, WrittenDay]:
        """Return what the cell means in each order of dates that the options allow."""
        return {
            order: day
            for order, day in day_readings(cell).items()
            if self._date_order in (None, order)
        }

    def _find_one(self, cell: Cell) -> list[int]:
        """Return the planned days that one written day means. Refuse a form that they lack."""
        text = text_of(cell).casefold()
        if same := [day for day, name in enumerate(self.names) if name.casefold() == text]:
            return same
        meant = set(self.readings(cell).values())
        # A day's `kind` is a number, a weekday or a date. "Mon" cannot be found among numbered
        # days.
        known_kinds = {day.kind for days in self._meanings for day in days}
        if not any(day.kind in known_kinds for day in meant):
            raise InputError(
                f"expected days as the orders name them ({quoted(self.names, most=3)}), "
                f"found {quote(cell)}"
            )
        found = [day for day, meanings in enumerate(self._meanings) if meant & meanings]
        if len(meant) > 1 and found:
            raise InputError(
                f"cannot tell day from month in {text}; set instance.date_order=dmy or mdy"
            )
        return found
