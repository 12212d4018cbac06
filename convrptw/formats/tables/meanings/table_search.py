"""Finds the header of the table on a sheet, and gives its columns their keys.

`find_table` goes by the headings that are known, and its table is the one that gets read.
`likeliest_table` also accepts a header of unknown words. It serves to tidy a sheet, and to suggest
settings for those headings.

A *key* is our name for what a column holds, such as "id". The known headings of a key are in
*tiers*, of which 0 is the most certain. `options.heading(KEY)` is what the user gave as
`columns.KEY`, and a table's `candidates` are its columns by key.
"""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence

from convrptw.formats.options import ReadOptions
from convrptw.formats.tables.cells.days import day_readings, is_date
from convrptw.formats.tables.cells.sheet import HEADER_WITHIN, Cell, Sheet, filled
from convrptw.formats.tables.cells.times import dated_time
from convrptw.formats.tables.cells.words import (
    comparable,
    looks_numeric,
    spaced,
    squashed,
    squashed_text,
    text_of,
)
from convrptw.formats.tables.meanings.headings import key_and_tier
from convrptw.formats.tables.meanings.table import (
    MOST_HEADINGS,
    IndexesByKey,
    InputTable,
    TableContext,
)

_QUANTITY_OF_A_KIND = re.compile(  # as in "frozen quantity"
    # The lookahead rules out pickups, totals and averages.
    r"(?!.*(pick|return|collect|total|week|annual|year|month|av))"
    r"((demand|quantity|qty) .+|\w+ (demand|quantity|qty)( .+)?)"
)
_KEYS_READ_ELSEWHERE = ("days", "origin", "destination", "travel")  # of the setting `columns`
_NAMED_BY_SETTING = -1  # a tier that goes before those of all known headings


def find_table(sheet: Sheet, context: TableContext) -> InputTable | None:
    """Return the table under the row with the most known headings, if any row has one."""
    tables = (
        InputTable(sheet, row, indexes, context)
        for row in sheet.top_rows
        if (indexes := _columns_by_key(sheet.rows[row], context.options))
    )
    if table := max(tables, key=_count_known, default=None):
        _add_implied_keys(table)
    return table


def likeliest_table(sheet: Sheet, context: TableContext) -> InputTable | None:
    """Return the table that `find_table` is sure of, or else that under the row with most words.

    A few known words in another row, such as a title, do not make that row the header.
    """

    def count_words(row: int) -> int:
        cells = filled(sheet.rows[row][:MOST_HEADINGS])
        return sum(not looks_numeric(cell) or is_date(cell) for cell in cells)

    found = find_table(sheet, context)
    # Three known keys make a header certain. With fewer, the first row with the most words wins, if
    # it has at least two.
    if found and _count_known(found) > 2:
        return found
    # The last filled row cannot be the header, as nothing stands below it.
    header = max(sheet.filled_rows[:-1][:HEADER_WITHIN], key=count_words, default=None)
    if header is None or count_words(header) < 2 or (found and found.header == header):
        return found
    return InputTable(sheet, header, _columns_by_key(sheet.rows[header], context.options), context)


def find_tables(sheets: Iterable[Sheet], context: TableContext) -> Iterator[InputTable]:
    return (table for sheet in sheets if (table := find_table(sheet, context)))


def likeliest_tables(sheets: Iterable[Sheet], context: TableContext) -> Iterator[InputTable]:
    return (table for sheet in sheets if (table := likeliest_table(sheet, context)))


def _count_known(table: InputTable) -> int:
    """Count the keys of a header. Beside an id, all its days together count as one more."""
    # One day among the headings is enough, so only the first 50 are tested.
    header = table.sheet.rows[table.header][:50]
    return len(table.candidates) + (table.has("id") and any(map(day_readings, header)))


def _columns_by_key(header: Sequence[Cell], options: ReadOptions) -> IndexesByKey:
    """Return the columns of the best tier that the header has, for each key."""
    key_by_heading = {
        comparable(str(heading)): key
        for key, heading in (options.columns or {}).items()
        if heading is not None and key not in _KEYS_READ_ELSEWHERE
        if not options.has_no_column(key)
    }
    days = {squashed(str(heading)) for heading in options.heading("days") or ()}
    found = defaultdict(list)  # by key and tier
    for column, cell in enumerate(header[:MOST_HEADINGS]):
        if days and squashed_text(cell) in days:
            continue
        if key_by_heading and (key := key_by_heading.get(comparable(text_of(cell)))):
            found[key, _NAMED_BY_SETTING].append(column)
        elif isinstance(cell, str) and not cell[:1].isdigit() and (known := key_and_tier(cell)):
            found[known].append(column)
    best_last = sorted(found.items(), reverse=True)  # so that the best tier replaces the others
    return {key: columns for (key, _), columns in best_last if not options.has_no_column(key)}


def _add_implied_keys(table: InputTable) -> None:
    """Let other columns stand in for a missing column of quantities or of days."""
    if not (table.has("quantity") or table.day_columns or table.options.heading("quantity")):
        kinds = [c for c in table.columns if _QUANTITY_OF_A_KIND.fullmatch(spaced(c.heading))]
        if kinds:
            table.candidates["quantity"] = kinds
    # Beside columns of days, a list of visit days only describes them.
    if table.has("visit_days", "quantity") and not table.day_columns:
        table.candidates.setdefault("day", table.all_for("visit_days"))
    # A window with dates, such as "2026-03-02 08:00", also gives the day of its order.
    if table.has("quantity") and not (table.has("day") or table.day_columns):
        for end in table.first_for("ready", "due"):
            if any(map(dated_time, end.cells)):
                table.candidates.setdefault("day", [end])
