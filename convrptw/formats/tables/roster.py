"""The drivers of a table of drivers or vehicles, with their capacities, hours and days off."""

import logging
import math
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from convrptw.errors import InputError
from convrptw.formats.limits import MAX_DRIVERS, require_within
from convrptw.formats.problems import Problems
from convrptw.formats.tables.durations import shift_minutes
from convrptw.formats.tables.horizon_days import Horizon
from convrptw.formats.tables.roster_table import NAME_KEYS
from convrptw.formats.tables.settings import Statement
from convrptw.formats.tables.sheet import Cell
from convrptw.formats.tables.sites import Site
from convrptw.formats.tables.table import Table
from convrptw.formats.tables.values import is_time_range, looks_numeric
from convrptw.formats.tables.words import (
    NO,
    NOTHING,
    YES,
    listed_names,
    quoted,
    squashed,
    text_of,
)
from convrptw.model.roster import Driver

_log = logging.getLogger(__name__)

_OFF = (*NOTHING, *NO, "off", "free", "frei", "libre", "holiday", "leave", "sick", "none")


@dataclass(frozen=True, eq=False)
class Entry:
    """A row of the roster, which stands for one driver or for several of a type."""

    row: Site
    ids: list[str]
    groups: list[str]  # what else a customer may call them by: their vehicle or type
    vehicle: Site | None = None  # its row in a second table

    @property
    def rows(self) -> list[Site]:
        """None for a driver whom only customers name."""
        return [site for site in (self.row, self.vehicle) if site and site.columns is None]

    def cells(self, key: str) -> Iterator[tuple[Site, int]]:
        """The filled cells with this key, the driver's own first."""
        for site in self.rows:
            for column in site.table.candidates.get(key, ()):
                if site.table.sheet.cell(site.row, column) not in NOTHING:
                    yield site, column
                else:
                    site.table.use([column])
                    site.table.sheet.set_aside(site.row, column)

    @property
    def capacities(self) -> list[Statement]:
        return [
            Statement("capacity", site.table.label(c), site.table.sheet, site.row, _take(site, c))
            for site, c in self.cells("capacity")
        ]

    @property
    def skills(self) -> set[str]:
        cells = (_take(site, column) for site, column in self.cells("skills"))
        return {squashed(skill) for cell in cells for skill in listed_names(cell)}


def _take(site: Site, column: int) -> Cell:
    site.table.use([column])
    return site.table.sheet.take(site.row, column)


def read_entries(tables: Sequence[Table], problems: Problems) -> list[Entry]:
    """Of two tables, one may list the drivers and the other the vehicles that it gives them."""
    if not tables:
        return []
    main = max(tables, key=lambda table: (table.has("capacity"), len(table.candidates)))
    pairs = ((one, other) for one in tables for other in tables if one is not other)
    main, vehicles = next((pair for pair in pairs if _refers_to(*pair)), (main, None))
    entries = _entries(main, problems)
    if vehicles:
        entries = _joined(entries, _entries(vehicles, problems), problems)
    require_within(main.sheet.source, sum(len(e.ids) for e in entries), MAX_DRIVERS, "drivers")
    if not any(entry.ids for entry in entries) and not problems:
        problems.add(f"{main.place()}: the roster has no drivers")
    depots = {text_of(_take(*cell)) for entry in entries for cell in entry.cells("depot")}
    if len(set(map(str.casefold, depots))) > 1:
        problems.add(f"{main.place()}: only one depot is supported, not {quoted(sorted(depots))}")
    return entries


def _name_columns(table: Table) -> list[int]:
    return [column for key in NAME_KEYS for column in table.candidates.get(key, ())]


def _refers_to(drivers: Table, vehicles: Table) -> bool:
    def names(table: Table, columns: list[int]) -> set[str]:
        return {text_of(cell).casefold() for c in columns for cell in table.cells_under(c)}

    shared = names(drivers, _name_columns(drivers)[1:]) & names(vehicles, _name_columns(vehicles))
    return bool(shared) and not vehicles.has("driver") and not drivers.has("capacity")


def _joined(drivers: list[Entry], vehicles: list[Entry], problems: Problems) -> list[Entry]:
    by_name = {name.casefold(): one for one in vehicles for name in (*one.groups, one.row.id)}
    joined, taken = [], Counter[Entry]()
    for entry in drivers:
        names = (name.casefold() for name in entry.groups)
        if vehicle := next((by_name[name] for name in names if name in by_name), None):
            taken[vehicle] += len(entry.ids)
            groups = [*entry.groups, *vehicle.groups]
            joined.append(replace(entry, groups=groups, vehicle=vehicle.row))
        else:
            source = vehicles[0].row.table.sheet.source
            problems.add(
                f"{entry.row.place()}: {entry.row.id} has none of the vehicles in {source}"
            )
    for vehicle, count in taken.items():
        if count > len(vehicle.ids) and not vehicle.row.table.candidates.keys().isdisjoint(
            ("vehicle", "count")
        ):
            _log.warning(
                "%s: %s has %d drivers, who may all work at once",
                *(vehicle.row.place(), vehicle.row.id, count),
            )
    return joined


def _entries(table: Table, problems: Problems) -> list[Entry]:
    columns, sheet, entries = _name_columns(table), table.sheet, list[Entry]()
    table.use([*columns, *table.candidates.get("count", ()), *table.candidates.get("capacity", ())])
    first: dict[str, int] = {}
    for row in table.body(lambda _: True, lambda _: False):
        names = [name for column in columns if (name := text_of(sheet.take(row, column)))]
        site = Site(table, row, next(iter(names), f"Type {len(entries) + 1}"))
        with problems.noting(site.place()):
            if columns and not names:
                raise InputError("the name is missing")
            ids = _ids(site)
            if twice := [name for name in ids if first.setdefault(name.casefold(), row) != row]:
                earlier = first[twice[0].casefold()] + 1
                raise InputError(f"duplicate name {twice[0]!r}, first used in row {earlier}")
            entries.append(Entry(site, ids, names))
    return entries


def _ids(site: Site) -> list[str]:
    count = 1.0 if site.cell("count") == "" else site.table.numbers.number(site.take("count"))
    if not count.is_integer() or count > MAX_DRIVERS:
        raise InputError(f"expected a count of up to {MAX_DRIVERS:,} vehicles, found {count:g}")
    return [site.id] if count == 1 else [f"{site.id} {n}" for n in range(1, int(count) + 1)]


def hours_of(entry: Entry, problems: Problems) -> Site:
    """The cells of its earliest departure and latest return, as those of a window."""
    for site in entry.rows:
        table, own = site.table, site.table.candidates
        by_day = [c for each in table.daily_times.values() for c in each.values()]
        ranges = {
            "".join(text_of(_take(site, column)).split()): column
            for column in (*own.get("shift", ()), *by_day)
            if is_time_range(table.sheet.cell(site.row, column))
        }
        if len(ranges) > 1:
            problems.add(
                f"{site.place()}: {site.id} works {quoted(ranges)}, but a driver's hours must be "
                "the same on every day"
            )
        columns = dict(zip(["window"], ranges.values())) or {
            key: table.column(key)
            for key in ("ready", "due")
            if table.has(key) and table.holds_times(own[key][0])
        }
        if columns:
            return replace(site, columns=columns)
    return replace(entry.row, columns={})


def read_driver(
    entry: Entry, hours: Sequence[float], horizon: Horizon, clock_times: bool, problems: Problems
) -> Driver:
    """All but its name and capacity. `hours` are infinite where blank."""
    longest = []
    for site, column in entry.cells("shift"):
        table, cell = site.table, site.table.sheet.cell(site.row, column)
        if looks_numeric(cell) and not is_time_range(cell):
            with problems.noting(table.place(site.row, column)):
                unit, place = table.options.time_unit, table.place(column=column)
                reading = (_take(site, column), table.label(column), table.numbers, unit, place)
                longest.append(shift_minutes(*reading, clock_times))
    ready, due = hours
    if due < ready < math.inf:
        problems.add(f"{entry.row.place()}: the hours of {entry.row.id} end before they begin")
    days_off = {day for days in _days_off(entry, horizon, problems) for day in days}
    if len(days_off) == len(horizon.names) > 1:
        _log.warning("%s: %s works on none of the days", entry.row.place(), entry.row.id)
    return Driver(
        id=entry.row.id,
        max_duration=min(longest, default=None),
        ready=-math.inf if ready == math.inf else ready,
        due=due,
        days_off=tuple(sorted(days_off)),
    )


def _days_off(entry: Entry, horizon: Horizon, problems: Problems) -> Iterator[set[int]]:
    if horizon.names == ("1",):
        return  # the orders do not say which day it is, so the columns are left to be named
    every_day = set(range(len(horizon.names)))
    for key in ("days_off", "working_days"):
        for site, column in entry.cells(key):
            with problems.noting(site.table.place(site.row, column)):
                cell = _take(site, column)
                if key == "working_days" and all(
                    text_of(each).isdigit() for each in site.table.cells_under(column)
                ):
                    raise InputError(
                        "expected the days themselves, as in Mon-Fri, not their number"
                    )
                days = set() if text_of(cell).lower() in _OFF else set(horizon.find(cell))
                yield days if key == "days_off" else every_day - days
    for site in entry.rows:
        yield _unticked_days(site, horizon, problems)


def _unticked_days(site: Site, horizon: Horizon, problems: Problems) -> set[int]:
    """Where each day has a column, with a tick or the hours if the driver works."""
    table, days_off, covered = site.table, set[int](), set[int]()
    columns = {column: table.day_heading(column) for column in table.day_columns}
    columns |= {each["window"]: day for day, each in table.daily_times.items() if "window" in each}
    for column, heading in columns.items():
        with problems.noting(table.place(column=column)):
            covered.update(days := horizon.find(heading))
            word = text_of(cell := _take(site, column)).lower()
            if word in _OFF:
                days_off.update(days)
            elif word not in YES and not is_time_range(cell):
                problems.add(
                    f"{table.place(site.row, column)}: expected x, off, or hours like "
                    f"06:00-14:00, found {quoted([cell])}"
                )
    if covered and (missing := [n for day, n in enumerate(horizon.names) if day not in covered]):
        problems.add(f"{table.place()}: there is no column for {quoted(missing)}; add a blank one")
    return days_off
