"""Reading an instance from JSON."""

import logging
import math
import re
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

import numpy as np

from convrptw.formats.json import parts
from convrptw.formats.json.document import INSTANCE_FORMATS, parse_document, require_version_2
from convrptw.formats.json.values import JsonValue
from convrptw.formats.limits import MAX_CUSTOMERS, MAX_DAYS, require_within
from convrptw.formats.narrowing import narrowed
from convrptw.formats.problems import Problems
from convrptw.model.instance import Floats, Instance
from convrptw.model.rules.flexible_schedule import SCHEDULES
from convrptw.model.travel import ROUNDINGS, Beeline, euclidean_times, local_km

_log = logging.getLogger(__name__)

_DAYS = re.compile(r'"days"\s*:\s*(\d{1,30})')
_OPTIONAL = ("name", "rounding", "travel_time", "max_vehicles", "day_names", "clock_times")
_WIDER = (
    *("schedule", "max_duration", "max_arrival_spread", "drivers", "load_names"),
    *("distance", "speed", "beeline"),
)
_MOST_DEGREES = {"latitude": 90, "longitude": 180}
_WIDER_OF_CUSTOMER = ("drivers", "details", *_MOST_DEGREES)

_Fields = dict[str, JsonValue]


def parse_instance(text: str, source: str, rounding: str | None = None) -> Instance:
    """`source` names the file in messages. `rounding` replaces the file's own."""
    # Counted in the text, since parsing an oversized file would take long.
    require_within(source, text.count('"demand":'), MAX_CUSTOMERS, "customers")
    if stated := _DAYS.search(text):
        require_within(source, int(stated[1]), MAX_DAYS, "days")
    document = parse_document(text, source, INSTANCE_FORMATS)
    top = document.fields(
        ("format", "days", "depot", "customers"), ("capacity", *_OPTIONAL, *_WIDER)
    )
    days = top["days"].count()
    require_within(source, days, MAX_DAYS, "days")
    nodes = _nodes(top)
    customers, problems = nodes[1:], Problems()
    require_version_2(top["format"], INSTANCE_FORMATS, _additions(top, nodes))
    if "capacity" not in top and "drivers" not in top:
        document.refuse("the key 'capacity' is missing")
    if "schedule" in top and top["schedule"].raw not in SCHEDULES:
        top["schedule"].expected(" or ".join(SCHEDULES))
    capacity, drivers = parts.fleet(top.get("capacity"), top.get("drivers"), range(1, days + 1))

    def names(key: str, length: int, one_per: str) -> tuple[str, ...] | None:
        return parts.texts(top[key], length, one_per) if key in top else None

    ids = parts.unique_ids([customer["id"] for customer in customers], problems)
    demand, calls = parts.orders([c["demand"] for c in customers], days, len(capacity), problems)
    service = [parts.number_by_day(customer["service"], days, problems) for customer in customers]
    coordinates, degrees = _points(nodes, "xy", problems), _points(nodes, _MOST_DEGREES, problems)
    travel = _beeline(top, coordinates, degrees) or _travel(
        document, top, coordinates, rounding, problems
    )
    if coordinates is None and degrees is not None:
        coordinates = local_km(*degrees.T)
    spread = top.get("max_arrival_spread")
    instance = Instance(
        name=top["name"].text() if "name" in top else Path(source).stem,
        ids=ids,
        capacity=capacity,
        demand=np.insert(demand, 0, 0, axis=0),
        service=np.array([np.zeros(days), *service]),
        ready=parts.windows_by_day((node["ready"] for node in nodes), days, problems),
        due=parts.windows_by_day((node["due"] for node in nodes), days, problems),
        coordinates=coordinates,
        **travel,
        max_vehicles=top["max_vehicles"].count() if "max_vehicles" in top else None,
        day_names=names("day_names", days, "day"),
        clock_times="clock_times" in top and top["clock_times"].flag(),
        origins={
            (node, None): f"{source}, {entry.place}"
            for node, entry in enumerate([top["depot"], *top["customers"].items()])
        },
        schedule=top["schedule"].text() if "schedule" in top else SCHEDULES[0],
        max_duration=parts.duration(top["max_duration"]) if "max_duration" in top else math.inf,
        max_arrival_spread=spread.number() if spread else math.inf,
        calls=np.insert(calls, 0, False, axis=0),
        drivers=drivers,
        allowed=parts.allowed_drivers([c.get("drivers") for c in customers], drivers, problems),
        load_names=names("load_names", len(capacity), "kind of load"),
        details=tuple(parts.details(customer.get("details")) for customer in customers),
        degrees=degrees,
        **_distance(top, degrees, problems),
    )
    instance = narrowed(instance)
    problems.stop_if_any(instance)
    return instance


def _nodes(top: _Fields) -> list[_Fields]:
    """The depot, then the customers."""
    position, problems = ("x", "y"), Problems()
    required, optional = ((), position) if {"travel_time", "beeline"} & {*top} else (position, ())
    entries = top["customers"].items()
    require_within(top["customers"].source, len(entries), MAX_CUSTOMERS, "customers")
    if not entries:
        top["customers"].refuse("there must be at least one customer")
    if isinstance(top["depot"].raw, list) and top["depot"].raw[1:]:
        top["depot"].refuse("expected an object: several depots are not supported")
    nodes = [top["depot"].fields(("ready", "due", *required), (*optional, *_MOST_DEGREES))]
    for entry in entries:
        with problems.noting():
            keys = ("id", "ready", "due", "service", "demand", *required)
            nodes.append(entry.fields(keys, (*optional, *_WIDER_OF_CUSTOMER)))
    problems.stop_if_any()
    return nodes


def _additions(top: _Fields, nodes: list[_Fields]) -> Iterator[tuple[JsonValue, str]]:
    """What the file has of version 2."""
    yield from ((top[key], "this key") for key in _WIDER if key in top)
    if "capacity" in top and isinstance(top["capacity"].raw, list):
        yield top["capacity"], "a capacity for each kind of load"
    for node in nodes:
        yield from ((node[key], "this key") for key in _WIDER_OF_CUSTOMER if key in node)
        ends = (node["ready"], node["due"])
        yield from ((end, "a window for each day") for end in ends if isinstance(end.raw, list))
        demand = node["demand"].raw if "demand" in node else None
        if isinstance(demand, list) and list in map(type, demand):
            yield node["demand"], "an amount for each kind of load, or a call without load,"


def _points(nodes: list[_Fields], axes: Iterable[str], problems: Problems) -> Floats | None:
    """None unless every node has them; beside a matrix they only serve to draw maps."""

    def value(node: _Fields, axis: str) -> float:
        if abs(number := node[axis].number(signed=True)) > _MOST_DEGREES.get(axis, math.inf):
            node[axis].expected(f"at most {_MOST_DEGREES[axis]} degrees")
        return number

    points = [
        [problems.number(value, node, axis) for axis in axes if axis in node] for node in nodes
    ]
    if all(len(point) == 2 for point in points):
        return np.array(points)
    if any(points):
        source = nodes[0]["due"].source
        _log.info("%s: %s and %s are not used, as some nodes lack them", source, *axes)
    return None


def _matrix(rows: JsonValue, top: _Fields, problems: Problems) -> Floats:
    nodes, one_per = len(top["customers"].raw) + 1, "node (the depot, then the customers)"
    matrix = np.full((nodes, nodes), np.nan)
    with problems.noting():
        for node, row in enumerate(rows.items(nodes, one_per)):
            matrix[node] = row.numbers(nodes, one_per, problems)
    return matrix


def _distance(top: _Fields, degrees: Floats | None, problems: Problems) -> dict[str, Any]:
    """The field of the instance that says how long the trips are, if the file has one."""
    if "distance" not in top:
        return {"speed": parts.duration(top["speed"])} if "speed" in top else {}
    if "speed" in top:
        top["speed"].refuse("give 'distance' or 'speed', not both")
    if isinstance(top["distance"].raw, list):
        return {"given_distance": _matrix(top["distance"], top, problems)}
    if top["distance"].raw != "great-circle" or degrees is None:
        top["distance"].expected('a matrix, or "great-circle" with all latitudes and longitudes')
    return {"great_circle": True}


def _beeline(top: _Fields, coordinates: Floats | None, degrees: Floats | None) -> dict[str, Any]:
    if "beeline" not in top:
        return {}
    for key in {"travel_time", "rounding"} & {*top}:
        top[key].refuse(f"give 'beeline' or '{key}', not both")
    given = top["beeline"].fields(("speed", "rounding"), ("km_per_unit",))
    if given["rounding"].raw not in ROUNDINGS:
        given["rounding"].expected(f"one of {', '.join(ROUNDINGS)}")
    unit = parts.duration(given["km_per_unit"]) if "km_per_unit" in given else None
    if (points := coordinates if unit else degrees) is None:
        lacking = "x and y" if unit else "latitude and longitude, or x and y with 'km_per_unit'"
        top["beeline"].refuse(f"every node needs {lacking}")
    beeline = Beeline(parts.duration(given["speed"]), given["rounding"].text(), unit)
    return {"travel": beeline.minutes(points), "beeline": beeline}


def _travel(
    document: JsonValue,
    top: _Fields,
    coordinates: Floats | None,
    rounding: str | None,
    problems: Problems,
) -> dict[str, Any]:
    choices = f"one of {', '.join(ROUNDINGS)}"
    if "rounding" in top and top["rounding"].raw not in ROUNDINGS:
        top["rounding"].expected(choices)
    if "travel_time" in top:
        travel = _matrix(top["travel_time"], top, problems)
        if "rounding" in top:
            _log.info("%s: its rounding is not used, as it has a matrix", document.source)
        return {"travel": travel}
    if not (rounding or "rounding" in top) or coordinates is None:
        document.refuse(f"give a 'travel_time' matrix, or coordinates and 'rounding' ({choices})")
    rounding = rounding or top["rounding"].text()
    return {"travel": euclidean_times(coordinates, rounding), "rounding": rounding}
