"""Names whatever the readers have left, so that every filled cell is either used or named.

The cells that are left (see `cells.used_cells`) are grouped into *leftovers*: a column under its
heading, or a label with the values after it in a row. A leftover that only describes gets a remark.
One that looks like an order or a rule gets a warning, or is refused (see `meanings.topics`).

This module also reports the doubts about cells that were taken, such as merged ones.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property

from convrptw.errors import InputError
from convrptw.formats.problems import Problems, bulleted, warn_of_first
from convrptw.formats.suggestions import ignoring, plain_spelling, warn
from convrptw.formats.tables.cells.days import mentions_weekday
from convrptw.formats.tables.cells.sheet import Cell, Sheet, filled
from convrptw.formats.tables.cells.times import is_clock_time
from convrptw.formats.tables.cells.used_cells import UsedCells
from convrptw.formats.tables.cells.words import (
    NO,
    NOTHING,
    YES,
    any_numeric,
    looks_numeric,
    lower_text,
    quote,
    quoted,
    shortened_list,
    text_of,
)
from convrptw.formats.tables.meanings.table import TableContext
from convrptw.formats.tables.meanings.topics import (
    MOST_OTHER_WORDS,
    ORDERS,
    PICKUPS,
    Topic,
    is_descriptive,
    is_detail,
    is_note,
    marks_pickup,
    reads_as_rule,
    sheet_topic,
    topic_of,
    words_beside_topic,
)

_MOST_WARNINGS = 20  # about the columns or the rows of one sheet; the rest then share one
_MOST_NAMED = 40  # in one message
_DENIALS = (*NOTHING, *NO, "none")


@contextmanager
def reporting_cell_doubts(sheets: Sequence[Sheet], context: TableContext) -> Iterator[None]:
    """Report the doubts about the cells that the block takes.

    A fatal doubt replaces any error of the block, because it is the likely cause of that error.
    """

    def report() -> None:
        errors = Problems()
        warnings: list[str] = []
        for sheet in sheets:
            for doubt in sheet.doubts:
                if any(
                    context.used_cells(sheet).is_taken(row, doubt.columns) for row in doubt.rows
                ):
                    note = errors.add if doubt.is_fatal else warnings.append
                    note(f"{sheet}: {doubt.message}")
        errors.stop_if_any()
        warn_of_first(warnings)

    try:
        yield
    except InputError:
        report()
        raise
    report()


@dataclass(frozen=True)
class _Leftover:
    is_column: bool
    name: str  # for messages
    label: str  # the column's heading, or the first cell in the row
    values: dict[Cell, int]  # each with the first row that has it

    @cached_property
    def affirmed(self) -> list[Cell]:
        """The values that say something, unlike "no" or "-"."""
        return [cell for cell in self.values if lower_text(cell) not in _DENIALS]

    @cached_property
    def pickups(self) -> list[Cell]:
        return [cell for cell in self.values if marks_pickup(cell, self.label)]

    @property
    def topic(self) -> Topic | None:
        if self.pickups:
            return PICKUPS
        if not self.affirmed or (self.is_column and is_detail(self.label)):
            return None
        if (topic := topic_of(self.label)) or not self.is_column or is_descriptive(self.label):
            return topic
        return ORDERS if all(map(mentions_weekday, self.affirmed)) else None

    @property
    def demands_its_topic(self) -> bool:
        """Whether it asks for its topic, and does not just mention it as a title or note may."""
        has_figures, other_words = any_numeric(self.affirmed), words_beside_topic(self.label)
        if not self.is_column:
            return has_figures and not other_words
        is_about_it = other_words <= MOST_OTHER_WORDS and not is_descriptive(self.label)
        return bool(self.pickups or not other_words or (has_figures and is_about_it))

    def suspect_cells(self) -> list[Cell]:
        """Return the cells that may be a rule or an order. Under an unknown heading, any may be."""
        if is_descriptive(self.label):
            if is_note(self.label):
                return list(filter(reads_as_rule, [*self.affirmed, self.label]))
            return list(filter(is_clock_time, self.affirmed))  # a shop may be called Friday's
        if self.is_column:
            return [cell for cell in self.values if cell not in NOTHING]
        cells = [*self.values, self.label]
        return [
            cell for cell in cells if looks_numeric(cell) or cell in YES + NO or reads_as_rule(cell)
        ]

    def refuse(self, topic: Topic, place: str, sheet: Sheet, problems: Problems) -> None:
        """Report that the leftover asks for something that no plan can honour."""
        if self.is_column:
            first_row = self.values[(self.pickups or self.affirmed)[0]]
            place += f", from row {sheet.row_name(first_row)}"
        # Ignoring a column that marks some rows as pickups would plan those as deliveries.
        reason = f"{topic.consequence}, so this plans WITHOUT {self.label!r}"
        suggestions = [] if self.pickups else [ignoring(self.label, reason)]
        problems.add(f"{place}: {topic.consequence}; remove them to plan the rest", *suggestions)


def name_unused(
    sheets: Sequence[Sheet], context: TableContext, travel_sheets: Sequence[Sheet] = ()
) -> None:
    """Name all that is left on the sheets. The columns of travel sheets are taken for no rule.

    After a problem, readers may have stopped short, so then only the known topics are named.
    """
    is_complete = not context.problems
    for sheet in sheets:
        used = context.used_cells(sheet)
        if any(map(used.is_taken, sheet.filled_rows)):
            columns, rows = _find_leftovers(used, is_complete)
            _name(columns, sheet, context.problems, is_complete, sheet not in travel_sheets)
            _name(rows, sheet, context.problems, is_complete, may_hold_rules=True)
        elif sheet.filled_rows:
            _name_whole_sheet(sheet, is_complete)


def _find_leftovers(used: UsedCells, is_complete: bool) -> tuple[list[_Leftover], list[_Leftover]]:
    """Return the leftover columns, and the leftovers in rows.

    In a row from which something was taken, a cell belongs to the heading above it if it has one.
    """
    sheet = used.sheet
    values_by_heading: dict[tuple[int, int], dict[Cell, int]] = defaultdict(dict)
    columns_by_row = defaultdict(list)
    header = None
    for row in sheet.filled_rows:
        header = row if row in used.header_rows else header
        is_table_row = row != header and used.is_taken(row)
        for column in used.left_in(row):
            if header is not None and is_table_row and sheet.cell(header, column) != "":
                values_by_heading[header, column].setdefault(sheet.cell(row, column), row)
            elif row == header and _is_heading(sheet.rows[row], column):
                values_by_heading[row, column] = {}  # it is named even if nothing is below it
            else:
                columns_by_row[row].append(column)

    columns, rows = [], []
    for (row, column), values in sorted(values_by_heading.items()):
        heading = sheet.cell(row, column)
        if is_complete or not used.is_taken(row, range(column, column + 1)):
            columns.append(_Leftover(True, quote(heading), text_of(heading), values))
    for row, left in columns_by_row.items():
        cells = [sheet.cell(row, each) for each in left if (row, each) not in values_by_heading]
        for group in _labelled_groups(cells):
            name = f"row {sheet.row_name(row)} ({quoted(group, most=4)})"
            rows.append(_Leftover(False, name, text_of(group[0]), dict.fromkeys(group[1:], row)))
    return columns, rows


def _is_heading(header: Sequence[Cell], column: int) -> bool:
    """Return whether a header's cell is a heading, and no figure, label or note after a gap."""
    return column > 0 and header[column - 1] != "" and not any_numeric(header[column : column + 2])


def _labelled_groups(cells: list[Cell]) -> list[list[Cell]]:
    """Split a row's cells at each text after a figure, as settings may stand side by side."""
    groups: list[list[Cell]] = []
    for cell in cells:
        label, _, value = text_of(cell).partition(": ")
        if looks_numeric(value):
            groups.append([label, value])
        elif not groups or (looks_numeric(groups[-1][-1]) and not looks_numeric(cell)):
            groups.append([cell])
        else:
            groups[-1].append(cell)
    return groups


def _name(
    leftovers: list[_Leftover],
    sheet: Sheet,
    problems: Problems,
    is_complete: bool,
    may_hold_rules: bool,
) -> None:
    """Refuse, warn of or remark on each of the leftovers, which are all columns or all in rows."""
    warnings: list[str] = []
    suspect, harmless = [], []
    for each in leftovers:
        topic = each.topic if may_hold_rules else None
        if each.is_column and each.values and not is_descriptive(each.label):
            topic = topic or sheet_topic(sheet.name)
        place = f"{sheet}, {'column ' if each.is_column else ''}{each.name}"
        if topic and topic.is_refused and each.demands_its_topic:
            each.refuse(topic, place, sheet, problems)
        elif topic and len(warnings) < _MOST_WARNINGS:
            advice = each.is_column and topic.column_advice.format(
                heading=plain_spelling(each.label)
            )
            warnings.append(f"{place} is not used: {advice or topic.consequence}")
        elif (cells := each.suspect_cells()) or topic:
            has_example = each.is_column and any(cells[:1])
            suspect.append(f"{each.name} (as in {quote(cells[0])})" if has_example else each.name)
        else:
            harmless.append(each.name)
    for warning in warnings:
        warn(warning)
    what = "columns" if any(each.is_column for each in leftovers) else "cells"
    if suspect and is_complete:
        names = shortened_list(suspect, _MOST_NAMED)
        sheet.warn(f"{what} not used, though they may hold rules or orders: {names}")
    if harmless and is_complete:
        sheet.remark(f"{what} not used: {shortened_list(harmless, _MOST_NAMED)}")


def _name_whole_sheet(sheet: Sheet, is_complete: bool) -> None:
    """Warn of a sheet from which nothing was taken, and list the topics that it mentions."""
    cells = filled(cell for row in sheet.top_rows for cell in sheet.rows[row][:30])
    lines: dict[Topic, str] = {}
    for cell in cells:
        if isinstance(cell, str) and (topic := topic_of(cell)):
            lines.setdefault(topic, f"{quote(cell)}: {topic.consequence}")
    if lines or is_complete:
        warn(
            bulleted(f"{sheet} is not used; it begins with {quoted(cells[:4])}", [*lines.values()])
        )
