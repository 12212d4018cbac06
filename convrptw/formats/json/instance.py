"""Reads an instance from a JSON file.

This module checks the file's layout and version, and reads positions, travel times and distances.
`instance_fields.py` reads the rest. In both, `top` is the file's outermost object, and `nodes` are
the objects of the depot and of each customer.

On a `JsonValue`, `refuse` and `expected` raise an error that names the value's place in the file.
Within `problems.noting` or `problems.number`, such an error is only noted, and `stop_if_any` or
`finished` raises them all together. `among` picks the values of those keys that an object has.
`Keywords` are arguments for `Instance`, and a *beeline* is travel as the crow flies.
"""

import math
import re
from pathlib import Path

import numpy as np

from convrptw.formats import log
from convrptw.formats.assembling import finished
from convrptw.formats.json.document import INSTANCE_FORMATS, parse_document
from convrptw.formats.json.instance_fields import instance_fields, node_matrix
from convrptw.formats.json.values import JsonFields, JsonValue, NodeObjects
from convrptw.formats.limits import MAX_CUSTOMERS, MAX_DAYS, require_within
from convrptw.model.instance import Floats, Instance
from convrptw.model.rules import SETTINGS, Keywords
from convrptw.model.travel import ROUNDINGS, Beeline, euclidean_times, local_km

_OPTIONAL_KEYS = (
    "capacity",
    "name",
    "rounding",
    "travel_time",
    "max_vehicles",
    "day_names",
    "clock_times",
)
# Version 1 has none of these keys, and version 2 has all but those of version 3.
_LATER_KEYS = (*SETTINGS, "drivers", "load_names", "distance", "speed", "beeline")
_LATER_NODE_KEYS = ("drivers", "details", "latitude", "longitude", "max_drivers", "patterns")
_KEYS_OF_VERSION_3 = ("max_drivers_per_customer", "max_drivers", "patterns")
_LISTS_OF_VERSION_2 = {  # what a list means where version 1 has a single number
    "capacity": "a capacity for each kind of load",
    "ready": "a window for each day",
    "due": "a window for each day",
}
_ANY_ROUNDING = f"one of {', '.join(ROUNDINGS)}"


def parse_instance(text: str, source: str, rounding: str | None = None) -> Instance:
    """Read a file's text. `source` names it in messages, and `rounding` replaces its own."""
    # The size is first looked up in the text, since parsing an oversized file would take long.
    require_within(source, text.count('"demand":'), MAX_CUSTOMERS, "customers")
    if stated_days := re.search(r'"days"\s*:\s*(\d{1,30})', text):
        require_within(source, int(stated_days[1]), MAX_DAYS, "days")
    document = parse_document(text, source, *INSTANCE_FORMATS)
    top = document.fields(("format", "days", "depot", "customers"), _OPTIONAL_KEYS + _LATER_KEYS)
    days = top["days"].count()
    require_within(source, days, MAX_DAYS, "days")
    nodes = _nodes(top)
    version = INSTANCE_FORMATS.index(top["format"].raw) + 1
    for members in (top, *nodes):
        if version < 3:
            members.refuse_any(*_KEYS_OF_VERSION_3, needing=INSTANCE_FORMATS[2])
        if version < 2:
            _refuse_version_2(members)
    if not top.among("capacity", "drivers"):
        document.refuse("the key 'capacity' is missing")

    fields = instance_fields(top, nodes, range(1, days + 1))
    fields.setdefault("name", Path(source).stem)
    coordinates = _points(document, nodes, x=math.inf, y=math.inf)
    degrees = _points(document, nodes, latitude=90, longitude=180)
    if "beeline" in top:
        fields |= _travel_by_beeline(top, coordinates, degrees)
    else:
        fields |= _travel(top, coordinates, rounding)
    if coordinates is None and degrees is not None:  # pictures need a flat map
        coordinates = local_km(*degrees.T)
    instance = Instance(
        **fields,
        **_distance(top, len(nodes), has_degrees=degrees is not None),
        coordinates=coordinates,
        degrees=degrees,
        # For later messages, this is where each node stands in the file. None means on any day.
        origins={(node, None): f"{source}, {own.owner.place}" for node, own in enumerate(nodes)},
    )
    return finished(instance, document.problems)


def _nodes(top: JsonFields) -> NodeObjects:
    """Check the keys of the depot and of each customer, and return their objects in that order."""
    depot = top["depot"]
    customers = top["customers"]
    position = () if top.among("travel_time", "beeline") else ("x", "y")  # if travel needs it
    entries = customers.items() or customers.refuse("there must be at least one customer")
    require_within(customers.source, len(entries), MAX_CUSTOMERS, "customers")
    if depot.is_list and depot.raw[1:]:
        depot.refuse("expected an object: several depots are not supported")
    nodes = [depot.fields(("ready", "due", *position), ("x", "y", "latitude", "longitude"))]
    for entry in entries:
        with customers.problems.noting():
            required = ("id", "ready", "due", "service", "demand", *position)
            nodes.append(entry.fields(required, ("x", "y", *_LATER_NODE_KEYS)))
    customers.problems.stop_if_any()
    return nodes


def _refuse_version_2(members: JsonFields) -> None:
    """Refuse the first member of an object in a version 1 file that only version 2 allows."""
    members.refuse_any(*_LATER_KEYS, *_LATER_NODE_KEYS, needing=INSTANCE_FORMATS[1])
    needs = f'needs "format": "{INSTANCE_FORMATS[1]}"'
    for key, meaning in _LISTS_OF_VERSION_2.items():
        if key in members and members[key].is_list:
            members[key].refuse(f"{meaning} {needs}")
    # A day's demand is a list if it has several kinds of load. A list is always a visit, so `[0]`
    # is a *call*: a visit without load, where a plain 0 is no visit.
    if (demand := members.get("demand")) and demand.has_inner_list:
        demand.refuse(f"an amount for each kind of load, or a call without load, {needs}")


def _points(document: JsonValue, nodes: NodeObjects, **largest: float) -> Floats | None:
    """Read the nodes' positions on two axes, or return None unless every node has both.

    `largest` has the key of each axis, with the largest size of a value on it.
    """

    def position(value: JsonValue, axis: str) -> float:
        if abs(number := value.number(signed=True)) > largest[axis]:
            value.expected(f"at most {largest[axis]} degrees")
        return number

    points = [
        [document.problems.number(position, node[axis], axis) for axis in largest if axis in node]
        for node in nodes
    ]
    if all(len(point) == 2 for point in points):
        return np.array(points)
    if any(points):
        log.info("%s: %s and %s are not used, as some nodes lack them", document.source, *largest)
    return None


def _rounding(value: JsonValue) -> str:
    return value.raw if value.raw in ROUNDINGS else value.expected(_ANY_ROUNDING)


def _travel(top: JsonFields, coordinates: Floats | None, rounding: str | None) -> Keywords:
    """Return the fields for travel by the file's matrix, or else by its straight-line distances."""
    stated_rounding = _rounding(top["rounding"]) if "rounding" in top else None
    if "travel_time" in top:
        if stated_rounding:
            log.info("%s: its rounding is not used, as it has a matrix", top.owner.source)
        return {"travel": node_matrix(top["travel_time"], len(top["customers"].raw) + 1)}
    if not (rounding := rounding or stated_rounding) or coordinates is None:
        top.owner.refuse(
            f"give a 'travel_time' matrix, or coordinates and 'rounding' ({_ANY_ROUNDING})"
        )
    return {"travel": euclidean_times(coordinates, rounding), "rounding": rounding}


def _travel_by_beeline(
    top: JsonFields, coordinates: Floats | None, degrees: Floats | None
) -> Keywords:
    """Return the fields of an instance whose vehicles travel as the crow flies, at one speed."""
    for value in top.among("travel_time", "rounding"):
        value.refuse(f"give 'beeline' or '{value.place}', not both")
    stated = top["beeline"].fields(("speed", "rounding"), ["km_per_unit"])
    beeline = Beeline(
        **stated.read(rounding=_rounding, km_per_unit=JsonValue.positive, speed=JsonValue.positive)
    )
    if beeline.km_per_unit:
        points = coordinates
        needed = "x and y"
    else:
        points = degrees
        needed = "latitude and longitude, or x and y with 'km_per_unit'"
    if points is None:
        top["beeline"].refuse(f"every node needs {needed}")
    return {"travel": beeline.minutes(points), "beeline": beeline}


def _distance(top: JsonFields, nodes: int, has_degrees: bool) -> Keywords:
    """Return the field of the instance that gives the km of the trips, if the file states them."""
    if not (distance := top.get("distance")):
        # This `speed` only turns travel times into km for reports. A beeline has its own.
        return top.read(speed=JsonValue.positive)
    for speed in top.among("speed"):
        speed.refuse("give 'distance' or 'speed', not both")
    if distance.is_list:
        return {"given_distance": node_matrix(distance, nodes)}
    if distance.raw != "great-circle" or not has_degrees:
        distance.expected('a matrix, or "great-circle" with all latitudes and longitudes')
    return {"great_circle": True}
