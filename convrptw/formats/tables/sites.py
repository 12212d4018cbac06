"""The table of the depot and the customers: their rows, ids, service times and positions."""

import logging
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

import numpy as np

from convrptw.errors import InputError
from convrptw.formats.limits import MAX_CUSTOMERS, require_within
from convrptw.formats.problems import Problems
from convrptw.formats.tables.sheet import Cell
from convrptw.formats.tables.table import TIME_KEYS, Table
from convrptw.formats.tables.values import looks_numeric
from convrptw.formats.tables.words import (
    DEPOT_WORDS,
    NO,
    NOTHING,
    YES,
    Directory,
    quoted,
    squashed,
    text_of,
)
from convrptw.model.instance import Floats

_log = logging.getLogger(__name__)

PLANE, GLOBE = ("x", "y"), ("latitude", "longitude")
SITE_KEYS = (*TIME_KEYS, *PLANE, *GLOBE)
_MOST_DEGREES = {"latitude": 90, "longitude": 180}
_CUSTOMER_WORDS = ("customer", "client", "delivery", "stop", *NO)


@dataclass(frozen=True)
class Site:
    """The row of one node."""

    table: Table
    row: int
    id: str
    columns: Mapping[str, int] | None = field(default=None, compare=False)  # for the table's own

    def has(self, *keys: str) -> bool:
        return self.table.has(*keys) if self.columns is None else self.columns.keys() >= {*keys}

    def _column(self, key: str) -> int:
        return self.table.column(key) if self.columns is None else self.columns[key]

    def cell(self, key: str) -> Cell:
        """Blank if the table has no such column."""
        return self.table.sheet.cell(self.row, self._column(key)) if self.has(key) else ""

    def take(self, key: str) -> Cell:
        return self.table.sheet.take(self.row, self._column(key)) if self.has(key) else ""

    def unit(self, key: str) -> str:
        return self.table.unit(self._column(key)) if self.has(key) else ""

    def place(self, key: str | None = None) -> str:
        column = self._column(key) if key and self.has(key) else None
        return self.table.place(self.row, column) + (f" ({self.id})" if key and self.id else "")


def window_keys(holder: Table | Site) -> tuple[str, ...]:
    one_column = holder.has("window") and not holder.has("ready", "due")
    return ("window",) if one_column else ("ready", "due")


def find_sites(
    table: Table, depot_table: Table | None, is_named: Callable[[str], bool], problems: Problems
) -> tuple[list[Site], list[int]]:
    """The depot and then each customer once; and the rows of `table` that can hold orders.

    `is_named` tells whether a matrix has an id, which sets a bare row apart from a note.
    """
    listed = _sites_in(table, is_named)
    sites = _distinct(listed, problems)
    with_orders = listed if table.has("day", "quantity") else sites
    if depot_table:
        depots = _sites_in(depot_table, is_named, is_depot=True)
    else:
        depots = _depots(sites, table)
        sites = [site for site in sites if site not in depots]
    if len(depots) != 1:
        rows = " and ".join(str(site.row + 1) for site in depots[:5])
        raise InputError(
            f"{depots[0].table.sheet.source}: only one depot is supported, but see rows {rows}"
            if depots
            else f"{(depot_table or table).sheet.source}: the depot has no row; "
            "give it the id 'depot', or name its id with instance.depot=ID"
        )
    if not sites:
        raise InputError(f"{table.place()}: there are no customers under this header")
    _set_aside_plain_types(listed, depots[0])
    return [*depots, *sites], [site.row for site in with_orders]


def _sites_in(table: Table, is_named: Callable[[str], bool], is_depot: bool = False) -> list[Site]:
    keys = [*window_keys(table), *([] if is_depot else ["service"]), *PLANE, *GLOBE]
    columns = [table.column(key) for key in keys if table.has(key)]
    id_column = table.column("id") if table.has("id") or not is_depot else None
    sheet = table.sheet
    if id_column is not None:
        names = set(table.cells_under(id_column))
        require_within(sheet.source, len(names) // 2, MAX_CUSTOMERS, "customers")
    table.used.update(table.day_columns)
    amounts = table.day_columns or table.candidates.get("quantity", [])

    def is_data(row: int) -> bool:
        numeric = [looks_numeric(sheet.cell(row, column)) for column in columns + amounts]
        name = "" if id_column is None else text_of(sheet.cell(row, id_column))
        if sum(numeric) > 1 or squashed(name) in DEPOT_WORDS:
            return True
        orders = any(numeric[len(columns) :]) and bool(table.day_columns or name)
        return orders or (not any(map(table.has, (*PLANE, *GLOBE))) and is_named(name))

    def is_customer(row: int) -> bool:
        """It has an opening time or a position, and not as the sum of those above."""
        above = range(table.header + 1, row)
        first = next((c for c in columns if c not in table.candidates.get("service", ())), None)
        if first is None or not looks_numeric(sheet.cell(row, first)):
            return False
        summands = sum(sheet.cell(each, first) not in ("", 0, "0") for each in above)
        return not (summands > 1 and table.is_sum(row, first, above))

    return [
        Site(table, row, "depot" if id_column is None else text_of(sheet.take(row, id_column)))
        for row in table.body(is_data, is_customer)
    ]


def _distinct(sites: list[Site], problems: Problems) -> list[Site]:
    """A table that is also the list of orders repeats each customer, at the same position."""
    first: dict[str, Site] = {}
    for site in sites:
        if not site.id:
            problems.add(f"{site.place('id')}: the id is missing")
        elif (earlier := first.setdefault(site.id, site)) is not site:
            if not site.table.has("day", "quantity"):
                problems.add(
                    f"{site.place()}: duplicate id {site.id!r}, first used in row {earlier.row + 1}"
                )
            for key in (*PLANE, *GLOBE) if site.table.has("day", "quantity") else ():
                if site.take(key) not in ("", earlier.cell(key)):
                    problems.add(
                        f"{site.place(key)}: differs from row {earlier.row + 1}, "
                        "but it must be the same for all of a customer's orders"
                    )
        require_within(site.table.sheet.source, len(first) - 1, MAX_CUSTOMERS, "customers")
    return list(first.values())


def _depots(sites: list[Site], table: Table) -> list[Site]:
    if (named := table.options.depot) is not None:
        node = Directory((site.id for site in sites), None).find(str(named))
        if not node:
            raise InputError(f"{table.sheet.source}: no row has the depot's id {named!r}")
        return [sites[node - 1]]

    def says_depot(site: Site, column: int) -> bool:
        word = squashed(text_of(table.sheet.cell(site.row, column)))
        if "depot" in squashed(table.headings[column]):  # may also name each customer's depot
            return word in YES
        return word in DEPOT_WORDS

    for columns in (table.candidates.get("type", []), table.candidates["id"]):
        if found := [site for site in sites if any(says_depot(site, c) for c in columns)]:
            return found
    found = [site for site in sites if set(site.id) == {"0"}]
    labels = [column for column, heading in enumerate(table.headings) if "name" in heading.lower()]
    return found or [site for site in sites if any(says_depot(site, c) for c in labels)]


def _set_aside_plain_types(sites: list[Site], depot: Site) -> None:
    """Any other type, such as a pickup, is left to be named."""
    plain = {*DEPOT_WORDS, *_CUSTOMER_WORDS, squashed(depot.id), ""}
    table, sheet = sites[0].table, sites[0].table.sheet
    for column in table.candidates.get("type", ()):
        kinds = {site: text_of(sheet.cell(site.row, column)) for site in sites}
        others = {
            site: kind
            for site, kind in kinds.items()
            if site != depot and squashed(kind) not in plain
        }
        if squashed(table.headings[column]) == "depot" and len(set(others.values())) > 1:
            names = quoted(dict.fromkeys(others.values()))
            raise InputError(
                f"{table.place(column=column)}: only one depot is supported, not {names}"
            )
        for row in [table.header, *(site.row for site in sites if site not in others)]:
            sheet.set_aside(row, column)


def service_minutes(site: Site, time_unit: str | None, is_depot: bool) -> float:
    if (cell := site.take("service")) in NOTHING:
        return 0.0
    value = site.table.numbers.minutes(cell, site.unit("service") or time_unit or "")
    if is_depot and value:
        raise InputError("the depot cannot have a service time; let it open later instead")
    return value


def read_service(
    sites: list[Site], time_unit: str | None, elsewhere: set[int], problems: Problems
) -> Floats:
    """`elsewhere` are the nodes that have one by day or by order."""

    def minutes(site: Site) -> float:
        return service_minutes(site, time_unit, site is sites[0])

    others = (site for node, site in enumerate(sites) if node and node not in elsewhere)
    blank = [site for site in others if site.cell("service") in NOTHING]
    if len(blank) == len(sites) - 1:
        _log.info("%s has no service times, so visits take no time", blank[0].table.sheet.source)
    elif blank:
        names = quoted(site.id for site in blank)
        _log.warning("%s: no service time is taken for 0, at %s", blank[0].place(), names)
    return np.array([problems.number(minutes, site, place=site.place("service")) for site in sites])


def read_positions(sites: list[Site], keys: tuple[str, str], problems: Problems) -> Floats:
    """The cells are only looked at, as positions beside a matrix may yet be left unused."""

    def value(site: Site, key: str) -> float:
        number = site.table.numbers.number(site.cell(key), signed=True)
        if abs(number) > _MOST_DEGREES.get(key, np.inf):
            raise InputError(f"a {key} is at most {_MOST_DEGREES[key]} degrees, not {number:g}")
        return number

    for table in (sites[0].table, sites[-1].table):
        if missing := [key for key in keys if not table.has(key)]:
            raise table.lacking(missing)
    return np.array(
        [
            [problems.number(value, site, key, place=site.place(key)) for key in keys]
            for site in sites
        ]
    )
