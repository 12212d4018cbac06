"""Reads Cordeau's periodic instances: type 1, and type 5, which adds time windows.

The first line has the type and the numbers of vehicles, customers and days. A line for each day
follows, with the longest route (0 for no limit) and the capacity. Then the depot and each customer
have a row: number, x, y, service time, demand, number of visits, number of patterns, the patterns,
and in type 5 the window. A pattern is a binary number whose highest bit is the first day.

Lines and words are `Excerpt`s, whose `refuse` raises an error that names their place. Within
`problems.noting`, such an error is only noted, to be raised later with all others.
"""

import math
from dataclasses import replace
from pathlib import Path

import numpy as np

from convrptw.formats.assembling import finished, open_horizon
from convrptw.formats.benchmarks.excerpts import Excerpt, filled_lines
from convrptw.formats.benchmarks.solomon import single_day
from convrptw.formats.limits import MAX_CUSTOMERS, MAX_DAYS, require_within
from convrptw.formats.problems import Problems
from convrptw.model.instance import Instance, Patterns

CORDEAU_START = r"\A\s*[15]([ \t]+\d+){3}[ \t]*\n"  # a periodic type, and three more numbers
_HEADINGS = ("the node", "x", "y", "the demand", "the opening", "the closing", "the service time")


def parse_cordeau(text: str, source: str, rounding: str | None = None) -> Instance:
    """Read a file's text. Distances are not rounded by default, as in the published results."""
    first, *lines = filled_lines(text, source)
    kind, vehicles, customers, days = (word.count("each number") for word in first.words())
    require_within(source, customers, MAX_CUSTOMERS, "customers")
    require_within(source, days, MAX_DAYS, "days")
    if len(lines) != (expected := days + 1 + customers):
        first.refuse(
            f"expected {expected} more lines, for each day, the depot and each customer, "
            f"found {len(lines)}"
        )
    longest_route, capacity = limits = _route_limits(lines[0])
    for line in lines[1:days]:
        if _route_limits(line) != limits:
            line.refuse("days that differ in their longest route or capacity are not supported")
    has_windows = kind == 5

    problems = Problems()
    rows = []
    patterns = []
    for node, line in enumerate(lines[days:]):
        with problems.noting():
            row, choices = _row_and_patterns(line, has_windows, days)
            if bool(choices) != bool(node):
                line.refuse("the depot comes first and has no pattern, and each customer needs one")
            rows.append(row)
            patterns.append(choices)
    problems.stop_if_any()

    day = single_day(rows, _HEADINGS, problems, rounding, name=Path(source).stem, capacity=capacity)
    horizon = open_horizon(day.travel, day.service, day.ready)
    draft = replace(
        day.select(days=[0] * days),
        due=day.due if has_windows else np.full(len(rows), horizon),
        patterns=tuple(patterns[1:]),
        max_vehicles=vehicles,
        max_duration=longest_route or math.inf,
        # The published results time a route from its best departure.
        schedule="flexible" if has_windows else "earliest",
    )
    return finished(draft, problems)


def _route_limits(line: Excerpt) -> tuple[float, float]:
    match line.words():
        case [duration, load]:
            return duration.number("the longest route"), load.positive("the capacity")
    line.refuse("expected a day's longest route and its capacity")


def _row_and_patterns(line: Excerpt, has_windows: bool, days: int) -> tuple[Excerpt, Patterns]:
    """Split a node's line into a row in the order of `_HEADINGS`, and its patterns."""
    words = line.words()
    if not has_windows:  # the caller replaces this window by one that is long enough
        words += Excerpt(line.place, "0 0").words()
    match words:
        case [node, x, y, service, demand, visits, count, *codes, opens, closes]:
            if count.number("the number of patterns") == len(codes):
                row = " ".join(word.text for word in (node, x, y, demand, opens, closes, service))
                size = visits.number("the number of visits")
                return Excerpt(line.place, row), tuple(_days(code, size, days) for code in codes)
    line.refuse(
        "expected the node, x, y, service time, demand, number of visits, number of patterns, "
        f"that many patterns{' and the window' * has_windows}, found {line.text[:60]!r}"
    )


def _days(code: Excerpt, visits: float, days: int) -> tuple[int, ...]:
    """Decode a pattern, which must have the customer's number of visits."""
    bits = f"{code.count('a pattern'):0{days}b}"
    if len(bits) > days or bits.count("1") != visits:
        code.refuse(
            f"the pattern {code.text} is {bits} in binary, "
            f"which does not mark {visits:g} of the {days} days"
        )
    return tuple(day for day, bit in enumerate(bits) if bit == "1")
