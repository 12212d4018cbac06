"""Reads the fields of an instance that a JSON file and `make_instance` state in the same way.

Both hand their values over in the layout of a file. `top` is the file's outermost object, with the
capacity and the roster. `nodes` has one object for the depot and then one for each customer, with
keys such as `ready` and `demand`. Travel is stated differently, so each caller reads that itself.

On a `JsonValue`, `refuse` and `expected` raise an error that names the value's place in the file.
Within `problems.noting` or `problems.number`, such an error is only *noted*, to be raised later
with all others. `SETTINGS` are the optional rules that one value states, such as the schedule.
"""

import math
from collections.abc import Sequence
from functools import partial

import numpy as np

from convrptw.errors import InputError
from convrptw.formats.json.document import ANY_NUMBER_OF_DRIVERS
from convrptw.formats.json.values import JsonFields, JsonValue, NodeObjects, unique_ids
from convrptw.formats.limits import MAX_DRIVERS, MAX_KINDS, require_within
from convrptw.formats.problems import warn_of_first
from convrptw.formats.tables.cells.words import quoted
from convrptw.model.instance import Flags, Floats, Patterns
from convrptw.model.roster import ByKind, Driver
from convrptw.model.rules import SETTINGS, Keywords
from convrptw.model.rules.choices import MaxDrivers
from convrptw.model.rules.rule import Limit

ONE_PER_NODE = "node (the depot, then the customers)"

_DRIVER_SETTINGS = [key for key in SETTINGS if hasattr(Driver, key)]  # which may differ by driver
_OPTIONAL_DRIVER_KEYS = ("capacity", *_DRIVER_SETTINGS, "ready", "due", "days_off")


def instance_fields(top: JsonFields, nodes: NodeObjects, day_numbers: range) -> Keywords:
    """Return keywords for `Instance`. The caller must still report the faults that were noted.

    `day_numbers` are how lists of days name them: from 1 in a file, and from 0 in Python.
    """
    days = len(day_numbers)
    customers = nodes[1:]
    capacity = _capacity(top["capacity"]) if "capacity" in top else ()
    drivers = _roster(top["drivers"], len(capacity), day_numbers) if "drivers" in top else ()
    # If only the drivers have capacities, the instance's own is unlimited.
    capacity = capacity or (math.inf,) * len(drivers[0].capacity)
    ids = unique_ids(customer["id"] for customer in customers)
    demand, calls = _orders(nodes, days, len(capacity))
    return {
        "ids": ids,
        "capacity": capacity,
        "drivers": drivers,
        "demand": demand,
        "calls": calls,
        **{key: _times_by_day(nodes, key, days) for key in ("service", "ready", "due")},
        "allowed": _allowed_drivers(nodes, drivers),
        "details": tuple(map(_details, customers)),
        "max_drivers": tuple(map(_own_driver_limit, customers)),
        "patterns": _patterns(nodes, day_numbers, demand.any(axis=2) | calls),
        **top.read(
            name=JsonValue.text,
            max_vehicles=JsonValue.count,
            day_names=lambda names: names.texts(days, "day"),
            clock_times=JsonValue.flag,
            load_names=lambda names: names.texts(len(capacity), "kind of load"),
        ),
        **_rule_settings(top),
    }


def node_matrix(rows: JsonValue, nodes: int) -> Floats:
    """Read a matrix with a row and a column for each node, and note its faults."""
    matrix = np.full((nodes, nodes), np.nan)
    with rows.problems.noting():
        for node, row in enumerate(rows.items(nodes, ONE_PER_NODE)):
            matrix[node] = row.numbers(nodes, ONE_PER_NODE)
    return matrix


def _rule_settings(fields: JsonFields) -> Keywords:
    """Read the settings of optional rules that the instance, or one driver, states."""
    settings = {}
    for key, rule in SETTINGS.items():
        if value := fields.get(key):
            stated = value.raw
            if isinstance(rule, MaxDrivers):
                stated = _driver_limit(value)
            elif isinstance(rule, Limit):  # it must be finite, as a file leaves out an infinite one
                stated = value.number() if rule.may_be_zero else value.positive()
            try:
                settings[key] = rule.checked(stated)
            except InputError as error:
                raise InputError(f"{value.source}: {error!s:.100}") from None
    return settings


def _driver_limit(value: JsonValue) -> float:
    return math.inf if value.raw in (ANY_NUMBER_OF_DRIVERS, math.inf) else value.count()


def _own_driver_limit(customer: JsonFields) -> float | None:
    if value := customer.get("max_drivers"):
        with value.problems.noting():
            return _driver_limit(value)
    return None


def _days(days: JsonValue, day_numbers: range) -> tuple[int, ...]:
    """Read a list of days. Return each once, in order and counted from 0."""
    for day in days.items():
        if day.number(signed=True) not in day_numbers:
            day.expected(f"a day from {day_numbers[0]} to {day_numbers[-1]}")
    return tuple(sorted(set(map(day_numbers.index, days.raw))))


def _patterns(nodes: NodeObjects, day_numbers: range, has_order: Flags) -> tuple[Patterns, ...]:
    """Read each customer's alternative sets of days, and warn of orders on any other day.

    `has_order` says by node and day whether `demand` states one.
    """

    def pattern(listed: JsonValue) -> tuple[int, ...]:
        days = _days(listed, day_numbers) or listed.refuse("a pattern needs at least one day")
        return days if len(days) == len(listed.raw) else listed.refuse("a day appears twice")

    patterns: list[Patterns] = [()] * len(nodes)
    unused = []
    for node, choices in _column(nodes, "patterns"):
        with choices.problems.noting():
            patterns[node] = tuple(map(pattern, choices.items())) or choices.refuse(
                "the list is empty; leave it out for visits on the days that have a demand"
            )
            unused += [
                choices.message(f"none has day {day_numbers[day]}, so its demand is not used")
                for day in np.setdiff1d(has_order[node].nonzero(), np.concatenate(patterns[node]))
            ]
    warn_of_first(unused)
    return tuple(patterns[1:])


def _capacity(value: JsonValue, kinds: int = 0) -> ByKind:
    """Read one limit for each kind of load. `kinds` is their number, or 0 if that is still open."""
    entries = value.items() if value.is_list else [value]
    # An empty message gives just the file's name and the value's place.
    require_within(value.message(""), len(entries), MAX_KINDS, "kinds of load")
    if kinds not in (0, len(entries)):
        value.refuse(f"expected one limit per kind of load ({kinds}), found {len(entries)}")
    limits = tuple(entry.number() for entry in entries)
    return limits if any(limits) else value.expected("a number above 0")


def _roster(roster: JsonValue, kinds: int, day_numbers: range) -> tuple[Driver, ...]:
    """Read the drivers. `kinds` is 0 if the instance has no capacity; each then needs one."""
    entries = roster.items() or roster.refuse("a roster needs at least one driver")
    require_within(roster.source, len(entries), MAX_DRIVERS, "drivers")
    rows = [entry.fields(["id"], _OPTIONAL_DRIVER_KEYS) for entry in entries]
    drivers = []
    needs_capacity = not kinds

    for row, name in zip(rows, unique_ids(row["id"] for row in rows)):
        with roster.problems.noting():
            if needs_capacity and "capacity" not in row:
                row.owner.refuse("the key 'capacity' is missing, here or for the whole instance")
            own_terms = row.read(
                days_off=partial(_days, day_numbers=day_numbers),
                capacity=partial(_capacity, kinds=kinds),
                ready=JsonValue.number,
                due=JsonValue.number,
            )
            driver = Driver(id=name, **own_terms, **_rule_settings(row))
            if driver.due < driver.ready:
                row["due"].refuse("the latest return is before the earliest departure")
            drivers.append(driver)
            kinds = kinds or len(driver.capacity)
    roster.problems.stop_if_any()
    return tuple(drivers)


def _column(nodes: NodeObjects, key: str) -> list[tuple[int, JsonValue]]:
    """Each node that has the key, with its value."""
    return [(node, fields[key]) for node, fields in enumerate(nodes) if key in fields]


def _orders(nodes: NodeObjects, days: int, kinds: int) -> tuple[Floats, Flags]:
    """Read the amounts by node, day and kind of load, and tell which orders are written as lists.

    An order that is a list is a visit even if it has no load.
    """
    amounts = np.zeros((len(nodes), days, kinds))
    is_list = np.zeros((len(nodes), days), bool)
    for node, week in _column(nodes, "demand"):
        if kinds == 1 and not week.has_inner_list:  # the usual case, which is quicker to read
            amounts[node, :, 0] = week.numbers(days, "day")
            continue
        with week.problems.noting():
            for day, order in enumerate(week.items(days, "day")):
                is_list[node, day] = order.is_list
                if order.is_list:
                    length = 1 if order.raw == [0] else kinds  # [0] stands for any number of zeros
                    amounts[node, day] = order.numbers(length, "kind of load")
                else:
                    amounts[node, day] = order.problems.number(_single_amount, order, kinds)
    return amounts, is_list


def _single_amount(order: JsonValue, kinds: int) -> float:
    if order.number() and kinds > 1:
        order.expected(f"0, or a list with an amount for each of the {kinds} kinds of load")
    return order.raw


def _times_by_day(nodes: NodeObjects, key: str, days: int) -> Floats:
    """Read `service`, `ready` or `due` by node and day. A single number holds on every day."""
    times = np.zeros((len(nodes), days))
    is_window = key != "service"
    for node, value in _column(nodes, key):
        if is_window and value.has_inner_list:
            value.refuse("several windows in a day are not supported")
        times[node] = value.numbers(days, "day") if value.is_list else value.noted_number()
        if is_window and node == 0 and np.ptp(times[0]) > 0:
            value.refuse("the depot's hours must be the same on every day")
    return times


def _allowed_drivers(nodes: NodeObjects, drivers: Sequence[Driver]) -> Flags:
    """Read who may serve whom, by node and driver. A customer without a list admits everyone."""
    index_of = {driver.id: index for index, driver in enumerate(drivers)}
    allowed = np.ones((len(nodes), len(drivers)), bool)
    kind = f"a driver of the roster ({quoted(index_of)})"

    for node, names in _column(nodes, "drivers"):
        with names.problems.noting():
            if not drivers:
                names.refuse("allowed drivers need a roster, under 'drivers'")
            if not (admitted := [name.look_up(index_of, kind) for name in names.items()]):
                names.refuse("the list is empty; leave it out to allow every driver")
            allowed[node] = False
            allowed[node, admitted] = True
    return allowed


def _details(customer: JsonFields) -> dict[str, str]:
    """Read a customer's texts for people, by heading. Blank ones are left out."""
    members = customer["details"].members() if "details" in customer else {}
    return {
        # The heading is wrapped as a value to be checked as text. `identifier` takes whole numbers
        # too.
        value.part(heading, value.place).text(): value.identifier()
        for heading, value in members.items()
        if value.raw not in (None, "")
    }
