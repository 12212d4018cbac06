"""Reads Cordeau's periodic instances: type 1, and type 5, which adds time windows.

The first line has the type and the numbers of vehicles, customers and days. A line for each day
follows, with the longest route (0 for no limit) and the capacity. Then the depot and each customer
have a row: number, x, y, service time, demand, number of visits, number of patterns, the patterns,
and in type 5 the window. A pattern is a binary number whose highest bit is the first day.

Lines and words are `Excerpt`s, whose `refuse` raises an error that names their place. Within
`problems.noting`, such an error is only noted, to be raised later with all others.
"""

import math
import re
from dataclasses import replace
from pathlib import Path

import numpy as np

from convrptw.formats.assembling import finished, open_horizon
from convrptw.formats.benchmarks.excerpts import Excerpt, Excerpts, filled_lines
from convrptw.formats.benchmarks.solomon import single_day
from convrptw.formats.limits import MAX_CUSTOMERS, MAX_DAYS, require_within
from convrptw.formats.problems import Problems
from convrptw.model.instance import Instance, Patterns

_HEADINGS = ("the node", "x", "y", "the demand", "the opening", "the closing", "the service time")


def is_cordeau(text: str) -> bool:
    """Look for a line of four whole numbers, the first of which is a periodic type."""
    return bool(re.match(r"\s*[15]([ \t]+\d+){3}[ \t]*\n", text))


def parse_cordeau(text: str, source: str, rounding: str | None = None) -> Instance:
    """Read a file's text. Distances are not rounded by default, as in the published results."""
    first, *lines = filled_lines(text, source)
    kind, vehicles, customers, days = (
        word.count(f"the number of {counted}")
        for word, counted in zip(first.words(), ("the type", "vehicles", "customers", "days"))
    )
    require_within(source, customers, MAX_CUSTOMERS, "customers")
    require_within(source, days, MAX_DAYS, "days")
    if len(lines) != (expected := days + 1 + customers):
        first.refuse(
            f"expected {expected} more lines, for each day, the depot and each customer, "
            f"found {len(lines)}"
        )
    longest_route, capacity = _route_limits(lines[:days])
    has_windows = kind == 5

    problems = Problems()
    rows = []
    patterns = []
    for node, line in enumerate(lines[days:]):
        with problems.noting():
            row, visits, codes = _split(line, has_windows)
            if bool(codes) != bool(node):
                line.refuse("the depot comes first and has no pattern, and each customer needs one")
            rows.append(row)
            patterns.append(_patterns(codes, visits, days))
    problems.stop_if_any()

    day = single_day(rows, _HEADINGS, problems, rounding, Path(source).stem, vehicles, capacity)
    horizon = open_horizon(day.travel, day.service, day.ready)
    draft = replace(
        day.select(days=[0] * days),
        due=day.due if has_windows else np.full(len(rows), horizon),
        patterns=tuple(patterns[1:]),
        max_duration=longest_route or math.inf,
        # The published results time a route from its best departure.
        schedule="flexible" if has_windows else "earliest",
    )
    return finished(draft, problems)


def _route_limits(lines: Excerpts) -> tuple[float, float]:
    """Read the longest route and the capacity, which must be the same on each day's line."""
    limits = set()
    for line in lines:
        match line.words():
            case [duration, load]:
                limits.add((duration.number("the longest route"), load.positive("the capacity")))
            case _:
                line.refuse("expected a day's longest route and its capacity")
        if len(limits) > 1:
            line.refuse("days that differ in their longest route or capacity are not supported")
    return limits.pop()


def _split(line: Excerpt, has_windows: bool) -> tuple[Excerpt, float, Excerpts]:
    """Split a node's line into a row in the order of `_HEADINGS`, its visits and its patterns."""
    words = line.words()
    if not has_windows:  # the caller replaces this window by one that is long enough
        words += Excerpt(line.place, "0 0").words()
    match words:
        case [node, x, y, service, demand, visits, count, *codes, opens, closes]:
            if count.number("the number of patterns") == len(codes):
                row = " ".join(word.text for word in (node, x, y, demand, opens, closes, service))
                return Excerpt(line.place, row), visits.number("the number of visits"), codes
    line.refuse(
        "expected the node, x, y, service time, demand, number of visits, number of patterns, "
        f"that many patterns{' and the window' * has_windows}, found {line.text[:60]!r}"
    )


def _patterns(codes: Excerpts, visits: float, days: int) -> Patterns:
    """Decode a customer's patterns, each of which must have its number of visits."""
    patterns = []
    for code in codes:
        bits = f"{code.count('a pattern'):0{days}b}"
        if len(bits) > days or bits.count("1") != visits:
            code.refuse(
                f"the pattern {code.text} is {bits} in binary, "
                f"which does not mark {visits:g} of the {days} days"
            )
        patterns.append(tuple(day for day, bit in enumerate(bits) if bit == "1"))
    return tuple(patterns)
