"""Works out the *patterns*: the sets of days among which the plan chooses for a customer.

A row of orders offers a choice in two ways. It may list *alternatives*, as in "Mon Thu / Tue Fri".
Or its *frequency*, the number of visits a week, may be below the number of its days. Those are then
the days that are possible, and its patterns are the ones that space the visits most evenly.

The readers of the orders first order a row's amount on each of its possible days. `choose_days`
then makes the patterns, and `assembling.narrowed` drops the days that none of them has.

To *take* a cell records that its value is used. `report` records a problem, for which the file is
refused once all have been gathered. `warn` and `remark` only log.
"""

import re
from collections import defaultdict
from itertools import chain, combinations, pairwise, product
from math import prod

import numpy as np

from convrptw.formats.limits import require_within
from convrptw.formats.problems import bulleted, warn_of_first
from convrptw.formats.suggestions import ignoring
from convrptw.formats.tables.cells.days import alternative_days
from convrptw.formats.tables.cells.messages import remark
from convrptw.formats.tables.cells.words import NOTHING, quote, quoted, squashed
from convrptw.formats.tables.instance.orders import Horizon, Orders
from convrptw.formats.tables.meanings.headings import FREQUENCY, POSSIBLE_DAYS, VISITS_A_WEEK
from convrptw.formats.tables.meanings.table_parts import Column, TableRow
from convrptw.formats.tables.meanings.topics import HOW_OFTEN, topic_of
from convrptw.model.instance import Patterns

_MOST_PATTERNS = 1_000  # of one customer; the choices of its rows multiply
_AT_MOST_ONCE = ("", "0", "1")
# This matches a squashed cell like "2", "2x", "3 times a week" or "twice weekly".
_COUNT = re.compile(
    r"([0-7]|once|twice)(x|times?|visits?|days?|mal)?((per|a|pro)?(week|wk|woche)|weekly)?"
)
_COUNT_WORDS = {"once": 1, "twice": 2}
# These count only in a row without days. Beside "Mon Thu", "weekly" means both days of every week,
# and a 0 is more likely a blank than a wish to drop those orders.
_COUNTS_WITHOUT_DAYS = {"0": 0, "weekly": 1, "daily": 5}


def read_frequencies(orders: Orders, has_amounts_by_day: bool) -> None:
    """Give the orders each row's frequency, before their days are known."""
    table = orders.table
    has_days = table.has("day") or table.day_columns
    rows = {row for row, node in orders.nodes.items() if node}

    def counts_visits(column: Column) -> bool:
        heading = squashed(column.heading)
        if table.options.heading("frequency") or re.fullmatch(VISITS_A_WEEK, heading):
            return True
        # A plain "frequency" of 1 may mean "every week". So it does not drop any day that has an
        # amount of its own, and it does not turn a list of single visits into a week.
        is_needed = has_days or any(column.text(row) not in _AT_MOST_ONCE for row in rows)
        return bool(is_needed and not has_amounts_by_day and re.fullmatch(FREQUENCY, heading))

    columns = list(filter(counts_visits, table.all_for("frequency")))
    are_possible_days = any(
        re.fullmatch(POSSIBLE_DAYS, squashed(column.heading)) for column in table.first_for("day")
    )
    if are_possible_days or (columns and not has_days):
        orders.frequencies = dict.fromkeys(rows, 1)  # for the rows that state no number
    if not columns:
        return
    table.candidates["frequency"] = columns
    column = table.column("frequency")
    column.set_aside(*orders.nodes.keys() - rows)  # the depot's
    for row in rows:
        text = column.text(row).lower()
        lists_days = table.day_columns or TableRow(table, row).cell("day") not in NOTHING
        # Squashing would turn "-2" into "2".
        match = text[:1].isalnum() and _COUNT.fullmatch(squashed(text))
        if text in _COUNTS_WITHOUT_DAYS and not lists_days:
            orders.frequencies[row] = _COUNTS_WITHOUT_DAYS[text]
        elif match and match[1] != "0":
            orders.frequencies[row] = _COUNT_WORDS.get(match[1]) or int(match[1])
        elif text not in NOTHING:
            continue  # `question_frequencies` deals with the cells that are not taken
        column.take(row)


def question_frequencies(orders: Orders, has_amounts_by_day: bool) -> None:
    """Refuse a frequency that was not understood, if it seems to leave days to be chosen.

    It does so if the table has no days, or if its figure is below the number of its row's days.
    """
    table = orders.table

    def leaves_a_choice(text: str, row: int) -> bool:
        if not (table.has("day") or table.day_columns):
            return text not in _AT_MOST_ONCE
        count = re.match(r"[0-9]{1,3}", text)
        is_below = count and max(int(count[0]), 1) < len(orders.days_of_row[row])
        return bool(is_below and not has_amounts_by_day)

    doubts = []
    for column in table.columns:
        heading = column.heading
        is_read = column.is_used and column in table.all_for("frequency")
        if not (is_read or (topic_of(heading) is HOW_OFTEN and not column.is_used)):
            continue
        for row in orders.nodes:
            if not table.used_cells.is_left(row, column.index):
                continue
            cell = column.at(row)
            if leaves_a_choice(column.text(row), row):
                cell.report(
                    "expected 1 to 7 visits a week, under a heading like 'visits per week', "
                    f"found {quote(cell.value)}",
                    ignoring(heading, f"it is not understood, so this plans WITHOUT {heading!r}"),
                )
                if not is_read:
                    break  # the heading is at fault, so one row is enough
            if is_read:
                doubts.append(
                    f"{cell}: {quote(cell.take())} is no number of visits, and is not used"
                )
    if not table.context.problems:
        warn_of_first(doubts)


def read_alternatives(orders: Orders, column: Column) -> None:
    """Give the orders the alternatives in this column. Its other cells are not taken."""
    if not column.cells:
        column.set_all_aside()  # `convrptw template` writes the heading, which may stay alone
    for row, node in orders.nodes.items():
        if node and (alternatives := alternative_days(column.cell(row))):
            column.at(row).take()
            orders.alternatives[row] = alternatives


def choose_days(orders: Orders, ids: tuple[str, ...]) -> tuple[Patterns, ...]:
    """Return each customer's patterns, and tell the user which they are. `ids` are by node."""
    table = orders.table
    horizon = Horizon(orders.names, table.options.date_order)
    visits = orders.visits
    rows_by_node = defaultdict(list)
    for row, node in orders.nodes.items():
        rows_by_node[node].append(row)
    patterns: list[Patterns] = [()] * len(ids)
    ids_by_choice = defaultdict(list)
    other_counts = []
    other_amounts = []
    for node in sorted({orders.nodes[row] for row in orders.frequencies | orders.alternatives}):
        rows = rows_by_node[node]
        place = TableRow(table, rows[0])
        choices = [_choices_of_row(orders, row, horizon) for row in rows]
        require_within(str(place), prod(map(len, choices)), _MOST_PATTERNS, "choices of days")
        own = tuple(sorted({tuple(sorted(set(chain(*parts)))) for parts in product(*choices)}))
        possible = [day for row in rows for day in orders.days_of_row[row]]
        counts = {len({horizon.weekdays[day] for day in pattern}) for pattern in own}
        for row in rows:
            stated = TableRow(table, row)
            if stated.cell("frequency") != "" and orders.frequencies.get(row) not in (
                None,
                *counts,
            ):
                other_counts.append(
                    f"{stated}: {ids[node]} is visited on the days that are given for it, "
                    f"and not on {orders.frequencies[row]} a week"
                )
        if own == (tuple(sorted(set(possible))),):
            continue  # it is visited on all of its days
        if len(set(possible)) < len(possible):
            place.report(f"{ids[node]} has a choice of days, so two of its rows cannot share a day")
        if len(rows) == 1 and np.ptp(orders.demand[node, possible], axis=0).any():
            other_amounts.append(
                f"{place}: the amounts of {ids[node]} differ by day; each is delivered only if its "
                "day is chosen"
            )
        patterns[node] = own
        choice = " / ".join(" + ".join(horizon.names[day] for day in days) for days in own)
        ids_by_choice[choice].append(ids[node])
    if not table.context.problems:
        warn_of_first(other_counts)
        warn_of_first(other_amounts)
    for (node, day), hours in orders.closed.items():
        own = patterns[node] or (np.flatnonzero(visits[node]),)
        if day in chain(*own):
            hours.report(f"{hours.id} is closed on {horizon.names[day]}, but has an order")
    if ids_by_choice:
        lines = [f"{choice}: {quoted(names, 5)}" for choice, names in ids_by_choice.items()]
        heading = "the plan chooses among these days; a number of visits is spaced most evenly"
        remark(bulleted(f"{table.sheet}: {heading}", lines))
    return tuple(patterns[1:])


def _choices_of_row(orders: Orders, row: int, horizon: Horizon) -> list[list[int]]:
    """Return the sets of days on which the row's amount may be delivered.

    Days on which the customer is closed are avoided. If that leaves no choice, all the row's days
    are returned, so that `orders.closed` gets them reported.
    """
    days = orders.days_of_row[row]
    open_days = [day for day in days if (orders.nodes[row], day) not in orders.closed]
    choices = []
    if row in orders.alternatives:
        place = TableRow(orders.table, row)
        with place.reporting_errors():
            for listed in orders.alternatives[row]:
                # Over several weeks, a weekday stands for several days.
                found = [set(horizon.find(day)).intersection(open_days) for day in listed]
                if all(found):
                    choices.append(list(chain(*found)))
            if days and not choices:
                place.report("each of its alternatives has a day that is closed or has no amount")
    elif count := orders.frequencies.get(row):
        for weekdays in evenly_spaced({horizon.weekdays[day] for day in open_days}, count):
            choices.append([day for day in open_days if horizon.weekdays[day] in weekdays])
    return choices or [days]


def evenly_spaced(weekdays: set[int], count: int) -> list[tuple[int, ...]]:
    """Return the ways to pick that many of the weekdays, from 0 to 6, with the most even gaps.

    The week has seven days and repeats, so the gap over the weekend counts like any other. All
    gaps add up to seven, so the sum of their squares is least where they are most alike.
    """
    unevenness = {
        picked: sum((later - day) ** 2 for day, later in pairwise([*picked, picked[0] + 7]))
        for picked in combinations(sorted(weekdays), count)
    }
    return [picked for picked in unevenness if unevenness[picked] == min(unevenness.values())]
