"""Every filled cell is used or named: this names whatever the readers have not taken.

What only describes gets a remark. What looks like an order or a rule gets a warning, or is refused.
"""

import logging
import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

from convrptw.formats.problems import Problems, bulleted
from convrptw.formats.suggestions import (
    Suggestion,
    ignoring,
)
from convrptw.formats.tables.days import mentions_weekday
from convrptw.formats.tables.sheet import Cell, Sheet
from convrptw.formats.tables.table import HEADER_WITHIN
from convrptw.formats.tables.topics import (
    MOST_OTHER_WORDS,
    ORDERS,
    PICKUPS,
    Topic,
    is_descriptive,
    is_detail,
    is_pickup,
    sheet_topic,
    topic_of,
    words_beside_topic,
)
from convrptw.formats.tables.values import clock_minutes, looks_numeric
from convrptw.formats.tables.words import NO, NOTHING, YES, quoted, text_of

_log = logging.getLogger(__name__)

_MOST_WARNINGS = 20  # of one kind on one sheet, after which the rest share one
_MOST_NAMED = 40
_DENIALS = (*NOTHING, *NO, "none")
NOTES = re.compile("not[ae]|remar|bemerk|comment|descr", re.IGNORECASE)
_TIME_IN_TEXT = re.compile(r"\b\d\d?([:h]\d\d|\s?([ap]m|uhr|h)|\s?-\s?\d\d?)\b", re.IGNORECASE)


@dataclass(frozen=True)
class _Unused:
    """A column under its heading, or the rest of a row with its first cell as the label."""

    is_column: bool
    name: str  # for messages
    label: str
    values: dict[Cell, int]  # each with the first row that has it

    @cached_property
    def stated(self) -> list[Cell]:
        return [cell for cell in self.values if text_of(cell).lower() not in _DENIALS]

    @property
    def topic(self) -> Topic | None:
        if self._pickups:
            return PICKUPS
        if not self.stated or (self.is_column and is_detail(self.label)):
            return None
        if (topic := topic_of(self.label)) or not self.is_column or is_descriptive(self.label):
            return topic
        return ORDERS if all(mentions_weekday(text_of(cell)) for cell in self.stated) else None

    @cached_property
    def _pickups(self) -> list[Cell]:
        return [cell for cell in self.values if is_pickup(text_of(cell), self.label)]

    @property
    def first_row(self) -> int:
        return self.values[(self._pickups or self.stated)[0]]

    @property
    def demands_its_topic(self) -> bool:
        """Rather than mentioning it, as a title or a note may."""
        figures, others = any(map(looks_numeric, self.stated)), words_beside_topic(self.label)
        if not self.is_column:
            return figures and not others
        is_about_it = figures and others <= MOST_OTHER_WORDS and not is_descriptive(self.label)
        return bool(self._pickups) or not others or is_about_it

    def suggestions(self, topic: Topic) -> list[Suggestion]:
        """Ignoring a column that marks some rows as pickups would plan those as deliveries."""
        reason = f"{topic.consequence}, so this plans WITHOUT {self.label!r}"
        return [] if self._pickups else [ignoring(self.label, reason)]

    @property
    def evidence(self) -> Cell | None:
        """A cell that may be a rule or an order. Under an unknown heading, any may be."""
        suspects: Iterator[Cell]
        if is_descriptive(self.label) and NOTES.search(self.label):
            suspects = filter(reads_as_rule, [*self.stated, self.label])
        elif is_descriptive(self.label):  # a shop may be called Friday's, or Lunch Box
            suspects = filter(lambda cell: clock_minutes(cell) is not None, self.stated)
        elif self.is_column:
            suspects = filter(lambda cell: cell not in NOTHING, self.values)
        else:
            cells = [*self.values, self.label]
            suspects = (c for c in cells if looks_numeric(c) or c in YES + NO or reads_as_rule(c))
        return next(suspects, None)


def reads_as_rule(cell: Cell) -> bool:
    text = text_of(cell)
    return bool(_TIME_IN_TEXT.search(text) or mentions_weekday(text) or topic_of(text))


def name_unused(sheets: Sequence[Sheet], problems: Problems, travel: Sequence[Sheet] = ()) -> None:
    """After a problem, readers may have stopped short, so then only known rules are named.

    The columns of the sheets of `travel` describe trips, and state no rules.
    """
    complete = not problems
    for sheet in sheets:
        filled = sheet.filled_rows()
        if any(map(sheet.is_taken, filled)):
            columns, rows = _unused_parts(sheet, filled, complete)
            _name(sheet, columns, problems, complete, has_rules=sheet not in travel)
            _name(sheet, rows, problems, complete)
        elif filled:
            _name_sheet(sheet, filled, complete)


def _unused_parts(
    sheet: Sheet, filled: list[int], complete: bool
) -> tuple[list[_Unused], list[_Unused]]:
    """Beside cells that were taken, a cell belongs to the heading above it; else to its row."""
    by_heading: dict[tuple[int, int], dict[Cell, int]] = defaultdict(dict)
    by_row: dict[int, list[int]] = defaultdict(list)
    header = None
    for row in filled:
        header = row if row in sheet.header_rows else header
        in_table = header not in (None, row) and sheet.is_taken(row)
        for column in sheet.left_over(row):
            if header is not None and in_table and sheet.cell(header, column) != "":
                by_heading[header, column].setdefault(sheet.cell(row, column), row)
            elif row == header and _is_among_headings(sheet, row, column):
                by_heading.setdefault((row, column), {})  # a heading, even of an empty column
            else:
                by_row[row].append(column)

    columns, rows = [], []
    for (row, column), under in sorted(by_heading.items()):
        heading = sheet.cell(row, column)
        if complete or not sheet.is_taken(row, range(column, column + 1)):
            columns.append(_Unused(True, quoted([heading]), text_of(heading), under))
    for row, remaining in by_row.items():
        cells = [sheet.cell(row, column) for column in remaining if (row, column) not in by_heading]
        for label, *values in _labelled(cells):
            name = f"{sheet.row_name(row)} ({quoted([label, *values], most=4)})"
            rows.append(_Unused(False, name, text_of(label), dict.fromkeys(values, row)))
    return columns, rows


def _is_among_headings(sheet: Sheet, row: int, column: int) -> bool:
    """Rather than a figure, or a note after a gap."""
    cells = sheet.rows[row]
    has_figure = any(map(looks_numeric, cells[column : column + 2]))
    return column > 0 and cells[column - 1] != "" and not has_figure


def _labelled(cells: list[Cell]) -> list[list[Cell]]:
    """Settings may stand side by side, so each text after a figure begins a new group."""
    groups: list[list[Cell]] = []
    for cell in cells:
        label, colon, value = text_of(cell).partition(": ")
        if colon and looks_numeric(value):
            groups.append([label, value])
        elif not groups or (looks_numeric(groups[-1][-1]) and not looks_numeric(cell)):
            groups.append([cell])
        else:
            groups[-1].append(cell)
    return groups


def _name(
    sheet: Sheet, parts: list[_Unused], problems: Problems, complete: bool, has_rules: bool = True
) -> None:
    """The parts are all columns, or all rows."""
    rules, suspect, harmless = list[str](), list[str](), list[str]()
    kind = "column" if parts and parts[0].is_column else "row"
    for part in parts:
        may_bind = part.is_column and part.values and not is_descriptive(part.label)
        topic = part.topic if has_rules else None
        topic = topic or (sheet_topic(sheet.name) if may_bind else None)
        place = f"{sheet.source}, {kind} {part.name}"
        if topic and topic.refused and part.demands_its_topic:
            place += f", from row {sheet.row_name(part.first_row)}" if part.is_column else ""
            refusal = f"{place}: {topic.consequence}; remove them to plan the rest"
            problems.add(refusal, *part.suggestions(topic))
        elif topic and len(rules) < _MOST_WARNINGS:
            rules.append(
                f"{place} is not used: {topic.said_of(part.label if part.is_column else None)}"
            )
        elif (evidence := part.evidence) is not None or topic:
            example = f" (as in {quoted([evidence])})" if part.is_column and evidence else ""
            suspect.append(part.name + example)
        else:
            harmless.append(part.name)
    for warning in rules:
        _log.warning("%s", warning)
    what = "columns" if kind == "column" else "cells"
    if suspect and complete:
        doubt = "though they may hold rules or orders"
        _log.warning("%s: %s not used, %s: %s", sheet.source, what, doubt, _listed(kind, suspect))
    if harmless and complete:
        _log.info("%s: %s not used: %s", sheet.source, what, _listed(kind, harmless))


def _listed(kind: str, names: list[str]) -> str:
    shown = ", ".join(name if kind == "column" else f"row {name}" for name in names[:_MOST_NAMED])
    return shown + (f" and {len(names) - _MOST_NAMED:,} more" if names[_MOST_NAMED:] else "")


def _name_sheet(sheet: Sheet, filled: list[int], complete: bool) -> None:
    cells = [cell for row in filled[:HEADER_WITHIN] for cell in sheet.rows[row][:30] if cell != ""]
    labels: dict[Topic, str] = {}
    for cell in cells:
        if isinstance(cell, str) and (topic := topic_of(cell)):
            labels.setdefault(topic, cell)
    if labels or complete:
        heading = f"{sheet.source} is not used; it begins with {quoted(cells[:4])}"
        lines = [f"{quoted([label])}: {topic.consequence}" for topic, label in labels.items()]
        _log.warning("%s", bulleted(heading, lines))
