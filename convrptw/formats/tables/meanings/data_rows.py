"""Decides which rows of a table hold data that is to be planned.

`data_rows` leaves out totals, comments, repeated headers and the notes below a table.
`active_rows` leaves out the rows that a column like "active" or "cancelled" switches off.

To *take* a cell records that its value is used, and to *set it aside* that it needs no mention.
`unused.py` later names every other filled cell to the user. A column `is_used` once a reader has
claimed it. A *squashed* text has only its letters and digits, in lower case and without accents.
"""

import math
import re
from collections.abc import Callable, Iterable
from contextlib import suppress
from itertools import filterfalse

from convrptw.errors import InputError
from convrptw.formats.suggestions import warn
from convrptw.formats.tables.cells.directory import Directory
from convrptw.formats.tables.cells.messages import remark
from convrptw.formats.tables.cells.sheet import UNCALCULATED, RowNumbers
from convrptw.formats.tables.cells.words import (
    NO,
    NOTHING,
    YES,
    comparable,
    looks_numeric,
    mentions_total,
    quoted,
    squashed,
    text_of,
)
from convrptw.formats.tables.meanings.table import InputTable
from convrptw.formats.tables.meanings.table_parts import Column, TableRow

RowTest = Callable[[int], object]

_TOTAL_WORDS = ("total", "totals", "grandtotal", "sum", "summe", "gesamt", "average")
# A *switch* is a column that turns rows on or off. These patterns match its squashed heading.
_SWITCH_HEADINGS = {  # by key
    "active": r"(is|to|tobe)?(active|enabled|(visit|deliver|serv|includ|plan)(e|ed|ned)?)"
    "|aktiv|activo|actif",
    "skip": r"(is)?(skip|skipped|inactive|cancell?ed|excluded?|onhold|closed|storniert)"
    "|(donot|dont|no|notto)(visit|deliver|delivery)",
}
_YES = {*YES, "ja", "j", "si", "oui", "sim", "tak", "ano"}
_NO = {*NO, "nein", "nee", "nej", "ne", "nie", "non", "nao"}
_STOPPED = (
    r"cancel\w*|ina[ck]ti[vf]\w?|closed|suspended|paused|(on)?hold|storniert|gesperrt"
    r"|an+ul(e|ee|ad[oa])"
)


def data_rows(
    table: InputTable, is_data: RowTest = lambda _: True, is_customer: RowTest = lambda _: False
) -> RowNumbers:
    """Return the rows with a cell in some used column, up to the last one that `is_data`.

    A faulty row among sound ones stays, so that it is reported rather than dropped. So does a row
    that `is_customer`, even one that is called Total.
    """
    sheet = table.sheet
    used = [column for column in table.columns if column.is_used]
    rows: RowNumbers = []
    subtotal_start = 0  # the position in `rows` after the last row of totals
    for row in table.rows:
        label = text_of(sheet.filled_cells(row)[0])
        if sheet.rows[row] == sheet.rows[table.header]:
            table.used_cells.set_row_aside(row)
        elif _is_labelled_total(table, row, label, rows, subtotal_start) and not is_customer(row):
            _set_totals_aside(table, row)
            subtotal_start = len(rows)
        elif any(column.cell(row) != "" for column in used):
            is_comment = label.startswith("#") and not (is_data(row) or is_customer(row))
            if not is_comment:
                rows.append(row)
    while rows and not is_data(rows[-1]):
        rows.pop()
    if rows and _holds_only_sums(table, rows[-1], rows[:-1]):
        _set_totals_aside(table, rows.pop())

    # In a CSV file, an unquoted 12,5 becomes two cells, and so pushes digits past the last heading.
    beyond_headings = max(column.index for column in table.columns if column.heading) + 1
    for row in rows if sheet.delimiter == "," else ():
        if str(sheet.cell(row, beyond_headings)).isdigit():
            raise TableRow(table, row).error(
                "more values than headings; put quotes around a value that holds a comma"
            )
    return rows


def rows_about_nodes(ids: Column, directory: Directory, has_data: RowTest) -> RowNumbers:
    """Return the `data_rows` of a table that names nodes. A row with a known id always counts.

    `directory` holds the ids of the depot and the customers. `has_data` judges the other rows.
    """

    def is_known(row: int) -> bool:
        return ids.cell(row) in directory

    return data_rows(ids.table, lambda row: is_known(row) or has_data(row), is_known)


def _is_labelled_total(
    table: InputTable, row: int, label: str, above: RowNumbers, subtotal_start: int
) -> bool:
    """Return whether the row is called something like "Total" and is not a customer.

    A label like "Total crates" may be a name, so then most of its figures must be sums too.
    """
    # The label is cut to 20 characters, which any of these words fits in, so that a long text costs
    # no time.
    if squashed(label[:20]) in _TOTAL_WORDS:
        return True
    cells = table.sheet.filled_by_column(row)
    first_text = next(filterfalse(looks_numeric, cells.values()), "")
    if len(above) < 2 or not mentions_total(first_text):
        return False
    # A formula without a stored result (`UNCALCULATED`) is presumed to be a sum.
    are_sums = [
        cell == UNCALCULATED
        or is_sum(table, row, column, above)
        or is_sum(table, row, column, above[subtotal_start:])
        for column, cell in cells.items()
        if looks_numeric(cell)
    ]
    return sum(are_sums) > len(are_sums) / 2


def _holds_only_sums(table: InputTable, row: int, above: RowNumbers) -> bool:
    """Recognise a last row of totals that has no label, or a label in unknown words."""
    if not table.has("id"):
        return False
    cells = table.sheet.filled_by_column(row)
    # The id's cell is the label, and is removed so that only the figures remain.
    if cells.pop(table.all_for("id")[0].index, "") != "":
        # With a label it could be a customer, unless it lacks the position that customers have.
        positions = table.all_for("x", "latitude")
        lacks_position = positions and all(column.index not in cells for column in positions)
        # It also takes three figures and three rows above, since fewer could add up by chance.
        if not lacks_position or len(cells) < 3 or len(above) < 3:
            return False
    return all(
        cell == UNCALCULATED or is_sum(table, row, column, above) for column, cell in cells.items()
    )


def is_sum(table: InputTable, row: int, column: int, above: Iterable[int]) -> bool:
    """Return whether a cell is the sum of its column in the rows `above`. A tick counts as 1."""
    cells = (table.sheet.cell(each, column) for each in above)
    cells = (1 if str(cell).lower() in YES else cell for cell in cells)
    with suppress(InputError):
        # `duration` reads plain numbers as well as lengths of time, so both kinds can be summed.
        total = sum(map(table.numbers.duration, filter(looks_numeric, cells)))
        return math.isclose(table.numbers.duration(table.sheet.cell(row, column)), total)
    return False


def _set_totals_aside(table: InputTable, row: int) -> None:
    remark(f"{table.sheet.place(row)} is not used, as it holds totals")
    table.used_cells.set_row_aside(row)


def active_rows(table: InputTable, rows: RowNumbers) -> RowNumbers:
    """Return the rows that no column switches off.

    A known heading counts only if all below it says yes or no. A column that the user's settings
    name may hold any words.
    """
    for key, headings in _SWITCH_HEADINGS.items():
        # As elsewhere, only the first 100 columns are searched for a heading.
        for column in table.columns[:100]:
            is_named = column in table.all_for(key)
            if column.is_used or not (is_named or re.fullmatch(headings, squashed(column.heading))):
                continue
            # `comparable` squashes a text, but keeps one that is only a sign, such as a tick.
            words = {
                row: "" if column.cell(row) in NOTHING else comparable(column.text(row))
                for row in rows
            }
            answers = set(words.values()) - {""}
            if is_named or (answers and answers <= _YES | _NO and not table.options.heading(key)):
                table.candidates[key] = [column]
                rows = _rows_switched_on(column, key, words)
    return rows


def says_stopped(word: str) -> bool:
    """Return whether it is a word like "cancelled" or "on hold"."""
    return bool(re.fullmatch(_STOPPED, squashed(word)))


def _rows_switched_on(column: Column, key: str, words: dict[int, str]) -> RowNumbers:
    """Return the rows that their word in the column leaves in, and tell the user of the others."""
    table = column.table
    column.use()
    # Under "active" a no leaves the row out, and under "skip" a yes. A blank keeps it in.
    on_words, off_words, example = (
        (_YES, _NO, "no") if key == "active" else ({*_NO, ""}, _YES, "yes")
    )
    kept = []
    left_out = []
    for row, word in words.items():
        column.take(row)
        if word in off_words or says_stopped(word):
            left_out.append(row)
            table.used_cells.set_row_aside(row)
        else:
            kept.append(row)
    if left_out:
        remark(f"{column} leaves out the rows of {quoted(map(table.column('id').cell, left_out))}")
    elif not on_words.issuperset(words.values()):
        warn(f"{column} leaves out no row, as none of its cells says {example!r}")
    return kept
