"""Merged cells and formulas without a result matter only if a reader takes them."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from convrptw.errors import InputError
from convrptw.formats.problems import Problems, warn_of_first
from convrptw.formats.tables.sheet import Sheet


@contextmanager
def heeding_caveats(sheets: Sequence[Sheet]) -> Iterator[None]:
    """Report the caveats of the cells that the block takes. They explain its errors best."""
    try:
        yield
    except InputError:
        _report(sheets)
        raise
    _report(sheets)


def _report(sheets: Sequence[Sheet]) -> None:
    met = [
        (f"{sheet.source}: {caveat.message}", caveat.fatal)
        for sheet in sheets
        for caveat in sheet.caveats
        if any(sheet.is_taken(row, caveat.columns) for row in caveat.rows)
    ]
    problems = Problems()
    for message in (message for message, fatal in met if fatal):
        problems.add(message)
    problems.stop_if_any()
    warn_of_first([message for message, _ in met])
