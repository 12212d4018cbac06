"""Reads time windows as minutes: from clock times or plain numbers, with open ends and nights.

All windows of a file are read together, the drivers' hours among them. One clock time makes them
all clock times, and a depot that works through the night moves the others past midnight.

A *site* is the table row of the depot or of a customer. The depot's comes first. `report` records a
problem, for which the file is refused once all have been gathered. `warn` and `remark` only log.

`DAY` is 24 hours in minutes. `window_keys` gives the keys of a row's window: "ready" and "due" for
two columns, or "window" for one. A *bare* number is one without a unit.
"""

import re
from dataclasses import dataclass
from datetime import date
from itertools import cycle

import numpy as np

from convrptw.errors import InputError
from convrptw.formats.options import ReadOptions
from convrptw.formats.suggestions import RefusalError, Suggestion
from convrptw.formats.tables.cells.messages import remark
from convrptw.formats.tables.cells.numbers import NumberParser
from convrptw.formats.tables.cells.sheet import Cell, Cells
from convrptw.formats.tables.cells.times import (
    DAY,
    clock_minutes,
    dated_time,
    has_time_of_day,
    is_clock_time,
    window_ends,
)
from convrptw.formats.tables.cells.words import NOTHING, excerpt, quote, squashed, text_of
from convrptw.formats.tables.instance.customers import with_row_names
from convrptw.formats.tables.meanings.table_parts import TableRow, window_keys
from convrptw.formats.tables.travel.sites import Sites
from convrptw.model.instance import Floats

FIRST_TIMESTAMP = 1e9  # seconds since 1970, which is in 2001
_CLOCK_WITH_LEADING_ZERO = re.compile(r"0\d[.,]?[0-5]\d")  # 0830 or 08.30
_CLOCK_AS_NUMBER = re.compile(r"(?a)(\d{1,2})(?:[.,]([0-5]\d?)|([0-5]\d))?")  # 8.30, 8.3 or 830
_DATE = re.compile(r"\d{1,4}([-/.])\d{1,2}\1\d{2,4}\b")
_ANY_TIME = ("any", "anytime", "allday", "247", "always", "flexible", "ganztags", "egal")


@dataclass(frozen=True)
class StatedWindows:
    """Each array has a row with the opening and the closing for each table row that was read."""

    of_sites: Floats  # a blank end is the depot's; it is infinite if the depot never closes
    of_others: Floats  # a blank end is infinite
    has_clock_times: bool
    has_unit: bool  # whether the times are known to be minutes, rather than bare numbers


def read_windows(sites: Sites, others: list[TableRow], options: ReadOptions) -> StatedWindows:
    """Read the windows of the sites, and of `others`: windows by day and the hours of drivers."""
    rows = sites + others
    # Each row gives two ends. `cycle` repeats the key "window" where one column holds both.
    ends = [
        (row, key, cell)
        for row in rows
        for key, cell in zip(cycle(window_keys(row)), _window_cells(row))
    ]
    units = [row.unit(key) or options.time_unit or "" for row, key, _ in ends]
    has_clock_times = any(has_time_of_day(cell) for _, _, cell in ends)

    def minutes(row: TableRow, cell: Cell, unit: str) -> float:
        # A date beside the time is dropped here for the depot, or if the table has days.
        if (dated := dated_time(cell)) and (row is sites[0] or row.table.has("day")):
            return dated.minutes
        return np.inf if cell == "" else _minutes(cell, unit, row.table.numbers, has_clock_times)

    # `parse` calls `minutes`. If that fails, it reports the error at the cell and gives NaN.
    values = [
        row.at(key).parse(minutes, row, cell, unit) for (row, key, cell), unit in zip(ends, units)
    ]
    windows = np.reshape(values, (-1, 2))
    ready = windows[:, 0]  # a view, so changing it changes `windows`
    _name_blank_ends(sites)
    if options.window_rule == "appointment":
        for site in sites[1:]:
            if np.isinf(windows[site.node]).sum() == 1:
                site.report("an appointment needs both its start and its end")
    if np.isinf(ready[0]):
        ready[0] = 0
    if "seconds" in units and ready[0] >= FIRST_TIMESTAMP / 60:
        remark("Timestamps are read as clock times in UTC")
        # Count from the midnight before the depot opens.
        windows -= ready[0] // DAY * DAY
        ready[ready < 0] = 0
    # Plans show times as clock times also if they were given in hours or seconds.
    is_by_the_clock = has_clock_times or bool(set(units) - {"", "minutes", "metres"})
    if is_by_the_clock:
        _follow_the_night(rows, windows)
    of_sites, of_others = np.split(windows, [len(sites)])
    of_sites = np.where(np.isinf(of_sites), of_sites[0], of_sites)
    return StatedWindows(of_sites, of_others, is_by_the_clock, is_by_the_clock or any(units))


def _window_cells(row: TableRow) -> Cells:
    """Return the opening and the closing, from two cells or from one. An open end is blank."""
    cells = ["" if _is_open(cell) else cell for cell in map(row.take, window_keys(row))]
    if len(cells) == 2:
        return cells
    text = str(cells[0])
    if (ends := window_ends(text)) and not _DATE.search(text):
        return [_opening_before(*ends), ends[1]]
    if text:
        # Four or more times in the cell suggest a second window.
        time_count = len(re.findall(r"\d[\d:.h]*", _DATE.sub("", text)))
        row.at("window").report(
            "expected one window like 08:00-12:00, 'before 10:00' or 'after 13:00', "
            f"found {quote(cells[0])}"
            + ("; several windows in a day are not supported" if time_count > 3 else "")
        )
    return ["", ""]


def _opening_before(opens: str, closes: str) -> str:
    """Complete an opening by its closing's suffix: in 1-5 PM it is PM too, but not in 9-5 PM."""
    suffix = re.search(r"(?i)([ap]\.?m\.?|uhr|h)$", closes)
    end = clock_minutes(closes)
    if suffix and end is not None and opens[-1:].isdigit():
        for completed in (f"{opens} {suffix[0]}", f"{opens} am"):
            if (start := clock_minutes(completed)) is not None and start <= end:
                return completed
    return opens


def _is_open(cell: Cell) -> bool:
    """Return whether the cell sets no limit: it is blank, or says "any time" or the like."""
    # `squashed` keeps only letters and digits, so "24/7" becomes "247". A plain 247 is a time.
    return cell in NOTHING or (not str(cell).isdigit() and squashed(str(cell)) in _ANY_TIME)


def _minutes(cell: Cell, unit: str, numbers: NumberParser, is_among_clock_times: bool) -> float:
    """Read one end of a window. Refuse a bare number that could be a clock time."""
    if is_clock_time(cell):
        return numbers.minutes(cell)
    text = text_of(cell)
    if isinstance(cell, date) or _DATE.match(text):
        raise InputError(
            f"{excerpt(cell)} has a date, which needs a time beside it and one row for each order; "
            "else write the time alone"
        )
    as_clock = _CLOCK_AS_NUMBER.fullmatch(text)
    if unit == "clock":
        if not as_clock:
            raise InputError(
                f"expected a clock time like 8:30, 8.30 or 830, found {excerpt(cell)!r}"
            )
        # The minutes are padded on the right, since a spreadsheet shortens 8.30 to 8.3.
        return 60.0 * int(as_clock[1]) + int((as_clock[2] or as_clock[3] or "").ljust(2, "0"))
    value = numbers.minutes(cell, unit)
    if (
        value
        and not unit
        and (is_among_clock_times or _CLOCK_WITH_LEADING_ZERO.fullmatch(str(cell)))
    ):
        # A whole hour like 8, or a quarter of an hour like 845, is more likely a clock time.
        is_likely_clock = as_clock and (value <= 24 or value % 100 % 15 == 0)
        raise RefusalError(
            f"{text} could be minutes or a clock time; write HH:MM, or set instance.time_unit"
            "=clock or minutes",
            Suggestion(
                "time_unit",
                "clock" if is_likely_clock else "minutes",
                f"a guess for times such as {text}, which could be minutes or clock",
            ),
        )
    return value


def _name_blank_ends(sites: Sites) -> None:
    """Log which sites have a blank end in their window."""
    blank = [site for site in sites if any(site.cell(key) in NOTHING for key in window_keys(site))]
    if blank == sites:
        sites[-1].sheet.remark("windows are open where it gives no time")
    elif blank:
        sites[-1].sheet.remark(f"a blank leaves the window open, at {with_row_names(blank)}")


def _follow_the_night(rows: list[TableRow], windows: Floats) -> None:
    """Move each window, in place, to the day on which it meets the depot's hours in row 0.

    If the depot works from 22:00 to 06:00, it closes at 30:00, and 01:00-03:00 becomes 25:00-27:00.
    A *reversed* window closes before it opens, so it is taken to pass midnight. One that would then
    meet the depot's hours twice is more likely a slip, and stays as it is.
    """
    moved = []
    meeting_twice = []
    depot_opens, depot_closes = windows[0]
    if depot_closes <= depot_opens < DAY:
        windows[0, 1] = depot_closes = depot_closes + DAY
        moved.append(rows[0])
    for row, window in zip(rows[1:], windows[1:]):
        has_no_opening, has_no_closing = np.isinf(window)
        opens, closes = window
        if has_no_opening:
            opens = depot_opens
        is_reversed = closes < opens
        closes += DAY * is_reversed
        # These are the moves, in minutes, by which the window would meet the depot's hours.
        if np.isinf(depot_closes):
            moves = [DAY * (closes <= depot_opens)] if closes - DAY <= depot_opens else []
        elif has_no_opening:
            moves = [0] if closes <= depot_closes else []
        elif has_no_closing:
            moves = [DAY] if opens + DAY < depot_closes else []
        else:
            moves = [
                m for m in (0, DAY, -DAY) if opens + m < depot_closes and closes + m > depot_opens
            ]
        if len(moves) == 1 and (is_reversed or moves[0] > 0):
            window[:] = max(opens + moves[0], 0), closes + moves[0]
            moved.append(row)
        elif len(moves) > 1 and not is_reversed and DAY < depot_closes <= depot_opens + DAY:
            meeting_twice.append(row)
    if moved:
        sheet = moved[0].sheet
        tell = sheet.remark if depot_opens >= DAY / 2 else sheet.warn  # 9:00 to 5:00 may mean PM
        tell(f"times are taken to pass midnight, at {with_row_names(moved)}")
    if meeting_twice:
        meeting_twice[0].sheet.warn(
            "only one window is supported, so that after midnight is not used, "
            f"at {with_row_names(meeting_twice)}"
        )
