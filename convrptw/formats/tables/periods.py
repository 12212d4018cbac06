"""A column of weeks or months, which tells apart days of the same name."""

import re
from collections import defaultdict
from collections.abc import Mapping

from convrptw.formats.problems import Problems
from convrptw.formats.tables.days import is_date, listed_days, readings
from convrptw.formats.tables.table import Table
from convrptw.formats.tables.words import quoted, squashed, text_of

_SEVERAL = re.compile(
    r"[,;&+]|^\d\d?\s*[-/]\s*\d\d?$|^\w/\w$|\b(all|alle|both|every|each|weekly|monthly|and)\b|^$"
)


def periods_by_row(
    table: Table, node_at: Mapping[int, int], problems: Problems
) -> tuple[list[str], dict[int, int]]:
    """The periods' names in order, and each row's; none if the days are distinct without them."""
    if not table.has("period"):
        return [], {}
    column = table.candidates["period"][0]
    texts = {row: text_of(table.sheet.cell(row, column)) for row, node in node_at.items() if node}
    if not _are_needed(table, texts, node_at):
        return [], {}
    heading = table.headings[table.column("period")]
    for row in node_at:
        table.sheet.take(row, column)
    for row in (row for row, text in texts.items() if _SEVERAL.search(text.lower())):
        problems.add(
            f"{table.place(row, column)}: expected one week or month, found "
            f"{quoted([texts[row]])}; give the order a row for each"
        )
    labels = list(dict.fromkeys(texts.values()))
    if ranks := _ranks(labels):
        labels.sort(key=ranks.__getitem__)
    position = {label: index for index, label in enumerate(labels)}
    names = [f"{heading} {label}" if len(label) < 3 else label for label in labels]
    return names, {row: position[text] for row, text in texts.items()}


def _are_needed(table: Table, texts: Mapping[int, str], node_at: Mapping[int, int]) -> bool:
    """Whether a day recurs in two periods; or without a column of days, whether a customer does."""
    periods: dict[object, set[str]] = defaultdict(set)
    for row, text in texts.items():
        if not table.has("day"):
            periods[node_at[row]].add(text)
            continue
        for day in listed_days(table.sheet.cell(row, table.candidates["day"][0])):
            if not is_date(day):
                periods[readings(day).get("dmy")].add(text)
    is_named = table.options.heading("period") and not table.has("day")
    return bool(is_named) or any(len(each - {""}) > 1 for each in periods.values())


def _ranks(labels: list[str]) -> dict[str, list[int]]:
    """Dates and months go by the calendar, and the like of "W9" by their numbers. Else none."""
    ranks = {}
    for label in labels:
        dates = [readings(text) for text in (label, f"1 {squashed(label)}") if is_date(text)]
        numbers = [int(digits[:9]) for digits in re.findall(r"[0-9]+", label)]
        ranks[label] = [next(iter(dates[0].values())).rank] if dates else numbers
    return ranks if all(ranks.values()) else {}
