"""Our own JSON files for instances and solutions."""

import json
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import numpy as np

from convrptw.errors import InputError
from convrptw.formats.json_values import JsonValue
from convrptw.formats.text import read_text, write_text
from convrptw.model.instance import Floats, Instance
from convrptw.model.solution import Solution
from convrptw.model.travel import ROUNDINGS, euclidean_times

_INSTANCE_FORMAT = "convrptw-instance/1"
_SOLUTION_FORMAT = "convrptw-solution/1"
_ONE_ENTRY_PER_LINE = ("customers", "travel_time", "drivers")

_Fields = dict[str, JsonValue]


def is_json(text: str) -> bool:
    # The second test lets the parser point at a comment or other text before the opening brace.
    return text.lstrip().startswith("{") or f'"{_INSTANCE_FORMAT}"' in text


def parse_instance(text: str, source: str) -> Instance:
    """`source` names the file in messages."""
    document = _document(text, source, _INSTANCE_FORMAT)
    top = document.fields(
        ("format", "days", "capacity", "depot", "customers"),
        ("name", "rounding", "travel_time", "max_vehicles", "day_names", "clock_times"),
    )
    days, capacity = top["days"].count(), top["capacity"].number()
    if capacity == 0:
        top["capacity"].expected("a number above 0")
    day_names = None
    if "day_names" in top:
        day_names = tuple(name.text() for name in top["day_names"].items(days, "day"))

    position = ("x", "y")
    required, optional = ((), position) if "travel_time" in top else (position, ())
    customers = [
        entry.fields(("id", "ready", "due", "service", "demand", *required), optional)
        for entry in top["customers"].items()
    ]
    if not customers:
        top["customers"].refuse("there must be at least one customer")
    nodes = [top["depot"].fields(("ready", "due", *required), optional), *customers]
    ids = _unique_ids(customers)
    demand = [customer["demand"].numbers(days, "day") for customer in customers]
    service = [_service_by_day(customer["service"], days) for customer in customers]
    coordinates = _coordinates(nodes)
    travel, rounding = _travel(document, top, coordinates, len(nodes))
    return Instance(
        name=top["name"].text() if "name" in top else Path(source).stem,
        ids=ids,
        capacity=capacity,
        demand=np.array([np.zeros(days), *demand]),
        service=np.array([np.zeros(days), *service]),
        ready=np.array([node["ready"].number() for node in nodes]),
        due=np.array([node["due"].number() for node in nodes]),
        travel=travel,
        coordinates=coordinates,
        rounding=rounding,
        max_vehicles=top["max_vehicles"].count() if "max_vehicles" in top else None,
        day_names=day_names,
        clock_times="clock_times" in top and top["clock_times"].flag(),
    )


def read_solution(instance: Instance, path: str | Path) -> Solution:
    """The plan as written, valid or not. The totals that the file states are not used."""
    totals = ("objective", "vehicles", "travel_time")
    document = _document(read_text(path), str(path), _SOLUTION_FORMAT)
    top = document.fields(("format", "drivers"), ("consistent", *totals))
    for total in totals:
        if total in top:
            top[total].number()
    node_of = {customer: node for node, customer in enumerate(instance.ids, start=1)}

    def node(stop: JsonValue) -> int:
        customer = stop.identifier()
        if customer not in node_of:
            stop.refuse(f"{instance.name} has no customer {customer!r}")
        return node_of[customer]

    weeks = (driver.fields(("routes",))["routes"] for driver in top["drivers"].items())
    # Idle drivers stay, so that messages number the drivers as the file does.
    routes = tuple(
        tuple(tuple(map(node, route.items())) for route in week.items(instance.days, "day"))
        for week in weeks
    )
    return Solution(routes, consistent="consistent" not in top or top["consistent"].flag())


def write_instance(instance: Instance, path: str | Path) -> None:
    document = {
        "format": _INSTANCE_FORMAT,
        "name": instance.name,
        "days": instance.days,
        "capacity": _plain(instance.capacity),
        "rounding": instance.rounding,
        "max_vehicles": instance.max_vehicles,
        "day_names": instance.day_names,
        "clock_times": instance.clock_times or None,
        "depot": _place_and_window(instance, 0),
        "customers": [_customer(instance, node) for node in range(1, instance.customers + 1)],
    }
    if instance.rounding is None:
        document["travel_time"] = [_plain_list(row) for row in instance.travel.tolist()]
    _write(document, path)


def write_solution(
    instance: Instance, solution: Solution, vehicle_cost: float, path: str | Path
) -> None:
    document = {
        "format": _SOLUTION_FORMAT,
        "consistent": solution.consistent,
        "objective": _plain(solution.objective(instance, vehicle_cost)),
        "vehicles": solution.vehicles,
        "travel_time": _plain(solution.travel_time(instance)),
        "drivers": [
            {"routes": [[instance.ids[node - 1] for node in route] for route in week]}
            for week in solution.routes
        ],
    }
    _write(document, path)


def _document(text: str, source: str, expected_format: str) -> JsonValue:
    document = JsonValue.parse(text, source)
    stated = document.members().get("format")
    if stated is None:
        document.refuse(f'the entry "format": "{expected_format}" is missing')
    if stated.raw != expected_format:
        stated.expected(f'"{expected_format}"')
    return document


def _unique_ids(customers: list[_Fields]) -> tuple[str, ...]:
    places: dict[str, str] = {}
    for value in (customer["id"] for customer in customers):
        customer_id = value.identifier()
        if customer_id in places:
            value.refuse(f"duplicate id {customer_id!r}, first used at {places[customer_id]}")
        places[customer_id] = value.place
    return tuple(places)


def _service_by_day(value: JsonValue, days: int) -> Floats:
    if isinstance(value.raw, list):
        return value.numbers(days, "day")
    return np.full(days, value.number())


def _coordinates(nodes: list[_Fields]) -> Floats | None:
    """None unless every node has them; beside a matrix they only serve to draw maps."""
    points = [[node[axis].number(signed=True) for axis in "xy" if axis in node] for node in nodes]
    return np.array(points) if all(len(point) == 2 for point in points) else None


def _travel(
    document: JsonValue, top: _Fields, coordinates: Floats | None, nodes: int
) -> tuple[Floats, str | None]:
    choices = f"one of {', '.join(ROUNDINGS)}"
    if "rounding" in top and top["rounding"].raw not in ROUNDINGS:
        top["rounding"].expected(choices)
    if "travel_time" in top:
        one_per = "node (the depot, then the customers)"
        rows = top["travel_time"].items(nodes, one_per)
        return np.array([row.numbers(nodes, one_per) for row in rows]), None
    if "rounding" not in top or coordinates is None:
        document.refuse(f"give a 'travel_time' matrix, or coordinates and 'rounding' ({choices})")
    rounding = top["rounding"].text()
    return euclidean_times(coordinates, rounding), rounding


def _plain(value: float) -> int | float:
    return int(value) if float(value).is_integer() else float(value)


def _plain_list(values: Iterable[float]) -> list[int | float]:
    return [_plain(value) for value in values]


def _place_and_window(instance: Instance, node: int) -> dict[str, Any]:
    window = {"ready": _plain(instance.ready[node]), "due": _plain(instance.due[node])}
    if instance.coordinates is None:
        return window
    x, y = _plain_list(instance.coordinates[node])
    return {"x": x, "y": y, **window}


def _customer(instance: Instance, node: int) -> dict[str, Any]:
    service, demand = instance.service[node], instance.demand[node]
    in_use = set(service[demand > 0]) or {service[0]}
    return {
        "id": instance.ids[node - 1],
        **_place_and_window(instance, node),
        "service": _plain(in_use.pop()) if len(in_use) == 1 else _plain_list(service),
        "demand": _plain_list(demand),
    }


def _write(document: dict[str, Any], path: str | Path) -> None:
    """Leave out what is None, and give each customer, matrix row and driver a line."""

    def compact(value: Any) -> str:
        try:
            return json.dumps(value, ensure_ascii=False, allow_nan=False)
        except ValueError:
            raise InputError(f"{path}: JSON cannot hold an infinite or NaN value") from None

    def member(key: str, value: Any) -> str:
        if key in _ONE_ENTRY_PER_LINE and isinstance(value, list) and value:
            entries = ",\n".join(f"    {compact(entry)}" for entry in value)
            return f'  "{key}": [\n{entries}\n  ]'
        return f'  "{key}": {compact(value)}'

    members = (member(key, value) for key, value in document.items() if value is not None)
    write_text(path, "{\n" + ",\n".join(members) + "\n}\n")
