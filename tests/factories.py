"""Seeded random instances for property tests."""

import numpy as np

from convrptw.model.instance import Instance
from convrptw.model.travel import euclidean_times

KINDS = ("euclidean", "asymmetric", "nonmetric")


def random_instance(seed, customers=6, days=3, kind="euclidean"):
    """An instance that is feasible because each customer can have a driver of its own.

    Odd seeds have fractional times. Where `seed % 3 == 2`, service times differ by day. The
    tightness of windows, capacity and closing time is drawn anew for each seed.
    """
    if kind not in KINDS:
        raise ValueError(f"kind must be one of {KINDS}, not {kind!r}")
    rng = np.random.default_rng([seed, KINDS.index(kind)])
    nodes, fractional = customers + 1, seed % 2 == 1

    def times(low, high, shape):
        values = rng.uniform(low, high, shape)
        return values if fractional else np.floor(values)

    coordinates = rng.integers(0, 50, (nodes, 2)).astype(float)
    rounding = "none" if fractional else "nearest"
    travel = euclidean_times(coordinates, rounding)
    if kind == "asymmetric":  # a climb costs extra, which keeps the triangle inequality
        height = times(0, 25, nodes)
        travel = travel + np.maximum(height[None, :] - height[:, None], 0)
    elif kind == "nonmetric":
        slow = rng.random((nodes, nodes)) < 0.3
        travel = times(1, 25, (nodes, nodes)) + slow * times(20, 70, (nodes, nodes))
        np.fill_diagonal(travel, 0)

    orders = rng.random((nodes, days)) < 0.7
    orders[np.arange(nodes), rng.integers(0, days, nodes)] = True
    demand = orders * rng.integers(1, 21, (nodes, days)).astype(float)
    service = times(0, 12, (nodes, days if seed % 3 == 2 else 1)) * np.ones(days)
    demand[0] = service[0] = 0

    opening = rng.choice([0.0, 0.0, 60.0])
    ready = opening + times(0, rng.choice([30, 120, 250]), nodes)
    first_start = np.maximum(ready, opening + travel[0])
    due = first_start + times(0, rng.choice([15, 60, 300]), nodes)
    last_return = (first_start + service.max(axis=1) + travel[:, 0])[1:].max()
    ready[0], due[0] = opening, np.ceil(last_return) + rng.choice([0, 40, 200])

    return Instance(
        name=f"{kind}-n{customers}-s{seed}",
        ids=tuple(f"c{node}" for node in range(1, nodes)),
        capacity=float(rng.choice([25, 50, 200])),
        demand=demand,
        service=service,
        ready=ready,
        due=due,
        travel=travel,
        coordinates=coordinates,
        rounding=rounding if kind == "euclidean" else None,
    )
