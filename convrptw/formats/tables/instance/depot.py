"""Finds the depot: on a sheet of its own, among the customers' rows, or in the user's settings.

If there is none, the error suggests the likeliest way to give it.

A *site* is the table row of the depot or of a customer. The depot's comes first.

A *key*, such as "id", says what a column holds. `all_for` returns the columns for a key. A
`squashed` text has only its letters and digits, in lower case. A `Suggestion` has a setting's name,
a value for it, and the reason. `places_of_trips` returns the places that a sheet of travel times or
distances names.
"""

from statistics import median

from convrptw.errors import InputError
from convrptw.formats.suggestions import Suggestion
from convrptw.formats.tables.cells.directory import Directory
from convrptw.formats.tables.cells.sheet import Cell, Sheet, Sheets, filled
from convrptw.formats.tables.cells.words import (
    DEPOT_WORDS,
    NO,
    NO_AMOUNT,
    YES,
    looks_numeric,
    quoted,
    squashed,
    text_of,
    unique,
)
from convrptw.formats.tables.guesses.cross_references import naming_columns, places_of_trips
from convrptw.formats.tables.guesses.samples import sample_columns
from convrptw.formats.tables.meanings.headings import PLANE
from convrptw.formats.tables.meanings.table import InputTable
from convrptw.formats.tables.meanings.table_parts import Columns, TableRow
from convrptw.formats.tables.meanings.table_search import likeliest_table
from convrptw.formats.tables.travel.sites import Sites

_PLAIN_TYPES = (*DEPOT_WORDS, "customer", "client", "delivery", "stop", *NO, "")


def depot_rows(
    table: InputTable,
    rows: Sites,
    depot_table: InputTable | None,
    on_own_sheet: Sites,
    others: Sheets,
) -> Sites:
    """Return the depot's row, or several where a list of orders repeats it.

    `rows` are those of the customers' table, and `on_own_sheet` those of the depot's table.
    """
    options = table.options
    # The depot is not known yet, so this directory numbers all the rows' ids from 1.
    directory = Directory(unique(site.id for site in rows))
    depots = different = on_own_sheet
    if not depot_table:
        if options.depot is None:
            marked = _marked_rows(table, rows)
        else:
            marked = _named_rows(str(options.depot), rows, directory)
        ids = {site.id for site in marked} - {""}
        depots = [site for site in rows if site.id in ids or site in marked]
        # Rows with the same id are one depot. A row without an id counts by itself.
        different = list({site.id or site.row: site for site in depots}.values())
    if len(different) > 1:
        names = " and ".join(site.row_name for site in different[:5])
        raise depots[0].sheet.error(f"only one depot is supported, but see rows {names}")
    if depots and (options.depot_position or options.depot_hours):
        raise InputError(
            f"{depots[0]} is the depot's row, but depot_position and depot_hours are for "
            "a depot without one"
        )
    for site in depots:
        site.id = site.id or "depot"
    if depots:
        return depots
    if options.depot_position:
        return [_row_from_settings(table)]

    sheet = (depot_table or table).sheet
    if options.depot is None:
        raise sheet.error(
            "the depot has no row; give it the id 'depot', name its id with "
            "instance.depot=ID, or give instance.depot_position=[A,B]",
            *_likely_depots(table, rows, directory, others)[:1],
        )
    # A depot that only the trips name needs no row and no position.
    for other in others:
        if str(options.depot) in map(text_of, places_of_trips(other, directory, table.context)):
            return [_row_from_settings(table)]
    raise sheet.error(f"no row has the depot's id {options.depot!r}")


def _named_rows(name: str, rows: Sites, directory: Directory) -> Sites:
    """Return the rows that the setting `depot` names, by their id or else by any label."""
    if node := directory.find(name):
        return [site for site in rows if site.id == directory.names[node]]
    found = [site for site in rows if name in _labels(site)]
    return found if len({site.id for site in found}) == 1 else []


def _labels(site: TableRow) -> list[str]:
    """Return the first cell of the row, and all its other cells that are text."""
    first, *others = site.sheet.rows[site.row]
    return [text_of(first), *(text_of(cell) for cell in others if not looks_numeric(cell))]


def _marked_rows(table: InputTable, rows: Sites) -> Sites:
    """Return the rows with "depot" as their type or id, or else the id 0, or else that name."""

    def marked_in(columns: Columns) -> Sites:
        marked = []
        for column in columns:
            # Under the heading "depot", a name would be that of the customer's own depot.
            words = YES if "depot" in squashed(column.heading) else DEPOT_WORDS
            marked += [site for site in rows if squashed(column.text(site.row)) in words]
        return marked

    return (
        marked_in(table.all_for("type"))
        or marked_in(table.all_for("id"))
        # This matches "0", "00" and so on.
        or [site for site in rows if set(site.id) == {"0"}]
        or marked_in([column for column in table.columns if "name" in column.heading.lower()])
    )


def _row_from_settings(customers: InputTable) -> TableRow:
    """Return a table of one row for the depot, so that it is read like any other site."""
    options = customers.options
    cells: dict[str, Cell] = {"window": options.depot_hours} if options.depot_hours else {}
    cells.update(zip(customers.position_keys or PLANE, options.depot_position or ()))
    # The sheet has a name, a description for messages, and two rows: the keys as its header in row
    # 0, and their values in row 1.
    sheet = Sheet("depot", "the settings for the depot", [[*cells], [*cells.values()]])
    table = InputTable(
        sheet, 0, {key: [column] for column, key in enumerate(cells)}, customers.context
    )
    return TableRow(table, 1, str("depot" if options.depot is None else options.depot))


def _likely_depots(
    table: InputTable, rows: Sites, directory: Directory, others: Sheets
) -> list[Suggestion]:
    """Suggest a sheet with one place, a place that only trips have, or a row without orders."""
    elsewhere = []
    ordering: set[int | None] = set()  # the nodes that other tables name
    for sheet in others:
        other = likeliest_table(sheet, table.context)
        if places := places_of_trips(sheet, directory, table.context):
            for name in unique(text_of(cell) for cell in places if not directory.find(cell)):
                elsewhere.append(Suggestion("depot", name, "a guess, as only the trips name it"))
        elif other and other.position_keys and len(other.rows) == 1:
            elsewhere.append(
                Suggestion("depot", sheet.name, "a guess, as this sheet has just one place")
            )
        # `naming_columns` finds the columns whose cells are ids of the customers' table.
        elif other and (naming := naming_columns(other, directory)):
            ordering.update(map(directory.find, naming[0].column.cells))

    order_columns = table.day_columns + table.all_for("quantity", "visit_days")
    order_columns = order_columns or table.all_for("day")
    idle = [
        site
        for site in rows
        if all(column.cell(site.row) in NO_AMOUNT for column in order_columns)
        and directory.find(site.id) not in ordering
    ]
    if idle != rows[:1]:  # any other row than the first must also lack a service time
        idle = [site for site in idle if site.cell("service") in NO_AMOUNT]
    reason = "a guess, as its row has no orders; if the depot has no row, use depot_position"
    own = [
        Suggestion("depot", name, reason)
        for site in (idle if len(idle) < len(rows) else ())
        for name in filled([site.id, *_labels(site)])  # the depot's id is often blank
    ]
    # A single place outside the customers' table is the best guess, but several are a poor one.
    # A matrix often has many places that the week does not need.
    likely = own + elsewhere if len(elsewhere) > 1 else elsewhere + own
    return likely or _example_position(table)


def _example_position(table: InputTable) -> list[Suggestion]:
    """Suggest a position for the depot in the middle of the customers, if they have any."""
    figures = {sample.column: sample.figures for sample in sample_columns(table)}
    columns = table.first_for(*table.position_keys)
    middle = [round(median(figures[column]), 4) for column in columns if figures.get(column)]
    reason = (
        f"AN EXAMPLE, amid the customers: put your depot's {' and '.join(table.position_keys)}, "
        "and give any hours as depot_hours=06:00-18:00. If one of the rows is the depot, give its "
        "id as depot"
    )
    return [Suggestion("depot_position", middle, reason)] if len(middle) == 2 else []


def set_aside_plain_types(table: InputTable, rows: Sites, depot: TableRow) -> None:
    """Mark each type like "customer" as needing no mention.

    Any other type, such as a pickup, stays unmarked, so the user is told that it is not used.
    """
    plain_types = {*_PLAIN_TYPES, squashed(depot.id)}
    for column in table.all_for("type"):
        other_types = {}
        column.set_aside(table.header)
        for site in rows:
            if site is depot or squashed(text := column.text(site.row)) in plain_types:
                column.set_aside(site.row)
            else:
                other_types[text] = site
        if squashed(column.heading) == "depot" and len(other_types) > 1:
            raise column.error(f"only one depot is supported, not {quoted(other_types)}")
