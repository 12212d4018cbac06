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
    """Build an `Instance` from lists or NumPy arrays, which are copied and checked for faults.

    An argument with an entry for each node has the depot first, and then the customers. An argument
    with an entry for each customer leaves the depot out. Use one unit for all times. You must give
    `demand`, `ready` and `due`, either `travel` or `coordinates`, and usually `capacity`.

    Args:
        capacity: The load that one vehicle can carry, or a list with a limit for each kind of load.
            It may be left out if every driver in `drivers` has a capacity.
        demand: For each node, a list of the amounts that it orders on each day. An amount of 0
            means no visit, and the depot's amounts must all be 0. With several kinds of load, each
            order is a list with an amount for each kind. A list of zeros is then a visit without
            load, unless every customer has a list on every day, as in a NumPy array.
        ready: For each node, the earliest start of service. The depot's entry is its opening time.
            A customer's entry may be a list with a time for each day.
        due: For each node, the latest start of service. The depot's entry is its closing time. A
            customer's entry may be a list with a time for each day.
        service: For each node, the length of a visit, or a list with a length for each day. The
            depot's entry must be 0. By default, visits take no time.
        travel: The travel times, as a square matrix in which `travel[i][j]` is the time from node i
            to node j.
        coordinates: For each node, its x and y. If `travel` is not given, the straight-line
            distances between these points are the travel times.
        rounding: The way in which travel times are rounded. `none` leaves them as they are,
            `nearest` rounds them to whole numbers, and `dimacs` cuts them to one decimal.
        ids: For each customer, its name in plans and messages. The default is 1, 2, ...
        max_vehicles: The most vehicles, and so drivers, that a plan may use. None sets no limit.
        name: The name of the instance in messages and tracked runs.
        schedule: The rule for timing the routes. With `earliest`, the default, drivers leave and
            serve as early as they can. With `flexible`, the plan chooses departures and waits.
        max_duration: The longest that a route may take, from leaving the depot until being back.
            None sets no limit.
        max_arrival_spread: The most by which a customer's start of service may differ between days.
            None sets no limit.
        safety_margin: The time by which each customer's window closes early, as a reserve for
            delays. A window never closes before it opens.
        calls: For each node, a list with True or False for each day. True demands a visit on that
            day even if the demand is 0.
        drivers: The roster, as a list with a `Driver` for each named driver. Without a roster, the
            drivers are identical and unnamed.
        allowed: For each customer, a list of the names of the drivers who may serve it, or None if
            every driver may. This needs `drivers`.
        load_names: A list with the name of each kind of load, such as `["kg", "pallets"]`.
        details: For each customer, a dict of texts that describe it, such as
            `{"Address": "12 Mill Lane"}`. They have no effect on the plan.
        max_drivers_per_customer: The most different drivers that a customer may see. The default is
            1, and `math.inf` allows any number.
        max_drivers: For each customer, its own limit on different drivers, or None if
            `max_drivers_per_customer` applies to it.
        patterns: For each customer, the alternative sets of days on which it may be visited, or
            None if its days are fixed. Days count from 0, so `[[0, 2], [1, 3]]` means either the
            first and third day or the second and fourth. The plan chooses one set, and `demand`
            gives the amount for each day on which the customer may be visited.
        **settings: The settings of any optional rules that have been added to convrptw and have no
            parameter above, each under its own key.

    Raises:
        InputError: If any values are invalid. The message names each by its place, such as
            `demand[2][0]`.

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
