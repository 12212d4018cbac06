"""Reads the drivers from the tables that `meanings.rosters` has found.

One table is the main list. Another may describe the vehicles that the list names, and others may
say more about some drivers, such as their days off. An *entry* is one row of the main list with the
rows of those other tables that belong to it.

To *take* a cell records that its value is used, and to *set it aside* that it needs no mention.
`unused.py` later names every other filled cell to the user. `report` records a problem, for which
the file is refused once all have been gathered. `warn` and `remark` only log.

A *key*, such as "capacity", says what a column holds. `table.candidates` has by key the columns
whose headings fit it. `all_for` returns all those columns, `first_for` only the first, and `column`
also claims that one. `NAME_KEYS` are the keys that can name a row: "driver", "name", "vehicle",
"code" and "type", in order of preference.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from itertools import permutations
from math import inf

from convrptw.errors import InputError
from convrptw.formats.limits import MAX_DRIVERS, require_within
from convrptw.formats.options import ReadOptions
from convrptw.formats.suggestions import ignoring
from convrptw.formats.tables.cells.times import is_time_range
from convrptw.formats.tables.cells.words import NO, NOTHING, YES, lower_text, quote, quoted, text_of
from convrptw.formats.tables.instance.orders import Horizon
from convrptw.formats.tables.instance.settings import Statements, limit_minutes
from convrptw.formats.tables.meanings.data_rows import data_rows
from convrptw.formats.tables.meanings.rosters import NAME_KEYS
from convrptw.formats.tables.meanings.settings import StatedSetting, may_be_length
from convrptw.formats.tables.meanings.table import InputTable, Tables
from convrptw.formats.tables.meanings.table_parts import Column, TableCell, TableRow, use_columns
from convrptw.model.instance import Instance
from convrptw.model.roster import Driver

# A cell says that a driver does not work if it is blank, says no, or has one of these words.
_OFF = (*NOTHING, *NO, "off", "free", "frei", "libre", "holiday", "leave", "sick", "none")


@dataclass(eq=False)
class RosterEntry:
    """One driver, or several of one type."""

    row: TableRow  # where it is named
    ids: list[str]  # of each of its drivers
    groups: list[str]  # what else a customer may call them by, such as their vehicle or its type
    rows: list[TableRow]  # all rows of rosters that are about it; none if only customers name it
    # `Statements` is a list of `StatedSetting`: here each capacity cell, with its label and place.
    stated_capacities: Statements = field(default_factory=list)
    capacity: tuple[float, ...] = ()  # by kind of load, once `capacities.py` has settled it

    def cells(self, key: str) -> Iterator[TableCell]:
        """Yield its filled cells for a key, and set the blank ones aside."""
        for row in self.rows:
            for column in row.table.all_for(key):
                if column.cell(row.row) not in NOTHING:
                    yield column.at(row.row)
                else:
                    # The heading counts as read too, so that a blank column is not called unused.
                    column.take_heading()
                    column.set_aside(row.row)


Roster = list[RosterEntry]


def read_entries(tables: Tables) -> Roster:
    """Return the entries of the main list, with their rows in the other tables attached."""
    if not tables:
        return []
    main, vehicles = _main_list_and_vehicles(tables)
    entries = _entries_of(main)
    known_names = _names(main) | {entry.row.id.casefold() for entry in entries}
    for table in tables:
        names = _names(table)
        # A further table is read only if every name in it is on the main list, with or without
        # its surname.
        if table not in (main, vehicles) and names and names <= known_names:
            _attach_rows(table, main, entries)
    if vehicles:
        entries = _with_vehicles(entries, vehicles)
    ids = [name for entry in entries for name in entry.ids]
    main.sheet.remark(f"the roster is {quoted(ids)}")
    require_within(main.sheet.source, len(ids), MAX_DRIVERS, "drivers")
    if not (ids or main.context.problems):
        main.report("the roster has no drivers")
    for column in main.all_for("depot", "position"):
        places = {text_of(cell).casefold(): cell for cell in column.cells}
        if len(places) > 1:
            column.report(
                "several depots are given, but only one depot is supported, "
                f"not {quoted(places.values())}; to start all from the depot, set "
                # `ignoring` makes a suggestion, which prints as `instance.ignore=HEADING`.
                f"{ignoring(column.heading, '')}"
            )
    for entry in entries:
        entry.stated_capacities = [
            _as_setting("capacity", each) for each in entry.cells("capacity")
        ]
    return entries


def _as_setting(key: str, cell: TableCell) -> StatedSetting:
    """Take a driver's cell as a setting, with the column's heading and unit as its label."""
    # `read_label` returns the heading, plus any unit from a row of units below it. Taking a
    # `TableCell` also claims its column, which sets `column.is_used`.
    return StatedSetting(key, cell.column.read_label(), cell.sheet, cell.row, cell.take())


def _names(table: InputTable, columns: slice = slice(1)) -> set[str]:
    """Return the texts in a slice of the table's columns of names; by default, in the first."""
    cells = (cell for column in table.all_for(*NAME_KEYS)[columns] for cell in column.cells)
    return {text_of(cell).casefold() for cell in cells}


def _main_list_and_vehicles(tables: Tables) -> tuple[InputTable, InputTable | None]:
    """Return the main list, and the table of the vehicles that it names if there is one."""
    for drivers, vehicles in permutations(tables, 2):
        # A later column of names in one table, such as "vehicle", refers to rows of the other. If
        # the drivers have capacities of their own, they need no table of vehicles for them.
        names_vehicles = _names(drivers, slice(1, None)) & _names(vehicles, slice(None))
        if names_vehicles and not vehicles.has("driver") and not drivers.has("capacity"):
            return drivers, vehicles

    def merit(table: InputTable) -> tuple[int, ...]:
        # Prefer a table whose names are not just a part of another's, then one with capacities, and
        # then the one in which the most keys were recognised.
        is_partial = any(_names(table) < _names(other) for other in tables)
        return not is_partial, table.has("capacity"), len(table.candidates)

    return max(tables, key=merit), None


def _entries_of(table: InputTable) -> Roster:
    """Return an entry for each valid row of the table, and report the faulty rows."""
    name_columns = table.all_for(*NAME_KEYS)
    # To *use* a column claims it: its heading is taken and `is_used` is set, but no cell below is
    # taken. It must come first, as `data_rows` finds only rows with a cell in a claimed column.
    use_columns(name_columns + table.all_for("count", "capacity"))
    entries: Roster = []
    first_rows: dict[str, int] = {}
    for number in data_rows(table):
        row = TableRow(table, number)
        names = [name for column in name_columns if (name := text_of(column.take(number)))]
        if names and (surname := text_of(row.take("surname"))):
            names[0] += f" {surname}"
        row.id = names[0] if names else f"Type {len(entries) + 1}"
        # An `InputError` in this block is reported at the row, and the loop goes on.
        with row.reporting_errors():
            if name_columns and not names:
                raise InputError("the name is missing")
            ids = _driver_ids(row)
            first_uses = {name: first_rows.setdefault(name.casefold(), number) for name in ids}
            for name, first in first_uses.items():
                if first != number:
                    raise InputError(f"duplicate name {name!r}, first used in row {first + 1}")
            entries.append(RosterEntry(row, ids, names, [row]))
    return entries


def _driver_ids(row: TableRow) -> list[str]:
    """Return the names of the drivers that the row stands for, such as "small 1" and "small 2"."""
    count = 1.0 if row.cell("count") == "" else row.table.numbers.number(row.take("count"))
    available = lower_text(row.cell("active"))  # yes, no, or how many
    if available in (*YES, *NO) or available.isdigit():
        row.take("active")
        if available not in YES:
            count = float(0 if available in NO else available)
    if not count.is_integer() or count > MAX_DRIVERS:
        raise InputError(f"expected a count of up to {MAX_DRIVERS:,} vehicles, found {count:g}")
    # The drivers of "Van 2" become "Van 2-1" and "Van 2-2".
    gap = "-" if row.id[-1].isdigit() else " "
    return [row.id] if count == 1 else [f"{row.id}{gap}{n + 1}" for n in range(int(count))]


def _attach_rows(table: InputTable, main: InputTable, entries: Roster) -> None:
    """Give each entry the rows of a further table that have its name."""
    names = table.all_for(*NAME_KEYS)[0]
    # Claim the column, so that `data_rows` finds the rows that have a name.
    names.use()
    by_name: dict[str, Roster] = defaultdict(list)
    for entry in entries:
        by_name[entry.row.id.casefold()].append(entry)
    for number in data_rows(table):
        row = TableRow(table, number)
        row.id = f"{text_of(names.take(number))} {text_of(row.take('surname'))}".strip()
        name = row.id.casefold()
        if name not in by_name and name and main.has("surname"):
            # A first name is enough if only one driver has it.
            full_names = [full for full in by_name if full.startswith(f"{name} ")]
            if len(full_names) != 1:
                row.report(f"{row.id} is not the name of exactly one driver; give the full name")
                continue
            name = full_names[0]
        # Where only this table has surnames, the first name has to do.
        for entry in by_name.get(name) or by_name.get(text_of(names.cell(number)).casefold(), []):
            entry.rows.append(row)


def _with_vehicles(drivers: Roster, table: InputTable) -> Roster:
    """Attach to each driver the row of its vehicle, and return the drivers who have one."""
    by_name = {
        name.casefold(): vehicle
        for vehicle in _entries_of(table)
        for name in (*vehicle.groups, vehicle.row.id)
    }
    equipped = []
    driver_counts = Counter[RosterEntry]()
    for driver in drivers:
        vehicles = map(by_name.get, map(str.casefold, driver.groups))
        if vehicle := next(filter(None, vehicles), None):
            driver_counts[vehicle] += len(driver.ids)
            driver.groups += vehicle.groups
            driver.rows += vehicle.rows
            equipped.append(driver)
        else:
            driver.row.report(f"{driver.row.id} has none of the vehicles in {table.sheet}")
    for vehicle, count in driver_counts.items():
        if count > len(vehicle.ids) and table.has_any("vehicle", "count"):
            vehicle.row.warn(f"{vehicle.row.id} has {count} drivers, who may all work at once")
    return equipped


def hours_row(entry: RosterEntry) -> TableRow:
    """Return the cells of its earliest departure and latest return, to be read like a window.

    The result is a copy of one of the entry's rows. Its `columns` have the key "window" for a cell
    like 06:00-14:00, or "ready" and "due" for separate ends. They are empty if no hours are given.
    """
    for row in entry.rows:
        table = row.table
        possible = [{"window": column} for column in table.all_for("shift")]
        # `daily_times` has, by day and then by key, the columns like "Mon opens" and "Mon closes".
        possible += table.daily_times.values()
        by_hours = {hours: each for each in possible if (hours := _take_hours(row, each))}
        if len(by_hours) > 1:
            row.report(
                f"{row.id} works {quoted(by_hours)}, "
                "but a driver's hours must be the same on every day"
            )
        columns = next(iter(by_hours.values()), None) or {
            key: table.column(key)
            for key in ("ready", "due")
            if any(column.holds_times for column in table.first_for(key))
        }
        if columns:
            return replace(row, columns=columns)
    return replace(entry.row, columns={})


def _take_hours(row: TableRow, columns: Mapping[str, Column]) -> str:
    """If these one or two cells hold hours, take them and return a text like 06:00-14:00."""
    text = "-".join(column.text(row.row) for column in columns.values())
    if not is_time_range(text):
        return ""
    row.take_all(columns)
    return "".join(text.split())


def read_drivers(
    entry: RosterEntry,
    hours: list[float],
    horizon: Horizon,
    options: ReadOptions,
    has_clock_times: bool,
) -> list[Driver]:
    """Return the entry's drivers.

    `hours` are the start and end in minutes that were read from its `hours_row`, and a blank one is
    infinite. `horizon` has the planned days, and its `find` returns those that a cell means.
    """
    shifts = []
    for cell in entry.cells("shift"):
        # A column "shift" may also hold hours or the number of a shift. Only a length is read here.
        if may_be_length(cell.column.heading, cell.value):
            with cell.reporting_errors():
                # `_as_setting` sets `is_used` when it takes the column's first cell, so a doubt
                # about the unit is logged at most once for each column.
                warn_at = None if cell.column.is_used else cell.column
                stated = _as_setting("max_duration", cell)
                shifts.append(limit_minutes(stated, options, has_clock_times, warn_at))
    row = entry.row
    ready, due = hours
    if due < ready < inf:
        row.report(f"the hours of {row.id} end before they begin")
    # Orders that name no day give a single day, which is called "1". No day off can be matched with
    # it, so those columns are not taken, and the user is told that they are unused.
    days_off = set() if horizon.names == ("1",) else set(_days_off(entry, horizon))
    if len(days_off) == len(horizon.names) > 1:
        row.warn(f"{row.id} works on none of the days")
    return [
        Driver(
            id=name,
            capacity=entry.capacity,
            max_duration=min(shifts, default=None),
            ready=-inf if ready == inf else ready,
            due=due,
            days_off=tuple(sorted(days_off)),
        )
        for name in entry.ids
    ]


def has_shift_limit(instance: Instance) -> bool:
    """Return whether the instance, or any of its drivers, has a longest shift."""
    return instance.max_duration < inf or any(each.max_duration for each in instance.drivers)


def _days_off(entry: RosterEntry, horizon: Horizon) -> Iterator[int]:
    """Yield the days off from its lists of days off and of working days, and from its ticks."""

    def days_in(cell: TableCell) -> list[int]:
        return [] if lower_text(cell.take()) in _OFF else horizon.find(cell.value)

    for cell in entry.cells("days_off"):
        with cell.reporting_errors():
            yield from days_in(cell)
    for cell in entry.cells("working_days"):
        with cell.reporting_errors():
            cell.take()
            # A column of plain numbers may count the working days, rather than name them.
            if all(text_of(each).isdigit() for each in cell.column.cells):
                raise InputError("expected the days themselves, as in Mon-Fri, not their number")
            yield from set(range(len(horizon.names))).difference(days_in(cell))
    for row in entry.rows:
        yield from _unticked_days(row, horizon)


def _unticked_days(row: TableRow, horizon: Horizon) -> Iterator[int]:
    """Yield the days off, where each day has a column with a tick or hours if the driver works."""
    table = row.table
    # `day_columns` are headed by a day, such as "Mon". They get the shape of `daily_times`.
    by_day = {text_of(column.day_heading): {"window": column} for column in table.day_columns}
    by_day |= table.daily_times
    marks = (cell for day in by_day.values() for column in day.values() for cell in column.cells)
    blank_means_work = all(lower_text(cell) in _OFF for cell in marks)  # only days off are marked
    covered = set()
    for heading, columns in by_day.items():
        first, *_ = columns.values()
        with first.reporting_errors():
            covered.update(days := horizon.find(heading))
            mark = row.take_all(columns)[0]
            word = lower_text(mark)
            if word in _OFF:
                # A word like "off" is always a day off. A blank is one if working days are marked.
                yield from days if word or not blank_means_work else ()
            elif word not in YES and not _take_hours(row, columns):
                first.at(row.row).report(
                    f"expected x, off, or hours like 06:00-14:00, found {quote(mark)}"
                )
    missing = [name for day, name in enumerate(horizon.names) if day not in covered]
    if covered and missing and not blank_means_work:
        table.report(f"there is no column for {quoted(missing)}; add a blank one")
