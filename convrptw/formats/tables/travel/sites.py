"""Reads the positions of the *sites*, which are the table rows of the depot and the customers.

The depot comes first, and may stand in a table of its own. So the last site is the one to ask for
the customers' table.

`keys` are ("x", "y") or ("latitude", "longitude"). To *take* a cell records that its value is used,
so that it is not named to the user as unused.
"""

from collections.abc import Sequence

import numpy as np

from convrptw.errors import InputError
from convrptw.formats.problems import Problems
from convrptw.formats.tables.meanings.table_parts import TableRow
from convrptw.model.instance import Floats

Sites = list[TableRow]

_MOST_DEGREES = {"latitude": 90, "longitude": 180}


def read_positions(sites: Sites, keys: Sequence[str], problems: Problems) -> Floats:
    """Return the position of each site. The cells are not taken, as they may yet go unused."""

    def coordinate(site: TableRow, key: str) -> float:
        if site is not sites[0] and all(site.cell(each) == "" for each in keys):
            raise InputError("the value is missing; if the row is not a customer, delete it")
        number = site.table.numbers.number(site.cell(key), signed=True)
        if abs(number) > _MOST_DEGREES.get(key, np.inf):
            raise InputError(f"a {key} is at most {_MOST_DEGREES[key]} degrees, not {number:g}")
        return number

    for site in (sites[0], sites[-1]):  # the depot may have a table of its own
        if missing := [key for key in keys if not site.has(key)]:
            raise site.table.missing_columns_error(missing)
    # `problems.number` records a faulty cell, for which the file is refused later, and gives NaN.
    return np.array(
        [
            [problems.number(coordinate, site, key, place=str(site.at(key))) for key in keys]
            for site in sites
        ]
    )


def take_positions(sites: Sites, keys: Sequence[str]) -> str:
    """Take the cells of the positions, and return their unit."""
    for site in sites:
        for key in keys:
            site.take(key)
    units = sorted({site.unit(key) for site in (sites[0], sites[-1]) for key in keys} - {""})
    if len(units) > 1:
        raise sites[-1].table.error(f"positions are in {' and '.join(units)}")
    # This is the one unit, or a blank if none is stated.
    return "".join(units)
