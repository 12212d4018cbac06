"""Reads the sections of a VRPLIB file that have a row for each node.

A row starts with the file's *number* for a node. Any number may be the depot's. In an `Instance`
the depot is *node* 0, and the customers follow in the order of their numbers.
"""

import re

import numpy as np

from convrptw.formats.benchmarks.excerpts import Excerpt
from convrptw.formats.benchmarks.vrplib_file import VrplibFile
from convrptw.formats.problems import Problems
from convrptw.model.instance import Floats

_NO_ORDER = -1  # in place of a day's demand or service time, in a ConVRP file


class VrplibNodes:
    """The numbering of a file's nodes, by which its sections are read.

    Attributes:
        node_of: The node for each of the file's numbers, in the order of the nodes.
        file_order: For each node, its row in the file's matrix of travel times.
        has_own_numbers: Whether the numbers have gaps, as OptaPlanner's do. They are then the ids.
        depot_position: x and y, where DEPOT_SECTION gives them in place of a number, as in ConVRP
            files. The depot then needs no rows. Otherwise it is empty.
        place_names: The texts that were found after the coordinates.
        origins: `Instance.origins`, for the sections that have been read.
    """

    def __init__(self, file: VrplibFile, count: int, days: int, problems: Problems) -> None:
        self.file, self.count, self.days, self.problems = file, count, days, problems
        self.depot_position: list[float] = []
        self.place_names: list[str] = []
        self.origins: dict[tuple[int, int | None], str] = {}

        with_position, with_demand = (
            [row.text.split()[0] for row in file.rows(key)]
            for key in ("NODE_COORD_SECTION", "DEMAND_SECTION")
        )
        own_numbers = _numbers_with_gaps(with_position, with_demand, count)
        first = 0 if "0" in with_demand else 1
        numbers = own_numbers or range(first, first + count)
        depot: float = numbers[0]
        if section := file.get("DEPOT_SECTION"):
            words = (word for row in section.rows for word in row.words())
            values = [word.number("DEPOT_SECTION", signed=True) for word in words]
            is_position = values[2:] == [-1] or (len(values) == 2 and values[1] != -1)
            if is_position and len(with_demand) < count:
                self.depot_position, numbers, depot = values[:2], range(count), 0
            elif values[1:] not in ([], [-1]):
                section.refuse("DEPOT_SECTION must name one depot, and end with -1")
            elif not values or (depot := values[0]) not in numbers:
                section.refuse("DEPOT_SECTION names none of the nodes")
        self.has_own_numbers = bool(own_numbers)
        self.file_order = sorted(range(count), key=lambda row: numbers[row] != depot)
        self.node_of: dict[float, int] = {
            numbers[row]: node for node, row in enumerate(self.file_order)
        }

    def node(self, number: Excerpt) -> int:
        """Find the node that has this number in the file."""
        if (value := number.number("the node")) not in self.node_of:
            number.refuse(f"node {number.text} does not fit DIMENSION {self.count}")
        return self.node_of[value]

    def section(self, key: str, width: int, are_coordinates: bool = False) -> Floats:
        """Read `width` values for each node. A faulty or missing row is noted, and becomes NaN."""
        section, values = self.file[key], np.full((self.count, width), np.nan)
        is_window = key == "TIME_WINDOW_SECTION"
        is_daily = "NUM_DAYS" in self.file and not (is_window or are_coordinates)
        places: dict[int, str] = {}  # by node

        def value(word: Excerpt) -> float:
            if is_daily and word.number(key, signed=True) == _NO_ORDER:
                return 0
            return word.number(key, signed=are_coordinates)

        for row in section.rows:
            with self.problems.noting():
                number, *words = row.words()
                if (node := self.node(number)) in places:
                    row.refuse(f"node {number.text} appears twice in {key}")
                places[node] = row.place
                if are_coordinates and words[width:] and words[width].text[0].isalpha():
                    self.place_names.append(" ".join(word.text for word in words[width:]))
                elif len(words) != width:
                    row.refuse(f"{key} needs {width + 1} numbers a row, found {row.text[:60]!r}")
                values[node] = list(map(value, words[:width]))
        if self.depot_position and 0 not in places and not is_window:
            values[0], places[0] = 0, section.place
        if missing := [str(number) for number, node in self.node_of.items() if node not in places]:
            listed = ", ".join(missing[:10]) + (" and more" if missing[10:] else "")
            self.problems.add(f"{section.place}: {key} has no row for node {listed}")
        for day in range(self.days) if key == "DEMAND_SECTION" else [None]:
            self.origins |= {(node, day): place for node, place in places.items()}
        return values

    def customers_section(self, key: str, width: int) -> Floats:
        """Read a section in which the depot must have only zeros."""
        values = self.section(key, width)
        if (values[0] > 0).any():
            self.problems.add(f"{self.file[key].place}: {key} must give the depot 0")
        return values


def _numbers_with_gaps(with_position: list[str], with_demand: list[str], count: int) -> list[int]:
    """Return the numbers of the coordinates' rows if they name all nodes, but not consecutively."""
    are_whole = all(re.fullmatch("[0-9]{1,15}", word) for word in with_position)
    if are_whole and set(with_position) == set(with_demand):
        numbers = list(dict.fromkeys(map(int, with_position)))
        if len(numbers) == count and max(numbers) - min(*numbers, 1) >= count:
            return numbers
    return []
