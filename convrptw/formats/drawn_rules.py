"""The wider model's rules, drawn at random for a generated instance.

Each rule has a random stream of its own, so that turning one on changes neither the orders nor
the draws of another.
"""

import math
from dataclasses import replace
from random import Random

import numpy as np

from convrptw.model.instance import Instance
from convrptw.model.roster import Driver

_LOAD_FACTORS = (0.5, 1.5)  # the range of another kind's amount, relative to the first
_CAPACITY_FACTORS = (0.75, 1.0, 1.25)
_HOURS = ((0.0, 1.0), (0.0, 1.0), (0.0, 0.75), (0.25, 1.0))  # as shares of the depot's day
_CHANCE_OF_A_DAY_OFF = 0.25
_CHANCE_OF_A_PIN = 0.5  # for a restricted customer; else each other driver is allowed as likely


def with_load_kinds(instance: Instance, kinds: int, rng: Random) -> Instance:
    """Every kind has the same capacity, which no single order exceeds because of the draw."""
    [capacity], first = instance.terms().capacity, instance.loads
    factors = [[rng.uniform(*_LOAD_FACTORS) for _ in range(1, kinds)] for _ in first]
    others = np.minimum(np.ceil(first * np.array(factors)[:, None]), capacity)
    return replace(instance, capacity=(capacity,) * kinds, demand=np.dstack([first, others]))


def with_calls(instance: Instance, share: float, rng: Random) -> Instance:
    """Each order loses its load with this chance, and is still visited."""
    needed = instance.needs_visit
    calls = needed & np.array([[rng.random() < share for _ in days] for days in needed])
    return replace(instance, calls=calls, demand=instance.loads * ~calls[:, :, None])


def with_shifted_windows(instance: Instance, most: int, rng: Random) -> Instance:
    """Each day's window moves by up to `most`, but keeps one time that suits every day.

    That is its middle, or the nearest time at which a trip from the depot can serve it.
    """
    opens, closes = instance.opens, instance.closes
    shifts = np.array([[rng.randint(-most, most) for _ in days] for days in opens], dtype=float)
    there, back = instance.travel[0, :, None], instance.service + instance.travel[:, 0, None]
    kept = np.clip((opens + closes) / 2, opens[0] + there, closes[0] - back)
    shifts = np.clip(shifts, np.ceil(kept - closes), np.floor(kept - opens))
    shifts[0] = 0
    return replace(instance, ready=np.maximum(opens + shifts, opens[0]), due=closes + shifts)


def with_roster(instance: Instance, size: int, rng: Random) -> Instance:
    """The first driver has the instance's own terms, and so can serve any customer."""
    usual, drivers = instance.terms(), [Driver(id="D1")]
    for number in range(2, size + 1):
        factor, hours = rng.choice(_CAPACITY_FACTORS), rng.choice(_HOURS)
        ready, due = (round(usual.ready + share * (usual.due - usual.ready)) for share in hours)
        has_day_off, day = rng.random() < _CHANCE_OF_A_DAY_OFF, int(rng.random() * instance.days)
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
    """Each customer admits only some drivers with this chance, among them its own in a plan."""
    allowed, drivers = instance.may_serve.copy(), _greedy_drivers(instance)
    for node in range(1, instance.customers + 1):
        own = Random(rng.random())
        if own.random() < share and node in drivers:
            is_pinned = own.random() < _CHANCE_OF_A_PIN
            allowed[node] = [not is_pinned and own.random() < 0.5 for _ in instance.drivers]
            allowed[node, drivers[node]] = True
    return replace(instance, allowed=allowed)


def _greedy_drivers(instance: Instance) -> dict[int, int]:
    """Each customer's driver in a plan that appends them by closing time, while they fit.

    Under a flexible schedule, a customer's visits start at one time, which suits any spread limit.
    """
    terms = [instance.terms(driver) for driver in range(len(instance.drivers))]
    room = np.array([[own.capacity] * instance.days for own in terms])  # by driver, day and kind
    longest, ready, due = np.array([[own.max_duration, own.ready, own.due] for own in terms]).T
    is_off = np.array([np.isin(range(instance.days), own.days_off) for own in terms])
    here, clock = np.zeros(is_off.shape, int), np.repeat(ready[:, None], instance.days, axis=1)
    left, needed, found = clock.copy(), instance.needs_visit, {}
    for node in np.argsort(instance.closes.max(axis=1), kind="stable"):
        if not (days := np.flatnonzero(needed[node])).size:
            continue
        legs, closes = instance.travel[here[:, days], node], instance.closes[node, days]
        start = np.maximum(clock[:, days] + legs, instance.opens[node, days])
        departure = left[:, days]
        if instance.schedule == "flexible":
            start[:] = start.max(axis=1, keepdims=True)
            departure = np.where(here[:, days] == 0, start - legs, departure)
        end, load = start + instance.service[node, days], instance.loads[node, days]
        limit = np.minimum(due[:, None], departure + longest[:, None])
        fits = (start <= closes) & (end + instance.travel[node, 0] <= limit) & ~is_off[:, days]
        fits &= (load <= room[:, days]).all(axis=2)
        is_steady = np.ptp(start, axis=1) <= instance.max_arrival_spread
        if (able := np.flatnonzero(fits.all(axis=1) & is_steady)).size:
            driver = int(min(able, key=lambda k: (not here[k].any(), legs[k].sum())))
            here[driver, days], clock[driver, days] = node, end[driver]
            left[driver, days], found[int(node)] = departure[driver], driver
            room[driver, days] -= load
    return found
