"""Time windows: clock times or plain numbers, open ends, and nights."""

import logging
import re
from dataclasses import dataclass
from datetime import date

import numpy as np

from convrptw.errors import InputError
from convrptw.formats.problems import Problems
from convrptw.formats.suggestions import (
    RefusalError,
    Suggestion,
)
from convrptw.formats.tables.sheet import Cell
from convrptw.formats.tables.sites import Site, window_keys, with_rows
from convrptw.formats.tables.values import DAY, Numbers, clock_minutes, dated_time, window_ends
from convrptw.formats.tables.words import NOTHING, quoted, squashed, text_of
from convrptw.model.instance import Floats

_log = logging.getLogger(__name__)

FIRST_TIMESTAMP = 1e9  # seconds since 1970, in 2001
_WITHOUT_COLON = re.compile(r"0\d[0-5]\d|0\d[.,][0-5]\d")  # 0830 or 08.30
_CLOCK_AS_NUMBER = re.compile(r"(\d{1,2})(?:[.,]([0-5]\d?)|([0-5]\d))?", re.ASCII)
_DATED = re.compile(r"\d{1,4}([-/.])\d{1,2}\1\d{2,4}\b")
_ANY_TIME = ("any", "anytime", "allday", "247", "always", "flexible", "ganztags", "egal")


@dataclass(frozen=True)
class Windows:
    ready: Floats
    due: Floats  # infinite where the depot, and so a customer, never closes
    clock_times: bool
    has_unit: bool  # the times are known to be minutes, rather than bare numbers
    others: Floats  # both ends of each further window, infinite where blank


def read_windows(
    sites: list[Site], others: list[Site], time_unit: str | None, problems: Problems
) -> Windows:
    """`others` are windows by day and drivers' hours, which share the sites' units and nights."""
    ends = [(site, *end) for site in (*sites, *others) for end in _window_cells(site, problems)]
    units = {site.unit(key) or time_unit or "" for site, key, _ in ends} - {""}
    clock_times = any(clock_minutes(cell) is not None or dated_time(cell) for _, _, cell in ends)

    def minutes(site: Site, key: str, cell: Cell) -> float:
        unit = site.unit(key) or time_unit or ""
        if (dated := dated_time(cell)) and (site is sites[0] or site.table.has("day")):
            return dated[1]
        return np.inf if cell == "" else _minutes(cell, unit, site.table.numbers, clock_times)

    values = np.array([problems.number(minutes, *end, place=end[0].place(end[1])) for end in ends])
    ready, due = values[0::2].copy(), values[1::2].copy()
    own = len(sites)
    _name_blank_ends(sites)
    if sites[0].table.options.window_rule == "appointment":
        for site, is_half_open in zip(sites[1:], (np.isinf(ready) != np.isinf(due))[1:]):
            if is_half_open:
                problems.add(f"{site.place()}: an appointment needs both its start and its end")
    if np.isinf(ready[0]):
        ready[0] = 0
    if "seconds" in units and ready[0] >= FIRST_TIMESTAMP / 60:
        _log.info("Timestamps are read as clock times in UTC")
        due -= ready[0] // DAY * DAY
        ready = np.maximum(ready - ready[0] // DAY * DAY, 0)
    clock_times = clock_times or bool(units - {"minutes", "metres"})
    if clock_times:
        _follow_the_night([*sites, *others], ready, due)
    further = np.column_stack([ready, due])[own:]
    ready, due = (np.where(np.isinf(end), end[0], end)[:own] for end in (ready, due))
    return Windows(ready, due, clock_times, clock_times or bool(units), further)


def _window_cells(site: Site, problems: Problems) -> list[tuple[str, Cell]]:
    """The key and cell of both ends. An open end is blank."""
    keys = window_keys(site)
    cells = ["" if _is_open(cell) else cell for cell in map(site.take, keys)]
    if len(keys) == 2:
        return list(zip(keys, cells, strict=True))
    text = str(cells[0])
    if (halves := window_ends(text)) and not _DATED.search(text):
        return [("window", end) for end in _with_both_halves(*halves)]
    if text:
        has_several = len(re.findall(r"\d[\d:.h]*", _DATED.sub("", text))) > 3
        problems.add(
            f"{site.place('window')}: expected one window like 08:00-12:00, 'before 10:00' or "
            f"'after 13:00', found {quoted(cells)}"
            + ("; several windows in a day are not supported" if has_several else "")
        )
    return [("window", "")] * 2


def _with_both_halves(opens: str, closes: str) -> tuple[str, str]:
    """In 1-5 PM, the opening is in the afternoon too; in 9-5 PM it is not."""
    half, end = re.search(r"([ap]\.?m\.?|uhr|h)$", closes, re.IGNORECASE), clock_minutes(closes)
    if half and end is not None and opens[-1:].isdigit():
        for start in (f"{opens} {half[0]}", f"{opens} am"):
            if (minutes := clock_minutes(start)) is not None and minutes <= end:
                return start, closes
    return opens, closes


def _is_open(cell: Cell) -> bool:
    return cell in NOTHING or (not str(cell).isdigit() and squashed(str(cell)) in _ANY_TIME)


def _minutes(cell: Cell, unit: str, numbers: Numbers, among_clock_times: bool) -> float:
    if clock_minutes(cell) is not None:
        return numbers.minutes(cell)
    text = text_of(cell)
    if isinstance(cell, date) or _DATED.match(text):
        raise InputError(
            f"{text[:40]} has a date, which needs a time beside it and one row for each order; "
            "else write the time alone"
        )
    if unit == "clock":
        if not (match := _CLOCK_AS_NUMBER.fullmatch(text)):
            raise InputError(f"expected a clock time like 8:30, 8.30 or 830, found {text[:40]!r}")
        return 60.0 * int(match[1]) + int((match[2] or match[3] or "").ljust(2, "0"))
    value = numbers.minutes(cell, unit)
    if value and not unit and (among_clock_times or _WITHOUT_COLON.fullmatch(str(cell))):
        is_clock = _CLOCK_AS_NUMBER.fullmatch(text) and (value <= 24 or value % 100 % 15 == 0)
        raise RefusalError(
            f"{text} could be minutes or a clock time; write HH:MM, or set instance.time_unit"
            "=clock or minutes",
            Suggestion(
                "time_unit",
                "clock" if is_clock else "minutes",
                f"a guess for times such as {text}, which could be minutes or clock",
            ),
        )
    return value


def _name_blank_ends(sites: list[Site]) -> None:
    blank = [site for site in sites if any(site.cell(key) in NOTHING for key in window_keys(site))]
    source = sites[-1].table.sheet.source
    if len(blank) == len(sites):
        _log.info("%s: windows are open where it gives no time", source)
    elif blank:
        _log.info("%s: a blank leaves the window open, at %s", source, with_rows(blank))


def _follow_the_night(sites: list[Site], ready: Floats, due: Floats) -> None:
    """Clock times recur daily, so each window moves to where it meets the depot's hours.

    A reversed window that would meet them twice is more likely a slip, and stays as it is.
    """
    moved, twice = list[Site](), list[Site]()
    if due[0] <= ready[0] < DAY:
        due[0] += DAY
        moved.append(sites[0])
    for node, site in enumerate(sites[1:], start=1):
        if np.isinf([ready[node], due[node]]).all():
            continue
        opens = ready[0] if np.isinf(ready[node]) else ready[node]
        is_reversed = due[node] < opens
        closes = due[node] + DAY * is_reversed
        shifts = [s for s in (0, DAY, -DAY) if opens + s < due[0] and closes + s > ready[0]]
        if np.isinf(due[0]):
            shifts = [DAY * (closes <= ready[0])] if closes - DAY <= ready[0] else []
        elif np.isinf(ready[node]):  # it only has a deadline, which must come before the closing
            shifts = [0] * bool(closes <= due[0])
        elif np.isinf(closes):
            shifts = [DAY] if opens + DAY < due[0] else []
        if len(shifts) == 1 and (is_reversed or shifts[0] > 0):
            ready[node], due[node] = max(opens + shifts[0], 0), closes + shifts[0]
            moved.append(site)
        elif len(shifts) > 1 and not is_reversed and DAY < due[0] <= ready[0] + DAY:
            twice.append(site)
    if moved:
        _log.log(
            logging.INFO if ready[0] >= DAY / 2 else logging.WARNING,  # 9:00 to 5:00 may mean PM
            "%s: times are taken to pass midnight, at %s",
            *(moved[0].table.sheet.source, with_rows(moved)),
        )
    if twice:
        _log.warning(
            "%s: only one window is supported, so that after midnight is not used, at %s",
            *(twice[0].table.sheet.source, with_rows(twice)),
        )
