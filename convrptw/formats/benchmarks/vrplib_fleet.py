"""Reads the vehicles of a VRPLIB file, with PyVRP's fields for shifts and for mixed fleets.

A section with a row for each vehicle makes a roster, whose drivers have the ids 1, 2, ...

`file.node_of` and `file.node` give the node for one of the file's numbers, and `file.size` counts
the nodes. `refuse` raises an error that names the line.
"""

import math

import numpy as np

from convrptw.formats.benchmarks.excerpts import Excerpt, Excerpts
from convrptw.formats.benchmarks.vrplib_nodes import VEHICLE_SECTIONS, InstanceFile
from convrptw.formats.limits import MAX_DRIVERS, MAX_KINDS, require_within
from convrptw.model.labels import count_label
from convrptw.model.roster import ByKind, Driver
from convrptw.model.rules import Keywords


def read_fleet(file: InstanceFile) -> Keywords:
    """Return the keywords of `Instance` that concern the vehicles. They always hold `capacity`."""
    vehicles = file.count("VEHICLES", default=0)
    capacity = _limits(file["CAPACITY"], field="CAPACITY") if "CAPACITY" in file else ()
    fleet: Keywords = {"capacity": capacity}
    if shift := file.get("VEHICLES_MAX_DURATION"):
        [fleet["max_duration"]] = _limits(shift, 1, "VEHICLES_MAX_DURATION")
    size = vehicles or max(len(file[key].rows) for key in VEHICLE_SECTIONS)
    capacities, shifts, clients, depots = (_by_vehicle(file, key, size) for key in VEHICLE_SECTIONS)
    if shift or shifts:
        fleet["schedule"] = "flexible"  # PyVRP times a shift from the best departure
    for row in depots:
        if list(map(file.node_of.get, row.numbers("the depot"))) != [0]:
            row.refuse("several depots are not supported")
    if not (capacities or shifts or clients):
        return fleet | {"max_vehicles": vehicles or None}

    kinds = len(capacity or capacities[0].words()) or 1
    drivers = tuple(
        Driver(
            id=str(k + 1),
            capacity=_limits(capacities[k], kinds) if capacities else (),
            max_duration=_limits(shifts[k], 1)[0] if shifts else None,
        )
        for k in range(size)
    )
    # By node and driver: all are allowed, unless a section lists each vehicle's customers.
    allowed = np.full((file.size, size), not clients)
    allowed[0] = True
    for k, row in enumerate(clients):
        allowed[list(map(file.node, row.words())), k] = True
    capacity = capacity or (math.inf,) * kinds
    return fleet | {"capacity": capacity, "drivers": drivers, "allowed": allowed}


def _limits(line: Excerpt, count: int = 0, field: str = "it") -> ByKind:
    """Read limits that are not all 0, such as a capacity for each kind of load.

    There must be `count` of them, unless that is 0. `field` is what messages call the line.
    """
    values = line.numbers(field)
    count = count or len(values)
    require_within(line.place, count, MAX_KINDS, "kinds of load")
    if len(values) != count:
        line.refuse(f"expected {count_label(count, 'limit')}, found {len(values)}")
    return tuple(values) if any(values) else line.refuse(f"{field} must be above 0")


def _by_vehicle(file: InstanceFile, key: str, size: int) -> Excerpts:
    """Sort a section's rows by vehicle, and cut off their numbers. An absent section has none."""
    if not (section := file.get(key)):
        return []
    require_within(section.place, size, MAX_DRIVERS, "vehicles")
    row_of = {row.numbers(key)[0]: row for row in section.rows}
    if not size or len(section.rows) != size or set(row_of) != set(range(1, size + 1)):
        section.refuse(f"{key} needs one row for each vehicle from 1 to {size}")
    return [Excerpt(row.place, " ".join(row.text.split()[1:])) for _, row in sorted(row_of.items())]
