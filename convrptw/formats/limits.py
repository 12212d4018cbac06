"""Bounds that every source of instances applies, as early as it can."""

from convrptw.errors import InputError
from convrptw.model.rules.rule import MAX_MAGNITUDE as MAX_MAGNITUDE

MAX_CUSTOMERS = 5_000
MAX_DAYS = 1_000
MAX_DRIVERS = 5_000  # of a roster
MAX_KINDS = 20  # of load
MAX_FILE_BYTES = 100_000_000
MAX_UNPACKED_BYTES = 200_000_000  # of a workbook
MAX_ROWS = 100_000  # of one table
MAX_LINES = 500_000  # of a text file that is not a table; or lists and objects in JSON
MAX_CELLS = 10_000_000  # of one file
MAX_LIST_CELLS = 1_000_000  # of a table with more rows than a matrix can have


def require_within(place: str, count: float, limit: int, what: str) -> None:
    if count > limit:
        raise InputError(f"{place}: too large: the limit is {limit:,} {what}")


def require_table_within(place: str, rows: int, cells: int) -> None:
    require_within(place, rows, MAX_ROWS, "rows")
    require_within(place, cells, MAX_CELLS, "cells")
    if rows > 2 * MAX_CUSTOMERS:
        require_within(place, cells, MAX_LIST_CELLS, f"cells in over {2 * MAX_CUSTOMERS:,} rows")
