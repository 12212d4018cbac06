"""Reads the rows of a plan's tables as visits, each with its driver, day, node and stop.

A *stranger* is a customer or a day that the plan names but the instance lacks. It is no error here,
because the plan may be last week's; the caller decides what follows from it.

A *marker* is a row of the depot without a stop number: a departure, a return or a driver's absence.
To *take* a cell records that its value is used. `table.column(KEY)` claims a column, which then
`is_used`. `report` records a problem, for which the file is refused once all have been gathered.
`warn` and `remark` only log.
"""

import math
import re
import unicodedata
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace

from convrptw.errors import InputError
from convrptw.formats.plans.plan_file import ABSENT, DEPARTURE, RETURN, days_ordered
from convrptw.formats.tables.cells.directory import Directory
from convrptw.formats.tables.cells.messages import Located
from convrptw.formats.tables.cells.sheet import Cell
from convrptw.formats.tables.cells.times import is_clock_time
from convrptw.formats.tables.cells.units import bare_name
from convrptw.formats.tables.cells.words import (
    DEPOT_WORDS,
    excerpt,
    lower_text,
    quote,
    squashed_text,
    text_of,
)
from convrptw.formats.tables.meanings.data_rows import rows_about_nodes
from convrptw.formats.tables.meanings.table import InputTable
from convrptw.formats.tables.meanings.table_parts import Column, TableRow
from convrptw.formats.tables.plan.days import days_by_row, days_of_sheet
from convrptw.model.instance import Instance

_NOBODY = (  # what programs write in place of a driver
    r"(?i)#?n/a|nan|none|null|tbd|[-?]+|#[A-Z/0]+[!?]|dropped|skipped"
    r"|(un|not )(assigned|planned|scheduled|routed|served)"
)


@dataclass(eq=False)
class PlanRow(TableRow):
    """A row of a plan on one of its days: a visit to a customer, or a row of the depot."""

    driver: str = ""
    day: int = 0
    # It orders the rows of a route: the stop, the arrival or the row. A marker has none.
    rank: float = math.nan

    @property
    def is_marker(self) -> bool:
        return not self.node and math.isnan(self.rank)

    @property
    def stop(self) -> str:
        return lower_text(self.cell("stop"))

    def number_in(self, column: Column | None) -> float:
        """Return the number or time in a column, or else NaN, which fails every comparison."""
        with suppress(InputError):
            if column:
                return self.table.numbers.minutes(column.cell(self.row))
        return math.nan

    def number_under(self, name: str) -> float:
        return self.number_in(column_named(self.table, name))


def column_named(table: InputTable, name: str) -> Column | None:
    """Return the first column with this squashed heading, whatever its unit or kind of load."""
    return next((column for column in table.columns if bare_name(column.heading) == name), None)


def name_essence(name: str) -> str:
    """Return a name without case, accents, spaces, punctuation and leading zeros."""
    # The range holds the accents, which the normalisation has split from their letters.
    plain = re.sub("[\u0300-\u036f]", "", unicodedata.normalize("NFKD", name).casefold())
    parts = re.findall(r"[^\W\d_]+|\d+|[^\w\s.,;:'\"!?()-]", plain)
    spaced = " ".join(part.lstrip("0") or "0" for part in parts)
    return re.sub(r"(?<=\D) (?=\D)", "", spaced) or name  # 1-2 must not become 12


class PlanReader:
    """Reads the tables of one plan, and remembers the names that they have used so far."""

    def __init__(self, instance: Instance) -> None:
        self.instance = instance
        self.directory = Directory(instance.ids, instance.depot_id or "0")
        # Each stranger's message, mapped to the customer's name, or to a blank if it is a day.
        self.strangers: dict[str, str] = {}
        self._roster = dict.fromkeys(driver.id for driver in instance.drivers)
        self._first_spellings = {name_essence(name): name for name in reversed(self._roster)}
        self._seen_spellings: set[str] = set()

    def driver_named(self, cell: Cell, place: Located) -> str:
        """Return the driver's name as it was first spelt. A name on the roster stays as it is."""
        name = text_of(cell)
        for spelling in (str(cell), name):
            if spelling in self._roster:
                return spelling
        first = self._first_spellings.setdefault(name_essence(name), name)
        if name not in self._seen_spellings and name.casefold() != first.casefold():
            place.warn(f"the driver {name[:40]!r} is taken for {first[:40]!r}")
        self._seen_spellings.add(name)
        return first

    def rows_of(self, table: InputTable) -> Iterator[PlanRow]:
        """Yield each row once for each of its days.

        Its days are in its own cells, or else in the name of its sheet, or else its orders'.
        """
        instance = self.instance
        if not table.has("id") and table.has("stop"):  # then the "stop" is the customer
            table.candidates["id"] = table.candidates.pop("stop")
        rank_key = "stop" if table.has("stop") else "arrival"
        claimed = set(map(table.column, ["driver", "id", *filter(table.has, ("day", rank_key))]))

        def is_mostly_filled(row: int) -> bool:
            return sum(column.cell(row) != "" for column in claimed) >= min(len(claimed), 3)

        rows = rows_about_nodes(table.column("id"), self.directory, is_mostly_filled)
        written_days = days_by_row(table, rows, instance)
        sheet_days = days_of_sheet(table, instance)
        for number in rows:
            row = PlanRow(table, number)
            if not self._read_stop(row, rank_key):
                continue
            days = [] if written_days else sheet_days or days_ordered(instance, row.node)
            for text, day in written_days.get(number, {}).items():
                if day is not None:
                    days.append(day)
                elif not math.isnan(row.rank):
                    message = f"{row}: {text[:40]!r} does not name one day of {instance.name}"
                    self.strangers[message] = ""
            cell = row.cell("driver")
            row.driver = driver = self.driver_named(cell, row)
            if re.fullmatch(_NOBODY, driver) and driver not in self._roster:
                row.at("driver").report(f"{quote(cell)} is no driver")
            for day in days:
                yield replace(row, day=day)

    def _read_stop(self, row: PlanRow, rank_key: str) -> bool:
        """Take the row's cells, and give it its node and rank unless it is a marker.

        Return False if it is faulty, or the instance lacks its customer.
        """
        table = row.table
        customer = row.cell("id")
        stop = row.cell(rank_key)
        blanks = [
            column for column in table.columns if column.is_used and column.take(row.row) == ""
        ]
        node = self.directory.find(customer)
        if lower_text(stop) in (DEPARTURE, RETURN, ABSENT) or (blanks and node == 0):
            if node and squashed_text(customer) not in DEPOT_WORDS:
                row.report(f"a visit to {excerpt(customer)} needs a stop number, not {stop!r}")
            # It is a marker. Its stop and its id may be blank, but without a driver or a day it is
            # skipped.
            return set(blanks).issubset(table.first_for("id", rank_key))
        if blanks:
            blanks[0].at(row.row).report("the value is missing")
            return False
        row.rank = row.at(rank_key).parse(_rank, table, stop) if row.has(rank_key) else row.row
        if node is None:
            self.strangers[self.no_such_customer(row, customer)] = text_of(customer)
            return False
        row.node = node
        return True

    def no_such_customer(self, row: TableRow, customer: Cell) -> str:
        return f"{row}: {self.instance.name} has no customer {excerpt(customer)!r}"


def _rank(table: InputTable, stop: Cell) -> float:
    """Read a stop number, or the time that stands in for one."""
    if not table.has("stop") or is_clock_time(stop):
        return table.numbers.minutes(stop)
    with suppress(InputError):
        return table.numbers.number(stop)
    raise InputError(
        f"expected a stop number, found {excerpt(stop)!r}; a stop between 2 and 3 can be 2.5"
    )
