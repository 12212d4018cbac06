"""Builds an instance from Python's lists and arrays: `convrptw.make_instance`.

The arguments are rearranged into the layout of a JSON file, and are then read by the JSON reader's
code. So they pass the same checks as a file's values, with the same messages.

A `JsonValue` is a value with its `place`, which here starts with the argument's name. `part` makes
one, `refuse` raises an error at once, and `problems` gathers faults until `finished` raises them. A
*call* in `calls` is a visit without load, whereas the variable `call` is this function's call.
"""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from convrptw.formats.assembling import finished
from convrptw.formats.json.document import JsonObject
from convrptw.formats.json.instance_fields import ONE_PER_NODE, instance_fields, node_matrix
from convrptw.formats.json.values import JsonFields, JsonValue, NodeObjects, as_json
from convrptw.formats.limits import MAX_CUSTOMERS, MAX_DAYS, require_within
from convrptw.formats.options import rule_settings_among
from convrptw.formats.problems import Problems
from convrptw.model.instance import Instance
from convrptw.model.roster import Driver
from convrptw.model.rules import with_settings
from convrptw.model.travel import euclidean_times, rounded

_REQUIRED = ("ready", "due", "name")  # None is refused for these, and elsewhere means "not given"
# The arguments with one entry per customer, and what a customer of a JSON file calls that entry.
_CUSTOMER_KEYS = {
    "ids": "id",
    "allowed": "drivers",
    "details": "details",
    "max_drivers": "max_drivers",
    "patterns": "patterns",
}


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
    safety_margin: float | None = None,
    calls: ArrayLike | None = None,
    drivers: Sequence[Driver] = (),
    allowed: Sequence[Sequence[str | int] | None] | None = None,
    load_names: Sequence[str] | None = None,
    details: Sequence[Mapping[str, str]] | None = None,
    max_drivers_per_customer: float | None = None,
    max_drivers: Sequence[float | None] | None = None,
    patterns: Sequence[Sequence[Sequence[int]] | None] | None = None,
    **settings: Any,
) -> Instance:
    """Build an instance from lists or arrays, which are copied and checked as a file's values are.

    `ids`, `allowed`, `details`, `max_drivers` and `patterns` have one entry per customer. The other
    lists of places have one per node: the depot first, and then the customers.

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
        safety_margin: Closes each customer's window this much earlier, though not before it opens.
        calls: By node and day, True for a visit that is due even without a demand.
        drivers: The roster.
        allowed: For each customer, the ids of the drivers who may serve it, or None for all.
        load_names: One for each kind of load.
        details: For each customer, texts such as its name and address, by heading.
        max_drivers_per_customer: The most different drivers that a customer may see, or
            `math.inf`. The default is 1.
        max_drivers: For each customer, its own such limit, or None.
        patterns: For each customer, lists of days that count from 0, or None. It is visited on
            exactly the days of one list, and `demand` has its amount if it is visited on that day.
        **settings: The setting of any further optional rule, by its key.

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
    # This must come first, while the only locals are the arguments.
    arguments = dict(locals())
    settings = rule_settings_among(arguments)
    # It has no content and an empty place, so its messages begin with just "make_instance".
    call = JsonValue(None, "make_instance", "", Problems())  # stands for the file in messages
    orders = call.part(as_json(arguments.pop("demand")), "demand").items()
    size = len(orders)  # the number of nodes
    if size < 2 or not (days := len(orders[0].items())):
        call.refuse("demand needs the depot, a customer and a day at least")
    require_within(call.source, size - 1, MAX_CUSTOMERS, "customers")
    require_within(call.source, days, MAX_DAYS, "days")
    if capacity is None and not drivers:
        call.refuse("give capacity, or drivers with their own")
    if not isinstance(drivers, list | tuple) or not all(isinstance(d, Driver) for d in drivers):
        call.refuse("drivers must be a list of convrptw.Driver")
    arguments["drivers"] = list(map(_own_terms, drivers)) or None
    if ids is None:
        arguments["ids"] = range(1, size)
    top = JsonFields(
        (key, call.part(as_json(value), key))
        for key, value in arguments.items()
        if (value is not None or key in _REQUIRED) and key not in settings
    )
    fields = instance_fields(top, _nodes(top, orders), range(days))

    if fields["calls"][1:].all():  # in a full array every order is a list, so a list is no call
        fields["calls"][:] = False
    if calls is not None:
        weeks = top["calls"].items(size, ONE_PER_NODE)
        fields["calls"] |= [[day.flag() for day in week.items(days, "day")] for week in weeks]
    if coordinates is not None:
        points = top["coordinates"].items(size, ONE_PER_NODE)
        fields["coordinates"] = np.array(
            [[axis.noted_number(signed=True) for axis in xy.items(2, "axis")] for xy in points]
        )
    if travel is not None:
        fields["travel"] = rounded(node_matrix(top["travel"], size), rounding)
    elif coordinates is not None:
        fields.update(travel=euclidean_times(fields["coordinates"], rounding), rounding=rounding)
    else:
        call.refuse("give travel or coordinates")
    instance = with_settings(Instance(**fields), settings, rename=False)
    if instance.demand[0].any() or instance.service[0].any():
        call.problems.add(
            "make_instance: the first node is the depot, with no demand or service time"
        )
    return finished(instance, call.problems)


def _nodes(top: JsonFields, orders: list[JsonValue]) -> NodeObjects:
    """Turn the arguments that have an entry for each node into an object for each node."""
    nodes = [JsonFields(demand=week) for week in orders]
    for column in top.among("service", "ready", "due"):
        for node, value in zip(nodes, column.items(len(nodes), ONE_PER_NODE)):
            node[column.place] = value
    for column in top.among(*_CUSTOMER_KEYS):
        for customer, value in zip(nodes[1:], column.items(len(nodes) - 1, "customer")):
            if value.raw is not None or column.place == "ids":  # only an id is not optional
                customer[_CUSTOMER_KEYS[column.place]] = value
    return nodes


def _own_terms(driver: Driver) -> JsonObject:
    """The driver as an entry of a file's roster, which leaves out the fields' defaults."""
    defaults = vars(Driver(id=""))
    return {key: own for key, own in vars(driver).items() if not np.array_equal(own, defaults[key])}
