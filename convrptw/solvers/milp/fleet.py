"""How many vehicles the model needs, and which of them may serve whom."""

import math
from dataclasses import dataclass

import numpy as np

from convrptw.model.instance import Flags, Instance
from convrptw.solvers.milp.network import TOLERANCE, Network
from convrptw.solvers.milp.vehicles import Kind, vehicle_kinds
from convrptw.solvers.protocol import OBJECTIVE_TOLERANCE, Task
from convrptw.solvers.proving import largest_fleet


@dataclass(frozen=True, kw_only=True)
class Period:
    """Days on which each customer keeps its vehicle: all of them, or in the baseline one.

    Vehicles of one kind are alike, so they can be numbered by their first customer in `order`.
    """

    days: list[int]
    order: list[int]  # begins with the largest clique
    cliques: list[list[int]]  # customers of whom no two can share a vehicle, largest first
    fixed: int  # the customers whose rank is their vehicle: that clique, if all vehicles are alike

    def vehicles_for(self, customer: int, kinds: list[Kind]) -> list[int]:
        rank = self.order.index(customer)
        places = slice(rank if rank < self.fixed else 0, rank + 1)
        return [k for kind in kinds for k in kind.vehicles[places]]


def periods(networks: dict[int, Network], consistent: bool, alike: bool) -> list[Period]:
    groups = [list(networks)] if consistent else [[day] for day in networks]
    return [_period(days, [networks[day] for day in days], alike) for days in groups]


def fewest_vehicles(instance: Instance) -> int:
    """From the heaviest day's loads and the busiest day's work, given to the ablest drivers."""
    travel, kinds = instance.travel, vehicle_kinds(instance, 1)
    shortest_legs = travel.min(axis=1, where=~np.eye(len(travel), dtype=bool), initial=travel.max())
    uses = np.dstack([instance.loads, instance.service + shortest_legs[:, None]])
    needs = np.where(instance.needs_visit[..., None], uses, 0).sum(axis=0).max(axis=0)
    offers = np.array([(*kind.capacity, kind.longest) for kind in kinds for _ in kind.drivers])
    if not instance.drivers:
        return max(1, math.ceil((needs / (offers[0] + TOLERANCE)).max() - TOLERANCE))
    together = np.sort(offers + TOLERANCE, axis=0)[::-1].cumsum(axis=0)
    return 1 + int((together * (1 + TOLERANCE) < needs).any(axis=1).sum())


def least_travel(task: Task) -> float:
    """Every visit is reached by some arc."""
    travel = task.instance.travel
    into = np.where(np.eye(len(travel), dtype=bool), np.inf, travel).min(axis=0)
    return float(into @ task.instance.needs_visit.sum(axis=1))


def most_vehicles(task: Task, objective: float) -> int:
    """A fleet that holds the optimum, given the objective of some plan (or infinity)."""
    spare = objective * (1 + 1e-12) + OBJECTIVE_TOLERANCE - least_travel(task)
    return int(min(largest_fleet(task), spare / task.vehicle_cost if task.vehicle_cost else np.inf))


def _period(days: list[int], networks: list[Network], alike: bool) -> Period:
    conflicts = np.any([network.conflicts for network in networks], axis=0)
    customers = sorted({customer for network in networks for customer in network.customers})
    customers.sort(key=lambda customer: -conflicts[customer].sum())
    found = {_clique_around(customer, customers, conflicts) for customer in customers}
    cliques = [list(clique) for clique in sorted(found, key=lambda clique: (-len(clique), clique))]
    order = cliques[0] + [customer for customer in customers if customer not in cliques[0]]
    return Period(days=days, order=order, cliques=cliques, fixed=len(cliques[0]) if alike else 0)


def _clique_around(seed: int, others: list[int], conflicts: Flags) -> tuple[int, ...]:
    clique, eligible = [seed], conflicts[seed]
    for other in others:
        if eligible[other]:
            clique.append(other)
            eligible = eligible & conflicts[other]
    return tuple(sorted(clique))
