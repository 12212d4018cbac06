"""Reads VRPLIB instances, and the multi-day ConVRP files of Groër, Golden and Wasil.

ConVRP files extend VRPLIB with NUM_DAYS, and have a demand for each day. This module has the
outline. `vrplib_file.py` splits the text into fields, from which the other `vrplib_` modules read
the nodes' rows, the travel times and the vehicles.
"""

import logging
from pathlib import Path

import numpy as np

from convrptw.formats.assembling import finished, open_horizon
from convrptw.formats.benchmarks.excerpts import name_unused_lines
from convrptw.formats.benchmarks.foreign import unsupported
from convrptw.formats.benchmarks.vrplib_file import VrplibFile
from convrptw.formats.benchmarks.vrplib_fleet import VEHICLE_SECTIONS, read_fleet
from convrptw.formats.benchmarks.vrplib_nodes import VrplibNodes
from convrptw.formats.benchmarks.vrplib_travel import read_travel
from convrptw.formats.limits import MAX_CUSTOMERS, MAX_DAYS, require_within
from convrptw.formats.problems import Problems
from convrptw.formats.tables.cells.words import quoted
from convrptw.model.instance import Floats, Instance

_log = logging.getLogger(__name__)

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
    "DISPLAY_DATA_SECTION",
    "NODE_COORD_SECTION",
    "DEMAND_SECTION",
    "SERVICE_TIME_SECTION",
    "TIME_WINDOW_SECTION",
    "EDGE_WEIGHT_SECTION",
    "DEPOT_SECTION",
    *VEHICLE_SECTIONS,
)
_PLAIN_TYPES = ("CVRP", "CVRPTW", "VRPTW", "VRP", "ACVRP", "DCVRP", "CONVRP", "CONVRPTW")
_MIXED_FLEET_TYPES = ("HFVRP", "HVRP", "HFVRPTW", "SDVRPTW")


def parse_vrplib(text: str, source: str, rounding: str | None = None) -> Instance:
    """Read a file's text. `source` names it in messages, and `rounding` replaces the default.

    The customers' ids count from 1 without the depot, as they do in VRPLIB's solution files.
    """
    file, problems = VrplibFile(text, source), Problems()
    _check_keys(file, problems)
    count, days = file.count("DIMENSION"), file.count("NUM_DAYS")
    require_within(source, count - 1, MAX_CUSTOMERS, "customers")
    require_within(source, days, MAX_DAYS, "days")
    if count < 2:
        file.refuse("DIMENSION must count the depot and at least one customer")

    nodes = VrplibNodes(file, count, days, problems)
    coordinates = _coordinates(file, nodes)
    travel, rounding = read_travel(file, nodes, coordinates, rounding)
    fleet = read_fleet(file, nodes)
    kinds = len(fleet["capacity"])
    if kinds > 1 and days > 1:  # a row of demands has either its days or its kinds of load
        file.refuse("several kinds of load need a single day")
    demand = nodes.customers_section("DEMAND_SECTION", days * kinds)
    service = _service(file, nodes)
    ready, due = _windows(file, nodes, travel, service)
    # The ConVRP files share a few NAMEs, so only their file names tell them apart.
    stated_name = "" if "NUM_DAYS" in file else file.text("NAME")
    ids = list(nodes.node_of if nodes.has_own_numbers else range(count))
    draft = Instance(
        name=stated_name or Path(source).stem,
        ids=tuple(map(str, ids[1:])),
        demand=demand.reshape(count, days, kinds),
        service=service,
        ready=ready,
        due=due,
        travel=travel,
        coordinates=coordinates,
        rounding=rounding,
        origins=nodes.origins,
        **fleet,
    )
    instance = finished(draft, problems)
    if nodes.place_names:
        _log.info("%s: names not used: %s", source, quoted(nodes.place_names, most=3))
    if ids != list(nodes.node_of):
        _log.info("Customers count from 1 without the depot, as in VRPLIB's solution files")
    return instance


def _check_keys(file: VrplibFile, problems: Problems) -> None:
    """Refuse a file that has a field or a type that is not supported, or lacks a required field."""
    for key, field in file.items():
        if key not in _SUPPORTED_KEYS:
            reason = f", as {asked}" if (asked := unsupported(key)) else ""
            problems.add(f"{field.place}: {key[:40]} is not supported{reason}")
    with problems.noting():
        file.choice("TYPE", *_PLAIN_TYPES, *_MIXED_FLEET_TYPES)
    with problems.noting():
        file.choice("NODE_COORD_TYPE", "TWOD_COORDS", "NO_COORDS")
    for key in ("DIMENSION", "CAPACITY", "EDGE_WEIGHT_TYPE", "DEMAND_SECTION"):
        if key not in file and f"{key}_SECTION" not in file:
            problems.add(f"{file.source}: {key} is missing")
    problems.stop_if_any()


def _coordinates(file: VrplibFile, nodes: VrplibNodes) -> Floats | None:
    keys = [key for key in ("NODE_COORD_SECTION", "DISPLAY_DATA_SECTION") if key in file]
    if not keys:
        return None
    name_unused_lines(file.source, keys[1:])
    coordinates = nodes.section(keys[0], 2, are_coordinates=True)
    if nodes.depot_position:
        coordinates[0] = nodes.depot_position
    return coordinates


def _service(file: VrplibFile, nodes: VrplibNodes) -> Floats:
    """Read the service times by node and day. A file gives one for all, per node, or per day."""
    service = np.zeros((nodes.count, nodes.days))
    common, section = file.get("SERVICE_TIME"), file.get("SERVICE_TIME_SECTION")
    if common and section:
        common.refuse("give SERVICE_TIME or its section, not both")
    if common:
        service[1:] = common.number("SERVICE_TIME")
    elif section:
        is_by_day = any(len(row.words()) != 2 for row in section.rows)
        service[:] = nodes.customers_section("SERVICE_TIME_SECTION", nodes.days if is_by_day else 1)
    return service


def _windows(file: VrplibFile, nodes: VrplibNodes, travel: Floats, service: Floats) -> Floats:
    """Read the nodes' opening times, and in a second row their closing times.

    In a file without windows all nodes are open for the whole day, whose length is DISTANCE.
    """
    day_length = file.get("DISTANCE")
    if "TIME_WINDOW_SECTION" in file:
        if day_length:  # LKH counts travel and service against it, but no waiting
            day_length.refuse(
                "DISTANCE beside time windows is not supported; "
                "VEHICLES_MAX_DURATION limits a shift, waiting included"
            )
        return nodes.section("TIME_WINDOW_SECTION", 2).T
    windows = np.zeros((2, nodes.count))
    if day_length:
        windows[1] = day_length.positive("DISTANCE")
    else:
        windows[1] = open_horizon(travel, service.max(axis=1), windows[0])
    return windows
