"""An instance from Python's lists and arrays, whose values pass the checks of the JSON reader."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from convrptw.errors import InputError
from convrptw.formats.json import parts
from convrptw.formats.json.values import JsonValue
from convrptw.formats.limits import MAX_CUSTOMERS, MAX_DAYS, require_within
from convrptw.formats.narrowing import narrowed
from convrptw.formats.problems import Problems
from convrptw.formats.rules import Rules
from convrptw.model.instance import Instance
from convrptw.model.roster import Driver
from convrptw.model.travel import euclidean_times, rounded

_SOURCE, _NODE = "make_instance", "node (the depot, then the customers)"


def make_instance(
    *,
    capacity: ArrayLike | None = None,
    demand: ArrayLike,
    ready: ArrayLike,
    due: ArrayLike,
    service: ArrayLike | None = None,
    travel: ArrayLike | None = None,
    coordinates: ArrayLike | None = None,
    rounding: str = "none",
    ids: Sequence[str | int] | None = None,
    max_vehicles: int | None = None,
    name: str = "instance",
    schedule: str | None = None,
    max_duration: float | None = None,
    max_arrival_spread: float | None = None,
    calls: ArrayLike | None = None,
    drivers: Sequence[Driver] = (),
    allowed: Sequence[Sequence[str | int] | None] | None = None,
    load_names: Sequence[str] | None = None,
    details: Sequence[Mapping[str, str]] | None = None,
) -> Instance:
    """Build an instance from lists or arrays, which are copied and checked as a file's values are.

    `ids`, `allowed` and `details` have one entry per customer. The other lists of places have one
    per node: the depot first, and then the customers.

    Args:
        capacity: What one vehicle can carry, or a list with a limit for each kind of load. It may
            be left out if every driver has its own.
        demand: For each node, its amount on each day, or a list of amounts by kind of load.
            0 means no visit, as do all the zeros of a full array. The depot has 0.
        ready: The earliest start of service, and the depot's opening. A customer may have one for
            each day.
        due: Likewise the latest start of service, and the depot's closing.
        service: For each node, the length of a visit, or one for each day. The default is 0.
        travel: The travel times, from the row to the column.
        coordinates: x and y. Without `travel`, their distances are the travel times.
        rounding: Of the travel times: `none`, `nearest` or `dimacs`.
        ids: The customers' names in plans and messages. The default is 1, 2, ...
        max_vehicles: A limit on the number of drivers.
        name: What messages and runs call the instance.
        schedule: `earliest`, the default, or `flexible`: the plan chooses departures and waits.
        max_duration: The longest time from leaving the depot to being back.
        max_arrival_spread: The largest difference between two starts of service at a customer.
        calls: By node and day, True for a visit that is due even without a demand.
        drivers: The roster.
        allowed: For each customer, the ids of the drivers who may serve it, or None for all.
        load_names: One for each kind of load.
        details: For each customer, texts such as its name and address, by heading.

    Raises:
        InputError: With each faulty value, named like `demand[2][0]`.

    Example:
        >>> convrptw.make_instance(
        ...     capacity=10,
        ...     demand=[[0, 0], [4, 4], [5, 0]],
        ...     ready=[0, 40, 0],
        ...     due=[200, 60, 100],
        ...     coordinates=[[0, 0], [0, 30], [40, 30]],
        ... )
        Instance(name='instance', customers=2, days=2)
    """
    rules = Rules(
        schedule=schedule, max_duration=max_duration, max_arrival_spread=max_arrival_spread
    )
    orders, problems = _value("demand", demand).items(), Problems()
    if len(orders) < 2 or not (days := len(orders[0].items())):
        raise InputError(f"{_SOURCE}: demand needs the depot, a customer and a day at least")
    nodes = len(orders)
    require_within(_SOURCE, nodes - 1, MAX_CUSTOMERS, "customers")
    require_within(_SOURCE, days, MAX_DAYS, "days")

    if capacity is None and not drivers:
        raise InputError(f"{_SOURCE}: give capacity, or drivers with their own")
    common = None if capacity is None else _value("capacity", capacity)
    limits, roster = parts.fleet(common, _roster(drivers), range(days))

    def by_customer(key: str, values: Any) -> list[JsonValue]:
        return _value(key, [None] * (nodes - 1) if values is None else values).items(
            nodes - 1, "customer"
        )

    def rows(key: str, values: ArrayLike) -> list[JsonValue]:
        return _value(key, values).items(nodes, _NODE)

    def point(row: JsonValue) -> list[float]:
        return [problems.number(axis.number, True) for axis in row.items(2, "axis")]

    points = None
    if coordinates is not None:
        points = np.array([point(row) for row in rows("coordinates", coordinates)])
    if travel is not None:
        times = np.array([row.numbers(nodes, _NODE, problems) for row in rows("travel", travel)])
        times = rounded(times, rounding)
    elif points is not None:
        times = euclidean_times(points, rounding)
    else:
        raise InputError(f"{_SOURCE}: give travel or coordinates")
    visits = rows("service", [0] * nodes if service is None else service)
    amounts, listed = parts.orders(orders, days, len(limits), problems)
    called = listed & ~listed[1:].all()  # beside plain numbers, a list is a visit as in a file
    if calls is not None:
        called |= [[day.flag() for day in row.items(days, "day")] for row in rows("calls", calls)]
    kinds = _value("load_names", load_names)
    instance = Instance(
        name=_value("name", name).text(),
        ids=parts.unique_ids(by_customer("ids", range(1, nodes) if ids is None else ids), problems),
        capacity=limits,
        demand=amounts,
        service=np.array([parts.number_by_day(row, days, problems) for row in visits]),
        ready=parts.windows_by_day(rows("ready", ready), days, problems),
        due=parts.windows_by_day(rows("due", due), days, problems),
        travel=times,
        coordinates=points,
        rounding=rounding if travel is None else None,
        max_vehicles=None if max_vehicles is None else _value("max_vehicles", max_vehicles).count(),
        calls=called,
        drivers=roster,
        allowed=parts.allowed_drivers(by_customer("allowed", allowed), roster, problems),
        load_names=None if load_names is None else parts.texts(kinds, len(limits), "kind of load"),
        details=tuple(map(parts.details, by_customer("details", details))),
    )
    instance = rules.applied_to(narrowed(instance))
    if instance.demand[0].any() or instance.service[0].any():
        problems.add(f"{_SOURCE}: the first node is the depot, with no demand or service time")
    problems.stop_if_any(instance)
    return instance


def _value(key: str, values: Any) -> JsonValue:
    return JsonValue.of(values, _SOURCE, key)


def _roster(drivers: Sequence[Driver]) -> JsonValue | None:
    """What each driver has of its own."""
    if not isinstance(drivers, list | tuple) or not all(isinstance(d, Driver) for d in drivers):
        raise InputError(f"{_SOURCE}: drivers must be a list of convrptw.Driver")
    usual = vars(Driver(id=""))
    entries = [
        {key: own for key, own in vars(driver).items() if not np.array_equal(own, usual[key])}
        for driver in drivers
    ]
    return _value("drivers", entries) if entries else None
