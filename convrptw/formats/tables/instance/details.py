"""Reads the customers' *details*: names, addresses, phone numbers and notes.

They stay with the instance for its route sheets, but have no bearing on a plan.

To *take* a cell records that its value is used, and to *set it aside* that it needs no mention.
`unused.py` later names every other filled cell to the user.
"""

from collections import defaultdict

from convrptw.formats.problems import warn_of_first
from convrptw.formats.tables.cells.sheet import UNREADABLE
from convrptw.formats.tables.cells.times import is_clock_time
from convrptw.formats.tables.cells.words import NOTHING, quote, quoted, text_of, unique
from convrptw.formats.tables.instance.customers import Customers
from convrptw.formats.tables.meanings.topics import is_detail, is_note, reads_as_rule


def read_details(customers: Customers) -> tuple[dict[str, str], ...]:
    """Return each customer's details by heading. Where its rows differ, their texts are joined."""
    table = customers.table
    texts = [defaultdict[str, list[str]](list) for _ in customers.sites]
    doubts = []
    for column in table.columns:
        # A column or a cell `is_left` if no reader has taken it or set it aside.
        if not (column.is_left and is_detail(column.heading)):
            continue
        holds_notes = is_note(column.heading)
        if not holds_notes and any(map(is_clock_time, column.cells)):
            continue  # it may hold windows, so the user should be told that it is unused
        column.set_aside(table.header)
        # `linked[table]` has the node of each row. Node 0 is the depot, which gets no details.
        for row, node in customers.linked[table].items():
            cell = column.cell(row)
            if not table.used_cells.is_left(row, column.index) or cell in UNREADABLE:
                continue
            # Taken cells are checked for signs of a misreading, such as being merged. A detail
            # cannot spoil a plan, so it is only set aside.
            column.set_aside(row)
            if cell not in NOTHING and (text := text_of(cell)):
                texts[node][column.heading].append(text)
                if holds_notes and reads_as_rule(cell):
                    doubts.append(
                        f"{column.at(row)}: {quote(cell)} is kept as a note, "
                        "but is no rule of the plan"
                    )
    warn_of_first(doubts)
    if headings := unique(heading for own in texts[1:] for heading in own):
        table.sheet.remark(f"kept with the customers: {quoted(headings)}")
    return tuple({heading: "; ".join(unique(own[heading])) for heading in own} for own in texts[1:])
