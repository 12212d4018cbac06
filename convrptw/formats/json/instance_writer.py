"""Writing an instance as JSON."""

import math
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from convrptw.formats.json.document import INSTANCE_FORMATS, plain, plain_list, write_document
from convrptw.formats.limits import MAX_CELLS
from convrptw.model.instance import Flags, Floats, Instance
from convrptw.model.roster import Driver

_MOST_DISTANCES = MAX_CELLS // 4  # more, beside as many times, could make the file unreadable
MOST_SPELT_OUT = 2_000  # customers whose beeline times fit, as a matrix, in a file that we can read


def write_instance(instance: Instance, path: str | Path) -> None:
    beeline = instance.beeline if instance.customers > MOST_SPELT_OUT else None
    is_wider = instance.rules or instance.load_names or any(instance.details or ()) or beeline
    if not is_wider:  # readers of version 1 must not be shut out for the sake of a map
        instance = replace(instance, degrees=None)
    has_capacity = not instance.drivers or np.isfinite(instance.capacity).any()
    document = {
        "format": INSTANCE_FORMATS[bool(is_wider)],
        "name": instance.name,
        "days": instance.days,
        "capacity": _by_kind(instance.capacity) if has_capacity else None,
        "load_names": instance.load_names,
        "rounding": instance.rounding,
        "max_vehicles": instance.max_vehicles,
        "day_names": instance.day_names,
        "clock_times": instance.clock_times or None,
        "schedule": None if instance.schedule == "earliest" else instance.schedule,
        "max_duration": _limit(instance.max_duration),
        "max_arrival_spread": _limit(instance.max_arrival_spread),
        "drivers": [_driver(driver) for driver in instance.drivers] or None,
        "depot": _place_and_window(instance, 0),
        "customers": [
            _customer(instance, *each) for each in enumerate(instance.needs_visit[1:], 1)
        ],
    }
    if beeline:
        document["beeline"] = {key: one for key, one in beeline._asdict().items() if one}
    elif instance.rounding is None:
        document["travel_time"] = [plain_list(row) for row in instance.travel.tolist()]
    if is_wider:
        document |= _distance(instance)
    write_document(document, path)


def _distance(instance: Instance) -> dict[str, Any]:
    if instance.great_circle:
        return {"distance": "great-circle"}
    if instance.speed:
        return {"speed": plain(instance.speed)}
    if instance.given_distance is None or instance.given_distance.size > _MOST_DISTANCES:
        return {}
    return {"distance": [plain_list(row) for row in instance.given_distance.round(4).tolist()]}


def _limit(value: float) -> float | None:
    return None if math.isinf(value) else plain(value)


def _by_kind(amounts: ArrayLike) -> float | list[float]:
    numbers = plain_list(np.atleast_1d(amounts).tolist())
    return numbers if numbers[1:] else numbers[0]


def _by_day(values: Floats, matters: Flags) -> float | list[float]:
    in_use = set(values[matters]) or {values[0]}
    return plain(in_use.pop()) if len(in_use) == 1 else plain_list(values)


def _driver(driver: Driver) -> dict[str, Any]:
    entry = {
        "id": driver.id,
        "capacity": _by_kind(driver.capacity) if driver.capacity else None,
        "max_duration": None if driver.max_duration is None else plain(driver.max_duration),
        "ready": _limit(driver.ready),
        "due": _limit(driver.due),
        "days_off": [day + 1 for day in driver.days_off] or None,
    }
    return {key: value for key, value in entry.items() if value is not None}


def _place_and_window(instance: Instance, node: int) -> dict[str, Any]:
    always = np.ones(instance.days, dtype=bool)
    window = {
        "ready": _by_day(instance.opens[node], always),
        "due": _by_day(instance.closes[node], always),
    }
    places = {("x", "y"): instance.coordinates, ("latitude", "longitude"): instance.degrees}
    return {
        key: plain(value)
        for keys, points in places.items()
        if points is not None
        for key, value in zip(keys, points[node])
    } | window


def _customer(instance: Instance, node: int, visited: Flags) -> dict[str, Any]:
    def order(amounts: Floats) -> float | list[float]:
        return _by_kind(amounts) if amounts.any() else plain_list(amounts)  # a list is a visit

    entry = {
        "id": instance.ids[node - 1],
        **_place_and_window(instance, node),
        "service": _by_day(instance.service[node], visited),
        "demand": [order(day) if due else 0 for day, due in zip(instance.loads[node], visited)],
    }
    if instance.allowed is not None and not instance.allowed[node].all():
        entry["drivers"] = [instance.drivers[k].id for k in np.flatnonzero(instance.allowed[node])]
    if instance.details and instance.details[node - 1]:
        entry["details"] = dict(instance.details[node - 1])
    return entry
