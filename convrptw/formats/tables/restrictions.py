"""Who may serve whom: pinned, allowed and barred drivers, vehicle types and skills."""

import logging
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from convrptw.errors import InputError
from convrptw.formats.limits import MAX_DRIVERS, require_within
from convrptw.formats.problems import Problems
from convrptw.formats.tables.roster import Entry
from convrptw.formats.tables.sheet import Cell
from convrptw.formats.tables.sites import Site
from convrptw.formats.tables.table import Table
from convrptw.formats.tables.words import (
    NO,
    NOTHING,
    YES,
    listed_names,
    loosely,
    quoted,
    squashed,
    text_of,
)
from convrptw.model.instance import Flags
from convrptw.model.labels import count_label

_log = logging.getLogger(__name__)

_ANYONE = (*NOTHING, "any", "all", "anyone", "none", "no", "n/a", "false", "*")
_MOST_EXTRA_DRIVERS = 200

Rows = Mapping[Table, Mapping[int, int]]  # by table, the node of each row


def implied_roster(rows: Rows, sites: list[Site], max_vehicles: int | None) -> list[Entry]:
    """Without a table of drivers: those whom customers name, and others for the rest."""
    named: dict[str, Entry] = {}
    restricted = set()
    for site, node, cell in _stated(rows, "allowed", sites):
        restricted.add(node)
        for name in listed_names(cell):
            named.setdefault(loosely(name), Entry(Site(site.table, site.row, name, {}), [name], []))
    if not named:
        return []
    entries = list(named.values())
    source = entries[0].row.table.sheet.source
    require_within(source, len(entries), MAX_DRIVERS - _MOST_EXTRA_DRIVERS, "drivers")
    number = min(len(sites) - 1 - len(restricted), max_vehicles or len(sites), _MOST_EXTRA_DRIVERS)
    names = (f"Extra {n}" for n in range(1, number + len(named) + 1))
    extra = [name for name in names if loosely(name) not in named][:number]
    _log.info(
        "%s: without a table of drivers, the roster is %s%s",
        *(source, quoted(entry.row.id for entry in entries)),
        f", and {count_label(number, 'other')} for the customers who name none" if extra else "",
    )
    return [*entries, Entry(entries[0].row, extra, [])]


def read_allowed(
    rows: Rows, sites: list[Site], entries: Sequence[Entry], problems: Problems
) -> Flags:
    """By node and driver. What several rows or columns ask of a customer's driver all holds."""
    drivers = [(name, entry) for entry in entries for name in entry.ids]
    allowed = np.ones((len(sites), len(drivers)), dtype=bool)
    called: dict[str, list[int]] = defaultdict(list)
    for index, (name, entry) in enumerate(drivers):
        for each in (name, *entry.groups):
            called[loosely(each)].append(index)

    def named_in(cell: Cell) -> Flags:
        spellings = ([text_of(cell)], listed_names(cell), text_of(cell).split())
        for names in spellings:
            if all(loosely(name) in called for name in names):
                return np.isin(range(len(drivers)), [k for n in names for k in called[loosely(n)]])
        unknown = quoted(name for name in spellings[1] if loosely(name) not in called)
        raise InputError(f"{unknown} is not on the roster ({quoted(n for n, _ in drivers)})")

    def skilled_for(cell: Cell) -> Flags:
        needs = set(map(squashed, listed_names(cell)))
        return np.array([needs <= skills[entry] for _, entry in drivers])

    listed = {key for entry in entries for site in entry.rows for key in site.table.candidates}
    skills = {entry: entry.skills for entry in entries}
    tests = {"allowed": named_in, "barred": lambda cell: ~named_in(cell)} if drivers else {}
    tests |= {"drivers": named_in} if listed else {}
    tests |= {"vehicle_type": named_in} if listed & {"type", "vehicle"} else {}
    tests |= {"skills": skilled_for} if "skills" in listed else {}
    for key, test in tests.items():
        for site, node, cell in _stated(rows, key, sites):
            with problems.noting(site.place(key)):
                before = allowed[node].any()
                allowed[node] &= test(cell)
                if before and not allowed[node].any():
                    raise InputError(f"{quoted([cell])} leaves no driver who may serve it")
    return allowed


def _stated(rows: Rows, key: str, sites: list[Site]) -> Iterator[tuple[Site, int, Cell]]:
    for table, nodes in rows.items():
        if not table.has(key):
            continue
        words = {text_of(cell).lower() for cell in table.cells_under(table.column(key))}
        # "Pinned: yes" fixes whoever stands in the column of drivers.
        are_ticks = words <= {*YES, *NO, *NOTHING} and words - {"0", "1", *_ANYONE}
        for row, node in nodes.items():
            site = Site(table, row, sites[node].id)
            cell = site.take(key)
            if are_ticks and key == "allowed":
                table.column("driver")  # refuses a table without one
                cell = site.take("driver") if text_of(cell).lower() in YES else ""
            if node and text_of(cell).lower() not in _ANYONE:
                yield site, node, cell
