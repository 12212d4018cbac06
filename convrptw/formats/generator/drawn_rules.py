"""Adds optional rules to a generated instance at random, such as a roster or windows by day.

`generate` applies the functions that `RULE_DRAWS` lists, and gives each a random stream of its own.
So turning one rule on changes neither the orders nor the draws of another. The order in which a
function draws its numbers must stay, or the instances' fingerprints would change.
"""

import math
from collections.abc import Callable
from dataclasses import replace
from random import Random
from typing import NamedTuple

import numpy as np

from convrptw.formats.limits import MAX_DRIVERS, MAX_KINDS
from convrptw.model.instance import Instance
from convrptw.model.roster import Driver

_LOAD_FACTORS = (0.5, 1.5)  # the range of another kind's amount, relative to the first
# A driver's capacity is one of these multiples of the instance's.
_CAPACITY_FACTORS = (0.75, 1.0, 1.25)
# The start and the end of a driver's hours, as shares of the depot's day.
# The whole day is listed twice, so that half of the drivers get it.
_HOURS = ((0.0, 1.0), (0.0, 1.0), (0.0, 0.75), (0.25, 1.0))
_CHANCE_OF_A_DAY_OFF = 0.25
_CHANCE_OF_A_PIN = 0.5  # that a restricted customer admits only one driver
_CHANCE_TO_ADMIT = 0.5  # each further driver, if it admits several
_SHIFTS = range(7)  # the days by which a customer's visits may move: any number within a week


def with_load_kinds(instance: Instance, kinds: int, rng: Random) -> Instance:
    """Add further kinds of load, each with the same capacity. No order gets more than that."""
    [capacity] = instance.terms().capacity
    first = instance.loads
    factors = [[rng.uniform(*_LOAD_FACTORS) for _ in range(1, kinds)] for _ in first]
    others = np.minimum(np.ceil(first * np.array(factors)[:, None]), capacity)
    return replace(instance, capacity=(capacity,) * kinds, demand=np.dstack([first, others]))


def with_calls(instance: Instance, share: float, rng: Random) -> Instance:
    """Turn about this share of the orders into calls: visits without load."""
    needed = instance.needs_visit
    calls = needed & np.array([[rng.random() < share for _ in days] for days in needed])
    return replace(instance, calls=calls, demand=instance.loads * ~calls[:, :, None])


def with_shifted_windows(instance: Instance, most: int, rng: Random) -> Instance:
    """Move each day's window by up to `most`, but so that one time stays inside it on every day.

    That time is the window's middle, or the nearest at which a trip from the depot can serve it.
    """
    opens = instance.opens
    closes = instance.stated_closes
    shifts = np.array([[rng.randint(-most, most) for _ in days] for days in opens], float)
    there = instance.travel[0, :, None]
    back = instance.service + instance.travel[:, 0, None]
    kept = np.clip((opens + closes) / 2, opens[0] + there, closes[0] - back)
    shifts = np.clip(shifts, np.ceil(kept - closes), np.floor(kept - opens))
    shifts[0] = 0
    return replace(instance, ready=np.maximum(opens + shifts, opens[0]), due=closes + shifts)


def with_roster(instance: Instance, size: int, rng: Random) -> Instance:
    """Add drivers with mixed capacities, hours and days off. The first can serve any customer."""
    usual = instance.terms()
    drivers = [Driver(id="D1")]
    for number in range(2, size + 1):
        factor = rng.choice(_CAPACITY_FACTORS)
        hours = rng.choice(_HOURS)
        ready, due = (round(usual.ready + share * (usual.due - usual.ready)) for share in hours)
        has_day_off = rng.random() < _CHANCE_OF_A_DAY_OFF
        # The day is drawn even without a day off, so that the later draws do not depend on that.
        day = int(rng.random() * instance.days)
        drivers.append(
            Driver(
                id=f"D{number}",
                capacity=tuple(factor * limit for limit in usual.capacity),
                ready=ready if hours[0] > 0 else -math.inf,
                due=due if hours[1] < 1 else math.inf,
                days_off=(day,) if has_day_off and instance.days > 1 else (),
            )
        )
    return replace(instance, drivers=tuple(drivers))


def with_restrictions(instance: Instance, share: float, rng: Random) -> Instance:
    """Let about this share of the customers admit only some drivers.

    Each still admits its driver in a greedy plan, so that this plan stays valid.
    """
    allowed = instance.may_serve.copy()
    drivers = _greedy_drivers(instance)
    for node in range(1, instance.customers + 1):
        # A stream for each customer keeps its draws the same at any share and size of the roster.
        own = Random(rng.random())
        if own.random() < share and node in drivers:
            is_pinned = own.random() < _CHANCE_OF_A_PIN
            allowed[node] = [
                not is_pinned and own.random() < _CHANCE_TO_ADMIT for _ in instance.drivers
            ]
            allowed[node, drivers[node]] = True
    return replace(instance, allowed=allowed)


def with_patterns(instance: Instance, share: float, rng: Random) -> Instance:
    """Let about this share of the customers have all their visits some days later instead.

    The horizon repeats, so a visit that is shifted past the last day comes round to the first, and
    the gaps between the visits stay. The drawn days are the first pattern and keep their amounts,
    so every plan stays valid. On its other days, a customer orders its full amount.
    """
    needed = instance.needs_visit
    patterns = []
    for days in needed[1:]:
        shifts = _SHIFTS if rng.random() < share else [0]
        patterns.append(tuple(tuple(np.flatnonzero(np.roll(days, by)).tolist()) for by in shifts))
    # `narrowed` drops repeated and single patterns, and the amounts on days that are in none.
    loads = np.where(needed[:, :, None], instance.loads, instance.loads.max(axis=1, keepdims=True))
    return replace(instance, demand=loads, patterns=tuple(patterns))


def _greedy_drivers(instance: Instance) -> dict[int, int]:
    """Build a greedy plan, and return the driver of each node that it has room for.

    Customers are taken by closing time. Each goes to the end of one driver's routes on all its
    days: the nearest who can serve it, and if possible one who already works. Under a flexible
    schedule its visits all start at the same time, which suits any limit on the arrival spread.
    """
    terms = instance.all_terms
    needed = instance.needs_visit
    # All arrays from here on are by driver and day.
    limits = [[(own.ready, own.due, own.longest_shift)] * instance.days for own in terms]
    ready, due, longest_shift = np.transpose(limits, (2, 0, 1))
    is_off = np.array([np.isin(range(instance.days), own.days_off) for own in terms])
    # The routes so far: the capacity that is left, the last stop, its end and the departure.
    room = np.array([[own.capacity] * instance.days for own in terms])  # also by kind of load
    last_node = np.zeros(is_off.shape, int)
    free_at = ready.copy()
    departures = ready.copy()
    driver_of = {}
    for node in np.argsort(instance.closes.max(axis=1), kind="stable").tolist():
        if not (days := needed[node]).any():
            continue
        # Work out the visit for every driver and day, though only the customer's days count.
        leg = instance.travel[last_node, node]
        load = instance.loads[node]
        start = np.maximum(free_at + leg, instance.opens[node])
        departure = departures
        if instance.schedule == "flexible":
            start[:] = start[:, days].max(axis=1, keepdims=True)
            departure = np.where(last_node == 0, start - leg, departures)
        end = start + instance.service[node]
        latest_return = np.minimum(due, departure + longest_shift)
        fits = (start <= instance.closes[node]) & (end + instance.travel[node, 0] <= latest_return)
        fits &= ~is_off & (load <= room).all(axis=2)
        is_steady = np.ptp(start[:, days], axis=1) <= instance.max_arrival_spread
        if able := np.flatnonzero(fits[:, days].all(axis=1) & is_steady).tolist():
            driver = min(able, key=lambda k: (not last_node[k].any(), leg[k, days].sum()))
            driver_of[node] = driver
            routes = (driver, days)
            last_node[routes] = node
            free_at[routes] = end[routes]
            departures[routes] = departure[routes]
            room[routes] -= load[days]
    return driver_of


class RuleDraw(NamedTuple):
    """A keyword of `generate` that draws a rule, with the range of its values."""

    key: str
    short_name: str  # in the instance's name, and in the seed of the rule's random stream
    apply: Callable[..., Instance]
    least: int = 0
    most: int = 1
    is_whole: bool = False
    without_rule: int = 0  # the value at which nothing is drawn


RULE_DRAWS = (  # in the order in which they are applied
    RuleDraw("load_kinds", "kinds", with_load_kinds, 1, MAX_KINDS, is_whole=True, without_rule=1),
    RuleDraw("call_share", "calls", with_calls),
    RuleDraw("window_shift", "windows", with_shifted_windows, most=10_000, is_whole=True),
    RuleDraw("drivers", "drivers", with_roster, 1, MAX_DRIVERS, is_whole=True),
    RuleDraw("restricted_share", "restricted", with_restrictions),
    RuleDraw("pattern_share", "patterns", with_patterns),
)
