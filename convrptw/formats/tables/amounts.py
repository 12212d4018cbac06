"""The cells of orders: amounts by kind of load, calls without load, and ticks."""

import logging
import math
from collections.abc import Sequence

from convrptw.errors import InputError
from convrptw.formats.problems import Problems
from convrptw.formats.tables.sheet import Cell
from convrptw.formats.tables.table import Table
from convrptw.formats.tables.words import NO, NOTHING, YES, text_of

_log = logging.getLogger(__name__)

_CALLS = ("call", "visit", "besuch", "visita", "visite")
_TICKS = dict.fromkeys(YES, True) | dict.fromkeys((*NO, *NOTHING), False)


def is_call(cell: Cell) -> bool:
    return isinstance(cell, str) and cell.lower() in _CALLS


def read_amounts(
    table: Table, row: int, columns: Sequence[int], problems: Problems, required: bool = False
) -> tuple[list[float], bool]:
    """One for each column, and whether any asks for a visit even without load."""
    cells, amounts = [table.sheet.take(row, column) for column in columns], []
    may_be_blank = not required or any(cell not in NOTHING for cell in cells)
    for column, cell in zip(columns, cells, strict=True):
        try:
            is_nothing = is_call(cell) or (may_be_blank and cell in NOTHING)
            amounts.append(0.0 if is_nothing else table.numbers.number(cell))
        except InputError as error:
            customer = text_of(table.sheet.cell(row, table.column("id")))
            advice = "; write 'call' for a visit without load" if _TICKS.get(str(cell)) else ""
            problems.add(f"{table.place(row, column)} ({customer}): {error}{advice}")
            amounts.append(math.nan)
    return amounts, any(map(is_call, cells))


def has_ticks(table: Table, rows: Sequence[int]) -> bool:
    """Whether the columns of the days only mark when a visit is due."""
    words = {text_of(table.sheet.cell(r, c)).lower() for r in rows for c in table.day_columns}
    if not table.day_columns or not words <= _TICKS.keys():
        return False
    if not table.has("quantity"):  # then a 1 is an amount
        return "1" not in words and any(map(_TICKS.get, words))
    quantity = table.candidates["quantity"][0]
    totals = {row: sum(is_ticked(table, row, c) for c in table.day_columns) for row in rows}
    if all(text_of(table.sheet.cell(row, quantity) or 0) == str(totals[row]) for row in rows):
        for row in rows:
            table.sheet.set_aside(row, quantity)
        return False  # it is their total
    _log.info("%s: each ticked day orders the %s", table.sheet.source, table.headings[quantity])
    return True


def is_ticked(table: Table, row: int, column: int) -> bool:
    return _TICKS[text_of(table.sheet.take(row, column)).lower()]
