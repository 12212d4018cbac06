"""A column of weeks or months, which tells apart days of the same name."""

import re
from collections import defaultdict
from collections.abc import Mapping

from convrptw.formats.problems import Problems
from convrptw.formats.tables.days import is_date, listed_days, readings
from convrptw.formats.tables.table import Table
from convrptw.formats.tables.values import looks_numeric
from convrptw.formats.tables.words import YES, quoted, squashed, text_of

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
    """Whether orders of different periods would otherwise fall on one day."""
    if table.has("day"):
        periods: dict[object, set[str]] = defaultdict(set)
        for row, text in texts.items():
            days = listed_days(table.sheet.cell(row, table.candidates["day"][0]))
            for day in (day for day in days if not is_date(day)):
                periods[readings(day).get("dmy")].add(text)
        return any(len(each) > 1 for each in periods.values())
    if len(labels := {*texts.values()}) < 2:
        return False
    if table.options.heading("period") or len({node_at[row] for row in texts}) < len(texts):
        return True

    # Where each customer has one row, "Week" may also head its amount for the week.
    def is_total(row: int) -> bool:
        cells = [text_of(table.sheet.cell(row, column)) for column in table.day_columns]
        amounts = [int(cell) if cell.isdecimal() else cell.lower() in YES for cell in cells]
        return texts[row] in ("", str(sum(amounts)))

    are_figures = all(looks_numeric(label) for label in labels - {""})
    return not are_figures or (
        len(labels) <= max(2, len(texts) / 4) and not all(map(is_total, texts))
    )


def _ranks(labels: list[str]) -> dict[str, list[int]]:
    """Dates and months go by the calendar, and the like of "W9" by their numbers. Else none."""
    ranks = {}
    for label in labels:
        dates = [readings(text) for text in (label, f"1 {squashed(label)}") if is_date(text)]
        numbers = [int(digits[:9]) for digits in re.findall(r"[0-9]+", label)]
        ranks[label] = [next(iter(dates[0].values())).rank] if dates else numbers
    return ranks if all(ranks.values()) else {}
