"""The vehicles of a VRPLIB file, in PyVRP's dialect: capacities, shifts and allowed clients."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from convrptw.errors import InputError
from convrptw.formats.benchmarks.vrplib_layout import Entry
from convrptw.formats.limits import MAX_DRIVERS, MAX_KINDS, require_within
from convrptw.formats.text import plain_number
from convrptw.model.instance import Flags
from convrptw.model.labels import count_label
from convrptw.model.roster import Driver

SHIFT = "VEHICLES_MAX_DURATION"
_CAPACITIES, _SHIFTS = "CAPACITY_SECTION", "VEHICLES_MAX_DURATION_SECTION"
ALLOWED_CLIENTS, _DEPOTS = "VEHICLES_ALLOWED_CLIENTS_SECTION", "VEHICLES_DEPOT_SECTION"
FLEET_FIELDS = (SHIFT, _CAPACITIES, _SHIFTS, ALLOWED_CLIENTS, _DEPOTS)

_Row = tuple[str, list[float]]  # a place and its values


@dataclass(frozen=True)
class Fleet:
    capacity: tuple[float, ...]
    max_duration: float
    drivers: tuple[Driver, ...] = ()
    allowed: Flags | None = None

    @property
    def has_shifts(self) -> bool:
        return self.max_duration < math.inf or any(one.max_duration for one in self.drivers)


def read_fleet(
    entries: Mapping[str, Entry], nodes: Mapping[float, int], vehicles: int | None
) -> Fleet:
    """`nodes` has ours for each number in the file. Vehicles keep their numbers as their ids."""
    capacity = _limits(entries, "CAPACITY") if "CAPACITY" in entries else ()
    [shift] = _limits(entries, SHIFT, 1) if SHIFT in entries else [math.inf]
    sections = {key: entries[key] for key in FLEET_FIELDS[1:] if key in entries}
    size = vehicles or max((len(section.rows) for section in sections.values()), default=0)
    rows = {key: _by_vehicle(key, section, size) for key, section in sections.items()}
    for place, depots in rows.pop(_DEPOTS, ()):
        if [nodes.get(number) for number in depots] != [0]:
            raise InputError(f"{place}: several depots are not supported")
    if not rows:
        return Fleet(capacity, shift)

    kinds = len(capacity or rows[_CAPACITIES][0][1]) or 1
    drivers = tuple(
        Driver(
            id=str(k + 1),
            capacity=_positive(*rows[_CAPACITIES][k], kinds) if _CAPACITIES in rows else (),
            max_duration=_positive(*rows[_SHIFTS][k], 1)[0] if _SHIFTS in rows else None,
        )
        for k in range(size)
    )
    allowed = np.full((len(nodes), size), ALLOWED_CLIENTS not in rows)
    allowed[0] = True
    for k, (place, clients) in enumerate(rows.get(ALLOWED_CLIENTS, ())):
        for number in clients:
            if number not in nodes:
                raise InputError(f"{place}: node {number:g} does not fit DIMENSION {len(nodes)}")
            allowed[nodes[number], k] = True
    return Fleet(capacity or (math.inf,) * kinds, shift, drivers, allowed)


def _limits(entries: Mapping[str, Entry], key: str, count: int = 0) -> tuple[float, ...]:
    place, words = entries[key].place, entries[key].value.split() or [""]
    values = [plain_number(place, word, key) for word in words]
    return _positive(place, values, count or len(values), key)


def _positive(place: str, values: list[float], count: int, key: str = "it") -> tuple[float, ...]:
    require_within(place, count, MAX_KINDS, "kinds of load")
    if len(values) != count:
        raise InputError(f"{place}: expected {count_label(count, 'limit')}, found {len(values)}")
    if not any(values):
        raise InputError(f"{place}: {key} must be above 0")
    return tuple(values)


def _by_vehicle(key: str, section: Entry, size: int) -> list[_Row]:
    require_within(section.place, size, MAX_DRIVERS, "vehicles")
    found: dict[float, _Row] = {}
    for place, line in section.rows:
        number, *values = (plain_number(place, word, key) for word in line.split())
        found[number] = place, values
    if not size or len(section.rows) != size or set(found) != set(range(1, size + 1)):
        raise InputError(f"{section.place}: {key} needs one row for each vehicle from 1 to {size}")
    return [found[number] for number in range(1, size + 1)]
