"""Orders, as one column per day or as rows of customer, day and quantity."""

import logging
import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import chain, pairwise

import numpy as np

from convrptw.errors import InputError
from convrptw.formats.limits import MAX_DAYS, require_within
from convrptw.formats.problems import Problems
from convrptw.formats.remarks import warn_of_first
from convrptw.formats.tables.amounts import has_ticks, is_call, is_ticked, read_amounts
from convrptw.formats.tables.days import (
    Day,
    listed_days,
    read_days,
    readings,
    resembles_weekday,
    split_day,
)
from convrptw.formats.tables.kinds import Kind
from convrptw.formats.tables.loads import Capacities, Load, loads_by_column, loads_by_day
from convrptw.formats.tables.sheet import Cell
from convrptw.formats.tables.table import Table
from convrptw.formats.tables.topics import FREQUENCY, topic_of
from convrptw.formats.tables.values import looks_numeric
from convrptw.formats.tables.words import NOTHING, Directory, quoted, squashed, text_of
from convrptw.model.instance import Flags, Floats

_log = logging.getLogger(__name__)

_FREQUENCY_ADVICE = "choosing the visit days is not supported; list them, as in Mon Wed Fri"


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
    if not has_orders(table):  # it has visit days, and nothing to carry
        table.candidates["day"] = table.candidates["visit_days"]
    as_rows = table.has("day") and (table.has("quantity") or not table.day_columns)
    as_rows = as_rows and not (table.options.columns or {}).get("days")
    table.use([table.column("id"), *([table.column("day")] if as_rows else table.day_columns)])
    by_day = bool(table.day_columns) and not as_rows
    loads = [Load(Kind(), [])]
    if by_day:
        loads = loads_by_day(table, capacities)
    elif table.has("quantity"):
        loads = loads_by_column(table, capacities)
    table.use(columns := [column for load in loads for column in load.columns])
    node_at = nodes_by_row(table, directory, columns, problems, rows)
    if as_rows:
        orders = _by_row(table, loads, node_at, len(directory.names), problems)
    else:
        orders = _by_column(table, loads, capacities, node_at, len(directory.names), problems)
        if not by_day and table.options.days is None:
            _refuse_frequencies(table, problems)
    if (ordering := np.flatnonzero(orders.visits[0])).size:
        day = int(ordering[0])
        when = f", as on {orders.day_names[day]}" if orders.day_names else ""
        problems.add(f"{orders.origins[0, day]}: the depot cannot have orders{when}")
    if orders.calls.any() and not orders.demand.any():
        _log.log(
            logging.WARNING if capacities else logging.INFO,
            "%s has no amounts, so every visit is a call without load; name any with "
            "instance.columns.quantity=HEADING",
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

    for row in table.body(is_data, is_known) if rows is None else rows:
        cell = table.sheet.take(row, ids)
        if (node := directory.find(cell)) is not None:
            node_at[row] = node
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
    if not (table.options.columns or {}).get("days"):
        _refuse_gaps(table, by_kind[0], list(node_at))
        by_kind = [_in_day_order(table, columns) for columns in by_kind]
    days = _day_by_day(table, by_kind)
    ticked = len(loads) == 1 and has_ticks(table, list(node_at))
    if ticked:
        loads = loads_by_column(table, capacities) if table.has("quantity") else loads
        table.use(quantities := [load.columns[0] for load in loads if table.has("quantity")])
    orders, first_row = Orders.empty(table, loads, node_at, (nodes, len(days))), dict[int, int]()
    for row, node in node_at.items():
        if first_row.setdefault(node, row) != row:
            problems.add(f"{table.place(row)}: the same customer as row {first_row[node] + 1}")
            continue
        for day, columns in enumerate(days):
            if not ticked:
                if {table.sheet.take(row, column) for column in columns} - {*NOTHING}:
                    orders.add(row, day, *read_amounts(table, row, columns, problems))
            elif is_ticked(table, row, columns[0]):
                amounts, call = read_amounts(table, row, quantities, problems, required=True)
                orders.add(row, day, amounts or [0], call or not amounts)

    headings = [table.day_heading(columns[0]) for columns in days]
    if len(by_kind) > 1:
        headings = [(split_day(text_of(heading)) or [heading])[0] for heading in headings]
    numbered = [Day("number", day + 1) for day in range(len(days))]
    unnamed = not table.day_columns or [readings(h).get("dmy") for h in headings] == numbered
    return replace(orders, day_names=None if unnamed else tuple(map(text_of, headings)))


def _day_by_day(table: Table, by_kind: list[list[int]]) -> list[tuple[int, ...]]:
    """For each day, the column of each kind."""
    days = list(zip(*by_kind, strict=True))
    for first, *others in days if table.day_columns else ():
        if any(
            readings(table.day_heading(c)) != readings(table.day_heading(first)) for c in others
        ):
            raise InputError(
                f"{table.place()}: every kind of load needs its days in the same order"
            )
    return days


def _in_day_order(table: Table, columns: list[int]) -> list[int]:
    """Numbers and full dates are sorted. A week may begin on any day, but not run backwards."""
    meanings = [set(readings(table.day_heading(c)).values()) for c in columns]
    kinds = {day.kind: table.headings[c] for c, each in zip(columns, meanings) for day in each}
    if len(kinds) > 1:
        raise InputError(
            f"{table.place()}: days are written in two ways, {' and '.join(kinds.values())}; "
            "rename a column, or list the days with instance.columns.days=[A,B]"
        )
    days = [day for each in meanings if len(each) == 1 for day in each]
    if len(days) < len(columns):
        return columns
    ordered = [column for _, column in sorted(zip(days, columns, strict=True))]
    if days[0].kind == "number" or all(day.iso_date() for day in days):
        if len(set(days)) < len(days):
            twice = next(c for c, day in zip(columns, days, strict=True) if days.count(day) > 1)
            raise InputError(f"{table.place()}: the day {table.headings[twice]} has two columns")
        return ordered
    for (column, day), (other, next_day) in pairwise(zip(columns, days, strict=True)):
        if day == next_day and not re.search(r"\d", table.headings[other]):  # as a week's number
            both = quoted([table.headings[column], table.headings[other]])
            _log.warning(
                "%s: %s are planned as two days; add them up if they are one", table.place(), both
            )
    return ordered if len(columns) > 2 and ordered == columns[::-1] else columns


def _refuse_gaps(table: Table, columns: list[int], rows: list[int]) -> None:
    """A column of numbers amid the days, or named almost like one, is probably a day too."""
    timed = {column for day in table.daily_times.values() for column in day.values()}
    for column in sorted(set(range(len(table.headings))) - table.used):
        heading = table.headings[column]
        if column in timed or (split_day(heading) and topic_of(heading)):
            continue  # it says more about a day
        if not (columns[0] < column < columns[-1] or resembles_weekday(heading)):
            continue
        numeric = any(looks_numeric(table.sheet.cell(row, column)) for row in rows)
        if numeric and "total" not in squashed(heading):
            raise InputError(
                f"{table.place()}: {heading!r} in column {column + 1} is among the days but is not "
                "one; rename it, or list the days with instance.columns.days=[A,B]"
            )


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
    days, names = _calendar(day_of, place)
    timed = [cell for cell in day_of if re.search(r"[ T](?!0?0:00)\d\d?:\d\d", text_of(cell))]
    if timed and not table.has_dated_windows:
        _log.warning("%s: the time of day is not used, as in %s", place, quoted(timed[:1]))

    position = {day: index for index, day in enumerate(days)}
    orders, repeated = Orders.empty(table, loads, node_at, (nodes, len(days))), []
    for row, cell in cells.items():
        amounts, call = read_amounts(table, row, quantities, problems)
        if not all(day in day_of for day in listed[cell]):
            found = text_of(cell)[:40]
            problems.add(f"{table.place(row, when)}: expected a date or a day, found {found!r}")
            continue
        for day in (position[day_of[each]] for each in listed[cell]):
            if any(amounts) and any(orders.demand[node_at[row], day].tolist()):
                repeated.append(row)
            orders.add(row, day, amounts or [0], call or not amounts)
    blank = [row for row in cells if set(taken[row]) == {""}]
    warn_of_first([f"{table.place(row)}: a blank quantity is taken for no order" for row in blank])
    added = "several orders of one customer and day are added up"
    warn_of_first([f"{table.place(row)}: {added}" for row in repeated])
    return replace(orders, day_names=names)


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
            f"set instance.columns.day={table.headings[when]!r}"
        )


def _refuse_frequencies(table: Table, problems: Problems) -> None:
    """Where orders have no days, a frequency asks the plan to choose them."""
    for column, heading in enumerate(table.headings):
        counts = map(text_of, table.cells_under(column))
        if topic_of(heading) == FREQUENCY and set(counts) - {"0", "1"}:
            problems.add(f"{table.place(column=column)}: {_FREQUENCY_ADVICE}")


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
