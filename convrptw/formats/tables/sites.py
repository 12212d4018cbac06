"""The table of the depot and the customers: their rows, ids, service times and positions."""

import logging
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

import numpy as np

from convrptw.errors import InputError
from convrptw.formats.limits import MAX_CUSTOMERS, require_within
from convrptw.formats.problems import Problems
from convrptw.formats.tables.headings import key_of
from convrptw.formats.tables.sheet import Cell
from convrptw.formats.tables.table import TIME_KEYS, Table
from convrptw.formats.tables.values import looks_numeric
from convrptw.formats.tables.words import (
    DEPOT_WORDS,
    NOTHING,
    quoted,
    squashed,
    text_of,
)
from convrptw.model.instance import Floats
from convrptw.model.labels import listed

_log = logging.getLogger(__name__)

PLANE, GLOBE = ("x", "y"), ("latitude", "longitude")
SITE_KEYS = (*TIME_KEYS, *PLANE, *GLOBE)
_MOST_DEGREES = {"latitude": 90, "longitude": 180}
UNIT_KEYS = {"service": "service", "x": "distance", "y": "distance"}  # in the setting `units`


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
        stated = self.table.unit(self._column(key)) if self.has(key) else ""
        return self.table.options.unit(UNIT_KEYS.get(key, "")) or stated

    def place(self, key: str | None = None) -> str:
        column = self._column(key) if key and self.has(key) else None
        return self.table.place(self.row, column) + (f" ({self.id})" if key and self.id else "")


def with_rows(sites: list[Site]) -> str:
    """For messages: 'Bakery' (row 3) and 'Hotel' (row 7)."""
    names = (f"{quoted([site.id])} (row {site.table.sheet.row_name(site.row)})" for site in sites)
    return listed(list(dict.fromkeys(names)), 12)


def window_keys(holder: Table | Site) -> tuple[str, ...]:
    one_column = holder.has("window") and not holder.has("ready", "due")
    return ("window",) if one_column else ("ready", "due")


def position_keys(table: Table) -> tuple[str, str] | None:
    whole = [keys for keys in (PLANE, GLOBE) if table.has(*keys)]
    halves = [keys for keys in (PLANE, GLOBE) if any(map(table.has, keys))]
    return next(reversed(whole or halves), None)


def sites_in(table: Table, is_named: Callable[[str], bool], is_depot: bool = False) -> list[Site]:
    keys = [*window_keys(table), *([] if is_depot else ["service"]), *PLANE, *GLOBE]
    columns = [table.column(key) for key in keys if table.has(key)]
    id_column = table.column("id") if table.has("id") or not is_depot else None
    sheet = table.sheet
    if id_column is not None:
        names = set(table.cells_under(id_column))
        require_within(sheet.source, len(names) // 2, MAX_CUSTOMERS, "customers")
    table.use(table.candidates.get("position", ()))  # its cells have been split
    table.used.update(table.day_columns)
    amounts = table.day_columns or table.candidates.get("quantity", [])

    other_names = [c for c, heading in enumerate(table.headings) if key_of(heading) == "id"]

    def is_data(row: int) -> bool:
        numeric = [looks_numeric(sheet.cell(row, column)) for column in columns + amounts]
        name = "" if id_column is None else text_of(sheet.cell(row, id_column))
        if sum(numeric) > 1 or squashed(name) in DEPOT_WORDS:
            return True
        orders = any(numeric[len(columns) :]) and bool(table.day_columns or name)
        names = [name, *(text_of(sheet.cell(row, column)) for column in other_names)]
        return orders or (not position_keys(table) and any(map(is_named, names)))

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


def service_minutes(site: Site, time_unit: str | None, is_depot: bool) -> float:
    if (cell := site.take("service")) in NOTHING:
        return 0.0
    value = site.table.numbers.duration(cell, site.unit("service") or time_unit or "")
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
    if 0 < len(blank) < len(sites) - 1:
        source = blank[0].table.sheet.source
        _log.warning("%s: no service time is taken for 0, at %s", source, with_rows(blank))
    return np.array([problems.number(minutes, site, place=site.place("service")) for site in sites])


def read_positions(sites: list[Site], keys: tuple[str, str], problems: Problems) -> Floats:
    """The cells are only looked at, as positions beside a matrix may yet be left unused."""

    def value(site: Site, key: str) -> float:
        if site is not sites[0] and all(site.cell(each) == "" for each in keys):
            raise InputError("the value is missing; if the row is not a customer, delete it")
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
