"""The parts of an instance that its JSON file and `make_instance` state in the same way."""

import math
from collections.abc import Iterable, Mapping, Sequence

import numpy as np

from convrptw.formats.json.values import JsonValue
from convrptw.formats.limits import MAX_DRIVERS, MAX_KINDS, require_within
from convrptw.formats.problems import Problems
from convrptw.formats.tables.words import quoted
from convrptw.model.instance import Flags, Floats
from convrptw.model.roster import Driver


def unique_ids(values: list[JsonValue], problems: Problems) -> tuple[str, ...]:
    ids, places = ["?"] * len(values), dict[str, str]()
    for index, value in enumerate(values):
        with problems.noting():
            ids[index] = name = value.identifier()
            if places.setdefault(name, value.place) != value.place:
                value.refuse(f"duplicate id {name!r}, first used at {places[name]}")
    return tuple(ids)


def number_by_day(value: JsonValue, days: int, problems: Problems) -> Floats:
    if isinstance(value.raw, list):
        return value.numbers(days, "day", problems)
    return np.full(days, problems.number(value.number))


def windows_by_day(values: Iterable[JsonValue], days: int, problems: Problems) -> Floats:
    """One end of the windows, by node and day."""
    ends = []
    for node, value in enumerate(values):
        if isinstance(value.raw, list) and any(isinstance(end, list) for end in value.raw):
            value.refuse("several windows in a day are not supported")
        ends.append(number_by_day(value, days, problems))
        if node == 0 and np.ptp(ends[0]) > 0:
            value.refuse("the depot's hours must be the same on every day")
    return np.array(ends)


def capacity_by_kind(value: JsonValue, kinds: int | None = None) -> tuple[float, ...]:
    entries = value.items() if isinstance(value.raw, list) else [value]
    require_within(f"{value.source}: {value.place}", len(entries), MAX_KINDS, "kinds of load")
    if kinds and len(entries) != kinds:
        value.refuse(f"expected one limit per kind of load ({kinds}), found {len(entries)}")
    if not any(limits := tuple(entry.number() for entry in entries)):
        value.expected("a number above 0")
    return limits


def fleet(
    capacity: JsonValue | None, roster: JsonValue | None, days: range
) -> tuple[tuple[float, ...], tuple[Driver, ...]]:
    """The common capacity by kind of load, and the drivers. One of the two must be given.

    `days` are the numbers by which `days_off` names them.
    """
    common = capacity_by_kind(capacity) if capacity else ()
    if roster is None:
        return common, ()
    if not (entries := roster.items()):
        roster.refuse("a roster needs at least one driver")
    require_within(roster.source, len(entries), MAX_DRIVERS, "drivers")
    optional, problems = ("capacity", "max_duration", "ready", "due", "days_off"), Problems()
    stated = [entry.fields(("id",), optional) for entry in entries]
    names, kinds, drivers = unique_ids([own["id"] for own in stated], problems), len(common), []
    for entry, own, name in zip(entries, stated, names):
        with problems.noting():
            if not common and "capacity" not in own:
                entry.refuse("the key 'capacity' is missing, here or for the whole instance")
            drivers.append(_driver(name, own, kinds, days))
            kinds = kinds or len(drivers[-1].capacity)
    problems.stop_if_any()
    return common or (math.inf,) * kinds, tuple(drivers)


def _driver(name: str, own: Mapping[str, JsonValue], kinds: int, days: range) -> Driver:
    days_off = own["days_off"].items() if "days_off" in own else []
    for day in days_off:
        if day.number(signed=True) not in days:
            day.expected(f"a day from {days[0]} to {days[-1]}")
    driver = Driver(
        id=name,
        capacity=capacity_by_kind(own["capacity"], kinds) if "capacity" in own else (),
        max_duration=duration(own["max_duration"]) if "max_duration" in own else None,
        ready=own["ready"].number() if "ready" in own else -math.inf,
        due=own["due"].number() if "due" in own else math.inf,
        days_off=tuple(sorted({int(day.number()) - days[0] for day in days_off})),
    )
    if driver.due < driver.ready:
        own["due"].refuse("the latest return is before the earliest departure")
    return driver


def duration(value: JsonValue) -> float:
    return value.number() or value.expected("a number above 0")


def orders(
    values: Sequence[JsonValue], days: int, kinds: int, problems: Problems
) -> tuple[Floats, Flags]:
    """The amounts by entry, day and kind of load; and which are lists, and so always visits."""
    amounts = np.zeros((len(values), days, kinds))
    listed = np.zeros((len(values), days), dtype=bool)
    for row, value in enumerate(values):
        if isinstance(value.raw, list) and (kinds > 1 or list in map(type, value.raw)):
            with problems.noting():
                for day, order in enumerate(value.items(days, "day")):
                    listed[row, day] = isinstance(order.raw, list)
                    amounts[row, day] = _amounts(order, kinds, problems)
        else:
            amounts[row, :, 0] = value.numbers(days, "day", problems)
    return amounts, listed


def _amounts(order: JsonValue, kinds: int, problems: Problems) -> Floats | float:
    if isinstance(order.raw, list):
        return order.numbers(1 if order.raw == [0] else kinds, "kind of load", problems)
    with problems.noting():
        if order.number() and kinds > 1:
            order.expected(f"0, or a list with an amount for each of the {kinds} kinds of load")
        return order.number()
    return math.nan


def allowed_drivers(
    values: Sequence[JsonValue | None], drivers: Sequence[Driver], problems: Problems
) -> Flags:
    """By node and driver, from each customer's list of ids. None admits everyone."""
    index = {driver.id: k for k, driver in enumerate(drivers)}
    allowed = np.ones((len(values) + 1, len(drivers)), dtype=bool)
    for node, value in enumerate(values, start=1):
        if value is None or value.raw is None:
            continue
        with problems.noting():
            if not drivers:
                value.refuse("allowed drivers need a roster, under 'drivers'")
            if not (names := value.items()):
                value.refuse("the list is empty; leave it out to allow every driver")
            for name in names:
                if name.identifier() not in index:
                    name.expected(f"a driver of the roster ({quoted(index)})")
            allowed[node] = False
            allowed[node, [index[name.identifier()] for name in names]] = True
    return allowed


def texts(value: JsonValue, length: int, one_per: str) -> tuple[str, ...]:
    return tuple(name.text() for name in value.items(length, one_per))


def details(value: JsonValue | None) -> dict[str, str]:
    """Texts for people, by heading. Blank ones are left out."""
    members = value.members() if value and value.raw is not None else {}
    return {
        JsonValue(heading, text.source, text.place).text(): text.identifier()
        for heading, text in members.items()
        if text.raw not in (None, "")
    }
