"""Reads the text format of Solomon's and of Gehring and Homberger's single-day instances.

A file has the instance's name, a VEHICLE section with the number of vehicles and their capacity,
and a table with a header line, a row for the depot and a row for each customer.

Lines and words are `Excerpt`s, whose `refuse` raises an error that names their place. Faults that
are added to `problems` are raised together by `finished`.
"""

import re
from pathlib import Path

import numpy as np

from convrptw.errors import InputError
from convrptw.formats.assembling import finished
from convrptw.formats.benchmarks.excerpts import (
    Excerpts,
    all_words,
    filled_lines,
    name_unused_lines,
)
from convrptw.formats.limits import MAX_CUSTOMERS, require_within
from convrptw.formats.problems import Problems
from convrptw.model.instance import Floats, Instance, Names
from convrptw.model.travel import euclidean_times

_COLUMNS = ("CUST NO.", "XCOORD.", "YCOORD.", "DEMAND", "READY TIME", "DUE DATE", "SERVICE TIME")
_FLEET_LABELS = {"VEHICLE", "VEHICLES", "NUMBER", "CAPACITY", "CUSTOMER", "CUSTOMERS"}
# "CUST NO." must be followed by XCOORD or by no separator, so that a CSV file does not match.
_HEADER = re.compile(r"(?im)^[^\S\n]*CUST[^\S\n]*NO\b\.?[^\S\n]+(XCOORD|[^,;\t\n]*$)")
_FLEET_START = re.compile(r"(?i)VEHICLES?(\s+NUMBER\b.*)?")


def is_solomon(text: str) -> bool:
    return bool(_HEADER.search(text, endpos=100_000))


def parse_solomon(text: str, source: str, rounding: str | None = None) -> Instance:
    """Read a file's text. `source` names it in messages.

    Distances are not rounded by default, as in the published results.
    """
    lines = list(filled_lines(text, source))
    header_at = next((k for k, line in enumerate(lines) if _HEADER.match(line.text)), None)
    if header_at is None:
        raise InputError(f"{source}: the header line '{' '.join(_COLUMNS)}' is missing")
    header, *rows = lines[header_at:]
    fleet_at = next((k for k in range(header_at) if _FLEET_START.fullmatch(lines[k].text)), None)
    if fleet_at is None:
        header.refuse("no VEHICLE section comes before the customers")
    # The name is the last line before the VEHICLE section, or else the file's own name.
    *unused, name = [line.text for line in lines[:fleet_at]] or [Path(source).stem]
    name_unused_lines(source, unused)
    vehicles, capacity = _fleet(lines[fleet_at:header_at])

    if _letters(header.text) != _letters("".join(_COLUMNS)):
        header.refuse(f"the columns must be {', '.join(_COLUMNS)}, in this order")
    if lines[-1].text.upper() == "EOF":
        rows.pop()
    if len(rows) < 2:
        header.refuse("the depot and at least one customer must follow")
    require_within(source, len(rows) - 1, MAX_CUSTOMERS, "customers")
    problems = Problems()
    draft = single_day(rows, _COLUMNS, problems, rounding, name, vehicles, capacity)
    return finished(draft, problems)


def single_day(
    rows: Excerpts,
    headings: Names,
    problems: Problems,
    rounding: str | None,
    name: str,
    vehicles: int,
    capacity: float,
) -> Instance:
    """Make an instance from the nodes' rows, with the values in the order of Solomon's columns.

    `headings` are what messages call those columns. Faulty values are only noted in `problems`.
    """
    rounding = rounding or "none"
    numbers, x, y, demand, ready, due, service = _table(rows, headings, problems).T.copy()
    coordinates = np.column_stack([x, y])
    return Instance(
        name=name,
        ids=tuple(f"{number:.0f}" for number in numbers[1:]),
        capacity=capacity,
        demand=demand[:, None],
        service=service[:, None],
        ready=ready,
        due=due,
        travel=euclidean_times(coordinates, rounding),
        coordinates=coordinates,
        rounding=rounding,
        max_vehicles=vehicles,
        origins={(node, None): row.place for node, row in enumerate(rows)},
    )


def _fleet(section: Excerpts) -> tuple[int, float]:
    """Read the number of vehicles and their capacity, which stand beside or below their labels."""
    words = all_words(section)
    labels = [label for word in words if (label := word.text.upper()) in ("NUMBER", "CAPACITY")]
    values = [word for word in words if word.text.upper() not in _FLEET_LABELS]
    match labels, values:
        case ["NUMBER", "CAPACITY"], [vehicles, capacity]:
            return vehicles.count("NUMBER"), capacity.positive("CAPACITY")
    section[0].refuse("this section must give NUMBER and then CAPACITY")


def _table(rows: Excerpts, headings: Names, problems: Problems) -> Floats:
    """Read the values by node and column. A faulty value is noted, and becomes NaN."""
    table = np.full((len(rows), 7), np.nan)
    seen = set()
    for node, row in enumerate(rows):
        words = row.words()
        if len(words) != 7:
            problems.add(f"{row.place}: expected 7 numbers, found {row.text[:60]!r}")
            continue
        table[node] = number, _, _, demand, _, _, service = [
            problems.number(word.number, heading, heading in headings[1:3])  # x and y have a sign
            for word, heading in zip(words, headings)
        ]
        if number % 1 > 0:
            problems.add(f"{row.place}: {headings[0]} must be a whole number, not {words[0].text}")
        if node == 0 and (demand > 0 or service > 0):
            problems.add(f"{row.place}: the first row is the depot, with no demand or service time")
        if number >= 0 and number in seen:
            problems.add(f"{row.place}: {headings[0]} {words[0].text} appears twice")
        seen.add(number)
    return table


def _letters(text: str) -> str:
    return "".join(filter(str.isalpha, text.upper()))
