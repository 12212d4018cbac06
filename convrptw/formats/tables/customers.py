"""Which rows are the customers, which one is the depot, and by what names they go."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from statistics import median

from convrptw.errors import InputError
from convrptw.formats.limits import MAX_CUSTOMERS, require_within
from convrptw.formats.options import ReadOptions
from convrptw.formats.problems import Problems
from convrptw.formats.suggestions import RefusalError, Suggestion
from convrptw.formats.tables.columns import columns_of
from convrptw.formats.tables.cross_references import naming_columns, places_of_trips
from convrptw.formats.tables.inactive import active_rows
from convrptw.formats.tables.sheet import Cell, Sheet
from convrptw.formats.tables.sites import GLOBE, PLANE, Site, position_keys, sites_in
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

_ZERO = (*NOTHING, 0, "0")
_CUSTOMER_WORDS = ("customer", "client", "delivery", "stop", *NO)


@dataclass(frozen=True)
class Customers:
    sites: list[Site]  # the depot, and then each customer once
    rows: list[int]  # those of the customers' table that can hold orders
    directory: Directory


def find_customers(
    table: Table,
    depot_table: Table | None,
    others: Sequence[Sheet],
    is_named: Callable[[str], bool],
    problems: Problems,
) -> Customers:
    """`is_named` tells whether a matrix has an id, which sets a bare row apart from a note."""
    if not (listed := sites_in(table, is_named)):
        raise InputError(f"{table.place()}: there are no customers under this header")
    depots = _depot_rows(listed, depot_table, others, is_named)
    own = {site.row: site for site in depots if site.table is table}
    active = {*active_rows(table, [site.row for site in listed if site.row not in own]), *own}
    left_out = [site.id for site in listed if site.row not in active]
    listed = [own.get(site.row, site) for site in listed if site.row in active]
    sites = _distinct(listed, problems)
    rows_of_orders = [
        site.row for site in (listed if table.repeats_customers else sites) if site.id
    ]
    sites = [depots[0], *(site for site in sites if site.row not in own)]
    if not sites[1:]:
        raise InputError(f"{table.place()}: there are no customers under this header")
    _set_aside_plain_types(listed, depots[0])
    directory = Directory([site.id for site in sites[1:]], sites[0].id, _aliases(sites), left_out)
    return Customers(sites, rows_of_orders, directory)


def _depot_rows(
    listed: list[Site],
    depot_table: Table | None,
    others: Sequence[Sheet],
    is_named: Callable[[str], bool],
) -> list[Site]:
    """There are several only where a list of orders repeats the depot."""
    table, options = listed[0].table, listed[0].table.options
    if depot_table:
        depots = different = sites_in(depot_table, is_named, is_depot=True)
    else:
        marked = _marked_as_depot(listed)
        ids = {site.id for site in marked} - {""}
        depots = [site for site in listed if site.id in ids or site in marked]
        different = list({site.id or site.row: site for site in depots}.values())
    if different[1:]:
        rows = " and ".join(site.table.sheet.row_name(site.row) for site in different[:5])
        source = depots[0].table.sheet.source
        raise InputError(f"{source}: only one depot is supported, but see rows {rows}")
    if depots and (options.depot_position or options.depot_hours):
        raise InputError(
            f"{depots[0].place()} is the depot's row, but depot_position and depot_hours are for "
            "a depot without one"
        )
    if depots:
        return [replace(site, id=site.id or "depot") for site in depots]
    if options.depot_position or _is_among_trips(options, listed, others):
        return [_depot_of_the_settings(table, options)]
    raise _without_depot(depot_table or table, listed, others)


def _distinct(sites: list[Site], problems: Problems) -> list[Site]:
    """A table that is also the list of orders repeats each customer, at the same position."""
    first: dict[str, Site] = {}
    for site in sites:
        if not site.id:
            problems.add(f"{site.place('id')}: the id is missing")
        elif (earlier := first.setdefault(site.id, site)) is not site:
            row = site.table.sheet.row_name(earlier.row)
            if not site.table.repeats_customers:
                problems.add(f"{site.place()}: duplicate id {site.id!r}, first used in row {row}")
            for key in TIME_KEYS:  # a repeat needs no word, not even in a row of the depot
                if site.has(key) and site.cell(key) == earlier.cell(key):
                    site.table.sheet.set_aside(site.row, site.table.candidates[key][0])
            for key in (*PLANE, *GLOBE) if site.table.repeats_customers else ():
                if site.take(key) not in ("", earlier.cell(key)):
                    problems.add(
                        f"{site.place(key)}: differs from row {row}, "
                        "but it must be the same for all of a customer's orders"
                    )
        require_within(site.table.sheet.source, len(first) - 1, MAX_CUSTOMERS, "customers")
    return list(first.values())


def _aliases(sites: list[Site]) -> dict[str, int]:
    """Other sheets may call the places by any column of text that tells them all apart."""
    table, aliases = sites[-1].table, dict[str, int]()
    for column, heading in enumerate(table.headings[:100]):
        if heading and column not in table.used:
            cells = {
                node: site.table.sheet.cell(site.row, column)
                for node, site in enumerate(sites)
                if site.table is table
            }
            names = {text_of(cell): node for node, cell in cells.items() if not looks_numeric(cell)}
            if len(names) == len(cells):
                aliases |= {
                    name: node
                    for name, node in names.items()
                    if name and squashed(name) not in DEPOT_WORDS
                }
    return aliases


def _marked_as_depot(sites: list[Site]) -> list[Site]:
    table = sites[0].table
    if (named := table.options.depot) is not None:
        ids = list(dict.fromkeys(site.id for site in sites))
        node = Directory(ids, None).find(str(named))
        if node:
            return [site for site in sites if site.id == ids[node - 1]]
        rows = ((site, table.sheet.rows[site.row]) for site in sites)  # by its name or code, then
        found = [site for site, cells in rows if str(named) in _labels(cells)]
        return found if len({site.id for site in found}) == 1 else []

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


def _labels(cells: list[Cell]) -> list[str]:
    """The first cell of a row, and all its text."""
    return [text_of(cell) for k, cell in enumerate(cells) if not (k and looks_numeric(cell))]


def _is_among_trips(options: ReadOptions, sites: list[Site], others: Sequence[Sheet]) -> bool:
    directory = Directory(dict.fromkeys(site.id for site in sites), None)
    places = (cell for sheet in others for cell in places_of_trips(sheet, directory, options))
    return options.depot is not None and str(options.depot) in map(text_of, places)


def _depot_of_the_settings(customers: Table, options: ReadOptions) -> Site:
    cells: dict[str, Cell] = {"window": options.depot_hours} if options.depot_hours else {}
    cells |= dict(zip(position_keys(customers) or PLANE, options.depot_position or ()))
    sheet = Sheet("depot", "the settings for the depot", [[*cells], [*cells.values()]])
    table = Table(sheet, 0, {key: [column] for column, key in enumerate(cells)}, options)
    return Site(table, 1, str("depot" if options.depot is None else options.depot))


def _without_depot(table: Table, sites: list[Site], others: Sequence[Sheet]) -> InputError:
    if (named := table.options.depot) is not None:
        return InputError(f"{table.sheet.source}: no row has the depot's id {named!r}")
    return RefusalError(
        f"{table.sheet.source}: the depot has no row; give it the id 'depot', name its id with "
        "instance.depot=ID, or give instance.depot_position=[A,B]",
        *_likely_depot(sites, others)[:1],
    )


def _likely_depot(sites: list[Site], others: Sequence[Sheet]) -> list[Suggestion]:
    """Best first: a sheet with one place, a place that only trips have, a row without orders."""
    table, directory = sites[0].table, Directory({site.id: None for site in sites}, None)
    found, ordering = [], set[int | None]()
    for sheet in others:
        other = Table.likeliest(sheet, table.options)
        if places := places_of_trips(sheet, directory, table.options):
            strangers = dict.fromkeys(text_of(cell) for cell in places if not directory.find(cell))
            found += [(name, "a guess, as only the trips name it") for name in strangers]
        elif other and position_keys(other) and len(other.rows_below) == 1:
            found.append((sheet.name, "a guess, as this sheet has just one place"))
        elif other:
            for column in naming_columns(other, directory)[:1]:
                ordering.update(map(directory.find, other.cells_under(column.index)))
    keys = ("quantity", "visit_days")
    columns = [*table.day_columns, *(c for key in keys for c in table.candidates.get(key, ()))]
    columns = columns or table.candidates.get("day", [])
    idle = [
        site
        for site in sites
        if all(table.sheet.cell(site.row, column) in _ZERO for column in columns)
        and directory.find(site.id) not in ordering
    ]
    if idle != sites[:1]:  # then it must also lack a service time
        idle = [site for site in idle if site.cell("service") in _ZERO]
    reason = "a guess, as its row has no orders; if the depot has no row, use depot_position"
    labels = (filter(None, [site.id, *_labels(table.sheet.rows[site.row])]) for site in idle)
    names = (next(each, "") for each in labels)  # the depot's id is often blank
    rows = [(name, reason) for name in names if name and len(idle) < len(sites)]
    # A matrix often has many places that the week does not need.
    found = [*rows, *found] if found[1:] else [*found, *rows]
    return [*(Suggestion("depot", *each) for each in found), *_some_position(table)]


def _some_position(table: Table) -> list[Suggestion]:
    figures = {column.index: column.figures for column in columns_of(table)}
    keys = position_keys(table) or ()
    coordinates = [figures.get(table.candidates[key][0]) for key in keys if table.has(key)]
    if len(coordinates) < 2 or not all(coordinates):
        return []
    middle = [round(median(each or [0]), 4) for each in coordinates]
    reason = (
        f"AN EXAMPLE, amid the customers: put your depot's {' and '.join(keys)}, and give any "
        "hours as depot_hours=06:00-18:00. If one of the rows is the depot, give its id as depot"
    )
    return [Suggestion("depot_position", middle, reason)]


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
