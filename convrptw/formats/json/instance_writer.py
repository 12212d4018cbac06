"""Writes an instance as JSON, in its shortest form. `instance.py` reads the file back.

A member whose value is None is left out of the file.

`present` makes an object of the members that are not None. A *beeline* is travel as the crow flies:
a speed and a rounding, from which the reader works out the matrix.
"""

import math
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from convrptw.formats.json.document import (
    ANY_NUMBER_OF_DRIVERS,
    INSTANCE_FORMATS,
    JsonObject,
    present,
    write_document,
)
from convrptw.formats.limits import MAX_CELLS
from convrptw.formats.text import FilePath
from convrptw.model.instance import Flags, Floats, Instance
from convrptw.model.roster import Driver
from convrptw.model.rules import stated_settings

# Larger matrices would make the file too large to read back. With more customers than this, travel
# as the crow flies is written as its speed; with more distances than this, they are left out.
MOST_SPELT_OUT = 2_000
_MOST_DISTANCES = MAX_CELLS // 4


def write_instance(instance: Instance, path: FilePath) -> None:
    """Write the lowest version of the format that can hold the instance."""
    beeline = instance.beeline if instance.customers > MOST_SPELT_OUT else None
    settings = stated_settings(instance)
    if "max_drivers_per_customer" in settings:
        settings["max_drivers_per_customer"] = _driver_limit(instance.max_drivers_per_customer)
    # A customer's own limit is kept even if it is 1, since a later setting must not raise it.
    has_own_limits = any(instance.max_drivers or ())
    if instance.day_choices or has_own_limits or "max_drivers_per_customer" in settings:
        version = 3
    elif any([instance.rules, instance.load_names, beeline, *(instance.details or ())]):
        version = 2
    else:
        version = 1
        # Latitudes and longitudes alone are no reason to shut out older readers.
        instance = replace(instance, degrees=None)
    has_capacity = not instance.drivers or np.isfinite(instance.capacity).any()
    visits = instance.possible_visits
    write_document(
        path,
        format=INSTANCE_FORMATS[version - 1],
        name=instance.name,
        days=instance.days,
        capacity=_by_kind(instance.capacity) if has_capacity else None,
        load_names=instance.load_names,
        rounding=instance.rounding,
        max_vehicles=instance.max_vehicles,
        day_names=instance.day_names,
        clock_times=instance.clock_times or None,
        **settings,
        drivers=list(map(_driver, instance.drivers)) or None,
        depot=_position_and_window(instance, 0),
        customers=[_customer(instance, *row) for row in enumerate(visits[1:], start=1)],
        beeline=beeline and present(**beeline._asdict()),
        # An instance has a `rounding` only if its travel times follow from its coordinates.
        travel_time=None if beeline or instance.rounding else instance.travel,
        **(_distance(instance) if version > 1 else {}),
    )


def _distance(instance: Instance) -> JsonObject:
    """The member that gives the km of the trips, if they are known."""
    if instance.great_circle:
        return {"distance": "great-circle"}
    if instance.speed:
        return {"speed": instance.speed}
    km = instance.given_distance
    return {} if km is None or km.size > _MOST_DISTANCES else {"distance": km.round(4)}


def _driver_limit(limit: float) -> float:
    return min(limit, ANY_NUMBER_OF_DRIVERS)


def _by_kind(amounts: ArrayLike) -> Any:
    """A single number if there is one kind of load, and otherwise a list."""
    return np.squeeze(amounts)


def _by_day(values: Floats, counted_days: Flags | slice = slice(None)) -> Any:
    """A single number if the values agree on the days that count, and otherwise a list."""
    distinct = set(values[counted_days]) or {values[0]}
    return distinct.pop() if len(distinct) == 1 else values


def _driver(driver: Driver) -> JsonObject:
    own_terms = vars(driver) | {
        "capacity": _by_kind(driver.capacity) if driver.capacity else None,
        "ready": None if math.isinf(driver.ready) else driver.ready,
        "due": None if math.isinf(driver.due) else driver.due,
        "days_off": [day + 1 for day in driver.days_off] or None,
    }
    return present(**own_terms)


def _position_and_window(instance: Instance, node: int) -> JsonObject:
    position = {}
    if instance.coordinates is not None:
        position["x"], position["y"] = instance.coordinates[node]
    if instance.degrees is not None:
        position["latitude"], position["longitude"] = instance.degrees[node]
    return present(
        **position, ready=_by_day(instance.opens[node]), due=_by_day(instance.stated_closes[node])
    )


def _customer(instance: Instance, node: int, visits: Flags) -> JsonObject:
    def order(amounts: Floats, is_visited: bool) -> Any:
        if amounts.any():
            return _by_kind(amounts)
        return amounts if is_visited else 0  # a list of zeros is a call without load

    allowed_ids = None
    if instance.allowed is not None and not instance.allowed[node].all():
        allowed_ids = [instance.drivers[k].id for k in np.flatnonzero(instance.allowed[node])]
    patterns = instance.patterns and instance.patterns[node - 1]
    own_limit = instance.max_drivers and instance.max_drivers[node - 1]
    details = instance.details and instance.details[node - 1]
    return present(
        id=instance.ids[node - 1],
        **_position_and_window(instance, node),
        service=_by_day(instance.service[node], visits),
        demand=list(map(order, instance.loads[node], visits)),
        patterns=[np.add(days, 1) for days in patterns] if patterns else None,
        max_drivers=_driver_limit(own_limit) if own_limit else None,
        drivers=allowed_ids,
        details=dict(details) if details else None,
    )
