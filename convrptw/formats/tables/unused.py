"""Names whatever the readers have left, so that every filled cell is either used or named.

The cells that are left (see `cells.used_cells`) are grouped into *leftovers*: a column under its
heading, or a label with the values after it in a row. A leftover that only describes gets a remark.
One that looks like an order or a rule gets a warning, or is refused (see `meanings.topics`).

This module also reports the doubts about cells that were taken, such as merged ones.

A cell is *left* if no reader has taken it or set it aside, which `UsedCells` records. A *topic* is
a rule or a kind of data that a label's words suggest, such as pickups; its `consequence` tells the
user what the plan does instead. A *descriptive* label, such as "invoice no", has no bearing on a
plan. A *doubt* is noted while a sheet is loaded, and matters only if its cells are taken. A
*problem* is recorded and refuses the file in the end, whereas warnings and remarks are only logged.

Three tests from `topics.py` sort labels. One `is_descriptive` if it names or locates something and
so states no rule. One `is_detail` if its text is kept for the route sheets, such as an address. One
`is_note` if it heads free text, which may hide a rule. A label can pass several of them.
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
from convrptw.formats.tables.cells.sheet import Address, Cell, Cells, Sheet, filled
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
    def affirmed(self) -> Cells:
        """The values that say something, unlike "no" or "-"."""
        return [cell for cell in self.values if lower_text(cell) not in _DENIALS]

    @cached_property
    def pickups(self) -> Cells:
        """The values that mark their rows as pickups, such as "collection" under "type"."""
        return [cell for cell in self.values if marks_pickup(cell, self.label)]

    @property
    def topic(self) -> Topic | None:
        """Its topic, if any. A column of weekdays under an unknown heading counts as orders."""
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
        has_figures = any_numeric(self.affirmed)
        # These are the label's words that belong to no topic: none in "Lunch break (min)", but two
        # in "Autumn break week".
        other_words = words_beside_topic(self.label)
        if not self.is_column:
            return has_figures and not other_words
        is_about_it = other_words <= MOST_OTHER_WORDS and not is_descriptive(self.label)
        return bool(self.pickups or not other_words or (has_figures and is_about_it))

    def suspect_cells(self) -> Cells:
        """Return the cells that may be a rule or an order. Under an unknown heading, any may be."""
        if is_descriptive(self.label):
            if is_note(self.label):
                return list(filter(reads_as_rule, [*self.affirmed, self.label]))
            # Only clock times count here, and not weekdays, as a shop may be called Friday's.
            return list(filter(is_clock_time, self.affirmed))
        if self.is_column:
            return [cell for cell in self.values if cell not in NOTHING]
        cells = [*self.values, self.label]
        return [
            cell for cell in cells if looks_numeric(cell) or cell in YES + NO or reads_as_rule(cell)
        ]


def name_unused(
    sheets: Sequence[Sheet], context: TableContext, travel_sheets: Sequence[Sheet] = ()
) -> None:
    """Name all that is left on the sheets.

    A column on one of the `travel_sheets` gets no topic from its own heading or cells. After a
    problem, readers may have stopped short, so then only the leftovers with a topic are named.
    """
    is_complete = not context.problems
    for sheet in sheets:
        used = context.used_cells(sheet)
        if any(map(used.is_taken, sheet.filled_rows)):
            for leftovers in _find_leftovers(used, is_complete):
                _name(leftovers, sheet, context.problems, is_complete, sheet in travel_sheets)
        elif sheet.filled_rows:
            _name_whole_sheet(sheet, is_complete)


def _find_leftovers(used: UsedCells, is_complete: bool) -> tuple[list[_Leftover], ...]:
    """Return the leftover columns, and the leftovers in rows.

    In a row from which something was taken, a cell belongs to the heading above it if it has one.
    """
    sheet = used.sheet
    values_by_heading: dict[Address, dict[Cell, int]] = defaultdict(dict)
    columns_by_row = defaultdict(list)
    header = None
    for row in sheet.filled_rows:
        if row in used.header_rows:
            header = row
        is_table_row = row != header and used.is_taken(row)
        for column in used.left_in(row):
            if header is not None and is_table_row and sheet.cell(header, column) != "":
                values_by_heading[header, column].setdefault(sheet.cell(row, column), row)
            elif row == header and _is_heading(sheet.rows[row], column):
                values_by_heading[row, column] = {}  # it is named even if nothing is below it
            else:
                columns_by_row[row].append(column)

    columns = []
    rows = []
    for (row, column), values in sorted(values_by_heading.items()):
        heading = sheet.cell(row, column)
        # If the heading was taken but reading stopped short, the cells were merely not reached.
        if is_complete or not used.is_taken(row, slice(column, column + 1)):
            columns.append(_Leftover(True, quote(heading), text_of(heading), values))
    for row, left in columns_by_row.items():
        cells = [sheet.cell(row, each) for each in left if (row, each) not in values_by_heading]
        for group in _labelled_groups(cells):
            name = f"row {sheet.row_name(row)} ({quoted(group, most=4)})"
            rows.append(_Leftover(False, name, text_of(group[0]), dict.fromkeys(group[1:], row)))
    return columns, rows


def _is_heading(header: Sequence[Cell], column: int) -> bool:
    """Return whether a header's cell is a heading, and no figure, label or note after a gap."""
    # A heading continues the row of headings, so the cell to its left must exist and be filled. A
    # text that is followed by a number is the label of a setting instead.
    return column > 0 and header[column - 1] != "" and not any_numeric(header[column : column + 2])


def _labelled_groups(cells: Cells) -> list[Cells]:
    """Split a row's cells at each text after a figure, as settings may stand side by side."""
    groups: list[Cells] = []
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
    holds_travel: bool,
) -> None:
    """Refuse, warn of or remark on each of the leftovers, which are all columns or all in rows."""
    warnings: list[str] = []
    suspect = []
    harmless = []
    for each in leftovers:
        # The headings of a travel matrix are places, whose names may look like a topic by chance.
        topic = None if holds_travel and each.is_column else each.topic
        if each.is_column and each.values and not is_descriptive(each.label):
            # On a sheet with a name like "Drivers", the name gives the topic.
            topic = topic or sheet_topic(sheet.name)
        place = f"{sheet}, {'column ' if each.is_column else ''}{each.name}"
        if topic and topic.is_refused and each.demands_its_topic:
            if each.is_column:
                first_row = each.values[(each.pickups or each.affirmed)[0]]
                place += f", from row {sheet.row_name(first_row)}"
            reason = f"{topic.consequence}, so this plans WITHOUT {each.label!r}"
            # Ignoring a column that marks some rows as pickups would plan those as deliveries.
            suggestions = [] if each.pickups else [ignoring(each.label, reason)]
            problems.add(
                f"{place}: {topic.consequence}; remove them to plan the rest", *suggestions
            )
        elif topic and len(warnings) < _MOST_WARNINGS:
            advice = each.is_column and topic.column_advice.format(
                heading=plain_spelling(each.label)
            )
            warnings.append(f"{place} is not used: {advice or topic.consequence}")
        elif (cells := each.suspect_cells()) or topic:
            # A column is shown with its first suspect cell, unless that is a 0. The name of a row
            # quotes its cells already.
            has_example = each.is_column and any(cells[:1])
            suspect.append(f"{each.name} (as in {quote(cells[0])})" if has_example else each.name)
        else:
            harmless.append(each.name)
    for warning in warnings:
        warn(warning)
    if not (leftovers and is_complete):
        return
    what = "columns" if leftovers[0].is_column else "cells"
    if suspect:
        names = shortened_list(suspect, _MOST_NAMED)
        sheet.warn(f"{what} not used, though they may hold rules or orders: {names}")
    if harmless:
        sheet.remark(f"{what} not used: {shortened_list(harmless, _MOST_NAMED)}")


def _name_whole_sheet(sheet: Sheet, is_complete: bool) -> None:
    """Warn of a sheet from which nothing was taken, and list the topics that it mentions."""
    # Headings and labels stand near the top left, so only 30 columns of the top rows are searched.
    cells = filled(cell for row in sheet.top_rows for cell in sheet.rows[row][:30])
    lines: dict[Topic, str] = {}
    for cell in cells:
        if isinstance(cell, str) and (topic := topic_of(cell)):
            lines.setdefault(topic, f"{quote(cell)}: {topic.consequence}")
    if lines or is_complete:
        warn(
            bulleted(f"{sheet} is not used; it begins with {quoted(cells[:4])}", [*lines.values()])
        )
