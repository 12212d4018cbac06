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
    """One depot, its customers and their orders over several days.

    Get one from `read`, `generate` or `make_instance`, which check their input; the constructor
    does not. Arrays are indexed by node: 0 is the depot, and node i is the customer `ids[i - 1]`.
    Windows by day and several kinds of load each add an axis to their fields. `opens`, `closes`,
    `loads` and `terms` give those in one form for every instance.

    Attributes:
        name: What messages and runs call it.
        ids: The customers' names.
        capacity: What one vehicle can carry, or a tuple with a limit for each kind of load.
            Infinite where every driver has its own.
        demand: The amounts, by node and day, and with several kinds of load by kind.
        service: The lengths of the visits, by node and day.
        ready: By node, or by node and day, the earliest start of service. The depot's is its
            opening, on every day the same.
        due: Likewise the latest start of service, and the depot's closing.
        travel: The travel times, from the row to the column.
        coordinates: By node, x and y; or None.
        rounding: How `travel` follows from the coordinates; None for a matrix.
        max_vehicles: A limit on the number of drivers, or None.
        day_names: One for each day, or None.
        clock_times: Whether times are minutes after midnight, and are shown as HH:MM.
        depot_id: What the file calls the depot.
        origins: For messages, the file and row of each `(node, None)`, and of an order
            `(node, day)` that stands apart.
        schedule: `earliest`: drivers leave and serve as early as they can. `flexible`: the plan
            chooses departures and waits.
        max_duration: The longest time from leaving the depot to being back.
        max_arrival_spread: The largest difference between two starts of service at a customer.
        safety_margin: How long before a customer's `due` its service must start at the latest.
            `closes` has it taken off, and `due` has not.
        max_drivers_per_customer: The most different drivers that a customer may see.
        max_drivers: For each customer, its own such limit or None; or None for all.
        patterns: For each customer, the sets of days of which the plan must choose one, or nothing
            if it is visited on the days of its orders; or None for all. Days count from 0.
        calls: By node and day, the visits that are due even without a demand; or None.
        drivers: The roster. Without one, drivers are identical and unnamed.
        allowed: By node and driver of the roster, who may serve whom; or None for everyone.
        load_names: One for each kind of load, or None.
        details: For each customer, texts such as its name and address, by heading; or None.
        degrees: By node, latitude and longitude; or None.
        given_distance: A matrix of km, where `distance` cannot be worked out; or None.
        great_circle: Whether trips are as long as the great circle between their `degrees`.
        speed: The km/h that turn `travel` into `distance`; or None.
        beeline: The speed and rounding by which `travel` follows from the positions; or None.

    Example:
        >>> instance = convrptw.generate("R101")
        >>> instance.demand.shape, instance.select(customers=[1, 2], days=[0]).demand.shape
        ((11, 5), (3, 1))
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
        """Their number, without the depot."""
        return len(self.ids)

    @property
    def days(self) -> int:
        """The length of the horizon."""
        return self.demand.shape[1]

    @property
    def needs_visit(self) -> Flags:
        """By node and day, whether every plan must visit the customer.

        That is so for a demand or a call, and with `patterns` on the days that all of them share.
        Ask this, and not `demand`, whenever the question is not one of load. It is computed on
        each access, so take it once before a loop.
        """
        return self._visits(np.logical_and)

    @property
    def possible_visits(self) -> Flags:
        """By node and day, whether a plan may visit the customer.

        This differs from `needs_visit` only with `patterns`, and is computed on each access too.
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
        """For the node of each customer with `patterns`, those as flags by pattern and day."""
        return {
            node: np.array([[day in days for day in range(self.days)] for days in patterns])
            for node, patterns in enumerate(self.patterns or (), start=1)
            if patterns
        }

    @cached_property
    def driver_limits(self) -> Floats:
        """By node, the most different drivers that the customer may see."""
        own = self.max_drivers or (None,) * self.customers
        return np.array([1, *(limit or self.max_drivers_per_customer for limit in own)], float)

    @property
    def loads(self) -> Floats:
        """`demand` by node, day and kind of load, even if there is one kind."""
        return np.atleast_3d(self.demand)

    @cached_property
    def opens(self) -> Floats:
        """`ready` by node and day, even if the days are alike."""
        return self._on_every_day(self.ready)

    @cached_property
    def closes(self) -> Floats:
        """By node and day, the latest start that a plan may have, and the depot's closing.

        That is `due` less the `safety_margin`, though never before the window opens.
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
        """`due` by node and day, even if the days are alike."""
        return self._on_every_day(self.due)

    def _on_every_day(self, times: Floats) -> Floats:
        return np.broadcast_to(times.reshape(len(times), -1), self.service.shape)

    @property
    def may_serve(self) -> Flags:
        """By node and driver of the roster, whether `allowed` admits the driver."""
        everyone = np.ones((self.customers + 1, len(self.drivers)), dtype=bool)
        return everyone if self.allowed is None else self.allowed

    @cached_property
    def distance(self) -> Floats | None:
        """The km from the row to the column, if they are known. No rule or cost depends on them."""
        nodes = np.arange(self.customers + 1)
        return self.km(nodes[:, None], nodes)

    def km(self, origins: ArrayLike, destinations: ArrayLike) -> Floats | None:
        """`distance` for those pairs of nodes alone, which needs no matrix."""
        legs = np.asarray(origins, np.intp), np.asarray(destinations, np.intp)
        if self.great_circle and self.degrees is not None:
            return great_circle_km(*(self.degrees[ends] for ends in legs))
        if self.speed:
            return self.travel[legs] * (self.speed / 60)
        return None if self.given_distance is None else self.given_distance[legs]

    def terms(self, driver: int | None = None) -> Terms:
        """The limits of the driver with this index in the roster, else the instance's own."""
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
        """Each driver's `terms`. Without a roster there is one entry, which stands for all."""
        return tuple(map(self.terms, range(len(self.drivers) or 1)))

    @cached_property
    def rules(self) -> Names:
        """The names of the rules that it adds to the paper's model."""
        return tuple(rule.name for rule in RULES if rule.is_in_use(self))

    def select(
        self,
        customers: Iterable[int] | None = None,
        days: Iterable[int] | None = None,
        drivers: Iterable[int] | None = None,
    ) -> "Instance":
        """The same problem for some of the customers, days and drivers; None takes them all.

        `customers` are nodes, and become the nodes 1, 2, ... in the order given. For example,
        `instance.select(days=[0])` is the first day alone. `drivers` index the roster. With
        other days than all, each customer is held to the first of its `patterns`.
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
        """A digest of everything that decides which plans are valid and what they cost."""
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
