"""Reads who may serve whom: pinned, allowed and barred drivers, vehicle types and skills.

It also reads how many different drivers each customer may see.

Such a *restriction* is a cell in a customer's row, in any table that is linked to the customers. It
names drivers of the roster, or their vehicles or types. A blank allows everyone.

`report` records a problem, for which the file is refused once all have been gathered. `warn` and
`remark` only log.
"""

import re
from collections import defaultdict
from collections.abc import Iterator
from math import inf

import numpy as np

from convrptw.errors import InputError
from convrptw.formats.limits import MAX_DRIVERS, require_within
from convrptw.formats.tables.cells.directory import loosely
from convrptw.formats.tables.cells.sheet import Cell
from convrptw.formats.tables.cells.words import (
    NO,
    NOTHING,
    YES,
    listed_names,
    lower_text,
    quote,
    quoted,
    squashed,
    text_of,
)
from convrptw.formats.tables.instance.customers import Customers
from convrptw.formats.tables.instance.roster import Roster, RosterEntry
from convrptw.formats.tables.meanings.table_parts import Column, TableRow
from convrptw.model.instance import Flags
from convrptw.model.labels import count_label

# A cell with one of these words restricts nothing.
_ANYONE = (*NOTHING, "any", "all", "anyone", "none", "no", "n/a", "false", "*")
_DRIVER_LIMIT = (
    "(max|maximum|most)(numberof|noof)?(different)?drivers(percustomer)?|driverlimit"
    "|driverspercustomer|maxfahrer|maxconductores|maxchauffeurs"
)
_NO_LIMIT = ("any", "all", "inf", "nolimit", "unlimited")
_MOST_EXTRA_DRIVERS = 200


def implied_roster(customers: Customers, max_vehicles: int | None) -> Roster:
    """Return the drivers whom customers name, and extra ones for the customers who name none.

    This stands in for a table of drivers. It is empty if no customer names anyone.
    """
    named: dict[str, RosterEntry] = {}
    unrestricted = set(range(1, len(customers.sites)))
    for row, cell in _restrictions(customers, "allowed"):
        unrestricted.discard(row.node)
        for name in listed_names(cell):
            # The two empty lists say that it has no vehicle or type, and no rows in a roster.
            entry = RosterEntry(TableRow(row.table, row.row, name), [name], [], [])
            # `loosely` gives the form in which names are compared, so that spellings may differ.
            named.setdefault(loosely(name), entry)
    if not (entries := list(named.values())):
        return []
    first_row = entries[0].row
    require_within(
        first_row.sheet.source, len(entries), MAX_DRIVERS - _MOST_EXTRA_DRIVERS, "drivers"
    )
    count = min(len(unrestricted), max_vehicles or _MOST_EXTRA_DRIVERS, _MOST_EXTRA_DRIVERS)
    names = (f"Extra {n + 1}" for n in range(count + len(named)))
    extra = [name for name in names if loosely(name) not in named][:count]
    roster = quoted(entry.row.id for entry in entries)
    if extra:
        roster += f", and {count_label(count, 'other')} for the customers who name none"
    first_row.sheet.remark(f"without a table of drivers, the roster is {roster}")
    # One last entry holds all the extra drivers, again without a vehicle, a type or rows.
    return [*entries, RosterEntry(first_row, extra, [], [])]


def read_allowed(customers: Customers, entries: Roster) -> Flags:
    """Return by node and driver who may serve whom. All that is asked of a driver must hold."""
    driver_names: list[str] = []
    driver_skills = []
    drivers_called = defaultdict(list)
    for entry in entries:
        skills = {squashed(s) for cell in entry.cells("skills") for s in listed_names(cell.take())}
        for name in entry.ids:
            for each in (name, *entry.groups):
                drivers_called[loosely(each)].append(len(driver_names))
            driver_names.append(name)
            driver_skills.append(skills)

    def named_in(cell: Cell) -> Flags:
        """Return by driver whether the cell names it, its vehicle or its type."""
        # The cell is tried as one name, then as a list, and then as names between spaces.
        for names in ([text_of(cell)], listed_names(cell), text_of(cell).split()):
            if all(loosely(name) in drivers_called for name in names):
                drivers = [driver for name in names for driver in drivers_called[loosely(name)]]
                return np.isin(range(len(driver_names)), drivers)
        unknown = quoted(name for name in listed_names(cell) if loosely(name) not in drivers_called)
        raise InputError(f"{unknown} is not on the roster ({quoted(driver_names)})")

    def skilled_for(cell: Cell) -> Flags:
        needed = set(map(squashed, listed_names(cell)))
        return np.array([needed <= skills for skills in driver_skills])

    # These are the keys of the roster's columns, such as "type" or "skills".
    roster_keys = {key for entry in entries for row in entry.rows for key in row.table.candidates}
    # Each test has the key of a customer's column, a function that says which drivers pass, and
    # what the roster must have for the test to apply. If that is empty, the column is not read, and
    # the user is told that it is unused.
    tests = [
        ("allowed", named_in, driver_names),
        ("barred", lambda cell: ~named_in(cell), driver_names),
        ("drivers", named_in, roster_keys),
        ("vehicle_type", named_in, roster_keys & {"type", "vehicle"}),
        ("skills", skilled_for, roster_keys & {"skills"}),
    ]
    allowed = np.ones((len(customers.sites), len(driver_names)), dtype=bool)
    for key, who_passes, applies in tests:
        for row, cell in _restrictions(customers, key) if applies else ():
            with row.at(key).reporting_errors():
                drivers = allowed[row.node]  # a view
                had_a_driver = drivers.any()
                drivers &= who_passes(cell)
                if had_a_driver and not drivers.any():
                    raise InputError(f"{quote(cell)} leaves no driver who may serve it")
    return allowed


def read_driver_limits(customers: Customers) -> tuple[float | None, ...]:
    """Return each customer's own limit on its drivers, or None. Of several, the lowest holds."""
    table = customers.table

    if not table.options.heading("max_drivers"):
        for column in table.headed_columns:
            is_limit = re.fullmatch(_DRIVER_LIMIT, squashed(column.heading))
            if is_limit and not _limits_the_fleet(column, customers.sites[0]):
                table.candidates.setdefault("max_drivers", []).append(column)
    limits: dict[int, float] = {}
    for row in customers.rows_in(table):
        cell = row.take("max_drivers")
        if row.node and cell not in NOTHING:
            with row.at("max_drivers").reporting_errors():
                is_open = squashed(text_of(cell)) in _NO_LIMIT
                limit = inf if is_open else table.numbers.number(cell)
                if not is_open and (limit < 1 or limit % 1):
                    raise InputError(f"expected a number of drivers or 'any', found {quote(cell)}")
                limits[row.node] = min(limit, limits.get(row.node, inf))
    return tuple(map(limits.get, range(1, len(customers.sites))))


def _limits_the_fleet(column: Column, depot: TableRow) -> bool:
    """Return whether it is the setting "max drivers", with its one value below its label."""
    cells = column.cells
    if squashed(column.heading) != "maxdrivers" or len(set(cells)) != 1:
        return False
    is_at_the_depot = depot.sheet is column.sheet and column.cell(depot.row) not in NOTHING
    if is_at_the_depot and cells[1:]:
        column.warn("it limits the fleet; to limit each customer's drivers, clear the depot's cell")
    return is_at_the_depot or cells == [column.cell(column.table.rows[0])]


def _restrictions(customers: Customers, key: str) -> Iterator[tuple[TableRow, Cell]]:
    """Yield each customer's row whose cell for the key restricts its driver, with that cell."""
    for table in customers.linked:
        if not table.has(key):
            continue
        words = set(map(lower_text, table.column(key).cells))
        # The column holds *ticks* if it only says yes or no. A 0 or 1 alone could be a driver's id.
        are_ticks = words <= {*YES, *NO, *NOTHING} and words - {"0", "1", *_ANYONE}
        for row in customers.rows_in(table):
            cell = row.take(key)
            if are_ticks and key == "allowed":  # "Pinned: yes" fixes the one in the column "driver"
                drivers = table.column("driver")
                cell = drivers.take(row.row) if lower_text(cell) in YES else ""
            if row.node and lower_text(cell) not in _ANYONE:
                yield row, cell
