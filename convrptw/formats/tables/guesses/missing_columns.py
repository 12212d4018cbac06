"""Works out which columns a table lacks, and suggests a setting that would supply each.

A table of customers without a needed column is refused here. An optional column that seems to have
been overlooked only gets a suggestion. The guesses themselves come from `likely_columns`.

A *key* is our name for what a column holds. `PLANE` has x and y, and `GLOBE` latitude and
longitude. A *sample* is the first cells of a column, and its *figures* are its plain numbers.

`TIME_KEYS` are those of windows and service times, `SITE_KEYS` adds the coordinates, and
`ORDER_KEYS` are those of days and quantities. A table's `candidates` are its columns by key.
*Trips* are travel times or distances, as a matrix or a list. A `Directory` looks up the customers'
ids. `likeliest_tables` finds each sheet's table even if its headings are unknown.
"""

from collections.abc import Iterable, Sequence

import numpy as np

from convrptw.formats.options import NO_COLUMN
from convrptw.formats.suggestions import Suggestions, ignoring, plain_spelling
from convrptw.formats.tables.cells.directory import Directory
from convrptw.formats.tables.cells.sheet import Sheet, Sheets
from convrptw.formats.tables.cells.words import any_numeric, text_of, unique
from convrptw.formats.tables.guesses.cross_references import naming_columns, places_of_trips
from convrptw.formats.tables.guesses.free_columns import Guesses, with_window_ends
from convrptw.formats.tables.guesses.likely_columns import ORDER_KEYS, likely_columns
from convrptw.formats.tables.guesses.likely_customers import guess_id
from convrptw.formats.tables.guesses.likely_figures import no_column_for
from convrptw.formats.tables.guesses.samples import sample_columns
from convrptw.formats.tables.meanings.headings import GLOBE, PLANE, SITE_KEYS, TIME_KEYS
from convrptw.formats.tables.meanings.layout import Layout
from convrptw.formats.tables.meanings.table import InputTable, TableContext
from convrptw.formats.tables.meanings.table_parts import window_keys
from convrptw.formats.tables.meanings.table_search import likeliest_tables
from convrptw.formats.tables.meanings.topics import SOME_RULE, is_descriptive, main_topic_of

_KEYS_AMONG_ORDERS = (*ORDER_KEYS, *TIME_KEYS)


def likelier_customers(
    known: InputTable | None, sheets: Sheets, context: TableContext
) -> InputTable | None:
    """Return a table whose cells look more like customers than the `known` one's do, if any."""

    def merit(table: InputTable) -> int:
        others = [sheet for sheet in sheets if sheet is not table.sheet]
        keys = _keys_with(_likely_for_customers(table, others), table.candidates)
        # A position counts twice, as it stands for a latitude and a longitude.
        return len(keys.intersection(SITE_KEYS)) + 2 * ("position" in keys)

    def may_list_customers(table: InputTable) -> bool:
        has_figures = any(sample.figures for sample in sample_columns(table))
        if table.is_matrix or not (has_figures or table.has("id")):
            return False
        if places_of_trips(table.sheet, _likely_directory(table), context):
            return False
        if not known or table.sheet is known.sheet:
            return True
        # A table on another sheet must name the known table's customers, each only once.
        return any(each.is_unique for each in naming_columns(table, _likely_directory(known)))

    tables = filter(may_list_customers, likeliest_tables(sheets, context))
    best = max(tables, key=merit, default=None)
    return None if best and known and merit(known) >= merit(best) else best


def require_columns(
    table: InputTable, others: Sequence[Sheet] = (), is_alone: bool = False, is_depot: bool = False
) -> None:
    """Refuse a table of customers, or the depot's, with all the columns that it lacks at once.

    `is_alone` says that no other sheet could hold the travel or the orders. Windows and service
    times are optional, unless a column of unknown figures could hold them.
    """

    def lacks(key: str) -> bool:
        return not (table.has(key) or table.options.has_no_column(key))

    ids = [] if is_depot or table.has("id") else ["id"]
    positions = PLANE if is_alone and not table.position_keys else ()
    times = list(filter(lacks, window_keys(table) + (() if is_depot else ("service",))))
    orders = ["quantity"] if is_alone and lacks("quantity") and not table.day_columns else []
    # The table is refused here if it has no id, if it lacks both positions and orders, or if it
    # lacks a time that some unknown column might hold.
    if not (ids or (positions and orders) or (times and _headings_of_unknown_figures(table))):
        return
    if is_depot:
        likely = likely_columns(table, [*TIME_KEYS, *GLOBE])
    else:
        likely = _likely_for_customers(table, others)
    likely += _doing_without(times, table, others, likely, is_depot)
    advice = "; where there is none, set instance.columns.KEY=none" if times else ""
    if positions:
        advice += "; addresses are not looked up, so travel needs positions or a matrix"
    raise table.missing_columns_error([*ids, *positions, *times, *orders], advice, *likely)


def _doing_without(
    keys: list[str],
    table: InputTable,
    others: Sequence[Sheet],
    likely: Suggestions,
    is_depot: bool,
) -> Suggestions:
    """Suggest how to do without those keys of times for which no column is `likely`.

    `columns.KEY=none` holds for all tables. So if another table may have the key, the columns of
    unknown figures are to be ignored instead.
    """
    keys = [key for key in keys if key not in _keys_with(likely)]
    # A suggestion's value is one heading or a list of them, and `ravel` makes both a sequence. They
    # are in `plain_spelling`, which has underscores for spaces and punctuation.
    guessed = {name for suggestion in likely for name in np.ravel(suggestion.value)}
    unknown = [h for h in _headings_of_unknown_figures(table) if plain_spelling(h) not in guessed]
    if not (keys and unknown):
        return []
    _, related = _related_sheets(table, others)
    elsewhere = [_keys_with(likely_columns(t, _KEYS_AMONG_ORDERS), t.candidates) for t in related]
    if not is_depot and all(own.isdisjoint(keys) for own in elsewhere):
        return [no_column_for(key, unknown) for key in keys]
    return [
        ignoring(heading, f"{heading!r} does not seem to hold a window or a service time")
        for heading in unknown
    ]


def _keys_with(suggestions: Suggestions, known_keys: Iterable[str] = ()) -> set[str]:
    """Return the keys that a table would have with the suggestions. A window has both ends."""
    suggested = (each.key.removeprefix("columns.") for each in suggestions)
    return with_window_ends(*known_keys, *suggested)


def likely_orders(table: InputTable) -> Suggestions:
    """Suggest the settings with which the table would hold orders."""
    likely = likely_columns(table, _KEYS_AMONG_ORDERS)
    if not (_keys_with(likely) & {"quantity", "days"} or table.options.has_no_column("quantity")):
        likely.append(no_column_for("quantity"))
    return likely


def overlooked_columns(layout: Layout) -> Suggestions:
    """Suggest columns that seem to hold something optional, for which no column was found."""
    customers = layout.table_for("customers")
    orders = layout.table_for("orders")
    if customers and not orders and customers.has("quantity"):
        orders = customers  # its rows may have been refused for want of a column of days
    if not (customers and orders):
        return []
    found = []
    for table in unique([customers, orders]):
        # "active" is a column that switches rows off, as with "cancelled".
        keys = ["active", *(key for key in TIME_KEYS if not customers.has(key))]
        if table is customers and not (
            table.position_keys or layout.trips or table.options.osrm_url
        ):
            keys += ["position", *GLOBE]
        if table is orders:
            keys += ORDER_KEYS
        # A column `is_left` if no reader has taken its heading or set it aside.
        if any(column.is_left for column in table.columns):
            found += likely_columns(table, keys)
    return [suggestion for suggestion in found if suggestion.value != NO_COLUMN]


def _likely_for_customers(table: InputTable, others: Sequence[Sheet]) -> Suggestions:
    """Suggest the columns of a table of customers.

    x and y, and the orders, are looked for only if no other sheet seems to make up for them.
    """
    has_trips, related = _related_sheets(table, others)
    keys = ["id", "position", *GLOBE, *TIME_KEYS]
    if not (has_trips or table.options.travel_path or table.options.osrm_url):
        keys += PLANE
    if not related:
        keys += ORDER_KEYS
    return likely_columns(table, keys, others)


def _related_sheets(table: InputTable, others: Sequence[Sheet]) -> tuple[bool, list[InputTable]]:
    """Return whether any other sheet has trips, and the other tables that name these customers."""
    directory = _likely_directory(table, others)
    rest = [sheet for sheet in others if not places_of_trips(sheet, directory, table.context)]
    tables = likeliest_tables(rest, table.context)
    return len(rest) < len(others), [each for each in tables if naming_columns(each, directory)]


def _likely_directory(table: InputTable, others: Sequence[Sheet] = ()) -> Directory:
    """Return the names in the table's column of ids, or in the column that most likely is one."""
    guesses = Guesses(table, ["id"])
    guess_id(guesses, others)
    ids = guesses.sample_for("id")
    return Directory(unique(map(text_of, ids.column.cells if ids else ())))


def _headings_of_unknown_figures(table: InputTable) -> list[str]:
    """Return the headings of the columns that hold figures with no known meaning."""
    known = table.known_columns().union(table.daily_time_columns, table.day_columns)
    return [
        column.heading
        for column in table.headed_columns
        if column not in known
        # The heading must not explain the figures, as "priority" or "phone" would. `SOME_RULE`
        # stands for vague words such as "max", which explain nothing.
        if main_topic_of(column.heading) in (None, SOME_RULE) and not is_descriptive(column.heading)
        if any_numeric(column.cells)
    ]
