"""Reads VRPLIB instances, and the multi-day ConVRP files of Groër, Golden and Wasil.

ConVRP files extend VRPLIB with NUM_DAYS, and have a demand for each day. This module has the
outline. `vrplib_file.py` splits the text into fields, and `vrplib_nodes.py` checks their keys
and reads the nodes' rows. Two further `vrplib_` modules read the travel times and the vehicles.

An `InstanceFile` maps each key to its field, and gives an empty field for a missing key. `section`
reads so many values for each node, and notes faults in `problems`, which `finished` raises
together. `refuse` raises at once. `node_of` maps the file's numbers to nodes, and `size` counts the
depot too.
"""

from pathlib import Path

import numpy as np

from convrptw.formats import log
from convrptw.formats.assembling import finished, open_horizon
from convrptw.formats.benchmarks.excerpts import name_unused_lines
from convrptw.formats.benchmarks.vrplib_fleet import read_fleet
from convrptw.formats.benchmarks.vrplib_nodes import POSITION_SECTIONS, InstanceFile
from convrptw.formats.benchmarks.vrplib_travel import read_travel
from convrptw.formats.tables.cells.words import quoted
from convrptw.model.instance import Floats, Instance


def parse_vrplib(text: str, source: str, rounding: str | None = None) -> Instance:
    """Read a file's text. `source` names it in messages, and `rounding` replaces the default.

    The customers' ids count from 1 without the depot, as they do in VRPLIB's solution files.
    """
    file = InstanceFile(text, source)
    coordinates = _coordinates(file)
    travel, rounding = read_travel(file, coordinates, rounding)
    fleet = read_fleet(file)
    kinds = len(fleet["capacity"])
    if kinds > 1 and file.days > 1:  # a row of demands has either its days or its kinds of load
        file.refuse("several kinds of load need a single day")
    demand = file.section("DEMAND_SECTION", file.days * kinds)
    service = _service(file)
    ready, due = _windows(file, travel, service)
    # The ConVRP files share a few NAMEs, so only their file names tell them apart.
    stated_name = "" if "NUM_DAYS" in file else file["NAME"].text
    # A file whose numbers have gaps keeps them as the ids.
    ids = list(file.node_of if file.has_own_numbers else range(file.size))
    draft = Instance(
        name=stated_name or Path(source).stem,
        ids=tuple(map(str, ids[1:])),
        demand=demand.reshape(-1, file.days, kinds),
        service=service,
        ready=ready,
        due=due,
        travel=travel,
        coordinates=coordinates,
        rounding=rounding,
        origins=file.origins,
        **fleet,
    )
    instance = finished(draft, file.problems)
    # These are texts that follow the coordinates in their rows.
    if file.place_names:
        log.info("%s: names not used: %s", source, quoted(file.place_names, most=3))
    if ids != list(file.node_of):
        log.info("Customers count from 1 without the depot, as in VRPLIB's solution files")
    return instance


def _coordinates(file: InstanceFile) -> Floats | None:
    keys = [key for key in POSITION_SECTIONS if key in file]
    if not keys:
        return None
    name_unused_lines(file.source, keys[1:])
    coordinates = file.section(keys[0], 2)
    # ConVRP files give the depot's x and y in DEPOT_SECTION.
    if file.depot_position:
        coordinates[0] = file.depot_position
    return coordinates


def _service(file: InstanceFile) -> Floats:
    """Read the service times by node and day. A file gives one for all, per node, or per day."""
    service = np.zeros((file.size, file.days))
    section = file.get("SERVICE_TIME_SECTION")
    if common := file.get("SERVICE_TIME"):
        if section:
            common.refuse("give SERVICE_TIME or its section, not both")
        service[1:] = common.number("SERVICE_TIME")
    elif section:
        # A row of two words is a node's number and one time for all days.
        is_by_day = any(len(row.words()) != 2 for row in section.rows)
        service[:] = file.section("SERVICE_TIME_SECTION", file.days if is_by_day else 1)
    return service


def _windows(file: InstanceFile, travel: Floats, service: Floats) -> Floats:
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
        return file.section("TIME_WINDOW_SECTION", 2).T
    windows = np.zeros((2, file.size))
    if day_length:
        windows[1] = day_length.positive("DISTANCE")
    else:
        # Without DISTANCE, the day is made long enough for any route.
        windows[1] = open_horizon(travel, service.max(axis=1), windows[0])
    return windows
