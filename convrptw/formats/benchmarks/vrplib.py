"""VRPLIB instances, and the multi-day ConVRP files of Groër, Golden and Wasil that extend them."""

import logging
import math
import re
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from convrptw.errors import InputError
from convrptw.formats.benchmarks.foreign import unsupported
from convrptw.formats.benchmarks.vrplib_fleet import (
    ALLOWED_CLIENTS,
    FLEET_FIELDS,
    SHIFT,
    read_fleet,
)
from convrptw.formats.benchmarks.vrplib_layout import entries
from convrptw.formats.horizon import open_horizon
from convrptw.formats.limits import MAX_CUSTOMERS, MAX_DAYS, require_within
from convrptw.formats.narrowing import narrowed
from convrptw.formats.problems import Problems
from convrptw.formats.remarks import name_unused_lines
from convrptw.formats.tables.words import quoted
from convrptw.formats.text import plain_number
from convrptw.model.instance import Floats, Instance
from convrptw.model.travel import euclidean_times

_log = logging.getLogger(__name__)

_HONOURED = {
    *("NAME", "COMMENT", "TYPE", "DIMENSION", "NUM_DAYS", "CAPACITY", "VEHICLES", "DISTANCE"),
    *("SERVICE_TIME", "EDGE_WEIGHT_TYPE", "EDGE_WEIGHT_FORMAT", "NODE_COORD_TYPE"),
    *("DISPLAY_DATA_TYPE", "DISPLAY_DATA_SECTION", "NODE_COORD_SECTION", "DEMAND_SECTION"),
    *("SERVICE_TIME_SECTION", "TIME_WINDOW_SECTION", "EDGE_WEIGHT_SECTION", "DEPOT_SECTION"),
    *("SCALE", *FLEET_FIELDS),
}
_TYPES = (
    *("CVRP", "CVRPTW", "VRPTW", "VRP", "ACVRP", "DCVRP", "CONVRP", "CONVRPTW"),
    *("HFVRP", "HVRP", "HFVRPTW", "SDVRPTW"),  # mixed fleets, and site-dependent ones
)
_TRIANGLES: dict[str, Any] = {  # a column of one triangle is a row of the other
    "LOWER_ROW": partial(np.tril_indices, k=-1),
    "UPPER_COL": partial(np.tril_indices, k=-1),
    "UPPER_ROW": partial(np.triu_indices, k=1),
    "LOWER_COL": partial(np.triu_indices, k=1),
    "LOWER_DIAG_ROW": np.tril_indices,
    "UPPER_DIAG_COL": np.tril_indices,
    "UPPER_DIAG_ROW": np.triu_indices,
    "LOWER_DIAG_COL": np.triu_indices,
}
_SCALED: dict[str, Callable[[Floats], Floats]] = {
    "EUC_2D": lambda distance: np.floor(distance + 0.5),
    "FLOOR_2D": np.floor,
    "CEIL_2D": np.ceil,
}
_SCALED_WORDS = {"EUC_2D": "rounded", "FLOOR_2D": "rounded down", "CEIL_2D": "rounded up"}
# These families say EUC_2D, but publish unrounded results. Their names are like CMT6 and Tai75a.
_UNROUNDED_FAMILIES = {"cmt": "CMT", "golden": "Golden", "li": "Li", "tai": "Taillard"}
_FAMILY_MEMBER = re.compile(r"([a-z]+)[ _-]?\d+[a-d]?(\.vrp)?")
_NAMED_ROUNDINGS = {("EUC_2D", 1): "nearest", ("FLOOR_2D", 10): "dimacs"}  # by type and SCALE
_COARSE_BELOW = {"nearest": 5, "dimacs": 0.5}  # a median trip of five steps of the rounding
_NO_ORDER = -1


def parse_vrplib(text: str, source: str, rounding: str | None = None) -> Instance:
    """Customers are numbered from 1 without the depot, as VRPLIB's solution files number them."""
    return _File(text, source).instance(rounding)


class _File:
    def __init__(self, text: str, source: str) -> None:
        self.source, self.entries, self.problems = source, entries(text, source), Problems()
        for key, entry in self.entries.items():
            if key not in _HONOURED:
                reason = f", as {asked}" if (asked := unsupported(key)) else ""
                self.problems.add(f"{entry.place}: {key[:40]} is not supported{reason}")
        for key, choices in (("TYPE", _TYPES), ("NODE_COORD_TYPE", ("TWOD_COORDS", "NO_COORDS"))):
            with self.problems.noting():
                self._choice(key, choices)
        for key in ("DIMENSION", "CAPACITY", "EDGE_WEIGHT_TYPE", "DEMAND_SECTION"):
            if key not in self.entries and f"{key}_SECTION" not in self.entries:
                self.problems.add(f"{source}: {key} is missing")
        self.problems.stop_if_any()

        self.name = self.entries["NAME"].value if "NAME" in self.entries else ""
        self.nodes, self.days = self._count("DIMENSION"), self._count("NUM_DAYS")
        require_within(source, self.nodes - 1, MAX_CUSTOMERS, "customers")
        require_within(source, self.days, MAX_DAYS, "days")
        if self.nodes < 2:
            raise InputError(f"{source}: DIMENSION must count the depot and at least one customer")
        self.origins: dict[tuple[int, int | None], str] = {}
        self.depot_point: list[float] = []  # given only where the depot stands apart
        self.own_numbers = self._own_numbers()
        self.numbers = self._node_numbers()
        self.place_names: list[str] = []

    def instance(self, rounding: str | None) -> Instance:
        coordinates = self._coordinates()
        travel, rounding = self._travel(coordinates, rounding)
        vehicles = self._count("VEHICLES") if "VEHICLES" in self.entries else None
        fleet = read_fleet(self.entries, self.numbers, vehicles)
        demand, service = self._demand(len(fleet.capacity)), self._service()
        ready, due = self._windows(travel, service)
        instance = Instance(
            # The ConVRP files share a few NAMEs, so only their file names tell them apart.
            name=self.name
            if self.name and "NUM_DAYS" not in self.entries
            else Path(self.source).stem,
            ids=tuple(
                f"{n:.0f}" for n in (self.numbers if self.own_numbers else range(self.nodes))
            )[1:],
            capacity=fleet.capacity,
            demand=demand,
            service=service,
            ready=ready,
            due=due,
            travel=travel,
            coordinates=coordinates,
            rounding=rounding,
            max_vehicles=None if fleet.drivers else vehicles,
            origins=self.origins,
            schedule="flexible" if fleet.has_shifts else "earliest",  # as PyVRP times a shift
            max_duration=fleet.max_duration,
            drivers=fleet.drivers,
            allowed=fleet.allowed,
        )
        instance = narrowed(instance)
        self.problems.stop_if_any(instance)
        if self.place_names:
            _log.info("%s: names not used: %s", self.source, quoted(self.place_names, most=3))
        if not self.own_numbers and list(self.numbers) != list(range(self.nodes)):
            _log.info("Customers count from 1 without the depot, as in VRPLIB's solution files")
        return instance

    def _choice(self, key: str, choices: tuple[str, ...]) -> str:
        """The entry's value, or else the first choice."""
        entry = self.entries.get(key)
        if entry and entry.value.upper() not in choices:
            raise InputError(
                f"{entry.place}: {key} {entry.value[:40]!r} is not supported; "
                f"use {', '.join(choices)}"
            )
        return entry.value.upper() if entry else choices[0]

    def _positive(self, key: str) -> float:
        entry = self.entries[key]
        if (value := plain_number(entry.place, entry.value, key)) == 0:
            raise InputError(f"{entry.place}: {key} must be above 0")
        return value

    def _count(self, key: str) -> int:
        value = self._positive(key) if key in self.entries else 1.0
        if not value.is_integer():
            raise InputError(f"{self.entries[key].place}: {key} must be a whole number")
        return int(value)

    def _own_numbers(self) -> list[int]:
        """The nodes' numbers in the file's order, if they have gaps, as OptaPlanner's do."""
        sections = (self.entries.get(key) for key in ("NODE_COORD_SECTION", "DEMAND_SECTION"))
        placed, ordering = (
            [line.split()[0] for _, line in section.rows] if section else [] for section in sections
        )
        whole = all(re.fullmatch("[0-9]{1,15}", word) for word in placed)
        numbers = list(map(int, placed)) if whole and set(placed) == set(ordering) else []
        has_gaps = (
            len(set(numbers)) == self.nodes and max(numbers) - min(min(numbers), 1) >= self.nodes
        )
        return numbers if has_gaps else []

    def _node_numbers(self) -> dict[float, int]:
        """Our node for each number in the file."""
        key, demands = "DEPOT_SECTION", self.entries["DEMAND_SECTION"].rows
        first = 0 if any(line.split()[0] == "0" for _, line in demands) else 1
        self.in_file_order = known = self.own_numbers or list(range(first, first + self.nodes))
        depot = known[0]
        if section := self.entries.get(key):
            words = [(place, word) for place, line in section.rows for word in line.split()]
            values = [plain_number(*word, key, signed=True) for word in words]
            is_pair = values[2:] == [-1] or (len(values) == 2 and values[1] != -1)
            if is_pair and len(demands) < self.nodes:
                self.depot_point = values[:2]
                self.in_file_order = list(range(self.nodes))
                return {number: number for number in self.in_file_order}
            if values[1:] not in ([], [-1]):
                raise InputError(f"{section.place}: {key} must name one depot, and end with -1")
            if not values or values[0] not in known:
                raise InputError(f"{section.place}: {key} names none of the nodes")
            depot = int(values[0])
        others = (number for number in known if number != depot)
        return {number: node for node, number in enumerate([depot, *others])}

    def _section(self, key: str, width: int, signed: bool = False) -> Floats:
        """One row of values per node. A depot that stands apart needs no row, and gets zeros."""
        section, values = self.entries[key], np.full((self.nodes, width), math.nan)
        places: dict[int, str] = {}
        for place, line in section.rows:
            with self.problems.noting():
                number, *words = line.split()
                node = self.numbers.get(plain_number(place, number, "the node"))
                if node is None:
                    raise InputError(f"{place}: node {number} does not fit DIMENSION {self.nodes}")
                if places.setdefault(node, place) != place:
                    raise InputError(f"{place}: node {number} appears twice in {key}")
                if signed and words[width:] and words[width][0].isalpha():
                    self.place_names.append(" ".join(words[width:]))
                    del words[width:]
                if len(words) != width:
                    raise InputError(
                        f"{place}: {key} needs {width + 1} numbers a row, found {line[:60]!r}"
                    )
                values[node] = [self._value(place, word, key, signed) for word in words]
        if self.depot_point and 0 not in places and key != "TIME_WINDOW_SECTION":
            values[0], places[0] = 0, section.place
        if missing := [str(number) for number, node in self.numbers.items() if node not in places]:
            listed = ", ".join(missing[:10]) + (" and more" if missing[10:] else "")
            self.problems.add(f"{section.place}: {key} has no row for node {listed}")
        days = range(self.days) if key == "DEMAND_SECTION" else [None]
        self.origins |= {(node, day): place for node, place in places.items() for day in days}
        return values

    def _value(self, place: str, word: str, key: str, signed: bool) -> float:
        daily = "NUM_DAYS" in self.entries and key != "TIME_WINDOW_SECTION" and not signed
        if daily and plain_number(place, word, key, signed=True) == _NO_ORDER:
            return 0.0
        return plain_number(place, word, key, signed)

    def _coordinates(self) -> Floats | None:
        keys = [
            key for key in ("NODE_COORD_SECTION", "DISPLAY_DATA_SECTION") if key in self.entries
        ]
        if not keys:
            return None
        name_unused_lines(self.source, keys[1:])
        coordinates = self._section(keys[0], 2, signed=True)
        if self.depot_point:
            coordinates[0] = self.depot_point
        return coordinates

    def _travel(self, points: Floats | None, rounding: str | None) -> tuple[Floats, str | None]:
        kind = self._choice("EDGE_WEIGHT_TYPE", (*_SCALED, "EXACT_2D", "FUNCTION", "EXPLICIT"))
        if kind not in _SCALED and (scale := self.entries.get("SCALE")):
            raise InputError(f"{scale.place}: SCALE is supported only with {', '.join(_SCALED)}")
        if (kind == "EXPLICIT") != ("EDGE_WEIGHT_SECTION" in self.entries):
            raise InputError(
                f"{self.source}: EDGE_WEIGHT_TYPE EXPLICIT and EDGE_WEIGHT_SECTION need each other"
            )
        if kind == "EXPLICIT":
            return self._matrix(), None
        self._choice("EDGE_WEIGHT_FORMAT", ("EUC_2D", "FUNCTION"))
        if points is None:
            raise InputError(f"{self.source}: NODE_COORD_SECTION is missing")
        if rounding := rounding or self._usual_rounding(kind):
            times = euclidean_times(points, rounding)
            if (
                rounding != "none"
                and (points % 1).any()
                and np.median(times) < _COARSE_BELOW[rounding]
            ):
                _log.warning("Rounding distorts such short trips; consider instance.rounding=none")
            return times, rounding
        steps = self._count("SCALE")
        _log.info("Distances are %s to steps of %g, by %s", _SCALED_WORDS[kind], 1 / steps, kind)
        return _SCALED[kind](euclidean_times(points, "none") * steps) / steps, None

    def _usual_rounding(self, kind: str) -> str | None:
        """That under which the family's best known results are published; None if we lack it."""
        if "SCALE" in self.entries or kind in ("FLOOR_2D", "CEIL_2D"):  # as LKH reads them
            return _NAMED_ROUNDINGS.get((kind, self._count("SCALE")))
        if kind != "EUC_2D" or "NUM_DAYS" in self.entries or self.own_numbers or self.place_names:
            return "none"
        if family := self._unrounded_family():
            _log.info("%s: the %s instances' published results are unrounded", self.source, family)
            return "none"
        return "dimacs" if "TIME_WINDOW_SECTION" in self.entries else "nearest"

    def _unrounded_family(self) -> str | None:
        if self._choice("TYPE", _TYPES) == "SDVRPTW":
            return "site-dependent"
        if "TIME_WINDOW_SECTION" in self.entries:
            return "site-dependent" if ALLOWED_CLIENTS in self.entries else None
        member = _FAMILY_MEMBER.fullmatch((self.name or Path(self.source).stem).lower())
        return _UNROUNDED_FAMILIES.get(member[1]) if member else None

    def _matrix(self) -> Floats:
        key, size = "EDGE_WEIGHT_SECTION", self.nodes
        layout = self._choice("EDGE_WEIGHT_FORMAT", ("FULL_MATRIX", *_TRIANGLES))
        section = self.entries[key]
        values = [plain_number(at, word, key) for at, line in section.rows for word in line.split()]
        cells = _TRIANGLES[layout](size) if layout in _TRIANGLES else None
        if len(values) != (needed := len(cells[0]) if cells else size**2):
            raise InputError(
                f"{section.place}: a {layout} of {size} nodes has {needed} numbers, "
                f"found {len(values)}"
            )
        matrix = np.zeros((size, size)) if cells else np.reshape(values, (size, size))
        if cells:
            matrix[cells] = matrix[cells[::-1]] = values
        np.fill_diagonal(matrix, 0)
        order = np.argsort([self.numbers[number] for number in self.in_file_order])
        return matrix[np.ix_(order, order)]

    def _demand(self, kinds: int) -> Floats:
        """By node, day and kind. A row has its days, or else its kinds of load."""
        if kinds > 1 and self.days > 1:
            raise InputError(f"{self.source}: several kinds of load need a single day")
        amounts = self._customers_only("DEMAND_SECTION", self.days * kinds)
        return amounts.reshape(self.nodes, self.days, kinds)

    def _service(self) -> Floats:
        service = np.zeros((self.nodes, self.days))
        common, section = map(self.entries.get, ("SERVICE_TIME", "SERVICE_TIME_SECTION"))
        if common and section:
            raise InputError(f"{common.place}: give SERVICE_TIME or its section, not both")
        if common:
            service[1:] = plain_number(common.place, common.value, "SERVICE_TIME")
        elif section:
            once = all(len(line.split()) == 2 for _, line in section.rows)
            service[:] = self._customers_only("SERVICE_TIME_SECTION", 1 if once else self.days)
        return service

    def _customers_only(self, key: str, width: int) -> Floats:
        values = self._section(key, width)
        if (values[0] > 0).any():
            self.problems.add(f"{self.entries[key].place}: {key} must give the depot 0")
        return values

    def _windows(self, travel: Floats, service: Floats) -> tuple[Floats, Floats]:
        limit = self.entries.get("DISTANCE")
        if "TIME_WINDOW_SECTION" in self.entries:
            if limit:  # LKH counts travel and service against it, but no waiting
                raise InputError(
                    f"{limit.place}: DISTANCE beside time windows is not supported; "
                    f"{SHIFT} limits a shift, waiting included"
                )
            ready, due = self._section("TIME_WINDOW_SECTION", 2).T.copy()
            return ready, due
        ready = np.zeros(self.nodes)
        if limit:
            return ready, np.full(self.nodes, self._positive("DISTANCE"))
        return ready, np.full(self.nodes, open_horizon(travel, service.max(axis=1), ready))
