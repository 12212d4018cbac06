"""The drivers of a table of drivers or vehicles, with their capacities, hours and days off."""

import logging
import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from convrptw.errors import InputError
from convrptw.formats.limits import MAX_DRIVERS, require_within
from convrptw.formats.problems import Problems
from convrptw.formats.suggestions import (
    ignoring,
)
from convrptw.formats.tables.durations import says_which_shift, shift_minutes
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
    more: tuple[Site, ...] = ()  # rows of other tables: its vehicle's, or its days off

    @property
    def rows(self) -> list[Site]:
        """None for a driver whom only customers name."""
        return [site for site in (self.row, *self.more) if site.columns is None]

    def cells(self, key: str) -> Iterator[tuple[Site, int]]:
        """The filled cells with this key, the driver's own first."""
        for site in self.rows:
            for column in site.table.candidates.get(key, ()):
                if site.table.sheet.cell(site.row, column) not in NOTHING:
                    yield site, column
                else:
                    site.table.sheet.take_heading(site.table.header, column)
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
    """Other tables may list the drivers' vehicles, or say more about some of the drivers."""
    if not tables:
        return []
    main = max(tables, key=lambda table: (_is_list(table, tables), len(table.candidates)))
    pairs = ((one, other) for one in tables for other in tables if one is not other)
    main, vehicles = next((pair for pair in pairs if _refers_to(*pair)), (main, None))
    entries = _entries(main, problems)
    for table in tables:
        if table not in (main, vehicles) and set() < _names(table) <= _names(main):
            entries = _with_rows_of(table, entries)
    if vehicles:
        entries = _joined(entries, _entries(vehicles, problems), problems)
    ids = [name for entry in entries for name in entry.ids]
    _log.info("%s: the roster is %s", main.sheet.source, quoted(ids))
    require_within(main.sheet.source, len(ids), MAX_DRIVERS, "drivers")
    if not (ids or problems):
        problems.add(f"{main.place()}: the roster has no drivers")
    for column in (*main.candidates.get("depot", ()), *main.candidates.get("position", ())):
        places = {text_of(cell).casefold(): cell for cell in main.cells_under(column)}
        if len(places) > 1:
            place = main.place(column=column)
            problems.add(
                f"{place}: several depots are given, but only one depot is supported, "
                f"not {quoted(places.values())}; to start all from the depot, set "
                f"{ignoring(main.headings[column], '')}"
            )
    return entries


def _name_columns(table: Table) -> list[int]:
    return [column for key in NAME_KEYS for column in table.candidates.get(key, ())]


def _names(table: Table) -> set[str]:
    cells = (cell for column in _name_columns(table)[:1] for cell in table.cells_under(column))
    return {text_of(cell).casefold() for cell in cells}


def _is_list(table: Table, tables: Sequence[Table]) -> tuple[bool, bool]:
    """Whether no other table has all its names and more, and whether it has capacities."""
    return not any(_names(table) < _names(other) for other in tables), table.has("capacity")


def _with_rows_of(table: Table, entries: list[Entry]) -> list[Entry]:
    table.use([column := _name_columns(table)[0]])
    rows: dict[str, list[Site]] = defaultdict(list)
    for row in table.body(lambda _: True, lambda _: False):
        name = text_of(table.sheet.take(row, column))
        rows[name.casefold()].append(Site(table, row, name))
    return [replace(one, more=(*one.more, *rows[one.row.id.casefold()])) for one in entries]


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
            joined.append(replace(entry, groups=groups, more=(*entry.more, vehicle.row)))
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
        if names and (surname := text_of(Site(table, row, "").take("surname"))):
            names[0] += f" {surname}"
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
    if (state := text_of(site.cell("active")).lower()) in (*YES, *NO) or state.isdigit():
        site.take("active")  # a yes or no, or how many are available
        count = float(state) if state.isdigit() and state != "1" else count * (state in YES)
    if not count.is_integer() or count > MAX_DRIVERS:
        raise InputError(f"expected a count of up to {MAX_DRIVERS:,} vehicles, found {count:g}")
    gap = "-" if site.id[-1].isdigit() else " "
    return [site.id] if count == 1 else [f"{site.id}{gap}{n}" for n in range(1, int(count) + 1)]


def hours_of(entry: Entry, problems: Problems) -> Site:
    """The cells of its earliest departure and latest return, as those of a window."""
    for site in entry.rows:
        table, own = site.table, site.table.candidates
        stated = [{"window": column} for column in own.get("shift", ())]
        stated += table.daily_times.values()
        ranges = {_range_in(site, columns): columns for columns in stated}
        ranges.pop("", None)
        if len(ranges) > 1:
            problems.add(
                f"{site.place()}: {site.id} works {quoted(ranges)}, but a driver's hours must be "
                "the same on every day"
            )
        columns = next(iter(ranges.values()), None) or {
            key: table.column(key)
            for key in ("ready", "due")
            if table.has(key) and table.holds_times(own[key][0])
        }
        if columns:
            return replace(site, columns=columns)
    return replace(entry.row, columns={})


def _range_in(site: Site, columns: dict[str, int]) -> str:
    """Blank unless these cells hold hours, in one cell or in two."""
    cells = [site.table.sheet.cell(site.row, column) for column in columns.values()]
    if not is_time_range(text := "-".join(map(text_of, cells))):
        return ""
    for column in columns.values():
        _take(site, column)
    return "".join(text.split())


def read_driver(
    entry: Entry, hours: Sequence[float], horizon: Horizon, clock_times: bool, problems: Problems
) -> Driver:
    """All but its name and capacity. `hours` are infinite where blank."""
    longest = []
    for site, column in entry.cells("shift"):
        table, cell = site.table, site.table.sheet.cell(site.row, column)
        is_other = is_time_range(cell) or says_which_shift(table.headings[column], cell)
        if looks_numeric(cell) and not is_other:
            with problems.noting(table.place(site.row, column)):
                unit = table.options.time_unit
                place = "" if column in table.used else table.place(column=column)  # to warn once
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
    by_day = {text_of(table.day_heading(c)): {"window": c} for c in table.day_columns}
    by_day |= table.daily_times
    marks = (cell for day in by_day.values() for c in day.values() for cell in table.cells_under(c))
    # Where only days off are marked, a blank is a working day.
    only_off = all(text_of(cell).lower() in _OFF for cell in marks)
    for heading, columns in by_day.items():
        with problems.noting(table.place(column=(column := min(columns.values())))):
            covered.update(days := horizon.find(heading))
            cell, *_ = (_take(site, each) for each in columns.values())
            if (word := text_of(cell).lower()) in _OFF:
                days_off.update(days if word or not only_off else ())
            elif word not in YES and not _range_in(site, columns):
                problems.add(
                    f"{table.place(site.row, column)}: expected x, off, or hours like "
                    f"06:00-14:00, found {quoted([cell])}"
                )
    if (
        not only_off
        and covered
        and (missing := [n for day, n in enumerate(horizon.names) if day not in covered])
    ):
        problems.add(f"{table.place()}: there is no column for {quoted(missing)}; add a blank one")
    return days_off
