"""Reads which rows are the depot and the customers, and links the rows of other tables to them.

The row of the depot or of a customer is its *site*, and the site's number is its *node*: 0 for the
depot, and from 1 for the customers in the order of their rows.

To *take* a cell records that its value is used, and to *set it aside* that it needs no mention.
`unused.py` later names every other filled cell to the user. `report` records a problem, for which
the file is refused once all have been gathered. `warn` and `remark` only log.

A *key*, such as "id", says what a column holds. `PLANE` has the keys of x and y, and `GLOBE` those
of latitude and longitude. A column is *claimed*, and `is_used`, once a reader has given it a
meaning; `table.column(key)` and `use_columns` do that. A `squashed` text has only its letters and
digits, in lower case.
"""

from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from itertools import chain

from convrptw.formats.limits import MAX_CUSTOMERS, require_within
from convrptw.formats.tables.cells.directory import Directory, loosely
from convrptw.formats.tables.cells.sheet import HEADER_WITHIN, Sheet, Sheets
from convrptw.formats.tables.cells.words import (
    DEPOT_WORDS,
    any_numeric,
    excerpt,
    is_call,
    looks_numeric,
    quote,
    squashed,
    text_of,
    unique,
)
from convrptw.formats.tables.instance.depot import depot_rows, set_aside_plain_types
from convrptw.formats.tables.meanings.data_rows import (
    active_rows,
    data_rows,
    is_sum,
    rows_about_nodes,
)
from convrptw.formats.tables.meanings.headings import GLOBE, PLANE, TIME_KEYS, key_of
from convrptw.formats.tables.meanings.table import InputTable
from convrptw.formats.tables.meanings.table_parts import (
    Column,
    Columns,
    TableRow,
    use_columns,
    window_keys,
)
from convrptw.formats.tables.travel.sites import Sites
from convrptw.model.labels import listed

NodeByRow = dict[int, int]


@dataclass
class Customers:
    table: InputTable
    sites: Sites  # by node; a customer with several rows has its first here
    directory: Directory  # finds the node that a cell names, by its id or an alias
    # `loosely` drops a number's leading zeros, or a text's case and double spaces.
    inactive_ids: set[str]  # those of the rows that are switched off, spelt `loosely`
    # The tables whose rows say something about the customers. It starts with their own.
    linked: dict[InputTable, NodeByRow]

    def nodes_of_rows(self, table: InputTable, figure_columns: Columns) -> NodeByRow:
        """Return the node that each row of a table is about, and report rows with unknown ids.

        The table ends at its last row that has a known id, or a figure in one of the given columns.
        """
        if table is self.table:
            return self.linked[table]
        ids = table.column("id")

        # `is_call` tests for the word "call", which orders a visit without load.
        def has_figure(row: int) -> bool:
            cells = (column.cell(row) for column in figure_columns)
            return any(looks_numeric(cell) or is_call(cell) for cell in cells)

        nodes = {}
        # `active_rows` leaves out the rows that the table itself switches off.
        for row in active_rows(table, rows_about_nodes(ids, self.directory, has_figure)):
            cell = ids.take(row)
            if (node := self.directory.find(cell)) is not None:
                nodes[row] = node
            elif loosely(text_of(cell)) in self.inactive_ids:
                table.used_cells.set_row_aside(row)
            elif cell == "":
                ids.at(row).report("the id is missing")
            else:
                TableRow(table, row).report(f"{excerpt(cell)!r} is not among the customers")
        return nodes

    def rows_in(
        self, table: InputTable, columns: Mapping[str, Column] | None = None
    ) -> Iterator[TableRow]:
        """Yield the rows of a linked table, each with the id and the node of its customer."""
        for row, node in self.linked[table].items():
            yield TableRow(table, row, self.sites[node].id, node, columns)


def read_customers(
    table: InputTable,
    depot_table: InputTable | None,
    others: Sheets,
    travel_sheets: Sheets,
) -> Customers:
    """Return the depot and the active customers of the table.

    `others` are the remaining sheets, and `travel_sheets` are those that may hold the trips.
    """
    no_customers = table.error("there are no customers under this header")
    if not (rows := _site_rows(table, travel_sheets)):
        raise no_customers
    on_own_sheet = _site_rows(depot_table, travel_sheets, is_depot=True) if depot_table else []
    depots = depot_rows(table, rows, depot_table, on_own_sheet, others)
    active = set(active_rows(table, [site.row for site in rows if site not in depots]))
    inactive = {site for site in rows if site.row not in active and site not in depots}
    rows = [site for site in rows if site not in inactive]
    first_rows = _first_row_of_each_id(table, rows)
    sites = [depots[0], *(site for site in first_rows if site not in depots)]
    if len(sites) < 2:
        raise no_customers
    set_aside_plain_types(table, rows, depots[0])
    for node, site in enumerate(sites):
        site.node = node
    directory = Directory([site.id for site in sites[1:]], sites[0].id, _aliases(table, sites))
    nodes = {
        site.row: 0 if site in depots else directory.find(site.id) or 0
        for site in (rows if table.repeats_customers else first_rows)
        if site.id
    }
    return Customers(table, sites, directory, {loosely(s.id) for s in inactive}, {table: nodes})


def _recurring_texts(sheet: Sheet) -> set[str]:
    """Return the texts that stand twice in a sheet, as each id does among trips, and no note."""
    # Only the first `HEADER_WITHIN` rows and the first five columns are searched, since the ids of
    # a matrix or a list of trips stand there.
    sides = (row[:5] for row in sheet.rows[HEADER_WITHIN:])
    counts = Counter(chain(*sheet.rows[:HEADER_WITHIN], *sides))
    return {text_of(cell) for cell in counts if counts[cell] > 1} - {""}


def _site_rows(table: InputTable, travel_sheets: Sheets, is_depot: bool = False) -> Sites:
    """Return the table's rows of data, with their ids. The depot's own table needs no id."""
    keys = [*window_keys(table), *([] if is_depot else ["service"]), *PLANE, *GLOBE]
    site_columns = [table.column(key) for key in keys if table.has(key)]
    ids = table.column("id") if table.has("id") or not is_depot else None
    # This refuses a huge table early. Half of its ids allow for notes and totals.
    require_within(
        table.sheet.source, len(set(table.cells_for("id"))) // 2, MAX_CUSTOMERS, "customers"
    )
    use_columns(table.all_for("position"))  # its cells have been split into two other columns
    for column in table.day_columns:
        # `day_columns` are headed by a day, such as "Mon". Claiming them lets their rows count.
        column.is_used = True  # its heading is taken only if it turns out to hold the orders
    amount_columns = table.day_columns or table.all_for("quantity")
    name_columns = [
        column for column in table.columns if column is ids or key_of(column.heading) == "id"
    ]

    # Beside a matrix, a customer's row may have nothing but its id.
    ids_of_trips = (
        set() if table.position_keys else set(chain(*map(_recurring_texts, travel_sheets)))
    )

    def is_data(row: int) -> bool:
        """Return whether the row has the figures or the id of a site, unlike a note below them."""
        name = ids.text(row) if ids else ""
        site_figures = sum(looks_numeric(column.cell(row)) for column in site_columns)
        amounts = sum(looks_numeric(column.cell(row)) for column in amount_columns)
        if site_figures + amounts > 1 or squashed(name) in DEPOT_WORDS:
            return True
        if amounts and (table.day_columns or name):
            return True
        return any(column.text(row) in ids_of_trips for column in name_columns)

    def is_customer(row: int) -> bool:
        """Return whether it has an opening time or a position that is no sum of those above."""
        # This tells a customer who is called "Total" from a row of totals.
        column = next((c for c in site_columns if c not in table.all_for("service")), None)
        if not (column and looks_numeric(column.cell(row))):
            return False
        above = range(table.header + 1, row)
        summands = sum(column.cell(each) not in ("", 0, "0") for each in above)
        return summands < 2 or not is_sum(table, row, column.index, above)

    return [
        TableRow(table, row, text_of(ids.take(row)) if ids else "depot")
        for row in data_rows(table, is_data, is_customer)
    ]


def _first_row_of_each_id(table: InputTable, rows: Sites) -> Sites:
    """Return one row for each id, and report the ids that are missing or wrongly repeated.

    Only a table that is also the list of orders may repeat a customer, and at the same position.
    """
    first_rows: dict[str, TableRow] = {}
    for site in rows:
        if not site.id:
            site.at("id").report("the id is missing")
        elif (first := first_rows.setdefault(site.id, site)) is not site:
            for key in filter(table.has, TIME_KEYS):
                if site.cell(key) == first.cell(key):
                    table.column(key).set_aside(site.row)
            if table.repeats_customers:
                for key in (*PLANE, *GLOBE):
                    if site.take(key) not in ("", first.cell(key)):
                        site.at(key).report(
                            f"differs from row {first.row_name}, "
                            "but it must be the same for all of a customer's orders"
                        )
            else:
                site.report(f"duplicate id {site.id!r}, first used in row {first.row_name}")
        require_within(table.sheet.source, len(first_rows) - 1, MAX_CUSTOMERS, "customers")
    return list(first_rows.values())


def _aliases(table: InputTable, sites: Sites) -> dict[str, int]:
    """Return the nodes by the texts of each unused column that tells all the sites apart."""
    sites = [site for site in sites if site.table is table]
    aliases = {}
    for column in table.headed_columns:
        if not (column.is_used or any_numeric(column.cell(site.row) for site in sites)):
            nodes = {column.text(site.row): site.node for site in sites}
            if len(nodes) == len(sites):
                aliases.update(nodes)
    return {
        name: node for name, node in aliases.items() if name and squashed(name) not in DEPOT_WORDS
    }


def with_row_names(sites: Sites) -> str:
    """List sites for a message, as in "'Bakery' (row 3) and 'Hotel' (row 7)"."""
    return listed(unique(f"{quote(site.id)} (row {site.row_name})" for site in sites), 12)
