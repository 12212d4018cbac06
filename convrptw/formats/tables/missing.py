"""The columns that a table lacks, each with a setting that would supply it."""

from collections.abc import Sequence

from convrptw.formats.options import NO_COLUMN, ReadOptions
from convrptw.formats.suggestions import Suggestion
from convrptw.formats.tables.columns import columns_of
from convrptw.formats.tables.guesses import ORDER_KEYS, likely_columns
from convrptw.formats.tables.layout import Layout
from convrptw.formats.tables.references import naming_columns, places_of_trips
from convrptw.formats.tables.sheet import Sheet
from convrptw.formats.tables.sites import GLOBE, PLANE, SITE_KEYS, position_keys, window_keys
from convrptw.formats.tables.table import TIME_KEYS, Table
from convrptw.formats.tables.topics import SOME_RULE, is_descriptive, topic_of
from convrptw.formats.tables.values import looks_numeric
from convrptw.formats.tables.words import Directory, text_of

_WITHOUT = {  # what it means that there is no such column
    "ready": "visits may start as early as they can",
    "due": "visits may start at any time",
    "service": "visits take no time",
    "quantity": "each row is a visit without load",
}
_TELLING = {f"columns.{key}" for key in ("ready", "due", "window", "position", *PLANE, *GLOBE)}


def likelier_customers(
    known: Table | None, sheets: Sequence[Sheet], options: ReadOptions
) -> Table | None:
    """A table whose cells look more like places and windows than the `known` one's, if any."""

    def merit(table: Table) -> int:
        others = [sheet for sheet in sheets if sheet is not table.sheet]
        guessed = [each for each in _likely_for_customers(table, others) if each.key in _TELLING]
        return sum(map(table.has, SITE_KEYS)) + len(guessed)

    def may_list_customers(table: Table) -> bool:
        if table.is_matrix or not any(each.figures for each in columns_of(table)):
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
    optional = (*window_keys(table), *(() if is_depot else ("service",)))
    has_orders = (
        table.has("quantity") or table.day_columns or table.options.has_no_column("quantity")
    )
    groups = [
        [] if is_depot or table.has("id") else ["id"],
        [] if not alone or position_keys(table) else [*PLANE],
        [key for key in optional if not (table.has(key) or table.options.has_no_column(key))],
        [] if not alone or has_orders else ["quantity"],
    ]
    ids, places, times, orders = groups
    if not (ids or (places and orders) or (times and _has_unknown_figures(table))):
        return
    likely = (
        likely_columns(table, [*TIME_KEYS, *GLOBE])
        if is_depot
        else _likely_for_customers(table, others)
    )
    supplied = {suggestion.key.removeprefix("columns.") for suggestion in likely}
    supplied |= {"ready", "due"} if "window" in supplied else set()
    likely += [_none_for(key) for key in times if key not in supplied]
    advice = "; where there is none, set instance.columns.KEY=none" if times else ""
    raise table.lacking([key for group in groups for key in group], advice, *likely)


def likely_orders(table: Table) -> list[Suggestion]:
    likely = likely_columns(table, [*ORDER_KEYS, *TIME_KEYS])
    has_amounts = any(each.key in ("columns.quantity", "columns.days") for each in likely)
    return (
        likely
        if has_amounts or table.options.has_no_column("quantity")
        else [*likely, _none_for("quantity")]
    )


def lists_only_calls(table: Table) -> bool:
    """Whether it has the days of visits, and nothing that could be their amounts."""
    return table.has("day") and not likely_columns(table, ["quantity"])


def further_columns(layout: Layout) -> list[Suggestion]:
    """Columns that seem to hold what no column was found for, though a file can do without."""
    customers, orders = layout.with_role("customers"), layout.with_role("orders")
    found = []
    for table in filter(None, dict.fromkeys([customers, orders])):
        keys = [key for key in TIME_KEYS if not (customers and customers.has(key))]
        holds_orders = table is orders or (not orders and table.has("quantity"))
        if not (layout.is_complete and not any(table.sheet.left_over(table.header))):
            found += likely_columns(table, [*keys, "active", *(ORDER_KEYS if holds_orders else ())])
    return found


def _none_for(key: str) -> Suggestion:
    return Suggestion(f"columns.{key}", NO_COLUMN, f"no column looks like it, so {_WITHOUT[key]}")


def _likely_for_customers(table: Table, others: Sequence[Sheet]) -> list[Suggestion]:
    """x, y and the orders are looked for only if no other sheet seems to have travel or orders."""
    texts = {text_of(cell) for sheet in others for row in sheet.rows[:300] for cell in row[:10]}
    directory, options = _directory(table, texts), table.options
    travel = [sheet for sheet in others if places_of_trips(sheet, directory, options)]
    lists = filter(None, (Table.likeliest(each, options) for each in others if each not in travel))
    keys = ["id", "position", *GLOBE, *TIME_KEYS]
    if not (travel or options.travel_path or options.osrm_url):
        keys += PLANE
    if not any(naming_columns(other, directory) for other in lists):
        keys += ORDER_KEYS
    return likely_columns(table, keys, texts)


def _directory(table: Table, other_texts: set[str] | None = None) -> Directory:
    """Of the names in the column that is the id, or most likely is."""
    columns = table.candidates.get("id")
    if not columns:
        guess = likely_columns(table, ["id"], other_texts or ())
        columns = [c.index for c in columns_of(table) if [c.suggested_as("id")] == guess]
    cells = table.cells_under(columns[0]) if columns else []
    return Directory(dict.fromkeys(map(text_of, cells)), None)


def _has_unknown_figures(table: Table) -> bool:
    known = {column for columns in table.candidates.values() for column in columns}
    known.update(column for day in table.daily_times.values() for column in day.values())
    return any(
        any(map(looks_numeric, table.cells_under(column)))
        for column, heading in enumerate(table.headings[:100])
        if heading and column not in known and column not in table.day_columns
        if topic_of(heading) in (None, SOME_RULE) and not is_descriptive(heading)
    )
