"""Customers in conflict, who cannot share a vehicle. A clique of them needs a vehicle each.

`Stops` has each customer's window for the start of service, `ready` to `due`, its service time, and
the travel times. `needed` is by customer and day, and `demand` also by kind of load.
"""

import numpy as np

from convrptw.model.instance import Flags, Floats, Nodes
from convrptw.model.reach import Stops

MOST_CLIQUE_SEEDS = 100  # limits the effort; any number leaves the bound valid


def can_precede_by_any_way(stops: Stops, members: Nodes) -> Flags:
    """Whether one route may serve the row's member and, at any time later, the column's."""
    due = stops.due[members]
    arrivals = (stops.ready[one] + stops.service[one] + stops.travel[one] for one in members)
    # `earliest_starts` improves on the direct arrivals by detours through other customers.
    return np.array([stops.earliest_starts(at, due.max())[members] <= due for at in arrivals])


def conflicts(can_precede: Flags, needed: Flags, demand: Floats, capacity: Floats) -> Flags:
    """The pairs who, on one of the days, both order and fit no route together."""
    apart = ~(can_precede | can_precede.T)
    found = np.zeros_like(apart)
    for day, ordering in enumerate(needed.T):
        for amounts, room in zip(demand[:, day].T, capacity, strict=True):
            too_heavy = amounts[:, None] > room - amounts
            found |= (apart | too_heavy) & ordering & ordering[:, None]
    np.fill_diagonal(found, False)
    return found


def large_clique(in_conflict: Flags) -> Nodes:
    """Grow a clique from each of several seeds, most conflicts first, and return the largest."""
    order = np.argsort(-in_conflict.sum(axis=1), kind="stable")
    best: list[int] = []
    for seed in order[:MOST_CLIQUE_SEEDS]:
        clique = [seed]
        candidates = order[in_conflict[seed, order]]
        while len(candidates) and len(clique) + len(candidates) > len(best):
            clique.append(candidates[0])
            candidates = candidates[in_conflict[candidates[0], candidates]]
        best = max(best, clique, key=len)
    return np.array(best, dtype=np.intp)
