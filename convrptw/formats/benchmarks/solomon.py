"""The text format of Solomon's and of Gehring and Homberger's single-day instances."""

import re
from pathlib import Path

import numpy as np

from convrptw.errors import InputError
from convrptw.formats.limits import MAX_CUSTOMERS, require_within
from convrptw.formats.problems import Problems
from convrptw.formats.remarks import name_unused_lines
from convrptw.formats.text import plain_number
from convrptw.model.instance import Floats, Instance
from convrptw.model.travel import euclidean_times

_COLUMNS = ("CUST NO.", "XCOORD.", "YCOORD.", "DEMAND", "READY TIME", "DUE DATE", "SERVICE TIME")
_SIGNED_COLUMNS = ("XCOORD.", "YCOORD.")
_FLEET_WORDS = {"VEHICLE", "VEHICLES", "NUMBER", "CAPACITY", "CUSTOMER", "CUSTOMERS"}
_HEADER = re.compile(
    r"^[^\S\n]*CUST[^\S\n]*NO\b\.?[^\S\n]+(XCOORD|[^,;\t\n]*$)", re.IGNORECASE | re.MULTILINE
)
_FLEET_START = re.compile(r"VEHICLES?(\s+NUMBER\b.*)?", re.IGNORECASE)

_Line = tuple[str, str]  # its place, for messages, and its text


def is_solomon(text: str) -> bool:
    return _HEADER.search(text, endpos=100_000) is not None


def parse_solomon(text: str, source: str, rounding: str | None = None) -> Instance:
    """A single-day instance whose `max_vehicles` is the file's vehicle number.

    `source` names the file in messages. The published results use unrounded distances.
    """
    rounding = rounding or "none"
    lines = [
        (f"{source}, line {number}", line.strip())
        for number, line in enumerate(text.split("\n"), start=1)
        if line.strip()
    ]
    header = next((i for i, (_, line) in enumerate(lines) if _HEADER.match(line)), None)
    if header is None:
        raise InputError(f"{source}: the header line '{' '.join(_COLUMNS)}' is missing")
    fleet = next((i for i in range(header) if _FLEET_START.fullmatch(lines[i][1])), None)
    if fleet is None:
        raise InputError(f"{lines[header][0]}: no VEHICLE section comes before the customers")

    name_unused_lines(source, [line for _, line in lines[: max(fleet - 1, 0)]])
    vehicles, capacity = _fleet(lines[fleet:header])
    body, problems = _body(lines[header], lines[header + 1 :]), Problems()
    require_within(source, len(body) - 1, MAX_CUSTOMERS, "customers")
    number, x, y, demand, ready, due, service = _nodes(body, problems).T.copy()
    coordinates = np.column_stack([x, y])
    instance = Instance(
        name=lines[fleet - 1][1] if fleet else Path(source).stem,
        ids=tuple(f"{customer:.0f}" for customer in number[1:]),
        capacity=capacity,
        demand=demand.reshape(-1, 1),
        service=service.reshape(-1, 1),
        ready=ready,
        due=due,
        travel=euclidean_times(coordinates, rounding),
        coordinates=coordinates,
        rounding=rounding,
        max_vehicles=vehicles,
        origins={(node, None): place for node, (place, _) in enumerate(body)},
    )
    problems.stop_if_any(instance)
    return instance


def _fleet(section: list[_Line]) -> tuple[int, float]:
    words = [(place, word) for place, line in section for word in line.split()]
    labels = [word.upper() for _, word in words if word.upper() in ("NUMBER", "CAPACITY")]
    values = [(place, word) for place, word in words if word.upper() not in _FLEET_WORDS]
    if labels != ["NUMBER", "CAPACITY"] or len(values) != 2:
        raise InputError(f"{section[0][0]}: this section must give NUMBER and then CAPACITY")
    vehicles, capacity = plain_number(*values[0], "NUMBER"), plain_number(*values[1], "CAPACITY")
    if vehicles < 1 or not vehicles.is_integer():
        raise InputError(f"{values[0][0]}: NUMBER must be a whole number above 0")
    if capacity == 0:
        raise InputError(f"{values[1][0]}: CAPACITY must be above 0")
    return int(vehicles), capacity


def _body(header: _Line, lines: list[_Line]) -> list[_Line]:
    """The lines of the depot and the customers."""
    if _letters(header[1]) != _letters("".join(_COLUMNS)):
        raise InputError(f"{header[0]}: the columns must be {', '.join(_COLUMNS)}, in this order")
    if lines and lines[-1][1].upper() == "EOF":
        lines = lines[:-1]
    if len(lines) < 2:
        raise InputError(f"{header[0]}: the depot and at least one customer must follow")
    return lines


def _nodes(lines: list[_Line], problems: Problems) -> Floats:
    rows, seen = np.full((len(lines), len(_COLUMNS)), np.nan), set()
    for node, (place, line) in enumerate(lines):
        words = line.split()
        if len(words) != len(_COLUMNS):
            problems.add(f"{place}: expected {len(_COLUMNS)} numbers, found {line[:60]!r}")
            continue
        rows[node] = number, _, _, demand, _, _, service = [
            problems.number(plain_number, place, word, column, column in _SIGNED_COLUMNS)
            for word, column in zip(words, _COLUMNS, strict=True)
        ]
        if number % 1 > 0:
            problems.add(f"{place}: CUST NO. must be a whole number, not {words[0]}")
        if node == 0 and (demand > 0 or service > 0):
            problems.add(f"{place}: the first row is the depot, with no demand or service time")
        if number >= 0 and number in seen:
            problems.add(f"{place}: CUST NO. {words[0]} appears twice")
        seen.add(number)
    return rows


def _letters(text: str) -> str:
    return "".join(filter(str.isalpha, text.upper()))
