"""Checks the keys of a VRPLIB instance, and reads its sections that have a row for each node.

A row starts with the file's *number* for a node. Any number may be the depot's. In an `Instance`
the depot is *node* 0, and the customers follow in the order of their numbers.

A `VrplibFile` maps each key to its field, and gives an empty field for a missing key. `refuse`
raises an error at once. Within `problems.noting`, it is only noted, to be raised later with others.
"""

import re
from collections.abc import Sequence

import numpy as np

from convrptw.formats.benchmarks.excerpts import Excerpt, all_words
from convrptw.formats.benchmarks.foreign import unsupported
from convrptw.formats.benchmarks.vrplib_file import VrplibFile
from convrptw.formats.limits import MAX_CUSTOMERS, MAX_DAYS, require_within
from convrptw.formats.problems import Problems
from convrptw.model.instance import Floats, Origins

_NO_ORDER = -1  # in place of a day's demand or service time, in a ConVRP file
POSITION_SECTIONS = ("NODE_COORD_SECTION", "DISPLAY_DATA_SECTION")  # the first one counts
VEHICLE_SECTIONS = (
    "CAPACITY_SECTION",
    "VEHICLES_MAX_DURATION_SECTION",
    "VEHICLES_ALLOWED_CLIENTS_SECTION",
    "VEHICLES_DEPOT_SECTION",
)
_SUPPORTED_KEYS = (
    "NAME",
    "COMMENT",
    "TYPE",
    "DIMENSION",
    "NUM_DAYS",
    "CAPACITY",
    "VEHICLES",
    "VEHICLES_MAX_DURATION",
    "DISTANCE",
    "SERVICE_TIME",
    "SCALE",
    "EDGE_WEIGHT_TYPE",
    "EDGE_WEIGHT_FORMAT",
    "NODE_COORD_TYPE",
    "DISPLAY_DATA_TYPE",
    *POSITION_SECTIONS,
    "DEMAND_SECTION",
    "SERVICE_TIME_SECTION",
    "TIME_WINDOW_SECTION",
    "EDGE_WEIGHT_SECTION",
    "DEPOT_SECTION",
    *VEHICLE_SECTIONS,
)
_PLAIN_TYPES = ("CVRP", "CVRPTW", "VRPTW", "VRP", "ACVRP", "DCVRP", "CONVRP", "CONVRPTW")
_MIXED_FLEET_TYPES = ("HFVRP", "HVRP", "HFVRPTW", "SDVRPTW")


class InstanceFile(VrplibFile):
    """The fields of an instance's file, and the numbering of its nodes.

    Attributes:
        size: The number of nodes, the depot included.
        days: The length of the horizon.
        problems: The faults that have been noted so far.
        node_of: The node for each of the file's numbers, in the order of the nodes.
        file_order: For each node, its row in the file's matrix of travel times.
        has_own_numbers: Whether the numbers have gaps, as OptaPlanner's do. They are then the ids.
        depot_position: x and y, where DEPOT_SECTION gives them in place of a number, as in ConVRP
            files. The depot then needs no rows. Otherwise it is empty.
        place_names: The texts that were found after the coordinates.
        origins: `Instance.origins`, for the sections that have been read.
    """

    def __init__(self, text: str, source: str) -> None:
        super().__init__(text, source)
        self.problems = Problems()
        self._check_keys()
        self.size = self.count("DIMENSION")
        self.days = self.count("NUM_DAYS")
        require_within(source, self.size - 1, MAX_CUSTOMERS, "customers")
        require_within(source, self.days, MAX_DAYS, "days")
        if self.size < 2:
            self.refuse("DIMENSION must count the depot and at least one customer")
        self.depot_position: list[float] = []
        self.place_names: list[str] = []
        self.origins: Origins = {}
        self._number_nodes()

    def _number_nodes(self) -> None:
        """Work out which numbers the file gives its nodes, and which of them is the depot's."""
        count = self.size
        with_position, with_demand = (
            [row.text.split()[0] for row in self[key].rows]
            for key in ("NODE_COORD_SECTION", "DEMAND_SECTION")
        )
        own_numbers = _numbers_with_gaps(with_position, with_demand, count)
        first = 0 if "0" in with_demand else 1
        numbers: Sequence[float] = own_numbers or range(first, first + count)
        depot = numbers[0]
        if section := self.get("DEPOT_SECTION"):
            words = all_words(section.rows)
            match [word.number("DEPOT_SECTION", signed=True) for word in words]:
                case [number] | [number, -1] if number in numbers:
                    depot = number
                case [] | [_] | [_, -1]:
                    section.refuse("DEPOT_SECTION names none of the nodes")
                # Two numbers are coordinates only if the depot has no row in DEMAND_SECTION.
                case [x, y] | [x, y, -1] if len(with_demand) < count:
                    self.depot_position = [x, y]
                    numbers = range(count)
                    depot = 0
                case _:
                    section.refuse("DEPOT_SECTION must name one depot, and end with -1")
        self.has_own_numbers = bool(own_numbers)
        # The sort is stable, so the depot moves to the front and the others keep their order.
        self.file_order = sorted(range(count), key=lambda row: numbers[row] != depot)
        self.node_of = {numbers[row]: node for node, row in enumerate(self.file_order)}

    def _check_keys(self) -> None:
        """Refuse a field or a type that is not supported, and the lack of a required field."""
        problems = self.problems
        for key, field in self.items():
            if key not in _SUPPORTED_KEYS:
                reason = f", as {asked}" if (asked := unsupported(key)) else ""
                problems.add(f"{field.place}: {key[:40]} is not supported{reason}")
        with problems.noting():
            self.choice("TYPE", *_PLAIN_TYPES, *_MIXED_FLEET_TYPES)
        with problems.noting():
            self.choice("NODE_COORD_TYPE", "TWOD_COORDS", "NO_COORDS")
        for key in ("DIMENSION", "CAPACITY", "EDGE_WEIGHT_TYPE", "DEMAND_SECTION"):
            if key not in self and f"{key}_SECTION" not in self:
                problems.add(f"{self.source}: {key} is missing")
        problems.stop_if_any()

    def node(self, number: Excerpt) -> int:
        """Find the node that has this number in the file."""
        if (value := number.number("the node")) not in self.node_of:
            number.refuse(f"node {number.text} does not fit DIMENSION {self.size}")
        return self.node_of[value]

    def section(self, key: str, width: int) -> Floats:
        """Read `width` values for each node. A faulty or missing row is noted, and becomes NaN."""
        section = self[key]
        values = np.full((self.size, width), np.nan)
        are_coordinates = key in POSITION_SECTIONS
        are_orders = key in ("DEMAND_SECTION", "SERVICE_TIME_SECTION")
        places = {}  # by node

        def value(word: Excerpt) -> float:
            if are_orders and "NUM_DAYS" in self and word.number(key, signed=True) == _NO_ORDER:
                return 0
            return word.number(key, signed=are_coordinates)

        for row in section.rows:
            with self.problems.noting():
                number, *words = row.words()
                if (node := self.node(number)) in places:
                    row.refuse(f"node {number.text} appears twice in {key}")
                places[node] = row.place
                rest = " ".join(word.text for word in words[width:])
                if are_coordinates and rest[:1].isalpha():
                    self.place_names.append(rest)
                elif len(words) != width:
                    row.refuse(f"{key} needs {width + 1} numbers a row, found {row.text[:60]!r}")
                values[node] = list(map(value, words[:width]))
        if self.depot_position and 0 not in places and key != "TIME_WINDOW_SECTION":
            values[0] = 0
            places[0] = section.place
        if missing := [str(number) for number, node in self.node_of.items() if node not in places]:
            listed = ", ".join(missing[:10]) + (" and more" if missing[10:] else "")
            self.problems.add(f"{section.place}: {key} has no row for node {listed}")
        if are_orders and any(values[0] > 0):
            self.problems.add(f"{section.place}: {key} must give the depot 0")
        # Record each row's place for later messages: by day for a demand, and otherwise under None.
        for day in range(self.days) if key == "DEMAND_SECTION" else [None]:
            self.origins |= {(node, day): place for node, place in places.items()}
        return values


def _numbers_with_gaps(with_position: list[str], with_demand: list[str], count: int) -> list[int]:
    """Return the numbers of the coordinates' rows if they name all nodes, but not consecutively."""
    are_whole = all(re.fullmatch("[0-9]{1,15}", word) for word in with_position)
    if are_whole and set(with_position) == set(with_demand):
        numbers = list(dict.fromkeys(map(int, with_position)))
        if len(numbers) == count and max(numbers) - min(*numbers, 1) >= count:
            return numbers
    return []
