"""The table of the depot and the customers: ids, windows, service times and positions."""

import logging
import math
import re
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from convrptw.errors import InputError
from convrptw.formats.limits import MAX_CUSTOMERS, require_within
from convrptw.formats.problems import Problems
from convrptw.formats.tables.headings import is_unsupported
from convrptw.formats.tables.sheet import Cell
from convrptw.formats.tables.table import Table
from convrptw.formats.tables.values import clock_minutes, looks_numeric
from convrptw.formats.tables.words import DEPOT_WORDS, Directory, name_and_unit, squashed, text_of
from convrptw.model.instance import Floats

_log = logging.getLogger(__name__)

_RANGE = re.compile(r"(.+?)\s*(?:[-–—]|\bto\b)\s*(.+)")
_WITHOUT_COLON = re.compile(r"0\d[0-5]\d|0\d[.,][0-5]\d")  # 0830 or 08.30
_DEGREES = {"latitude": 90, "longitude": 180}
_YES = ("1", "x", "y", "yes", "true")


@dataclass(frozen=True)
class Site:
    """The row of one node."""

    table: Table
    row: int
    id: str

    def cell(self, key: str) -> Cell:
        return self.table.sheet.cell(self.row, self.table.column(key))

    def place(self, key: str | None = None) -> str:
        column = self.table.column(key) if key else None
        return self.table.place(self.row, column) + (f" ({self.id})" if key and self.id else "")


def find_sites(
    table: Table, depot_table: Table | None, problems: Problems
) -> tuple[list[Site], list[int]]:
    """The depot and then each customer once; and the rows of `table` that can hold orders."""
    listed = _sites_in(table)
    sites = _distinct(listed, problems)
    with_orders = listed if table.has("day", "quantity") else sites
    if depot_table:
        depots = _sites_in(depot_table, is_depot=True)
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
    return [*depots, *sites], [site.row for site in with_orders]


def _sites_in(table: Table, is_depot: bool = False) -> list[Site]:
    keys = ["window"] if _has_one_window_column(table) else ["ready", "due"]
    keys += [] if is_depot else ["service"]
    keys += [key for key in ("x", "y", *_DEGREES) if table.has(key)]
    columns = [table.column(key) for key in keys]
    id_column = table.column("id") if table.has("id") or not is_depot else None
    sheet = table.sheet
    if id_column is not None:
        names = {sheet.cell(row, id_column) for row in range(table.header + 1, len(sheet.rows))}
        require_within(sheet.source, len(names) // 2, MAX_CUSTOMERS, "customers")
    table.used.update(table.day_columns)

    def is_data(row: int) -> bool:
        numeric = [looks_numeric(sheet.cell(row, column)) for column in columns + table.day_columns]
        name = "" if id_column is None else squashed(text_of(sheet.cell(row, id_column)))
        return sum(numeric) > 1 or any(numeric[len(columns) :]) or name in DEPOT_WORDS

    rows = table.body(is_data, lambda row: _has_own_window(table, row, columns[0]))
    for column in table.unused_columns(rows):
        if is_unsupported(name_and_unit(table.headings[column])[0]):
            raise InputError(
                f"{table.place(column=column)}: this is not supported; remove it to plan without it"
            )
    return [
        Site(table, row, "depot" if id_column is None else text_of(sheet.cell(row, id_column)))
        for row in rows
    ]


def _has_own_window(table: Table, row: int, ready: int) -> bool:
    """Whether the row has an opening time, and one that is not the sum of those above."""
    if not looks_numeric(table.sheet.cell(row, ready)):
        return False
    cells = (table.sheet.cell(each, ready) for each in range(table.header + 1, row + 1))
    with suppress(InputError):
        *above, own = (table.numbers.minutes(cell) for cell in cells if cell != "")
        return not (sum(map(bool, above)) > 1 and math.isclose(own, sum(above)))
    return True


def _has_one_window_column(table: Table) -> bool:
    return table.has("window") and not table.has("ready", "due")


def _distinct(sites: list[Site], problems: Problems) -> list[Site]:
    """A table that is also the list of orders repeats each customer, with the same details."""
    first: dict[str, Site] = {}
    for site in sites:
        if not site.id:
            problems.add(f"{site.place('id')}: the id is missing")
        elif (earlier := first.setdefault(site.id, site)) is not site:
            keys = ("ready", "due", "window", "service", "x", "y", *_DEGREES)
            if not site.table.has("day", "quantity"):
                problems.add(
                    f"{site.place()}: duplicate id {site.id!r}, first used in row {earlier.row + 1}"
                )
            for key in filter(site.table.has, keys if site.table.has("day", "quantity") else ()):
                if site.cell(key) not in ("", earlier.cell(key)):
                    problems.add(f"{site.place(key)}: differs from row {earlier.row + 1}")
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
            return word in _YES
        return word in DEPOT_WORDS

    for columns in (table.candidates.get("type", []), table.candidates["id"]):
        if found := [site for site in sites if any(says_depot(site, c) for c in columns)]:
            table.used.update(columns)
            return found
    found = [site for site in sites if set(site.id) == {"0"}]
    labels = [column for column, heading in enumerate(table.headings) if "name" in heading.lower()]
    return found or [site for site in sites if any(says_depot(site, c) for c in labels)]


def read_windows(sites: list[Site], problems: Problems) -> tuple[Floats, Floats, bool]:
    """Each node's ready and due time, and whether they are clock times."""
    ends = [(site, *end) for site in sites for end in _window_cells(site)]
    clock_times = any(clock_minutes(cell) is not None for _, _, cell in ends)

    def minutes(site: Site, key: str, cell: Cell) -> float:
        unit = site.table.unit(site.table.column(key))
        value = site.table.numbers.minutes(cell, unit)
        is_plain = clock_minutes(cell) is None and value and not unit
        if is_plain and (clock_times or _WITHOUT_COLON.fullmatch(str(cell))):
            raise InputError(f"{text_of(cell)} could be minutes or a clock time; write HH:MM")
        return value

    values = np.array([problems.number(minutes, *end, place=end[0].place(end[1])) for end in ends])
    like_hhmm = values.min() >= 400 and 1440 < values.max() <= 2400 and (values % 100 < 60).all()
    if like_hhmm and not clock_times:
        _log.warning("Times such as %d are read as minutes; write clock times as HH:MM", values[1])
    return values[0::2].copy(), values[1::2].copy(), clock_times


def _window_cells(site: Site) -> list[tuple[str, Cell]]:
    if not _has_one_window_column(site.table):
        return [(key, site.cell(key)) for key in ("ready", "due")]
    match = _RANGE.fullmatch(str(site.cell("window")))
    if not match:
        raise InputError(f"{site.place('window')}: expected a window like 08:00-12:00")
    return [("window", end) for end in match.groups()]


def read_service(sites: list[Site], problems: Problems) -> Floats:
    def minutes(site: Site) -> float:
        if site is sites[0] and site.cell("service") in ("", "-"):
            return 0.0
        unit = site.table.unit(site.table.column("service"))
        value = site.table.numbers.minutes(site.cell("service"), unit)
        if site is sites[0] and value:
            raise InputError("the depot cannot have a service time; let it open later instead")
        return value

    return np.array(
        [
            problems.number(minutes, site, place=site.place("service"))
            if site.table.has("service")
            else 0.0
            for site in sites
        ]
    )


def read_positions(sites: list[Site], keys: tuple[str, str], problems: Problems) -> Floats:
    def value(site: Site, key: str) -> float:
        number = site.table.numbers.number(site.cell(key), signed=True)
        if abs(number) > _DEGREES.get(key, np.inf):
            raise InputError(f"a {key} is at most {_DEGREES[key]} degrees, not {number:g}")
        return number

    return np.array(
        [
            [problems.number(value, site, key, place=site.place(key)) for key in keys]
            for site in sites
        ]
    )
