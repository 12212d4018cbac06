"""The limits on the size of input, and the checks that a setting's number is in its range.

Each reader applies the size limits as early as it can, so that an oversized file is refused before
it takes much time or memory.

`MAX_MAGNITUDE` is the largest number that an input may hold. Other modules import it from here.
"""

from numbers import Integral, Real
from typing import Any

from convrptw.errors import InputError
from convrptw.model.rules.rule import MAX_MAGNITUDE as MAX_MAGNITUDE

MAX_CUSTOMERS = 5_000
MAX_DAYS = 1_000
MAX_DRIVERS = 5_000  # of a roster, which is the list of an instance's named drivers
MAX_KINDS = 20  # of load, such as weight and volume
MAX_FILE_BYTES = 100_000_000
MAX_UNPACKED_BYTES = 200_000_000  # of a workbook, which is a zip archive
MAX_ROWS = 100_000  # of one table
MAX_LINES = 500_000  # of a text file that is not a table; or lists and objects in JSON
MAX_CELLS = 10_000_000  # of one file
MAX_LIST_CELLS = 1_000_000  # of a table with more rows than a matrix can have


def require_within(place: str, count: float, limit: int, what: str) -> None:
    """Refuse the input at `place` if it has more than `limit` of `what`, such as "customers"."""
    if count > limit:
        raise InputError(f"{place}: too large: the limit is {limit:,} {what}")


def require_table_within(place: str, rows: int, cells: int) -> None:
    require_within(place, rows, MAX_ROWS, "rows")
    require_within(place, cells, MAX_CELLS, "cells")
    # A travel matrix has one row for each node, and may need all of `MAX_CELLS`. The factor 2 is a
    # generous margin for the depot, headings, titles and blank rows. A longer table cannot be a
    # matrix, so it is a list, such as one of orders, and gets the lower limit.
    if rows > 2 * MAX_CUSTOMERS:
        require_within(place, cells, MAX_LIST_CELLS, f"cells in over {2 * MAX_CUSTOMERS:,} rows")


def is_number(value: Any, whole: bool = False) -> bool:
    """Tell whether a setting's value is a number. Python counts True as one, and this does not."""
    return isinstance(value, Integral if whole else Real) and not isinstance(value, bool)


def require_positive(setting: str, value: Any, most: float = MAX_MAGNITUDE) -> None:
    if not (is_number(value) and 0 < value <= most):
        raise InputError(f"{setting} must be above 0 and at most {most:g}, not {value!r}")


def require_between(setting: str, value: Any, least: int, most: int, whole: bool = False) -> None:
    if not (is_number(value, whole) and least <= value <= most):
        kind = "whole number" if whole else "number"
        raise InputError(f"{setting} must be a {kind} from {least} to {most}, not {value!r}")
