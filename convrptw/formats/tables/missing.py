"""The columns that a table lacks, each with a setting that would supply it."""

from collections.abc import Collection, Iterable, Sequence

import numpy as np

from convrptw.formats.options import NO_COLUMN, ReadOptions
from convrptw.formats.suggestions import (
    Suggestion,
    ignoring,
    plain_spelling,
)
from convrptw.formats.tables.columns import columns_of
from convrptw.formats.tables.cross_references import naming_columns, places_of_trips
from convrptw.formats.tables.guesses import ORDER_KEYS, likely_columns, no_column_for
from convrptw.formats.tables.meanings import Layout
from convrptw.formats.tables.sheet import Sheet
from convrptw.formats.tables.sites import GLOBE, PLANE, SITE_KEYS, position_keys, window_keys
from convrptw.formats.tables.table import TIME_KEYS, Table
from convrptw.formats.tables.topics import SOME_RULE, is_descriptive, main_topic_of
from convrptw.formats.tables.values import looks_numeric
from convrptw.formats.tables.words import Directory, text_of


def likelier_customers(
    known: Table | None, sheets: Sequence[Sheet], options: ReadOptions
) -> Table | None:
    """A table whose cells look more like places and windows than the `known` one's, if any."""

    def merit(table: Table) -> int:
        others = [sheet for sheet in sheets if sheet is not table.sheet]
        keys = _supplied(_likely_for_customers(table, others), table.candidates)
        return len(keys & {*SITE_KEYS}) + 2 * ("position" in keys)

    def may_list_customers(table: Table) -> bool:
        has_figures = any(column.figures for column in columns_of(table))
        if table.is_matrix or not (has_figures or table.has("id")):
            return False
        if places_of_trips(table.sheet, _directory(table), options):
            return False
        if not known or table.sheet is known.sheet:
            return True
        naming = naming_columns(table, _directory(known))
        return any(column.is_unique for column in naming)

    tables = filter(None, (Table.likeliest(sheet, options) for sheet in sheets))
    best = max(filter(may_list_customers, tables), key=merit, default=None)
    return best if best and not (known and merit(known) >= merit(best)) else None


def require_columns(
    table: Table, others: Sequence[Sheet], alone: bool, is_depot: bool = False
) -> None:
    """Name all that is missing at once. `alone` says that no other table could make up for it.

    Windows and service times are optional, unless a column of unknown figures could hold them.
    """

    def lacks(key: str) -> bool:
        return not (table.has(key) or table.options.has_no_column(key))

    ids = [] if is_depot or table.has("id") else ["id"]
    places = [] if not alone or position_keys(table) else [*PLANE]
    times = [*filter(lacks, (*window_keys(table), *(() if is_depot else ("service",))))]
    orders = ["quantity"] if alone and lacks("quantity") and not table.day_columns else []
    if not (ids or (places and orders) or (times and _unknown_figures(table))):
        return
    if is_depot:
        likely = likely_columns(table, [*TIME_KEYS, *GLOBE])
    else:
        likely = _likely_for_customers(table, others)
    likely += _doing_without(times, table, others, likely, is_depot)
    advice = "; where there is none, set instance.columns.KEY=none" * bool(times)
    advice += "; addresses are not looked up, so travel needs positions or a matrix" * bool(places)
    raise table.lacking([*ids, *places, *times, *orders], advice, *likely)


def _doing_without(
    keys: list[str], table: Table, others: Sequence[Sheet], likely: list[Suggestion], is_depot: bool
) -> list[Suggestion]:
    """For the times that no column seems to hold. `none` would hold for the other tables too."""
    keys = [key for key in keys if key not in _supplied(likely)]
    guessed = {name for each in likely for name in np.ravel(each.value)}
    unknown = [each for each in _unknown_figures(table) if plain_spelling(each) not in guessed]
    if not (keys and unknown):
        return []
    elsewhere = set[str]()
    for other in _lists_of(table, others)[1]:
        elsewhere |= _supplied(likely_columns(other, [*ORDER_KEYS, *TIME_KEYS]), other.candidates)
    if not is_depot and elsewhere.isdisjoint(keys):
        return [no_column_for(key, unknown) for key in keys]
    return [
        ignoring(heading, f"{heading!r} does not seem to hold a window or a service time")
        for heading in unknown
    ]


def _supplied(likely: list[Suggestion], known: Iterable[str] = ()) -> set[str]:
    keys = {*known, *(each.key.removeprefix("columns.") for each in likely)}
    return keys | {"ready", "due"} if "window" in keys else keys


def likely_orders(table: Table) -> list[Suggestion]:
    likely = likely_columns(table, [*ORDER_KEYS, *TIME_KEYS])
    if _supplied(likely) & {"quantity", "days"} or table.options.has_no_column("quantity"):
        return likely
    return [*likely, no_column_for("quantity")]


def lists_only_calls(table: Table) -> bool:
    """Whether it has the days of visits, and nothing that could be their amounts."""
    return table.has("day") and not likely_columns(table, ["quantity"])


def further_columns(layout: Layout) -> list[Suggestion]:
    """Columns that seem to hold what no column was found for, though a file can do without."""
    customers, orders = layout.with_role("customers"), layout.with_role("orders")
    if customers and not orders and customers.has("quantity"):
        orders = customers  # its rows may have been refused for want of a column of days
    if not (customers and orders):
        return []
    found, has_travel = [], layout.trips or layout.options.osrm_url
    for table in dict.fromkeys([customers, orders]):
        keys = ["active", *(key for key in TIME_KEYS if not customers.has(key))]
        if table is customers and not (position_keys(table) or has_travel):
            keys += ["position", *GLOBE]
        if any(table.sheet.is_left(table.header, column) for column in range(len(table.headings))):
            found += likely_columns(table, [*keys, *(ORDER_KEYS if table is orders else ())])
    return [each for each in found if each.value != NO_COLUMN]


def _likely_for_customers(table: Table, others: Sequence[Sheet]) -> list[Suggestion]:
    """x, y and the orders are looked for only if no other sheet seems to have travel or orders."""
    has_travel, lists = _lists_of(table, others)
    keys = ["id", "position", *GLOBE, *TIME_KEYS]
    if not (has_travel or table.options.travel_path or table.options.osrm_url):
        keys += PLANE
    if not lists:
        keys += ORDER_KEYS
    return likely_columns(table, keys, _texts(others))


def _lists_of(table: Table, others: Sequence[Sheet]) -> tuple[bool, list[Table]]:
    """Whether any of the other sheets has trips; and those of the rest that name its customers."""
    directory, options = _directory(table, _texts(others)), table.options
    rest = [sheet for sheet in others if not places_of_trips(sheet, directory, options)]
    tables = filter(None, (Table.likeliest(sheet, options) for sheet in rest))
    return len(rest) < len(others), [each for each in tables if naming_columns(each, directory)]


def _texts(sheets: Sequence[Sheet]) -> set[str]:
    return {text_of(cell) for sheet in sheets for row in sheet.rows[:300] for cell in row[:10]}


def _directory(table: Table, other_texts: Collection[str] = ()) -> Directory:
    """Of the names in the column that is the id, or most likely is."""
    guessed = [each.value for each in likely_columns(table, ["id"], other_texts)]
    columns = [c for c, heading in enumerate(table.headings) if plain_spelling(heading) in guessed]
    columns = table.candidates.get("id", columns)
    cells = table.cells_under(columns[0]) if columns else []
    return Directory(dict.fromkeys(map(text_of, cells)), None)


def _unknown_figures(table: Table) -> list[str]:
    """The headings of the columns that hold figures of no known meaning."""
    known = {column for columns in table.candidates.values() for column in columns}
    known.update(column for day in table.daily_times.values() for column in day.values())
    return [
        heading
        for column, heading in enumerate(table.headings[:100])
        if heading and column not in known and column not in table.day_columns
        if main_topic_of(heading) in (None, SOME_RULE) and not is_descriptive(heading)
        if any(map(looks_numeric, table.cells_under(column)))
    ]
