"""Bounds from load and time: what a day's orders need, against what the drivers have.

The *resources* are each kind of load and, last, working time. The diagnosis, the fleet bound and
all solvers take these bounds from here. A further rule leaves them true, though less tight.

Without a roster, the arrays by driver have one row, which stands for every driver.
"""

import numpy as np

from convrptw.model.instance import Floats, Instance, Nodes
from convrptw.model.reach import daily_orders
from convrptw.model.tolerances import SLACK
from convrptw.model.travel import row_blocks

MARGIN = 2 * SLACK  # what the feasibility check forgives, and rounding errors on top

Balances = list[tuple[Floats, Floats]]  # for each day, the `needs` and the `supplies`


def needs(instance: Instance, day: int, nodes: Nodes) -> Floats:
    """By order and resource, the least that it uses. `nodes` are all who order on the day.

    An order's time is its service, and the shortest leg that leads to it.
    """
    shortest = instance.travel[0]
    for rows in row_blocks(len(nodes)):
        legs = instance.travel[nodes[rows]].astype(float, copy=False)
        # A node's leg to itself does not count.
        legs[np.arange(len(legs)), nodes[rows]] = np.inf
        shortest = np.minimum(shortest, legs.min(axis=0))
    time = instance.service[nodes, day] + shortest[nodes]
    return np.column_stack([instance.loads[nodes, day], time])


def supplies(instance: Instance, day: int) -> Floats:
    """By driver and resource, what it has on the day."""
    return np.array(
        [
            np.where(day in terms.days_off, 0, [*terms.capacity, terms.longest_shift])
            for terms in instance.all_terms
        ]
    ).clip(0)


def daily_balances(instance: Instance) -> Balances:
    """The `needs` and the `supplies` of each day with orders."""
    balances = []
    for day, nodes in daily_orders(instance):
        supply = supplies(instance, day)
        supply[:, -1] -= instance.travel[nodes, 0].min()  # the way home is in no order's need
        balances.append((needs(instance, day, nodes), supply.clip(0) + MARGIN))
    return balances


def rough_balances(instance: Instance) -> Balances:
    """As `daily_balances`, but from one pass over the travel times, for setting up a search.

    An order's time is its service, and the shortest leg from it to any other node.
    """
    travel = instance.travel
    shortest = travel.min(axis=1, where=~np.eye(len(travel), dtype=bool), initial=travel.max())
    need = np.dstack([instance.loads, instance.service + shortest[:, None]])
    days = enumerate(instance.needs_visit.T)
    return [(need[needed, day], supplies(instance, day) + MARGIN) for day, needed in days]


def fewest_drivers(instance: Instance, balances: Balances) -> int:
    """The fewest drivers whose capacities and shifts cover each day's orders.

    On a roster, those who are some customer's only allowed driver count first, then the largest.
    """
    choices = instance.may_serve[instance.needs_visit.any(axis=1)]
    # A driver is pinned if some customer allows nobody else.
    is_pinned = choices[choices.sum(axis=1) == 1].any(axis=0)
    fewest = 1
    for need, supply in balances:
        total = need.sum(axis=0)
        if instance.drivers:
            others = np.sort(supply[~is_pinned], axis=0)[::-1]
            covered = np.vstack([supply[is_pinned].sum(axis=0), others]).cumsum(axis=0)
            # Row k of `covered` is what the pinned drivers and the k largest others have. So the
            # number of rows that fall short is the number of others who are needed.
            enough = is_pinned.sum() + (covered < total).sum(axis=0)
        else:
            enough = np.ceil(total / supply[0] - SLACK)
        fewest = max(fewest, int(enough.max()))
    return fewest


def most_visits(balances: Balances) -> int:
    """The most visits of one route: as many of a day's smallest orders as any driver can take."""
    fitting = (
        (np.sort(need, axis=0).cumsum(axis=0) <= supply.max(axis=0)).all(axis=1).sum()
        for need, supply in balances
    )
    return int(max(fitting, default=0))
