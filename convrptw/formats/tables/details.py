"""Customers' names, addresses, phone numbers and notes, which travel with the instance."""

import logging
from collections.abc import Mapping

from convrptw.formats.problems import warn_of_first
from convrptw.formats.tables.accounting import NOTES, reads_as_rule
from convrptw.formats.tables.sheet import UNREADABLE
from convrptw.formats.tables.table import Table
from convrptw.formats.tables.topics import is_detail
from convrptw.formats.tables.values import clock_minutes
from convrptw.formats.tables.words import NOTHING, quoted, text_of

_log = logging.getLogger(__name__)


def read_details(
    table: Table, nodes: Mapping[int, int], customers: int
) -> tuple[dict[str, str], ...]:
    """`nodes` has the node of each row. Where a customer's rows differ, their texts are joined."""
    texts: list[dict[str, dict[str, None]]] = [{} for _ in range(customers + 1)]
    doubts = []
    for column, heading in enumerate(table.headings):
        if not (table.sheet.is_left(table.header, column) and is_detail(heading)):
            continue
        is_note = NOTES.search(heading)
        if not is_note and any(clock_minutes(c) is not None for c in table.cells_under(column)):
            continue  # whatever its heading, it is left to be questioned
        table.sheet.set_aside(table.header, column)
        for row, node in nodes.items():
            if not table.sheet.is_left(row, column) or table.sheet.cell(row, column) in UNREADABLE:
                continue
            cell = table.sheet.cell(row, column)
            table.sheet.set_aside(row, column)  # not taken: a merged cell here misleads no plan
            if cell not in NOTHING and (text := text_of(cell)):
                texts[node].setdefault(heading, {})[text] = None
                if is_note and reads_as_rule(cell):
                    doubts.append(f"{table.place(row, column)}: {quoted([cell])}")
    warn_of_first([f"{doubt} is kept as a note, but is no rule of the plan" for doubt in doubts])
    if kept := dict.fromkeys(heading for own in texts[1:] for heading in own):
        _log.info("%s: kept with the customers: %s", table.sheet.source, quoted(kept))
    return tuple({heading: "; ".join(own[heading]) for heading in own} for own in texts[1:])
