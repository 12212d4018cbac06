"""Works out the *patterns*: the sets of days among which the plan chooses for a customer.

A row of orders offers a choice in two ways. It may list *alternatives*, as in "Mon Thu / Tue Fri".
Or its *frequency*, the number of visits a week, may be below the number of its days. Those are then
the days that are possible, and its patterns are the ones that space the visits most evenly.

The readers of the orders first order a row's amount on each of its possible days. Then
`patterns_by_customer` lists the patterns, and `assembling.narrowed` drops the days that none has.

To *take* a cell records that its value is used. `report` records a problem, for which the file is
refused once all have been gathered.
"""

import re
from collections import defaultdict
from itertools import chain, combinations, compress, pairwise, product
from math import prod

import numpy as np

from convrptw.formats.limits import require_within
from convrptw.formats.problems import warn_of_first
from convrptw.formats.suggestions import ignoring
from convrptw.formats.tables.cells.days import (
    WORKING_DAYS,
    alternative_days,
    leaves_day_open,
    says_daily,
)
from convrptw.formats.tables.cells.words import (
    NO_AMOUNT,
    NOTHING,
    lower_text,
    quote,
    squashed,
    unique,
)
from convrptw.formats.tables.instance.orders import OrderRow, Orders
from convrptw.formats.tables.meanings.headings import FREQUENCY, POSSIBLE_DAYS, VISITS_A_WEEK
from convrptw.formats.tables.meanings.table_parts import Column
from convrptw.formats.tables.meanings.topics import HOW_OFTEN, topic_of
from convrptw.model.instance import Instance, Patterns
from convrptw.model.labels import count_label, listed

_MOST_PATTERNS = 1_000  # of one customer; the choices of its rows multiply
_AT_MOST_ONCE = ("", "0", "1")
# This matches "2", "2x", "3 days a week" or "twice weekly", but not "2 days" or "2 weekly", which
# may be the time between two visits.
_COUNT = re.compile(
    r"([1-7]|once|twice) *(x|×|times?|visits?|mal|days?(?=.*we))? *"
    r"((/|per|a|pro) *(week|wk|w|woche)|(?<!\d)(?<!\d )weekly)?"
)
_COUNT_WORDS = {"once": 1, "twice": 2}
# These count only in a row without days. Beside "Mon Thu", "weekly" means both days of every week,
# and a 0 contradicts the days. `check_unread_frequencies` deals with both.
_COUNTS_WITHOUT_DAYS = {"0": 0, "weekly": 1}
_FORMS = "like 2, 2x or 'twice a week'"
_EXPECTED = f"expected 1 to 7 visits a week, written {_FORMS}"


def read_frequencies(orders: Orders, has_amounts_by_day: bool) -> None:
    """Give the orders each row's frequency, before their days are known."""
    table = orders.table
    has_days = table.has("day") or table.day_columns

    def counts_visits(column: Column) -> bool:
        heading = squashed(column.heading)
        if table.options.heading("frequency") or re.fullmatch(VISITS_A_WEEK, heading):
            return True
        # A plain "frequency" of 1 may mean "every week". So it does not drop any day that has an
        # amount of its own, and it does not turn a list of single visits into a week.
        is_needed = has_days or any(column.text(row) not in _AT_MOST_ONCE for row in orders.nodes)
        return bool(is_needed and not has_amounts_by_day and re.fullmatch(FREQUENCY, heading))

    columns = list(filter(counts_visits, table.all_for("frequency")))
    table.candidates.pop("frequency", None)
    if columns:
        table.candidates["frequency"] = columns
    day_headings = (squashed(column.heading) for column in table.first_for("day"))
    are_possible_days = any(re.fullmatch(POSSIBLE_DAYS, heading) for heading in day_headings)
    # Where no day is fixed, a row without a number gets one visit.
    is_once_by_default = are_possible_days or (table.cells_for("frequency") and not has_days)
    for row in orders.rows:
        text = lower_text(row.cell("frequency"))
        lists_days = table.day_columns or not leaves_day_open(row.cell("day"))
        if not row.node:
            pass  # the depot's cell is only taken
        elif text in NOTHING:
            row.frequency = 1 if is_once_by_default else None
        elif text in _COUNTS_WITHOUT_DAYS and not lists_days:
            row.frequency = _COUNTS_WITHOUT_DAYS[text]
        elif match := _COUNT.fullmatch(text):
            row.frequency = _COUNT_WORDS.get(match[1]) or int(match[1])
        elif says_daily(text):
            # That many days are planned at least. `_choices_of_row` gives it any others as well.
            row.frequency = WORKING_DAYS
        elif not lists_days and any(c.cell(row.row) not in NO_AMOUNT for c in orders.load_columns):
            cell = columns[0].at(row.row)
            cell.report(f"{_EXPECTED}, found {quote(cell.value)}")
            row.frequency = 0  # so that its blank days are not blamed too
        else:
            continue  # `check_unread_frequencies` deals with the cells that are not taken
        row.take("frequency")


def check_unread_frequencies(orders: Orders, has_amounts_by_day: bool) -> None:
    """Refuse, or warn of, each number of visits that `read_frequencies` did not take.

    It is refused if it seems to leave days to be chosen: if the table has no days, or if its figure
    is below the number of its row's days. Once one row does that under a heading like "visits per
    week", the days are evidently only the possible ones, so it is refused beside any list of days.
    Other tables may have the column as a mere note on their fixed days, and get a warning.
    """
    table = orders.table

    def leaves_a_choice(column: Column, row: OrderRow) -> bool:
        text = column.text(row.row)
        if not (table.has("day") or table.day_columns):
            return text not in _AT_MOST_ONCE
        count = re.match(r"[0-9]{1,3}", text)
        # A 0 counts as 1 here, so that it is refused only beside several days.
        is_below = count and max(int(count[0]), 1) < len(row.days)
        return bool(is_below and not has_amounts_by_day)

    doubts = []
    for column in table.columns:
        heading = column.heading
        is_read = column in table.first_for("frequency")
        if not (is_read or (topic_of(heading) is HOW_OFTEN and not column.is_used)):
            continue
        is_strict = re.fullmatch(VISITS_A_WEEK, squashed(heading)) and any(
            leaves_a_choice(column, row) for row in orders.rows
        )
        advice = [ignoring(heading, f"it is not understood, so this plans WITHOUT {heading!r}")]
        if is_read and any(row.frequency for row in orders.rows):
            advice = []  # other rows need the column, and would be blamed without it
        for row in orders.rows:
            if not table.used_cells.is_left(row.row, column.index):
                continue
            cell = column.at(row.row)
            if leaves_a_choice(column, row) or (is_strict and len(row.days) > 1):
                where = "" if is_read else ", under a heading like 'visits per week'"
                cell.report(f"{_EXPECTED}{where}, found {quote(cell.take())}", *advice)
                if not is_read:
                    break  # the heading is at fault, so one row is enough
            elif is_read:
                doubts.append(
                    f"{cell}: {quote(cell.take())} is no number of visits, so {row.id} is visited "
                    f"on every day of this row, which makes {count_label(len(row.days), 'visit')}; "
                    f"write a number {_FORMS}"
                )
    warn_of_first(doubts)


def read_alternatives(orders: Orders, column: Column) -> None:
    """Give the orders the alternatives in this column. Its other cells are not taken."""
    if not column.cells:
        column.set_all_aside()  # `convrptw template` writes the heading, which may stay alone
    for row in orders.rows:
        if alternatives := alternative_days(column.cell(row.row)):
            column.at(row.row).take()
            row.alternatives = alternatives


def patterns_by_customer(orders: Orders) -> tuple[Patterns, ...]:
    """Return each customer's patterns. It has none if it is visited on all of its rows' days.

    This also reports an order on a closed day, unless the customer's patterns all avoid that day.
    """
    horizon = orders.horizon
    may_be_visited = orders.visits  # by node and day; a new array, so the orders do not change
    rows_by_node = defaultdict(list)
    for row in orders.rows:
        rows_by_node[row.node].append(row)
    patterns: list[Patterns] = [()] * len(may_be_visited)
    count_warnings = []
    amount_warnings = []
    for node in unique(row.node for row in orders.rows if row.frequency or row.alternatives):
        rows = rows_by_node[node]
        first = rows[0]
        choices = [_choices_of_row(row, orders) for row in rows]
        require_within(str(first), prod(map(len, choices)), _MOST_PATTERNS, "choices of days")
        # A pattern joins one choice from each of the customer's rows.
        offered = sorted({tuple(sorted(set(chain(*parts)))) for parts in product(*choices)})
        counts = {len({horizon.weekdays[day] for day in pattern}) for pattern in offered}
        written = first.cell("frequency")
        if written and not says_daily(written) and first.frequency not in (None, *counts):
            count_warnings.append(
                f"{first}: {first.id} is visited on the days that are given for it, "
                f"and not on {first.frequency} a week"
            )
        possible = [day for row in rows for day in row.days]
        if all(len(pattern) == len(set(possible)) for pattern in offered):
            continue
        if len(set(possible)) < len(possible):
            first.report(f"{first.id} has a choice of days, so two of its rows cannot share a day")
        if len(rows) == 1 and np.ptp(orders.demand[node, possible], axis=0).any():
            amount_warnings.append(
                f"{first}: the amounts of {first.id} differ by day; each is delivered only if its "
                "day is chosen"
            )
        patterns[node] = tuple(offered)
        may_be_visited[node] = np.isin(range(len(horizon.names)), list(chain(*offered)))
    for (node, day), hours in orders.closed.items():
        if may_be_visited[node, day]:
            hours.report(f"{hours.id} is closed on {horizon.names[day]}, but has an order")
    if not orders.table.context.problems:  # faulty amounts and days would raise both doubts
        warn_of_first(count_warnings)
        warn_of_first(amount_warnings)
    return tuple(patterns[1:])


def _choices_of_row(row: OrderRow, orders: Orders) -> list[list[int]]:
    """Return the sets of days on which the row's amount may be delivered.

    Days on which the customer is closed are avoided. If too few remain, all the row's days are
    returned, and the closed ones are then reported.
    """
    horizon = orders.horizon
    days = [day for day in row.days if (row.node, day) not in orders.closed]
    choices = []
    if row.alternatives:
        with row.reporting_errors():
            for alternative in row.alternatives:
                # Over several weeks, a weekday stands for several days.
                found = [set(horizon.find(day)).intersection(days) for day in alternative]
                if all(found):
                    choices.append(list(chain(*found)))
            if days and not choices:
                row.report("each of its alternatives has a day that is closed or has no amount")
    elif row.frequency and days:
        possible = {horizon.weekdays[day] for day in days}
        count = len(possible) if says_daily(row.cell("frequency")) else row.frequency
        for weekdays in _evenly_spaced(possible, count):
            choices.append([day for day in days if horizon.weekdays[day] in weekdays])
    return choices or [row.days]


def _evenly_spaced(weekdays: set[int], count: int) -> list[tuple[int, ...]]:
    """Return the ways to pick that many of the weekdays, from 0 to 6, with the most even gaps.

    The week has seven days and repeats, so the gap over the weekend counts like any other. All
    gaps add up to seven, so the sum of their squares is least where they are most alike.
    """
    unevenness = {
        picked: sum((later - day) ** 2 for day, later in pairwise([*picked, picked[0] + 7]))
        for picked in combinations(sorted(weekdays), count)
    }
    return [picked for picked in unevenness if unevenness[picked] == min(unevenness.values())]


def described_choices(instance: Instance) -> list[str]:
    """Word each different choice with its customers, as in "Mon + Thu or Tue + Fri, for A and B".

    A choice may be copied into a table's days, where "Tue / Wed" would mean both days.
    """
    names = instance.day_names or [f"day {day + 1}" for day in range(instance.days)]
    ids_by_choice = defaultdict(list)
    for node, patterns in instance.day_choices.items():
        choice = " or ".join(" + ".join(compress(names, days)) for days in patterns)
        ids_by_choice[choice].append(instance.ids[node - 1])
    return [f"{choice}, for {listed(ids)}" for choice, ids in ids_by_choice.items()]
