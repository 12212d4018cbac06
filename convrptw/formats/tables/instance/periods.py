"""Reads a column of *periods*, which are weeks or months that tell apart days of the same name.

With it, the Monday of week 1 and that of week 2 are two days. `orders.Orders` gives each period its
own days.

To *take* a cell records that its value is used, and to *set it aside* that it needs no mention.
`unused.py` later names every other filled cell to the user.
"""

import re
from collections import defaultdict

from convrptw.formats.tables.cells.days import day_readings, is_date, listed_days
from convrptw.formats.tables.cells.words import YES, looks_numeric, quote, squashed, unique
from convrptw.formats.tables.instance.customers import NodeByRow
from convrptw.formats.tables.meanings.table import InputTable

# This matches a list, a range like "1-4", a pair like "A/B", a word like "every", or a blank.
_NOT_ONE_PERIOD = (
    r"[,;&+]|^\d\d?\s*[-/]\s*\d\d?$|^\w/\w$|\b(all|alle|both|every|each|weekly|monthly|and)\b|^$"
)


def read_periods(table: InputTable, nodes: NodeByRow) -> tuple[list[str], dict[int, int]]:
    """Return the periods' names in order, and the period of each row in `nodes`.

    Both are empty if the days are distinct without periods. The column is then left unused.
    """
    if not table.has("period"):
        return [], {}
    column = table.all_for("period")[0]
    # Node 0 is the depot, whose row needs no period.
    texts = {row: column.text(row) for row, node in nodes.items() if node}
    if not _are_needed(table, texts, nodes):
        return [], {}
    table.column("period")  # this marks the column as used, so that no other reader gets it
    for row in nodes:
        column.take(row)
    for row, text in texts.items():
        if re.search(_NOT_ONE_PERIOD, text.lower()):
            column.at(row).report(
                f"expected one week or month, found {quote(text)}; give the order a row for each"
            )
    labels = unique(texts.values())
    if all(map(_sort_key, labels)):
        labels.sort(key=_sort_key)
    positions = {label: position for position, label in enumerate(labels)}
    # A short label gets its heading in front, so that "2" becomes "Week 2".
    names = [f"{column.heading} {label}" if len(label) < 3 else label for label in labels]
    return names, {row: positions[text] for row, text in texts.items()}


def _are_needed(table: InputTable, texts: dict[int, str], nodes: NodeByRow) -> bool:
    """Return whether orders of different periods would otherwise fall on one day."""
    if table.has("day"):
        periods_by_day = defaultdict(set)
        for row, text in texts.items():
            for day in listed_days(table.all_for("day")[0].cell(row)):
                if not is_date(day):
                    # This makes "Mon" and "Monday" one day. The date order "dmy" is arbitrary,
                    # since dates are left out.
                    periods_by_day[day_readings(day).get("dmy")].add(text)
        return any(len(periods) > 1 for periods in periods_by_day.values())
    if len(labels := set(texts.values())) < 2:
        return False
    repeats_customers = len(set(map(nodes.get, texts))) < len(texts)
    has_words = not all(map(looks_numeric, labels - {""}))
    if table.options.heading("period") or repeats_customers or has_words:
        return True

    # Where each customer has one row, "Week" may also head its total amount for the week.
    def is_total(row: int) -> bool:
        cells = (column.text(row) for column in table.day_columns)
        total = sum(int(cell) if cell.isdecimal() else cell.lower() in YES for cell in cells)
        return texts[row] in ("", str(total))

    # Numbers are taken for periods if few of them differ, and they are not the rows' totals.
    return len(labels) <= max(2, len(texts) / 4) and not all(map(is_total, texts))


def _sort_key(label: str) -> list[int]:
    """Order dates and months by the calendar, and labels like "W9" by their numbers, if any."""
    # A month is tried as a date by putting a 1 before it. A date's `rank` is its ordinal.
    for text in filter(is_date, [label, f"1 {squashed(label)}"]):
        return [day.rank for day in day_readings(text).values()][:1]
    return [int(digits[:9]) for digits in re.findall(r"[0-9]+", label)]
