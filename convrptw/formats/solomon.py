"""The text format of Solomon's and of Gehring and Homberger's single-day instances."""

import re
from pathlib import Path

import numpy as np

from convrptw.errors import InputError
from convrptw.formats.limits import MAX_MAGNITUDE
from convrptw.model.instance import Instance
from convrptw.model.travel import euclidean_times

_COLUMNS = ("CUST NO.", "XCOORD.", "YCOORD.", "DEMAND", "READY TIME", "DUE DATE", "SERVICE TIME")
_SIGNED_COLUMNS = ("XCOORD.", "YCOORD.")
_FLEET_WORDS = {"VEHICLE", "VEHICLES", "NUMBER", "CAPACITY", "CUSTOMER", "CUSTOMERS"}
_HEADER = re.compile(r"^[^\S\n]*CUST[^\S\n]*NO\b", re.IGNORECASE | re.MULTILINE)
_FLEET_START = re.compile(r"VEHICLES?(\s+NUMBER\b.*)?", re.IGNORECASE)
_NUMBER = re.compile(r"[+-]?(\d+(\.\d*)?|\.\d+)([eE][+-]?\d+)?", re.ASCII)

_Line = tuple[str, str]  # its place, for messages, and its text


def is_solomon(text: str) -> bool:
    return _HEADER.search(text) is not None


def parse_solomon(text: str, source: str, rounding: str = "none") -> Instance:
    """A single-day instance whose `max_vehicles` is the file's vehicle number.

    `source` names the file in messages. The published results use unrounded distances.
    """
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

    vehicles, capacity = _fleet(lines[fleet:header])
    ids, rows = _nodes(lines[header], lines[header + 1 :])
    _, x, y, demand, ready, due, service = np.array(rows).T.copy()
    coordinates = np.column_stack([x, y])
    return Instance(
        name=lines[fleet - 1][1] if fleet else Path(source).stem,
        ids=ids,
        capacity=capacity,
        demand=demand.reshape(-1, 1),
        service=service.reshape(-1, 1),
        ready=ready,
        due=due,
        travel=euclidean_times(coordinates, rounding),
        coordinates=coordinates,
        rounding=rounding,
        max_vehicles=vehicles,
    )


def _fleet(section: list[_Line]) -> tuple[int, float]:
    words = [(place, word) for place, line in section for word in line.split()]
    labels = [word.upper() for _, word in words if word.upper() in ("NUMBER", "CAPACITY")]
    values = [(place, word) for place, word in words if word.upper() not in _FLEET_WORDS]
    if labels != ["NUMBER", "CAPACITY"] or len(values) != 2:
        raise InputError(f"{section[0][0]}: this section must give NUMBER and then CAPACITY")
    vehicles, capacity = _number(*values[0], "NUMBER"), _number(*values[1], "CAPACITY")
    if vehicles < 1 or not vehicles.is_integer():
        raise InputError(f"{values[0][0]}: NUMBER must be a whole number above 0")
    if capacity == 0:
        raise InputError(f"{values[1][0]}: CAPACITY must be above 0")
    return int(vehicles), capacity


def _nodes(header: _Line, lines: list[_Line]) -> tuple[tuple[str, ...], list[list[float]]]:
    """The customers' ids, and the rows of the depot and the customers."""
    if _letters(header[1]) != _letters("".join(_COLUMNS)):
        raise InputError(f"{header[0]}: the columns must be {', '.join(_COLUMNS)}, in this order")
    if lines and lines[-1][1].upper() == "EOF":
        lines = lines[:-1]
    if len(lines) < 2:
        raise InputError(f"{header[0]}: the depot and at least one customer must follow")

    rows: dict[str, list[float]] = {}
    for place, line in lines:
        words = line.split()
        if len(words) != len(_COLUMNS):
            raise InputError(f"{place}: expected {len(_COLUMNS)} numbers, found {line[:60]!r}")
        row = [_number(place, word, column) for word, column in zip(words, _COLUMNS, strict=True)]
        number, _, _, demand, _, _, service = row
        if not number.is_integer():
            raise InputError(f"{place}: CUST NO. must be a whole number, not {words[0]}")
        if not rows and (demand or service):
            raise InputError(f"{place}: the first row is the depot, with no demand or service time")
        if rows.setdefault(str(int(number)), row) is not row:
            raise InputError(f"{place}: CUST NO. {words[0]} appears twice")
    return tuple(rows)[1:], list(rows.values())


def _letters(text: str) -> str:
    return "".join(filter(str.isalpha, text.upper()))


def _number(place: str, word: str, column: str) -> float:
    if not _NUMBER.fullmatch(word):
        advice = "; use a decimal point and no thousands separator" if "," in word else ""
        raise InputError(f"{place}: {column} must be a number, not {word[:30]!r}{advice}")
    value = float(word)
    if abs(value) > MAX_MAGNITUDE:
        raise InputError(f"{place}: {column} is beyond the limit of {MAX_MAGNITUDE:g}")
    if value < 0 and column not in _SIGNED_COLUMNS:
        raise InputError(f"{place}: {column} must not be negative, but is {word}")
    return value
