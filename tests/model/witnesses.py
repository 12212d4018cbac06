"""Instances of the wider model. A random one is built tightly around a plan, its witness."""

import math
from dataclasses import replace

import numpy as np

from convrptw.model.instance import Instance
from convrptw.model.roster import Driver
from convrptw.model.solution import Solution


def with_roster(instance, only=None, **drivers):
    """`only` gives, by node, the drivers who may serve it."""
    allowed = np.ones((instance.customers + 1, len(drivers)), dtype=bool)
    for node, names in (only or {}).items():
        allowed[node] = [name in names for name in drivers]
    roster = tuple(Driver(id=name, **own) for name, own in drivers.items())
    return replace(instance, drivers=roster, allowed=allowed if roster else None)


def witnessed(seed, customers=6, days=3, drivers=3):
    """An instance with a random choice of rules and non-metric times, and a valid plan of it."""
    rng = np.random.default_rng(seed)
    nodes, kinds = customers + 1, rng.choice([1, 2])
    flexible, roster, consistent, by_day = rng.random(4) < (0.6, 0.6, 0.6, 0.5)

    def room(*shape):
        return rng.choice([0.0, 0.0, 3.5, 25.0], shape or None)

    travel = rng.integers(1, 20, (nodes, nodes)) * rng.choice([1.0, 1.0, 6.5], (nodes, nodes))
    np.fill_diagonal(travel, 0)
    needed = rng.random((nodes, days)) < 0.7
    needed[0], needed[1, 0] = False, True
    loads = rng.integers(0, 9, (nodes, days, kinds)) * needed[:, :, None].astype(float)
    service = rng.integers(0, 9, (nodes, days)) * needed.astype(float)
    driver_of = rng.integers(0, drivers, (nodes, 1 if consistent else days)) * np.ones(days, int)
    first = 10 + rng.choice([0.0, 30.0], drivers) * roster

    starts = np.full((nodes, days), np.nan)
    left, back = np.full((2, drivers, days), np.nan)
    routes, times = ([[() for _ in range(days)] for _ in range(drivers)] for _ in range(2))
    for driver, day in np.ndindex(drivers, days):
        route = rng.permutation(np.flatnonzero(needed[:, day] & (driver_of[:, day] == driver)))
        if len(route):
            here, clock = 0, first[driver] + flexible * room()
            left[driver, day] = clock
            for node in route:
                starts[node, day] = clock + travel[here, node] + flexible * room()
                here, clock = node, starts[node, day] + service[node, day]
            back[driver, day] = clock + travel[here, 0]
            routes[driver][day] = tuple(route.tolist())
            times[driver][day] = (left[driver, day].item(), *starts[route, day].tolist())

    def most(values, axis=None):
        return np.fmax.reduce(values, axis=axis, initial=0.0)

    ready = np.nan_to_num(starts - room(nodes, days) * 3).clip(0)
    due = np.nan_to_num(starts + room(nodes, days) * 3)
    if not by_day:
        ready, due = np.where(needed, ready, due.max()).min(axis=1), due.max(axis=1)
        ready = np.minimum(ready, due)
    ready[0], due[0] = 10, most(back) + room()
    carried = np.array([[loads[list(r), d].sum(axis=0) for d, r in enumerate(w)] for w in routes])
    capacity = carried.max(axis=1).clip(1) + room(drivers, kinds)
    longest = most(back - left, axis=1).clip(1) + room(drivers)
    team = tuple(
        Driver(
            id=f"d{driver}",
            capacity=tuple(capacity[driver].tolist()) if rng.random() < 0.7 else (),
            max_duration=longest[driver].item() if rng.random() < 0.5 else None,
            ready=first[driver].item(),
            due=max(most(back[driver]), 50) + room() if rng.random() < 0.5 else math.inf,
            days_off=tuple(d for d in range(days) if not routes[driver][d] and rng.random() < 0.7),
        )
        for driver in range(drivers if roster else 0)
    )
    allowed = rng.random((nodes, drivers)) < rng.choice([0.2, 1])
    allowed[np.arange(nodes)[:, None], driver_of] = True
    spread = most(most(starts, axis=1) + np.fmax.reduce(-starts, axis=1))
    working = [driver for driver in range(drivers) if any(routes[driver])]
    instance = Instance(
        name=f"witnessed-{seed}",
        ids=tuple(f"c{node}" for node in range(1, nodes)),
        capacity=tuple(capacity.max(axis=0).tolist()) if kinds > 1 else capacity.max().item(),
        demand=loads if kinds > 1 else loads[:, :, 0],
        service=service,
        ready=ready,
        due=due,
        travel=travel,
        max_vehicles=len(working) if rng.random() < 0.5 else None,
        schedule="flexible" if flexible else "earliest",
        max_duration=longest.max().item() if rng.random() < 0.6 else math.inf,
        max_arrival_spread=float(spread + room()) if rng.random() < 0.6 else math.inf,
        calls=needed,
        drivers=team,
        allowed=allowed if roster else None,
    )
    return instance, Solution(
        tuple(tuple(routes[driver]) for driver in working),
        bool(consistent),
        tuple(working),
        tuple(tuple(times[driver]) for driver in working) if flexible else (),
    )


def with_choices(instance, plan, seed):
    """Give a witness's customers further patterns, and just the drivers that they see in it.

    The days that the witness does not use get arbitrary orders, many of which nobody could serve.
    """
    rng = np.random.default_rng(seed)
    made = instance.needs_visit
    offered = made.copy()
    patterns = []
    for node in range(1, len(made)):
        others = rng.random((rng.integers(4) * made[node].any(), instance.days)) < 0.5
        choices = rng.permutation([made[node], *others[others.any(axis=1)]])
        offered[node] = choices.any(axis=0)
        days = dict.fromkeys(tuple(np.flatnonzero(choice).tolist()) for choice in choices)
        patterns.append(tuple(days) if len(days) > 1 else ())
    extra = (offered & ~made) * rng.choice([0, 1, 9, 90], made.shape)
    seen = [
        sum(any(node in route for route in week) for week in plan.routes)
        for node in range(1, len(made))
    ]
    instance = replace(
        instance,
        demand=(instance.demand.T + extra.T).T,
        service=instance.service + extra * rng.integers(2, size=made.shape),
        calls=offered,
        patterns=tuple(patterns),
        max_drivers=tuple(max(count, 1) for count in seen),
    )
    return instance, replace(plan, consistent=True)
