"""The exceptions and absences that route sheets show."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import cache

from convrptw.formats.plans.plan_file import ABSENT, COVERING
from convrptw.formats.tables.plan_edits import Drivers, Visit, column_named
from convrptw.formats.tables.table import Table
from convrptw.formats.tables.words import NOTHING, squashed
from convrptw.model.solution import Solution


def covered(visits: Iterable[Visit], drivers: Drivers) -> dict[tuple[int, int], str]:
    """By node and day, the usual driver of each visit that another one makes in its place."""
    usual, column_of = {}, cache(_column)
    for visit in visits:
        if visit.node and (column := column_of(visit.table)) is not None:
            cell = visit.table.sheet.take(visit.row, column)
            if cell not in NOTHING and (name := drivers.named(cell, visit.place)) != visit.driver:
                usual[visit.node, visit.day] = name
    return usual


def _column(table: Table) -> int | None:
    """Beside the rows of visits, it may hold a day's totals in words."""
    if (column := column_named(table, squashed(COVERING))) is not None:
        table.sheet.take_heading(table.header, column)
        for row in range(table.header, len(table.sheet.rows)):
            table.sheet.set_aside(row, column)
    return column


def with_cover(
    solution: Solution,
    names: Sequence[str],
    usual: dict[tuple[int, int], str],
    rows: Iterable[Visit],
) -> Solution:
    """`names` has what the sheets call each row of the solution."""
    ids = dict(zip(names, solution.driver_ids, strict=True))
    absent = dict.fromkeys((ids[row.driver], row.day) for row in rows if row.stop == ABSENT)
    exceptions = {visit: ids[name] for visit, name in usual.items()}
    return replace(solution, exceptions=exceptions, absences=tuple(absent))
