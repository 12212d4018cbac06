"""One planning problem: `Instance`, which every reader makes and every solver takes."""

import hashlib
import json
import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from convrptw.model.roster import ByKind, Driver
from convrptw.model.rules import RULES, fingerprint_values
from convrptw.model.rules.flexible_schedule import SCHEDULES as SCHEDULES
from convrptw.model.rules.rule import Numbers
from convrptw.model.travel import Beeline, great_circle_km, row_blocks
from convrptw.model.travel import Floats as Floats

Flags = NDArray[np.bool_]
Nodes = NDArray[np.intp]
Names = tuple[str, ...]
Patterns = tuple[tuple[int, ...], ...]  # a customer's alternative sets of days, counted from 0
Origins = dict[tuple[int, int | None], str]  # see `Instance.origins`

# The axes of each field that has any, so that `Instance.select` can cut it.
AXES = {
    "demand": ("node", "day"),
    "service": ("node", "day"),
    "ready": ("node", "day"),
    "due": ("node", "day"),
    "calls": ("node", "day"),
    "origins": ("node", "day"),
    "ids": ("customer",),
    "details": ("customer",),
    "max_drivers": ("customer",),
    "patterns": ("customer",),
    "coordinates": ("node",),
    "degrees": ("node",),
    "travel": ("node", "node"),
    "given_distance": ("node", "node"),
    "day_names": ("day",),
    "drivers": ("driver",),
    "allowed": ("node", "driver"),
}


class Terms(NamedTuple):
    """What binds each of one driver's routes, whether the roster or the instance says so."""

    capacity: ByKind
    max_duration: float
    ready: float
    due: float
    days_off: tuple[int, ...]

    @property
    def longest_shift(self) -> float:
        """The most time that one route can take, by the limit on it or by the driver's hours."""
        return min(self.max_duration, self.due - self.ready)


@dataclass(frozen=True, eq=False, kw_only=True)
class Instance:
    """The data of a planning problem, with one depot, its customers and their daily orders.

    Get an instance from `read`, `generate` or `make_instance`. These check their input, which the
    constructor does not.

    The arrays are NumPy arrays, indexed first by node. Node 0 is the depot, and node i is the
    customer `ids[i - 1]`. Days count from 0. All times share one unit, which is minutes if
    `clock_times` is true.

    `demand` has an extra axis if there are several kinds of load, as do `ready` and `due` if the
    time windows differ by day. To write code that works for every instance, use `loads`, `opens`,
    `closes` and `terms`, whose form is always the same.

    Attributes:
        name: The name of the instance in messages and tracked runs.
        ids: The customers' names, as a tuple of strings without the depot.
        capacity: The load that one vehicle can carry, or a tuple with a limit for each kind of
            load. It is infinite if only the drivers of the roster have capacities.
        demand: The amounts ordered, as an array of shape (nodes, days). With several kinds of load,
            its shape is (nodes, days, kinds).
        service: The length of each visit, as an array of shape (nodes, days).
        ready: The earliest start of service at each node, as an array of shape (nodes,), or
            (nodes, days) if the windows differ by day. The depot's entry is its opening time, which
            is the same on every day.
        due: The latest start of service at each node, in the same shape as `ready`. The depot's
            entry is its closing time.
        travel: The travel times, as an array of shape (nodes, nodes). `travel[i, j]` is the time
            from node i to node j.
        coordinates: The x and y of each node, as an array of shape (nodes, 2), or None.
        rounding: The way in which the distances between `coordinates` were rounded to give
            `travel`: `none`, `nearest` or `dimacs`. It is None if the travel times came from
            elsewhere, such as a matrix.
        max_vehicles: The most vehicles, and so drivers, that a plan may use, or None for no limit.
        day_names: A tuple with the name of each day, or None if the days are only numbered.
        clock_times: Whether times are minutes after midnight, which outputs show as HH:MM.
        depot_id: The depot's name in the tables that the instance was read from, or None.
        origins: A dict that tells error messages where in a file the data came from. The key
            `(node, None)` gives a node's file and row, and `(node, day)` those of an order that is
            listed separately.
        schedule: The rule for timing the routes. With `earliest`, drivers leave and serve as early
            as they can. With `flexible`, the plan chooses departures and waits.
        max_duration: The longest that a route may take, from leaving the depot until being back. It
            is infinite if there is no limit.
        max_arrival_spread: The most by which a customer's start of service may differ between days.
            It is infinite if there is no limit.
        safety_margin: The time by which each customer's window closes early, as a reserve for
            delays. It is already subtracted in `closes`, but not in `due`.
        calls: The visits that must be made although they carry no load, as a Boolean array of shape
            (nodes, days). It is None if there are no such visits.
        drivers: The roster, as a tuple with a `Driver` for each named driver. If it is empty, the
            drivers are identical and unnamed.
        allowed: A Boolean array of shape (nodes, drivers) that is true where a driver of the roster
            may serve a customer. It is None if every driver may serve every customer.
        load_names: A tuple with the name of each kind of load, or None.
        details: Texts that describe the customers, such as their addresses, or None. It is a tuple
            with a dict from heading to text for each customer.
        degrees: The latitude and longitude of each node, as an array of shape (nodes, 2), or None.
        given_distance: The distances in km that the input states, as an array of shape
            (nodes, nodes), or None. Use `distance` to get the distances whatever their source.
        great_circle: Whether `distance` is the great-circle distance between the positions in
            `degrees`.
        speed: The speed in km/h by which `distance` is worked out from the minutes in `travel`, or
            None.
        beeline: The speed and rounding by which `travel` was worked out from straight lines between
            the positions, as a named tuple. It is None if no speed was used in that way.
        max_drivers_per_customer: The most different drivers that a customer may see, unless
            `max_drivers` gives the customer a limit of its own.
        max_drivers: A tuple with each customer's own limit on different drivers, or None in the
            place of a customer who has none. The whole attribute is None if no customer has one.
        patterns: A tuple with each customer's patterns, which are the alternative sets of days on
            which it may be visited. A plan must choose one of them. The entry is empty for a
            customer whose days are fixed, and the whole attribute is None if no customer has a
            choice.

    Example:
        >>> instance = convrptw.generate("R101")
        >>> instance.demand.shape  # the depot and 10 customers, on 5 days
        (11, 5)
        >>> instance.select(customers=[1, 2], days=[0]).demand.shape
        (3, 1)
    """

    name: str
    ids: Names
    capacity: float | ByKind
    demand: Floats
    service: Floats
    ready: Floats
    due: Floats
    travel: Floats
    coordinates: Floats | None = None
    rounding: str | None = None
    max_vehicles: int | None = None
    day_names: Names | None = None
    clock_times: bool = False
    depot_id: str | None = None
    origins: Origins = field(default_factory=dict)
    schedule: str = "earliest"
    max_duration: float = math.inf
    max_arrival_spread: float = math.inf
    safety_margin: float = 0.0
    calls: Flags | None = None
    drivers: tuple[Driver, ...] = ()
    allowed: Flags | None = None
    load_names: Names | None = None
    details: tuple[Mapping[str, str], ...] | None = None
    degrees: Floats | None = None
    given_distance: Floats | None = None
    great_circle: bool = False
    speed: float | None = None
    beeline: Beeline | None = None
    max_drivers_per_customer: float = 1
    max_drivers: tuple[float | None, ...] | None = None
    patterns: tuple[Patterns, ...] | None = None

    def __repr__(self) -> str:
        return f"Instance(name={self.name!r}, customers={self.customers}, days={self.days})"

    @property
    def customers(self) -> int:
        """The number of customers, which does not include the depot."""
        return len(self.ids)

    @property
    def days(self) -> int:
        """The number of days that are planned together."""
        return self.demand.shape[1]

    @property
    def needs_visit(self) -> Flags:
        """The visits that every plan must make, as a Boolean array of shape (nodes, days).

        A customer needs a visit on each day with a demand or an entry in `calls`. A customer with
        `patterns` needs one on the days that all of its patterns share. Since a visit may carry no
        load, use this array rather than `demand` to find the visits. It is computed on each access,
        so store it in a variable before a loop.
        """
        return self._visits(np.logical_and)

    @property
    def possible_visits(self) -> Flags:
        """The visits that a plan may make, as a Boolean array of shape (nodes, days).

        For a customer with `patterns`, these are the days in any of its patterns. For all others,
        they are the same as in `needs_visit`. The array is computed on each access.
        """
        return self._visits(np.logical_or)

    def _visits(self, combine: np.ufunc) -> Flags:
        visits = np.asarray((self.loads > 0).any(axis=2))
        if self.calls is not None:
            visits |= self.calls
        if choices := self.day_choices:
            firsts = np.cumsum([0, *map(len, choices.values())])[:-1]
            visits[list(choices)] = combine.reduceat(np.concatenate([*choices.values()]), firsts)
        visits[0] = False
        return visits

    @cached_property
    def day_choices(self) -> dict[int, Flags]:
        """A dict from the node of each customer with `patterns` to the days of those patterns.

        Each value is a Boolean array of shape (patterns, days).
        """
        return {
            node: np.array([[day in days for day in range(self.days)] for days in patterns])
            for node, patterns in enumerate(self.patterns or (), start=1)
            if patterns
        }

    @cached_property
    def driver_limits(self) -> Floats:
        """The most different drivers that each customer may see, as an array of shape (nodes,).

        It combines `max_drivers_per_customer` with the customers' own `max_drivers`.
        """
        own = self.max_drivers or (None,) * self.customers
        return np.array([1, *(limit or self.max_drivers_per_customer for limit in own)], float)

    @property
    def loads(self) -> Floats:
        """The amounts ordered, as an array of shape (nodes, days, kinds).

        Unlike `demand`, it has the last axis even if there is only one kind of load.
        """
        return np.atleast_3d(self.demand)

    @cached_property
    def opens(self) -> Floats:
        """The earliest start of service, as an array of shape (nodes, days).

        Unlike `ready`, it has a column for each day even if the windows are the same every day.
        """
        return self._on_every_day(self.ready)

    @cached_property
    def closes(self) -> Floats:
        """The latest start of service that a plan may use, as an array of shape (nodes, days).

        For a customer, this is `due` minus `safety_margin`, though never before the window opens.
        For the depot, it is the closing time.
        """
        stated = self.stated_closes
        if not self.safety_margin:
            return stated
        # The outer minimum leaves a reversed window as it is, for the diagnosis to report.
        closes = np.minimum(stated, np.maximum(stated - self.safety_margin, self.opens))
        closes[0] = stated[0]
        return closes

    @property
    def stated_closes(self) -> Floats:
        """The times in `due`, without the safety margin, as an array of shape (nodes, days)."""
        return self._on_every_day(self.due)

    def _on_every_day(self, times: Floats) -> Floats:
        return np.broadcast_to(times.reshape(len(times), -1), self.service.shape)

    @property
    def may_serve(self) -> Flags:
        """A Boolean array of shape (nodes, drivers), true where a driver may serve a customer.

        Unlike `allowed`, it is never None. Without a roster, it has no columns.
        """
        everyone = np.ones((self.customers + 1, len(self.drivers)), dtype=bool)
        return everyone if self.allowed is None else self.allowed

    @cached_property
    def distance(self) -> Floats | None:
        """The distances in km, as an array of shape (nodes, nodes), or None if they are unknown.

        `distance[i, j]` is the distance from node i to node j. No rule or cost depends on it.
        """
        nodes = np.arange(self.customers + 1)
        return self.km(nodes[:, None], nodes)

    def km(self, origins: ArrayLike, destinations: ArrayLike) -> Floats | None:
        """Return the distances in km of certain trips, or None if distances are unknown.

        `origins` and `destinations` are nodes, or arrays of nodes that are paired in order. Unlike
        `distance`, this does not compute the whole matrix.
        """
        legs = np.asarray(origins, np.intp), np.asarray(destinations, np.intp)
        if self.great_circle and self.degrees is not None:
            return great_circle_km(*(self.degrees[ends] for ends in legs))
        if self.speed:
            return self.travel[legs] * (self.speed / 60)
        return None if self.given_distance is None else self.given_distance[legs]

    def terms(self, driver: int | None = None) -> Terms:
        """Return the limits on one driver's routes, whether the roster or the instance sets them.

        `driver` is an index into `drivers`, and None gives the instance's own limits. The result is
        a named tuple of `capacity` (a tuple with a limit for each kind of load), `max_duration`,
        `ready` (the earliest departure), `due` (the latest return) and `days_off`.
        """
        own = Driver(id="")  # who has no limits of its own
        if driver is not None and 0 <= driver < len(self.drivers):
            own = self.drivers[driver]
        return Terms(
            capacity=own.capacity or tuple(map(float, np.ravel(self.capacity))),
            max_duration=self.max_duration if own.max_duration is None else own.max_duration,
            ready=max(own.ready, float(self.ready.flat[0])),
            due=min(own.due, float(self.due.flat[0])),
            days_off=own.days_off,
        )

    @cached_property
    def all_terms(self) -> tuple[Terms, ...]:
        """A tuple with the result of `terms` for each driver of the roster.

        Without a roster, it has a single entry that holds for every driver.
        """
        return tuple(map(self.terms, range(len(self.drivers) or 1)))

    @cached_property
    def rules(self) -> Names:
        """A tuple with the names of the optional rules that the instance uses, such as `roster`.

        It is empty for the basic model of Bianchi and Lespay (2025).
        """
        return tuple(rule.name for rule in RULES if rule.is_in_use(self))

    def select(
        self,
        customers: Iterable[int] | None = None,
        days: Iterable[int] | None = None,
        drivers: Iterable[int] | None = None,
    ) -> "Instance":
        """Return a new instance with only some of the customers, days and drivers.

        For example, `instance.select(days=[0])` is the first day alone. `customers` lists nodes,
        which become the nodes 1, 2, ... in the order given. `days` lists days counted from 0, and
        `drivers` lists indices into the roster. An argument that is None keeps them all.

        If days are left out or reordered, each customer with `patterns` is held to its first one.
        """
        nodes = [0, *(range(1, self.customers + 1) if customers is None else customers)]
        kept = {
            "node": nodes,
            "customer": [node - 1 for node in nodes[1:]],
            "day": list(range(self.days) if days is None else days),
            "driver": list(range(len(self.drivers)) if drivers is None else drivers),
        }
        if self.day_choices and kept["day"] != list(range(self.days)):
            first = self.possible_visits
            for node, patterns in self.day_choices.items():
                first[node] = patterns[0]
            return with_orders(self, first).select(nodes[1:], kept["day"], kept["driver"])
        fields = {
            name: _cut(getattr(self, name), [kept[axis] for axis in axes])
            for name, axes in AXES.items()
        }
        fields["drivers"] = tuple(  # their days off are numbered anew
            replace(
                one, days_off=tuple(np.flatnonzero(np.isin(kept["day"], one.days_off)).tolist())
            )
            for one in fields["drivers"]
        )
        return replace(self, **fields)

    @cached_property
    def fingerprint(self) -> str:
        """A hash of 16 characters that identifies the instance, whatever its name.

        It covers everything that decides which plans are valid and what they cost.
        """
        capacity = np.squeeze(self.terms().capacity).tolist()
        digest = hashlib.sha256(
            json.dumps([self.ids, self.days, capacity, self.max_vehicles]).encode()
        )
        if self.rules:  # an instance of the paper's model keeps the digest that it always had
            digest.update(json.dumps([self.rules, [one.id for one in self.drivers]]).encode())
        for values in self._fingerprint_numbers():
            # Rounding hides last-bit differences between platforms; adding 0 turns -0.0 into 0.0.
            digest.update((np.round(np.asarray(values, float), 9) + 0.0).astype("<f8").tobytes())
        return digest.hexdigest()[:16]

    def _fingerprint_numbers(self) -> Numbers:
        """Yield the arrays for the fingerprint, with 0 in place of values that decide nothing."""
        yield self.demand
        yield np.where(self.possible_visits, self.service, 0)
        if "windows by day" in self.rules:
            in_use = self.possible_visits
            in_use[0] = True  # the depot's hours count on every day
            yield np.where(in_use, self.opens, 0)
            yield np.where(in_use, self.closes, 0)
        else:
            yield self.ready
            yield self.due
        nodes = np.arange(len(self.travel))
        for rows in row_blocks(len(nodes)):
            yield np.where(nodes[rows, None] == nodes, 0, self.travel[rows])
        if self.rules:
            yield from fingerprint_values(self)


def with_orders(instance: Instance, orders: Flags) -> Instance:
    """The instance with just the orders that are marked by node and day, and no choice of days.

    `with_orders(instance, plan.chosen_days(instance))` is the instance as that plan serves it.
    """
    # Transposing lines the axes up whether or not `demand` has a third one for kinds of load.
    # `calls` are visits that are due even without a load, so marked orders without one remain.
    return replace(instance, demand=(instance.demand.T * orders.T).T, calls=orders, patterns=None)


def _cut(values: Any, kept: list[list[int]]) -> Any:
    """Keep the given indices along each axis of an array, a mapping or a tuple."""
    match values:
        case np.ndarray():
            # A field may lack its last axis, as `ready` does if the days are alike.
            return values[np.ix_(*kept[: values.ndim])]
        case Mapping():  # keyed on (node, day), where the day may be None
            nodes, days = ({old: new for new, old in enumerate(axis)} for axis in kept)
            return {
                (nodes[node], days.get(day)): place
                for (node, day), place in values.items()
                if node in nodes and (day is None or day in days)
            }
    # A field that is None or empty stays as it is.
    return values and tuple(values[index] for index in kept[0])
